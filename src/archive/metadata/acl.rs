//! POSIX ACLs: as the text that archives hold, and as the extended attribute that Linux keeps.

use super::Owners;

pub(in crate::archive) const ACCESS_KEY: &[u8] = b"system.posix_acl_access";
pub(in crate::archive) const DEFAULT_KEY: &[u8] = b"system.posix_acl_default";

/// The attribute is this, and then for each entry its tag and rights in 16 bits and its id in 32, little end first.
const VERSION: [u8; 4] = 2_u32.to_le_bytes();
const ENTRY_LEN: usize = 8;
const NO_ID: u32 = !0;

/// As many as the longest attribute holds.
const MAX_ENTRIES: usize = 8191;

const ALL_RIGHTS: u32 = 0o7;

/// Whom an entry is about, in the order that the system wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tag {
    Owner = 1,
    User = 2,
    OwnGroup = 4,
    Group = 8,
    Mask = 16,
    Other = 32,
}

const TAGS: [Tag; 6] = [Tag::Owner, Tag::User, Tag::OwnGroup, Tag::Group, Tag::Mask, Tag::Other];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    tag: Tag,
    /// `NO_ID` if the tag has none, or if this machine does not know the name.
    id: u32,
    rights: u32,
}

#[derive(Debug, PartialEq)]
pub(in crate::archive) struct Acl(Vec<Entry>);

impl Acl {
    pub(in crate::archive) fn from_xattr(bytes: &[u8]) -> Option<Self> {
        let (entries, []) = bytes.strip_prefix(&VERSION)?.as_chunks::<ENTRY_LEN>() else { return None };
        let entry = |&[tag, _, rights, _, id @ ..]: &[u8; ENTRY_LEN]| {
            let tag = TAGS.into_iter().find(|&known| known as u8 == tag)?;
            Some(Entry { tag, id: u32::from_le_bytes(id), rights: u32::from(rights) & ALL_RIGHTS })
        };
        entries.iter().map(entry).collect::<Option<_>>().map(Self)
    }

    /// `None` if it names someone whom this machine does not know.
    pub(in crate::archive) fn to_xattr(&self) -> Option<Vec<u8>> {
        let mut bytes = VERSION.to_vec();
        for &Entry { tag, id, rights } in &self.0 {
            if id == NO_ID && matches!(tag, Tag::User | Tag::Group) {
                return None;
            }
            bytes.extend([tag as u8, 0, rights as u8, 0].into_iter().chain(id.to_le_bytes()));
        }
        Some(bytes)
    }

    /// Reads `user:ann:rw-` and the like, parted by newlines or commas. Star and bsdtar add the id as a fourth field,
    /// which serves where the name is unknown or there are no `owners` to ask.
    pub(in crate::archive) fn from_text(text: &[u8], owners: &mut Owners, numeric: bool) -> Option<Self> {
        let lines = text.split(|&byte| byte == b'\n').filter_map(|line| line.split(|&byte| byte == b'#').next());
        let mut entries = Vec::new();
        for entry in lines.flat_map(|line| line.split(|&byte| byte == b',' || byte == 0)).map(<[u8]>::trim_ascii) {
            let fields: Vec<_> = entry.splitn(5, |&byte| byte == b':').map(<[u8]>::trim_ascii).collect();
            let (tag, name, rights, stored_id) = match fields[..] {
                [b""] => continue,
                [tag, rights] => (tag, &b""[..], rights, None),
                [tag, name, rights] => (tag, name, rights, None),
                [tag, name, rights, id] => (tag, name, rights, number(id)),
                _ => return None,
            };
            let (tag, accounts) = match (tag, name) {
                (b"user" | b"u", b"") => (Tag::Owner, None),
                (b"user" | b"u", _) => (Tag::User, Some(&mut owners.users)),
                (b"group" | b"g", b"") => (Tag::OwnGroup, None),
                (b"group" | b"g", _) => (Tag::Group, Some(&mut owners.groups)),
                (b"mask" | b"m", b"") => (Tag::Mask, None),
                (b"other" | b"o", b"") => (Tag::Other, None),
                _ => return None,
            };
            let id = accounts.and_then(|accounts| {
                let given = number(name).or(stored_id.filter(|_| numeric));
                given.or_else(|| accounts.id(&unescape(name))).or(stored_id)
            });
            let right = |letter| b"xwr-".iter().position(|known| known == letter).map(|bit| 1 << bit & ALL_RIGHTS);
            let rights = rights.iter().try_fold(0, |rights, letter| Some(rights | right(letter)?))?;
            entries.push(Entry { tag, id: id.unwrap_or(NO_ID), rights });
            if entries.len() > MAX_ENTRIES {
                return None;
            }
        }
        entries.sort_unstable();
        Some(Self(entries))
    }

