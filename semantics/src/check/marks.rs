//! Finds the text to blame: what the user wrote, rather than the schema that it offends.

use cue_syntax::{TextRange, TextSize};

use super::finding::{Aim, Mark};
use crate::db::{Db, File};
use crate::eval::{Declaration, Label, Origin, Reader, Value, shorten};
use crate::ir::{Builtin, Expr, ExprKind, Name, Site};
use crate::layout::slice;
use crate::load::Instance;
use crate::source::data_format;

/// What the wording of every code needs.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a, 'e> {
    pub db: &'a dyn Db,
    pub eval: &'e Reader<'a>,
    pub instance: Instance,
    /// Nothing is to be suggested.
    pub is_terse: bool,
}

impl<'a, 'e> Scene<'a, 'e> {
    pub fn new(db: &'a dyn Db, eval: &'e Reader<'a>, instance: Instance) -> Self {
        Scene { db, eval, instance, is_terse: false }
    }

    /// Whether the site is in the package that is being checked, or in a data file that it embeds.
    pub fn is_own(self, site: Site) -> bool {
        self.eval.owner(site.file).is_none_or(|owner| owner == self.instance)
    }

    pub fn is_data(self, origin: Origin<'a>) -> bool {
        !origin.is_schema && self.is_own(origin.expr.site)
    }

    pub fn declarations(self, field: Value<'a>) -> Vec<Declaration<'a>> {
        let mut found = Vec::new();
        if let (Some(parent), Label::Name(name)) = (field.parent, field.label) {
            self.eval.declarations(parent, name, |declaration| found.push(declaration));
        }
        found
    }

    /// The label of a field where data declares it, or the start of a list element.
    pub fn data_label(self, field: Value<'a>) -> Option<Mark> {
        if field.is_document() || matches!(field.label, Label::Index(_)) {
            let element = field.conjuncts.iter().find(|conjunct| self.is_data(conjunct.origin()))?.expr;
            return Some(Mark {
                is_opening: element.weight() > 1 || matches!(element.kind, ExprKind::Struct(_)),
                ..Mark::exact(element.site)
            });
        }
        let declarations = self.declarations(field);
        let data = declarations
            .iter()
            .filter(|declaration| !declaration.value.context.is_schema && self.is_own(declaration.site));
        // One that stands at this very path comes before one that a reference brought.
        data.min_by_key(|declaration| declaration.value.context.via.is_some())
            .map(|declaration| Mark::exact(declaration.site))
    }

    /// The nearest data at or above a vertex, for a fault whose own text is not the user's to change.
    pub fn nearby(self, vertex: Value<'a>, otherwise: Site) -> Mark {
        let mark = vertex.lineage().find_map(|outer| self.data_label(outer)).unwrap_or(Mark::exact(otherwise));
        Mark { aim: Aim::Nearby, ..mark }
    }

    /// The text at `origin` if it is data, or else the data nearest to the vertex.
    pub fn blame(self, vertex: Value<'a>, origin: Origin<'a>) -> Mark {
        if self.is_data(origin) { Mark::exact(origin.expr.site) } else { self.nearby(vertex, origin.expr.site) }
    }
}

/// A reference as it is written, so far as the IR tells.
pub(crate) fn reference_text(expr: &Expr) -> Option<String> {
    Some(match &expr.kind {
        ExprKind::Field { name, .. } | ExprKind::Import { name, .. } => shorten(&name.to_string(), 60),
        ExprKind::Select(select) => match reference_text(&select.operand) {
            Some(operand) => shorten(&format!("{operand}.{}", select.name), 120),
            None => shorten(&select.name.to_string(), 60),
        },
        ExprKind::Builtin(Builtin::Library(member)) => {
            format!("{}.{}", member.package.rsplit('/').next()?, member.member.name)
        }
        ExprKind::Index(pair) => format!("{}[…]", reference_text(&pair.0)?),
        ExprKind::Open(inner) | ExprKind::Attempt(inner) => reference_text(inner)?,
        ExprKind::Unify(operands) => operands.iter().find_map(reference_text)?,
        ExprKind::Call(call) if call.callee.kind == ExprKind::Builtin(Builtin::Close) => {
            reference_text(call.args.first()?)?
        }
        _ => return None,
    })
}

/// A regular field's name as a label in CUE.
pub(super) fn source_label(name: &Name) -> String {
    cue_syntax::literal::quote_label(name.text())
}

/// A vertex's label for use in a sentence.
pub(super) fn subject(vertex: Value<'_>) -> String {
    match (vertex.label, vertex.parent.map(|parent| parent.label)) {
        (Label::Name(name), _) => format!("`{}`", shorten(&name.to_string(), 60)),
        (Label::Index(index), Some(Label::Name(name))) => format!("`{}[{index}]`", shorten(&name.to_string(), 60)),
        (Label::Index(index), _) => format!("element {index}"),
        (Label::Package, Some(_)) => "the document".to_owned(),
        (Label::Package, _) => "the package".to_owned(),
        (Label::Inline, _) => "this value".to_owned(),
    }
}

/// The first character of a value or, where YAML or TOML has no bracket, its first key.
pub(super) fn opening(db: &dyn Db, file: File, range: TextRange) -> TextRange {
    let text = slice(file.text(db), range);
    let is_bare = data_format(file.path(db)).is_some() && !text.starts_with(['{', '[']);
    let key = text.split([':', '=', '\n']).next().map(str::trim_end).filter(|key| is_bare && !key.is_empty());
    let length = key.map(TextSize::of).or(text.chars().next().map(TextSize::of));
    TextRange::at(range.start(), length.unwrap_or_default())
}
