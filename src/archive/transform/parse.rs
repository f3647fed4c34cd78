//! From an expression to its rules.

use std::ffi::CString;

use super::replacement::Replacement;
use super::{Rule, Scopes, size};
use crate::sys::regex::Regex;

/// The rules of a list, which `flags=` items may stand between.
pub(super) fn rules(mut rest: &[u8], scopes: &mut Scopes) -> Result<Vec<Rule>, String> {
    let mut rules = Vec::new();
    while !rest.is_empty() {
        if let Some(flags) = rest.strip_prefix(b"flags=") {
            rest = flags;
            *scopes = Scopes { spared: [true; 3] };
            take_flags(&mut rest).iter().try_for_each(|&flag| scopes.set(flag))?;
        } else {
            rules.push(take_rule(&mut rest, *scopes)?);
        }
    }
    Ok(rules)
}

fn take_rule(rest: &mut &[u8], mut scopes: Scopes) -> Result<Rule, String> {
    let whole = *rest;
    let &[b's', delimiter, ref after @ ..] = whole else { return Err("expected s/PATTERN/REPLACEMENT/FLAGS".into()) };
    *rest = after;
    let (pattern, replacement) = (take_field(rest, delimiter)?, take_field(rest, delimiter)?);

    let (mut global, mut ignore_case, mut extended, mut first) = (false, false, false, 1);
    for flag in take_flags(rest).chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()) {
        match flag[0] {
            b'g' => global = true,
            b'i' => ignore_case = true,
            b'x' => extended = true,
            b'0'..=b'9' => first = size::number(flag).max(1),
            other => scopes.set(other)?,
        }
    }

    let groups = size::count_groups(pattern, extended)?;
    let pattern = CString::new(pattern).map_err(|_| "the pattern holds a NUL")?;
    let pattern = Regex::new(&pattern, extended, ignore_case)?;
    let replacement = Replacement::parse(replacement, delimiter, groups)?;
    let text = String::from_utf8_lossy(&whole[..whole.len() - rest.len()]).into_owned();
    Ok(Rule { text, pattern, replacement, scopes, first, global })
}

/// Takes all up to the next `delimiter` that has no backslash before it.
fn take_field<'a>(rest: &mut &'a [u8], delimiter: u8) -> Result<&'a [u8], String> {
    let mut len = 0;
    while *rest.get(len).ok_or_else(|| format!("a closing '{}' is missing", delimiter.escape_ascii()))? != delimiter {
        len += if rest[len] == b'\\' { 2 } else { 1 };
    }
    let field = &rest[..len];
    *rest = &rest[len + 1..];
    Ok(field)
}

/// Takes all up to the next semicolon or the end.
fn take_flags<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let mut parts = rest.splitn(2, |&byte| byte == b';');
    let flags = parts.next().unwrap_or_default();
    *rest = parts.next().unwrap_or_default();
    flags
}

impl Scopes {
    fn set(&mut self, flag: u8) -> Result<(), String> {
        let scope = b"rsh".iter().position(|letter| letter.eq_ignore_ascii_case(&flag));
        self.spared[scope.ok_or_else(|| format!("unknown flag '{}'", flag.escape_ascii()))?] =
            flag.is_ascii_uppercase();
        Ok(())
    }
}
