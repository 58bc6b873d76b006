//! Organize imports: one sorted declaration, without the unused, with the missing, and with the standard library first.

use std::collections::HashSet;

use cue_library::stdlib;
use cue_semantics::diagnostics::Edit;
use cue_semantics::load::ImportPath;
use cue_semantics::lower;
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, SyntaxToken, TextRange, literal};

use crate::ide::missing_import::MissingImport;
use crate::ide::scopes::Binding;
use crate::ide::source::{Source, slice};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Import {
    is_foreign: bool,
    path: String,
    text: String,
    above: Vec<String>,
    beside: Option<String>,
}

/// Nothing if they are in order, or if a syntax error may hide a use.
pub fn organize_imports(source: &Source<'_>) -> Option<Edit> {
    let decls: Vec<ast::ImportDecl> = source.tree.import_decls().collect();
    let missing = (!source.has_syntax_errors).then(|| missing_imports(source))?;
    let Some((first, last)) = decls.first().zip(decls.last()) else { return first_imports(source, missing) };
    let mut range = first.range().cover(last.range());
    let onwards = || std::iter::successors(first.syntax().first_token(), SyntaxToken::next_token);
    let on_last_line = |token: &SyntaxToken| {
        token.text_range().end() <= range.end() || token.kind().is_trivia() && !token.text().contains('\n')
    };
    let tokens: Vec<SyntaxToken> = onwards().take_while(on_last_line).collect();
    range = range.cover(tokens.last()?.text_range());

    let used = used_names(source);
    let (mut imports, mut above) = (Vec::<(bool, Import)>::new(), Vec::new());
    let mut shares_line = false;
    for token in &tokens {
        match (token.kind(), imports.last_mut()) {
            (SyntaxKind::Comment, Some((_, last))) if shares_line => {
                last.beside = Some(token.text().trim_end().to_owned())
            }
            (SyntaxKind::Comment, _) => above.push(token.text().trim_end().to_owned()),
            (SyntaxKind::String, _) => {
                let spec = ast::ImportSpec::cast(token.parent()?)?;
                let (path, above) = (spec.path()?, std::mem::take(&mut above));
                let is_foreign = !ImportPath::parse(&path).is_standard();
                let import = Import { is_foreign, path, text: spec.syntax().to_string(), above, beside: None };
                imports.push((used.contains(&Binding::of_import(&spec)?.name()), import));
                shares_line = true;
            }
            _ => shares_line &= !token.text().contains('\n'),
        }
    }
    let mut imports: Vec<Import> =
        imports.into_iter().filter_map(|(is_used, import)| is_used.then_some(import)).collect();
    imports.extend(missing);
    imports.sort();
    imports.dedup_by(|later, earlier| later.text == earlier.text);

    let is_group = first.syntax().children_with_tokens().any(|child| child.kind() == SyntaxKind::LParen);
    let text = lines(&imports, above, is_group).join(source.line_break());
    if text.is_empty() {
        let after = source.text().get(range.end().into()..).unwrap_or_default();
        range = TextRange::at(
            range.start(),
            range.len() + cue_syntax::TextSize::of(after.strip_suffix(after.trim_start())?),
        );
    }
    (slice(source.text(), range) != text).then(|| source.edit(range, text))
}

/// A standard package counts only if it has the member, since a misspelt field may have its name.
fn missing_imports(source: &Source<'_>) -> Vec<Import> {
    let (mut seen, mut found) = (HashSet::new(), Vec::new());
    for selector in source.root().descendants().filter_map(ast::SelectorExpr::cast) {
        let Some(operand @ ast::Expr::Name(_)) = selector.operand() else { continue };
        let is_free = operand.syntax().first_token().is_some_and(|name| source.scopes.resolve(&name).is_none());
        let is_member = |member: &stdlib::Member| selector.name().is_some_and(|name| name.text() == member.name);
        let has_member =
            |it: &MissingImport| stdlib::package(&it.path).is_none_or(|it| it.members.iter().any(is_member));
        if is_free && seen.insert(operand.syntax().to_string()) {
            found.extend(MissingImport::of(source, &operand).filter(has_member).map(|missing| Import {
                is_foreign: !ImportPath::parse(&missing.path).is_standard(),
                text: missing.spec(),
                path: missing.path,
                above: Vec::new(),
                beside: None,
            }));
        }
    }
    found
}

