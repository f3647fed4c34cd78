//! One shell pattern, matched as `fnmatch` does, but by characters whatever the locale.

/// A byte that is not UTF-8 stands for a private-use character of its own, from here on.
const STRAY_BYTES: u32 = 0x10_FE00;

/// The longest name of a class, `xdigit`.
const MAX_CLASS_NAME: usize = 6;

#[derive(Debug)]
enum Token {
    Literal(char),
    Any,
    Star,
    Set { negated: bool, members: Vec<SetMember> },
}

#[derive(Debug)]
enum SetMember {
    Range(char, char),
    Class(fn(char) -> bool),
}

/// Where a pattern may match. A pattern that has a flag's default matches only a whole name.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reach {
    /// It may begin after any slash.
    pub(super) floats: bool,
    /// It may end before any slash, and so covers a directory's contents.
    pub(super) covers_contents: bool,
    /// Only a slash matches a slash.
    pub(super) slash_is_special: bool,
}

#[derive(Debug)]
pub(super) struct Glob {
    tokens: Vec<Token>,
    reach: Reach,
}

impl Glob {
    /// As in the shell, what is not a pattern stands for itself.
    pub(super) fn new(pattern: &[u8], reach: Reach) -> Self {
        let characters: Vec<_> = characters(pattern).collect();
        let (mut rest, mut tokens, mut sets_can_close) = (&characters[..], Vec::new(), true);
        while let Some(&character) = rest.split_off_first() {
            tokens.push(match character {
                '*' if matches!(tokens.last(), Some(Token::Star)) => continue,
                '*' => Token::Star,
                '?' => Token::Any,
                '\\' => Token::Literal(rest.split_off_first().copied().unwrap_or('\\')),
                '[' if sets_can_close => take_set(&mut rest).unwrap_or_else(|| {
                    sets_can_close = false;
                    Token::Literal('[')
                }),
                _ => Token::Literal(character),
            });
        }
        Self { tokens, reach }
    }

    /// The runs of characters that every match holds.
    pub(super) fn literal_runs(&self) -> impl Iterator<Item = Vec<char>> {
        let literal = |token: &Token| if let Token::Literal(character) = token { Some(*character) } else { None };
        self.tokens
            .split(move |token| literal(token).is_none())
            .map(move |run| run.iter().filter_map(literal).collect())
    }

    /// Where in `name` the first match ends.
    pub(super) fn find(&self, name: &[char]) -> Option<usize> {
        let after_slashes = (1..name.len()).filter(|&start| name[start - 1] == '/' && name[start] != '/');
        for start in std::iter::once(0).chain(after_slashes.take_while(|_| self.reach.floats)) {
            match self.match_start(&name[start..]) {
                Ok(len) => return Some(start + len),
                // A star has tried all the rest, so a later start cannot do better.
                Err(true) => break,
                Err(false) => {}
            }
        }
        None
    }

    /// The length of a match at the start of `name`, or else whether a star ran to its end.
    ///
    /// Only the last star ever needs to take more, so the time is at most the product of the two lengths.
    fn match_start(&self, name: &[char]) -> Result<usize, bool> {
        let (mut token, mut at, mut last_star) = (0, 0, None);
        loop {
            let next = name.get(at).copied();
            match self.tokens.get(token) {
                None if next.is_none() || (self.reach.covers_contents && next == Some('/')) => return Ok(at),
                Some(Token::Star) => {
                    token += 1;
                    last_star = Some((token, at));
                }
                Some(single) if next.is_some_and(|next| self.accepts(single, next)) => {
                    (token, at) = (token + 1, at + 1);
                }
                _ => {
                    let (after_star, taken) = last_star.ok_or(false)?;
                    if !self.accepts(&Token::Any, *name.get(taken).ok_or(!self.reach.slash_is_special)?) {
                        return Err(false);
                    }
                    (token, at, last_star) = (after_star, taken + 1, Some((after_star, taken + 1)));
                }
            }
        }
    }

    fn accepts(&self, token: &Token, character: char) -> bool {
        let holds = |member: &SetMember| match *member {
            SetMember::Range(first, last) => (first..=last).contains(&character),
            SetMember::Class(test) => test(character),
        };
        match token {
            Token::Literal(literal) => *literal == character,
            _ if character == '/' && self.reach.slash_is_special => false,
            Token::Any | Token::Star => true,
            Token::Set { negated, members } => members.iter().any(holds) != *negated,
        }
    }
}

/// Takes what follows a `[` up to its `]`. It takes nothing if there is none.
fn take_set(text: &mut &[char]) -> Option<Token> {
    let mut rest = *text;
    let negated = matches!(rest.first(), Some('!' | '^'));
    rest = &rest[usize::from(negated)..];
    let mut members = Vec::new();
    while *rest.first()? != ']' || members.is_empty() {
        members.push(match take_class(&mut rest) {
            Some(class) => SetMember::Class(class),
            None => {
                let first = take_element(&mut rest)?;
                let is_range = matches!(rest, ['-', last, ..] if *last != ']');
                rest = &rest[usize::from(is_range)..];
                SetMember::Range(first, if is_range { take_element(&mut rest)? } else { first })
            }
        });
    }
    *text = &rest[1..];
    Some(Token::Set { negated, members })
}

fn take_element(text: &mut &[char]) -> Option<char> {
    let (element, rest) = match *text {
        ['[', '.', element, '.', ']', rest @ ..] | ['[', '=', element, '=', ']', rest @ ..] => (element, rest),
        ['\\', element, rest @ ..] | [element, rest @ ..] => (element, rest),
        [] => return None,
    };
    *text = rest;
    Some(*element)
}

fn take_class(text: &mut &[char]) -> Option<fn(char) -> bool> {
    let rest = text.strip_prefix(&['[', ':'])?;
    let len = rest.windows(2).take(MAX_CLASS_NAME + 1).position(|end| end == [':', ']'])?;
    let class: fn(char) -> bool = match &*rest[..len].iter().collect::<String>() {
        "alnum" => char::is_alphanumeric,
        "alpha" => char::is_alphabetic,
        "blank" => |c| matches!(c, ' ' | '\t'),
        "cntrl" => char::is_control,
        "digit" => |c| c.is_ascii_digit(),
        "graph" => |c| !c.is_control() && !c.is_whitespace(),
        "lower" => char::is_lowercase,
        "print" => |c| !c.is_control(),
        "punct" => |c| !c.is_control() && !c.is_whitespace() && !c.is_alphanumeric(),
        "space" => char::is_whitespace,
        "upper" => char::is_uppercase,
        "xdigit" => |c| c.is_ascii_hexdigit(),
        _ => return None,
    };
    *text = &rest[len + 2..];
    Some(class)
}

pub(super) fn characters(bytes: &[u8]) -> impl Iterator<Item = char> {
    let stand_in = |&byte: &u8| char::from_u32(STRAY_BYTES + u32::from(byte));
    bytes.utf8_chunks().flat_map(move |chunk| chunk.valid().chars().chain(chunk.invalid().iter().filter_map(stand_in)))
}
