//! Struct literals. All names of a literal are declared first, since a reference may precede its target.

use std::sync::Arc;

use cue_syntax::ast::{self, AstNode, LabelKind};
use cue_syntax::{SyntaxKind, SyntaxToken, TextRange, literal};
use unicode_normalization::UnicodeNormalization;

use super::lowerer::Lowerer;
use super::scopes::Target;
use super::{InjectionUse, bindings};
use crate::diagnostics::Code;
use crate::ir::{Decl, DeclKind, DynamicField, Expr, ExprKind, Field, Injection, Name, Pattern, Presence};
use crate::ir::{Site, StructLit, mix};
use crate::load::hash_bytes;
use crate::source::{Feature, aliases};

/// Steps from a literal's site to those of its members, each kind counted apart.
#[derive(Clone, Copy)]
enum Step {
    Let = 1,
    Dynamic,
    Pattern,
    Embedding,
    Comprehension,
    Ellipsis,
    Injection,
}

/// Steps from a label's site.
const VALUE: u64 = 0;
const LABEL: u64 = 1;
const WITH_INJECTIONS: u64 = 2;
const FIRST_INJECTION: u64 = 3;

const MOST_LABELS_OF_A_SITE: usize = 3;

pub(super) enum Member {
    Field(Parts, Name),
    Dynamic(Parts, ast::Expr),
    Pattern(Parts, ast::Expr),
    Let(ast::LetClause),
    Embedding(ast::Embedding),
    /// An `@embed` that stands alone.
    Injection(ast::Attribute),
    Comprehension(ast::Comprehension),
    Ellipsis(ast::Ellipsis),
    Lost(cue_syntax::SyntaxNode),
}

/// A field's children, found in one walk.
#[derive(Default)]
pub(super) struct Parts {
    prefix: Option<ast::PrefixAlias>,
    label: Option<ast::Label>,
    postfix: Option<ast::PostfixAlias>,
    marker: Option<SyntaxKind>,
    value: Option<ast::FieldValue>,
    attributes: Vec<ast::Attribute>,
}

impl Parts {
    fn of(field: &ast::Field) -> Parts {
        let mut parts = Parts::default();
        for node in field.syntax().children() {
            match node.kind() {
                SyntaxKind::PrefixAlias => parts.prefix = AstNode::cast(node),
                SyntaxKind::Label => parts.label = AstNode::cast(node),
                SyntaxKind::PostfixAlias => parts.postfix = AstNode::cast(node),
                SyntaxKind::Attribute => parts.attributes.extend(ast::Attribute::cast(node)),
                _ => parts.value = AstNode::cast(node),
            }
        }
        parts.marker = field.marker().map(|marker| marker.kind());
        parts
    }

    fn label_range(&self) -> TextRange {
        self.label.as_ref().map(AstNode::range).unwrap_or_default()
    }

    fn field(&self) -> Option<cue_syntax::SyntaxNode> {
        self.label.as_ref()?.syntax().parent()
    }

    fn has_alias(&self) -> bool {
        self.prefix.is_some() || self.postfix.is_some()
    }

    fn presence(&self) -> Presence {
        match self.marker {
            Some(SyntaxKind::Question) => Presence::Optional,
            Some(_) => Presence::Required,
            None => Presence::Regular,
        }
    }
}

/// By these, task runners find their tasks.
const HOST_ATTRIBUTES: [&str; 5] = ["task", "step", "flow", "dagger", "gen"];

fn mark_for_host(value: &mut Expr) {
    match &mut value.kind {
        ExprKind::Struct(literal) => Arc::make_mut(literal).is_for_host = true,
        ExprKind::Unify(operands) => Arc::make_mut(operands).iter_mut().for_each(mark_for_host),
        _ => {}
    }
}

/// The name that a quoted label or selector spells.
pub(super) fn quoted_name(token: &SyntaxToken) -> Option<Name> {
    Some(match literal::plain_content(token.text()).filter(|text| text.is_ascii()) {
        Some(text) => Name::regular(text),
        None => Name::regular(literal::unquote(token.text())?.nfc().collect::<String>()),
    })
}

