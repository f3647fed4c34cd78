//! Builds frames from `format-spec/container.md` alone, with valid checksums around any fields.
#![allow(dead_code)] // Each test crate uses a part.

pub fn varints(values: &[u64]) -> Vec<u8> {
    let digits = |value: u64| {
        let count = value.checked_ilog2().unwrap_or(0) / 7 + 1;
        (0..count).map(move |place| (value >> (7 * place)) as u8 & 0x7F | if place + 1 < count { 0x80 } else { 0 })
    };
    values.iter().copied().flat_map(digits).collect()
}

pub fn crc(bytes: &[u8]) -> [u8; 4] {
    crc32fast::hash(bytes).to_le_bytes()
}

/// A short frame. `sizes` are its two integers.
pub fn short(method: u8, sizes: [u64; 2], payload: &[u8]) -> Vec<u8> {
    let header = [&[0xF5, b'u', method][..], &varints(&sizes)].concat();
    [&header, &crc(&header)[..1], &crc(payload), payload].concat()
}

/// A wide short frame whose content is stored. `ids` are the algorithm, the preset and the text encoding.
pub fn wide(ids: [u8; 3], content: &[u8]) -> Vec<u8> {
    let header = [&[0xF5, b'w'][..], &ids, &varints(&[content.len() as u64; 2])].concat();
    [&header, &crc(&header)[..1], &crc(content), content].concat()
}

/// The script of a splice, from its first columns.
pub fn script(columns: &[&[u8]]) -> Vec<u8> {
    let column = |number| columns.get(number).copied().unwrap_or_default();
    (0..6).flat_map(|number| [&varints(&[column(number).len() as u64]), column(number)].concat()).collect()
}

/// A long frame in the making.
#[derive(Default)]
pub struct Frame {
    pub bytes: Vec<u8>,
    pub offset: u64,
    header_crcs: Vec<u8>,
    entries: Vec<u64>,
    index_len: u64,
}

impl Frame {
    pub fn new(block_size: u64) -> Self {
        Self::with_fields(&varints(&[1, 0, 0, block_size, 0]))
    }

    /// A frame of version 2, with this window byte.
    pub fn windowed(block_size: u64, window: u8) -> Self {
        Self::with_fields(&[&varints(&[2, 0, 0, block_size])[..], &[window]].concat())
    }

    pub fn with_fields(fields: &[u8]) -> Self {
        Self::default().envelope(b"\xF5UCZ", fields)
    }

    fn envelope(mut self, marker: &[u8], fields: &[u8]) -> Self {
        let header = [marker, &[fields.len() as u8], fields].concat();
        self.bytes.extend([&header[..], &crc(&header)].concat());
        self.header_crcs.extend(crc(&header));
        self
    }

    /// A record whose own fields are `integers`, then the CRC of `checked`.
    pub fn record(self, kind: u64, integers: &[u64], checked: &[u8], payload: &[u8]) -> Self {
        let start = self.bytes.len() as u64;
        let fields = [varints(&[kind, start, self.offset]), varints(integers), crc(checked).to_vec()].concat();
        let mut frame = self.envelope(b"\xF5R", &fields);
        frame.bytes.extend(payload);
        let len = frame.bytes.len() as u64 - start;
        match kind {
            0 => {
                frame.entries.extend([len, integers[3]]);
                frame.offset += integers[3];
            }
            1 | 4 => frame.entries.extend([len, 0]),
            2 => frame.index_len = len,
            _ => {}
        }
        frame
    }

    pub fn stored(self, content: &[u8]) -> Self {
        self.record(0, &[0, 0, 0, content.len() as u64, content.len() as u64], content, content)
    }

    pub fn source(self, bytes: &[u8]) -> Self {
        self.record(4, &[0, 0, 0, bytes.len() as u64, bytes.len() as u64], bytes, bytes)
    }

    /// Where the next record starts.
    pub fn here(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// A splice with a stored script, which claims to make `content` from sources with these positions and bytes.
    pub fn splice(self, script: &[u8], content: &[u8], sources: &[(u64, &[u8])]) -> Self {
        let (start, len, size) = (self.here(), script.len() as u64, content.len() as u64);
        let mut fields = varints(&[5, start, self.offset, 0, 0, 0, len, len]);
        fields.extend([&crc(script)[..], &varints(&[size]), &crc(content)].concat());
        for (position, bytes) in sources {
            fields.extend([&varints(&[start.saturating_sub(*position)])[..], &crc(bytes)].concat());
        }
        let mut frame = self.envelope(b"\xF5R", &fields);
        frame.bytes.extend(script);
        frame.entries.extend([frame.here() - start, size]);
        frame.offset += size;
        frame
    }

    pub fn skippable(self, tag: u64, payload: &[u8]) -> Self {
        self.record(1, &[tag, payload.len() as u64], payload, payload)
    }

    pub fn index(self) -> Self {
        self.index_after(|_| {})
    }

    /// An index whose integers `edit` may falsify.
    pub fn index_after(mut self, edit: impl FnOnce(&mut Vec<u64>)) -> Self {
        edit(&mut self.entries);
        let payload = varints(&self.entries);
        self.record(2, &[payload.len() as u64], &payload, &payload)
    }

    pub fn end(self) -> Vec<u8> {
        let (start, index_len, crcs) = (self.bytes.len(), self.index_len, self.header_crcs.clone());
        let mut bytes = self.record(3, &[index_len], &crcs, &[]).bytes;
        bytes.push((bytes.len() - start + 1) as u8);
        bytes
    }
}
