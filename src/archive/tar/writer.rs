//! Writing a member's ustar header, after a pax header if something does not fit.

use std::io;

use tar::{Builder, EntryType, Header};

use crate::archive::Member;

/// The largest numbers that the octal fields of 8 and 12 bytes hold.
const MAX_SHORT: u32 = 0o7_777_777;
const MAX_LONG: u64 = 0o77_777_777_777;

pub(in crate::archive) struct HeaderWriter(Builder<Vec<u8>>);

impl HeaderWriter {
    pub(in crate::archive) fn new() -> Self {
        Self(Builder::new(Vec::new()))
    }

    /// Everything that comes before the content of `member`.
    pub(in crate::archive) fn headers(&mut self, member: &Member) -> io::Result<&[u8]> {
        let mut header = Header::new_ustar();
        let mut records = set_texts(&mut header, member);
        if records.iter().any(|(_, text)| str::from_utf8(text).is_err()) {
            records.insert(0, ("hdrcharset", b"BINARY".to_vec()));
        }

        let seconds = member.mtime.seconds().clamp(0, MAX_LONG as i64);
        header.set_entry_type(EntryType::new(member.kind.flag()));
        header.set_mode(member.mode);
        header.set_uid(member.uid.into());
        header.set_gid(member.gid.into());
        header.set_size(member.size);
        header.set_mtime(seconds as u64);
        if member.kind.is_device() {
            header.set_device_major(member.device.0)?;
            header.set_device_minor(member.device.1)?;
        }
        header.set_cksum();

        let numbers: [(_, &dyn ToString, _); 4] = [
            ("uid", &member.uid, member.uid > MAX_SHORT),
            ("gid", &member.gid, member.gid > MAX_SHORT),
            ("size", &member.size, member.size > MAX_LONG),
            ("mtime", &member.mtime, member.mtime.0 != (seconds, 0)),
        ];
        let overflowing = numbers.into_iter().filter(|(.., overflows)| *overflows);
        records.extend(overflowing.map(|(key, value, _)| (key, value.to_string().into_bytes())));

        self.0.get_mut().clear();
        self.0.append_pax_extensions(records.iter().map(|(key, value)| (*key, &value[..])))?;
        self.0.get_mut().extend_from_slice(header.as_bytes());
        Ok(self.0.get_ref())
    }
}

/// Fills the text fields byte for byte, which the crate's setters do not. Returns pax records for what was cut.
fn set_texts(header: &mut Header, member: &Member) -> Vec<(&'static str, Vec<u8>)> {
    let fields = header.as_ustar_mut().expect("the header was made as ustar");
    let mut name = &member.name[..];
    if name.len() > fields.name.len() {
        let earliest = name.len() - fields.name.len() - 1;
        let latest = fields.prefix.len().min(name.len() - 2);
        if let Some(slash) = (earliest.max(1)..=latest).find(|&index| name[index] == b'/') {
            fields.prefix[..slash].copy_from_slice(&name[..slash]);
            name = &name[slash + 1..];
        }
    }

    let texts: [(_, &mut [u8], &[u8]); 4] = [
        ("path", &mut fields.name, name),
        ("linkpath", &mut fields.linkname, &member.link),
        ("uname", &mut fields.uname[..31], &member.user),
        ("gname", &mut fields.gname[..31], &member.group),
    ];
    let mut records = Vec::new();
    for (key, field, text) in texts {
        let len = text.len().min(field.len());
        field[..len].copy_from_slice(&text[..len]);
        if len < text.len() {
            records.push((key, text.to_vec()));
        }
    }
    records
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::archive::tar::Reader;
    use crate::archive::{Kind, Time};

    fn text(max_len: usize) -> impl Strategy<Value = Vec<u8>> {
        let byte = prop_oneof![20 => 1..=u8::MAX, 1 => Just(b'/')];
        proptest::collection::vec(byte, 0..max_len)
    }

    proptest! {
        #[test]
        fn any_header_reads_back(
            (name, link, user) in (text(300), text(150), text(40)),
            (size, uid, seconds) in (0..1_u64 << 62, any::<u32>(), any::<i64>()),
            (shift, nanoseconds) in (0..62, prop_oneof![Just(0), 0..1_000_000_000_u32]),
            is_link: bool,
        ) {
            let mtime = Time((seconds >> shift, nanoseconds));
            let common = Member { name: [&name[..], b"x"].concat(), user, uid: uid >> (shift / 2), mtime, ..Member::default() };
            let member =
                if is_link { Member { kind: Kind::Symlink, link, ..common } } else { Member { size: size >> shift, ..common } };
            let mut writer = HeaderWriter::new();
            let entry = Reader::new(writer.headers(&member)?).next_entry()?.unwrap();
            prop_assert_eq!(entry.member, member);
        }
    }
}
