//! Struct literals and what they declare.

use std::sync::Arc;

use super::{Expr, Logic, Name, Site};

/// Below this many fields a scan is quicker than an index.
const INDEXED_FROM: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StructLit {
    /// The fields with a fixed name, in source order. A name may repeat.
    pub fields: Box<[Field]>,
    /// Every other declaration but `let` and `...`, in source order.
    pub decls: Box<[Decl]>,
    pub lets: Box<[Expr]>,
    /// Where `...` stands.
    pub ellipsis: Option<Site>,
    /// Embedding is plain unification here, as the explicitopen experiment has it.
    pub explicit_open: bool,
    /// It is written `#{...}`.
    pub is_closed: bool,
    /// Its field has an attribute by which some other program acts on it, and may fill it.
    pub is_for_host: bool,
    /// Some declaration did not parse, so the struct may have fields that we cannot see.
    pub is_broken: bool,
    /// A view of the outline hides some of its regular fields.
    pub is_partial: bool,
    /// Whether any field has a regular name, which makes the value a struct whatever it embeds.
    pub has_regular_name: bool,

    /// See [`Expr::weight`].
    pub(super) weight: u32,
    /// See [`Expr::logic`].
    pub(super) logic: Logic,
    /// See [`Expr::is_inert`].
    pub(super) has_inert_members: bool,
    /// The name keys of `fields` with their positions, sorted.
    index: Box<[(u64, u32)]>,
    /// A bit for each name of `fields`, by its key.
    name_bits: u64,
}

fn name_bit(name: &Name) -> u64 {
    1 << (name.key() >> 58)
}

impl StructLit {
    /// A literal without `...`, under the classic rules; the caller sets what differs.
    pub fn new(fields: Vec<Field>, decls: Vec<Decl>, lets: Vec<Expr>) -> StructLit {
        let mut index = Vec::new();
        if fields.len() >= INDEXED_FROM {
            index.extend(fields.iter().map(|field| field.name.key()).zip(0..));
            index.sort_unstable();
        }
        let mut weight = 1u32;

        let mut weigh = |expr: &Expr| weight = weight.saturating_add(expr.weight());
        fields.iter().map(|field| &field.value).chain(&lets).for_each(&mut weigh);
        decls.iter().for_each(|decl| decl.kind.for_each_expr(&mut weigh));
        let repeats_a_name = match index.is_empty() {
            true => {
                fields.iter().zip(1..).any(|(field, next)| fields.iter().skip(next).any(|it| it.name == field.name))
            }
            false => index.array_windows().any(|[left, right]| left.0 == right.0),
        };
        let is_inert = |field: &Field| field.presence == Presence::Regular && field.value.is_inert();
        StructLit {
            weight,
            has_inert_members: decls.is_empty() && lets.is_empty() && !repeats_a_name && fields.iter().all(is_inert),
            logic: Logic::of_members(&fields, &decls, &lets),
            has_regular_name: fields.iter().any(|field| field.name.is_regular()),

            name_bits: fields.iter().fold(0, |bits, field| bits | name_bit(&field.name)),
            fields: fields.into(),
            decls: decls.into(),
            lets: lets.into(),
            ellipsis: None,
            explicit_open: false,
            is_closed: false,
            is_for_host: false,
            is_broken: false,
            is_partial: false,
            index: index.into(),
        }
    }

    /// The same literal with what `keep` makes of each field, in order.
    pub(crate) fn keeping(&self, mut keep: impl FnMut(&Field) -> Option<Field>) -> StructLit {
        let (mut fields, mut counts) = (Vec::new(), vec![0]);
        for field in &self.fields {
            fields.extend(keep(field));
            counts.push(fields.len() as u32);
        }
        let moved = |decl: &Decl| Decl {
            after_fields: counts.get(decl.after_fields as usize).copied().unwrap_or(0),
            kind: decl.kind.clone(),
        };
        let StructLit { ellipsis, explicit_open, is_closed, is_for_host, is_broken, is_partial, .. } = *self;
        let plain = StructLit::new(fields, self.decls.iter().map(moved).collect(), self.lets.to_vec());
        let has_regular_name = self.has_regular_name;
        StructLit { ellipsis, explicit_open, is_closed, is_for_host, is_broken, is_partial, has_regular_name, ..plain }
    }

    /// False only if no field has this name.
    pub(crate) fn may_have(&self, name: &Name) -> bool {
        self.name_bits & name_bit(name) != 0
    }

    /// The fields of this name, in source order.
    pub fn fields_named<'a>(&'a self, name: &Name) -> impl Iterator<Item = &'a Field> + use<'a> {
        let key = name.key();
        let mut next = if self.may_have(name) { self.index.partition_point(|entry| entry.0 < key) } else { usize::MAX };
        std::iter::from_fn(move || {
            let (field, skipped) = match self.index.is_empty() {
                true => self.fields.get(next..)?.iter().zip(0..).find(|(field, _)| field.name.key() == key)?,
                false => (self.fields.get(self.index.get(next).filter(|entry| entry.0 == key)?.1 as usize)?, 0),
            };
            next += skipped + 1;
            Some(field)
        })
    }
}

/// Ordered by strength: a field has the strongest presence that any declaration gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Presence {
    Optional,
    Required,
    Regular,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// The label, without its `?` or `!`.
    pub site: Site,
    pub name: Name,
    pub presence: Presence,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decl {
    /// How many of the literal's `fields` stand before it.
    pub after_fields: u32,
    pub kind: DeclKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclKind {
    Dynamic(Box<DynamicField>),
    Pattern(Box<Pattern>),
    Embedding(Expr),
    Comprehension(Arc<Comprehension>),
}

/// `(label): value`, or a label with an interpolation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DynamicField {
    /// The whole label.
    pub site: Site,
    pub label: Expr,
    pub presence: Presence,
    pub value: Expr,
}

/// `[filter]: value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// The whole label, brackets included.
    pub site: Site,
    pub filter: Expr,
    /// It has an alias for the label or the field, so `value` stands in a frame of its own.
    pub binds: bool,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comprehension {
    /// The clauses, without the body.
    pub site: Site,
    pub clauses: Vec<Clause>,
    /// The names that its loops bind.
    pub variables: Vec<(Name, Site)>,
    /// Always a struct literal.
    pub body: Expr,
    /// The struct literal after `else` or `otherwise`.
    pub fallback: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Clause {
    For(Expr),
    If(Expr),
    Let(Expr),
    /// `try { ... }`: the body counts only if each of its `?` references finds its field.
    Try,
    /// `try x = value`.
    TryLet(Expr),
}
