//! What is being written at the cursor.

use cue_semantics::ir::Site;
use cue_semantics::source;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize};

use crate::ide::source::{Source, slice};

pub(super) struct Context {
    /// The word or string at the cursor, or else nothing.
    pub range: TextRange,
    pub position: Position,
    /// Its scopes are those of the cursor.
    pub node: SyntaxNode,
    pub is_quoted: bool,
}

pub(super) enum Position {
    Attribute(Attribute),
    ImportPath,
    /// After the dot that follows this operand.
    Selector(ast::Expr),
    /// Between the brackets that follow this operand.
    Index(ast::Expr),
    /// After this operand and `==` or `!=`.
    Compared(ast::Expr),
    PackageName,
    /// A label that has its colon already.
    Label {
        literal: Option<Site>,
        label: Option<Site>,
    },
    /// The start of a declaration in this literal.
    Declaration(Option<Site>),
    /// Directly after a colon, `b: 1` may follow as well.
    Value {
        site: Option<Site>,
        may_be_label: bool,
    },
}

pub(super) struct Attribute {
    /// The attribute's name, if the cursor is among its arguments.
    pub name: Option<String>,
    /// `@experiment` and its kin stand before all declarations.
    pub is_in_header: bool,
    pub has_parentheses: bool,
}

impl Context {
    pub fn at(source: &Source<'_>, offset: TextSize) -> Option<Context> {
        let left = source.tokens_at(offset).next().filter(|token| token.text_range().start() < offset);
        if left.as_ref().is_some_and(|token| matches!(token.kind(), SyntaxKind::Comment | SyntaxKind::Number)) {
            return None;
        }
        if is_in_open_text(source, left.as_ref(), offset) {
            return None;
        }
        if let Some(context) = left.as_ref().and_then(|token| in_attribute(source, token, offset)) {
            return Some(context);
        }
        let is_word = |token: &SyntaxToken| token.kind() == SyntaxKind::Ident || token.kind().is_keyword();
        match left {
            Some(string) if string.kind() == SyntaxKind::String => in_string(source, &string, offset),
            Some(piece)
                if is_piece(piece.kind()) && (offset < piece.text_range().end() || !piece.text().ends_with('(')) =>
            {
                None
            }
            _ => match source.tokens_at(offset).find(is_word) {
                Some(word) => Some(Context {
                    range: word.text_range(),
                    position: of_word(source, &word)?,
                    node: word.parent()?,
                    is_quoted: false,
                }),
                None => in_gap(source, left, offset),
            },
        }
    }
}

/// The parser ends a multi-line string that is never closed where the indentation suggests, so as to read on. But what
/// is typed below it is still meant as its text.
fn is_in_open_text(source: &Source<'_>, left: Option<&SyntaxToken>, offset: TextSize) -> bool {
    let is_interpolated = |node: SyntaxNode| node.kind() == SyntaxKind::Interpolation;
    let opens_text =
        |range: TextRange| ["\"\"\"", "'''"].contains(&slice(source.text(), range).trim_start_matches('#'));
    let mut errors = source::parsed(source.db, source.file).errors().iter();
    errors.any(|error| error.range.end() <= offset && opens_text(error.range))
        && !left.is_some_and(|token| token.parent_ancestors().any(is_interpolated))
}

/// The position after a token that ties an operand to the one before it.
fn beside(operator: &SyntaxToken) -> Option<Position> {
    let is_before = |node: &SyntaxNode| node.text_range().end() <= operator.text_range().start();
    let earlier = || operator.parent()?.children().take_while(is_before).last().and_then(ast::Expr::cast);
    match (operator.kind(), operator.parent()?.kind()) {
        (SyntaxKind::EqEq | SyntaxKind::BangEq, SyntaxKind::BinaryExpr) => earlier().map(Position::Compared),
        (SyntaxKind::LBracket, SyntaxKind::IndexExpr) => earlier().map(Position::Index),
        _ => None,
    }
}

