//! `--transform` expressions.

use ucz::archive::flags::{Scope, Transform};

/// The first line is the expression, and the rest is a name.
pub fn transform(data: &[u8]) {
    // The C library's matcher takes time in a high power of these lengths at worst.
    let mut lines = data.splitn(2, |&byte| byte == b'\n').map(|line| &line[..line.len().min(48)]);
    let (expression, name) = (lines.next().unwrap_or_default(), lines.next().unwrap_or(b"dir/name.txt"));
    if !is_tame(expression) {
        return;
    }
    let mut transform = Transform::default();
    if let Err(reason) = transform.add(expression) {
        assert!(transform.is_empty() && !reason.is_empty());
    }
    for scope in [Scope::Name, Scope::SymlinkTarget, Scope::HardLinkTarget] {
        let Ok(result) = transform.apply(name, scope) else { continue };
        assert!(!transform.is_empty() || *result == *name);
        assert!(expression.contains(&0) || name.contains(&0) || !result.contains(&0));
    }

    // With any pattern, putting each match back changes nothing.
    let mut identity = Transform::default();
    if !expression.contains(&1) && identity.add(&[b"s\x01", expression, b"\x01&\x01g"].concat()).is_ok() {
        assert!(identity.apply(name, Scope::Name).ok().is_none_or(|result| *result == *name));
    }
}

/// The C library compiles repeats of what can be empty, such as `a??{30,}`, in exponential time, for tar as for us.
/// It is our parser that is under test.
fn is_tame(expression: &[u8]) -> bool {
    let count = |bytes: &[u8]| expression.iter().filter(|byte| bytes.contains(byte)).count();
    let has_large_number =
        count(b"456789") > 0 || expression.windows(2).any(|pair| pair.iter().all(u8::is_ascii_digit));
    count(b"*+?") + 2 * count(b"{") <= 4 && count(b"^$<>bB`'") <= 4 && !(count(b"{") > 0 && has_large_number)
}
