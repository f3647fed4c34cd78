//! The dictionaries that a decoder has at hand.

use std::sync::{Arc, Mutex, PoisonError};

use super::{Dictionary, Id};
use crate::{Error, Result};

/// Clones share what has been found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shelf {
    /// The last is the one to compress with.
    pub(crate) given: Vec<Dictionary>,
    /// `None` if the search path is not to be used.
    pub(crate) found: Option<Arc<Mutex<Vec<Dictionary>>>>,
}

impl Shelf {
    pub(crate) fn chosen(&self) -> Option<&Dictionary> {
        self.given.last()
    }

    pub(crate) fn get(&self, id: Id) -> Result<Dictionary> {
        let among = |known: &[Dictionary]| known.iter().find(|known| known.id() == id).cloned();
        let missing = Error::MissingDictionary { id, given: self.chosen().map(Dictionary::id) };
        let (None, Some(found)) = (among(&self.given), &self.found) else { return among(&self.given).ok_or(missing) };
        let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = among(&found) {
            return Ok(known);
        }
        match Dictionary::find_by_id(id) {
            Err(Error::MissingDictionary { .. }) => Err(missing),
            outcome => outcome.inspect(|dictionary| found.push(dictionary.clone())),
        }
    }
}
