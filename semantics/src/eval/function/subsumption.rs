//! Whether one constraint allows all that another does. What cannot be told counts as allowed.

use cue_library::Kinds;

use super::Functions;
use crate::eval::model::{Atom, Constraint, Label, Rule, V};
use crate::ir::Comparison;

/// Types may be recursive, and are compared only so far down.
const DEPTH: u32 = 6;

/// Whether every value within the bound `own` is within `wanted`.
fn implies(own: (Comparison, Atom<'_>), wanted: (Comparison, Atom<'_>)) -> bool {
    use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let Some(order) = own.1.compare(wanted.1) else { return own == wanted };
    match (own.0, wanted.0) {
        (Greater, Greater | GreaterOrEqual | NotEqual) | (GreaterOrEqual, GreaterOrEqual) => order.is_ge(),
        (GreaterOrEqual, Greater | NotEqual) => order.is_gt(),
        (Less, Less | LessOrEqual | NotEqual) | (LessOrEqual, LessOrEqual) => order.is_le(),
        (LessOrEqual, Less | NotEqual) => order.is_lt(),
        _ => own == wanted,
    }
}

fn bounds<'a>(value: V<'a>) -> impl Iterator<Item = (Comparison, Atom<'a>)> {
    value.constraints().filter_map(|constraint| match constraint.rule {
        Rule::Bound(op, bound) => Some((op, bound)),
        _ => None,
    })
}

impl<'a> Functions<'a> {
    /// The kinds that a value may have, in any of its arms.
    pub fn kinds_of(&self, vertex: V<'a>) -> Kinds {
        let value = self.scheduler().evaluate(vertex);
        value.arms().map_or(value.kinds(), |split| split.arms.iter().fold(Kinds::NONE, |all, arm| all | arm.0.kinds()))
    }

    pub(super) fn subsumes(&self, general: V<'a>, specific: V<'a>) -> bool {
        self.subsumes_to(general, specific, DEPTH)
    }

    fn subsumes_to(&self, general: V<'a>, specific: V<'a>, depth: u32) -> bool {
        let (general, specific) = (self.scheduler().evaluate(general), self.scheduler().evaluate(specific));
        let is_sound = |value: V<'a>| self.calculator().require_sound(value).is_ok();
        if depth == 0 || general.is(specific) || !is_sound(general) || !is_sound(specific) || self.spend(1).is_err() {
            return true;
        }
        let below = |general, specific| self.subsumes_to(general, specific, depth - 1);
        match (general.arms(), specific.arms(), specific.atom.get()) {
            (_, Some(split), _) => return split.arms.iter().all(|arm| below(general, arm.0)),
            (_, None, Some((atom, _))) => return self.unifier().accepts(general, atom),
            (Some(split), ..) => return split.arms.iter().any(|arm| below(arm.0, specific)),
            _ => {}
        }
        let is_validator = |it: &Constraint<'a>| !matches!(it.rule, Rule::Bound(..));
        if general.constraints().chain(specific.constraints()).any(is_validator) {
            return general.kinds().intersects(specific.kinds());
        }
        let holds = |wanted: (Comparison, Atom<'a>)| {
            wanted == (Comparison::NotEqual, Atom::Null) || bounds(specific).any(|own| implies(own, wanted))
        };
        // A regular expression also matches bytes, but nobody means that.
        let is_text =
            bounds(specific).any(|own| matches!(own, (Comparison::Matches | Comparison::NotMatches, Atom::String(_))));
        let element = |list: V<'a>, index| self.unifier().new_element(list, index);
        let longest = general.list_len().max(specific.list_len());
        let count = longest + usize::from(general.is_open_list() && specific.is_open_list());
        let mut fields_fit = true;
        general.all_declarations(|declaration| {
            let field = |value: V<'a>| self.unifier().child(value, declaration.name);
            let pair = field(general).zip(field(specific)).filter(|it| matches!(it.0.label, Label::Name(_)));
            fields_fit = fields_fit && pair.is_none_or(|it| below(it.0, it.1));
        });
        general.atom.get().is_none()
            && general.kinds().contains(if is_text { Kinds::STRING } else { specific.kinds() })
            && bounds(general).all(holds)
            && fields_fit
            && (!general.is_list()
                || !specific.is_list()
                || (0..count).all(|at| below(element(general, at), element(specific, at))))
    }
}
