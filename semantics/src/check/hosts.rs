//! Recognises the errors of files that are meant for a host program, and says which setting helps.

use rustc_hash::FxHashSet;

use super::marks::reference_text;
use crate::db::{Db, File};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{DeclKind, ExprKind};
use crate::layout::slice;
use crate::load::{self, Instance};
use crate::lower;

const KUBEVELA: &str = "; if KubeVela provides it, put `host: \"kubevela\"` in .cue-analyzer.cue";
const STANDALONE: &str =
    "; if these files are each built alone, list their folder under `standalone` in .cue-analyzer.cue";

/// Adds the advice to the first error of each file that it would mend.
pub(super) fn advise(db: &dyn Db, instance: Instance, found: &mut [Diagnostic]) {
    let mut advised = FxHashSet::default();
    for diagnostic in found {
        let advice = match diagnostic.code {
            _ if advised.contains(&diagnostic.file) => continue,
            Code::Unresolved if is_from_kubevela(db, diagnostic) => KUBEVELA,
            Code::Conflict | Code::NotAllowed if is_between_programs(db, instance, diagnostic) => STANDALONE,
            _ => continue,
        };
        diagnostic.message += advice;
        advised.insert(diagnostic.file);
    }
}

/// An editor shows a file at a time, but a list of findings needs each advice only once.
pub fn without_repeated_advice(found: &mut [Diagnostic]) {
    for advice in [KUBEVELA, STANDALONE] {
        for repeated in found.iter_mut().filter(|it| it.message.ends_with(advice)).skip(1) {
            repeated.message.truncate(repeated.message.len() - advice.len());
        }
    }
}

fn is_from_kubevela(db: &dyn Db, diagnostic: &Diagnostic) -> bool {
    let text = diagnostic.file.text(db);
    let is_addon = |folder: &std::path::Path| {
        let has = |name: &str| db.folder(folder).entries(db).iter().any(|entry| entry.name == name);
        has("metadata.yaml") && (has("template.cue") || has("parameter.cue") || has("resources"))
    };
    match slice(text, diagnostic.range) {
        "context" | "parameter" => {
            text.contains("template:") && text.contains("parameter")
                || text.contains(".oam.dev")
                || diagnostic.file.path(db).ancestors().skip(1).take(3).any(is_addon)
        }
        import => import.starts_with("\"vela/"),
    }
}

/// Whether it is a clash between two files of one folder that each embed the same thing, such as a plan or a builder.
fn is_between_programs(db: &dyn Db, instance: Instance, diagnostic: &Diagnostic) -> bool {
    let is_sibling =
        |other: &File| *other != diagnostic.file && other.path(db).parent() == diagnostic.file.path(db).parent();
    let mut siblings = diagnostic.related.iter().map(|related| related.file).filter(is_sibling);
    siblings.any(|other| {
        embedded(db, instance, other).is_some_and(|it| Some(it) == embedded(db, instance, diagnostic.file))
    })
}

/// The reference that a file of the instance embeds at its top.
fn embedded(db: &dyn Db, instance: Instance, file: File) -> Option<String> {
    let ir = load::instance_files(db, instance).contains(&file).then(|| lower::file_ir(db, instance, file))?;
    let ExprKind::Struct(literal) = &ir.kind else { return None };
    literal.decls.iter().find_map(|decl| match &decl.kind {
        DeclKind::Embedding(expr) => reference_text(expr),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::{MODULE, check, check_file};

    #[test]
    fn the_setting_that_helps_is_named_once() {
        check(
            "template: {\na: context.name //! unresolved context kubevela\nb: parameter.n //! unresolved parameter -kubevela\n}",
        );
        check("import \"vela/op\" //! unresolved \"vela/op\" kubevela\na: op.#Apply");
        check("a: context.name //! unresolved context -kubevela");
        let plan = |name: &str| {
            format!(
                "-- {name}.cue --\npackage p\nimport \"m.test/d\"\nd.#Plan & {{tag: \"{name}\"}} //! conflict \"{name}\" `standalone`\n"
            )
        };
        check(&format!("{MODULE}-- d/d.cue --\npackage d\n#Plan: tag: string\n{}{}", plan("a"), plan("b")));
    }

    #[test]
    fn a_kubevela_addon_is_built_from_its_template_parameters_and_resources() {
        check_file(
            "shop/template.cue",
            "-- .cue-analyzer.cue --\nhost: \"kubevela\"\n\
             -- shop/parameter.cue --\nparameter: copies: *1 | int\nconst: name: \"shop\"\n\
             -- shop/resources/web/a.cue --\npackage main\nweb: {name: const.name, n: parameter.copies, ns: context.namespace}\n\
             -- shop/resources/alone.cue --\noutput: 1\n\
             -- shop/template.cue --\npackage main\noutput: [web, wbe] //! unresolved wbe `web`?",
        );
    }
}
