//! Reads JSON, and keeps each number as its text.
//!
//! `serde_json` would do, but its `PartialEq` impls for integers break type inference in any program that links it,
//! and so in programs that use this library.

/// Deeper values are refused, since reading recurses.
const MAX_DEPTH: usize = 64;

#[derive(Debug, PartialEq)]
pub(super) enum Value<'a> {
    /// A number, `true`, `false` or `null`, unchecked.
    Word(&'a str),
    String(String),
    Array(Vec<Self>),
    Object(Vec<(String, Self)>),
}

impl<'a> Value<'a> {
    /// The error is the offset at which `json` stops being JSON.
    pub(super) fn parse(json: &'a [u8]) -> Result<Self, usize> {
        let text = str::from_utf8(json).map_err(|error| error.valid_up_to())?;
        let mut reader = Reader(text.trim_start_matches('\u{FEFF}'));
        reader.value(0).filter(|_| reader.0.trim_ascii().is_empty()).ok_or(text.len() - reader.0.len())
    }

    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        let Self::Object(members) = self else { return None };
        members.iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    /// The member with this key, if it is a string.
    pub(super) fn string(&self, key: &str) -> Option<&str> {
        if let Self::String(text) = self.get(key)? { Some(text) } else { None }
    }

    /// The member with this key, if it is an array.
    pub(super) fn array(&self, key: &str) -> Option<&[Self]> {
        if let Self::Array(items) = self.get(key)? { Some(items) } else { None }
    }
}

/// What is left to read.
struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn takes(&mut self, mark: char) -> bool {
        self.0 = self.0.trim_ascii_start();
        self.0.strip_prefix(mark).inspect(|rest| self.0 = rest).is_some()
    }

    fn advance(&mut self, len: usize) -> Option<&'a str> {
        let taken;
        (taken, self.0) = self.0.split_at_checked(len)?;
        Some(taken)
    }

    fn value(&mut self, depth: usize) -> Option<Value<'a>> {
        if depth > MAX_DEPTH {
            None
        } else if self.takes('[') {
            self.list(']', |reader| reader.value(depth + 1)).map(Value::Array)
        } else if self.takes('{') {
            let member =
                |reader: &mut Self| Some((reader.string().filter(|_| reader.takes(':'))?, reader.value(depth + 1)?));
            self.list('}', member).map(Value::Object)
        } else if self.0.starts_with('"') {
            self.string().map(Value::String)
        } else {
            let len = self.0.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
            self.advance(len).filter(|word| !word.is_empty()).map(Value::Word)
        }
    }

    fn list<T>(&mut self, end: char, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::with_capacity(2);
        while !self.takes(end) {
            (items.is_empty() || self.takes(',')).then_some(())?;
            items.push(item(self)?);
        }
        Some(items)
    }

    fn string(&mut self) -> Option<String> {
        let mut text = self.takes('"').then(String::new)?;
        loop {
            text.push_str(self.advance(self.0.find(['"', '\\'])?)?);
            if self.advance(1)? == "\"" {
                return Some(text);
            }
            text.push(match self.advance(1)? {
                "u" => self.escaped_character()?,
                letter => char::from(b"\"\\/\x08\x0C\n\r\t"["\"\\/bfnrt".find(letter)?]),
            });
        }
    }

    fn escaped_character(&mut self) -> Option<char> {
        let unit = |reader: &mut Self| u16::from_str_radix(reader.advance(4)?, 16).ok();
        let first = unit(self)?;
        char::from_u32(first.into()).or_else(|| {
            self.advance(2).filter(|&mark| mark == "\\u")?;
            char::decode_utf16([first, unit(self)?]).next()?.ok()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_and_escapes_are_read() {
        let value =
            Value::parse(r#" { "a" : [ -1.5e3 , {} ,[]], "b":"\u2581é\n\\\"\ud83d\ude00" } "#.as_bytes()).unwrap();
        let items = [Value::Word("-1.5e3"), Value::Object(vec![]), Value::Array(vec![])];
        assert_eq!((value.array("a"), value.string("b")), (Some(&items[..]), Some("▁é\n\\\"😀")));
    }

    #[test]
    fn what_is_not_json_is_refused_where_it_goes_wrong() {
        let deep = "[".repeat(100_000);
        for (json, offset) in [
            ("", 0),
            ("[1,]", 3),
            ("[1 2]", 3),
            ("{\"a\"}", 4),
            ("\"\\é\"", 2),
            ("\"\\ud83d\"", 7),
            ("1 1", 1),
            (&deep, 65),
        ] {
            assert_eq!(Value::parse(json.as_bytes()), Err(offset), "{json:.20}");
        }
    }
}
