//! Declaring and resolving names.

use std::sync::Arc;

use cue_library::{Kinds, Number};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxToken, TextRange};

use super::bindings::{self, BindingKind};
use super::lowerer::Lowerer;
use super::predeclared::{self, Predeclared};
use super::scopes::{Binding, Target};
use super::standard_package_named;
use super::unresolved::is_selected_like_a_package;
use crate::diagnostics::{Code, Related};
use crate::ir::{Comparison, Expr, ExprKind, Name, Site};
use crate::layout::declaration_lines;

use crate::source::Feature;

/// Looking for what was meant costs time, and a file with more mistakes than this has another problem.
pub(super) const MOST_SUGGESTIONS: usize = 100;

impl Lowerer<'_> {
    pub(super) fn check_not_reserved(&mut self, name: &SyntaxToken) {
        if name.text().starts_with("__") {
            let message = format!("`{}`: names that begin with `__` are reserved for the language", name.text());
            self.report(name.text_range(), Code::Syntax, message);
        }
    }

    /// Declares aliases, a `let` or variables, as `value` or, for those that name a key, as `key`.
    pub(super) fn bind_all(&mut self, all: impl IntoIterator<Item = bindings::Binding>, value: &Target, key: &Target) {
        for binding in all {
            self.check_not_reserved(&binding.token);
            let (name, removal) = (self.identifier(binding.token.text()), self.removal(&binding));
            let target = if binding.is_key() { key } else { value };
            self.bind(name, target.clone(), binding.token.text_range(), removal);
        }
    }

    /// What to delete if the name is not used.
    fn removal(&self, binding: &bindings::Binding) -> Option<TextRange> {
        let holder = binding.token.parent()?;
        let has_key = ast::PostfixAlias::cast(holder.clone()).is_some_and(|alias| alias.label_name().is_some());
        match binding.kind {
            BindingKind::Let => Some(declaration_lines(self.text, holder.text_range())),
            BindingKind::Alias if !has_key => Some(holder.text_range()),
            _ => None,
        }
    }

    pub(super) fn bind(&mut self, name: Name, target: Target, range: TextRange, removal: Option<TextRange>) {
        let depth = self.scopes.depth();
        let mut clashes = false;
        if let Some(other) = self.scopes.lookup(&name) {
            let is_import = matches!(other.target, Target::Import(_));
            let problem = if target.is_alias() != other.target.is_alias() {
                "an alias or `let` cannot share its name with a field, variable or import, even in another scope"
            } else if other.depth == depth && (target.is_alias() || is_import) {
                "this name is declared twice in one scope"
            } else if other.depth == depth && matches!(target, Target::Field) {
                return;
            } else {
                ""
            };
            clashes = !problem.is_empty();
            if clashes {
                other.is_used = true;
                let related = Related { file: self.file, range: other.range, message: "the other declaration".into() };
                self.report(range, Code::Syntax, format!("`{}`: {problem}", name.text()));
                self.diagnostics.last_mut().into_iter().for_each(|last| last.related.push(related.clone()));
            }
        }
        self.scopes.bind(name.clone(), target, range, removal);
        if clashes && let Some(binding) = self.scopes.lookup(&name) {
            binding.is_used = true;
        }
    }

    pub(super) fn close_scope(&mut self) {
        let (scope, unused) = self.scopes.close();
        for range in scope.let_cycles() {
            self.report(
                range,
                Code::Cycle,
                "this `let` depends on itself through another; make one of them a hidden field",
            );
        }
        for Binding { name, target, range, removal, .. } in unused {
            if matches!(target, Target::Import(_)) && self.report_hidden_import(&name, range) {
                continue;
            }
            let (message, title) = match target {
                Target::Import(path) => (format!("{path:?} is imported but not used"), "Remove the import"),
                Target::Let(_) => (format!("`let {}` is not used", name.text()), "Remove the `let`"),
                _ => (format!("the alias `{}` is not used", name.text()), "Remove the alias"),
            };
            self.report(range, Code::Unused, message);
            if let Some(removal) = removal {
                self.offer(title, removal, "");
            }
        }
    }

    pub(super) fn reference(&mut self, token: &SyntaxToken, site: Site) -> ExprKind {
        if token.text() == "_" {
            return ExprKind::Type(Kinds::ANY);
        }
        let name = self.identifier(token.text());
        let declared_at = self.scopes.lookup(&name).map_or(0, |binding| binding.depth);
        if self.barred_parameters.iter().any(|(parameter, depth)| *parameter == name && declared_at <= *depth) {
            let message = format!("`{}` is a parameter, which only the function's body can name", name.text());
            return self.broken(token.text_range(), Code::Syntax, message);
        }
        #[cfg(test)]
        if self.diagnostics.is_empty() {
            self.scopes.assert_editor_agrees(&name, token);
        }
        let Some(binding) = self.scopes.lookup(&name) else { return self.free_reference(name, token, site) };
        binding.is_used = true;
        let (target, depth, range) = (binding.target.clone(), binding.depth, token.text_range());
        let up = self.scopes.up(depth);
        if depth > 0 && is_selected_like_a_package(token) {
            self.package_like_uses.push((name.clone(), range));
        }
        if self.pattern_floor.as_ref().is_some_and(|barred| barred.contains(&depth)) {
            let message =
                format!("a pattern cannot use `{}`, which is declared in the struct that it applies to", name.text());
            return self.broken(range, Code::Syntax, message);
        }
        match target {
            Target::Field => ExprKind::Field { up, name },
            Target::FieldAlias(name) => ExprKind::Field { up, name },
            Target::LabelAlias(label) if label.is_regular() => ExprKind::String(label.text().into()),
            Target::LabelAlias(_) => {
                self.broken(range, Code::Syntax, "a definition or hidden field has no label to name")
            }
            Target::Let(index) => {
                if let Some(scope) = self.scopes.at(depth) {
                    scope.let_uses.extend(scope.current_let.map(|user| (user, index, range)));
                }
                ExprKind::Let { up, index }
            }
            Target::DynamicField(index) => match self.scopes.at(depth).and_then(|scope| scope.current_label) {
                Some(user) if user <= index => self.broken(
                    range,
                    Code::Cycle,
                    "an aliased label can use only the aliases of earlier dynamic fields",
                ),
                _ => ExprKind::DynamicField { up, index },
            },
            Target::DynamicLabel(index) => ExprKind::DynamicLabel { up, index },
            Target::ValueAlias | Target::Value => ExprKind::FrameValue { up },
            Target::KeyAlias | Target::Key => ExprKind::FrameKey { up },
            Target::Import(path) => ExprKind::Import { path, name },
        }
    }

    pub(super) fn broken(&mut self, range: TextRange, code: Code, message: impl Into<String>) -> ExprKind {
        self.report(range, code, message);
        ExprKind::Broken
    }

    fn free_reference(&mut self, name: Name, token: &SyntaxToken, site: Site) -> ExprKind {
        self.free_names.insert(name.clone());
        let is_declared = self.package_names.map(|declared| declared.contains(&name));
        match predeclared::lookup(name.text()) {
            Some(meaning) if is_declared != Some(true) => self.predeclared(meaning, token, site),
            _ if is_declared != Some(false) => ExprKind::Field { up: self.scopes.up(0), name },
            _ if self.imports_implicitly
                && let Some(package) = standard_package_named(name.text()) =>
            {
                ExprKind::Import { path: package.path.into(), name }
            }
            _ if self.trusts_free_names => ExprKind::Field { up: self.scopes.up(0), name },
            _ if self.salvaged.contains(&name) || self.is_failed_import(name.text()) => ExprKind::Broken,
            _ if let Some(schema) = self.db.host(self.file).names.get(name.text()) => {
                self.provided(schema, token, site)
            }
            _ => {
                self.report_unresolved(token);
                ExprKind::Broken
            }
        }
    }

    fn predeclared(&mut self, meaning: Predeclared, token: &SyntaxToken, site: Site) -> ExprKind {
        let range = token.text_range();
        match meaning {
            Predeclared::Type(kinds) => ExprKind::Type(kinds),

            Predeclared::Function(builtin) => ExprKind::Builtin(builtin),
            Predeclared::SelfValue if self.require(Feature::AliasV2, range, "`self`") => {
                ExprKind::FrameValue { up: self.scopes.up(self.scopes.nearest_composite()) }
            }
            Predeclared::SelfValue => ExprKind::Broken,
            Predeclared::Range { is_int, low, high } => {
                let mut parts = Vec::new();
                let mut part = |step, kind| Expr { site: self.recorder.record(site.child(step), || range), kind };
                parts.extend(is_int.then(|| part(0, ExprKind::Type(Kinds::INT))));
                for (step, comparison, limit) in
                    [(1, Comparison::GreaterOrEqual, Some(low)), (3, Comparison::LessOrEqual, high)]
                {
                    let Some(limit) = limit.and_then(|limit| Number::parse_literal(&limit).ok()) else { continue };
                    let limit = part(step + 1, ExprKind::Number(Arc::new(limit.without_spelling())));
                    parts.push(part(step, ExprKind::Bound(comparison, Arc::new(limit))));
                }
                ExprKind::Unify(parts.into())
            }
        }
    }
}
