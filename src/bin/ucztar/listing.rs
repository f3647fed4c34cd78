//! One line for each member: its name, its details as GNU tar shows them, or JSON.

use chrono::{DateTime, Local};
use serde_json::json;
use ucz::archive::{Kind, Member};
use ucz::cli::escape_name;
use ucz::cli::json::{printable, set_name};

/// The width at which GNU tar starts the owner and size columns.
const OWNER_AND_SIZE_WIDTH: usize = 19;

pub enum Listing {
    Names,
    Details { numeric_owner: bool, width: usize },
    Json,
}

impl Listing {
    pub fn details(numeric_owner: bool) -> Self {
        Self::Details { numeric_owner, width: OWNER_AND_SIZE_WIDTH }
    }

    pub fn line(&mut self, member: &Member) -> String {
        match self {
            Self::Names => escape_name(&member.name),
            Self::Details { numeric_owner, width } => details(member, *numeric_owner, width),
            Self::Json => as_json(member),
        }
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

fn details(member: &Member, numeric_owner: bool, width: &mut usize) -> String {
    let account =
        |name: &[u8], id: u32| if numeric_owner || name.is_empty() { id.to_string() } else { escape_name(name) };
    let owner = format!("{}/{}", account(&member.user, member.uid), account(&member.group, member.gid));
    let size = match member.kind {
        Kind::CharDevice | Kind::BlockDevice => format!("{},{}", member.device.0, member.device.1),
        _ => member.size.to_string(),
    };
    *width = (*width).max(owner.len() + 1 + size.len());
    let time = match DateTime::from_timestamp(member.mtime.seconds(), 0) {
        Some(time) => time.with_timezone(&Local).format("%Y-%m-%d %H:%M").to_string(),
        None => member.mtime.seconds().to_string(),
    };
    let link = match member.kind {
        Kind::Symlink => " -> ",
        Kind::HardLink => " link to ",
        _ => "",
    };
    let (kind, mode, room) = (kind_names(member.kind).0, mode_letters(member.mode), *width - owner.len());
    format!("{kind}{mode} {owner}{size:>room$} {time} {}{link}{}", escape_name(&member.name), escape_name(&member.link))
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
