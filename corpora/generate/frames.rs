//! The container's features and faults, built from its specification and not by the encoder.

use crate::cases::Cases;
use crate::forge::{Frame, short, varints, wide};

const TEXT: &[u8] = "héllo, мир\n".as_bytes();
const LEN: u64 = TEXT.len() as u64;

pub fn add(cases: &mut Cases) {
    good(cases);
    outside_frames(cases);
    bad_short_frames(cases);
    bad_headers(cases);
    bad_records(cases);
    unsupported(cases);
}

fn plain_short() -> Vec<u8> {
    short(0, [2 * LEN, LEN], TEXT)
}

fn one_block() -> Frame {
    Frame::new(4096).stored(TEXT)
}

fn with_header(fields: &[u64]) -> Vec<u8> {
    Frame::with_fields(&varints(fields)).stored(TEXT).end()
}

/// A frame whose block has this algorithm, preset, text encoding, decoded size and stored size.
fn with_block(fields: &[u64]) -> Vec<u8> {
    Frame::new(4096).record(0, fields, TEXT, TEXT).end()
}

fn flipped(mut stream: Vec<u8>, at: usize) -> Vec<u8> {
    stream[at] ^= 1;
    stream
}

fn good(cases: &mut Cases) {
    let twice = TEXT.repeat(2);
    let mut add = |name, about, stream, content: &[u8]| cases.good(&format!("frame-{name}"), about, stream, content);
    add("short", "A short frame", plain_short(), TEXT);
    add("short-empty", "A short frame with no content", short(0, [0, 0], b""), b"");
    add("short-stored", "Equal sizes mean stored, though the method is PPT", short(65, [2 * LEN, LEN], TEXT), TEXT);
    add("long", "One block and no index", one_block().end(), TEXT);
    add("long-empty", "A long frame with no records", Frame::new(1).end(), b"");
    add("index", "Two blocks and an index", one_block().stored(TEXT).index().end(), &twice);
    add("index-absent", "Two blocks and no index", one_block().stored(TEXT).end(), &twice);
    add("index-empty", "An index of no entries", Frame::new(1).index().end(), b"");
    add(
        "block-size-least",
        "Blocks of one byte",
        TEXT.chunks(1).fold(Frame::new(1), Frame::stored).index().end(),
        TEXT,
    );
    add("block-size-most", "A block size of 2^30", Frame::new(1 << 30).stored(TEXT).end(), TEXT);
    add("other-method", "The header names a method that no block uses", with_header(&[1, 3, 0, 4096, 0]), TEXT);
    let skippables = Frame::new(64).skippable(0, b"").stored(TEXT).skippable(u64::MAX, b"note").stored(TEXT);
    add(
        "skippable",
        "Skippable records of any tag, around blocks",
        skippables.skippable(1, b"?").index().end(),
        &twice,
    );
    let joined = [plain_short(), vec![0; 3], one_block().index().end(), short(0, [0, 0], b""), vec![0; 600]];
    add("joined", "Short and long frames, with padding between and after", joined.concat(), &twice);
    let inner = one_block().stored(TEXT).index().end();
    add("nested", "A stored block that is itself a stream", Frame::new(4096).stored(&inner).end(), &inner);
    let len = inner.len() as u64;
    add(
        "nested-at-end",
        "A short frame whose content ends like an indexed frame",
        short(0, [2 * len, len], &inner),
        &inner,
    );
}

fn outside_frames(cases: &mut Cases) {
    let before_end = one_block().bytes;
    for (verdict, name, about, stream) in [
        ("not ucz", "magic", "Plain text", TEXT.to_vec()),
        ("not ucz", "leading-padding", "Padding before the first frame", [vec![0], plain_short()].concat()),
        ("truncated", "empty", "No bytes", Vec::new()),
        (
            "truncated",
            "cut-marker",
            "A frame and the beginning of a marker",
            [plain_short(), b"\xF5U".to_vec()].concat(),
        ),
        ("truncated", "cut-payload", "It ends within a payload", before_end[..before_end.len() - 1].to_vec()),
        ("truncated", "cut-end", "Whole blocks, and no end record", before_end),
        ("trailing data", "trailing", "A frame, padding and text", [&plain_short()[..], b"\0more"].concat()),
    ] {
        cases.refused(verdict, name, about, stream);
    }
}

