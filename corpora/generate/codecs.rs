//! What the encoder writes: every method, and content that takes each model to its limits.

use ucz::{Algorithm, Listing, Method, Options};

use crate::cases::Cases;
use crate::made_up::noise;
use crate::texts::{ODDS_AND_ENDS, ascii, sample, scripts};

pub fn add(cases: &mut Cases) {
    for method in Method::all() {
        let about = format!("{} with the preset `{}`", method.algorithm(), method.preset().name());
        encode(cases, method, "", &about, &content_for(method));
    }
    published_limits(cases);
}

pub fn method(name: &str) -> Method {
    let (algorithm, preset) = name.split_once('/').unwrap();
    Method::new(Algorithm::from_name(algorithm).unwrap(), preset).unwrap()
}

/// Adds `content` in one block, which must not fall back to another method.
fn encode(cases: &mut Cases, method: Method, suffix: &str, about: &str, content: &[u8]) {
    let name = format!("{}-{}{suffix}", method.algorithm(), method.preset().name());
    let stream = ucz::compress(content, &Options::new().method(method).block_size(content.len())).unwrap();
    let listing = Listing::scan(&stream[..]).unwrap();
    assert!(matches!(&listing.frames[0].blocks[..], [block] if block.method == method), "{name}: {listing:?}");
    cases.good(&name, about, stream, content);
}

/// As varied as the method can hold and shrink.
fn content_for(method: Method) -> Vec<u8> {
    let english = sample("english");
    let only = |keep: fn(&char) -> bool| english.chars().chain(ascii().chars()).filter(keep).collect::<String>().into();
    match (method.algorithm(), method.preset().name()) {
        (Algorithm::Unishox, "alpha-only") => only(|&c| c.is_ascii_alphabetic() || c == ' '),
        (Algorithm::Unishox, "alpha-num") => only(|&c| c.is_ascii_alphanumeric() || " ,.-/()=+$%#".contains(c)),
        (Algorithm::Unishox, name) if name.contains("alpha-num-sym") || name.contains("no-unicode") => only(|_| true),
        (Algorithm::Store | Algorithm::Zstd, _) => scripts(100).repeat(2).into(),
        (Algorithm::Ppt | Algorithm::Mix, _) => [scripts(2000).as_bytes(), ODDS_AND_ENDS, english.as_bytes()].concat(),
        _ => [english.as_bytes(), scripts(200).as_bytes(), ODDS_AND_ENDS, ascii().as_bytes()].concat(),
    }
}

/// `count` different characters, each after `prefix`.
fn distinct(prefix: &str, count: usize) -> String {
    ('\u{10000}'..).take(count).map(|c| format!("{prefix}{c}")).collect()
}

/// The rescaling and the resets of `ppt.md` and `lpt.md`. Prose follows each, to show the state that it leaves.
fn published_limits(cases: &mut Cases) {
    let tail = scripts(100);
    let mut add =
        |name, suffix, about, head: String| encode(cases, method(name), suffix, about, (head + &tail).as_bytes());
    for name in ["ppt/paper", "ppt/put", "ppt/pub"] {
        add(name, "-halving", "A context's counts reach 2^20", ("a".repeat(9999) + "b").repeat(110));
    }
    for name in ["ppt/paper", "ppt/put"] {
        add(name, "-wide-context", "A reset at 4,096 entries in a context", distinct("x", 4100));
    }
    add("ppt/paper", "-wide-alphabet", "A reset at 65,536 entries of order 0", distinct("", 65_600));
    for name in ["lpt/paper", "lpt/lut"] {
        add(name, "-long-phrase", "A reset after a phrase of 4,096 bytes", "🌍".repeat(530_000));
    }
    for name in ["lpt/lub", "lpt/lza"] {
        add(name, "-long-phrase", "A reset after a phrase of 4,096 bytes", "a".repeat(8_400_000));
    }
    add("acm/tcs", "-long-phrase", "A reset after a phrase of 4,096 bytes", "b".repeat(8_400_000));
    let letters = noise(900_000, 1).iter().map(|byte| char::from_u32(0x410 + u32::from(byte % 32)).unwrap()).collect();
    add("lpt/paper", "-full", "A reset at 2^18 entries", letters);
}
