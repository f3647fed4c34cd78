//! The member index (`format-spec/archive.md`): every member's header and place, column by column.

use std::io::{Read, Seek};
use std::ops::Range;

use super::name::{MAX_ACCOUNT_NAME, MAX_NAME};
use super::tar::{BLOCK, END_MARKER};
use super::{Kind, Member, Time};
use crate::frame::{self, Body, CompressedInput, Header, IndexedFrame};
use crate::plan::max_table;
use crate::{Algorithm, Error, Options, Result, SeekableDecoder, varint};

/// The tag of the skippable record that holds the index.
pub(super) const RECORD_TAG: u64 = 1;

/// The most bytes in a decoded index: about two million members. A larger archive has none.
const MAX_SIZE: usize = 128 << 20;

const BLOCK_SIZE: usize = 4 << 20;

const MAX_DECODING_MEMORY: u64 = 256 << 20;

/// Like values sit together, because they compress better so.
const COLUMNS: usize = 6;
const NAMES: usize = 0;
const ATTRIBUTES: usize = 1;
const SIZES: usize = 2;
const EXTRA_BLOCKS: usize = 3;
const SECONDS: usize = 4;
const NANOSECONDS: usize = 5;

/// A member and the part of the tar that it takes.
pub(super) type Row = (Member, Range<u64>);

#[derive(Default)]
pub(super) struct IndexWriter {
    columns: [Vec<u8>; COLUMNS],
    last_time: Time,
    abandoned: bool,
}

impl IndexWriter {
    /// Adds the next member, which takes `len` bytes of the tar.
    pub(super) fn push(&mut self, member: &Member, len: u64) {
        if self.abandoned {
            return;
        }
        let columns = &mut self.columns;
        put_text(&member.name, &mut columns[NAMES]);
        if member.kind.is_link() {
            put_text(&member.link, &mut columns[NAMES]);
        }
        let attributes = &mut columns[ATTRIBUTES];
        attributes.push(member.kind.flag());
        let device = [member.device.0, member.device.1].into_iter().filter(|_| member.kind.is_device());
        for number in [member.mode, member.uid, member.gid].into_iter().chain(device) {
            varint::write(number.into(), attributes);
        }
        put_text(&member.user, attributes);
        put_text(&member.group, attributes);
        varint::write(member.size, &mut columns[SIZES]);
        varint::write_signed((len / BLOCK as u64) as i64 - content_blocks(member.size), &mut columns[EXTRA_BLOCKS]);
        let (last, time) = (self.last_time, member.mtime);
        varint::write_signed(time.seconds().wrapping_sub(last.seconds()), &mut columns[SECONDS]);
        varint::write_signed(i64::from(time.nanoseconds()) - i64::from(last.nanoseconds()), &mut columns[NANOSECONDS]);
        self.last_time = time;
        // A column's length takes at most four bytes.
        if columns.iter().map(|column| column.len() + 4).sum::<usize>() > MAX_SIZE {
            self.abandon();
        }
    }

    /// Leaves the archive without an index.
    pub(super) fn abandon(&mut self) {
        *self = Self { abandoned: true, ..Self::default() };
    }

    /// The payload of the index record, if there is to be one. The members were compressed with `options`.
    pub(super) fn finish(self, options: &Options) -> Result<Option<Vec<u8>>> {
        if self.abandoned {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        for column in self.columns {
            varint::write(column.len() as u64, &mut bytes);
            bytes.extend(column);
        }
        let method = options.plan()?.0.table_method(bytes.len());
        let mut coding = Options::new().method(method).window(0);
        if method.algorithm() == Algorithm::Zstd {
            coding = coding.block_size(BLOCK_SIZE);
        }
        crate::compress(&bytes, &coding.threads(1)).map(Some)
    }
}

/// An index whose rows are well formed and cover the tar. Whether they are true, only the headers can say.
pub(super) struct Index {
    bytes: Vec<u8>,
    /// Where the tar's end marker starts.
    pub(super) end: u64,
}

impl Index {
    /// The index of the archive, if it has one. An index that is damaged or does not fit is an error.
    pub(super) fn load<R: Read + Seek>(decoder: &mut SeekableDecoder<R>) -> Result<Option<Self>> {
        let Some(payload) = decoder.last_skippable(RECORD_TAG)? else { return Ok(None) };
        let tar_len = decoder.decoded_size();
        // No row is longer than its member's headers, so a small archive cannot claim a large index.
        match Self::parse(&payload, tar_len)? {
            Some(index) if tar_len.checked_sub(index.end) == Some(END_MARKER.len() as u64) => Ok(Some(index)),
            _ => Err(Error::InvalidArchive { position: tar_len, reason: "the index does not fit the tar" }),
        }
    }

