//! A file's header, fields and comprehensions.

use super::Parser;
use crate::SyntaxKind::*;
use crate::literal::is_keyword;

impl Parser<'_> {
    pub(super) fn source_file(&mut self) {
        self.header_attributes();
        self.note_experiments();
        if self.word() == "package" && !self.at_misplaced_label() {
            self.node(PackageClause, |parser| {
                parser.bump_as(PackageKw);
                parser.binding("a package name");
            });
            self.end_declaration();
        }
        self.header_attributes();
        while self.word() == "import" && !self.at_misplaced_label() {
            self.import_declaration();
            self.end_declaration();
        }
        self.declarations();
    }

    fn header_attributes(&mut self) {
        while self.kind() == AttributeText {
            self.node(Attribute, Self::bump);
            self.end_declaration();
        }
    }

    /// Looks back at the attributes that begin the file.
    fn note_experiments(&mut self) {
        for index in 0..self.at {
            if let ("experiment", names) = crate::attribute::split(self.text_at(index)) {
                let names_it = |wanted| names.split(',').any(|name| name.trim() == wanted);
                self.has_functions |= names_it("functions");
                self.has_open_lists |= names_it("openlists");
            }
        }
    }

    /// Reports a word that cannot be a bare label here, but is used as one.
    fn at_misplaced_label(&mut self) -> bool {
        let is_label = self.at_label();
        if is_label {
            self.error_at(self.at, format!("`{0}` is a keyword here; write the label as `\"{0}\"`", self.word()));
        }
        is_label
    }

    fn import_declaration(&mut self) {
        self.node(ImportDecl, |parser| {
            parser.bump_as(ImportKw);
            if parser.kind() != LParen {
                return parser.import_spec();
            }
            parser.bracketed(false, |parser| parser.separated(Self::import_spec));
        });
    }

    fn import_spec(&mut self) {
        self.node(ImportSpec, |parser| {
            if parser.kind() == Ident {
                parser.binding("a name");
            }
            parser.expect(String, "an import path in quotes");
        });
    }

    /// Reads elements up to the closing bracket.
    pub(super) fn separated(&mut self, mut element: impl FnMut(&mut Self)) {
        while !self.at_list_end() {
            element(self);
            if !self.at_element_end() {
                self.expected("`,`");
                self.skip_element();
            }
            self.eat_separator();
        }
    }

    pub(super) fn declarations(&mut self) {
        while !self.at_list_end() {
            let start = self.at;
            self.declaration();
            if self.at == start && !self.at_element_end() {
                self.skip_element();
            }
            self.end_declaration();
        }
    }

    fn end_declaration(&mut self) {
        if !self.at_element_end() && !self.at_next_declaration() {
            if self.kind() == Colon {
                self.error_at(self.at, "what stands before this `:` is not a label; put it in quotes or parentheses");
            } else {
                self.expected("`,` or a line break");
            }
            if !self.at_field() {
                self.skip_element();
            }
        }
        self.eat_separator();
    }

    fn declaration(&mut self) {
        match (self.kind(), self.word()) {
            (AttributeText, _) => self.node(Attribute, Self::bump),
            (DotDotDot, _) => {
                self.node(Ellipsis, Self::bump);
                if self.kind() == Ident {
                    self.error_at(self.at, "`...T` is for lists; in a struct, `[string]: T` constrains any field");
                }
            }
            (Ident, "let") if self.nth(1) == Ident => self.let_clause(),
            (Ident, "import" | "package") if matches!(self.nth(1), Ident | String) => {
                let message = match self.word() {
                    "import" => "imports must stand before all other declarations",
                    _ => "the package clause must stand first in the file",
                };
                self.error_at(self.at, message);
                self.skip_element();
            }
            _ if self.at_field() => self.field(),
            _ if self.at_comprehension() => self.comprehension(),
            (Ident, name) if self.nth(1) == Eq => {
                let message =
                    format!("unexpected `=`: a field is written `{name}: value`, a local name `let {name} = value`");
                self.error_at(self.at + 1, message);
                self.skip_element();
            }
            _ if self.at_operand() => self.node(Embedding, Self::expression),
            _ => self.expected("a field"),
        }
    }

    pub(super) fn at_field(&self) -> bool {
        let has_alias = self.kind() == Ident && self.nth(1) == Eq;
        self.label_ends_in_colon(if has_alias { self.at + 2 } else { self.at })
    }

    pub(super) fn at_label(&self) -> bool {
        self.label_ends_in_colon(self.at)
    }

    pub(super) fn label_ends_in_colon(&self, label: usize) -> bool {
        if !matches!(self.kind_at(label), Ident | String | InterpolationStart | LBracket | LParen) {
            return false;
        }
        let next = self.after(label);
        match self.kind_at(next) {
            Colon | Tilde => true,
            Question | Bang => self.kind_at(next + 1) == Colon,
            _ => false,
        }
    }

    /// Whether a line begins here that can only be a new declaration, so that the line before was left unfinished.
    pub(super) fn at_next_declaration(&self) -> bool {
        self.among_fields
            && self.starts_line()
            && (self.at_field() || matches!(self.word(), "if" | "for" | "let") && self.nth(1) == Ident)
    }

    pub(super) fn field(&mut self) {
        self.node(Field, |parser| {
            if parser.nth(1) == Eq && parser.kind() == Ident {
                parser.prefix_alias();
            }
            parser.check_func_as_name();
            parser.node(Label, |parser| match parser.kind() {
                Ident | String => parser.bump(),
                _ => parser.operand(),
            });
            if parser.kind() == Tilde {
                parser.postfix_alias();
            }
            let _ = parser.eat(Question) || parser.eat(Bang);
            if !parser.expect(Colon, "`:`") {
                return;
            }
            if !parser.at_field() {
                parser.aliased_expression();
            } else if !parser.gives_up_at(parser.depth + 2) {
                parser.field();
            }
            parser.attributes_on_line();
        });
    }

    pub(super) fn attributes_on_line(&mut self) {
        while self.kind() == AttributeText && !self.starts_line() {
            self.node(Attribute, Self::bump);
        }
    }

    pub(super) fn prefix_alias(&mut self) {
        self.node(PrefixAlias, |parser| {
            parser.bump();
            parser.bump();
        });
    }

    pub(super) fn postfix_alias(&mut self) {
        self.node(PostfixAlias, |parser| {
            parser.bump();
            if parser.kind() != LParen {
                return parser.binding("an alias name");
            }
            parser.bracketed(false, |parser| {
                parser.binding("an alias name");
                if parser.eat_separator() {
                    parser.binding("an alias name");
                }
            });
        });
    }

    fn binding(&mut self, what: &str) {
        if is_keyword(self.word()) {
            self.expected(what);
            if self.word() == "in" {
                return;
            }
        }
        self.expect(Ident, what);
    }

    pub(super) fn at_comprehension(&self) -> bool {
        matches!(self.word(), "for" | "if" | "try")
            && !matches!(self.nth(1), Colon | Eq | Question | Comma | Newline | Eof)
    }

    pub(super) fn comprehension(&mut self) {
        if self.gives_up_at(self.depth) {
            return;
        }
        self.node(Comprehension, |parser| {
            let is_guard = parser.word() != "for";
            let mut count = 0;
            while parser.clause() {
                count += 1;
                let continues = parser.nth(1) == LBrace
                    || matches!(parser.text_at(parser.at + 1), "for" | "if" | "let" | "try")
                        && !parser.label_ends_in_colon(parser.at + 1);
                if !(continues && parser.eat_separator()) && parser.at_element_end() {
                    break;
                }
            }
            if parser.body() && matches!(parser.word(), "else" | "otherwise" | "fallback") {
                parser.fallback(is_guard && count == 1);
            }
        });
    }

    fn body(&mut self) -> bool {
        let is_present = self.kind() == LBrace;
        if is_present {
            self.operand();
        } else {
            self.expected("`{`");
        }
        is_present
    }

    fn fallback(&mut self, follows_one_guard: bool) {
        let is_else = self.word() == "else";
        if is_else && !follows_one_guard {
            self.error_at(self.at, "write `otherwise` here: `else` follows only a single `if` or `try`");
        } else if !is_else && follows_one_guard {
            self.error_at(self.at, "write `else` after a single `if` or `try`");
        }
        self.node(Fallback, |parser| {
            parser.bump_as(if is_else { ElseKw } else { OtherwiseKw });
            parser.body();
        });
    }

    fn clause(&mut self) -> bool {
        match self.word() {
            "for" => self.node(ForClause, |parser| {
                parser.bump_as(ForKw);
                parser.binding("a variable name");
                if parser.eat(Comma) {
                    parser.binding("a variable name");
                }
                if parser.word() == "in" {
                    parser.bump_as(InKw);
                    parser.expression();
                } else {
                    parser.expected("`in`");
                }
            }),
            "if" => self.node(IfClause, |parser| {
                parser.bump_as(IfKw);
                parser.expression();
            }),
            "let" => self.let_clause(),
            "try" => self.node(TryClause, |parser| {
                parser.bump_as(TryKw);
                if parser.kind() == Ident && !is_keyword(parser.word()) {
                    parser.assignment();
                }
            }),
            _ => return false,
        }
        true
    }

    fn let_clause(&mut self) {
        self.node(LetClause, |parser| {
            parser.bump_as(LetKw);
            parser.assignment();
        });
    }

    fn assignment(&mut self) {
        self.binding("a name");
        if self.expect(Eq, "`=`") {
            self.expression();
        }
    }
}
