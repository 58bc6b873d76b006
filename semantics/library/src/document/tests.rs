use super::{Format, Node, Value, read};
use crate::{ErrorKind, json};

fn as_json(format: Format, text: &str) -> String {
    let nodes = read(format, text).unwrap();
    nodes.iter().map(|node| json::compact(&node.to_data().unwrap())).collect::<Vec<_>>().join(" ")
}

/// The source of each key and scalar, in order.
fn marked<'a>(node: &Node, text: &'a str) -> Vec<&'a str> {
    match &node.value {
        Value::Scalar(_) => vec![&text[node.range.clone()]],
        Value::List(items) => items.iter().flat_map(|item| marked(item, text)).collect(),
        Value::Map(entries) => entries
            .iter()
            .flat_map(|entry| [vec![&text[entry.key_range.clone()]], marked(&entry.value, text)].concat())
            .collect(),
    }
}

#[test]
fn ranges_count_bytes() {
    let text = r#"{"é😀": [1.5, "x"], "b": null}"#;
    assert_eq!(marked(&read(Format::Json, text).unwrap()[0], text), ["\"é😀\"", "1.5", "\"x\"", "\"b\"", "null"]);
    let text = "é😀: [1.5, 'ü'] # ö\r\nb: two words\r\n";
    assert_eq!(marked(&read(Format::Yaml, text).unwrap()[0], text), ["é😀", "1.5", "'ü'", "b", "two words"]);
}

#[test]
fn toml_keeps_order_and_places() {
    let text = "z = 1_000\r\n[\"é\".b]\r\nat = [1979-05-27]";
    let nodes = read(Format::Toml, text).unwrap();
    assert_eq!(marked(&nodes[0], text), ["z", "1_000", "\"é\"", "b", "at", "1979-05-27"]);
    assert_eq!(read(Format::Toml, "a = 1\nb = @").unwrap_err().range, 10..11);
    assert!(read(Format::Toml, "a = {b = 1,}").is_err() && read(Format::Toml, "a = {b = [\n1,\n]}").is_ok());
}

#[test]
fn yaml_is_as_lenient_as_in_cue() {
    assert_eq!(as_json(Format::Yaml, "a: [\n1,\n]\nb: |\n x"), r#"{"a":[1],"b":"x"}"#);
    assert_eq!(read(Format::Yaml, "é: 1\nb: 'open\n").unwrap_err().range, 9..10);
    assert!(read(Format::Yaml, "a: 123456789012345678901234567890").is_err());
}

#[test]
fn json_is_strict() {
    for text in ["", "[1,]", "{a: 1}", "01", "1.", "\"\t\"", r#""\ud800""#, "1 2", "// c\n1"] {
        assert!(read(Format::Json, text).is_err(), "{text}");
    }
    assert_eq!(read(Format::Json, "[1 2]").unwrap_err().range, 3..4);
    assert_eq!(as_json(Format::JsonLines, "1\n\n\"\\ud83d\\ude00\"\n"), "1 \"😀\"");
}

#[test]
fn repeated_keys_unify() {
    assert_eq!(as_json(Format::Json, r#"{"a": {"x": 1}, "a": {"y": 2, "x": 1}}"#), r#"{"a":{"x":1,"y":2}}"#);
    assert!(read(Format::Yaml, "a: 1\na: 2").unwrap()[0].to_data().is_err());
}

#[test]
fn yaml_scalars_resolve_as_in_cue() {
    assert_eq!(
        as_json(
            Format::Yaml,
            "[yes, ~, 0o17, 017, 089, 1_000, 1e3, .5, 2001-01-02, True, '1', !!str 2, !!binary YQ==]"
        ),
        r#"["yes",null,15,15,"089",1000,1E+3,0.5,"2001-01-02",true,"1","2","YQ=="]"#
    );
    assert_eq!(as_json(Format::Yaml, "a:\n---\n1: x\n"), r#"{"a":null} {"1":"x"}"#);
}

#[test]
fn yaml_merge_keys_override_in_order() {
    assert_eq!(
        as_json(Format::Yaml, "- &a {x: 1, y: 1}\n- &b {y: 2, z: 2}\n- {<<: [*a, *b], z: 3}"),
        r#"[{"x":1,"y":1},{"y":2,"z":2},{"y":1,"z":3,"x":1}]"#
    );
}

#[test]
fn bombs_are_refused() {
    let mut bomb = "a0: &a0 [1, 1]\n".to_owned();
    for level in 1..60 {
        bomb += &format!("a{level}: &a{level} [*a{0}, *a{0}]\n", level - 1);
    }
    assert!(read(Format::Yaml, &bomb).unwrap_err().message.contains("aliases expand"));
    assert!(read(Format::Yaml, "&a [*a]").is_err());
    for deep in [format!("a = {}", "[".repeat(100_000)), format!("{}a = 1", "a.".repeat(100_000))] {
        assert!(read(Format::Toml, &deep).is_err());
    }
    for (format, unit) in [(Format::Json, "["), (Format::Yaml, "["), (Format::Yaml, "- ")] {
        assert_eq!(read(format, &unit.repeat(100_000)).unwrap_err().kind, ErrorKind::Limit, "{format:?} {unit}");
    }
}
