//! The rules of scope: which names each piece of syntax declares, and for whom.
//!
//! Lowering takes its names from here as it walks down a file. The editor asks [`Scopes`] at one place, which needs no
//! package and no evaluation, and so answers in half-typed code too. The tests of this crate resolve every reference
//! both ways, and compare.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use cue_syntax::ast::{self, AstNode, LabelKind};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange};

use crate::load::ImportPath;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingKind {
    Field,
    Alias,
    Let,
    /// Of a comprehension's clause, or a parameter.
    Variable,
    Import,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub kind: BindingKind,
    /// The name or, for an import that has none, the path.
    pub token: SyntaxToken,
}

pub type Scope = BTreeMap<String, Vec<Binding>>;

#[derive(Default)]
pub struct Scopes {
    /// A wide struct is read once, however many references stand in it.
    of_structs: RefCell<HashMap<(SyntaxKind, TextRange), Rc<Scope>>>,
}

impl Binding {
    pub fn of_import(spec: &ast::ImportSpec) -> Option<Binding> {
        Some(Binding { kind: BindingKind::Import, token: spec.alias().or_else(|| spec.path_token())? })
    }

    pub fn name(&self) -> String {
        match self.import_path().filter(|_| self.token.kind() == SyntaxKind::String) {
            Some(path) => ImportPath::parse(&path).name.to_owned(),
            None => self.token.text().to_owned(),
        }
    }

    /// Whether it stands for a label or an index, as `K` does in `for K, V`, `a~(K,V)` and `[K=string]`.
    pub(super) fn is_key(&self) -> bool {
        let mut later = std::iter::successors(self.token.next_sibling_or_token(), |it| it.next_sibling_or_token());
        let filter = || self.token.parent_ancestors().nth(1).filter(|it| it.kind() == SyntaxKind::AliasExpr);
        later.any(|it| it.kind() == SyntaxKind::Ident)
            || filter().and_then(|it| it.ancestors().nth(2)).is_some_and(|it| it.kind() == SyntaxKind::Label)
    }

    pub fn import_path(&self) -> Option<String> {
        ast::ImportSpec::cast(self.token.parent()?)?.path()
    }
}

impl Scopes {
    /// The scopes that a node sees, the innermost first. A struct sees its own.
    pub fn around(&self, node: &SyntaxNode) -> impl Iterator<Item = Rc<Scope>> {
        node.ancestors().flat_map(|node| [self.of_struct(&node), granted_to(&node).map(Rc::new)]).flatten()
    }

    /// Nothing for a name that the package or the language declares, or nobody.
    pub fn resolve(&self, reference: &SyntaxToken) -> Option<Binding> {
        // A `let` cannot name itself.
        let is_visible = |binding: &&Binding| {
            let clause = binding.token.parent().filter(|_| binding.kind == BindingKind::Let);
            clause.is_none_or(|clause| !clause.text_range().contains_range(reference.text_range()))
        };
        self.around(&reference.parent()?)
            .find_map(|scope| scope.get(reference.text())?.iter().find(is_visible).cloned())
    }

    fn of_struct(&self, node: &SyntaxNode) -> Option<Rc<Scope>> {
        let is_braceless =
            node.kind() == SyntaxKind::Field && node.parent().is_some_and(|outer| outer.kind() == SyntaxKind::Field);
        if is_braceless {
            return Some(Rc::new(scope(declared_by(node))));
        }
        matches!(node.kind(), SyntaxKind::SourceFile | SyntaxKind::StructLit | SyntaxKind::FieldArgs).then(|| {
            let read = || Rc::new(scope(node.children().flat_map(|child| declared_by(&child))));
            self.of_structs.borrow_mut().entry((node.kind(), node.text_range())).or_insert_with(read).clone()
        })
    }
}

fn scope(bindings: impl IntoIterator<Item = Binding>) -> Scope {
    let mut scope = Scope::new();
    for binding in bindings {
        scope.entry(binding.name()).or_default().push(binding);
    }
    scope
}

