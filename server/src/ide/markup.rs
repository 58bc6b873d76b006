//! Text for a hover, as Markdown or plain. Whatever comes from a user's file stays text.

use cue_semantics::db::File;

#[derive(Clone, Copy)]
pub enum Style<'a> {
    Plain,
    /// With the address of a file, if it has one.
    Markdown(&'a dyn Fn(File) -> Option<String>),
}

impl Style<'_> {
    fn is_markdown(self) -> bool {
        matches!(self, Style::Markdown(_))
    }

    pub fn strong(self, word: &str) -> String {
        if self.is_markdown() { format!("**{word}**") } else { word.to_owned() }
    }

    pub fn code(self, code: &str) -> String {
        let code = code.replace(['\n', '\r'], " ");
        match fence(&code, 1) {
            fence if fence.len() > 1 && self.is_markdown() => format!("{fence} {code} {fence}"),
            _ => format!("`{code}`"),
        }
    }

    pub fn block(self, code: &str) -> String {
        if !self.is_markdown() {
            return code.to_owned();
        }
        format!("{0}cue\n{code}\n{0}", fence(code, 3))
    }

    /// Shows every character as it is.
    pub fn text(self, text: &str) -> String {
        if !self.is_markdown() {
            return text.to_owned();
        }
        let mut escaped = String::with_capacity(text.len());
        for line in text.lines() {
            let line = line.trim_start();
            for (at, char) in line.char_indices() {
                let is_special = "\\`*_[]<>&~|$".contains(char) || at == 0 && "#-+=".contains(char);
                escaped.extend(is_special.then_some('\\'));
                escaped.push(char);
            }
            escaped.push('\n');
        }
        escaped.trim_end().to_owned()
    }

    /// Our own words, in which code stands between backquotes.
    pub fn sentence(self, words: &str) -> String {
        match words.split_once('`').and_then(|(before, rest)| Some((before, rest.rsplit_once('`')?))) {
            Some((before, (code, after))) if code.contains('"') => format!("{before}{}{after}", self.code(code)),
            _ => words.to_owned(),
        }
    }

    /// `line` counts from 1.
    pub fn link(self, label: &str, file: File, line: u32) -> String {
        let Style::Markdown(address) = self else { return label.to_owned() };
        match address(file).filter(|address| address.starts_with("file:")) {
            Some(address) => {
                format!("[{}]({}#L{line})", self.text(label), address.replace('(', "%28").replace(')', "%29"))
            }
            None => self.text(label),
        }
    }
}

/// More backquotes than stand together anywhere in the code.
fn fence(code: &str, least: usize) -> String {
    let longest = code.split(|char| char != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}
