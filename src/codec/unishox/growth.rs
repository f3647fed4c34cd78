//! Output of unknown size, from coders that write to a fixed buffer.

use super::error::Error;

/// Appends what `write` puts in a buffer, which starts at about `guess` bytes and grows up to `limit` until it fits.
pub(super) fn append(
    out: &mut Vec<u8>,
    guess: usize,
    limit: usize,
    mut write: impl FnMut(&mut [u8]) -> Result<usize, Error>,
) -> Result<(), Error> {
    let start = out.len();
    let mut room = (guess + 64).min(limit);
    loop {
        out.try_reserve_exact(room).map_err(|_| Error::OutOfMemory)?;
        out.resize(start + room, 0);
        let written = write(&mut out[start..]);
        out.truncate(start + written.unwrap_or(0));
        match written {
            Err(Error::OutputFull) if room < limit => room = room.saturating_mul(2).min(limit),
            _ => return written.map(drop),
        }
    }
}
