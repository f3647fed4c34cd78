//! Runs the cases in `scripts/`. Each starts at a line with `## ` and what it shows.
//!
//! A case in a `like-*.sh` file runs twice, with `$TAR` as GNU tar and as `ucztar`. Both runs must succeed, print the
//! same, and leave the same in the folder `o`.

use std::fs;
use std::io::Write;

use crate::common::{has_tool, repo};
use crate::scratch::Scratch;

/// The exit status of a case that this machine cannot set up.
const SKIPPED: i32 = 77;

/// What the case printed and left, or `None` if it was skipped.
fn run(case: &str, tar: &str) -> Result<Option<String>, String> {
    let prelude = fs::read_to_string(repo("tests/ucztar/scripts/prelude.sh")).unwrap();
    let ran = Scratch::new().run(&format!("TAR={tar}; top=$PWD\n{prelude}\n# {case}\nsurvey \"$top/o\""));
    match ran.code {
        Some(0) => Ok(Some(ran.out)),
        Some(SKIPPED) => Ok(std::io::stderr().write_all(format!("skipped: {}", ran.err).as_bytes()).ok().and(None)),
        code => Err(format!("with {tar}, exit {code:?}:\n{}{}", ran.out, ran.err)),
    }
}

fn run_all(file: &str) {
    if !has_tool("tar") {
        return;
    }
    let text = fs::read_to_string(repo("tests/ucztar/scripts").join(file)).unwrap();
    let check = |case: &str| {
        let ours = run(case, "ucztar")?;
        match if file.starts_with("like-") && ours.is_some() { run(case, "tar")?.zip(ours) } else { None } {
            Some((theirs, ours)) if theirs != ours => Err(format!("GNU tar gives\n{theirs}\nand ucztar\n{ours}")),
            _ => Ok(()),
        }
    };
    let cases: Vec<_> = text.strip_prefix("## ").unwrap().split("\n## ").collect();
    let failure = |case: &&str| check(case).err().map(|why| format!("{}\n{why}", case.lines().next().unwrap()));
    let failures: Vec<_> = cases.iter().filter_map(failure).collect();
    assert!(cases.len() > 1 && failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn files_are_chosen_and_named_as_by_gnu_tar() {
    run_all("like-choosing.sh");
}

#[test]
fn formats_and_attributes_are_gnu_tar_s() {
    run_all("like-formats.sh");
}

#[test]
fn extraction_treats_old_files_as_gnu_tar_does() {
    run_all("like-extracting.sh");
}

#[test]
fn backups_work_as_with_gnu_tar() {
    run_all("like-backups.sh");
}

#[test]
fn nothing_is_lost_and_nothing_escapes() {
    run_all("safety.sh");
}
