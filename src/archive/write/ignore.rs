//! Files that list what to leave out of their directory and of those below it, read as GNU tar reads them.

use std::borrow::Cow;
use std::io::{self, Read};

use crate::archive::name;
use crate::archive::pattern::{self, Matching, PatternSet};
use crate::archive::transform::{Scope, Transform};
use crate::sys::dir::{Access, Dir};

const MAX_LEN: u64 = 64 << 20;

/// The name of such a file, and how it is written.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct IgnoreFile {
    pub name: Vec<u8>,
    pub syntax: Syntax,
}

/// How an [`IgnoreFile`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// A pattern on each line.
    Lines,
    /// Patterns between spaces.
    Cvs,
    /// Lines and comments.
    Git,
    /// Also `!` for an exception, `!!` for none, and `RE:` for a regular expression.
    Bazaar,
    /// Regular expressions, but patterns after `syntax: glob`.
    Mercurial,
}

/// Each rule is known by its place. The last that matches decides.
#[derive(Default)]
pub(super) struct Rules {
    patterns: PatternSet,
    /// Each as a transform that changes what it matches, since that has the guards against a hostile expression.
    expressions: Vec<(usize, Transform)>,
    is_exception: Vec<bool>,
}

impl IgnoreFile {
    pub(super) fn read(&self, dir: &Dir, access: Access) -> io::Result<Rules> {
        let mut text = Vec::new();
        if dir.open_file(&self.name, Access { follow: true, ..access })?.take(MAX_LEN).read_to_end(&mut text)? as u64
            == MAX_LEN
        {
            return Err(io::Error::other("it is over the limit of 64 MiB"));
        }
        Rules::parse(&text, self.syntax).map_err(io::Error::other)
    }
}

impl Rules {
    fn parse(text: &[u8], syntax: Syntax) -> Result<Self, String> {
        let (mut rules, mut has_expressions) = (Self::default(), true);
        for line in pattern::lines(text) {
            match (syntax, line.trim_ascii_start()) {
                (Syntax::Lines, _) => rules.add_pattern(line, false),
                (Syntax::Cvs, _) => line.split(u8::is_ascii_whitespace).for_each(|word| rules.add_pattern(word, false)),
                (_, [b'#', ..]) => {}
                (Syntax::Git, line) => rules.add_pattern(line, false),
                (Syntax::Bazaar, line) => {
                    let (line, is_exception) = match line {
                        [b'!', b'!', rest @ ..] => (rest, false),
                        [b'!', rest @ ..] => (rest, true),
                        _ => (line, false),
                    };
                    match line.strip_prefix(b"RE:") {
                        Some(expression) => rules.add_expression(expression, is_exception)?,
                        None => rules.add_pattern(line, is_exception),
                    }
                }
                (Syntax::Mercurial, line) => match line.strip_prefix(b"syntax:") {
                    Some(name) => has_expressions = name.trim_ascii() != b"glob",
                    None if has_expressions => rules.add_expression(name::trim_slashes(line), false)?,
                    None => rules.add_pattern(name::trim_slashes(line), false),
                },
            }
        }
        Ok(rules)
    }

    /// No path ends in a slash, so a pattern that does matches none.
    fn add_pattern(&mut self, pattern: &[u8], is_exception: bool) {
        if pattern.last().is_some_and(|&last| last != b'/') {
            self.patterns.add(pattern, Matching::WHOLE, self.is_exception.len());
            self.is_exception.push(is_exception);
        }
    }

    fn add_expression(&mut self, expression: &[u8], is_exception: bool) -> Result<(), String> {
        let mut transform = Transform::default();
        transform.add(&[b"s\x01", expression, b"\x01\x01x"].concat()).map_err(|_| {
            format!("'{}' is not a regular expression that can be used", crate::escape::escape_name(expression))
        })?;
        self.expressions.push((self.is_exception.len(), transform));
        self.is_exception.push(is_exception);
        Ok(())
    }

    /// A rule may match the whole path, with a leading `./` or without, or its last component.
    pub(super) fn exclude(&self, path: &[u8]) -> bool {
        let mut last = None;
        for name in [path, path.strip_prefix(b"./").unwrap_or(path), name::split(path).1] {
            self.patterns.find(name, |hit| last = last.max(Some(hit.place)));
            let matches = |(_, rule): &&(_, Transform)| matches!(rule.apply(name, Scope::Name), Ok(Cow::Owned(_)));
            last = last.max(self.expressions.iter().rfind(matches).map(|&(place, _)| place));
        }
        last.is_some_and(|place| !self.is_exception[place])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_syntax_has_its_own_marks() {
        for (syntax, text, excluded) in [
            (Syntax::Lines, "#c\r\n*.o \n", "#c a.o keep.o"),
            (Syntax::Cvs, "a.o\tb  x\n", "a.o b"),
            (Syntax::Git, "#c\n  b\ns/a.o\nkeep.o/\n", "a.o b"),
            (Syntax::Bazaar, "*.o\n!keep.*\nRE:^b$\n", "a.o b"),
            (Syntax::Mercurial, "a\\.o$\nsyntax: glob\nk*/\n", "a.o keep.o"),
        ] {
            let rules = Rules::parse(text.as_bytes(), syntax).unwrap();
            let found =
                ["#c", "a.o", "b", "keep.o"].into_iter().filter(|leaf| rules.exclude(format!("./s/{leaf}").as_bytes()));
            assert_eq!(found.collect::<Vec<_>>().join(" "), excluded, "{syntax:?}");
        }
    }
}
