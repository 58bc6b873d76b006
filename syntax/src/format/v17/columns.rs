//! Elastic tab stops: a column is a run of adjacent lines that each have a finished cell in that place.
//!
//! Each level of indentation is an empty cell, so it takes part in the columns. That is why `cue fmt` indents
//! the continuation of a value by two tabs when the label above is wider than one.

use crate::format::writer::Line;

const TAB_WIDTH: usize = 8;

pub(super) fn align(lines: &[Line]) -> String {
    let mut out = String::new();
    for block in lines.chunk_by(|_, next| !next.starts_columns) {
        for (line, widths) in block.iter().zip(widths(block)) {
            let mut widths = widths.into_iter();
            for width in widths.by_ref().take(line.indent) {
                out.extend(std::iter::repeat_n('\t', width.div_ceil(TAB_WIDTH)));
            }
            for (cell, width) in line.cells.iter().zip(widths) {
                out.push_str(cell);
                out.extend(std::iter::repeat_n(' ', width - cell.chars().count()));
            }
            out.push_str(&line.rest);
            out.push('\n');
        }
    }
    out
}

/// The width of each cell: the greatest in its column, passed down and then up.
fn widths(lines: &[Line]) -> Vec<Vec<usize>> {
    fn spread<'a>(rows: impl Iterator<Item = &'a mut Vec<usize>>) {
        let mut previous: &[usize] = &[];
        for row in rows {
            row.iter_mut().zip(previous).for_each(|(width, neighbour)| *width = (*width).max(*neighbour));
            previous = row;
        }
    }
    let own = |line: &Line| {
        std::iter::repeat_n(1, line.indent).chain(line.cells.iter().map(|cell| cell.chars().count() + 1)).collect()
    };
    let mut widths: Vec<Vec<usize>> = lines.iter().map(own).collect();
    spread(widths.iter_mut());
    spread(widths.iter_mut().rev());
    widths
}
