//! Every flag, in tables from which the parser, the help, the man page and the completions are all made.

mod choosing;
mod everyday;
pub mod help;
mod messages;
pub mod parse;
mod reading;
mod writing;

use crate::settings::Settings;

/// What a flag does. One that takes no value gets an empty one, and so does one whose optional value is left out.
type Apply = fn(&mut Settings, &[u8]) -> Result<(), String>;

pub struct Flag {
    /// As `tar --help` has it: `-f --file=ARCHIVE`, `--checkpoint[=N]`, `-d --compare --diff`.
    spelling: &'static str,
    help: &'static str,
    action: Action,
}

#[derive(Clone, Copy)]
enum Action {
    Switch(fn(&mut Settings)),
    Apply(Apply),
    /// It is not supported, and `help` names what it is for.
    Refuse,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    Nothing,
    Value,
    /// Only after `=`.
    OptionalValue,
}

const fn switch(spelling: &'static str, help: &'static str, set: fn(&mut Settings)) -> Flag {
    Flag { spelling, help, action: Action::Switch(set) }
}

const fn flag(spelling: &'static str, help: &'static str, apply: Apply) -> Flag {
    Flag { spelling, help, action: Action::Apply(apply) }
}

const fn refused(spelling: &'static str, what: &'static str) -> Flag {
    Flag { spelling, help: what, action: Action::Refuse }
}

/// In the order of the help. The flags of ucz's coding follow the first `EVERYDAY` of them.
const SECTIONS: [(&str, &[Flag]); 14] = [
    ("Operations (give one)", everyday::OPERATIONS),
    ("Everyday", everyday::OPTIONS),
    ("Other compressors (they are known by content when reading)", everyday::COMPRESSORS),
    ("Other operations", everyday::OTHER_OPERATIONS),
    ("Names and patterns (each applies to those after it)", choosing::NAMES),
    ("Leaving out", choosing::LEAVING_OUT),
    ("Changing names", choosing::RENAMING),
    ("What is stored", writing::ATTRIBUTES),
    ("Formats", writing::FORMATS),
    ("Backups", writing::BACKUPS),
    ("Extracting", reading::EXTRACTING),
    ("Files that are in the way", reading::IN_THE_WAY),
    ("Messages", messages::MESSAGES),
    ("Accepted, with nothing to do", messages::IDLE),
];
const EVERYDAY: usize = 3;

const REFUSED: &[Flag] = &[
    refused("-M --multi-volume", "archives of several volumes"),
    refused("-L --tape-length=N", "archives of several volumes"),
    refused("-F --info-script --new-volume-script=COMMAND", "archives of several volumes"),
    refused("--volno-file=FILE", "archives of several volumes"),
    refused("--rmt-command=COMMAND", "archives on remote hosts"),
    refused("--rsh-command=COMMAND", "archives on remote hosts"),
];

fn all() -> impl Iterator<Item = &'static Flag> {
    SECTIONS.into_iter().flat_map(|(_, flags)| flags).chain(REFUSED)
}

impl Flag {
    fn names(&self) -> impl Iterator<Item = &'static str> {
        self.spelling.split(['[', '=']).next().unwrap_or_default().split(' ')
    }

    fn short(&self) -> Option<char> {
        self.names().find(|name| !name.starts_with("--"))?.chars().nth(1)
    }

    fn longs(&self) -> impl Iterator<Item = &'static str> {
        self.names().filter_map(|name| name.strip_prefix("--"))
    }

    fn value_name(&self) -> Option<&'static str> {
        Some(self.spelling.split_once('=')?.1.trim_end_matches(']'))
    }

    fn takes(&self) -> Takes {
        match self.value_name() {
            None => Takes::Nothing,
            Some(_) if self.spelling.ends_with(']') => Takes::OptionalValue,
            Some(_) => Takes::Value,
        }
    }

    /// Whether it may stand in a list of names, as in GNU tar.
    fn is_local(&self) -> bool {
        let is_among = |flags: &[Flag]| flags.iter().any(|flag| flag.spelling == self.spelling);
        is_among(choosing::NAMES) || self.short() == Some('C') || self.spelling.contains("--exclude")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_flags_have_one_name() {
        let mut seen = std::collections::HashSet::new();
        all().flat_map(Flag::names).for_each(|name| assert!(seen.insert(name), "{name}"));
        help::command().debug_assert();
    }
}
