//! `-c` and `-r`.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;

use ucz::archive::{self, CreateOptions, Input, Sort, Time};
use ucz::cli::{self, AtomicFile, files};

use crate::args::{Args, Order};
use crate::console::Console;
use crate::operands::Operands;
use crate::{Fatal, is_standard, is_stdout, not_a_terminal};

pub fn run(args: &Args, operands: Operands, console: &mut Console) -> Result<(), Fatal> {
    let inputs = inputs(args, &operands)?;
    let options = options(args, operands.exclude)?;
    let write = |old: Option<&File>, output: &File, console: &mut Console| -> Result<(), Fatal> {
        let mut options = options.clone();
        for file in old.into_iter().chain([output]) {
            options.leave_out.extend(Some(file.metadata()?).filter(|metadata| metadata.is_file()));
        }
        // Both flush the buffer when they succeed.
        match old {
            Some(old) if args.append && old.metadata()?.len() > 0 => {
                archive::append(old, BufWriter::new(output), &inputs, &options, console)?
            }
            _ => archive::create(BufWriter::new(output), &inputs, &options, console)?,
        };
        Ok(())
    };

    let is_stream = is_standard(&args.file)
        || files::names_descriptor(&args.file)
        || fs::metadata(&args.file).is_ok_and(|metadata| !metadata.is_file());
    if is_stream {
        if args.append {
            return Err("-r needs an archive that is a regular file; name it with -f".into());
        }
        let output =
            if is_stdout(&args.file) { files::unbuffered(io::stdout())? } else { files::open_stream(&args.file)? };
        return write(None, &not_a_terminal(output)?, console);
    }

    // The archive replaces what a symlink points to, not the link.
    let path = files::link_chain(&args.file).last().unwrap_or_default();
    loop {
        let old = lock_old(&path, args.append)?;
        let new = AtomicFile::create(&path)?;
        write(old.as_ref(), new.file(), console)?;
        match &old {
            Some(_) if console.saw_trouble_with_file && !console.saw_member => {
                return Err(format!("{}: nothing to store; left as it was", cli::escape_path(&args.file)).into());
            }
            Some(old) => {
                new.copy_attributes(&old.metadata()?)?;
                new.file().set_modified(std::time::SystemTime::now())?;
            }
            None => new.use_default_mode()?,
        }
        // Syncing matters only if a crash could otherwise cost the old archive too.
        match new.commit(old.is_some() || !args.append, old.is_some()) {
            // There was nothing to lock, and another append has made the archive meanwhile: add to that.
            Err(error) if args.append && old.is_none() && error.kind() == io::ErrorKind::AlreadyExists => {}
            committed => return Ok(committed?),
        }
    }
}

/// Opens the archive that is there, for writing, so that one that is write-protected is not replaced.
///
/// An append also locks it, or two at once would each drop the other's members.
fn lock_old(path: &Path, append: bool) -> io::Result<Option<File>> {
    loop {
        let file = match File::options().read(append).write(true).open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            opened => opened?,
        };
        // Where locks are not supported, appending still works. If we had to wait, the file has been replaced.
        if !append || file.lock().is_err() || files::same_file(&file.metadata()?, &fs::metadata(path)?) {
            return Ok(Some(file));
        }
    }
}

fn inputs(args: &Args, operands: &Operands) -> Result<Vec<Input>, Fatal> {
    if args.files_from.is_empty() {
        if args.names.is_empty() {
            return Err("name the files to archive".into());
        }
        if let Some((directory, _)) = operands.groups.last().filter(|(_, names)| names.is_empty()) {
            return Err(
                format!("-C {} has no effect after the last name; put it first", cli::escape_path(directory)).into()
            );
        }
    }
    let groups = operands.groups.iter();
    Ok(groups
        .flat_map(|(directory, names)| names.iter().map(move |name| Input::new(directory, cli::bytes_path(name))))
        .collect())
}

fn options(args: &Args, exclude: Vec<Vec<u8>>) -> Result<CreateOptions, Fatal> {
    let mut options = CreateOptions::default();
    options.compression = args.coding.options()?;
    options.sort = match args.sort {
        None | Some(Order::Content) => Sort::Content,
        Some(Order::Name) => Sort::Name,
        Some(Order::None) => Sort::None,
    };
    options.exclude = exclude;
    options.recursive = !args.no_recursion;
    options.dereference = args.dereference;
    options.owner = args.owner.clone().unwrap_or_default();
    options.group = args.group.clone().unwrap_or_default();
    options.numeric_owner = args.numeric_owner;
    (options.mtime, options.clamp_mtime) = (args.mtime, args.clamp_mtime);
    if let Some(epoch) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|epoch| args.mtime.is_none() && !epoch.is_empty())
    {
        let time = epoch.to_str().and_then(Time::parse).ok_or("SOURCE_DATE_EPOCH is not a number of seconds")?;
        (options.mtime, options.clamp_mtime) = (Some(time), true);
    }
    Ok(options)
}
