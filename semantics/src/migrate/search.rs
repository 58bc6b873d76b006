//! Looks for spellings under which the packages mean what they did.
//!
//! Comparing whole packages is dear, so it is done once a round. Each kind of difference that it finds becomes a
//! *witness*: one field, which is cheap to evaluate alone. A spelling is tried on the witness that it is to mend, and is
//! kept if the witnesses that its literal has a hand in are better off together. Witnesses stay from round to round, so
//! nothing that was mended is broken again unseen. All limits count tries, so the result does not depend on the machine.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Progress;
use super::baseline::{Baseline, Difference, Harm, STRETCHES};
use super::drafts::{Drafts, Suspect};
use super::literals::Spelling;

const MOST_ROUNDS: usize = 12;
/// For one witness: the literals that are tried, and the tries with two of them changed at once.
const MOST_SUSPECTS: usize = 12;
const MOST_PAIR_TRIES: usize = 300;
/// One field that breaks outweighs any number that only become more lenient.
const WEIGHT_OF_BROKEN: usize = 1 << 16;

pub(super) struct Search<'a> {
    baseline: &'a Baseline,
    progress: Progress<'a>,
    witnesses: Vec<Witness>,
    by_identity: FxHashMap<(usize, Option<u64>), usize>,
    by_suspect: FxHashMap<Suspect, Vec<usize>>,
    has_compared: bool,
}

struct Witness {
    difference: Difference,
    /// No spelling mends it.
    is_hopeless: bool,
}

/// A change of meaning that remains, and the literal that is likeliest to cause it.
pub(super) struct Loss {
    pub draft: usize,
    pub literal: Option<usize>,
    pub message: String,
}

