//! The small languages of the archiver's flags: patterns, snapshots, dumpdirs, modes and ignore files.

use std::fs;

use ucz::archive::flags::{self, IgnoreFile, ModeChange, Snapshot, Syntax, Writer};
use ucz::archive::{CreateOptions, Input};

use super::archive::Tolerant;
use super::dice::Dice;

pub fn lists(input: &[u8]) {
    let mut dice = Dice(input);
    match dice.below(5) {
        0 => patterns(&mut dice),
        1 => {
            let (pattern, name) = (dice.bytes(), dice.bytes());
            // What is escaped throughout matches itself alone.
            let escaped: Vec<u8> = pattern.iter().flat_map(|&byte| [b'\\', byte & 0x7F]).collect();
            assert_eq!(flags::matches(&escaped, name), pattern.iter().map(|byte| byte & 0x7F).eq(name.iter().copied()));
            flags::matches(pattern, name);
        }
        2 => {
            if let Some(records) = flags::dumpdir_records(dice.0) {
                let again = records.iter().flat_map(|(letter, name)| [&[*letter], *name, b"\0"].concat()).chain([0]);
                assert!(dice.0.starts_with(&again.collect::<Vec<_>>()));
            }
        }
        _ => dump(&mut dice),
    }
}

/// The matcher agrees with one that tries every way.
fn patterns(dice: &mut Dice) {
    fn matches(pattern: &[&str], name: &[char]) -> bool {
        let fits = |token: &str, character: char| match token {
            "?" => true,
            "[!a]" => character != 'a',
            "[[:alpha:]/]" => character != '*',
            _ => token.ends_with(character),
        };
        match (pattern, name) {
            (["*", rest @ ..], _) => (0..=name.len()).any(|taken| matches(rest, &name[taken..])),
            ([token, pattern @ ..], [character, name @ ..]) => fits(token, *character) && matches(pattern, name),
            _ => pattern.is_empty() && name.is_empty(),
        }
    }
    let tokens = ["a", "я", "/", "*", "?", "\\*", "[!a]", "[[:alpha:]/]"];
    let pattern: Vec<_> = (0..dice.below(9)).map(|_| dice.pick(&tokens)).collect();
    let name: Vec<_> = (0..dice.below(12)).map(|_| dice.pick(&['a', 'я', '/', '*'])).collect();
    assert_eq!(
        flags::matches(pattern.concat().as_bytes(), String::from_iter(&name).as_bytes()),
        matches(&pattern, &name)
    );
}

/// Whatever the snapshot and the ignore file say, a dump is made, and its own snapshot reads back.
fn dump(dice: &mut Dice) {
    let (scratch, mut options) = (tempfile::tempdir().unwrap(), CreateOptions::default());
    options.plain = true;
    let syntax = dice.pick(&[Syntax::Lines, Syntax::Cvs, Syntax::Git, Syntax::Bazaar]);
    options.flags.choice.ignore_files.push(IgnoreFile { name: b"ignore".into(), syntax });
    options.flags.mode = str::from_utf8(dice.bytes()).ok().and_then(ModeChange::parse).unwrap_or_default();
    // The time that the C library takes over an expression is not ours to bound.
    let rules: Vec<u8> = dice.bytes().iter().copied().filter(|&byte| byte != b'R').collect();
    fs::write(scratch.path().join("ignore"), rules).unwrap();
    let start = dice.pick(&["GNU tar-1.34-2\n1\x000\0", "GNU tar-1.15-1\n1 0\n", "1\n", ""]);
    let Some(last) = Snapshot::parse(&[start.as_bytes(), dice.0].concat()) else { return };
    assert!(Snapshot::parse(&last.to_bytes()).is_some());

    let mut observer = Tolerant;
    let mut writer = Writer::new(std::io::sink(), &options, &mut observer).unwrap();
    let next = writer.add(&[Input::new(scratch.path(), ".")], Some(last)).unwrap().snapshot.unwrap();
    assert_eq!(Snapshot::parse(&next.to_bytes()), Some(next));
}
