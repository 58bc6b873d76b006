//! Function literals and calls.

use std::sync::Arc;

use cue_syntax::SyntaxKind;
use cue_syntax::ast::{self, AstNode};

use super::lowerer::Lowerer;
use super::scopes::Target;
use crate::diagnostics::Code;
use crate::ir::{ArgumentLabel, Builtin, Call, Expr, ExprKind, Function, Name, Parameter, Presence, Site};
use crate::source::Feature;

/// Steps from a function's site, and from a parameter's or an argument's.
const RESULT: u64 = u64::MAX;
const BODY: u64 = u64::MAX - 1;
const CONSTRAINT: u64 = 0;
const DEFAULT: u64 = 1;
const LABEL: u64 = u64::MAX - 2;

/// The name by which the body knows a parameter.
fn local_name(parameter: &ast::Param) -> Option<cue_syntax::SyntaxToken> {
    Some(super::bindings::of_parameter(parameter)?.token)
}

impl Lowerer<'_> {
    pub(super) fn function(&mut self, node: &ast::FuncLit, site: Site) -> Option<ExprKind> {
        if !self.require(Feature::Functions, node.keyword()?.text_range(), "`func`") {
            self.salvage(node.syntax());
            return None;
        }
        let (outer, depth) = (self.barred_parameters.len(), self.scopes.depth());
        for name in node.params().filter_map(|parameter| local_name(&parameter)) {
            let name = self.identifier(name.text());
            self.barred_parameters.push((name, depth));
        }
        let parameters: Vec<_> = node.params().zip(0..).map(|(it, index)| self.parameter(&it, index, site)).collect();
        let result = node.result().map(|result| self.expr(Some(result), site.child(RESULT)));
        self.barred_parameters.truncate(outer);

        self.scopes.open(true);
        for (written, parameter) in node.params().zip(&parameters) {
            let is_twin = |other: &&Parameter| {
                other.local == parameter.local || other.label.is_some() && other.label == parameter.label
            };
            let is_repeated = parameters.iter().find(is_twin).is_some_and(|first| first.site != parameter.site);
            match written.name().filter(|_| is_repeated) {
                Some(name) => self.report(name.text_range(), Code::Syntax, "two parameters have this name"),
                None if let Some(name) = local_name(&written) => {
                    self.bind(parameter.local.clone(), Target::Field, name.text_range(), None)
                }
                None => {}
            }
        }
        let has_body = node.syntax().children().any(|child| child.kind() == SyntaxKind::FuncBody);
        let body = has_body.then(|| self.in_value(|lowerer| lowerer.expr(node.body(), site.child(BODY))));
        self.close_scope();
        let is_whole = node.param_list()?.syntax().last_token()?.kind() == SyntaxKind::RParen;
        let function = Function { parameters, is_open: node.ellipsis().is_some(), result, body };
        is_whole.then(|| ExprKind::Function(Arc::new(function)))
    }

    fn parameter(&mut self, node: &ast::Param, index: u64, function: Site) -> Parameter {
        let site = function.child(index);
        self.recorder.record(site, || node.name().map_or(node.range(), |name| name.text_range()));
        let label = node.name().filter(|name| name.text() != "_").map(|name| self.identifier(name.text()));
        let local = local_name(node).map(|name| self.identifier(name.text()));
        let presence = match node.marker().map(|marker| marker.kind()) {
            Some(SyntaxKind::Question) => Presence::Optional,
            Some(_) => Presence::Required,
            None => Presence::Regular,
        };
        Parameter {
            site,
            label,
            local: local.unwrap_or_else(|| Name::regular(format!("argument {}", index + 1))),
            presence,
            constraint: self.unmarked(node.constraint(), site.child(CONSTRAINT)),
            default: node.default().map(|default| self.unmarked(Some(default), site.child(DEFAULT))),
        }
    }

    fn unmarked(&mut self, node: Option<ast::Expr>, site: Site) -> Expr {
        let range = node.as_ref().map(AstNode::range).unwrap_or_default();
        let expr = self.expr(node, site);
        if matches!(&expr.kind, ExprKind::Disjunction(arms) if arms.iter().any(|arm| arm.is_default)) {
            self.report(range, Code::Syntax, "a parameter's default follows `=`, as in `n: int = 1`, and has no `*`");
        }
        expr
    }

    pub(super) fn call(&mut self, node: &ast::CallExpr, site: Site) -> ExprKind {
        let mut callee = self.expr(node.callee(), site.child(0));
        let is_plain = node.labelled_args().next().is_none() && node.ellipsis().is_none();
        let is_allowed = match (&callee.kind, node.callee(), node.arg_list()) {
            (_, _, Some(list)) if !is_plain => {
                self.require(Feature::Functions, list.range(), "a label or `...` in a call")
            }
            (ExprKind::Builtin(Builtin::Error), Some(name), _) => {
                self.require(Feature::ErrorCall, name.range(), "`error`")
            }
            _ => true,
        };
        if !is_allowed {
            callee.kind = ExprKind::Broken;
        }
        let mut args: Vec<_> = node.args().zip(1..).map(|(arg, step)| self.expr(Some(arg), site.child(step))).collect();
        let mut labels = Vec::new();
        for (arg, name) in node.labelled_args().filter_map(|arg| Some((arg.value(), arg.name()?))) {
            let own = site.child(args.len() as u64 + 1);
            let site = self.recorder.record(own.child(LABEL), || name.text_range());
            labels.push(ArgumentLabel { site, name: self.identifier(name.text()) });
            args.push(self.expr(arg, own));
        }
        let (is_partial, extends_lists) = (node.ellipsis().is_some(), self.dialect.has(Feature::OpenLists));
        ExprKind::Call(Arc::new(Call { callee, args, labels, is_partial, extends_lists }))
    }
}
