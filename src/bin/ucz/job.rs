//! One input from start to end, in the order that never loses data: write under a temporary name, check, sync,
//! rename, and only then remove the source.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;

use ucz::cli::files::{self, NotKept};
use ucz::cli::{Origin, Progress, seekable, spool, uninterrupted};
use ucz::{Error, Options};

use crate::convert::{Conversion, Totals, decodes_to};
use crate::input::Input;
use crate::names::Operand;
use crate::output::{Output, Sink, Target};
use crate::report::{Problem, Severity};
use crate::settings::{Destination, Mode, Settings};

pub struct Job<'a> {
    pub operand: &'a Operand,
    pub settings: &'a Settings,
    pub options: &'a Options,
    pub progress: &'a Progress,
}

impl Job<'_> {
    /// Does the work, and gives all that there is to say about it. What is meant for standard output goes to
    /// `held` instead, if there is one.
    pub fn run(&self, held: Option<&mut Vec<u8>>) -> Vec<Problem> {
        let mut problems = Vec::new();
        let (Ok(last) | Err(last)) = self.try_run(held, &mut problems);
        problems.push(last);
        problems
    }

    fn try_run(&self, held: Option<&mut Vec<u8>>, problems: &mut Vec<Problem>) -> Result<Problem, Problem> {
        let input = Input::open(self.operand, self.settings)?;
        let output = Output::open(self.operand, &input, self.settings)?;
        let mut sink = output.sink();
        let out: &mut dyn Write = match held {
            Some(held) => held,
            None => &mut sink,
        };
        let totals = match self.settings.args.verify {
            true => self.convert_and_verify(&input, &output, out, problems),
            false => self.convert(&input, self.origin(&input), out, problems),
        };
        let totals = totals.map_err(|error| Problem::stream(&input.name, &error, self.settings))?;

        let now = input.file.metadata().map_err(|error| Problem::io(&input.name, &error))?;
        let changed = input.metadata.is_file() && files::changed(&input.metadata, &now);
        // After a warning, such as for trailing data, the source holds something that the result does not.
        let to_remove = match (&self.settings.destination, self.operand) {
            (Destination::Beside { remove_source: true }, Operand::Path(path)) if problems.is_empty() => Some(path),
            _ => None,
        };
        if changed && to_remove.is_some() {
            return Err(Problem::new(
                Severity::Error,
                &input.name,
                "changed while it was read; kept, and no result made",
            ));
        } else if changed && !(input.is_stdin && now.len() > input.metadata.len()) {
            // Standard input is a stream, which ends where it is found to end. logrotate hands over a live log that
            // way, and deletes the result after any status but 0.
            let severity = if input.is_stdin { Severity::Notice } else { Severity::Warning };
            problems.push(Problem::new(severity, &input.name, "changed while it was read"));
        }

        let mut summary = self.summary(totals, problems);
        let is_file = matches!(output.target, Target::File(_) | Target::InPlace(_));
        if is_file {
            summary += &format!(", {} {}", if to_remove.is_some() { "replaced with" } else { "created" }, output.name);
        }
        if let Target::File(file) = &output.target {
            problems.extend(copy_attributes(file.file(), &output.name, &input)?);
        }
        // What replaces an older file must be as durable as that was.
        let force = self.settings.args.force;
        output.finish(force, self.settings.args.synchronous || (is_file && (to_remove.is_some() || force)))?;
        if let Some(path) = to_remove {
            remove(path, &input)?;
        }
        Ok(Problem::new(Severity::Detail, &input.name, &summary))
    }

    /// What `-N` stores.
    fn origin(&self, input: &Input) -> Option<Origin> {
        Origin::of(self.operand.path(), &input.metadata).filter(|_| self.settings.args.name)
    }

    fn convert(
        &self,
        input: &Input,
        origin: Option<Origin>,
        out: &mut dyn Write,
        problems: &mut Vec<Problem>,
    ) -> ucz::Result<Totals> {
        let Self { settings, options, progress, .. } = *self;
        Conversion { input, origin: origin.as_ref(), settings, options, progress, problems }.run(out)
    }

    /// Both sides are read twice, so a side that is not a file goes through a temporary one.
    fn convert_and_verify(
        &self,
        input: &Input,
        output: &Output,
        out: &mut dyn Write,
        problems: &mut Vec<Problem>,
    ) -> ucz::Result<Totals> {
        let (file, origin) = (seekable(input.file.try_clone()?)?, self.origin(input));
        let input = Input { name: input.name.clone(), metadata: file.metadata()?, file, origin: None, ..*input };
        if let Target::File(result) = &output.target {
            let totals = self.convert(&input, origin, out, problems)?;
            return self.verify(&input.file, result.file(), totals).map(|()| totals);
        }
        let mut result = spool()?;
        let totals =
            self.convert(&input, origin, &mut Sink { name: "temporary file", file: Some(&result) }, problems)?;
        self.verify(&input.file, &result, totals)?;
        result.rewind()?;
        io::copy(&mut result, out)?;
        Ok(totals)
    }

    fn verify(&self, source: &File, result: &File, totals: Totals) -> ucz::Result<()> {
        let matches = match self.settings.mode {
            // The source may have grown since.
            Mode::Compress => decodes_to(result, source, Some(totals.read), self.options),
            _ => decodes_to(source, result, None, self.options),
        };
        let reason = match matches {
            Ok(true) => return Ok(()),
            Ok(false) => "the result does not match the input".into(),
            Err(error @ (Error::Corrupt { .. } | Error::Truncated { .. } | Error::TrailingData { .. })) => {
                error.to_string()
            }
            Err(error) => return Err(error),
        };
        Err(io::Error::other(format!("verification failed: {reason}")).into())
    }

    fn summary(&self, Totals { read, written }: Totals, problems: &[Problem]) -> String {
        let (plain, packed) = match self.settings.mode {
            Mode::Test => return if problems.is_empty() { "OK" } else { "not OK" }.into(),
            _ if self.settings.args.range.is_some() => return format!("{written} bytes"),
            Mode::Compress => (read, written),
            _ => (written, read),
        };
        let saved = if plain == 0 { 0.0 } else { 100.0 - 100.0 * packed as f64 / plain as f64 };
        format!("{read} to {written} bytes, {saved:.1}% saved")
    }
}

