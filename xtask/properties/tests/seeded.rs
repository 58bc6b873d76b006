//! Quick twins of the fuzz targets: small samples, damaged at random from fixed seeds.

const CUE: &[&str] = &[
    "@experiment(try,explicitopen)\npackage p\n\n#A: {a!: int, b?: *\"x\" | string, ...}\nx: #A... & {a: 1}\ntry {y: x.b?}\n",
    "import \"strings\"\n\n// Docs.\nl: [for k, v in {a: 1, b: 2} if v > 1 {\"\\(k)!\"}] // End.\nn: len(strings.Join(l, \"\"))\n",
    "let m = 2\n[N=string]: name: N\na: b: {c: m * 3, (\"d\"): >=c & <10.5 & 7}\ne: a.b | null\ne: {}\n",
    "#T: close({k: \"a\", s: matchN(1, [int, bool])}) | {k: \"b\"}\nt: #T & {k: \"a\", s: 1}\nu: '''\n\tx\n\t'''\n_h: [1, ...int][0]\n",
    "a: *1 | 2\nb: a + c\nc: 3\nif b > 2 {d: [a, b]}\ne: {d[0], #f: 1}\n",
    "@experiment(functions)\n_f: func(_~n: int, by!: int = 2) -> int: n * by\n#T: func(int, ...) -> int\na: (_f & #T)(1, by: 3)\nb: _f(by: a, ...)(2)\n",
    "@experiment(openlists)\n#P: [int, int]\na: #P... & [1] & [_, 2, 3]\nb: #[a[0], #{c: close([1])}]\n",
];
const DATA: &[&str] = &[
    "{\"a\": [1, -2.5e3, null], \"é\": {\"b\": \"\\u00e9\"}}\n",
    "a: &x {b: [1, 0o7, ~]}\n<<: *x\nc: |\n  é\n---\n- 'd'\n- ? e\n  : !!str 1\n",
    "a = 1_000\n[b.\"é\"]\nc = [1.5, {d = 'e'}]\n[[f]]\ng = 1979-05-27\n",
];
const PIECES: &[&str] = &[
    "{", "}", "[", "]", "(", ")", "\"", "'", "\\(", ":", ",", ".", "...", "?", "!", "&", "|", "*", "=", "#", "_", "-",
    "\n", "\r\n", "\t", " ", "//", "@", "a", "b", "0", "1e9", "é", "😀", "_|_", "if ", "for ", "let ", "func(", "->",
    "~", "#[",
];

fn damaged(samples: &[&str], seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut text = random.choice(samples).unwrap().to_string();
    for _ in 0..random.usize(..4) {
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.floor_char_boundary(start + random.usize(..4));
        text.replace_range(start..end, if random.bool() { random.choice(PIECES).unwrap() } else { "" });
    }
    text
}

fn holds(samples: &[&str], runs: u64, property: fn(&str)) {
    for text in (0..runs).map(|seed| damaged(samples, seed)) {
        assert!(std::panic::catch_unwind(|| property(&text)).is_ok(), "{text:?}");
    }
}

#[test]
fn parser() {
    holds(CUE, 3_000, properties::parser);
}

#[test]
fn formatter() {
    holds(CUE, 2_000, properties::formatter);
}

#[test]
fn data_readers() {
    holds(DATA, 3_000, |text| properties::data_readers(text.as_bytes()));
}

#[test]
fn evaluator() {
    holds(CUE, 400, properties::evaluator);
}
