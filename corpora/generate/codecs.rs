//! What the encoder writes: every method, and content that takes each model to its limits.

use ucz::{Algorithm, Listing, Method, Options};

use crate::cases::Cases;
use crate::made_up::noise;
use crate::payloads::{framed, raw};
use crate::texts::{ODDS_AND_ENDS, ascii, sample, scripts, utf16};

pub fn add(cases: &mut Cases) {
    for method in Method::all() {
        let about = format!("{} with the preset `{}`", method.algorithm(), method.preset().name());
        encode(cases, method, "", &about, &content_for(method));
    }
    published_limits(cases);
    tuned_limits(cases);
    mix_limits(cases);
    pack_codes(cases);
    word_limits(cases);
    levels(cases);
}

pub fn method(name: &str) -> Method {
    let (algorithm, preset) = name.split_once('/').unwrap();
    Method::new(Algorithm::from_name(algorithm).unwrap(), preset).unwrap()
}

/// Adds `content` in one block, which the planner might have cut or given to another method.
fn encode(cases: &mut Cases, method: Method, suffix: &str, about: &str, content: &[u8]) {
    let name = format!("{}-{}{suffix}", method.algorithm(), method.preset().name());
    cases.good(&name, about, framed(method, false, &raw(method, content), content), content);
}

