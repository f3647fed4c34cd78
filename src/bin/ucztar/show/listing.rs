//! The lines for each member: its name, its details as GNU tar shows them, or JSON.

use chrono::{DateTime, Datelike, Local, NaiveDateTime};
use serde_json::json;
use ucz::archive::flags::{Details, Kept, dumpdir_records};
use ucz::archive::{Kind, Member, Time};
use ucz::cli::escape_name;
use ucz::cli::json::{printable, set_name};

use super::Show;
use crate::settings::{Operation, Settings};

/// The widths at which GNU tar starts the owner and size columns, and the time's.
const OWNER_AND_SIZE_WIDTH: usize = 19;
const TIME_WIDTH: usize = 16;

/// Times are shown as dates up to here, which leaves room within the calendar's range for any zone.
const MAX_DATE: u64 = 8_000_000_000_000;

const BLOCK: u64 = 512;

/// How much is shown.
const NAMES: usize = 1;
const DETAILS: usize = 2;
const ATTRIBUTES: usize = 3;

pub struct Listing {
    show: Show,
    level: usize,
    numeric_owner: bool,
    kept: Kept,
    owner_width: usize,
    time_width: usize,
}

impl Listing {
    /// `None` if nothing is to be listed.
    pub fn new(settings: &Settings, operation: Operation) -> Option<Self> {
        let (show, kept) = (settings.show.clone(), settings.read.flags.kept.clone());
        let level = show.verbosity + usize::from(operation == Operation::List);
        let level = level.max(if show.utc { DETAILS } else { usize::from(show.json) });
        let (numeric_owner, owner_width, time_width) = (settings.read.numeric_owner, OWNER_AND_SIZE_WIDTH, TIME_WIDTH);
        (level > 0).then_some(Self { show, level, numeric_owner, kept, owner_width, time_width })
    }

    /// The lines for a member that is called `name` and links to `link`.
    pub fn member(&mut self, member: &Member, details: &Details, (name, link): (&[u8], &[u8])) -> Vec<u8> {
        if self.show.json {
            return (as_json(member) + "\n").into();
        }
        let mut lines = self.block_number(details.position).into_bytes();
        if self.level == NAMES {
            lines.extend(self.show.quoting.quote(name).into_iter().chain(*b"\n"));
            return lines;
        }
        let is_known = matches!(details.flag, 0 | b'0'..=b'7' | b'D' | b'S' | b'V');
        lines.extend(self.columns(member, details, is_known).bytes().chain(self.show.quoting.quote(name)));
        match member.kind {
            Kind::Symlink => lines.extend(b" -> ".iter().chain(&self.show.quoting.quote(link))),
            Kind::HardLink => lines.extend(b" link to ".iter().chain(&self.show.quoting.quote(link))),
            _ if details.flag == b'V' => lines.extend(b"--Volume Header--"),
            _ if !is_known => lines.extend(format!(" unknown file type ‘{}’", escape_name(&[details.flag])).bytes()),
            _ => {}
        }
        lines.push(b'\n');
        if self.level >= ATTRIBUTES {
            lines.extend(self.attributes(details).bytes());
        }
        lines
    }

    pub fn label(&mut self, label: &Member, position: u64) -> Vec<u8> {
        let details = Details { flag: b'V', position, ..Details::default() };
        if self.show.json { Vec::new() } else { self.member(label, &details, (&label.name, b"")) }
    }

    pub fn end(&self, position: u64, is_marked: bool) -> Vec<u8> {
        let what = if is_marked { "** Block of NULs **\n" } else { "** End of File **\n" };
        if self.show.block_numbers && !self.show.json {
            (self.block_number(position) + what).into()
        } else {
            Vec::new()
        }
    }

    fn block_number(&self, position: u64) -> String {
        if self.show.block_numbers { format!("block {}: ", position / BLOCK) } else { String::new() }
    }

    /// All that comes before the name.
    fn columns(&mut self, member: &Member, details: &Details, is_known: bool) -> String {
        let account = |name: &[u8], id: u32| {
            if self.numeric_owner || name.is_empty() { id.to_string() } else { escape_name(name) }
        };
        let owner = format!("{}/{}", account(&member.user, member.uid), account(&member.group, member.gid));
        let size = match member.kind {
            Kind::CharDevice | Kind::BlockDevice => format!("{},{}", member.device.0, member.device.1),
            _ => member.size.max(details.stated_size).to_string(),
        };
        let kind = match details.flag {
            b'7' => 'C',
            b'V' => 'V',
            _ if !is_known => '?',
            _ => kind_names(member.kind).0,
        };
        let mark = match &self.kept {
            kept if kept.acls && (details.acl.is_some() || details.default_acl.is_some()) => "+",
            kept if kept.selinux && details.context.is_some() => ".",
            kept if details.xattrs.iter().any(|(key, _)| kept.restores(key)) => "*",
            kept if kept.any() => " ",
            _ => "",
        };
        let time = self.time(member.mtime);
        self.owner_width = self.owner_width.max(owner.len() + 1 + size.len());
        self.time_width = self.time_width.max(time.len());
        let (mode, room, time_width) = (mode_letters(member.mode), self.owner_width - owner.len(), self.time_width);
        format!("{kind}{mode}{mark} {owner}{size:>room$} {time:time_width$} ")
    }

