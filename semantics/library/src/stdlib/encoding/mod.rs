pub(super) mod base64;
pub(super) mod csv;
pub(super) mod hex;
pub(super) mod json;
pub(super) mod openapi;
pub(super) mod toml;
pub(super) mod yaml;

use crate::Error;

fn utf8(bytes: &[u8]) -> Result<&str, Error> {
    str::from_utf8(bytes).map_err(|_| Error::invalid("the data is not UTF-8"))
}
