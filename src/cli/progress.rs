//! The progress bar.

use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::interrupt::{CleanUp, on_sudden_end};
use crate::Encoder;
use crate::sys::standard::Standard;

/// Work that ends sooner shows no bar.
const DELAY: Duration = Duration::from_secs(1);
const REDRAWS_PER_SECOND: u8 = 5;
const WITH_TOTAL: &str = "{wide_bar} {percent:>3}%  {binary_bytes}  {binary_bytes_per_sec}  {eta} left";
const IN_PERCENT: &str = "{wide_bar} {percent:>3}%  {elapsed}";
const WITHOUT_TOTAL: &str = "{spinner} {binary_bytes}  {binary_bytes_per_sec}  {elapsed}";

/// Counts bytes, and shows them on standard error if that is a terminal and the work is long.
#[derive(Clone)]
pub struct Progress(Option<(ProgressBar, Arc<CleanUp>)>);

impl Progress {
    /// A bar for `total` bytes, which shows nothing unless it is `wanted`.
    pub fn new(total: Option<u64>, wanted: bool) -> Self {
        Self::with_template(total, if total.is_some() { WITH_TOTAL } else { WITHOUT_TOTAL }, wanted)
    }

    /// A bar for work that is counted in hundredths.
    pub fn in_percent(wanted: bool) -> Self {
        Self::with_template(Some(100), IN_PERCENT, wanted)
    }

    fn with_template(total: Option<u64>, template: &str, wanted: bool) -> Self {
        if !wanted || !io::stderr().is_terminal() {
            return Self(None);
        }
        let style = ProgressStyle::with_template(template);
        let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden())
            .with_style(style.expect("the templates are valid"));
        let (later, start) = (bar.downgrade(), Instant::now());
        // The bar's own ticker panics if the system refuses it a thread. Without ours, there is just no bar.
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(DELAY);
            later.upgrade().inspect(|bar| bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(REDRAWS_PER_SECOND)));
            while later.upgrade().filter(|bar| !bar.is_finished()).map(|bar| bar.tick()).is_some() {
                thread::sleep(Duration::from_secs(1) / REDRAWS_PER_SECOND.into());
            }
        });
        // Not through the bar, whose lock may be held by a thread that is stuck in a write.
        let erase = move || {
            if start.elapsed() >= DELAY {
                let _ = Standard::Error.write_all(b"\r\x1B[2K");
            }
        };
        Self(Some((bar, Arc::new(on_sudden_end(erase)))))
    }

    /// Counts `bytes` as done.
    pub fn advance(&self, bytes: u64) {
        if let Some((bar, _)) = &self.0 {
            bar.inc(bytes);
        }
    }

    /// Counts what is read from `reader`.
    pub fn wrap<R>(&self, reader: R) -> Counted<R> {
        Counted { reader, progress: self.clone() }
    }

    /// Counts the content of each block that `encoder` writes. It takes in whole blocks ahead of its work, so
    /// this is truer than counting its input.
    pub fn watch<W: Write>(&self, encoder: &mut Encoder<W>) {
        let progress = self.clone();
        encoder.on_block = Some(Box::new(move |bytes| progress.advance(bytes)));
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        match &self.0 {
            Some((bar, _)) => bar.suspend(print),
            None => print(),
        }
    }

    /// Takes the bar off the screen for good.
    pub fn finish(&self) {
        if let Some((bar, _)) = &self.0 {
            bar.finish_and_clear();
        }
    }
}

/// A reader that moves a [`Progress`].
pub struct Counted<R> {
    reader: R,
    progress: Progress,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buf).inspect(|&count| self.progress.advance(count as u64))
    }
}

impl<R: Seek> Seek for Counted<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.reader.seek(target)
    }
}
