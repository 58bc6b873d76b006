//! Makes small programs in which features meet.
//!
//! Every label has one kind wherever it stands, and atoms come from a small set, so about half of the programs are
//! valid and the others fail for some deeper reason than a clash of kinds.

mod functions;

use super::program::{File, Node, Program};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Int,
    Text,
    Bool,
    Ints,
    Structs,
    Struct,
}

const LABELS: [(&str, Kind); 9] = [
    ("i", Kind::Int),
    ("j", Kind::Int),
    ("s", Kind::Text),
    ("b", Kind::Bool),
    ("l", Kind::Ints),
    ("m", Kind::Structs),
    ("p", Kind::Struct),
    ("q", Kind::Struct),
    ("_h", Kind::Int),
];

/// A path that an expression could use.
type Path = (String, Kind);

/// An expression, and the paths within it that are known to exist.
type Value = (Node, Vec<Path>);

struct Generator {
    random: fastrand::Rng,
    scope: Vec<Path>,
    /// The experiments that the language version has unasked.
    stable: &'static [&'static str],
    experiments: Vec<&'static str>,
    /// Those that a file may turn on, and how many files in a hundred do.
    previews: Vec<(&'static str, u32)>,
    /// The fields that can be called.
    functions: Vec<(String, functions::Signature)>,
    is_schema: bool,
    names: u32,
}

/// Every file has the experiments that are `wanted`, and some have the others.
pub fn program(seed: u64, is_classic: bool, wanted: &[String]) -> Program {
    let stable: &[&str] = if is_classic { &[] } else { &["explicitopen", "aliasv2"] };
    let random = fastrand::Rng::with_seed(seed);
    let previews = if is_classic { ["explicitopen", "aliasv2", "try"] } else { ["functions", "openlists", "try"] };
    let previews = previews.map(|name| (name, if wanted.iter().any(|it| it == name) { 100 } else { 20 })).into();
    let (scope, experiments, functions) = Default::default();
    let mut generator =
        Generator { random, scope, stable, experiments, previews, functions, is_schema: false, names: 0 };
    let mut files = Vec::new();
    if generator.chance(25) {
        files.push(generator.file("lib/lib.cue", "lib", 2));
        generator.scope.retain(|path| !path.0.contains('_'));
        generator.scope.iter_mut().for_each(|path| path.0.insert_str(0, "lib."));
        generator.functions.retain(|function| !function.0.contains('_'));
        generator.functions.iter_mut().for_each(|function| function.0.insert_str(0, "lib."));
    }
    if generator.chance(25) {
        files.push(generator.file("b.cue", "p", 2));
    }
    let count = generator.random.usize(2..6);
    files.push(generator.file("a.cue", "p", count));
    Program { files }
}

fn within(prefix: &str, paths: Vec<Path>) -> impl Iterator<Item = Path> {
    paths.into_iter().map(move |(path, kind)| (format!("{prefix}{path}"), kind))
}

fn operation(operands: Vec<Node>, operator: &'static str) -> Node {
    Node::joined("(", operands, operator, ")")
}

fn call(function: &str, arguments: Vec<Node>) -> Node {
    Node::joined(format!("{function}("), arguments, ", ", ")")
}

fn list(elements: Vec<Node>) -> Node {
    Node::joined("[", elements, ", ", "]")
}

fn braces(declarations: Vec<Node>) -> Node {
    Node::joined("{", declarations, ", ", "}")
}

fn field(label: &str, value: Node) -> Node {
    Node::around(format!("{label}: "), value, "")
}

