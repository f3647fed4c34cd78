use proptest::prelude::*;

use super::*;
use crate::encoding::RestoreError;

const TEXT: &str = "Один, दो, 三, 😀 é and four. ";

fn restored(encoding: TextEncoding, text: &[u8]) -> Result<Vec<u8>, RestoreError> {
    let mut out = Vec::new();
    encoding.restore(text, &[], 1 << 20, &mut out).map(|()| out)
}

/// The rewritten text, checked to give `content` back.
fn rewritten(content: &[u8]) -> Vec<u8> {
    let Some((encoding, text)) = rewrite(content).unwrap() else { return content.to_vec() };
    assert!(restored(encoding, &text).unwrap() == content, "{}", content.escape_ascii());
    text
}

fn forms() -> impl Iterator<Item = Form> {
    (1..COMMAND).filter_map(Form::from_command)
}

fn disguised(text: &str, form: Form) -> Vec<u8> {
    restored(TextEncoding::Disguises, &[&[COMMAND, form.command()], text.as_bytes()].concat()).unwrap()
}

#[test]
fn every_form_is_found_and_costs_a_command_or_two() {
    let text = TEXT.repeat(2000);
    for form in forms() {
        let found = rewritten(&disguised(&text, form));
        assert!(found.len() <= text.len() + 4 && found.ends_with(&text.as_bytes()[20..]), "{form:?}");
    }
}

#[test]
fn content_cut_anywhere_comes_back() {
    for form in forms() {
        let content = disguised(&TEXT.repeat(8), form);
        for cut in 0..24 {
            assert!(rewritten(&content[cut..content.len() - cut]).len() <= 8 * TEXT.len() + 48, "{form:?}, {cut}");
        }
    }
}

#[test]
fn escaping_by_character_takes_no_change_of_form() {
    let text = "Çağrı <ş> 中文 ü. ".repeat(300);
    let rules: [fn(char) -> bool; 3] = [|c| c > 'ÿ', |c| "<>ğ".contains(c), |c| !c.is_ascii_alphanumeric()];
    for is_escaped in rules {
        let spell = |c| if is_escaped(c) { format!("&#x{:04X};", c as u32) } else { c.to_string() };
        assert!(rewritten(text.chars().map(spell).collect::<String>().as_bytes()).len() < text.len() + 40);
    }
}

#[test]
fn lone_surrogates_and_command_bytes_come_back_from_wide_text() {
    for wide in Wide::ALL {
        let mut content = b"\xFF plain \xFF\xFF bytes".repeat(15);
        for unit in [0xDC00, 0xD800, 0x11_0000] {
            content.extend(disguised(&TEXT.repeat(20), Form::Wide(wide)));
            content.extend(&wide.write(unit)[..wide.size()]);
        }
        content.push(COMMAND);
        assert!(memchr::memmem::find_iter(&rewritten(&content), TEXT).count() > 55, "{wide:?}");
    }
}

#[test]
fn tables_of_numbers_and_format_strings_are_no_disguise() {
    for wide in Wide::ALL {
        for step in [1, 3, 7] {
            let table: Vec<u8> =
                (0..3000).flat_map(|row| wide.write(0x100 + row * step)[..wide.size()].to_vec()).collect();
            assert!(rewrite(&table).unwrap().is_none(), "{wide:?}, {step}");
        }
    }
    assert!(rewrite(&b"printf(\"%02d id=41 \\001\");\n".repeat(99)).unwrap().is_none());
}

#[test]
fn the_examples_of_the_specification_decode() {
    let utf16 = b"a\xFF\xFF\xFF\x01\xC3\xA9\xFF\x02\xED\xA0\x80";
    assert_eq!(restored(TextEncoding::Utf16, utf16).unwrap(), b"a\xFF\xE9\x00\xD8\x00");
    let escapes = b"\xFF\x20\xC3\xA9 \xF0\x9F\x98\x80\xFF\x40  \xFF\x37 \xC3\xA9\xFF\x2E\xFF\x44\xC3\xA9\xFF\x04!";
    let content = b"\\u00e9 \\ud83d\\ude00%20%C3%A9&#x00e9;\0\0\0!";
    assert_eq!(restored(TextEncoding::Disguises, escapes).unwrap(), content);
}

#[test]
fn what_an_encoding_lacks_is_damage() {
    for text in [&b"\xFF"[..], b"\xFF\x03", b"\xFF\x20", b"\xFF\x40aa", b"\xFF\x01\x80", b"\xFF\x01\xFF\xFF"] {
        assert_eq!(restored(TextEncoding::Utf16, text), Err(RestoreError::Damaged), "{text:x?}");
    }
    for text in [&b"\xFF\x05"[..], b"\xFF\x3C", b"\xFF\x41", b"\xFF\x20\xFF\x44", b"\xFF\x40a", b"\xFF\x40ba"] {
        assert_eq!(restored(TextEncoding::Disguises, text), Err(RestoreError::Damaged), "{text:x?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_jumble_of_escapes_comes_back(pieces in prop::collection::vec(any::<(u8, u8)>(), 0..400), times in 1..60usize) {
        let scraps: Vec<&[u8]> = b"\\u00e9|\\u00E9|\\u00eA|\\ud83d|\\uDE00|\\ude00|\\|\\\\u0627|\\u{00e9}|\\u{e9}|&#233;|&#0233;|\
            &#x627;|&#x00000627;|&#55296;|&#1114112;|&#37;|&#;|&#x20;|%|%25|%C3|%A9|%c3|%a9|%20|%ED%A0%80|%C0%80|%F0%9F|\
            %98%80|=C3=A9|\\303\\251|\\777|\\x41|%30|0|A| |;|\xC3|\xA9|\xFF|\xF0\x9F\x98\x80|\xED\xA0\x80|a\0 \0b\0c\0 \0d\0"
            .split(|&byte| byte == b'|')
            .collect();
        let content = pieces.iter().map(|&(pick, count)| scraps[usize::from(pick) % scraps.len()].repeat(1 << (count / 80)));
        rewritten(&content.collect::<Vec<_>>().concat().repeat(times));
    }
}
