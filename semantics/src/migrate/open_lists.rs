//! Keeps a file's lists closed under the openlists experiment: `#` before a literal, and `close` around a slice or a
//! call of the library. A list that is only read, as by `for`, an index or `strings.Join`, stays as it is written.

use cue_library::Kinds;
use cue_library::stdlib::{self, Member};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange};

use super::Change;
use crate::db::{Db, File};
use crate::lower::bindings::Scopes;
use crate::{load, lower, source};

pub(super) fn changes(db: &dyn Db, file: File) -> Vec<Change> {
    let package_names = lower::package_names(db, load::instance_of(db, file));
    let is_taken = |name: &str| package_names.iter().any(|it| it.text() == name);
    let (names, text) = (Names { scopes: Scopes::default(), is_taken: &is_taken }, file.text(db));
    let mut found = Vec::new();
    for node in source::parsed(db, file).syntax().descendants() {
        let (before, after) = match node.kind() {
            SyntaxKind::NameRef if node.text() == "#" && is_indexed(&node) => ("(", ")"),
            SyntaxKind::ListLit if is_fixed(&node) && !names.is_only_read(&node) => ("#", ""),
            SyntaxKind::SliceExpr | SyntaxKind::CallExpr if names.gives_list(&node) && !names.is_only_read(&node) => {
                (if names.is_free(&node, "close") { "close(" } else { "__close(" }, ")")
            }
            _ => continue,
        };
        let range = node.text_range();
        let follows_word = text.get(..range.start().into()).is_some_and(|it| it.ends_with(char::is_alphanumeric));
        found.push((TextRange::empty(range.start()), format!("{}{before}", if follows_word { " " } else { "" })));
        found.extend((!after.is_empty()).then(|| (TextRange::empty(range.end()), after.to_owned())));
    }
    found
}

fn is_fixed(list: &SyntaxNode) -> bool {
    list.children().all(|child| child.kind() != SyntaxKind::Ellipsis)
        && list.parent().is_none_or(|outer| outer.kind() != SyntaxKind::Label)
}

fn is_indexed(node: &SyntaxNode) -> bool {
    node.prev_sibling().is_none()
        && node.parent().is_some_and(|outer| matches!(outer.kind(), SyntaxKind::IndexExpr | SyntaxKind::SliceExpr))
}

struct Names<'a> {
    scopes: Scopes,
    /// Whether some file of the package declares the name at its top.
    is_taken: &'a dyn Fn(&str) -> bool,
}

impl Names<'_> {
    fn is_free(&self, at: &SyntaxNode, name: &str) -> bool {
        !(self.is_taken)(name) && self.scopes.around(at).all(|scope| !scope.contains_key(name))
    }

    fn library_member(&self, call: &ast::CallExpr) -> Option<&'static Member> {
        let ast::Expr::Selector(callee) = call.callee()? else { return None };
        let ast::Expr::Name(package) = callee.operand()? else { return None };
        stdlib::package(&self.scopes.resolve(&package.token()?)?.import_path()?)?.member(callee.name()?.text())
    }

    fn gives_list(&self, node: &SyntaxNode) -> bool {
        let is_list = |call| self.library_member(&call).is_some_and(|member| member.result == Kinds::LIST);
        ast::CallExpr::cast(node.clone()).is_none_or(is_list)
    }

    fn is_only_read(&self, node: &SyntaxNode) -> bool {
        let Some(outer) = node.parent() else { return false };
        let Some(call) = outer.parent().and_then(ast::CallExpr::cast).filter(|_| outer.kind() == SyntaxKind::ArgList)
        else {
            return outer.kind() == SyntaxKind::ForClause || is_indexed(node);
        };
        match self.library_member(&call) {
            Some(member) => {
                let parameter =
                    call.args().position(|it| it.syntax() == node).and_then(|index| member.params.get(index));
                call.args().count() == member.params.len() && parameter.is_some_and(|it| it.kinds == Kinds::LIST)
            }
            None => call.callee().map(|callee| callee.syntax().to_string()).is_some_and(|name| {
                matches!(name.as_str(), "len" | "and" | "or" | "matchN") && self.is_free(node, &name)
            }),
        }
    }
}
