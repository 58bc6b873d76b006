//! Merges the findings of all units, and gives them ranges.

use cue_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use super::codes::self_reference;
use super::finding::{Aim, Finding, Quotation, Report};
use super::fixes;
use super::marks::opening;
use crate::db::{Db, File};
use crate::diagnostics::{Code, Diagnostic, Related, Severity};
use crate::eval::shorten;
use crate::ir::Site;
use crate::layout::slice;
use crate::load::{self, Instance};
use crate::lower;

/// `found` holds the diagnostics that needed no evaluation.
pub(super) fn assemble(
    db: &dyn Db,
    instance: Instance,
    reports: &[&Report],
    mut found: Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let mut findings: Vec<&Finding> = reports.iter().flat_map(|report| &report.findings).collect();
    super::intent::drop_deliberate(reports, &mut findings);
    if findings.iter().any(|finding| !finding.unless_extended.is_empty()) {
        let extended: FxHashSet<u64> = reports.iter().flat_map(|report| &report.extended).copied().collect();
        findings.retain(|finding| !finding.unless_extended.iter().any(|key| extended.contains(key)));
    }
    // The folders below complete such a field, and are judged for it.
    findings.retain(|finding| finding.awaited.is_none_or(|name| !super::labels::is_spelt_below(db, instance, name)));
    let mut best: FxHashMap<u64, Aim> = FxHashMap::default();
    for finding in &findings {
        best.entry(finding.mistake).and_modify(|aim| *aim = finding.mark.aim.min(*aim)).or_insert(finding.mark.aim);
    }
    findings.retain(|finding| best.get(&finding.mistake) == Some(&finding.mark.aim));
    // Of the fields that show one mistake, that with the shortest path speaks for all.
    findings.sort_by_key(|finding| (finding.is_echo, finding.path.as_ref().map(String::len), &finding.path));
    // Where it also fails a disjunction, the plain account is enough.
    let is_plain = |finding: &&&Finding| finding.code != Code::EmptyDisjunction;
    let plain: FxHashSet<_> =
        findings.iter().filter(is_plain).filter(|it| it.severity == Severity::Error).map(|it| it.mark.site).collect();
    findings.retain(|finding| is_plain(&finding) || !plain.contains(&finding.mark.site));
    // What only points at text that is marked itself says nothing new.
    let exact: FxHashSet<Site> = findings
        .iter()
        .filter(|it| it.mark.aim == Aim::Exact && it.severity == Severity::Error)
        .map(|it| it.mark.site)
        .collect();
    findings.retain(|it| it.mark.aim == Aim::Exact || !it.related.iter().any(|related| exact.contains(&related.0)));
    let mut seen = FxHashSet::default();
    findings.retain(|finding| {
        let is_absence =
            matches!(finding.code, Code::MissingField | Code::Incomplete) || finding.mark.aim == Aim::Nearby;
        seen.insert((finding.mark.site, finding.code, is_absence.then_some(finding.mistake)))
    });
    found.extend(findings.into_iter().filter_map(|finding| place(db, instance, finding)));
    sort(db, &mut found);
    found
}

/// Adds what was found in dormant code, unless that text is marked already. It fails however it comes to run, so the
/// errors of those who run it today become one, there.
pub(super) fn add_dormant(db: &dyn Db, instance: Instance, findings: &[&Finding], found: &mut Vec<Diagnostic>) {
    let mut marked: FxHashSet<_> = found.iter().map(|it| (it.file, it.range)).collect();
    let placed = findings.iter().filter_map(|finding| place(db, instance, finding));
    for warning in placed.filter(|it| marked.insert((it.file, it.range))) {
        let is_caused = |error: &mut Diagnostic| {
            let is_here = |related: &Related| (related.file, related.range) == (warning.file, warning.range);
            warning.code == Code::Dormant && error.severity == Severity::Error && error.related.iter().any(is_here)
        };
        let caused: Vec<Diagnostic> = found.extract_if(.., is_caused).collect();
        found.push(match caused.into_iter().next() {
            Some(first) => moved_to(first, warning),
            None => warning,
        });
    }
    sort(db, found);
}

fn moved_to(mut error: Diagnostic, cause: Diagnostic) -> Diagnostic {
    error.related.retain(|related| (related.file, related.range) != (cause.file, cause.range));
    error.related.push(Related { file: error.file, range: error.range, message: "it is used here".to_owned() });
    Diagnostic { file: cause.file, range: cause.range, fixes: cause.fixes, ..error }
}

fn sort(db: &dyn Db, found: &mut [Diagnostic]) {
    found.sort_by(|left, right| {
        let key = |diagnostic: &Diagnostic| (diagnostic.file.path(db), diagnostic.range.start(), diagnostic.code);
        key(left).cmp(&key(right)).then_with(|| left.message.cmp(&right.message))
    });
}

/// The warnings that one file's IR shows by itself.
pub(super) fn lints(db: &dyn Db, instance: Instance, file: File) -> impl Iterator<Item = Diagnostic> {
    self_reference::findings(db, instance, file).iter().filter_map(move |finding| place(db, instance, finding))
}

/// Where a site of the instance, or of something that it imports or embeds, stands.
pub(crate) fn locate(db: &dyn Db, instance: Instance, site: Site) -> Option<(File, TextRange)> {
    let file = db.file_by_id(site.file)?;
    let candidates = std::iter::once(&instance).chain(load::transitive_imports(db, instance));
    let candidates = candidates.chain(std::iter::once_with(|| lower::embedded_schemas(db, instance)).flatten());
    let mut owners = candidates.copied().filter(|&owner| load::instance_files(db, owner).contains(&file));
    let range = match owners.next() {
        Some(first) => {
            std::iter::once(first).chain(owners).find_map(|owner| lower::source_map(db, owner, file).range(site))
        }
        None => lower::source_map(db, instance, file).range(site),
    };
    Some((file, range?))
}

fn place(db: &dyn Db, instance: Instance, finding: &Finding) -> Option<Diagnostic> {
    // An expression from the command line has no text, but its errors must not be lost.
    let unplaced = || Some((*load::instance_files(db, instance).first()?, TextRange::default()));
    let (file, mut range) = locate(db, instance, finding.mark.site).or_else(unplaced)?;
    if finding.mark.is_opening {
        range = opening(db, file, range);
    }
    let related = |(site, message): &(Site, String)| {
        locate(db, instance, *site).map(|(file, range)| Related { file, range, message: message.clone() })
    };
    let quote = |Quotation { before, site, after }: &Quotation| {
        let (file, range) = locate(db, instance, *site)?;
        let words: Vec<&str> = slice(file.text(db), range).split_whitespace().take(40).collect();
        Some(format!("{before}`{}`{after}", shorten(&words.join(" "), 80)))
    };
    Some(Diagnostic {
        file,
        range,
        code: finding.code,
        severity: finding.severity,
        path: finding.path.clone(),
        message: finding.lead.as_ref().and_then(quote).unwrap_or_default() + &finding.message,
        related: finding.related.iter().filter_map(related).collect(),
        fixes: fixes::realize(db, instance, &finding.remedies),
    })
}