    fn time(&self, time: Time) -> String {
        let Some(date) =
            DateTime::from_timestamp(time.seconds(), 0).filter(|_| time.seconds().unsigned_abs() < MAX_DATE)
        else {
            return format!("{:>TIME_WIDTH$}", time.seconds());
        };
        let date: NaiveDateTime =
            if self.show.utc { date.naive_utc() } else { date.with_timezone(&Local).naive_local() };
        let minutes = format!("{}-{}", date.year(), date.format("%m-%d %H:%M"));
        if !self.show.full_time {
            return minutes;
        }
        let fraction = format!(".{:09}", time.nanoseconds());
        format!("{minutes}:{}{}", date.format("%S"), fraction.trim_end_matches('0').trim_end_matches('.'))
    }

    fn attributes(&self, details: &Details) -> String {
        let entries = |acl: &Option<Vec<u8>>, prefix: &str| -> Vec<String> {
            let entries = acl.iter().flat_map(|acl| acl.split(|&byte| byte == b'\n' || byte == b','));
            entries.filter(|entry| !entry.is_empty()).map(|entry| format!("{prefix}{}", escape_name(entry))).collect()
        };
        let acl = [entries(&details.acl, ""), entries(&details.default_acl, "default:")].concat();
        let context = details.context.iter().filter(|_| self.kept.selinux);
        let mut lines: String = context.map(|context| format!("  s: {}\n", escape_name(context))).collect();
        lines.extend((self.kept.acls && !acl.is_empty()).then(|| format!("  a: {}\n", acl.join(","))));
        let xattrs = details.xattrs.iter().filter(|(key, _)| self.kept.restores(key));
        lines.extend(xattrs.map(|(key, value)| format!("  x: {} {}\n", value.len(), escape_name(key))));
        if let Some(records) = details.dumpdir.as_deref().and_then(dumpdir_records) {
            lines.extend(
                records.iter().map(|&(letter, name)| format!("{} {}\n", char::from(letter), escape_name(name))),
            );
            lines.push('\n');
        }
        lines
    }
}

/// The letter of `ls -l`, and the word in JSON.
fn kind_names(kind: Kind) -> (char, &'static str) {
    match kind {
        Kind::HardLink => ('h', "hardlink"),
        Kind::Symlink => ('l', "symlink"),
        Kind::CharDevice => ('c', "char"),
        Kind::BlockDevice => ('b', "block"),
        Kind::Directory => ('d', "directory"),
        Kind::Fifo => ('p', "fifo"),
        _ => ('-', "file"),
    }
}

fn mode_letters(mode: u32) -> String {
    let class = |(shift, special_bit, special): (u32, u32, char)| {
        let has = |bit: u32| mode >> shift & bit != 0;
        let execute = match (mode & special_bit != 0, has(1)) {
            (true, true) => special,
            (true, false) => special.to_ascii_uppercase(),
            (false, true) => 'x',
            (false, false) => '-',
        };
        [if has(4) { 'r' } else { '-' }, if has(2) { 'w' } else { '-' }, execute]
    };
    [(6, 0o4000, 's'), (3, 0o2000, 's'), (0, 0o1000, 't')].into_iter().flat_map(class).collect()
}

fn as_json(member: &Member) -> String {
    let mut object = json!({
        "type": kind_names(member.kind).1,
        "size": member.size,
        "mode": member.mode,
        "uid": member.uid,
        "gid": member.gid,
        "mtime": member.mtime.seconds(),
        "mtime_nsec": member.mtime.nanoseconds(),
    });
    let link = matches!(member.kind, Kind::Symlink | Kind::HardLink).then_some(("link", &member.link));
    for (key, bytes) in
        [("name", &member.name), ("user", &member.user), ("group", &member.group)].into_iter().chain(link)
    {
        set_name(&mut object, key, bytes);
    }
    if matches!(member.kind, Kind::CharDevice | Kind::BlockDevice) {
        object["device"] = json!([member.device.0, member.device.1]);
    }
    printable(&object.to_string())
}
