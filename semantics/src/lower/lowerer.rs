//! The state of one pass over one file.

use std::sync::Arc;

use cue_library::stdlib::Body;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxError, SyntaxKind, SyntaxNode, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::positions::Recorder;
use super::scopes::Scopes;
use super::{InjectionUse, Lowered, root_site};
use crate::db::{Db, File, library_package};
use crate::diagnostics::{Code, Diagnostic, Edit, Fix};
use crate::ir::{Builtin, Expr, ExprKind, Field, LibraryMember, Name, Presence, Site, StructLit};
use crate::load::{self, Instance};
use crate::source::Dialect;

pub(super) struct Lowerer<'a> {
    pub db: &'a dyn Db,
    pub instance: Instance,
    pub file: File,
    pub text: &'a str,
    pub dialect: Dialect,
    /// The package's top-level fields, in a second pass.
    pub package_names: Option<&'a FxHashSet<Name>>,
    pub scopes: Scopes,
    pub recorder: Recorder,
    pub diagnostics: Vec<Diagnostic>,
    pub free_names: FxHashSet<Name>,
    /// Identifiers in text that did not parse, where they may have been declared.
    pub salvaged: FxHashSet<Name>,
    pub imports: Vec<(String, TextRange)>,
    pub injections: Vec<InjectionUse>,
    /// How often each label has occurred in each struct.
    pub occurrences: FxHashMap<u64, u64>,
    pub in_try: bool,
    /// References to inner names that read like uses of a package.
    pub package_like_uses: Vec<(Name, TextRange)>,
    /// In a signature: its parameters, which it must not name, each with the depth of the scope around it.
    pub barred_parameters: Vec<(Name, usize)>,
    /// What we are inside of, if it allows no `@tag`.
    pub tag_barrier: Option<&'static str>,
    /// In a pattern's brackets: the least depth of the scopes that they must not name.
    pub pattern_floor: Option<std::ops::RangeInclusive<usize>>,
    /// A command line's expression uses standard packages without importing them.
    pub imports_implicitly: bool,
    /// It may also name what the package embeds or computes.
    pub trusts_free_names: bool,
    package_key: u64,
    identifiers: FxHashMap<Box<str>, Name>,
}

impl<'a> Lowerer<'a> {
    pub fn new(db: &'a dyn Db, instance: Instance, file: File, package_names: Option<&'a FxHashSet<Name>>) -> Self {
        Lowerer {
            db,
            instance,
            file,
            text: if super::is_too_large(db, file) { "" } else { file.text(db) },
            dialect: Dialect::of_version(load::language_version(db, instance, file).0),
            package_names,
            scopes: Scopes::default(),
            recorder: Recorder::active(),
            diagnostics: Vec::new(),
            free_names: FxHashSet::default(),
            salvaged: FxHashSet::default(),
            imports: Vec::new(),
            injections: Vec::new(),
            occurrences: FxHashMap::default(),
            in_try: false,
            package_like_uses: Vec::new(),
            barred_parameters: Vec::new(),
            tag_barrier: None,
            pattern_floor: None,
            imports_implicitly: false,
            trusts_free_names: package_names.is_some() && super::has_unread_file(db, instance),
            package_key: instance.key(db),
            identifiers: FxHashMap::default(),
        }
    }

    pub fn file(mut self) -> Lowered {
        let parsed = crate::source::parse(self.db, self.file, self.text);
        let source = parsed.file();
        let site = root_site(self.db, self.file);
        self.recorder.record(site, || source.package().map(|clause| clause.range()).unwrap_or_default());
        self.file_attributes(&source);
        self.scopes.open(true);
        self.import_specs(&source);
        let members = self.declare(source.decls(), true);
        let is_shared = source.package().and_then(|clause| clause.name()).is_some_and(|name| name.text() != "_");
        let is_shared = is_shared || self.is_shared_by_host();
        let exported_names = if is_shared { self.scopes.field_names() } else { Vec::new() };
        let mut literal = self.members(members, site);
        literal.is_broken |= super::is_unreadable(self.db, self.file);
        self.close_scope();
        let literal = self.with_library_members(literal, site);
        self.add_syntax_errors(parsed.errors());
        Lowered {
            ir: Expr { site, kind: ExprKind::Struct(Arc::new(literal)) },
            diagnostics: self.diagnostics,
            exported_names,
            free_names: self.free_names,
            imports: self.imports,
            injections: self.injections,
            ranges: self.recorder.shrunk(),
        }
    }

    fn is_shared_by_host(&self) -> bool {
        let path = self.file.path(self.db);
        // The settings are lowered too, so they cannot be asked about themselves.
        matches!(self.instance.source(self.db), load::Source::Files(files) if files.len() > 1)
            && !crate::db::is_settings_source(path)
            && self.db.host(self.file).shared_file.is_some_and(|name| path.ends_with(name))
    }

