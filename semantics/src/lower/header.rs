//! A file's attributes, package clause and imports.

use cue_library::stdlib::{self, Package};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, TextRange, TextSize, literal};

use super::bindings::Binding;
use super::lowerer::Lowerer;
use super::names::MOST_SUGGESTIONS;
use super::scopes::Target;
use crate::diagnostics::Code;
use crate::layout::{declaration_lines, line_at, line_break, text_start};
use crate::load::{self, Authority, ImportPath, conditions};
use crate::source::{self, Feature};

impl Lowerer<'_> {
    pub(super) fn file_attributes(&mut self, source: &ast::SourceFile) {
        let mut has_condition = false;
        for attribute in source.leading_attributes() {
            let (name, body) = attribute.name_and_body();
            let problem = match name.as_str() {
                "if" if std::mem::replace(&mut has_condition, true) => Some("a file can have only one `@if`".into()),
                "if" if conditions::evaluate(&body, &[]).is_none() => {
                    Some("`@if` takes tags, joined by `&&`, `||` and `!`".into())
                }
                "extern" if source.package().is_none() => Some("`@extern` needs a package clause after it".into()),
                _ => self.dialect.apply(&name, &body),
            };
            if let Some(message) = problem {
                self.report(attribute.range(), Code::Syntax, message);
            }
        }
        self.version_attributes(source);

        if let Some(name) = source.package().and_then(|clause| clause.name()).filter(|name| name.text().contains('#')) {
            self.report(name.text_range(), Code::Syntax, "a package's name cannot be that of a definition");
        }
    }

    fn version_attributes(&mut self, source: &ast::SourceFile) {
        let attributes = source.syntax().children().filter_map(ast::Attribute::cast);
        for attribute in attributes.filter(|attribute| attribute.name_and_body().0 == "version") {
            let is_in_module = load::language_version(self.db, self.instance, self.file).1 == Authority::Module;
            let problem = match load::version_named(&attribute.name_and_body().1) {
                _ if attribute.syntax().prev_sibling().is_some() => "`@version` must come first in its file".into(),
                Err(problem) => problem,
                Ok(_) if is_in_module => {
                    "in a module, cue.mod/module.cue gives the language version of every file".into()
                }
                Ok(_) => continue,
            };
            self.report(attribute.range(), Code::Syntax, problem);
            if is_in_module {
                self.offer("Remove `@version`", declaration_lines(self.text, attribute.range()), "");
            }
        }
    }

    pub(super) fn import_specs(&mut self, source: &ast::SourceFile) {
        for spec in source.imports() {
            let (Some(token), Some(path)) = (spec.path_token(), spec.path()) else { continue };
            let alias = spec.alias();
            if let Some(alias) = &alias {
                if alias.text().contains('#') {
                    self.report(alias.text_range(), Code::Syntax, "an import's name cannot be that of a definition");
                }
                self.check_not_reserved(alias);
            }
            let name = self.identifier(&Binding::of_import(&spec).map(|it| it.name()).unwrap_or_default());
            let decl =
                spec.syntax().parent().and_then(ast::ImportDecl::cast).filter(|decl| decl.specs().nth(1).is_none());
            let removal = declaration_lines(self.text, decl.map_or(spec.range(), |decl| decl.range()));
            self.bind(name, Target::Import(path.as_str().into()), spec.range(), Some(removal));
            self.imports.push((path, token.text_range()));
        }
    }

    /// Reports syntax that the file's language lacks, and says whether it has it.
    pub(super) fn require(&mut self, feature: Feature, range: TextRange, what: &str) -> bool {
        if self.dialect.has(feature) {
            return true;
        }
        let stable = feature.stable_since();
        let Some((experiment, since)) = feature.experiment() else {
            self.report(range, Code::Syntax, self.dialect.too_old(what, stable.unwrap_or(self.dialect.version)));
            return false;
        };
        let attribute = format!("`@experiment({experiment})` at the top of the file");
        let is_at_hand = self.dialect.version >= since;
        let message = match (stable, is_at_hand) {
            (Some(stable), true) => format!("{what} needs language version {stable}, or {attribute}"),
            (Some(stable), false) => format!("{what} needs language version {stable}, or {since} with {attribute}"),
            (None, true) => format!("{what} needs {attribute}"),
            (None, false) => format!("{what} needs {attribute}, and language version {since}"),
        };
        self.report(range, Code::Syntax, message);
        if is_at_hand && self.diagnostics.len() <= MOST_SUGGESTIONS && !self.imports_implicitly {
            let (place, text) = experiment_edit(&source::parsed(self.db, self.file).file(), self.text, experiment);
            self.offer(format!("Turn on the {experiment} experiment"), place, text);
        }
        false
    }
}

