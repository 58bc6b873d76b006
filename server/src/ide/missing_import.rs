//! The package that a name stands for before it is imported.

use cue_semantics::diagnostics::Edit;
use cue_semantics::load::{self, ImportPath};
use cue_semantics::lower;
use cue_syntax::{ast, literal};

use super::source::Source;
use super::workspace;

#[derive(Clone, PartialEq, Eq)]
pub struct MissingImport {
    pub name: String,
    pub path: String,
}

impl MissingImport {
    /// For an operand that is a name which nothing declares. What sibling files import by it comes first.
    pub fn of(source: &Source<'_>, operand: &ast::Expr) -> Option<MissingImport> {
        let ast::Expr::Name(name) = operand else { return None };
        let is_free = |token: &_| source.scopes.resolve(token).is_none();
        let name =
            name.token().filter(is_free).filter(|token| !source.is_package_name(token.text()))?.text().to_owned();
        of_siblings(source).into_iter().find(|import| import.name == name).or_else(|| {
            let standard = lower::standard_package_named(&name).map(|package| package.path.to_owned());
            let path =
                standard.or_else(|| workspace::importable(source, Some(&name)).into_iter().min_by_key(String::len))?;
            Some(MissingImport { name, path })
        })
    }

    /// As it stands in an import declaration.
    pub fn spec(&self) -> String {
        let quoted = literal::quote(&self.path);
        if ImportPath::parse(&self.path).name == self.name { quoted } else { format!("{} {quoted}", self.name) }
    }

    pub fn edit(&self, source: &Source<'_>) -> Edit {
        let (range, text) = lower::import_edit(&source.tree, &self.path);
        source.edit(range, text.replace(&literal::quote(&self.path), &self.spec()))
    }
}

/// What the other files of the package import, each once.
pub fn of_siblings(source: &Source<'_>) -> Vec<MissingImport> {
    let mut found = Vec::new();
    for &file in load::instance_files(source.db, source.instance).iter().filter(|&&file| file != source.file) {
        for (name, path) in cue_semantics::source::import_names(source.db, file) {
            let name = name.as_deref().unwrap_or(ImportPath::parse(path).name).to_owned();
            found.extend(Some(MissingImport { name, path: path.clone() }).filter(|import| !found.contains(import)));
        }
    }
    found
}