/// Without its name, the word `package` at the top of a file is read as a reference.
fn begins_package_clause(source: &Source<'_>, word: &SyntaxToken) -> bool {
    let mut earlier = source.root().children().take_while(|node| node.text_range().end() <= word.text_range().start());
    word.text() == "package" && earlier.all(|node| node.kind() == SyntaxKind::Attribute)
}

fn is_piece(kind: SyntaxKind) -> bool {
    matches!(kind, SyntaxKind::InterpolationStart | SyntaxKind::InterpolationMiddle | SyntaxKind::InterpolationEnd)
}

fn in_attribute(source: &Source<'_>, token: &SyntaxToken, offset: TextSize) -> Option<Context> {
    let start =
        [Some(token.clone()), token.prev_token()].into_iter().flatten().find(|one| one.text().starts_with('@'))?;
    let typed = slice(source.text(), TextRange::new(start.text_range().start(), offset)).strip_prefix('@')?;
    let is_name_char = |char: char| char.is_alphanumeric() || char == '_';
    let name = typed.split_once('(').map(|parts| parts.0.to_owned());
    if typed.contains([')', '\n']) || name.is_none() && !typed.chars().all(is_name_char) {
        return None;
    }
    let after = source.text().get(offset.into()..)?;
    let (before, rest) = (typed.trim_end_matches(is_name_char), after.trim_start_matches(is_name_char));
    let range = TextRange::new(
        offset - (TextSize::of(typed) - TextSize::of(before)),
        offset + (TextSize::of(after) - TextSize::of(rest)),
    );
    let mut earlier =
        source.root().children().take_while(|node| node.text_range().start() < start.text_range().start());
    let is_in_header = earlier.all(|node| node.kind() == SyntaxKind::Attribute);
    let position = Position::Attribute(Attribute { name, is_in_header, has_parentheses: rest.starts_with('(') });
    Some(Context { range, position, node: token.parent()?, is_quoted: false })
}

fn in_string(source: &Source<'_>, string: &SyntaxToken, offset: TextSize) -> Option<Context> {
    let (text, range) = (string.text(), string.text_range());
    let is_past = offset == range.end() && text.len() > 1 && text.ends_with('"');
    if is_past || !text.starts_with('"') || text.starts_with("\"\"\"") {
        return None;
    }
    // A string that is not yet closed runs to the end of its line, over what may follow it.
    let is_closed = text.len() > 1 && text.ends_with('"');
    let range = if is_closed { range } else { TextRange::new(range.start(), offset) };
    Some(Context { range, position: of_word(source, string)?, node: string.parent()?, is_quoted: true })
}

fn of_word(source: &Source<'_>, word: &SyntaxToken) -> Option<Position> {
    let (parent, outer) = word.parent().and_then(|parent| Some((parent.clone(), parent.parent()?)))?;
    let before = source.solid_token_from(source.tokens_at(word.text_range().start()).next().filter(|it| it != word));
    if let Some(position) = before.as_ref().and_then(beside) {
        return Some(position);
    }
    Some(match (parent.kind(), outer.kind()) {
        (SyntaxKind::PackageClause, _) if word.text() != "package" => Position::PackageName,
        (SyntaxKind::ImportSpec, _) if word.kind() == SyntaxKind::String => Position::ImportPath,
        (SyntaxKind::SelectorExpr, _) => Position::Selector(ast::SelectorExpr::cast(parent)?.operand()?),
        (SyntaxKind::Label, _) => {
            let holder = outer.parent().filter(|holder| holder.kind() != SyntaxKind::Field).unwrap_or(outer);
            Position::Label { literal: literal_site(source, &holder), label: source.site(parent.text_range()) }
        }
        (SyntaxKind::NameRef | SyntaxKind::Literal, SyntaxKind::Embedding) => {
            Position::Declaration(literal_site(source, &outer.parent()?))
        }
        (SyntaxKind::NameRef | SyntaxKind::Literal, kind) => {
            Position::Value { site: source.site(parent.text_range()), may_be_label: kind == SyntaxKind::Field }
        }
        (SyntaxKind::Error, _) => Position::Value { site: None, may_be_label: false },
        _ => return None,
    })
}

