//! Rename, which refuses whatever would change the meaning.

use cue_semantics::db::{Db, File, is_built_in};
use cue_semantics::diagnostics::{Edit, apply_edits};
use cue_semantics::inspect::Place;
use cue_semantics::ir::{Name, NameKind};
use cue_semantics::lower;
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize, literal};

use super::lines::place_name;
use super::references::in_scopes;
use super::scopes::{Binding, BindingKind, Scopes};
use super::source::{Source, slice, tokens};
use super::symbol::{Symbol, is_predeclared};
use super::usages::{Finder, Purpose, Usage, spells};

/// The reason, for the user.
pub type Refusal = String;

/// The range of the name at the offset, and its text without quotes.
pub fn prepare(source: &Source<'_>, offset: TextSize) -> Result<Option<(TextRange, String)>, Refusal> {
    let Some((token, symbol)) = subject(source, offset)? else { return Ok(None) };
    let name = match symbol {
        Symbol::Local(binding) => binding.name(),
        _ => {
            require_own(source, &token, &Finder::new(source, &token, Purpose::Glance).references())?;
            literal::unquote(token.text()).unwrap_or_else(|| token.text().to_owned())
        }
    };
    Ok(Some((token.text_range(), name)))
}

pub fn rename(source: &Source<'_>, offset: TextSize, new: &str) -> Result<Option<Vec<Edit>>, Refusal> {
    let Some((token, symbol)) = subject(source, offset)? else { return Ok(None) };
    let edits = match symbol {
        Symbol::Local(binding) => local_edits(source, binding, new)?,
        _ => field_edits(source, &token, new)?,
    };
    for in_file in edits.chunk_by(|left, right| left.file == right.file) {
        require_same_scopes(source, in_file, new)?;
    }
    Ok(Some(edits))
}

fn subject(source: &Source<'_>, offset: TextSize) -> Result<Option<(SyntaxToken, Symbol)>, Refusal> {
    match source.token_at(offset).and_then(|token| Some((Symbol::of(source, &token)?, token))) {
        Some((Symbol::Standard { name, .. }, _)) => Err(format!("`{name}` belongs to CUE itself")),
        found => Ok(found.map(|(symbol, token)| (token, symbol))),
    }
}

fn local_edits(source: &Source<'_>, binding: Binding, new: &str) -> Result<Vec<Edit>, Refusal> {
    let is_reserved = literal::is_keyword(new) || new == "_" || new.starts_with("__");
    if !literal::is_identifier(new) || is_reserved || binding.kind == BindingKind::Import && new.contains('#') {
        return Err(format!("`{new}` cannot be the name of a variable, an alias or an import"));
    }
    let is_bare_import = binding.token.kind() == SyntaxKind::String;
    let edit = |Usage { place: (_, range), is_declaration }| match is_declaration && is_bare_import {
        true => source.edit(TextRange::empty(range.start()), format!("{new} ")),
        false => source.edit(range, new),
    };
    Ok(in_scopes(source, &Symbol::Local(binding)).into_iter().map(edit).collect())
}

fn field_edits(source: &Source<'_>, token: &SyntaxToken, new: &str) -> Result<Vec<Edit>, Refusal> {
    let old = source.name(token.text()).ok_or("this label cannot be read")?;
    let bare = match literal::unquote(new) {
        Some(quoted) => literal::quote_label(&quoted),
        None if literal::is_identifier(new) && new.starts_with(['#', '_']) => new.to_owned(),
        None => literal::quote_label(new),
    };
    let is_like_old = |name: &Name| name.kind() == old.kind() && bare != "_" && !bare.starts_with("__");
    let name = source.name(&bare).filter(is_like_old).ok_or_else(|| another_kind(new, old.kind()))?;
    if name == old {
        return Ok(Vec::new());
    }
    let family = Finder::new(source, token, Purpose::Rename(&bare)).family();
    let family = family.ok_or("a package that may use this field is too costly to evaluate")?;
    require_own(source, token, &family.usages)?;
    if let Some(rival) = family.rival {
        return Err(format!("the same struct already has a field `{bare}`, at {}", place_name(source.db, rival)));
    }
    if is_predeclared(&bare) && source.is_package_name(token.text()) {
        return Err(format!("a field `{bare}` at the top of the package would hide CUE's own `{bare}`"));
    }
    let edit = |&Usage { place: (file, range), .. }: &Usage| {
        let is_bare = literal::is_identifier(slice(file.text(source.db), range));
        Edit { file, range, text: if is_bare { bare.clone() } else { literal::quote(name.text()) } }
    };
    Ok(family.usages.iter().map(edit).collect())
}

