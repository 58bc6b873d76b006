//! Extracting a definition from a struct, or from several that are alike.

use cue_semantics::diagnostics::Edit;
use cue_semantics::layout::declaration_lines;
use cue_syntax::ast::{self, AstNode, FieldValue};
use cue_syntax::{SyntaxKind, SyntaxNode, TextRange};

use super::refactoring::{
    Kind, Promise, Refactoring, around, fresh_name, insert_before, means_the_same_at, nearest_word, references,
    reindented,
};
use crate::ide::source::{Source, tokens};

pub(super) fn extract(source: &Source<'_>, selection: TextRange) -> Vec<Refactoring> {
    let selected = selected_structs(source, selection);
    if selected.len() > 1 {
        return Vec::from_iter(from_several(source, &selected));
    }
    let Some(literal) = struct_at(source, selection) else { return Vec::new() };
    let siblings = holder(&literal).and_then(|own| own.parent()).into_iter().flat_map(|outer| outer.children());
    let alike = siblings.filter_map(|sibling| plain_value(&sibling)).filter(|other| are_alike(&literal, other));
    from_one(source, &literal).into_iter().chain(from_several(source, &Vec::from_iter(alike))).collect()
}

/// The struct of the field whose label is at the cursor, or else the innermost around it.
fn struct_at(source: &Source<'_>, selection: TextRange) -> Option<ast::StructLit> {
    let is_value = |literal: &ast::StructLit| {
        let outer = literal.syntax().parent().map(|outer| outer.kind());
        matches!(outer, Some(SyntaxKind::Field | SyntaxKind::ListLit | SyntaxKind::BinaryExpr | SyntaxKind::Ellipsis))
    };
    around(source, selection).find_map(|node| plain_value(&node)).filter(is_value)
}

/// The struct that a field or an element is.
fn plain_value(node: &SyntaxNode) -> Option<ast::StructLit> {
    match ast::Field::cast(node.clone()).map(|field| field.value()) {
        Some(Some(FieldValue::Expr(ast::Expr::Struct(literal)))) => Some(literal),
        Some(_) => None,
        None => ast::StructLit::cast(node.clone()),
    }
}

/// The field or element that the struct is.
fn holder(literal: &ast::StructLit) -> Option<SyntaxNode> {
    let outer = literal.syntax().parent()?;
    match outer.kind() {
        SyntaxKind::Field => Some(outer),
        SyntaxKind::ListLit => Some(literal.syntax().clone()),
        _ => None,
    }
}

/// In a selection of several fields or elements. `a: b: {...}` counts with its last struct.
fn selected_structs(source: &Source<'_>, selection: TextRange) -> Vec<ast::StructLit> {
    let siblings = around(source, selection).take(1).flat_map(|outer| outer.children());
    let last_of_chain = |node| {
        std::iter::successors(Some(node), |field: &SyntaxNode| {
            field.children().find(|inner| field.kind() == SyntaxKind::Field && inner.kind() == SyntaxKind::Field)
        })
    };
    let inside = siblings.filter(|node| selection.contains_range(node.text_range()));
    let found = inside.filter_map(|node| plain_value(&last_of_chain(node).last()?));
    found.filter(|literal| holder(literal).is_some()).collect()
}

/// Its regular fields by name, if it has nothing else.
fn fields(literal: &ast::StructLit) -> Option<Vec<(String, ast::Field)>> {
    let named = |decl| match decl {
        ast::Decl::Field(field) if field.marker().is_none() => Some((field.label()?.name()?, field)),
        _ => None,
    };
    literal.decls().map(named).collect()
}

/// More than half the labels of each are those of the other too.
fn are_alike(own: &ast::StructLit, other: &ast::StructLit) -> bool {
    let Some((own, other)) = fields(own).zip(fields(other)) else { return false };
    let shared = own.iter().filter(|field| other.iter().any(|it| it.0 == field.0)).count();
    2 * shared > own.len().max(other.len())
}

/// The declaration at the top of the file that holds a node.
fn top_of(node: &SyntaxNode) -> Option<SyntaxNode> {
    node.ancestors().find(|outer| outer.parent().is_some_and(|root| root.kind() == SyntaxKind::SourceFile))
}

fn from_one(source: &Source<'_>, literal: &ast::StructLit) -> Option<Refactoring> {
    let (node, top) = (literal.syntax(), top_of(literal.syntax())?);
    let label = holder(literal).and_then(ast::Field::cast).and_then(|field| field.label()?.name());
    let is_definition = label.is_some_and(|label| label.contains('#'));
    if is_definition || literal.decls().next().is_none() || !means_the_same_at(source, node, source.root()) {
        return None;
    }
    let name = fresh_name(source, &format!("#{}", nearest_word(node).unwrap_or_else(|| "Item".into())));
    let closed = reindented(source, node, "");
    // Others may add fields to it, which a definition would refuse.
    let open = closed.strip_suffix('}').map(|body| match body.ends_with('\n') {
        true => format!("{body}\t...{}}}", source.line_break()),
        false => format!("{}, ...}}", body.trim_end_matches([' ', ','])),
    });
    let attempt = |body: String| {
        vec![insert_before(source, &top, &format!("{name}: {body}"), true), source.edit(node.text_range(), &name)]
    };
    Some(Refactoring {
        title: format!("Extract the definition `{name}`"),
        kind: Kind::Extract,
        promise: Promise::SameData,
        attempts: [closed].into_iter().chain(open).map(attempt).collect(),
    })
}

