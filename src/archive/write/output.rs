//! The encoder of an archive that is being written, and the observer who follows it.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::archive::Observer;
use crate::{Encoder, Options, Result};

/// Reports progress as blocks come out. The encoder takes in many blocks ahead of its work, so its input says little.
struct Watched<'a, W> {
    inner: W,
    observer: &'a mut dyn Observer,
    done: Arc<AtomicU64>,
    total: u64,
}

impl<W: Write> Write for Watched<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.observer.progress(self.done.load(Ordering::Relaxed).min(self.total), self.total)?;
        self.inner.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

pub(super) struct Output<'a, W: Write>(Encoder<Watched<'a, W>>);

impl<'a, W: Write> Output<'a, W> {
    pub(super) fn new(inner: W, options: &Options, observer: &'a mut dyn Observer) -> Result<Self> {
        let done = Arc::new(AtomicU64::new(0));
        let mut encoder = Encoder::new(Watched { inner, observer, done: Arc::clone(&done), total: 0 }, options)?;
        encoder.on_block = Some(Box::new(move |len| {
            done.fetch_add(len, Ordering::Relaxed);
        }));
        Ok(Self(encoder))
    }

    pub(super) fn observer(&mut self) -> &mut dyn Observer {
        self.0.get_mut().observer
    }

    /// Says about how many bytes will be written.
    pub(super) fn expect(&mut self, total: u64) {
        self.0.get_mut().total = total;
    }

    pub(super) fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    pub(super) fn finish(self) -> Result<W> {
        Ok(self.0.finish()?.inner)
    }
}
