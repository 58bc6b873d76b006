//! Why a struct or a list is closed, or open.

use super::Place;
use super::describe::{Describer, path};
use super::explain::arbitrary_name;
use crate::check::closing;
use crate::eval::{Atom, ClosednessKind, ClosednessNode, OpenerKind, Refusal, Value};
use crate::ir::Site;
use crate::layout::slice;

#[derive(Clone, Debug)]
pub struct Closedness {
    pub cause: Cause,
    pub place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// With words that complete "it is closed …", in which code stands between backquotes.
    ClosedBy(String),
    IsDefinition,
    InDefinition(String),
    Ellipsis,
    PostfixEllipsis,
    Pattern(String),
    Validator,
    SyntaxError,
    NothingCloses,
}

impl Closedness {
    pub fn is_closed(&self) -> bool {
        matches!(self.cause, Cause::ClosedBy(_) | Cause::IsDefinition | Cause::InDefinition(_))
    }
}

type Finding = (Cause, Option<Site>);

fn postfix<'a>(leaves: impl Iterator<Item = &'a ClosednessNode<'a>>) -> Option<Finding> {
    let node = leaves.flat_map(|node| node.chain()).find(|node| node.kind == ClosednessKind::Open)?;
    Some((Cause::PostfixEllipsis, Some(node.expr.site)))
}

impl<'a> Describer<'a, '_> {
    pub(super) fn struct_closedness(&self, value: Value<'a>) -> Closedness {
        self.placed(self.refusal(value).or_else(|| self.opening(value)))
    }

    pub(super) fn list_closedness(&self, value: Value<'a>) -> Closedness {
        let (eval, db) = (self.scene.eval, self.scene.db);
        let pieces = eval.list_pieces(value);
        let fixed = pieces.iter().find(|piece| !piece.has_tail && !piece.is_extensible).map(|piece| {
            let site = piece.conjunct.expr.site;
            let words = match self.place(site).map_or("", |(file, range)| slice(file.text(db), range)) {
                text if text.starts_with("#[") && text.ends_with(']') => "by its `#`",
                text if text.starts_with('[') && text.ends_with(']') => "because it is written without `...`",
                _ => "because it is computed, or read from data",
            };
            (Cause::ClosedBy(words.to_owned()), Some(site))
        });
        let refusal = || self.refusal(value).filter(|_| eval.refuses_element(value));
        let tail =
            || pieces.iter().find(|piece| piece.has_tail).map(|it| (Cause::Ellipsis, Some(it.conjunct.expr.site)));
        let definition = || (value.in_definition && tail().is_none()).then(|| self.in_definition(value));
        self.placed(
            fixed.or_else(refusal).or_else(definition).or_else(tail).or_else(|| postfix(value.closedness_leaves())),
        )
    }

    fn placed(&self, finding: Option<Finding>) -> Closedness {
        let (cause, site) = finding.unwrap_or((Cause::NothingCloses, None));
        Closedness { cause, place: site.and_then(|site| self.place(site)) }
    }

    fn refusal(&self, value: Value<'a>) -> Option<Finding> {
        let stranger = arbitrary_name(self.arena);
        let Refusal::By(closer) = self.scene.eval.would_refuse(value, stranger)? else {
            return Some(self.in_definition(value));
        };
        let closing = closing(self.scene, value, stranger, closer);
        let name = self.briefer.respelt(closing.name.clone(), closing.used_at);
        // `metadata: _config.metadata` is closed by what that field lies in.
        let reason = match name.contains('#') {
            true => closing.reason.replacen(&format!("`{}`", closing.name), &format!("`{name}`"), 1),
            false => closing.reason.replacen("by the definition `", "by way of `", 1),
        };
        Some((Cause::ClosedBy(reason), Some(closing.site)))
    }

    fn in_definition(&self, value: Value<'a>) -> Finding {
        match value.lineage().find(|outer| outer.label.is_definition()).filter(|outer| outer.depth < value.depth) {
            Some(outer) => (Cause::InDefinition(path(outer)), self.scene.declarations(outer).first().map(|it| it.site)),
            None => (Cause::IsDefinition, None),
        }
    }

    fn opening(&self, value: Value<'a>) -> Option<Finding> {
        let opener = value.openers().next().map(|opener| match opener.kind {
            OpenerKind::Ellipsis => (Cause::Ellipsis, Some(opener.site)),
            OpenerKind::Validator => (Cause::Validator, Some(opener.site)),
            OpenerKind::Broken => (Cause::SyntaxError, Some(opener.site)),
        });
        let accepts =
            |filter: Value<'a>| self.scene.eval.accepts(filter, Atom::String(arbitrary_name(self.arena).text()));
        let pattern = || value.patterns().find(|pattern| pattern.1.is_none_or(accepts));
        opener
            .or_else(|| {
                pattern().map(|(pattern, filter)| (Cause::Pattern(self.pattern_label(filter)), Some(pattern.site)))
            })
            .or_else(|| postfix(value.closedness_leaves()))
    }
}
