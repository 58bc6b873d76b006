use crate::db::Database;
use crate::testing::{MODULE, check_file, diagnostics};

fn project(schema: &str, data: &str) -> String {
    format!("-- s.yaml --\n{schema}\n-- d.yaml --\n# cue-analyzer: schema=s.yaml\n{data}")
}

#[track_caller]
fn check(schema: &str, data: &str) {
    check_file("d.yaml", &project(schema, data));
}

/// Documents are separated by `;`.
#[track_caller]
fn verdicts(schema: &str, valid: &str, invalid: &str) {
    let documents = valid.split(';').map(|it| (it, true)).chain(invalid.split(';').map(|it| (it, false)));
    for (data, is_valid) in documents.filter(|(data, _)| !data.is_empty()) {
        let db = Database::from_fixture(&project(&format!("{{$id: s, {schema}}}"), data));
        let mut found = diagnostics(&db, db.fixture_file("d.yaml"));
        found.retain(|diagnostic| diagnostic.severity == crate::diagnostics::Severity::Error);
        assert!(found.iter().all(|diagnostic| diagnostic.file == db.fixture_file("d.yaml")), "{schema}\n{found:#?}");
        assert_eq!(found.is_empty(), is_valid, "{schema}\n{data}\n{found:#?}");
    }
}

#[test]
fn marks_lead_into_the_schema() {
    let schema = "type: object\nadditionalProperties: false\nrequired: [name]\nproperties:\n  name: {type: string}\n  \
                  port:\n    type: integer\n    maximum: 9\n  mode: {enum: [fast, safe]}";
    check(schema, "name: a\nprot: 1 //! not-allowed prot `port` @2");
    check(schema, "port: 10 //! conflict 10 @8 //! missing-field port name @5");
    check(schema, "name: a\nmode: fats //! empty-disjunction fats \"fast\"?");
}

#[test]
fn a_keyword_speaks_only_of_its_own_kind() {
    verdicts("minimum: 1, maxLength: 1, required: [a], minItems: 1", "1; a; {a: 1}; [1]; null", "0; ab; {}; []");
    verdicts("type: [integer, 'null'], multipleOf: 2, exclusiveMinimum: -2", "0; null", "1; -2; 2.5; a");
    verdicts("enum: [1.0, {a: [b]}]", "1; 1.0; {a: [b]}", "2; {}; {a: [b], c: 1}");
}

#[test]
fn objects() {
    let schema = "properties: {a.b: {type: string}}, patternProperties: {^x: {type: integer}}";
    verdicts(
        &format!("{schema}, additionalProperties: {{type: boolean}}"),
        "{a.b: s, x: 1, aXb: true}",
        "{x: s}; {c: 1}",
    );
    verdicts("propertyNames: {maxLength: 1}, dependentRequired: {a: [b]}", "{a: 1, b: 1}; {b: 1}", "{ab: 1}; {a: 1}");
    verdicts(
        "properties: {string: {type: string}, list: {maxItems: 0}, '#a': false}",
        "{string: s, list: []}",
        "{'#a': 1}",
    );
    verdicts("allOf: [{properties: {a: {}}}], unevaluatedProperties: false", "{a: 1}", "{b: 1}");
}

#[test]
fn arrays() {
    verdicts("prefixItems: [{type: integer}, {type: string}], items: false", "[]; [1]; [1, a]", "[a]; [1, a, 2]");
    verdicts("contains: {const: 1}, uniqueItems: true", "[2, 1]", "[2]; [1, 1]");
}

#[test]
fn alternatives_and_conditions() {
    verdicts("oneOf: [{required: [a]}, {required: [b]}]", "{a: 1}", "{}; {a: 1, b: 1}; 1");
    verdicts("anyOf: [{required: [a]}, {required: [b]}], not: {required: [c]}", "{a: 1, b: 1}", "{}; {a: 1, c: 1}");
    verdicts(
        "if: {required: [a]}, then: {required: [b]}, else: {maxProperties: 0}",
        "{}; {a: 1, b: 1}",
        "{a: 1}; {b: 1}",
    );
    let arm =
        |tag| format!("{{type: object, required: [k], properties: {{k: {{const: {tag}}}, {tag}: {{type: string}}}}}}");
    check(&format!("oneOf: [{}, {}]", arm("a"), arm("b")), "k: b\nb: 1 //! empty-disjunction 1 string");
}

#[test]
fn what_nothing_fits_fails_only_where_it_applies() {
    verdicts("$defs: {a: false, b: {minimum: 2, maximum: 1, type: number}}, items: {$ref: '#/$defs/a'}", "[]", "[1]");
    verdicts("if: false, then: false, else: {const: 1}", "1; 1.0", "2");
    verdicts("if: {type: string}, then: false, contains: false", "1", "a; [1]");
}

