//! Rename, which is whole or refuses, and refuses whatever would change the meaning.

mod capture;
mod coverage;
mod keys;
#[cfg(test)]
mod tests;

use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::{Edit, apply_edits};
use cue_semantics::inspect::Place;
use cue_semantics::ir::{Name, NameKind};
use cue_semantics::trial::Trial;
use cue_semantics::{load, lower, settings, source};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxToken, TextRange, TextSize, literal};

use crate::ide::lines::place_name;
use crate::ide::references::in_scopes;
use crate::ide::scopes::{Binding, BindingKind};
use crate::ide::source::{Source, slice};
use crate::ide::symbol::{Symbol, is_predeclared};
use crate::ide::usages::{Family, Finder, Purpose, Usage, spells};
use crate::ide::{parameters, workspace};

/// The reason, for the user.
pub type Refusal = String;

/// The range of the name at the offset, and its text without quotes.
pub fn prepare(source: &Source<'_>, offset: TextSize) -> Result<Option<(TextRange, String)>, Refusal> {
    if let Some(label) = source.token_at(offset).filter(|token| parameters::is_label(source, token)) {
        require_own_parameter(source, &label, &parameters::usages(source, &label, &[(source.instance, source.file)]))?;
        return Ok(Some((label.text_range(), label.text().to_owned())));
    }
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
    let label = source.token_at(offset).filter(|token| parameters::is_label(source, token));
    let (edits, family) = match (label, subject(source, offset)?) {
        (Some(label), _) => parameter_edits(source, &label, new)?,
        (_, Some((_, Symbol::Local(binding)))) => (local_edits(source, binding, new)?, None),
        (_, Some((token, _))) => field_edits(source, &token, new)?,
        (None, None) => return Ok(None),
    };
    for in_file in edits.chunk_by(|left, right| left.file == right.file) {
        if in_file.iter().all(|edit| is_source(source.db, edit.file)) {
            capture::require_same_scopes(source, in_file, new)?;
        }
    }
    family.map_or(Ok(()), |family| require_nothing_breaks(source.db, &family, &edits))?;
    Ok(Some(edits))
}

fn is_data(db: &Database, file: File) -> bool {
    source::data_format(file.path(db)).is_some()
}

fn is_source(db: &Database, file: File) -> bool {
    !is_data(db, file) && !settings::is_settings_file(file.path(db))
}

