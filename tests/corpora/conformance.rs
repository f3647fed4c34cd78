//! Each file in `corpora/conformance` gets the verdict that the table there gives it.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::io::{Cursor, Read, Seek, SeekFrom};

use ucz::archive::{Archive, Member, Problem, ReadOptions};
use ucz::{Algorithm, Dictionary, Error, Listing, Method, Options, SeekableDecoder};

use crate::common::repo;

struct Row {
    file: String,
    /// The verdict, and for a good file the length and the CRC.
    expected: String,
    bytes: Vec<u8>,
}

fn rows() -> Vec<Row> {
    let folder = repo("corpora/conformance");
    let table = fs::read_to_string(folder.join("README.md")).unwrap();
    let row = |line: &str| {
        let cells: Vec<_> = line.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        let (file, expected) = (cells[1].to_owned(), cells[2..5].join(" ").trim().to_owned());
        Row { bytes: fs::read(folder.join(&file)).unwrap(), file, expected }
    };
    table.lines().filter(|line| line.starts_with("| `")).map(row).collect()
}

fn verdict(result: &ucz::Result<Vec<u8>>) -> String {
    match result {
        Ok(content) => format!("good {} {:08x}", content.len(), crc32fast::hash(content)),
        Err(Error::NotUcz { .. }) => "not ucz".into(),
        Err(Error::Truncated { .. }) => "truncated".into(),
        Err(Error::Corrupt { .. }) => "corrupt".into(),
        Err(Error::Unsupported { .. }) => "unsupported".into(),
        Err(Error::MissingDictionary { .. }) => "missing dictionary".into(),
        Err(Error::TrailingData { .. }) => "trailing data".into(),
        Err(Error::InvalidArchive { .. }) => "invalid archive".into(),
        Err(Error::Io(error)) if error.get_ref().is_some_and(|inner| inner.is::<Problem>()) => "invalid archive".into(),
        Err(error) => format!("{error:?}"),
    }
}

fn read_archive(bytes: &[u8]) -> ucz::Result<Vec<u8>> {
    let (options, mut members) = (ReadOptions::default(), Vec::<Member>::new());
    let open = || Archive::new(Cursor::new(bytes), &options);
    open().test(&mut ())?;
    open().list(&mut members)?;
    let mut summary =
        members.iter().flat_map(|member| [&member.name[..], b"\0", &member.link, b"\0"].concat()).collect::<Vec<_>>();
    open().copy_to(&mut summary, &mut ())?;
    Ok(summary)
}

#[test]
fn every_file_gets_its_verdict() {
    let dictionary = |name| Dictionary::open(repo("corpora/dictionaries").join(name)).unwrap();
    let all = ["vocabulary.dict", "words.dict", "records.dict"].map(dictionary);
    let options = all.iter().fold(Options::new(), Options::dictionary);
    let mut wrong = Vec::new();
    for Row { file, expected, bytes } in rows() {
        let result = if file.ends_with(".tar.ucz") { read_archive(&bytes) } else { ucz::decompress(&bytes, &options) };
        if verdict(&result) != expected {
            wrong.push(format!("{file}: {}, not {expected} ({:?})", verdict(&result), result.err()));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn good_frames_can_be_read_from_the_middle() {
    for Row { file, bytes, .. } in
        rows().into_iter().filter(|row| row.file.starts_with("good-frame-") || row.file.starts_with("good-window-"))
    {
        let (content, mut half) = (ucz::decompress(&bytes, &Options::new()).unwrap(), Vec::new());
        let mut decoder = SeekableDecoder::new(Cursor::new(&bytes), &Options::new()).unwrap();
        decoder.seek(SeekFrom::Start(content.len() as u64 / 2)).unwrap();
        decoder.read_to_end(&mut half).unwrap();
        assert_eq!(half, content[content.len() / 2..], "{file}");
    }
}

#[test]
fn every_method_has_a_good_file() {
    let listings =
        rows().into_iter().filter(|row| row.file.starts_with("good-")).map(|row| Listing::scan(&row.bytes[..]));
    let blocks = listings.flat_map(|listing| listing.unwrap().frames).flat_map(|frame| frame.blocks);
    assert_eq!(
        blocks.map(|block| block.method).collect::<HashSet<_>>(),
        Method::all().chain([Algorithm::Dictionary.into()]).collect()
    );
}

#[test]
fn every_file_is_in_the_table() {
    let files =
        fs::read_dir(repo("corpora/conformance")).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let listed = rows().into_iter().map(|row| row.file).chain(["README.md".into()]);
    assert_eq!(files.collect::<BTreeSet<_>>(), listed.collect());
}
