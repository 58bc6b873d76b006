//! Find references, and highlight those in one file.

use cue_syntax::{SyntaxToken, TextSize};

use super::source::{Source, tokens};
use super::symbol::Symbol;
use super::usages::{Finder, Purpose, Usage};
use super::{parameters, workspace};

/// Throughout the module. Of a field, all that a rename would change.
pub fn references(source: &Source<'_>, offset: TextSize) -> Option<Vec<Usage>> {
    let token = source.token_at(offset)?;
    if parameters::is_label(source, &token) {
        return Some(parameters::family(source, &token).usages);
    }
    Some(match Symbol::of(source, &token)? {
        Symbol::Field(_) => Finder::new(source, &token, Purpose::References).family().usages,
        symbol @ Symbol::Standard { .. } => {
            let files = workspace::neighbours(source.db, source.instance).into_iter();
            let files = files.filter(|(_, file)| file.text(source.db).contains(token.text()));
            files.flat_map(|(instance, file)| in_scopes(&Source::new(source.db, instance, file), &symbol)).collect()
        }
        symbol @ Symbol::Local(_) => in_scopes(source, &symbol),
    })
}

pub fn highlights(source: &Source<'_>, offset: TextSize) -> Option<Vec<Usage>> {
    let token = source.token_at(offset)?;
    let mut usages = match Symbol::of(source, &token) {
        _ if parameters::is_label(source, &token) => {
            parameters::usages(source, &token, &[(source.instance, source.file)])
        }
        Some(Symbol::Field(_)) => Finder::new(source, &token, Purpose::Glance).references(),
        symbol => in_scopes(source, &symbol?),
    };
    usages.retain(|usage| usage.place.0 == source.file);
    Some(usages)
}

/// The usages in one file of a symbol that needs no evaluation.
pub(super) fn in_scopes(source: &Source<'_>, symbol: &Symbol) -> Vec<Usage> {
    let (name, declaration) = match symbol {
        Symbol::Local(binding) => (binding.name(), Some(&binding.token)),
        Symbol::Standard { name, .. } => (name.clone(), None),
        Symbol::Field(_) => return Vec::new(),
    };
    let usage = |token: SyntaxToken| {
        let is_declaration = Some(&token) == declaration;
        let is_it = is_declaration || token.text() == name && Symbol::of(source, &token).as_ref() == Some(symbol);
        is_it.then_some(Usage { place: (source.file, token.text_range()), is_declaration })
    };
    tokens(source.root()).filter_map(usage).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::{Fixture, MODULE};

    #[track_caller]
    fn check(text: &str) {
        let fixture = Fixture::new(text);
        let places = |usages: Vec<Usage>| usages.iter().map(|usage| usage.place).collect::<Vec<_>>();
        assert_eq!(places(references(&fixture.source(), fixture.offset).unwrap()), fixture.marked, "{text}");
        let own: Vec<_> = fixture.marked.iter().copied().filter(|place| place.0 == fixture.file).collect();
        assert_eq!(places(highlights(&fixture.source(), fixture.offset).unwrap()), own, "{text}");
    }

    #[test]
    fn fields() {
        check("#A: {$0«p»: int, q: «p»}\nx: #A & {«p»: 1}\ny: x.«p»\nz: p: 1");
        check(&format!(
            "{MODULE}-- a.cue --\npackage p\nimport \"m.test/s\"\na: s.«#A»\n-- s/s.cue --\npackage s\n$0«#A»: 1"
        ));
    }

    #[test]
    fn all_that_rename_changes() {
        let text = "-- a.cue --\npackage p\n#A: $0«p»: int\ndata: «p»: 1\nx: #A & data\n-- d.yaml --\n# cue-analyzer: schema=#A\n«p»: 1";
        let fixture = Fixture::new(text);
        let found = references(&fixture.source(), fixture.offset).unwrap();
        assert_eq!(Vec::from_iter(found.iter().map(|usage| usage.place)), fixture.marked);
    }

    #[test]
    fn parameters() {
        check("@experiment(functions)\n_f: func(«n»: int): «n»\n_g: func(n: int): n\na: _f($0«n»: _g(n: 1))");
    }

    #[test]
    fn local_and_standard_names() {
        check("a: [for «x» in [] {$0«x»}, for x in [] {x}]");
        check("import «\"list\"»\na: $0«list».Sum([])");
        check("import \"list\"\na: list.$0«Sum»([])\nb: list.«Sum»([])\nSum: 1");
        check("a: $0«len»([])\nb: {len: 1, c: len}");
    }
}
