//! Regular expressions with Go's syntax and meaning.
//!
//! A pattern is checked and translated at once, but compiled only when it is first matched: schemas hold
//! hundreds of patterns, and most never meet a string.

mod class;
#[cfg(test)]
mod tests;
mod translate;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, OnceLock, PoisonError, RwLock};

use crate::Error;

const CACHE_CAPACITY: usize = 4096;
const COMPILED_SIZE_LIMIT: usize = 128 << 20;
/// A pattern of up to this weight is sure to compile within the size limit.
const LIGHT_WEIGHT: u64 = 100_000;

type Cache = HashMap<Box<str>, Result<Arc<Regex>, Error>>;

#[derive(Debug)]
pub struct Regex {
    pattern: Box<str>,
    translation: translate::Translation,
    compiled: OnceLock<Option<regex::Regex>>,
}

impl Regex {
    /// The expression for a pattern, shared through a bounded process-wide cache.
    pub fn cached(pattern: &str) -> Result<Arc<Regex>, Error> {
        static CACHE: LazyLock<RwLock<Cache>> = LazyLock::new(RwLock::default);
        if let Some(known) = CACHE.read().unwrap_or_else(PoisonError::into_inner).get(pattern) {
            return known.clone();
        }
        let regex = Regex::new(pattern).map(Arc::new);
        let mut cache = CACHE.write().unwrap_or_else(PoisonError::into_inner);
        if cache.len() >= CACHE_CAPACITY {
            cache.clear();
        }
        cache.entry(pattern.into()).or_insert(regex).clone()
    }

    fn new(pattern: &str) -> Result<Regex, Error> {
        let translation = translate::translate(pattern)?;
        let regex = Regex { pattern: pattern.into(), translation, compiled: OnceLock::new() };
        if regex.translation.weight > LIGHT_WEIGHT {
            regex.compiled()?;
        }
        Ok(regex)
    }

    pub(crate) fn compiled(&self) -> Result<&regex::Regex, Error> {
        let compile = || {
            let mut builder = regex::RegexBuilder::new(&self.translation.pattern);
            builder.size_limit(COMPILED_SIZE_LIMIT).nest_limit(u32::MAX).build().ok()
        };
        self.compiled.get_or_init(compile).as_ref().ok_or_else(|| Error::limit("the regular expression is too large"))
    }

    /// The pattern as it was written.
    pub fn as_str(&self) -> &str {
        &self.pattern
    }

    /// The name of each capturing group, from the first; empty where it has none.
    pub fn group_names(&self) -> &[String] {
        &self.translation.group_names
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.compiled().is_ok_and(|regex| regex.is_match(text))
    }

    /// Each byte that is not UTF-8 counts as one U+FFFD.
    pub fn is_match_bytes(&self, bytes: &[u8]) -> bool {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER));
        }
        self.is_match(&text)
    }
}