/// The identifiers that stand directly in a node. `_` declares nothing.
fn names(node: &SyntaxNode, kind: BindingKind) -> impl Iterator<Item = Binding> + use<> {
    let tokens = node.children_with_tokens().filter_map(|child| child.into_token());
    tokens
        .filter(|token| token.kind() == SyntaxKind::Ident && token.text() != "_")
        .map(move |token| Binding { kind, token })
}

/// A label declares a name only if it is an identifier.
pub(super) fn of_label(label: &SyntaxNode) -> impl Iterator<Item = Binding> + use<> {
    names(label, BindingKind::Field)
}

/// Seen by the later clauses, and by the body.
pub(super) fn of_clause(clause: &SyntaxNode) -> impl Iterator<Item = Binding> + use<> {
    names(clause, BindingKind::Variable)
}

/// Seen only by the body of its function. With an alias, the name is just a label for calls.
pub(super) fn of_parameter(parameter: &ast::Param) -> Option<Binding> {
    let alias = parameter.alias().and_then(|alias| alias.field_name());
    let token = alias.or_else(|| parameter.name()).filter(|name| name.text() != "_")?;
    Some(Binding { kind: BindingKind::Variable, token })
}

/// Seen only by the value of the field, unlike the aliases of any other.
pub(super) fn of_pattern(field: &SyntaxNode) -> Option<impl Iterator<Item = Binding> + use<>> {
    Some(aliases(field).chain(pattern_of(field)?.syntax().children().flat_map(|filter| aliases(&filter))))
}

/// Those of a field, or of an aliased value.
pub(super) fn aliases(node: &SyntaxNode) -> impl Iterator<Item = Binding> + use<> {
    let aliases =
        node.children().filter(|child| matches!(child.kind(), SyntaxKind::PrefixAlias | SyntaxKind::PostfixAlias));
    aliases.flat_map(|alias| names(&alias, BindingKind::Alias))
}

fn pattern_of(field: &SyntaxNode) -> Option<ast::ListLit> {
    match ast::Field::cast(field.clone())?.label()?.kind()? {
        LabelKind::Pattern(pattern) => Some(pattern),
        _ => None,
    }
}

/// What a declaration adds to the scope of its struct.
pub(super) fn declared_by(declaration: &SyntaxNode) -> Vec<Binding> {
    match declaration.kind() {
        SyntaxKind::Field if pattern_of(declaration).is_none() => {
            let labels = declaration.children().filter(|child| child.kind() == SyntaxKind::Label);
            labels.flat_map(|label| of_label(&label)).chain(aliases(declaration)).collect()
        }
        SyntaxKind::LetClause => names(declaration, BindingKind::Let).collect(),
        SyntaxKind::ImportDecl => {
            declaration.children().filter_map(|spec| Binding::of_import(&ast::ImportSpec::cast(spec)?)).collect()
        }
        _ => Vec::new(),
    }
}

/// What a node sees because of where it stands in its parent.
fn granted_to(node: &SyntaxNode) -> Option<Scope> {
    let parent = node.parent()?;
    match parent.kind() {
        SyntaxKind::Field if node.kind() != SyntaxKind::Label => of_pattern(&parent).map(scope),
        SyntaxKind::AliasExpr => Some(scope(aliases(&parent))),
        SyntaxKind::FuncLit if node.kind() == SyntaxKind::FuncBody => {
            Some(scope(ast::FuncLit::cast(parent)?.params().filter_map(|it| of_parameter(&it))))
        }
        SyntaxKind::Comprehension if node.kind() != SyntaxKind::Fallback => {
            // A later clause hides an earlier one.
            let earlier = std::iter::successors(node.prev_sibling(), SyntaxNode::prev_sibling);
            Some(scope(earlier.flat_map(|clause| of_clause(&clause))))
        }
        _ => None,
    }
}
