//! Inlay hints: what evaluation knows and the text does not show.

use cue_semantics::inspect::{self, Hint};
use cue_semantics::load;
use cue_semantics::settings::InlayHints;
use cue_semantics::source::Feature;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{TextRange, TextSize};

use super::source::Source;

const MOST_DEFAULTS: usize = 3;

/// The labels of arguments, each with the offset that it goes before.
pub fn parameter_hints(source: &Source<'_>, shown: TextRange, switches: InlayHints) -> Vec<(TextSize, String)> {
    let is_wanted =
        switches.parameters && load::dialect(source.db, source.instance, source.file).has(Feature::Functions);
    if is_wanted { super::functions::parameter_hints(source, shown) } else { Vec::new() }
}

/// Each text, and the offset that it follows.
pub fn hints(source: &Source<'_>, shown: TextRange, switches: InlayHints) -> Vec<(TextSize, String)> {
    if !(switches.values || switches.defaults || switches.closedness) {
        return Vec::new();
    }
    source.load();
    let place = |(label, hint): (TextRange, Hint)| {
        let field = source.root().covering_element(label).ancestors().find_map(ast::Field::cast)?;
        let end = field.value()?.range().end();
        match hint {
            Hint::Computed(value) => switches.values.then(|| (end, format!("= {value}"))),
            Hint::Default(value) => switches.defaults.then(|| (end, format!("= {value} by default"))),
            Hint::Defaults(fields) => switches.defaults.then(|| (end, listing(&fields))),
            Hint::Closed(is_closed) => {
                let word = if is_closed { "closed" } else { "open" };
                switches.closedness.then_some((field.colon()?.text_range().end(), word.to_owned()))
            }
        }
    };
    let mut found: Vec<_> =
        inspect::hints(source.db, source.instance, source.file, shown).into_iter().filter_map(place).collect();
    found.sort_by_key(|hint| hint.0);
    found
}

fn listing(fields: &[(String, String)]) -> String {
    let shown = fields.iter().take(MOST_DEFAULTS).map(|(label, value)| format!("{label}: {value}"));
    let more = (fields.len() > MOST_DEFAULTS).then(|| format!("{} more", fields.len() - MOST_DEFAULTS));
    format!("by default {}", shown.chain(more).collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use cue_semantics::diagnostics::apply_edits;

    use super::*;
    use crate::ide::testing::Fixture;

    /// The hints stand between `‹` and `›`.
    #[track_caller]
    fn check(expected: &str, switches: InlayHints) {
        let text: String = expected.split(['‹', '›']).step_by(2).collect();
        let fixture = Fixture::new(&text);
        let source = fixture.source();
        let found = hints(&source, source.root().text_range(), switches).into_iter();
        let edits: Vec<_> = found.map(|(at, hint)| source.edit(TextRange::empty(at), format!("‹{hint}›"))).collect();
        assert_eq!(apply_edits(&text, &edits), expected);
    }

    #[test]
    fn each_kind_has_its_switch() {
        let all = InlayHints::default();
        check("#A:‹closed› {p: *1 | int, q: p‹= 1 by default›}\n#B:‹open› {...}", all);
        check("#A:‹closed› p: *1 | int\nx: #A & {}‹by default p: 1›\ny: 1 + 2‹= 3›", all);
        check("a: [for x in [1, 2] {b: x}]", all);
        check("#A: p: *1 | int\nx: #A\ny: 1 + 2‹= 3›", InlayHints { defaults: false, closedness: false, ..all });
    }
}
