//! Prints what this build makes of each conformance file, and a checksum of what it writes at each level and with each
//! method. Builds for different machines must print the same; `.ci/other-machines` compares them.

use std::path::{Path, PathBuf};
use std::{fs, io};

use ucz::dictionary::Trainer;
use ucz::{Dictionary, Method, Options};

fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn show(what: &str, outcome: &ucz::Result<Vec<u8>>) {
    match outcome {
        Ok(bytes) => println!("{what}: {} bytes, {:08x}", bytes.len(), crc32fast::hash(bytes)),
        Err(error) => println!("{what}: {error}"),
    }
}

/// Text in many scripts, in UTF-16 too, then numbers, noise, and a long repeat.
fn content(corpora: &Path) -> io::Result<Vec<u8>> {
    let text: String = files_in(&corpora.join("samples"))?.iter().map(fs::read_to_string).collect::<io::Result<_>>()?;
    let words: Vec<&str> = text.split_inclusive(' ').collect();
    let dice =
        || std::iter::successors(Some(1_u32), |state| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223)));
    let shuffled: String = dice().take(8000).map(|roll| words[(roll >> 8) as usize % words.len()]).collect();
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let numbers: String = (0..2000).map(|row| format!("{},{}\n", 1_700_000_000 + 60 * row, row * row % 977)).collect();
    let noise: Vec<u8> = dice().take(20_000).map(|roll| (roll >> 24) as u8).collect();
    Ok([text.as_bytes(), shuffled.as_bytes(), &wide, numbers.as_bytes(), &noise, text.as_bytes()].concat())
}

fn main() -> ucz::Result<()> {
    let corpora = PathBuf::from(std::env::args_os().nth(1).unwrap_or("corpora".into()));
    let mut with_all = Options::new();
    for path in files_in(&corpora.join("dictionaries"))?.iter().filter(|path| path.extension() == Some("dict".as_ref()))
    {
        with_all = with_all.dictionary(&Dictionary::open(path)?);
    }
    for path in files_in(&corpora.join("conformance"))? {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.ends_with(".ucz") {
            show(&name, &ucz::decompress(&fs::read(&path)?, &with_all));
        }
    }

    let content = content(&corpora)?;
    let levels = (1..=9).flat_map(|level| {
        let options = Options::new().level(level);
        [(content.len(), options.clone().block_size(64 << 10)), (content.len(), options.clone()), (300, options)]
            .map(|(len, options)| (format!("-{level} on {len}"), len, options))
    });
    let methods = Method::all().map(|method| (method.to_string(), 30_000, Options::new().method(method)));
    let tokenizer = fs::read(corpora.join("dictionaries/tokenizer.json"))?;
    let mut trained = Vec::new();
    for trainer in [Trainer::new().tokenizer(&tokenizer), Trainer::new().samples(content[1000..30_000].chunks(500))] {
        let dictionary = trainer.train()?.dictionary;
        let with =
            |len| (format!("dictionary {} on {len}", dictionary.id()), len, Options::new().dictionary(&dictionary));
        trained.extend([60, 9000].map(with));
    }
    for (what, len, options) in levels.chain(methods).chain(trained) {
        let packed = ucz::compress(&content[..len], &options);
        show(&what, &packed);
        if let Ok(packed) = packed {
            assert!(ucz::decompress(&packed, &options)? == content[..len], "{what} does not come back");
        }
    }
    Ok(())
}
