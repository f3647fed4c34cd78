//! Three small dictionaries, and frames that are coded with them.

use std::io::Write;
use std::path::Path;
use std::{fs, io};

use ucz::dictionary::Trainer;
use ucz::{Dictionary, Encoder, Options};

use crate::cases::Cases;
use crate::forge::{crc, varints};
use crate::made_up;
use crate::texts::{ODDS_AND_ENDS, sample, scripts, utf16};

fn record(n: usize) -> String {
    format!(
        r#"{{"id": {}, "type": "{}", "seen": {}}}"#,
        7 * n,
        ["post", "reply", "like"][n * n % 3],
        n.is_multiple_of(5)
    )
}

/// The one called `words` has topics and contexts, `records` only contexts, and `vocabulary` only topics. One that
/// exists stays as it is, since `good-*` files need it.
fn dictionaries() -> io::Result<[Dictionary; 3]> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpora/dictionaries");
    let (tokenizer, records): (_, Vec<_>) = (fs::read(folder.join("tokenizer.json"))?, (0..200).map(record).collect());
    let texts = ["english", "russian", "chinese", "arabic"].map(sample);
    let words = Trainer::new().tokenizer(&tokenizer).samples(texts.iter().flat_map(|text| text.lines()));
    let make = |name: &str, trainer: Trainer| {
        if !folder.join(name).exists() {
            fs::write(folder.join(name), trainer.train()?.dictionary.as_bytes())?;
        }
        io::Result::Ok(Dictionary::open(folder.join(name))?)
    };
    Ok([
        make("words.dict", words.max_size(200 << 10))?,
        make("records.dict", Trainer::new().samples(&records).max_size(24 << 10))?,
        make("vocabulary.dict", Trainer::new().tokenizer(&tokenizer))?,
    ])
}

/// A short frame with these fields after the lead byte.
fn frame(fields: &[&[u8]], content: &[u8], payload: &[u8]) -> Vec<u8> {
    let header = [&[0xF5], &fields.concat()[..]].concat();
    [&header, &crc(&header)[..1], &crc(content), payload].concat()
}

/// Raw streams for the fuzzer, each after the byte that picks its dictionary.
pub fn seeds() -> io::Result<Vec<Vec<u8>>> {
    let mut seeds = Vec::new();
    for (place, dictionary) in (0..).zip(dictionaries()?) {
        for text in [ODDS_AND_ENDS, scripts(60).as_bytes(), record(500).as_bytes()] {
            seeds.push([vec![place], ucz::compress_raw(text, &Options::new().dictionary(&dictionary))?].concat());
        }
    }
    Ok(seeds)
}

pub fn add(cases: &mut Cases) {
    let [words, records, vocabulary] = dictionaries().unwrap();
    let with = |dictionary: &Dictionary| Options::new().dictionary(dictionary);
    let raw = |dictionary: &Dictionary, content: &[u8]| ucz::compress_raw(content, &with(dictionary)).unwrap();
    let id = |dictionary: &Dictionary| dictionary.as_bytes()[36..40].to_vec();
    let compact = |id: &[u8], content: &[u8], payload: &[u8]| {
        let sizes = [content.len() - payload.len(), payload.len()].map(|size| size as u64);
        frame(&[b"d", id, &varints(&sizes)], content, payload)
    };

    let line = record(500).into_bytes();
    let mixed = [scripts(400).as_bytes(), ODDS_AND_ENDS, b"\n\n  indented\r\n", sample("tamil").as_bytes()].concat();
    let sentence =
        "the bridge of that island has only sides who want her first miss поезд уже знал как они всё чего открыл Мужчина от山\x01".as_bytes().to_vec();
    let long = made_up::text(300, 1).repeat(800);
    for (name, about, dictionary, content) in [
        ("record", "One topic, and contexts: `records.dict`", &records, &line),
        ("scripts", "Many topics, lines, and bytes that are no piece: `words.dict`", &words, &mixed),
        (
            "sentence",
            "No learning, a change of topic and a piece by its number: `vocabulary.dict`",
            &vocabulary,
            &sentence,
        ),
        ("learns", "Learning with no contexts: `vocabulary.dict`", &vocabulary, &mixed),
        ("forgets", "Over 65,536 pieces, so that the text is forgotten: `words.dict`", &words, &long),
    ] {
        cases.good(
            &format!("dictionary-{name}"),
            about,
            compact(&id(dictionary), content, &raw(dictionary, content)),
            content,
        );
    }
    let wide = utf16(&format!("\u{FEFF}{}", sample("russian")), u16::to_le_bytes);
    cases.good(
        "dictionary-utf16",
        "A dictionary in a wide short frame: `words.dict`",
        ucz::compress(&wide, &with(&words)).unwrap(),
        &wide,
    );
    let parts = [sample("english").into_bytes(), made_up::noise(100, 1), sample("chinese").into_bytes()];
    let mut encoder = Encoder::new(Vec::new(), &with(&words)).unwrap();
    parts.iter().for_each(|part| encoder.write_all(part).and_then(|()| encoder.flush()).unwrap());
    cases.good("dictionary-blocks", "Blocks with `words.dict` and without", encoder.finish().unwrap(), &parts.concat());

    let (id, payload) = (id(&records), raw(&records, &line));
    let sizes = |first: usize, second: usize| varints(&[first as u64, second as u64]);
    cases.refused(
        "missing dictionary",
        "dictionary-missing",
        "An id that no dictionary here has",
        compact(b"none", &line, &payload),
    );
    for (name, about, stream) in [
        ("id-zero", "A dictionary id of 0", compact(&[0; 4], &line, &payload)),
        (
            "other",
            "The id of one dictionary on a stream of the other",
            compact(&words.as_bytes()[36..40], &line, &payload),
        ),
        ("goes-on", "Bytes after the end mark", compact(&id, &line, &[&payload[..], &[0; 9]].concat())),
        ("cut", "No end mark", compact(&id, &mixed, &raw(&records, &mixed)[..100])),
        ("no-saving", "A dictionary frame that saves nothing", compact(&id, &line, &line)),
        (
            "too-long",
            "A dictionary frame of over 1 MiB",
            frame(&[b"d", &id, &sizes(1 << 20, payload.len())], &line, &payload),
        ),
        (
            "wide",
            "A wide frame where a dictionary frame would do",
            frame(&[b"w\x0A\0\0", &id, &sizes(line.len(), payload.len())], &line, &payload),
        ),
    ] {
        cases.corrupt(&format!("dictionary-{name}"), about, stream);
    }
    let newer = frame(&[b"w\x0A\x01\0", &id, &sizes(line.len(), payload.len())], &line, &payload);
    cases.refused("unsupported", "dictionary-preset", "An unknown preset of the dictionary codec", newer);
}