/// The standard package that a file would know by this name.
pub fn standard_package_named(name: &str) -> Option<&'static Package> {
    let named = stdlib::packages().iter().copied().filter(|package| ImportPath::parse(package.path).name == name);
    named.min_by_key(|package| package.path.len())
}

/// The edit that turns an experiment on: in the attribute that names others, or else above the first doc comment.
pub(crate) fn experiment_edit(source: &ast::SourceFile, text: &str, name: &str) -> (TextRange, String) {
    if let Some(attribute) = source.leading_attributes().find(|attribute| attribute.name_and_body().0 == "experiment") {
        let has_others = !attribute.name_and_body().1.trim_end_matches([' ', ',']).is_empty();
        let inside = TextRange::empty(attribute.range().end() - TextSize::of(')'));
        return (inside, format!("{}{name}", if has_others { "," } else { "" }));
    }
    let first = source.syntax().first_child().map(|node| node.text_range().start()).unwrap_or_default();
    let above = |line: &TextRange| {
        let (earlier, content) = line_at(text, line.start().checked_sub(TextSize::of('\n'))?);
        content.trim_start().starts_with("//").then_some(earlier)
    };
    let top = std::iter::successors(Some(line_at(text, first).0), above).last().unwrap_or_default();
    let version = source.leading_attributes().next().filter(|first| first.name_and_body().0 == "version");
    if let Some(version) = version {
        return (end_of_line(source, version.range().end()), format!("{}@experiment({name})", line_break(text)));
    }
    let start = top.start().max(text_start(text));
    (TextRange::empty(start), format!("@experiment({name}){0}{0}", line_break(text)))
}

/// The edit that adds an import to a file.
pub fn import_edit(source: &ast::SourceFile, path: &str) -> (TextRange, String) {
    let quoted = literal::quote(path);
    let Some(decl) = source.import_decls().last() else {
        let header = source.package().map(|clause| clause.range());
        return match header.or_else(|| source.leading_attributes().last().map(|attribute| attribute.range())) {
            Some(header) => (end_of_line(source, header.end()), format!("\n\nimport {quoted}")),
            None => (TextRange::default(), format!("import {quoted}\n\n")),
        };
    };
    let is_group = decl.syntax().children_with_tokens().any(|child| child.kind() == SyntaxKind::LParen);
    if !is_group || !decl.syntax().text().contains_char('\n') {
        return (end_of_line(source, decl.range().end()), format!("\nimport {quoted}"));
    }
    let earlier = decl.specs().take_while(|spec| spec.path().is_some_and(|other| other.as_str() < path)).last();
    let before = earlier.map_or(decl.range().start(), |spec| spec.range().end());
    match end_of_line(source, before) {
        inside if inside.start() < decl.range().end() => (inside, format!("\n\t{quoted}")),
        after => (after, format!("\nimport {quoted}")),
    }
}

fn end_of_line(source: &ast::SourceFile, from: TextSize) -> TextRange {
    let rest = source.syntax().text().slice(from..);
    let length = rest.find_char('\n').unwrap_or(rest.len());
    let has_return = length > 0.into() && rest.char_at(length - TextSize::new(1)) == Some('\r');
    TextRange::empty(from + length - TextSize::new(has_return.into()))
}
