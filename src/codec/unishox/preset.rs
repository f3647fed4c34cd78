//! The 17 presets: a code for each set of characters, and six frequent sequences.

use crate::codec::bits::Code;

/// The code of each [`Set`](super::tables::Set), where the preset has it.
pub(super) type SetCodes = [Option<Code>; 5];
pub(super) type Sequences = [&'static [u8]; 6];

/// `-` marks an absent set.
const fn set_codes(spellings: [&str; 5]) -> SetCodes {
    let mut codes = [None; 5];
    let mut set = 0;
    while set < codes.len() {
        if !matches!(spellings[set].as_bytes(), b"-") {
            codes[set] = Some(Code::parse(spellings[set]));
        }
        set += 1;
    }
    codes
}

const MIXED: SetCodes = set_codes(["00", "01", "10", "110", "111"]);
const ALPHA_ONLY: SetCodes = set_codes(["", "-", "-", "-", "-"]);
const ALPHA_NUM: SetCodes = set_codes(["0", "-", "1", "-", "-"]);
const ALPHA_NUM_SYM: SetCodes = set_codes(["0", "10", "11", "-", "-"]);
const FAVOR_ALPHA: SetCodes = set_codes(["0", "100", "101", "110", "111"]);
const FAVOR_DICT: SetCodes = set_codes(["00", "01", "110", "10", "111"]);
const FAVOR_SYM: SetCodes = set_codes(["100", "0", "101", "110", "111"]);
const FAVOR_UMLAUT: SetCodes = set_codes(["100", "101", "110", "111", "0"]);
const NO_DICT: SetCodes = set_codes(["00", "01", "10", "-", "11"]);
const NO_UNICODE: SetCodes = set_codes(["00", "01", "10", "11", "-"]);

const DEFAULT: Sequences = [br#"": ""#, br#"": "#, b"</", br#"=""#, br#"":""#, b"://"];
const TEXT: Sequences = [b" the ", b" and ", b"tion", b" with", b"ing", b"ment"];
const URL: Sequences = [b"https://", b"www.", b".com", b"http://", b".org", b".net"];
const JSON: Sequences = [br#"": ""#, br#"": "#, br#"","#, b"}}}", br#"":""#, b"}}"];
const XML: Sequences = [b"</", br#"=""#, br#"">"#, br#"<?xml version="1.0""#, b"xmlns:", b"://"];
const HTML: Sequences = [b"</", br#"=""#, b"div", b"href", b"class", b"<p>"];

macro_rules! presets {
    ($($id:literal $variant:ident $name:literal $sets:ident $sequences:ident $summary:literal;)+) => {
        /// What kind of text the codes favour. `preset as u8` is the reference library's number for it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Preset {
            $(#[doc = concat!("`", $name, "`: ", $summary, ".")] $variant = $id,)+
        }

        impl Preset {
            /// Every preset, in order of number.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            pub(super) fn tables(self) -> (&'static SetCodes, &'static Sequences) {
                match self {
                    $(Self::$variant => (&$sets, &$sequences),)+
                }
            }
        }

        pub(super) const REGISTRY: &[crate::codec::Preset] =
            &[$(crate::codec::Preset { id: $id, name: $name, summary: $summary }),+];
    };
}

presets! {
    0 Default "default" MIXED DEFAULT "any text";
    1 AlphaOnly "alpha-only" ALPHA_ONLY TEXT "only ASCII letters and spaces";
    2 AlphaNum "alpha-num" ALPHA_NUM TEXT "only ASCII letters, digits, spaces and the signs of numbers";
    3 AlphaNumSym "alpha-num-sym" ALPHA_NUM_SYM DEFAULT "only ASCII, with no repeated phrases";
    4 AlphaNumSymText "alpha-num-sym-text" ALPHA_NUM_SYM DEFAULT "the same as preset 3, as in the reference library";
    5 FavorAlpha "favor-alpha" FAVOR_ALPHA TEXT "any text, best on English sentences";
    6 FavorDict "favor-dict" FAVOR_DICT DEFAULT "any text, best where phrases repeat";
    7 FavorSym "favor-sym" FAVOR_SYM DEFAULT "any text, best with many symbols";
    8 FavorUmlaut "favor-umlaut" FAVOR_UMLAUT DEFAULT "any text, best with scattered accented letters";
    9 NoDict "no-dict" NO_DICT DEFAULT "any text, with no search for repeated phrases";
    10 NoUnicode "no-unicode" NO_UNICODE DEFAULT "only ASCII";
    11 NoUnicodeText "no-unicode-text" NO_UNICODE TEXT "only ASCII, best on English sentences";
    12 Url "url" MIXED URL "any text, best on URLs";
    13 Json "json" MIXED JSON "any text, best on JSON";
    14 JsonNoUnicode "json-no-unicode" NO_UNICODE JSON "only ASCII, best on JSON";
    15 Xml "xml" MIXED XML "any text, best on XML";
    16 Html "html" MIXED HTML "any text, best on HTML";
}
