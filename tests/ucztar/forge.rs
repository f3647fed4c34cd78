//! Tars and indexes that no well-behaved tool would write.

use tar::{EntryType, Header};
use ucz::{Algorithm, Options};

#[derive(Default)]
pub struct Tar(pub Vec<u8>);

impl Tar {
    /// A header that claims `size` bytes, followed by `content`.
    pub fn raw(mut self, flag: u8, name: &str, link: &str, size: u64, content: &[u8]) -> Self {
        let mut header = Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.as_old_mut().linkname[..link.len()].copy_from_slice(link.as_bytes());
        header.set_entry_type(EntryType::new(flag));
        header.set_mode(0o755);
        header.set_size(size);
        header.set_cksum();
        self.0.extend([header.as_bytes(), content].concat());
        self.0.resize(self.0.len().next_multiple_of(512), 0);
        self
    }

    pub fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.raw(b'0', name, "", content.as_ref().len() as u64, content.as_ref())
    }

    pub fn directory(self, name: &str) -> Self {
        self.raw(b'5', name, "", 0, b"")
    }

    pub fn symlink(self, name: &str, target: &str) -> Self {
        self.raw(b'2', name, target, 0, b"")
    }

    pub fn hard_link(self, name: &str, target: &str) -> Self {
        self.raw(b'1', name, target, 0, b"")
    }

    pub fn pax(self, records: &[(&str, &str)]) -> Self {
        let record = |(key, value): &(&str, &str)| format!("{:09} {key}={value}\n", key.len() + value.len() + 12);
        let content: String = records.iter().map(record).collect();
        self.raw(b'x', "pax", "", content.len() as u64, content.as_bytes())
    }

    /// Writes bytes at offsets in the header that starts at `start`, and mends its checksum.
    #[allow(dead_code)] // Only some of the crates that include this file use it.
    pub fn edit(mut self, start: usize, edits: &[(usize, &[u8])]) -> Self {
        let mut header = Header::from_byte_slice(&self.0[start..start + 512]).clone();
        edits.iter().for_each(|&(offset, bytes)| header.as_mut_bytes()[offset..][..bytes.len()].copy_from_slice(bytes));
        header.set_cksum();
        self.0[start..start + 512].copy_from_slice(header.as_bytes());
        self
    }

    pub fn packed(self) -> Vec<u8> {
        pack(&[&self.0[..], &[0; 1024]].concat())
    }

    /// With `index` as the decoded member index.
    pub fn packed_with_index(self, index: &[u8]) -> Vec<u8> {
        [self.packed(), skippable_frame(&pack(index))].concat()
    }
}

pub fn pack(bytes: &[u8]) -> Vec<u8> {
    ucz::compress(bytes, &Options::new().method(Algorithm::Zstd)).unwrap()
}

pub fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    [bytes, vec![value as u8]].concat()
}

/// An index of files as [`Tar::file`] writes them, from their names and sizes.
pub fn index_of(files: &[(&str, u64)]) -> Vec<u8> {
    let names: Vec<u8> = files.iter().flat_map(|(name, _)| name.bytes().chain([0])).collect();
    let attributes = [&b"0"[..], &varint(0o755), &[0; 4]].concat().repeat(files.len());
    let sizes = files.iter().flat_map(|&(_, size)| varint(size)).collect();
    let columns = [names, attributes, sizes, vec![2; files.len()], vec![0; files.len()], vec![0; files.len()]];
    columns.iter().flat_map(|column| [varint(column.len() as u64), column.clone()].concat()).collect()
}

/// A frame that holds nothing but an index record, built from `format-spec/container.md`.
fn skippable_frame(payload: &[u8]) -> Vec<u8> {
    let header = |marker: &[u8], fields: &[&[u8]]| {
        let bytes = [marker, &[fields.concat().len() as u8], &fields.concat()].concat();
        let crc = crc32fast::hash(&bytes).to_le_bytes();
        ([&bytes[..], &crc].concat(), crc)
    };
    let (opening, opening_crc) = header(b"\xF5UCZ", &[&[1, 0, 0], &varint(1024), &[0]]);
    let (size, crc) = (varint(payload.len() as u64), crc32fast::hash(payload).to_le_bytes());
    let (record, record_crc) = header(b"\xF5R", &[&[1, opening.len() as u8, 0, 1], &size, &crc]);
    let position = varint((opening.len() + record.len() + payload.len()) as u64);
    let digest = crc32fast::hash(&[opening_crc, record_crc].concat()).to_le_bytes();
    let (end, _) = header(b"\xF5R", &[&[3], &position, &[0, 0], &digest]);
    [&opening, &record, payload, &end, &[end.len() as u8 + 1]].concat()
}
