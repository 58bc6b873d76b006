//! Hover, go to definition and completion in JSON, YAML and TOML files that are bound to a schema.

use cue_library::document::{self, Format};
use cue_semantics::bound::{self, Offers};
use cue_semantics::db::{Database, File};
use cue_semantics::inspect::{self, Filler, Member, Place};
use cue_semantics::source;
use cue_syntax::{TextRange, TextSize};

use super::completion::{Item, choice_item, member_items};
use super::hover;
use super::markup::Style;
use super::source::slice;

pub fn hover(db: &Database, file: File, offset: TextSize, style: Style<'_>) -> Option<(TextRange, String)> {
    let (instance, site, range) = bound::subject_at(db, file, offset)?;
    Some((range, hover::describe(db, &inspect::describe_site(db, instance, site)?, style)))
}

/// Where the schema declares the key at the offset, or that of the value there.
pub fn definition(db: &Database, file: File, offset: TextSize) -> Option<(TextRange, Vec<Place>)> {
    let (instance, site, range) = bound::subject_at(db, file, offset)?;
    let places =
        inspect::declarations(db, instance, site).into_iter().filter_map(|it| inspect::place(db, instance, it));
    Some((range, places.filter(|place| place.0 != file).collect()))
}

pub fn complete(db: &Database, file: File, offset: TextSize) -> Option<(TextRange, Vec<Item>)> {
    let (instance, format) = (bound::schema_instance(db, file)?, source::data_format(file.path(db))?);
    let Offers { range, keys, lacks_separator, values } = bound::offers(db, file, offset)?;
    let typed = slice(file.text(db), range);
    let key = |(item, member): (Item, &Member)| {
        let label = document::spell(if typed.starts_with('"') { Format::Json } else { format }, member.name.text());
        let only = if let Filler::Only(value) = &member.filler { bound::respell(format, "", value) } else { None };
        let separator = if format == Format::Toml { " = " } else { ": " };
        let rest = if lacks_separator { separator.to_owned() + &only.unwrap_or_default() } else { String::new() };
        Item { text: format!("{label}{rest}"), label, ..item }
    };
    let value = |choice: inspect::Choice| {
        Some(choice_item(inspect::Choice { text: bound::respell(format, typed, &choice.text)?, ..choice }))
    };
    let keys = member_items(db, instance, &keys).into_iter().zip(&keys).map(key);
    Some((range, values.into_iter().filter_map(value).chain(keys).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::{Fixture, MODULE};

    const SCHEMA: &str = "-- s.cue --\npackage s\n#App: {\n\t// What it is called.\n\t«name»!: string\n\tkind: \"App\"\n\
                          \tmode?: *\"fast\" | \"no\"\n\tjobs?: [...({on: \"a\", x?: int} | {on: \"b\", y?: bool})]\n}\n";

    fn named(name: &str, data: &str) -> Fixture {
        Fixture::new(&format!("{SCHEMA}-- .cue-analyzer.cue --\nschemas: \"d.*\": \"#App\"\n-- {name} --\n{data}"))
    }

    fn embedded(data: &str) -> Fixture {
        let embeds = "-- e.cue --\n@extern(embed)\npackage s\nall: [_]: #App\nall: _ @embed(glob=*.yaml)\n";
        Fixture::new(&format!("{MODULE}{SCHEMA}{embeds}-- d.yaml --\n{data}"))
    }

    fn offered(Fixture { db, file, offset, .. }: Fixture) -> String {
        let items = complete(&db, file, offset).unwrap_or_default().1;
        items.into_iter().map(|item| item.text).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn keys_are_completed_in_text_that_does_not_parse_yet() {
        for (name, data, expected) in [
            ("d.yaml", "$0", "name: |kind: App|mode: |jobs: "),
            ("d.yaml", "name: a\nki$0\njobs: []", "kind: App|mode: "),
            ("d.yaml", "name: a\n---\nkind: App\njobs: []\nna$0e: b", "name|mode"),
            ("d.yaml", "jobs:\n  - on: b\n    $0", "\"y\": "),
            ("d.json", r#"{"name": "a", "$0" "jobs": []}"#, r#""kind": "App"|"mode": "#),
            ("d.toml", "name = 'a'\n[[jobs]]\non = 'a'\n$0", "x = "),
            ("e.yaml", "$0", ""),
        ] {
            assert_eq!(offered(named(name, data)), expected, "{data}");
        }
        assert_eq!(offered(embedded("name: a\nki$0\njobs: []")), "kind: App|mode: ");
    }

    #[test]
    fn values_are_completed_in_the_file_s_own_spelling() {
        for (name, data, expected) in [
            ("d.yaml", "mode: $0", "fast|\"no\""),
            ("d.yaml", "jobs: [{on: b, y: t$0}]", "true|false"),
            ("d.json", r#"{"mode": "f$0"}"#, r#""fast"|"no""#),
            ("d.toml", "mode = $0", r#""fast"|"no""#),
        ] {
            assert_eq!(offered(named(name, data)), expected, "{data}");
        }
        assert_eq!(offered(embedded("mode: f$0")), "fast|\"no\"");
    }

    #[test]
    fn a_json_schema_serves_as_a_definition_does() {
        let schema = r##"{"type": "object", "required": ["name"], "$defs": {"n": {"description": "Its name.", "type": "string"}},
            "properties": {«"name"»: {"$ref": "#/$defs/n"}, "mode": {"enum": ["fast", "safe"]}}}"##;
        let bound = |data| {
            Fixture::new(&format!("-- s.json --\n{schema}\n-- d.yaml --\n# cue-analyzer: schema=s.json\n{data}"))
        };
        assert_eq!(offered(bound("$0")), "name: |mode: ");
        assert_eq!(offered(bound("mode: $0")), "fast|safe");
        let Fixture { db, file, offset, marked } = bound("na$0me: a");
        assert_eq!(definition(&db, file, offset).unwrap().1, marked);
        assert!(hover(&db, file, offset, Style::Plain).unwrap().1.contains("Its name."));
    }

    #[test]
    fn a_key_or_its_value_leads_to_the_schema_and_shows_its_docs() {
        for fixture in [named("d.yaml", "{}\n---\nna$0me: a"), named("d.toml", "name = 'a$0'"), embedded("$0name: a")] {
            let Fixture { db, file, offset, marked } = fixture;
            assert_eq!(definition(&db, file, offset).unwrap().1, marked);
            let said = hover(&db, file, offset, Style::Plain).unwrap().1;
            assert!(
                said.starts_with("`name`") && said.contains("What it is called.") && said.contains("string"),
                "{said}"
            );
        }
    }
}
