//! Archives: ours, and tars as other tools write them.

use std::fs;
use std::io::Cursor;
use std::os::unix::fs::symlink;
use std::path::Path;

use ucz::archive::{self, CreateOptions, Input, Sort, Time};
use ucz::{Algorithm, Options};

use crate::cases::Cases;
use crate::tar_forge::{Tar, index_of, pack};
use crate::texts::sample;

pub fn add(cases: &mut Cases) {
    ours(cases).unwrap();
    foreign(cases);
    dialects(cases);
    bad(cases);
}

/// What the table's checksum covers, from each member's name, link target and content.
fn summary(members: &[(&str, &str, &str)]) -> Vec<u8> {
    let names = members.iter().map(|(name, link, _)| format!("{name}\0{link}\0"));
    names.chain(members.iter().map(|member| member.2.to_owned())).collect::<String>().into()
}

fn ours(cases: &mut Cases) -> ucz::Result<()> {
    let scratch = tempfile::tempdir()?;
    let (root, text, long) = (scratch.path(), sample("greek"), format!("d/{}", "名".repeat(60)));
    fs::create_dir(root.join("d"))?;
    fs::write(root.join("d/σινεμά"), &text)?;
    fs::write(root.join(&long), "")?;
    fs::hard_link(root.join("d/σινεμά"), root.join("hard"))?;
    symlink("d/σινεμά", root.join("soft"))?;

    let mut options = CreateOptions::default();
    options.compression = Options::new().method(Algorithm::Zstd).block_size(2048);
    (options.sort, options.recursive, options.numeric_owner) = (Sort::None, false, true);
    (options.mtime, options.owner.id, options.group.id) = (Time::new(-2, 500_000_000), Some(3_000_000), Some(100));
    let inputs = |names: &[&str]| names.iter().map(|name| Input::new(root, Path::new(name))).collect::<Vec<_>>();
    let members =
        [("d/", "", ""), ("d/σινεμά", "", &text), ("hard", "d/σινεμά", ""), ("soft", "d/σινεμά", ""), (&long, "", "")];

    let first = archive::create(Vec::new(), &inputs(&["d", "d/σινεμά", "hard", "soft"]), &options, &mut ())?;
    cases.good(
        "archive.tar",
        "A folder, a file and both kinds of link, with pax records and an index",
        first.clone(),
        &summary(&members[..4]),
    );
    let appended = archive::append(Cursor::new(first), Vec::new(), &inputs(&[&long]), &options, &mut ())?;
    cases.good(
        "archive-appended.tar",
        "The same, after a file with a long name was appended",
        appended,
        &summary(&members),
    );
    cases.good("archive-empty.tar", "No members", archive::create(Vec::new(), &[], &options, &mut ())?, b"");
    Ok(())
}

fn two_files() -> Tar {
    Tar::default().file("a", "one").file("b", "two")
}

fn foreign(cases: &mut Cases) {
    let mut add = |name, about, stream, members: &[_]| {
        cases.good(&format!("archive-{name}.tar"), about, stream, &summary(members))
    };
    let both = [("a", "", "one"), ("b", "", "two")];
    add("no-index", "GNU headers, and no index", two_files().packed(), &both);
    add(
        "index-alone",
        "An index in a frame of its own",
        two_files().packed_with_index(&index_of(&[("a", 3), ("b", 3)])),
        &both,
    );
    let tar = [two_files().0, vec![0; 8192]].concat();
    add(
        "scattered",
        "Frames that cut headers, and zeros after the end marker",
        tar.chunks(700).flat_map(pack).collect(),
        &both,
    );

    let long = "é".repeat(100);
    let named = |tar: Tar, flag| tar.raw(flag, "././@LongLink", "", 200, long.as_bytes());
    let tar = named(named(Tar::default().raw(b'V', "label", "", 0, b""), b'K'), b'L').symlink("cut", "cut");
    add("gnu-names", "A volume label, and GNU's long name and long link", tar.packed(), &[(&long, &long, "")]);
    let tar =
        Tar::default().pax(&[("path", "имя"), ("size", "3"), ("comment", "ignored")]).raw(b'7', "x", "", 0, b"one");
    add("pax", "Pax records over a header of an unknown type", tar.packed(), &[("имя", "", "one")]);

    let old = [("GNU.sparse.size", "8"), ("GNU.sparse.offset", "2"), ("GNU.sparse.numbytes", "3")];
    let mapped = [("GNU.sparse.size", "8"), ("GNU.sparse.map", "2,3")];
    let new =
        [("GNU.sparse.major", "1"), ("GNU.sparse.minor", "0"), ("GNU.sparse.name", "c"), ("GNU.sparse.realsize", "8")];
    let tar = Tar::default().pax(&old).file("a", "one").pax(&mapped).file("b", "one");
    let tar = tar.pax(&new).file("x", format!("{:\0<512}one", "1\n2\n3\n"));
    add(
        "sparse",
        "GNU's sparse formats 0.0, 0.1 and 1.0",
        tar.packed(),
        &["a", "b", "c"].map(|name| (name, "", "\0\0one\0\0\0")),
    );
}