fn another_kind(new: &str, kind: NameKind) -> Refusal {
    let rule = match kind {
        NameKind::Regular => "a regular field's name needs quotes to begin with `#` or `_`",
        NameKind::Definition => "a definition's name is `#` and an identifier",
        NameKind::Hidden => "a hidden field's name is one `_` and an identifier",
        NameKind::HiddenDefinition => "a hidden definition's name is `_#` and an identifier",
    };
    format!("`{new}` would change what the field is: {rule}")
}

/// Each declaration must be a plain label in a CUE file of the user's own.
fn require_own(source: &Source<'_>, token: &SyntaxToken, usages: &[Usage]) -> Result<(), Refusal> {
    let (db, name) = (source.db, source.name(token.text()).ok_or("this label cannot be read")?);
    let mut declarations = usages.iter().filter(|usage| usage.is_declaration).map(|usage| usage.place).peekable();
    if declarations.peek().is_none() {
        return Err(format!("no declaration of `{name}` can be found from here"));
    }
    let obstacle = |place: Place| match place.0 {
        file if is_dependency(source, file) => Some("is declared by a dependency"),
        file if lower::data_format(file.path(db)).is_some() => Some("is also given in a data file"),
        _ => (!spells(db, place, &name)).then_some("also comes from a computed label"),
    };
    match declarations.find_map(|place| Some((obstacle(place)?, place))) {
        Some((obstacle, place)) => Err(format!("`{name}` {obstacle}, at {}", place_name(db, place))),
        None => Ok(()),
    }
}

fn is_dependency(source: &Source<'_>, file: File) -> bool {
    let (db, path) = (source.db, file.path(source.db));
    let is_outside = |root: &std::path::PathBuf| !path.starts_with(root) || path.starts_with(root.join("cue.mod"));
    is_built_in(path)
        || db.module_cache().is_some_and(|cache| path.starts_with(cache))
        || source.instance.main_module(db).as_ref().is_some_and(is_outside)
}

/// After the edits of one file, each reference in it must find the declaration that it found before.
fn require_same_scopes(source: &Source<'_>, edits: &[Edit], new: &str) -> Result<(), Refusal> {
    let Some(file) = edits.first().map(|edit| edit.file) else { return Ok(()) };
    let text = file.text(source.db);
    let (before, after) = (cue_syntax::parse(text).syntax(), cue_syntax::parse(&apply_edits(text, edits)).syntax());
    let moved = |offset: TextSize| {
        let earlier = edits.iter().take_while(|edit| edit.range.start() < offset);
        earlier.fold(offset, |offset, edit| offset + TextSize::of(&edit.text) - edit.range.len())
    };
    let (old_scopes, new_scopes) = (Scopes::default(), Scopes::default());
    let mut new_references = references(&after);
    for old in references(&before) {
        let at = || place_name(source.db, (file, old.text_range()));
        let Some(now) = new_references.next().filter(|now| now.text_range().start() == moved(old.text_range().start()))
        else {
            return Err(format!("the reference at {} needs a name that is an identifier", at()));
        };
        let start = |binding: Binding| binding.token.text_range().start();
        if now.text() == new && old_scopes.resolve(&old).map(start).map(moved) != new_scopes.resolve(&now).map(start) {
            return Err(format!("the reference at {} would then mean another `{new}`", at()));
        }
    }
    match tokens(&after).any(|token| token.text() == new && clashes(&new_scopes, &token)) {
        true => Err(format!("`{new}` is already declared in or around that scope")),
        false => Ok(()),
    }
}

fn references(root: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    root.descendants().filter(|node| node.kind() == SyntaxKind::NameRef).filter_map(|node| node.first_token())
}

