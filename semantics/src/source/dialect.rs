//! What a file may say, by its language version and its experiments. [`Feature::history`] is the one table of both.

use cue_syntax::attribute;

use super::Version;

/// A part of the language that not every version has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// Postfix aliases and `self`, in place of prefix aliases.
    AliasV2,
    /// The predeclared function `error`.
    ErrorCall,
    /// Embedding is unification, and postfix `...` opens a value.
    ExplicitOpen,
    Functions,
    OpenLists,
    /// A line end separates the elements of a list.
    OptionalCommas,
    ShortCircuit,
    /// `==` on structs and on values of different kinds, and `==` as a bound.
    StructCmp,
    Try,
}

struct History {
    /// Its name in `@experiment`, and the first version that can name it.
    experiment: Option<(&'static str, Version)>,
    /// The first version that has it unasked.
    stable: Option<Version>,
}

/// The reference keeps these for its own tests. They change nothing.
const INERT_EXPERIMENTS: &[&str] = &["testing", "accepted_"];

impl Feature {
    const ALL: [Feature; 9] = [
        Feature::AliasV2,
        Feature::ErrorCall,
        Feature::ExplicitOpen,
        Feature::Functions,
        Feature::OpenLists,
        Feature::OptionalCommas,
        Feature::ShortCircuit,
        Feature::StructCmp,
        Feature::Try,
    ];

    fn history(self) -> History {
        let (experiment, stable) = match self {
            Feature::AliasV2 => (Some(("aliasv2", 15)), Some(18)),
            Feature::ErrorCall => (None, Some(14)),
            Feature::ExplicitOpen => (Some(("explicitopen", 15)), Some(18)),
            Feature::Functions => (Some(("functions", 18)), None),
            Feature::OpenLists => (Some(("openlists", 18)), None),
            Feature::OptionalCommas => (None, Some(17)),
            Feature::ShortCircuit => (Some(("shortcircuit", 17)), None),
            Feature::StructCmp => (Some(("structcmp", 14)), Some(15)),
            Feature::Try => (Some(("try", 16)), None),
        };
        History {
            experiment: experiment.map(|(name, minor)| (name, Version::minor(minor))),
            stable: stable.map(Version::minor),
        }
    }

    /// The name by which `@experiment` turns it on, and the first version in which it can.
    pub fn experiment(self) -> Option<(&'static str, Version)> {
        self.history().experiment
    }

    /// The first version that has it unasked.
    pub fn stable_since(self) -> Option<Version> {
        self.history().stable
    }

    pub fn experiments() -> impl Iterator<Item = (Feature, &'static str, Version)> {
        Feature::ALL.into_iter().filter_map(|feature| feature.experiment().map(|(name, since)| (feature, name, since)))
    }

    fn bit(self) -> u16 {
        1 << self as u16
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub version: Version,
    features: u16,
    /// The file has `@extern(embed)`.
    pub embeds: bool,
}

impl Dialect {
    /// Before any of a file's attributes.
    pub fn of_version(version: Version) -> Dialect {
        let is_stable = |feature: &Feature| feature.stable_since().is_some_and(|since| since <= version);
        let features = Feature::ALL.into_iter().filter(is_stable).map(Feature::bit).sum();
        Dialect { version, features, embeds: false }
    }

    /// With the attributes from the top of a file, each given as its text.
    pub(crate) fn with_attributes(mut self, attributes: &[String]) -> Dialect {
        for (name, body) in attributes.iter().map(|text| attribute::split(text)) {
            self.apply(name, body);
        }
        self
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features & feature.bit() != 0
    }

    /// Takes in an attribute from the top of the file, and says what is wrong with it.
    pub(crate) fn apply(&mut self, attribute: &str, body: &str) -> Option<String> {
        match attribute {
            "experiment" => {
                body.split(',').map(str::trim).filter_map(|entry| self.switch(entry)).reduce(|first, _| first)
            }
            "extern" => {
                self.embeds |= attribute::arguments(body).first().is_some_and(|kind| kind.value() == "embed");
                None
            }
            _ => None,
        }
    }

    /// Turns an experiment on, and says what is wrong with that.
    pub(crate) fn switch(&mut self, name: &str) -> Option<String> {
        match Feature::experiments().find(|known| known.1 == name) {
            Some((feature, _, since)) => {
                self.features |= feature.bit();
                (self.version < since).then(|| self.too_old(&format!("the experiment `{name}`"), since))
            }
            None if name.is_empty() || INERT_EXPERIMENTS.contains(&name) => None,
            None => {
                let known: Vec<&str> = Feature::experiments().map(|known| known.1).collect();
                Some(format!("unknown experiment {name:?}; there are {}", known.join(", ")))
            }
        }
    }

    pub(crate) fn too_old(&self, what: &str, since: Version) -> String {
        format!("{what} needs language version {since}, but this file has {}", self.version)
    }
}
