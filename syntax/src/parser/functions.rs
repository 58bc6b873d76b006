//! Function literals and types, and the arguments of calls.

use std::collections::HashSet;

use super::Parser;
use crate::SyntaxKind::{self, *};
use crate::literal::is_keyword;

/// What stands before a parameter's colon.
#[derive(Default)]
struct Head<'a> {
    name: Option<&'a str>,
    alias: Option<&'a str>,
    marker: Option<SyntaxKind>,
}

/// What the parameters so far demand of the next.
#[derive(Default)]
struct Signature<'a> {
    labels: HashSet<&'a str>,
    /// The names that the body sees.
    bindings: HashSet<&'a str>,
    has_marker: bool,
}

impl<'a> Signature<'a> {
    /// Says what is wrong with the parameter.
    fn add(&mut self, head: &Head<'a>) -> Option<std::string::String> {
        let follows_marker = std::mem::replace(&mut self.has_marker, head.marker.is_some());
        let repeated_label = head.name.filter(|name| !self.labels.insert(name));
        let repeated_binding = head.alias.or(head.name).filter(|name| !self.bindings.insert(name));
        if let Some(name) = repeated_label.or(repeated_binding) {
            return Some(format!("`{name}` already names a parameter"));
        }
        let message = match (head.name, head.marker) {
            (None, Some(_)) => "a parameter without a name cannot be marked with `!` or `?`",
            (None, None) if !self.labels.is_empty() => "a parameter without a name cannot follow one with a name",
            (_, None) if follows_marker => "a plain parameter cannot follow one that is marked with `!` or `?`",
            _ => return None,
        };
        Some(message.into())
    }
}

impl<'a> Parser<'a> {
    /// Without the experiment `func` is a name that can be called, so it begins a function only where no call would do.
    pub(super) fn is_function_at(&self, index: usize) -> bool {
        if self.text_at(index) != "func" || self.kind_at(index + 1) != LParen {
            return false;
        }
        let after = self.after(index + 1);
        self.has_functions
            || self.is_arrow_at(after)
            || self.among_fields && self.kind_at(after) == Colon
            || self.label_ends_in_colon(index + 2)
    }

    pub(super) fn is_arrow_at(&self, index: usize) -> bool {
        self.kind_at(index) == Minus && self.kind_at(index + 1) == Greater && self.touches_next(index)
    }

    /// Under the experiment, `func` is a name only where its line or element ends, or as a plain or optional label.
    pub(super) fn check_func_as_name(&mut self) {
        let is_allowed = matches!(self.nth(1), Comma | Newline | Eof | Colon | Question);
        if self.has_functions && self.word() == "func" && !is_allowed {
            self.error_at(self.at, "under `@experiment(functions)`, `func` begins a function here: expected `(`");
        }
    }

    pub(super) fn function(&mut self) {
        if self.gives_up_at(self.depth + 2) {
            return;
        }
        self.node(FuncLit, |parser| {
            parser.bump_as(FuncKw);
            let mut ellipsis = None;
            let mut earlier = Signature::default();
            parser.node(ParamList, |parser| {
                ellipsis = parser.open_ended("parameter", |parser| parser.parameter(&mut earlier));
            });
            if parser.is_arrow_at(parser.at) {
                parser.node(FuncResult, Self::result);
            }
            if parser.kind() == Colon {
                if let Some(ellipsis) = ellipsis {
                    parser.error_at(ellipsis, "a function with a body cannot end its parameters in `...`");
                }
                parser.node(FuncBody, |parser| {
                    parser.bump();
                    parser.expression();
                });
            }
        });
    }

    fn result(&mut self) {
        self.builder.token(Arrow, "->");
        self.emitted += 2;
        self.at += 2;
        // The body's colon makes a result on a line of its own look like a field.
        let outer = std::mem::replace(&mut self.among_fields, false);
        self.expression();
        self.among_fields = outer;
    }

    fn parameter(&mut self, earlier: &mut Signature<'a>) {
        if !self.at_operand() {
            return self.expected("a parameter");
        }
        self.node(Param, |parser| {
            let (start, has_label) = (parser.at, parser.at_label());
            let head = if has_label { parser.parameter_head() } else { Head::default() };
            if let Some(message) = earlier.add(&head) {
                parser.error_at(start, message);
            }
            if has_label && !parser.expect(Colon, "`:`") {
                return;
            }
            parser.expression_in_list();
            if parser.kind() == Eq {
                if head.marker == Some(Question) {
                    parser.error_at(parser.at, "an optional parameter cannot have a default; mark it with `!` instead");
                }
                parser.node(ParamDefault, |parser| {
                    parser.bump();
                    parser.expression_in_list();
                });
            }
            parser.attributes_on_line();
        });
    }

    fn parameter_head(&mut self) -> Head<'a> {
        let mut head = Head { name: Some(self.word()).filter(|&name| name != "_"), ..Head::default() };
        self.name("a parameter's name");
        if self.kind() == Tilde {
            let start = self.at;
            self.postfix_alias();
            let names = Vec::from_iter((start..self.at).filter(|&index| self.kind_at(index) == Ident));
            if let [first, _, ..] = names[..] {
                self.error_at(first, "a parameter takes one alias, as in `name~alias`");
            }
            head.alias = names.last().map(|&index| self.text_at(index)).filter(|&alias| alias != "_");
        }
        if matches!(self.kind(), Question | Bang) {
            head.marker = Some(self.kind());
            self.bump();
        }
        head
    }

    pub(super) fn arguments(&mut self) {
        let mut has_label = false;
        self.open_ended("argument", |parser| {
            if !parser.at_label() {
                if has_label && parser.at_operand() {
                    parser.error_at(parser.at, "an argument without a label cannot follow one with a label");
                }
                return parser.expression();
            }
            has_label = true;
            parser.node(LabelledArg, |parser| {
                if parser.word() == "_" {
                    parser.error_at(parser.at, "an argument's label cannot be `_`");
                }
                parser.name("an argument's label");
                if parser.expect(Colon, "`:`") {
                    parser.expression_in_list();
                }
            });
        });
    }

    /// Reads parentheses whose last element may be `...`, and gives the place of that.
    fn open_ended(&mut self, what: &str, mut element: impl FnMut(&mut Self)) -> Option<usize> {
        let mut ellipsis = None;
        self.bracketed(false, |parser| {
            parser.separated(|parser| {
                if let Some(ellipsis) = ellipsis.take() {
                    parser.error_at(ellipsis, format!("`...` must follow the last {what}"));
                }
                if parser.kind() == DotDotDot {
                    ellipsis = Some(parser.at);
                    parser.node(Ellipsis, Self::bump);
                } else {
                    element(parser);
                }
            });
        });
        ellipsis
    }

    /// Leaves a name on the next line to the next element.
    fn expression_in_list(&mut self) {
        if self.starts_line() && self.at_label() { self.missing_value() } else { self.expression() }
    }

    /// Takes any label, so that a wrong one is the only error.
    fn name(&mut self, what: &str) {
        let word = self.word();
        if word.is_empty() {
            self.error_at(self.at, format!("{what} must be an identifier"));
            return self.skip_to(self.after(self.at));
        }
        if is_keyword(word) {
            self.error_at(self.at, format!("{what} cannot be the keyword `{word}`"));
        } else if word.contains('#') {
            self.error_at(self.at, format!("{what} cannot be a definition"));
        }
        self.bump();
    }
}
