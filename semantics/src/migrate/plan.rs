//! How each literal of one file is to be spelt.

use std::cmp::Reverse;

use cue_syntax::TextRange;
use rustc_hash::FxHashMap;

use super::EXPERIMENT;
use super::literals::{self, Closing, Embedded, Literal, Place, Spelling};
use super::meaning::{Use, Uses};
use crate::db::{Db, File};
use crate::diagnostics::{Code, Diagnostic, Edit};
use crate::eval::shorten;
use crate::ir::Site;
use crate::layout::slice;
use crate::load::Instance;
use crate::lower;
use crate::source;

pub(super) struct Plan {
    pub literals: Vec<(Literal, Spelling)>,
    /// For each embedded value that was evaluated, the index of its literal.
    pub owners: FxHashMap<Site, usize>,
    attribute: (TextRange, String),
}

impl Plan {
    /// A first guess, from how the embedded values are used.
    pub fn new(db: &dyn Db, instance: Instance, file: File, uses: &Uses) -> Plan {
        let source = source::parsed(db, file).file();
        let literals = literals::literals(cue_syntax::ast::AstNode::syntax(&source));
        let places = literals
            .iter()
            .zip(0..)
            .flat_map(|(literal, index)| literal.embedded.iter().map(move |it| (it.range, index)));
        let places: Vec<(TextRange, usize)> = places.collect();
        let (mut owners, mut seen) = (FxHashMap::default(), FxHashMap::default());
        for (&site, &used) in uses.0.iter().filter(|entry| entry.0.file == file.id(db)) {
            // A site lies inside the parentheses of its value.
            let range = lower::source_map(db, instance, file).range(site);
            let around = places.iter().filter(|place| range.is_some_and(|range| place.0.contains_range(range)));
            if let Some(&(place, index)) = around.min_by_key(|place| place.0.len()) {
                owners.insert(site, index);
                seen.insert(place, used);
            }
        }
        let spelt = |literal: Literal| {
            let spelling = guess(&literal, |embedded| seen.get(&embedded.range).copied());
            (literal, spelling)
        };
        let attribute = lower::experiment_edit(&source, file.text(db), EXPERIMENT);
        Plan { literals: literals.into_iter().map(spelt).collect(), owners, attribute }
    }

    pub fn edits(&self, file: File) -> Vec<Edit> {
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
        std::iter::once(self.attribute.clone()).chain(edits).map(|(range, text)| Edit { file, range, text }).collect()
    }

    /// One for each embedded value that gets `...`, and for each literal that is only closed.
    pub fn hints(&self, db: &dyn Db, file: File) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for (literal, spelling) in &self.literals {
            let opened = literal.embedded.iter().zip(&spelling.opened).filter(|pair| *pair.1).map(|pair| pair.0);
            let closes = if spelling.closing == Closing::None { "" } else { ", and the struct must be closed again" };
            for embedded in opened {
                let range = embedded.mark(file.text(db));
                let name = match slice(file.text(db), range) {
                    "{" => "this struct".to_owned(),
                    text => format!("`{}`", shorten(text, 60)),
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
