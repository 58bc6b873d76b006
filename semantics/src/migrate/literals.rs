//! The struct literals that embed something, and the ways to spell them under the experiment.

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange, TextSize};

/// A literal with all that it embeds, through its comprehensions too.
#[derive(Clone, Debug)]
pub(super) struct Literal {
    pub range: TextRange,
    pub place: Place,
    pub embedded: Vec<Embedded>,
    /// It has more than one embedding, or data beside it.
    pub combines: bool,
    /// A definition closes it already.
    pub is_in_definition: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Expression,
    /// The body of a comprehension in a list, which must stay in braces.
    Body,
    /// Nothing can close it again.
    File,
}

#[derive(Clone, Debug)]
pub(super) struct Embedded {
    pub range: TextRange,
    pub form: Form,
    /// It holds a reference, so its text does not tell whether it is closed.
    pub refers: bool,
    /// It stands in a comprehension or is a disjunction, so it may close the literal only at times.
    pub is_conditional: bool,
    /// For `close({...})`, the literal.
    pub closed_literal: Option<TextRange>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Operand,
    /// It needs parentheses before `...`.
    Operation,
    /// A comprehension's body, which the classic rules embed too.
    Body,
}

/// What closes a literal again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Closing {
    None,
    /// One level.
    Close,
    /// All the way down, as a definition does.
    CloseAll,
    /// As far as what it opens was closed.
    Reclose,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Spelling {
    /// For each embedded value, whether it gets `...`.
    pub opened: Vec<bool>,
    pub closing: Closing,
    /// `close({...})` becomes its literal. Even with `...`, the call would make what closes around it shallow.
    pub drops_close: bool,
}

/// In the order of the text.
pub(super) fn literals(root: &SyntaxNode) -> Vec<Literal> {
    root.descendants().filter_map(|node| literal(&node)).filter(|literal| !literal.embedded.is_empty()).collect()
}

fn literal(node: &SyntaxNode) -> Option<Literal> {
    let is_clause = |outer: &SyntaxNode| matches!(outer.kind(), SyntaxKind::Comprehension | SyntaxKind::Fallback);
    let place = match node.kind() {
        SyntaxKind::SourceFile => Place::File,
        SyntaxKind::StructLit if !node.parent().is_some_and(|parent| is_clause(&parent)) => Place::Expression,
        SyntaxKind::StructLit if node.ancestors().skip(1).find(|it| !is_clause(it))?.kind() == SyntaxKind::ListLit => {
            Place::Body
        }
        _ => return None,
    };
    let is_definition = |field: ast::Field| {
        field.label().is_some_and(|label| label.syntax().to_string().trim_start_matches('_').starts_with('#'))
    };
    let is_in_definition = node.ancestors().filter_map(ast::Field::cast).any(is_definition);
    let mut found =
        Literal { range: node.text_range(), place, embedded: Vec::new(), combines: false, is_in_definition };
    let members = found.gather(node, false);
    Some(Literal { combines: members > 1, ..found })
}

impl Literal {
    /// Returns how many members there are that closedness concerns.
    fn gather(&mut self, scope: &SyntaxNode, is_conditional: bool) -> usize {
        let mut count = |decl| match decl {
            ast::Decl::Field(field) => {
                usize::from(field.label().is_some_and(|label| !label.syntax().to_string().starts_with(['_', '#'])))
            }
            ast::Decl::Embedding(embedding) => {
                self.embedded.extend(embedding.expr().map(|expr| Embedded::of(&expr, is_conditional)));
                1
            }
            ast::Decl::Comprehension(node) => {
                let bodies = node.body().into_iter().chain(node.fallback().and_then(|fallback| fallback.body()));
                let members = bodies.map(|body| {
                    self.embedded.push(Embedded {
                        range: body.range(),
                        form: Form::Body,
                        closed_literal: None,
                        refers: false,
                        is_conditional,
                    });
                    self.gather(body.syntax(), true)
                });
                // A loop may yield its body twice.
                members.sum::<usize>() * (1 + usize::from(node.clauses().any(|it| matches!(it, ast::Clause::For(_)))))
            }
            ast::Decl::Ellipsis(_) => 1,
            ast::Decl::Let(_) | ast::Decl::Attribute(_) | ast::Decl::Error(_) => 0,
        };
        scope.children().filter_map(ast::Decl::cast).map(&mut count).sum()
    }

