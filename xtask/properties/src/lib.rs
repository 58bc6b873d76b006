//! What must hold for any input. Each function panics if its property does not.

use std::path::Path;
use std::sync::Arc;

use cue_library::document::{self, Format, Node, Value};
use cue_library::{Data, json, text, yaml};
use cue_semantics::db::{Database, MemoryFileSystem};
use cue_semantics::diagnostics::Code;
use cue_semantics::{check, inspect, load, settings};
use cue_syntax::ast::{self, AstNode};

/// So that no input holds up a run.
const BUDGET: &str = r#"{"budget": {"steps": 20000, "memory": 16000000, "nesting": 50, "size": 10000}}"#;

/// The tree is lossless, and each error lies in the text.
pub fn parser(text: &str) {
    let parsed = cue_syntax::parse(text);
    assert_eq!(parsed.syntax().to_string(), text);
    assert!(parsed.errors().iter().all(|error| lies_in(text, error.range)));
    cue_syntax::header(text);
}

/// What parses is formatted to text that parses, and no name, literal or comment is lost.
pub fn formatter(text: &str) {
    for layout in cue_syntax::Layout::ALL {
        let Some(formatted) = cue_syntax::format(text, layout) else {
            return assert_ne!(cue_syntax::parse(text).errors(), []);
        };
        assert_eq!(cue_syntax::parse(&formatted).errors(), [], "{formatted}");
        assert_eq!(words(&formatted), words(text), "{formatted}");
    }
}

/// Every range lies in the text, and what is read can be written as JSON and as YAML.
pub fn data_readers(bytes: &[u8]) {
    let Ok(text::Decoded { text, .. }) = text::decode(bytes) else { return };
    for format in [Format::Json, Format::JsonLines, Format::Yaml, Format::Toml] {
        match document::read(format, &text) {
            Err(error) => assert!(text.get(error.range).is_some(), "{format:?}"),
            Ok(nodes) => {
                assert!(nodes.iter().all(|node| has_true_ranges(&text, node)), "{format:?}");
                for data in nodes.iter().filter_map(|node| node.to_data().ok()) {
                    assert_eq!(json::check(&json::export(&data)), Ok(()));
                    yaml::export(&data);
                }
            }
        }
    }
}

/// Every diagnostic and fix lies in the text, and the order of the top-level declarations changes no value.
pub fn evaluator(text: &str) {
    let Some(forwards) = checked_value(text) else { return };
    let source = cue_syntax::parse(text).file();
    let decls: Vec<ast::Decl> = source.decls().filter(|decl| !matches!(decl, ast::Decl::Attribute(_))).collect();
    let header = decls.first().and_then(|first| text.get(..first.range().start().into())).unwrap_or_default();
    let reversed = decls.iter().rev().fold(header.to_owned(), |all, decl| format!("{all}{}\n", decl.syntax()));
    // A loop or a function may turn the order of fields into that of a list or a string.
    if let Some(backwards) = checked_value(&reversed).filter(|_| !text.contains("for") && !text.contains("import")) {
        assert!(is_same(&forwards, &backwards), "{}\n{}", json::compact(&forwards), json::compact(&backwards));
    }
}

fn checked_value(text: &str) -> Option<Data> {
    let system = MemoryFileSystem::default();
    system.write(&Path::new(MemoryFileSystem::ROOT).join("a.cue"), text);
    let mut db = Database::new(Arc::new(system));
    settings::set_from_editor(&mut db, None, Some(BUDGET));
    let instance = load::instance_of(&db, db.fixture_file("a.cue"));
    let mut found = check::diagnostics(&db, instance, &settings::options(&db, instance));
    settings::apply(&db, &mut found);
    for diagnostic in &found {
        assert!(diagnostic.code != Code::Limit || !diagnostic.message.contains("fault in cue-analyzer"));
        assert!(lies_in(diagnostic.file.text(&db), diagnostic.range), "{diagnostic:?}");
        let mut edits = diagnostic.fixes.iter().flat_map(|fix| &fix.edits);
        assert!(edits.all(|edit| lies_in(edit.file.text(&db), edit.range)), "{diagnostic:?}");
    }
    inspect::export(&db, instance, None).ok()
}

fn is_same(left: &Data, right: &Data) -> bool {
    match (left, right) {
        (Data::Number(left), Data::Number(right)) => left.compare(right).is_eq(),
        (Data::List(left), Data::List(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(left, right)| is_same(left, right))
        }
        (Data::Struct(left), Data::Struct(right)) => {
            let has_twin = |(name, value): &(_, Data)| right.iter().any(|it| it.0 == *name && is_same(value, &it.1));
            left.len() == right.len() && left.iter().all(has_twin)
        }
        _ => left == right,
    }
}

fn lies_in(text: &str, range: cue_syntax::TextRange) -> bool {
    text.get(std::ops::Range::<usize>::from(range)).is_some()
}

fn has_true_ranges(text: &str, node: &Node) -> bool {
    text.get(node.range.clone()).is_some()
        && match &node.value {
            Value::Scalar(_) => true,
            Value::List(items) => items.iter().all(|item| has_true_ranges(text, item)),
            Value::Map(entries) => {
                entries.iter().all(|it| text.get(it.key_range.clone()).is_some() && has_true_ranges(text, &it.value))
            }
        }
}

/// The identifiers in order, and how many numbers, strings and comments there are: those may be respelt or moved.
fn words(text: &str) -> (Vec<String>, [usize; 3]) {
    use cue_syntax::SyntaxKind::{Comment, Ident, Number, String};
    let root = cue_syntax::parse(text).syntax();
    let of_kind = |kind| root.descendants_with_tokens().filter(move |element| element.kind() == kind);
    (of_kind(Ident).map(|name| name.to_string()).collect(), [Number, String, Comment].map(|kind| of_kind(kind).count()))
}
