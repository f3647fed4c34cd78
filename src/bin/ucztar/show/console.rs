//! What the user sees of an operation, and the exit status that it adds up to.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Read, Write};

use ucz::archive::flags::{self, Event};
use ucz::archive::{Member, Observer, Problem, Severity};
use ucz::cli::{self, Progress, Standard, escape_name, files, say};

use super::listing::Listing;
use super::{Show, cannot_write};
use crate::settings::{Operation, Settings};

pub struct Console {
    archive_name: String,
    operation: Operation,
    show: Show,
    listing: Option<Listing>,
    /// Where the listing goes: standard error if standard output carries data.
    output: BufWriter<Box<dyn Write>>,
    index_file: Option<File>,
    /// Whether someone is watching the listing as it grows, or something else writes there too.
    live: bool,
    /// A pattern that the volume's label must match, until it has.
    wanted_label: Option<Vec<u8>>,
    wants_bar: bool,
    bar: Option<Progress>,
    done: u64,
    /// Whether questions must go to the terminal.
    pub stdin_is_taken: bool,
    pub worst: Severity,
    pub saw_member: bool,
    pub missed_file: bool,
}

impl Console {
    pub fn new(
        settings: &Settings,
        operation: Operation,
        archive_name: String,
        stdout_has_data: bool,
    ) -> Result<Self, String> {
        let (show, listing) = (settings.show.clone(), Listing::new(settings, operation));
        let create = |path| File::create(path).and_then(|file| Ok((file.try_clone()?, file)));
        let opened = show
            .index_file
            .as_ref()
            .map(|path| create(path).map_err(|error| format!("{}: {}", cli::escape_path(path), cli::describe(&error))));
        let (output, index_file): (Box<dyn Write>, _) = match opened.transpose()? {
            Some((file, copy)) => (Box::new(file), Some(copy)),
            None => (Box::new(if stdout_has_data { Standard::Error } else { Standard::Output }), None),
        };
        let on_terminal = io::stdout().is_terminal();
        let is_seen = index_file.is_none() && (stdout_has_data || on_terminal);
        let others_speak = show.asks || settings.command.is_some() || settings.checkpoints.are_wanted();
        let screen_is_taken = (on_terminal && stdout_has_data) || (is_seen && listing.is_some()) || others_speak;
        Ok(Self {
            archive_name,
            operation,
            listing,
            output: BufWriter::new(output),
            index_file,
            live: is_seen || others_speak,
            wanted_label: settings.label.clone().filter(|_| !operation.writes()),
            wants_bar: !(show.hides_bar || screen_is_taken),
            show,
            bar: None,
            done: 0,
            stdin_is_taken: settings.is_standard() && !operation.adds_files(),
            worst: Severity::Note,
            saw_member: false,
            missed_file: false,
        })
    }

    pub fn start_bar(&mut self, total: Option<u64>) -> Progress {
        self.bar.get_or_insert_with(|| Progress::new(total, self.wants_bar)).clone()
    }

    pub fn finish(&mut self) -> io::Result<()> {
        if let Some(bar) = self.bar.take() {
            bar.finish();
        }
        let close = |index_file: Option<File>| index_file.map_or_else(|| Standard::Output.finish(), files::close);
        let has_written = self.listing.is_some() || matches!(self.operation, Operation::Compare | Operation::TestLabel);
        let flushed =
            self.output.flush().and_then(|()| if has_written { close(self.index_file.take()) } else { Ok(()) });
        flushed.map_err(listing_failed)
    }

    pub fn print(&mut self, lines: &[u8]) -> io::Result<()> {
        let written = self.output.write_all(lines).and_then(|()| if self.live { self.output.flush() } else { Ok(()) });
        written.map_err(listing_failed)
    }

    /// Says something that is not a [`Problem`], and counts it as that bad.
    pub fn complain(&mut self, severity: Severity, message: &str) {
        self.worst = self.worst.max(severity);
        match &self.bar {
            Some(bar) => bar.suspend(|| say(message)),
            None => say(message),
        }
    }

    /// Prints a label as `--test-label` does.
    pub fn print_label(&mut self, label: &Member) -> io::Result<()> {
        let line = self.listing.as_mut().map(|listing| listing.label(label, 0));
        self.print(&line.unwrap_or_else(|| [&self.show.quoting.quote(&label.name)[..], b"\n"].concat()))
    }

