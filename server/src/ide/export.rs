//! The data of a package or field, for a preview beside the source.

use cue_library::{Data, json, yaml};
use cue_semantics::db::Status;
use cue_semantics::diagnostics::Diagnostic;
use cue_semantics::inspect;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, TextSize, literal};

use super::lines::place_name;
use super::source::Source;

const MOST_REASONS: usize = 20;

#[derive(Clone, Copy, Default, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Json,
    Yaml,
}

impl Format {
    pub fn write(self, documents: &[Data]) -> String {
        match self {
            Format::Json => documents.iter().map(json::export).collect(),
            Format::Yaml => documents.iter().map(yaml::export).collect::<Vec<_>>().join("---\n"),
        }
    }
}

/// What a preview shows. A client that sends back what it was told keeps its field through edits.
pub struct Subject {
    /// As `explain` takes it. A field below a pattern, a call or a computed label has none.
    pub path: Option<String>,
    /// A place in the field. Beside a path it counts only if it is the field's colon, which a rename leaves alone and
    /// a cut takes along.
    pub offset: Option<TextSize>,
}

pub enum Content {
    Text(String),
    /// One reason a line.
    Reasons(String),
    Gone,
}

/// The subject as it now is, and its data. Outside any field, the subject is the package.
pub fn preview(source: &Source<'_>, subject: Subject, format: Format) -> (Subject, Content) {
    let (db, instance) = (source.db, source.instance);
    source.load();
    let field = find_field(source, &subject);
    let label = field.as_ref().and_then(|field| source.site(field.label()?.range()));
    let outcome = match (label.and_then(|label| inspect::export_site(db, instance, label)), subject.path.as_deref()) {
        _ if *source.file.status(db) == Status::Missing => None,
        (Some(outcome), _) => Some(outcome),
        (None, Some(path)) => inspect::parse_path(path).and_then(|path| inspect::export_path(db, instance, &path)),
        (None, None) => Some(inspect::export(db, instance, None)),
    };
    let reason = |found: &Diagnostic| format!("{}: {}", place_name(db, (found.file, found.range)), found.message);
    let content = match outcome {
        None => Content::Gone,
        Some(Ok(data)) => Content::Text(format.write(&[data])),
        Some(Err(found)) if found.is_empty() => Content::Reasons("this value is not concrete".into()),
        Some(Err(found)) => Content::Reasons(Vec::from_iter(found.iter().take(MOST_REASONS).map(reason)).join("\n")),
    };
    let now = field.map(|field| Subject { path: path_of(&field), offset: colon_of(&field) });
    (now.unwrap_or(Subject { offset: None, ..subject }), content)
}

fn colon_of(field: &ast::Field) -> Option<TextSize> {
    Some(field.colon()?.text_range().start())
}

fn find_field(source: &Source<'_>, subject: &Subject) -> Option<ast::Field> {
    let around = subject.offset.and_then(|offset| {
        let token = source.tokens_at(offset).max_by_key(|token| !token.kind().is_trivia())?;
        token.parent_ancestors().find_map(ast::Field::cast)
    });
    let Some(path) = &subject.path else { return around };
    let mut fields = source.root().descendants().filter_map(ast::Field::cast);
    let may_end =
        |field: &ast::Field| field.label().and_then(|label| step(&label)).is_some_and(|it| path.ends_with(&it));
    let by_path = || fields.find(|field| may_end(field) && path_of(field).as_ref() == Some(path));
    around.filter(|field| colon_of(field) == subject.offset).or_else(by_path)
}

fn step(label: &ast::Label) -> Option<String> {
    match label.kind()? {
        ast::LabelKind::Ident(name) => Some(name.text().to_owned()),
        _ => label.name().map(|name| literal::quote_label(&name)),
    }
}

fn path_of(field: &ast::Field) -> Option<String> {
    use SyntaxKind::*;
    let mut steps = Vec::new();
    for node in field.syntax().ancestors() {
        match ast::Field::cast(node.clone()) {
            Some(outer) => steps.push(step(&outer.label()?)?),
            None if matches!(node.kind(), CallExpr | SelectorExpr | IndexExpr | LetClause | Ellipsis) => return None,
            None => {}
        }
        if node.parent().is_some_and(|outer| outer.kind() == ListLit) {
            let so_far =
                Vec::from_iter(std::iter::successors(Some(node), SyntaxNode::prev_sibling).map(|it| it.kind()));
            steps.push((!so_far.contains(&Comprehension)).then(|| (so_far.len() - 1).to_string())?);
        }
    }
    steps.reverse();
    Some(steps.join("."))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::Fixture;

    /// The path, the text after the new offset, and the content.
    fn shown(text: &str, path: Option<&str>) -> String {
        let fixture = Fixture::new(text);
        let subject = Subject { path: path.map(str::to_owned), offset: text.contains("$0").then_some(fixture.offset) };
        let (now, content) = preview(&fixture.source(), subject, Format::Yaml);
        let content = match content {
            Content::Text(text) | Content::Reasons(text) => text,
            Content::Gone => "gone".into(),
        };
        let rest = now.offset.map_or("-", |offset| &fixture.source().text()[offset.into()..][..3]);
        format!("{} {rest} {}", now.path.unwrap_or_default(), content.trim())
    }

    #[test]
    fn a_field_is_known_by_its_path_and_its_colon() {
        assert_eq!(shown("a: [0, {\"b-c\": $01}]", None), "a.1.\"b-c\" : 1 1");
        assert_eq!(shown("a: 1\n$0\n", None), " - a: 1");
    }

    #[test]
    fn it_is_kept_through_a_rename_and_a_move() {
        assert_eq!(shown("z: new$0: 1\na: b: 2", Some("a.b")), "z.new : 1 1");
        assert_eq!(shown("a: $0c: 1\na: b: 2", Some("a.b")), "a.b : 2 2");
        assert_eq!(shown("-- b.cue --\npackage p\na: b: 3\n-- a.cue --\npackage p", Some("a.b")), "a.b - 3");
    }

    #[test]
    fn no_neighbour_takes_its_place() {
        assert_eq!(shown("a: {\n$0c: 1\n}", Some("a.b")), "a.b - gone");
    }
}