    /// The index in the last frame of a stream whose earlier frames are too damaged to be found.
    pub(super) fn salvage(input: impl Read + Seek) -> Option<Self> {
        let (mut input, len) = CompressedInput::rewound(input).ok()?;
        let record = IndexedFrame::ending_at(&mut input, len)?.extents().last()?;
        match input.header_at(record.position).ok()?.header {
            Header::Record { body: Body::Skippable { tag: RECORD_TAG, payload }, .. } if payload.size <= MAX_SIZE => {
                Self::parse(&input.checked_payload(payload).ok()??, u64::MAX).ok()?
            }
            _ => None,
        }
    }

    /// `None` if the rows are malformed.
    fn parse(payload: &[u8], limit: u64) -> Result<Option<Self>> {
        let (mut reader, mut most, mut claimed) = (frame::Reader::new(CompressedInput::new(payload)), MAX_SIZE, 0_u64);
        while let Some(entry) = reader.next()? {
            if let Some((block, _)) = entry.parsed.header.block() {
                // So that listing is quick whoever wrote it.
                most = most.min(max_table(block.coding.method.algorithm()));
                claimed = claimed.saturating_add(block.decoded_size as u64);
            }
        }
        let limit = limit.min(most as u64);
        let options = Options::new().threads(1).max_output(limit).memory_limit(MAX_DECODING_MEMORY);
        options.check_output(claimed)?;
        let bytes = crate::decompress(payload, &options)?;
        let end = Rows::new(&bytes).and_then(|mut rows| {
            while rows.columns.iter().any(|column| !column.is_empty()) {
                rows.next()?;
            }
            Some(rows.position)
        });
        Ok(end.map(|end| Self { bytes, end }))
    }

    /// Rows are decoded as they are asked for, so that memory does not grow with their number.
    pub(super) fn rows(&self) -> impl Iterator<Item = Row> {
        Rows::new(&self.bytes).into_iter().flatten()
    }
}

struct Rows<'a> {
    columns: [&'a [u8]; COLUMNS],
    position: u64,
    last_time: Time,
}

impl<'a> Rows<'a> {
    fn new(mut bytes: &'a [u8]) -> Option<Self> {
        let mut columns = [&[][..]; COLUMNS];
        for column in &mut columns {
            let len = usize::try_from(varint::read(&mut bytes)?).ok()?;
            *column = bytes.split_off(..len)?;
        }
        bytes.is_empty().then_some(Self { columns, position: 0, last_time: Time::default() })
    }
}

impl Iterator for Rows<'_> {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        let [names, attributes, sizes, extra_blocks, seconds, nanoseconds] = &mut self.columns;
        let kind = Kind::from_flag(*attributes.split_off_first()?)?;
        let mut number = || u32::try_from(varint::read(attributes)?).ok();
        let member = Member {
            name: take_text(names, MAX_NAME)?,
            link: if kind.is_link() { take_text(names, MAX_NAME)? } else { Vec::new() },
            kind,
            mode: number().filter(|&mode| mode <= 0o7777)?,
            uid: number()?,
            gid: number()?,
            device: if kind.is_device() { (number()?, number()?) } else { (0, 0) },
            user: take_text(attributes, MAX_ACCOUNT_NAME)?,
            group: take_text(attributes, MAX_ACCOUNT_NAME)?,
            size: varint::read(sizes)?,
            mtime: Time::new(
                self.last_time.seconds().wrapping_add(varint::read_signed(seconds)?),
                varint::read_signed(nanoseconds)?.checked_add(self.last_time.nanoseconds().into())?.try_into().ok()?,
            )?,
        };
        let blocks =
            varint::read_signed(extra_blocks)?.checked_add(content_blocks(member.size)).filter(|&blocks| blocks > 0)?;
        let span = self.position..(blocks as u64).checked_mul(BLOCK as u64)?.checked_add(self.position)?;
        (self.position, self.last_time) = (span.end, member.mtime);
        Some((member, span))
    }
}

fn content_blocks(size: u64) -> i64 {
    size.div_ceil(BLOCK as u64) as i64
}

fn put_text(text: &[u8], column: &mut Vec<u8>) {
    column.extend_from_slice(text);
    column.push(0);
}

fn take_text(column: &mut &[u8], limit: usize) -> Option<Vec<u8>> {
    let len = column.iter().take(limit + 1).position(|&byte| byte == 0)?;
    Some(column.split_off(..=len)?[..len].to_vec())
}