    pub fn lone_expression(mut self, text: &'a str) -> Result<Expr, String> {
        self.text = text;
        self.imports_implicitly = true;
        let parsed = cue_syntax::parse(text);
        if let Some(error) = parsed.errors().first() {
            return Err(error.message.clone());
        }
        let decls: Vec<ast::Decl> = parsed.file().decls().collect();
        let [ast::Decl::Embedding(only)] = decls.as_slice() else { return Err("expected one expression".into()) };
        self.scopes.open(true);
        let expr = self.in_value(|lowerer| lowerer.expr(only.expr(), root_site(lowerer.db, lowerer.file)));
        self.diagnostics.pop().map_or(Ok(expr), |diagnostic| Err(diagnostic.message))
    }

    /// Makes a standard package a whole struct, for the uses that are not a plain selector on its import.
    fn with_library_members(&self, literal: StructLit, site: Site) -> StructLit {
        let Some(package) = library_package(self.file.path(self.db)) else { return literal };
        let mut fields = literal.fields.into_vec();
        for member in package.members.iter().filter(|member| !matches!(member.body, Body::Source)) {
            let name = Name::identifier(member.name, self.package_key);
            let site = site.child(name.key());
            let kind = ExprKind::Builtin(Builtin::Library(LibraryMember { package: package.path, member }));
            fields.push(Field { site, name, presence: Presence::Regular, value: Expr { site: site.child(0), kind } });
        }
        StructLit::new(fields, literal.decls.into(), literal.lets.into())
    }

    /// A line that does not parse gets no other diagnostic.
    fn add_syntax_errors(&mut self, errors: &[SyntaxError]) {
        if errors.is_empty() {
            return;
        }
        let line_breaks: Vec<usize> = self.text.match_indices('\n').map(|found| found.0).collect();
        let line = |range: TextRange| line_breaks.partition_point(|&offset| offset < range.start().into());
        let broken: FxHashSet<usize> = errors.iter().map(|error| line(error.range)).collect();
        self.diagnostics.retain(|diagnostic| !broken.contains(&line(diagnostic.range)));
        self.imports.retain(|import| !broken.contains(&line(import.1)));
        self.injections.retain(|used| !broken.contains(&line(used.range)));
        let file = self.file;
        self.diagnostics.extend(errors.iter().map(|error| {
            let code = if error.is_limit { Code::Limit } else { Code::Syntax };
            Diagnostic::new(file, error.range, code, &error.message)
        }));
    }

    pub fn identifier(&mut self, text: &str) -> Name {
        if let Some(name) = self.identifiers.get(text) {
            return name.clone();
        }
        let name = Name::identifier(text, self.package_key);
        self.identifiers.insert(text.into(), name.clone());
        name
    }

    pub fn report(&mut self, range: TextRange, code: Code, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::new(self.file, range, code, message));
    }

    /// Adds a fix to the last diagnostic.
    pub fn offer(&mut self, title: impl Into<String>, range: TextRange, text: impl Into<String>) {
        if let Some(diagnostic) = self.diagnostics.last_mut() {
            diagnostic.add_fix(title, range, text);
        }
    }

    /// The same for a fix of several changes.
    pub fn offer_all(&mut self, title: &str, changes: Vec<(TextRange, String)>) {
        let edits = changes.into_iter().map(|(range, text)| Edit { file: self.file, range, text }).collect();
        if let Some(Diagnostic { fixes, .. }) = self.diagnostics.last_mut() {
            fixes.push(Fix { title: title.into(), preferred: fixes.is_empty(), edits, placeholder: None });
        }
    }

    /// Gives up a piece of text. Its identifiers count as used and as declared, so that it causes no error elsewhere.
    pub fn salvage(&mut self, node: &SyntaxNode) {
        let tokens = node.descendants_with_tokens().filter_map(|element| element.into_token());
        for token in tokens.filter(|token| token.kind() == SyntaxKind::Ident) {
            let name = self.identifier(token.text());
            if let Some(binding) = self.scopes.lookup(&name) {
                binding.is_used = true;
            }
            self.salvaged.insert(name);
        }
    }

    pub fn in_value<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.update(|scope| scope.in_value = true);
        let result = lower(self);
        self.scopes.update(|scope| scope.in_value = false);
        result
    }

    pub fn behind_tag_barrier<T>(&mut self, barrier: Option<&'static str>, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.tag_barrier;
        self.tag_barrier = outer.or(barrier);
        let result = lower(self);
        self.tag_barrier = outer;
        result
    }
}