fn dialects(cases: &mut Cases) {
    let mut add = |name, about, tar: Tar, members: &[_]| {
        cases.good(&format!("archive-{name}.tar"), about, tar.packed(), &summary(members))
    };
    let tar = Tar::default().file("a", "one").edit(0, &[(257, b"ustar\0\0\0"), (345, b"some/where")]);
    add("ustar-version", "A prefix in a ustar header without a version", tar, &[("some/where/a", "", "one")]);
    let tar = Tar::default().raw(0, "d/", "", 512, b"").edit(0, &[(156, b"\0"), (257, &[0; 8])]).file("d/a", "one");
    add("v7-directory", "A V7 directory that has a size and no content", tar, &[("d/", "", ""), ("d/a", "", "one")]);
    let content = format!("{:\0<512}one", "00000000002 00000000003 ");
    let tar = Tar::default().raw(b'S', "a", "", 515, content.as_bytes());
    let tar = tar.edit(0, &[(257, b"ustar\x0000"), (452, b"00000000010 "), (508, b"tar\0")]);
    add("star-sparse", "A sparse member as star writes it", tar, &[("a", "", "\0\0one\0\0\0")]);
    let records =
        [("GNU.dumpdir", "Ya\0De\0\0"), ("SCHILY.acl.default", "u::rwx,g::-,o::-"), ("SCHILY.xattr.user.a%3D", "\0")];
    let tar = Tar::default().pax(&records).directory("d/").raw(b'D', "d/e/", "", 4, b"Nb\0\0").file("d/a", "one");
    let members = [("d/", "", ""), ("d/e/", "", ""), ("d/a", "", "one")];
    add("dump", "Both forms of a dumpdir, an ACL and an extended attribute", tar, &members);
}

fn bad(cases: &mut Cases) {
    let mut add = |name, about, stream| cases.refused("invalid archive", &format!("archive-{name}.tar"), about, stream);
    add("no-end", "A whole stream whose tar lacks its end marker", pack(&two_files().0));
    let mut tar = two_files();
    tar.0[1024] ^= 1;
    add("checksum", "A header with a wrong checksum", tar.packed());
    add("size", "A member that claims 2^62 bytes", Tar::default().raw(b'0', "a", "", 1 << 62, b"").packed());
    add(
        "name",
        "A name above 16,384 bytes",
        Tar::default().pax(&[("path", &"n".repeat(16_385))]).file("a", "").packed(),
    );
    add("pax-huge", "An extended header above 16 MiB", Tar::default().raw(b'x', "a", "", 1 << 30, b"").packed());
    let sparse = [("GNU.sparse.size", "4"), ("GNU.sparse.map", "2,3")];
    add("sparse", "A segment beyond the file's end", Tar::default().pax(&sparse).file("a", "one").packed());
    add(
        "index-lies",
        "An index with another name than the header has",
        two_files().packed_with_index(&index_of(&[("a", 3), ("c", 3)])),
    );
}
