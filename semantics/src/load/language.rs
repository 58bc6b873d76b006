//! Which language version a file is written in.
//!
//! A module says so for all its files. Outside one, `@version` does, or else the options. With neither, `cue` takes the
//! newest version and so refuses much that it used to accept. We take the newest only if the instance shows it.

use cue_syntax::{SyntaxKind, attribute};

use super::{Instance, instance_files, module_of};
use crate::db::{Db, File, is_built_in, is_settings_source};

use crate::source::{self, Dialect, Feature, Version, aliases};

/// What decides a file's language version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Authority {
    Module,
    Attribute,
    Options,
    /// Nothing does, so the syntax of the instance has to tell.
    Syntax,
}

/// What a file may say, with its experiments.
pub fn dialect(db: &dyn Db, instance: Instance, file: File) -> Dialect {
    Dialect::of_version(language_version(db, instance, file).0).with_attributes(&source::header(db, file).attributes)
}

#[salsa::tracked(returns(copy))]
pub fn language_version(db: &dyn Db, instance: Instance, file: File) -> (Version, Authority) {
    let path = file.path(db);
    if let super::Source::Schema(..) = instance.source(db) {
        return (Version::CURRENT, Authority::Options);
    }
    if is_built_in(path) {
        return (Version::CLASSIC, Authority::Options);
    }
    // Settings are read before anything else, and must outlast an upgrade of their module.
    if is_settings_source(path) {
        return (apparent_version(db, instance), Authority::Options);
    }
    let module = module_of(db, path.parent().unwrap_or(path));
    let is_bound = module.is_some_and(|module| module.has_file && !path.starts_with(module.root.join("cue.mod/pkg")));
    let own = own_version(db, file).filter(|_| !is_bound).map(|version| (version, Authority::Attribute));
    own.or_else(|| Some((module?.language?.min(Version::CURRENT), Authority::Module)))
        .or_else(|| Some((Version::parse(&db.fallback_version(file)?)?, Authority::Options)))
        .unwrap_or_else(|| match is_bound {
            true => (apparent_version(db, instance), Authority::Module),
            false => (apparent_version(db, instance), Authority::Syntax),
        })
}

/// The version that the body of a `@version` attribute names.
pub(crate) fn version_named(body: &str) -> Result<Version, String> {
    match attribute::arguments(body).as_slice() {
        [only] if only.key.is_none() => Version::of_language(&only.value()),
        _ => Err(format!("`@version` takes one language version, as in `@version({})`", Version::CURRENT)),
    }
}

fn own_version(db: &dyn Db, file: File) -> Option<Version> {
    let mut attributes = source::header(db, file).attributes.iter().map(|text| attribute::split(text));
    version_named(attributes.find(|attribute| attribute.0 == "version")?.1).ok()
}

#[salsa::tracked(returns(copy))]
fn apparent_version(db: &dyn Db, instance: Instance) -> Version {
    let signs = || instance_files(db, instance).iter().map(|&file| signs(db, file));
    let uses_self = signs().any(|file| file.names_self) && !signs().any(|file| file.declares_self);
    let is_new = instance.assumes_newest(db) || uses_self || signs().any(|file| file.needs_newest);
    if is_new { Version::CURRENT } else { Version::CLASSIC }
}

/// What a file's syntax says of its version.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Signs {
    needs_newest: bool,
    names_self: bool,
    declares_self: bool,
}

