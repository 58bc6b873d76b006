use cue_syntax::ast::{self, AstNode};
use cue_syntax::{MAX_DEPTH, SyntaxKind, SyntaxNode, WalkEvent, parse};

fn outline(node: &SyntaxNode) -> String {
    let children: Vec<_> = node.children().map(|child| outline(&child)).collect();
    match node.kind() {
        SyntaxKind::NameRef | SyntaxKind::Literal => node.to_string(),
        SyntaxKind::Label if children.is_empty() => node.to_string(),
        kind => format!("{kind:?}({})", children.join(" ")),
    }
}

#[track_caller]
fn tree(text: &str, expected: &str) {
    let parsed = parse(text);
    assert_eq!(parsed.errors(), []);
    assert_eq!(parsed.syntax().to_string(), text);
    assert_eq!(parsed.syntax().children().map(|node| outline(&node)).collect::<Vec<_>>().join(" "), expected);
}

/// `«»` mark the one error. The field `next` must come through at the top level.
#[track_caller]
fn recovers(marked: &str) {
    let text = marked.replace(['«', '»'], "") + "\nnext: 1\n";
    let parsed = parse(&text);
    assert_eq!(parsed.syntax().to_string(), text);
    let mut shown = text.clone();
    for error in parsed.errors().iter().rev() {
        shown.insert(error.range.end().into(), '»');
        shown.insert(error.range.start().into(), '«');
    }
    assert_eq!(shown, format!("{marked}\nnext: 1\n"), "{:?}", parsed.errors());
    assert_eq!(parsed.syntax().last_child().unwrap().to_string(), "next: 1");
}

#[test]
fn operators_of_one_precedence_share_a_node() {
    tree("a: *1 | 2 | x & >3 + 4", "Field(a BinaryExpr(UnaryExpr(1) 2 BinaryExpr(x BinaryExpr(UnaryExpr(3) 4))))");
}

#[test]
fn labels() {
    tree("a: b?: \"c\"!: 1 @go(x)", "Field(a Field(b Field(\"c\" 1 Attribute())))");
    tree("if: for: 1, let!: null: 2", "Field(if Field(for 1)) Field(let Field(null 2))");
    tree("X=[K=_]: V=1", "Field(PrefixAlias() Label(ListLit(AliasExpr(PrefixAlias() _))) AliasExpr(PrefixAlias() 1))");
    tree("(a)~(K,V)?: 1", "Field(Label(ParenExpr(a)) PostfixAlias() 1)");
    tree("\"a\\(b)\": 1", "Field(Label(Interpolation(b)) 1)");
}

#[test]
fn postfix_forms() {
    tree("a.b?[0]...", "Embedding(PostfixExpr(IndexExpr(PostfixExpr(SelectorExpr(a)) 0)))");
    tree("f(a,\nb\n)[:c]", "Embedding(SliceExpr(CallExpr(f ArgList(a b)) c))");
    tree("#A(b: 1)", "Embedding(ShorthandCall(#A FieldArgs(Field(b 1))))");
}

#[test]
fn functions() {
    tree(
        "func(a~n!: b = 1 @x())",
        "Embedding(FuncLit(ParamList(Param(PostfixAlias() b ParamDefault(1) Attribute()))))",
    );
    tree("func(...) ->\na |\nb", "Embedding(FuncLit(ParamList(Ellipsis()) FuncResult(BinaryExpr(a b))))");
    tree(
        "f: func() -> a:\nb & c @x()",
        "Field(f FuncLit(ParamList() FuncResult(a) FuncBody(BinaryExpr(b c))) Attribute())",
    );
    tree(
        "func(1)[func(2):3->4]",
        "Embedding(SliceExpr(CallExpr(func ArgList(1)) CallExpr(func ArgList(2)) BinaryExpr(3 UnaryExpr(4))))",
    );
    tree("@experiment(functions)\nfunc(1)", "Attribute() Embedding(FuncLit(ParamList(Param(1))))");
    tree("func: a.func(1), x: func", "Field(func CallExpr(SelectorExpr(a) ArgList(1))) Field(x func)");
    tree("f(1, b: 2, ...)", "Embedding(CallExpr(f ArgList(1 LabelledArg(2) Ellipsis())))");
    tree("@experiment(try, functions)\nf(b: 2)", "Attribute() Embedding(CallExpr(f ArgList(LabelledArg(2))))");
}

