//! The encoders: what goes in comes back, and the bytes do not depend on threads, writes or the CPU.

use std::io::Write;

use ucz::{Algorithm, Encoder, Error, Method, Options, unishox};

use super::dice::Dice;
use super::limits;
use super::switches::portable_only;
use super::text::text;

pub fn round_trip(input: &[u8]) {
    let mut dice = Dice(input);
    let mut options = Options::new().threads(1).level(1 + dice.below(9) as u8);
    if dice.one_in(2) {
        options = options.method(method(&mut dice, Algorithm::ALL));
    }
    let block_size = dice.pick(&[None, None, Some(64), Some(257), Some(4096), Some(10_000), Some(1 << 20)]);
    if let Some(block_size) = block_size {
        options = options.block_size(block_size);
    }
    let (mode, detail) = (dice.below(4), dice.byte());
    let content = text(&mut dice, block_size.map_or(1 << 15, |size| (4 * size).min(1 << 15)));
    match mode {
        0 => raw(&content, &options),
        1 => lines(&content, Dice(&[detail]).pick(unishox::Preset::ALL)),
        _ => framed(&content, &options, (mode == 3).then_some(1 + usize::from(detail))),
    }
}

/// Stretches long enough for the planner to cut between, and for `pack` to judge by a sample.
pub fn planner(input: &[u8]) {
    let mut dice = Dice(input);
    let options = Options::new().threads(1).level(1).block_size(dice.pick(&[1 << 20, 100_000, 300_001]));
    let mut content = Vec::new();
    while !dice.is_empty() && content.len() < 400_000 {
        let len = dice.below(256) * dice.pick(&[1, 64, 512]);
        content.extend(text(&mut Dice(dice.bytes()), 1 << 13).iter().cycle().take(len));
    }
    framed(&content, &options, None);
}

fn method(dice: &mut Dice, algorithms: &[Algorithm]) -> Method {
    let algorithm = dice.pick(algorithms);
    let presets = algorithm.presets();
    Method::new(algorithm, presets[dice.below(presets.len())].name()).unwrap()
}

fn framed(content: &[u8], options: &Options, write_size: Option<usize>) {
    let stream = ucz::compress(content, options).unwrap();
    assert_eq!(ucz::decompress(&stream, &limits().max_output(content.len() as u64)).unwrap(), content);
    let Some(write_size) = write_size else { return };
    let mut encoder = Encoder::new(Vec::new(), &options.clone().threads(2)).unwrap();
    content.chunks(write_size).for_each(|chunk| encoder.write_all(chunk).unwrap());
    assert_eq!(encoder.finish().unwrap(), stream);
}

fn raw(content: &[u8], options: &Options) {
    match ucz::compress_raw(content, options) {
        Ok(stream) => {
            let exact = options.clone().max_output(content.len() as u64);
            assert_eq!(ucz::decompress_raw(&stream, &exact).unwrap(), content);
        }
        Err(error) => assert!(matches!(error, Error::Unrepresentable { .. }), "{error}"),
    }
}

fn lines(content: &[u8], preset: unishox::Preset) {
    let lines: Vec<_> = content[..content.len().min(1000)].split(|&byte| byte == b'\n').take(16).collect();
    for line in &lines {
        let (mut stream, mut back) = (vec![0; unishox::max_compressed_len(line.len())], vec![0; line.len()]);
        match unishox::compress(line, preset, &mut stream) {
            Ok(len) => {
                assert_eq!(unishox::decompress(&stream[..len], preset, &mut back), Ok(line.len()));
                assert_eq!(back, *line);
            }
            Err(error) => return assert!(matches!(error, unishox::Error::Unrepresentable(_)), "{error}"),
        }
    }
    match unishox::compress_lines(&lines, preset) {
        Ok(streams) => (0..lines.len()).for_each(|index| {
            assert_eq!(unishox::decompress_line(&streams, index, preset, 1000).unwrap(), lines[index])
        }),
        Err(error) => assert!(matches!(error, unishox::Error::Unrepresentable(_)), "{error}"),
    }
}

/// The vector and the portable code write the same stream, and read it alike, whole or damaged.
pub fn vector(input: &[u8]) {
    let mut dice = Dice(input);
    let method = method(&mut dice, &[Algorithm::Pack, Algorithm::Mix, Algorithm::Sort]);
    let most = if method.algorithm() == Algorithm::Mix { 1 << 9 } else { 1 << 14 };
    let (options, damage, content) = (limits().method(method), dice.bytes(), text(&mut dice, most));
    let [vector, portable] = [false, true].map(|portable| {
        portable_only(portable);
        let stream = ucz::compress_raw(&content, &options).unwrap();
        assert_eq!(ucz::decompress_raw(&stream, &options).unwrap(), content);
        let mut damaged = stream.clone();
        Dice(damage).damage(&mut damaged);
        (stream, ucz::decompress_raw(&damaged, &options.clone().max_output(most as u64)).ok())
    });
    assert_eq!(vector, portable);
}
