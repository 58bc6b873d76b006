//! The data of a package or field, for a preview beside the source.

use cue_library::{Data, json, yaml};
use cue_semantics::diagnostics::Diagnostic;
use cue_semantics::inspect;
use cue_syntax::TextSize;
use cue_syntax::ast::{self, AstNode};

use super::lines::place_name;
use super::source::Source;

const MOST_REASONS: usize = 20;

#[derive(Clone, Copy, Default, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Json,
    Yaml,
}

impl Format {
    pub fn write(self, documents: &[Data]) -> String {
        match self {
            Format::Json => documents.iter().map(json::export).collect(),
            Format::Yaml => documents.iter().map(yaml::export).collect::<Vec<_>>().join("---\n"),
        }
    }
}

/// The innermost field around the offset or, outside any, the package. An error says why, one reason a line.
pub fn preview(source: &Source<'_>, offset: Option<TextSize>, format: Format) -> Result<String, String> {
    let (db, instance) = (source.db, source.instance);
    source.load();
    let of_field = offset.and_then(|offset| {
        let token = source.tokens_at(offset).max_by_key(|token| !token.kind().is_trivia())?;
        let label = token.parent_ancestors().find_map(ast::Field::cast)?.label()?;
        inspect::export_site(db, instance, source.site(label.range())?)
    });
    let reason = |found: &Diagnostic| format!("{}: {}", place_name(db, (found.file, found.range)), found.message);
    match of_field.unwrap_or_else(|| inspect::export(db, instance, None)) {
        Ok(data) => Ok(format.write(&[data])),
        Err(found) if found.is_empty() => Err("this value is not concrete".into()),
        Err(found) => Err(found.iter().take(MOST_REASONS).map(reason).collect::<Vec<_>>().join("\n")),
    }
}
