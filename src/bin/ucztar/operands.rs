//! The names on the command line and in `-T` files, each with the directory and the switches that precede it.

use std::io::Read;
use std::path::{Path, PathBuf};

use ucz::archive::flags::{self, Matching, Spelling};
use ucz::cli::{self, Standard, describe, escape_path};

use crate::flags::parse;
use crate::settings::{Operation, Settings};
use crate::values::unquote;

/// How deeply lists may name other lists.
const MAX_NESTING: usize = 16;

/// A word of the command line whose place matters.
pub enum Word {
    Name(Vec<u8>),
    List(PathBuf),
    Directory(PathBuf),
    Exclusion(Vec<u8>),
    Exclusions(PathBuf),
    /// Patterns between spaces, which no switch affects.
    UsualExclusions(&'static str),
    Switch(fn(&mut Switches)),
}

/// `None` until a flag says.
#[derive(Clone, Copy, Default)]
pub struct Switches {
    pub recursive: Option<bool>,
    pub wildcards: Option<bool>,
    pub anchored: Option<bool>,
    pub ignore_case: bool,
    pub slash_is_special: bool,
    pub null: Option<bool>,
    pub verbatim: Option<bool>,
    pub unquote: Option<bool>,
}

impl Switches {
    fn matching(self, default: Matching) -> Matching {
        Matching {
            anchored: self.anchored.unwrap_or(default.anchored),
            wildcards: self.wildcards.unwrap_or(default.wildcards),
            wildcards_match_slash: !self.slash_is_special,
            ignore_case: self.ignore_case,
            ..default
        }
    }
}

pub struct Name {
    pub text: Vec<u8>,
    /// What it is without its escapes, if it may have meant that.
    alias: Option<Vec<u8>>,
    switches: Switches,
}

impl Name {
    pub fn is_recursive(&self) -> bool {
        self.switches.recursive != Some(false)
    }

    pub fn spelling(&self) -> Spelling {
        let matching = Matching { recursive: self.is_recursive(), ..self.switches.matching(Matching::MEMBER) };
        Spelling { matching, alias: self.alias.clone() }
    }
}

pub struct Operands {
    /// Runs of names, each with its directory. Only the last may have no names.
    pub groups: Vec<(PathBuf, Vec<Name>)>,
    pub has_list: bool,
    pub has_read_stdin: bool,
}

struct Gatherer<'a> {
    settings: &'a mut Settings,
    operation: Operation,
    operands: Operands,
    directory: PathBuf,
    names: Vec<Name>,
    now: Switches,
    /// The switches since the last name or list.
    trailing: Switches,
}

impl Operands {
    /// Takes the words out of `settings`, and puts the exclusions in.
    pub fn gather(settings: &mut Settings, operation: Operation) -> Result<Self, String> {
        let operands = Self { groups: Vec::new(), has_list: false, has_read_stdin: false };
        let (names, now, trailing) = Default::default();
        let mut gatherer = Gatherer { settings, operation, operands, directory: ".".into(), names, now, trailing };
        gatherer.take_words(0)?;
        let Gatherer { mut operands, directory, names, now, trailing, .. } = gatherer;
        operands.groups.push((directory, names));
        // GNU tar would ignore these, but the first release took them for all names.
        for Name { switches, .. } in operands.groups.iter_mut().flat_map(|(_, names)| names) {
            switches.recursive = switches.recursive.or(trailing.recursive);
            switches.wildcards = switches.wildcards.or(now.wildcards);
        }
        settings.write.flags.choice.patterns.clone_from(&settings.read.flags.exclusions);
        Ok(operands)
    }

    pub fn names(&self) -> impl Iterator<Item = (&Path, &Name)> {
        self.groups.iter().flat_map(|(directory, names)| names.iter().map(move |name| (&**directory, name)))
    }
}

