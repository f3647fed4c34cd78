//! Payloads that the encoder never writes, valid and not.

use ucz::{Algorithm, Method, Options};

use crate::cases::Cases;
use crate::codecs::method;
use crate::forge::{Frame, varints};
use crate::made_up::noise;
use crate::texts::sample;

pub fn add(cases: &mut Cases) {
    damaged(cases);
    acm(cases);
    zstd(cases);
    unishox(cases);
    pack(cases);
    words(cases);
    sort(cases);
    utf16(cases);
    drawn(cases);
}

/// A frame with valid checksums that says `payload` holds `content`.
pub fn framed(method: Method, utf16: bool, payload: &[u8], content: &[u8]) -> Vec<u8> {
    assert!(payload.len() <= content.len(), "{method}: a payload may not be longer than its content");
    let (algorithm, preset) = (method.algorithm() as u64, method.preset().id().into());
    let fields = [algorithm, preset, utf16.into(), content.len() as u64, payload.len() as u64];
    Frame::new(content.len() as u64).record(0, &fields, content, payload).end()
}

pub fn raw(method: Method, content: &[u8]) -> Vec<u8> {
    ucz::compress_raw(content, &Options::new().method(method)).unwrap()
}

fn damaged(cases: &mut Cases) {
    let content = &sample("english").into_bytes()[..600];
    for name in
        ["zstd/3", "pack/3", "mix/quick", "ppt/tuned", "ppt/paper", "lpt/paper", "acm/tcs", "sort/quick", "words/3"]
    {
        let (method, name) = (method(name), name.replace('/', "-"));
        let payload = raw(method, content);
        let mut add = |suffix, about, payload: &[u8], content| {
            cases.corrupt(&format!("{name}-{suffix}"), about, framed(method, false, payload, content));
        };
        add("cut", "Half of a payload", &payload[..payload.len() / 2], content);
        add("left-over", "Nine zeros after the payload's end", &[&payload[..], &[0; 9]].concat(), content);
        add("too-long", "A payload that holds a byte more than is stated", &payload, &content[..content.len() - 1]);
    }
}

fn acm(cases: &mut Cases) {
    let (english, trained, pairs) = (method("acm/english"), method("acm/trained"), b"oc".repeat(20));
    let payload = [&[0xBD; 20][..], b"oc\x7F\x02oc\x7F\xC0A\x7F\0\0", &[b'z'; 192]].concat();
    let content = [&pairs[..], b"ococ\xC0A", &[b'z'; 192]].concat();
    cases.good(
        "acm-unmerged",
        "Pairs left apart, and runs that hold ASCII",
        framed(english, false, &payload, &content),
        &content,
    );
    cases.corrupt("acm-run", "A run that passes the end", framed(english, false, b"\xBD\x7F\x09oc", b"ococ."));
    cases.corrupt("acm-pair", "A pair that is not in the list", framed(trained, false, b"\x01oc\x80\x81", b"ococoC"));
}

/// A Zstandard frame of `blocks`, each its type, its size and its bytes.
fn zstd_frame(header: &[u8], blocks: &[(u32, u32, &[u8])]) -> Vec<u8> {
    let mut frame = [b"\x28\xB5\x2F\xFD", header].concat();
    for (place, &(kind, size, bytes)) in blocks.iter().enumerate() {
        frame.extend(&(size << 3 | kind << 1 | u32::from(place + 1 == blocks.len())).to_le_bytes()[..3]);
        frame.extend(bytes);
    }
    frame
}

