//! What a worker of the encoder does with one job.

use super::with_dictionary;
use crate::codec::{Algorithm, CodecError, Coding, TextEncoding};
use crate::dictionary::Dictionary;
use crate::frame::{self, Block};
use crate::plan::{Encoded, Planner};
use crate::window::Job;
use crate::{Error, Result};

/// A record that is ready to be written.
pub(super) struct Coded {
    pub(super) job: Job,
    pub(super) block: Block,
    /// `None` if it is the kept bytes as they are.
    payload: Option<Vec<u8>>,
    /// Of the content that a splice makes.
    pub(super) splice_crc: u32,
}

impl Coded {
    pub(super) fn new(planner: Planner, dictionary: Option<&Dictionary>, job: Job) -> Result<Self> {
        let failure = |error| if error == CodecError::OutOfMemory { Error::OutOfMemory } else { self_check_failed() };
        let coded = match &job {
            Job::Content(kept) | Job::Source(kept) => {
                let mut best = planner.encode(kept.bytes()).map_err(failure)?;
                dictionary
                    .map_or(Ok(()), |dictionary| with_dictionary::improve(dictionary, kept.bytes(), &mut best))?;
                let Encoded { coding, payload } = best;
                let payload = (payload.len() < kept.bytes().len()).then(|| payload.into_owned());
                let dictionary =
                    dictionary.filter(|_| coding.method.algorithm() == Algorithm::Dictionary).map(Dictionary::id);
                Ok((Block { dictionary, ..block(kept.bytes(), coding, payload.as_deref()) }, payload, 0))
            }
            Job::Splice(draft) => draft.script().and_then(|(script, crc)| {
                let coding = Coding { method: planner.table_method(script.len()), encoding: TextEncoding::Bytes };
                let payload = Some(coding.method.encode(&script)?).filter(|payload| payload.len() < script.len());
                Ok((block(&script, coding, payload.as_deref()), payload.or(Some(script)), crc))
            }),
        };
        let (block, payload, splice_crc) = coded.map_err(failure)?;
        Ok(Self { job, block, payload, splice_crc })
    }

    /// The bytes that were given to the codec, unless they were a script.
    pub(super) fn kept(&self) -> &[u8] {
        match &self.job {
            Job::Content(kept) | Job::Source(kept) => kept.bytes(),
            Job::Splice(_) => &[],
        }
    }

    pub(super) fn payload(&self) -> &[u8] {
        self.payload.as_deref().unwrap_or_else(|| self.kept())
    }
}

/// The header for `bytes`, which are stored as they are unless there is a `payload`.
pub(super) fn block(bytes: &[u8], coding: Coding, payload: Option<&[u8]>) -> Block {
    let (coding, stored_size) = payload.map_or((frame::stored(), bytes.len()), |payload| (coding, payload.len()));
    Block { coding, dictionary: None, stored_size, decoded_size: bytes.len(), crc: crc32fast::hash(bytes) }
}

/// The encoder reads back each splice that it makes. Only a fault in ucz or in the machine can make that fail.
pub(super) fn self_check_failed() -> Error {
    Error::Io(std::io::Error::other("a check of the compressed data failed; try a window of 0, and test the memory"))
}
