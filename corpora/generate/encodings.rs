//! The text encodings for disguises, differences and joined lines, as the encoder writes them and as it never would.

use ucz::{Algorithm, Listing, Options};

use crate::cases::Cases;
use crate::forge::{Frame, varints};
use crate::payloads::raw;
use crate::texts::{sample, scripts, utf16};

const DISGUISES: u64 = 2;
const DIFFERENCES: u64 = 3;
const LINES: u64 = 5;

pub fn add(cases: &mut Cases) {
    disguises(cases);
    differences(cases);
    lines(cases);
    encoded(cases);
}

/// A frame that says `text`, after `record`, holds `content`. Dots pad both, so that the payload is the shorter.
fn forged(encoding: u64, record: &[u8], text: &[u8], content: &[u8]) -> (Vec<u8>, Vec<u8>) {
    let [text, content] = [text, content].map(|bytes| [&[b'.'; 300], bytes].concat());
    let payload = [record, &raw(Algorithm::Zstd.into(), &text)].concat();
    let fields = [Algorithm::Zstd as u64, 3, encoding, content.len() as u64, payload.len() as u64];
    (Frame::new(content.len() as u64).record(0, &fields, &content, &payload).end(), content)
}

fn disguises(cases: &mut Cases) {
    let mut good = |name, about, text: &[u8], content: &[u8]| {
        let (stream, content) = forged(DISGUISES, b"", text, content);
        cases.good(name, about, stream, &content);
    };
    let every_syntax: Vec<u8> = (0..14).flat_map(|syntax| [0xFF, 0x20 + 2 * syntax + syntax % 2, 0xC3, 0xA9]).collect();
    let spelled =
        br"\u00e9\\u00E9\u{e9}\U000000E9\xc3\xa9\303\251&#233;&#xE9;&#Xe9;&amp;#233;%25c3%25a9%C3%A9%u00e9=C3=A9";
    good("disguises-syntaxes", "One character in each syntax", &every_syntax, spelled);
    good(
        "disguises-commands",
        "Flips, widths, stray bytes among escapes, and a surrogate in UTF-32",
        b"\xFF\x40ab\xFF\x40b\xC3\xA9\xFF\x2E\xFF\x43abc\xC3\xA9\xF0\x9F\x98\x80\x80\xFF\xFF\xED\xA0\x80\
          \xFF\x40\xF0\x90\x80\x81\xF0\x90\x80\x81\xF0\x9F\x98\x80\xFF\x03\xED\xA0\x80\xFF\x04\xF0\x9F\x98\x80",
        b"&#x061;b&#x063;\xC3\xA9&#x1f600;\x80\xFF\xED\xA0\x80\xF0\x9F\x98\x80\0\xD8\0\0\0\x01\xF6\0",
    );
    for (name, about, text) in [
        ("disguises-command", "An unknown command", &b"\xFF\x3C"[..]),
        ("disguises-flip", "A flip whose first point is the greater", b"\xFF\x40ba"),
        ("disguises-flip-cut", "A flip with one point", b"\xFF\x40a"),
        ("disguises-width", "A width for a syntax with no closer", b"\xFF\x20\xFF\x44"),
        ("disguises-stray", "A stray byte in UTF-32", b"\xFF\x03\x80"),
    ] {
        cases.corrupt(name, about, forged(DISGUISES, b"", text, b"").0);
    }
    cases.corrupt("utf16-escapes", "A form that only text encoding 2 has", forged(1, b"", b"\xFF\x20", b"").0);
}

