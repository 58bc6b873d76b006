//! Values as short CUE text, for messages and hover. The text is bounded whatever the size of the value.

use std::fmt::Write;

use cue_library::Kinds;

use super::compute::comparison_symbol;
use super::concern;
use super::locate::sought_name;
use super::model::{Atom, Constraint, Label, Operand, Rule, Shown, V};
use super::model::{Callable, FunctionPart};
use super::unify::bound_kinds;
use crate::ir::{Builtin, Parameter};
use crate::ir::{Expr, ExprKind, Presence};

concern!(Renderer, renderer);

const MOST_ATOM_CHARS: usize = 60;

const MOST_ITEMS: usize = 6;

/// At most `most` characters, with an ellipsis where the rest was.
pub fn shorten(text: &str, most: usize) -> String {
    match text.char_indices().nth(most).and_then(|(end, _)| text.get(..end)) {
        Some(start) => format!("{start}…"),
        None => text.to_owned(),
    }
}

/// Joins the first few items, and counts the rest.
pub fn join_some(items: impl IntoIterator<Item = String>, separator: &str, most: usize) -> String {
    let mut items = items.into_iter();
    let mut text = items.by_ref().take(most).collect::<Vec<_>>().join(separator);
    if items.next().is_some() {
        text.push_str(separator);
        text.push('…');
    }
    text
}

pub fn atom_text(atom: Atom<'_>, most: usize) -> String {
    match atom {
        Atom::Null => "null".to_owned(),
        Atom::Bool(value) => value.to_string(),
        Atom::Number(number) => shorten(&number.to_string(), most),
        Atom::String(text) => cue_syntax::literal::quote(&shorten(text, most)),
        Atom::Bytes(bytes) => {
            let rest = if bytes.len() > most { "…" } else { "" };
            format!("'{}{rest}'", bytes.get(..most).unwrap_or(bytes).escape_ascii())
        }
    }
}

/// A field's label as it would be written, with its `?` or `!`.
pub fn label_text(field: V<'_>) -> String {
    let mark = marker(field.presence.get());
    match field.label {
        Label::Name(name) => format!("{}{mark}", shorten(&name.to_string(), MOST_ATOM_CHARS)),
        Label::Index(index) => index.to_string(),
        Label::Package | Label::Inline => String::new(),
    }
}

/// The path from the nearest root, as `cue` prints it.
pub fn path_text(vertex: V<'_>) -> String {
    let labels: Vec<_> = vertex
        .lineage()
        .map(|outer| outer.label)
        .take_while(|label| matches!(label, Label::Name(_) | Label::Index(_)))
        .collect();
    let mut text = String::new();
    for label in labels.into_iter().rev() {
        let dot = if text.is_empty() { "" } else { "." };
        let _ = match label {
            Label::Name(name) => write!(text, "{dot}{name}"),
            Label::Index(index) => write!(text, "{dot}{index}"),
            Label::Package | Label::Inline => Ok(()),
        };
    }
    text
}

impl<'a> Renderer<'a> {
    pub fn show(&self, shown: Shown<'a>) -> String {
        match shown {
            Shown::Atom(atom) => atom_text(atom, MOST_ATOM_CHARS),
            Shown::Kinds(Kinds::STRUCT) => "a struct".to_owned(),
            Shown::Kinds(Kinds::LIST) => "a list".to_owned(),
            Shown::Kinds(kinds) => kinds.to_string(),
            Shown::Constraint(constraint) => self.constraint_text(constraint),
            Shown::List { len, is_open } => {
                format!(
                    "a list of {}{len} element{}",
                    if is_open { "at least " } else { "" },
                    if len == 1 { "" } else { "s" }
                )
            }
            Shown::Value(vertex) => self.describe(vertex),
        }
    }

