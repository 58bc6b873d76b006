//! `@tag(name, type=int, short=a|b, var=os)`.

use std::sync::Arc;

use cue_library::Number;
use cue_syntax::attribute;
use cue_syntax::literal::is_identifier;

use crate::ir::{Expr, ExprKind, Site};

pub(crate) struct Tag {
    name: String,
    kind: String,
    shorthands: Vec<String>,
    variable: Option<String>,
}

/// No tag's name can begin so.
const VARIABLE_PREFIX: &str = "var:";

/// The tag that gives a value to every `@tag(name, var=VARIABLE)` which has none by its name.
pub fn variable_tag(variable: &str, value: &str) -> String {
    format!("{VARIABLE_PREFIX}{variable}={value}")
}

pub(crate) fn is_variable(tag: &str) -> bool {
    tag.starts_with(VARIABLE_PREFIX)
}

impl Tag {
    pub fn parse(body: &str) -> Result<Tag, String> {
        let arguments = attribute::arguments(body);
        let option =
            |key| arguments.iter().skip(1).find(|argument| argument.key == Some(key)).map(|found| found.value());
        let name = arguments.first().filter(|first| first.key.is_none()).map(|first| first.value()).unwrap_or_default();
        if !is_identifier(&name) {
            return Err("a tag's name must be an identifier, as in `@tag(env)`".into());
        }
        let kind = option("type").unwrap_or_else(|| "string".into());
        if !matches!(kind.as_str(), "string" | "int" | "number" | "bool") {
            return Err(format!("a tag's type is `string`, `int`, `number` or `bool`, not {kind:?}"));
        }
        let shorthands = option("short").iter().flat_map(|names| names.split('|')).map(str::to_owned).collect();
        Ok(Tag { name, kind, shorthands, variable: option("var") })
    }

    /// The text that a `-t` argument gives this tag.
    pub fn given<'a>(&self, argument: &'a str) -> Option<&'a str> {
        match argument.split_once('=') {
            Some((name, text)) => (name == self.name).then_some(text),
            None => self.shorthands.iter().any(|short| short == argument).then_some(argument),
        }
    }

    fn read(&self, text: &str) -> Option<ExprKind> {
        match self.kind.as_str() {
            "string" => Some(ExprKind::String(text.into())),
            "bool" => match text.trim() {
                "1" | "t" | "T" | "true" | "True" | "TRUE" => Some(ExprKind::Bool(true)),
                "0" | "f" | "F" | "false" | "False" | "FALSE" => Some(ExprKind::Bool(false)),
                _ => None,
            },
            kind => {
                let number = Number::parse_literal(text).ok().filter(|number| kind == "number" || number.is_int())?;
                Some(ExprKind::Number(Arc::new(number)))
            }
        }
    }
}

pub(crate) fn value(body: &str, arguments: &[String], site: Site) -> Result<Option<Expr>, String> {
    let tag = Tag::parse(body)?;
    let read = |text| match tag.read(text) {
        Some(kind) => Ok(Expr { site, kind }),
        None => Err(format!("the tag `{}` has the type {}, but was given {text:?}", tag.name, tag.kind)),
    };
    let mut values =
        arguments.iter().filter_map(|argument| tag.given(argument)).map(read).collect::<Result<Vec<_>, _>>()?;
    if let Some(variable) = tag.variable.as_deref().filter(|_| values.is_empty()) {
        let text = arguments.iter().find_map(|argument| argument.strip_prefix(&variable_tag(variable, "")));
        let number = text.filter(|_| variable == "rand").and_then(|text| Number::parse_literal(text).ok());
        let kind = number.map(|it| ExprKind::Number(Arc::new(it))).or(text.map(|it| ExprKind::String(it.into())));
        return Ok(kind.map(|kind| Expr { site, kind }));
    }
    Ok(if values.len() > 1 { Some(Expr { site, kind: ExprKind::Unify(values.into()) }) } else { values.pop() })
}
