//! Judges whole values: their fields at any depth, their `!` fields and their validators.

mod matching;
mod originals;
mod required;
mod summary;
mod validators;

use std::cell::RefCell;

use crate::eval::concern;

concern!(Validator, validator);

#[derive(Default)]
pub struct ValidatorState {
    /// The validators under way, each with the data that it judges.
    matching: RefCell<Vec<(usize, usize)>>,
}

impl<'a> Validator<'a> {
    fn state(&self) -> &ValidatorState {
        &self.0.validator
    }
}