fn zstd(cases: &mut Cases) {
    let content = [&b"ab"[..], &[b'c'; 98]].concat();
    let blocks = [(0, 2, &b"ab"[..]), (0, 0, b""), (1, 98, b"c")];
    let stream = |payload: &[u8]| framed(Algorithm::Zstd.into(), false, payload, &content);
    let whole = zstd_frame(&[0x80, 0, 100, 0, 0, 0], &blocks);
    cases.good(
        "zstd-plain-blocks",
        "Raw, empty and repeated-byte blocks, with a window size",
        stream(&whole),
        &content,
    );
    cases.corrupt("zstd-no-size", "A Zstandard frame that states no size", stream(&zstd_frame(&[0, 0], &blocks)));
    let empty = zstd_frame(&[0x20, 0], &[(0, 0, b"")]);
    cases.corrupt("zstd-two-frames", "A second, empty Zstandard frame", stream(&[whole, empty].concat()));
}

fn unishox(cases: &mut Cases) {
    let (method, content) = (Algorithm::Unishox.into(), b"a sentence to test the tests at ease");
    let mut payload = raw(method, content);
    payload[0] &= 0x7F;
    cases.good("unishox-first-bit", "The first bit is 0", framed(method, false, &payload, content), content);
    let about = "The prefix 11111 where a step is due";
    cases.corrupt("unishox-step", about, framed(method, false, &[0x9F, 0xF0], b"  "));
    // Into the Unicode state, a switch to Unicode that does nothing, and 13 spaces.
    let (payload, spaces) = ([0x82, 0xFD, 0xFE, 0xFB, 0xEF, 0xBE, 0xFB, 0xEF, 0xBE, 0xFB, 0xEF, 0xBE], [b' '; 13]);
    cases.good("unishox-idle", "A code that does nothing", framed(method, false, &payload, &spaces), &spaces);
    cases.corrupt("unishox-copy", "A copy from before the start", framed(method, false, &[0x98, 0x0F], b"aaaaa"));
}

fn pack(cases: &mut Cases) {
    // The table is é, then ж, then é again. Only the first has a one-byte code.
    let table = varints(&[2 * 0xE9, 2 * (0x436 - 0xE9), 2 * (0x436 - 0xE9) - 1]);
    let content = "éжéaé".repeat(20).into_bytes();
    let stream = |singles: u8, table: &[u8]| {
        let codes = b"\x80\x81\x00\x81\x01\xFFa\xFF\xC3\xFF\xA9".repeat(20);
        let packed = raw(Algorithm::Zstd.into(), &[&codes, table].concat());
        let payload = [varints(&[content.len() as u64]), vec![singles], varints(&[table.len() as u64]), packed];
        framed(Algorithm::Pack.into(), false, &payload.concat(), &content)
    };
    cases.good("pack-spellings", "One character in three spellings, and escaped ASCII", stream(1, &table), &content);
    cases.corrupt("pack-code", "A code that the table lacks", stream(1, &table[..4]));
    cases.corrupt("pack-singles", "More one-byte codes than tokens", stream(4, &table));
    let with_end = [&table[..], &varints(&[2 * (0x11_0080 - 0xE9)])].concat();
    cases.corrupt("pack-token", "The end token in the table", stream(1, &with_end));
}

fn words(cases: &mut Cases) {
    // The symbols are a, glue, keep 0 and keep 1, then the separator a, and the words a and aa. None has a short code.
    let alphabet = varints(&[4, 1, 2, 0x61, 0x11_0080 - 0x62, 0, 0]);
    let (list, text) = ([0, 3, 3, 0, 3], [5, 5, 4, 6, 1, 6, 2, 5, 0]);
    let content = b"a aa aaaaaa".repeat(30);
    let stream = |list: &[u8], tail: &[u8]| {
        let symbols = [list, &[&[1][..], &text].concat().repeat(30)].concat();
        let packed =
            [alphabet.clone(), vec![0], symbols.iter().flat_map(|&symbol| [0, symbol]).collect(), tail.to_vec()];
        let payload = [varints(&[content.len() as u64]), raw(Algorithm::Zstd.into(), &packed.concat())];
        framed(Algorithm::Words.into(), false, &payload.concat(), &content)
    };
    let about = "A separator of letters, an entry twice, long codes only, and marks in the text";
    cases.good("words-spellings", about, stream(&list, &[]), &content);
    cases.corrupt("words-empty-entry", "An entry with no bytes", stream(&[0, 2, 2, 0, 3], &[]));
    cases.corrupt("words-long-entry", "An entry of 33 bytes", stream(&[&[0; 32][..], &list].concat(), &[]));
    cases.corrupt("words-glue-in-list", "Glue in the list", stream(&[0, 1, 3, 3, 0, 3], &[]));
    cases.corrupt("words-symbol", "A symbol that the alphabet lacks", stream(&list, &[0, 7]));
    cases.corrupt("words-code", "Half of a code at the end", stream(&list, &[0]));
}

