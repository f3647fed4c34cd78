//! Member names as `/`-separated bytes.

/// The most bytes in a member's name or link target.
pub(super) const MAX_NAME: usize = 16 << 10;

/// The most bytes in a user or group name.
pub(super) const MAX_ACCOUNT_NAME: usize = 256;

/// The parts between slashes that are not empty.
pub(super) fn components(name: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    name.split(|&byte| byte == b'/').filter(|part| !part.is_empty())
}

/// `name` without its first `strip` components, and without `.` components or spare slashes.
pub(super) fn clean(name: &[u8], strip: usize) -> Vec<u8> {
    let mut path = Vec::with_capacity(name.len());
    for part in components(name).skip(strip).filter(|&part| part != b".") {
        push(&mut path, part);
    }
    path
}

pub(super) fn push(path: &mut Vec<u8>, part: &[u8]) {
    if !path.is_empty() && !path.ends_with(b"/") {
        path.push(b'/');
    }
    path.extend_from_slice(part);
}

/// The parent and the last component of a clean path. The empty path is `.` in itself.
pub(super) fn split(path: &[u8]) -> (&[u8], &[u8]) {
    match path.iter().rposition(|&byte| byte == b'/') {
        Some(slash) => (&path[..slash], &path[slash + 1..]),
        None => (b"", if path.is_empty() { b"." } else { path }),
    }
}

/// Whether the clean `path` is `ancestor` or lies below it.
pub(super) fn is_within(path: &[u8], ancestor: &[u8]) -> bool {
    path.strip_prefix(ancestor).is_some_and(|rest| ancestor.is_empty() || matches!(rest.first(), None | Some(b'/')))
}

pub(super) fn has_dot_dot(name: &[u8]) -> bool {
    components(name).any(|part| part == b"..")
}

/// Splits off what tar drops from a name that it stores: all up to the last `..`, and leading slashes.
pub(super) fn split_unsafe_prefix(name: &[u8]) -> (&[u8], &[u8]) {
    let (mut cut, mut position) = (0, 0);
    for part in name.split(|&byte| byte == b'/') {
        position += part.len() + 1;
        if part == b".." || (part.is_empty() && cut + 1 == position) {
            cut = position;
        }
    }
    name.split_at(cut.min(name.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unsafe_prefixes_go() {
        for (name, rest) in
            [("a//b", "a//b"), ("//a", "a"), ("../..//a", "a"), ("a/../b", "b"), ("..", ""), ("/", ""), ("..a", "..a")]
        {
            assert_eq!(split_unsafe_prefix(name.as_bytes()).1, rest.as_bytes(), "{name}");
        }
    }

    #[test]
    fn a_dot_counts_as_a_component_to_strip() {
        assert_eq!(clean(b"./a//./b/", 0), b"a/b");
        assert_eq!(clean(b"./a/b", 1), b"a/b");
        assert_eq!(clean(b"/a/b", 1), b"b");
    }
}
