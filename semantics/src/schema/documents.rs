//! The files of a schema, and what a `$ref` in them means. Only local files are read.

use std::rc::Rc;

use cue_library::ErrorKind;
use cue_library::document::{self, Node};
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;
use typed_arena::Arena;
use url::Url;

use super::keywords::{self, Draft};
use super::nodes::{Json, at_pointer, identity};
use crate::db::{Db, File, Status, normalize};
use crate::diagnostics::{Code, Diagnostic};
use crate::layout::text_range;
use crate::source;

/// A schema, and the document that it stands in.
#[derive(Clone, Copy)]
pub(super) struct Spot<'a> {
    pub node: &'a Node,
    pub document: usize,
}

pub(super) struct Document<'a> {
    pub file: File,
    pub tops: &'a [Node],
    pub draft: Draft,
    address: Rc<Url>,
}

pub(super) struct Documents<'a> {
    db: &'a dyn Db,
    arena: &'a Arena<Vec<Node>>,
    pub all: Vec<Document<'a>>,
    /// By `$id`, by anchor, and by the address of the file.
    named: FxHashMap<Url, Spot<'a>>,
    /// What the references in a schema are relative to.
    bases: FxHashMap<usize, Rc<Url>>,
    dynamic_anchors: Vec<(&'a str, Spot<'a>)>,
    pub problems: Vec<Diagnostic>,
}

impl<'a> Documents<'a> {
    pub fn new(db: &'a dyn Db, arena: &'a Arena<Vec<Node>>) -> Self {
        let (all, named, bases, dynamic_anchors, problems) = Default::default();
        Documents { db, arena, all, named, bases, dynamic_anchors, problems }
    }

