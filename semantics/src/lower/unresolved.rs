//! A name that nothing declares, and what was likely meant by it.

use std::sync::Arc;

use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxToken, TextRange, literal};

use super::lowerer::Lowerer;
use super::names::MOST_SUGGESTIONS;
use super::{PREDECLARED, import_edit, standard_package_named};
use crate::diagnostics::{Code, Related, nearest};
use crate::ir::{Expr, ExprKind, Name, Select, Site};
use crate::layout::slice;
use crate::load::{self, ImportPath};
use crate::source;

/// The `Member` of `token.Member`.
fn selected_member(token: &SyntaxToken) -> Option<SyntaxToken> {
    ast::SelectorExpr::cast(token.parent_ancestors().nth(1)?)?.name()
}

pub(super) fn is_selected_like_a_package(token: &SyntaxToken) -> bool {
    selected_member(token)
        .is_some_and(|member| member.text().starts_with(|first: char| first == '#' || first.is_uppercase()))
}

fn label_named(field: &ast::Field, name: &str) -> Option<TextRange> {
    field.label().filter(|label| label.name().is_some_and(|own| own == name)).map(|label| label.range())
}

/// The definition of this file that a struct around the token embeds or is unified with, and its label of that name.
fn schema_with_field(token: &SyntaxToken) -> Option<(String, TextRange)> {
    let root = token.parent_ancestors().last()?;
    let beside = token.parent_ancestors().flat_map(|outer| outer.children()).take(2_000);
    let operands = beside.flat_map(|node| {
        if node.kind() == SyntaxKind::Embedding { node.descendants().take(4).collect() } else { vec![node] }
    });
    let mut schemas = operands.filter(|node| node.kind() == SyntaxKind::NameRef).map(|node| node.to_string());
    schemas.find_map(|schema| {
        let declared =
            root.children().filter_map(ast::Field::cast).find(|field| label_named(field, &schema).is_some())?;
        let inner = declared.syntax().children().flat_map(|value| value.children().chain([value]).collect::<Vec<_>>());
        Some((schema, inner.filter_map(ast::Field::cast).find_map(|field| label_named(&field, token.text()))?))
    })
}

