//! The data of a package or field, for a preview beside the source.

use cue_library::{Data, json, yaml};
use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::Diagnostic;
use cue_semantics::load::{self, Instance};
use cue_semantics::{inspect, lower};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{TextRange, TextSize};

use super::lines::{Lines, Unit};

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
pub fn preview(
    db: &Database,
    instance: Instance,
    file: File,
    offset: Option<TextSize>,
    format: Format,
) -> Result<String, String> {
    load::preload(db, instance);
    let of_field = offset.and_then(|offset| {
        let site = *lower::source_map(db, instance, file).sites_with_range(label_around(db, file, offset)?).first()?;
        inspect::export_site(db, instance, site)
    });
    match of_field.unwrap_or_else(|| inspect::export(db, instance, None)) {
        Ok(data) => Ok(format.write(&[data])),
        Err(found) if found.is_empty() => Err("this value is not concrete".into()),
        Err(found) => Err(found.iter().take(MOST_REASONS).map(|one| reason(db, one)).collect::<Vec<_>>().join("\n")),
    }
}

fn label_around(db: &Database, file: File, offset: TextSize) -> Option<TextRange> {
    let root = cue_syntax::parse(file.text(db)).syntax();
    let token =
        root.token_at_offset(offset.min(root.text_range().end())).max_by_key(|token| !token.kind().is_trivia())?;
    Some(token.parent_ancestors().find_map(ast::Field::cast)?.label()?.range())
}

fn reason(db: &Database, diagnostic: &Diagnostic) -> String {
    let (line, _) = Lines::new(diagnostic.file.text(db).clone()).position(diagnostic.range.start(), Unit::Char);
    let name = diagnostic.file.path(db).file_name().unwrap_or_default().display();
    format!("{name}:{}: {}", line + 1, diagnostic.message)
}
