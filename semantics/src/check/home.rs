//! Traces a failure to another package of the module in which it arises already. It is marked there, in the same words
//! for every importer, so that it shows once.

use super::codes::{Failure, failures};
use super::fixes::is_editable;
use super::marks::Scene;
use crate::eval::{Fault, FaultKind, Health, Label, Value};
use crate::ir::Site;
use crate::load::{self, Instance};

/// So many imports are followed, since they may lead in a circle.
const MOST_HOPS: usize = 8;
const MOST_SOURCES: usize = 20;

pub(super) fn trace<'a, 'e>(scene: Scene<'a, 'e>, failure: Failure<'a>) -> Option<(Scene<'a, 'e>, Failure<'a>)> {
    let hop = |&(scene, failure): &(Scene<'a, 'e>, Failure<'a>)| {
        let (instance, there) = as_template(scene, failure).or_else(|| as_data(scene, failure))?;
        Some((Scene { instance, ..scene }, there))
    };
    std::iter::successors(Some((scene, failure)), hop).skip(1).take(MOST_HOPS).last()
}

fn origin(failure: Failure<'_>) -> Option<Site> {
    if let Failure::Fault(fault) = failure { Some(fault.origin.expr.site) } else { None }
}

fn clashes_with_own_text<'a>(scene: Scene<'a, '_>, failure: Failure<'a>) -> bool {
    let Failure::Fault(Fault { kind: FaultKind::Conflict(left, right), .. }) = failure else { return false };
    [left, right].iter().any(|side| scene.eval.owner(side.origin.expr.site.file) == Some(scene.instance))
}

/// The same fault in a definition that fails by itself, whoever uses it.
fn as_template<'a>(scene: Scene<'a, '_>, failure: Failure<'a>) -> Option<(Instance, Failure<'a>)> {
    let site = origin(failure).filter(|_| !clashes_with_own_text(scene, failure))?;
    let instance = scene.eval.owner(site.file).filter(|&owner| is_another_of_ours(scene, owner))?;
    let nodes = failure.vertex().conjuncts.iter().filter_map(|it| it.context.closedness).flat_map(|node| node.chain());
    let templates = nodes.filter_map(|node| node.target).filter(|target| scene.eval.is_imported(target));
    let may_fail = |template: &Value<'a>| {
        scene.eval.frozen_health(scene.eval.evaluate(template)).is_none_or(|health| health == Health::Failing)
    };
    let mut own = templates.take(MOST_SOURCES).filter(may_fail).flat_map(|template| failures(scene, template));
    Some((instance, own.find(|&own| origin(own) == Some(site))?))
}

/// The same failure in an imported field that the failed value is, or is part of a copy of.
fn as_data<'a>(scene: Scene<'a, '_>, failure: Failure<'a>) -> Option<(Instance, Failure<'a>)> {
    let (eval, failed) = (scene.eval, failure.vertex());
    let home = |value: Value<'a>| eval.package_of(value).filter(|&owner| is_another_of_ours(scene, owner));
    if let Some(instance) = home(failed) {
        return Some((instance, failure));
    }
    let sources = failed.lineage().flat_map(|outer| outer.targets().map(move |source| (outer, source)));
    let foreign = sources.filter(|pair| !pair.1.in_definition).filter_map(|pair| Some((pair, home(pair.1)?)));
    foreign.take(MOST_SOURCES).find_map(|((outer, source), instance)| {
        let way: Vec<Label<'a>> = failed.lineage().take_while(|it| it.depth > outer.depth).map(|it| it.label).collect();
        let counterpart = way.iter().rev().try_fold(source, |value, label| {
            let value = eval.evaluate(value);
            let child = match label {
                Label::Name(name) => eval.child(value, name),
                Label::Index(index) => eval.element(value, *index as usize),
                Label::Package | Label::Inline => None,
            };
            child.inspect(|child| eval.admit(value, child))
        })?;
        let is_same = |there: &Failure<'a>| origin(*there) == origin(failure) && there.vertex().key == counterpart.key;
        Some((instance, failures(scene, counterpart).into_iter().find(is_same)?))
    })
}

fn is_another_of_ours(scene: Scene<'_, '_>, package: Instance) -> bool {
    let first = || load::instance_files(scene.db, package).first();
    package != scene.instance && first().is_some_and(|&file| is_editable(scene.db, scene.instance, file))
}

#[cfg(test)]
mod tests {
    use crate::testing::{MODULE, check};

    fn with_team(team: &str, user: &str) -> String {
        let app = "#App: {size: *1 | int, port: size + 1}\napps: [string]: #App";
        format!("{MODULE}-- team/a.cue --\npackage team\n{app}\n{team}\n-- a.cue --\nimport \"m.test/team\"\n{user}")
    }

    #[test]
    fn imported_data_is_marked_where_it_is_written() {
        let users = ["all: team.apps", "all: team.apps & {}\nports: [for app in all {app.port}]", "n: team.apps.a"];
        for user in users {
            check(&with_team("apps: a: size: true //! empty-disjunction true", user));
            check(&with_team("apps: a: szie: 2 //! not-allowed szie", user));
        }
    }

    #[test]
    fn a_helper_that_names_a_failing_import_fails() {
        check(&with_team("#Bad: n: int & true //! conflict true", "#Mine: team.#Bad"));
    }

    #[test]
    fn what_an_importer_adds_is_its_own_mistake() {
        check(&with_team("apps: a: size: 2", "all: team.apps\nall: a: size: 3 //! conflict 3"));
    }
}
