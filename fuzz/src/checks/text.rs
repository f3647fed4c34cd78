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

/// Up to `most` bytes of prose, odd characters, repeats and plain bytes, some of it disguised, wrapped or in columns.
pub fn text(dice: &mut Dice, most: usize) -> Vec<u8> {
    let mut text = Vec::new();
    while !dice.is_empty() && text.len() < most {
        match dice.below(13) {
            0 => text.extend(dice.bytes()),
            1 => repeat(dice, &mut text),
            2 => text.extend(utf16(&characters(dice), u16::to_le_bytes)),
            3 => text.extend(utf16(&characters(dice), u16::to_be_bytes)),
            4 => text.extend(dice.pick(&[&b"\xFF\xFE"[..], b"\xFE\xFF", b"\0\xD8", b"\xDC\0", b"\0", &[0; 512]])),
            8 => text.extend(dice.pick(PATTERNS).bytes()),
            9 => text.extend(escaped(dice).bytes()),
            10 => text.extend(utf32(&characters(dice), dice.pick(&[u32::to_le_bytes, u32::to_be_bytes]))),
            11 => text.extend(table(dice).bytes()),
            12 => text.extend(wrapped(dice).bytes()),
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

fn utf32(text: &str, order: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().flat_map(|c| order(c.into())).collect()
}

fn escaped(dice: &mut Dice) -> String {
    let (style, width, least) = (dice.below(6), dice.below(10), dice.pick(&['\0', '<', '\u{80}', '\u{80}', '\u{100}']));
    let spell = |c: char| match style {
        _ if c < least => c.to_string(),
        0 => c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect(),
        1 => format!("&#{:0width$};", c as u32),
        2 => format!("&#x{:0width$X};", c as u32),
        3 => format!("\\u{{{:0width$x}}}", c as u32),
        4 => c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect(),
        _ => c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
    };
    characters(dice).chars().map(spell).collect()
}

fn table(dice: &mut Dice) -> String {
    let (first, step, width) = (dice.number(), i64::from(dice.byte() as i8), dice.below(21));
    let between = dice.pick(&[",", ":", ".", "-", " ", "\x10"]);
    let row = |row| format!("{:0width$}{between}{:02}\n", first.wrapping_add_signed(row * step), row % 70);
    (0..dice.byte().into()).map(row).collect()
}

/// Enough wrapped prose that its lines may be joined.
fn wrapped(dice: &mut Dice) -> String {
    let (margin, gap, feed) = (dice.below(128), dice.pick(&[" ", ""]), dice.pick(&["\n", "\r\n", " \n\t"]));
    let (mut text, mut column) = (String::new(), 0);
    for word in SAMPLES.iter().skip(dice.below(SAMPLES.len())).take(3).flat_map(|sample| sample.split_whitespace()) {
        let width = word.chars().count() + gap.len();
        column = if column + width > margin { width } else { column + width };
        text.extend([if column == width { feed } else { gap }, word]);
    }
    text
}

fn repeat(dice: &mut Dice, text: &mut Vec<u8>) {
    let Some(start) = text.len().checked_sub(1 + dice.below(text.len())) else { return };
    for at in start..start + dice.below(256) * dice.pick(&[1, 16]) {
        text.push(text[at]);
    }
}
