//! What a short stream cannot reach: every codec on a long text, or across many resets, whole and then damaged.

use ucz::{Algorithm, Error, Method};

use super::dice::Dice;
use super::limits;
use super::switches::Ceilings;
use super::text::text;

/// Each is past a power of two, where tables grow and counters are renewed.
const LENGTHS: &[usize] = &[36 << 10, 70 << 10, 70 << 10, 140 << 10, 280 << 10, 1100 << 10];
/// Enough to reach each low ceiling several times.
const LENGTH_FOR_RESETS: usize = 12 << 10;

pub fn long(input: &[u8]) {
    let mut dice = Dice(input);
    let algorithm = dice.pick(Algorithm::ALL);
    let method = Method::new(algorithm, algorithm.presets()[dice.below(algorithm.presets().len())].name()).unwrap();
    let (resets_early, len, damage) = (dice.one_in(2), dice.pick(LENGTHS), dice.bytes());
    let len = match algorithm {
        _ if resets_early => LENGTH_FOR_RESETS,
        // Instrumented, these take seconds for more.
        Algorithm::Mix | Algorithm::Unishox => len.min(70 << 10),
        _ => len,
    };
    let _ceilings = Ceilings::low_if(resets_early);
    let (variety, unit) = (dice.pick(&[1, 2, 16]), text(&mut dice, len));
    let copies = (0..len).flat_map(|copy| unit.iter().map(move |byte| byte ^ (copy % variety) as u8));
    let content: Vec<_> = copies.take(len).collect();

    // The limit is held against a codec's worst case, which for the published PPT is over 500 bytes a byte.
    let options = limits().method(method).max_output(2 * len as u64).memory_limit(2 << 30);
    let mut stream = match ucz::compress_raw(&content, &options) {
        Ok(stream) => stream,
        Err(error) => return assert!(matches!(error, Error::Unrepresentable { .. }), "{error}"),
    };
    assert!(ucz::decompress_raw(&stream, &options).unwrap() == content, "{method}");
    // Damage near the end leaves a model that is well grown when it meets it.
    let mut tail = stream.split_off(stream.len() / 4 * (damage.len() % 4));
    Dice(damage).damage(&mut tail);
    stream.append(&mut tail);
    let verdict = ucz::decompress_raw(&stream, &options);
    assert!(matches!(verdict, Ok(_) | Err(Error::Corrupt { .. } | Error::OutputLimit { .. })), "{method}");
}
