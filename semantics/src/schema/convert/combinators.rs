//! `allOf`, `anyOf`, `oneOf`, `not` and `if`.
//!
//! Alternatives become a disjunction where that means the same, since its errors name the alternative that was meant.
//! Otherwise they become `matchN`.

use cue_library::Kinds;
use cue_library::document::Entry;

use super::Converter;
use super::expression::Cue;
use crate::schema::documents::Spot;
use crate::schema::keywords::Draft;
use crate::schema::nodes::Json;
use crate::schema::origins::from;

impl<'a> Converter<'a> {
    /// Narrows `kinds` to those that the results admit.
    pub(super) fn combinators(&mut self, spot: Spot<'a>, kinds: &mut Kinds) -> Vec<Cue> {
        let mut parts = Vec::new();
        let mut add = |part: Cue, kinds: &mut Kinds| {
            *kinds &= part.kinds;
            parts.push(part);
        };
        for schema in spot.node.items_of("allOf") {
            add(self.within(spot, schema, *kinds), kinds);
        }
        for entry in ["anyOf", "oneOf"].iter().filter_map(|keyword| spot.node.entry(keyword)) {
            add(self.alternatives(spot, entry, *kinds), kinds);
        }
        if let Some(entry) = spot.node.entry("not") {
            let refused = self.within(spot, &entry.value, *kinds);
            let text = format!("{}matchN(0, [{}])", from(&entry.key_range), refused.source());
            add(if refused.is_exact { Cue::new(text, *kinds) } else { Cue::unchecked(*kinds) }, kinds);
        }
        if let Some(entry) = spot.node.entry("if").filter(|_| self.documents.draft(spot.document) > Draft::Four) {
            add(self.conditional(spot, entry, *kinds), kinds);
        }
        parts
    }

    fn alternatives(&mut self, spot: Spot<'a>, entry: &'a Entry, kinds: Kinds) -> Cue {
        let mut all = Vec::from_iter(entry.value.items().iter().map(|schema| self.within(spot, schema, kinds)));
        all.iter_mut().for_each(|one| one.kinds &= kinds);
        all.retain(|one| !one.kinds.is_empty());
        if all.is_empty() {
            return Cue::nothing(&entry.key_range);
        }
        // Where an alternative admits too much, a second match proves nothing.
        let is_exact = all.iter().all(|one| one.is_exact);
        let wants_one = &*entry.key == "oneOf" && is_exact;
        if !wants_one && all.iter().any(|one| one.text.is_empty()) {
            return Cue::new(String::new(), kinds).exact_if(is_exact);
        }
        let can_be_told_apart = |left: &Cue, right: &Cue| {
            !wants_one && !(left.kinds & right.kinds).intersects(Kinds::STRUCT | Kinds::LIST) || left.excludes(right)
        };
        let mut pairs =
            all.iter().enumerate().flat_map(|(index, left)| all.iter().take(index).map(move |it| (left, it)));
        if pairs.all(|(left, right)| can_be_told_apart(left, right)) {
            return Cue::either(all);
        }
        let (count, list) = (if wants_one { "1" } else { ">=1" }, Vec::from_iter(all.iter().map(Cue::source)));
        let text = format!("{}matchN({count}, [{}])", from(&entry.key_range), list.join(", "));
        Cue::new(text, all.iter().fold(Kinds::NONE, |kinds, one| kinds | one.kinds)).exact_if(is_exact)
    }

    fn conditional(&mut self, spot: Spot<'a>, entry: &'a Entry, kinds: Kinds) -> Cue {
        let [condition, then, otherwise] = ["if", "then", "else"].map(|keyword| match spot.node.get(keyword) {
            Some(schema) => self.within(spot, schema, kinds),
            None => Cue::new(String::new(), kinds),
        });
        if condition.kinds.is_empty() {
            return otherwise;
        }
        let (here, is_exact) = (from(&entry.key_range), condition.is_exact && then.is_exact && otherwise.is_exact);
        let text = match (condition.source(), then.source(), otherwise.source()) {
            (_, "_", "_") => String::new(),
            (test, then, otherwise) if condition.is_exact => format!("{here}matchIf({test}, {then}, {otherwise})"),
            (_, "_", _) | (_, _, "_") => String::new(),
            (_, then, otherwise) => format!("{here}matchN(>=1, [{then}, {otherwise}])"),
        };
        Cue::new(text, kinds).exact_if(is_exact)
    }
}
