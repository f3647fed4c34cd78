//! Starting points for the fuzz targets, in the forms that `fuzz/src/checks` reads.

use std::path::Path;
use std::{fs, io};

use ucz::{Algorithm, Method, Options};

use crate::made_up::noise;
use crate::texts::{ODDS_AND_ENDS, scripts};

pub fn write(folder: &Path) -> io::Result<()> {
    let save = |target: &str, name: &str, bytes: &[u8]| {
        fs::create_dir_all(folder.join(target))?;
        fs::write(folder.join(target).join(format!("seed-{name}")), bytes)
    };
    // These targets read their input as a recipe, and any bytes are one.
    for target in [
        "frame",
        "seek",
        "splice",
        "repeats",
        "archive",
        "restore",
        "lists",
        "long",
        "round_trip",
        "planner",
        "vector",
        "utf16",
    ] {
        for seed in 0..4 {
            save(target, &format!("recipe-{seed}"), &noise(300, seed))?;
        }
    }
    for (id, text) in [
        (2, &b"\xFF\x20\xC3\xA9 \xF0\x9F\x98\x80\xFF\x40  \xFF\x37 \xC3\xA9\xFF\x2E\xFF\x44\xC3\xA9\xFF\x04!"[..]),
        (3, b"\x10\x0F09:59:58\x0F \x103 \x1198 \x112 \x11-91 \x11\x0E\x10"),
        (5, b"\x04\x01\x03\x09\xF4one two three four five"),
    ] {
        save("utf16", &format!("encoding-{id}"), &[&[1, 1, id - 1], text].concat())?;
    }
    for target in ["ppt_paper", "ppt_tuned", "lpt", "unishox", "acm", "pack", "mix", "sort", "words"] {
        for (place, method) in Method::all().filter(|&method| target_of(method) == target).enumerate() {
            // Zstandard's levels share a decoder, and Unishox2's presets differ only in tables.
            if matches!(method.algorithm(), Algorithm::Zstd | Algorithm::Words | Algorithm::Unishox) && place % 6 != 0 {
                continue;
            }
            for (name, text) in [("odds", ODDS_AND_ENDS.to_vec()), ("scripts", scripts(100).into_bytes())] {
                let Ok(stream) = ucz::compress_raw(&text, &Options::new().method(method)) else { continue };
                let name = format!("{}-{}-{name}", method.algorithm(), method.preset().name());
                save(target, &name, &[&[place as u8], &stream[..]].concat())?;
            }
        }
    }
    for (number, stream) in (0..).zip(crate::dictionaries::seeds()?) {
        save("dictionary_stream", &number.to_string(), &stream)?;
        save("dictionary", &format!("recipe-{number}"), &noise(100, number))?;
    }
    // A first byte of 63 asks for the trainer.
    save("dictionary", "samples", &[&[63, 0, 0, 40, 60], ODDS_AND_ENDS].concat())?;
    save("dictionary", "tokenizer", &[&[63, 1, 1, 0, 40, 60], ODDS_AND_ENDS].concat())
}

fn target_of(method: Method) -> &'static str {
    match (method.algorithm(), method.preset().name()) {
        (Algorithm::Ppt, "paper" | "put" | "pub") => "ppt_paper",
        (Algorithm::Ppt, _) => "ppt_tuned",
        (Algorithm::Zstd, _) => "pack",
        (algorithm, _) => algorithm.name(),
    }
}
