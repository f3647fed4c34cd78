//! Pax records, GNU's long names and labels: the headers that describe other headers.

use std::fmt::Display;

use super::content::{self, Segment};
use super::fields::{self, Format, Header};
use super::sparse::Holes;
use super::{PaxOptions, Refusal};
use crate::archive::name::{MAX_ACCOUNT_NAME, MAX_NAME};
use crate::archive::{Details, Member, Time};

const MALFORMED: Refusal = "a pax header is malformed";

pub(super) const LABEL: &[u8] = b"GNU.volume.label";
const DUMPDIR: &[u8] = b"GNU.dumpdir";
const ACL: &[u8] = b"SCHILY.acl.access";
const DEFAULT_ACL: &[u8] = b"SCHILY.acl.default";
const CONTEXT: &[u8] = b"RHT.security.selinux";
const XATTR: &[u8] = b"SCHILY.xattr.";

/// What pax records say.
#[derive(Clone, Debug, Default, PartialEq)]
struct Overrides {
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
    sparse_size: Option<u64>,
    sparse_map: Vec<Segment>,
    map_in_content: bool,
    details: Details,
}

impl Overrides {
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
            b"atime" => self.details.accessed = time(value).ok(),
            b"ctime" => self.details.changed = time(value).ok(),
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
            DUMPDIR => self.details.dumpdir = given.map(<[u8]>::to_vec),
            ACL => self.details.acl = given.map(<[u8]>::to_vec),
            DEFAULT_ACL => self.details.default_acl = given.map(<[u8]>::to_vec),
            CONTEXT => self.details.context = given.map(|value| fields::until_nul(value).to_vec()),
            _ => self.details.xattrs.extend(key.strip_prefix(XATTR).map(|key| (unescape_key(key), value.to_vec()))),
        }
        Ok(())
    }

    /// What a global header may set for all later members.
    fn into_global(self) -> Self {
        Self { user: self.user, group: self.group, uid: self.uid, gid: self.gid, mtime: self.mtime, ..Self::default() }
    }

    fn apply(&self, member: &mut Member) {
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

fn replace<T: Clone>(field: &mut T, value: &Option<T>) {
    if let Some(value) = value {
        field.clone_from(value);
    }
}

/// What the headers so far say about the next member. As in GNU tar, the last of each kind counts.
#[derive(Default)]
pub(super) struct Extensions {
    global: Overrides,
    own: Option<Overrides>,
    long_name: Option<Vec<u8>>,
    long_link: Option<Vec<u8>>,
    pub(super) label: Option<Member>,
    options: PaxOptions,
    forced: Option<Overrides>,
}

impl Extensions {
    pub(super) fn obeying(options: &PaxOptions) -> Result<Self, Refusal> {
        let of = |pairs: &[(Vec<u8>, Vec<u8>)]| {
            let mut overrides = Overrides::default();
            pairs.iter().try_for_each(|(key, value)| overrides.set(key, value)).map(|()| overrides.into_global())
        };
        let forced = (!options.forced.is_empty()).then(|| of(&options.forced)).transpose()?;
        Ok(Self { global: of(&options.global)?, forced, options: options.clone(), ..Self::default() })
    }

    pub(super) fn begin(&mut self) {
        (self.own, self.long_name, self.long_link, self.label) = (None, None, None, None);
    }

    pub(super) fn has_global(&self) -> bool {
        self.global != Overrides::default()
    }

    pub(super) fn await_member(&self) -> bool {
        self.own.is_some() || self.long_name.is_some() || self.long_link.is_some()
    }

    pub(super) fn absorb(&mut self, header: &Header, mut content: &[u8]) -> Result<(), Refusal> {
        let label = |name| {
            let mtime = Time((fields::number(&header[fields::MTIME]).unwrap_or(0), 0));
            Some(Member { name, mtime, ..Member::default() })
        };
        match header[fields::FLAG] {
            b'L' => self.long_name = Some(text(content, MAX_NAME)?),
            b'K' => self.long_link = Some(text(content, MAX_NAME)?),
            b'V' => self.label = label(self.long_name.take().unwrap_or(text(&header[fields::NAME], MAX_NAME)?)),
            flag => {
                let mut overrides = self.global.clone();
                while content.first().is_some_and(|&byte| byte != 0) {
                    match take_record(&mut content).ok_or(MALFORMED)? {
                        (LABEL, value) => self.label = label(text(value, MAX_NAME)?),
                        (key, _) if self.options.deletes(key) => {}
                        (key, value) => overrides.set(key, value)?,
                    }
                }
                if flag == b'g' { self.global = overrides.into_global() } else { self.own = Some(overrides) }
            }
        }
        Ok(())
    }

    /// Completes the member that its own header describes.
    pub(super) fn apply(&mut self, member: &mut Member) -> (Details, Option<Holes>) {
        replace(&mut member.name, &self.long_name);
        replace(&mut member.link, &self.long_link);
        self.own.as_ref().unwrap_or(&self.global).apply(member);
        self.forced.iter().for_each(|forced| forced.apply(member));
        let Some(own) = self.own.take() else { return (Details::default(), None) };
        let holes = own.sparse_size.map(|size| Holes { size, map: (!own.map_in_content).then_some(own.sparse_map) });
        (Details { format: Some(Format::Pax), ..own.details }, holes)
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

/// As in GNU tar, what follows the number is ignored.
fn time(value: &[u8]) -> Result<Time, Refusal> {
    let len = value.iter().take_while(|byte| byte.is_ascii_digit() || b"+-.".contains(byte)).count();
    str::from_utf8(&value[..len]).ok().and_then(Time::parse).ok_or("a pax header has a malformed time")
}

pub(super) fn decimal<T: std::str::FromStr>(digits: &[u8]) -> Result<T, Refusal> {
    let number = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
    number.ok_or("a pax header or sparse map has a malformed number")
}

fn unescape_key(mut key: &[u8]) -> Vec<u8> {
    let next = || {
        let (byte, rest) = match key {
            [b'%', b'2', b'5', rest @ ..] => (b'%', rest),
            [b'%', b'3', b'D', rest @ ..] => (b'=', rest),
            _ => key.split_first().map(|(&byte, rest)| (byte, rest))?,
        };
        key = rest;
        Some(byte)
    };
    std::iter::from_fn(next).collect()
}

/// The records of a header that is being written.
#[derive(Default)]
pub(super) struct Records(pub(super) Vec<(Vec<u8>, Vec<u8>)>);

impl Records {
    pub(super) fn push(&mut self, key: &[u8], value: &[u8]) {
        self.0.push((key.to_vec(), value.to_vec()));
    }

    pub(super) fn number(&mut self, key: &str, value: impl Display) {
        self.0.push((key.into(), value.to_string().into_bytes()));
    }

    pub(super) fn details(&mut self, details: &Details) {
        let Details { dumpdir, acl, default_acl, context, .. } = details;
        for (key, value) in [(DUMPDIR, dumpdir), (ACL, acl), (DEFAULT_ACL, default_acl), (CONTEXT, context)] {
            value.iter().for_each(|value| self.push(key, value));
        }
        for (key, value) in &details.xattrs {
            let escaped = key.iter().flat_map(|byte| match byte {
                b'%' => b"%25",
                b'=' => b"%3D",
                _ => std::slice::from_ref(byte),
            });
            self.0.push((XATTR.iter().chain(escaped).copied().collect(), value.clone()));
        }
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (key, value) in &self.0 {
            // The length counts its own digits.
            let (rest, digits) = (key.len() + value.len() + " =\n".len(), |len: usize| len.ilog10() as usize + 1);
            let len = (rest + digits(rest + digits(rest))).to_string();
            [len.as_bytes(), b" ", key, b"=", value, b"\n"].iter().for_each(|part| bytes.extend_from_slice(part));
        }
        bytes
    }
}
