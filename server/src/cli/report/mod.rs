//! Diagnostics as text, JSON, GitHub annotations and SARIF.

mod sarif;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use cue_semantics::db::{Database, File};
use cue_semantics::diagnostics::{Diagnostic, Related, Severity};
use cue_syntax::{TextRange, TextSize};
use serde_json::Value;

use crate::ide::lines::{Lines, Unit};
pub(super) use crate::ide::workspace::relative;

/// Of a longer range, only the first line is shown.
const MOST_LINES: u32 = 4;

pub(super) struct Reporter<'a> {
    db: &'a Database,
    cwd: &'a Path,
    repository: PathBuf,
    renderer: Renderer,
    lines: HashMap<File, Lines>,
}

impl<'a> Reporter<'a> {
    pub fn new(db: &'a Database, cwd: &'a Path, is_terminal: bool) -> Reporter<'a> {
        let has_colour = is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        Reporter {
            db,
            cwd,
            repository: repository_root(cwd),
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
        portable_name(file.path(self.db), self.cwd)
    }

    fn name_in_repository(&self, file: File) -> String {
        portable_name(file.path(self.db), &self.repository)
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
        let file = data(&self.name_in_repository(diagnostic.file)).replace(':', "%3A").replace(',', "%2C");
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
        let title = level.primary_title(on_one_line(&diagnostic.message)).id(diagnostic.code.as_str());
        self.renderer.render(&[title.elements(excerpts)]) + "\n\n"
    }

    fn excerpt(
        &mut self,
        file: File,
        range: TextRange,
        kind: AnnotationKind,
        label: Option<&str>,
    ) -> Snippet<'a, Annotation<'a>> {
        let (name, text) = (on_one_line(&self.name(file)), file.text(self.db));
        let lines = self.lines(file);
        let (first, last) = (lines.position(range.start(), Unit::Utf8).0, lines.position(range.end(), Unit::Utf8).0);
        let (start, (last_start, last_text)) =
            (lines.line(first).0, lines.line(if last - first < MOST_LINES { last } else { first }));
        let source = text.get(start..last_start + last_text.len()).unwrap_or_default();
        let shown = |text: &str| inert(&text.replace("\r\n", "\n"));
        let inside = |offset: TextSize| {
            shown(source.split_at(source.floor_char_boundary(usize::from(offset).saturating_sub(start))).0).len()
        };
        let source = shown(source);
        let span = source.floor_char_boundary(inside(range.start()))..source.floor_char_boundary(inside(range.end()));
        let mark = kind.span(span).label(label.map(on_one_line));
        Snippet::source(source).line_start(first as usize + 1).path(name).annotation(mark)
    }
}

/// Keeps text from a user's file from steering the terminal, or a CI runner that reads the output.
pub(super) fn printable(text: &str) -> String {
    let guard =
        |line: &str| if line.trim_start().starts_with("::") { line.replacen("::", ": :", 1) } else { line.into() };
    inert(text).split_inclusive('\n').map(guard).collect()
}

fn on_one_line(text: &str) -> String {
    inert(&text.replace('\n', "\\n"))
}

/// Runners take `##[` and `##vso[` for commands anywhere in a line.
fn inert(text: &str) -> String {
    let steers = |char: char| {
        char.is_control() && !matches!(char, '\n' | '\t')
            || matches!(char, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.replace(steers, "\u{fffd}").replace("##[", "## [").replace("##vso[", "##vso [")
}

/// GitHub matches annotations to files from there. A submodule has a `.git` too, so the outermost counts.
fn repository_root(cwd: &Path) -> PathBuf {
    let workspace = std::env::var_os("GITHUB_WORKSPACE").and_then(|path| std::fs::canonicalize(path).ok());
    let is_workspace = |level: &&Path| workspace.is_some() && std::fs::canonicalize(level).ok() == workspace;
    let mut repositories = cwd.ancestors().filter(|level| level.join(".git").exists());
    let root = match cwd.ancestors().find(is_workspace) {
        Some(workspace) => repositories.filter(|level| level.starts_with(workspace)).last().unwrap_or(workspace),
        None => repositories.next().unwrap_or(cwd),
    };
    root.to_owned()
}

/// Relative, and with `/` on every system.
pub(super) fn portable_name(path: &Path, base: &Path) -> String {
    relative(path, base).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
