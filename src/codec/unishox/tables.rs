//! The codes that all presets share.

use crate::codec::bits::Code;

/// What a switch can lead to. The first three are the columns of [`COLUMNS`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Set {
    Alpha,
    Sym,
    Num,
    Dictionary,
    Unicode,
}

impl Set {
    pub(super) const ALL: [Self; 5] = [Self::Alpha, Self::Sym, Self::Num, Self::Dictionary, Self::Unicode];
}

/// The code of each row.
pub(super) const ROW_CODES: [Code; ROWS] = {
    const LENGTHS: [u32; ROWS] = [2, 3, 3, 4, 4, 4, 4, 4, 5, 5, 6, 6, 6, 7, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8];
    let mut codes = [Code { value: 0, len: LENGTHS[0] }; ROWS];
    let mut row = 1;
    while row < ROWS {
        codes[row] = Code { value: (codes[row - 1].value + 1) << (LENGTHS[row] - LENGTHS[row - 1]), len: LENGTHS[row] };
        row += 1;
    }
    codes
};

/// The row whose code starts each byte, and that code's length.
pub(super) const ROW_OF_BITS: [(u8, u8); 256] = {
    let mut rows = [(0, 0); 256];
    let (mut bits, mut row) = (0, 0);
    while bits < rows.len() {
        if bits as u32 >> (8 - ROW_CODES[row].len) != ROW_CODES[row].value {
            row += 1;
        }
        rows[bits] = (row as u8, ROW_CODES[row].len as u8);
        bits += 1;
    }
    rows
};

const ROWS: usize = 28;

/// The characters of Alpha, Sym and Num by row. A zero marks a row that has another meaning.
pub(super) const COLUMNS: [[u8; ROWS]; 3] = [
    *b"\0 etaoinsrlcdhupmbgwfyvkqjxz",
    *b"\"{}_<>:\n\0[]\\;'\t@*&?!^|\r~`\0\0\0",
    *b"\0,.01925-/34678() =+$%#\0\0\0\0\0",
];

/// A switch in Alpha and Num, and after a switch to Num an escape.
pub(super) const SWITCH_ROW: usize = 0;
/// A space in Alpha, and after a switch to Alpha the way into the Unicode state.
pub(super) const SPACE_ROW: usize = 1;
pub(super) const NUM_SPACE_ROW: usize = 17;
pub(super) const CRLF_ROW: usize = 8;
pub(super) const REPEAT_ROW: usize = 26;
pub(super) const END_ROW: usize = 27;
pub(super) const SEQUENCE_CELLS: [(Set, usize); 6] =
    [(Set::Sym, 25), (Set::Sym, 26), (Set::Sym, 27), (Set::Num, 23), (Set::Num, 24), (Set::Num, 25)];

/// The set and row of each byte that has one. A capital shares its small letter's.
pub(super) const CELLS: [Option<(Set, u8)>; 256] = {
    let mut cells = [None; 256];
    // Backwards, so that the space ends up in Alpha.
    let mut cell = COLUMNS.len() * ROWS;
    while cell > 0 {
        cell -= 1;
        let byte = COLUMNS[cell / ROWS][cell % ROWS];
        if byte != 0 {
            cells[byte as usize] = Some((Set::ALL[cell / ROWS], (cell % ROWS) as u8));
            cells[byte.to_ascii_uppercase() as usize] = cells[byte as usize];
        }
    }
    cells
};

/// The classes of a count, each as its first value and its number of bits.
pub(super) const COUNT_CLASSES: [(u32, u32); 5] = [(0, 2), (4, 4), (20, 7), (148, 11), (2196, 16)];
pub(super) const MAX_COUNT: usize = 2196 + 0xFFFF;
/// The same for the size of a step between code points. One more class follows them: [`UNICODE_EXTRAS`].
pub(super) const DELTA_CLASSES: [(u32, u32); 5] = [(0, 6), (64, 12), (4160, 14), (20_544, 16), (86_080, 21)];
/// What the Unicode state has short codes for. The zero is its switch.
pub(super) const UNICODE_EXTRAS: [u8; 5] = *b" \0,.\n";

/// The code of `UNICODE_EXTRAS[index]`.
pub(super) const fn unicode_extra(index: usize) -> Code {
    Code::unary(DELTA_CLASSES.len(), DELTA_CLASSES.len()).then(Code::unary(index, UNICODE_EXTRAS.len() - 1))
}

/// What the counts of a repeat and a back-reference start from.
pub(super) const MIN_REPEAT: usize = 4;
pub(super) const MIN_LENGTH: usize = 5;
pub(super) const MIN_DISTANCE: usize = 4;

/// What follows an escape, in order of unary code.
#[derive(Clone, Copy)]
pub(super) enum Escape {
    Template,
    LowerHex,
    LowerGuid,
    UpperHex,
    UpperGuid,
    Bytes,
}

impl Escape {
    pub(super) const ALL: [Self; 6] =
        [Self::Template, Self::LowerHex, Self::LowerGuid, Self::UpperHex, Self::UpperGuid, Self::Bytes];
}

/// Each template, and how much of it the encoder wants to see.
pub(super) const TEMPLATES: [(&[u8], usize); 4] =
    [(b"tfff-of-tfTtf:rf:rf.fffZ", 16), (b"tfff-of-tf", 7), (b"(fff) fff-ffff", 10), (b"tf:rf:rf", 6)];
pub(super) const GUID: &[u8] = b"ffffffff-ffff-ffff-ffff-ffffffffffff";

/// How many bits the digit at this character of a template has: none if the character stands for itself.
pub(super) fn field_bits(character: u8) -> u32 {
    match character {
        b'o' => 1,
        b't' => 2,
        b'r' => 3,
        b'f' => 4,
        _ => 0,
    }
}
