//! Dictionaries in frames.

use std::io::{Cursor, Read, Seek, SeekFrom};

use ucz::{Algorithm, Error, Listing, Options, Piece, Recovery, SeekableDecoder};

use crate::{bare, committed, sample, samples};

fn with(name: &str) -> Options {
    Options::new().dictionary(&committed(name))
}

#[test]
fn a_sentence_takes_at_most_14_bytes_of_framing() {
    for line in sample("russian").lines().filter(|line| line.len() > 40) {
        let (frame, stream) =
            (ucz::compress(line.as_bytes(), &with("words")).unwrap(), bare(&committed("words"), line.as_bytes()));
        assert!(frame.ends_with(&stream) && frame.len() <= stream.len() + 14 + usize::from(stream.len() > 127));
        assert_eq!(ucz::compress_raw(line.as_bytes(), &with("words")).unwrap(), stream);
        assert_eq!(ucz::decompress(&frame, &with("words")).unwrap(), line.as_bytes());
    }
}

#[test]
fn a_dictionary_never_makes_a_stream_larger() {
    let texts = ["english", "tamil", "mixed-emoji"].map(|name| sample(name).into_bytes());
    let cuts = texts.iter().flat_map(|text| [0, 1, 5, 20, 63, 70, 200, text.len()].map(|len| text[..len].to_vec()));
    for content in cuts.chain([samples::noise(20_000, 1), samples::text(300_000, 2)]) {
        for options in [
            Options::new().level(1),
            Options::new().method(Algorithm::Zstd),
            Options::new().level(1).block_size(30_000),
        ] {
            let (without, options) =
                (ucz::compress(&content, &options).unwrap(), options.dictionary(&committed("words")));
            let packed = ucz::compress(&content, &options).unwrap();
            assert!(packed.len() <= without.len(), "{} {options:?}", content.len());
            assert!(ucz::decompress(&packed, &options).unwrap() == content);
        }
    }
}

#[test]
fn escaped_text_takes_the_dictionary_too() {
    let text = sample("russian").replace('\n', " ");
    let escaped: String =
        text.chars().map(|c| if c.is_ascii() { c.into() } else { format!("\\u{:04x}", u32::from(c)) }).collect();
    let [plain, packed] = [&text, &escaped].map(|text| ucz::compress(text.as_bytes(), &with("words")).unwrap());
    assert!(packed.len() < plain.len() + 30);
    assert_eq!(ucz::decompress(&packed, &with("words")).unwrap(), escaped.as_bytes());
}

#[test]
fn a_missing_or_wrong_dictionary_is_an_error_that_gives_the_id() {
    let (text, [words, records]) = (sample("english"), ["words", "records"].map(committed));
    let packed = ucz::compress(text.as_bytes(), &with("words")).unwrap();
    for (options, other) in [(Options::new(), None), (with("records"), Some(records.id()))] {
        let error = ucz::decompress(&packed, &options).unwrap_err();
        assert!(matches!(error, Error::MissingDictionary { id, given } if (id, given) == (words.id(), other)));
        assert!(error.to_string().contains(&words.id().to_string()));
        let recovered: ucz::Result<Vec<_>> = Recovery::new(Cursor::new(&packed), &options).unwrap().collect();
        assert!(matches!(recovered, Err(Error::MissingDictionary { .. })));
    }
    assert_eq!(ucz::decompress(&packed, &with("words").dictionary(&records)).unwrap(), text.as_bytes());
    assert_eq!(words.id().to_string().parse::<ucz::dictionary::Id>().unwrap(), words.id());
}

#[test]
fn blocks_choose_for_themselves_and_can_be_listed_sought_and_recovered() {
    let text = |name| sample(name).as_bytes()[..1000].to_vec();
    let content = [text("english"), samples::noise(1000, 1), text("russian")].concat();
    let options = with("words").block_size(1000).window(0);
    let mut packed = ucz::compress(&content, &options.clone().threads(3)).unwrap();
    assert_eq!(packed, ucz::compress(&content, &options.clone().threads(1)).unwrap());
    let ids: Vec<_> =
        Listing::scan(&packed[..]).unwrap().frames[0].blocks.iter().map(|block| block.dictionary).collect();
    assert_eq!(ids, [Some(committed("words").id()), None, Some(committed("words").id())]);

    let (mut decoder, mut tail) = (SeekableDecoder::new(Cursor::new(&packed), &options).unwrap(), Vec::new());
    decoder.seek(SeekFrom::Start(2500)).and_then(|_| decoder.read_to_end(&mut tail)).unwrap();
    assert_eq!(tail, content[2500..]);

    // A block names its dictionary, so it outlives the frame's header.
    packed[..60].fill(b'?');
    let pieces = Recovery::new(Cursor::new(&packed), &options).unwrap().map(Result::unwrap);
    let saved = pieces.flat_map(|piece| if let Piece::Data { bytes, .. } = piece { bytes } else { Vec::new() });
    assert_eq!(saved.collect::<Vec<_>>(), content[1000..]);
}

#[test]
fn no_damage_to_a_frame_gives_other_content() {
    let packed = ucz::compress(&sample("english").as_bytes()[..150], &with("words")).unwrap();
    let options = with("words").threads(1);
    for bit in 0..8 * packed.len() {
        let mut damaged = packed.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let is_same = |content: Vec<u8>| sample("english").as_bytes()[..150] == content;
        assert!(ucz::decompress(&damaged, &options).map_or(true, is_same), "{bit}");
        assert!(ucz::decompress(&packed[..bit / 8], &options).is_err());
    }
}

#[test]
fn options_that_contradict_each_other_are_refused() {
    let refused = |outcome: ucz::Result<Vec<u8>>| matches!(outcome, Err(Error::InvalidOption { .. }));
    assert!(refused(ucz::compress(b"a", &Options::new().method(Algorithm::Dictionary))));
    assert!(refused(ucz::compress_raw(b"a", &with("words").method(Algorithm::Zstd))));
}
