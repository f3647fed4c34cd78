//! The example in `format-spec/archive.md`.

use crate::common::repo;
use crate::scratch::Scratch;

/// The spec's code blocks of one language.
fn blocks(language: &str) -> Vec<String> {
    let spec = std::fs::read_to_string(repo("format-spec/archive.md")).unwrap();
    let fence = format!("{language}\n");
    spec.split("```").filter_map(|block| block.strip_prefix(&fence)).map(str::to_owned).collect()
}

/// The bytes of a hex block, in which `#` starts a comment.
fn bytes(block: &str) -> Vec<u8> {
    let pairs = block.lines().flat_map(|line| line.split('#').next().unwrap().split_whitespace());
    pairs.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

fn decompress(stream: &[u8]) -> Vec<u8> {
    ucz::decompress(stream, &ucz::Options::new()).unwrap()
}

/// The decoded index of an archive: the stream that is nested in its last frame.
fn index(archive: &[u8]) -> Vec<u8> {
    let start = archive.windows(4).rposition(|magic| magic == b"\xF5UCZ").unwrap();
    let whole = |end| ucz::decompress(&archive[start..end], &ucz::Options::new()).ok();
    (start + 1..archive.len()).find_map(whole).unwrap()
}

#[test]
fn the_example_lists_as_shown() {
    let scratch = Scratch::new();
    scratch.write("example.tar.ucz", bytes(&blocks("hex")[1]));
    let ran = scratch.exits(0, "ucztar --test -f example.tar.ucz; ucztar -tvf example.tar.ucz");
    assert_eq!((ran.out, ran.err), (blocks("text").pop().unwrap(), String::new()));
}

#[test]
fn the_commands_make_the_tar_and_the_index_of_the_example() {
    let scratch = Scratch::new();
    scratch.ok(&blocks("sh")[0]);
    let (made, shown) = (scratch.read("example.tar.ucz"), bytes(&blocks("hex")[1]));
    // Not the archives themselves: another version of Zstandard may choose other bytes.
    assert!(decompress(&made) == decompress(&shown));
    assert_eq!(index(&made), bytes(&blocks("hex")[0]));
    assert_eq!(index(&shown), index(&made));
}
