//! JSON, YAML and TOML as IR, with sites in the data file.

use std::sync::Arc;

use crate::layout::text_range;
use cue_library::document::{self, Format, Node, Value};
use cue_library::{Data, ErrorKind, Kinds};
use cue_syntax::TextRange;
use rustc_hash::FxHashMap;

use super::positions::Recorder;
use super::{Lowered, root_site};
use crate::db::{Db, File};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Arm, Decl, DeclKind, Element, Expr, ExprKind, Field, ListLit, Name, Presence, Site, StructLit, mix};
use crate::source::{data_format, format_named};

/// The site of the label under which a glob embeds a file.
pub(crate) fn label_site(root: Site) -> Site {
    root.child(u64::MAX)
}

#[salsa::tracked]
pub(crate) fn documents(db: &dyn Db, file: File, format: Format) -> Result<Vec<Expr>, Box<Diagnostic>> {
    lower_documents(db, file, format, &mut Recorder::default())
}

fn lower_documents(
    db: &dyn Db,
    file: File,
    format: Format,
    recorder: &mut Recorder,
) -> Result<Vec<Expr>, Box<Diagnostic>> {
    if super::is_too_large(db, file) {
        return Err(crate::source::too_large(file).into());
    }
    let read = || document::read(format, file.text(db));
    let nodes = cue_library::interruptible(&|| db.unwind_if_revision_cancelled(), read).map_err(|error| {
        let code = if error.kind == ErrorKind::Limit { Code::Limit } else { Code::Syntax };
        let slip = slip(format, file.text(db), error.range.start).filter(|_| code == Code::Syntax);
        Diagnostic::new(file, text_range(&error.range), code, slip.map_or(error.message, str::to_owned))
    })?;
    Ok(lower_nodes(&nodes, root_site(db, file), recorder))
}

/// The everyday mistake that a parser stumbled over at this offset, in words that name it.
fn slip(format: Format, text: &str, offset: usize) -> Option<&'static str> {
    let (before, rest) = text.split_at_checked(offset)?;
    let own_start = before.rfind('\n').map_or(0, |end| end + 1);
    let line = text.get(own_start..)?.lines().next().unwrap_or_default();
    let previous = before.get(..own_start)?.lines().next_back().unwrap_or_default();
    let is_json = matches!(format, Format::Json | Format::JsonLines);
    let ends_list = |text: &str| text.trim_start().starts_with(['}', ']']);
    Some(match format {
        _ if is_json && (rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#')) => {
            "JSON allows no comment"
        }
        _ if is_json
            && (before.trim_end().ends_with(',') && ends_list(rest)
                || rest.strip_prefix(',').is_some_and(ends_list)) =>
        {
            "JSON allows no comma after the last item"
        }
        Format::Yaml if line.trim_start_matches(' ').starts_with('\t') => {
            "YAML is indented with spaces, and this line has a tab"
        }
        _ if line.contains('\u{a0}') => "this line has a no-break space, which looks like a plain one but is not",
        Format::Yaml if previous.contains(":\u{a0}") => "the line above has a no-break space after its colon",
        _ => return None,
    })
}

/// The documents of a text that stands in for a file's own.
pub(crate) fn lower_text(text: &str, format: Format, root: Site) -> Option<Vec<Expr>> {
    Some(lower_nodes(&document::read(format, text).ok()?, root, &mut Recorder::default()))
}

fn lower_nodes(nodes: &[Node], root: Site, recorder: &mut Recorder) -> Vec<Expr> {
    nodes.iter().zip(0..).map(|(node, index)| lower_node(node, root.child(index), recorder)).collect()
}

pub(super) fn lower_file(db: &dyn Db, file: File, format: Format) -> Lowered {
    let outcome = documents(db, file, format);
    let embed = |document: &Expr| Decl { after_fields: 0, kind: DeclKind::Embedding(document.clone()) };
    let mut literal = StructLit::new(Vec::new(), outcome.iter().flatten().map(embed).collect(), Vec::new());
    literal.is_broken = outcome.is_err();
    let kind = match outcome.as_deref() {
        Ok([Expr { kind: only @ ExprKind::Struct(_), .. }]) => only.clone(),
        Ok([]) if format == Format::Yaml && !super::is_unreadable(db, file) => nothing(root_site(db, file)),
        _ => ExprKind::Struct(Arc::new(literal)),
    };
    let error = outcome.as_ref().err().filter(|_| !super::is_unreadable(db, file));
    Lowered {
        ir: Expr { site: root_site(db, file), kind },
        diagnostics: Vec::from_iter(error.map(|error| (**error).clone())),
        exported_names: Vec::new(),
        free_names: Default::default(),
        imports: Vec::new(),
        injections: Vec::new(),
        ranges: Recorder::default(),
    }
}

