//! Names as they are shown to people.

use std::fmt::Write;
use std::path::Path;

/// `name` with all that could mislead a terminal or its reader escaped, as GNU tar spells it. Letters of any script
/// stay as they are.
pub fn escape_name(name: &[u8]) -> String {
    let mut shown = String::with_capacity(name.len());
    for chunk in name.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\\' => shown.push_str("\\\\"),
                '\x07'..='\r' => shown.extend(['\\', char::from(b"abtnvfr"[character as usize - 7])]),
                // Controls, line separators, and the marks that reorder text around them.
                '\0'..='\x1F' | '\x7F'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
                    push_octal(character.encode_utf8(&mut [0; 4]).as_bytes(), &mut shown);
                }
                _ => shown.push(character),
            }
        }
        push_octal(chunk.invalid(), &mut shown);
    }
    shown
}

/// [`escape_name`] for a path.
pub fn escape_path(path: &Path) -> String {
    escape_name(path.as_os_str().as_encoded_bytes())
}

fn push_octal(bytes: &[u8], shown: &mut String) {
    for byte in bytes {
        let _ = write!(shown, "\\{byte:03o}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scripts_stay_and_hazards_are_escaped() {
        assert_eq!(escape_name("книга 本.txt".as_bytes()), "книга 本.txt");
        assert_eq!(escape_name(b"a\n\t\\\x1b[0m\xff"), r"a\n\t\\\033[0m\377");
        assert_eq!(escape_name("\u{202E}\u{9B}".as_bytes()), r"\342\200\256\302\233");
    }
}
