//! Streams of any length: the `Read`, `Write` and `Seek` adapters and the workers behind them.

mod blocks;
mod coded;
mod decoder;
mod encoder;
mod intake;
mod listing;
mod map;
mod oneshot;
mod part;
mod pool;
mod prefix;
mod recovery;
mod salvage;
mod search;
mod seekable;
mod with_dictionary;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use listing::{BlockInfo, BlockRole, FrameInfo, Listed, Lister, Listing};
pub use oneshot::{compress, compress_raw, decompress, decompress_raw};
pub(crate) use pool::Pool;
pub(crate) use prefix::copy_before;
pub use recovery::{Piece, Recovery};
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
