//! Elastic tab stops: a column is a run of adjacent lines that each have a tab-ended cell in that place.

use crate::stdlib::Package;
use crate::stdlib::table::{Argument, check_size};
use crate::{Data, Error};

#[rustfmt::skip]
pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "text/tabwriter",
    doc: "Text in aligned columns.",
    source: "",
    members: &[
        function!(Write(text: &Data) -> STRING, "A string, or a list of lines, with its tabs turned into aligned columns.",
            align(&gather(text)?)?),
    ],
};

fn gather(data: &Data) -> Result<String, Error> {
    let bytes = match data {
        Data::List(_) => Vec::<&[u8]>::convert(data)?.into_iter().flat_map(|line| [line, b"\n"].concat()).collect(),
        _ => <&[u8]>::convert(data)?.to_vec(),
    };
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// A form feed ends a line and all columns.
fn align(text: &str) -> Result<String, Error> {
    let mut out = String::new();
    let last_page = text.matches('\x0c').count();
    for (index, page) in text.split('\x0c').enumerate() {
        let mut rows = Vec::from_iter(page.split('\n').map(|line| Vec::from_iter(line.split(['\t', '\x0b']))));
        // A tab at the very end starts no cell.
        if let Some(last) = rows.last_mut().filter(|last| last.len() > 1 && index == last_page) {
            last.pop_if(|cell| cell.is_empty());
        }
        for (line, (cells, widths)) in rows.iter().zip(widths(&rows)).enumerate() {
            out.extend((index + line > 0).then_some('\n'));
            for (cell, width) in cells.iter().zip(widths.into_iter().chain([0])) {
                out.push_str(cell);
                out.extend(std::iter::repeat_n(' ', width.saturating_sub(cell.chars().count())));
                check_size(out.len())?;
            }
        }
    }
    Ok(out)
}

/// The width of each tab-ended cell: the greatest in its column, passed down and then up.
fn widths(rows: &[Vec<&str>]) -> Vec<Vec<usize>> {
    fn spread<'a>(rows: impl Iterator<Item = &'a mut Vec<usize>>) {
        let mut previous: &[usize] = &[];
        for row in rows {
            row.iter_mut().zip(previous).for_each(|(width, neighbour)| *width = (*width).max(*neighbour));
            previous = row;
        }
    }
    let own = |cells: &Vec<&str>| cells.iter().take(cells.len() - 1).map(|cell| cell.chars().count() + 1).collect();
    let mut widths: Vec<Vec<usize>> = rows.iter().map(own).collect();
    spread(widths.iter_mut());
    spread(widths.iter_mut().rev());
    widths
}

#[test]
fn behaves_as_in_cue() {
    crate::stdlib::testing::check(
        "text/tabwriter",
        r#"
        Write(["a\tb\tc", "éée\td", "e", "f\tg"]) => "a   b c\néée d\ne\nf g\n"
        Write(1) => invalid
        "#,
    );
}