#[test]
fn what_cannot_be_checked_refuses_nothing() {
    verdicts("oneOf: [{pattern: '(?=a)'}, {pattern: '(?=b)'}], not: {pattern: '(?=c)'}", "a", "");
    verdicts("patternProperties: {'(?=a)': {}}, additionalProperties: false", "{a: 1}", "");
}

#[test]
fn each_draft_has_its_own_rules() {
    let four = "$schema: 'http://json-schema.org/draft-04/schema#'";
    verdicts(&format!("{four}, minimum: 1, exclusiveMinimum: true, format: date"), "2; '2020-01-31'", "1; soon");
    let beside = "definitions: {a: {}}, items: {$ref: '#/definitions/a', type: string}";
    verdicts(&format!("$schema: 'http://json-schema.org/draft-07/schema#', {beside}"), "[1]", "");
    verdicts(beside, "[a]", "[1]");
}

#[test]
fn references_recur_and_cross_files() {
    verdicts(
        "properties: {next: {$ref: '#'}, n: {$ref: '#n'}}, $defs: {a-b: {$anchor: n, minimum: 0}}",
        "{next: {next: {n: 1}}}",
        "{next: {n: -1}}",
    );
    let other = "\n-- lib/o.json --\n{\"$defs\": {\"p\": {\n\n\"type\": \"integer\"}}, \"$ref\": \"../s.yaml\"}";
    for id in ["", "$id: https://x.test/s\n"] {
        let schema = format!("{id}properties: {{p: {{$ref: 'lib/o.json#/$defs/p'}}, o: {{$ref: lib/o.json}}}}{other}");
        check(&schema, "o:\n  p: x //! conflict x @3");
    }
}

#[test]
fn a_faulty_schema_is_marked_where_it_is_wrong() {
    let remote = "properties:\n  a: {$ref: 'https://x.test/a'} //! unresolved 'https://x.test/a' remote\n  b: {$ref: 'https://x.test/a'}";
    check(remote, "a: 1");
    check("$ref: none.json //! unresolved none.json no␣file", "a: 1");
    check("$ref: '#/none' //! unresolved '#/none' no␣schema", "a: 1");
    check("$id: s\ntype: strnig //! syntax strnig \"string\"\nminLength: -1 //! syntax -1 negative", "a");
    check("type: 'open //! syntax '", "a: 1");
}

#[test]
fn a_definition_can_be_named() {
    let api =
        "-- api.yaml --\nopenapi: 3.0.0\ninfo: {}\ncomponents: {schemas: {Pet: {type: string, nullable: true}}}\n";
    let bound = |rest: &str| check_file("d.yaml", &format!("{api}-- d.yaml --\n# cue-analyzer: schema=api.yaml{rest}"));
    bound(":#Pet\nnull");
    bound(":#Pet\n1 //! empty-disjunction 1");
    bound(" //! unresolved api.yaml name␣one\n1");
}

#[test]
fn a_crd_checks_each_document_by_its_version_and_kind() {
    let version = |name, field| {
        let spec = format!(
            "{{type: object, required: [d], oneOf: [{{required: [d]}}], properties: {{{field}: {{type: integer}}, d: {{default: 1}}}}}}"
        );
        format!("  - {{name: {name}, schema: {{openAPIV3Schema: {{type: object, properties: {{spec: {spec}}}}}}}}}\n")
    };
    let head = "kind: CustomResourceDefinition\nspec:\n  group: g.test\n  names: {kind: Job}\n  versions:\n";
    let crd = format!("{head}{}{}", version("v1", "size"), version("v2", "count"));
    let job =
        |version: &str, rest: &str| format!("apiVersion: {version}\nkind: Job\nmetadata: {{name: a}}\n{rest}\n---\n");
    let documents = [
        job("g.test/v1", "spec: {size: 1}"),
        job("g.test/v2", "spec: {size: 1} //! not-allowed size"),
        job("g.test/v3 //! empty-disjunction g.test/v3 g.test/v2", ""),
        job("batch/v1", "anything: 1"),
    ];
    check(&crd, &documents.concat());
}

#[test]
fn an_embedded_schema_constrains_its_field() {
    let source = "@extern(embed)\npackage p\n#S: _ @embed(file=s.json,type=jsonschema)\na: #S & {n: \"x\"} //! conflict \"x\" @2";
    let schema = "{\"type\": \"object\",\n\"properties\": {\"n\": {\"type\": \"integer\"}}}";
    check_file("a.cue", &format!("{MODULE}-- a.cue --\n{source}\n-- s.json --\n{schema}"));
}

#[test]
fn plain_data_is_still_a_schema_by_unification() {
    check("kind: A", "kind: B //! conflict B");
}