/// Only fields may share a name in one scope, and an alias or `let` may hide only its own kind.
fn clashes(scopes: &Scopes, token: &SyntaxToken) -> bool {
    let Some(node) = token.parent() else { return false };
    let levels: Vec<Vec<Binding>> = scopes.around(&node).filter_map(|scope| scope.get(token.text()).cloned()).collect();
    let is_alias = |binding: &Binding| matches!(binding.kind, BindingKind::Alias | BindingKind::Let);
    let is_crowded = |level: &Vec<Binding>| level.len() > 1 && level.iter().any(|one| one.kind != BindingKind::Field);
    levels.iter().any(is_crowded) || levels.iter().flatten().any(is_alias) && !levels.iter().flatten().all(is_alias)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::{Fixture, MODULE};

    /// From each marked name, exactly the marked names are edited.
    #[track_caller]
    fn check(text: &str) {
        let fixture = Fixture::new(text);
        for &(file, range) in &fixture.marked {
            let edits = rename(&fixture.source_of(file), range.start(), "fresh").unwrap().unwrap();
            assert_eq!(edits.iter().map(|edit| (edit.file, edit.range)).collect::<Vec<_>>(), fixture.marked, "{text}");
        }
    }

    fn renamed(text: &str, new: &str) -> String {
        let fixture = Fixture::new(text);
        let source = fixture.source();
        rename(&source, fixture.offset, new)
            .map_or_else(|refusal| refusal, |edits| apply_edits(source.text(), &edits.unwrap()))
    }

    #[test]
    fn the_same_edits_from_any_occurrence() {
        check("#A: {«p»: int, q: \"\\(«p»)\"}\nx: #A & {«\"p\"»: 1}\ny: x[«\"p\"»]\nz: p: 1");
        check("#A: «p»?: int\nx: #A & {«p»: 1}\ny: [...#A] & [{«p»: 2}]");
        check("a: {X=«p»: 1, q: X}");
        check("let «L» = 1\na: «L»");
        check(&format!(
            "{MODULE}-- a.cue --\npackage p\nimport \"m.test/s\"\na: s.#A & {{«p»: 1}}\n-- s/s.cue --\npackage s\n#A: «p»: int"
        ));
    }

    #[test]
    fn what_meets_only_in_evaluation() {
        check("#A: «p»: int\ndata: «p»: 1\nx: #A & data");
        check("#T: {arg: _, out: arg.«p»}\nx: (#T & {arg: «p»: 1}).out");
        check("a: [{«p»: 1}, {«p»: 2}]\nb: [for x in a {x.«p»}]");
    }

    #[test]
    fn spelling() {
        assert_eq!(renamed("a: {$0p: 1, \"p\": 1}\nb: a.p", "q-r"), "a: {\"q-r\": 1, \"q-r\": 1}\nb: a.\"q-r\"");
        assert_eq!(renamed("import \"list\"\na: $0list.Sum([])", "l"), "import l \"list\"\na: l.Sum([])");
    }

    #[test]
    fn refusals_say_why() {
        let vendored = format!(
            "{MODULE}-- cue.mod/gen/d.test/s/s.cue --\npackage s\n#A: p: int\n-- a.cue --\nimport \"d.test/s\"\na: s.#A & {{$0p: 1}}"
        );
        for (text, new, reason) in [
            ("#A: {p: int, q?: int}\nx: #A & {$0p: 1}", "q", "already has a field `q`, at a.cue:1"),
            ("$0p: 1\na: {q: 2, r: p}", "q", "would then mean another `q`"),
            ("q: 1\na: {$0p: 2, r: q}", "q", "would then mean another `q`"),
            ("a: {$0p: 2, r: int}", "int", "would then mean another `int`"),
            ("let $0L = 1\na: L\nb: {c: 1}", "c", "already declared"),
            ("$0p: 1\na: p", "q-r", "needs a name that is an identifier"),
            ("$0#A: 1", "A", "would change what the field is"),
            ("a: $0len([])", "size", "belongs to CUE itself"),
            ("k: \"p\"\na: {(k): 1, $0p: int}", "q", "computed label"),
            (&vendored, "q", "declared by a dependency, at s.cue:2"),
        ] {
            assert!(renamed(text, new).contains(reason), "{text}: {}", renamed(text, new));
        }
    }
}
