//! Repeatable test content.
#![allow(dead_code)] // Each test crate uses a part.

fn numbers(seed: u64) -> impl Iterator<Item = u64> {
    let next =
        |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
    std::iter::successors(Some(seed), next).skip(2).map(|state| state >> 33)
}

/// Bytes that no codec shrinks.
pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    numbers(seed).map(|number| (number >> 16) as u8).take(len).collect()
}

/// Words with characters of every UTF-8 length, cut off at `len` bytes.
pub fn text(len: usize, seed: u64) -> Vec<u8> {
    const WORDS: [&str; 11] =
        ["river ", "the ", "и ", "дорога ", "山の", "上に、", "नदी ", "كتاب ", "🌍", "café ", ".\n"];
    numbers(seed).flat_map(|number| WORDS[number as usize % WORDS.len()].bytes()).take(len).collect()
}

/// A tar of these files, each after a pax header with a time.
pub fn tar<'a>(files: impl IntoIterator<Item = (String, &'a [u8])>) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (number, (name, content)) in files.into_iter().enumerate() {
        builder.append_pax_extensions([("mtime", format!("1700000000.{:09}", number * 7919).as_bytes())]).unwrap();
        let mut header = tar::Header::new_ustar();
        header.set_size(content.len() as u64);
        header.set_mode(0o644);
        builder.append_data(&mut header, name, content).unwrap();
    }
    builder.into_inner().unwrap()
}
