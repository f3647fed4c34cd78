//! Which files and members are taken, and what they are called.

use ucz::archive::flags::{IgnoreFile, Syntax, Tag, TagKeeps};

use super::everyday::set;
use super::{Flag, flag, switch};
use crate::operands::{Switches, Word};
use crate::settings::Settings;
use crate::values::{self, path};

/// What `--exclude-vcs` leaves out.
const VERSION_CONTROL: &str = "CVS .cvsignore RCS SCCS .svn .git .gitignore .gitattributes .gitmodules .arch-ids \
    {arch} =RELEASE-ID =meta-update =update .bzr .bzrignore .bzrtags .hg .hgignore .hgtags _darcs";
const BACKUPS: &str = ".#* *~ #*#";

#[rustfmt::skip]
pub const NAMES: &[Flag] = &[
    flag("-T --files-from=FILE", "Read names from FILE, one to a line", |s, v| s.push(Word::List(path(v)))),
    flag("--add-file=FILE", "A name, even if it starts with a dash", |s, v| s.push(Word::Name(v.into()))),
    switch("--null", "Names in lists end in NUL", |s| turn(s, |now| now.null = Some(true))),
    switch("--no-null", "They end in a newline", |s| turn(s, |now| now.null = Some(false))),
    switch("--verbatim-files-from", "Lists hold no options or escapes", |s| turn(s, |now| now.verbatim = Some(true))),
    switch("--no-verbatim-files-from", "They may", |s| turn(s, |now| now.verbatim = Some(false))),
    switch("--unquote", "Backslashes in names are escapes", |s| turn(s, |now| now.unquote = Some(true))),
    switch("--no-unquote", "They never are", |s| turn(s, |now| now.unquote = Some(false))),
    switch("--no-recursion", "Do not descend into directories", |s| turn(s, |now| now.recursive = Some(false))),
    switch("--recursion", "Do (the default)", |s| turn(s, |now| now.recursive = Some(true))),
    switch("--wildcards", "Member names are shell patterns", |s| turn(s, |now| now.wildcards = Some(true))),
    switch("--no-wildcards", "Not even exclusions are", |s| turn(s, |now| now.wildcards = Some(false))),
    switch("--anchored", "Exclusions match from a name's start", |s| turn(s, |now| now.anchored = Some(true))),
    switch("--no-anchored", "Member names too match after any slash", |s| turn(s, |now| now.anchored = Some(false))),
    switch("--ignore-case", "Upper and lower case are alike", |s| turn(s, |now| now.ignore_case = true)),
    switch("--no-ignore-case", "They differ (the default)", |s| turn(s, |now| now.ignore_case = false)),
    switch("--no-wildcards-match-slash", "Wildcards stop at a slash", |s| turn(s, |now| now.slash_is_special = true)),
    switch("--wildcards-match-slash", "They do not (the default)", |s| turn(s, |now| now.slash_is_special = false)),
];

#[rustfmt::skip]
pub const LEAVING_OUT: &[Flag] = &[
    flag("-X --exclude-from=FILE", "Read patterns from FILE", |s, v| s.push(Word::Exclusions(path(v)))),
    flag("--exclude-vcs", "The files of version control", |s, _| s.push(Word::UsualExclusions(VERSION_CONTROL))),
    flag("--exclude-backups", "Editors' backups and locks", |s, _| s.push(Word::UsualExclusions(BACKUPS))),
    switch("--exclude-vcs-ignores", "What .gitignore and its like list, as GNU tar reads them", vcs_ignores),
    flag("--exclude-ignore --exclude-ignore-recursive=FILE", "What a FILE in or above its directory lists",
        |s, v| ignore(s, v, Syntax::Lines)),
    flag("--exclude-caches", "What lies beside a CACHEDIR.TAG", |s, _| tag(s, None, TagKeeps::DirectoryAndTag)),
    flag("--exclude-caches-under", "The tag too", |s, _| tag(s, None, TagKeeps::Directory)),
    flag("--exclude-caches-all", "Its directory too", |s, _| tag(s, None, TagKeeps::Nothing)),
    flag("--exclude-tag=FILE", "What lies beside a FILE", |s, v| tag(s, Some(v), TagKeeps::DirectoryAndTag)),
    flag("--exclude-tag-under=FILE", "The tag too", |s, v| tag(s, Some(v), TagKeeps::Directory)),
    flag("--exclude-tag-all=FILE", "Its directory too", |s, v| tag(s, Some(v), TagKeeps::Nothing)),
    switch("--one-file-system", "Other file systems", |s| s.write.flags.choice.one_file_system = true),
    flag("-N --newer --after-date=TIME", "Files that have not changed since TIME", |s, v| newer(s, v, true)),
    flag("--newer-mtime=TIME", "Files whose content has not", |s, v| newer(s, v, false)),
    flag("-K --starting-file=MEMBER", "The members before MEMBER",
        |s, v| set(&mut s.read.flags.starting_file, Some(v.into()))),
    flag("--occurrence[=N]", "All but the first, or the Nth, member that a name matches",
        |s, v| set(&mut s.read.flags.occurrence, Some(values::count(v, 1)?))),
];

#[rustfmt::skip]
pub const RENAMING: &[Flag] = &[
    flag("--transform --xform=EXPRESSION", "Edit names with sed's s command",
        |s, v| s.write.flags.naming.transform.add(v)),
    switch("-P --absolute-names", "Keep a leading / and .., which may lead outside the target",
        |s| s.write.flags.naming.absolute = true),
    flag("--one-top-level[=DIR]", "Extract into DIR, or one named after the archive",
        |s, v| set(&mut s.write.flags.naming.top_level, Some(v.into()))),
];

fn turn(settings: &mut Settings, change: fn(&mut Switches)) {
    settings.words.push(Word::Switch(change));
}

fn vcs_ignores(settings: &mut Settings) {
    let files =
        [("cvs", Syntax::Cvs), ("git", Syntax::Git), ("bzr", Syntax::Bazaar), ("hg", Syntax::Mercurial)].into_iter();
    let files = files.map(|(tool, syntax)| IgnoreFile { name: format!(".{tool}ignore").into(), syntax });
    settings.write.flags.choice.ignore_files.extend(files);
}

fn ignore(settings: &mut Settings, name: &[u8], syntax: Syntax) -> Result<(), String> {
    settings.write.flags.choice.ignore_files.push(IgnoreFile { name: name.into(), syntax });
    Ok(())
}

/// Without a `name`, it is that of a cache.
fn tag(settings: &mut Settings, name: Option<&[u8]>, keeps: TagKeeps) -> Result<(), String> {
    let tag = Tag { name: name.unwrap_or(b"CACHEDIR.TAG").into(), is_cache_tag: name.is_none(), keeps };
    settings.write.flags.choice.tags.push(tag);
    Ok(())
}

fn newer(settings: &mut Settings, time: &[u8], status_counts: bool) -> Result<(), String> {
    let choice = &mut settings.write.flags.choice;
    (choice.not_before, choice.status_counts) = (Some(values::time(time)?), status_counts);
    Ok(())
}
