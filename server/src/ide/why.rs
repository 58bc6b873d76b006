//! "Why this value?": the whole chain of a value, and those of its instances, as steps that lead somewhere.

use cue_semantics::inspect::{self, ChainStep, LinkKind, Place, Wanted};
use cue_syntax::TextSize;

use super::source::Source;
use super::{hover, instances};

/// Each stands before those that it comes from.
pub struct Step {
    pub depth: usize,
    pub text: String,
    pub place: Place,
}

/// What goes before the text of a step.
pub fn link_words(kind: LinkKind) -> &'static str {
    match kind {
        LinkKind::Default => "the default ",
        LinkKind::Condition => "the condition ",
        LinkKind::Label => "the label ",
        LinkKind::Literal | LinkKind::Reference | LinkKind::Computed | LinkKind::Injected => "",
    }
}

fn below(chain: &[ChainStep]) -> impl Iterator<Item = Step> {
    chain.iter().map(|it| Step {
        depth: it.depth + 1,
        text: format!("{}{}", link_words(it.kind), it.text),
        place: it.place,
    })
}

pub fn steps(source: &Source<'_>, offset: TextSize) -> Option<Vec<Step>> {
    let range = hover::subject(&source.token_at(offset)?)?;
    let own = inspect::describe_fully(source.db, source.instance, source.site(range)?)?;
    let (place, name) = ((source.file, range), if own.path.is_empty() { "this value" } else { &own.path });
    let found = instances::subject(source, offset)
        .and_then(|label| instances::of_label(source, label, Wanted::Groups))
        .unwrap_or_default();
    let mut steps = Vec::new();
    for group in &found.groups {
        let others = if group.count > 1 { format!(" and {} more", group.count - 1) } else { String::new() };
        let text = format!("{} in {}{others}", group.value.as_deref().unwrap_or("an instance"), group.path);
        steps.push(Step { depth: 0, text, place: group.place });
        steps.extend(below(&group.chain));
    }
    let remark = if steps.is_empty() { "" } else { ", where it is written" };
    steps.push(Step { depth: 0, text: format!("{name} is {}{remark}", own.value), place });
    steps.extend(below(&own.chain).chain(own.reason.map(|text| Step { depth: 1, text, place })));
    Some(steps)
}

#[cfg(test)]
mod tests {
    use crate::ide::testing::Fixture;

    fn tree(text: &str) -> String {
        let fixture = Fixture::new(text);
        let steps = super::steps(&fixture.source(), fixture.offset).unwrap();
        steps.iter().map(|step| format!("{}{}\n", " ".repeat(step.depth), step.text)).collect()
    }

    #[test]
    fn the_instances_come_before_the_template() {
        assert_eq!(
            tree("#T: {n: *1 | int, $0m: n}\na: #T & {n: 2}"),
            "2 in a\n n\n  2\n#T.m is *1 | int, where it is written\n n\n  the default 1\n"
        );
    }

    #[test]
    fn a_missing_value_has_its_reason() {
        assert_eq!(tree("$0a: b\nb: int"), "a is int\n Nothing gives `b` a value; it is only known to be int.\n");
    }
}