/// For a file that has none yet.
fn first_imports(source: &Source<'_>, mut imports: Vec<Import>) -> Option<Edit> {
    imports.sort();
    let path = &imports.first()?.path;
    let (range, one) = lower::import_edit(&source.tree, path);
    let all = lines(&imports, Vec::new(), false).join("\n");
    Some(source.edit(range, one.replace(&format!("import {}", literal::quote(path)), &all)))
}

fn used_names(source: &Source<'_>) -> HashSet<String> {
    let references = source.root().descendants().filter_map(ast::NameRef::cast).filter_map(|name| name.token());
    let bindings = references.filter_map(|token| source.scopes.resolve(&token));
    bindings.filter(|binding| binding.import_path().is_some()).map(|binding| binding.name()).collect()
}

/// `below` holds the comments that follow the last import.
fn lines(imports: &[Import], below: Vec<String>, is_group: bool) -> Vec<String> {
    let line =
        |import: &Import| [&import.text].into_iter().chain(&import.beside).cloned().collect::<Vec<_>>().join(" ");
    match imports {
        [] => below,
        [only] if !is_group => {
            only.above.iter().cloned().chain([format!("import {}", line(only))]).chain(below).collect()
        }
        _ => {
            let mut lines = vec!["import (".to_owned()];
            for (index, group) in imports.chunk_by(|left, right| left.is_foreign == right.is_foreign).enumerate() {
                lines.extend((index > 0).then(String::new));
                let inner = group.iter().flat_map(|import| import.above.iter().cloned().chain([line(import)]));
                lines.extend(inner.map(|text| format!("\t{text}")));
            }
            lines.extend(below.iter().map(|comment| format!("\t{comment}")));
            lines.push(")".to_owned());
            lines
        }
    }
}

#[cfg(test)]
mod tests {
    use cue_semantics::diagnostics::apply_edits;

    use super::*;
    use crate::ide::testing::Fixture;

    fn organized(text: &str) -> Option<String> {
        organize_imports(&Fixture::new(text).source()).map(|edit| apply_edits(text, &[edit]))
    }

    #[test]
    fn the_missing_are_added() {
        let uses = "a: [strings.ToUpper(\"\"), list.Sum([]), net.port]";
        let both = format!("import (\n\t\"list\"\n\t\"strings\"\n)\n\n{uses}");
        assert_eq!(organized(uses).unwrap(), both);
        assert_eq!(organized(&format!("import \"strings\"\n\n{uses}")).unwrap(), both);
        let fixture = Fixture::new("-- b.cue --\npackage p\nimport l \"list\"\n-- a.cue --\npackage p\n\na: l.Sum([])");
        assert_eq!(organize_imports(&fixture.source()).unwrap().text, "\n\nimport l \"list\"");
    }

    #[test]
    fn merged_sorted_and_pruned_with_their_comments() {
        let before = "import \"a.test/b\"\nimport (\n\t// Above.\n\t\"math\" // Beside.\n\t\"net\"\n)\nimport l \"list\" // Last.\n\nx: [b, math, l]";
        let after = "import (\n\tl \"list\" // Last.\n\t// Above.\n\t\"math\" // Beside.\n\n\t\"a.test/b\"\n)\n\nx: [b, math, l]";
        assert_eq!(organized(before).unwrap(), after);
        assert_eq!(organized(after), None);
        assert_eq!(organized("package p\n\nimport \"net\"\n\nx: 1").unwrap(), "package p\n\nx: 1");
    }
}
