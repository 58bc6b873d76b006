//! Expressions.

use std::sync::Arc;

use cue_library::stdlib::{self, Body};
use cue_library::{ErrorKind, Number};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxToken, TextRange, TextSize, literal};

use super::lowerer::Lowerer;
use super::structs::quoted_name;
use crate::diagnostics::Code;
use crate::ir::{Arm, BinaryOp, Builtin, Chain, Comparison, Expr, ExprKind, LibraryMember, Select, Site};
use crate::ir::{Slice, UnaryOp};
use crate::source::Feature;

pub(super) fn grow<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, work)
}

impl Lowerer<'_> {
    pub(super) fn expr(&mut self, node: Option<ast::Expr>, site: Site) -> Expr {
        let kind = node.map_or(ExprKind::Broken, |node| {
            self.recorder.record(site, || node.range());
            grow(|| self.kind(&node, site)).unwrap_or(ExprKind::Broken)
        });
        Expr { site, kind }
    }

    /// `None` where the parser has reported what is wrong.
    fn kind(&mut self, node: &ast::Expr, site: Site) -> Option<ExprKind> {
        Some(match node {
            ast::Expr::Name(name) => self.reference(&name.token()?, site),
            ast::Expr::Literal(literal) => self.literal(&literal.token()?)?,
            ast::Expr::Interpolation(node) => self.interpolation(node, site)?,
            ast::Expr::Struct(node) => self.braces(node, site, false),
            ast::Expr::List(node) => self.list(node, site, self.dialect.has(Feature::OpenLists)),
            ast::Expr::Paren(node) => {
                self.unless_damaged(node.syntax(), |lowerer| lowerer.expr(node.inner(), site).kind)?
            }
            ast::Expr::Alias(alias) => {
                self.salvage(alias.syntax());
                let message = "an alias can stand only before a label or a field's value, or in a pattern";
                self.broken(alias.name()?.text_range(), Code::Syntax, message)
            }
            ast::Expr::Selector(node) => self.selector(node, site),
            ast::Expr::Index(node) => self.unless_damaged(node.syntax(), |lowerer| {
                ExprKind::Index(Arc::new((
                    lowerer.expr(node.operand(), site.child(0)),
                    lowerer.expr(node.index(), site.child(1)),
                )))
            })?,
            ast::Expr::Slice(node) => self.unless_damaged(node.syntax(), |lowerer| {
                let operand = lowerer.expr(node.operand(), site.child(0));
                let low = node.low().map(|low| lowerer.expr(Some(low), site.child(1)));
                let high = node.high().map(|high| lowerer.expr(Some(high), site.child(2)));
                ExprKind::Slice(Arc::new(Slice {
                    operand,
                    low,
                    high,
                    is_extensible: lowerer.dialect.has(Feature::OpenLists),
                }))
            })?,
            ast::Expr::Func(node) => self.function(node, site)?,
            ast::Expr::Closed(node) => {
                self.require(Feature::OpenLists, node.hash()?.text_range(), "`#` before a bracket");
                match node.literal()? {
                    ast::Expr::List(list) => self.list(&list, site, false),
                    ast::Expr::Struct(node) => self.braces(&node, site, true),
                    _ => return None,
                }
            }
            ast::Expr::Call(node) => {
                self.unless_damaged(node.arg_list()?.syntax(), |lowerer| lowerer.call(node, site))?
            }
            ast::Expr::Shorthand(node) => self.shorthand(node, site)?,
            ast::Expr::Unary(node) => self.unary(node, site)?,
            ast::Expr::Binary(node) => self.binary(node, site)?,
            ast::Expr::Postfix(node) => self.postfix(node, site)?,
            ast::Expr::Error(node) => {
                self.salvage(node.syntax());
                return None;
            }
        })
    }

    fn braces(&mut self, node: &ast::StructLit, site: Site, is_closed: bool) -> ExprKind {
        let mut literal = self.struct_literal(node.decls(), true, site);
        literal.is_broken |= node.closing_brace().is_none();
        literal.is_closed = is_closed;
        ExprKind::Struct(Arc::new(literal))
    }

    /// Lowers a node that ends in a bracket, but gives nothing if it lacks that or if text before it was skipped.
    fn unless_damaged(
        &mut self,
        node: &cue_syntax::SyntaxNode,
        lower: impl FnOnce(&mut Self) -> ExprKind,
    ) -> Option<ExprKind> {
        let kind = lower(self);
        let mut is_whole = node.last_child_or_token()?.as_token().is_some_and(|last| matches!(last.text(), ")" | "]"));
        for skipped in
            node.children().filter(|child| child.kind() == SyntaxKind::Error && !child.text_range().is_empty())
        {
            self.salvage(&skipped);
            is_whole = false;
        }
        is_whole.then_some(kind)
    }

    fn literal(&mut self, token: &SyntaxToken) -> Option<ExprKind> {
        Some(match token.kind() {
            SyntaxKind::NullKw => ExprKind::Null,
            SyntaxKind::TrueKw => ExprKind::Bool(true),
            SyntaxKind::FalseKw => ExprKind::Bool(false),
            SyntaxKind::Bottom => ExprKind::Bottom,
            SyntaxKind::Number => match Number::parse_literal(token.text()) {
                Ok(number) => ExprKind::Number(Arc::new(number)),
                Err(error) => {
                    let code = if error.kind == ErrorKind::Limit { Code::Limit } else { Code::Syntax };
                    self.broken(token.text_range(), code, error.message)
                }
            },
            _ => match literal::plain_content(token.text()) {
                Some(text) => ExprKind::String(text.into()),
                None => match literal::decode(token.text()).and_then(|(quote, value)| text_kind(quote, value))? {
                    ExprKind::String(text)
                        if token.text().contains('\n') && !text.is_empty() && !text.contains('\n') =>
                    {
                        ExprKind::Block(text)
                    }
                    other => other,
                },
            },
        })
    }

    fn interpolation(&mut self, node: &ast::Interpolation, site: Site) -> Option<ExprKind> {
        let steps = || (0..).step_by(2);
        let values: Vec<Expr> =
            node.exprs().zip(steps()).map(|(value, step)| self.expr(Some(value), site.child(step + 1))).collect();
        let tokens: Vec<SyntaxToken> = node.pieces().collect();
        let (quote, pieces) = literal::decode_pieces(&tokens.iter().map(SyntaxToken::text).collect::<Vec<_>>())?;
        if pieces.len() != values.len() + 1 {
            return None;
        }
        let (mut parts, mut values) = (Vec::new(), values.into_iter());
        for ((piece, token), step) in pieces.into_iter().zip(&tokens).zip(steps()) {
            if !piece.is_empty() {
                let site = self.recorder.record(site.child(step), || token.text_range());
                parts.push(Expr { site, kind: text_kind(quote, piece)? });
            }
            parts.extend(values.next());
        }
        Some(ExprKind::Interpolation { bytes: quote.is_bytes(), parts: parts.into() })
    }

    fn selector(&mut self, node: &ast::SelectorExpr, site: Site) -> ExprKind {
        let operand = self.expr(node.operand(), site.child(0));
        let token = node.name();
        let name_site = self.recorder.record(site.child(1), || {
            token.as_ref().map_or(TextRange::empty(node.range().end()), SyntaxToken::text_range)
        });
        let name = token.and_then(|token| match token.kind() {
            SyntaxKind::Ident => Some(self.identifier(token.text())),
            _ => quoted_name(&token),
        });
        // The operand of `a.` stays in the IR, for completion.
        let Some(name) = name else {
            return ExprKind::Index(Arc::new((operand, Expr { site: name_site, kind: ExprKind::Broken })));
        };
        if let ExprKind::Import { path, .. } = &operand.kind
            && let Some(package) = stdlib::package(path)
            && let Some(member) = package.member(name.text()).filter(|member| !matches!(member.body, Body::Source))
        {
            return ExprKind::Builtin(Builtin::Library(LibraryMember { package: package.path, member }));
        }
        ExprKind::Select(Arc::new(Select { operand, name, name_site }))
    }

    fn shorthand(&mut self, node: &ast::ShorthandCall, site: Site) -> Option<ExprKind> {
        let callee = self.expr(node.callee(), site.child(0));
        let arguments = node.fields()?;
        let range = arguments.range();
        self.report(
            range,
            Code::Syntax,
            "a struct cannot be called, and labels in a call need the functions experiment; write `#Schema & {...}`",
        );
        let inner = self.text.get(std::ops::Range::<usize>::from(range))?.strip_prefix('(')?.strip_suffix(')');
        // `&` binds more weakly than a call, except beside `&` and `|`.
        let parent = node.syntax().parent().and_then(ast::Expr::cast);
        let needs_parentheses = match parent {
            Some(ast::Expr::Binary(chain)) => chain.operators().next()?.kind().precedence() > Some(2),
            Some(
                ast::Expr::Selector(_)
                | ast::Expr::Index(_)
                | ast::Expr::Slice(_)
                | ast::Expr::Unary(_)
                | ast::Expr::Postfix(_),
            ) => true,
            _ => false,
        };
        if let Some(inner) = inner {
            let callee = node.callee()?.syntax().to_string();
            let text =
                if needs_parentheses { format!("({callee} & {{{inner}}})") } else { format!("{callee} & {{{inner}}}") };
            self.offer("Rewrite with `&`", node.range(), text);
        }
        let site = self.recorder.record(site.child(1), || range);
        let fields =
            Expr { site, kind: ExprKind::Struct(Arc::new(self.struct_literal(arguments.decls(), true, site))) };
        Some(match callee.kind {
            ExprKind::Builtin(_) => ExprKind::Broken,
            _ => ExprKind::Unify([callee, fields].into()),
        })
    }

    fn unary(&mut self, node: &ast::UnaryExpr, site: Site) -> Option<ExprKind> {
        let operator = node.operator()?;
        let operand = self.expr(node.operand(), site.child(0));
        let operation = match operator.kind() {
            SyntaxKind::Plus => UnaryOp::Plus,
            SyntaxKind::Minus => UnaryOp::Minus,
            SyntaxKind::Bang => UnaryOp::Not,
            SyntaxKind::Star => {
                let message = "`*` marks a default, so it must begin an alternative of a disjunction, as in `*1 | int`";
                return Some(self.broken(operator.text_range(), Code::Syntax, message));
            }
            kind => {
                if kind == SyntaxKind::EqEq {
                    self.require(Feature::StructCmp, operator.text_range(), "`==` as a bound");
                }
                return Some(ExprKind::Bound(comparison(kind)?, Arc::new(operand)));
            }
        };
        Some(match (operation, &operand.kind) {
            (UnaryOp::Minus, ExprKind::Number(number)) => ExprKind::Number(Arc::new(number.neg())),
            _ => ExprKind::Unary(operation, Arc::new(operand)),
        })
    }

    fn binary(&mut self, node: &ast::BinaryExpr, site: Site) -> Option<ExprKind> {
        let mut operators = node.operators().peekable();
        let mut operands = node.operands().zip(0..).map(|(operand, step)| (operand, site.child(step)));
        match operators.peek()?.kind() {
            SyntaxKind::Amp => {
                Some(ExprKind::Unify(operands.map(|(operand, site)| self.expr(Some(operand), site)).collect()))
            }
            SyntaxKind::Pipe => {
                Some(ExprKind::Disjunction(operands.map(|(operand, site)| self.arm(operand, site)).collect()))
            }
            _ => {
                let first = self.concrete_operand(operands.next()?, operators.peek()?);
                let mut rest = Vec::new();
                for (operator, operand) in operators.zip(operands) {
                    rest.push((self.operation(operator.kind())?, self.concrete_operand(operand, &operator)));
                }
                Some(ExprKind::Binary(Arc::new(Chain { first, rest })))
            }
        }
    }

    fn arm(&mut self, node: ast::Expr, site: Site) -> Arm {
        let (mut value, mut is_default) = (Some(node), false);
        while let Some(ast::Expr::Unary(marked)) = &value
            && marked.operator().is_some_and(|operator| operator.kind() == SyntaxKind::Star)
        {
            (value, is_default) = (marked.operand(), true);
        }
        Arm { is_default, value: self.expr(value, site) }
    }

    fn concrete_operand(&mut self, (node, site): (ast::Expr, Site), operator: &SyntaxToken) -> Expr {
        let range = node.range();
        let inside = |node: &ast::Expr| if let ast::Expr::Paren(paren) = node { paren.inner() } else { None };
        let is_name = matches!(std::iter::successors(Some(node.clone()), inside).last(), Some(ast::Expr::Name(_)));
        let operand = self.expr(Some(node), site);
        let is_range = is_name && matches!(operand.kind, ExprKind::Unify(_));
        if !is_range && !matches!(operand.kind, ExprKind::Type(_) | ExprKind::Bound(..)) {
            return operand;
        }
        let shown = TextRange::at(range.start(), range.len().min(TextSize::new(40)));
        let shown = self.text.get(std::ops::Range::<usize>::from(shown)).unwrap_or("this");
        let is_bound = comparison(operator.kind()).is_some() && range.end() <= operator.text_range().start();
        let advice = if is_bound { "; to ask for both, put `&` between them" } else { "" };
        let message = format!("`{}` needs concrete values, but `{shown}` is a constraint{advice}", operator.text());
        Expr { site, kind: self.broken(range, Code::Invalid, message) }
    }

    fn operation(&self, operator: SyntaxKind) -> Option<BinaryOp> {
        Some(match operator {
            SyntaxKind::Plus => BinaryOp::Add,
            SyntaxKind::Minus => BinaryOp::Subtract,
            SyntaxKind::Star => BinaryOp::Multiply,
            SyntaxKind::Slash => BinaryOp::Divide,
            SyntaxKind::AmpAmp if self.dialect.has(Feature::ShortCircuit) => BinaryOp::AndThen,
            SyntaxKind::AmpAmp => BinaryOp::And,
            SyntaxKind::PipePipe if self.dialect.has(Feature::ShortCircuit) => BinaryOp::OrElse,
            SyntaxKind::PipePipe => BinaryOp::Or,
            SyntaxKind::EqEq | SyntaxKind::BangEq if !self.dialect.has(Feature::StructCmp) => {
                BinaryOp::CompareAlike(comparison(operator)?)
            }
            _ => BinaryOp::Compare(comparison(operator)?),
        })
    }

    fn postfix(&mut self, node: &ast::PostfixExpr, site: Site) -> Option<ExprKind> {
        let operator = node.operator()?;
        let range = operator.text_range();
        let operand = Arc::new(self.expr(node.operand(), site.child(0)));
        if operator.kind() == SyntaxKind::DotDotDot {
            self.require(Feature::ExplicitOpen, range, "`...` after a value");
            return Some(ExprKind::Open(operand));
        }
        Some(match operand.kind {
            ExprKind::Broken => ExprKind::Broken,
            _ if !self.in_try => self.broken(range, Code::Syntax, "`?` after a reference is allowed only inside `try`"),
            ExprKind::Field { .. } | ExprKind::FrameValue { .. } | ExprKind::FrameKey { .. } => {
                ExprKind::Attempt(operand)
            }
            ExprKind::Select(_) | ExprKind::Index(_) | ExprKind::Builtin(Builtin::Library(_)) => {
                ExprKind::Attempt(operand)
            }
            _ => self.broken(range, Code::Syntax, "`?` can follow only a field's name, a selector or an index"),
        })
    }
}

fn text_kind(quote: literal::Quote, value: Vec<u8>) -> Option<ExprKind> {
    Some(if quote.is_bytes() {
        ExprKind::Bytes(value.into())
    } else {
        ExprKind::String(String::from_utf8(value).ok()?.into())
    })
}

fn comparison(operator: SyntaxKind) -> Option<Comparison> {
    Some(match operator {
        SyntaxKind::EqEq => Comparison::Equal,
        SyntaxKind::BangEq => Comparison::NotEqual,
        SyntaxKind::Less => Comparison::Less,
        SyntaxKind::LessEq => Comparison::LessOrEqual,
        SyntaxKind::Greater => Comparison::Greater,
        SyntaxKind::GreaterEq => Comparison::GreaterOrEqual,
        SyntaxKind::EqTilde => Comparison::Matches,
        SyntaxKind::BangTilde => Comparison::NotMatches,
        _ => return None,
    })
}
