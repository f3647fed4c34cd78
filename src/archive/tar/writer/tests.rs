use proptest::prelude::*;

use super::*;
use crate::archive::tar::{Entry, Reader};

fn text(max_len: usize) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![20 => 1..=u8::MAX, 1 => Just(b'/')];
    proptest::collection::vec(byte, 0..max_len)
}

fn read(headers: &[u8]) -> Entry {
    let mut reader = Reader::new(headers);
    reader.reads_dumpdirs = true;
    reader.next_entry().unwrap().unwrap()
}

proptest! {
    #[test]
    fn any_header_reads_back_or_is_refused(
        (name, link, user) in (text(300), text(150), text(40)),
        (size, uid, seconds) in (0..1_u64 << 62, any::<u32>(), any::<i64>()),
        (shift, nanoseconds) in (0..62, prop_oneof![Just(0), 0..1_000_000_000_u32]),
        is_link: bool,
    ) {
        let mtime = Time((seconds >> shift, nanoseconds));
        let common = Member { name: [&name[..], b"x"].concat(), user, uid: uid >> (shift / 2), mtime, ..Member::default() };
        let member =
            if is_link { Member { kind: Kind::Symlink, link, ..common } } else { Member { size: size >> shift, ..common } };
        for format in [Format::Pax, Format::Gnu, Format::Ustar, Format::V7] {
            let (options, mut member) = (PaxOptions::default(), member.clone());
            let mut writer = HeaderWriter::new(format, SparseVersion::Content, &options, false);
            writer.round(&mut member);
            match writer.headers(&member, &Details::default(), None) {
                Ok(headers) => prop_assert_eq!(read(headers).member, member),
                Err(_) => prop_assert!(matches!(format, Format::Ustar | Format::V7)),
            }
        }
    }

    #[test]
    fn any_map_reads_back(count in 1..60_u64, step in 2..1_u64 << 40, name in text(200)) {
        let map: Vec<_> = (0..count).map(|place| Segment { offset: place * step, len: step / 2 }).collect();
        let member = Member { name: [&name[..], b"x"].concat(), size: count * step, ..Member::default() };
        let versions = [SparseVersion::Records, SparseVersion::OneRecord, SparseVersion::Content];
        for (format, version) in versions.map(|version| (Format::Pax, version)).into_iter().chain([(Format::Gnu, versions[0])]) {
            let options = PaxOptions::default();
            let mut writer = HeaderWriter::new(format, version, &options, false);
            let entry = read(writer.headers(&member, &Details::default(), Some(&map)).unwrap());
            prop_assert_eq!((&entry.member, &entry.segments), (&member, &map));
        }
    }
}

#[test]
fn attributes_and_lists_of_any_length_read_back() {
    let member = Member { name: b"d/".to_vec(), kind: Kind::Directory, ..Member::default() };
    for len in [1, 80, 81, 82, MAX_DUMPDIR_IN_RECORD + 1] {
        let xattrs = vec![(b"user.a=%3D".to_vec(), b"\0\n=".to_vec()), (b"user.empty".to_vec(), Vec::new())];
        let (details, options) =
            (Details { xattrs, dumpdir: Some(vec![b'n'; len]), ..Details::default() }, PaxOptions::default());
        let mut writer = HeaderWriter::new(Format::Pax, SparseVersion::Content, &options, false);
        let got = read(writer.headers(&member, &details, None).unwrap()).details;
        assert!(got.xattrs == details.xattrs && got.dumpdir == details.dumpdir, "{len}");
    }
}
