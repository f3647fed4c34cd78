//! Sources and splices, built from `format-spec/window.md`, and what the encoder makes of repeats and tars.

use ucz::Options;

use crate::cases::Cases;
use crate::forge::{Frame, script, varints};
use crate::made_up::{noise, tar, text};

const SOURCE: &[u8] = b"0123456789";
/// The position of a frame's first record.
const FIRST: u64 = 14;
/// 1,024 bytes.
const WINDOW: u8 = 0x38;

pub fn add(cases: &mut Cases) {
    good(cases);
    bad_frames(cases);
    bad_scripts(cases);
}

fn with_source() -> Frame {
    Frame::windowed(100, WINDOW).source(SOURCE)
}

fn spliced(columns: &[&[u8]], content: &[u8]) -> Vec<u8> {
    with_source().splice(&script(columns), content, &[(FIRST, SOURCE)]).end()
}

/// A splice of the first block, after `later` more bytes of blocks, where the window and the block size make 108.
fn reaching_back(later: usize) -> Vec<u8> {
    let frame = Frame::windowed(100, 0).source(SOURCE).source(&noise(later, 1));
    frame.splice(&script(&[&[0], &[10]]), SOURCE, &[(FIRST, SOURCE)]).end()
}

fn good(cases: &mut Cases) {
    let mut add = |name, about, stream, content: &[u8]| cases.good(&format!("window-{name}"), about, stream, content);
    add("unused", "A window, and a source that nothing names", with_source().stored(b"a").index().end(), b"a");
    let content = b"0167234\x00\x00723";
    let commands = spliced(&[&[0x00, 0x10, 0x20, 0x31, 0x30], &[2, 2, 3, 2, 3], &[8, 4, 12]], content);
    add("commands", "Next, Jump, Copy, Zeros, and a Repeat over two pieces", commands, content);
    add("edge", "A source that only just lies in the window", reaching_back(98), SOURCE);
    let plain = Frame::windowed(100, WINDOW).stored(SOURCE).splice(&script(&[&[0], &[3]]), b"012", &[(FIRST, SOURCE)]);
    add("plain-source", "A splice that draws on a block of content", plain.index().end(), b"0123456789012");
    let note = script(&[&[0x33, 0x33], &[], &[], &[], &[0, 0, 1, 2], b"a\x01\0cd\0X\0"]);
    let notes = Frame::windowed(100, WINDOW).splice(&note, b"a\0cdaXcd", &[]).end();
    add("notes", "No sources; a note with an escape, and an edit in its middle", notes, b"a\0cdaXcd");

    let (prose, image) = (text(3000, 1), noise(2000, 2));
    let edited = [&prose[..1500], b"an edit", &prose[1500..]].concat();
    let files = [&prose, &image, &edited, &image].into_iter().cycle().take(40);
    let tree = tar(files.enumerate().map(|(number, file)| (format!("v{}/file-{}", number / 4, number % 4), &file[..])));
    let logs = [noise(5000, 3), text(5000, 4), noise(5000, 3), vec![0; 40_000]].concat();
    for (name, about, content, block_size) in [
        ("tar", "A tar with pax headers, copies and versions, as the encoder writes it", tree, 1 << 16),
        ("stream", "Repeats across blocks and a long run, as the encoder writes them", logs, 1 << 12),
    ] {
        add(name, about, ucz::compress(&content, &Options::new().block_size(block_size)).unwrap(), &content);
    }
}

fn bad_frames(cases: &mut Cases) {
    let mut add = |name, about, stream| cases.corrupt(&format!("window-{name}"), about, stream);
    let (whole, first) = (script(&[&[0], &[10]]), (FIRST, SOURCE));
    add("size", "A window above 2 GiB", Frame::windowed(100, 0xE1).end());
    add("dictionary-zero", "A dictionary id of 0 in version 2", Frame::with_fields(&[2, 0, 0, 100, WINDOW, 0]).end());
    add("absent", "A source in a frame of version 1", Frame::new(100).source(SOURCE).end());
    add("beyond", "A source that has left the window", reaching_back(99));
    add(
        "no-record",
        "A distance that leads into a record",
        with_source().splice(&whole, SOURCE, &[(15, SOURCE)]).end(),
    );
    add("other-source", "A wrong source CRC", with_source().splice(&whole, SOURCE, &[(FIRST, b"other")]).end());
    add("sources", "17 sources", with_source().splice(&whole, SOURCE, &[first; 17]).end());
    let (chain, position) = (with_source().splice(&whole, SOURCE, &[first]), with_source().here());
    add(
        "chain",
        "A splice that names a splice",
        chain.splice(&script(&[&[0], &[2]]), &whole[..2], &[(position, &whole)]).end(),
    );
    let joined =
        [with_source().end(), Frame::windowed(100, WINDOW).skippable(9, b"").splice(&whole, SOURCE, &[first]).end()];
    add("other-frame", "A source that only an earlier frame has", joined.concat());
    add("over-size", "A splice larger than the block size", spliced(&[&[0x31], &[101]], &[0; 101]));
    add("content", "A wrong content CRC", spliced(&[&[0], &[3]], b"abc"));
}

fn bad_scripts(cases: &mut Cases) {
    let mut add = |name, about, stream| cases.corrupt(&format!("script-{name}"), about, stream);
    add("command", "An unknown command", spliced(&[&[0x34], &[1]], b"0"));
    add("source", "A source that the header does not list", spliced(&[&[0x01], &[1]], b"0"));
    add("past-end", "Bytes beyond the end of a source", spliced(&[&[0], &[11]], b"0123456789\0"));
    add("before-start", "A move to below 0", spliced(&[&[0x20], &[1], &[1]], b"0"));
    add("overlap", "A Repeat longer than its distance", spliced(&[&[0, 0x30], &[1, 2], &[2]], b"000"));
    add("nothing", "A command that makes no byte", spliced(&[&[0, 0], &[1, 0]], b"0"));
    add("short", "Less content than is stated", spliced(&[&[0], &[1]], b"01"));
    add("left-over", "A column that is not used up", spliced(&[&[0], &[1, 1]], b"0"));
    let header = script(&[&[0x32], &[], &[], &[0], &varints(&[1 << 1, 0, 0]), b"name\0"]);
    let unsummed = Frame::windowed(512, WINDOW).splice(&header, &[0; 512], &[]).end();
    add("checksum", "A tar header with no digits for its checksum", unsummed);
    // Each Repeat doubles the pieces.
    let lengths = varints(&[1].into_iter().chain((0..19).map(|power| 1 << power)).collect::<Vec<_>>());
    let moves = varints(&[2].into_iter().chain((0..18).map(|power| 2 << power)).collect::<Vec<_>>());
    let doubling = script(&[&[&[0x31][..], &[0x30; 19]].concat(), &lengths, &moves]);
    add(
        "stretches",
        "2^19 stretches",
        Frame::windowed(1 << 19, WINDOW).splice(&doubling, &vec![0; 1 << 19], &[]).end(),
    );
}