    fn constraint_text(&self, constraint: &'a Constraint<'a>) -> String {
        match constraint.rule {
            Rule::Bound(op, bound) => format!("{}{}", comparison_symbol(op), atom_text(bound, 2 * MOST_ATOM_CHARS)),
            Rule::Compare(op, other) => format!("{}{}", comparison_symbol(op), self.render(other, 0)),
            Rule::Library(member, args) => {
                let name = format!("{}.{}", member.package.rsplit('/').next().unwrap_or_default(), member.member.name);
                let argument = |operand: &Operand<'a>| match *operand {
                    Operand::Vertex(vertex) => self.render(vertex, 0),
                    atom => self.calculator().describe_operand(atom),
                };
                if args.is_empty() {
                    name
                } else {
                    format!("{name}({})", join_some(args.iter().map(argument), ", ", MOST_ITEMS))
                }
            }
            Rule::MatchN { wanted, .. } => format!("matchN({}, […])", self.render(wanted, 0)),
            Rule::MatchIf(_) => "matchIf(…)".to_owned(),
        }
    }

    /// The text of a bound on a literal.
    pub fn bound_text(&self, expr: &'a Expr) -> Option<String> {
        let ExprKind::Bound(op, operand) = &expr.kind else { return None };
        Some(format!("{}{}", comparison_symbol(*op), atom_text(Atom::of_literal(&operand.kind)?, MOST_ATOM_CHARS)))
    }

    fn function_text(&self, part: &'a FunctionPart<'a>) -> String {
        let function = match part.callable {
            Callable::Literal(function) => function,
            Callable::Builtin(Builtin::Library(member)) => return format!("{member:?}"),
            Callable::Builtin(_) | Callable::Partial(..) => return "func(…)".to_owned(),
        };
        // A definition's name says more than its expansion, and may be this very function's.
        let text = |expr: &'a Expr| match sought_name(expr) {
            Some(name) => shorten(&name.to_string(), MOST_ATOM_CHARS),
            None => self.render(self.references().inline(expr, part.conjunct.env), 0),
        };
        let parameter = |it: &'a Parameter| {
            let label = it.label.as_ref().map_or(String::new(), |label| format!("{label}{}: ", marker(it.presence)));
            let default = it.default.as_ref().map_or(String::new(), |default| format!(" = {}", text(default)));
            format!("{label}{}{default}", text(&it.constraint))
        };
        let parameters = function.parameters.iter().map(parameter).chain(function.is_open.then(|| "...".to_owned()));
        let result = function.result.as_ref().map_or(String::new(), |result| format!(" -> {}", text(result)));
        format!("func({}){result}", join_some(parameters, ", ", 2 * MOST_ITEMS))
    }

    /// A vertex in a few words.
    pub fn describe(&self, vertex: V<'a>) -> String {
        self.render(vertex, 1)
    }

    /// A vertex on one line, with `depth` levels of its fields.
    pub fn render(&self, vertex: V<'a>, depth: u32) -> String {
        let value = self.scheduler().evaluate(vertex);
        if let Some(split) = value.arms() {
            let arm = |&(arm, is_default): &(V<'a>, bool)| {
                format!("{}{}", if is_default { "*" } else { "" }, self.render(arm, depth.min(1)))
            };
            return join_some(split.arms.iter().map(arm), " | ", 2 * MOST_ITEMS);
        }
        if value.error.get().is_some() && !value.is_struct() && !value.is_list() {
            return "_|_".to_owned();
        }
        if let Some((atom, _)) = value.atom.get() {
            return atom_text(atom, MOST_ATOM_CHARS);
        }
        if let Some(part) = value.functions().max_by_key(|part| !part.is_type()) {
            return self.function_text(part);
        }
        if value.is_list() {
            let tail = value.is_open_list().then(|| match depth {
                0 => "...".to_owned(),
                _ => format!(
                    "...{}",
                    self.render(self.unifier().new_element(value, value.list_len()), depth - 1).trim_start_matches('_')
                ),
            });
            let element = |element| if depth == 0 { "…".to_owned() } else { self.render_part(element, depth - 1) };
            let elements = self.unifier().elements(value).take(if depth == 0 { 1 } else { usize::MAX }).map(element);
            return format!("[{}]", join_some(elements.chain(tail), ", ", MOST_ITEMS));
        }
        if value.is_struct() {
            let fields = self.order().fields_as_declared(value).into_iter().filter(|field| field.label.is_data());
            let mut fields = fields.peekable();
            if fields.peek().is_none() {
                let mut allows_some = value.patterns().next().is_some();
                value.all_declarations(|declaration| allows_some |= declaration.name.is_regular());
                return if allows_some { "{…}" } else { "{}" }.to_owned();
            }
            let field = |field: V<'a>| match depth {
                0 => "…".to_owned(),
                _ => format!("{}: {}", label_text(field), self.render_part(field, depth - 1)),
            };
            return format!(
                "{{{}}}",
                join_some(fields.take(if depth == 0 { 1 } else { usize::MAX }).map(field), ", ", MOST_ITEMS / 2)
            );
        }
        self.render_constraints(value)
    }

    /// A part that fails is shown as it was written. Its error has a message of its own.
    fn render_part(&self, part: V<'a>, depth: u32) -> String {
        let value = self.scheduler().evaluate(part);
        match (value.error.get(), value.atom.get()) {
            (Some(_), Some((atom, _))) => atom_text(atom, MOST_ATOM_CHARS),
            (Some(_), None) if value.body.get().is_none() => "…".to_owned(),
            _ => self.render(part, depth),
        }
    }

    /// The one value that a pair of inclusive bounds leaves.
    pub fn only_fit(&self, value: V<'a>) -> Option<String> {
        let bound = |wanted: crate::ir::Comparison| {
            value.constraints().find_map(|constraint| match constraint.rule {
                Rule::Bound(op, bound) if op == wanted => Some(bound),
                _ => None,
            })
        };
        let (low, high) = (bound(crate::ir::Comparison::GreaterOrEqual)?, bound(crate::ir::Comparison::LessOrEqual)?);
        (low.equals(high) && value.atom.get().is_none()).then(|| atom_text(low, MOST_ATOM_CHARS))
    }

    /// The type and the conditions of a vertex, whatever its value.
    fn render_constraints(&self, value: V<'a>) -> String {
        let implied = value.constraints().fold(Kinds::ANY, |kinds, constraint| match constraint.rule {
            Rule::Bound(op, bound) => kinds & bound_kinds(op, bound),
            _ => kinds,
        });
        let kinds =
            (value.kinds() != implied || value.constraints().next().is_none()).then(|| value.kinds().to_string());
        let mut seen = rustc_hash::FxHashSet::default();
        let conditions = value.constraints().map(|constraint| self.constraint_text(constraint));
        let mut conditions = Vec::from_iter(conditions.filter(|text| seen.insert(text.clone())));
        let ranges = take_named_ranges(&mut conditions, value.kinds());
        let kinds = kinds.filter(|_| !ranges.iter().any(|name| name.contains("int")));
        join_some(kinds.into_iter().chain(ranges).chain(conditions), " & ", MOST_ITEMS)
    }
}

