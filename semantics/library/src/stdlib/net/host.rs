use super::ip::{self, Address};
use crate::stdlib::table::Argument;
use crate::{Data, Error};

pub(super) fn join(host: &Data, port: &Data) -> Result<String, Error> {
    let host = if matches!(host, Data::List(_)) { Address::read(host)?.to_string() } else { ip::text(host)? };
    let port = if matches!(port, Data::Number(_)) { i64::convert(port)?.to_string() } else { ip::text(port)? };
    Ok(if host.contains(':') { format!("[{host}]:{port}") } else { format!("{host}:{port}") })
}

pub(super) fn split(text: &str) -> Result<[&str; 2], Error> {
    let parts = text.rsplit_once(':').and_then(|(host, port)| match host.strip_prefix('[') {
        Some(bracketed) => Some([bracketed.strip_suffix(']')?, port]),
        None => (!host.contains(':')).then_some([host, port]),
    });
    parts
        .filter(|parts| !parts.iter().any(|part| part.contains(['[', ']'])))
        .ok_or_else(|| Error::invalid(format!("{text:?} is not host:port")))
}

/// What a Punycode label decodes to is not checked.
pub(super) fn is_domain_name(text: &str) -> bool {
    let is_label = |label: &str| {
        let is_punycode = label.get(..4).is_some_and(|prefix| prefix.eq_ignore_ascii_case("xn--"));
        (1..=63).contains(&label.len())
            && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
            && !label.starts_with('-')
            && !label.ends_with('-')
            && (is_punycode || label.get(2..4) != Some("--"))
    };
    // `cue` lets two dots end a name.
    let name = (0..2).fold(text, |name, _| name.strip_suffix('.').unwrap_or(name));
    name.len() <= 253 && name.split('.').all(is_label)
}