#[salsa::tracked(returns(copy))]
fn signs(db: &dyn Db, file: File) -> Signs {
    if source::data_format(file.path(db)).is_some() || own_version(db, file).is_some() {
        return Signs::default();
    }
    let classic = Dialect::of_version(Version::CLASSIC).with_attributes(&source::header(db, file).attributes);
    let mut signs = Signs {
        needs_newest: Feature::experiments().any(|(feature, _, since)| classic.has(feature) && since > classic.version),
        ..Signs::default()
    };
    let text = file.text(db);
    if !(text.contains("...") || text.contains('~') || text.contains("self")) || crate::source::is_unreadable(db, file)
    {
        return signs;
    }
    let root = source::parsed(db, file).syntax();
    for node in root.descendants() {
        match node.kind() {
            SyntaxKind::PostfixAlias => signs.needs_newest |= !classic.has(Feature::AliasV2),
            SyntaxKind::PostfixExpr if node.last_token().is_some_and(|last| last.kind() == SyntaxKind::DotDotDot) => {
                signs.needs_newest |= !classic.has(Feature::ExplicitOpen);
            }
            SyntaxKind::NameRef if !classic.has(Feature::AliasV2) => {
                signs.names_self |= node.text() == "self";
                signs.needs_newest |= node.text() == "__self";
            }
            _ => {}
        }
    }
    Signs { declares_self: text.contains("self") && aliases::declares_self(&root), ..signs }
}

#[cfg(test)]
mod tests {
    use crate::testing::{MODULE, check, fix};

    #[test]
    fn a_module_gives_the_language_of_its_files() {
        let new = "-- cue.mod/module.cue --\nmodule: \"m.test\"\nlanguage: version: \"v0.18.0\"\n-- a.cue --\n";
        check(&format!(
            "{new}#A: a: 1\nb: {{#A..., b: 1}}\nc: [string]~(K,_): K\nd: {{#A, b: 1}} //! not-allowed b `#A...`"
        ));
        check(&format!("{new}X=a: 1 //! syntax X= v0.18.0\nb: X"));
        check(&format!("{new}@version(v0.17.0) //! syntax @version(v0.17.0) module.cue\na: 1"));
        check(&format!("{MODULE}-- a.cue --\n#A: {{}}\nb: #A... //! syntax ... v0.18.0 explicitopen"));
        check(&format!("{}#A: {{}}\nb: #A...", new.replace("\"v0.18.0\"", "\"v0.19.0\" //! syntax \"v0.19.0\" newer")));
    }

    #[test]
    fn a_prefix_alias_is_mended_by_its_postfix_form() {
        let mend = |old: &str, new: &str| fix(&format!("@version(v0.18.0)\n{old}"), "", new);
        mend("X=a?: 1\nb: X", "a~(X)?: 1\nb: X");
        mend("a: [K=string]: K", "a: [string]~(K,_): K");
        mend("a: V=[K=string]: {k: K, v: V.k}", "a: [string]~(K,V): {k: K, v: V.k}");
        mend("a: V={b: 1, c: V.b}", "a: {let V = self, b: 1, c: V.b}");
        mend("self: 1\na: V={\n\tb: 1\n\tc: V.b\n}", "a: {\n\tlet V = __self\n\tb: 1\n\tc: V.b\n}");
    }

    #[test]
    fn outside_a_module_the_file_or_its_syntax_gives_the_language() {
        let strict = "#A: {}\nb: {#A, b: 1} //! not-allowed b";
        check(&format!("@version(v0.18.0)\n{strict}"));
        check(&format!("{strict}\nc: #A..."));
        check(&format!("{strict}\nc: {{n: 1, m: self.n}}"));
        check(&format!("-- .cue-analyzer.cue --\nlanguageVersion: \"v0.18.0\"\n-- a.cue --\n{strict}"));
        check("@version(v0.17.0)\n#A: {}\nb: {#A, b: 1}");
        check("self: 1\n#A: {}\nb: {#A}\nc: self");
        check("@version(v0.17) //! syntax @version(v0.17) full\na: 1");
        check("@if(!x)\n@version(v0.17.0) //! syntax @version(v0.17.0) first\na: 1");
    }

    #[test]
    fn an_old_file_outside_a_module_passes_with_one_notice() {
        check("X=a: 1 //! syntax X= v0.18.0 refuses\nY=b: X\nc: Y");
        check("#A: {}\nb: {#A, b: 1} //! syntax b refuses\nc: {#A, c: 1}");
        fix("X=a: 1\nb: X", "Add `@version", "@version(v0.17.0)\n\nX=a: 1\nb: X");
    }
}