impl Gatherer<'_> {
    fn take_words(&mut self, nesting: usize) -> Result<(), String> {
        for word in std::mem::take(&mut self.settings.words) {
            let matching = self.now.matching(Matching::EXCLUSION);
            match word {
                Word::Name(name) => self.add_name(name, self.now.unquote),
                Word::List(path) => {
                    self.take_list(&path, nesting).map_err(|error| format!("{}: {error}", escape_path(&path)))?
                }
                Word::Directory(next) => {
                    if !self.names.is_empty() {
                        self.operands.groups.push((self.directory.clone(), std::mem::take(&mut self.names)));
                    }
                    self.directory = if self.directory == Path::new(".") { next } else { self.directory.join(next) };
                }
                Word::Exclusion(pattern) => self.exclude([&pattern[..]], matching),
                Word::Exclusions(path) => {
                    let list = self.read(&path).map_err(|error| format!("{}: {error}", escape_path(&path)))?;
                    // A name may really end in a space.
                    let spaced = list.split(|&byte| byte == b'\n').filter(|line| line.trim_ascii_end() != *line);
                    self.exclude(flags::lines(&list).chain(spaced), matching);
                }
                Word::UsualExclusions(patterns) => {
                    self.exclude(patterns.split(' ').map(str::as_bytes), Matching::EXCLUSION)
                }
                Word::Switch(change) => [&mut self.now, &mut self.trailing].into_iter().for_each(change),
            }
        }
        Ok(())
    }

    fn exclude<'a>(&mut self, patterns: impl IntoIterator<Item = &'a [u8]>, matching: Matching) {
        self.settings.read.flags.exclusions.extend(patterns.into_iter().map(|pattern| (pattern.to_vec(), matching)));
    }

    fn exists(&self, name: &[u8]) -> bool {
        self.directory.join(cli::bytes_path(name)).symlink_metadata().is_ok()
    }

    /// Unless a flag says whether it `has_escapes`, a name is first taken as it stands.
    fn add_name(&mut self, mut text: Vec<u8>, has_escapes: Option<bool>) {
        let mut alias = (has_escapes != Some(false) && text.contains(&b'\\')).then(|| unquote(&text));
        if let Some(unquoted) =
            alias.take_if(|_| has_escapes == Some(true) || self.operation.adds_files() && !self.exists(&text))
        {
            text = unquoted;
        }
        self.names.push(Name { text, alias, switches: self.now });
        self.trailing = Switches::default();
    }

    fn take_list(&mut self, path: &Path, nesting: usize) -> Result<(), String> {
        if nesting == MAX_NESTING {
            return Err("the lists name each other".into());
        }
        let list = self.read(path)?;
        (self.operands.has_list, self.trailing) = (true, Switches::default());
        let is_null = self.now.null == Some(true) || list.contains(&0);
        for line in list.split(|&byte| byte == if is_null { 0 } else { b'\n' }).filter(|line| !line.is_empty()) {
            let verbatim = self.now.verbatim.or(is_null.then_some(true));
            // A list of members may come from the archive itself, so it must not be able to say -C unasked.
            let may_be_flag = verbatim.map_or(self.operation.adds_files(), |verbatim| !verbatim);
            if may_be_flag
                && matches!(line.trim_ascii_start(), [b'-', _, ..])
                && (verbatim.is_some() || !self.exists(line))
            {
                parse::line_of_list(line, self.settings)?;
                self.take_words(nesting + 1)?;
            } else {
                self.add_name(line.to_vec(), if verbatim == Some(true) { Some(false) } else { self.now.unquote });
            }
        }
        Ok(())
    }

    fn read(&mut self, path: &Path) -> Result<Vec<u8>, String> {
        if path != Path::new("-") {
            return std::fs::read(path).map_err(|error| describe(&error));
        }
        if self.settings.is_standard() && !self.operation.adds_files() {
            return Err("standard input cannot hold both the archive and a list; name the archive with -f".into());
        }
        self.operands.has_read_stdin = true;
        let mut bytes = Vec::new();
        Standard::Input.read_to_end(&mut bytes).map(|_| bytes).map_err(|error| describe(&error))
    }
}
