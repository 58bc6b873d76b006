//! The occurrences of a field across files.
//!
//! Labels and references *meet* where evaluation takes them for one field. A field's *family* is what meets its
//! declarations, and all that meets those in turn, so it is the same from any start. It reaches into the data files
//! that a schema governs, and into the bindings that name a schema.

use std::collections::{HashMap, HashSet};

use cue_semantics::bound;
use cue_semantics::db::{Database, File};
use cue_semantics::inspect::{self, Meeting, Place, Search};
use cue_semantics::ir::Name;
use cue_semantics::load::Instance;
use cue_semantics::lower;
use cue_syntax::SyntaxToken;

use super::bindings;
use super::source::{Source, name_in, slice};
use super::workspace::{self, Surroundings};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Usage {
    pub place: Place,
    pub is_declaration: bool,
}

/// All that must be renamed together.
pub struct Family {
    pub usages: Vec<Usage>,
    /// A field beside one of them that has the new name already.
    pub rival: Option<Place>,
    /// Those that hold or import one of them.
    pub packages: Vec<Instance>,
    /// The files of those packages, and the data files that they govern.
    pub files: Vec<File>,
    pub surroundings: Surroundings,
    /// False if a package was too costly to evaluate.
    pub is_whole: bool,
}

struct Group {
    usages: Vec<Usage>,
    rival: Option<Place>,
}

#[derive(Clone, Copy)]
pub enum Purpose<'s> {
    /// A quick look, on a small budget.
    Glance,
    References,
    /// To this spelling.
    Rename(&'s str),
}

pub struct Finder<'s, 'db> {
    source: &'s Source<'db>,
    token: &'s SyntaxToken,
    purpose: Purpose<'s>,
    groups: Vec<Group>,
    searched: HashSet<(Instance, Option<File>)>,
}

impl<'s, 'db> Finder<'s, 'db> {
    /// Looks for the field that a token names, at first in the token's own file.
    pub fn new(source: &'s Source<'db>, token: &'s SyntaxToken, purpose: Purpose<'s>) -> Self {
        let mut finder = Finder { source, token, purpose, groups: Vec::new(), searched: HashSet::new() };
        finder.search(source.instance, Some(source.file));
        finder
    }

    /// What meets the token's declarations, in the files searched so far.
    pub fn references(&self) -> Vec<Usage> {
        let start = HashSet::from([self.start()]);
        let declared = self.meeting(&start).flat_map(|group| &group.usages).map(|usage| usage.place).collect();
        self.sorted(self.meeting(&declared).flat_map(|group| group.usages.iter().copied()))
    }

    pub fn family(&mut self) -> Family {
        let (db, package) = (self.source.db, self.source.instance);
        let surroundings = workspace::surroundings(db, package.folder(db), &self.source.roots);
        let mut candidates = workspace::neighbours(db, package);
        for &file in &surroundings.files {
            candidates.extend(bound::schema_instance(db, file).map(|schema| (schema, file)));
            for (reference, labels) in bindings::references(db, file, self.token.text()) {
                let labels = labels.into_iter().map(|place| Usage { place, is_declaration: true });
                let usages = labels.chain([Usage { place: reference, is_declaration: false }]).collect();
                self.groups.push(Group { usages, rival: None });
            }
        }
        let mut is_whole = true;
        loop {
            let ((usages, rival), searches) = (self.connected(), self.searched.len());
            let holders = Vec::from_iter(usages.iter().map(|usage| usage.place.0));
            let packages = workspace::seeing(db, candidates.iter().map(|candidate| candidate.0).collect(), &holders);
            let seeing = Vec::from_iter(candidates.iter().filter(|candidate| packages.contains(&candidate.0)));
            for &&(instance, file) in &seeing {
                self.search(instance, Some(file));
                is_whole &= self.search(instance, None).is_some();
            }
            if self.searched.len() == searches {
                let files = seeing.into_iter().map(|candidate| candidate.1).collect();
                return Family { usages, rival, packages, files, surroundings, is_whole };
            }
        }
    }

    fn start(&self) -> Place {
        (self.source.file, self.token.text_range())
    }

    fn meeting<'f>(&'f self, places: &HashSet<Place>) -> impl Iterator<Item = &'f Group> {
        self.groups.iter().filter(move |group| group.usages.iter().any(|usage| places.contains(&usage.place)))
    }

    fn connected(&self) -> (Vec<Usage>, Option<Place>) {
        let mut groups_of: HashMap<Place, Vec<&Group>> = HashMap::new();
        for group in &self.groups {
            group.usages.iter().for_each(|usage| groups_of.entry(usage.place).or_default().push(group));
        }
        let (mut usages, mut rival, mut pending) = (HashSet::new(), None, vec![self.start()]);
        while let Some(place) = pending.pop() {
            for group in groups_of.remove(&place).unwrap_or_default() {
                rival = rival.or(group.rival);
                let found = group.usages.iter().flat_map(|&usage| self.under_every_name(usage));
                pending.extend(found.filter(|&usage| usages.insert(usage)).map(|usage| usage.place));
            }
        }
        (self.sorted(usages), rival)
    }

    /// A symbolic link puts the same text into another package, where it meets other labels.
    fn under_every_name(&self, usage: Usage) -> impl Iterator<Item = Usage> {
        let (file, range) = usage.place;
        let files = self.source.db.twins(file).into_iter().chain([file]);
        files.map(move |file| Usage { place: (file, range), ..usage })
    }

    fn sorted(&self, usages: impl IntoIterator<Item = Usage>) -> Vec<Usage> {
        let mut usages = Vec::from_iter(usages);
        usages.sort_by_key(|usage| (usage.place.0.path(self.source.db), usage.place.1.start()));
        usages.dedup_by_key(|usage| usage.place);
        usages
    }

    /// In one file's text, or in the evaluation of the whole package.
    fn search(&mut self, instance: Instance, file: Option<File>) -> Option<()> {
        let db = self.source.db;
        let name = name_in(db, instance, self.token.text())?;
        let may_hold = |file: File| file.text(db).contains(name.text()) || name.to_string().contains('\\');
        if !self.searched.insert((instance, file)) || !file.is_none_or(may_hold) {
            return Some(());
        }
        lower::preload(db, instance);
        let rival = if let Purpose::Rename(new) = self.purpose { name_in(db, instance, new) } else { None };
        let search = Search { name: &name, rival: rival.as_ref(), is_casual: matches!(self.purpose, Purpose::Glance) };
        let meetings = match file {
            Some(file) => inspect::meetings_in_file(db, instance, file, search),
            None => inspect::meetings_in_package(db, instance, search)?,
        };
        let mut places = HashMap::new();
        let mut place = |site| *places.entry(site).or_insert_with(|| inspect::place(db, instance, site));
        for Meeting { labels, reference, rival } in meetings {
            let mut usages: Vec<Usage> =
                labels.into_iter().filter_map(&mut place).map(|place| Usage { place, is_declaration: true }).collect();
            // An alias or a computed index finds the field too, but does not spell its name.
            let reference = reference.and_then(&mut place).filter(|&place| spells(db, place, &name));
            usages.extend(reference.map(|place| Usage { place, is_declaration: false }));
            self.groups.push(Group { usages, rival: rival.and_then(&mut place) });
        }
        Some(())
    }
}

pub fn spells(db: &Database, (file, range): Place, name: &Name) -> bool {
    let text = slice(file.text(db), range);
    text == name.text()
        || text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')) == Some(name.text())
        || cue_syntax::literal::unquote(text).is_some_and(|quoted| quoted == name.text())
}
