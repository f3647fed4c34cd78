//! `-x`, `-t`, `-d` and `--test`.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use ucz::archive::{Archive, Permissions, ReadOptions};
use ucz::cli::{self, files};

use crate::args::Args;
use crate::console::{Console, cannot_write, complain};
use crate::operands::Operands;
use crate::{Fatal, is_standard, not_a_terminal};

pub fn run(args: &Args, Operands { mut groups, exclude }: Operands, console: &mut Console) -> Result<(), Fatal> {
    let mut options = options(args, exclude)?;
    if args.list || args.test || args.to_stdout {
        groups = vec![(".".into(), groups.into_iter().flat_map(|(_, names)| names).collect())];
    } else if groups.len() > 1
        && let Some((directory, _)) = groups.pop_if(|(_, names)| names.is_empty())
    {
        complain(&format!("-C {} has no effect after the last name", cli::escape_path(&directory)));
    }

    let mut input = not_a_terminal(if is_standard(&args.file) {
        files::unbuffered(io::stdin())?
    } else {
        File::open(&args.file)?
    })?;
    if args.recover || groups.len() > 1 {
        input = cli::seekable(input)?;
    }
    let is_seekable = input.metadata()?.is_file() && input.stream_position()? == 0;
    let total = input.metadata()?.len().saturating_mul(groups.len() as u64);
    let bar = console.start_bar(is_seekable.then_some(total));
    for (directory, names) in groups {
        options.names = names;
        let input = bar.wrap(&input);
        let archive = match (args.recover, is_seekable) {
            (true, _) => Archive::recovering(input, &options),
            (false, true) => Archive::new(input, &options),
            (false, false) => Archive::from_pipe(input, &options),
        };
        operate(args, archive, &directory, console)?;
    }
    Ok(())
}

fn operate(args: &Args, archive: Archive<'_>, directory: &Path, console: &mut Console) -> ucz::Result<()> {
    if args.list {
        archive.list(console)
    } else if args.test {
        archive.test(console)
    } else if args.compare {
        archive.compare(directory, console)
    } else if args.to_stdout {
        let mut output = BufWriter::new(Stdout(files::unbuffered(io::stdout())?));
        archive.copy_to(&mut output, console)?;
        Ok(output.flush()?)
    } else {
        archive.extract(directory, console)
    }
}

struct Stdout(File);

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(|error| cannot_write("to standard output", &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn options(args: &Args, exclude: Vec<Vec<u8>>) -> Result<ReadOptions, Fatal> {
    let is_root = cli::is_superuser();
    let mut options = ReadOptions::default();
    options.compression = args.coding.options()?;
    options.wildcards = args.wildcards;
    options.recursive = !args.no_recursion;
    options.exclude = exclude;
    options.ignore_zeros = args.ignore_zeros;
    options.strip_components = args.strip_components.unwrap_or(0);
    options.dereference = args.dereference;
    options.keep_old_files = args.keep_old_files;
    options.same_owner = args.same_owner || (is_root && !args.no_same_owner);
    options.numeric_owner = args.numeric_owner;
    options.permissions = match (args.preserve_permissions, is_root && !args.no_same_permissions) {
        (true, _) => Permissions::All,
        (false, true) => Permissions::WithoutSetId,
        (false, false) => Permissions::Masked,
    };
    Ok(options)
}
