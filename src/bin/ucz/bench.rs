//! `-b`: the levels, tried on the user's own data.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use ucz::Options;

use crate::input::Input;
use crate::list::ratio;
use crate::names::Operand;
use crate::output::{print, print_json};
use crate::report::{Problem, Reporter};
use crate::settings::Settings;

/// The data is held in memory three times over, and the top level is slow.
const MAX_SAMPLE: u64 = 256 << 20;
/// Quicker work is repeated for this long, and its best time counts.
const MIN_TIME: Duration = Duration::from_millis(100);

struct Trial {
    size: u64,
    /// In MB/s of content.
    compress_speed: f64,
    decompress_speed: f64,
}

pub fn run(operands: &[Operand], settings: &Settings, reporter: &mut Reporter) -> Result<(), Problem> {
    let mut rows = Vec::new();
    for operand in operands {
        if let Err(problem) = try_levels(operand, settings, &mut rows) {
            reporter.tell(problem);
        }
    }
    if settings.args.json { print_json(&rows.into()) } else { Ok(()) }
}

/// Prints a table row by row; or, for `--json`, adds to `rows`.
fn try_levels(operand: &Operand, settings: &Settings, rows: &mut Vec<Value>) -> Result<(), Problem> {
    let (input, mut sample) = (Input::open(operand, settings)?, Vec::new());
    input.reader().take(MAX_SAMPLE).read_to_end(&mut sample).map_err(|error| Problem::io(&input.name, &error))?;
    let (name, len) = (&input.name, sample.len() as u64);
    if !settings.args.json {
        let part = if len == MAX_SAMPLE { "the first " } else { "" };
        print(|out| writeln!(out, "{name}: {part}{len} bytes"))?;
        print(|out| writeln!(out, "setting              size    ratio  bits/byte  compress MB/s  decompress MB/s"))?;
    }
    for (setting, options) in candidates(settings).map_err(Problem::error)? {
        let trial = measure(&sample, &options).map_err(|error| Problem::stream(name, &error, settings))?;
        let Trial { size, compress_speed, decompress_speed } = trial;
        let (ratio, bits) = (ratio(size, len), 8.0 * size as f64 / len.max(1) as f64);
        if settings.args.json {
            let mut row = json!({
                "setting": setting,
                "compressed_size": size,
                "uncompressed_size": len,
                "ratio": ratio,
                "compress_mb_per_s": compress_speed,
                "decompress_mb_per_s": decompress_speed,
            });
            ucz::cli::json::set_name(&mut row, "file", operand.exact_name());
            rows.push(row);
        } else {
            let speeds = format!("{compress_speed:>14.1} {decompress_speed:>16.1}");
            print(|out| writeln!(out, "{setting:<14} {size:>10} {ratio:>8.3} {bits:>10.3} {speeds}"))?;
        }
    }
    Ok(())
}

/// The method or the level that the user named, or else every level.
fn candidates(settings: &Settings) -> Result<Vec<(String, Options)>, String> {
    let (coding, options) = (&settings.args.coding, &settings.options);
    if let Some(method) = coding.method()? {
        return Ok(vec![(method.to_string(), options.clone())]);
    }
    let levels = coding.level().map_or(1..=9, |level| level..=level);
    Ok(levels.map(|level| (format!("-{level}"), options.clone().level(level))).collect())
}

fn measure(sample: &[u8], options: &Options) -> ucz::Result<Trial> {
    let (packed, compress_speed) = timed(sample.len(), || ucz::compress(sample, options))?;
    let (restored, decompress_speed) = timed(sample.len(), || ucz::decompress(&packed, options))?;
    if restored != sample {
        return Err(io::Error::other("the round trip changed the data").into());
    }
    Ok(Trial { size: packed.len() as u64, compress_speed, decompress_speed })
}

/// The result of `work` on `len` bytes, and its speed.
fn timed(len: usize, work: impl Fn() -> ucz::Result<Vec<u8>>) -> ucz::Result<(Vec<u8>, f64)> {
    let (first_start, mut best) = (Instant::now(), Duration::MAX);
    loop {
        let start = Instant::now();
        let result = work()?;
        best = best.min(start.elapsed());
        if first_start.elapsed() >= MIN_TIME {
            return Ok((result, (len as f64 / 1e4 / best.as_secs_f64()).round() / 100.0));
        }
    }
}