    pub(super) fn to_text(&self, mut owners: Option<&mut Owners>) -> Vec<u8> {
        let mut text = Vec::new();
        for &Entry { tag, id, rights } in &self.0 {
            let (word, accounts) = match tag {
                Tag::Owner => ("user", None),
                Tag::User => ("user", Some(owners.as_mut().map(|owners| &mut owners.users))),
                Tag::OwnGroup => ("group", None),
                Tag::Group => ("group", Some(owners.as_mut().map(|owners| &mut owners.groups))),
                Tag::Mask => ("mask", None),
                Tag::Other => ("other", None),
            };
            let name = accounts.map(|accounts| {
                let name = accounts.and_then(|accounts| accounts.name(id)).filter(|name| number(name).is_none());
                name.map_or_else(|| id.to_string().into_bytes(), |name| escape(&name))
            });
            let letters =
                [(4, b'r'), (2, b'w'), (1, b'x')].map(|(bit, letter)| if rights & bit == 0 { b'-' } else { letter });
            text.extend([word.as_bytes(), b":", &name.unwrap_or_default(), b":", &letters, b"\n"].concat());
        }
        text
    }

    /// What all entries with this tag allow.
    fn common(&self, tag: Tag) -> Option<u32> {
        self.0.iter().filter(|entry| entry.tag == tag).map(|entry| entry.rights).reduce(|a, b| a & b)
    }

    /// The mode that goes with it, whose group bits show the mask. A default ACL lets new files have no more.
    pub(in crate::archive) fn mode(&self) -> u32 {
        let of = |tag| self.common(tag).unwrap_or(0);
        of(Tag::Owner) << 6 | self.common(Tag::Mask).unwrap_or(of(Tag::OwnGroup)) << 3 | of(Tag::Other)
    }

    /// The most of `mode` that gives nobody a right that this ACL denied. Those whom it named may be in the file's
    /// group, or among the others.
    pub(in crate::archive) fn narrow(&self, mode: u32) -> u32 {
        let mask = self.common(Tag::Mask).unwrap_or(ALL_RIGHTS);
        let of = |tag| self.common(tag).map_or(ALL_RIGHTS, |rights| rights & mask);
        mode & (!0o77 | (of(Tag::OwnGroup) & of(Tag::User)) << 3 | of(Tag::User) & of(Tag::Group))
    }
}

fn number(digits: &[u8]) -> Option<u32> {
    str::from_utf8(digits).ok()?.parse().ok()
}

/// With `\ooo` for each byte that would end a field.
fn escape(name: &[u8]) -> Vec<u8> {
    let spell =
        |&byte: &u8| if b":, \t\n\r#\\".contains(&byte) { format!("\\{byte:03o}").into_bytes() } else { vec![byte] };
    name.iter().flat_map(spell).collect()
}

fn unescape(mut name: &[u8]) -> Vec<u8> {
    let next = || {
        let (byte, rest) = match *name {
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ref rest @ ..] => {
                ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), rest)
            }
            [b'\\', byte @ b'\\', ref rest @ ..] | [byte, ref rest @ ..] => (byte, rest),
            [] => return None,
        };
        name = rest;
        Some(byte)
    };
    std::iter::from_fn(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Option<Acl> {
        Acl::from_text(text.as_bytes(), &mut Owners::new(), false)
    }

    #[test]
    fn each_program_s_spelling_means_the_same() {
        let gnu = "user::rw-\nuser:0:r--\nuser:77:rwx\ngroup::---\nmask::rwx\nother::r--\n";
        let acl = parse(gnu).unwrap();
        assert_eq!((acl.to_text(None), acl.mode()), (gnu.into(), 0o674));
        assert_eq!(Acl::from_xattr(&acl.to_xattr().unwrap()), parse(gnu));
        assert_eq!(parse("u::rw,g::-,o:r,user:no\\040one:rwx:77,u:root:r #effective:r\nm:rwx"), parse(gnu));
        assert_eq!(parse("user:no-such-user:r").unwrap().to_xattr(), None);
        for text in ["user", "user::z", "mask:1:r", "owner@:rw::allow", "u:1:r:1:1"] {
            assert_eq!(parse(text), None, "{text}");
        }
        assert_eq!(unescape(&escape(b"a b\\:")), b"a b\\:");
    }

    #[test]
    fn without_the_acl_nobody_gains_a_right() {
        for (text, mode, narrowed) in [
            ("u::rw,u:7:rw,g::-,m::rw,o::-", 0o660, 0o600),
            ("u::rw,u:7:rw,g::r,m::rw,o::r", 0o2664, 0o2644),
            ("u::rw,u:7:-,g::r,m::r,o::r", 0o644, 0o600),
            ("u::rw,g:7:-,g::r,m::r,o::r", 0o644, 0o640),
            ("u::rwx,g::rx,o::rx", 0o755, 0o755),
        ] {
            assert_eq!(parse(text).unwrap().narrow(mode), narrowed, "{text}");
        }
    }
}
