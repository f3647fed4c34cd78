//! What is stored, in which format, and what a backup needs.

use ucz::archive::Sort;
use ucz::archive::flags::{Detection, Format, ModeChange, SparseVersion};
use ucz::cli::outer::{self, Method};

use super::everyday::set;
use super::{Flag, flag, switch};
use crate::settings::Settings;
use crate::values::{self, keyword, path};

const ORDERS: &[(&str, Sort)] =
    &[("content", Sort::Content), ("name", Sort::Name), ("inode", Sort::Inode), ("none", Sort::None)];

const DIALECTS: &[(&str, Format)] = &[
    ("pax", Format::Pax),
    ("posix", Format::Pax),
    ("gnu", Format::Gnu),
    ("oldgnu", Format::Gnu),
    ("ustar", Format::Ustar),
    ("v7", Format::V7),
];

const SPARSE_VERSIONS: &[(&str, SparseVersion)] = &[
    ("0.0", SparseVersion::Records),
    ("0", SparseVersion::Records),
    ("0.1", SparseVersion::OneRecord),
    ("1.0", SparseVersion::Content),
];

const DETECTIONS: &[(&str, Detection)] = &[("seek", Detection::Seek), ("raw", Detection::Raw)];

#[rustfmt::skip]
pub const ATTRIBUTES: &[Flag] = &[
    flag("--sort=ORDER", "Order by content (the default for ucz), name, inode or none",
        |s, v| set(&mut s.sort, Some(keyword(v, ORDERS)?))),
    flag("--mtime=TIME", "Store this time: @SECONDS, a date, or a ./FILE's",
        |s, v| set(&mut s.write.mtime, Some(values::time(v)?))),
    switch("--clamp-mtime", "Let --mtime replace only later times", |s| s.write.clamp_mtime = true),
    flag("--owner=USER", "Store this user: NAME, ID or NAME:ID", |s, v| set(&mut s.write.owner, values::owner(v)?)),
    flag("--group=GROUP", "Store this group", |s, v| set(&mut s.write.group, values::owner(v)?)),
    flag("--owner-map=FILE", "Replace the users that FILE lists",
        |s, v| set(&mut s.write.flags.user_map, values::owner_map(v)?)),
    flag("--group-map=FILE", "Replace the groups", |s, v| set(&mut s.write.flags.group_map, values::owner_map(v)?)),
    switch("--numeric-owner", "Use user and group ids, not names", |s| s.write.numeric_owner = true),
    flag("--mode=CHANGES", "Change modes as chmod does",
        |s, v| set(&mut s.write.flags.mode, ModeChange::parse(values::text(v)?).ok_or("use 644, go-w or the like")?)),
    switch("--hard-dereference", "Store the content for each hard link", |s| s.write.flags.copies_links = true),
    switch("--xattrs", "Store or restore extended attributes", |s| s.write.flags.kept.xattrs = true),
    switch("--no-xattrs", "Do not (the default)", |s| s.write.flags.kept.xattrs = false),
    flag("--xattrs-include=PATTERN", "Only these; by default user.* are restored", |s, v| xattrs(s, v, true)),
    flag("--xattrs-exclude=PATTERN", "Not these", |s, v| xattrs(s, v, false)),
    switch("--acls", "Store or restore POSIX ACLs", |s| s.write.flags.kept.acls = true),
    switch("--no-acls", "Do not (the default)", |s| s.write.flags.kept.acls = false),
    switch("--selinux", "Store or restore SELinux contexts", |s| s.write.flags.kept.selinux = true),
    switch("--no-selinux", "Do not (the default)", |s| s.write.flags.kept.selinux = false),
    switch("-S --sparse", "Leave the holes out of sparse files", sparse),
    flag("--hole-detection=METHOD", "Find them by seek (the default) or raw",
        |s, v| set(&mut s.write.flags.holes, Some(keyword(v, DETECTIONS)?))),
    flag("--sparse-version=VERSION", "Store them in pax as 0.0, 0.1 or 1.0 (the default)",
        |s, v| set(&mut s.write.flags.sparse_version, keyword(v, SPARSE_VERSIONS)?).map(|()| sparse(s))),
];

#[rustfmt::skip]
pub const FORMATS: &[Flag] = &[
    flag("-H --format=FORMAT", "Headers in pax (the default for ucz), gnu (for the rest), ustar or v7",
        |s, v| set(&mut s.format, Some(keyword(v, DIALECTS)?))),
    switch("--posix", "--format=pax", |s| s.format = Some(Format::Pax)),
    switch("--old-archive --portability", "--format=v7", |s| s.format = Some(Format::V7)),
    flag("--pax-option=KEY=VALUE,...", "Set or delete pax records", |s, v| values::pax_options(v, &mut s.write.flags.pax)),
    flag("-V --label=TEXT", "Name the volume; when reading, require a name like this",
        |s, v| set(&mut s.label, Some(v.into()))),
    flag("-b --blocking-factor=N", "Pad a tar that is not in ucz to N times 512 bytes (by default 20)",
        |s, v| s.set_record_size(values::number::<u64>(v)?.saturating_mul(512))),
    flag("--record-size=SIZE", "The same in bytes", |s, v| s.set_record_size(ucz::cli::parse_size(values::text(v)?)?)),
    flag("--lzma", "Write LZMA", |s, _| s.compress(Method::Format(outer::Format::Lzma))),
    flag("--lzip", "Filter through lzip", |s, _| s.compress(Method::Format(outer::Format::Lzip))),
    flag("--lzop", "Filter through lzop", |s, _| s.compress(Method::Format(outer::Format::Lzop))),
    flag("-Z --compress --uncompress", "Filter through compress",
        |s, _| s.compress(Method::Format(outer::Format::Compress))),
    switch("--no-auto-compress", "Undo -a", |s| s.by_suffix = false),
];

#[rustfmt::skip]
pub const BACKUPS: &[Flag] = &[
    flag("-g --listed-incremental=FILE", "Dump what changed since the snapshot FILE; or restore, deleting the rest",
        |s, v| set(&mut s.snapshot, Some(path(v))).map(|()| s.read.flags.is_incremental = true)),
    switch("-G --incremental", "The same without a snapshot", |s| s.read.flags.is_incremental = true),
    flag("--level=N", "With 0, start the snapshot anew", |s, v| set(&mut s.starts_anew, values::number::<u32>(v)? == 0)),
    switch("--no-check-device", "Know directories by their inodes alone", |s| s.write.flags.ignores_devices = true),
    switch("--check-device", "By their devices too (the default)", |s| s.write.flags.ignores_devices = false),
    switch("--ignore-failed-read", "Only warn of files that cannot be read", |s| s.show.warnings.forgives_reads = true),
    flag("--atime-preserve[=METHOD]", "Leave access times as they were",
        |s, v| set(&mut s.write.flags.keeps_access_times, keyword(v, &[("", true), ("replace", true), ("system", true)])?)),
    switch("-W --verify", "Read the archive back, and compare it with the files", |s| s.verifies = true),
    switch("--remove-files", "Remove what was stored, once the archive is on the disk", |s| s.removes_files = true),
];

fn sparse(settings: &mut Settings) {
    settings.write.flags.holes.get_or_insert_default();
}

fn xattrs(settings: &mut Settings, pattern: &[u8], included: bool) -> Result<(), String> {
    let kept = &mut settings.write.flags.kept;
    if included { &mut kept.xattrs_include } else { &mut kept.xattrs_exclude }.push(pattern.into());
    set(&mut kept.xattrs, true)
}
