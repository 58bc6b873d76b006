//! The functions of the language and of its library, and help with a call's arguments.

use cue_library::stdlib::{self, Member};
use cue_syntax::ast::{self, AstNode};
use cue_syntax::{SyntaxKind, TextRange, TextSize};

use super::docs;
use super::functions::{Callee, call_around, one_line, position_at};
use super::source::{Source, slice};
use super::symbol::Symbol;

const PREDECLARED: [(&str, &str); 13] = [
    ("len(value) -> int", "The bytes of a string, the elements of a list, or the regular fields of a struct."),
    ("close(struct) -> struct", "Refuses fields that the struct does not declare. Structs within it stay open."),
    ("and(list)", "Unifies the elements of a list."),
    ("or(list)", "The disjunction of the elements of a list."),
    ("div(x: int, y: int) -> int", "Euclidean division: its remainder is never negative."),
    ("mod(x: int, y: int) -> int", "The remainder of Euclidean division, which is never negative."),
    ("quo(x: int, y: int) -> int", "Division that rounds towards zero."),
    ("rem(x: int, y: int) -> int", "The remainder of division that rounds towards zero."),
    ("error(message: string)", "An error with this message. In a disjunction, it shows if no other alternative fits."),
    ("matchN(count, schemas: list)", "Accepts a value if the number of schemas that it fits unifies with the count."),
    ("matchIf(condition, then, else)", "A value that fits the first schema must fit the second; any other, the third."),
    ("closeAll(struct) -> struct", "Closes a struct and all structs within it, as a definition does."),
    ("reclose(struct) -> struct", "Closes a struct again if a value that it opened and embedded was closed."),
];

/// A function, or another member of the standard library.
pub struct Function {
    pub signature: String,
    pub doc: &'static str,
    is_validator: bool,
}

/// One way to call a function.
#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    pub text: String,
    pub parameters: Vec<String>,
}

pub struct Help {
    pub doc: String,
    /// The likelier first: a validator can also be called without the value that it judges.
    pub signatures: Vec<Signature>,
    pub argument: usize,
}

impl Function {
    /// A member of the standard package with this path, or a predeclared function.
    pub fn named(package: Option<&str>, name: &str) -> Option<Function> {
        let Some(path) = package else {
            let bare = name.trim_start_matches("__");
            let (rest, doc) =
                PREDECLARED.iter().find_map(|(text, doc)| Some((text.strip_prefix(bare)?.strip_prefix('(')?, doc)))?;
            return Some(Function { signature: format!("{name}({rest}"), doc, is_validator: false });
        };
        Some(Function::of_member(path, stdlib::package(path)?.member(name)?))
    }

    pub fn of_member(path: &str, member: &Member) -> Function {
        let signature = format!("{}.{}", path.rsplit('/').next().unwrap_or(path), member.signature());
        Function { signature, doc: member.doc, is_validator: member.is_validator() }
    }
}

/// For the innermost call around the offset.
pub fn help(source: &Source<'_>, offset: TextSize) -> Option<Help> {
    let call = call_around(source, offset)?;
    let known = Callee::of(source, &call);
    let is_here = |it: &ast::LabelledArg| {
        let end = it.range().end().min(offset);
        it.range().start() <= offset && !slice(source.text(), TextRange::new(end, offset)).contains([',', '\n'])
    };
    let labelled = call.labelled_args().find(is_here).and_then(|it| known.as_ref()?.index_of(it.name()?.text()));
    let argument = labelled.unwrap_or_else(|| position_at(source, &call, offset));
    let Some(Symbol::Standard { package, name }) = Symbol::of(source, &call.callee()?.syntax().last_token()?) else {
        return declared_help(source, &call, &known?, argument);
    };
    let function = Function::named(package, &name)?;
    let (callee, rest) = function.signature.split_once('(')?;
    let parameters: Vec<String> = rest.rsplit_once(')')?.0.split(", ").map(str::to_owned).collect();
    let as_validator = parameters.get(1..).filter(|rest| function.is_validator && !rest.is_empty());
    let as_validator = as_validator
        .map(|rest| Signature { text: format!("{callee}({})", rest.join(", ")), parameters: rest.to_vec() });
    let is_constraint = call.args().count() < parameters.len() && is_operand_of_unification(&call);
    let mut signatures = vec![Signature { text: function.signature.clone(), parameters }];
    signatures.extend(as_validator);
    if is_constraint {
        signatures.reverse();
    }

    Some(Help { doc: function.doc.to_owned(), signatures, argument })
}

fn declared_help(source: &Source<'_>, call: &ast::CallExpr, callee: &Callee, argument: usize) -> Option<Help> {
    let (own, parameters) =
        (callee.declared.first()?, Vec::from_iter(callee.parameters.iter().map(|it| it.text.clone())));
    let result = own.literal.result().map_or(String::new(), |it| format!(" -> {}", one_line(it.syntax())));
    let name = call.callee().filter(|it| matches!(it, ast::Expr::Name(_) | ast::Expr::Selector(_)));
    let text =
        format!("{}({}){result}", name.map_or("func".to_owned(), |it| one_line(it.syntax())), parameters.join(", "));
    let doc = callee.declared.iter().find_map(|it| docs::at(source.db, (it.file, it.literal.range())));
    Some(Help { doc: doc.unwrap_or_default(), signatures: vec![Signature { text, parameters }], argument })
}

fn is_operand_of_unification(call: &ast::CallExpr) -> bool {
    let chain = call.syntax().parent().and_then(ast::BinaryExpr::cast);
    chain.is_some_and(|chain| chain.operators().all(|operator| operator.kind() == SyntaxKind::Amp))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::Fixture;

    fn parameter(text: &str) -> Option<String> {
        let fixture = Fixture::new(&format!("import \"strings\"\n{text}"));
        help(&fixture.source(), fixture.offset).map(|help| help.signatures[0].parameters[help.argument].clone())
    }

    #[test]
    fn the_parameter_at_the_cursor() {
        assert_eq!(parameter("a: strings.Repeat(\"a\", $0").unwrap(), "count: int");
        assert_eq!(parameter("a: div(len([])$0, 2)").unwrap(), "x: int");
        assert!(parameter("a: string & strings.MinRunes($0)").unwrap().ends_with(": int"));
        assert_eq!(parameter("a: len([])$0"), None);
    }
}
