//! What `@tag` and `@embed` add to their fields.

use super::embed;
use crate::db::Db;
use crate::diagnostics::Diagnostic;
use crate::ir::{Expr, Injection, Site};
use crate::load::{Instance, tags};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Injected<'db> {
    Value(&'db Expr),
    /// A tag with no value, or a file in a format that we cannot read.
    Unset,
    /// It has a static diagnostic.
    Failed,
}

/// What the `@tag` or `@embed` at a site adds to its field.
pub(crate) fn injected<'db>(db: &'db dyn Db, instance: Instance, site: Site, injection: &Injection) -> Injected<'db> {
    match injection_outcome(db, instance, site, injection.clone()) {
        Ok(Some(value)) => Injected::Value(value),
        Ok(None) => Injected::Unset,
        Err(_) => Injected::Failed,
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum InjectionError {
    /// To be shown at the attribute.
    Attribute(String),
    /// The embedded file does not parse.
    Data(Box<Diagnostic>),
}

#[salsa::tracked]
pub(crate) fn injection_outcome(
    db: &dyn Db,
    instance: Instance,
    site: Site,
    injection: Injection,
) -> Result<Option<Expr>, InjectionError> {
    match injection {
        Injection::Tag(body) => tags::value(&body, instance.tags(db), site).map_err(InjectionError::Attribute),
        Injection::Embed(body) => embed::value(db, site, &body),
    }
}
