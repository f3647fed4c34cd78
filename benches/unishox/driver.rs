//! Our side of `compare.py`. Each input line is a preset and strings in hex, all separated by commas.
//!
//! `strings` and `lines` answer each line with its streams in hex, checked to decode, or with `refused`.
//! `time ROUNDS` answers with the nanoseconds of the fastest round of compressing, and of decompressing.

use std::hint::black_box;
use std::io::{self, BufRead};
use std::time::Instant;

use ucz::unishox::{self, Error, Preset};

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    for line in io::stdin().lock().lines().map(Result::unwrap) {
        let mut fields = line.split(',');
        let preset = Preset::ALL[fields.next().unwrap().parse::<usize>().unwrap()];
        let strings: Vec<Vec<u8>> = fields.map(from_hex).collect();
        let streams = match arguments[0].as_str() {
            "lines" => checked_lines(&strings, preset),
            _ => strings.iter().map(|string| checked_string(string, preset)).collect(),
        };
        match (streams, arguments.get(1)) {
            (Ok(streams), Some(rounds)) => {
                let rounds = rounds.parse().unwrap();
                let compress = fastest(rounds, &strings, |input, out| unishox::compress(input, preset, out));
                let decompress = fastest(rounds, &streams, |input, out| unishox::decompress(input, preset, out));
                println!("{compress},{decompress}");
            }
            (Ok(streams), None) => println!("{}", streams.iter().map(|s| to_hex(s)).collect::<Vec<_>>().join(",")),
            (Err(_), _) => println!("refused"),
        }
    }
}

fn checked_string(string: &[u8], preset: Preset) -> Result<Vec<u8>, Error> {
    let (mut stream, mut back) = (vec![0; unishox::max_compressed_len(string.len())], vec![0; string.len()]);
    let len = unishox::compress(string, preset, &mut stream)?;
    stream.truncate(len);
    assert_eq!((unishox::decompress(&stream, preset, &mut back), &back[..]), (Ok(string.len()), string));
    Ok(stream)
}

fn checked_lines(lines: &[Vec<u8>], preset: Preset) -> Result<Vec<Vec<u8>>, Error> {
    let streams = unishox::compress_lines(lines, preset)?;
    for (index, line) in lines.iter().enumerate() {
        assert_eq!(unishox::decompress_line(&streams, index, preset, usize::MAX).as_ref(), Ok(line));
    }
    Ok(streams)
}

fn fastest(rounds: u32, inputs: &[Vec<u8>], run: impl Fn(&[u8], &mut [u8]) -> Result<usize, Error>) -> u128 {
    let mut out = vec![0; 1 << 20];
    let round = |_| {
        let start = Instant::now();
        for input in inputs {
            black_box(run(black_box(input), &mut out)).unwrap();
        }
        start.elapsed().as_nanos()
    };
    (0..rounds).map(round).min().unwrap()
}

fn from_hex(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap()).collect()
}

fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
