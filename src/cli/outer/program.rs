//! Compressing and decompressing through a shell command, as `tar -I` does.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::thread::{self, JoinHandle};

use super::{Finish, Format, Sniffed};
use crate::Error;
use crate::cli::{describe, escape_name};
use crate::sys::{durable, signals};

/// The program that reads `format`. Where its own is not installed, gzip reads that of compress, and xz that of lzip.
pub(super) fn decoder_of(format: Format) -> &'static str {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_installed = |name| std::env::split_paths(&path).any(|folder| folder.join(name).is_file());
    match format {
        Format::Compress if !is_installed("compress") => "gzip",
        Format::Lzip if !is_installed("lzip") && is_installed("xz") => "xz",
        _ => format.name(),
    }
}

/// A running command. It is killed if it is dropped, so that it cannot give a part the look of a whole.
struct Program {
    name: String,
    child: Child,
}

impl Program {
    fn start(command: &OsStr, flags: &str, input: impl Into<Stdio>, output: impl Into<Stdio>) -> io::Result<Self> {
        let name = escape_name(command.as_encoded_bytes());
        let line = [command, flags.as_ref()].join(OsStr::new(""));
        match Command::new("/bin/sh").arg("-c").arg(line).stdin(input).stdout(output).spawn() {
            Ok(child) => Ok(Self { name, child }),
            Err(error) => Err(io::Error::new(error.kind(), format!("cannot run {name}: {}", describe(&error)))),
        }
    }

    fn wait(&mut self) -> io::Result<()> {
        const NOT_FOUND: i32 = 127;
        let (status, name) = (self.child.wait()?, &self.name);
        match status.code() {
            Some(0) => Ok(()),
            _ if signals::BROKEN_PIPE.ended(status) => Err(io::Error::new(ErrorKind::BrokenPipe, "Broken pipe")),
            Some(NOT_FOUND) => Err(io::Error::other(format!("cannot run {name}; is it installed?"))),
            Some(code) => Err(io::Error::other(format!("{name} failed with exit status {code}"))),
            None => Err(io::Error::other(format!("{name} was ended by {status}"))),
        }
    }

    fn stopped_early(&self) -> io::Error {
        io::Error::other(format!("{} ended before it had read all its input", self.name))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        // Both do nothing if it has been waited for.
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// What a command makes of a source. The end comes only once the command has succeeded.
pub(super) struct Output {
    program: Program,
    pipe: ChildStdout,
    /// Copies a source that cannot be handed over as a descriptor.
    feeder: Option<JoinHandle<io::Result<u64>>>,
}

impl Output {
    pub(super) fn start(command: &OsStr, source: Sniffed) -> io::Result<Self> {
        let (input, source) = match source.into_descriptor() {
            Ok(file) => (file.into(), None),
            Err(source) => (Stdio::piped(), Some(source)),
        };
        let mut program = Program::start(command, " -d", input, Stdio::piped())?;
        let feed = |(mut source, mut pipe): (Sniffed, ChildStdin)| {
            thread::Builder::new().spawn(move || io::copy(&mut source, &mut pipe))
        };
        let feeder = source.zip(program.child.stdin.take()).map(feed).transpose()?;
        Ok(Self { pipe: program.child.stdout.take().ok_or_else(Error::already_failed)?, program, feeder })
    }
}

impl Read for Output {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = loop {
            match self.pipe.read(buf) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => break outcome?,
            }
        };
        if len == 0 && !buf.is_empty() {
            self.program.wait()?;
            match self.feeder.take().map(JoinHandle::join) {
                // The command may know the end of its data without reading what follows.
                Some(Ok(Err(error))) if error.kind() != ErrorKind::BrokenPipe => return Err(error),
                Some(Err(_)) => return Err(Error::already_failed().into()),
                _ => {}
            }
        }
        Ok(len)
    }
}

/// The input of a command that writes to a file.
pub(super) struct Input {
    // Dropped first: the command must not see the end of its input.
    program: Program,
    pipe: ChildStdin,
    file: File,
}

impl Input {
    pub(super) fn start(command: &OsStr, file: File) -> io::Result<Self> {
        let mut program = Program::start(command, "", Stdio::piped(), file.try_clone()?)?;
        Ok(Self { pipe: program.child.stdin.take().ok_or_else(Error::already_failed)?, program, file })
    }
}

impl Write for Input {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        match self.pipe.write(buf) {
            Err(error) if error.kind() == ErrorKind::Interrupted => self.write(buf),
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                self.program.wait().and(Err(self.program.stopped_early()))
            }
            outcome => outcome,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Finish for Input {
    fn finish(self: Box<Self>) -> io::Result<()> {
        let Self { mut program, pipe, file } = *self;
        drop(pipe);
        program.wait()?;
        durable::close(file)
    }
}
