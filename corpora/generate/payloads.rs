//! Payloads that the encoder never writes, valid and not.

use ucz::{Algorithm, Method, Options};

use crate::cases::Cases;
use crate::codecs::method;
use crate::forge::Frame;
use crate::texts::sample;

pub fn add(cases: &mut Cases) {
    damaged(cases);
    acm(cases);
    zstd(cases);
    unishox(cases);
}

/// A frame with valid checksums that says `payload` holds `content`.
fn framed(method: Method, utf16: bool, payload: &[u8], content: &[u8]) -> Vec<u8> {
    assert!(payload.len() <= content.len(), "the container would refuse it before the codec does");
    let (algorithm, preset) = (method.algorithm() as u64, method.preset().id().into());
    let fields = [algorithm, preset, utf16.into(), content.len() as u64, payload.len() as u64];
    Frame::new(1 << 20).record(0, &fields, content, payload).end()
}

fn raw(method: Method, content: &[u8]) -> Vec<u8> {
    ucz::compress_raw(content, &Options::new().method(method)).unwrap()
}

fn damaged(cases: &mut Cases) {
    let content = &sample("english").into_bytes()[..600];
    for name in ["zstd/3", "ppt/paper", "lpt/paper", "acm/tcs"] {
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
    cases.corrupt("unishox-copy", "A copy from before the start", framed(method, false, &[0x98, 0x0F], b"aaaaa"));
}
