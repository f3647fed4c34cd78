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

use std::io::Write;
use std::process::ExitCode;

use clap::CommandFactory;
use ucz::Algorithm;

use args::{Args, Mode, Settings};
use output::print;
use report::{Problem, Reporter};

#[global_allocator]
static ALLOCATOR: ucz::cli::Allocator = ucz::cli::ALLOCATOR;

fn main() -> ExitCode {
    ucz::cli::start("ucz", 1);
    let settings = match Settings::from_command_line() {
        Ok(settings) => settings,
        Err(status) => return status,
    };
    let mut reporter = Reporter::new(&settings);
    if let Err(problem) = run(&settings, &mut reporter) {
        reporter.tell(problem);
    }
    reporter.finish()
}

fn run(settings: &Settings, reporter: &mut Reporter) -> Result<(), Problem> {
    if let Some(what) = settings.args.generate {
        return print(|out| what.write(Args::command(), out));
    }
    if settings.args.list_algos {
        return print(list_algorithms);
    }
    let sources = names::expand(settings, reporter);
    match settings.mode {
        Mode::List => list::run(&sources, settings, reporter),
        Mode::Bench => bench::run(&sources, settings, reporter),
        Mode::Compress | Mode::Decompress | Mode::Test => {
            batch::run(&sources, settings, reporter);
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
