//! The running account of a long frame. The writer fills in records from it, and the reader holds them against it.

use super::{Body, Header, MAX_INDEX_SIZE, Opening, Parsed, Payload, index};

pub(super) struct Ledger {
    pub(super) opening: Opening,
    /// The frame's length so far.
    pub(super) position: u64,
    /// Its content's length so far.
    pub(super) offset: u64,
    /// How many blocks and skippable records it has.
    pub(super) entries: u64,
    /// The index of those, until it outgrows the format's limit.
    pub(super) index: Option<Vec<u8>>,
    /// The length of the index record, once there is one.
    index_len: u64,
    digest: crc32fast::Hasher,
}

impl Ledger {
    /// The account of a frame whose `header` states `opening`.
    pub(super) fn new(opening: Opening, header: &Parsed) -> Self {
        let (index, digest) = (Some(Vec::new()), crc32fast::Hasher::new());
        let mut ledger = Self { opening, position: 0, offset: 0, entries: 0, index, index_len: 0, digest };
        ledger.add(header);
        ledger
    }

    /// The end record that is due now.
    pub(super) fn end(&self) -> Body {
        Body::End { index_len: self.index_len, digest: self.digest.clone().finalize() }
    }

    /// Why `header` cannot come next, if it cannot.
    pub(super) fn check(&self, header: &Header) -> Result<(), &'static str> {
        let &Header::Record { position, offset, body } = header else {
            return Err("a frame starts before the last one has ended");
        };
        match body {
            _ if (position, offset) != (self.position, self.offset) => Err("a block is missing or out of place"),
            Body::End { .. } if body == self.end() => Ok(()),
            Body::End { .. } => Err("the end record does not match the blocks before it"),
            _ if self.index_len > 0 => Err("the index is not followed by the end record"),
            Body::Block(block, role) => self.opening.check(&block, &role),
            Body::Index(payload) if self.index.as_deref().map(Payload::of) != Some(payload) => {
                Err("the index does not match the blocks before it")
            }
            _ => Ok(()),
        }
    }

    pub(super) fn add(&mut self, parsed: &Parsed) {
        let len = parsed.total_len();
        let decoded_size = parsed.header.content_size();
        self.position += len;
        self.offset += decoded_size;
        self.digest.update(&parsed.crc.to_le_bytes());
        match parsed.header {
            Header::Record { body: Body::Index(_), .. } => self.index_len = len,
            header if header.is_indexed() => {
                self.entries += 1;
                if let Some(entries) = &mut self.index {
                    index::write_entry(len, decoded_size, entries);
                }
                self.index.take_if(|entries| entries.len() > MAX_INDEX_SIZE);
            }
            _ => {}
        }
    }
}