/// Gives `result` the input's attributes, and tells of those that it cannot have.
fn copy_attributes(result: &File, name: &str, input: &Input) -> Result<Vec<Problem>, Problem> {
    let stored = input.origin.as_ref().map(|origin| (origin.modified.seconds(), origin.modified.nanoseconds()));
    let has_times = input.has_attributes() || stored.is_some();
    let times = has_times.then(|| files::copy_times(result, &input.metadata, stored)).flatten();
    let rights = input.has_attributes().then(|| files::copy_rights(result, &input.file, &input.metadata));
    let rights = rights.transpose().map_err(|error| Problem::io(name, &error))?.unwrap_or_default();
    let tell = |lost: NotKept| {
        Problem::new(if lost.is_modeless() { Severity::Notice } else { Severity::Warning }, name, &lost.to_string())
    };
    Ok(times.into_iter().chain(rights).filter(|lost| !lost.is_ownership()).map(tell).collect())
}

/// Removes `path` if it still names the file that was read, as it was read.
fn remove(path: &Path, input: &Input) -> Result<(), Problem> {
    let removed = uninterrupted(|| {
        let now = fs::metadata(path)?;
        if !files::same_file(&now, &input.metadata) || files::changed(&input.metadata, &now) {
            return Err(io::Error::other("it changed after it was read"));
        }
        fs::remove_file(path)
    });
    let kept = |error| format!("not removed: {}", ucz::cli::describe(&error));
    removed.map_err(|error| Problem::new(Severity::Warning, &input.name, &kept(error)))
}
