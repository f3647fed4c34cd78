//! `--transform` expressions.

use ucz::archive::{Scope, Transform};

/// The first line is the expression, and the rest is a name.
pub fn transform(data: &[u8]) {
    // The C library's matcher takes time in a high power of these lengths at worst.
    let mut lines = data.splitn(2, |&byte| byte == b'\n').map(|line| &line[..line.len().min(48)]);
    let (expression, name) = (lines.next().unwrap_or_default(), lines.next().unwrap_or(b"dir/name.txt"));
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
