//! The evaluator's input: expressions with resolved names and no positions.
//!
//! A node is known by a [`Site`], which derives from the labels above it and not from offsets. So a comment or a
//! blank line gives an equal IR, and an edit in one field leaves every other field equal. The source map turns a
//! site back into a range. A file's experiments are spent while lowering: the evaluator has no modes.
//!
//! # Frames
//!
//! A reference counts `up` through the frames around it; 0 is the innermost. These open one frame each:
//!
//! - a [`StructLit`] (a file and a comprehension's body too), for all that stands in it, labels and clauses included;
//! - a `for`, `let` or assigning `try` [`Clause`], for the later clauses and the body, but not for the fallback;
//! - a [`Pattern`] with `binds`, for its value;
//! - [`ExprKind::Aliased`], for its operand;
//! - a [`Function`], for its body, in which the parameters are fields.

mod functions;
mod logic;
mod name;
mod site;
mod structs;
mod walk;

use std::sync::Arc;

use cue_library::stdlib::Member;
use cue_library::{Kinds, Number};

pub use functions::{ArgumentLabel, Call, Function, Parameter};
pub use logic::Logic;
pub use name::{Name, NameKind};
pub use site::{FileId, Site, mix};
pub use structs::{Clause, Comprehension, Decl, DeclKind, DynamicField, Field, Pattern, Presence, StructLit};

/// Cheap to clone: the children are shared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub site: Site,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// Text that has a syntax or name error of its own. It is incomplete, so nothing more is said of it.
    Broken,
    Bottom,
    Null,
    Bool(bool),
    Number(Arc<Number>),
    String(Arc<str>),
    /// A string of one line between triple quotes, which YAML output can tell from any other.
    Block(Arc<str>),
    Bytes(Arc<[u8]>),
    /// `_`, `int`, `string` and their kin.
    Type(Kinds),
    /// Literal pieces are `String` or `Bytes` nodes.
    Interpolation {
        bytes: bool,
        parts: Arc<[Expr]>,
    },
    Struct(Arc<StructLit>),
    List(Arc<ListLit>),

    /// A field of the struct `up` frames out, by its own name or by an alias. A name that the file does not declare
    /// is taken for a field of the package, and points at the file's frame.
    Field {
        up: u32,
        name: Name,
    },
    /// `lets[index]` of the struct `up` frames out.
    Let {
        up: u32,
        index: u32,
    },
    /// What a frame stands for: a struct (`self`), an aliased value, the value of a `for`, `let` or `try` clause, or
    /// the field that a pattern matched (`X=[string]: ...`).
    FrameValue {
        up: u32,
    },
    /// The key of a `for` clause, or the label that a pattern matched (`[Name=string]: ...`).
    FrameKey {
        up: u32,
    },
    /// The dynamic field `decls[index]` of the struct `up` frames out, by its alias.
    DynamicField {
        up: u32,
        index: u32,
    },
    /// The label of that dynamic field.
    DynamicLabel {
        up: u32,
        index: u32,
    },
    /// An imported package, by the path as the import spells it and the name that the file knows it by.
    Import {
        path: Arc<str>,
        name: Name,
    },
    Builtin(Builtin),
    /// A value that the loader supplies.
    Injected(Arc<Injection>),
    /// A part of a package that is read only when needed. The outline makes these; lowering does not.
    Deferred(Deferred),

    /// Opens a frame whose value is whatever the operand is unified into: `a: X={...}`, or a list that uses `self`.
    Aliased(Arc<Expr>),
    Select(Arc<Select>),
    /// The operand and the index.
    Index(Arc<(Expr, Expr)>),
    Slice(Arc<Slice>),
    Call(Arc<Call>),
    Function(Arc<Function>),
    /// A reference, selector or index followed by `?`, inside `try`.
    Attempt(Arc<Expr>),
    /// Postfix `...`.
    Open(Arc<Expr>),
    Unary(UnaryOp, Arc<Expr>),
    Bound(Comparison, Arc<Expr>),
    /// Operators of one precedence, applied from the left.
    Binary(Arc<Chain>),
    Unify(Arc<[Expr]>),
    /// A parenthesised disjunction among the arms stays one arm.
    Disjunction(Arc<[Arm]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListLit {
    pub elements: Vec<Element>,
    /// The type after `...`; a bare `...` gives `_`.
    pub tail: Option<Expr>,
    /// Under the openlists experiment: unification may lengthen it, unless something closes it.
    pub is_extensible: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Element {
    Value(Expr),
    Comprehension(Arc<Comprehension>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Select {
    pub operand: Expr,
    pub name: Name,
    /// The name after the dot.
    pub name_site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slice {
    pub operand: Expr,
    pub low: Option<Expr>,
    pub high: Option<Expr>,
    /// See [`ListLit::is_extensible`].
    pub is_extensible: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chain {
    pub first: Expr,
    pub rest: Vec<(BinaryOp, Expr)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    pub is_default: bool,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Matches,
    NotMatches,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Compare(Comparison),
    /// `==` or `!=` in a file from before structs, and values of different kinds, could be compared.
    CompareAlike(Comparison),
    And,
    Or,
    /// `&&` and `||` under the shortcircuit experiment.
    AndThen,
    OrElse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Len,
    Close,
    And,
    Or,
    Div,
    Mod,
    Quo,
    Rem,
    Error,
    MatchN,
    MatchIf,
    CloseAll,
    Reclose,
    /// Any other predeclared function, by its name.
    Other(&'static str),
    Library(LibraryMember),
}

/// A member of the standard library that is not written in CUE.
#[derive(Clone, Copy)]
pub struct LibraryMember {
    pub package: &'static str,
    pub member: &'static Member,
}

impl PartialEq for LibraryMember {
    fn eq(&self, other: &Self) -> bool {
        self.package == other.package && self.member.name == other.member.name
    }
}

impl Eq for LibraryMember {}

impl std::fmt::Debug for LibraryMember {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}.{}", self.package, self.member.name)
    }
}

/// An attribute that adds a value to its field. Lowering unifies the field's value with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Injection {
    /// The text between the parentheses of `@tag(...)`.
    Tag(String),
    /// The text between the parentheses of `@embed(...)`.
    Embed(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Deferred {
    /// The merged struct that the outline keeps under this key.
    Node(u64),
    /// The expression at this node's own site.
    Fragment,
    /// The same, as the shell of its file has it.
    Declaration,
}
