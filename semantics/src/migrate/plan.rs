//! How each literal of one file is to be spelt.

use std::cmp::Reverse;

use cue_syntax::{SyntaxNode, TextRange};
use rustc_hash::FxHashMap;

use super::Change;
use super::literals::{self, Closing, Embedded, Literal, Place, Spelling};
use super::meaning::Use;
use crate::db::File;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Site;
use crate::layout::slice;

/// A longer value is not named in a message.
const LONGEST_NAME: usize = 60;

#[derive(Default)]
pub(super) struct Plan {
    pub literals: Vec<(Literal, Spelling)>,
}

impl Plan {
    /// Everything stays as it is written.
    pub fn new(root: &SyntaxNode) -> Plan {
        let as_written = |literal: Literal| {
            let opened = vec![false; literal.embedded.len()];
            (literal, Spelling { opened, closing: Closing::None, drops_close: false })
        };
        Plan { literals: literals::literals(root).into_iter().map(as_written).collect() }
    }

    /// Takes a first guess from how the embedded values are used, and gives the index of each one's literal.
    pub fn guess(&mut self, uses: impl Iterator<Item = (Site, TextRange, Use)>) -> Vec<(Site, usize)> {
        let literals = self.literals.iter().zip(0..);
        let places =
            literals.flat_map(|((literal, _), index)| literal.embedded.iter().map(move |it| (it.range, index)));
        let mut places: Vec<(TextRange, usize)> = places.collect();
        places.sort_by_key(|place| (place.0.start(), Reverse(place.0.end())));
        let (mut owners, mut seen) = (Vec::new(), FxHashMap::<TextRange, Use>::default());
        for (site, range, used) in uses {
            // A site lies inside the parentheses of its value.
            let earlier = places.get(..places.partition_point(|place| place.0.start() <= range.start()));
            if let Some(&(place, index)) = earlier.into_iter().flatten().rfind(|it| it.0.contains_range(range)) {
                owners.push((site, index));
                seen.entry(place).and_modify(|known| known.is_extended |= used.is_extended).or_insert(used);
            }
        }
        for (literal, spelling) in &mut self.literals {
            *spelling = guess(literal, |embedded| seen.get(&embedded.range).copied());
        }
        owners
    }

    /// In the order of the text.
    pub fn changes(&self) -> Vec<Change> {
        let mut insertions = Vec::new();
        // At one offset, what ends comes before what begins, and the pairs nest: a literal is closed, then opened.
        for (literal, spelling) in &self.literals {
            for (range, before, after) in literal.wrappings(spelling) {
                let size = i64::from(u32::from(range.len())) * 2 + i64::from(range != literal.range);
                insertions.push((range.start(), true, Reverse(size), before));
                insertions.push((range.end(), false, Reverse(-size), after.to_owned()));
            }
        }
        insertions.retain(|insertion| !insertion.3.is_empty());
        insertions.sort();
        let edits = insertions.into_iter().map(|(offset, _, _, text)| (TextRange::empty(offset), text));
        let deletions = self.literals.iter().flat_map(|(literal, spelling)| literal.deletions(spelling));
        let mut edits: Vec<_> = edits.chain(deletions.map(|range| (range, String::new()))).collect();
        edits.sort_by_key(|edit| edit.0.start());
        edits
    }

    /// One for each embedded value that gets `...`, and for each literal that is only closed.
    pub fn hints(&self, file: File, text: &str) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for (literal, spelling) in &self.literals {
            let opened = literal.embedded.iter().zip(&spelling.opened).filter(|pair| *pair.1).map(|pair| pair.0);
            let closes = if spelling.closing == Closing::None { "" } else { ", and the struct must be closed again" };
            for embedded in opened {
                let range = embedded.mark(text);
                let name = match slice(text, range) {
                    "{" => "this struct".to_owned(),
                    long if long.len() > LONGEST_NAME => "this value".to_owned(),
                    name => format!("`{name}`"),
                };
                let message = format!("under explicitopen, {name} needs `...` to allow the fields beside it{closes}");
                found.push(Diagnostic::new(file, range, Code::ExplicitOpen, message));
            }
            if !spelling.opened.contains(&true) && (spelling.closing != Closing::None || spelling.drops_close) {
                let message = "under explicitopen, what this struct embeds no longer closes its other fields";
                let brace = TextRange::at(literal.range.start(), 1.into());
                found.push(Diagnostic::new(file, brace, Code::ExplicitOpen, message));
            }
        }
        found
    }
}

impl Embedded {
    /// Its first line.
    pub(super) fn mark(&self, text: &str) -> TextRange {
        let first = slice(text, self.range).lines().next().unwrap_or_default();
        TextRange::at(self.range.start(), cue_syntax::TextSize::of(first))
    }
}

/// A reference that was never evaluated to a struct may be closed for the package's users.
fn guess(literal: &Literal, use_of: impl Fn(&Embedded) -> Option<Use>) -> Spelling {
    let is_opened = |embedded: &Embedded| match use_of(embedded) {
        Some(used) => used.is_extended && embedded.form != literals::Form::Body,
        None => embedded.refers && literal.combines,
    };
    let opened: Vec<bool> = literal.embedded.iter().map(is_opened).collect();
    let lifted =
        literal.embedded.iter().filter(|embedded| is_opened(embedded)).map(|embedded| match use_of(embedded) {
            Some(used) if used.closing == Closing::None || !embedded.is_conditional => used.closing,
            _ => Closing::Reclose,
        });
    let lifted: Vec<Closing> = lifted.collect();
    let strongest = [Closing::CloseAll, Closing::Reclose, Closing::Close].into_iter().find(|it| lifted.contains(it));
    let closing = strongest.filter(|_| literal.place != Place::File && !literal.is_in_definition);
    Spelling { opened, closing: closing.unwrap_or(Closing::None), drops_close: false }
}
