//! Settings, bound data files and a command's inputs. They are themselves evaluated, so they stand above the other
//! layers, and reach those as plain options.

pub mod bound;
pub mod formatting;
mod inputs;
pub mod settings;
pub mod trial;
pub mod trim;

use std::path::Path;

pub use inputs::{Inputs, count_without_package, resolve_inputs, resolve_inputs_and_data};

use crate::db::{Configuration, Database, File, Governor, Host, Options};
use crate::ir::Expr;

impl Configuration for Database {
    fn options(&self, folder: &Path) -> Options {
        settings::options_in(self, folder)
    }

    fn tags(&self, file: File) -> &[String] {
        &settings::of_file(self, file).tags
    }

    fn fallback_version(&self, file: File) -> Option<String> {
        settings::of_file(self, file).language_version.map(|version| version.to_string())
    }

    fn largest_file(&self, file: File) -> u64 {
        settings::of_file(self, file).largest_file()
    }

    fn file_set(&self, file: File) -> Option<&[File]> {
        settings::set_of(self, file)
    }

    fn host(&self, file: File) -> &Host {
        &settings::of_file(self, file).host
    }

    fn governor(&self, data: File) -> Option<&Governor> {
        bound::governor(self, data).as_ref()
    }

    fn constrain_settings(&self, literal: &Expr) -> Expr {
        settings::constrained(self, literal)
    }

    fn built_in_text(path: &Path) -> Option<&'static str> {
        (path == settings::schema_path()).then_some(settings::SCHEMA)
    }
}
