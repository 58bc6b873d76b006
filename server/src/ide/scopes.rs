//! The names in scope at a place in the syntax tree. It needs no package and no evaluation, so it always answers.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use cue_semantics::load::ImportPath;
use cue_syntax::ast::{self, AstNode, LabelKind};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingKind {
    Field,
    Alias,
    Let,
    /// Of a comprehension's clause.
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
    for binding in bindings.into_iter().filter(|binding| binding.token.text() != "_") {
        scope.entry(binding.name()).or_default().push(binding);
    }
    scope
}

/// The identifiers that stand directly in a node.
fn names(node: &SyntaxNode, kind: BindingKind) -> impl Iterator<Item = Binding> + use<> {
    let tokens = node.children_with_tokens().filter_map(|child| child.into_token());
    tokens.filter(|token| token.kind() == SyntaxKind::Ident).map(move |token| Binding { kind, token })
}

fn aliases(node: &SyntaxNode) -> impl Iterator<Item = Binding> + use<> {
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
fn declared_by(declaration: &SyntaxNode) -> Vec<Binding> {
    match declaration.kind() {
        SyntaxKind::Field if pattern_of(declaration).is_none() => {
            let labels = declaration.children().filter(|child| child.kind() == SyntaxKind::Label);
            labels.flat_map(|label| names(&label, BindingKind::Field)).chain(aliases(declaration)).collect()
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
        SyntaxKind::Field if node.kind() != SyntaxKind::Label => {
            let keys = pattern_of(&parent)?.syntax().children().flat_map(|filter| aliases(&filter));
            Some(scope(aliases(&parent).chain(keys)))
        }
        SyntaxKind::AliasExpr => Some(scope(aliases(&parent))),
        SyntaxKind::Comprehension if node.kind() != SyntaxKind::Fallback => {
            // A later clause hides an earlier one.
            let earlier = std::iter::successors(node.prev_sibling(), SyntaxNode::prev_sibling);
            Some(scope(earlier.flat_map(|clause| names(&clause, BindingKind::Variable))))
        }
        _ => None,
    }
}
