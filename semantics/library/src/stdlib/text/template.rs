//! Go templates, run by the `gotmpl` crate within a budget.
//!
//! A template is a program, so it may loop or double a string without end. Output, calls of named templates and
//! the text that functions build are all charged to one budget; the crate counts loop rounds itself.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use gotmpl::parse::{Node, Pos, TextNode};
use gotmpl::{Template, TemplateError, Value};

use crate::stdlib::{Package, html, unicode};
use crate::{Data, Error};

const BUDGET_BYTES: usize = 32 << 20;
/// What any step costs, even one that makes no text.
const STEP_BYTES: usize = 32;
const MAX_LOOP_ROUNDS: u64 = 1_000_000;
/// The functions whose result can be longer than their arguments.
const GROWING_FUNCTIONS: [&str; 6] = ["print", "printf", "println", "html", "js", "urlquery"];

#[rustfmt::skip]
pub(in crate::stdlib) static PACKAGE: Package = Package {
    path: "text/template",
    doc: "Text from Go templates.",
    source: "",
    members: &[
        function!(Execute(template: &str, data: &Data) -> STRING, "The text that a Go template makes from data.",
            execute(template, data)?),
        function!(HTMLEscape(s: &str) -> STRING, "s escaped for HTML.",
            html::escape(s).replace('\0', "\u{fffd}")),
        function!(JSEscape(s: &str) -> STRING, "s escaped for a JavaScript string.",
            String::from_iter(s.chars().map(escape_js))),
    ],
};

fn escape_js(c: char) -> String {
    match c {
        '\\' | '\'' | '"' => format!("\\{c}"),
        _ if !"<>&=".contains(c) && (c == '\x7f' || unicode::is_printable(c)) => c.to_string(),
        _ => format!("\\u{:04X}", u32::from(c)),
    }
}

#[derive(Clone, Default)]
struct Budget(Arc<AtomicUsize>);

impl Budget {
    fn charge(&self, bytes: usize) -> fmt::Result {
        crate::interrupt::poll();
        self.0.fetch_add(bytes + STEP_BYTES, Ordering::Relaxed);
        if self.is_spent() { Err(fmt::Error) } else { Ok(()) }
    }

    fn is_spent(&self) -> bool {
        self.0.load(Ordering::Relaxed) > BUDGET_BYTES
    }
}

struct Output<'a> {
    text: String,
    budget: &'a Budget,
}

impl fmt::Write for Output<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.budget.charge(text.len()).map(|()| self.text.push_str(text))
    }
}

fn execute(source: &str, data: &Data) -> Result<String, Error> {
    let budget = Budget::default();
    let mut output = Output { text: String::new(), budget: &budget };
    let data = to_value(data)?;
    match metered(source, &budget).and_then(|template| template.execute_fmt(&mut output, &data)) {
        Ok(()) => Ok(output.text),
        Err(error)
            if budget.is_spent() || matches!(error, TemplateError::RecursionLimit | TemplateError::RangeIterLimit) =>
        {
            Err(Error::limit("the template does too much work"))
        }
        Err(error) => Err(Error::invalid(error.to_string())),
    }
}

fn metered(source: &str, budget: &Budget) -> gotmpl::Result<Template> {
    let mut template = Template::new("").max_range_iters(MAX_LOOP_ROUNDS);
    for name in GROWING_FUNCTIONS {
        let budget = budget.clone();
        template = template.func(name, move |arguments| call_builtin(name, arguments, &budget));
    }
    template = template.parse(source)?;
    // Each named template starts by writing nothing, so that a call of it is charged.
    for name in Vec::from_iter(template.templates().into_iter().map(str::to_owned)) {
        if let Some(mut tree) = template.lookup(&name).cloned() {
            tree.nodes.insert(0, Node::Text(TextNode { pos: Pos::new(0, 1), text: "".into() }));
            template = template.add_parse_tree(&name, tree);
        }
    }
    Ok(template)
}

/// The crate's own functions can only be reached through a template.
fn call_builtin(name: &str, arguments: &[Value], budget: &Budget) -> gotmpl::Result<Value> {
    let operands = String::from_iter((0..arguments.len()).map(|index| format!(" (index . {index})")));
    let call = Template::new("").parse(&format!("{{{{{name}{operands}}}}}"))?;
    let mut output = Output { text: String::new(), budget };
    call.execute_fmt(&mut output, &Value::List(arguments.into()))?;
    Ok(Value::String(output.text.into()))
}

fn to_value(data: &Data) -> Result<Value, Error> {
    Ok(match data {
        Data::Null => Value::Nil,
        Data::Bool(value) => Value::Bool(*value),
        Data::Number(number) if number.is_int() => {
            number.to_i64().map_or_else(|| Value::String(number.to_big().to_string().into()), Value::Int)
        }
        Data::Number(number) => {
            Value::Float(number.to_f64().ok_or_else(|| Error::incomplete("the number is too large for a template"))?)
        }
        Data::String(text) | Data::Block(text) => Value::String(text.clone()),
        Data::Bytes(bytes) => Value::List(bytes.iter().map(|byte| Value::Int((*byte).into())).collect()),
        Data::List(items) => Value::List(items.iter().map(to_value).collect::<Result<_, _>>()?),
        Data::Struct(fields) => {
            let entries = fields.iter().map(|(name, value)| Ok((name.clone(), to_value(value)?)));
            Value::Map(Arc::new(entries.collect::<Result<_, Error>>()?))
        }
    })
}

#[test]
fn behaves_as_in_cue() {
    crate::stdlib::testing::check(
        "text/template",
        r#"
        Execute("{{range $k, $v := .}}{{$k}}={{printf \"%v\" $v}};{{end}}", {"b": [1.50, null], "a": "x"}) => "a=x;b=[1.5 <nil>];"
        Execute("{{.a}}", {}) => "<no value>"
        Execute("{{.a}}", [1]) => invalid
        Execute("{{if}}", {}) => invalid
        Execute("{{$s := \"x\"}}{{range 99}}{{$s = print $s $s}}{{end}}", {}) => limit
        JSEscape("<a'\n") => "\\u003Ca\\'\\u000A"
        "#,
    );
}

#[test]
fn silent_doubling_calls_are_stopped() {
    let define =
        |n: u32| format!(r#"{{{{define "{n}"}}}}{{{{template "{0}"}}}}{{{{template "{0}"}}}}{{{{end}}}}"#, n + 1);
    let source = String::from_iter((0..60).map(define)) + r#"{{define "60"}}{{end}}{{template "0"}}"#;
    assert_eq!(execute(&source, &Data::Null).unwrap_err().kind, crate::ErrorKind::Limit);
}
