//! `ucztar`: a tar-like archiver for text in the world's languages.

mod args;
mod console;
mod listing;
mod operands;
mod read;
mod values;
mod write;

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches};
use ucz::archive::Severity;
use ucz::cli;

use args::Args;
use console::{Console, complain};
use operands::Operands;

/// What ends a run early.
enum Fatal {
    /// A message that says all.
    Told(String),
    /// Trouble with the archive, whose name is still to be added.
    Archive(ucz::Error),
}

impl From<String> for Fatal {
    fn from(message: String) -> Self {
        Self::Told(message)
    }
}

impl From<&str> for Fatal {
    fn from(message: &str) -> Self {
        Self::Told(message.into())
    }
}

impl From<ucz::Error> for Fatal {
    fn from(error: ucz::Error) -> Self {
        Self::Archive(error)
    }
}

impl From<io::Error> for Fatal {
    fn from(error: io::Error) -> Self {
        Self::Archive(error.into())
    }
}

fn main() -> ExitCode {
    let command = Args::command();
    let words = args::unbundle(&command, std::env::args_os());
    let matches = match command.try_get_matches_from(words) {
        Ok(matches) => matches,
        Err(error) if error.use_stderr() => {
            complain(&cli::usage_line(&error));
            return ExitCode::from(Severity::Error as u8);
        }
        Err(help) => help.exit(),
    };
    let args = Args::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());

    let writes = args.create || args.append;
    let archive_name = match (is_standard(&args.file), writes) {
        (true, true) => "standard output".into(),
        (true, false) => "standard input".into(),
        (false, _) => cli::escape_path(&args.file),
    };
    let stdout_has_data = if writes { is_stdout(&args.file) } else { args.to_stdout && !args.list };
    let mut console = Console::new(&args, archive_name.clone(), stdout_has_data);
    let result = run(&args, &matches, &mut console);
    let flushed = console.finish();
    match result.and(flushed.map_err(Fatal::from)) {
        Ok(()) => return ExitCode::from(console.worst as u8),
        Err(Fatal::Told(message)) => complain(&message),
        Err(Fatal::Archive(ucz::Error::Io(error))) if error.kind() == io::ErrorKind::BrokenPipe => {
            cli::die_of_broken_pipe()
        }
        Err(Fatal::Archive(ucz::Error::Io(error))) => complain(&format!("{archive_name}: {}", cli::describe(&error))),
        Err(Fatal::Archive(error)) => complain(&format!("{archive_name}: {error}{}", remedy(&error, &args))),
    }
    ExitCode::from(Severity::Error as u8)
}

fn run(args: &Args, matches: &ArgMatches, console: &mut Console) -> Result<(), Fatal> {
    if let Some(what) = args.generate {
        return what.write(Args::command(), &mut io::stdout()).map_err(|error| cli::describe(&error).into());
    }
    let writes = args.create || args.append;
    if !(writes || args.extract || args.list || args.compare || args.test || args.recover) {
        return Err("give one of -c, -x, -t, -r, -d and --test; --help explains them".into());
    }
    if !writes
        && is_standard(&args.file)
        && args.files_from.iter().chain(&args.exclude_from).any(|list| is_standard(list))
    {
        return Err("standard input cannot hold both the archive and a list; name the archive with -f".into());
    }
    cli::handle_signals()?;
    let operands = Operands::gather(args, matches)?;
    if writes { write::run(args, operands, console) } else { read::run(args, operands, console) }
}

fn remedy(error: &ucz::Error, args: &Args) -> &'static str {
    match error {
        ucz::Error::Corrupt { .. } | ucz::Error::Truncated { .. } if !args.recover => {
            "; --recover extracts what is intact"
        }
        ucz::Error::MemoryLimit { .. } => "; raise it with --memory",
        _ => "",
    }
}

fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether an archive that is written to `path` goes to standard output.
fn is_stdout(path: &Path) -> bool {
    is_standard(path) || (cli::files::names_descriptor(path) && cli::files::as_stdout(path).is_some())
}

/// Standard input or output as the place of the archive.
fn not_a_terminal(stream: File) -> Result<File, Fatal> {
    if stream.is_terminal() {
        Err("an archive does not belong on a terminal; name it with -f".into())
    } else {
        Ok(stream)
    }
}
