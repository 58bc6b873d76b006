//! Diagnostics as text, JSON and GitHub annotations.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::{Diagnostic, Related, Severity};
use cue_syntax::{TextRange, TextSize};
use serde_json::Value;

use crate::ide::lines::{Lines, Unit};

/// Of a longer range, only the first line is shown.
const MOST_LINES: u32 = 4;

pub(super) struct Reporter<'a> {
    db: &'a Database,
    cwd: &'a Path,
    renderer: Renderer,
    lines: HashMap<File, Lines>,
}

impl<'a> Reporter<'a> {
    pub fn new(db: &'a Database, cwd: &'a Path, is_terminal: bool) -> Reporter<'a> {
        let has_colour = is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Reporter {
            db,
            cwd,
            renderer: if has_colour { Renderer::styled() } else { Renderer::plain() },
            lines: HashMap::new(),
        }
    }

    fn lines(&mut self, file: File) -> &Lines {
        self.lines.entry(file).or_insert_with(|| Lines::new(file.text(self.db).clone()))
    }

    /// Counted from 1, the column in characters.
    fn position(&mut self, file: File, offset: TextSize) -> (u32, u32) {
        let (line, column) = self.lines(file).position(offset, Unit::Char);
        (line + 1, column + 1)
    }

    fn name(&self, file: File) -> String {
        relative(file.path(self.db), self.cwd).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }

    pub fn json(&mut self, diagnostic: &Diagnostic) -> String {
        let (line, column) = self.position(diagnostic.file, diagnostic.range.start());
        let (end_line, end_column) = self.position(diagnostic.file, diagnostic.range.end());
        let related: Vec<String> = diagnostic.related.iter().map(|related| self.related_json(related)).collect();
        let path =
            diagnostic.path.as_deref().map(|path| format!(r#""path": {}, "#, Value::from(path))).unwrap_or_default();
        let file = Value::from(self.name(diagnostic.file));
        let (severity, code) = (diagnostic.severity.as_str(), diagnostic.code.as_str());
        let place = format!(r#""line": {line}, "column": {column}, "endLine": {end_line}, "endColumn": {end_column}"#);
        let said =
            format!(r#""message": {}, "related": [{}]"#, Value::from(diagnostic.message.as_str()), related.join(", "));
        format!(r#"{{"file": {file}, {place}, "severity": "{severity}", "code": "{code}", {path}{said}}}"#) + "\n"
    }

    fn related_json(&mut self, related: &Related) -> String {
        let (line, column) = self.position(related.file, related.range.start());
        let (file, message) = (Value::from(self.name(related.file)), Value::from(related.message.as_str()));
        format!(r#"{{"file": {file}, "line": {line}, "column": {column}, "message": {message}}}"#)
    }

    pub fn github(&mut self, diagnostic: &Diagnostic) -> String {
        let data = |text: &str| printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"));
        let file = data(&self.name(diagnostic.file)).replace(':', "%3A").replace(',', "%2C");
        let (line, column) = self.position(diagnostic.file, diagnostic.range.start());
        let (end_line, end_column) = self.position(diagnostic.file, diagnostic.range.end());
        let level = if diagnostic.severity <= Severity::Warning { diagnostic.severity.as_str() } else { "notice" };
        // GitHub takes columns only within one line.
        let columns = if line == end_line { format!(",col={column},endColumn={end_column}") } else { String::new() };
        let (code, message) = (diagnostic.code.as_str(), data(&diagnostic.message));
        format!("::{level} file={file},line={line},endLine={end_line}{columns},title={code}::{message}\n")
    }

    pub fn text(&mut self, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Information | Severity::Hint => Level::NOTE,
        };
        let at = diagnostic.path.as_deref().filter(|path| !path.is_empty()).map(|path| format!("at {path}"));
        let mut excerpts =
            vec![self.excerpt(diagnostic.file, diagnostic.range, AnnotationKind::Primary, at.as_deref())];
        for related in &diagnostic.related {
            excerpts.push(self.excerpt(related.file, related.range, AnnotationKind::Context, Some(&related.message)));
        }
        let title = level.primary_title(printable(&diagnostic.message)).id(diagnostic.code.as_str());
        self.renderer.render(&[title.elements(excerpts)]) + "\n\n"
    }

    fn excerpt(
        &mut self,
        file: File,
        range: TextRange,
        kind: AnnotationKind,
        label: Option<&str>,
    ) -> Snippet<'a, Annotation<'a>> {
        let (name, text) = (printable(&self.name(file)), file.text(self.db));
        let lines = self.lines(file);
        let (first, last) = (lines.position(range.start(), Unit::Utf8).0, lines.position(range.end(), Unit::Utf8).0);
        let (start, (last_start, last_text)) =
            (lines.line(first).0, lines.line(if last - first < MOST_LINES { last } else { first }));
        let source = text.get(start..last_start + last_text.len()).unwrap_or_default();
        let inside = |offset: TextSize| source.floor_char_boundary(usize::from(offset).saturating_sub(start));
        let mark = kind.span(inside(range.start())..inside(range.end())).label(label.map(printable));
        Snippet::source(source).line_start(first as usize + 1).path(name).annotation(mark)
    }
}

/// Keeps text from a user's file from steering the terminal.
pub(super) fn printable(text: &str) -> String {
    text.chars().map(|char| if char.is_control() && !matches!(char, '\n' | '\t') { '\u{fffd}' } else { char }).collect()
}

pub(super) fn relative(path: &Path, base: &Path) -> PathBuf {
    let climb = |(up, ancestor): (usize, &Path)| {
        Some(std::iter::repeat_n("..", up).collect::<PathBuf>().join(path.strip_prefix(ancestor).ok()?))
    };
    base.ancestors().enumerate().find_map(climb).unwrap_or_else(|| path.to_owned())
}