/// Names also live where no label or reference shows them: in strings, in the library, and in an editor's settings.
fn require_nothing_breaks(db: &Database, family: &Family, edits: &[Edit]) -> Result<(), Refusal> {
    let edited = |edits: &[Edit]| edits.first().map(|first| (first.file, apply_edits(first.file.text(db), edits)));
    let mut trial = Trial::new(db);
    trial.suppose(&Vec::from_iter(edits.chunk_by(|left, right| left.file == right.file).filter_map(edited)));
    let data = Vec::from_iter(family.files.iter().copied().filter(|&file| is_data(db, file)));
    trial.new_findings(&family.packages, &data).first().map_or(Ok(()), |new| {
        Err(format!("this would break {}: {}", place_name(&trial.scratch, (new.file, new.range)), new.message))
    })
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

fn parameter_edits(
    source: &Source<'_>,
    label: &SyntaxToken,
    new: &str,
) -> Result<(Vec<Edit>, Option<Family>), Refusal> {
    let is_reserved = literal::is_keyword(new) || matches!(new, "_" | "func") || new.starts_with("__");
    if !literal::is_identifier(new) || is_reserved || new.contains('#') {
        return Err(format!("`{new}` cannot be the name of a parameter"));
    }
    let family = parameters::family(source, label);
    coverage::require_all_read(source.db, &family, label.text())?;
    require_one_text(source, &family.usages)?;
    require_own_parameter(source, label, &family.usages)?;
    let edit = |&Usage { place: (file, range), .. }: &Usage| Edit { file, range, text: new.to_owned() };
    Ok((family.usages.iter().map(edit).collect(), Some(family)))
}

fn require_own_parameter(source: &Source<'_>, label: &SyntaxToken, usages: &[Usage]) -> Result<(), Refusal> {
    match usages.iter().find(|usage| workspace::is_dependency(source.db, source.instance, usage.place.0)) {
        Some(usage) => {
            Err(format!("`{}` is declared by a dependency, at {}", label.text(), place_name(source.db, usage.place)))
        }
        None if usages.iter().any(|usage| usage.is_declaration) => Ok(()),
        None => Err(format!("no function of yours can be found that has the parameter `{}`", label.text())),
    }
}

fn field_edits(source: &Source<'_>, token: &SyntaxToken, new: &str) -> Result<(Vec<Edit>, Option<Family>), Refusal> {
    let old = source.name(token.text()).ok_or("this label cannot be read")?;
    let bare = match literal::unquote(new) {
        Some(quoted) => literal::quote_label(&quoted),
        None if literal::is_identifier(new) && new.starts_with(['#', '_']) => new.to_owned(),
        None => literal::quote_label(new),
    };
    let is_like_old = |name: &Name| name.kind() == old.kind() && bare != "_" && !bare.starts_with("__");
    let name = source.name(&bare).filter(is_like_old).ok_or_else(|| another_kind(new, old.kind()))?;
    if name == old {
        return Ok(Default::default());
    }
    let family = Finder::new(source, token, Purpose::Rename(&bare)).family();
    if !family.is_whole {
        return Err("a package that may use this field is too costly to evaluate".into());
    }
    coverage::require_all_read(source.db, &family, old.text())?;
    require_one_text(source, &family.usages)?;
    require_own(source, token, &family.usages)?;
    if let Some(rival) = family.rival {
        return Err(format!("the same struct already has a field `{bare}`, at {}", place_name(source.db, rival)));
    }
    if is_predeclared(&bare) && source.is_package_name(token.text()) {
        return Err(format!("a field `{bare}` at the top of the package would hide CUE's own `{bare}`"));
    }
    let (db, mut edits) = (source.db, Vec::new());
    for usages in family.usages.chunk_by(|left, right| left.place.0 == right.place.0) {
        let Some(file) = usages.first().map(|usage| usage.place.0) else { continue };
        let (keys, names): (Vec<&Usage>, _) =
            usages.iter().partition(|usage| usage.is_declaration && is_data(db, file));
        if !is_source(db, file) && !names.is_empty() && !literal::is_identifier(&bare) {
            return Err(format!("the binding in {} needs a name that is an identifier", file.path(db).display()));
        }
        edits.extend(names.iter().map(|&&Usage { place: (_, range), .. }| {
            let is_bare = literal::is_identifier(slice(file.text(db), range));
            Edit { file, range, text: if is_bare { bare.clone() } else { literal::quote(name.text()) } }
        }));
        edits.extend(keys::edits(db, file, &Vec::from_iter(keys.iter().map(|key| key.place.1)), name.text())?);
    }
    Ok((edits, Some(family)))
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

/// An editor may hold a link and its target as two documents.
fn require_one_text(source: &Source<'_>, usages: &[Usage]) -> Result<(), Refusal> {
    let db = source.db;
    let differs = |file: File| db.twins(file).iter().any(|twin| twin.text(db) != file.text(db));
    match usages.iter().find(|usage| differs(usage.place.0)) {
        Some(Usage { place: (file, _), .. }) => {
            Err(format!("{} is open under two names, with different text", db.real_path(*file).display()))
        }
        None => Ok(()),
    }
}

/// Each declaration must be a plain label or key in a file of the user's own.
fn require_own(source: &Source<'_>, token: &SyntaxToken, usages: &[Usage]) -> Result<(), Refusal> {
    let (db, name) = (source.db, source.name(token.text()).ok_or("this label cannot be read")?);
    let mut declarations = usages.iter().filter(|usage| usage.is_declaration).map(|usage| usage.place).peekable();
    if declarations.peek().is_none() {
        return Err(format!("no declaration of `{name}` can be found from here"));
    }
    let is_schema = |file: File| {
        let mut schemas = lower::embedded_schemas(db, source.instance).iter();
        schemas.any(|&package| load::instance_files(db, package).contains(&file))
    };
    let obstacle = |place: Place| match place.0 {
        file if db
            .twins(file)
            .into_iter()
            .chain([file])
            .all(|it| workspace::is_dependency(db, source.instance, it)) =>
        {
            Some("is declared by a dependency")
        }
        file if is_schema(file) => Some("is declared by a schema that is not CUE"),
        file if is_source(db, file) && is_in_comparer(source, place, name.text()) => {
            Some("is read by the `list` package")
        }
        _ => (!spells(db, place, &name)).then_some("also comes from a computed label"),
    };
    match declarations.find_map(|place| Some((obstacle(place)?, place))) {
        Some((obstacle, place)) => Err(format!("`{name}` {obstacle}, at {}", place_name(db, place))),
        None => Ok(()),
    }
}

/// A comparer that waits for its list is not evaluated, so no trial would show that it has lost a field.
fn is_in_comparer(source: &Source<'_>, (file, label): Place, name: &str) -> bool {
    let call = || {
        let field =
            source::parsed(source.db, file).syntax().covering_element(label).ancestors().find_map(ast::Field::cast)?;
        field
            .syntax()
            .ancestors()
            .skip(1)
            .take_while(|node| node.kind() != SyntaxKind::Field)
            .find_map(ast::CallExpr::cast)
    };
    let is_sorting = |call: ast::CallExpr| match call.callee() {
        Some(ast::Expr::Selector(callee)) => callee.name().is_some_and(|name| name.text().contains("Sort")),
        _ => false,
    };
    matches!(name, "x" | "y" | "less") && call().is_some_and(is_sorting)
}
