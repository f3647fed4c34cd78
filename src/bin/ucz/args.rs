//! The command line.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;

use clap::Parser;
use ucz::cli::{CodingArgs, Generate, parse_size};

use crate::train::TrainArgs;

pub const SUFFIX: &str = ".ucz";

const EXAMPLES: &str = "\
Examples:
  ucz book.txt                  Replace book.txt with book.txt.ucz
  ucz -d book.txt.ucz           Restore it
  ucz -9 < in > out.ucz         Filter, as small as it gets
  ucz -dc log.ucz | grep 東京   Read without unpacking
  tar -I ucz -cf a.tar.ucz dir  Use it from tar (or see ucztar)
  ucz -D world.dict note.txt    Use a dictionary (see --train) for a short text
  ucz -b sample.txt             Try the levels on your own data";

const EXIT_STATUS: &str = "\
Exit status:
  0 for success, 1 after an error, 2 after a warning";

/// Compress text in any language, or any other data, as gzip does
#[derive(Parser)]
#[command(name = "ucz", version, args_override_self = true, infer_long_args = true, max_term_width = 100)]
#[command(before_help = EXAMPLES, after_help = EXIT_STATUS, mut_arg("threads", |threads| threads.short('T')))]
// An alias of one letter keeps an abbreviation working that a newer flag would have made ambiguous.
#[command(mut_arg("algo", |algo| algo.alias("a")), mut_arg("max_output", |limit| limit.aliases(["ma", "max"])))]
pub struct Args {
    /// With none, or with -, filter standard input to standard output
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Decompress
    #[arg(short, long, aliases = ["uncompress", "d"], overrides_with = "compress")]
    pub decompress: bool,

    /// Compress, even when called as unucz or uczcat
    #[arg(short = 'z', long, overrides_with = "decompress")]
    pub compress: bool,

    /// Check that compressed files are whole
    #[arg(short, long)]
    pub test: bool,

    /// Show sizes and methods without decoding; with -v, of each block
    #[arg(short, long, group = "table")]
    pub list: bool,

    /// Try each level on the files, and show size and speeds
    #[arg(short, long, group = "table", conflicts_with_all = ["decompress", "test"])]
    pub bench: bool,

    /// Print -l or -b as JSON
    #[arg(long, requires = "table")]
    pub json: bool,

    /// Write to standard output and keep the input
    #[arg(short = 'c', long, aliases = ["to-stdout", "to"])]
    pub stdout: bool,

    /// Write to FILE and keep the input
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["stdout", "test", "table"])]
    pub output: Option<PathBuf>,

    /// Keep the input
    #[arg(short, long)]
    pub keep: bool,

    /// Overwrite, take links, use a terminal; with -dc, copy other data
    #[arg(short, long)]
    pub force: bool,

    /// Work on every file under each directory
    #[arg(short, long)]
    pub recursive: bool,

    /// The suffix of compressed files
    #[arg(short = 'S', long, value_name = "SUF", default_value = SUFFIX, allow_hyphen_values = true)]
    pub suffix: OsString,

    /// Store the file's name and time; with -d, restore them
    #[arg(short = 'N', long, overrides_with = "no_name", conflicts_with = "raw")]
    pub name: bool,

    /// Neither store nor restore them; this is the default
    #[arg(short, long, alias = "n", overrides_with = "name")]
    no_name: bool,

    /// Wait until every result is on the disk, even if its input is kept
    #[arg(long)]
    pub synchronous: bool,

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

    /// Show the licence
    #[arg(short = 'L', long)]
    pub license: bool,

    /// gzip's conversion of line ends, which it too ignores on Unix
    #[arg(short, long, hide = true)]
    pub ascii: bool,

    /// Refused, as it is by gzip
    #[arg(short = 'Z', long, hide = true)]
    pub lzw: bool,

    /// Refused: it goes with -Z
    #[arg(long, value_name = "N", hide = true)]
    pub bits: Option<String>,

    #[command(flatten)]
    pub coding: CodingArgs,

    #[command(flatten)]
    pub training: TrainArgs,
}

fn parse_range(text: &str) -> Result<Range<u64>, String> {
    let (offset, length) = text.split_once(':').ok_or("expected OFFSET:LENGTH, such as 16M:4K")?;
    let start = parse_size(offset)?;
    Ok(start..start.saturating_add(if length.is_empty() { u64::MAX } else { parse_size(length)? }))
}
