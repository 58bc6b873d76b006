//! The names in scope. There is one scope for each frame of the IR, so a reference's `up` is a difference of depths.
//! Which names a piece of syntax declares is the business of `bindings`.

use std::sync::Arc;

use cue_syntax::TextRange;
use rustc_hash::FxHashMap;

use crate::ir::Name;

#[derive(Clone, Debug)]
pub(super) enum Target {
    Field,
    /// An alias of the field with this name.
    FieldAlias(Name),
    /// An alias of this name itself.
    LabelAlias(Name),
    Let(u32),
    DynamicField(u32),
    DynamicLabel(u32),
    /// An alias of a value, or of the field that a pattern matched.
    ValueAlias,
    /// An alias of the label that a pattern matched.
    KeyAlias,
    /// A variable of a clause.
    Value,
    Key,
    Import(Arc<str>),
}

impl Target {
    /// `cue` lets no alias or `let` share a name with a field, variable or import around or inside it.
    pub fn is_alias(&self) -> bool {
        !matches!(self, Target::Field | Target::Value | Target::Key | Target::Import(_))
    }

    pub fn must_be_used(&self) -> bool {
        matches!(
            self,
            Target::FieldAlias(_) | Target::Let(_) | Target::DynamicField(_) | Target::ValueAlias | Target::Import(_)
        )
    }
}

pub(super) struct Binding {
    pub name: Name,
    pub target: Target,
    /// Of the name or, for an import, of its line's text.
    pub range: TextRange,
    /// What to delete if it is not used.
    pub removal: Option<TextRange>,
    pub is_used: bool,
    pub depth: usize,
    shadowed: Option<usize>,
}

#[derive(Default)]
pub(super) struct Scope {
    first_binding: usize,
    /// `self` can mean it.
    pub is_composite: bool,
    /// We are in the value of one of its fields or lets, not in a label, clause or embedding.
    pub in_value: bool,
    /// The `let` whose value we are in, which cannot name itself.
    pub current_let: Option<u32>,
    /// The aliased dynamic field whose label we are in.
    pub current_label: Option<u32>,
    /// References from one of its lets to another.
    pub let_uses: Vec<(u32, u32, TextRange)>,
}

#[derive(Default)]
pub(super) struct Scopes {
    scopes: Vec<Scope>,
    bindings: Vec<Binding>,
    innermost: FxHashMap<u64, usize>,
    #[cfg(test)]
    editor: super::bindings::Scopes,
}

impl Scopes {
    pub fn open(&mut self, is_composite: bool) {
        self.scopes.push(Scope { first_binding: self.bindings.len(), is_composite, ..Scope::default() });
    }

    /// Gives the scope, and its bindings that had to be used and were not.
    pub fn close(&mut self) -> (Scope, Vec<Binding>) {
        let scope = self.scopes.pop().unwrap_or_default();
        let mut unused = Vec::new();
        for binding in self.bindings.drain(scope.first_binding..).rev() {
            match binding.shadowed {
                Some(outer) => self.innermost.insert(binding.name.key(), outer),
                None => self.innermost.remove(&binding.name.key()),
            };
            if binding.target.must_be_used() && !binding.is_used {
                unused.push(binding);
            }
        }
        (scope, unused)
    }

    /// That of the file is 0.
    pub fn depth(&self) -> usize {
        self.scopes.len().saturating_sub(1)
    }

    pub fn up(&self, depth: usize) -> u32 {
        self.depth().saturating_sub(depth) as u32
    }

    pub fn at(&mut self, depth: usize) -> Option<&mut Scope> {
        self.scopes.get_mut(depth)
    }

    pub fn update(&mut self, change: impl FnOnce(&mut Scope)) {
        self.scopes.last_mut().map(change);
    }

    pub fn nearest_composite(&self) -> usize {
        self.scopes.iter().rposition(|scope| scope.is_composite).unwrap_or(0)
    }

    /// The least depth of the scopes that all add to the same struct as the innermost.
    pub fn depth_of_same_struct(&self) -> usize {
        self.scopes.iter().rposition(|scope| scope.in_value).map_or(0, |depth| depth + 1)
    }

    pub fn bind(&mut self, name: Name, target: Target, range: TextRange, removal: Option<TextRange>) {
        let shadowed = self.innermost.insert(name.key(), self.bindings.len());
        self.bindings.push(Binding { name, target, range, removal, is_used: false, depth: self.depth(), shadowed });
    }

    pub fn lookup(&mut self, name: &Name) -> Option<&mut Binding> {
        let mut index = *self.innermost.get(&name.key())?;
        loop {
            let binding = self.bindings.get(index)?;
            match binding.target {
                Target::Let(own) if self.scopes.get(binding.depth)?.current_let == Some(own) => {
                    index = binding.shadowed?
                }
                _ => return self.bindings.get_mut(index),
            }
        }
    }

    #[cfg(test)]
    pub fn assert_editor_agrees(&mut self, name: &Name, reference: &cue_syntax::SyntaxToken) {
        let theirs = self.editor.resolve(reference).map(|binding| binding.token.text_range());
        let ours = self.lookup(name).map(|binding| binding.range);
        assert!(ours.zip(theirs).map_or(ours == theirs, |both| both.0.contains_range(both.1)), "{reference:?}");
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.bindings.iter().map(|binding| &binding.name)
    }

    pub fn field_names(&self) -> Vec<Name> {
        let fields = self.bindings.iter().filter(|binding| matches!(binding.target, Target::Field));
        fields.map(|binding| binding.name.clone()).collect()
    }
}

impl Scope {
    /// For each circle of lets, the reference in the first of them.
    pub fn let_cycles(&self) -> Vec<TextRange> {
        let mut uses: FxHashMap<u32, Vec<(u32, TextRange)>> = FxHashMap::default();
        for &(from, to, range) in self.let_uses.iter().rev() {
            uses.entry(from).or_default().push((to, range));
        }
        // A depth-first walk that takes each reference once. `on_path` has the one by which it left each let.
        let mut cycles = Vec::new();
        for &(start, ..) in &self.let_uses {
            let (mut path, mut on_path) = (vec![start], FxHashMap::default());
            while let Some(&from) = path.last() {
                let Some((to, range)) = uses.get_mut(&from).and_then(Vec::pop) else {
                    on_path.remove(&from);
                    path.pop();
                    continue;
                };
                on_path.insert(from, range);
                match on_path.get(&to) {
                    Some(&first) => cycles.push(first),
                    None => path.push(to),
                }
            }
        }
        cycles.dedup();
        cycles
    }
}
