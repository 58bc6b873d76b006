//! Data files that a schema governs: by a first-line comment, by the settings, or by `@embed`.

mod offers;

#[cfg(test)]
mod tests;

use std::path::Path;

use cue_library::document::Format;
use cue_syntax::{TextRange, TextSize};

pub use crate::source::respell;
pub use offers::{Offers, offers};

use crate::db::{Database, Db, File, Governor, Status, normalize};
use crate::diagnostics::{Code, Diagnostic};
use crate::eval::route;
use crate::ir::{Expr, ExprKind, Site};
use crate::layout::line_at;
use crate::load::{self, Instance};
use crate::lower::Embedder;
use crate::project;
use crate::schema::{self, Kind};
use crate::source;
use crate::{check, lower, settings};

const DIRECTIVE: &str = "cue-analyzer: schema=";

/// An expression of a package, or else the whole package.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schema {
    pub instance: Instance,
    pub expression: Option<String>,
}

impl Schema {
    /// Of a translated schema, the root stands for the whole, so that unused definitions are never evaluated.
    pub fn new(db: &dyn Db, instance: Instance, expression: Option<String>) -> Schema {
        Schema { instance, expression: expression.or_else(|| load::translation(db, instance)?.root.clone()) }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Binding {
    /// The one that is named for the file, or why that name leads nowhere.
    named: Option<Result<Schema, Diagnostic>>,
    embedders: Vec<Embedder>,
}

/// Whether the file is JSON, YAML or TOML for which we have a schema.
pub fn is_bound(db: &dyn Db, file: File) -> bool {
    *binding(db, file) != Binding::default()
}

/// The package in which the editor's questions about a bound file are answered.
pub fn schema_instance(db: &dyn Db, file: File) -> Option<Instance> {
    match binding(db, file) {
        Binding { named: Some(Ok(schema)), .. } => Some(schema.instance),
        Binding { embedders, .. } => embedders.first().map(|embedder| embedder.instance),
    }
}

/// The key or scalar at an offset, with the site that speaks for it: a field's value is known through its key.
pub fn subject_at(db: &dyn Db, file: File, offset: TextSize) -> Option<(Instance, Site, TextRange)> {
    let instance = schema_instance(db, file)?;
    lower::source_map(db, instance, file).sites_at(offset).into_iter().find_map(|(site, range)| {
        let (route, is_label) = lower::roots(db, instance, file).iter().find_map(|root| route(root, site))?;
        let site = match route.as_slice() {
            _ if is_label => site,
            [.., Expr { kind: ExprKind::Struct(_) | ExprKind::List(_), .. }] | [_] => return None,
            [.., Expr { kind: ExprKind::Struct(outer), .. }, _] => {
                outer.fields.iter().find(|field| field.value.site == site)?.site
            }
            _ => site,
        };
        Some((instance, site, range))
    })
}

#[salsa::tracked]
pub(crate) fn governor(db: &dyn Db, file: File) -> Option<Governor> {
    match binding(db, file) {
        Binding { named: Some(Ok(Schema { instance, expression })), .. } => {
            let lowered = expression.as_deref().map(|text| lower::lower_expression(db, *instance, text));
            lowered.transpose().ok().map(Governor::Expression)
        }
        Binding { embedders, .. } => {
            embedders.first().map(|first| Governor::Embedding { site: first.site, label: first.label.clone() })
        }
    }
}

/// All that is wrong in a bound file. Nothing for any other.
pub fn diagnostics(db: &Database, file: File) -> Vec<Diagnostic> {
    let Binding { named, embedders } = binding(db, file);
    let mut found = match named {
        Some(Ok(schema)) => check_against(db, schema, file),
        None if embedders.is_empty() => return Vec::new(),
        _ => lower::static_diagnostics(db, load::instance_of_files(db, vec![file], &[]), file).to_vec(),
    };
    found.extend(named.clone().and_then(Result::err));
    for embedder in embedders {
        let of_package = check::diagnostics(db, embedder.instance, &settings::options(db, embedder.instance));
        found.extend(of_package.into_iter().filter(|diagnostic| diagnostic.file == file));
    }
    found
}

/// What is wrong in a data file, and what keeps its schema from being read.
pub fn check_against(db: &Database, schema: &Schema, file: File) -> Vec<Diagnostic> {
    lower::preload(db, schema.instance);
    let budget = settings::of_file(db, file).budget;
    let mut found = lower::instance_diagnostics(db, schema.instance);
    found.extend(check::document_diagnostics(db, schema.instance, schema.expression.as_deref(), file, budget));
    found
}

#[salsa::tracked]
fn binding(db: &dyn Db, file: File) -> Binding {
    let path = file.path(db);
    let (Some(_), Some(folder)) = (source::data_format(path), path.parent()) else { return Binding::default() };
    let by_comment = comment(db, file);
    let by_settings =
        || settings::of_file(db, file).schema_for(path).map(|(name, base)| (name, base, Default::default()));
    let named =
        by_comment.map(|(name, range)| (name, folder, range)).or_else(by_settings).map(|(name, base, range)| {
            let problem =
                |reason| Diagnostic::new(file, range, Code::Unresolved, format!("the schema `{name}` {reason}"));
            resolve(db, base, name).map_err(|reason| problem(format!("cannot be used: {reason}")))
        });
    Binding { named, embedders: lower::embedders(db, file) }
}

/// The schema that the first line names, and where.
pub fn comment(db: &dyn Db, file: File) -> Option<(&str, TextRange)> {
    let (line, content) = has_comments(file.path(db)).then(|| line_at(file.text(db), TextSize::new(0)))?;
    let name = content.trim_start_matches('\u{feff}').strip_prefix('#')?.trim_start().strip_prefix(DIRECTIVE)?;
    Some((name.trim_end(), TextRange::at(line.end() - TextSize::of(name), TextSize::of(name.trim_end()))))
}

fn has_comments(path: &Path) -> bool {
    matches!(source::data_format(path), Some(Format::Yaml | Format::Toml))
}

/// Whether a comment or the settings could bind the file at a path. This does not read it.
pub fn may_be_named(db: &dyn Db, path: &Path) -> bool {
    let has_schema = |folder| settings::of_folder(db, folder).schema_for(path).is_some();
    has_comments(path) || source::data_format(path).is_some() && path.parent().is_some_and(has_schema)
}

/// Reads `INPUT:EXPRESSION`, of which either part may be left out.
pub fn split_name(name: &str) -> (&str, &str) {
    name.rsplit_once(':').unwrap_or(if name.starts_with('#') { (".", name) } else { (name, "") })
}

/// The schema that a name in the folder `base` stands for.
pub fn resolve(db: &dyn Db, base: &Path, name: &str) -> Result<Schema, String> {
    let (input, expression) = split_name(name);
    if input.contains("...") {
        return Err("it must name one package".into());
    }
    let file = db.file(&normalize(&base.join(input)));
    let is_data = source::data_format(file.path(db)).is_some() && *file.status(db) != Status::Missing;
    let instance = match is_data.then(|| schema::apparent_kind(db, file)).flatten() {
        Some(Kind::OpenApi) if expression.is_empty() => {
            return Err(format!("an OpenAPI file holds many schemas; name one, as in `{input}:#Pet`"));
        }
        Some(kind) => load::instance_of_schema(db, file, kind),
        None => {
            let inputs = project::resolve_inputs(db, base, &[input.to_owned()], &[]);
            let (&[instance], []) = (inputs.instances.as_slice(), inputs.problems.as_slice()) else {
                return Err(inputs.problems.join("; "));
            };
            instance
        }
    };
    let expression = Some(expression.to_owned()).filter(|expression| !expression.is_empty());
    match expression.as_deref().and_then(|expression| check::schema_problem(db, instance, expression)) {
        Some(problem) => Err(problem),
        None => Ok(Schema::new(db, instance, expression)),
    }
}
