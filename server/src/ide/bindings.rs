//! Where settings and first-line comments name a schema or a path, for changes that must follow them there.

use cue_semantics::db::{Database, File};
use cue_semantics::inspect::{self, Place, Step};
use cue_semantics::{bound, settings, source};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxToken, TextRange, TextSize, literal};

use super::source::{slice, tokens};

/// Text that is relative to the folder of its file.
pub struct Mention {
    pub range: TextRange,
    /// `INPUT:EXPRESSION`, and otherwise a path that may have wildcards.
    pub is_schema: bool,
}

/// In a settings file, only plain strings count.
pub fn mentions(db: &Database, file: File) -> Vec<Mention> {
    match settings::is_settings_file(file.path(db)) {
        true => tokens(&source::parsed(db, file).syntax()).filter_map(|token| in_settings(&token)).collect(),
        false => Vec::from_iter(bound::comment(db, file).map(|(_, range)| Mention { range, is_schema: true })),
    }
}

fn in_settings(token: &SyntaxToken) -> Option<Mention> {
    let content = literal::plain_content(token.text()).filter(|_| token.kind() == SyntaxKind::String)?;
    let labels = token.parent_ancestors().filter_map(ast::Field::cast).filter_map(|field| field.label()?.name());
    let (labels, is_label) = (Vec::from_iter(labels), token.parent()?.kind() == SyntaxKind::Label);
    let is_schema = match Vec::from_iter(labels.iter().rev().map(String::as_str)).as_slice() {
        ["schemas", _] => !is_label,
        ["exclude" | "concrete"] | ["instances" | "overrides", "files"] if !is_label => false,
        _ => return None,
    };
    let start = token.text_range().start() + TextSize::of('"');
    Some(Mention { range: TextRange::at(start, TextSize::of(content)), is_schema })
}

/// Each name in the schemas that a file mentions which is spelt so, with the labels that declare it.
pub fn references(db: &Database, file: File, spelling: &str) -> Vec<(Place, Vec<Place>)> {
    let mut found = Vec::new();
    for mention in mentions(db, file).iter().filter(|mention| mention.is_schema) {
        let name = slice(file.text(db), mention.range);
        let folder = file.path(db).parent().filter(|_| name.contains(spelling));
        let Some(Ok(schema)) = folder.map(|folder| bound::resolve(db, folder, name)) else { continue };
        let expression = bound::split_name(name).1;
        let start = mention.range.end() - TextSize::of(expression);
        for token in tokens(&cue_syntax::parse(expression).syntax()).filter(|token| token.text() == spelling) {
            let path = token.parent().and_then(ast::Expr::cast).and_then(|reference| path_of(&reference));
            let field = path.and_then(|path| inspect::describe_path(db, schema.instance, &path));
            found.extend(field.map(|field| ((file, token.text_range() + start), field.places)));
        }
    }
    found
}

/// Of a name with selectors.
fn path_of(reference: &ast::Expr) -> Option<Vec<Step>> {
    let is_path = matches!(reference, ast::Expr::Name(_) | ast::Expr::Selector(_));
    inspect::parse_path(&reference.syntax().to_string()).filter(|_| is_path)
}
