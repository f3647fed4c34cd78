//! How the adapters meet limits, pauses and failures around them.

use std::cell::Cell;
use std::io::{self, Cursor, ErrorKind, Read, Write};

use ucz::{Algorithm, Decoder, Encoder, Error, Method, Options};

use crate::forge::Frame;
use crate::samples::{noise, text};
use crate::{blocks, pack, stored_range, unpack};

#[test]
fn the_adapters_can_cross_threads() {
    fn check<T: Send + Sync>() {}
    check::<(Encoder<Vec<u8>>, Decoder<&[u8]>, ucz::SeekableDecoder<Cursor<&[u8]>>, ucz::Recovery<Cursor<&[u8]>>)>();
    check::<(Error, Options)>();
}

#[test]
fn options_out_of_range_are_errors() {
    let new = Options::new;
    for options in [new().level(0), new().level(10), new().block_size(63), new().block_size((1 << 30) + 1)] {
        assert!(matches!(ucz::compress(b"a", &options), Err(Error::InvalidOption { .. })));
    }
}

#[test]
fn a_flush_makes_all_so_far_decodable_and_a_drop_leaves_it_truncated() {
    let mut stream = Vec::new();
    let mut encoder = Encoder::new(&mut stream, &Options::new().threads(2)).unwrap();
    encoder.write_all(b"flushed").and_then(|()| encoder.flush()).and_then(|()| encoder.write_all(b"lost")).unwrap();
    drop(encoder);
    let mut given = Vec::new();
    let error = Decoder::new(&stream[..], &Options::new()).read_to_end(&mut given).unwrap_err();
    assert_eq!((error.kind(), &given[..]), (ErrorKind::UnexpectedEof, &b"flushed"[..]));
}

/// Fails one write, then works again.
struct Hiccup(usize);

impl Write for Hiccup {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.0 = self.0.wrapping_sub(1);
        if self.0 == 0 { Err(ErrorKind::StorageFull.into()) } else { Ok(buf.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn an_encoder_whose_write_failed_never_finishes() {
    for threads in [1, 3] {
        let options = Options::new().method(Algorithm::Store).block_size(100).threads(threads);
        let mut encoder = Encoder::new(Hiccup(3), &options).unwrap();
        assert_eq!(encoder.write_all(&[1; 5000]).unwrap_err().kind(), ErrorKind::StorageFull);
        assert!(encoder.write(b"more").is_err() && encoder.flush().is_err() && encoder.finish().is_err());
    }
}

/// Gives only the bytes that have "arrived", and then would block.
struct Live<'a> {
    stream: &'a [u8],
    taken: usize,
    arrived: &'a Cell<usize>,
}

impl Read for Live<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.arrived.get() && self.taken < self.stream.len() {
            return Err(ErrorKind::WouldBlock.into());
        }
        (&self.stream[self.taken..self.arrived.get()]).read(buf).inspect(|count| self.taken += count)
    }
}

#[test]
fn a_pause_at_any_byte_holds_back_no_whole_block() {
    let last = Frame::new(9).skippable(200, b"note").stored(b"end").index().end();
    let stream = [pack(&text(900, 1), Algorithm::Zstd, 200), vec![0; 2], last].concat();
    let (blocks, arrived, mut given) = (blocks(&stream), Cell::new(0), Vec::new());
    let mut decoder = Decoder::new(Live { stream: &stream, taken: 0, arrived: &arrived }, &Options::new().threads(3));
    for len in 0..=stream.len() {
        arrived.set(len);
        let paused = decoder.read_to_end(&mut given).map_err(|error| error.kind()).err();
        assert_eq!(paused, (len < stream.len()).then_some(ErrorKind::WouldBlock));
        let whole = blocks.iter().filter(|block| stored_range(block).end <= len);
        assert_eq!(given.len() as u64, whole.map(|block| block.decoded_size).sum::<u64>());
    }
    assert_eq!(given, unpack(&stream).unwrap());
}

