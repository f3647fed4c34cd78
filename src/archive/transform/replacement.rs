//! The right-hand side of a rule.

use std::io;

use super::append;
use crate::sys::regex::Groups;

pub(super) struct Replacement(Vec<Part>);

enum Part {
    Byte(u8),
    Group(usize),
    /// `\U`, `\L` and `\E`.
    CaseOfRest(Option<Case>),
    /// `\u` and `\l`.
    CaseOfNext(Case),
}

/// Only ASCII letters change, as in GNU tar 1.34, so that a name does not depend on a version of Unicode.
type Case = fn(&mut [u8]);
const UPPER: Case = <[u8]>::make_ascii_uppercase;
const LOWER: Case = <[u8]>::make_ascii_lowercase;

impl Replacement {
    pub(super) fn parse(text: &[u8], delimiter: u8, groups: usize) -> Result<Self, String> {
        let (mut parts, mut bytes) = (Vec::new(), text.iter().copied());
        while let Some(byte) = bytes.next() {
            let Some(escaped) = (byte == b'\\').then(|| bytes.next()).flatten() else {
                parts.push(if byte == b'&' { Part::Group(0) } else { Part::Byte(byte) });
                continue;
            };
            let part = match escaped {
                _ if escaped == delimiter => Part::Byte(escaped),
                b'0'..=b'9' if usize::from(escaped - b'0') > groups => {
                    return Err(format!("the pattern has no group for \\{}", char::from(escaped)));
                }
                b'0'..=b'9' => Part::Group((escaped - b'0').into()),
                b'\\' | b'&' => Part::Byte(escaped),
                b'U' => Part::CaseOfRest(Some(UPPER)),
                b'L' => Part::CaseOfRest(Some(LOWER)),
                b'E' => Part::CaseOfRest(None),
                b'u' => Part::CaseOfNext(UPPER),
                b'l' => Part::CaseOfNext(LOWER),
                // These are the controls 7 to 13.
                _ => match (7..).zip(b"abtnvfr").find(|(_, letter)| **letter == escaped) {
                    Some((control, _)) => Part::Byte(control),
                    None => {
                        parts.push(Part::Byte(b'\\'));
                        Part::Byte(escaped)
                    }
                },
            };
            parts.push(part);
        }
        Ok(Self(parts))
    }

    /// Adds to `result` what stands for the match `groups` in `name`.
    pub(super) fn expand(&self, name: &[u8], groups: &Groups, result: &mut Vec<u8>) -> io::Result<()> {
        let (mut of_rest, mut of_next) = (None, None);
        for part in &self.0 {
            let start = result.len();
            match *part {
                Part::Byte(byte) => append(result, &[byte])?,
                Part::Group(number) => append(result, &name[groups[number].clone()])?,
                Part::CaseOfRest(case) => of_rest = case,
                Part::CaseOfNext(case) => of_next = Some(case),
            }
            if result.len() > start {
                of_rest.inspect(|case| case(&mut result[start..]));
                of_next.take().inspect(|case| case(&mut result[start..=start]));
            }
        }
        Ok(())
    }
}
