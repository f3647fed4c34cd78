//! Renaming members with sed's `s` command, as GNU tar's `--transform` does.

mod parse;
mod replacement;
mod size;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ffi::CString;
use std::sync::Arc;
use std::{fmt, io};

use crate::sys::regex::Regex;
use replacement::Replacement;

/// Each rule can multiply a name's length, so the result needs a bound. No system takes a path near this one.
const MAX_NAME: usize = 1 << 20;

/// Rules that rename members, in the syntax of GNU tar's `--transform`. They are applied one after another.
#[derive(Clone, Debug, Default)]
pub struct Transform {
    rules: Vec<Arc<Rule>>,
    /// What `flags=` has set for the rules after it.
    scopes: Scopes,
}

/// The kinds of name that a rule can apply to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// A member's own name: the flag `r`.
    Name,
    /// What a symlink points to: `s`.
    SymlinkTarget,
    /// The member that a hard link is another name for: `h`.
    HardLinkTarget,
}

/// By [`Scope`], whether it is left alone.
#[derive(Clone, Copy, Debug, Default)]
struct Scopes {
    spared: [bool; 3],
}

struct Rule {
    text: String,
    pattern: Regex,
    replacement: Replacement,
    scopes: Scopes,
    /// The first match to replace, counted from 1.
    first: usize,
    /// Whether the later ones are replaced too.
    global: bool,
}

impl Transform {
    /// Adds the rules of one expression, such as `s,^,prefix/,S;s/a/b/g`. The error says what is wrong with it.
    pub fn add(&mut self, expression: &[u8]) -> Result<(), String> {
        let mut scopes = self.scopes;
        self.rules.extend(parse::rules(expression, &mut scopes)?.into_iter().map(Arc::new));
        self.scopes = scopes;
        Ok(())
    }

    /// Whether there is no rule.
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// What `name` becomes. That may be empty, absolute, or hold `..`.
    pub fn apply<'a>(&self, name: &'a [u8], scope: Scope) -> io::Result<Cow<'a, [u8]>> {
        let mut rules = self.rules.iter().filter(|rule| !rule.scopes.spared[scope as usize]);
        rules.try_fold(Cow::Borrowed(name), |name, rule| Ok(rule.apply(&name)?.map_or(name, Cow::Owned)))
    }
}

impl Rule {
    /// `None` if nothing is replaced.
    fn apply(&self, name: &[u8]) -> io::Result<Option<Vec<u8>>> {
        let text = CString::new(name).map_err(|_| io::Error::other("a name with a NUL cannot be transformed"))?;
        let (mut result, mut copied, mut count, mut next) = (Vec::new(), 0, 0, 0);
        let mut last_end = None;
        while !name.is_empty()
            && next <= name.len()
            && let Some(groups) = self.pattern.find(&text, next)?
        {
            let found = groups[0].clone();
            next = found.end + if found.is_empty() { first_character_len(&name[found.end..]) } else { 0 };
            // As in sed, an empty match does not count right after another.
            if last_end.replace(found.end) == Some(found.end) {
                continue;
            }
            count += 1;
            if count < self.first {
                continue;
            }
            result.extend_from_slice(&name[copied..found.start]);
            self.replacement.expand(name, &groups, &mut result)?;
            copied = found.end;
            if !self.global {
                break;
            }
        }
        (count >= self.first).then(|| append(&mut result, &name[copied..]).map(|()| result)).transpose()
    }
}

fn first_character_len(bytes: &[u8]) -> usize {
    let first = bytes[..bytes.len().min(4)].utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
    first.map_or(1, char::len_utf8)
}

fn append(name: &mut Vec<u8>, more: &[u8]) -> io::Result<()> {
    if name.len() + more.len() > MAX_NAME {
        return Err(io::Error::other("the transformed name is too long"));
    }
    name.extend_from_slice(more);
    Ok(())
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}