/// Gives a few bytes at a time, slowly.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        std::thread::sleep(std::time::Duration::from_millis(5));
        self.0.by_ref().take(30).read(buf)
    }
}

#[test]
fn a_slow_input_does_not_have_to_fill_the_queue_first() {
    let stream = pack(&noise(64_000, 1), Algorithm::Store, 64);
    let mut decoder = Decoder::new(Trickle(&stream), &Options::new().threads(32));
    decoder.read_exact(&mut [0]).unwrap();
    assert!(decoder.get_ref().0.len() > stream.len() / 2);
}

#[test]
fn reading_ahead_is_bounded() {
    let stream = pack(&noise(2_000_000, 1), Algorithm::Store, 2000);
    let taken = |options: Options| {
        let mut decoder = Decoder::new(Cursor::new(&stream), &options);
        decoder.read_exact(&mut [0]).unwrap();
        decoder.get_ref().position()
    };
    assert!(taken(Options::new().threads(1)) < 10_000);
    assert!(taken(Options::new().threads(2)) < 500_000);
    assert!(taken(Options::new().threads(2).memory_limit(10_000)) < 20_000);
}

#[test]
fn the_memory_limit_says_what_is_needed_and_that_much_is_enough() {
    let content = text(100_000, 1);
    let stream = pack(&content, Algorithm::Zstd, 1 << 20);
    let within = |limit| ucz::decompress(&stream, &Options::new().threads(8).memory_limit(limit));
    let Err(Error::MemoryLimit { needed, limit: 1000 }) = within(1000) else { panic!("not refused") };
    assert!(matches!(within(needed - 1), Err(Error::MemoryLimit { .. })));
    assert!(within(needed).unwrap() == content);
}

#[test]
fn memory_that_holds_a_raw_stream_is_enough_without_its_size() {
    let content = text(5000, 1);
    for algorithm in [Algorithm::Zstd, Algorithm::Ppt, Algorithm::Lpt, Algorithm::Sort] {
        let options = Options::new().method(algorithm);
        let stream = ucz::compress_raw(&content, &options).unwrap();
        let sized = options.clone().max_output(content.len() as u64);
        let mut limit = 1;
        while let Err(Error::MemoryLimit { needed, .. }) =
            ucz::decompress_raw(&stream, &sized.clone().memory_limit(limit))
        {
            assert!(needed > limit, "{algorithm}");
            limit = needed;
        }
        assert!(ucz::decompress_raw(&stream, &options.memory_limit(limit)).unwrap() == content, "{algorithm}");
    }
}

#[test]
fn the_default_memory_limit_admits_a_256_mib_block_of_every_method() {
    for method in Method::all() {
        let ids = [method.algorithm() as u64, method.preset().id().into()];
        let header = Frame::new(1 << 30).record(0, &[ids[0], ids[1], 0, 1 << 28, 1 << 28], b"", b"").bytes;
        assert!(matches!(unpack(&header), Err(Error::Truncated { .. })), "{method}");
    }
}

#[test]
fn the_output_limit_is_exact_in_frames_and_raw_streams() {
    let (content, options) = (text(5000, 1), Options::new().method(Algorithm::Zstd));
    type Decode = fn(&[u8], &Options) -> ucz::Result<Vec<u8>>;
    let cases: [(_, Decode); 2] = [
        (pack(&content, Algorithm::Zstd, 1000), ucz::decompress),
        (ucz::compress_raw(&content, &options).unwrap(), ucz::decompress_raw),
    ];
    for (stream, decode) in cases {
        assert_eq!(decode(&stream, &options.clone().max_output(5000)).unwrap(), content);
        assert!(matches!(decode(&stream, &options.clone().max_output(4999)), Err(Error::OutputLimit { limit: 4999 })));
        assert!(matches!(decode(&stream, &options.clone().memory_limit(100)), Err(Error::MemoryLimit { .. })));
    }
}