fn differences(cases: &mut Cases) {
    let (stream, content) = forged(
        DIFFERENCES,
        b"",
        b"\x10\x0F2026-01-09T23:59:59.99\x0F \x10001 \x1F\x0F007x61:61\x0F \x1F-70000 \x11- \x110-\x0Ea\x0E\x0F",
        b"2026-01-09T23:59:59.99 2026-01-10T00:00:00.00 007x61:61 000x61:61 0 0-a\x0F",
    );
    cases.good(
        "differences-commands",
        "Carries through a time, widths, odd separators and quoted bytes",
        stream,
        &content,
    );
    for (name, about, text, content) in [
        ("differences-negative", "A value below zero", &b"\x10-1"[..], &b"-1"[..]),
        ("differences-digits", "A difference of 19 digits", b"\x101000000000000000000", b"1000000000000000000"),
        ("differences-open", "A number with no closing byte", b"\x10\x0F12", b"12"),
        ("differences-quote", "A quote at the end", b"\x0E", b""),
    ] {
        cases.corrupt(name, about, forged(DIFFERENCES, b"", text, content).0);
    }
}

fn lines(cases: &mut Cases) {
    let forge = |size: u64, record: &[u8]| {
        let record = [&varints(&[size]), record].concat();
        forged(LINES, &record, b"\none two three four five", b"\none two\nthree\nfour five")
    };
    let (stream, content) = forge(4, b"\x01\x03\x09\xF4");
    cases.good(
        "lines-example",
        "The example of the specification, after a line that is too long to break",
        stream,
        &content,
    );
    cases.corrupt("lines-spaces", "A flag that is neither 0 nor 1", forge(4, b"\x02\x03\x09\xF4").0);
    cases.corrupt("lines-columns", "A first column beyond the last", forge(4, b"\x01\x09\x03\xF4").0);
    cases.corrupt("lines-left-over", "Zeros after the last decision", forge(12, b"\x01\x03\x09\xF4\0\0\0\0\0\0\0\0").0);
    cases.corrupt("lines-size", "A record that passes the payload's end", forge(200, b"\x01\x03\x09\xF4").0);
}

/// `words` in lines of up to `margin` characters, with breaks of several kinds.
fn wrapped<'a>(words: impl Iterator<Item = &'a str>, gap: &str, margin: usize) -> String {
    let (mut text, mut column, mut lines) = (String::new(), 0, 0);
    for word in words {
        let width = gap.len() + word.chars().count();
        let fits = column + width <= margin;
        (column, lines) = if fits { (column + width, lines) } else { (width, lines + 1) };
        text.extend([if fits { gap } else { ["\n", "\r\n", "\n", " \n\t"][lines / 7 % 4] }, word]);
    }
    text
}

fn encoded(cases: &mut Cases) {
    let mut add = |name, about, encoding: &str, content: Vec<u8>| {
        let stream = ucz::compress(&content, &Options::new()).unwrap();
        assert_eq!(Listing::scan(&stream[..]).unwrap().frames[0].blocks[0].text_encoding, encoding);
        cases.good(name, about, stream, &content);
    };
    let escaped = |text: &str| -> Vec<u8> {
        let escape =
            |unit: u16| if unit < 0x80 { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") };
        text.encode_utf16().map(escape).collect::<String>().into()
    };
    let utf32 = scripts(200).chars().flat_map(|c| u32::from(c).to_be_bytes()).collect();
    add("disguises-mixed", "JSON escapes, and UTF-32", "disguises", [escaped(&scripts(600)), utf32].concat());
    let row = |row: u32| format!("{},08:{:02}:{:02},é\n", 990 + 3 * row, row / 20, row * 3 % 60);
    let table: String = (0..1100).map(row).collect();
    add("differences-table", "Running ids and times", "differences", table.clone().into());
    add("differences-disguised", "The same in UTF-16", "disguises+differences", utf16(&table, u16::to_le_bytes));
    let prose = ["english", "russian", "greek", "vietnamese"].map(sample).concat();
    let prose = wrapped(prose.split_whitespace(), " ", 60);
    add("lines-prose", "Wrapped prose, with three kinds of break", "lines", prose.clone().into());
    add("lines-disguised", "The same in JSON escapes", "disguises+lines", escaped(&prose));
    let ideographs = ["chinese", "japanese", "thai"].map(sample).concat().replace(char::is_whitespace, "");
    add(
        "lines-no-spaces",
        "Wrapped scripts that have no spaces",
        "lines",
        wrapped(ideographs.split(""), "", 30).into(),
    );
}