fn words(parts: Vec<Node>) -> Node {
    Node::joined("", parts, " ", "")
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick<T: Copy>(&mut self, first: T, others: &[T]) -> T {
        others.get(self.random.usize(..=others.len())).copied().unwrap_or(first)
    }

    fn one_of(&mut self, first: &str, others: &[&str]) -> Node {
        Node::text(self.pick(first, others))
    }

    fn label(&mut self) -> (&'static str, Kind) {
        self.pick(("i", Kind::Int), &LABELS)
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn has(&self, experiment: &str) -> bool {
        self.stable.contains(&experiment) || self.experiments.contains(&experiment)
    }

    fn file(&mut self, path: &'static str, package: &'static str, count: usize) -> File {
        self.experiments = self.previews.clone().into_iter().filter(|it| self.chance(it.1)).map(|it| it.0).collect();
        let mut declarations = Vec::new();
        for index in 0..count {
            self.is_schema = self.chance(if index * 2 < count { 65 } else { 10 });
            let prefix = if self.is_schema { self.pick("#D", &["#D", "#D", "_#D", "_t"]) } else { "x" };
            let name = self.name(prefix);
            if self.has("functions") && self.chance(40) {
                declarations.push(self.function_field());
            }
            let kind = match self.random.u32(..100) {
                0..25 if self.has("openlists") => self.pick(Kind::Ints, &[Kind::Structs]),
                0..70 => Kind::Struct,
                _ => self.label().1,
            };
            let (value, paths) = self.value(kind, 3);
            declarations.push(field(&name, value));
            self.scope.extend(within(&name, paths).chain([(name.clone(), kind)]));
            if self.chance(12) {
                declarations.push(field(&name, self.plain(kind, 1).0));
            }
        }
        let declarations = Node::joined("", declarations, "\n", "");
        File { path, package, experiments: self.experiments.clone(), declarations }
    }

    /// Generates with more paths in scope.
    fn scoped<T>(&mut self, paths: impl IntoIterator<Item = Path>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.scope.extend(paths);
        let outcome = work(self);
        self.scope.truncate(outer);
        outcome
    }

    fn reference(&mut self, kind: Kind) -> Option<Value> {
        let fitting: Vec<&String> = self.scope.iter().filter(|path| path.1 == kind).map(|path| &path.0).collect();
        let chosen = self.random.choice(fitting)?;
        let inner = self.scope.iter().filter_map(|(path, kind)| {
            let rest = path.strip_prefix(chosen.as_str()).filter(|rest| rest.starts_with(['.', '[']))?;
            Some((rest.to_owned(), *kind))
        });
        Some((Node::text(chosen), inner.collect()))
    }

    fn value(&mut self, kind: Kind, depth: u32) -> Value {
        let inner = depth.saturating_sub(1);
        if depth > 0 && self.has("functions") && self.chance(18) {
            return self.function_call(kind, inner);
        }
        match if depth == 0 { self.random.u32(30..100) } else { self.random.u32(..100) } {
            0..18 => {
                let (left, mut paths) = self.reference(kind).unwrap_or_else(|| self.constraint(kind, inner));
                let (right, more) = self.value(kind, inner);
                paths.extend(more);
                (operation(vec![left, right], " & "), paths)
            }
            18..30 => self.disjunction(kind, inner),
            30..50 => self.reference(kind).unwrap_or_else(|| self.plain(kind, depth)),
            50..80 if self.is_schema => self.constraint(kind, depth),
            50..54 => self.constraint(kind, depth),
            54..70 if depth > 0 => self.computed(kind, inner),
            _ => self.plain(kind, depth),
        }
    }

    fn operand(&mut self, kind: Kind, depth: u32) -> Node {
        let reference = if self.chance(70) { self.reference(kind) } else { None };
        reference.unwrap_or_else(|| self.plain(kind, depth)).0
    }

    fn disjunction(&mut self, kind: Kind, depth: u32) -> Value {
        let (first, paths) = self.value(kind, depth);
        let is_marked = self.chance(60);
        let mut arms = vec![if is_marked { Node::around("*", first, "") } else { first }];
        for _ in 0..self.random.u32(1..3) {
            arms.push(match self.random.u32(..10) {
                0..2 => Node::text("null"),
                2..5 => self.constraint(kind, depth).0,
                _ => self.value(kind, depth).0,
            });
        }
        self.random.shuffle(&mut arms);
        (operation(arms, " | "), if is_marked { paths } else { Vec::new() })
    }

    fn plain(&mut self, kind: Kind, depth: u32) -> Value {
        let node = match kind {
            Kind::Int => self.one_of("1", &["1", "1", "1", "2", "3"]),
            Kind::Text => self.one_of("\"i\"", &["\"i\"", "\"i\"", "\"j\"", "\"k\""]),
            Kind::Bool => self.one_of("true", &["true", "false"]),
            Kind::Struct => {
                let (literal, paths) = self.literal(depth);
                return (self.sealed(literal, 10), paths);
            }
            Kind::Ints | Kind::Structs => {
                let inner = if kind == Kind::Ints { Kind::Int } else { Kind::Struct };
                let (first, paths) = self.value(inner, depth.saturating_sub(1));
                let second = self.chance(if self.has("openlists") { 45 } else { 25 }).then(|| self.value(inner, 0).0);
                let paths = within("[0]", paths).chain([("[0]".to_owned(), inner)]).collect();
                return (self.sealed(list([first].into_iter().chain(second).collect()), 20), paths);
            }
        };
        (node, Vec::new())
    }

    /// Now and then, a `#` before the literal.
    fn sealed(&mut self, literal: Node, percent: u32) -> Node {
        if self.has("openlists") && self.chance(percent) { Node::around("#", literal, "") } else { literal }
    }

    fn constraint(&mut self, kind: Kind, depth: u32) -> Value {
        let inner = depth.saturating_sub(1);
        let node = match (kind, self.random.u32(..12)) {
            (_, 0) => Node::text("_"),
            (Kind::Int, 1) => Node::around("<=", self.operand(Kind::Int, 0), ""),
            (Kind::Int, _) => self.one_of("int", &["int", "number", ">0", "<3", "!=2", "uint8", "(*1 | int)"]),
            (Kind::Text, _) => {
                self.one_of("string", &["string", "=~\"^[ij]\"", "!=\"k\"", "(*\"i\" | string)", "strings.MinRunes(1)"])
            }
            (Kind::Bool, _) => self.one_of("bool", &["(*true | bool)", "(*false | true)"]),
            (Kind::Ints | Kind::Structs, 1..3) => {
                self.one_of("list.MinItems(1)", &["list.MaxItems(1)", "list.UniqueItems()", "[...]", "[_, ...]"])
            }
            (Kind::Ints, _) => Node::around("[...", self.constraint(Kind::Int, inner).0, "]"),
            (Kind::Structs, _) => Node::around("[...", self.value(Kind::Struct, inner).0, "]"),
            (Kind::Struct, 1) => {
                let schemas = list(vec![self.operand(kind, inner), self.literal(inner).0]);
                call("matchN", vec![self.one_of("1", &[">0", "0", "2"]), schemas])
            }
            (Kind::Struct, 2) if self.chance(40) => call("matchIf", (0..3).map(|_| self.literal(0).0).collect()),
            (Kind::Struct, 2) => self.one_of("struct.MinFields(1)", &["struct.MaxFields(2)"]),
            (Kind::Struct, 3) => {
                let (literal, paths) = self.literal(depth);
                return (Node::around("close(", literal, ")"), paths);
            }
            (Kind::Struct, _) => return self.literal(depth),
        };
        (node, Vec::new())
    }

    fn computed(&mut self, kind: Kind, depth: u32) -> Value {
        let (own, other) = (self.operand(kind, depth), self.operand(kind, depth));
        let node = match (kind, self.random.u32(..8)) {
            (_, 0) => Node::around("", list(vec![self.guarded(|_| braces(vec![own])), other]), "[0]"),
            (_, 1) => Node::around(self.pick("and(", &["or("]), list(vec![own, other]), ")"),
            (Kind::Int, 2) => {
                let measured = self.pick(Kind::Text, &[Kind::Ints, Kind::Struct]);
                Node::around("len(", self.operand(measured, depth), ")")
            }
            (Kind::Int, 3) => Node::around("list.Sum(", self.operand(Kind::Ints, depth), ")"),
            (Kind::Int, 4) => Node::around("", self.value(Kind::Struct, depth).0, ".i"),
            (Kind::Int, _) => operation(vec![own, other], self.pick(" * ", &[" + ", " - "])),
            (Kind::Text, 2) => Node::around("json.Marshal(", self.operand(Kind::Struct, depth), ")"),
            (Kind::Text, 3) => Node::around("strings.ToLower(", own, ")"),
            (Kind::Text, 4) => operation(vec![own, other], " + "),
            (Kind::Text, _) => Node::around("\"\\(", own, ")\""),
            (Kind::Bool, _) => self.condition(),
            (Kind::Ints | Kind::Structs, 2) => Node::around("list.Concat(", list(vec![own, other]), ")"),
            (Kind::Ints | Kind::Structs, 3) => Node::around("", own, "[0:1]"),
            (Kind::Ints | Kind::Structs, 4) if self.has("openlists") => Node::around("close(", own, ")"),
            (Kind::Ints | Kind::Structs, 5) if self.has("openlists") => Node::around("(", own, "...)"),
            (Kind::Ints | Kind::Structs, _) => {
                let (inner, name) = (if kind == Kind::Ints { Kind::Int } else { Kind::Struct }, self.name("v"));
                let body = self.scoped([(name.clone(), inner)], |this| this.value(inner, depth).0);
                list(vec![words(vec![Node::around(format!("for {name} in "), own, ""), braces(vec![body])])])
            }
            (Kind::Struct, 2) => Node::around("close(", own, ")"),
            (Kind::Struct, 3) => Node::around("", operation(vec![own, other], " & "), ".p"),
            (Kind::Struct, _) => {
                let body = self.one_of("{(k): v}", &["{\"\\(k)\": v}", "{(k)?: v}", "if k != \"i\" {(k): v}"]);
                braces(vec![words(vec![Node::around("for k, v in ", own, ""), body])])
            }
        };
        (node, Vec::new())
    }

    fn condition(&mut self) -> Node {
        match self.random.u32(..6) {
            0 => self.operand(Kind::Bool, 0),
            1 => Node::around("!", self.operand(Kind::Bool, 0), ""),
            2 => Node::around("(", self.operand(Kind::Struct, 0), self.pick(".i != _|_)", &[".p == _|_)"])),
            3 => {
                let kind = self.label().1;
                Node::around("(", self.operand(kind, 0), self.pick(" != _|_)", &[" == _|_)"]))
            }
            _ => {
                let kind = self.pick(Kind::Int, &[Kind::Text]);
                operation(vec![self.operand(kind, 0), self.operand(kind, 0)], self.pick(" == ", &[" != ", " <= "]))
            }
        }
    }

    fn guarded(&mut self, body: impl FnOnce(&mut Self) -> Node) -> Node {
        words(vec![Node::around("if ", self.condition(), ""), body(self)])
    }

    fn literal(&mut self, depth: u32) -> Value {
        let mut paths = Vec::new();
        let count = self.random.u32(0..=3).max(depth / 2).min(depth + 2);
        let mut declarations: Vec<Node> =
            self.scoped([], |this| (0..count).map(|_| this.declaration(depth, &mut paths)).collect());
        self.random.shuffle(&mut declarations);
        let ellipsis = self.chance(if self.is_schema { 20 } else { 3 });
        let close = if !ellipsis {
            "}"
        } else if declarations.is_empty() {
            "...}"
        } else {
            ", ...}"
        };
        (Node::joined("{", declarations, ", ", close), paths)
    }

    /// It leaves its field in scope for the declarations that follow.
    fn declaration(&mut self, depth: u32, paths: &mut Vec<Path>) -> Node {
        let inner = depth.saturating_sub(1);
        let (label, kind) = if depth == 0 { self.pick(("i", Kind::Int), &[("s", Kind::Text)]) } else { self.label() };
        match if depth == 0 { 99 } else { self.random.u32(..100) } {
            0..10 => {
                let (embedded, more) = self.reference(Kind::Struct).unwrap_or_else(|| self.value(Kind::Struct, inner));
                paths.extend(more);
                Node::around("", embedded, if self.has("explicitopen") && self.chance(60) { "..." } else { "" })
            }
            10..13 => self.disjunction(Kind::Struct, inner).0,
            13..20 => {
                let guarded = self.guarded(|this| this.literal(inner).0);
                let fallback =
                    (self.has("try") && self.chance(50)).then(|| Node::around("else ", self.literal(0).0, ""));
                words([guarded].into_iter().chain(fallback).collect())
            }
            20..23 => field(self.pick("[=~\"^[ij]\"]", &["[\"i\"]", "[<\"k\" & >\"h\"]"]), self.value(Kind::Int, 0).0),
            23..26 => {
                let name = self.name("N");
                let label = match self.has("aliasv2") {
                    true => format!("[=~\"^[pq]\"]~({name},_)"),
                    false => format!("[{name}=(=~\"^[pq]\")]"),
                };
                field(&label, braces(vec![field("s", Node::text(name)), self.declaration(0, &mut Vec::new())]))
            }
            26..29 => {
                let close = self.pick("):", &[")?:", ")!:"]);
                words(vec![Node::around("(", self.operand(Kind::Text, 0), close), self.value(Kind::Int, 0).0])
            }
            29..33 => {
                let name = self.name("L");
                let (value, more) = self.value(kind, inner);
                let parts = vec![Node::around(format!("let {name} = "), value, ""), field(label, Node::text(&name))];
                self.scope.extend(within(&name, more));
                Node::joined("", parts, ", ", "")
            }
            33..36 => {
                let (name, used) = (self.name("A"), self.pick("j", &["i"]));
                let user = field(used, Node::text(format!("{name}.i")));
                let value = braces(vec![field("i", self.value(Kind::Int, 0).0), user]);
                match self.has("aliasv2") {
                    true if self.chance(50) => field(&format!("p~({name})"), value),
                    true => field("p", braces(vec![Node::text(format!("let {name} = self")), value])),
                    false if self.chance(50) => field(&format!("{name}=p"), value),
                    false => Node::around(format!("p: {name}="), value, ""),
                }
            }
            36..42 if self.has("try") => Node::around("try {j: ", self.operand(Kind::Struct, 0), ".i?}"),
            _ => {
                let mark = if self.is_schema { self.pick("", &["?", "", "?", "!"]) } else { self.pick("?", &[""; 20]) };
                let (value, more) = self.value(kind, inner);
                if mark.is_empty() || self.chance(15) {
                    let own: Vec<Path> = within(label, more).chain([(label.to_owned(), kind)]).collect();
                    paths.extend(within(".", own.clone()));
                    self.scope.extend(own);
                }
                field(&format!("{label}{mark}"), value)
            }
        }
    }
}