/// Takes out the pairs of bounds that a predeclared name such as `int32` stands for, and gives those names.
fn take_named_ranges(conditions: &mut Vec<String>, kinds: Kinds) -> Vec<String> {
    let integers = [8, 16, 32, 64, 128].into_iter().filter(|_| kinds == Kinds::INT && conditions.len() > 1);
    let mut ranges = Vec::from_iter(integers.flat_map(|bits| {
        let (signed, unsigned) = (i128::MAX >> (128 - bits), u128::MAX >> (128 - bits));
        [
            (format!("int{bits}"), format!(">={}", -signed - 1), format!("<={signed}")),
            (format!("uint{bits}"), ">=0".to_owned(), format!("<={unsigned}")),
        ]
    }));
    for (name, digits) in [("float32", "<=3.40282346638528859811"), ("float64", "<=1.79769313486231570814")] {
        let high = conditions.iter().find(|it| it.starts_with(digits));
        ranges.extend(high.map(|high| (name.to_owned(), high.replace("<=", ">=-"), high.clone())));
    }
    ranges.retain(|(_, low, high)| conditions.contains(low) && conditions.contains(high));
    conditions.retain(|it| ranges.iter().all(|(_, low, high)| it != low && it != high));
    ranges.into_iter().map(|range| range.0).collect()
}

fn marker(presence: Presence) -> &'static str {
    match presence {
        Presence::Optional => "?",
        Presence::Required => "!",
        Presence::Regular => "",
    }
}
