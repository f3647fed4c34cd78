//! The values of flags.

use std::path::PathBuf;
use std::str::FromStr;

use ucz::archive::flags::{self, PaxOptions};
use ucz::archive::{Owner, Time};
use ucz::cli::{self, Generate, describe, escape_name};

pub fn path(value: &[u8]) -> PathBuf {
    cli::bytes_path(value).to_owned()
}

pub fn text(value: &[u8]) -> Result<&str, String> {
    str::from_utf8(value).map_err(|_| "it is not UTF-8".into())
}

pub fn number<T: FromStr>(value: &[u8]) -> Result<T, String> {
    text(value)?.parse().map_err(|_| "expected a number".into())
}

/// A number from 1 on, which may be left out.
pub fn count(value: &[u8], default: u64) -> Result<u64, String> {
    if value.is_empty() {
        Ok(default)
    } else {
        number(value).ok().filter(|&count| count > 0).ok_or("expected a number from 1 on".into())
    }
}

pub fn time(value: &[u8]) -> Result<Time, String> {
    cli::date::parse(text(value)?)
}

/// One of the `known` words, or the start of just one.
pub fn keyword<T: Copy + PartialEq>(value: &[u8], known: &[(&str, T)]) -> Result<T, String> {
    let mut started = known.iter().filter(|(word, _)| !value.is_empty() && word.as_bytes().starts_with(value));
    let clear = started.next().filter(|first| started.all(|other| other.1 == first.1));
    known.iter().find(|(word, _)| word.as_bytes() == value).or(clear).map(|&(_, meaning)| meaning).ok_or_else(|| {
        let words: Vec<_> = known.iter().map(|&(word, _)| word).filter(|word| !word.is_empty()).collect();
        format!("expected one of {}", words.join(", "))
    })
}

pub fn generate(value: &[u8]) -> Result<Generate, String> {
    clap::ValueEnum::from_str(text(value)?, false).map_err(|_| "expected man, bash, zsh or fish".into())
}

/// `NAME`, `ID` or `NAME:ID`.
pub fn owner(value: &[u8]) -> Result<Owner, String> {
    let text = text(value)?;
    let (name, id) = match text.split_once(':') {
        Some((name, "")) => (name, None),
        Some((name, id)) => (name, Some(id)),
        None if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'+') => ("", Some(text)),
        None => (text, None),
    };
    let id = id.map(str::parse).transpose().map_err(|_| "an id is a number from 0 to 4294967295")?;
    Ok(Owner { name: (!name.is_empty()).then(|| name.to_owned()), id })
}

/// A file whose lines each have an owner, and the one to store for it.
pub fn owner_map(file: &[u8]) -> Result<Vec<(Owner, Owner)>, String> {
    let content = std::fs::read(path(file)).map_err(|error| describe(&error))?;
    let pair = |line: &[u8]| {
        let uncommented = line.split(|&byte| byte == b'#').next().unwrap_or_default();
        match uncommented.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
            [] => None,
            [from, to] => Some(owner(from).and_then(|from| Ok((from, owner(to)?)))),
            _ => Some(Err(format!("'{}' is not two owners", escape_name(line)))),
        }
    };
    flags::lines(&content).filter_map(pair).collect()
}

/// `KEY=VALUE` for the global header and `KEY:=VALUE` for every member, parted by commas. A value in braces is a date.
pub fn pax_options(value: &[u8], options: &mut PaxOptions) -> Result<(), String> {
    let mut items = vec![Vec::new()];
    for &byte in value {
        match items.last_mut() {
            Some(item) if byte != b',' => item.push(byte),
            Some(item) if item.ends_with(b"\\") => *item = [&item[..item.len() - 1], b","].concat(),
            _ => items.push(Vec::new()),
        }
    }
    for item in items.iter().map(|item| item.trim_ascii_start()).filter(|item| !item.is_empty()) {
        let (key, value) = item.split_at(item.iter().position(|&byte| byte == b'=').ok_or("expected KEY=VALUE")?);
        let value = match value[1..].trim_ascii_start() {
            [b'{', date @ .., b'}'] => time(date)?.seconds().to_string().into_bytes(),
            value => value.to_vec(),
        };
        let seconds = || Time::parse(text(&value)?).map(Some).ok_or_else(|| "expected seconds, or {DATE}".to_owned());
        let (is_forced, key) = (key.ends_with(b":"), key.strip_suffix(b":").unwrap_or(key).trim_ascii_end());
        match key {
            b"delete" => options.deleted.push(value),
            b"exthdr.name" => options.header_name = Some(value),
            b"globexthdr.name" => options.global_name = Some(value),
            b"exthdr.mtime" => options.header_mtime = seconds()?,
            b"globexthdr.mtime" => options.global_mtime = seconds()?,
            _ if key.is_empty() || PaxOptions::is_vital(key) => {
                return Err(format!("'{}' cannot be set", escape_name(key)));
            }
            b"mtime" | b"atime" | b"ctime" if !value.is_empty() && seconds().is_err() => return seconds().map(drop),
            b"uid" | b"gid" if !value.is_empty() && number::<u32>(&value).is_err() => {
                return number::<u32>(&value).map(drop);
            }
            b"uname" | b"gname" if value.len() > 256 => return Err("an owner's name holds at most 256 bytes".into()),
            _ if is_forced => options.forced.push((key.into(), value)),
            _ => options.global.push((key.into(), value)),
        }
    }
    Ok(())
}

/// `name` with its escapes undone: `\n` and its like, and up to three octal digits.
pub fn unquote(mut name: &[u8]) -> Vec<u8> {
    let next = || {
        let byte = *name.split_off_first()?;
        let digits = name.iter().take(3).take_while(|digit| (b'0'..=b'7').contains(digit)).count();
        let letter = name.first().and_then(|letter| b"abtnvfr\\?".iter().position(|known| known == letter));
        Some(match letter {
            Some(place) if byte == b'\\' => {
                name.split_off_first().map_or(byte, |_| b"\x07\x08\t\n\x0B\x0C\r\\\x7F"[place])
            }
            None if byte == b'\\' && digits > 0 => {
                name.split_off(..digits)?.iter().fold(0, |sum, digit| sum << 3 | digit & 7)
            }
            _ => byte,
        })
    };
    std::iter::from_fn(next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn owners_are_names_or_ids_or_both() {
        assert_eq!(owner(b"7"), Ok(Owner { name: None, id: Some(7) }));
        assert_eq!(owner(b"www"), Ok(Owner { name: Some("www".into()), id: None }));
        assert_eq!(owner(b"www:7"), Ok(Owner { name: Some("www".into()), id: Some(7) }));
        assert!(owner(b"4294967296").is_err());
    }

    #[test]
    fn unquoting_undoes_a_listing_s_escapes() {
        let name = b"a\n\\\xFF\x1B1";
        assert_eq!(unquote(escape_name(name).as_bytes()), name);
        assert_eq!(unquote(br"\q\"), br"\q\");
    }
}
