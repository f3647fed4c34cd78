//! From one buffer to another.
//!
//! The bound holds by construction. The encoder stores each block that would grow, but how many blocks and splices it
//! makes depends on the content. So a result over the bound is dropped for a stored stream, whose size is known.

use std::io::{BufRead, Cursor, Write};

use ucz::{Algorithm, Decoder, Encoder, Lister, Options};

use crate::memory::{Out, Output, items, required};
use crate::options::{Settings, options};
use crate::status::{Result, Status, answer};

/// The block size of a stored stream, if the caller has set none.
const STORED_BLOCK_SIZE: usize = 16 << 20;
/// A stored block's header takes at most 43 bytes, and its entry in the index 10.
const PER_BLOCK: usize = 64;
/// The frame header, the index's header and the end record take at most 87.
const PER_FRAME: usize = 128;
/// One more byte in this many covers the encoder's usual cuts, so that it seldom has to start again.
const SLACK: usize = 256;

fn stored_block_size(settings: Option<&Settings>) -> usize {
    settings.and_then(|settings| settings.block_size).unwrap_or(STORED_BLOCK_SIZE)
}

#[unsafe(no_mangle)]
extern "C" fn ucz_compress_bound(size: usize, settings: Option<&Settings>) -> usize {
    let framing = size.div_ceil(stored_block_size(settings)).checked_mul(PER_BLOCK);
    framing.and_then(|framing| framing.checked_add(size)?.checked_add(size / SLACK + PER_FRAME)).unwrap_or(0)
}

fn encode(input: &[u8], output: &mut Output, options: &Options) -> Result<()> {
    output.pos = 0;
    let mut encoder = Encoder::new(output, options)?;
    encoder.read_from(input)?;
    encoder.finish()?;
    Ok(())
}

fn store(input: &[u8], output: &mut Output, settings: Option<&Settings>) -> Result<()> {
    let stored = options(settings).method(Algorithm::Store).window(0);
    encode(input, output, &stored.block_size(stored_block_size(settings)))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_compress(
    dst: *mut u8,
    capacity: usize,
    written: Out<usize>,
    src: *const u8,
    size: usize,
    settings: Option<&Settings>,
) -> Status {
    answer(|| {
        let (written, bound) = (required(written)?.write(0), ucz_compress_bound(size, settings));
        // SAFETY: the header asks for two separate buffers of these sizes.
        let (input, mut output) = unsafe { (items(src, size)?, Output::new(dst, capacity.min(bound))?) };
        match encode(input, &mut output, &options(settings)) {
            Err(failure) if failure.status == Status::OutputTooSmall && capacity >= bound => {
                store(input, &mut output, settings)?;
            }
            outcome => outcome?,
        }
        *written = output.pos;
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_content_size(src: *const u8, size: usize, content_size: Out<u64>) -> Status {
    answer(|| {
        let content_size = required(content_size)?.write(0);
        // SAFETY: the header asks for a buffer of this size.
        let mut lister = Lister::read(Cursor::new(unsafe { items(src, size) }?))?;
        lister.try_for_each(|listed| listed.map(drop))?;
        *content_size = lister.decoded_size();
        Ok(Status::Ok)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ucz_decompress(
    dst: *mut u8,
    capacity: usize,
    written: Out<usize>,
    src: *const u8,
    size: usize,
    settings: Option<&Settings>,
) -> Status {
    answer(|| {
        let written = required(written)?.write(0);
        // SAFETY: the header asks for two separate buffers of these sizes.
        let (input, mut output) = unsafe { (items(src, size)?, Output::new(dst, capacity)?) };
        let mut decoder = Decoder::new(input, &options(settings));
        while let content @ [_, ..] = decoder.fill_buf()? {
            let len = content.len();
            output.write_all(content)?;
            decoder.consume(len);
            *written = output.pos;
        }
        Ok(Status::Ok)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No input is known that makes the encoder pass the bound, so `tests/api.c` does not get here.
    #[test]
    fn a_stored_stream_fits_the_bound_without_its_slack() {
        let text = "Привет, 世界. ".repeat(20_000).into_bytes();
        for block_size in [None, Some(64), Some(65), Some(20_000), Some(1 << 30)] {
            for input in [0, 1, 64, 65, text.len()].map(|len| &text[..len]) {
                let settings = Settings { block_size, options: Options::new().level(9).window(1 << 31) };
                let mut packed = vec![0; ucz_compress_bound(input.len(), Some(&settings)) - input.len() / SLACK];
                // SAFETY: the vector is not used while `output` is.
                let mut output = unsafe { Output::new(packed.as_mut_ptr(), packed.len()) }.ok().unwrap();
                assert!(store(input, &mut output, Some(&settings)).is_ok());
                assert_eq!(ucz::decompress(&packed[..output.pos], &Options::new()).unwrap(), input);
            }
        }
    }
}
