//! Zstandard: one frame that states its content size.

use std::cell::Cell;
use std::io::Cursor;
use std::thread::LocalKey;

use zstd::zstd_safe::{self, CCtx, CParameter, DCtx, ResetDirective, Strategy};

use super::{Codec, CodecError, Preset};

pub(super) struct Zstd;

// Making a context asks the CPU for its features, which under a hypervisor takes as long as coding 30 KB. So each
// thread keeps its last ones. What a context did before has no effect on its output.
thread_local! {
    static COMPRESSOR: Cell<Option<CCtx<'static>>> = const { Cell::new(None) };
    static DECOMPRESSOR: Cell<Option<DCtx<'static>>> = const { Cell::new(None) };
}

/// A larger context is not kept: it served a block so large that making another costs nothing beside it.
const KEPT_SIZE: usize = 3 << 20;

macro_rules! levels {
    ($($summary:literal: $($level:literal)+;)+) => {
        &[$($(Preset { id: $level, name: stringify!($level), summary: $summary }),+),+]
    };
}

/// Zstandard's levels. They differ only in how hard the encoder searches.
pub(super) const LEVELS: &[Preset] = levels! {
    "fast": 3 1 2 4;
    "smaller, slower to compress": 5 6 7 8 9 10 11 12 13 14 15;
    "smallest, slow to compress, still fast to decompress": 16 17 18 19 20 21 22;
};

impl Codec for Zstd {
    fn presets(&self) -> &'static [Preset] {
        LEVELS
    }

    fn encode(&self, level: u8, input: &[u8], out: &mut Vec<u8>) -> Result<(), CodecError> {
        let mut parameters = vec![CParameter::CompressionLevel(level.into())];
        // Programs and images are full of short matches, which Zstandard's own middle levels skip on large inputs. There,
        // a shallow optimal parse gains 5% on a deep lazy one in the same time.
        match level {
            5..=12 => parameters.push(CParameter::MinMatch(4)),
            13..=17 => parameters.extend([
                CParameter::Strategy(Strategy::ZSTD_btopt),
                CParameter::MinMatch(3),
                CParameter::SearchLog(u32::from(level) - 12),
                CParameter::TargetLength(8 * (u32::from(level) - 11)),
            ]),
            _ => {}
        }
        compress(input, &parameters, out)
    }

    fn decode(&self, _level: u8, stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
        decompress(stream, limit, out)
    }

    fn decode_memory(&self, _level: u8, _limit: usize) -> u64 {
        1 << 20
    }

    fn encode_memory(&self, level: u8, len: usize) -> u64 {
        let tables: u64 = match level {
            ..=4 => 4 << 20,
            5..=15 => 64 << 20,
            16..=19 => 128 << 20,
            _ => 768 << 20,
        };
        tables.min(24 * len as u64 + (1 << 20))
    }
}

/// Appends one Zstandard frame to `out`.
pub(super) fn compress(input: &[u8], parameters: &[CParameter], out: &mut Vec<u8>) -> Result<(), CodecError> {
    // With valid parameters and room for the worst case, only allocation can fail.
    let mut context = take(&COMPRESSOR, CCtx::try_create)?;
    context.reset(ResetDirective::SessionAndParameters).map_err(|_| CodecError::OutOfMemory)?;
    for &parameter in parameters {
        context.set_parameter(parameter).map_err(|_| CodecError::OutOfMemory)?;
    }
    out.try_reserve(zstd_safe::compress_bound(input.len())).map_err(|_| CodecError::OutOfMemory)?;
    let start = out.len() as u64;
    let mut tail = Cursor::new(out);
    tail.set_position(start);
    context.compress2(&mut tail, input).map_err(|_| CodecError::OutOfMemory)?;
    if context.sizeof() <= KEPT_SIZE {
        keep(&COMPRESSOR, context);
    }
    Ok(())
}

/// Decodes one Zstandard frame into the empty `out`, which serves as the window too.
pub(super) fn decompress(stream: &[u8], limit: usize, out: &mut Vec<u8>) -> Result<(), CodecError> {
    const DAMAGED: CodecError = CodecError::Corrupt("the Zstandard frame is damaged");
    if !stream.starts_with(&zstd_safe::MAGICNUMBER.to_le_bytes())
        || zstd_safe::find_frame_compressed_size(stream) != Ok(stream.len())
    {
        return Err(DAMAGED);
    }
    let len = zstd_safe::get_frame_content_size(stream).ok().flatten().ok_or(DAMAGED)?;
    if len > limit as u64 {
        return Err(CodecError::TooLong);
    }
    out.try_reserve_exact(len as usize).map_err(|_| CodecError::OutOfMemory)?;
    let mut context = take(&DECOMPRESSOR, DCtx::try_create)?;
    context.decompress(out, stream).map_err(|_| DAMAGED)?;
    keep(&DECOMPRESSOR, context);
    Ok(())
}

fn take<T>(kept: &'static LocalKey<Cell<Option<T>>>, create: fn() -> Option<T>) -> Result<T, CodecError> {
    kept.try_with(Cell::take).ok().flatten().or_else(create).ok_or(CodecError::OutOfMemory)
}

fn keep<T>(kept: &'static LocalKey<Cell<Option<T>>>, context: T) {
    // This fails only while the thread ends, and then the context is just dropped.
    let _ = kept.try_with(|kept| kept.set(Some(context)));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kept_context_gives_the_bytes_of_a_fresh_one() {
        let text = include_bytes!("../../corpora/samples/english.txt").repeat(30);
        let frame = |level, len| {
            let mut frame = Vec::new();
            Zstd.encode(level, &text[..len], &mut frame).unwrap();
            frame
        };
        for (level, len) in [(3, 100), (1, text.len()), (19, 900), (7, 5000), (3, text.len()), (19, 100)] {
            let fresh = std::thread::scope(|scope| scope.spawn(|| frame(level, len)).join().unwrap());
            compress(&text[7..3000], &[CParameter::ChecksumFlag(true)], &mut Vec::new()).unwrap();
            assert_eq!(frame(level, len), fresh);
            assert_eq!(frame(level, len), fresh);
        }
    }
}
