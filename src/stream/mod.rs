//! Streams of any length: the `Read`, `Write` and `Seek` adapters and the workers behind them.

mod blocks;
mod decoder;
mod encoder;
mod listing;
mod oneshot;
mod pool;
mod recovery;
mod salvage;
mod seekable;
mod window;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use listing::{BlockInfo, FrameInfo, Listing};
pub use oneshot::{compress, compress_raw, decompress, decompress_raw};
pub(crate) use pool::Pool;
pub use recovery::{Piece, Recovery};
pub(crate) use seekable::FrameSpan;
pub use seekable::SeekableDecoder;

/// `Read::read` for a type that has `BufRead`.
fn read_buffered(reader: &mut impl std::io::BufRead, buf: &mut [u8]) -> std::io::Result<usize> {
    if buf.is_empty() {
        return Ok(0);
    }
    let count = std::io::Read::read(&mut reader.fill_buf()?, buf)?;
    reader.consume(count);
    Ok(count)
}
