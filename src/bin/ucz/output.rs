//! Choosing and opening an output, and writing to it.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use ucz::cli::files::{self, Rights};
use ucz::cli::{AtomicFile, Origin, Rewrite, Standard, Waiting, describe, die_if_broken_pipe, escape_path};

use crate::input::Input;
use crate::names::{Operand, result_path};
use crate::report::{Problem, Severity, WriteFailure};
use crate::settings::{Destination, Mode, Settings};

const STDOUT: &str = "stdout";

pub struct Output {
    /// As messages show it.
    pub name: String,
    pub target: Target,
}

pub enum Target {
    Nowhere,
    /// Standard output, a device or a FIFO: what is written there cannot be taken back.
    Stream(File),
    File(AtomicFile),
    /// A file that may be written, in a folder that may not.
    InPlace(Rewrite),
}

impl Output {
    pub fn open(operand: &Operand, input: &Input, settings: &Settings) -> Result<Self, Problem> {
        let output = match (&settings.destination, operand) {
            (Destination::Nowhere, _) => return Ok(Self { name: String::new(), target: Target::Nowhere }),
            (Destination::Named(path), _) => Self::named(path, Some(input), settings)?,
            (Destination::Beside { .. }, Operand::Path(path)) => {
                let (usual, stored) = (result_path(path, settings)?, input.origin.as_ref().and_then(Origin::name));
                Self::file(&stored.map_or(usual, |name| path.with_file_name(name)), Some(input), settings)?
            }
            _ => Self::stdout()?,
        };
        if let Target::Stream(file) = &output.target {
            if settings.mode == Mode::Compress && !settings.args.force && file.is_terminal() {
                return Err(Problem::error("compressed data not written to a terminal; use -f, or see --help".into()));
            }
            if input.metadata.is_file() {
                refuse_same_file(&output.name, file.metadata(), Some(input))?;
            }
        }
        Ok(output)
    }

    /// Where `--train` writes.
    pub fn for_dictionary(settings: &Settings) -> Result<Self, Problem> {
        match settings.args.output.as_deref() {
            Some(path) if path != Path::new("-") => Self::named(path, None, settings),
            None if !settings.args.stdout => Err(Problem::error("--train needs -o FILE for the dictionary".into())),
            _ if io::stdout().is_terminal() => Err(Problem::error("a dictionary is not written to a terminal".into())),
            _ => Self::stdout(),
        }
    }

    fn stream(name: String, file: io::Result<File>) -> Result<Self, Problem> {
        Ok(Self { target: Target::Stream(file.map_err(|error| Problem::io(&name, &error))?), name })
    }

    /// What `-o` names. As with the shell's `>`, a link is followed, and a device is written to and not replaced.
    fn named(path: &Path, input: Option<&Input>, settings: &Settings) -> Result<Self, Problem> {
        let Ok(existing) = fs::metadata(path) else { return Self::file(path, input, settings) };
        let name = escape_path(path);
        if let Some(stdout) = files::as_stdout(path) {
            return Self::stream(name, Ok(stdout));
        }
        if !existing.is_file() || files::names_descriptor(path) {
            if files::is_storage_device(&existing) {
                refuse_same_file(&name, Ok(existing), input)?;
                refuse_to_overwrite(&name, settings)?;
            }
            return Self::stream(name, files::open_stream(path));
        }
        Self::file(&files::follow_links(path).map_err(|error| Problem::io(&name, &error))?, input, settings)
    }

    fn file(path: &Path, input: Option<&Input>, settings: &Settings) -> Result<Self, Problem> {
        let name = escape_path(path);
        refuse_same_file(&name, fs::metadata(path), input)?;
        let is_file = match path.symlink_metadata() {
            Ok(existing) if existing.is_dir() => return Err(Problem::new(Severity::Error, &name, "is a directory")),
            Ok(existing) => refuse_to_overwrite(&name, settings).map(|()| existing.is_file())?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => false,
            Err(error) => return Err(Problem::io(&name, &error)),
        };
        let rights = if input.is_some_and(Input::has_attributes) { Rights::Private } else { Rights::Usual };
        let target = match AtomicFile::new(path, rights) {
            Err(error) if is_file && !settings.writes_beside() && files::name_is_fixed(&error) => {
                Rewrite::replace(path).map(Target::InPlace)
            }
            file => file.map(Target::File),
        };
        Ok(Self { target: target.map_err(|error| Problem::io(&name, &error))?, name })
    }

    pub fn stdout() -> Result<Self, Problem> {
        Self::stream(STDOUT.into(), Standard::Output.file())
    }

    pub fn sink(&self) -> Sink<'_> {
        let file = match &self.target {
            Target::Nowhere => None,
            Target::Stream(file) => Some(file),
            Target::File(file) => Some(file.file()),
            Target::InPlace(file) => Some(file.file()),
        };
        Sink { name: &self.name, file }
    }

    /// Ends the output. A file gets its name, and with `sync` is on the disk when this returns.
    pub fn finish(self, overwrite: bool, sync: bool) -> Result<(), Problem> {
        let finished = match self.target {
            Target::Nowhere => Ok(()),
            Target::Stream(file) => if sync { files::sync(&file) } else { Ok(()) }.and_then(|()| files::close(file)),
            Target::File(file) => file.commit(overwrite, sync),
            Target::InPlace(file) => file.commit(sync).map(drop),
        };
        finished.map_err(|error| Problem::io(&self.name, &error))
    }
}

fn refuse_same_file(name: &str, output: io::Result<fs::Metadata>, input: Option<&Input>) -> Result<(), Problem> {
    if let Some(input) = input.filter(|input| output.is_ok_and(|output| files::same_file(&output, &input.metadata))) {
        return Err(Problem::new(Severity::Error, &input.name, &format!("is the same file as the output, {name}")));
    }
    Ok(())
}

fn refuse_to_overwrite(name: &str, settings: &Settings) -> Result<(), Problem> {
    if settings.args.force {
        return Ok(());
    }
    Err(Problem::new(Severity::Warning, name, "already exists; not overwritten (use -f)"))
}

/// A writer whose errors name the output, since they reach the user by way of code that works on an input.
pub struct Sink<'a> {
    pub name: &'a str,
    pub file: Option<&'a File>,
}

impl Write for Sink<'_> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let Some(file) = self.file else { return Ok(buf.len()) };
        Waiting(file).write(buf).map_err(|error| {
            die_if_broken_pipe(&error);
            io::Error::new(error.kind(), WriteFailure(format!("{}: {}", self.name, describe(&error))))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs `write` on standard output.
pub fn print<T>(write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> Result<T, Problem> {
    let output = Output::stdout()?;
    let mut out = BufWriter::new(output.sink());
    let written = write(&mut out).and_then(|result| out.flush().map(|()| result));
    drop(out);
    let result = written.map_err(|error| Problem::io(STDOUT, &error))?;
    output.finish(false, false).map(|()| result)
}

pub fn print_json(value: &serde_json::Value) -> Result<(), Problem> {
    print(|out| writeln!(out, "{}", ucz::cli::json::printable(&format!("{value:#}"))))
}
