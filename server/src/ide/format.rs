//! Formatting as the smallest edits, so that cursors and marks stay where they are.

use cue_semantics::diagnostics::Edit;
use cue_semantics::formatting;

use super::diff;
use super::source::Source;

/// None for a file with syntax errors. The file keeps its kind of line break, which is the editor's to choose.
pub fn format(source: &Source<'_>) -> Vec<Edit> {
    let layout = formatting::layout_of(source.db, source.file);
    let Some(formatted) = cue_syntax::format(source.text(), layout) else { return Vec::new() };
    let formatted = formatted.replace("\r\n", "\n").replace('\n', source.line_break());
    diff::edits(source.file, source.text(), &formatted)
}

#[cfg(test)]
mod tests {
    use cue_semantics::diagnostics::apply_edits;

    use super::*;
    use crate::ide::testing::{Fixture, MODULE};

    #[test]
    fn only_what_differs_is_edited() {
        let fixture = Fixture::new("a:«»1\né: «  »2\nc: 3\n");
        let edits = format(&fixture.source());
        assert_eq!(edits.iter().map(|edit| (edit.file, edit.range)).collect::<Vec<_>>(), fixture.marked);
    }

    #[test]
    fn a_file_takes_the_layout_of_its_module() {
        let others = format!("{MODULE}-- b/b.cue --\na:    []\nlong: 1\n");
        let fixture = Fixture::new(&format!("{others}-- a.cue --\nb:{{}}\nccc: 1\n"));
        assert_eq!(apply_edits(fixture.source().text(), &format(&fixture.source())), "b:   {}\nccc: 1\n");
    }

    #[test]
    fn the_edits_give_the_formatted_text() {
        for (text, expected) in [
            ("a:{\nb:1\n\n\n\nc:2}", "a: {\n\tb: 1\n\n\tc: 2\n}\n"),
            ("a:1\r\nb: 2 \n", "a: 1\r\nb: 2\r\n"),
            ("a:  {", "a:  {"),
        ] {
            assert_eq!(apply_edits(text, &format(&Fixture::new(text).source())), expected);
        }
    }
}
