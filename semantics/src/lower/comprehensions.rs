//! Comprehensions, and the lists that may hold them.

use std::sync::Arc;

use cue_library::Kinds;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, WalkEvent};

use super::bindings;
use super::lowerer::Lowerer;
use super::scopes::Target;
use crate::diagnostics::Code;
use crate::ir::{Clause, Comprehension, Element, Expr, ExprKind, ListLit, Site};
use crate::source::Feature;

/// Steps from a comprehension's site.
const BODY: u64 = 0;
const FALLBACK: u64 = 1;
const FIRST_CLAUSE: u64 = 2;

/// Steps from a list's site, beside the positions of its elements.
const TAIL: u64 = u64::MAX;
const INSIDE_FRAME: u64 = u64::MAX - 1;

impl Lowerer<'_> {
    pub(super) fn comprehension(&mut self, node: &ast::Comprehension, site: Site) -> Arc<Comprehension> {
        self.recorder.record(site, || {
            node.clauses().map(|clause| clause.range()).reduce(|all, next| all.cover(next)).unwrap_or_default()
        });
        self.behind_tag_barrier(Some("a comprehension"), |lowerer| {
            let (depth, was_in_try) = (lowerer.scopes.depth(), lowerer.in_try);
            let mut clauses = Vec::new();
            for (clause, step) in node.clauses().zip(FIRST_CLAUSE..) {
                if clauses.last() == Some(&Clause::Try) {
                    let message = "no clause can follow a `try` that assigns nothing; put it last";
                    lowerer.report(
                        clause.syntax().prev_sibling().map_or(clause.range(), |before| before.text_range()),
                        Code::Syntax,
                        message,
                    );
                }
                clauses.push(lowerer.clause(&clause, site.child(step)));
            }
            lowerer.in_try |= clauses.contains(&Clause::Try);
            let body = lowerer.expr(node.body().map(ast::Expr::Struct), site.child(BODY));
            lowerer.in_try = was_in_try;
            while lowerer.scopes.depth() > depth {
                lowerer.close_scope();
            }
            let fallback = node.fallback().and_then(|fallback| {
                let keyword = fallback.keyword()?;
                lowerer.require(Feature::Try, keyword.text_range(), &format!("`{}`", keyword.text()));
                Some(lowerer.expr(Some(ast::Expr::Struct(fallback.body()?)), site.child(FALLBACK)))
            });
            let names = node.clauses().filter_map(|clause| match clause {
                ast::Clause::For(clause) => Some([clause.key(), clause.value()]),
                _ => None,
            });
            let variable = |(name, step): (cue_syntax::SyntaxToken, u64)| {
                (lowerer.identifier(name.text()), lowerer.recorder.record(site.child(!step), || name.text_range()))
            };
            let variables = names.flatten().flatten().zip(0..).map(variable).collect();
            Arc::new(Comprehension { site, clauses, variables, body, fallback })
        })
    }

    /// Leaves the clause's scope open.
    fn clause(&mut self, clause: &ast::Clause, site: Site) -> Clause {
        let lowered = match clause {
            ast::Clause::If(clause) => return Clause::If(self.expr(clause.condition(), site)),
            ast::Clause::For(clause) => Clause::For(self.expr(clause.source(), site)),
            ast::Clause::Let(clause) => Clause::Let(self.expr(clause.value(), site)),
            ast::Clause::Try(clause) => {
                let keyword = clause.syntax().first_token().map_or(clause.range(), |keyword| keyword.text_range());
                self.require(Feature::Try, keyword, "`try`");
                if clause.name().is_none() {
                    return Clause::Try;
                }
                let was_in_try = std::mem::replace(&mut self.in_try, true);
                let value = self.expr(clause.value(), site);
                self.in_try = was_in_try;
                Clause::TryLet(value)
            }
        };
        self.scopes.open(false);
        self.bind_all(bindings::of_clause(clause.syntax()), &Target::Value, &Target::Key);
        lowered
    }

    pub(super) fn list(&mut self, node: &ast::ListLit, site: Site, is_extensible: bool) -> ExprKind {
        if !self.dialect.has(Feature::OptionalCommas) {
            self.require_commas(node.syntax());
        }
        if !self.dialect.has(Feature::AliasV2) || !uses_self(node.syntax()) {
            return self.elements(node, site, is_extensible);
        }
        self.scopes.open(true);
        let site = self.recorder.record(site.child(INSIDE_FRAME), || node.range());
        let kind = self.elements(node, site, is_extensible);
        self.close_scope();
        ExprKind::Aliased(Arc::new(Expr { site, kind }))
    }

    fn elements(&mut self, node: &ast::ListLit, site: Site, is_extensible: bool) -> ExprKind {
        let mut list = ListLit { elements: Vec::new(), tail: None, is_extensible };
        let mut is_broken = node.syntax().last_child_or_token().is_none_or(|last| last.kind() != SyntaxKind::RBracket);
        self.behind_tag_barrier(Some("a list"), |lowerer| {
            for (element, index) in node.elements().zip(0..) {
                match element {
                    ast::Element::Comprehension(node) if node.body().is_some() => {
                        list.elements.push(Element::Comprehension(lowerer.comprehension(&node, site.child(index))));
                    }
                    ast::Element::Comprehension(_) | ast::Element::Expr(ast::Expr::Error(_)) => {
                        lowerer.salvage(element.syntax());
                        is_broken = true;
                    }
                    ast::Element::Expr(value) => {
                        list.elements.push(Element::Value(lowerer.expr(Some(value), site.child(index))))
                    }
                    ast::Element::Ellipsis(ellipsis) => {
                        let site = lowerer.recorder.record(site.child(TAIL), || ellipsis.range());
                        let written = ellipsis.element_type().map(|written| lowerer.expr(Some(written), site));
                        list.tail = Some(written.unwrap_or(Expr { site, kind: ExprKind::Type(Kinds::ANY) }));
                    }
                }
            }
        });
        if is_broken {
            // Its length is not known, so none may be held against it.
            let site = self.recorder.record(site.child(TAIL), || node.range());
            list.tail.get_or_insert(Expr { site, kind: ExprKind::Broken });
        }
        ExprKind::List(Arc::new(list))
    }

    fn require_commas(&mut self, list: &SyntaxNode) {
        let mut unseparated: Option<SyntaxNode> = None;
        for child in list.children_with_tokens().filter(|child| !child.kind().is_trivia()) {
            let node = child.into_node();
            if let Some(last) = unseparated.filter(|_| node.is_some()).and_then(|element| element.last_token()) {
                self.require(Feature::OptionalCommas, last.text_range(), "leaving out the comma after a list element");
                self.offer("Add the comma", cue_syntax::TextRange::empty(last.text_range().end()), ",");
            }
            unseparated = node.filter(|node| !matches!(node.kind(), SyntaxKind::Comprehension | SyntaxKind::Error));
        }
    }
}

/// Whether `self` stands in this list and in no struct or list inside it.
fn uses_self(list: &SyntaxNode) -> bool {
    let mut walk = list.preorder();
    while let Some(event) = walk.next() {
        match event {
            WalkEvent::Enter(node)
                if node.kind() == SyntaxKind::NameRef && (node.text() == "self" || node.text() == "__self") =>
            {
                return true;
            }
            WalkEvent::Enter(node)
                if node != *list && matches!(node.kind(), SyntaxKind::StructLit | SyntaxKind::ListLit) =>
            {
                walk.skip_subtree();
            }
            _ => {}
        }
    }
    false
}
