//! Every flag of GNU tar works, or is refused by name and listed in the manual.

use std::collections::BTreeSet;

use crate::common::{has_tool, repo};
use crate::scratch::Scratch;

/// The flags in `text`, without their values.
fn flags(text: &str) -> BTreeSet<&str> {
    let words = text.split([' ', ',', '`', '\n', '=', '[']);
    words.filter(|word| word.starts_with('-') && word.ends_with(|last: char| last.is_ascii_alphabetic())).collect()
}

#[test]
fn the_manual_lists_exactly_the_flags_that_are_refused() {
    if !has_tool("tar") {
        return;
    }
    let scratch = Scratch::new();
    let help = scratch.ok(r"tar --help | grep -E '^ {2,6}-' | sed -E 's/^ +//; s/  .*//; s/ [a-zA-Z].*//'");
    let all = flags(&help).into_iter().collect::<Vec<_>>();
    // Without an operation, nothing is done.
    let answers = scratch.ok(&format!("for flag in {}; do ucztar $flag 2>&1 >/dev/null || :; done", all.join(" ")));
    assert!(all.len() > 190 && !answers.contains("unknown") && !answers.contains("could be"), "{answers}");
    let refusals = answers.lines().filter(|line| line.contains("is not supported"));
    let refused: BTreeSet<_> = refusals.filter_map(|line| line.split(' ').nth(1)).collect();

    let manual = std::fs::read_to_string(repo("docs/ucztar.md")).unwrap();
    let section = manual.split("\n## ").find(|section| section.starts_with("Not supported")).unwrap();
    let table: String = section.lines().filter(|line| line.starts_with("| `")).collect();
    assert_eq!(refused, flags(&table));
}

#[test]
fn a_wrong_flag_or_value_is_named() {
    let scratch = Scratch::new();
    for (words, message) in [
        ("-cM", "-M is not supported"),
        ("-c --rmt-c=x", "--rmt-command is not supported"),
        ("-c --gzap", "unknown flag --gzap"),
        ("-c --exclude-ca", "could be --exclude-caches or"),
        ("-c --gzip=9", "takes no value"),
        ("-c --sort=size", "--sort size: expected one of content, name"),
        ("-czj", "another compressor"),
        ("-c --xattrs --format=gnu .", "need the pax format"),
        ("-c --pax-option=path:=x .", "'path' cannot be set"),
        ("-c -T <(echo --totals)", "--totals cannot stand in a list"),
    ] {
        scratch.fails(&format!("ucztar {words}"), message);
    }
    scratch.fails("TAR_OPTIONS=stray ucztar -c .", "TAR_OPTIONS");
}
