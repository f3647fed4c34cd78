//! Opening an archive, whatever is around its tar.

use std::fs::File;
use std::io::{self, IsTerminal, Seek};
use std::path::Path;

use ucz::archive::{Archive, ReadOptions};
use ucz::cli::outer::{self, Format, Method, Sniffed};
use ucz::cli::{self, Progress, Standard};

use crate::Fatal;
use crate::settings::Settings;

/// Standard input or output as the place of the archive.
pub fn not_a_terminal(stream: File) -> Result<File, Fatal> {
    if stream.is_terminal() {
        Err("an archive does not belong on a terminal; name it with -f".into())
    } else {
        Ok(stream)
    }
}

pub fn open(settings: &Settings) -> Result<File, Fatal> {
    not_a_terminal(if settings.is_standard() { Standard::Input.file()? } else { File::open(&settings.file)? })
}

/// An archive whose method is known.
pub struct Known {
    pub method: Method,
    source: Sniffed,
}

impl Known {
    /// Goes by the content of the file at `path`. Only a program is believed over that.
    pub fn new(file: File, path: &Path, settings: &Settings) -> io::Result<Self> {
        if let Some(method @ Method::Program(_)) = &settings.method {
            return Ok(Self { method: method.clone(), source: file.into() });
        }
        // A tar whose first header is damaged may have others.
        let may_be_tar =
            Format::by_suffix(path) == Some(Format::Plain) && !settings.recover && file.metadata()?.len() > 0;
        let (format, source) = outer::sniff(file)?;
        let guess = || Method::Format(if may_be_tar { Format::Plain } else { Format::Ucz });
        Ok(Self {
            method: format.map(Method::Format).or_else(|| settings.method.clone()).unwrap_or_else(guess),
            source,
        })
    }

    /// The same for a file that has been read or written.
    pub fn again(file: &File, settings: &Settings) -> io::Result<Self> {
        let mut file = file.try_clone()?;
        file.rewind()?;
        Self::new(file, &settings.file, settings)
    }

    pub fn is(&self, format: Format) -> bool {
        self.method == Method::Format(format)
    }

    /// Only a ucz stream in a file can be read past damage.
    pub fn archive<'a>(self, options: &'a ReadOptions, recover: bool, bar: &Progress) -> io::Result<Archive<'a>> {
        let (is_ucz, is_plain) = (self.is(Format::Ucz), self.is(Format::Plain));
        Ok(match if is_ucz || is_plain { self.source.into_file() } else { Err(self.source) } {
            Ok(file) if is_plain => Archive::from_tar_file(bar.wrap(file), options),
            Ok(file) if recover => Archive::recovering(bar.wrap(file), options),
            Ok(file) => Archive::new(bar.wrap(file), options),
            Err(source) if is_ucz => Archive::from_pipe(bar.wrap(source), options),
            Err(source) => Archive::from_tar(outer::Reader::new(&self.method, source, &options.compression)?, options),
        })
    }

    /// For reading that shows no progress.
    pub fn quietly(self, options: &ReadOptions) -> io::Result<Archive<'_>> {
        self.archive(options, false, &cli::Progress::new(None, false))
    }
}
