//! What one file's text says by itself: its tree, its header, and the language that it is written in.

pub(crate) mod aliases;
mod dialect;
mod reading;
mod spelling;
mod version;

use std::path::Path;

use cue_library::document::Format;
use cue_syntax::Header;
pub use dialect::{Dialect, Feature};
pub(crate) use reading::{extension_problem, is_too_large, too_large};
pub use reading::{is_unreadable, reading_diagnostic};
pub use spelling::respell;
pub use version::Version;

use crate::db::{Db, File};

/// The tree of a CUE file, for the few that are being edited or mended.
#[salsa::tracked(lru = 16)]
pub fn parsed(db: &dyn Db, file: File) -> cue_syntax::Parse {
    parse(db, file, file.text(db))
}

/// The tree of a file's text, without keeping it.
pub(crate) fn parse(db: &dyn Db, file: File, text: &str) -> cue_syntax::Parse {
    cue_syntax::parse_edited(text, file.saved(db).as_deref().unwrap_or(text))
}

#[salsa::tracked]
pub fn header(db: &dyn Db, file: File) -> Header {
    if data_format(file.path(db)).is_none() { cue_syntax::header(file.text(db)) } else { Header::default() }
}

/// The paths that a file imports, each with the alias that it gives it.
#[salsa::tracked(returns(deref))]
pub fn import_names(db: &dyn Db, file: File) -> Vec<(Option<String>, String)> {
    // The imports end with the last of their paths, so the rest need not be parsed.
    let (text, paths) = (file.text(db), &header(db, file).imports);
    let end = paths.iter().filter_map(|path| Some(text.find(&format!("\"{path}\""))? + path.len() + 2)).max();
    let specs = cue_syntax::parse(text.get(..end.unwrap_or(0)).unwrap_or_default()).file().imports();
    specs.filter_map(|spec| Some((spec.alias().map(|alias| alias.text().to_owned()), spec.path()?))).collect()
}

/// The format of a data file, by its extension.
pub fn data_format(path: &Path) -> Option<Format> {
    format_named(&path.extension()?.to_str()?.to_ascii_lowercase())
}

/// By a file extension or the `type` of an `@embed`.
pub(crate) fn format_named(name: &str) -> Option<Format> {
    match name {
        "json" | "geojson" | "topojson" => Some(Format::Json),
        "jsonl" | "ndjson" | "ldjson" => Some(Format::JsonLines),
        "yaml" | "yml" => Some(Format::Yaml),
        "toml" => Some(Format::Toml),
        _ => None,
    }
}
