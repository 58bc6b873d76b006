//! Turns remedies into edits of the text.

use super::assemble::locate;
use super::finding::Remedy;
use crate::db::Db;
use crate::diagnostics::{Edit, Fix};
use crate::load::Instance;

pub(super) fn realize(db: &dyn Db, instance: Instance, remedies: &[Remedy]) -> Vec<Fix> {
    let fix = |remedy: &Remedy| match remedy {
        Remedy::Replace { site, text } => {
            let (file, range) = locate(db, instance, *site)?;
            Some((format!("Change to {text}"), Edit { file, range, text: text.clone() }))
        }
        _ => None,
    };
    let fixes = remedies.iter().filter_map(fix).enumerate();
    fixes.map(|(index, (title, edit))| Fix { title, preferred: index == 0, edits: vec![edit] }).collect()
}
