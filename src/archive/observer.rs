//! How a running operation talks to its caller.

use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::{fmt, io};

use super::{Details, Member};
use crate::escape::escape_name;

/// Hears what an operation does. An error from any method stops the operation.
///
/// `()` observes nothing and stops at the first [`Severity::Error`]. A `Vec<Member>` also collects the members.
pub trait Observer {
    /// A member is about to be listed, written, extracted or compared.
    fn member(&mut self, _member: &Member) -> io::Result<()> {
        Ok(())
    }

    /// While an archive is written: `done` of about `total` bytes of tar have been compressed.
    fn progress(&mut self, _done: u64, _total: u64) -> io::Result<()> {
        Ok(())
    }

    /// Something went wrong that need not stop the operation. Return `Ok` to go on with the other members.
    fn problem(&mut self, problem: Problem) -> io::Result<()> {
        if problem.severity == Severity::Error { Err(io::Error::other(problem)) } else { Ok(()) }
    }

    /// All that `ucztar` can show. Returns whether to go on with the member or the deletion.
    #[doc(hidden)]
    fn event(&mut self, event: Event<'_>) -> io::Result<bool> {
        match event {
            Event::Member { member, .. } => self.member(member).map(|()| true),
            _ => Ok(true),
        }
    }
}

/// What an operation meets.
#[allow(missing_docs)]
pub enum Event<'a> {
    /// A member as it is stored, and its name and link's target on the other side of a change of names.
    Member { member: &'a Member, details: &'a Details, renamed: Option<(&'a [u8], &'a [u8])> },
    /// The volume's name, and its place in the tar.
    Label { label: &'a Member, position: u64 },
    /// A file that an incremental dump no longer has is about to be deleted.
    Deletion { path: &'a [u8] },
    /// The tar has ended, with its end marker or without.
    End { position: u64, is_marked: bool },
}

/// Is told how many more bytes of the tar have been read or written.
#[derive(Clone)]
pub struct Meter(pub Arc<dyn Fn(u64) + Send + Sync + RefUnwindSafe>);

impl fmt::Debug for Meter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Meter")
    }
}

impl Observer for () {}

impl Observer for Vec<Member> {
    fn member(&mut self, member: &Member) -> io::Result<()> {
        self.push(member.clone());
        Ok(())
    }
}

/// How bad a [`Problem`] is. The values are GNU tar's exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Worth knowing; the result is complete.
    Note = 0,
    /// A file differs from the archive, or changed while it was read.
    Differs = 1,
    /// A file is missing from the result, or lacks an attribute.
    Error = 2,
}

/// Trouble with one file. It displays as one line that is safe to print on a terminal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The file or member; empty if the trouble is with the archive as a whole.
    pub name: Vec<u8>,
    /// How bad it is.
    pub severity: Severity,
    /// What happened.
    pub message: String,
    /// GNU tar's keyword for it in `--warning`, if there is one.
    #[doc(hidden)]
    pub topic: &'static str,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.name.is_empty() {
            write!(f, "{}: ", escape_name(&self.name))?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}

impl dyn Observer + '_ {
    pub(super) fn report(&mut self, severity: Severity, name: &[u8], message: impl Into<String>) -> io::Result<()> {
        self.report_on("", severity, name, message)
    }

    pub(super) fn report_on(
        &mut self,
        topic: &'static str,
        severity: Severity,
        name: &[u8],
        message: impl Into<String>,
    ) -> io::Result<()> {
        self.problem(Problem { name: name.to_vec(), severity, message: message.into(), topic })
    }
}

/// The message for a system call that failed to do `action`.
pub(super) fn cannot(action: &str, error: &io::Error) -> String {
    format!("cannot {action}: {}", crate::error::describe(error))
}
