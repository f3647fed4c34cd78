//! `-x`, `-t`, `-d`, `--test` and `--test-label`.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use ucz::archive::flags;
use ucz::archive::{Archive, ReadOptions, Severity};
use ucz::cli::outer::Format;
use ucz::cli::{self, Progress, Standard};

use crate::operands::{Name, Operands};
use crate::settings::{Operation, Settings};
use crate::show::{Console, cannot_write};
use crate::source::{self, Known};
use crate::{Fatal, command};

const BUFFER: usize = 64 << 10;

pub fn run(settings: &Settings, operation: Operation, operands: Operands, console: &mut Console) -> Result<(), Fatal> {
    let mut groups = operands.groups;
    let makes_files = operation == Operation::Extract && !settings.to_stdout && settings.command.is_none();
    if !makes_files && operation != Operation::Compare {
        groups = vec![(".".into(), groups.into_iter().flat_map(|(_, names)| names).collect())];
    } else if groups.len() > 1
        && let Some((directory, _)) = groups.pop_if(|(_, names)| names.is_empty())
    {
        console.complain(
            Severity::Note,
            &format!("-C {} has no effect after the last name", cli::escape_path(&directory)),
        );
    }

    let mut input = source::open(settings)?;
    let is_read_again = settings.recover || groups.len() > 1;
    if is_read_again {
        input = cli::seekable(input)?;
    }
    let total = Some(input.metadata()?.len().saturating_mul(groups.len() as u64)).filter(|&total| total > 0);
    let (kept, mut only) =
        if is_read_again { (Some(input), None) } else { (None, Some(Known::new(input, &settings.file, settings)?)) };
    for (directory, names) in &groups {
        let Some(known) = kept.as_ref().map(|file| Known::again(file, settings)).transpose()?.or(only.take()) else {
            break;
        };
        // Other formats are read out of the bar's sight.
        let is_counted = known.is(Format::Ucz) || known.is(Format::Plain) && total.is_some();
        let bar = if is_counted { console.start_bar(total) } else { Progress::new(None, false) };
        let options = with_names(settings, names);
        let archive = known.archive(&options, settings.recover && operation != Operation::TestLabel, &bar)?;
        match operation {
            Operation::List => archive.list(console)?,
            Operation::Test => archive.test(console)?,
            Operation::TestLabel => test_label(archive, names, settings, console)?,
            Operation::Compare => archive.compare(directory, console)?,
            _ => extract(archive, directory, settings, console)?,
        }
    }
    Ok(())
}

/// The options for taking these members.
pub fn with_names<'a>(settings: &Settings, names: impl IntoIterator<Item = &'a Name>) -> ReadOptions {
    let mut options = settings.read.clone();
    (options.names, options.flags.spellings) =
        names.into_iter().map(|name| (name.text.clone(), name.spelling())).unzip();
    options
}

fn extract(archive: Archive<'_>, directory: &Path, settings: &Settings, console: &mut Console) -> ucz::Result<()> {
    if settings.to_stdout {
        let mut output = BufWriter::with_capacity(BUFFER, Stdout);
        let copied = archive.copy_to(&mut output, console);
        copied.and(Ok(output.flush()?))
    } else if let Some(text) = &settings.command {
        command::feed(archive, text, settings, console)
    } else {
        archive.extract(directory, console)
    }
}

/// Prints the label, or with `names` finds out whether it is one of them.
fn test_label(archive: Archive<'_>, names: &[Name], settings: &Settings, console: &mut Console) -> ucz::Result<()> {
    let label = archive.label()?;
    if let Some(label) = label.as_ref().filter(|_| names.is_empty() || settings.show.verbosity > 0) {
        console.print_label(label)?;
    }
    let is_named = |name: &Name| {
        let is_pattern = name.spelling().matching.wildcards;
        label
            .as_ref()
            .is_some_and(|label| label.name == name.text || is_pattern && flags::matches(&name.text, &label.name))
    };
    if !names.is_empty() && !names.iter().any(is_named) {
        console.worst = console.worst.max(Severity::Differs);
    }
    Ok(())
}

struct Stdout;

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Standard::Output.write(bytes).map_err(|error| cannot_write("to standard output", &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Standard::Output.finish().map_err(|error| cannot_write("to standard output", &error))
    }
}
