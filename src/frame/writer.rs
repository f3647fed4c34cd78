//! Frames, to bytes.

use std::io::{self, Write};

use super::ledger::Ledger;
use super::*;
use crate::varint;

/// Writes the records of one long frame.
pub(crate) struct Writer {
    pub(super) ledger: Ledger,
}

impl Writer {
    /// Opens a frame on `out`.
    pub(crate) fn open(opening: Opening, out: &mut impl Write) -> io::Result<Self> {
        let (algorithm, preset) = opening.method.ids();
        let mut fields = vec![if opening.window.is_some() { WINDOWED } else { VERSION }, algorithm, preset];
        varint::write(opening.block_size as u64, &mut fields);
        // The window takes the place of version 1's "no dictionary", so that it costs nothing.
        fields.push(opening.window.map_or(0, WindowSize::byte));
        let (bytes, crc) = envelope(LONG_MAGIC, &fields);
        out.write_all(&bytes)?;
        let header = Parsed { header: Header::Long(opening), len: bytes.len(), crc };
        Ok(Self { ledger: Ledger::new(opening, &header) })
    }

    /// Writes a block, and says how a splice would name it.
    pub(crate) fn block(
        &mut self,
        block: Block,
        role: Role,
        payload: &[u8],
        out: &mut impl Write,
    ) -> io::Result<Address> {
        let address = Address { position: self.ledger.position, crc: block.crc };
        self.record(Body::Block(block, role), payload, out).map(|()| address)
    }

    pub(crate) fn skippable(&mut self, tag: u64, payload: &[u8], out: &mut impl Write) -> io::Result<()> {
        if payload.len() > MAX_SKIPPABLE_SIZE {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "a skippable record holds at most 1 GiB"));
        }
        self.record(Body::Skippable { tag, payload: Payload::of(payload) }, payload, out)
    }

    /// Writes the index, where there is more than one record to find, and the end record.
    pub(crate) fn close(&mut self, out: &mut impl Write) -> io::Result<()> {
        if let Some(index) = self.ledger.index.take().filter(|_| self.ledger.entries > 1) {
            self.record(Body::Index(Payload::of(&index)), &index, out)?;
        }
        self.record(self.ledger.end(), &[], out)
    }

    fn record(&mut self, body: Body, payload: &[u8], out: &mut impl Write) -> io::Result<()> {
        let Ledger { position, offset, .. } = self.ledger;
        let header = Header::Record { position, offset, body };
        let (mut bytes, crc) = envelope(RECORD_MARKER, &record_fields(position, offset, body));
        if header.closes_frame() {
            bytes.push(bytes.len() as u8 + 1);
        }
        self.ledger.add(&Parsed { header, len: bytes.len(), crc });
        write_both(bytes, payload, out)
    }
}

/// Writes a short frame that names `method`. The block is coded with that method, or else stored.
pub(crate) fn write_short(method: Method, block: Block, payload: &[u8], out: &mut impl Write) -> io::Result<()> {
    assert!(block.decoded_size <= MAX_SHORT_SIZE, "no decoder would take the frame");
    let ((algorithm, preset), encoding, size) = (method.ids(), block.coding.encoding as u8, block.decoded_size as u64);
    let id = block.dictionary.iter().flat_map(|id| id.to_bytes());
    let (mut bytes, size) = if block.coding == with_dictionary() {
        (DICTIONARY_MAGIC.to_vec(), size - block.stored_size as u64)
    } else if packs(method.ids(), encoding) {
        ([SHORT_MAGIC, &[algorithm << 5 | preset]].concat(), 2 * size + u64::from(encoding))
    } else {
        ([WIDE_MAGIC, &[algorithm, preset, encoding]].concat(), size)
    };
    bytes.extend(id);
    varint::write(size, &mut bytes);
    varint::write(block.stored_size as u64, &mut bytes);
    bytes.push(crc32fast::hash(&bytes) as u8);
    bytes.extend(block.crc.to_le_bytes());
    write_both(bytes, payload, out)
}

fn record_fields(position: u64, offset: u64, body: Body) -> Vec<u8> {
    let (kind, coding, integers, crc) = match body {
        Body::Block(Block { coding, dictionary, stored_size, decoded_size, crc }, role) => {
            let kind = match role {
                Role::Content => BLOCK,
                Role::Source => SOURCE,
                Role::Splice(_) => SPLICE,
            };
            (kind, Some((coding, dictionary)), vec![decoded_size as u64, stored_size as u64], crc)
        }
        Body::Skippable { tag, payload } => (SKIPPABLE, None, vec![tag, payload.size as u64], payload.crc),
        Body::Index(payload) => (INDEX, None, vec![payload.size as u64], payload.crc),
        Body::End { index_len, digest } => (END, None, vec![index_len], digest),
    };
    let mut fields = vec![kind];
    varint::write(position, &mut fields);
    varint::write(offset, &mut fields);
    if let Some((Coding { method, encoding }, dictionary)) = coding {
        let (algorithm, preset) = method.ids();
        fields.extend([algorithm, preset, encoding as u8]);
        fields.extend(dictionary.iter().flat_map(|id| id.to_bytes()));
    }
    for integer in integers {
        varint::write(integer, &mut fields);
    }
    fields.extend(crc.to_le_bytes());
    if let Body::Block(_, Role::Splice(splice)) = body {
        varint::write(splice.size as u64, &mut fields);
        fields.extend(splice.crc.to_le_bytes());
        for source in splice.sources() {
            varint::write(position - source.position, &mut fields);
            fields.extend(source.crc.to_le_bytes());
        }
    }
    fields
}

fn envelope(marker: &[u8], fields: &[u8]) -> (Vec<u8>, u32) {
    let mut bytes = [marker, &[fields.len() as u8], fields].concat();
    let crc = crc32fast::hash(&bytes);
    bytes.extend(crc.to_le_bytes());
    (bytes, crc)
}

/// Writes a header and its payload: in one call where copying is cheaper than a second.
fn write_both(mut header: Vec<u8>, payload: &[u8], out: &mut impl Write) -> io::Result<()> {
    if payload.len() <= 8 << 10 {
        header.extend_from_slice(payload);
        return out.write_all(&header);
    }
    out.write_all(&header)?;
    out.write_all(payload)
}
