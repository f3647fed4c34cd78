//! Dictionaries: hostile files, hostile streams, and hostile input to the trainer.

use sha2::{Digest, Sha256};
use ucz::dictionary::{Compressor, Decompressor, Trainer};
use ucz::{Dictionary, Error};

use super::dice::Dice;
use super::{MAX_OUTPUT, limits};
use crate::forge::crc;

const FILES: [&[u8]; 3] = [
    include_bytes!("../../../corpora/dictionaries/words.dict"),
    include_bytes!("../../../corpora/dictionaries/records.dict"),
    include_bytes!("../../../corpora/dictionaries/vocabulary.dict"),
];
const TOKENIZER: &[u8] =
    r#"{"model":{"vocab":[["<s>",0],["▁the",-2.5],["s",-3e0],["и",-4],["\u7684\n",-9]]}}"#.as_bytes();
/// It reaches votes, contexts and several topics in the dictionaries that have them.
const TEXT: &str =
    "{\"id\": 77, \"type\": \"post\", \"seen\": true} the river and the road, and the river\nи дорога 的山。🌍";

/// The first byte picks a dictionary. The rest is taken as a stream, and as content.
pub fn dictionary_stream(input: &[u8]) {
    let mut dice = Dice(input);
    let dictionary = Dictionary::from_bytes(dice.pick(&FILES)).unwrap();
    assert_eq!(decode(&dictionary, &encode(&dictionary, dice.0).unwrap(), dice.0.len()).unwrap(), dice.0);
    match decode(&dictionary, dice.0, MAX_OUTPUT as usize / 16) {
        Ok(content) => {
            assert_eq!(decode(&dictionary, dice.0, content.len()).unwrap(), content);
            assert!(content.is_empty() || decode(&dictionary, dice.0, content.len() - 1).is_err());
        }
        Err(error) => assert!(matches!(error, Error::Corrupt { .. } | Error::OutputLimit { .. }), "{error}"),
    }
}

/// A recipe for a damaged dictionary, a forged one, or a trainer's input.
pub fn dictionary(input: &[u8]) {
    let mut dice = Dice(input);
    if dice.one_in(64) {
        return train(dice);
    }
    let (original, is_forged) = (dice.pick(&FILES), !dice.one_in(4));
    let mut file = original.to_vec();
    for _ in 0..=dice.below(4) {
        let start = (dice.below(file.len().div_ceil(16)) * 16 + dice.below(16)).min(file.len());
        let (len, stride, byte) = (dice.pick(&[1, 1, 4, 64, 4096, 1 << 16]), dice.pick(&[1, 4, 8, 24]), dice.byte());
        let change = dice.pick(&[|old, new| old ^ new, |_, new| new] as &[fn(u8, u8) -> u8]);
        file[start..].iter_mut().take(len).step_by(stride).for_each(|old| *old = change(*old, byte));
    }
    if is_forged {
        seal(&mut file);
    }
    // A short text is not learnt from.
    let content = [&TEXT.as_bytes()[dice.pick(&[0, 70])..], dice.0].concat();
    let sound = encode(&Dictionary::from_bytes(original).unwrap(), &content).unwrap();
    let Ok(hostile) = Dictionary::from_bytes(file) else { return };
    let (stream, back) = (encode(&hostile, &content), decode(&hostile, &sound, 2 * content.len()));
    if !is_forged {
        // Damage is an error, or makes no difference.
        let is_refusal = |error: Error| matches!(error, Error::InvalidDictionary { .. });
        assert!(stream.map_or_else(is_refusal, |stream| stream == sound));
        assert!(back.map_or_else(is_refusal, |back| back == content));
    }
    let options = limits().level(1).dictionary(&hostile);
    match ucz::compress(&content, &options) {
        Ok(frame) => assert_eq!(ucz::decompress(&frame, &options).unwrap(), content),
        Err(error) => assert!(matches!(error, Error::InvalidDictionary { .. }), "{error}"),
    }
}

/// Training fails with a reason, or gives a dictionary that keeps to its size and loses nothing.
fn train(mut dice: Dice) {
    let (mut tokenizer, mut trainer) = (TOKENIZER.to_vec(), Trainer::new());
    let (has_tokenizer, size) = (dice.one_in(2), dice.pick(&[usize::MAX, 100_000, 20_000, 12_000, 100]));
    if has_tokenizer {
        dice.damage(&mut tokenizer);
        trainer = trainer.tokenizer(&tokenizer);
    }
    let samples = dice.0.chunks(1 + dice.below(64)).cycle().take(dice.below(200));
    match trainer.samples(samples).max_size(size).train() {
        Ok(trained) => {
            assert!(trained.dictionary.as_bytes().len() <= size);
            let stream = encode(&trained.dictionary, dice.0).unwrap();
            assert_eq!(decode(&trained.dictionary, &stream, dice.0.len()).unwrap(), dice.0);
        }
        Err(error) => assert!(matches!(error, Error::Training { .. }), "{error}"),
    }
}

fn encode(dictionary: &Dictionary, content: &[u8]) -> ucz::Result<Vec<u8>> {
    let mut stream = Vec::new();
    Compressor::new(dictionary)?.compress(content, &mut stream).map(|()| stream)
}

fn decode(dictionary: &Dictionary, stream: &[u8], limit: usize) -> ucz::Result<Vec<u8>> {
    let mut content = Vec::new();
    Decompressor::new(dictionary)?.decompress(stream, limit, &mut content).map(|()| content)
}

/// Makes the checksums and the id fit the rest of the file.
fn seal(file: &mut [u8]) {
    let fits = |&start: &usize| 40 + 4 * (file.len() - start).div_ceil(4096) <= start;
    let (head, body) = file.split_at_mut((64..).step_by(64).find(fits).unwrap());
    let checksums: Vec<u8> = body.chunks(4096).flat_map(crc).collect();
    head[40..][..checksums.len()].copy_from_slice(&checksums);
    let (check, hash) = (crc(&head[..32]), Sha256::digest([&head[..32], &head[40..]].concat()));
    head[32..40].copy_from_slice(&[&check, &hash[..4]].concat());
}
