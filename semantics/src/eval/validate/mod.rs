//! Judges whole values: their fields at any depth, their `!` fields and their validators.

mod matching;
mod membership;
mod originals;
mod required;
mod summary;
mod validators;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::eval::concern;
use membership::ByDigest;

concern!(Validator, validator);

#[derive(Default)]
pub struct ValidatorState<'a> {
    /// The validators under way, each with the data that it judges.
    matching: RefCell<Vec<(usize, usize)>>,
    /// For each list that has been searched, by its address.
    indexes: RefCell<FxHashMap<usize, ByDigest<'a>>>,
}

impl<'a> Validator<'a> {
    fn state(&self) -> &ValidatorState<'a> {
        &self.0.validator
    }
}
