//! Checks a data file as `cue vet` does: each document apart, and each must come out concrete.

use cue_library::Kinds;
use cue_library::document::Format;

use super::finding::Report;
use super::marks::Scene;
use super::records::{self, Plan};
use super::walk::MOST_FINDINGS;
use super::walk::Walker;
use super::{Budget, assemble, codes};
use crate::db::{Db, File};
use crate::diagnostics::{Diagnostic, Related};
use crate::eval::Value;
use crate::eval::{Access, Arena, FaultKind, Reader};
use crate::ir::{Expr, ExprKind};
use crate::load::{self, Instance};
use crate::lower::{self, data};
use crate::source;

/// They share the work on the schema, and one budget.
const DOCUMENTS_PER_ARENA: usize = 64;

/// What is wrong with a data file under an expression of `schema`, or else under the whole package.
pub fn document_diagnostics(
    db: &dyn Db,
    schema: Instance,
    expression: Option<&str>,
    file: File,
    budget: Budget,
) -> Vec<Diagnostic> {
    let unread = lower::static_diagnostics(db, load::instance_of_files(db, vec![file], &[]), file).to_vec();
    let reports = Vec::from_iter(check_documents(db, schema, expression.map(str::to_owned), file, budget));
    let mut found = assemble::assemble(db, schema, &reports, unread);
    for stray in found.iter_mut().filter(|diagnostic| diagnostic.file != file) {
        stray.related.insert(0, Related { file: stray.file, range: stray.range, message: "it fails here".into() });
        (stray.file, stray.range) = (file, Default::default());
    }
    found
}

/// Why an expression cannot serve as a schema.
pub fn schema_problem(db: &dyn Db, instance: Instance, expression: &str) -> Option<String> {
    let expr = match lower::lower_expression(db, instance, expression) {
        Ok(expr) => expr,
        Err(problem) => return Some(problem),
    };
    let arena = Arena::default();
    let eval = Reader::new(db, &arena, Access::Outline, Budget::default());
    let value = eval.in_package(instance, &expr);
    eval.evaluate(value);
    let fault = value.error().or(value.incomplete()).filter(|fault| fault.origin.expr.site.file == expr.site.file)?;
    match (fault.kind, &fault.origin.expr.kind) {
        (FaultKind::Undefined { base, label, .. }, _) => {
            let finding = codes::undefined_field::error(Scene::new(db, &eval, instance), value, fault, base, label);
            Some(finding.lead.map_or(String::new(), |_| super::marks::subject(base) + " ") + &finding.message)
        }
        (FaultKind::Unknown, ExprKind::Field { name, .. }) if eval.child(eval.root(instance), name).is_none() => {
            Some(format!("`{name}` is not declared"))
        }
        _ => None,
    }
}

#[salsa::tracked(returns(deref))]
fn check_documents(
    db: &dyn Db,
    schema: Instance,
    expression: Option<String>,
    file: File,
    budget: Budget,
) -> Vec<Report> {
    let Ok(expression) = expression.map(|text| lower::lower_expression(db, schema, &text)).transpose() else {
        return Vec::new();
    };
    let Some(format) = source::data_format(file.path(db)).filter(|_| !crate::source::is_unreadable(db, file)) else {
        return Vec::new();
    };
    let nothing = [Expr { site: lower::root_site(db, file), kind: ExprKind::Type(Kinds::ANY) }];
    let documents = match data::documents(db, file, format).as_deref() {
        Ok([]) if format == Format::Yaml => &nothing,
        other => other.unwrap_or_default(),
    };
    let instance = load::instance_of_files(db, vec![file], &[]);
    let under = Under { db, instance, schema, expression: expression.as_ref(), budget };
    let mut reports = Vec::new();
    for documents in documents.chunks(DOCUMENTS_PER_ARENA) {
        let arena = Arena::default();
        let eval = under.reader(&arena);
        for data in documents {
            match under.whole(&eval, data, &[]) {
                Report { plan: Some(plan), .. } => reports.extend(under.in_slices(data, plan)),
                report => reports.push(report),
            }
        }
    }
    reports
}

/// A schema, and how documents are checked against it.
struct Under<'a> {
    db: &'a dyn Db,
    /// That of the data file.
    instance: Instance,
    schema: Instance,
    expression: Option<&'a Expr>,
    budget: Budget,
}

impl<'a> Under<'a> {
    fn reader(&self, arena: &'a Arena) -> Reader<'a> {
        Reader::new(self.db, arena, Access::Outline, self.budget)
    }

    fn start<'e>(&self, eval: &'e Reader<'a>, data: &'a Expr) -> (Walker<'a, 'e>, Value<'a>) {
        let schema = Vec::from_iter(eval.schema(self.schema, self.expression));
        (Walker::new(self.db, eval, self.instance, true), eval.document(self.instance, &schema, data))
    }

    fn whole(&self, eval: &Reader<'a>, data: &'a Expr, plans: &'a [Plan]) -> Report {
        let (walker, document) = self.start(eval, data);
        walker.dealing(document, plans).value(document)
    }

    fn in_slices(&self, data: &Expr, first: Plan) -> Vec<Report> {
        let mut rest = records::under_plans(|later| {
            let (plans, arena) = ([std::slice::from_ref(&first), later].concat(), Arena::default());
            self.whole(&self.reader(&arena), data, &plans)
        });
        let (slices, mut found) = (std::mem::take(&mut rest.slices), rest.findings.len());
        let mut reports = vec![rest];
        for slice in &slices {
            let arena = Arena::default();
            let eval = self.reader(&arena);
            let (mut walker, document) = self.start(&eval, data);
            walker.earlier_findings = found;
            let report = walker.slice(document, slice);
            // The last slice that is checked says why the others are not.
            let is_last = report.ran_out || found > MOST_FINDINGS;
            found += report.findings.len();
            reports.push(report);
            if is_last {
                break;
            }
        }
        reports
    }
}
