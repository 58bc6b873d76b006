//! Links on imports and on embedded files.

use cue_semantics::db::{File, Status};
use cue_semantics::load;
use cue_semantics::lower;
use cue_syntax::TextRange;
use cue_syntax::ast::{self, AstNode};

use super::source::Source;

/// An import leads to the file that is named after its package, or else to the first; a glob to its first match.
pub fn links(source: &Source<'_>) -> Vec<(TextRange, File)> {
    let db = source.db;
    let import = |spec: ast::ImportSpec| {
        let path = spec.path()?;
        let files = load::instance_files(db, load::resolve_import(db, source.instance, source.file, &path)?);
        let is_namesake =
            |file: &&File| file.path(db).file_stem().is_some_and(|stem| stem == load::ImportPath::parse(&path).name);
        Some((spec.path_token()?.text_range(), *files.iter().find(is_namesake).or(files.first())?))
    };
    let embedding = |attribute: ast::Attribute| {
        let (_, body) = Some(attribute.name_and_body()).filter(|(name, _)| name == "embed")?;
        let mut files = lower::embedded_files(db, source.file, &body).into_iter();
        Some((attribute.range(), files.find(|file| *file.status(db) != Status::Missing)?))
    };
    let attributes = source.root().descendants().filter_map(ast::Attribute::cast);
    source.tree.imports().filter_map(import).chain(attributes.filter_map(embedding)).collect()
}
