//! Pax records, and GNU's long names, which override the fields of the next header.

use super::content::{self, Segment};
use super::{Refusal, fields};
use crate::archive::name::{MAX_ACCOUNT_NAME, MAX_NAME};
use crate::archive::{Member, Time};

const MALFORMED: Refusal = "a pax header is malformed";

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Overrides {
    name: Option<Vec<u8>>,
    link: Option<Vec<u8>>,
    user: Option<Vec<u8>>,
    group: Option<Vec<u8>>,
    size: Option<u64>,
    uid: Option<u32>,
    gid: Option<u32>,
    mtime: Option<Time>,
    /// A sparse member's own name is a stand-in for this one.
    sparse_name: Option<Vec<u8>>,
    /// The size with holes. It marks the member as sparse.
    pub(super) sparse_size: Option<u64>,
    /// The map of GNU's sparse formats 0.0 and 0.1.
    pub(super) sparse_map: Vec<Segment>,
    /// Format 1.0, whose map opens the content.
    pub(super) map_in_content: bool,
}

impl Overrides {
    /// Takes in the content of an extension header with this type flag.
    pub(super) fn absorb(&mut self, flag: u8, mut content: &[u8]) -> Result<(), Refusal> {
        match flag {
            b'L' => self.name = Some(text(content, MAX_NAME)?),
            b'K' => self.link = Some(text(content, MAX_NAME)?),
            _ => {
                while content.first().is_some_and(|&byte| byte != 0) {
                    let (key, value) = take_record(&mut content).ok_or(MALFORMED)?;
                    self.set(key, value)?;
                }
            }
        }
        Ok(())
    }

    fn set(&mut self, key: &[u8], value: &[u8]) -> Result<(), Refusal> {
        // An empty value takes back an earlier one.
        let given = (!value.is_empty()).then_some(value);
        match key {
            b"path" => self.name = given.map(|value| text(value, MAX_NAME)).transpose()?,
            b"linkpath" => self.link = given.map(|value| text(value, MAX_NAME)).transpose()?,
            b"uname" => self.user = Some(text(value, MAX_ACCOUNT_NAME)?),
            b"gname" => self.group = Some(text(value, MAX_ACCOUNT_NAME)?),
            b"size" => self.size = given.map(decimal).transpose()?,
            b"uid" => self.uid = given.map(decimal).transpose()?,
            b"gid" => self.gid = given.map(decimal).transpose()?,
            b"mtime" => self.mtime = given.map(time).transpose()?,
            b"GNU.sparse.name" => self.sparse_name = Some(text(value, MAX_NAME)?),
            b"GNU.sparse.size" | b"GNU.sparse.realsize" => self.sparse_size = Some(decimal(value)?),
            b"GNU.sparse.major" => match value {
                b"0" | b"1" => self.map_in_content = value == b"1",
                _ => return Err("a sparse member has an unknown format"),
            },
            b"GNU.sparse.offset" => content::push_segment(&mut self.sparse_map, decimal(value)?, 0)?,
            b"GNU.sparse.numbytes" => self.sparse_map.last_mut().ok_or(MALFORMED)?.len = decimal(value)?,
            b"GNU.sparse.map" if given.is_some() => {
                let mut numbers = value.split(|&byte| byte == b',').map(decimal);
                while let Some(offset) = numbers.next() {
                    content::push_segment(&mut self.sparse_map, offset?, numbers.next().ok_or(MALFORMED)??)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// What a global header may set for all later members.
    pub(super) fn into_global(self) -> Self {
        Self { user: self.user, group: self.group, uid: self.uid, gid: self.gid, mtime: self.mtime, ..Self::default() }
    }

    pub(super) fn apply(&self, member: &mut Member) {
        fn replace<T: Clone>(field: &mut T, value: &Option<T>) {
            if let Some(value) = value {
                field.clone_from(value);
            }
        }
        replace(&mut member.name, &self.name);
        replace(&mut member.name, &self.sparse_name);
        replace(&mut member.link, &self.link);
        replace(&mut member.user, &self.user);
        replace(&mut member.group, &self.group);
        replace(&mut member.size, &self.size);
        replace(&mut member.uid, &self.uid);
        replace(&mut member.gid, &self.gid);
        replace(&mut member.mtime, &self.mtime);
    }
}

/// Takes `LENGTH key=value\n` off the front. Only the length says where it ends: values may hold newlines.
fn take_record<'a>(records: &mut &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
    let space = records.iter().position(|&byte| byte == b' ')?;
    let record = records.split_off(..decimal::<usize>(&records[..space]).ok()?)?;
    let pair = record.get(space + 1..)?.strip_suffix(b"\n")?;
    let equals = pair.iter().position(|&byte| byte == b'=')?;
    Some((&pair[..equals], &pair[equals + 1..]))
}

fn text(value: &[u8], limit: usize) -> Result<Vec<u8>, Refusal> {
    match fields::until_nul(value) {
        text if text.len() <= limit => Ok(text.to_vec()),
        _ => Err("a name is over the limit (16 KiB for a file, 256 bytes for an owner)"),
    }
}

fn time(value: &[u8]) -> Result<Time, Refusal> {
    str::from_utf8(value).ok().and_then(Time::parse).ok_or("a pax header has a malformed time")
}

pub(super) fn decimal<T: std::str::FromStr>(digits: &[u8]) -> Result<T, Refusal> {
    let number = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
    number.ok_or("a pax header or sparse map has a malformed number")
}