impl<'a> Search<'a> {
    pub fn new(baseline: &'a Baseline, progress: Progress<'a>) -> Search<'a> {
        let (witnesses, by_identity, by_suspect) = Default::default();
        Search { baseline, progress, witnesses, by_identity, by_suspect, has_compared: false }
    }

    /// Leaves the drafts in the best spelling that it finds, and says what that still changes.
    pub fn run(&mut self, drafts: &mut Drafts<'_>) -> Vec<Loss> {
        let mut differences = self.compare(drafts);
        for _ in 0..MOST_ROUNDS {
            if !self.round(drafts, &differences) {
                break;
            }
            differences = self.compare(drafts);
        }
        let (mut losses, mut blamed) = (Vec::new(), Blamed::default());
        for difference in &differences {
            let (draft, literal) = match culprit(drafts, difference) {
                Some(culprit) if blamed.explains(difference) || !blamed.0.insert(culprit) => continue,
                Some((draft, literal)) => (Some(draft), Some(literal)),
                // What no literal has a hand in mostly follows from the rest.
                None => (self.baseline.any_draft(drafts, difference).filter(|_| losses.is_empty()), None),
            };
            losses.extend(draft.map(|draft| Loss { draft, literal, message: difference.message.clone() }));
        }
        losses
    }

    fn compare(&mut self, drafts: &Drafts<'_>) -> Vec<Difference> {
        let (progress, is_first) = (self.progress, !std::mem::replace(&mut self.has_compared, true));
        self.baseline.differences(drafts, &|done, total| {
            if is_first {
                progress(total + done, STRETCHES * total);
            }
        })
    }

    /// Whether any spelling was changed.
    fn round(&mut self, drafts: &mut Drafts<'_>, differences: &[Difference]) -> bool {
        let targets: Vec<usize> = differences.iter().map(|difference| self.witness(difference)).collect();
        let (mut has_changed, mut blamed, size) = (false, Blamed::default(), self.baseline.len());
        for (done, (&target, difference)) in targets.iter().zip(differences).enumerate() {
            (self.progress)(2 * size + size * done / targets.len(), STRETCHES * size);
            if !difference.is_comparable() || blamed.explains(difference) {
                continue;
            }
            let harm = self.harm(drafts, target);
            if harm == Harm::None {
                continue;
            }
            let suspects = difference.suspects.get(..MOST_SUSPECTS).unwrap_or(&difference.suspects);
            let goal = Goal { target, harm };
            if self.witnesses.get(target).is_some_and(|witness| !witness.is_hopeless)
                && (suspects.iter().any(|&suspect| self.mend(drafts, goal, suspect))
                    || self.mend_with_two(drafts, goal, suspects))
            {
                has_changed = true;
            } else {
                self.witnesses.get_mut(target).into_iter().for_each(|witness| witness.is_hopeless = true);
                blamed.0.extend(culprit(drafts, difference));
            }
        }
        has_changed
    }

    fn witness(&mut self, difference: &Difference) -> usize {
        *self.by_identity.entry(difference.identity()).or_insert_with(|| {
            let index = self.witnesses.len();
            for &suspect in difference.suspects.iter().filter(|_| difference.is_comparable()) {
                self.by_suspect.entry(suspect).or_default().push(index);
            }
            self.witnesses.push(Witness { difference: difference.clone(), is_hopeless: false });
            index
        })
    }

    fn harm(&self, drafts: &Drafts<'_>, witness: usize) -> Harm {
        self.witnesses.get(witness).map_or(Harm::None, |it| self.baseline.harm_now(&drafts.scratch, &it.difference))
    }

    /// The harm at the witnesses that these literals have a hand in.
    fn score(&self, drafts: &Drafts<'_>, suspects: &[Suspect]) -> usize {
        let witnesses = suspects.iter().filter_map(|suspect| self.by_suspect.get(suspect)).flatten();
        let weight = |&witness: &usize| match self.harm(drafts, witness) {
            Harm::None => 0,
            Harm::Loosened => 1,
            Harm::Broken => WEIGHT_OF_BROKEN,
        };
        FxHashSet::from_iter(witnesses).into_iter().map(weight).sum()
    }

    /// Settles on the spelling of one literal that helps the target and does the least harm, if that is less than now.
    fn mend(&self, drafts: &mut Drafts<'_>, goal: Goal, suspect: Suspect) -> bool {
        let Some((current, alternatives)) = spellings(drafts, suspect) else { return false };
        let mut best: Option<(usize, Spelling)> = None;
        for spelling in alternatives {
            drafts.respell(suspect, spelling.clone());
            if self.harm(drafts, goal.target) < goal.harm {
                let score = self.score(drafts, &[suspect]);
                best = best.filter(|best| best.0 <= score).or(Some((score, spelling)));
                if score == 0 {
                    return true;
                }
            }
        }
        drafts.respell(suspect, current);
        let Some((_, spelling)) = best.filter(|best| best.0 < self.score(drafts, &[suspect])) else { return false };
        drafts.respell(suspect, spelling);
        true
    }

    /// The same for a spelling that only helps together with a change to another literal.
    fn mend_with_two(&self, drafts: &mut Drafts<'_>, goal: Goal, suspects: &[Suspect]) -> bool {
        let mut tries = 0;
        for (count, &second) in suspects.iter().enumerate() {
            for &first in suspects.iter().take(count) {
                let (Some(ours), Some(theirs)) = (spellings(drafts, first), spellings(drafts, second)) else {
                    continue;
                };
                let before = self.score(drafts, &[first, second]);
                let pairs = ours.1.iter().flat_map(|one| theirs.1.iter().map(move |other| (one, other)));
                for (one, other) in pairs.take(MOST_PAIR_TRIES - tries) {
                    tries += 1;
                    drafts.respell(first, one.clone());
                    drafts.respell(second, other.clone());
                    if self.harm(drafts, goal.target) < goal.harm && self.score(drafts, &[first, second]) < before {
                        return true;
                    }
                }
                drafts.respell(first, ours.0);
                drafts.respell(second, theirs.0);
                if tries == MOST_PAIR_TRIES {
                    return false;
                }
            }
        }
        false
    }
}

/// A witness, and the harm that is to be lessened there.
#[derive(Clone, Copy)]
struct Goal {
    target: usize,
    harm: Harm,
}

/// The literals whose meaning cannot be kept.
#[derive(Default)]
struct Blamed(FxHashSet<Suspect>);

impl Blamed {
    /// A literal that cannot be closed again leaves much below it open.
    fn explains(&self, difference: &Difference) -> bool {
        difference.harm == Harm::Loosened && difference.suspects.iter().any(|suspect| self.0.contains(suspect))
    }
}

/// The present spelling of a literal, and the others.
fn spellings(drafts: &Drafts<'_>, suspect: Suspect) -> Option<(Spelling, Vec<Spelling>)> {
    let (literal, current) = drafts.literal(suspect)?;
    Some((current.clone(), literal.alternatives(current)))
}

/// What loosens is a literal that opens something, and what breaks is one that does not.
fn culprit(drafts: &Drafts<'_>, difference: &Difference) -> Option<Suspect> {
    let opens = |suspect: Suspect| drafts.literal(suspect).is_some_and(|it| it.1.opened.contains(&true));
    let mut suspects = difference.suspects.iter().copied();
    suspects.clone().find(|&it| opens(it) == (difference.harm == Harm::Loosened)).or_else(|| suspects.next())
}