/// What a YAML file without a document means: `*null | _`.
fn nothing(site: Site) -> ExprKind {
    let arm = |is_default, kind| Arm { is_default, value: Expr { site, kind } };
    ExprKind::Disjunction([arm(true, ExprKind::Null), arm(false, ExprKind::Type(Kinds::ANY))].into())
}

pub(super) fn record(db: &dyn Db, file: File) -> Recorder {
    let mut recorder = Recorder::active();
    let root = recorder.record(root_site(db, file), TextRange::default);
    recorder.record(label_site(root), TextRange::default);
    // An `@embed` may have named another format than the extension does. Sites do not depend on the format.
    let mut formats =
        data_format(file.path(db)).into_iter().chain(["json", "toml", "yaml"].into_iter().filter_map(format_named));
    formats.find(|&format| lower_documents(db, file, format, &mut recorder).is_ok());
    recorder
}

fn lower_node(node: &Node, site: Site, recorder: &mut Recorder) -> Expr {
    recorder.record(site, || text_range(&node.range));
    let kind = match &node.value {
        Value::Scalar(Data::Null) => ExprKind::Null,
        Value::Scalar(Data::Bool(value)) => ExprKind::Bool(*value),
        Value::Scalar(Data::Number(number)) => ExprKind::Number(Arc::new(number.clone())),
        Value::Scalar(Data::String(text) | Data::Block(text)) => ExprKind::String(text.clone()),
        Value::Scalar(Data::Bytes(bytes)) => ExprKind::Bytes(bytes.clone()),
        Value::Scalar(Data::List(_) | Data::Struct(_)) => ExprKind::Broken,
        Value::List(items) => {
            let element = |(item, index)| Element::Value(lower_node(item, site.child(index), recorder));
            ExprKind::List(Arc::new(ListLit {
                elements: items.iter().zip(0..).map(element).collect(),
                tail: None,
                is_extensible: false,
            }))
        }
        Value::Map(entries) => {
            let mut occurrences = FxHashMap::default();
            let field = |entry: &document::Entry| {
                let name = Name::regular(entry.key.clone());
                let occurrence = *occurrences.entry(name.key()).and_modify(|count| *count += 1).or_insert(0);
                let site = recorder.record(site.child(mix(name.key(), occurrence)), || text_range(&entry.key_range));
                let value = lower_node(&entry.value, site.child(0), recorder);
                // A key with nothing after it has no other text to mark.
                if entry.value.range.is_empty() {
                    recorder.record(value.site, || text_range(&entry.key_range));
                }
                Field { site, name, presence: Presence::Regular, value }
            };
            ExprKind::Struct(Arc::new(StructLit::new(entries.iter().map(field).collect(), Vec::new(), Vec::new())))
        }
    };
    Expr { site, kind }
}

#[cfg(test)]
mod tests {
    use crate::db::Database;

    #[test]
    fn everyday_slips_are_named() {
        let cases = [
            ("d.yaml", "a:\n\tb: 1\n", "tab"),
            ("d.yaml", "a:\u{a0}x\nb: 1\n", "no-break space"),
            ("d.toml", "a =\u{a0}1\n", "no-break space"),
            ("d.json", "{\"a\": 1,}", "comma"),
            ("d.json", "// x\n{}", "comment"),
        ];
        for (name, text, word) in cases {
            let db = Database::from_fixture(&format!("-- {name} --\n{text}"));
            let file = db.fixture_file(name);
            let format = crate::source::data_format(file.path(&db)).unwrap();
            let message = &super::documents(&db, file, format).as_ref().unwrap_err().message;
            assert!(message.contains(word), "{message}");
        }
    }
}
