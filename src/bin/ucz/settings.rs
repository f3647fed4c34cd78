//! What follows from the flags.

use std::path::{Path, PathBuf};

use ucz::Options;

use crate::args::Args;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Compress,
    Decompress,
    Test,
    List,
    Bench,
    Train,
}

/// Where the result for a named file goes.
#[derive(PartialEq, Eq)]
pub enum Destination {
    Nowhere,
    Stdout,
    Named(PathBuf),
    /// To the input's name with the suffix added or removed.
    Beside {
        remove_source: bool,
    },
}

/// The flags, and what follows from them.
pub struct Settings {
    pub args: Args,
    pub options: Options,
    pub mode: Mode,
    pub destination: Destination,
}

impl Settings {
    /// The error says what is wrong with the flags.
    pub fn new(args: Args) -> Result<Self, String> {
        if args.lzw || args.bits.is_some() {
            let flag = if args.lzw { "-Z (--lzw)" } else { "--bits" };
            return Err(format!("{flag} is not supported: ucz does not write the format of compress"));
        }
        let program = std::env::args_os().next().unwrap_or_default();
        let called = |name: &str| Path::new(&program).file_stem().is_some_and(|stem| stem == name);
        let decode_by_name = (called("unucz") || called("uczcat")) && !args.compress;
        let mode = match () {
            () if args.training.train => Mode::Train,
            () if args.list => Mode::List,
            () if args.bench => Mode::Bench,
            () if args.test => Mode::Test,
            () if args.decompress || args.recover || args.range.is_some() || decode_by_name => Mode::Decompress,
            () => Mode::Compress,
        };
        let destination = match &args.output {
            _ if !matches!(mode, Mode::Compress | Mode::Decompress) => Destination::Nowhere,
            Some(_) if args.recursive => return Err("-o takes one input, and so no -r; use -c to join several".into()),
            Some(_) if args.files.len() > 1 => return Err("-o takes one input; use -c to join several".into()),
            Some(path) if path != Path::new("-") => Destination::Named(path.clone()),
            // Neither a part nor an unchecked stream may stand in for a file.
            None if !(args.stdout || called("uczcat") || args.raw || args.range.is_some()) => {
                Destination::Beside { remove_source: !args.keep && !args.recover }
            }
            _ => Destination::Stdout,
        };
        if args.suffix.is_empty() || args.suffix.as_encoded_bytes().contains(&b'/') {
            return Err("the suffix must not be empty or hold a slash".into());
        }
        if args.raw && mode == Mode::Compress && (args.files.len() > 1 || args.recursive) {
            return Err("--raw takes one input, because raw streams cannot be joined".into());
        }
        Ok(Self { options: args.coding.options()?, args, mode, destination })
    }

    pub fn reads_compressed(&self) -> bool {
        !matches!(self.mode, Mode::Compress | Mode::Bench | Mode::Train)
    }

    /// Whether a stored name and time are looked for.
    pub fn restores_origin(&self) -> bool {
        let makes_file = matches!(self.destination, Destination::Beside { .. } | Destination::Named(_));
        self.args.name && (self.mode == Mode::List || (self.mode == Mode::Decompress && makes_file))
    }

    pub fn writes_beside(&self) -> bool {
        matches!(self.destination, Destination::Beside { .. })
    }
}
