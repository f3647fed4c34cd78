//! `-c`, `-r`, `-u`, `-A` and `--delete`: where the archive goes, and what must wait until it is safe there.

mod job;
mod snapshot;

use std::fs::{self, File};

use ucz::archive::flags::Receipt;
use ucz::cli::{self, Commit, Rewrite, Standard, files};

use crate::Fatal;
use crate::operands::Operands;
use crate::settings::{Operation, Settings};
use crate::show::Console;
use crate::source::{self, Known, not_a_terminal};
use job::Job;
use snapshot::SnapshotFile;

/// Whether an archive that is written goes to standard output.
pub fn goes_to_stdout(settings: &Settings) -> bool {
    settings.is_standard() || (files::names_descriptor(&settings.file) && files::as_stdout(&settings.file).is_some())
}

pub fn run(settings: &Settings, operation: Operation, operands: Operands, console: &mut Console) -> Result<(), Fatal> {
    check_names(operation, &operands)?;
    let snapshot = SnapshotFile::open(settings, operation)?;
    let job = Job { settings, operation, operands: &operands, snapshot: snapshot.as_ref() };
    // What is about to be forgotten or removed must be on the disk first.
    let sync = settings.removes_files || snapshot.is_some();
    let is_stream = settings.is_standard()
        || files::names_descriptor(&settings.file)
        || fs::metadata(&settings.file).is_ok_and(|metadata| !metadata.is_file());
    let receipt = if is_stream { to_stream(&job, sync, console)? } else { to_file(&job, sync, console)? };
    let Some(mut receipt) = receipt else { return Ok(()) };
    if let Some((file, next)) = snapshot.zip(receipt.snapshot.take()) {
        file.save(&next)?;
    }
    if settings.removes_files {
        receipt.remove_files(console)?;
    }
    Ok(())
}

fn check_names(operation: Operation, operands: &Operands) -> Result<(), Fatal> {
    match operands.groups.last() {
        _ if operands.has_list || !operation.adds_files() => Ok(()),
        // As in GNU tar, adding nothing is no mistake.
        _ if operands.names().next().is_none() => {
            if operation == Operation::Update {
                Ok(())
            } else {
                Err("name the files to archive".into())
            }
        }
        Some((directory, names)) if names.is_empty() => {
            Err(format!("-C {} has no effect after the last name; put it first", cli::escape_path(directory)).into())
        }
        _ => Ok(()),
    }
}

fn to_stream(job: &Job<'_>, sync: bool, console: &mut Console) -> Result<Option<Receipt>, Fatal> {
    let settings = job.settings;
    let is_filter = job.operation == Operation::Delete && settings.is_standard();
    if job.operation != Operation::Create && !is_filter || settings.verifies {
        return Err("-r, -u, -A, -W and --delete need an archive that is a regular file; name it with -f".into());
    }
    let output = if goes_to_stdout(settings) { Standard::Output.file()? } else { files::open_stream(&settings.file)? };
    let output = not_a_terminal(output)?;
    let receipt = if is_filter {
        job.delete(Known::new(source::open(settings)?, &settings.file, settings)?, &output, console).map(|()| None)?
    } else {
        job.write(None, &output, console)?
    };
    if sync && output.metadata()?.is_file() {
        files::sync(&output)?;
    }
    Ok(files::close(output).map(|()| receipt)?)
}

fn to_file(job: &Job<'_>, sync: bool, console: &mut Console) -> Result<Option<Receipt>, Fatal> {
    let (settings, path) = (job.settings, &job.settings.file);
    if let (Some(backup), Operation::Create) = (&settings.read.flags.backup, job.operation) {
        backup.make(path)?;
    }
    loop {
        let new = if job.operation == Operation::Create { Rewrite::replace(path)? } else { Rewrite::update(path)? };
        let mut receipt = match (job.operation, new.old()) {
            (Operation::Delete, Some(old)) => {
                job.delete(Known::again(old, settings)?, new.file(), console).map(|()| None)?
            }
            (Operation::Delete, None) => File::open(path).map(|_| None)?,
            (_, old) => job.write(old, new.file(), console)?,
        };
        if job.operation.adds_files() && new.old().is_some() && !console.saw_member {
            if console.missed_file {
                return Err(format!("{}: nothing to store; left as it was", cli::escape_path(path)).into());
            } else if job.operation == Operation::Update
                && new.old().map(File::metadata).transpose()?.is_some_and(|old| old.len() > 0)
            {
                return Ok(None);
            }
        }
        if let Some(stored) = receipt.as_mut().filter(|_| settings.verifies)
            && !stored.verify(Known::again(new.file(), settings)?.quietly(&settings.read)?, console)?
        {
            receipt = None;
        }
        if new.commit(sync)? == Commit::Done {
            return Ok(receipt);
        }
    }
}
