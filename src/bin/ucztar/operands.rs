//! The names on the command line and in `-T` files, each with the `-C` directory that precedes it.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use ucz::cli::{describe, escape_path};

use crate::args::Args;

pub struct Operands {
    /// Runs of names, each with its directory. Only the last may have no names.
    pub groups: Vec<(PathBuf, Vec<Vec<u8>>)>,
    pub exclude: Vec<Vec<u8>>,
}

enum Word<'a> {
    Directory(&'a Path),
    Name(&'a [u8]),
    List(&'a Path),
}

impl Operands {
    pub fn gather(args: &Args, matches: &ArgMatches) -> Result<Self, String> {
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let mut words: Vec<_> = (places("directory").zip(args.directory.iter().map(|path| Word::Directory(path))))
            .chain(places("names").zip(args.names.iter().map(|name| Word::Name(name.as_encoded_bytes()))))
            .chain(places("files_from").zip(args.files_from.iter().map(|path| Word::List(path))))
            .collect();
        words.sort_by_key(|&(place, _)| place);

        let mut groups = Vec::new();
        let (mut directory, mut names) = (PathBuf::from("."), Vec::new());
        for (_, word) in words {
            match word {
                Word::Name(name) => names.push(name.to_vec()),
                Word::List(path) => names.extend(read_list(path, if args.null { 0 } else { b'\n' })?),
                Word::Directory(next) => {
                    if !names.is_empty() {
                        groups.push((directory.clone(), std::mem::take(&mut names)));
                    }
                    directory = if directory == Path::new(".") { next.into() } else { directory.join(next) };
                }
            }
        }
        groups.push((directory, names));

        let mut exclude: Vec<_> = args.exclude.iter().map(|pattern| pattern.as_encoded_bytes().to_vec()).collect();
        for path in &args.exclude_from {
            exclude.extend(read_list(path, b'\n')?);
        }
        Ok(Self { groups, exclude })
    }
}

fn read_list(path: &Path, separator: u8) -> Result<Vec<Vec<u8>>, String> {
    let mut bytes = Vec::new();
    let read = if path == Path::new("-") {
        std::io::stdin().read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))
    };
    read.map_err(|error| format!("{}: {}", escape_path(path), describe(&error)))?;
    if separator != 0 && bytes.contains(&0) {
        return Err(format!("{}: the list holds NUL bytes; -T needs --null for that", escape_path(path)));
    }
    Ok(bytes.split(|&byte| byte == separator).filter(|name| !name.is_empty()).map(<[u8]>::to_vec).collect())
}
