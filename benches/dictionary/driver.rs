//! Our side of `compare.py`: `dictionary-driver DICTIONARY FILE`, where each line of the file is a string.
//!
//! It prints the bytes of all the bare streams and of Unishox2's, and then the nanoseconds that all the strings took to
//! compress, to decompress, and to compress with Unishox2. Each is checked to decode.

use std::hint::black_box;
use std::time::Instant;

use ucz::dictionary::{Compressor, Decompressor};
use ucz::unishox::{self, Preset};

const ROUNDS: usize = 15;
/// Few enough that most batches run undisturbed. A round still goes through all, so that caches are as in real use.
const BATCH: usize = 32;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, dictionary, file] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("expected two files".into());
    };
    let (dictionary, text) = (ucz::Dictionary::open(dictionary)?, std::fs::read_to_string(file)?);
    let strings: Vec<_> = text.lines().filter(|line| !line.is_empty()).map(str::as_bytes).collect();
    let (mut compressor, mut decompressor) = (Compressor::new(&dictionary)?, Decompressor::new(&dictionary)?);
    let (mut streams, mut out, mut room) = (vec![Vec::new(); strings.len()], Vec::new(), vec![0; 1 << 20]);
    let mut theirs = 0;
    for (string, stream) in strings.iter().zip(&mut streams) {
        out.clear();
        compressor.compress(string, stream)?;
        decompressor.decompress(stream, string.len(), &mut out)?;
        assert_eq!(out, *string);
        theirs += unishox::compress(string, Preset::Default, &mut room)?;
    }

    let mut fastest = [(); 3].map(|()| vec![u128::MAX; strings.len().div_ceil(BATCH)]);
    for task in (0..3).cycle().take(3 * ROUNDS) {
        for (batch, fastest) in fastest[task].iter_mut().enumerate() {
            let start = Instant::now();
            for (string, stream) in strings.iter().zip(&streams).skip(batch * BATCH).take(BATCH) {
                out.clear();
                match task {
                    0 => compressor.compress(string, &mut out)?,
                    1 => decompressor.decompress(stream, string.len(), &mut out)?,
                    _ => _ = unishox::compress(string, Preset::Default, &mut room)?,
                }
                black_box((&out, &room));
            }
            *fastest = start.elapsed().as_nanos().min(*fastest);
        }
    }
    let [compress, decompress, unishox] = fastest.map(|batches| batches.iter().sum::<u128>());
    println!("{} {theirs} {compress} {decompress} {unishox}", streams.iter().map(Vec::len).sum::<usize>());
    Ok(())
}
