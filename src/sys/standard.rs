//! The standard streams as the caller left them: open or closed, blocking or not.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::stdio;

use super::{durable, startup};

/// A standard stream, unbuffered and [`Waiting`]. Unlike the standard library's, one that is closed is an error to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Standard {
    Input,
    Output,
    Error,
}

impl Standard {
    fn descriptor(self) -> io::Result<BorrowedFd<'static>> {
        match self {
            _ if startup::was_closed(self as usize) => Err(Errno::BADF.into()),
            Self::Input => Ok(stdio::stdin()),
            Self::Output => Ok(stdio::stdout()),
            Self::Error => Ok(stdio::stderr()),
        }
    }

    /// It as a file of its own. Read and write that through [`Waiting`].
    pub fn file(self) -> io::Result<File> {
        Ok(self.descriptor()?.try_clone_to_owned()?.into())
    }

    /// After the last write, asks for an error that the file system holds back until a file is closed.
    pub fn finish(self) -> io::Result<()> {
        if self.descriptor().is_ok() { durable::close(self.file()?) } else { Ok(()) }
    }

    /// Rust's runtime has put `/dev/null` in place of each closed stream. A directory there instead also fails
    /// whoever reaches it as `/dev/stdin`, or inherits it.
    pub(crate) fn bar_closed() {
        let bars = [stdio::dup2_stdin, stdio::dup2_stdout, stdio::dup2_stderr];
        for (_, bar) in bars.into_iter().enumerate().filter(|&(number, _)| startup::was_closed(number)) {
            // Our own use of the stream fails either way.
            let _ = File::open("/").map(bar);
        }
    }
}

impl Read for Standard {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        Waiting(self.descriptor()?).read(buf)
    }
}

impl Write for Standard {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        Waiting(self.descriptor()?).write(buf)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reads and writes a file as if it were blocking. The flag itself is shared with other processes, so it stays.
#[derive(Clone, Copy, Debug)]
pub struct Waiting<F>(pub F);

/// macOS refuses to move more than `i32::MAX` bytes in a call.
const MAX_TRANSFER: usize = 1 << 30;

impl<F: AsFd> Waiting<F> {
    fn persist(&self, event: PollFlags, mut call: impl FnMut(&F) -> Result<usize, Errno>) -> io::Result<usize> {
        loop {
            match call(&self.0) {
                Err(Errno::INTR) => {}
                Err(Errno::AGAIN) => drop(wait(self.0.as_fd(), event, None)?),
                outcome => return Ok(outcome?),
            }
        }
    }
}

impl<F: AsFd> Read for Waiting<F> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = buf.len().min(MAX_TRANSFER);
        self.persist(PollFlags::IN, |file| rustix::io::read(file, &mut buf[..len]))
    }
}

impl<F: AsFd> Write for Waiting<F> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.persist(PollFlags::OUT, |file| rustix::io::write(file, &buf[..buf.len().min(MAX_TRANSFER)]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<F: Seek> Seek for Waiting<F> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}

/// Whether a read would return within `timeout`. With none, it waits until one would.
pub fn wait_readable(file: &File, timeout: Option<Duration>) -> io::Result<bool> {
    wait(file.as_fd(), PollFlags::IN, timeout)
}

fn wait(file: BorrowedFd<'_>, event: PollFlags, timeout: Option<Duration>) -> io::Result<bool> {
    const LONGEST: Duration = Duration::from_millis(i32::MAX as u64);
    let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout.min(LONGEST)).ok());
    Ok(rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(&file, event)], timeout.as_ref()))? > 0)
}