fn bad_short_frames(cases: &mut Cases) {
    let mut add = |name, about, stream| cases.corrupt(&format!("short-{name}"), about, stream);
    add("check", "A wrong header check", flipped(plain_short(), 5));
    add("content", "A wrong content CRC", flipped(plain_short(), 6));
    add("grown", "A payload longer than its content", short(0, [2, LEN], TEXT));
    add("size", "A decoded size above 2^20", short(65, [(2 << 20) + 2, LEN], TEXT));
    add("wide-needless", "A wide frame with ids that a short one holds", wide([2, 0, 0], TEXT));
    add("stored-utf16", "Equal sizes with a text encoding", short(0, [2 * LEN + 1, LEN], TEXT));
}

fn bad_headers(cases: &mut Cases) {
    let mut add = |name, about, stream| cases.corrupt(&format!("header-{name}"), about, stream);
    add("crc", "Another version under a wrong CRC, which is damage", flipped(one_block().end(), 5));
    add("block-size-zero", "A block size of 0", with_header(&[1, 0, 0, 0, 0]));
    add("block-size-huge", "A block size above 2^30", with_header(&[1, 0, 0, (1 << 30) + 1, 0]));
    add("field-missing", "No dictionary id", with_header(&[1, 0, 0, 64]));
    add("field-extra", "A byte after the last field", with_header(&[1, 0, 0, 64, 0, 0]));
    add("varint", "A varint with a needless last byte", Frame::with_fields(&[1, 0, 0, 0xC0, 0, 0]).end());
}

fn bad_records(cases: &mut Cases) {
    let mut add = |name, about, stream| cases.corrupt(name, about, stream);
    add("block-crc", "A wrong content CRC", Frame::new(64).record(0, &[0, 0, 0, LEN, LEN], b"other", TEXT).end());
    add("block-empty", "A block with no content", Frame::new(64).stored(b"").end());
    add("block-over-size", "A block larger than the block size", with_header(&[1, 0, 0, LEN - 1, 0]));
    add("block-grown", "A payload longer than its content", with_block(&[0, 0, 0, LEN - 1, LEN]));
    add("block-short", "A payload that decodes to less than is stated", with_block(&[0, 0, 0, LEN + 1, LEN]));
    let bomb = Frame::new(1 << 30).record(0, &[3, 0, 0, 1 << 30, LEN], TEXT, TEXT);
    add("block-boast", "A few bytes that claim to hold 2^30", bomb.end());

    let mut shifted = one_block();
    shifted.offset += 1;
    add("record-offset", "A record with a wrong offset", shifted.stored(TEXT).end());
    let (first_len, mut dropped) = (one_block().bytes.len(), one_block().skippable(200, b"").end());
    dropped.drain(first_len..one_block().skippable(200, b"").bytes.len());
    add("record-position", "A skippable record was cut out", dropped);
    let mut replaced = Frame::new(4096).stored(&TEXT.to_ascii_uppercase()).end();
    replaced[..first_len].copy_from_slice(&one_block().bytes);
    add("end-digest", "A block was replaced by another of its size", replaced);
    add("end-length", "A wrong last byte", flipped(one_block().end(), one_block().end().len() - 1));
    add("skippable-crc", "A wrong payload CRC", one_block().record(1, &[200, 1], b"a", b"b").end());
    add(
        "skippable-huge",
        "A skippable record above 2^30",
        one_block().record(1, &[200, (1 << 30) + 1], b"", b"").end(),
    );
    add("index-entry", "An index with a wrong size", one_block().index_after(|entries| entries[1] += 1).end());
    add(
        "index-extra",
        "An index with an entry too many",
        one_block().index_after(|entries| entries.extend([20, 0])).end(),
    );
    add("index-huge", "An index above 2^22", one_block().record(2, &[(1 << 22) + 1], b"", b"").end());
    add("index-not-last", "A block after the index", one_block().index().stored(TEXT).end());
}

fn unsupported(cases: &mut Cases) {
    let mut add = |name, about, stream| cases.refused("unsupported", name, about, stream);
    add("version", "Version 127, with other fields", with_header(&[127, 9]));
    add("dictionary", "A dictionary id", with_header(&[1, 0, 0, 4096, 7]));
    add("frame-algorithm", "An unknown algorithm in the frame header", with_header(&[1, 127, 0, 4096, 0]));
    add("block-algorithm", "An unknown algorithm in a block", with_block(&[127, 0, 0, LEN, LEN]));
    add("block-preset", "An unknown preset in a block", with_block(&[2, 127, 0, LEN, LEN]));
    add("text-encoding", "An unknown text encoding", with_block(&[0, 0, 127, LEN, LEN]));
    add("record", "An unknown record type", one_block().record(127, &[], b"", b"").end());
    add("wide-algorithm", "An unknown algorithm in a wide short frame", wide([127, 0, 0], TEXT));
    add("short-preset", "An unknown preset in a short frame, though it is stored", short(31, [2 * LEN, LEN], TEXT));
}
