//! The command line.

use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use ucz::Options;
use ucz::cli::{CodingArgs, Generate, parse_size, say};

use crate::output::print;
use crate::report::Problem;

pub const SUFFIX: &str = ".ucz";

const EXAMPLES: &str = "\
Examples:
  ucz book.txt                  Replace book.txt with book.txt.ucz
  ucz -d book.txt.ucz           Restore it
  ucz -9 < in > out.ucz         Filter, as small as it gets
  ucz -dc log.ucz | grep 東京   Read without unpacking
  tar -I ucz -cf a.tar.ucz dir  Use it from tar (or see ucztar)
  ucz -b sample.txt             Try the levels on your own data";

const EXIT_STATUS: &str = "\
Exit status:
  0 for success, 1 after an error, 2 after a warning";

/// Compress text in any language, or any other data, as gzip does
#[derive(Parser)]
#[command(name = "ucz", version, args_override_self = true, infer_long_args = true, max_term_width = 100)]
#[command(before_help = EXAMPLES, after_help = EXIT_STATUS, mut_arg("threads", |threads| threads.short('T')))]
pub struct Args {
    /// With none, or with -, filter standard input to standard output
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Decompress
    #[arg(short, long, alias = "uncompress", overrides_with = "compress")]
    decompress: bool,

    /// Compress, even when called as unucz or uczcat
    #[arg(short = 'z', long, overrides_with = "decompress")]
    compress: bool,

    /// Check that compressed files are whole
    #[arg(short, long)]
    test: bool,

    /// Show sizes and methods without decoding; with -v, of each block
    #[arg(short, long, group = "table")]
    list: bool,

    /// Try each level on the files, and show size and speeds
    #[arg(short, long, group = "table", conflicts_with_all = ["decompress", "test"])]
    bench: bool,

    /// Print -l or -b as JSON
    #[arg(long, requires = "table")]
    pub json: bool,

    /// Write to standard output and keep the input
    #[arg(short = 'c', long, alias = "to-stdout")]
    stdout: bool,

    /// Write to FILE and keep the input
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["stdout", "recursive", "test", "table"])]
    output: Option<PathBuf>,

    /// Keep the input
    #[arg(short, long)]
    keep: bool,

    /// Overwrite, take links, use a terminal; with -dc, copy other data
    #[arg(short, long)]
    pub force: bool,

    /// Work on every file under each directory
    #[arg(short, long)]
    pub recursive: bool,

    /// The suffix of compressed files
    #[arg(short = 'S', long, value_name = "SUF", default_value = SUFFIX, allow_hyphen_values = true)]
    pub suffix: OsString,

    /// Show no warnings and no progress
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    pub quiet: bool,

    /// Show the result for each file
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,

    /// Decode the result and compare it with the input before trusting it
    #[arg(long, conflicts_with_all = ["test", "table", "recover", "range", "raw", "flush_timeout"])]
    pub verify: bool,

    /// Decompress every undamaged block, and report what is lost
    #[arg(long, conflicts_with_all = ["compress", "table", "range", "raw"])]
    pub recover: bool,

    /// Decompress only this part; without LENGTH, up to the end
    #[arg(long, value_name = "OFFSET:LENGTH", value_parser = parse_range, conflicts_with_all = ["compress", "table"])]
    pub range: Option<Range<u64>>,

    /// Write out input that has waited this many milliseconds
    #[arg(long, value_name = "MS")]
    pub flush_timeout: Option<u32>,

    /// No frame or checksum; decode with the same --algo and --preset
    #[arg(long, conflicts_with_all = ["table", "range", "flush_timeout"])]
    pub raw: bool,

    /// Show the algorithms and their presets
    #[arg(long)]
    pub list_algos: bool,

    /// Print the man page or a shell's completions
    #[arg(long, value_name = "WHAT")]
    pub generate: Option<Generate>,

    /// As in gzip; a stream never holds a name or a time
    #[arg(short, long, hide = true)]
    no_name: bool,

    #[command(flatten)]
    pub coding: CodingArgs,
}

fn parse_range(text: &str) -> Result<Range<u64>, String> {
    let (offset, length) = text.split_once(':').ok_or("expected OFFSET:LENGTH, such as 16M:4K")?;
    let start = parse_size(offset)?;
    Ok(start..start.saturating_add(if length.is_empty() { u64::MAX } else { parse_size(length)? }))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Compress,
    Decompress,
    Test,
    List,
    Bench,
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
    /// The settings; or the exit status, once help or a usage error has been printed.
    pub fn from_command_line() -> Result<Self, ExitCode> {
        let outcome = match Args::try_parse() {
            Ok(args) => Self::new(args).map(Some).map_err(Problem::error),
            Err(help) if !help.use_stderr() => print(|out| write!(out, "{}", help.render())).map(|()| None),
            Err(error) => Err(Problem::error(ucz::cli::usage_line(&error))),
        };
        outcome.inspect_err(|problem| say(&problem.text)).or(Err(ExitCode::FAILURE))?.ok_or(ExitCode::SUCCESS)
    }

    fn new(args: Args) -> Result<Self, String> {
        let program = std::env::args_os().next().unwrap_or_default();
        let called = |name: &str| Path::new(&program).file_stem().is_some_and(|stem| stem == name);
        let decode_by_name = (called("unucz") || called("uczcat")) && !args.compress;
        let mode = match () {
            () if args.list => Mode::List,
            () if args.bench => Mode::Bench,
            () if args.test => Mode::Test,
            () if args.decompress || args.recover || args.range.is_some() || decode_by_name => Mode::Decompress,
            () => Mode::Compress,
        };
        let destination = match &args.output {
            _ if !matches!(mode, Mode::Compress | Mode::Decompress) => Destination::Nowhere,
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
        !matches!(self.mode, Mode::Compress | Mode::Bench)
    }

    pub fn writes_beside(&self) -> bool {
        matches!(self.destination, Destination::Beside { .. })
    }
}