fn sort(cases: &mut Cases) {
    // One byte each gives the length, the number of symbols, the size of the preamble, and the start.
    let (method, content) = (Algorithm::Sort.into(), b"abracadabra".repeat(9));
    let mut add = |name, about, place: usize, change: fn(u8) -> u8| {
        let mut payload = raw(method, &content);
        payload[place] = change(payload[place]);
        cases.corrupt(name, about, framed(method, false, &payload, &content));
    };
    add("sort-symbols", "More symbols than bytes", 1, |symbols| symbols + 1);
    add("sort-no-preamble", "A preamble of no bytes", 2, |_| 0);
    add("sort-start", "A start at the empty suffix", 3, |_| 0);
    add("sort-state", "A state that is too large", 11, |_| 0x80);
}

fn utf16(cases: &mut Cases) {
    let method = Algorithm::Zstd.into();
    let stream = |rewritten: &[u8], content: &[u8]| framed(method, true, &raw(method, rewritten), content);
    let content = b"a\xFF\xE9\0\x3C\xD8\x0D\xDF\xD8\x3C\xDF\x0D\xDC\0".repeat(20);
    let rewritten =
        b"\xFF\0a\xFF\xFF\xFF\x02\xFF\x01\xC3\xA9\xF0\x9F\x8C\x8D\xFF\x02\xED\xA0\xBC\xED\xBC\x8D\xED\xB0\x80"
            .repeat(20);
    let padded = [&rewritten[..], b"\xFF\0", &[b'.'; 400]].concat();
    let whole = [&content[..], &[b'.'; 400]].concat();
    let about = "Empty stretches, a pair as two surrogates, and a lone surrogate";
    cases.good("utf16-stretches", about, stream(&padded, &whole), &whole);
    cases.corrupt("utf16-swollen", "More rewritten text than its content allows", stream(&rewritten, &content));
    let after = |fault: &[u8]| stream(&[&padded, fault].concat(), &whole);
    cases.corrupt("utf16-mode", "An unknown mode", after(b"\xFF\x03"));
    cases.corrupt("utf16-escape", "An escape at the end", after(b"\xFF"));
    cases.corrupt("utf16-not-utf8", "A stray byte in a stretch of UTF-16", after(b"\xFF\x01\x80"));
}

/// Nearly any bytes are a range-coded stream, if they are cut where the decoder stops. That gives streams with settings
/// that the encoder never picks.
fn drawn(cases: &mut Cases) {
    let method = method("ppt/tuned");
    for shape in [0x00, 0x38, 0x47, 0xFF] {
        let decode = |payload: &[u8]| ucz::decompress_raw(payload, &Options::new().method(method)).ok();
        let mut payloads = (0..).flat_map(|seed| {
            let whole = [vec![shape], varints(&[3000]), noise(2000, seed)].concat();
            (1..500).map(move |words| whole[..4 * words].to_vec())
        });
        let (content, payload) = payloads.find_map(|payload| Some((decode(&payload)?, payload))).unwrap();
        let about = format!("Noise as a stream of the shape `{shape:02x}`");
        cases.good(
            &format!("ppt-tuned-shape-{shape:02x}"),
            &about,
            framed(method, false, &payload, &content),
            &content,
        );
    }
}
