//! Turns remedies into edits of the text.

mod calls;
mod structs;

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxNode, TextRange, TextSize};

use super::assemble::locate;
use super::finding::{NewField, Remedy};

use crate::db::{Db, File, is_built_in};
use crate::diagnostics::{Edit, Fix};
use crate::eval::shorten;
use crate::ir::Site;
use crate::layout::slice;
use crate::load::{self, Instance};
use crate::source;

/// A range of one file, and its new text.
type Change = (TextRange, String);

/// The first remedy that can be applied is the preferred one.
pub(super) fn realize(db: &dyn Db, instance: Instance, remedies: &[Remedy]) -> Vec<Fix> {
    let fixes = remedies.iter().filter_map(|remedy| fix(db, instance, remedy)).enumerate();
    fixes.map(|(index, fix)| Fix { preferred: index == 0, ..fix }).collect()
}

fn fix(db: &dyn Db, instance: Instance, remedy: &Remedy) -> Option<Fix> {
    let (file, range) = locate(db, instance, subject(remedy)).filter(|place| is_editable(db, instance, place.0))?;
    let text = file.text(db);
    let (title, changes) = match (remedy, load::is_source(db, instance, file)) {
        (Remedy::Replace { text: new, .. }, is_source) => {
            let format = source::data_format(file.path(db));
            let spelt = if is_source {
                new.clone()
            } else {
                source::respell(format.filter(|_| !range.is_empty())?, slice(text, range), new)?
            };
            (format!("Change to `{}`", shorten(&spelt, 60)), vec![(range, spelt)])
        }
        (_, true) => rewrite(remedy, text, &source::parsed(db, file).syntax(), range)?,
        (_, false) => return None,
    };
    let placeholder = placeholder(remedy, &changes);
    let edits = changes.into_iter().map(|(range, text)| Edit { file, range, text }).collect();
    Some(Fix { title, preferred: false, edits, placeholder })
}

/// Where the first value that is still to be written will stand. The changes are in order.
fn placeholder(remedy: &Remedy, changes: &[Change]) -> Option<TextRange> {
    let Remedy::AddFields { fields, .. } = remedy else { return None };
    let field = fields.iter().find(|field| field.is_placeholder)?;
    let (member, mut added, mut removed) = (declaration(field), TextSize::default(), TextSize::default());
    for (range, text) in changes {
        if let Some((before, _)) = text.split_once(&member) {
            let end = (range.start() + added + TextSize::of(before) + TextSize::of(&member)).checked_sub(removed)?;
            return Some(match field.value.as_str() {
                "{}" | "[]" => TextRange::empty(end - TextSize::from(1)),
                value => TextRange::new(end - TextSize::of(value), end),
            });
        }
        (added, removed) = (added + TextSize::of(text), removed + range.len());
    }
    None
}

fn declaration(field: &NewField) -> String {
    format!("{}: {}", field.label, field.value)
}

fn subject(remedy: &Remedy) -> Site {
    match *remedy {
        Remedy::Replace { site, .. } | Remedy::RemoveField(site) | Remedy::OpenEmbedding(site) => site,
        Remedy::NameOuter(site) | Remedy::UnifyInstead(site) | Remedy::AddArgument { call: site, .. } => site,
        Remedy::AddFields { literal, .. } | Remedy::Declare { literal, .. } | Remedy::Open { literal, .. } => literal,
    }
}

/// What is vendored, downloaded or built in is not the user's to change.
pub(super) fn is_editable(db: &dyn Db, instance: Instance, file: File) -> bool {
    let path = file.path(db);
    let is_vendored = instance.main_module(db).as_ref().is_some_and(|root| path.starts_with(root.join("cue.mod")));
    !is_built_in(path) && !is_vendored && db.module_cache().is_none_or(|cache| !path.starts_with(cache))
}

fn rewrite(remedy: &Remedy, text: &str, root: &SyntaxNode, range: TextRange) -> Option<(String, Vec<Change>)> {
    let shown = shorten(slice(text, range), 60);
    let call = || covering(root, range).find_map(ast::CallExpr::cast);
    let field = || covering(root, range).find_map(ast::Field::cast);
    let append = |members: &[String]| crate::layout::append(text, &structs::literal(root, range)?, members);
    Some(match remedy {
        Remedy::Replace { .. } => return None,
        Remedy::AddArgument { label, value, .. } => calls::add_argument(&call()?, label.as_deref(), value)?,
        Remedy::UnifyInstead(_) => calls::unify_instead(text, &call()?)?,
        Remedy::RemoveField(_) => (format!("Remove the field `{shown}`"), vec![structs::remove(text, &field()?)]),
        Remedy::AddFields { fields, .. } => {
            let title = match fields.as_slice() {
                [only] => format!("Add the field `{}`", shorten(&only.label, 60)),
                all => format!("Add all {} required fields", all.len()),
            };
            (title, append(&Vec::from_iter(fields.iter().map(declaration)))?)
        }
        Remedy::Declare { schema, label, value, .. } => {
            (format!("Declare `{}` in {schema}", shorten(label, 60)), append(&[format!("{label}?: {value}")])?)
        }
        Remedy::Open { schema, .. } => (format!("Open {schema} with `...`"), append(&["...".to_owned()])?),
        Remedy::OpenEmbedding(_) => {
            (format!("Embed it as `{shown}...`"), vec![(TextRange::empty(range.end()), "...".to_owned())])
        }
        Remedy::NameOuter(_) => {
            (format!("Refer to the outer `{shown}` through a `let`"), structs::name_outer(text, &field()?, range)?)
        }
    })
}

/// The nodes around a range, from the innermost.
fn covering(root: &SyntaxNode, range: TextRange) -> impl Iterator<Item = SyntaxNode> + use<> {
    let inner = root.text_range().contains_range(range).then(|| root.covering_element(range));
    inner.into_iter().flat_map(|element| element.ancestors())
}
