//! Expressions.

use super::Parser;
use crate::SyntaxKind::{self, *};

impl Parser<'_> {
    pub(super) fn expression(&mut self) {
        self.binary(1);
    }

    pub(super) fn aliased_expression(&mut self) {
        if self.kind() != Ident || self.nth(1) != Eq {
            return self.expression();
        }
        self.node(AliasExpr, |parser| {
            parser.prefix_alias();
            parser.expression();
        });
    }

    /// Operators of one precedence share one node, so a long chain makes no deep tree.
    fn binary(&mut self, weakest: u8) {
        if !self.at_operand() || self.at_next_declaration() {
            return self.missing_value();
        }
        let mark = self.mark();
        self.unary();
        while let Some(precedence) = self.kind().precedence().filter(|&precedence| precedence >= weakest) {
            self.wrap(mark, BinaryExpr, |parser| {
                while parser.kind().precedence() == Some(precedence) {
                    parser.bump();
                    parser.binary(precedence + 1);
                }
            });
        }
    }

    pub(super) fn missing_value(&mut self) {
        self.expected("a value");
        self.builder.node(self.builder.mark(), Error);
    }

    pub(super) fn at_operand(&self) -> bool {
        matches!(self.kind(), Ident | Number | String | InterpolationStart | Bottom | LBrace | LBracket | LParen)
            || is_prefix_operator(self.kind())
    }

    fn unary(&mut self) {
        if !is_prefix_operator(self.kind()) {
            return self.postfix();
        }
        if self.is_arrow_at(self.at) {
            self.error_at(self.at, "`->` stands only before the result of a function");
        }
        if !self.gives_up_at(self.depth) {
            self.node(UnaryExpr, |parser| {
                parser.bump();
                if parser.at_operand() && !parser.at_next_declaration() {
                    parser.unary()
                } else {
                    parser.missing_value()
                }
            });
        }
    }

    fn postfix(&mut self) {
        let mark = self.mark();
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let mut takes_question = self.kind() == Ident && !self.at_closed_literal() && !self.is_function_at(self.at);
        self.operand();
        loop {
            let kind = match self.kind() {
                Dot => SelectorExpr,
                LBracket if self.holds_colon() => SliceExpr,
                LBracket => IndexExpr,
                LParen if !self.has_functions && self.holds_fields() => ShorthandCall,
                LParen => CallExpr,
                DotDotDot => PostfixExpr,
                Question if takes_question => PostfixExpr,
                _ => break,
            };
            if self.deepest >= crate::MAX_DEPTH {
                self.wrap(mark, Error, |parser| _ = parser.gives_up_at(parser.deepest));
                break;
            }
            self.deepest += 1;
            self.wrap(mark, kind, |parser| parser.suffix(kind));
            takes_question = matches!(kind, SelectorExpr | IndexExpr);
        }
        self.deepest = self.deepest.max(outer);
    }

    fn suffix(&mut self, kind: SyntaxKind) {
        match kind {
            SelectorExpr => self.selector(),
            IndexExpr => self.bracketed(false, |parser| {
                parser.expression();
                parser.eat_separator();
            }),
            SliceExpr => self.bracketed(false, |parser| {
                if parser.kind() != Colon {
                    parser.expression();
                }
                if parser.expect(Colon, "`:`") && !parser.at_list_end() {
                    parser.expression();
                }
            }),
            CallExpr => self.node(ArgList, Self::arguments),
            ShorthandCall => self.node(FieldArgs, |parser| parser.bracketed(true, Self::declarations)),
            _ => self.bump(),
        }
    }

    fn holds_colon(&self) -> bool {
        let end = self.after(self.at);
        let inside = std::iter::successors(Some(self.at + 1), |&index| Some(self.after(index)));
        let owns_colon = |index| self.has_functions && self.is_function_at(index);
        inside.take_while(|&index| index < end && !owns_colon(index)).any(|index| self.kind_at(index) == Colon)
    }

    fn holds_fields(&mut self) -> bool {
        self.at += 1;
        let holds_fields = self.at_field();
        self.at -= 1;
        holds_fields
    }

    fn selector(&mut self) {
        self.bump();
        let text = self.text_at(self.at);
        let is_name =
            self.kind() == Ident || self.kind() == String && text.starts_with('"') && !text.starts_with("\"\"");
        if is_name && !self.at_next_declaration() { self.bump() } else { self.expected("a field name") }
    }

    /// The caller has seen that an operand begins here.
    pub(super) fn operand(&mut self) {
        if self.kind().closer().is_some() && self.gives_up_at(self.depth) {
            return;
        }
        match (self.kind(), self.word()) {
            (_, "null") => self.node(Literal, |parser| parser.bump_as(NullKw)),
            (_, "true") => self.node(Literal, |parser| parser.bump_as(TrueKw)),
            (_, "false") => self.node(Literal, |parser| parser.bump_as(FalseKw)),
            _ if self.is_function_at(self.at) => self.function(),
            _ if self.at_closed_literal() => self.closed_literal(),
            (Ident, _) => self.reference(),
            (LBrace, _) => self.node(StructLit, |parser| parser.bracketed(true, Self::declarations)),
            (LBracket, _) => self.list(false),
            (LParen, _) => self.node(ParenExpr, |parser| parser.bracketed(false, Self::expression)),
            (InterpolationStart, _) => self.node(Interpolation, |parser| parser.bracketed(false, Self::interpolated)),
            _ => self.node(Literal, Self::bump),
        }
    }

    fn at_closed_literal(&self) -> bool {
        let is_bracket = self.nth(1) == LBrace || self.nth(1) == LBracket && self.has_open_lists;
        self.word() == "#" && is_bracket && self.touches_next(self.at)
    }

    fn closed_literal(&mut self) {
        self.node(ClosedLit, |parser| {
            parser.bump_as(Hash);
            if parser.kind() == LBrace {
                parser.operand();
            } else if !parser.gives_up_at(parser.depth) {
                parser.list(true);
            }
        });
    }

    fn reference(&mut self) {
        self.check_func_as_name();
        if self.has_open_lists && self.word() == "#" && self.nth(1) == LBracket {
            self.error_at(self.at, "write `#[` for a closed list, or `(#)[` to index the definition `#`");
        }
        self.node(NameRef, Self::bump);
    }

    fn list(&mut self, is_closed: bool) {
        self.node(ListLit, |parser| parser.bracketed(false, |parser| parser.list_elements(is_closed)));
    }

    fn interpolated(&mut self) {
        loop {
            self.expression();
            self.eat(Newline);
            if !self.eat(InterpolationMiddle) {
                break;
            }
        }
    }

    fn list_elements(&mut self, is_closed: bool) {
        let mut ellipsis = None;
        self.separated(|parser| {
            if let Some(ellipsis) = ellipsis.take() {
                parser.error_at(ellipsis, "`...` must be the last element of a list");
            }
            if parser.kind() == DotDotDot {
                if is_closed {
                    parser.error_at(parser.at, "a list that `#` closes cannot end in `...`");
                }
                ellipsis = Some(parser.at);
                parser.node(Ellipsis, |parser| {
                    parser.bump();
                    if !parser.at_element_end() {
                        parser.expression();
                    }
                });
            } else if parser.at_comprehension() {
                parser.comprehension();
            } else {
                parser.aliased_expression();
            }
        });
    }
}

fn is_prefix_operator(kind: SyntaxKind) -> bool {
    matches!(kind, Plus | Minus | Bang | Star) || kind.is_comparison()
}
