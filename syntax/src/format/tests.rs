use super::Layout::{self, V17, V18};
use super::format;
use crate::SyntaxKind::{self, *};

/// Each text is already formatted.
const SAMPLES: [&str; 6] = [
    "// About.\npackage p\n\nimport (\n\t\"list\"\n\ts \"strings\" // short\n)\n\na:   1  // one\nbbb: 22 // two\n",
    "#A: {\n\tx?:   int    @go(X)\n\tlong: string @go(L) // why\n\t[=~\"^k\"]: {v: 1}\n\t...\n}\n\n// Doc.\nb: c: #A & {x: 1}\n",
    "sum: a + b*c - f(x+1, y[i+1])/2\nany: *\"a\" |\n\t\"b\" |\n\t>=1 & < -2\n",
    "l: [\n\t1, // first\n\t{\n\t\ta: 1\n\t},\n\tfor k, v in m if v > 0 {k},\n]\nm: [1, 2, ...int]\n",
    "let x = 1\nif x > 0 {\n\tt: \"\"\"\n\t\tline\n\n\t\t  more\n\t\t\"\"\"\n\n\tu: \"a\\(x+1)b\"\n} else {\n\tt: (x)\n}\n",
    "wide_label: f(\n\t\t1,\n\t\t2)\n",
];

#[track_caller]
fn check(input: &str, expected: &str) {
    assert_eq!(format(input, V17).as_deref(), Some(expected));
}

#[track_caller]
fn check_new(input: &str, expected: &str) {
    assert_eq!(format(input, V18).as_deref(), Some(expected));
    assert_eq!(format(expected, V18).as_deref(), Some(expected));
}

#[test]
fn formatted_text_is_kept() {
    for sample in SAMPLES {
        check(sample, sample);
    }
}

#[test]
fn spaces_commas_and_indentation_are_mended() {
    check("a:{ b:1,\n      cc :2,}\n\n\n\nd:[ 1,2, ]", "a: {b: 1\n\tcc: 2\n}\n\nd: [1, 2]\n");
    check("a: [\n1,\n2\n]\nb: [\n1\n2,\n]", "a: [\n\t1,\n\t2,\n]\nb: [\n\t1\n\t2\n]\n");
    check("package p\nimport \"a\"\nx: 1", "package p\n\nimport \"a\"\n\nx: 1\n");
    check("a: {\n}\r\nb: '''\r\n  x\r\n  '''\r\n", "a: {}\nb: '''\n\tx\n\t'''\n");
}

#[test]
fn some_spellings_are_normalized() {
    check("a: [.5, 1., 1E3, 0xE, ((1))]\n#\"b\\\"#: 1", "a: [0.5, 1.0, 1e3, 0xE, (1)]\n\"b\\\\\": 1\n");
    check("a: b: 1 @x()", "a: {\n\tb: 1 @x()\n}\n");
}

#[test]
fn comments_move_as_in_cue_fmt() {
    check("if a { // why\nb: 1\n}", "if a {\n\tb: 1 // why\n}\n");
    check("a: [\n{\nb: 1\n// off\n},\n]", "a: [\n\t{\n\t\tb: 1\n\t},\n\t// off\n]\n");
    check("a: 1 | // one\n2 | // two\n3", "a: 1 | // one\n\t2 | // two\n\t3\n");
}

#[test]
fn the_new_layout_aligns_brackets_on_one_line_and_no_field_of_several() {
    check_new("a: {}\nbbb: [1]\ncc: f({})\n", "a:   {}\nbbb: [1]\ncc:  f({})\n");
    check_new("a: 1\nbbb: 1 |\n2\ncc: 1\nd: 1\n", "a: 1\nbbb: 1 |\n\t2\ncc: 1\nd:  1\n");
    check_new("a: 1 // x\nbb: 222 @y() // z\nc: d: 1\n", "a:  1        // x\nbb: 222 @y() // z\nc: d: 1\n");
}

