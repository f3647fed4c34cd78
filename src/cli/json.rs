//! Names in JSON, exact and safe to print.

use std::fmt::Write;
use std::ops::IndexMut;

/// Sets the field `key` to `name`, and `key_hex` to its exact bytes if they are not UTF-8.
pub fn set_name<V: From<String> + IndexMut<String, Output = V>>(object: &mut V, key: &str, name: &[u8]) {
    object[key.to_owned()] = String::from_utf8_lossy(name).into_owned().into();
    if str::from_utf8(name).is_err() {
        let hex = name.iter().fold(String::new(), |mut hex, byte| {
            let _ = write!(hex, "{byte:02x}");
            hex
        });
        object[format!("{key}_hex")] = hex.into();
    }
}

/// Escapes DEL and the C1 controls, which JSON lets stand but a terminal would obey.
pub fn printable(json: &str) -> String {
    let mut text = String::new();
    for character in json.chars() {
        if character.is_control() && character != '\n' {
            let _ = write!(text, "\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text
}