impl Lowerer<'_> {
    pub(super) fn struct_literal(
        &mut self,
        decls: impl Iterator<Item = ast::Decl>,
        is_braced: bool,
        site: Site,
    ) -> StructLit {
        self.scopes.open(true);
        let members = self.declare(decls, is_braced);
        let literal = self.members(members, site);
        self.close_scope();
        literal
    }

    /// `cue` refuses a reserved name only as the first label of a line, so not where `is_braced` is false.
    pub(super) fn declare(&mut self, decls: impl Iterator<Item = ast::Decl>, is_braced: bool) -> Vec<Member> {
        let mut members = Vec::new();
        let (mut lets, mut others) = (0, 0);
        for decl in decls {
            let member = match decl {
                ast::Decl::Field(field) => self
                    .declare_field(&field, others, is_braced)
                    .unwrap_or_else(|| Member::Lost(field.syntax().clone())),
                ast::Decl::Let(clause) => {
                    self.refuse_blank(clause.name());
                    self.bind_all(bindings::declared_by(clause.syntax()), &Target::Let(lets), &Target::Let(lets));
                    lets += 1;
                    Member::Let(clause)
                }
                ast::Decl::Embedding(embedding) => Member::Embedding(embedding),
                ast::Decl::Comprehension(node) if node.body().is_some() => Member::Comprehension(node),
                ast::Decl::Ellipsis(ellipsis) => Member::Ellipsis(ellipsis),
                ast::Decl::Attribute(node) if self.dialect.embeds && node.name_and_body().0 == "embed" => {
                    Member::Injection(node)
                }
                ast::Decl::Attribute(_) => continue,
                ast::Decl::Comprehension(_) | ast::Decl::Error(_) => Member::Lost(decl.syntax().clone()),
            };
            others += u32::from(!matches!(
                member,
                Member::Field(..) | Member::Let(_) | Member::Ellipsis(_) | Member::Lost(_)
            ));
            members.push(member);
        }
        for member in &members {
            if let Member::Lost(node) = member {
                self.salvage(node);
            }
        }
        members
    }

    fn declare_field(&mut self, field: &ast::Field, index: u32, is_braced: bool) -> Option<Member> {
        let parts = Parts::of(field);
        let name = match parts.label.as_ref()?.kind()? {
            LabelKind::Ident(token) if token.text() == "_" => {
                self.report(
                    token.text_range(),
                    Code::Syntax,
                    "`_` cannot be a label; write `\"_\"`, or `[_]` for any field",
                );
                return None;
            }
            LabelKind::Ident(token) => {
                if is_braced && parts.prefix.is_none() {
                    self.check_not_reserved(&token);
                }
                self.identifier(token.text())
            }
            LabelKind::String(token) => quoted_name(&token)?,
            LabelKind::Interpolation(label) => {
                return Some(self.declare_dynamic(parts, ast::Expr::Interpolation(label), index));
            }
            LabelKind::Dynamic(label) => return Some(self.declare_dynamic(parts, ast::Expr::Paren(label), index)),
            LabelKind::Pattern(list) => {
                // The parser lets this pass, so that the formatter takes what `cue` v0.17 took.
                if let Some(marker) = field.marker() {
                    let message = format!("a pattern cannot be marked with `{}`", marker.text());
                    self.report(marker.text_range(), Code::Syntax, message);
                }
                if let [ast::Element::Expr(filter)] = list.elements().collect::<Vec<_>>().as_slice() {
                    return Some(Member::Pattern(parts, filter.clone()));
                }
                self.report(list.range(), Code::Syntax, "a pattern holds exactly one expression between its brackets");
                return None;
            }
        };
        for binding in parts.label.iter().flat_map(|label| bindings::of_label(label.syntax())) {
            self.bind(name.clone(), Target::Field, binding.token.text_range(), None);
        }
        if parts.has_alias() {
            self.check_aliases(&parts);
            let (value, key) = (Target::FieldAlias(name.clone()), Target::LabelAlias(name.clone()));
            self.bind_all(bindings::aliases(field.syntax()), &value, &key);
        }
        Some(Member::Field(parts, name))
    }

    fn declare_dynamic(&mut self, parts: Parts, label: ast::Expr, index: u32) -> Member {
        self.check_aliases(&parts);
        let aliases = parts.field().into_iter().flat_map(|field| bindings::aliases(&field));
        self.bind_all(aliases, &Target::DynamicField(index), &Target::DynamicLabel(index));
        Member::Dynamic(parts, label)
    }

    fn refuse_blank(&mut self, name: Option<SyntaxToken>) {
        if let Some(blank) = name.filter(|name| name.text() == "_") {
            self.report(blank.text_range(), Code::Syntax, "`_` cannot be the name of an alias or `let`");
        }
    }

    fn check_aliases(&mut self, parts: &Parts) {
        if let Some(prefix) = &parts.prefix {
            self.refuse_blank(prefix.name());
            self.check_prefix_alias(prefix, false);
        }
        let Some(postfix) = &parts.postfix else { return };
        self.require(Feature::AliasV2, postfix.range(), "a `~` alias");
        if postfix.label_name().is_none_or(|name| name.text() == "_") {
            self.refuse_blank(postfix.field_name());
        }
    }

    fn check_prefix_alias(&mut self, alias: &ast::PrefixAlias, is_of_value: bool) {
        if self.dialect.has(Feature::AliasV2) {
            let since = match Feature::AliasV2.stable_since().filter(|&since| since <= self.dialect.version) {
                Some(since) => format!("since language version {since}"),
                None => "under `@experiment(aliasv2)`".to_owned(),
            };
            let advice = if is_of_value {
                "a value names itself with `let X = self`"
            } else {
                "an alias follows its label, as in `label~(X)` or `[string]~(K,_)`"
            };
            self.report(alias.range(), Code::Syntax, format!("{since}, {advice}"));
            if let Some(changes) = aliases::to_postfix(alias, self.text) {
                self.offer_all(
                    if is_of_value { "Name the value with `self`" } else { "Write the alias after the label" },
                    changes,
                );
            }
        }
    }

    pub(super) fn members(&mut self, members: Vec<Member>, parent: Site) -> StructLit {
        let (mut fields, mut decls, mut lets) = (Vec::new(), Vec::new(), Vec::new());
        let (mut ellipsis, mut is_broken) = (None, false);
        for member in members {
            let kind = match member {
                Member::Field(parts, name) => {
                    let site = self.field_site(parent, &name, &parts);
                    self.recorder.record(site, || parts.label_range());
                    let barrier = parts.marker.map(|_| "an optional or required field");
                    let value = self.field_value(&parts, site, barrier);
                    fields.push(Field { site, name, presence: parts.presence(), value });
                    continue;
                }
                Member::Let(clause) => {
                    let site = self.member_site(parent, Step::Let as u64);
                    self.scopes.update(|scope| scope.current_let = Some(lets.len() as u32));
                    lets.push(self.in_value(|lowerer| lowerer.expr(clause.value(), site)));
                    self.scopes.update(|scope| scope.current_let = None);
                    continue;
                }
                Member::Ellipsis(node) => {
                    let site = self.member_site(parent, Step::Ellipsis as u64);
                    ellipsis.get_or_insert(self.recorder.record(site, || node.range()));
                    continue;
                }
                Member::Lost(_) => {
                    is_broken = true;
                    continue;
                }
                Member::Dynamic(parts, label) => self.dynamic_field(&parts, label, parent, decls.len() as u32),
                Member::Pattern(parts, filter) => self.pattern(&parts, filter, parent),
                Member::Embedding(node) => {
                    let site = self.member_site(parent, Step::Embedding as u64);
                    DeclKind::Embedding(self.expr(node.expr(), site))
                }
                Member::Injection(node) => {
                    let site = self.member_site(parent, Step::Injection as u64);
                    DeclKind::Embedding(self.injection(&node, site).unwrap_or(Expr { site, kind: ExprKind::Broken }))
                }
                Member::Comprehension(node) => {
                    let site = self.member_site(parent, Step::Comprehension as u64);
                    DeclKind::Comprehension(self.comprehension(&node, site))
                }
            };
            decls.push(Decl { after_fields: fields.len() as u32, kind });
        }
        let mut literal = StructLit::new(fields, decls, lets);
        (literal.ellipsis, literal.explicit_open, literal.is_broken) =
            (ellipsis, self.dialect.has(Feature::ExplicitOpen), is_broken);
        literal
    }

    /// A label that repeats goes by those that follow it, as in `apps: web: ...`, so a new line moves no others.
    fn field_site(&mut self, parent: Site, name: &Name, parts: &Parts) -> Site {
        let is_repeated = self.occurrences.contains_key(&mix(parent.key, name.key()));
        let inner = |value: Option<ast::FieldValue>| match value {
            Some(ast::FieldValue::Field(field)) if is_repeated => Some(Parts::of(&field)),
            _ => None,
        };
        let further = std::iter::successors(inner(parts.value.clone()), |parts| inner(parts.value.clone()));
        let labels = further.take(MOST_LABELS_OF_A_SITE).filter_map(|parts| parts.label?.syntax().first_token());
        self.member_site(parent, labels.map(|label| hash_bytes(label.text().as_bytes())).fold(name.key(), mix))
    }

    fn member_site(&mut self, parent: Site, step: u64) -> Site {
        let occurrence = self.occurrences.entry(mix(parent.key, step)).and_modify(|count| *count += 1).or_insert(0);
        parent.child(mix(step, *occurrence))
    }

    fn dynamic_field(&mut self, parts: &Parts, label: ast::Expr, parent: Site, index: u32) -> DeclKind {
        let site = self.member_site(parent, Step::Dynamic as u64);
        self.recorder.record(site, || parts.label_range());
        self.scopes.update(|scope| scope.current_label = parts.has_alias().then_some(index));
        let label = self.expr(Some(label), site.child(LABEL));
        self.scopes.update(|scope| scope.current_label = None);
        let value = self.field_value(parts, site, Some("a dynamic field"));
        DeclKind::Dynamic(Box::new(DynamicField { site, label, presence: parts.presence(), value }))
    }

    fn pattern(&mut self, parts: &Parts, filter: ast::Expr, parent: Site) -> DeclKind {
        let site = self.member_site(parent, Step::Pattern as u64);
        self.recorder.record(site, || parts.label_range());
        let (key, filter) = match filter {
            ast::Expr::Alias(aliased) => {
                (aliased.syntax().first_child().and_then(ast::PrefixAlias::cast), aliased.value())
            }
            plain => (None, Some(plain)),
        };
        let outer = self.pattern_floor.replace(self.scopes.depth_of_same_struct()..=self.scopes.depth());
        let filter = self.expr(filter, site.child(LABEL));
        self.pattern_floor = outer;
        let binds = key.is_some() || parts.has_alias();
        if binds {
            self.scopes.open(false);
            self.check_aliases(parts);
            key.iter().for_each(|key| self.check_prefix_alias(key, false));
            let aliases = parts.field().and_then(|field| bindings::of_pattern(&field));
            self.bind_all(aliases.into_iter().flatten(), &Target::ValueAlias, &Target::KeyAlias);
        }
        let value = self.field_value(parts, site, Some("a pattern"));
        if binds {
            self.close_scope();
        }
        DeclKind::Pattern(Box::new(Pattern { site, filter, binds, value }))
    }

    fn field_value(&mut self, parts: &Parts, label: Site, barrier: Option<&'static str>) -> Expr {
        self.behind_tag_barrier(barrier, |lowerer| {
            let mut value = lowerer.in_value(|lowerer| lowerer.written_value(parts, label.child(VALUE)));
            if parts.attributes.iter().any(|it| HOST_ATTRIBUTES.contains(&it.name_and_body().0.as_str())) {
                mark_for_host(&mut value);
            }
            let attributes = parts.attributes.iter().zip(FIRST_INJECTION..);
            let mut all: Vec<Expr> =
                attributes.filter_map(|(node, step)| lowerer.injection(node, label.child(step))).collect();
            if all.is_empty() {
                return value;
            }
            all.insert(0, value);
            let range = || parts.value.as_ref().map_or(parts.label_range(), AstNode::range);
            Expr {
                site: lowerer.recorder.record(label.child(WITH_INJECTIONS), range),
                kind: ExprKind::Unify(all.into()),
            }
        })
    }

    fn written_value(&mut self, parts: &Parts, site: Site) -> Expr {
        let (range, kind) = match &parts.value {
            Some(ast::FieldValue::Field(inner)) => {
                let decls = std::iter::once(ast::Decl::Field(inner.clone()));
                (
                    inner.range(),
                    ExprKind::Struct(Arc::new(super::expressions::grow(|| self.struct_literal(decls, false, site)))),
                )
            }
            Some(ast::FieldValue::Expr(ast::Expr::Alias(aliased))) => {
                self.scopes.open(false);
                self.refuse_blank(aliased.name());
                if let Some(prefix) = aliased.syntax().first_child().and_then(ast::PrefixAlias::cast) {
                    self.check_prefix_alias(&prefix, true);
                }
                self.bind_all(bindings::aliases(aliased.syntax()), &Target::ValueAlias, &Target::KeyAlias);
                let value = self.in_value(|lowerer| lowerer.expr(aliased.value(), site.child(VALUE)));
                self.close_scope();
                (aliased.range(), ExprKind::Aliased(Arc::new(value)))
            }
            Some(ast::FieldValue::Expr(plain)) => return self.expr(Some(plain.clone()), site),
            None => (TextRange::empty(parts.label_range().end()), ExprKind::Broken),
        };
        Expr { site: self.recorder.record(site, || range), kind }
    }

    fn injection(&mut self, attribute: &ast::Attribute, site: Site) -> Option<Expr> {
        let token = attribute.syntax().first_token()?;
        let (injection, barrier) = match cue_syntax::attribute::split(token.text()) {
            ("tag", body) => (Injection::Tag(body.to_owned()), self.tag_barrier),
            ("embed", body) if self.dialect.embeds => (Injection::Embed(body.to_owned()), None),
            _ => return None,
        };
        self.injections.push(InjectionUse { injection: injection.clone(), site, range: attribute.range(), barrier });
        self.recorder.record(site, || attribute.range());
        barrier.is_none().then(|| Expr { site, kind: ExprKind::Injected(Arc::new(injection)) })
    }
}
