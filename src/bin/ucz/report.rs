//! Messages and the exit status.

use std::process::ExitCode;
use std::{fmt, io};

use ucz::Error;
use ucz::cli::{Progress, describe, say};

use crate::settings::{Mode, Settings};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Shown with `-v`.
    Detail,
    /// Shown unless `-q`, and no reason to fail.
    Notice,
    Warning,
    Error,
}

/// One line for the user.
pub struct Problem {
    pub severity: Severity,
    pub text: String,
    /// With more memory or a higher limit, the work might succeed.
    pub over_limit: bool,
}

impl Problem {
    pub fn error(text: String) -> Self {
        Self { severity: Severity::Error, text, over_limit: false }
    }

    pub fn new(severity: Severity, subject: &str, text: &str) -> Self {
        Self { severity, text: format!("{subject}: {text}"), over_limit: false }
    }

    pub fn io(subject: &str, error: &io::Error) -> Self {
        match error.get_ref().and_then(|inner| inner.downcast_ref::<WriteFailure>()) {
            Some(failure) => Self::error(failure.to_string()),
            None => Self::new(Severity::Error, subject, &describe(error)),
        }
    }

    /// A failure while working on the input called `subject`, with its remedy.
    pub fn stream(subject: &str, error: &Error, settings: &Settings) -> Self {
        let remedy = match error {
            Error::Io(error) => return Self::io(subject, error),
            Error::TrailingData { .. } if settings.mode != Mode::List => {
                return Self::new(Severity::Warning, subject, &format!("{error}; ignored"));
            }
            Error::NotUcz { looks_like: Some(format) } => format!("; open it with {format}"),
            Error::Corrupt { .. } if settings.args.raw && settings.args.coding.has_dictionary() => String::new(),
            Error::Corrupt { .. } if settings.args.raw => "; --algo and --preset must be those that made it".into(),
            Error::Truncated { position: 1.. } | Error::Corrupt { .. } => "; --recover saves what is left".into(),
            Error::MemoryLimit { needed, .. } => format!("; allow it with --memory {}M", needed.div_ceil(1 << 20)),
            Error::OutputLimit { .. } => "; --max-output sets that limit".into(),
            Error::OutOfMemory if settings.reads_compressed() => "; fewer threads (-T) need less".into(),
            Error::OutOfMemory => {
                "; fewer threads (-T), a lower level, or a smaller --window or --block-size need less".into()
            }
            Error::Unrepresentable { .. } => "; leave out --raw".into(),
            _ => String::new(),
        };
        let over_limit = matches!(error, Error::MemoryLimit { .. } | Error::OutputLimit { .. } | Error::OutOfMemory);
        Self { over_limit, ..Self::new(Severity::Error, subject, &format!("{error}{remedy}")) }
    }
}

/// An error whose text names the output.
#[derive(Debug)]
pub struct WriteFailure(pub String);

impl fmt::Display for WriteFailure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WriteFailure {}

/// Shows problems, and remembers the worst.
pub struct Reporter {
    pub progress: Progress,
    least_shown: Severity,
    worst: Severity,
}

impl Reporter {
    pub fn new(settings: &Settings) -> Self {
        let least_shown = match (settings.args.quiet, settings.args.verbose) {
            (true, _) => Severity::Error,
            (_, true) => Severity::Detail,
            _ => Severity::Notice,
        };
        Self { progress: Progress::new(None, false), least_shown, worst: Severity::Detail }
    }

    pub fn tell(&mut self, problem: Problem) {
        self.worst = self.worst.max(problem.severity);
        if problem.severity >= self.least_shown {
            self.progress.suspend(|| say(&problem.text));
        }
    }

    pub fn finish(self) -> ExitCode {
        self.progress.finish();
        // If a signal has come, this ends the process by it.
        ucz::cli::uninterrupted(|| match self.worst {
            Severity::Detail | Severity::Notice => ExitCode::SUCCESS,
            Severity::Warning => ExitCode::from(2),
            Severity::Error => ExitCode::FAILURE,
        })
    }
}
