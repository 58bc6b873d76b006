//! Checks a pattern against Go's grammar and rewrites it for the `regex` crate.
//!
//! The output leaves nothing to the crate's own conventions: every literal is escaped, every class is spelt
//! out, and flags are applied to each atom.

use super::class::{self, Class};
use crate::Error;

const MAX_REPEAT: u32 = 1000;
/// The `regex` compiler recurses once for each level.
const MAX_DEPTH: usize = 100;

#[derive(Debug, Default)]
pub(super) struct Translation {
    pub pattern: String,
    pub group_names: Vec<String>,
    /// An estimate of the number of states that the pattern compiles to.
    pub weight: u64,
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ignore_case: bool,
    multi_line: bool,
    dot_all: bool,
    ungreedy: bool,
}

/// What a following repetition operator would apply to.
#[derive(Clone, Copy)]
struct Operand {
    start: usize,
    weight: u64,
    /// The product of the counted repetitions nested in it.
    copies: u32,
}

struct OpenGroup {
    outer_flags: Flags,
    start: usize,
    weight_before: u64,
    copies: u32,
}

#[derive(Default)]
struct Translator<'a> {
    rest: &'a str,
    out: Translation,
    flags: Flags,
    groups: Vec<OpenGroup>,
    operand: Option<Operand>,
}

pub(super) fn translate(pattern: &str) -> Result<Translation, Error> {
    let mut translator = Translator { rest: pattern, ..Translator::default() };
    while !translator.rest.is_empty() {
        if translator.groups.len() > MAX_DEPTH {
            return Err(Error::limit("the regular expression nests too deeply"));
        }
        translator.step().map_err(|problem| invalid(pattern, problem))?;
    }
    if translator.groups.is_empty() { Ok(translator.out) } else { Err(invalid(pattern, "missing closing )")) }
}

fn invalid(pattern: &str, problem: &str) -> Error {
    Error::invalid(format!("invalid regular expression {pattern:?}: {problem}"))
}

pub(super) type Parsed<T> = Result<T, &'static str>;

pub(super) fn eat(rest: &mut &str, prefix: &str) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

pub(super) fn next_char(rest: &mut &str) -> Option<char> {
    let mut chars = rest.chars();
    let next = chars.next();
    *rest = chars.as_str();
    next
}

