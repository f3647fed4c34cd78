//! `ucztar`: a tar-like archiver for text in the world's languages.

mod command;
mod flags;
mod operands;
mod read;
mod settings;
mod show;
mod source;
mod values;
mod write;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use ucz::archive::Severity;
use ucz::cli::{self, Standard};

use flags::help;
use operands::Operands;
use settings::{Operation, Question, Settings};
use show::{Console, Counter};

#[global_allocator]
static ALLOCATOR: cli::Allocator = cli::ALLOCATOR;

const DEFAULTS: &str = "--format=pax -f- -b20 --quoting-style=escape --sort=content\n";

const SNAPSHOT_RANGES: &str = "\
nfs            => [ 0, 1 ]
timestamp_sec  => [ -9223372036854775808, 9223372036854775807 ]
timestamp_nsec => [ 0, 999999999 ]
dev            => [ 0, 18446744073709551615 ]
ino            => [ 0, 18446744073709551615 ]
";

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
    cli::start("ucztar", Severity::Error as u8);
    let environment = std::env::var_os("TAR_OPTIONS").unwrap_or_default();
    let words = std::env::args_os().skip(1).map(OsString::into_encoded_bytes).collect();
    let outcome = flags::parse::command_line(environment.as_encoded_bytes(), words).and_then(|settings| match settings
        .question()
    {
        Some(question) => {
            answer(question).and_then(|()| Standard::Output.finish()).map(|()| Severity::Note).map_err(|error| {
                cli::die_if_broken_pipe(&error);
                cli::describe(&show::cannot_write("to standard output", &error))
            })
        }
        None => run(settings),
    });
    ExitCode::from(outcome.unwrap_or_else(|message| {
        cli::say(&message);
        Severity::Error
    }) as u8)
}

fn answer(question: Question) -> io::Result<()> {
    let text = match question {
        Question::Generate(what) => return what.write(help::command(), &mut Standard::Output),
        Question::Help => help::command().render_help().to_string(),
        Question::Usage => format!("Usage: {}\n", help::USAGE),
        Question::Version => help::command().render_version(),
        Question::Defaults => DEFAULTS.into(),
        Question::SnapshotRanges => SNAPSHOT_RANGES.into(),
    };
    Standard::Output.write_all(text.as_bytes())
}

/// Returns the worst of the problems that did not stop it.
fn run(mut settings: Settings) -> Result<Severity, String> {
    let operation = settings.complete()?;
    let operands = Operands::gather(&mut settings, operation)?;
    let archive_name = match (settings.is_standard(), operation.adds_files()) {
        (true, true) => "standard output".into(),
        (true, false) => "standard input".into(),
        (false, _) => cli::escape_path(&settings.file),
    };
    let stdout_has_data = if operation.writes() {
        write::goes_to_stdout(&settings)
    } else {
        settings.to_stdout && operation == Operation::Extract
    };
    let counter = Counter::install(&mut settings, operation, stdout_has_data);
    let mut console = Console::new(&settings, operation, archive_name.clone(), stdout_has_data)?;
    console.stdin_is_taken |= operands.has_read_stdin;
    let work = if operation.writes() { write::run } else { read::run };
    let outcome = work(&settings, operation, operands, &mut console);
    match outcome.and(console.finish().map_err(Fatal::from)) {
        Ok(()) => {
            counter.iter().for_each(|counter| counter.finish());
            Ok(console.worst)
        }
        Err(Fatal::Told(message)) => Err(message),
        Err(Fatal::Archive(error)) => {
            if let ucz::Error::Io(error) = &error {
                cli::die_if_broken_pipe(error);
            }
            Err(format!("{archive_name}: {}{}", describe(&error), remedy(&error, &settings)))
        }
    }
}

fn describe(error: &ucz::Error) -> String {
    if let ucz::Error::Io(error) = error { cli::describe(error) } else { error.to_string() }
}

fn remedy(error: &ucz::Error, settings: &Settings) -> &'static str {
    match error {
        ucz::Error::Corrupt { .. } | ucz::Error::Truncated { .. } if !settings.recover => {
            "; --recover extracts what is intact"
        }
        ucz::Error::NotUcz { looks_like: None } => ", nor a tar of any other kind",
        ucz::Error::MemoryLimit { .. } => "; raise it with --memory",
        _ => "",
    }
}
