//! What extraction makes of members, and of the files that are there.

use ucz::archive::flags::OldFiles;

use super::everyday::set;
use super::{Flag, flag, switch};
use crate::settings::Settings;
use crate::values::path;

#[rustfmt::skip]
pub const EXTRACTING: &[Flag] = &[
    switch("--no-same-permissions", "Apply the umask (the default except for root)", |s| s.same_permissions = Some(false)),
    switch("--same-owner", "Restore owners (the default for root)", |s| s.same_owner = Some(true)),
    switch("--no-same-owner", "Extract files as yourself", |s| s.same_owner = Some(false)),
    switch("-o", "The same; when creating a tar that is not in ucz, --format=v7",
        |s| (s.same_owner, s.has_letter_o) = (Some(false), true)),
    switch("-m --touch", "Do not restore modification times", |s| s.read.flags.touches = true),
    switch("-i --ignore-zeros", "Read past end markers, as in joined archives", |s| s.read.ignore_zeros = true),
    flag("--to-command=COMMAND", "Pipe each file to COMMAND, with TAR_FILENAME and the like set",
        |s, v| set(&mut s.command, Some(path(v).into()))),
    switch("--ignore-command-error", "Ignore its exit status", |s| s.ignores_command_errors = true),
    switch("--no-ignore-command-error", "Do not (the default)", |s| s.ignores_command_errors = false),
];

#[rustfmt::skip]
pub const IN_THE_WAY: &[Flag] = &[
    switch("-k --keep-old-files", "Leave them, as an error", |s| old_files(s, OldFiles::Replace, true)),
    switch("--skip-old-files", "Leave them", |s| old_files(s, OldFiles::Skip, false)),
    switch("--keep-newer-files", "Leave those that are newer", |s| old_files(s, OldFiles::KeepNewer, false)),
    switch("--overwrite", "Write into them, and so into their hard links", |s| old_files(s, OldFiles::Overwrite, false)),
    switch("-U --unlink-first", "Replace them (the default)", |s| old_files(s, OldFiles::Replace, false)),
    switch("--recursive-unlink", "Replace directories too, with all that they hold",
        |s| s.read.flags.empties_directories = true),
    switch("--no-overwrite-dir", "Leave the attributes of directories", |s| s.read.flags.keeps_directories = true),
    switch("--overwrite-dir", "Restore them (the default)", |s| s.read.flags.keeps_directories = false),
    switch("--keep-directory-symlink", "Follow symlinks to directories, wherever they lead",
        |s| s.read.flags.keeps_directory_symlinks = true),
    flag("--backup[=CONTROL]", "Keep them under other names: simple, numbered, existing or off",
        |s, v| set(&mut s.backup_control, Some(v.into()))),
    flag("--suffix=TEXT", "End those names so, not with ~", |s, v| set(&mut s.backup_suffix, Some(v.into()))),
];

fn old_files(settings: &mut Settings, policy: OldFiles, is_error: bool) {
    (settings.read.flags.old_files, settings.read.keep_old_files) = (policy, is_error);
}
