//! Plain tars under the flags that rename and delete. Still nothing outside the target changes.

use std::io::Cursor;

use ucz::archive::flags::{Backup, Numbering, OldFiles, Writer};
use ucz::archive::{Archive, CreateOptions, Member, Permissions, ReadOptions};

use super::archive::{Fence, Tolerant};
use super::dice::Dice;
use super::scratch::Scratch;
use super::{limits, tars};
use crate::tar_forge::Tar;

pub fn restore(input: &[u8]) {
    let (mut dice, scratch) = (Dice(input), Scratch::new());
    let outside = scratch.outside.to_str().unwrap();
    let options = options(&mut dice);
    let mut tar = (0..dice.below(10)).fold(Tar::default(), |tar, _| member(tar, &mut dice, outside)).0;
    tar.resize(tar.len() + dice.pick(&[1024, 0, 512]), 0);

    let before = scratch.surroundings();
    let mut fence = Fence { outside, climbs: 0, makes_devices: options.permissions != Permissions::Masked };
    let result = Archive::from_tar(&tar[..], &options).extract(&scratch.target, &mut fence);
    assert_eq!(scratch.surroundings(), before, "{result:?}");

    // Skipping content and copying members must both leave the listing as it is.
    let (all, mut members, mut skipped, mut copied) =
        (ReadOptions::default(), Vec::<Member>::new(), Vec::new(), Vec::new());
    if Archive::from_tar(&tar[..], &all).list(&mut members).is_ok() {
        Archive::from_tar_file(Cursor::new(&tar), &all).list(&mut skipped).unwrap();
        assert_eq!(skipped, members);
        let (mut plain, mut observer) = (CreateOptions::default(), Tolerant);
        plain.plain = true;
        let mut writer = Writer::new(Vec::new(), &plain, &mut observer).unwrap();
        if writer.copy_except_named(Archive::from_tar(&tar[..], &all)).is_ok() {
            Archive::from_tar(&writer.finish().unwrap()[..], &all).list(&mut copied).unwrap();
            assert_eq!(copied, members);
        }
    }
}

fn options(dice: &mut Dice) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.compression = limits();
    options.permissions = dice.pick(&[Permissions::Masked, Permissions::All]);
    options.strip_components = dice.pick(&[0, 0, 1]);
    let (flags, bits) = (&mut options.flags, dice.byte());
    [flags.is_incremental, flags.kept.acls, flags.kept.xattrs, flags.empties_directories, flags.keeps_directories] =
        std::array::from_fn(|bit| (bits >> bit & 1 == 1) != (bit < 2));
    flags.kept.xattrs_include.push(b"[us]*".into());
    flags.old_files = dice.pick(&[OldFiles::Replace, OldFiles::Replace, OldFiles::Skip, OldFiles::KeepNewer]);
    flags.backup = dice.one_in(4).then(|| Backup { suffix: b"~".into(), numbering: Numbering::IfOthersDo });
    flags.naming.top_level = dice.one_in(8).then(|| b"a".into());
    if dice.one_in(3) {
        let edit = dice.pick(&["s,^a,..,", "s,b,link,g", "s,^,../,", "s,.*,,", "s,^\\.\\./,,", "s,a,../outside,h"]);
        flags.naming.transform.add(edit.as_bytes()).unwrap();
    }
    options
}

/// It climbs at most once, so that a fault stays within the scratch folder.
fn path(dice: &mut Dice, outside: &str) -> String {
    let start = dice.pick(&["", "", "", "./", "link/", "../", "../outside/", &format!("{outside}/")]).to_owned();
    start + &(0..dice.below(3)).map(|_| dice.pick(&["a", "b", "file", "link", "."])).collect::<Vec<_>>().join("/")
}

fn member(tar: Tar, dice: &mut Dice, outside: &str) -> Tar {
    let (name, link) = (path(dice, outside), path(dice, outside));
    let tar = if dice.one_in(3) { attributes(tar, dice) } else { tar };
    let start = tar.0.len();
    let mut tar = match dice.below(7) {
        0 => tar.raw(b'D', &name, "", 0, b"").pax(&[("GNU.dumpdir", &dumpdir(dice, outside))]).directory(&name),
        1 => {
            let dumpdir = dumpdir(dice, outside);
            tar.raw(b'D', &name, "", dumpdir.len() as u64, dumpdir.as_bytes())
        }
        2 => star_sparse(tar, dice, &name),
        3 => tar.raw(dice.pick(b"1256"), &name, &link, dice.pick(&[0, 0, 3, 600]), dice.bytes()),
        4 => tar.symlink(&name, &link),
        _ => tar.file(&name, dice.bytes()),
    };
    tars::edit_header(&mut tar.0[start..start + 512], dice);
    tar
}

fn dumpdir(dice: &mut Dice, outside: &str) -> String {
    let record = |dice: &mut Dice| match dice.pick(&["Y", "N", "D", "R", "R", "X", "T"]) {
        "R" => format!("R{}\0T{}\0", path(dice, outside), path(dice, outside)),
        letter => format!("{letter}{}\0", path(dice, outside)),
    };
    (0..dice.below(5)).map(|_| record(dice)).collect::<String>() + dice.pick(&["\0", "\0", "\0", ""])
}

fn attributes(tar: Tar, dice: &mut Dice) -> Tar {
    let pieces =
        ["user::rw-,group::r,other::-,", "mask::rx\n", "u:7:w,", "g:no\\040one:r:9,", ":", "#", "\\", "\x02\0\0\0"];
    let mut text: String = (0..dice.below(5)).map(|_| dice.pick(&pieces)).collect();
    text += &String::from_utf8_lossy(if dice.one_in(3) { dice.bytes() } else { b"" });
    let keys = ["acl.access", "acl.default", "xattr.user.a%3D", "xattr.system.posix_acl_access", "xattr."];
    tar.pax(&[(&format!("SCHILY.{}", dice.pick(&keys)), &text)])
}

/// Its map is in a block of its own, or as before 2002 in the header.
fn star_sparse(tar: Tar, dice: &mut Dice, name: &str) -> Tar {
    let lens: Vec<_> = (0..dice.below(4)).map(|_| dice.below(256)).collect();
    let mut slots = lens
        .iter()
        .zip(0..)
        .map(|(len, place)| format!("{:011o} {len:011o} ", 600 * place))
        .collect::<String>()
        .into_bytes();
    dice.flip(&mut slots);
    let (in_header, start) = (dice.one_in(2), tar.0.len());
    let mut content = if in_header { Vec::new() } else { slots.clone() };
    content.resize(if in_header { 0 } else { 512 } + lens.iter().sum::<usize>(), 0);
    let edits = [(257, &b"ustar\x0000"[..]), (356, if in_header { &slots } else { b"" }), (452, b"00000007640 ")];
    tar.raw(b'S', name, "", content.len() as u64, &content).edit(start, &edits)
}
