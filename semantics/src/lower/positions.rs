//! Between the IR's sites and the text.

use cue_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::{data, lowered, root_site};
use crate::db::{Db, File};
use crate::ir::{FileId, Site};
use crate::load::{self, Instance};

#[derive(Debug, PartialEq, Eq)]
pub struct SourceMap {
    file: FileId,
    ranges: FxHashMap<u64, TextRange>,
}

/// The ranges of a file's sites, as a plain list. The default gathers none.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Recorder(Option<Vec<(u64, TextRange)>>);

impl Recorder {
    pub fn active() -> Recorder {
        Recorder(Some(Vec::new()))
    }

    pub fn shrunk(mut self) -> Recorder {
        self.0.iter_mut().for_each(Vec::shrink_to_fit);
        self
    }

    pub fn move_all(&mut self, moved: impl Fn(TextRange) -> TextRange) {
        self.0.iter_mut().flatten().for_each(|entry| entry.1 = moved(entry.1));
    }

    /// A later range of a site replaces an earlier one.
    fn table(&self) -> FxHashMap<u64, TextRange> {
        self.0.as_deref().unwrap_or_default().iter().copied().collect()
    }

    pub fn record(&mut self, site: Site, range: impl FnOnce() -> TextRange) -> Site {
        if let Some(ranges) = &mut self.0 {
            ranges.push((site.key, range()));
        }
        site
    }
}

/// For a file of the instance, or a data file that one of them embeds.
#[salsa::tracked(lru = 128)]
pub fn source_map(db: &dyn Db, instance: Instance, file: File) -> SourceMap {
    let ranges = match load::is_source(db, instance, file) || load::translated_part(db, instance, file).is_some() {
        true => lowered(db, instance, file).ranges.table(),
        false => data::record(db, file).table(),
    };
    SourceMap { file: root_site(db, file).file, ranges }
}

/// The order in the text of some sites of one file; equal for two that start together. An edit that leaves that order
/// alone reruns nothing that asked for it.
#[salsa::tracked(returns(deref))]
pub(crate) fn text_order(db: &dyn Db, instance: Instance, file: File, sites: Vec<Site>) -> Vec<usize> {
    let map = source_map(db, instance, file);
    let starts: Vec<_> = sites.iter().map(|&site| map.range(site).map(TextRange::start)).collect();
    let mut sorted = starts.clone();
    sorted.sort_unstable();
    starts.iter().map(|start| sorted.partition_point(|other| other < start)).collect()
}

impl SourceMap {
    pub fn range(&self, site: Site) -> Option<TextRange> {
        self.ranges.get(&site.key).copied().filter(|_| site.file == self.file)
    }

    /// The sites whose range holds an offset or ends at it, the shortest first.
    pub fn sites_at(&self, offset: TextSize) -> Vec<(Site, TextRange)> {
        self.sites(|range| range.contains_inclusive(offset))
    }

    /// The sites with exactly this range. A predeclared name such as `uint8` has several.
    pub fn sites_with_range(&self, wanted: TextRange) -> Vec<Site> {
        self.sites(|range| range == wanted).into_iter().map(|found| found.0).collect()
    }

    fn sites(&self, is_wanted: impl Fn(TextRange) -> bool) -> Vec<(Site, TextRange)> {
        let wanted = self.ranges.iter().filter(|entry| is_wanted(*entry.1));
        let mut found: Vec<_> = wanted.map(|(&key, &range)| (Site { file: self.file, key }, range)).collect();
        found.sort_by_key(|(site, range)| (range.len(), std::cmp::Reverse(range.start()), site.key));
        found
    }
}
