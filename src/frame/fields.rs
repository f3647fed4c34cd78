//! Reads the fields of a header that has passed its check.

use std::ops::RangeInclusive;

use super::parse::{BAD_FIELD, Fault};
use super::*;
use crate::codec::MAX_BLOCK_SIZE;
use crate::varint;

const BAD_BLOCK_SIZE: &str = "a block's size is not from 1 byte to 1 GiB";

pub(super) fn method(algorithm: u8, preset: u8) -> Result<Method, Fault> {
    Method::from_ids(algorithm, preset)
        .ok_or_else(|| Fault::Unsupported(format!("method (algorithm {algorithm}, preset {preset})")))
}

pub(super) fn encoding(id: u8) -> Result<TextEncoding, Fault> {
    TextEncoding::from_id(id).ok_or_else(|| Fault::Unsupported(format!("text encoding {id}")))
}

/// The fields of a header that are still to be read.
pub(super) struct Fields<'a>(pub(super) &'a [u8]);

impl Fields<'_> {
    pub(super) fn byte(&mut self) -> Result<u8, Fault> {
        self.0.split_off_first().copied().ok_or(BAD_FIELD)
    }

    pub(super) fn crc(&mut self) -> Result<u32, Fault> {
        Ok(u32::from_le_bytes([self.byte()?, self.byte()?, self.byte()?, self.byte()?]))
    }

    pub(super) fn integer(&mut self) -> Result<u64, Fault> {
        varint::read(&mut self.0).ok_or(BAD_FIELD)
    }

    pub(super) fn offset(&mut self) -> Result<u64, Fault> {
        Some(self.integer()?).filter(|&offset| offset < MAX_OFFSET).ok_or(BAD_FIELD)
    }

    pub(super) fn size(&mut self, range: RangeInclusive<usize>, otherwise: &'static str) -> Result<usize, Fault> {
        usize::try_from(self.integer()?).ok().filter(|size| range.contains(size)).ok_or(Fault::Corrupt(otherwise))
    }

    pub(super) fn stored_size(&mut self, decoded_size: usize) -> Result<usize, Fault> {
        self.size(0..=decoded_size, "a block's payload is longer than its content")
    }

    pub(super) fn payload(&mut self, limit: usize) -> Result<Payload, Fault> {
        Ok(Payload { size: self.size(0..=limit, "a record is longer than the format allows")?, crc: self.crc()? })
    }

    pub(super) fn id(&mut self) -> Result<Id, Fault> {
        Id::from_bytes(self.crc()?.to_le_bytes()).ok_or(BAD_FIELD)
    }

    pub(super) fn coding(&mut self) -> Result<(Coding, Option<Id>), Fault> {
        let coding = Coding { method: method(self.byte()?, self.byte()?)?, encoding: encoding(self.byte()?)? };
        Ok((coding, (coding.method.algorithm() == Algorithm::Dictionary).then(|| self.id()).transpose()?))
    }

    pub(super) fn block(&mut self) -> Result<Block, Fault> {
        let (coding, dictionary) = self.coding()?;
        let decoded_size = self.size(1..=MAX_BLOCK_SIZE, BAD_BLOCK_SIZE)?;
        Ok(Block { coding, dictionary, decoded_size, stored_size: self.stored_size(decoded_size)?, crc: self.crc()? })
    }

    /// The fields after the script's, in a splice at `position` in its frame.
    pub(super) fn splice(&mut self, position: u64) -> Result<Splice, Fault> {
        let mut splice = Splice::new(self.size(1..=MAX_BLOCK_SIZE, BAD_BLOCK_SIZE)?, self.crc()?);
        while !self.0.is_empty() {
            let distance = Some(self.integer()?).filter(|distance| (1..position).contains(distance));
            let distance = distance.ok_or(Fault::Corrupt("a splice names a source outside its frame"))?;
            if !splice.add_source(Address { position: position - distance, crc: self.crc()? }) {
                return Err(Fault::Corrupt("a splice names over 16 sources"));
            }
        }
        Ok(splice)
    }
}
