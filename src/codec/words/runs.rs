//! Cuts text into runs of letters and runs of everything else. Vector compares classify 64 bytes at a time.

use wide::{i8x16, u8x16};

use super::{MAX_WORD, Padded};

/// How many bytes one step takes.
pub(super) const STEP: usize = 64;
/// A step also sees the rest of a character that starts in its last byte.
type View = [u8; STEP + 2];

/// One bit for each byte of a step.
pub(super) struct Step {
    /// Where a run stops, and the next starts. A lone space between two words is the start of the second.
    pub(super) ends: u64,
    pub(super) after_letter: u64,
    pub(super) spaces: u64,
}

/// The bits that one step hands to the next.
#[derive(Default)]
pub(super) struct Scanner {
    letters: u64,
    spaces: u64,
    spilt: u64,
}

impl Scanner {
    /// Looks at `text` from `base` on, which must go up by [`STEP`] from 0 to the text's very end.
    #[inline(always)]
    pub(super) fn step(&mut self, text: &[u8], base: usize) -> Step {
        let (rest, mut padded) = (&text[base..], None);
        let view: &View = match rest.first_chunk() {
            Some(view) => view,
            None => {
                let padded = padded.insert([0; _]);
                padded[..rest.len()].copy_from_slice(rest);
                padded
            }
        };
        let (letters, spaces) = classify(view, &mut self.spilt);
        let after_letter = letters << 1 | self.letters >> 63;
        let after_lone_space = (spaces << 1 | self.spaces >> 63) & (letters << 2 | self.letters >> 62);
        let mut ends = (letters ^ after_letter) & !after_lone_space;
        if rest.len() < STEP {
            ends = ends & !(u64::MAX << rest.len()) | 1 << rest.len();
        }
        (self.letters, self.spaces) = (letters, spaces);
        Step { ends: ends & !u64::from(base == 0), after_letter, spaces }
    }
}

/// One bit for each byte of a letter, and one for each space. Letters are ASCII's letters and digits, and all beyond
/// ASCII but the commonest punctuation, whose bytes past this step go in `spilt`.
#[inline(always)]
fn classify(view: &View, spilt: &mut u64) -> (u64, u64) {
    let is = |bytes: u8x16, byte| bytes.simd_eq(u8x16::splat(byte));
    let within = |bytes: u8x16, low: u8, high: u8| {
        let shifted: i8x16 = bytemuck::cast(bytes + u8x16::splat(0x80u8.wrapping_sub(low)));
        bytemuck::cast::<_, u8x16>(shifted.simd_lt(i8x16::splat((0x81 + high - low) as i8)))
    };
    let letters = mask(view, |[a, ..]| within(a | u8x16::splat(0x20), b'a', b'z') | within(a, b'0', b'9') | a);
    let spaces = mask(view, |[a, ..]| is(a, b' '));
    let mut punctuation = std::mem::take(spilt);
    if mask(view, |[a, ..]| a) != 0 {
        // Latin-1's signs; the Arabic comma, semicolon and question mark; the Urdu full stop.
        let twos = mask(view, |[a, b, _]| {
            is(a, 0xC2) | is(a, 0xD8) & (is(b, 0x8C) | is(b | u8x16::splat(4), 0x9F)) | is(a, 0xDB) & is(b, 0x94)
        });
        // U+2000 to U+2FFF; CJK and full-width punctuation; the dandas.
        let threes = mask(view, |[a, b, c]| {
            let danda = is(a, 0xE0) & is(b, 0xA5) & is(c | u8x16::splat(1), 0xA5);
            is(a, 0xE2) | is(a, 0xE3) & is(b, 0x80) | is(a, 0xEF) & is(b, 0xBC) | danda
        });
        let starts = twos | threes;
        punctuation |= starts | starts << 1 | threes << 2;
        *spilt = starts >> 63 | threes >> 62;
    }
    // In ill-formed text, ASCII can stand where punctuation should go on. It then counts as punctuation too.
    (letters & !punctuation, spaces)
}

/// The top bit of what `test` makes of each byte and the two after it.
#[inline(always)]
fn mask(view: &View, test: impl Fn([u8x16; 3]) -> u8x16) -> u64 {
    let load = |at: usize| u8x16::from_array(*view[at..].first_chunk().expect("the view reaches this far"));
    let part = |at: usize| u64::from(test([load(at), load(at + 1), load(at + 2)]).to_bitmask()) << at;
    part(0) | part(16) | part(32) | part(48)
}

/// The first `len` of `bytes`, and zeros.
#[inline(always)]
pub(super) fn padded(bytes: &Padded, len: usize) -> Padded {
    const MASKS: &[u8] = [[0xFF; MAX_WORD], [0xFF; MAX_WORD], [0; MAX_WORD]].as_flattened();
    let mask: &Padded = MASKS[2 * MAX_WORD - len % (2 * MAX_WORD)..].first_chunk().expect("the masks reach this far");
    let [bytes, mask]: [[u8x16; 2]; 2] = bytemuck::cast([*bytes, *mask]);
    bytemuck::cast([bytes[0] & mask[0], bytes[1] & mask[1]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_are_the_same_wherever_the_steps_fall() {
        let runs = ["One", " two", ", «", "три", "»  ", "نعم", "، ", "हाँ", " जी", "।\n", "是", "。，—", "x9", " "];
        for offset in 1..=2 * STEP {
            let text = "\0".repeat(offset) + &runs.concat();
            let (mut scanner, mut start, mut found) = (Scanner::default(), 0, Vec::new());
            for base in (0..=text.len()).step_by(STEP) {
                let step = scanner.step(text.as_bytes(), base);
                for bit in (0..STEP).filter(|bit| step.ends >> bit & 1 == 1) {
                    found.push((&text[start..base + bit], step.after_letter >> bit & 1 == 1));
                    start = base + bit;
                }
            }
            assert_eq!(found[1..], runs.map(|run| (run, run.ends_with(char::is_alphanumeric))), "{offset}");
        }
        assert_eq!(Scanner::default().step(b"", 0).ends, 0);
    }
}
