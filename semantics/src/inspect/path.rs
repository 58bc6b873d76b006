//! Paths as `cue` prints them: `a."b-c".0.#D._h`.

use crate::ir::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// An unquoted label, which may name a definition or a hidden field.
    Identifier(String),
    Quoted(String),
    Index(usize),
}

impl Step {
    pub(super) fn name(&self, package: u64) -> Option<Name> {
        match self {
            Step::Identifier(text) => Some(Name::identifier(text.as_str(), package)),
            Step::Quoted(text) => Some(Name::regular(text.as_str())),
            Step::Index(_) => None,
        }
    }
}

/// The empty path is the package itself.
pub fn parse_path(text: &str) -> Option<Vec<Step>> {
    let mut steps = Vec::new();
    let mut rest = text;
    while !rest.is_empty() {
        let end = if rest.starts_with('"') { closing_quote(rest)? + 1 } else { rest.find('.').unwrap_or(rest.len()) };
        let (label, after) = rest.split_at_checked(end)?;
        steps.push(match label.parse() {
            Ok(index) if !label.starts_with('+') => Step::Index(index),
            _ if label.starts_with('"') => Step::Quoted(cue_syntax::literal::unquote(label)?),
            _ if label.is_empty() || label.contains(|c: char| !c.is_alphanumeric() && !"_#$".contains(c)) => {
                return None;
            }
            _ => Step::Identifier(label.to_owned()),
        });
        rest = if after.is_empty() { after } else { after.strip_prefix('.').filter(|next| !next.is_empty())? };
    }
    Some(steps)
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    text.char_indices().skip(1).find_map(|(index, next)| {
        let is_end = next == '"' && !is_escaped;
        is_escaped = next == '\\' && !is_escaped;
        is_end.then_some(index)
    })
}

#[cfg(test)]
mod tests {
    use super::{Step, parse_path};

    #[test]
    fn reads_what_cue_prints() {
        let name = |text: &str| Step::Identifier(text.to_owned());
        let steps = [name("a"), Step::Quoted("b.\"c".to_owned()), Step::Index(0), name("#D"), name("_h")];
        assert_eq!(parse_path(r#"a."b.\"c".0.#D._h"#), Some(steps.to_vec()));
        assert_eq!(parse_path(""), Some(Vec::new()));
    }

    #[test]
    fn refuses_malformed_paths() {
        for text in ["a.", ".a", "a..b", "\"open", "a b", "\"a\"b"] {
            assert_eq!(parse_path(text), None, "{text}");
        }
    }
}
