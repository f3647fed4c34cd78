//! The specification says what the library does.

use sha2::{Digest, Sha256};
use ucz::dictionary::Trainer;

use crate::reference::Tables;
use crate::{bare, committed, common, record, sample, samples};

/// It repeats too little to be learnt from, changes its language, and has a piece with no room of its own.
const SHORT: &str = "the bridge of that island has only sides who want her first miss поезд уже знал как они всё чего открыл Мужчина от山\x01";

#[test]
fn a_decoder_written_from_the_pages_reads_what_the_library_writes() {
    let mixed = ["english", "russian", "vietnamese", "chinese", "arabic", "mixed-emoji"].map(sample).concat();
    let records = (0..20).map(record).collect::<Vec<_>>().join("\n");
    for dictionary in ["vocabulary", "words", "records"].map(committed) {
        let tables = Tables::read(dictionary.as_bytes());
        for content in
            [mixed.as_bytes(), records.as_bytes(), &samples::noise(1000, 1), SHORT.as_bytes(), b"", b"\n\n \n"]
        {
            assert!(tables.decode(&bare(&dictionary, content)) == content);
        }
    }
}

#[test]
fn a_long_text_is_forgotten_where_the_pages_say() {
    let (dictionary, content) = (committed("records"), b"zqxjkzxq".repeat(8300));
    assert!(Tables::read(dictionary.as_bytes()).decode(&bare(&dictionary, &content)) == content);
}

/// The reference decoder would take too long over this, so the stream is pinned.
#[test]
fn a_text_with_too_many_different_pieces_is_forgotten() {
    let characters = || ('\u{4E00}'..).take(9000);
    let vocabulary: Vec<_> = characters().map(|character| format!("[\"{character}\", -9]")).collect();
    let json = format!(r#"{{"model": {{"vocab": [{}]}}}}"#, vocabulary.join(","));
    let dictionary = Trainer::new().tokenizer(json.as_bytes()).train().unwrap().dictionary;
    let stream = bare(&dictionary, characters().collect::<String>().repeat(2).as_bytes());
    assert_eq!((stream.len(), crc32fast::hash(&stream)), (29_585, 1_981_274_709));
}

#[test]
fn the_examples_decode() {
    let page = std::fs::read_to_string(common::repo("format-spec/dictionary-codec.md")).unwrap();
    let hex =
        |cell: &str| cell.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect::<Vec<_>>();
    let mut count = 0;
    for row in page.lines().filter(|line| line.contains(".dict` |")) {
        let cells: Vec<_> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        let options = ucz::Options::new().dictionary(&committed(cells[1].trim_end_matches(".dict")));
        assert_eq!(ucz::decompress_raw(&hex(cells[3]), &options).unwrap(), cells[2].as_bytes());
        count += 1;
    }
    assert_eq!(count, 4);
}

#[test]
fn the_id_is_the_hash_of_the_head() {
    let dictionary = committed("records");
    let file = dictionary.as_bytes();
    let hash = Sha256::digest([&file[..32], &file[40..64]].concat());
    assert_eq!(dictionary.id().to_string(), hash[..4].iter().map(|byte| format!("{byte:02x}")).collect::<String>());
    assert_eq!(file[40..44], crc32fast::hash(&file[64..][..4096]).to_le_bytes());
}
