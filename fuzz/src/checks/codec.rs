//! The decoders, fed directly, so that no checksum hides them. An input's first byte picks the method, and
//! its top bit lowers the sizes at which models start afresh.

use ucz::{Algorithm, Error, Method, unishox};

use super::dice::Dice;
use super::frames::short_frame;
use super::switches::Ceilings;
use super::text::text;
use super::{MAX_OUTPUT, limits};
use crate::forge::{crc, varints};

pub fn ppt_paper(input: &[u8]) {
    decode(input, |method| method.algorithm() == Algorithm::Ppt && is_published(method));
}

pub fn ppt_tuned(input: &[u8]) {
    decode(input, |method| method.algorithm() == Algorithm::Ppt && !is_published(method));
}

pub fn lpt(input: &[u8]) {
    decode(input, |method| method.algorithm() == Algorithm::Lpt);
}

pub fn acm(input: &[u8]) {
    decode(input, |method| method.algorithm() == Algorithm::Acm);
}

pub fn mix(input: &[u8]) {
    decode(input, |method| method.algorithm() == Algorithm::Mix);
}

/// Zstandard would hide the packed text as a checksum does, so the input is also taken as that text.
pub fn pack(input: &[u8]) {
    decode(input, |method| matches!(method.algorithm(), Algorithm::Pack | Algorithm::Zstd));

    let mut dice = Dice(input);
    let (len, singles, table, copies) = (dice.below(1 << 15), dice.byte(), dice.bytes(), dice.pick(&[1, 1, 1, 2, 20]));
    let table = table.repeat(dice.pick(&[1, 1, 1, 3, 150]));
    let packed = [&dice.0.repeat(copies)[..], &table].concat();
    let frame = ucz::compress_raw(&packed, &limits().method(Algorithm::Zstd)).unwrap();
    let stream = [vec![0], varints(&[len as u64]), vec![singles], varints(&[table.len() as u64]), frame].concat();
    assert!(decode(&stream, |method| method == Algorithm::Pack.into()).is_none_or(|content| content.len() == len));
}

/// The codes are also taken as they are, behind an alphabet that is likely to be valid.
pub fn words(input: &[u8]) {
    decode(input, |method| method.algorithm() == Algorithm::Words);

    let mut dice = Dice(input);
    let (len, separators, words, singles) = (dice.below(1 << 16), dice.below(3), dice.below(4), dice.below(9));
    // A space, a letter, a wider one, an error byte, glue, and three marks that end an entry.
    let tokens =
        varints(&[8, separators as u64, words as u64, 0x20, 0x40, 0x400, 0x10_FB9D, 0x7F, 0, 0, dice.number()]);
    let (list, copies) = (dice.bytes(), dice.pick(&[1, 1, 2, 100]));
    let codes =
        [list, &dice.0.repeat(copies)].concat().into_iter().map(|code| if code < 250 { code % 12 } else { code });
    let singles = singles + separators + words;
    let packed = [tokens, vec![singles as u8], vec![0; singles], codes.collect()].concat();
    let frame = ucz::compress_raw(&packed, &limits().method(Algorithm::Zstd)).unwrap();
    let stream = [vec![0], varints(&[len as u64]), frame].concat();
    assert!(decode(&stream, |method| method == Algorithm::Words.into()).is_none_or(|content| content.len() == len));
}

/// A short input cannot reach several strands or chunks, so it is also grown to a long text, whose stream is damaged.
pub fn sort(input: &[u8]) {
    decode(input, |method| method.algorithm() == Algorithm::Sort);

    let mut dice = Dice(input);
    let (preset, damage, copies) = (dice.byte(), dice.bytes(), dice.pick(&[1, 1, 1, 1, 1, 1, 3, 40]));
    let method =
        Dice(&[preset]).pick(&Method::all().filter(|method| method.algorithm() == Algorithm::Sort).collect::<Vec<_>>());
    let unit = text(&mut dice, MAX_OUTPUT as usize / copies);
    let content: Vec<_> = (0..copies).flat_map(|copy| unit.iter().map(move |byte| byte ^ (copy as u8 / 2))).collect();
    let options = limits().method(method);
    let mut stream = ucz::compress_raw(&content, &options).unwrap();
    assert_eq!(ucz::decompress_raw(&stream, &options).unwrap(), content);
    Dice(damage).damage(&mut stream);
    let verdict = ucz::decompress_raw(&stream, &options);
    assert!(matches!(verdict, Ok(_) | Err(Error::Corrupt { .. } | Error::OutputLimit { .. })));
}

/// As a codec, as a short string, and as an array of lines.
pub fn unishox(input: &[u8]) {
    let content = decode(input, |method| method.algorithm() == Algorithm::Unishox);
    let mut dice = Dice(input);
    let preset = dice.pick(unishox::Preset::ALL);
    let mut room = [0; 1000];
    let string = unishox::decompress(dice.0, preset, &mut room).ok().map(|len| &room[..len]);
    assert_eq!(string, content.as_deref().filter(|content| content.len() <= 1000));

    let streams: Vec<_> = std::iter::from_fn(|| (!dice.is_empty()).then(|| dice.bytes())).take(8).collect();
    for index in 0..streams.len() {
        assert!(unishox::decompress_line(&streams, index, preset, 1000).unwrap_or_default().len() <= 1000);
    }
}

/// The text encodings, which only a frame can ask for. The first three bytes give the size that the frame states, and the id.
pub fn utf16(input: &[u8]) {
    let mut dice = Dice(input);
    let (len, encoding) = (dice.below(1 << 16), 1 + dice.below(7) as u8);
    let frame = if encoding == 1 {
        short_frame(Algorithm::Store.into(), true, len, [0; 4], dice.0)
    } else {
        let header = [&[0xF5, b'w', 0, 0, encoding][..], &varints(&[len as u64, dice.0.len() as u64])].concat();
        [&header, &crc(&header)[..1], &[0; 4], dice.0].concat()
    };
    match ucz::decompress(&frame, &limits()) {
        Ok(content) => assert_eq!((content.len(), crc(&content)), (len, [0; 4])),
        Err(error) => assert!(matches!(error, Error::Corrupt { .. }), "{error}"),
    }
}

fn is_published(method: Method) -> bool {
    ["paper", "put", "pub"].contains(&method.preset().name())
}

/// A stream is refused as corrupt or too long, or else has one content under any limit that allows it.
fn decode(input: &[u8], wanted: fn(Method) -> bool) -> Option<Vec<u8>> {
    let _ceilings = Ceilings::low_if(input.first().is_some_and(|&first| first >= 0x80));
    let mut dice = Dice(input);
    let method = dice.pick(&Method::all().filter(|&method| wanted(method)).collect::<Vec<_>>());
    let (stream, options) = (dice.0, limits().method(method));
    let content = match ucz::decompress_raw(stream, &options.clone().max_output(MAX_OUTPUT / 4)) {
        Ok(content) => content,
        Err(Error::Corrupt { .. } | Error::OutputLimit { .. }) => return None,
        Err(error) => panic!("{method}: {error}"),
    };
    // This frame has three bits for the algorithm.
    if stream.len() < content.len() && (method.algorithm() as u8) < 8 {
        let frame = short_frame(method, false, content.len(), crc(&content), stream);
        assert_eq!(ucz::decompress(&frame, &options).unwrap(), content);
    }
    if let Some(less) = content.len().checked_sub(1) {
        assert!(ucz::decompress_raw(stream, &options.max_output(less as u64)).is_err());
    }
    Some(content)
}
