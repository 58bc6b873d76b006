//! Alignment, done on the written lines.
//!
//! A *row* is a field, element or operand that was written on one line, and shares it with no sibling. Neighbouring
//! rows form a table, whose columns are the label, the value, the attributes and the comment. A row's cell counts
//! for the width of its column only if something follows it in that row.

use std::ops::Range;

use crate::SyntaxKind::*;
use crate::SyntaxNode;
use crate::format::common::value;
use crate::format::writer::{Line, Page, Place};

const COLUMNS: usize = 4;
const COMMENT: usize = 3;

struct Row {
    line: usize,
    /// The bytes of each cell that the row has. That of a comment is empty, and stands at the end of the code.
    cells: [Option<Range<usize>>; COLUMNS],
    /// Only fields with equally many labels are aligned.
    labels: usize,
}

impl Row {
    fn cell(&self, column: usize) -> Option<Range<usize>> {
        self.cells.get(column)?.clone()
    }
}

/// Spaces to insert at a byte of a line.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Padding {
    line: usize,
    at: usize,
    width: usize,
}

pub(super) fn align(root: &SyntaxNode, page: Page) -> std::string::String {
    let mut paddings = Vec::new();
    for node in root.descendants() {
        let holds_fields = matches!(node.kind(), SourceFile | StructLit | FieldArgs);
        let rows = match node.kind() {
            SourceFile | StructLit | FieldArgs | ListLit | ArgList | ParamList | ImportDecl | BinaryExpr => {
                page.rows(&node)
            }
            _ => continue,
        };
        let joins = |above: &Option<Row>, below: &Option<Row>| match (above, below) {
            (Some(above), Some(below)) => {
                above.labels == below.labels && (!holds_fields || above.line + 1 == below.line)
            }
            _ => false,
        };
        for table in rows.chunk_by(joins).filter(|table| table.len() > 1) {
            page.pad(&Vec::from_iter(table.iter().flatten()), &mut paddings);
        }
    }
    paddings.sort();
    render(&page.lines, &paddings)
}

/// The text before the comment that ends a line.
fn code(line: &Line) -> &str {
    line.cells.first().unwrap_or(&line.rest)
}

impl Page {
    /// Where the first and the last token of a node stand.
    fn span(&self, node: &SyntaxNode) -> Option<(usize, usize)> {
        let index = |offset| self.places.partition_point(|place| place.source < offset);
        Some((index(node.text_range().start()), index(node.text_range().end()).checked_sub(1)?))
    }

    fn place(&self, index: usize) -> Option<Place> {
        self.places.get(index).copied()
    }

    /// For each child, its row if it is one.
    fn rows(&self, parent: &SyntaxNode) -> Vec<Option<Row>> {
        let children = Vec::from_iter(parent.children());
        let lines = Vec::from_iter(children.iter().map(|child| {
            let (first, last) = self.span(child)?;
            Some((self.place(first)?.line, self.place(last)?.line))
        }));
        if lines.first().copied().flatten().map(|first| first.0) == lines.last().copied().flatten().map(|last| last.1) {
            return Vec::new();
        }
        let row = |(index, child): (usize, &SyntaxNode)| {
            let lines_of = |index: Option<usize>| lines.get(index?).copied().flatten();
            let (line, last_line) = lines_of(Some(index))?;
            let is_alone = lines_of(index.checked_sub(1)).is_none_or(|before| before.1 < line)
                && lines_of(Some(index + 1)).is_none_or(|after| after.0 > line);
            let takes_part = match parent.kind() {
                SourceFile | StructLit | FieldArgs => child.kind() == Field,
                BinaryExpr => index > 0,
                _ => true,
            };
            (line == last_line && is_alone && takes_part).then(|| self.row(child, parent))?
        };
        children.iter().enumerate().map(row).collect()
    }

    fn row(&self, node: &SyntaxNode, parent: &SyntaxNode) -> Option<Row> {
        let (first, last) = self.span(node)?;
        let Place { line, start, .. } = self.place(first)?;
        let written = self.lines.get(line)?;
        let mut end = self.place(last)?.end;
        // A comma or an operator after it belongs to the row; a closing bracket parts it from the comment.
        let is_operand = parent.kind() == BinaryExpr;
        let next = last + 1 + usize::from(is_operand && node.next_sibling().is_some());
        let mut has_comment = !written.cells.is_empty() && self.place(next).is_none_or(|next| next.line > line);
        if is_operand && node.next_sibling().is_none() {
            has_comment &= parent.parent().is_some_and(|field| self.is_on_line_of_label(parent, &field));
        }
        if has_comment {
            end = code(written).len();
        }
        let chain = Vec::from_iter(std::iter::successors(value(node), value));
        let value_span = chain.last().map_or(Some((first, last)), |value| self.span(value))?;
        let value_start = self.place(value_span.0)?.start;
        if code(written).get(start..self.place(value_span.1)?.end)?.contains('\n') {
            return None;
        }
        let attributes = self.place(value_span.1 + 1).filter(|_| value_span.1 < last).map(|place| place.start);
        let cells = [
            (!chain.is_empty()).then(|| start..value_start.saturating_sub(1)),
            Some(value_start..attributes.map_or(end, |start| start.saturating_sub(1))),
            attributes.map(|start| start..end),
            has_comment.then_some(end..end),
        ];
        Some(Row { line, cells, labels: chain.len() })
    }

    fn is_on_line_of_label(&self, value: &SyntaxNode, field: &SyntaxNode) -> bool {
        let line = |node| Some(self.place(self.span(node)?.0)?.line);
        field.kind() == Field && line(field) == line(value)
    }

    fn pad(&self, table: &[&Row], paddings: &mut Vec<Padding>) {
        let count = |column| table.iter().filter(|row| row.cell(column).is_some()).count();
        for column in (0..COMMENT).filter(|&column| count(column) > 0) {
            let width = |row: &Row| {
                let text = self.lines.get(row.line).zip(row.cell(column)).and_then(|(line, cell)| code(line).get(cell));
                text.map_or(0, |text| text.chars().count())
            };
            let next = |row: &Row| (column + 1..COLUMNS).find_map(|later| row.cell(later)).map(|cell| cell.start);
            // One attribute and one comment have nothing to line up with.
            let is_aligned = (column + 1..COLUMNS).any(|later| count(later) > 1);
            let widths = table.iter().filter(|row| is_aligned && next(row).is_some()).map(|row| width(row));
            let widest = widths.max().unwrap_or(0);
            for (row, at) in table.iter().filter_map(|row| Some((row, next(row)?))) {
                let separator = usize::from(row.cell(column).is_none());
                paddings.push(Padding { line: row.line, at, width: widest.saturating_sub(width(row)) + separator });
            }
        }
    }
}

fn render(lines: &[Line], paddings: &[Padding]) -> std::string::String {
    let mut out = std::string::String::new();
    let mut paddings = paddings.iter().peekable();
    for (number, line) in lines.iter().enumerate() {
        out.extend(std::iter::repeat_n('\t', line.indent));
        let (code, mut done) = (code(line), 0);
        while let Some(padding) = paddings.next_if(|padding| padding.line == number) {
            out.push_str(code.get(done..padding.at).unwrap_or_default());
            out.extend(std::iter::repeat_n(' ', padding.width));
            done = padding.at;
        }
        out.push_str(code.get(done..).unwrap_or_default());
        if !line.cells.is_empty() {
            out.push(' ');
            out.push_str(&line.rest);
        }
        out.push('\n');
    }
    out
}