/// The bounds of a leading `*`, `+`, `?` or `{n,m}`, and the text after it.
fn repetition(text: &str) -> Option<(u32, Option<u32>, &str)> {
    fn count(rest: &mut &str) -> Option<u32> {
        let (digits, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
        *rest = after;
        let well_formed = digits == "0" || !(digits.is_empty() || digits.starts_with('0'));
        well_formed.then(|| digits.parse().unwrap_or(u32::MAX))
    }
    let mut rest = text;
    match next_char(&mut rest)? {
        '*' => Some((0, None, rest)),
        '+' => Some((1, None, rest)),
        '?' => Some((0, Some(1), rest)),
        '{' => {
            let min = count(&mut rest)?;
            let max = match eat(&mut rest, ",") {
                false => Some(min),
                true if rest.starts_with('}') => None,
                true => Some(count(&mut rest)?),
            };
            eat(&mut rest, "}").then_some((min, max, rest))
        }
        _ => None,
    }
}

impl Translator<'_> {
    fn step(&mut self) -> Parsed<()> {
        if let Some((min, max, after)) = repetition(self.rest) {
            self.rest = after;
            return self.repeat(min, max);
        }
        if let Some(class) = class::named(&mut self.rest)? {
            self.class(class);
            return Ok(());
        }
        match next_char(&mut self.rest).unwrap_or_default() {
            '(' => self.open_group()?,
            ')' => self.close_group()?,
            '|' => {
                self.out.pattern.push('|');
                self.operand = None;
            }
            '^' => self.atom(if self.flags.multi_line { "(?m:^)" } else { "^" }, 1),
            '$' => self.atom(if self.flags.multi_line { "(?m:$)" } else { "$" }, 1),
            '.' => self.atom(if self.flags.dot_all { "(?s:.)" } else { "." }, class::PLAIN_WEIGHT),
            '[' => {
                let class = class::bracketed(&mut self.rest)?;
                self.class(class);
            }
            '\\' => self.escape()?,
            literal => self.literal(literal.into()),
        }
        Ok(())
    }

    fn atom(&mut self, text: &str, weight: u64) {
        self.operand = Some(Operand { start: self.out.pattern.len(), weight, copies: 1 });
        self.out.pattern.push_str(text);
        self.out.weight += weight;
    }

    fn class(&mut self, class: Class) {
        let text = if self.flags.ignore_case { format!("(?i:{})", class.text) } else { class.text };
        self.atom(&text, class.weight);
    }

    fn literal(&mut self, code: u32) {
        self.class(class::literal(code));
    }

    fn escape(&mut self) -> Parsed<()> {
        for (letter, anchor) in [("A", r"\A"), ("z", r"\z"), ("b", r"(?-u:\b)"), ("B", r"(?-u:\B)")] {
            if eat(&mut self.rest, letter) {
                self.atom(anchor, 1);
                return Ok(());
            }
        }
        if eat(&mut self.rest, "Q") {
            let (quoted, after) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
            self.rest = after;
            quoted.chars().for_each(|c| self.literal(c.into()));
        } else {
            let code = class::escaped(&mut self.rest)?;
            self.literal(code);
        }
        Ok(())
    }

    fn repeat(&mut self, min: u32, max: Option<u32>) -> Parsed<()> {
        let lazy = eat(&mut self.rest, "?") != self.flags.ungreedy;
        let operand = self.operand.ok_or("nothing to repeat")?;
        if repetition(self.rest).is_some() {
            return Err("a repetition cannot be repeated");
        }
        let count = max.unwrap_or(min);
        let copies = if max == Some(0) { 1 } else { operand.copies.saturating_mul(count.max(1)) };
        if count < min || copies > MAX_REPEAT {
            return Err("invalid repeat count");
        }
        let max = max.map(|max| max.to_string()).unwrap_or_default();
        self.out.pattern.insert_str(operand.start, "(?:");
        self.out.pattern.push_str(&format!("){{{min},{max}}}{}", if lazy { "?" } else { "" }));
        let added = operand.weight.saturating_mul(u64::from(count.saturating_sub(1)));
        self.out.weight = self.out.weight.saturating_add(added).min(u32::MAX.into());
        self.operand = Some(Operand { copies, weight: operand.weight.saturating_add(added), ..operand });
        self.note_copies(copies);
        Ok(())
    }

    fn note_copies(&mut self, copies: u32) {
        if let Some(group) = self.groups.last_mut() {
            group.copies = group.copies.max(copies);
        }
    }

    fn open_group(&mut self) -> Parsed<()> {
        let group = OpenGroup {
            outer_flags: self.flags,
            start: self.out.pattern.len(),
            weight_before: self.out.weight,
            copies: 1,
        };
        if eat(&mut self.rest, "?P<") || eat(&mut self.rest, "?<") {
            let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c == '_' || c.is_ascii_alphanumeric());
            let (name, after) =
                self.rest.split_once('>').filter(|(name, _)| is_name(name)).ok_or("invalid named capture")?;
            self.rest = after;
            self.out.group_names.push(name.to_owned());
            self.out.pattern.push('(');
        } else if eat(&mut self.rest, "?") {
            if self.read_flags()? == ')' {
                return Ok(());
            }
            self.out.pattern.push_str("(?:");
        } else {
            self.out.group_names.push(String::new());
            self.out.pattern.push('(');
        }
        self.groups.push(group);
        self.out.weight += 2;
        self.operand = None;
        Ok(())
    }

    /// Applies the flags after `(?`, and returns the `:` or `)` that ends them.
    fn read_flags(&mut self) -> Parsed<char> {
        let mut enable = true;
        let mut previous = '?';
        loop {
            let next = next_char(&mut self.rest).unwrap_or_default();
            match next {
                'i' => self.flags.ignore_case = enable,
                'm' => self.flags.multi_line = enable,
                's' => self.flags.dot_all = enable,
                'U' => self.flags.ungreedy = enable,
                '-' if enable => enable = false,
                ':' | ')' if previous != '-' => return Ok(next),
                _ => return Err("invalid or unsupported syntax after (?"),
            }
            previous = next;
        }
    }

    fn close_group(&mut self) -> Parsed<()> {
        let group = self.groups.pop().ok_or("unexpected )")?;
        self.flags = group.outer_flags;
        self.out.pattern.push(')');
        let weight = self.out.weight.saturating_sub(group.weight_before);
        self.operand = Some(Operand { start: group.start, weight, copies: group.copies });
        self.note_copies(group.copies);
        Ok(())
    }
}
