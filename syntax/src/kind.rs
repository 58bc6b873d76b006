//! The kinds of tokens and nodes.

macro_rules! kinds {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u16)]
        pub enum SyntaxKind {
            $($(#[$doc])* $name,)*
        }

        const ALL: &[SyntaxKind] = &[$(SyntaxKind::$name,)*];
    };
}

kinds! {
    /// Line breaks and a leading byte-order mark too. A comma that a line break stands for is not in the tree.
    Whitespace,
    /// From `//` up to the line break.
    Comment,
    /// Text that is no token of CUE, or a closing bracket that closes nothing.
    Unknown,
    /// Also a keyword that serves as a label, selector or reference.
    Ident,
    Number,
    /// A whole string or bytes literal, in any of its forms.
    String,
    /// `"text\(`
    InterpolationStart,
    /// `)text\(`
    InterpolationMiddle,
    /// `)text"`
    InterpolationEnd,
    /// `@name(...)`
    AttributeText,
    Bottom,
    LBrace, RBrace, LBracket, RBracket, LParen, RParen,
    Comma, Colon, Dot, DotDotDot, Question, Bang, Tilde, Eq,
    /// `->` before the result of a function. Elsewhere that text is two operators.
    Arrow,
    /// The `#` of `#[...]` and `#{...}`.
    Hash,
    Pipe, Amp, PipePipe, AmpAmp,
    EqEq, BangEq, Less, LessEq, Greater, GreaterEq, EqTilde, BangTilde,
    Plus, Minus, Star, Slash,
    PackageKw, ImportKw, ForKw, InKw, IfKw, LetKw, TryKw, ElseKw, FuncKw,
    /// `otherwise`, or its older spelling `fallback`.
    OtherwiseKw,
    NullKw, TrueKw, FalseKw,
    /// Seen by the parser only: a line break that stands for a comma.
    Newline,
    /// Seen by the parser only.
    Eof,

    SourceFile, PackageClause, ImportDecl, ImportSpec, Attribute,
    Field, Label, PrefixAlias, PostfixAlias, Ellipsis, Embedding,
    Comprehension, ForClause, IfClause, LetClause, TryClause, Fallback,
    NameRef, Literal, Interpolation, StructLit, ListLit, ParenExpr, AliasExpr,
    SelectorExpr, IndexExpr, SliceExpr, CallExpr, ArgList, ShorthandCall, FieldArgs,
    UnaryExpr, BinaryExpr, PostfixExpr, ClosedLit,
    FuncLit, ParamList, Param, ParamDefault, FuncResult, FuncBody, LabelledArg,
    /// Skipped tokens or, when empty, an expression that is missing.
    Error,
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::Comment)
    }

    pub fn is_keyword(self) -> bool {
        (Self::PackageKw..=Self::FalseKw).contains(&self)
    }

    /// How tightly a binary operator binds, from 1 for `|` to 7 for `*`.
    pub fn precedence(self) -> Option<u8> {
        Some(match self {
            Self::Pipe => 1,
            Self::Amp => 2,
            Self::PipePipe => 3,
            Self::AmpAmp => 4,
            _ if self.is_comparison() => 5,
            Self::Plus | Self::Minus => 6,
            Self::Star | Self::Slash => 7,
            _ => return None,
        })
    }

    pub fn is_comparison(self) -> bool {
        (Self::EqEq..=Self::BangTilde).contains(&self)
    }

    /// The token that ends what this one opens.
    pub(crate) fn closer(self) -> Option<SyntaxKind> {
        match self {
            Self::LBrace => Some(Self::RBrace),
            Self::LBracket => Some(Self::RBracket),
            Self::LParen => Some(Self::RParen),
            Self::InterpolationStart => Some(Self::InterpolationEnd),
            _ => None,
        }
    }

    pub(crate) fn is_closer(self) -> bool {
        matches!(self, Self::RBrace | Self::RBracket | Self::RParen | Self::InterpolationEnd)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CueLanguage {}

impl rowan::Language for CueLanguage {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        ALL.get(usize::from(raw.0)).copied().unwrap_or(SyntaxKind::Error)
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind as u16)
    }
}
