//! Starting points for the fuzz targets, in the forms that `fuzz/src/checks` reads.

use std::path::Path;
use std::{fs, io};

use ucz::{Algorithm, Method, Options};

use crate::made_up::noise;
use crate::sample;

/// Reaches the shortcuts that codecs have for markup, numbers, repeats and bytes that are not text.
pub const ODDS_AND_ENDS: &[u8] = b"<a href=\"https://example.org/\">SHOUTED WORDS</a>\r\n\t{\"id\": \
    \"550e8400-e29b-41d4-a716-446655440000\"} 2024-02-29T12:34:56.789Z (555) 010-9999 DEADBEEF01 \
    ---------- once more, once more \0\x01\x7F\x80\xFF\xC3 caf\xC3\xA9 \xF0\x9F\x8C\x8D";

pub fn write(folder: &Path) -> io::Result<()> {
    let save = |target: &str, name: &str, bytes: &[u8]| {
        fs::create_dir_all(folder.join(target))?;
        fs::write(folder.join(target).join(format!("seed-{name}")), bytes)
    };
    // These targets read their input as a recipe, and any bytes are one.
    for target in ["frame", "seek", "archive", "round_trip", "vector", "utf16"] {
        for seed in 0..4 {
            save(target, &format!("recipe-{seed}"), &noise(300, seed))?;
        }
    }
    for target in ["ppt_paper", "ppt_tuned", "lpt", "unishox", "acm", "pack", "mix"] {
        for (place, method) in Method::all().filter(|&method| target_of(method) == target).enumerate() {
            // Zstandard's levels share a decoder, and Unishox2's presets differ only in tables.
            if matches!(method.algorithm(), Algorithm::Zstd | Algorithm::Unishox) && place % 6 != 0 {
                continue;
            }
            for (name, text) in texts() {
                let Ok(stream) = ucz::compress_raw(&text, &Options::new().method(method)) else { continue };
                let name = format!("{}-{}-{name}", method.algorithm(), method.preset().name());
                save(target, &name, &[&[place as u8], &stream[..]].concat())?;
            }
        }
    }
    Ok(())
}

fn target_of(method: Method) -> &'static str {
    match (method.algorithm(), method.preset().name()) {
        (Algorithm::Ppt, "paper" | "put" | "pub") => "ppt_paper",
        (Algorithm::Ppt, _) => "ppt_tuned",
        (Algorithm::Zstd, _) => "pack",
        (algorithm, _) => algorithm.name(),
    }
}

fn texts() -> [(&'static str, Vec<u8>); 2] {
    let opening = |name| sample(name).chars().take(200).collect::<String>();
    let scripts = ["russian", "chinese", "hindi", "mixed-emoji"].map(opening).concat();
    [("odds", ODDS_AND_ENDS.to_vec()), ("scripts", scripts.into_bytes())]
}
