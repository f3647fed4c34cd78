//! `ucz`: compresses and decompresses files and pipes, with gzip's habits.

mod args;
mod batch;
mod bench;
mod convert;
mod input;
mod job;
mod list;
mod names;
mod output;
mod report;
mod settings;
mod train;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use ucz::Algorithm;

use args::Args;
use output::print;
use report::{Problem, Reporter, Severity};
use settings::{Mode, Settings};

#[global_allocator]
static ALLOCATOR: ucz::cli::Allocator = ucz::cli::ALLOCATOR;

fn main() -> ExitCode {
    ucz::cli::start("ucz", 1);
    let settings = match read_command_line() {
        Ok(Some(settings)) => settings,
        Ok(None) => return ExitCode::SUCCESS,
        Err(problem) => {
            ucz::cli::say(&problem.text);
            return ExitCode::FAILURE;
        }
    };
    let mut reporter = Reporter::new(&settings);
    if let Err(problem) = run(&settings, &mut reporter) {
        reporter.tell(problem);
    }
    reporter.finish()
}

/// `None` once the help or the version has been printed.
fn read_command_line() -> Result<Option<Settings>, Problem> {
    let words: Vec<_> = std::env::args_os().collect();
    ucz::cli::refuse_joined_levels(&Args::command(), &words).map_err(Problem::error)?;
    match Args::try_parse_from(words) {
        Ok(args) => Settings::new(args).map(Some).map_err(Problem::error),
        Err(help) if !help.use_stderr() => print(|out| write!(out, "{}", help.render())).map(|()| None),
        Err(error) => Err(Problem::error(ucz::cli::usage_line(&error))),
    }
}

fn run(settings: &Settings, reporter: &mut Reporter) -> Result<(), Problem> {
    if let Some(what) = settings.args.generate {
        return print(|out| what.write(Args::command(), out));
    }
    if settings.args.list_algos {
        return print(list_algorithms);
    }
    if settings.args.license {
        let (version, license) = (env!("CARGO_PKG_VERSION"), env!("CARGO_PKG_LICENSE"));
        return print(|out| writeln!(out, "ucz {version}\nLicence: {license}. There is no warranty."));
    }
    if settings.args.ascii {
        reporter.tell(Problem::new(Severity::Notice, "--ascii", "ignored; line ends are never changed"));
    }
    let operands = names::expand(settings, reporter);
    match settings.mode {
        Mode::List => list::run(&operands, settings, reporter),
        Mode::Train => train::run(&operands, settings, reporter),
        Mode::Bench => bench::run(&operands, settings, reporter),
        Mode::Compress | Mode::Decompress | Mode::Test => {
            batch::run(&operands, settings, reporter);
            Ok(())
        }
    }
}

fn list_algorithms(out: &mut dyn Write) -> std::io::Result<()> {
    for algorithm in Algorithm::ALL {
        writeln!(out, "{algorithm}: {}", algorithm.summary())?;
        let mut presets: Vec<_> = algorithm.presets().iter().collect();
        presets.sort_by_key(|preset| preset.id());
        let width = presets.iter().map(|preset| preset.name().len()).max().unwrap_or(0);
        for preset in presets {
            let default = if *preset == algorithm.presets()[0] { " (default)" } else { "" };
            writeln!(out, "  {:>2}  {:width$}  {}{default}", preset.id(), preset.name(), preset.summary())?;
        }
    }
    writeln!(out, "\nChoose with --algo NAME --preset NAME (or its number). Without them, ucz chooses for each block.")
}