/// A field that all have alike moves into the definition. Any other leaves its type there.
fn from_several(source: &Source<'_>, literals: &[ast::StructLit]) -> Option<Refactoring> {
    let all: Vec<Vec<(String, ast::Field)>> = literals.iter().map(fields).collect::<Option<_>>()?;
    let first = literals.first().filter(|_| literals.len() > 1)?.syntax();
    let word = holder(literals.first()?)?.parent().and_then(|outer| nearest_word(&outer));
    let name = fresh_name(source, &format!("#{}", word.map_or_else(|| "Item".into(), singular)));
    let (mut labels, mut lines, mut removals) = (Vec::new(), Vec::new(), Vec::new());
    for (label, _) in all.iter().flatten() {
        if labels.contains(&label) {
            continue;
        }
        labels.push(label);
        let same = Vec::from_iter(all.iter().flatten().filter(|it| it.0 == *label).map(|it| &it.1));
        let (sample, is_everywhere) = (same.first()?, all.iter().all(|fields| fields.iter().any(|it| it.0 == *label)));
        if is_everywhere && same.iter().all(|field| can_move(source, field, label) && words(field) == words(sample)) {
            lines.push(reindented(source, sample.syntax(), "\t"));
            removals.extend(same.iter().map(|field| field.range()));
        } else {
            let mut types = Vec::from_iter(same.iter().map(|field| type_of(field)));
            types.dedup();
            let shared = if let [only] = types.as_slice() { only } else { "_" };
            lines.push(format!("{}{}: {shared}", sample.label()?.syntax(), if is_everywhere { "" } else { "?" }));
        }
    }
    let top = top_of(first)?;
    let attempt = |tail: Option<&str>| {
        let line = |text: &str| format!("\t{text}{}", source.line_break());
        let body = String::from_iter(lines.iter().map(String::as_str).chain(tail).map(line));
        let definition = insert_before(source, &top, &format!("{name}: {{{}{body}}}", source.line_break()), true);
        let uses = literals.iter().map(|it| source.edit(TextRange::empty(it.range().start()), format!("{name} & ")));
        let removal = |&range: &TextRange| source.edit(declaration_lines(source.text(), range), "");
        [definition].into_iter().chain(uses).chain(removals.iter().map(removal)).collect::<Vec<Edit>>()
    };
    Some(Refactoring {
        title: format!("Extract the definition `{name}` from {} structs", literals.len()),
        kind: Kind::Extract,
        promise: Promise::SameData,
        attempts: vec![attempt(None), attempt(Some("..."))],
    })
}

fn singular(word: String) -> String {
    match (word.strip_suffix("ies"), word.strip_suffix('s')) {
        (Some(stem), _) if !stem.is_empty() => format!("{stem}y"),
        (_, Some(stem)) if !stem.is_empty() && !stem.ends_with(['s', 'u']) => stem.to_owned(),
        _ => word,
    }
}

fn words(field: &ast::Field) -> Vec<String> {
    tokens(field.syntax()).filter(|token| !token.kind().is_trivia()).map(|token| token.text().to_owned()).collect()
}

/// It has no comment to lose, needs nothing of its struct, and its siblings do not need its name.
fn can_move(source: &Source<'_>, field: &ast::Field, label: &str) -> bool {
    let rest_of_line = source.text().get(field.range().end().into()..).and_then(|rest| rest.lines().next());
    let has_comment = field.doc_comment().is_some()
        || rest_of_line.is_some_and(|rest| rest.contains("//"))
        || tokens(field.syntax()).any(|token| token.kind() == SyntaxKind::Comment);
    let is_named = field.prefix_alias().is_some()
        || field.postfix_alias().is_some()
        || field.syntax().parent().is_some_and(|scope| references(&scope).any(|name| name.text() == label));
    !has_comment && !is_named && means_the_same_at(source, field.syntax(), source.root())
}

fn type_of(field: &ast::Field) -> &'static str {
    let value = match field.value() {
        Some(FieldValue::Expr(value)) => value,
        _ => return "{...}",
    };
    let first = value.syntax().first_token();
    match (&value, first.as_ref().map_or("", |token| token.text())) {
        (ast::Expr::Struct(_), _) => "{...}",
        (ast::Expr::List(_), _) => "[...]",
        (ast::Expr::Literal(_), "true" | "false") => "bool",
        (ast::Expr::Literal(_), text) if text.bytes().all(|byte| byte.is_ascii_digit()) => "int",
        (ast::Expr::Literal(_), text) if text.starts_with(|char: char| char.is_ascii_digit()) => "number",
        (ast::Expr::Literal(_) | ast::Expr::Interpolation(_), text) if text.trim_matches('#').starts_with('"') => {
            "string"
        }
        _ => "_",
    }
}
