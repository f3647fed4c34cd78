//! Text as people really save it.

use std::process::Command;

use ucz::{Algorithm, Options};

use crate::{babble, blocks, common, round_trip, sample};

const LANGUAGES: [&str; 8] = ["arabic", "chinese", "english", "hindi", "japanese", "korean", "mixed-emoji", "thai"];

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn size(input: &[u8], level: u8) -> usize {
    round_trip(input, &Options::new().level(level)).len()
}

#[test]
fn utf16_is_within_two_percent_of_utf8() {
    for language in LANGUAGES {
        let long = String::from_utf8(babble(language, 40_000)).unwrap();
        for (text, level) in [(&sample(language), 6), (&long, 1), (&long, 6), (&long, 7)] {
            for mark in ["", "\u{FEFF}"] {
                // Naming the byte order takes a few bytes, which only a short text notices.
                let plain = size(format!("{mark}{text}").as_bytes(), level);
                let most = plain + (plain / 50).max(12);
                for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                    let got = size(&utf16(&format!("{mark}{text}"), to_bytes), level);
                    assert!(got <= most, "{language} at level {level}: {got} > {most}");
                }
            }
        }
    }
}

/// The ways in which programs spell a character beyond ASCII.
const ESCAPES: [fn(char) -> String; 5] = [
    |c| c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect(),
    |c| format!("&#{};", c as u32),
    |c| format!("&#x{:04X};", c as u32),
    |c| c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
    |c| c.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect(),
];

fn escaped(text: &str, escape: fn(char) -> String) -> Vec<u8> {
    text.chars().map(|c| if c.is_ascii() { c.to_string() } else { escape(c) }).collect::<String>().into_bytes()
}

fn utf32(text: &str, to_bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().flat_map(|c| to_bytes(c.into())).collect()
}

#[test]
fn escapes_and_utf32_are_within_one_percent_of_utf8() {
    for language in ["arabic", "chinese", "mixed-emoji", "vietnamese"] {
        let text = String::from_utf8(babble(language, 40_000)).unwrap();
        let wide = [u32::to_le_bytes, u32::to_be_bytes].map(|to_bytes| utf32(&text, to_bytes));
        for level in [1, 6] {
            let most = size(text.as_bytes(), level) * 101 / 100;
            for (index, saved) in ESCAPES.map(|escape| escaped(&text, escape)).iter().chain(&wide).enumerate() {
                assert!(size(saved, level) <= most, "{language}, disguise {index}, level {level}");
            }
        }
    }
}

#[test]
fn disguised_text_is_cut_where_its_language_changes() {
    let texts = ["russian", "greek", "hindi"].map(|language| String::from_utf8(babble(language, 200_000)).unwrap());
    for saved in [escaped(&texts.concat(), ESCAPES[0]), utf32(&texts.concat(), u32::to_be_bytes)] {
        assert_eq!(blocks(&saved, &Options::new()).len(), 3);
    }
}

#[test]
fn running_numbers_cost_next_to_nothing_even_in_disguise() {
    let table: String = (0..30_000).map(|row| format!("{},{}.{:02},é\n", 7 * row, 5 + row / 100, row % 100)).collect();
    for saved in [table.clone().into_bytes(), utf16(&table, u16::to_le_bytes), escaped(&table, ESCAPES[1])] {
        for level in [1, 6] {
            assert!(size(&saved, level) < 600, "level {level}: {}", size(&saved, level));
        }
    }
}

#[test]
fn text_gets_another_codec_where_that_suits_it() {
    let algorithm = |text: &[u8]| blocks(text, &Options::new())[0].method.algorithm();
    let base64: Vec<_> = crate::samples::noise(200_000, 5).iter().map(|byte| b'0' + byte % 64).collect();
    assert_ne!(algorithm(&base64), Algorithm::Ppt);
    let addresses: String = (0..30_000).map(|row| format!("{:08x}\n", 16 * row)).collect();
    assert_ne!(algorithm(addresses.as_bytes()), Algorithm::Ppt);
    assert_eq!(algorithm(&babble("english", 1_100_000)), Algorithm::Sort);
    assert_eq!(algorithm(&babble("english", 300_000)), Algorithm::Ppt);
}

#[test]
fn wrapping_prose_costs_under_one_percent_even_in_disguise() {
    let text = String::from_utf8(babble("greek", 60_000)).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    let (mut wrapped, mut column) = (String::new(), 0);
    for word in text.split(' ') {
        let width = 1 + word.chars().count();
        column = if column + width > 70 { width } else { column + width };
        wrapped.extend([if column == width { "\r\n" } else { " " }, word]);
    }
    for level in [4, 6, 7] {
        let most = size(text.as_bytes(), level) * 101 / 100;
        for saved in [wrapped.clone().into_bytes(), utf16(&wrapped, u16::to_be_bytes), escaped(&wrapped, ESCAPES[0])] {
            assert!(size(&saved, level) <= most, "level {level}");
        }
    }
}

#[test]
fn utf16_of_both_orders_is_found_inside_a_tar() {
    let archive = |encode: &dyn Fn(usize, &str) -> Vec<u8>| {
        let mut builder = tar::Builder::new(Vec::new());
        for (index, language) in LANGUAGES.into_iter().enumerate() {
            let (mut header, content) = (tar::Header::new_ustar(), encode(index, &sample(language)));
            header.set_size(content.len() as u64);
            builder.append_data(&mut header, language, &content[..]).unwrap();
        }
        builder.into_inner().unwrap()
    };
    let plain = size(&archive(&|_, text| text.into()), 6);
    let wide = size(&archive(&|index, text| utf16(text, [u16::to_le_bytes, u16::to_be_bytes][index % 2])), 6);
    assert!(wide <= plain * 102 / 100, "{wide} against {plain}");
}

#[test]
fn no_common_way_of_saving_text_is_taken_for_binary() {
    for language in LANGUAGES {
        let text = sample(language).repeat(3);
        for saved in [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            format!("\u{FEFF}{text}\u{1A}"),
            text.replace(' ', "\t"),
        ] {
            let found = blocks(saved.as_bytes(), &Options::new());
            assert_eq!((found[0].method.algorithm(), found[0].utf16), (Algorithm::Ppt, false), "{language}");
        }
    }
}

#[test]
fn books_in_legacy_encodings_beat_bzip2() {
    let Some(books) = common::shared("corpora/training") else { return };
    if !common::has_tool("iconv") || !common::has_tool("bzip2") {
        return;
    }
    for (book, encoding) in [("shimazaki", "SHIFT_JIS"), ("jushi", "GB18030"), ("gogol", "WINDOWS-1251")] {
        let convert = format!("iconv -c -f UTF-8 -t {encoding} {book}.txt");
        let output = |line: &str| Command::new("sh").args(["-c", line]).current_dir(&books).output().unwrap().stdout;
        let (ours, theirs) = (size(&output(&convert), 6), output(&format!("{convert} | bzip2 -9")).len());
        assert!(ours < theirs, "{encoding}: {ours} against {theirs}");
    }
}
