//! The editor's settings, which come at the start, are sent on a change, or are asked for folder by folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use cue_semantics::db::Database;
use cue_semantics::settings;
use serde_json::Value;

use super::client::Client;
use super::queue::{Lane, Queue};

/// The name under which editors keep our settings.
pub(super) const SECTION: &str = "cue-analyzer";
/// These keys are for the editor's own side.
const CLIENT_KEYS: [&str; 2] = ["server", "trace"];

/// A workspace folder or, for files outside any, none.
pub(super) type Scope = Option<PathBuf>;

#[derive(Default)]
pub(super) struct Configuration {
    /// For the scopes that have no settings of their own.
    general: Option<String>,
    answered: BTreeMap<Scope, String>,
    applied: BTreeMap<Scope, String>,
}

impl Configuration {
    /// The keys may stand under the section's name, or alone.
    pub fn set_general(&mut self, value: &Value) {
        self.general = cleaned(value.get(SECTION).unwrap_or(value));
    }

    pub fn set_answers(&mut self, answers: impl IntoIterator<Item = (Scope, Value)>) {
        self.answered = answers.into_iter().filter_map(|(scope, value)| Some((scope, cleaned(&value)?))).collect();
    }

    /// Hands what has changed to the database. Gives the scopes in which something has.
    pub fn apply(&mut self, db: &mut Database, scopes: Vec<Scope>) -> BTreeSet<Scope> {
        let of = |scope: Scope| Some((self.answered.get(&scope).or(self.general.as_ref())?.clone(), scope));
        let wanted: BTreeMap<Scope, String> =
            scopes.into_iter().filter_map(of).map(|(json, scope)| (scope, json)).collect();
        let known = wanted.keys().chain(self.applied.keys());
        let changed: BTreeSet<Scope> = known.filter(|&it| wanted.get(it) != self.applied.get(it)).cloned().collect();
        for scope in &changed {
            settings::set_from_editor(db, scope.as_deref(), wanted.get(scope).map(String::as_str));
        }
        self.applied = wanted;
        changed
    }
}

pub(super) async fn report_problems(queue: Queue, client: Client, scopes: BTreeSet<Scope>) {
    let found = queue.read(Lane::Quick, None, scopes, |snapshot, scopes| {
        BTreeSet::from_iter(scopes.iter().flat_map(|scope| settings::editor_problems(&snapshot.db, scope.as_deref())))
    });
    let problems = Vec::from_iter(found.await.unwrap_or_default());
    if !problems.is_empty() {
        client.warn(format!("cue-analyzer's settings are wrong: {}", problems.join("; ")));
    }
}

/// As JSON text, unless nothing is set.
fn cleaned(value: &Value) -> Option<String> {
    let mut keys = value.as_object()?.clone();
    keys.retain(|key, _| !CLIENT_KEYS.contains(&key.as_str()));
    without_blanks(keys.into()).map(|value| value.to_string())
}

/// Editors send `null` or an empty value for what is not set, and Lua has one form for `[]` and `{}`.
fn without_blanks(value: Value) -> Option<Value> {
    match value {
        Value::Object(keys) => {
            let set: serde_json::Map<_, _> =
                keys.into_iter().filter_map(|(key, value)| Some((key, without_blanks(value)?))).collect();
            (!set.is_empty()).then(|| set.into())
        }
        Value::Array(items) if items.is_empty() => None,
        Value::Null => None,
        other => Some(other),
    }
}
