//! The flags as clap describes them, for the help, the man page and the completions.

use clap::{Arg, ArgAction, Args, Command, ValueHint};
use ucz::cli::CodingArgs;

use super::{EVERYDAY, Flag, REFUSED, SECTIONS, Takes};

const EXAMPLES: &str = "\
Examples:
  ucztar -cf books.tar.ucz books/           create an archive
  ucztar -tvf books.tar.ucz                 list it
  ucztar -xf books.tar.ucz -C /tmp          extract it, or any other tar, into /tmp
  ucztar -xOf books.tar.ucz books/a.txt     print one member
  ucztar -czf books.tar.gz books/           create a tar in gzip
  ucztar cf - dir | ssh host ucztar xpf -   copy a tree";

const CLOSING: &str = "\
Environment:
  TAR_OPTIONS holds flags that come before the others. SOURCE_DATE_EPOCH replaces later times.

Exit status:
  0 on success, 1 if files differ or changed while being read, 2 on errors.";

pub const USAGE: &str = "ucztar {-c|-x|-t|-r|-u|-d|-A|--delete|--test} [-f ARCHIVE] [OPTIONS] [FILE]...";

/// The flags of ucz's coding, which clap parses.
pub fn coding() -> Command {
    CodingArgs::augment_args(base())
}

fn base() -> Command {
    Command::new("ucztar").disable_help_flag(true).disable_version_flag(true).args_override_self(true)
}

pub fn command() -> Command {
    let add = |command: Command, &(heading, flags): &(&'static str, &[Flag])| {
        command.args(flags.iter().map(|flag| argument(flag).help_heading(heading)))
    };
    let refused: Vec<_> = REFUSED.iter().flat_map(Flag::names).collect();
    let refused = refused.chunks(6).map(|line| line.join(" ")).collect::<Vec<_>>().join("\n  ");
    let names =
        Arg::new("FILE").num_args(0..).value_hint(ValueHint::AnyPath).help("Files to archive, or members to take");
    let command = CodingArgs::augment_args(SECTIONS[..EVERYDAY].iter().fold(base().arg(names), add));
    (SECTIONS[EVERYDAY..].iter().fold(command, add))
        .version(env!("CARGO_PKG_VERSION"))
        .about("Archive directories of text in any language. The flags are GNU tar's, and mean what its manual says")
        .override_usage(USAGE)
        .before_help(EXAMPLES)
        .after_help(format!("Not supported:\n  {refused}\n\n{CLOSING}"))
}

fn argument(flag: &Flag) -> Arg {
    let (long, id) = (flag.longs().next(), flag.names().last().unwrap_or_default().trim_start_matches('-'));
    let argument = Arg::new(id).short(flag.short()).visible_aliases(flag.longs().skip(1)).help(flag.help);
    let argument = long.into_iter().fold(argument, Arg::long);
    let Some(value_name) = flag.value_name() else { return argument.action(ArgAction::SetTrue) };
    let is_optional = flag.takes() == Takes::OptionalValue;
    argument.value_name(value_name).num_args(usize::from(!is_optional)..=1).require_equals(is_optional).value_hint(
        match value_name {
            "FILE" | "ARCHIVE" => ValueHint::FilePath,
            "DIR" => ValueHint::DirPath,
            _ => ValueHint::Other,
        },
    )
}
