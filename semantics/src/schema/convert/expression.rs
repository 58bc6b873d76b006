//! A piece of CUE, with what is known of the values that it admits.

use std::ops::Range;
use std::sync::Arc;

use cue_library::{Data, Kinds};

use crate::schema::origins::from;

pub(super) const JSON: Kinds = Kinds::ANY.without(Kinds::BYTES);

#[derive(Clone)]
pub(in crate::schema) struct Cue {
    /// Empty if it demands nothing.
    pub text: String,
    is_choice: bool,
    /// It admits no others.
    pub kinds: Kinds,
    /// False if it admits more than its schema does. Such a piece must not be negated.
    pub is_exact: bool,
    /// The scalars that it admits, if it lists them.
    pub values: Option<Arc<[Data]>>,
    pub fields: Fields,
}

/// What holds of each struct that is admitted.
#[derive(Clone, Default)]
pub(in crate::schema) struct Fields {
    pub required: Vec<Arc<str>>,
    /// It has no others.
    pub only: Option<Arc<[Arc<str>]>>,
    /// Those whose values are listed.
    pub tags: Vec<(Arc<str>, Arc<[Data]>)>,
}

impl Cue {
    pub(super) fn new(text: String, kinds: Kinds) -> Cue {
        Cue { text, is_choice: false, kinds, is_exact: true, values: None, fields: Fields::default() }
    }

    pub(super) fn unchecked(kinds: Kinds) -> Cue {
        Cue::new(String::new(), kinds).exact_if(false)
    }

    pub(super) fn nothing(origin: &Range<usize>) -> Cue {
        Cue::new(from(origin) + "error(\"the schema allows no value here\")", Kinds::NONE)
    }

    pub(super) fn exact_if(self, condition: bool) -> Cue {
        Cue { is_exact: self.is_exact && condition, ..self }
    }

    /// The same value under a definition's name.
    pub(super) fn called(self, name: String) -> Cue {
        Cue { text: name, is_choice: false, ..self }
    }

    pub(super) fn source(&self) -> &str {
        if self.text.is_empty() { "_" } else { &self.text }
    }

    pub(super) fn all(parts: Vec<Cue>, kinds: Kinds) -> Cue {
        let mut whole = Cue::new(String::new(), kinds);
        let is_alone = parts.iter().filter(|part| !part.text.is_empty()).count() == 1;
        for part in parts {
            if !part.text.is_empty() {
                let (open, close) = if part.is_choice && !is_alone { ("(", ")") } else { ("", "") };
                whole.text.extend([if whole.text.is_empty() { "" } else { " & " }, open, &part.text, close]);
                whole.is_choice = part.is_choice && is_alone;
            }
            whole.kinds &= part.kinds;
            whole.is_exact &= part.is_exact;
            whole.values = whole.values.or(part.values);
            whole.fields.only = whole.fields.only.or(part.fields.only);
            for name in part.fields.required {
                if !whole.fields.required.contains(&name) {
                    whole.fields.required.push(name);
                }
            }
            whole.fields.tags.extend(part.fields.tags);
            whole.fields.tags.truncate(MOST_TAGS);
        }
        whole
    }

    /// A disjunction. No struct or list may fit two of the alternatives, or it would stay undecided.
    pub(super) fn either(mut alternatives: Vec<Cue>) -> Cue {
        if let (1, Some(only)) = (alternatives.len(), alternatives.first_mut()) {
            return std::mem::replace(only, Cue::unchecked(JSON));
        }
        let structs = Vec::from_iter(alternatives.iter().filter(|one| one.kinds.contains(Kinds::STRUCT)));
        let values: Option<Vec<&Arc<[Data]>>> = alternatives.iter().map(|one| one.values.as_ref()).collect();
        Cue {
            text: Vec::from_iter(alternatives.iter().map(Cue::source)).join(" | "),
            is_choice: true,
            kinds: alternatives.iter().fold(Kinds::NONE, |kinds, one| kinds | one.kinds),
            is_exact: alternatives.iter().all(|one| one.is_exact),
            values: values.map(|lists| lists.into_iter().flat_map(|list| list.iter().cloned()).collect()),
            fields: if let [only] = structs.as_slice() { only.fields.clone() } else { Fields::default() },
        }
    }

    /// The choice between kinds, each with its demands. It is left out if there are none and the kinds are implied.
    pub(super) fn by_kind(demands: Vec<(Kinds, Vec<Cue>)>, is_implied: bool, origin: &Range<usize>) -> Cue {
        let alternatives = Vec::from_iter(demands.into_iter().map(|(kind, parts)| Cue::all(parts, kind)));
        if is_implied && alternatives.iter().all(|one| one.text.is_empty()) {
            return Cue::new(String::new(), JSON).exact_if(alternatives.iter().all(|one| one.is_exact));
        }
        let spelt = |one: Cue| match one.kinds {
            _ if !one.text.is_empty() => one,
            Kinds::LIST => Cue { text: from(origin) + "[...]", ..one },
            Kinds::STRUCT => Cue { text: from(origin) + "{...}", ..one },
            other => Cue { text: format!("{}{other}", from(origin)), ..one },
        };
        Cue::either(alternatives.into_iter().map(spelt).collect())
    }

    /// Whether each value that fits one of the two conflicts with the other. An absent field is no conflict.
    pub(super) fn excludes(&self, other: &Cue) -> bool {
        match (self.kinds & other.kinds, &self.values, &other.values) {
            (Kinds::NONE, ..) => true,
            (_, Some(own), Some(others)) => are_disjoint(own, others),
            (Kinds::STRUCT, ..) => self.fields.offend(&other.fields) && other.fields.offend(&self.fields),
            _ => false,
        }
    }
}

/// Definitions that include each other twice would double the list at each level.
const MOST_TAGS: usize = 64;

impl Fields {
    fn tag(&self, name: &str) -> Option<&[Data]> {
        self.tags.iter().find(|tag| *tag.0 == *name).map(|tag| &*tag.1)
    }

    fn offend(&self, other: &Fields) -> bool {
        self.required.iter().any(|name| {
            other.only.as_ref().is_some_and(|only| !only.contains(name))
                || self.tag(name).zip(other.tag(name)).is_some_and(|(own, others)| are_disjoint(own, others))
        })
    }
}

fn are_disjoint(own: &[Data], others: &[Data]) -> bool {
    let are_equal = |left: &Data, right: &Data| match (left, right) {
        (Data::Number(left), Data::Number(right)) => left.compare(right).is_eq(),
        _ => left == right,
    };
    !own.iter().any(|value| others.iter().any(|other| are_equal(value, other)))
}
