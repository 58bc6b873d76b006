use crate::stdlib::Package;
use crate::stdlib::table::Argument;
use crate::{Data, Error, json};

#[rustfmt::skip]
pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "encoding/csv",
    doc: "Comma-separated values.",
    source: "",
    members: &[
        function!(Decode(data: &[u8]) -> LIST, "The rows of the text, each a list of strings.",
            decode(&String::from_utf8_lossy(data))?),
        function!(Encode(rows: &Data) -> STRING, "A list of rows as text; a cell that is no string is written as JSON.",
            encode(&Vec::convert(rows)?)),
    ],
};

fn encode(rows: &[Vec<&Data>]) -> String {
    let cell = |data: &&Data| {
        let text = if let Data::String(text) = data { text.to_string() } else { json::compact(data) };
        let needs_quotes =
            text == r"\." || text.contains([',', '"', '\r', '\n']) || text.starts_with(char::is_whitespace);
        if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
    };
    rows.iter().map(|row| Vec::from_iter(row.iter().map(cell)).join(",") + "\n").collect()
}

fn decode(text: &str) -> Result<Data, Error> {
    let text = text.strip_suffix('\r').unwrap_or(text).replace("\r\n", "\n");
    let mut rest = text.trim_start_matches('\n');
    let mut rows: Vec<Vec<Data>> = Vec::new();
    while !rest.is_empty() {
        let mut row = vec![take_cell(&mut rest)?];
        while let Some(after) = rest.strip_prefix(',') {
            rest = after;
            row.push(take_cell(&mut rest)?);
        }
        if rows.first().is_some_and(|first| first.len() != row.len()) {
            return Err(Error::invalid(format!("row {} has another number of cells than the first", rows.len() + 1)));
        }
        rows.push(row);
        rest = rest.trim_start_matches('\n');
    }
    Ok(rows.into_iter().map(Data::List).collect())
}

fn take_cell(rest: &mut &str) -> Result<Data, Error> {
    let misplaced = || Error::invalid("a quote is missing or misplaced");
    let mut pieces = Vec::new();
    while let Some(quoted) = rest.strip_prefix('"') {
        let (piece, after) = quoted.split_once('"').ok_or_else(misplaced)?;
        pieces.push(piece);
        *rest = after;
    }
    let (plain, after) = rest.split_at(rest.find([',', '\n']).unwrap_or(rest.len()));
    *rest = after;
    match (pieces.is_empty(), plain) {
        (true, _) if !plain.contains('"') => Ok(plain.into()),
        (false, "") => Ok(pieces.join("\"").into()),
        _ => Err(misplaced()),
    }
}

#[test]
fn behaves_as_in_cue() {
    crate::stdlib::testing::check(
        "encoding/csv",
        r#"
        Decode("a,\"b\"\"\n\"\r\n\n1,") => [["a","b\"\n"],["1",""]]
        Decode("a,b\nc") => invalid
        Decode("a\"b") => invalid
        Encode([["a,b", " c", 1], []]) => "\"a,b\",\" c\",1\n\n"
        "#,
    );
}