#[test]
fn the_parts_of_a_function() {
    let parsed = parse("f: func(int, a~n?: b = 1) -> c: d");
    let function = parsed.syntax().descendants().find_map(ast::FuncLit::cast).unwrap();
    let text = |expr: Option<ast::Expr>| expr.unwrap().syntax().to_string();
    let [nameless, named] = <[_; 2]>::try_from(function.params().collect::<Vec<_>>()).unwrap();
    assert_eq!((nameless.name(), text(nameless.constraint())), (None, "int".into()));
    let tokens = [named.name(), named.alias().unwrap().field_name(), named.marker()];
    assert_eq!(tokens.map(|token| token.unwrap().to_string()), ["a", "n", "?"]);
    assert_eq!(
        [named.constraint(), named.default(), function.result(), function.body()].map(text),
        ["b", "1", "c", "d"]
    );
}

#[test]
fn unfinished_functions() {
    recovers("f: func«(»a: int");
    recovers("f: func(a«:»\n\tb: int)");
    recovers("f: func(a: int = «)»");
    recovers("f: func(a: int) -> int«:»");
    recovers("f: {func(a: int) -> «}»");
    recovers("f: func(«\"a\"»: int): 1");
    recovers("f: func(«in»: int): 1");
    recovers("f: func(«...»): 1");
    recovers("f: func(...«int»): 1");
    recovers("f: func(a: int, «int»)");
    recovers("f: func(a?: int, «b»: int)");
    recovers("f: func(a: int, «a»!: int)");
    recovers("f: func(«_»!: int)");
    recovers("f: func(a?: int «=» 1)");
    recovers("f: func(a~(«K»,V): int)");
    recovers("@experiment(functions)\nx: «func» + 1");
    recovers("f: func(): a«:» 1");
    recovers("x: f(1, a: 2, «3»)");
    recovers("x: f(1, «...», 2)");
}

#[test]
fn a_hash_before_a_bracket() {
    tree("#[0], #{}", "Embedding(IndexExpr(# 0)) Embedding(ClosedLit(StructLit()))");
    tree("@experiment(openlists)\n#[0][1]", "Attribute() Embedding(IndexExpr(ClosedLit(ListLit(0)) 1))");
    tree("@experiment(openlists)\na.#[0]", "Attribute() Embedding(IndexExpr(SelectorExpr(a) 0))");
    recovers("@experiment(openlists)\na: #«[»1");
    recovers("@experiment(openlists)\na: #[1, «...»]");
    recovers("@experiment(openlists)\na: «#» [1]");
}

#[test]
fn try_is_a_name_unless_a_clause_follows() {
    tree("try?: try + 1, try: [try, 1]", "Field(try BinaryExpr(try 1)) Field(try ListLit(try 1))");
}

#[test]
fn comprehensions() {
    tree("for k, v in a\nlet b = v\nif b {}", "Comprehension(ForClause(a) LetClause(v) IfClause(b) StructLit())");
    tree("try x = a? {} else {}", "Comprehension(TryClause(PostfixExpr(a)) StructLit() Fallback(StructLit()))");
}

#[test]
fn line_breaks_stand_for_commas() {
    tree("\u{feff}a: 1 // c\r\nb:\r\n\t2 |\r\n\t3\r\n", "Field(a 1) Field(b BinaryExpr(2 3))");
    tree("a: [1\n, 2\n3]", "Field(a ListLit(1 2 3))");
}

#[test]
fn unfinished_values() {
    recovers("a: b«.»");
    recovers("a: 1 «&»");
    recovers("a: {\n\tb«:»\n}");
    recovers("a: {\n\tb«:»\n\tif c {}\n}");
    recovers("a: 1 «^» 2");
    recovers("a: 1 «b»: 2");
    recovers("a «=» 1");
    recovers("if «a»");
    recovers("for x «in»");
    recovers("a: [1 «2»]");
    recovers("a.b«:» 1");
}

#[test]
fn unpaired_brackets() {
    recovers("a: «{»\n\tb: 1");
    recovers("a: {\n\tb: «{»\n\t\tc: 1\n\td: 2\n}");
    recovers("a: {\n\tb: f«(»1\n\tc: [g()]\n}");
    recovers("a: «[»{\n\tb: 1\n}");
    recovers("a: {\n\tb: 1«}»\n\tc: 2\n}");
    recovers("a: 1«)»");
}

