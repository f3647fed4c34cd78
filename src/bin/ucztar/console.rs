//! What the user sees of an operation, and the exit status that it adds up to.

use std::io::{self, BufWriter, IsTerminal, Write};

use ucz::archive::{Member, Observer, Problem, Severity};
use ucz::cli::{self, Progress};

use crate::args::Args;
use crate::listing::Listing;

pub struct Console {
    archive_name: String,
    listing: Option<Listing>,
    /// Where the listing goes: standard error if standard output carries data.
    output: BufWriter<Box<dyn Write>>,
    /// Whether someone is watching the listing as it grows.
    live: bool,
    comparing: bool,
    wants_bar: bool,
    bar: Option<Progress>,
    done: u64,
    pub worst: Severity,
    pub saw_member: bool,
    pub saw_trouble_with_file: bool,
}

impl Console {
    pub fn new(args: &Args, archive_name: String, stdout_has_data: bool) -> Self {
        let listing = match args.verbose.saturating_add(args.list.into()) {
            _ if args.json => Some(Listing::Json),
            0 => None,
            1 => Some(Listing::Names),
            _ => Some(Listing::details(args.numeric_owner)),
        };
        let on_terminal = io::stdout().is_terminal();
        let live = stdout_has_data || on_terminal;
        let screen_is_taken = (on_terminal && stdout_has_data) || (live && listing.is_some());
        Self {
            archive_name,
            output: BufWriter::new(if stdout_has_data { Box::new(io::stderr()) } else { Box::new(io::stdout()) }),
            live,
            comparing: args.compare,
            wants_bar: !(args.no_progress || screen_is_taken),
            listing,
            bar: None,
            done: 0,
            worst: Severity::Note,
            saw_member: false,
            saw_trouble_with_file: false,
        }
    }

    pub fn start_bar(&mut self, total: Option<u64>) -> Progress {
        self.bar.get_or_insert_with(|| Progress::new(total, self.wants_bar)).clone()
    }

    pub fn finish(&mut self) -> io::Result<()> {
        if let Some(bar) = self.bar.take() {
            bar.finish();
        }
        self.output.flush().map_err(listing_failed)
    }

    fn print(&mut self, line: &str) -> io::Result<()> {
        let written =
            writeln!(self.output, "{line}").and_then(|()| if self.live { self.output.flush() } else { Ok(()) });
        written.map_err(listing_failed)
    }
}

fn listing_failed(error: io::Error) -> io::Error {
    cannot_write("the listing", &error)
}

/// Says what was being written, or the error would be taken for the archive's.
pub fn cannot_write(what: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {what}: {}", cli::describe(error)))
}

/// Prints one line on standard error. If that fails there is nowhere left to say so.
pub fn complain(message: &str) {
    let _ = writeln!(io::stderr(), "ucztar: {message}");
}

impl Observer for Console {
    fn member(&mut self, member: &Member) -> io::Result<()> {
        self.saw_member = true;
        match self.listing.as_mut().map(|listing| listing.line(member)) {
            Some(line) => self.print(&line),
            None => Ok(()),
        }
    }

    fn progress(&mut self, done: u64, total: u64) -> io::Result<()> {
        self.start_bar(Some(total)).advance(done.saturating_sub(self.done));
        self.done = self.done.max(done);
        Ok(())
    }

    fn problem(&mut self, problem: Problem) -> io::Result<()> {
        self.worst = self.worst.max(problem.severity);
        self.saw_trouble_with_file |= !problem.name.is_empty();
        let mut result = Ok(());
        let bar = self.bar.clone();
        let mut show = || {
            if self.comparing && problem.severity == Severity::Differs {
                result = self.print(&problem.to_string());
            } else if problem.name.is_empty() {
                complain(&format!("{}: {problem}", self.archive_name));
            } else {
                complain(&problem.to_string());
            }
        };
        match bar {
            Some(bar) => bar.suspend(show),
            None => show(),
        }
        result
    }
}
