//! The command line, from which the help, the man page and the completions are made.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, ArgGroup, Parser, ValueEnum, ValueHint};
use ucz::archive::{Owner, Time};
use ucz::cli::{CodingArgs, Generate};

use crate::values::{parse_owner, parse_time};

const EXAMPLES: &str = "\
Examples:
  ucztar -cf books.tar.ucz books/           create an archive
  ucztar -tvf books.tar.ucz                 list it
  ucztar -xf books.tar.ucz -C /tmp          extract it into /tmp
  ucztar -xOf books.tar.ucz books/a.txt     print one member
  ucztar cf - dir | ssh host ucztar xpf -   copy a tree";

const EXIT_STATUS: &str = "Exit status:\n  0 on success, 1 if files differ or changed while being read, 2 on errors.";

const OPERATIONS: &str = "Operations (give one)";
const CHOOSING: &str = "Choosing files";
const CREATING: &str = "Creating";
const EXTRACTING: &str = "Extracting";

/// Archive directories of text in any language, as tar does
#[derive(Debug, Parser)]
#[command(
    name = "ucztar",
    version,
    override_usage = "ucztar {-c|-x|-t|-r|-d|--test} [-f ARCHIVE] [OPTIONS] [FILE]...",
    before_help = EXAMPLES,
    after_help = EXIT_STATUS,
    disable_help_flag = true,
    args_override_self = true,
    infer_long_args = true,
    group = ArgGroup::new("operation").multiple(false),
)]
pub struct Args {
    /// Create an archive
    #[arg(short, long, group = "operation", help_heading = OPERATIONS)]
    pub create: bool,
    /// Extract members
    #[arg(short = 'x', long, alias = "get", group = "operation", help_heading = OPERATIONS)]
    pub extract: bool,
    /// List members
    #[arg(short = 't', long, group = "operation", help_heading = OPERATIONS)]
    pub list: bool,
    /// Add files to an archive
    #[arg(short = 'r', long, group = "operation", help_heading = OPERATIONS)]
    pub append: bool,
    /// Compare members with the files on disk
    #[arg(short = 'd', long, alias = "diff", group = "operation", help_heading = OPERATIONS)]
    pub compare: bool,
    /// Check every block and header
    #[arg(long, group = "operation", help_heading = OPERATIONS)]
    pub test: bool,

    /// Files to archive, or members to take
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub names: Vec<OsString>,
    /// The archive; - is standard input or output
    #[arg(short, long, value_name = "ARCHIVE", default_value = "-", hide_default_value = true)]
    pub file: PathBuf,
    /// Take the names that follow relative to DIR
    #[arg(short = 'C', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub directory: Vec<PathBuf>,
    /// Name each member; with -t or twice, show details
    #[arg(short, long, action = ArgAction::Count)]
    pub verbose: u8,
    /// With -t, print one JSON object for each member
    #[arg(long)]
    pub json: bool,
    /// Use user and group ids, not names
    #[arg(long)]
    pub numeric_owner: bool,
    /// Show no progress bar
    #[arg(long)]
    pub no_progress: bool,
    /// Print the man page, or completions: man, bash, zsh, fish
    #[arg(long, value_name = "WHAT", hide_possible_values = true, group = "operation")]
    pub generate: Option<Generate>,
    /// Print help
    #[arg(long, action = ArgAction::HelpShort)]
    help: (),

    /// Leave out what matches PATTERN
    #[arg(long, value_name = "PATTERN", help_heading = CHOOSING)]
    pub exclude: Vec<OsString>,
    /// Read such patterns from FILE
    #[arg(short = 'X', long, value_name = "FILE", help_heading = CHOOSING)]
    pub exclude_from: Vec<PathBuf>,
    /// Read names from FILE, one to a line
    #[arg(short = 'T', long, value_name = "FILE", help_heading = CHOOSING)]
    pub files_from: Vec<PathBuf>,
    /// Names in -T files end in NUL
    #[arg(long, help_heading = CHOOSING)]
    pub null: bool,
    /// Member names are shell patterns
    #[arg(long, help_heading = CHOOSING)]
    pub wildcards: bool,
    /// Do not descend into directories
    #[arg(long, help_heading = CHOOSING)]
    pub no_recursion: bool,

    /// Follow symlinks
    #[arg(short = 'h', long, help_heading = CREATING)]
    pub dereference: bool,
    /// Order by content (the default), name or none
    #[arg(long, value_name = "ORDER", hide_possible_values = true, help_heading = CREATING)]
    pub sort: Option<Order>,
    /// Store this time: @SECONDS, a date, or a file's
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = CREATING)]
    pub mtime: Option<Time>,
    /// Let --mtime replace only later times
    #[arg(long, requires = "mtime", help_heading = CREATING)]
    pub clamp_mtime: bool,
    /// Store this user: NAME, ID or NAME:ID
    #[arg(long, value_name = "USER", value_parser = parse_owner, help_heading = CREATING)]
    pub owner: Option<Owner>,
    /// Store this group: NAME, ID or NAME:ID
    #[arg(long, value_parser = parse_owner, help_heading = CREATING)]
    pub group: Option<Owner>,

    /// Write contents to standard output
    #[arg(short = 'O', long, help_heading = EXTRACTING)]
    pub to_stdout: bool,
    /// Do not replace files that exist
    #[arg(short, long, help_heading = EXTRACTING)]
    pub keep_old_files: bool,
    /// Restore modes exactly, setuid bits included
    #[arg(short, long, alias = "same-permissions", overrides_with = "no_same_permissions", help_heading = EXTRACTING)]
    pub preserve_permissions: bool,
    /// Apply the umask (the default except for root)
    #[arg(long, help_heading = EXTRACTING)]
    pub no_same_permissions: bool,
    /// Restore owners (the default for root)
    #[arg(long, overrides_with = "no_same_owner", help_heading = EXTRACTING)]
    pub same_owner: bool,
    /// Extract files as yourself
    #[arg(short = 'o', long, help_heading = EXTRACTING)]
    pub no_same_owner: bool,
    /// Drop N leading components from names
    #[arg(long, value_name = "N", help_heading = EXTRACTING)]
    pub strip_components: Option<usize>,
    /// Read past end markers, as in joined archives
    #[arg(short, long, help_heading = EXTRACTING)]
    pub ignore_zeros: bool,
    /// Extract what damage did not touch, and name the rest
    #[arg(long, conflicts_with_all = ["create", "append"], help_heading = EXTRACTING)]
    pub recover: bool,

    #[command(flatten, next_help_heading = "Compression")]
    pub coding: CodingArgs,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Order {
    Content,
    Name,
    None,
}

/// Rewrites tar's old style, `cf ARCHIVE`, as `-c -f ARCHIVE`. Each letter that takes a value takes the next word.
pub fn unbundle(command: &clap::Command, words: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut words = words.into_iter().peekable();
    let mut out: Vec<_> = words.next().into_iter().collect();
    let option = |letter| command.get_arguments().find(|option| option.get_short() == Some(letter));
    let is_bundle =
        |word: &OsString| word.to_str().is_some_and(|word| word.chars().all(|letter| letter.is_ascii_alphanumeric()));
    for letter in words.next_if(is_bundle).unwrap_or_default().to_string_lossy().chars() {
        let mut word = OsString::from(format!("-{letter}"));
        if option(letter).is_some_and(|option| option.get_action().takes_values())
            && let Some(value) = words.next()
        {
            word.push("=");
            word.push(value);
        }
        out.push(word);
    }
    out.extend(words);
    out
}
