//! What the refactorings share: each proposes a text, and is offered only if a trial finds no harm in it.

use cue_semantics::db::File;
use cue_semantics::diagnostics::{Code, Diagnostic, Edit, Severity, apply_edits};
use cue_semantics::load::{self, Instance};
use cue_semantics::trial::Trial;
use cue_semantics::{bound, formatting};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize, literal};

use super::{definitions, lets, pasted, required};
use crate::ide::lines::place_name;
use crate::ide::source::{Source, slice};
use crate::ide::{diff, workspace};

/// With more text than this in the packages concerned, a trial takes too long to precede a menu.
const MOST_BYTES_FOR_A_MENU: usize = 200_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Extract,
    Inline,
    Rewrite,
}

/// What a trial must show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Promise {
    /// The same data, and no new error or warning.
    SameData,
    /// No new error, but for the values that are still to be given.
    NoConflict,
    /// The text was not CUE, so there is nothing to compare with but that it now reads.
    Readable,
}

pub struct Refactoring {
    pub title: String,
    pub kind: Kind,
    pub(super) promise: Promise,
    /// Ways to do it, the best first.
    pub(super) attempts: Vec<Vec<Edit>>,
}

/// Those that the syntax allows at a selection. None is checked yet.
pub fn refactorings(source: &Source<'_>, selection: TextRange) -> Vec<Refactoring> {
    let selection = trimmed(source.text(), selection);
    let mut found = Vec::from_iter(pasted::convert(source, selection));
    if !source.has_syntax_errors {
        found.extend(required::fill_in(source, selection));
        found.extend(lets::extract(source, selection));
        found.extend(lets::inline(source, selection.start()));
        found.extend(definitions::extract(source, selection));
    }
    found
}

pub fn is_quick_to_check(source: &Source<'_>) -> bool {
    let files = users(source).into_iter().flat_map(|package| load::instance_files(source.db, package));
    files.map(|file| file.text(source.db).len()).sum::<usize>() <= MOST_BYTES_FOR_A_MENU
}

fn users(source: &Source<'_>) -> Vec<Instance> {
    workspace::users(source.db, source.instance, source.file)
}

impl Refactoring {
    /// The edits of the first attempt that keeps the promise, or why the last does not.
    pub fn checked<'db>(&self, source: &Source<'db>, trial: &mut Trial<'db>) -> Result<Vec<Edit>, String> {
        let mut harm = String::new();
        for edits in &self.attempts {
            let text = formatting::like_before(source.db, source.file, apply_edits(source.text(), edits));
            trial.suppose(&[(source.file, text.clone())]);
            match self.harm(source, trial) {
                Some(found) => harm = found,
                None => return Ok(diff::edits(source.file, source.text(), &text)),
            }
        }
        Err(harm)
    }

    fn harm(&self, source: &Source<'_>, trial: &mut Trial<'_>) -> Option<String> {
        let packages = if self.promise == Promise::SameData { users(source) } else { vec![source.instance] };
        let is_harmful = |found: &Diagnostic| match self.promise {
            Promise::SameData => true,
            Promise::NoConflict => {
                found.severity == Severity::Error && !matches!(found.code, Code::Incomplete | Code::MissingField)
            }
            Promise::Readable => found.code == Code::Syntax,
        };
        let data = if self.promise == Promise::SameData { governed(source, &packages) } else { Vec::new() };
        if let Some(found) = trial.new_findings(&packages, &data).into_iter().find(is_harmful) {
            let place = place_name(&trial.scratch, (found.file, found.range));
            return Some(format!("this would break {place}: {}", found.message));
        }
        packages.iter().filter(|_| self.promise == Promise::SameData).find_map(|&package| {
            match trial.differences(package) {
                None => Some("a package that uses this is too costly to export".to_owned()),
                Some(paths) => {
                    paths.first().map(|path| format!("this would change the export at `{}`", path.join(".")))
                }
            }
        })
    }
}

/// The data files whose schemas are in these packages.
fn governed(source: &Source<'_>, packages: &[Instance]) -> Vec<File> {
    let mut files = workspace::surroundings(source.db, source.instance.folder(source.db), &source.roots).files;
    files.retain(|&file| bound::schema_instance(source.db, file).is_some_and(|schema| packages.contains(&schema)));
    files
}

