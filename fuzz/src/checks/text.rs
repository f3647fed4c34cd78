//! Grows a few choices into kilobytes of what people compress.

use super::dice::Dice;

macro_rules! samples {
    ($($name:literal)+) => { &[$(include_str!(concat!("../../../corpora/samples/", $name, ".txt"))),+] };
}

const SAMPLES: &[&str] = samples!(
    "english" "russian" "chinese" "hindi" "japanese" "korean" "arabic" "greek" "thai" "tamil" "vietnamese" "mixed-emoji"
);

/// What Unishox2 has codes for.
const PATTERNS: &[&str] =
    &["550e8400-e29b-41d4-a716-446655440000", "2024-02-29T12:34:56.789Z", "(555) 010-9999", "LOUDLYé"];

/// Up to `most` bytes of prose, odd characters, repeats and plain bytes, some of it in UTF-16.
pub fn text(dice: &mut Dice, most: usize) -> Vec<u8> {
    let mut text = Vec::new();
    while !dice.is_empty() && text.len() < most {
        match dice.below(9) {
            0 => text.extend(dice.bytes()),
            1 => repeat(dice, &mut text),
            2 => text.extend(utf16(&characters(dice), u16::to_le_bytes)),
            3 => text.extend(utf16(&characters(dice), u16::to_be_bytes)),
            4 => text.extend(dice.pick(&[&b"\xFF\xFE"[..], b"\xFE\xFF", b"\0\xD8", b"\xDC\0", b"\0", &[0; 512]])),
            8 => text.extend(dice.pick(PATTERNS).bytes()),
            _ => text.extend(characters(dice).bytes()),
        }
    }
    text.truncate(most);
    text
}

fn characters(dice: &mut Dice) -> String {
    if !dice.one_in(3) {
        return dice.pick(SAMPLES).chars().skip(dice.below(256)).take(4 * dice.below(256)).collect();
    }
    let first = (dice.pick(&[0, 0, 0, 1, 2, 16]) << 16 | dice.below(1 << 16)) as u32;
    let (step, spread) = (u32::from(dice.byte()), 1 << dice.below(17));
    (0..4 * u32::from(dice.byte())).filter_map(|place| char::from_u32(first + place * step % spread)).collect()
}

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn repeat(dice: &mut Dice, text: &mut Vec<u8>) {
    let Some(start) = text.len().checked_sub(1 + dice.below(text.len())) else { return };
    for at in start..start + dice.below(256) * dice.pick(&[1, 16]) {
        text.push(text[at]);
    }
}
