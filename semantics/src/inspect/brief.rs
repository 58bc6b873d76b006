//! A field in a few words, for lists of many fields: it evaluates no more than it shows, and keeps the names of
//! definitions, as the reader's file would spell them.

use cue_library::Kinds;

use crate::check::reference_text;
use crate::db::{Db, File};
use crate::eval::{Atom, Conjunct, Label, Reader, Value, atom_text, join_some, sought_name};
use crate::ir::{Deferred, Expr, ExprKind, Name, Presence, Site};
use crate::load::{self, ImportPath, Instance};
use crate::{lower, source};

const MOST_ARMS: usize = 6;

/// The file whose import names count, and its package.
#[derive(Clone, Copy)]
pub(super) struct Viewpoint<'a> {
    pub db: &'a dyn Db,
    pub instance: Instance,
    pub file: File,
}

#[derive(Clone, Copy)]
pub(super) struct Briefer<'a, 'e> {
    pub eval: &'e Reader<'a>,
    pub from: Option<Viewpoint<'a>>,
}

impl Viewpoint<'_> {
    /// The names under which a file of a package imports others.
    fn imports(self, package: Instance, file: File) -> impl Iterator<Item = (String, Instance)> {
        source::import_names(self.db, file).iter().filter_map(move |(alias, path)| {
            let name = alias.clone().unwrap_or_else(|| ImportPath::parse(path).name.to_owned());
            Some((name, load::resolve_import(self.db, package, file, path)?))
        })
    }

    /// `#A` or `pkg.#A`, as it stands in a file of `owner`.
    fn respelt(self, reference: &str, owner: Instance, file: File) -> Option<String> {
        let (package, member) = match reference.split_once('.') {
            Some((name, member)) if !name.starts_with('#') => {
                (self.imports(owner, file).find(|it| it.0 == name)?.1, member)
            }
            _ => (owner, reference),
        };
        let top = Name::identifier(member.split('.').next()?, package.key(self.db));
        let (alias, _) = self.imports(self.instance, self.file).find(|it| it.1 == package)?;
        (top.is_definition() && lower::package_names(self.db, package).contains(&top))
            .then(|| format!("{alias}.{member}"))
    }
}

impl<'a> Briefer<'a, '_> {
    /// A reference that is written at a site, with the reader's name for its package.
    pub fn respelt(self, reference: String, site: Site) -> String {
        let better = || {
            let from = self.from.filter(|from| from.file.id(from.db) != site.file)?;
            from.respelt(&reference, self.eval.owner(site.file)?, from.db.file_by_id(site.file)?)
        };
        better().unwrap_or(reference)
    }

    pub fn reference(self, expr: &Expr) -> Option<String> {
        Some(self.respelt(reference_text(expr)?, expr.site))
    }

    /// A type as it is written, if it names a definition: `null | #Probe`, `[...#Port]`.
    pub fn written_type(self, expr: &Expr) -> Option<String> {
        let part = |part: &Expr| match &part.kind {
            ExprKind::Type(kinds) => Some(kinds.to_string()),
            kind => Atom::of_literal(kind).map(|atom| atom_text(atom, 40)).or_else(|| self.written_type(part)),
        };
        match &expr.kind {
            ExprKind::List(list) if list.elements.is_empty() => {
                Some(format!("[...{}]", self.written_type(list.tail.as_ref()?)?))
            }
            ExprKind::Disjunction(arms) if arms.iter().any(|arm| self.written_type(&arm.value).is_some()) => {
                let arms = arms
                    .iter()
                    .map(|arm| Some(format!("{}{}", if arm.is_default { "*" } else { "" }, part(&arm.value)?)));
                Some(join_some(arms.collect::<Option<Vec<_>>>()?, " | ", MOST_ARMS))
            }
            _ => sought_name(expr).filter(Name::is_definition).and_then(|_| self.reference(expr)),
        }
    }

    /// The definition that an evaluated struct is an instance of.
    pub fn definition_of(self, vertex: Value<'a>) -> Option<String> {
        let value = self.eval.evaluate(vertex);
        let mut sources = self.eval.shared_through(vertex).chain([value]).chain(value.targets());
        let definition = sources.find(|it| it.label.is_definition() && value.is_struct())?;
        let Label::Name(name) = definition.label else { return None };
        Some(self.respelt(name.to_string(), definition.conjuncts.first()?.expr.site))
    }

    /// Nothing once the budget is spent.
    pub fn brief(self, field: Value<'a>) -> Option<String> {
        let eval = self.eval;
        let is_reference = |it: &&Conjunct<'a>| matches!(it.expr.kind, ExprKind::Field { .. } | ExprKind::Select(_));
        let operands = eval.operands(field);
        let named = operands.iter().find_map(|it| self.written_type(it.expr));
        // The name of a struct's schema says more than `{…}`.
        let schema = || {
            named
                .as_ref()
                .map(|it| it.trim_start_matches("null | ").to_owned())
                .or_else(|| self.reference(operands.iter().find(is_reference)?.expr))
        };
        if written_kinds(eval, field) == Some(Kinds::STRUCT) {
            return schema().or_else(|| Some("{…}".into()));
        }
        let value = eval.evaluate(field);
        let is_composite = |it: Value<'a>| it.is_struct() || it.is_list();
        let text = match value.arms() {
            None if value.is_struct() => schema(),
            None if value.is_list() && value.list_len() == 0 => named.clone().or_else(|| Some(eval.render(field, 1))),
            None if value.is_list() => named.clone(),
            Some(split) if split.arms.iter().any(|arm| is_composite(eval.evaluate(arm.0))) => named.clone(),
            // The choices of an enumeration say more than its name.
            Some(split)
                if split
                    .arms
                    .iter()
                    .any(|arm| arm.1 || eval.evaluate(arm.0).atom().is_some_and(|it| it.0 != Atom::Null)) =>
            {
                None
            }
            _ => named.clone().filter(|_| !value.is_concrete() && operands.len() == 1),
        };
        let text = text.unwrap_or_else(|| eval.render(field, 0));
        if eval.exhausted().is_some() { schema() } else { Some(text) }
    }
}

/// A struct or a list, if the field's text alone tells so.
pub(super) fn written_kinds<'a>(eval: &Reader<'a>, field: Value<'a>) -> Option<Kinds> {
    eval.operands(field).iter().find_map(|operand| match &operand.expr.kind {
        ExprKind::Deferred(Deferred::Node(_)) => Some(Kinds::STRUCT),
        ExprKind::Struct(literal) => {
            let is_data = |field: &crate::ir::Field| field.name.is_regular() && field.presence != Presence::Optional;
            literal.fields.iter().any(is_data).then_some(Kinds::STRUCT)
        }
        ExprKind::List(_) => Some(Kinds::LIST),
        _ => None,
    })
}
