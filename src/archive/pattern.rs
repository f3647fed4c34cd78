//! Shell patterns as GNU tar applies them: `*` matches `/`, and a match on a directory covers its contents.

use std::borrow::Cow;

use super::name;

#[derive(Debug)]
pub(super) struct Pattern(glob::Pattern);

impl Pattern {
    /// Matches from the start of a name.
    pub(super) fn anchored(pattern: &[u8]) -> Self {
        Self::new("/", pattern, "/*")
    }

    /// Matches a whole name, and not the contents of a directory.
    pub(super) fn whole(pattern: &[u8]) -> Self {
        Self::new("/", pattern, "/")
    }

    /// Matches from the start of any component.
    pub(super) fn anywhere(pattern: &[u8]) -> Self {
        Self::new("*/", pattern, "/*")
    }

    fn new(prefix: &str, pattern: &[u8], suffix: &str) -> Self {
        let pattern = characters(pattern);
        let compile = |body: &str| glob::Pattern::new(&format!("{prefix}{body}{suffix}"));
        let body = pattern.trim_end_matches('/');
        // As in the shell, what is not a pattern stands for itself.
        let compiled = compile(&translate(body)).or_else(|_| compile(&glob::Pattern::escape(body)));
        Self(compiled.unwrap_or_default())
    }

    pub(super) fn matches(&self, name: &[u8]) -> bool {
        self.0.matches(&format!("/{}/", characters(name).trim_end_matches('/')))
    }
}

/// The patterns of `--exclude`.
#[derive(Debug)]
pub(super) struct Exclusions(Vec<Pattern>);

impl Exclusions {
    pub(super) fn new(patterns: &[Vec<u8>]) -> Self {
        let named = patterns.iter().filter(|pattern| name::components(pattern).next().is_some());
        Self(named.map(|pattern| Pattern::anywhere(pattern)).collect())
    }

    pub(super) fn covers(&self, name: &[u8]) -> bool {
        self.0.iter().any(|pattern| pattern.matches(name))
    }
}

pub(super) fn has_wildcards(pattern: &[u8]) -> bool {
    pattern.iter().any(|byte| b"*?[\\".contains(byte))
}

/// Text in which each byte that is not UTF-8 has become a private-use character of its own.
fn characters(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map(Cow::Borrowed).unwrap_or_else(|_| {
        let stand_in = |&byte: &u8| char::from_u32(0x10_FE00 + u32::from(byte));
        let chunks = bytes.utf8_chunks();
        chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().filter_map(stand_in))).collect()
    })
}

/// From `fnmatch` syntax to the `glob` crate's, which has no `\` or `[^`, and gives `**` a meaning of its own.
fn translate(pattern: &str) -> String {
    let mut out = String::new();
    let mut rest = pattern.chars().peekable();
    while let Some(character) = rest.next() {
        match character {
            '\\' => out += &glob::Pattern::escape(&rest.next().unwrap_or('\\').to_string()),
            '[' if rest.next_if_eq(&'^').is_some() => out += "[!",
            '*' if out.ends_with('*') => {}
            _ => out.push(character),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_characters_and_whole_components() {
        for (pattern, name, anchored, anywhere) in [
            ("*.txt", "a/b.txt", true, true),
            ("b", "a/b/c", false, true),
            ("b", "a/bb", false, false),
            ("/proc", "/proc/1", true, true),
            ("/proc", "/src/proc", false, false),
            ("a/", "a/b", true, true),
            ("??.txt", "日本.txt", true, true),
            ("[а-я]*", "книга", true, true),
            ("[^a]", "a", false, false),
            ("a**b", "a/x/b", true, true),
            ("a\\*", "ab", false, false),
            ("a\\*", "a*", true, true),
            ("a[", "a[", true, true),
            ("{a,b}", "a", false, false),
        ] {
            let (pattern_bytes, name_bytes) = (pattern.as_bytes(), name.as_bytes());
            assert_eq!(Pattern::anchored(pattern_bytes).matches(name_bytes), anchored, "{pattern} {name}");
            assert_eq!(Pattern::anywhere(pattern_bytes).matches(name_bytes), anywhere, "{pattern} {name}");
        }
        assert!(Pattern::anchored(b"\xFF?").matches(b"\xFF\xFE"));
        assert!(!Pattern::anchored(b"\xFF?").matches(b"\xFE\xFE"));
    }
}