/// As varied as the method can hold and shrink.
fn content_for(method: Method) -> Vec<u8> {
    let english = sample("english");
    let only = |keep: fn(&char) -> bool| english.chars().chain(ascii().chars()).filter(keep).collect::<String>().into();
    match (method.algorithm(), method.preset().name()) {
        (Algorithm::Unishox, "alpha-only") => only(|&c| c.is_ascii_alphabetic() || c == ' '),
        (Algorithm::Unishox, "alpha-num") => only(|&c| c.is_ascii_alphanumeric() || " ,.-/()=+$%#".contains(c)),
        (Algorithm::Unishox, name) if name.contains("alpha-num-sym") || name.contains("no-unicode") => only(|_| true),
        (Algorithm::Unishox, "json") => {
            [b"550E8400-E29B-41D4-A716-446655440000", english.as_bytes(), ascii().as_bytes()].concat()
        }
        (Algorithm::Store | Algorithm::Zstd | Algorithm::Pack | Algorithm::Words, _) => scripts(100).repeat(2).into(),
        (Algorithm::Ppt | Algorithm::Mix | Algorithm::Sort, _) => {
            [scripts(2000).as_bytes(), ODDS_AND_ENDS, english.as_bytes()].concat()
        }
        _ => [ODDS_AND_ENDS, english.as_bytes(), scripts(200).as_bytes(), ascii().as_bytes()].concat(),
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
    add("lpt/paper", "-full", "A reset at 2^18 entries", random('А', 32, 900_000));
}

/// `count` characters drawn evenly from the `alphabet` that starts at `first`.
fn random(first: char, alphabet: u32, count: usize) -> String {
    let draw =
        |pair: &[u8]| char::from_u32(first as u32 + u32::from(u16::from_le_bytes([pair[0], pair[1]])) % alphabet);
    noise(2 * count, 1).chunks(2).filter_map(draw).collect()
}

/// Words of the samples in a new order, some far more often than others, so that a model has much to learn.
fn babble(words: usize) -> String {
    let text = scripts(2000);
    let known: Vec<_> = text.split_inclusive(' ').filter(|word| word.len() < 40).collect();
    let place = |dice: &[u8]| (usize::from(dice[0]) * usize::from(dice[1])) >> (6 + dice[2] % 6);
    noise(3 * words, 2).chunks(3).map(|dice| known[place(dice) % known.len()]).collect()
}

fn markup(rows: usize) -> String {
    let words = babble(rows);
    let row = |(id, word)| format!("<tr class=\"entry row\"><td id=\"cell-{id}\">{word}</td></tr>\n");
    words.split(' ').enumerate().map(row).collect()
}

/// Every shape that the encoder picks, and the rescaling and the resets of `ppt-tuned.md`.
fn tuned_limits(cases: &mut Cases) {
    let tail = scripts(100);
    let mut add =
        |name, suffix, about, head: String| encode(cases, method(name), suffix, about, (head + &tail).as_bytes());
    for name in ["ppt/tuned", "ppt/quick", "ppt/brisk"] {
        add(name, "-prose", "The shape for long prose, with counts that are halved", babble(55_000));
        add(name, "-markup", "The shape for markup, with many matches", markup(2000));
    }
    let reset = markup(300) + &distinct("", 65_600) + &markup(300);
    add("ppt/brisk", "-wide-alphabet", "Runs before and after a reset at 65,535 symbols", reset);
    let mut add = |suffix, about, head| add("ppt/tuned", suffix, about, head);
    let even = random('А', 100, 9000).chars().flat_map(|c| ['x', c]).collect();
    add("-even-counts", "A total that is halved before any one count is large", even);
    add("-wide-context", "A context with a full list", distinct("x", 1100).repeat(2));
    add("-wide-alphabet", "A reset at 65,535 symbols", distinct("", 65_600));
    add("-root-halving", "The root's counts are halved", random('一', 2000, 72_000));
    // A context is built when it is met again, so each line stands twice.
    let twice = |line: &[u8]| format!("{0}\n{0}\n", String::from_utf8_lossy(line));
    add("-full", "A reset at 24 × 2^20 units", random('0', 64, 1_160_000).as_bytes().chunks(5000).map(twice).collect());
}

/// Long matches, crowded slots, and alphabets of both extremes.
fn mix_limits(cases: &mut Cases) {
    let mut add = |name, suffix, about, content: String| encode(cases, method(name), suffix, about, content.as_bytes());
    for name in ["mix/max", "mix/strong", "mix/quick"] {
        let content = ["japanese", "arabic", "thai"].map(sample).concat()
            + &babble(6000)
            + &markup(300)
            + &scripts(300).repeat(4);
        add(name, "-long", "Prose that fills the slots, markup, and long matches", content);
    }
    add("mix/max", "-one-token", "A tree that is one leaf", "ж".repeat(100));
    add(
        "mix/quick",
        "-wide-alphabet",
        "More symbols than the history's 16 bits tell apart",
        distinct("", 65_600) + &distinct("", 300),
    );
}

fn pack_codes(cases: &mut Cases) {
    let mut add =
        |suffix, about, content: String| encode(cases, Algorithm::Pack.into(), suffix, about, content.as_bytes());
    add("-ascii", "An empty table", sample("english"));
    add("-two-bytes", "Codes of one byte and of two", babble(500) + &random('一', 3000, 2000));
    add("-full-table", "More characters than a table holds", distinct("", 33_000));
}

/// Long lists, deep trees, and all that a short text has only one of.
fn word_limits(cases: &mut Cases) {
    let mut add = |name, suffix, about, content: String| encode(cases, method(name), suffix, about, content.as_bytes());
    let varied = || babble(9000) + &markup(300) + &random('一', 3000, 2000) + &" ".repeat(99);
    add("words/3", "-long", "Separators, words and glue, in codes of one byte and of two", varied());
    for name in ["sort/quick", "sort/strong"] {
        add(
            name,
            "-long",
            "Separators, words and glue, in a deep tree, over several strands and chunks",
            varied() + &"ab".repeat(70_000),
        );
    }
    add("sort/quick", "-one-symbol", "A tree that is one leaf", "ж".repeat(100));
    add("sort/quick", "-parts", "Two parts", "\0".repeat(1 << 25) + &scripts(100));
}

/// Whole frames from the encoder, with the cuts and the choices of its planner.
fn levels(cases: &mut Cases) {
    let wide = |order| utf16(&scripts(600), order);
    let content =
        [&wide(u16::to_le_bytes)[..], &noise(1000, 3), &wide(u16::to_be_bytes), markup(200).as_bytes()].concat();
    for level in 1..=9 {
        let stream = ucz::compress(&content, &Options::new().level(level).block_size(8192)).unwrap();
        assert!(Listing::scan(&stream[..]).unwrap().frames[0].blocks.iter().any(|block| block.utf16));
        let about = format!("Level {level} on UTF-16 of both orders, noise and markup, in small blocks");
        cases.good(&format!("level-{level}"), &about, stream, &content);
    }
    let content = wide(u16::to_le_bytes);
    cases.good("utf16-short", "UTF-16 in a short frame", ucz::compress(&content, &Options::new()).unwrap(), &content);
}
