//! Opening an input, and reading one that may pause.

use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::time::{Duration, Instant};

use ucz::cli::{Origin, Standard, Waiting, escape_path, files, seekable};

use crate::names::{Operand, is_refused_link};
use crate::report::{Problem, Severity};
use crate::settings::Settings;

pub struct Input {
    /// As messages show it.
    pub name: String,
    pub file: File,
    /// From before the first read.
    pub metadata: Metadata,
    pub is_stdin: bool,
    /// The name and time that it has stored, if they are wanted.
    pub origin: Option<Origin>,
}

impl Input {
    pub fn open(operand: &Operand, settings: &Settings) -> Result<Self, Problem> {
        let (name, file) = match operand {
            Operand::Stdin => ("stdin".into(), Standard::Input.file()),
            Operand::Path(path) if settings.writes_beside() => {
                (escape_path(path), files::open_at_once(path, settings.args.force))
            }
            Operand::Path(path) => (escape_path(path), File::open(path)),
        };
        let opened = file.and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| match operand {
            Operand::Path(path) if is_refused_link(path, settings) => {
                Problem::new(Severity::Error, &name, "is a symbolic link; ignored (use -f to follow it)")
            }
            _ => Problem::io(&name, &error),
        })?;
        let mut input = Self { name, file, metadata, is_stdin: matches!(operand, Operand::Stdin), origin: None };
        if let Some((severity, text)) = input.objection(settings) {
            return Err(Problem::new(severity, &input.name, &text));
        }
        if settings.restores_origin() && !(input.is_stdin && settings.writes_beside()) {
            input.find_origin().map_err(|error| Problem::io(&input.name, &error))?;
        }
        Ok(input)
    }

    fn find_origin(&mut self) -> io::Result<()> {
        if !self.metadata.is_file() {
            self.file = seekable(self.file.try_clone()?)?;
        }
        let start = self.file.stream_position()?;
        self.origin = Origin::read(&self.file)?;
        self.file.seek(SeekFrom::Start(start)).map(drop)
    }

    fn objection(&self, settings: &Settings) -> Option<(Severity, String)> {
        let to_be_replaced = settings.writes_beside() && !self.is_stdin;
        let links = files::other_links(&self.metadata);
        let warning = match () {
            () if self.metadata.is_dir() => {
                "is a directory; ignored (ucztar archives one, and -r takes each file)".into()
            }
            () if to_be_replaced && !self.metadata.is_file() => "not a regular file; ignored (use -c)".into(),
            () if settings.args.force => return None,
            () if settings.reads_compressed() && self.file.is_terminal() => {
                return Some((
                    Severity::Error,
                    "compressed data not read from a terminal; use -f, or see --help".into(),
                ));
            }
            () if !to_be_replaced => return None,
            () if links > 0 => format!("has {links} other link{}; ignored (use -f)", if links > 1 { "s" } else { "" }),
            () if files::has_special_bits(&self.metadata) => "is set-ID or sticky; ignored (use -f)".into(),
            () => return None,
        };
        Some((Severity::Warning, warning))
    }

    /// Whether a result takes its owner, rights and times.
    pub fn has_attributes(&self) -> bool {
        self.metadata.is_file() && !self.is_stdin
    }

    /// Whether all of it can be read in any order.
    pub fn can_seek(&self) -> bool {
        self.metadata.len() > 0 && (&self.file).stream_position().is_ok_and(|position| position == 0)
    }

    /// A reader that waits for as long as it takes, until it is told otherwise.
    pub fn reader(&self) -> Patient<'_> {
        Patient { file: &self.file, may_pause: !self.metadata.is_file(), patience: Patience::Endless, count: 0 }
    }
}

/// How long a read waits before it fails with `WouldBlock`.
#[derive(Clone, Copy)]
pub enum Patience {
    Endless,
    /// This long in each read.
    PerRead(Duration),
    /// Until this long after the first byte comes.
    AfterFirstByte(Duration),
    Until(Instant),
}

pub struct Patient<'a> {
    file: &'a File,
    may_pause: bool,
    pub patience: Patience,
    /// How much was read.
    pub count: u64,
}

impl Patient<'_> {
    /// Waits until there is something to read.
    pub fn wait(&self) -> io::Result<()> {
        files::wait_readable(self.file, None).map(drop)
    }
}

impl Read for Patient<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let timeout = match self.patience {
            Patience::PerRead(timeout) if self.may_pause => Some(timeout),
            Patience::Until(deadline) if self.may_pause => Some(deadline.saturating_duration_since(Instant::now())),
            _ => None,
        };
        // A deadline holds even if input keeps coming, or a steady trickle would never be flushed.
        if timeout.is_some_and(|timeout| timeout.is_zero()) {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        if self.may_pause && !files::wait_readable(self.file, timeout)? {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let count = Waiting(self.file).read(buf)?;
        self.count += count as u64;
        if let Patience::AfterFirstByte(delay) = self.patience {
            self.patience = Patience::Until(Instant::now() + delay);
        }
        Ok(count)
    }
}
