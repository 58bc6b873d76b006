//! Notes each struct in which evaluation meets one name. That tells which labels and selectors mean one field.

use super::Locator;
use crate::eval::model::{Flag, Seq, V};
use crate::ir::{Expr, Name};

pub struct Watch<'a> {
    name: &'a Name,
    sightings: Seq<'a, Sighting<'a>>,
}

#[derive(Clone, Copy)]
pub struct Sighting<'a> {
    pub owner: V<'a>,
    /// The selector or index that asked for the field.
    pub reference: Option<&'a Expr>,
}

impl<'a> Locator<'a> {
    pub fn watch(&self, name: &'a Name) {
        self.state().watch.set(Some(self.arena.alloc(Watch { name, sightings: Seq::default() })));
    }

    #[inline]
    pub fn notice(&self, owner: V<'a>, name: &Name, reference: Option<&'a Expr>) {
        if let Some(watch) = self.state().watch.get().filter(|watch| watch.name == name) {
            watch.sightings.push(self.arena, Sighting { owner, reference });
        }
    }

    /// Ends the watch. What met only in an arm that was then dropped does not count.
    pub fn sightings(&self) -> Vec<Sighting<'a>> {
        let is_dropped = |vertex: V<'a>| vertex.has(Flag::IsArm) && self.validator().validate(vertex).error.is_some();
        let all = self.state().watch.take().into_iter().flat_map(|watch| watch.sightings.iter());
        all.filter(|sighting| !sighting.owner.lineage().any(is_dropped)).collect()
    }
}
