//! YAML text for plain values.

pub(crate) mod scalar;
mod write;

use crate::document::{self, Format, Node};
use crate::{Data, Error};

/// Reads every document. Text with no document gives none.
pub fn parse_stream(text: &str) -> Result<Vec<Data>, Error> {
    document::read(Format::Yaml, text)?.iter().map(Node::to_data).collect()
}

/// As `cue export --out yaml` prints the value, with the final newline.
pub fn export(data: &Data) -> String {
    write::document(data)
}
