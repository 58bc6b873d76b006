//! Says once what an editor has to say in each file.

use std::collections::BTreeMap;

use cue_semantics::db::Database;
use cue_semantics::diagnostics::{Diagnostic, Related};
use cue_semantics::{check, load};

/// Leaves one finding for each absent module, with the other imports of it as related places: `most_related` of them.
pub(super) fn condense(db: &Database, found: Vec<Diagnostic>, most_related: usize) -> Vec<Diagnostic> {
    let (mut kept, mut modules) = (Vec::<Diagnostic>::new(), BTreeMap::new());
    for diagnostic in found {
        let Some(module) = load::absent_module(db, &diagnostic) else {
            kept.push(diagnostic);
            continue;
        };
        // Each importing module has to be mended by itself.
        let importer = diagnostic.file.path(db).parent().and_then(|folder| load::module_root(db, folder));
        let (first, count) = modules.entry((importer, module, diagnostic.severity)).or_insert((kept.len(), 0));
        *count += 1;
        match kept.get_mut(*first) {
            None => kept.push(diagnostic),
            Some(first) if first.related.len() < most_related => {
                let message = "it is imported here too".to_owned();
                first.related.push(Related { file: diagnostic.file, range: diagnostic.range, message });
            }
            Some(_) => {}
        }
    }
    for ((_, module, _), (first, count)) in modules {
        if let Some(first) = kept.get_mut(first).filter(|_| count > 1) {
            first.message += &format!(" (one of {count} imports from {module:?})");
        }
    }
    check::without_repeated_advice(&mut kept);
    kept
}
