//! Incremental dumps, as GNU tar makes them (`format-spec/archive.md`).
//!
//! Each directory of a dump lists its entries in a dumpdir, so that a restore can delete what is gone. A snapshot
//! keeps those lists from one dump to the next.

mod snapshot;
mod tracker;

pub use snapshot::Snapshot;
pub(super) use tracker::Tracker;

/// The most bytes in one dumpdir.
pub(super) const MAX_DUMPDIR: u64 = 256 << 20;

/// The letters that open a dumpdir's records.
pub(super) mod letter {
    /// A file that is in this dump.
    pub const STORED: u8 = b'Y';
    /// A file that is not.
    pub const LEFT_OUT: u8 = b'N';
    pub const DIRECTORY: u8 = b'D';
    /// A directory's old path, and next its new one. An empty path is the parking place.
    pub const RENAME_FROM: u8 = b'R';
    pub const RENAME_TO: u8 = b'T';
    /// The directory in which to park another, while several swap their names.
    pub const PARKING: u8 = b'X';
}

/// The letters and names of a dumpdir; `None` unless it is whole and well formed, since what it lacks is deleted.
pub fn dumpdir_records(mut dumpdir: &[u8]) -> Option<Vec<(u8, &[u8])>> {
    use letter::*;
    let mut records: Vec<(u8, &[u8])> = Vec::new();
    loop {
        let record = take_text(&mut dumpdir)?;
        let awaits_new_path = matches!(records.last(), Some((RENAME_FROM, _)));
        match record {
            [] if !awaits_new_path => return Some(records),
            [RENAME_TO, ..] if awaits_new_path => {}
            [STORED | LEFT_OUT | DIRECTORY | RENAME_FROM | PARKING, ..] if !awaits_new_path => {}
            _ => return None,
        }
        records.try_reserve(1).ok()?;
        records.push((record[0], &record[1..]));
    }
}

/// Takes off the front up to a NUL, and that too.
fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = memchr::memchr(0, bytes)?;
    Some(&bytes.split_off(..=len)?[..len])
}

fn put_record(letter: u8, name: &[u8], bytes: &mut Vec<u8>) {
    bytes.push(letter);
    bytes.extend_from_slice(name);
    bytes.push(0);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_dumpdirs_are_believed() {
        let records = dumpdir_records(b"Ya\0Db\0Rc\0T\0\0").unwrap();
        assert_eq!(records, [(b'Y', &b"a"[..]), (b'D', b"b"), (b'R', b"c"), (b'T', b"")]);
        for dumpdir in [&b""[..], b"Ya\0", b"Ya", b"Za\0\0", b"Ra\0\0", b"Ta\0\0", b"Ra\0Yb\0\0"] {
            assert_eq!(dumpdir_records(dumpdir), None, "{dumpdir:?}");
        }
    }
}
