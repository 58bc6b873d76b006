//! A generated program, as a tree that can be made smaller.

use std::fmt::Write;

/// Text around and between smaller pieces of text.
#[derive(Clone, Default)]
pub struct Node {
    open: String,
    children: Vec<Node>,
    separator: &'static str,
    close: &'static str,
}

impl Node {
    pub fn text(text: impl Into<String>) -> Node {
        Node { open: text.into(), ..Node::default() }
    }

    pub fn joined(open: impl Into<String>, children: Vec<Node>, separator: &'static str, close: &'static str) -> Node {
        Node { open: open.into(), children, separator, close }
    }

    pub fn around(open: impl Into<String>, child: Node, close: &'static str) -> Node {
        Node::joined(open, vec![child], "", close)
    }

    /// Every tree with one child less, or with a child in the place of its parent; the largest cuts first.
    pub fn smaller(&self) -> Vec<Node> {
        let with = |index: usize, child: Option<Node>| {
            let mut copy = self.clone();
            copy.children.splice(index..=index, child);
            copy
        };
        let places = || self.children.iter().enumerate();
        let removed = places().filter(|_| !self.separator.is_empty()).map(|(index, _)| with(index, None));
        // The top of a file stays a list of fields.
        let lifted = places()
            .filter(|_| self.separator != "\n")
            .flat_map(|(index, child)| child.children.iter().map(move |inner| with(index, Some(inner.clone()))));
        let inner = places()
            .flat_map(|(index, child)| child.smaller().into_iter().map(move |smaller| with(index, Some(smaller))));
        removed.chain(lifted).chain(inner).collect()
    }

    /// The same meaning with declarations, and the operands of `&`, in another order.
    pub fn shuffled(&self, random: &mut fastrand::Rng) -> Node {
        let mut children: Vec<Node> = self.children.iter().map(|child| child.shuffled(random)).collect();
        if matches!(self.separator, "\n" | " & ") || self.open == "{" {
            random.shuffle(&mut children);
        }
        Node { children, open: self.open.clone(), ..*self }
    }

    pub fn print(&self) -> String {
        let children: Vec<String> = self.children.iter().map(Node::print).collect();
        format!("{}{}{}", self.open, children.join(self.separator), self.close)
    }
}

/// The files of a module: the package under test, and one that it may import.
#[derive(Clone)]
pub struct Program {
    pub files: Vec<File>,
}

#[derive(Clone)]
pub struct File {
    pub path: &'static str,
    pub package: &'static str,
    pub experiments: Vec<&'static str>,
    pub declarations: Node,
}

const IMPORTS: [&str; 5] = ["encoding/json", "list", "strings", "struct", "generated.test/lib"];

impl File {
    pub fn source(&self) -> String {
        let body = self.declarations.print();
        let mut text = String::new();
        for experiment in &self.experiments {
            let _ = writeln!(text, "@experiment({experiment})");
        }
        let _ = writeln!(text, "package {}", self.package);
        let is_used = |path: &&&str| body.contains(&format!("{}.", path.rsplit('/').next().unwrap_or_default()));
        for path in IMPORTS.iter().filter(is_used) {
            let _ = writeln!(text, "import \"{path}\"");
        }
        text + &body + "\n"
    }

    pub fn is_empty(&self) -> bool {
        self.declarations.children.is_empty()
    }

    /// The names of its exported fields.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        let labels = self.declarations.children.iter().filter_map(|field| field.open.strip_suffix(": "));
        labels.filter(|label| label.chars().all(char::is_alphanumeric))
    }
}

impl Program {
    pub fn smaller(&self) -> impl Iterator<Item = Program> {
        self.files.iter().enumerate().flat_map(move |(index, file)| {
            let plainer = (0..file.experiments.len()).map(|dropped| {
                let mut file = file.clone();
                file.experiments.remove(dropped);
                file
            });
            let shorter =
                file.declarations.smaller().into_iter().map(|declarations| File { declarations, ..file.clone() });
            plainer.chain(shorter).map(move |file| {
                let mut files = self.files.clone();
                files.splice(index..=index, [file]);
                Program { files }
            })
        })
    }

    pub fn shuffled(&self, random: &mut fastrand::Rng) -> Program {
        let shuffled = |file: &File| File { declarations: file.declarations.shuffled(random), ..file.clone() };
        let mut files: Vec<File> = self.files.iter().map(shuffled).collect();
        let mut own = files.iter_mut().filter(|file| file.package != "lib");
        if let (Some(first), Some(second), true) = (own.next(), own.next(), random.bool()) {
            std::mem::swap(&mut first.path, &mut second.path);
        }
        Program { files }
    }

    pub fn listing(&self) -> String {
        let files = self.files.iter().filter(|file| !file.is_empty());
        files.map(|file| format!("-- {} --\n{}", file.path, file.source())).collect()
    }
}
