//! What the trainer knows of characters. It is all written here, since the standard library's tables change with
//! Unicode, and a tokenizer must give the same dictionary in every release. None of it has to be exact.

/// A script, with the first and last code points of its blocks.
pub(super) struct Script {
    blocks: &'static [(u32, u32)],
    /// Whether words have spaces between them.
    pub(super) is_spaced: bool,
}

const fn spaced(blocks: &'static [(u32, u32)]) -> Script {
    Script { blocks, is_spaced: true }
}

const fn unspaced(blocks: &'static [(u32, u32)]) -> Script {
    Script { blocks, is_spaced: false }
}

pub(super) const LATIN: usize = 0;
/// The last has the letters of all other scripts.
pub(super) const SCRIPTS: [Script; 24] = [
    spaced(&[(0x41, 0x5A), (0x61, 0x7A), (0xC0, 0xD6), (0xD8, 0xF6), (0xF8, 0x36F), (0x1E00, 0x1EFF)]),
    spaced(&[(0x400, 0x52F)]),                                         // Cyrillic
    spaced(&[(0x600, 0x6FF), (0x750, 0x77F)]),                         // Arabic
    spaced(&[(0x900, 0x963), (0x966, 0x97F)]),                         // Devanagari
    unspaced(&[(0x3000, 0x312F), (0x3400, 0x9FFF), (0xFF00, 0xFFEF)]), // Han and kana
    spaced(&[(0x370, 0x3FF), (0x1F00, 0x1FFF)]),                       // Greek
    spaced(&[(0x530, 0x58F)]),                                         // Armenian
    spaced(&[(0x590, 0x5FF)]),                                         // Hebrew
    spaced(&[(0x980, 0x9FF)]),                                         // Bengali
    spaced(&[(0xA00, 0xA7F)]),                                         // Gurmukhi
    spaced(&[(0xA80, 0xAFF)]),                                         // Gujarati
    spaced(&[(0xB00, 0xB7F)]),                                         // Odia
    spaced(&[(0xB80, 0xBFF)]),                                         // Tamil
    spaced(&[(0xC00, 0xC7F)]),                                         // Telugu
    spaced(&[(0xC80, 0xCFF)]),                                         // Kannada
    spaced(&[(0xD00, 0xD7F)]),                                         // Malayalam
    spaced(&[(0xD80, 0xDFF)]),                                         // Sinhala
    unspaced(&[(0xE00, 0xE7F)]),                                       // Thai
    unspaced(&[(0xE80, 0xEFF)]),                                       // Lao
    unspaced(&[(0x1000, 0x109F)]),                                     // Myanmar
    spaced(&[(0x10A0, 0x10FF)]),                                       // Georgian
    spaced(&[(0x1200, 0x139F)]),                                       // Ethiopic
    unspaced(&[(0x1780, 0x17FF)]),                                     // Khmer
    spaced(&[(0x1100, 0x11FF), (0x3130, 0x318F), (0xAC00, 0xD7AF)]),   // Hangul
];

/// Which of [`SCRIPTS`] a letter, digit or mark belongs to. `None` for what all scripts share.
pub(super) fn script(character: char) -> Option<usize> {
    let holds = |&(first, last): &(u32, u32)| (first..=last).contains(&character.into());
    SCRIPTS.iter().position(|script| script.blocks.iter().any(holds))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Newline,
    Space,
    Digit,
    /// Ends a sentence.
    Stop,
    Comma,
    /// Stands inside a word, as a hyphen does.
    Joiner,
    Opener,
    Symbol,
    Capital,
    /// A vowel, or the sign for one.
    Vowel,
    Consonant,
    /// A letter of a script with no spaces.
    Unspaced,
}

pub(super) fn sort(character: char) -> Sort {
    let code = u32::from(character);
    match character {
        '\n' | '\r' => Sort::Newline,
        ' ' | '\t' | '\u{A0}' | '\u{202F}' | '\u{3000}' => Sort::Space,
        '0'..='9' | '٠'..='٩' | '۰'..='۹' | '０'..='９' => Sort::Digit,
        '\u{900}'..='\u{DFF}' if (0x66..=0x6F).contains(&(code % 128)) => Sort::Digit,
        '.' | '!' | '?' | '…' | '。' | '！' | '？' | '।' | '۔' | '؟' | '։' | '።' | '။' | '។' => {
            Sort::Stop
        }
        ',' | ';' | ':' | '，' | '、' | '；' | '：' | '،' | '؛' | '፣' | '፤' | '၊' => Sort::Comma,
        '-' | '\'' | '’' | '/' | '_' | '‐' | '‑' | '\u{200B}'..='\u{200D}' => Sort::Joiner,
        '(' | '[' | '{' | '«' | '„' | '¿' | '¡' | '（' | '「' | '『' | '《' | '【' => Sort::Opener,
        '\u{3001}'..='\u{3004}' | '\u{3008}'..='\u{303F}' | '\u{FF00}'..='\u{FF20}' => Sort::Symbol,
        _ if small(character) != character => Sort::Capital,
        'a' | 'e' | 'i' | 'o' | 'u' | 'y' | 'à'..='æ' | 'è'..='ï' | 'ò'..='ö' | 'ø'..='ý' | 'ạ'..='ỹ' => {
            Sort::Vowel
        }
        _ if "āăąēėęěīįıōőơūůűųưəаеёиоуыэюяіїєәөұүαεηιουωάέήίόύώաեէիոօაეიოუ".contains(character) => {
            Sort::Vowel
        }
        '\u{900}'..='\u{D7F}' if matches!(code % 128, 0x01..=0x03 | 0x3E..=0x4C) => Sort::Vowel,
        _ => match script(character) {
            Some(script) if !SCRIPTS[script].is_spaced => Sort::Unspaced,
            None if !matches!(code, 0x700..0x2000 | 0x2C00..0x2E00 | 0xA000..0xAC00) || code == 0x965 => Sort::Symbol,
            _ => Sort::Consonant,
        },
    }
}

/// The small form of a capital, in the scripts that have several languages, and Greek and Armenian.
pub(super) fn small(character: char) -> char {
    let code = u32::from(character);
    let step = match code {
        0x41..=0x5A | 0xC0..=0xD6 | 0xD8..=0xDE | 0x391..=0x3AB | 0x410..=0x42F => 0x20,
        0x130 => return 'i',
        0x100..=0x137 | 0x14A..=0x177 | 0x218..=0x21B | 0x460..=0x4BF | 0x4D0..=0x52F | 0x1E00..=0x1EFF => 1 - code % 2,
        0x139..=0x148 | 0x179..=0x17E => code % 2,
        0x18F => return 'ə',
        0x386 => return 'ά',
        0x388..=0x38A => 0x25,
        0x38C => return 'ό',
        0x400..=0x40F => 0x50,
        0x531..=0x556 => 0x30,
        _ => 0,
    };
    char::from_u32(code + step).unwrap_or(character)
}