/// Without the white space and the comma at its ends.
fn trimmed(text: &str, range: TextRange) -> TextRange {
    let rest = slice(text, range).trim_start();
    let inner = rest.trim_end().trim_end_matches(',');
    if inner.is_empty() {
        return TextRange::empty(range.start());
    }
    TextRange::at(range.end() - TextSize::of(rest), TextSize::of(inner))
}

/// The nodes around a range, the innermost first.
pub(super) fn around(source: &Source<'_>, range: TextRange) -> impl Iterator<Item = SyntaxNode> + use<> {
    let inner = match range.is_empty() {
        true => source.token_at(range.start()).or_else(|| source.tokens_at(range.start()).next()).map(Into::into),
        false => source.root().text_range().contains_range(range).then(|| source.root().covering_element(range)),
    };
    inner.into_iter().flat_map(|element| element.ancestors())
}

pub(super) fn references(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.descendants().filter_map(ast::NameRef::cast).filter_map(|name| name.token())
}

/// Whether each name that an expression takes from outside itself means the same at another node.
pub(super) fn means_the_same_at(source: &Source<'_>, moved: &SyntaxNode, place: &SyntaxNode) -> bool {
    references(moved).all(|name| match source.scopes.resolve(&name) {
        Some(binding) if moved.text_range().contains_range(binding.token.text_range()) => true,
        None if matches!(name.text(), "self" | "__self") => {
            let is_holder = |node: &SyntaxNode| matches!(node.kind(), SyntaxKind::StructLit | SyntaxKind::ListLit);
            name.parent_ancestors().find(is_holder).is_some_and(|it| moved.text_range().contains_range(it.text_range()))
        }
        binding => binding == source.scopes.around(place).find_map(|scope| scope.get(name.text())?.first().cloned()),
    })
}

/// The nearest label around a node, as a word that can begin an identifier.
pub(super) fn nearest_word(node: &SyntaxNode) -> Option<String> {
    let label = node.ancestors().filter_map(ast::Field::cast).find_map(|field| field.label()?.name())?;
    let capitalised = |word: &str| {
        let mut chars = word.chars();
        chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect::<String>()
    };
    let word = String::from_iter(label.split(|char: char| !char.is_alphanumeric()).map(capitalised));
    Some(word).filter(|word| word.starts_with(char::is_alphabetic))
}

/// The wanted name, with a number if the file or its package has it already.
pub(super) fn fresh_name(source: &Source<'_>, wanted: &str) -> String {
    let words = Vec::from_iter(crate::ide::source::tokens(source.root()).filter(|it| it.text().starts_with(wanted)));
    let is_free = |name: &String| {
        !words.iter().any(|word| word.text() == name) && !source.is_package_name(name) && !literal::is_keyword(name)
    };
    let mut names = (1..).map(|count| if count == 1 { wanted.to_owned() } else { format!("{wanted}{count}") });
    names.find(is_free).unwrap_or_default()
}

/// A node's text for a line with another indentation. The lines of a string all move alike, so its value stays.
pub(super) fn reindented(source: &Source<'_>, node: &SyntaxNode, indent: &str) -> String {
    let (old, text) = (source.indentation(node.text_range().start()), node.to_string());
    let mut lines = text.split_inclusive('\n');
    let first = lines.next().unwrap_or_default().to_owned();
    let is_even = lines.clone().all(|line| line.starts_with(old) || line.trim().is_empty());
    lines.fold(first, |all, line| {
        match line.strip_prefix(old).filter(|_| is_even && !line.trim_matches(['\r', '\n']).is_empty()) {
            Some(rest) => all + indent + rest,
            None => all + line,
        }
    })
}

/// Puts a declaration before another, and above that one's doc comment.
pub(super) fn insert_before(source: &Source<'_>, next: &SyntaxNode, declaration: &str, is_apart: bool) -> Edit {
    let (start, indent) = (next.text_range().start(), source.indentation(next.text_range().start()));
    let before = slice(source.text(), TextRange::up_to(start));
    let Some(mut above) = before.strip_suffix(indent).filter(|above| above.is_empty() || above.ends_with('\n')) else {
        return source.edit(TextRange::empty(start), format!("{declaration}, "));
    };
    while let Some(line) = above.split_inclusive('\n').next_back().filter(|line| line.trim_start().starts_with("//")) {
        above = above.strip_suffix(line).unwrap_or_default();
    }
    let line_breaks = source.line_break().repeat(if is_apart { 2 } else { 1 });
    source.edit(TextRange::empty(TextSize::of(above)), format!("{indent}{declaration}{line_breaks}"))
}
