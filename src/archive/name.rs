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
        Some(0) if path.len() == 1 => (b"", path),
        Some(0) => path.split_at(1),
        Some(slash) => (&path[..slash], &path[slash + 1..]),
        None => (b"", if path.is_empty() { b"." } else { path }),
    }
}

/// Whether the clean `path` is `ancestor` or lies below it.
pub(super) fn is_within(path: &[u8], ancestor: &[u8]) -> bool {
    path.strip_prefix(ancestor).is_some_and(|rest| ancestor.is_empty() || matches!(rest.first(), None | Some(b'/')))
}

/// The length of the longest path that two clean paths are both within.
pub(super) fn common_ancestor(a: &[u8], b: &[u8]) -> usize {
    let same = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    if [a, b].iter().all(|path| matches!(path.get(same), None | Some(b'/'))) {
        return same;
    }
    a[..same].iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash.max(1))
}

/// `parent` and `rest` with one slash between them, if both have anything.
pub(super) fn joined(parent: &[u8], rest: &[u8]) -> Vec<u8> {
    let mut path = Vec::with_capacity(parent.len() + 1 + rest.len());
    path.extend_from_slice(parent);
    if !rest.is_empty() {
        push(&mut path, rest);
    }
    path
}

/// Without closing slashes, unless that is all there is.
pub(super) fn trim_slashes(mut path: &[u8]) -> &[u8] {
    while let [rest @ .., b'/'] = path
        && !rest.is_empty()
    {
        path = rest;
    }
    path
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
    fn ancestors_end_between_components() {
        for (a, b, len) in
            [("a/b", "a/bc", 1), ("a/b", "a/b/c", 3), ("ab", "ac", 0), ("/a", "/b", 1), ("/", "/a", 1), ("", "/a", 0)]
        {
            assert_eq!([(a, b), (b, a)].map(|(a, b)| common_ancestor(a.as_bytes(), b.as_bytes())), [len; 2], "{a} {b}");
        }
    }

    #[test]
    fn a_dot_counts_as_a_component_to_strip() {
        assert_eq!(clean(b"./a//./b/", 0), b"a/b");
        assert_eq!(clean(b"./a/b", 1), b"a/b");
        assert_eq!(clean(b"/a/b", 1), b"b");
    }
}