    fn list(&mut self, lines: impl FnOnce(&mut Listing) -> Vec<u8>) -> io::Result<bool> {
        self.listing.as_mut().map(lines).map_or(Ok(()), |lines| self.print(&lines)).map(|()| true)
    }

    fn check_label(&mut self, label: Option<&Member>) -> io::Result<()> {
        self.wanted_label.take().map_or(Ok(()), |wanted| require_label(&wanted, label))
    }

    /// Only an answer that starts with `y` agrees. It is read by the byte, so that the next is left.
    fn agrees(&mut self, verb: &str, name: &[u8]) -> io::Result<bool> {
        if !self.show.asks {
            return Ok(true);
        }
        Standard::Error.write_all(format!("{verb} '{}'? ", escape_name(name)).as_bytes())?;
        let cannot_ask = |error: io::Error| io::Error::other(format!("cannot ask: {}", cli::describe(&error)));
        let mut input: Box<dyn Read> = if self.stdin_is_taken {
            Box::new(File::open("/dev/tty").map_err(cannot_ask)?)
        } else {
            Box::new(Standard::Input)
        };
        let (mut first, mut byte) = (None, [0]);
        while input.read(&mut byte).map_err(cannot_ask)? > 0 && byte != *b"\n" {
            first.get_or_insert(byte[0]);
        }
        Ok(matches!(first, Some(b'y' | b'Y')))
    }
}

pub fn require_label(wanted: &[u8], label: Option<&Member>) -> io::Result<()> {
    let has = match label {
        Some(label) if flags::matches(wanted, &label.name) => return Ok(()),
        Some(label) => format!("the label '{}'", escape_name(&label.name)),
        None => "no label".into(),
    };
    Err(io::Error::other(format!("it has {has}, and --label wants '{}'", escape_name(wanted))))
}

fn listing_failed(error: io::Error) -> io::Error {
    cannot_write("the listing", &error)
}

impl Observer for Console {
    fn event(&mut self, event: Event<'_>) -> io::Result<bool> {
        match event {
            Event::Member { member, details, renamed } => {
                self.check_label(None)?;
                let (is_writing, is_extracting) = (self.operation.writes(), self.operation == Operation::Extract);
                let stored = (&member.name[..], &member.link[..]);
                if is_extracting && renamed.is_some_and(|(name, _)| name.is_empty()) {
                    return Ok(true);
                }
                // A name is shown as it was before the change, unless the other is asked for.
                let shown = renamed.filter(|_| self.show.renamed != is_writing).unwrap_or(stored);
                if (is_writing || is_extracting) && !self.agrees(if is_writing { "add" } else { "extract" }, shown.0)? {
                    return Ok(false);
                }
                self.saw_member = true;
                self.list(|listing| listing.member(member, details, shown))
            }
            Event::Label { label, position } => {
                self.check_label(Some(label))?;
                self.list(|listing| listing.label(label, position))
            }
            Event::Deletion { path } => {
                let agreed = self.agrees("delete", path)?;
                if agreed && self.show.verbosity > 0 && !self.show.json {
                    self.print(format!("ucztar: Deleting '{}'\n", escape_name(path)).as_bytes())?;
                }
                Ok(agreed)
            }
            Event::End { position, is_marked } => {
                self.check_label(None)?;
                self.list(|listing| listing.end(position, is_marked))
            }
        }
    }

    fn progress(&mut self, done: u64, total: u64) -> io::Result<()> {
        self.start_bar(Some(total)).advance(done.saturating_sub(self.done));
        self.done = self.done.max(done);
        Ok(())
    }

    fn problem(&mut self, problem: Problem) -> io::Result<()> {
        let severity = self.show.warnings.severity(&problem);
        self.worst = self.worst.max(severity);
        self.missed_file |= severity == Severity::Error || problem.topic == "ignore-archive";
        if !self.show.warnings.shows(&problem, self.show.verbosity > 0) {
            return Ok(());
        }
        if self.operation == Operation::Compare && severity == Severity::Differs {
            let (bar, mut printed) = (self.start_bar(None), Ok(()));
            bar.suspend(|| printed = self.print(format!("{problem}\n").as_bytes()));
            return printed;
        }
        let subject = if problem.name.is_empty() { format!("{}: ", self.archive_name) } else { String::new() };
        self.complain(severity, &format!("{subject}{problem}"));
        Ok(())
    }
}
