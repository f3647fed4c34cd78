//! Damaged archives: what fails, and what `--recover` saves.

use std::io::Cursor;

use ucz::archive::{Archive, Member, Observer, Problem, ReadOptions};

use crate::scratch::Scratch;

const FILES: usize = 30;

fn content(number: usize) -> String {
    format!("<{number:02}>").repeat(if number == 20 { 5000 } else { 200 })
}

/// A stored archive of small blocks, so that a test can aim at a member.
fn stored_archive() -> (Scratch, Vec<u8>) {
    let scratch = Scratch::new();
    (0..FILES).for_each(|number| scratch.write(&format!("t/{number:02}"), content(number)));
    scratch.ok("mkdir out; ucztar cf x.ucz --sort name --algo store --block-size 4K --mtime @1 t");
    let bytes = scratch.read("x.ucz");
    (scratch, bytes)
}

fn middle_of(bytes: &[u8], number: usize) -> usize {
    let mark = format!("<{number:02}>");
    let places: Vec<_> = (0..bytes.len()).filter(|&place| bytes[place..].starts_with(mark.as_bytes())).collect();
    places[places.len() / 2]
}

#[test]
fn listing_and_single_members_decode_no_other_blocks() {
    let (scratch, mut bytes) = stored_archive();
    for number in [0, 20, 29] {
        let place = middle_of(&bytes, number);
        bytes[place] ^= 1;
    }
    scratch.write("x.ucz", bytes);
    assert_eq!(scratch.ok("ucztar tvf x.ucz").lines().count(), FILES + 1);
    assert_eq!(scratch.ok("ucztar xOf x.ucz t/10 t/25"), content(10) + &content(25));
    scratch.fails("ucztar --test -f x.ucz", "--recover");
}

#[test]
fn a_damaged_member_neither_replaces_a_file_nor_leaves_a_part() {
    let (scratch, mut bytes) = stored_archive();
    let place = middle_of(&bytes, 20);
    bytes[place] ^= 1;
    scratch.write("x.ucz", bytes);
    for command in ["ucztar xf x.ucz -C out", "ucztar xf x.ucz -C out t/20", "ucztar xf x.ucz -C out --recover"] {
        scratch.ok("rm -rf out/t");
        scratch.exits(2, command);
        assert!(!scratch.path("out/t/20").exists());
        scratch.write("out/t/20", "good");
        scratch.exits(2, command);
        assert_eq!(scratch.ok("cat out/t/20; find out -name '.*'"), "good");
    }
    let ran = scratch.fails("cat x.ucz | ucztar x -C out --recover", "t/20: lost to damage");
    assert_eq!((ran.err.matches("lost to damage").count(), scratch.snapshot("out/t").len()), (1, FILES + 1));
}

#[test]
fn a_cut_archive_fails_and_gives_up_its_front() {
    let (scratch, bytes) = stored_archive();
    let last_frame = bytes.windows(4).rposition(|magic| magic == b"\xF5UCZ").unwrap();
    for (len, whole) in [(middle_of(&bytes, 20), 20), (last_frame, FILES), (bytes.len() - 1, FILES)] {
        scratch.write("cut.ucz", &bytes[..len]);
        for command in ["tf cut.ucz", "rf cut.ucz t", "xf cut.ucz -C out --recover"] {
            scratch.fails(&format!("ucztar {command}"), "cut.ucz");
        }
        assert_eq!(scratch.ok("ls out/t").lines().count(), whole);
    }
}

#[derive(Default)]
struct Log {
    taken: Vec<Vec<u8>>,
    lost: Vec<Vec<u8>>,
    problems: usize,
}

impl Observer for Log {
    fn member(&mut self, member: &Member) -> std::io::Result<()> {
        self.taken.push(member.name.clone());
        Ok(())
    }

    fn problem(&mut self, problem: Problem) -> std::io::Result<()> {
        self.problems += 1;
        self.lost.push(problem.name);
        Ok(())
    }
}

#[test]
fn after_any_flip_each_member_is_recovered_or_named() {
    let (scratch, bytes) = stored_archive();
    let options = ReadOptions::default();
    let headers = (0..bytes.len()).filter(|&place| bytes[place] == 0xF5).map(|place| place + 3);
    for place in (0..bytes.len()).step_by(1999).chain(headers.filter(|&place| place < bytes.len())) {
        let mut damaged = bytes.clone();
        damaged[place] ^= 0x10;
        let (out, mut log) = (tempfile::tempdir_in(scratch.path("out")).unwrap(), Log::default());
        Archive::recovering(Cursor::new(damaged), &options).extract(out.path(), &mut log).unwrap();
        let mut lost = 0;
        for number in 0..FILES {
            let name = format!("t/{number:02}");
            let extracted = std::fs::read_to_string(out.path().join(&name)).ok();
            let is_named = log.lost.contains(&name.into_bytes());
            assert_eq!(extracted, (!is_named).then(|| content(number)), "flip at {place}, member {number}");
            lost += usize::from(is_named);
        }
        assert!(log.problems > 0 && lost <= 4, "flip at {place} cost {lost}");
    }
}

#[test]
fn recovery_finds_headers_without_an_index() {
    let (scratch, _) = stored_archive();
    scratch.ok("ucz -d < x.ucz | ucz --algo store --block-size 4K > plain.ucz");
    let mut bytes = scratch.read("plain.ucz");
    let place = middle_of(&bytes, 10);
    bytes[place] ^= 1;
    scratch.write("plain.ucz", bytes);
    scratch.fails("ucztar xf plain.ucz -C out --recover", "4096 bytes are lost");
    scratch.ok("test $(ls out/t | wc -l) -ge 26; for f in $(ls out/t); do cmp t/$f out/t/$f; done; test -f out/t/29");
}
