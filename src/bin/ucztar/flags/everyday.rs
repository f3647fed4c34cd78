//! Operations, compressors, and what most command lines have.

use ucz::cli::outer::{Format, Method};

use super::{Flag, flag, switch};
use crate::operands::Word;
use crate::settings::{Operation, Question};
use crate::values::{self, path};

#[rustfmt::skip]
pub const OPERATIONS: &[Flag] = &[
    flag("-c --create", "Create an archive", |s, _| s.operate(Operation::Create)),
    flag("-x --extract --get", "Extract members", |s, _| s.operate(Operation::Extract)),
    flag("-t --list", "List members", |s, _| s.operate(Operation::List)),
    flag("-r --append", "Add files to an archive", |s, _| s.operate(Operation::Append)),
    flag("-d --compare --diff", "Compare members with the files on disk", |s, _| s.operate(Operation::Compare)),
    flag("--test", "Check every block and header", |s, _| s.operate(Operation::Test)),
];

#[rustfmt::skip]
pub const OPTIONS: &[Flag] = &[
    flag("-f --file=ARCHIVE", "The archive; - is standard input or output", |s, v| set(&mut s.file, path(v))),
    flag("-C --directory=DIR", "Take the names that follow relative to DIR", |s, v| s.push(Word::Directory(path(v)))),
    switch("-v --verbose", "Name each member; with -t or twice, show details", |s| s.show.verbosity += 1),
    flag("--exclude=PATTERN", "Leave out what matches PATTERN", |s, v| s.push(Word::Exclusion(v.into()))),
    flag("--strip-components=N", "Drop N leading components from names when extracting",
        |s, v| set(&mut s.read.strip_components, values::number(v)?)),
    switch("-O --to-stdout", "Write contents to standard output", |s| s.to_stdout = true),
    switch("-p --preserve-permissions --same-permissions", "Restore modes exactly, setuid bits included",
        |s| s.same_permissions = Some(true)),
    switch("-h --dereference", "Follow symlinks", |s| s.write.dereference = true),
    switch("--recover", "Extract what damage did not touch, and name the rest", |s| s.recover = true),
    switch("-? --help", "Print help", |s| s.ask(Question::Help)),
    switch("--version", "Print the version; so does -V without an operation", |s| s.ask(Question::Version)),
];

#[rustfmt::skip]
pub const COMPRESSORS: &[Flag] = &[
    flag("-z --gzip --gunzip --ungzip", "Write gzip", |s, _| s.compress(Method::Format(Format::Gzip))),
    flag("-J --xz", "Write xz", |s, _| s.compress(Method::Format(Format::Xz))),
    flag("-j --bzip2", "Write bzip2", |s, _| s.compress(Method::Format(Format::Bzip2))),
    flag("--zstd", "Write Zstandard", |s, _| s.compress(Method::Format(Format::Zstd))),
    flag("--plain", "Write a plain tar", |s, _| s.compress(Method::Format(Format::Plain))),
    switch("-a --auto-compress", "Write what the archive's suffix says, or else a plain tar", |s| s.by_suffix = true),
    flag("-I --use-compress-program=COMMAND", "Filter the tar through COMMAND, with -d when reading",
        |s, v| s.compress(Method::Program(path(v).into()))),
];

#[rustfmt::skip]
pub const OTHER_OPERATIONS: &[Flag] = &[
    flag("-u --update", "Add the files that are newer than their members", |s, _| s.operate(Operation::Update)),
    flag("--delete", "Take members out of an archive", |s, _| s.operate(Operation::Delete)),
    flag("-A --catenate --concatenate", "Add the members of other archives", |s, _| s.operate(Operation::Concatenate)),
    flag("--test-label", "Print the volume's label, or check it against names", |s, _| s.operate(Operation::TestLabel)),
    flag("--generate=WHAT", "Print the man page, or completions: man, bash, zsh, fish",
        |s, v| values::generate(v).map(|what| s.ask(Question::Generate(what)))),
    switch("--usage", "Print a short usage", |s| s.ask(Question::Usage)),
    switch("--show-defaults", "Print the defaults", |s| s.ask(Question::Defaults)),
    switch("--show-snapshot-field-ranges", "Print the limits of a snapshot file", |s| s.ask(Question::SnapshotRanges)),
];

pub fn set<T>(setting: &mut T, value: T) -> Result<(), String> {
    *setting = value;
    Ok(())
}