/// Where no word has begun, the token before the cursor decides.
fn in_gap(source: &Source<'_>, left: Option<SyntaxToken>, offset: TextSize) -> Option<Context> {
    let context = |position, node| Some(Context { range: TextRange::empty(offset), position, node, is_quoted: false });
    let Some(before) = source.solid_token_from(left) else {
        return context(Position::Declaration(Some(source.root_site())), source.root().clone());
    };
    let parent = before.parent().filter(|_| before.text_range().end() <= offset)?;
    let value = |site| Position::Value { site, may_be_label: before.kind() == SyntaxKind::Colon };
    let is_on_new_line = slice(source.text(), TextRange::new(before.text_range().end(), offset)).contains('\n');
    if let Some(position) = beside(&before) {
        return context(position, parent);
    }
    match (before.kind(), parent.kind()) {
        _ if !is_on_new_line && begins_package_clause(source, &before) => context(Position::PackageName, parent),
        (SyntaxKind::Dot, _) if !is_on_new_line => {
            context(Position::Selector(ast::SelectorExpr::cast(parent.clone())?.operand()?), parent)
        }
        (SyntaxKind::Colon, SyntaxKind::Field) => {
            let label = ast::Field::cast(parent.clone())?.label()?;
            context(value(source.site(label.range())), parent.last_child()?)
        }
        (SyntaxKind::LBrace | SyntaxKind::LBracket | SyntaxKind::Comma, _) => in_holder(source, &before, offset),
        (SyntaxKind::ImportKw, _) => context(Position::ImportPath, parent),
        (kind, _) if expects_operand(kind) => context(value(None), parent),
        _ if is_on_new_line => in_holder(source, &before, offset),
        _ => None,
    }
}

fn expects_operand(kind: SyntaxKind) -> bool {
    use SyntaxKind::*;
    kind.precedence().is_some()
        || matches!(kind, LParen | Eq | Bang | InKw | IfKw | InterpolationStart | InterpolationMiddle)
}

/// At the start of a declaration or an element, in the innermost brackets that are still open after a token.
fn in_holder(source: &Source<'_>, before: &SyntaxToken, offset: TextSize) -> Option<Context> {
    use SyntaxKind::*;
    let is_open = |node: &SyntaxNode| {
        let is_closed = node
            .last_child_or_token()
            .is_some_and(|last| matches!(last.kind(), RBrace | RBracket | RParen) && last.text_range().end() <= offset);
        matches!(node.kind(), StructLit | FieldArgs | ListLit | ArgList | IndexExpr | ImportDecl) && !is_closed
    };
    let is_group = |node: &SyntaxNode| {
        node.kind() != ImportDecl || node.children_with_tokens().any(|child| child.kind() == LParen)
    };
    let node =
        before.parent_ancestors().find(|node| is_open(node) && is_group(node)).unwrap_or_else(|| source.root().clone());
    let position = match node.kind() {
        ImportDecl => Position::ImportPath,
        ListLit => Position::Value { site: source.site(node.text_range()), may_be_label: false },
        ArgList | IndexExpr => Position::Value { site: None, may_be_label: false },
        _ => Position::Declaration(literal_site(source, &node)),
    };
    Some(Context { range: TextRange::empty(offset), position, node, is_quoted: false })
}

fn literal_site(source: &Source<'_>, holder: &SyntaxNode) -> Option<Site> {
    match holder.kind() {
        SyntaxKind::SourceFile => Some(source.root_site()),
        _ => source.site(holder.text_range()),
    }
}