    /// Reads a file once. One that cannot be read has no tops, and a problem.
    pub fn open(&mut self, file: File, draft: impl FnOnce(&[Node]) -> Draft) -> Option<usize> {
        if let Some(known) = self.all.iter().position(|document| document.file == file) {
            return Some(known);
        }
        let path = file.path(self.db);
        let address = Rc::new(Url::from_file_path(path).or_else(|()| Url::parse("file:///").map_err(drop)).ok()?);
        let tops: &'a [Node] = self.arena.alloc(self.read(file).unwrap_or_else(|problem| {
            self.problems.push(*problem);
            Vec::new()
        }));
        let (document, draft) = (self.all.len(), tops.first().and_then(Draft::declared_by).unwrap_or(draft(tops)));
        self.all.push(Document { file, tops, draft, address: address.clone() });
        if let Some(node) = tops.first() {
            self.named.insert(Url::clone(&address), Spot { node, document });
            self.index(Spot { node, document }, &address);
        }
        Some(document)
    }

    fn read(&self, file: File) -> Result<Vec<Node>, Box<Diagnostic>> {
        if let Some(problem) =
            source::reading_diagnostic(self.db, file).filter(|_| source::is_unreadable(self.db, file))
        {
            return Err(problem.into());
        }
        let tops = document::read(super::format_of(self.db, file), file.text(self.db)).map_err(|error| {
            let code = if error.kind == ErrorKind::Limit { Code::Limit } else { Code::Syntax };
            Diagnostic::new(file, text_range(&error.range), code, error.message)
        })?;
        match tops.is_empty() {
            true => Err(Diagnostic::new(file, Default::default(), Code::Syntax, "this file holds no schema").into()),
            false => Ok(tops),
        }
    }

    pub fn draft(&self, document: usize) -> Draft {
        self.all.get(document).map_or(Draft::Modern, |document| document.draft)
    }

    /// Before 2019-09, nothing beside a `$ref` counts.
    pub fn is_only_reference(&self, spot: Spot<'a>) -> bool {
        self.draft(spot.document) < Draft::Modern && spot.node.get("$ref").is_some()
    }

    /// Notes the names that a schema and those in it give themselves. Documents are shallow enough to recurse.
    fn index(&mut self, spot: Spot<'a>, outer: &Rc<Url>) {
        let (schema, mut base) = (spot.node, outer.clone());
        let id = schema.get("$id").or_else(|| schema.get("id").filter(|_| self.draft(spot.document) == Draft::Four));
        if let Some(mut id) = id.filter(|_| !self.is_only_reference(spot)).and_then(|id| outer.join(id.text()?).ok()) {
            if id.fragment().is_some_and(|anchor| !anchor.is_empty()) {
                self.named.entry(id.clone()).or_insert(spot);
            }
            id.set_fragment(None);
            self.named.entry(id.clone()).or_insert(spot);
            base = Rc::new(id);
        }
        let anchor = |keyword| schema.get(keyword).and_then(Json::text);
        for name in anchor("$anchor").into_iter().chain(anchor("$dynamicAnchor")) {
            self.named.extend(base.join(&format!("#{name}")).ok().map(|address| (address, spot)));
        }
        self.dynamic_anchors.extend(anchor("$dynamicAnchor").map(|name| (name, spot)));
        for node in keywords::subschemas(schema) {
            self.index(Spot { node, ..spot }, &base);
        }
        self.bases.insert(identity(schema), base);
    }

    fn base(&self, spot: Spot<'a>) -> Option<Rc<Url>> {
        self.bases.get(&identity(spot.node)).or_else(|| Some(&self.all.get(spot.document)?.address)).cloned()
    }

    /// `Err(None)` if the cause has been reported in another file.
    pub fn resolve(&mut self, from: Spot<'a>, reference: &str) -> Result<Spot<'a>, Option<String>> {
        let address = self.base(from).and_then(|base| base.join(reference).ok());
        let address = address.ok_or_else(|| format!("{reference:?} is not a valid reference"))?;
        let mut whole = address.clone();
        whole.set_fragment(None);
        let top = match self.named.get(&whole) {
            Some(&known) => known,
            None => self.open_near(from.document, &whole)?,
        };
        let (base, fragment) = (self.base(top).ok_or(None)?, address.fragment().unwrap_or_default());
        let found = match percent_decode_str(fragment).decode_utf8_lossy() {
            pointer if pointer.is_empty() || pointer.starts_with('/') => {
                at_pointer(top.node, &pointer).map(|node| Spot { node, ..top })
            }
            _ => base.join(&format!("#{fragment}")).ok().and_then(|anchor| self.named.get(&anchor).copied()),
        };
        let found = found.ok_or_else(|| format!("there is no schema at {reference:?}"))?;
        if !self.bases.contains_key(&identity(found.node)) {
            self.index(found, &base);
        }
        Ok(found)
    }

    /// An address is a local file if it lies to the referring file, or to its `$id`, as such a file does.
    fn open_near(&mut self, referrer: usize, address: &Url) -> Result<Spot<'a>, Option<String>> {
        let (db, near) = (self.db, self.all.get(referrer).ok_or(None)?);
        let id = near.tops.first().and_then(|node| self.base(Spot { node, document: referrer }));
        let relative = id.iter().chain([&near.address]).find_map(|base| base.make_relative(address));
        let name = relative.map(|relative| percent_decode_str(&relative).decode_utf8_lossy().into_owned());
        // A name of another form could lead to a network share.
        let name = name.filter(|name| !name.is_empty() && !name.starts_with('/') && !name.contains(['\\', ':']));
        let file_named = |name: String| db.file(&normalize(&near.file.path(db).with_file_name(name)));
        let mut files = name.iter().flat_map(|name| [name.clone(), format!("{name}.json")]).map(file_named);
        let Some(file) = files.find(|file| *file.status(db) != Status::Missing) else {
            return Err(Some(match (address.scheme(), name) {
                ("file", Some(name)) => format!("there is no file {name:?} for this reference"),
                _ => format!(
                    "{:?} is a remote schema, and nothing is downloaded; save it as a file, and refer to its path",
                    address.as_str()
                ),
            }));
        };
        let draft = near.draft;
        let document = self.open(file, |_| draft).ok_or(None)?;
        let node = self.all.get(document).and_then(|opened| opened.tops.first()).ok_or(None)?;
        self.named.insert(address.clone(), Spot { node, document });
        Ok(Spot { node, document })
    }

    /// Where a `$dynamicRef` that first finds this schema ends. `None` if that depends on the way to it.
    pub fn dynamic_target(&self, found: Spot<'a>, reference: &str) -> Option<Spot<'a>> {
        let name = found.node.get("$dynamicAnchor").and_then(Json::text);
        let Some(name) = name.filter(|name| reference.ends_with(&format!("#{name}"))) else { return Some(found) };
        let outermost = self.base(Spot { node: self.all.first()?.tops.first()?, document: 0 });
        let mut anchors = self.dynamic_anchors.iter().filter(|anchor| anchor.0 == name).map(|anchor| anchor.1);
        let is_only = anchors.clone().count() == 1;
        anchors.find(|&anchor| is_only || self.base(anchor) == outermost)
    }

    pub fn report(&mut self, document: usize, range: &std::ops::Range<usize>, code: Code, message: String) {
        let file = self.all.get(document).map(|document| document.file);
        self.problems.extend(file.map(|file| Diagnostic::new(file, text_range(range), code, message)));
    }
}
