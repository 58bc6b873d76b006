//! The few tokens whose text changes.

use std::borrow::Cow;

use crate::literal::{quote, unquote};
use crate::{SyntaxKind, SyntaxToken};

/// All but the indentation of strings, on which the layouts differ.
pub(super) fn normalize(token: &SyntaxToken) -> Cow<'_, str> {
    let text = token.text();
    match token.kind() {
        SyntaxKind::Number if !text.starts_with("0x") && !text.starts_with("0X") => number(text).into(),
        SyntaxKind::String if is_raw_label(token) => unquote(text).map_or(text.into(), |name| quote(&name).into()),
        SyntaxKind::OtherwiseKw => "otherwise".into(),
        _ if text.contains('\r') => text.replace('\r', "").into(),
        _ => text.into(),
    }
}

fn is_raw_label(token: &SyntaxToken) -> bool {
    let text = token.text();
    let is_label = token.parent().is_some_and(|parent| parent.kind() == SyntaxKind::Label);
    is_label && text.starts_with('#') && text.trim_start_matches('#').starts_with('"')
}

/// A digit on each side of the point, and a lower-case exponent.
fn number(text: &str) -> String {
    let text = text.replace('E', "e");
    let Some((whole, fraction)) = text.split_once('.') else { return text };
    let has_multiplier = fraction.contains(['K', 'M', 'G', 'T', 'P']);
    let whole = if whole.is_empty() && !has_multiplier { "0" } else { whole };
    let zero = if fraction.starts_with(|c: char| c.is_ascii_digit() || c == '_') { "" } else { "0" };
    format!("{whole}.{zero}{fraction}")
}

/// The white space before the quotes that close a multi-line string.
pub(super) fn margin(last_piece: &str) -> &str {
    let last_line = last_piece.rsplit('\n').next().unwrap_or_default();
    last_line.strip_suffix(last_line.trim_start()).unwrap_or_default()
}

/// Puts tabs in place of the margin, in a multi-line string or a piece of one.
pub(super) fn reindent(text: &str, margin: &str, tabs: usize) -> String {
    let text = text.replace('\r', "");
    let mut lines = text.split('\n');
    let mut out = lines.next().unwrap_or_default().to_owned();
    for line in lines {
        out.push('\n');
        if !line.is_empty() || margin.is_empty() {
            out.extend(std::iter::repeat_n('\t', tabs));
        }
        out.push_str(line.strip_prefix(margin).unwrap_or(line));
    }
    out
}
