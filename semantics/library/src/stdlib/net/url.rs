//! URLs, checked as leniently as `cue` checks them.

use super::ip::Address;
use crate::Error;

/// Leaves unreserved characters and `also_kept` as they are.
pub(super) fn escape(text: &str, also_kept: &[u8]) -> String {
    let is_kept = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.~".contains(byte) || also_kept.contains(byte);
    text.bytes()
        .map(|byte| if is_kept(&byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect()
}

pub(super) fn unescape(text: &str) -> Result<String, Error> {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let decoded = piece.split_at_checked(2).and_then(|(digits, rest)| Some((hex::decode(digits).ok()?, rest)));
        let (byte, rest) = decoded.ok_or_else(|| Error::invalid("a % must be followed by two hexadecimal digits"))?;
        bytes.extend(byte.into_iter().chain(rest.bytes()));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Gives the scheme of a well-formed URL, if it has one.
pub(super) fn check(text: &str) -> Result<Option<&str>, Error> {
    let invalid = |problem: &str| Error::invalid(format!("{text:?} is not a URL: {problem}"));
    let (url, fragment) = text.split_once('#').unwrap_or((text, ""));
    unescape(fragment)?;
    if url.contains(|c: char| c.is_ascii_control()) {
        return Err(invalid("it has a control character"));
    }
    let url = url.split('?').next().unwrap_or_default();
    let (scheme, rest) = match url.split_once(':') {
        Some((scheme, rest)) if is_scheme(scheme) => (Some(scheme), rest),
        Some((before, _)) if !before.contains('/') => return Err(invalid("what precedes the colon is no scheme")),
        _ => (None, url),
    };
    let mut path = rest;
    if let Some(after) = rest.strip_prefix("//").filter(|after| scheme.is_some() || !after.starts_with('/')) {
        let authority;
        (authority, path) = after.split_once('/').unwrap_or((after, ""));
        let (user, host) = authority.rsplit_once('@').unwrap_or(("", authority));
        if !user.chars().all(|c| c.is_ascii_alphanumeric() || "-._:~!$&'()*+,;=%@".contains(c)) {
            return Err(invalid("invalid user"));
        }
        unescape(user)?;
        check_host(host).ok_or_else(|| invalid("invalid host or port"))?;
    }
    if scheme.is_none() || rest.starts_with('/') {
        unescape(path)?;
    }
    Ok(scheme)
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
}

fn check_host(host: &str) -> Option<()> {
    let is_allowed = |c: char| !c.is_ascii() || c.is_ascii_alphanumeric() || "-_.~!$&'()*+,;=:]<>\"%".contains(c);
    let (name, port) = match host.strip_prefix('[') {
        Some(bracketed) => {
            let (literal, after) = bracketed.rsplit_once(']')?;
            Address::parse(&unescape(literal).ok()?).ok().filter(|address| address.ip.is_ipv6())?;
            (literal, if after.is_empty() { after } else { after.strip_prefix(':')? })
        }
        None => host.rsplit_once(':').unwrap_or((host, "")),
    };
    unescape(name).ok()?;
    // Outside a zone, only a percent sign and what is not ASCII may be escaped.
    let unzoned = if host.starts_with('[') { name.split("%25").next()? } else { name };
    let escapes_ascii = |piece: &str| piece.starts_with(|c| c < '8') && !piece.starts_with("25");
    let is_sound = name.chars().all(is_allowed) && !unzoned.split('%').skip(1).any(escapes_ascii);
    (is_sound && port.chars().all(|c| c.is_ascii_digit())).then_some(())
}