#[test]
fn the_new_layout_closes_brackets_as_they_open() {
    check_new("a: [\n1,\n2]\nb: f(\n1, 2)\n", "a: [\n\t1,\n\t2,\n]\nb: f(\n\t1, 2,\n)\n");
    check_new("a: ( 1 )\n", "a: (1)\n");
    check_new("a: [{\nb: 1\n},\n]\n", "a: [{\n\tb: 1\n}]\n");
    check_new("a: {b: {\nc: 1\n}}\n", "a: {\n\tb: {\n\t\tc: 1\n\t}\n}\n");
    check_new("a: {\nb: 1, c: 2\nd: 3\n\n}\n", "a: {\n\tb: 1\n\tc: 2\n\td: 3\n\n}\n");
}

#[test]
fn the_new_layout_indents_a_string_unless_it_closes_in_the_first_column() {
    check_new("a: \"\"\"\n  x \\( b )\n  \"\"\"\n", "a: \"\"\"\n\tx \\(b)\n\t\"\"\"\n");
    check_new("a: \"\"\"\nx\n\"\"\"\n", "a: \"\"\"\nx\n\"\"\"\n");
}

#[test]
fn both_layouts_print_functions_and_closed_literals() {
    let header = "@experiment(functions,openlists)\n\n";
    let input = "f: func(a :int=1,b~c!:int )->int:a+1\ng: f(1,b :2,... )\nl: #[ 1,2 ]\n\ns: #{ a:1 }\n";
    let expected = "f: func(a: int = 1, b~(c)!: int) -> int: a + 1\ng: f(1, b: 2, ...)\nl: #[1, 2]\n\ns: #{a: 1}\n";
    check(&format!("{header}{input}"), &format!("{header}{expected}"));
    check_new(&format!("{header}{input}"), &format!("{header}{expected}"));
}

#[test]
fn a_syntax_error_leaves_the_text_alone() {
    assert_eq!(format("a: {", V17), None);
}

#[test]
fn deep_nesting_is_formatted_or_refused() {
    let run = || {
        for (open, close) in [("[", "]"), ("{a: ", "}"), ("a: ", ""), ("f(", ")"), ("(", ")")] {
            let nest = |depth| format!("x: {}1{}", open.repeat(depth), close.repeat(depth));
            for layout in Layout::ALL {
                assert!(format(&nest(300), layout).is_some(), "{open}");
                assert!(format(&nest(5000), layout).is_none(), "{open}");
            }
        }
    };
    std::thread::Builder::new().stack_size(16 << 20).spawn(run).unwrap().join().unwrap();
}

fn tokens(text: &str, keep: fn(SyntaxKind) -> bool) -> Vec<std::string::String> {
    let all = crate::parse(text).syntax().descendants_with_tokens().filter_map(|element| element.into_token());
    all.filter(|token| keep(token.kind())).map(|token| token.text().split_whitespace().collect()).collect()
}

#[test]
fn disturbed_text_keeps_its_tokens_and_comments_and_settles() {
    let mut state = 0x2545_F491_4F6C_DD1D_u64;
    let mut random = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let mut formatted = 0;
    for (round, layout) in (0..1200).flat_map(|round| [(round, V17), (round, V18)]) {
        let mut input = SAMPLES[round % SAMPLES.len()].to_owned();
        for mark in 0..=random(3) {
            let ends = Vec::from_iter(
                crate::parse(&input).syntax().descendants_with_tokens().map(|part| part.text_range().end()),
            );
            let noise = [" ", "\n", "\n\n", ",", " // c#\n", "\n// c#\n", "\n\n// c#\n\n"][random(7)];
            input.insert_str(ends[random(ends.len())].into(), &noise.replace('#', &mark.to_string()));
        }
        let Some(output) = format(&input, layout) else { continue };
        formatted += 1;
        assert_eq!(super::pass(&output, layout).as_ref(), Some(&output), "{input}");
        let is_code = |kind: SyntaxKind| !kind.is_trivia() && !matches!(kind, Comma | LBrace | RBrace);
        assert_eq!(tokens(&output, is_code), tokens(&input, is_code), "{input}");
        let [mut before, mut after] = [&input, &output].map(|text| tokens(text, |kind| kind == Comment));
        before.sort();
        after.sort();
        assert_eq!(after, before, "{input}");
    }
    assert!(formatted > 800);
}
