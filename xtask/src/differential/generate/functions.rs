//! Function literals, their types, and calls. A few calls are wrong on purpose.

use super::{Generator, Kind, Node, Path, Value, field, operation, within};

#[derive(Clone)]
struct Parameter {
    label: Option<String>,
    /// `!`, `?`, or nothing for one that can be given by position.
    mark: &'static str,
    kind: Kind,
    has_default: bool,
}

/// What a call must know of a function.
#[derive(Clone)]
pub struct Signature {
    parameters: Vec<Parameter>,
    result: Kind,
    /// The paths within its result that are known to exist.
    paths: Vec<Path>,
}

fn type_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Int => "int",
        Kind::Text => "string",
        Kind::Bool => "bool",
        Kind::Ints => "[...int]",
        Kind::Structs => "[...]",
        Kind::Struct => "{...}",
    }
}

fn brackets(open: &str, parts: Vec<Node>) -> Node {
    Node::joined(open, parts, ", ", ")")
}

/// The parts stay together when the program is shrunk.
fn whole(parts: Vec<Node>) -> Node {
    Node::joined("", parts, "", "")
}

impl Generator {
    /// A field that holds a function, which later declarations may call.
    pub(super) fn function_field(&mut self) -> Node {
        let prefix = self.pick("#F", &["#F", "_f"]);
        let (name, kind) = (self.name(prefix), self.label().1);
        let (literal, signature) = self.function(kind, 2);
        let value =
            if self.chance(25) { operation(vec![self.function_type(&signature), literal], " & ") } else { literal };
        self.functions.push((name.clone(), signature));
        field(&name, value)
    }

    pub(super) fn function_call(&mut self, kind: Kind, depth: u32) -> Value {
        let known = Vec::from_iter(self.functions.iter().filter(|it| it.1.result == kind).cloned());
        let (callee, signature) = match self.random.choice(known) {
            Some((name, signature)) => (Node::text(name), signature),
            None if self.chance(30)
                && let Some(call) = self.library_call(kind) =>
            {
                return (call, Vec::new());
            }
            None => self.function(kind, depth),
        };
        let mut arguments = self.arguments(&signature, depth);
        let mut parts = vec![callee];
        if self.chance(15) && !arguments.is_empty() {
            let earlier = arguments.drain(..self.random.usize(1..=arguments.len())).collect();
            parts.push(Node::joined("(", earlier, ", ", ", ...)"));
        }
        parts.push(brackets("(", arguments));
        (whole(parts), signature.paths)
    }

    fn library_call(&mut self, kind: Kind) -> Option<Node> {
        let (callee, labels) = match kind {
            Kind::Text => ("strings.Repeat(", [("s", kind), ("count", Kind::Int)]),
            Kind::Bool => ("strings.HasPrefix(", [("s", Kind::Text), ("prefix", Kind::Text)]),
            Kind::Ints | Kind::Structs => ("list.Take(", [("x", kind), ("n", Kind::Int)]),
            Kind::Int | Kind::Struct => return None,
        };
        let mut arguments = Vec::from(labels.map(|(label, kind)| field(label, self.operand(kind, 0))));
        self.random.shuffle(&mut arguments);
        Some(brackets(callee, arguments))
    }

    fn arguments(&mut self, signature: &Signature, depth: u32) -> Vec<Node> {
        let (mut placed, mut labelled, mut has_gap) = (Vec::new(), Vec::new(), false);
        for parameter in &signature.parameters {
            let is_left_out = self.chance(if parameter.has_default || parameter.mark == "?" { 50 } else { 2 });
            let argument =
                if self.chance(60) { self.operand(parameter.kind, depth) } else { self.value(parameter.kind, depth).0 };
            match &parameter.label {
                _ if is_left_out => has_gap = true,
                Some(label) if has_gap || !parameter.mark.is_empty() || self.chance(30) => {
                    has_gap = true;
                    labelled.push(field(label, argument));
                }
                _ => placed.push(argument),
            }
        }
        placed.extend(self.chance(2).then(|| Node::text("1")));
        self.random.shuffle(&mut labelled);
        [placed, labelled].concat()
    }

    fn function(&mut self, result: Kind, depth: u32) -> (Node, Signature) {
        let mut forms = Vec::from_iter((0..self.random.u32(..4)).map(|_| self.random.u32(..12)));
        forms.sort_unstable();
        let (mut parameters, mut written, mut scope) = (Vec::new(), Vec::new(), Vec::new());
        for form in forms {
            let kind = if self.chance(50) { result } else { self.label().1 };
            let (label, alias) = (self.name("a"), self.name("n"));
            let (head, label, local, mark) = match form {
                0 => (String::new(), None, None, ""),
                1 => (format!("_~{alias}: "), None, Some(alias), ""),
                2 => (format!("{label}~{alias}: "), Some(label), Some(alias), ""),
                _ => {
                    let mark = if form < 9 { "" } else { self.pick("!", &["?"]) };
                    (format!("{label}{mark}: "), Some(label.clone()), Some(label), mark)
                }
            };
            let (constraint, paths) = self.demand(kind);
            let default = (mark != "?" && self.chance(25)).then(|| Node::around(" = ", self.literal_of(kind), ""));
            parameters.push(Parameter { label, mark, kind, has_default: default.is_some() });
            written.push(whole([Node::around(head, constraint, "")].into_iter().chain(default).collect()));
            scope.extend(
                local
                    .into_iter()
                    .flat_map(|name| Vec::from_iter(within(&name, paths.clone()).chain([(name.clone(), kind)]))),
            );
        }
        let declared = self.chance(60).then(|| Node::around(" -> ", self.demand(result).0, ""));
        let was_schema = std::mem::replace(&mut self.is_schema, false);
        let (body, paths) =
            self.scoped(
                scope,
                |this| if this.chance(60) { this.computed(result, depth) } else { this.value(result, depth) },
            );
        self.is_schema = was_schema;
        let parts = [brackets("(func(", written)].into_iter().chain(declared).chain([Node::around(": ", body, ")")]);
        (whole(parts.collect()), Signature { parameters, result, paths })
    }

    /// A constraint of a parameter or a result, in which a `*` may not stand.
    fn demand(&mut self, kind: Kind) -> Value {
        let found = if self.chance(25) { self.reference(kind) } else { None };
        let found = found.or_else(|| self.chance(30).then(|| self.constraint(kind, 1)));
        found.filter(|it| !it.0.print().starts_with("(*")).unwrap_or_else(|| (Node::text(type_of(kind)), Vec::new()))
    }

    fn literal_of(&mut self, kind: Kind) -> Node {
        self.plain(kind, 0).0
    }

    fn function_type(&mut self, signature: &Signature) -> Node {
        let mut written = Vec::new();
        let keeps_labels = self.chance(60);
        for parameter in &signature.parameters {
            let label = parameter.label.as_ref().filter(|_| keeps_labels || !parameter.mark.is_empty());
            let head = label.map_or(String::new(), |label| format!("{label}{}: ", parameter.mark));
            written.push(Node::around(head, self.demand(parameter.kind).0, ""));
        }
        if self.chance(20) {
            written.pop();
            written.push(Node::text("..."));
        }
        let declared = self.chance(50).then(|| Node::text(format!(" -> {}", type_of(signature.result))));
        Node::joined("(", [brackets("func(", written)].into_iter().chain(declared).collect(), "", ")")
    }
}