#[test]
fn unclosed_text() {
    recovers("a: {b: «\"text}»");
    recovers("a: \"x«\\(»b\"");
    recovers("a: «\"\"\"»\n\ttext\nb: \"\"\"\n\tmore\n\t\"\"\"");
    recovers("a: \"\"\"\n\t«\\(»b\n\t\"\"\"");
    recovers("a: 1 «@go(»x");
    recovers("a: «\"\"\"»\nb: \"\"\"\n\tmore\n\t\"\"\"\nc: \"\"\"\nflush\n\"\"\"");
}

#[test]
fn a_label_that_was_just_typed_has_no_value() {
    let errors = |text: &str, saved: &str| -> Vec<usize> {
        cue_syntax::parse_edited(text, saved).errors().iter().map(|it| it.range.start().into()).collect()
    };
    assert_eq!(errors("a: // Soon.\nb: 1", "b: 1"), [1]);
    assert_eq!(errors("a:\nb: 1\nc:\n#D", "a:\nb: 1\n#D"), [9]);
    for (text, saved) in [("a:\n\tb: 1", "b: 1"), ("a:\nb: 2", "a:\nb: 1"), ("c:\nb: 1", "a:\nb: 1")] {
        assert_eq!(errors(text, saved), [0; 0], "{text}");
    }
}

#[test]
fn bad_literals() {
    recovers("a: \"«\\q»\"");
    recovers("a: \"«\\x»41\"");
    recovers("a: «017»");
    recovers("a: «1__0»");
    recovers("a: \"\"\"\n\t\tb\n«\tc»\n\t\t\"\"\"");
}

#[test]
fn depth_is_limited() {
    for (open, close) in
        [("[", "]"), ("{a: ", "}"), ("(", ""), ("b: ", ""), ("-", ""), ("func(): ", ""), ("", ".a"), ("(", ").a.b")]
    {
        let text = format!("a: {}x{}\nnext: 1", open.repeat(100_000), close.repeat(100_000));
        let parsed = parse(&text);
        assert_eq!(parsed.errors().len(), 1, "{open}{close}");
        assert_eq!(parsed.syntax().last_child().unwrap().to_string(), "next: 1");
        let depths = parsed.syntax().preorder().scan(0, |depth, event| {
            *depth = if matches!(event, WalkEvent::Enter(_)) { *depth + 1 } else { *depth - 1 };
            Some(*depth)
        });
        assert!(depths.max() <= Some(2 * MAX_DEPTH + 10));
    }
}

#[test]
fn any_text_gives_a_lossless_tree() {
    let pieces: Vec<_> = r##"a # _ 1 0x . ... : , ? ! ~ = | * { } [ ] ( ) " """ ' #" "# \ \( \u @ @a( // é if for in let try else import package func func( -> #{"##
        .split(' ')
        .chain([" ", "\n", "\n\t", "\r\n"])
        .collect();
    let mut state = 1_u64;
    let mut random = |below: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % below
    };
    for _ in 0..20_000 {
        let text: String = (0..random(24)).map(|_| pieces[random(pieces.len())]).collect();
        let parsed = parse(&text);
        assert_eq!(parsed.syntax().to_string(), text);
        assert!(parsed.errors().iter().all(|error| text.get(std::ops::Range::<usize>::from(error.range)).is_some()));
        let is_damaged = parsed.syntax().descendants().any(|node| node.kind() == SyntaxKind::Error);
        assert!(!is_damaged || !parsed.errors().is_empty(), "{text:?}");
    }
}

#[test]
fn doc_comments() {
    let parsed = parse("// One.\n// Two.\na: 1 // Not b's.\nb: 2\n// Apart.\n\nc: 3\n// Of e.\nd: e: 4");
    let docs: Vec<_> = parsed.syntax().descendants().filter_map(ast::Field::cast).map(|f| f.doc_comment()).collect();
    assert_eq!(docs, [Some("One.\nTwo.".into()), None, None, None, Some("Of e.".into())]);
}

#[test]
fn header_stops_at_the_first_field() {
    let header = cue_syntax::header("@if(x)\npackage p\nimport \"a\"\nimport (\n\tb \"c\"\n\t\"d\"\n)\n\"e\": 1");
    assert_eq!((header.attributes, header.package), (vec!["@if(x)".into()], Some("p".into())));
    assert_eq!(header.imports, ["a", "c", "d"]);
}

#[test]
fn an_arrow_is_no_pair_of_operators() {
    assert!(cue_syntax::parse("a: -> int").errors()[0].message.contains("`->`"));
    assert_eq!(cue_syntax::parse("a: >-1").errors(), []);
}
