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