impl Lowerer<'_> {
    pub(super) fn report_unresolved(&mut self, token: &SyntaxToken) {
        let (text, range) = (token.text(), token.text_range());
        let message = format!("`{text}` is not declared");
        if self.diagnostics.len() > MOST_SUGGESTIONS {
            return self.report(range, Code::Unresolved, message);
        }
        let source = token.parent_ancestors().last().and_then(ast::SourceFile::cast);
        let importable = || Some((source?, self.importable(text, selected_member(token)?.text())?));
        if let Some((source, path)) = importable() {
            self.report(range, Code::Unresolved, format!("{message}; import {path:?} to use it"));
            let ((place, mut insertion), quoted) = (import_edit(&source, &path), literal::quote(&path));
            if ImportPath::parse(&path).name != text {
                insertion = insertion.replace(&quoted, &format!("{text} {quoted}"));
            }
            return self.offer(format!("Import {path:?}"), place, insertion);
        }
        let mut neighbours = token.parent_ancestors().flat_map(|node| node.children()).filter_map(ast::Field::cast);
        if neighbours.any(|field| label_named(&field, text).is_some()) {
            return self.report(
                range,
                Code::Unresolved,
                format!("{message}: a quoted label cannot be referred to by name"),
            );
        }
        if let Some((schema, label)) = schema_with_field(token) {
            let advice = format!("the fields of `{schema}` are not in scope; declare `{text}: _` here to name it");
            self.report(range, Code::Unresolved, format!("{message}: {advice}"));
            let related = Related { file: self.file, range: label, message: format!("`{schema}` has it here") };
            return self.diagnostics.last_mut().into_iter().for_each(|last| last.related.push(related.clone()));
        }
        let declared = self.scopes.names().chain(self.package_names.into_iter().flatten()).map(Name::text);
        let known = declared.chain(PREDECLARED.iter().copied()).chain(["true", "false", "null"]);
        let own = token.parent_ancestors().find_map(ast::Field::cast).and_then(|field| field.label()?.name());
        let known = known.filter(|&name| own.as_ref().is_none_or(|own| own != name));
        match nearest(text, known).map(str::to_owned) {
            Some(meant) => {
                self.report(range, Code::Unresolved, format!("{message}; did you mean `{meant}`?"));
                self.offer(format!("Change to `{meant}`"), range, meant);
            }
            None => self.report(range, Code::Unresolved, message),
        }
    }

    /// The path of a package by this name: one that a sibling file imports, a standard one, or one of the module.
    fn importable(&self, name: &str, member: &str) -> Option<String> {
        let (db, files) = (self.db, load::instance_files(self.db, self.instance));
        let aliased = |file: &crate::db::File| {
            let has_alias = file.text(db).contains(&format!("{name} \""));
            let source = has_alias.then(|| source::parsed(db, *file).file())?;
            source.imports().find(|spec| spec.alias().is_some_and(|alias| alias.text() == name))?.path()
        };
        let mut known = files.iter().flat_map(|&file| &source::header(db, file).imports);
        let sibling = known.find(|path| ImportPath::parse(path).name == name).cloned();
        let standard = || Some(standard_package_named(name)?.path.to_owned());
        let having = load::import_path_of(db, self.instance, name, Some(member));
        let likeliest = files.iter().find_map(aliased).or(having).or(sibling).or_else(standard);
        likeliest.or_else(|| load::import_path_of(db, self.instance, name, None))
    }

    /// Whether an import of this file would have this name, but for a mistake that is marked there.
    pub(super) fn is_failed_import(&self, name: &str) -> bool {
        let meant = |(path, _): &(String, TextRange)| {
            load::find_import(self.db, self.instance, path.clone()).as_ref().err()?.suggestion.clone()
        };
        self.imports.iter().filter_map(meant).any(|meant| ImportPath::parse(&meant).name == name)
    }

    /// For an import that seems unused only because a field hides it. Says whether that is so.
    pub(super) fn report_hidden_import(&mut self, name: &Name, spec: TextRange) -> bool {
        let uses: Vec<TextRange> = self.package_like_uses.iter().filter(|it| it.0 == *name).map(|it| it.1).collect();
        let (alias, written) = (format!("{}pkg", name.text()), slice(self.text, spec));
        let Some(quoted) = written.find('"').and_then(|start| written.get(start..)).filter(|_| !uses.is_empty()) else {
            return false;
        };
        self.report(
            spec,
            Code::Unused,
            format!("{quoted} is not used: where the file says `{}`, a field hides it", name.text()),
        );
        if !self.text.contains(&alias) {
            let renamed = uses.into_iter().map(|range| (range, alias.clone()));
            self.offer_all(
                &format!("Import it as `{alias}`"),
                renamed.chain([(spec, format!("{alias} {quoted}"))]).collect(),
            );
        }
        true
    }

    /// A name that the host provides. `schema` is `IMPORT-PATH.DEFINITION`, or empty if nothing is known of it.
    pub(super) fn provided(&mut self, schema: &str, token: &SyntaxToken, site: Site) -> ExprKind {
        let Some((path, definition)) = schema.rsplit_once('.').filter(|it| it.1.starts_with('#')) else {
            return ExprKind::Broken;
        };
        let mut part = |step| self.recorder.record(site.child(step), || token.text_range());
        let (operand, name_site) = (part(0), part(1));
        let operand = Expr {
            site: operand,
            kind: ExprKind::Import { path: path.into(), name: Name::regular(ImportPath::parse(path).name) },
        };
        ExprKind::Select(Arc::new(Select { operand, name: self.identifier(definition), name_site }))
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{MODULE, check, fix};

    #[test]
    fn the_package_that_has_the_member_is_offered() {
        let packages = "-- a/v1/a.cue --\npackage v1\n#A: 1\n-- b/v1/b.cue --\npackage v1\n#B: 1\n-- old/c.cue --\npackage c\n#C: 1";
        check(&format!("{MODULE}-- a.cue --\nb: v1.#B //! unresolved v1 b/v1\nc: c2.#C //! unresolved c2\n{packages}"));
        check(&format!("{MODULE}-- a.cue --\nx: c.#C //! unresolved c old:c\n{packages}"));
        check(&format!(
            "{MODULE}-- a.cue --\nimport \"m.test/old\" //! unresolved \"m.test/old\" old:c\nx: c.#C\n{packages}"
        ));
        let sibling = "-- b.cue --\npackage p\nimport str \"strings\"\nb: str.ToLower(\"\")\n";
        fix(
            &format!("{sibling}-- a.cue --\npackage p\na: str.ToUpper(\"\")"),
            "Import",
            "str \"strings\"\na: str.ToUpper(\"\")",
        );
    }

    #[test]
    fn a_hidden_import_gets_an_alias() {
        fix(
            "import \"path\"\na: {path: _, b: path.Base(\"\")}",
            "Import it",
            "pathpkg \"path\"\na: {path: _, b: pathpkg.Base(\"\")}",
        );
    }

    #[test]
    fn a_field_is_not_suggested_as_its_own_value() {
        check("a: name: nmae //! unresolved nmae -mean\nb: port: b.prot //! undefined-field prot -mean");
    }

    #[test]
    fn a_field_of_a_schema_is_not_in_scope() {
        check("#A: {n: 1, m: int}\nb: #A & {m: n} //! unresolved n `#A` @1");
    }

    #[test]
    fn a_host_provides_names_and_packages() {
        check(
            "-- .cue-analyzer.cue --\nhost: \"kubevela\"\n-- a.cue --\nimport \"vela/op\"\na: op.#Apply & {n: context.name}",
        );
        let settings = "-- .cue-analyzer.cue --\nprovided: names: env: \"m.test/s.#Env\"\n-- s/s.cue --\npackage s\n#Env: zone: string\n";
        check(&format!("{MODULE}{settings}-- a.cue --\n#A: z: env.zoen //! undefined-field zoen `zone`?"));
        check(
            "-- .cue-analyzer.cue --\nstandalone: [\".\"]\n-- a.cue --\npackage p\nn: 1\n-- b.cue --\npackage p\nn: 2",
        );
    }
}
