//! How a running operation talks to its caller.

use std::{fmt, io};

use super::Member;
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
        self.problem(Problem { name: name.to_vec(), severity, message: message.into() })
    }
}

/// The message for a system call that failed to do `action`.
pub(super) fn cannot(action: &str, error: &io::Error) -> String {
    format!("cannot {action}: {}", crate::error::describe(error))
}