    /// The text to put before and after each range.
    pub fn wrappings(&self, spelling: &Spelling) -> Vec<(TextRange, String, &'static str)> {
        let opened = self.embedded.iter().zip(&spelling.opened).filter(|pair| *pair.1);
        let opened = opened.map(|(embedded, _)| match embedded.form {
            Form::Operand => (embedded.range, String::new(), "..."),
            Form::Operation => (embedded.range, "(".to_owned(), ")..."),
            Form::Body => (embedded.range, "{".to_owned(), "...}"),
        });
        let function = match spelling.closing {
            Closing::None => None,
            Closing::Close => Some("close"),
            Closing::CloseAll => Some("__closeAll"),
            Closing::Reclose => Some("__reclose"),
        };
        let closed = function.map(|function| match self.place {
            Place::Body => (self.range, format!("{{{function}("), ")}"),
            _ => (self.range, format!("{function}("), ")"),
        });
        opened.chain(closed).collect()
    }

    pub fn deletions(&self, spelling: &Spelling) -> impl Iterator<Item = TextRange> {
        let calls = self.embedded.iter().filter(|_| spelling.drops_close);
        calls.filter_map(|call| Some((call.range, call.closed_literal?))).flat_map(|(call, literal)| {
            [TextRange::new(call.start(), literal.start()), TextRange::new(literal.end(), call.end())]
        })
    }

    /// The spellings that are worth a try if `current` changes the meaning, the plainest first.
    pub fn alternatives(&self, current: &Spelling) -> Vec<Spelling> {
        const MOST_TOGGLED: usize = 8;
        let all = |is_opened: fn(&Embedded) -> bool| self.embedded.iter().map(is_opened).collect::<Vec<_>>();
        let toggled =
            |index| current.opened.iter().zip(0..).map(|(&is_opened, at)| is_opened != (at == index)).collect();
        let mut sets = vec![all(|_| false), current.opened.clone(), all(|embedded| embedded.refers)];
        sets.extend((0..self.embedded.len().min(MOST_TOGGLED)).map(toggled));
        sets.push(all(|_| true));
        let closings = [Closing::None, Closing::CloseAll, Closing::Close, Closing::Reclose];
        let mut found = Vec::new();
        let has_close = self.embedded.iter().any(|embedded| embedded.closed_literal.is_some());
        let drops = [false, true].into_iter().filter(|&drops| has_close || !drops);
        for (drops_close, opened) in drops.flat_map(|drops| sets.iter().map(move |opened| (drops, opened))) {
            for closing in closings.into_iter().take(if self.place == Place::File { 1 } else { closings.len() }) {
                let spelling = Spelling { opened: opened.clone(), closing, drops_close };
                found.extend(Some(spelling).filter(|new| new != current && !found.contains(new)));
            }
        }
        found
    }
}

fn closed_literal(expr: &ast::Expr) -> Option<TextRange> {
    let ast::Expr::Call(call) = expr else { return None };
    let literal = call.args().next().filter(|argument| matches!(argument, ast::Expr::Struct(_)))?;
    // Anything else between the parentheses would be lost.
    let is_bare = call.range().len() - literal.range().len() == TextSize::of("close()");
    (is_bare && call.callee()?.syntax().text() == "close").then(|| literal.range())
}

impl Embedded {
    fn of(expr: &ast::Expr, is_in_comprehension: bool) -> Embedded {
        let is_operation = matches!(expr, ast::Expr::Binary(_) | ast::Expr::Unary(_) | ast::Expr::Literal(_));
        let mut tops = vec![expr.clone()];
        let (mut refers, mut is_conditional) = (false, is_in_comprehension);
        while let Some(top) = tops.pop() {
            match &top {
                ast::Expr::Paren(paren) => tops.extend(paren.inner()),
                ast::Expr::Unary(unary) => tops.extend(unary.operand()),
                ast::Expr::Binary(chain) => {
                    is_conditional |= chain.operators().any(|operator| operator.kind() == SyntaxKind::Pipe);
                    tops.extend(chain.operands());
                }
                ast::Expr::Struct(_) | ast::Expr::List(_) | ast::Expr::Literal(_) | ast::Expr::Interpolation(_) => {}
                ast::Expr::Name(name) if crate::lower::PREDECLARED.contains(&name.syntax().to_string().as_str()) => {}
                _ => refers |= top.syntax().text() != "_",
            }
        }
        Embedded {
            range: expr.range(),
            form: if is_operation { Form::Operation } else { Form::Operand },
            refers,
            is_conditional,
            closed_literal: closed_literal(expr),
        }
    }
}
