//! Reading a command line as GNU tar does: in order, with bundles of letters, the old style and abbreviations.

use std::collections::VecDeque;

use clap::FromArgMatches;
use ucz::cli::{self, CodingArgs, escape_name};

use super::{Action, Flag, Takes, help};
use crate::operands::Word;
use crate::settings::{Question, Settings};

/// The long flags of the first release. An abbreviation that was clear among these still is.
const FIRST_FLAGS: &str = "algo append best block-size clamp-mtime compare create dereference diff directory exclude \
    exclude-from extract fast file files-from generate get group help ignore-zeros json keep-old-files list max-output \
    memory mtime no-progress no-recursion no-same-owner no-same-permissions null numeric-owner owner \
    preserve-permissions preset recover same-owner same-permissions sort strip-components test threads to-stdout \
    verbose version wildcards";

/// In the first release, `-f=x` was `-f x`.
const FIRST_LETTERS: &str = "fCTX";

/// Flags that GNU tar lacks. They do not spoil an abbreviation that is clear among its own.
const OUR_FLAGS: &str = "generate json no-progress plain recover test";

#[derive(Clone, Copy)]
enum Known<'a> {
    Tar(&'static Flag),
    Coding(&'a clap::Arg),
}

impl Known<'_> {
    fn takes(self) -> Takes {
        match self {
            Self::Tar(flag) => flag.takes(),
            Self::Coding(flag) if flag.get_action().takes_values() => Takes::Value,
            Self::Coding(_) => Takes::Nothing,
        }
    }
}

/// Some of the flags. An abbreviation is looked for in one circle after another, until it is clear in one.
type Circle<'a> = &'a dyn Fn(&str, Known<'_>) -> bool;

struct Parser<'a> {
    settings: &'a mut Settings,
    coding: &'a clap::Command,
    rest: VecDeque<Vec<u8>>,
    /// Whether the words are a line of a list of names.
    is_local: bool,
}

/// Reads `TAR_OPTIONS`, and then the words after the program's name.
pub fn command_line(environment: &[u8], words: Vec<Vec<u8>>) -> Result<Settings, String> {
    let (mut settings, coding) = (Settings { file: "-".into(), ..Settings::default() }, help::coding());
    let in_environment = |error| format!("TAR_OPTIONS: {error}");
    let rest = split_words(environment).map_err(in_environment)?.into();
    Parser { settings: &mut settings, coding: &coding, rest, is_local: false }.run().map_err(in_environment)?;
    if settings.words.iter().any(|word| matches!(word, Word::Name(_))) {
        return Err(in_environment("it holds a word that is not a flag".into()));
    }
    settings.usual_method = settings.method.take();

    let mut parser = Parser { settings: &mut settings, coding: &coding, rest: words.into(), is_local: false };
    if let Some(letters) = parser.rest.pop_front_if(|first| first.iter().all(u8::is_ascii_alphanumeric)) {
        parser.letters(&letters, true)?;
    }
    parser.run()?;
    let matches = coding.no_binary_name(true).try_get_matches_from(&settings.coding_words);
    let args = matches.and_then(|matches| CodingArgs::from_arg_matches(&matches));
    let args = args.map_err(|error| cli::usage_line(&error))?;
    (settings.write.compression, settings.names_level) = (args.options()?, args.level().is_some());
    Ok(settings)
}

/// Reads a line of a list that starts with a dash.
pub fn line_of_list(line: &[u8], settings: &mut Settings) -> Result<(), String> {
    Parser { settings, coding: &clap::Command::new(""), rest: split_words(line)?.into(), is_local: true }.run()
}

impl<'a> Parser<'a> {
    fn run(&mut self) -> Result<(), String> {
        while let Some(word) = self.rest.pop_front().filter(|_| self.settings.question.is_none()) {
            match &word[..] {
                b"--" => self.settings.words.extend(self.rest.drain(..).map(Word::Name)),
                [b'-', b'-', long @ ..] => self.long(long)?,
                [b'-', letters @ ..] if !letters.is_empty() => self.letters(letters, false)?,
                _ => self.settings.words.push(Word::Name(word)),
            }
        }
        Ok(())
    }

    fn long(&mut self, word: &[u8]) -> Result<(), String> {
        let mut parts = word.splitn(2, |&byte| byte == b'=');
        let (name, known) = self.find_long(&escape_name(parts.next().unwrap_or_default()))?;
        let value = match (known.takes(), parts.next()) {
            (Takes::Nothing, Some(_)) => return Err(format!("--{name} takes no value (see --help)")),
            (Takes::Value, None) => self.rest.pop_front(),
            (_, value) => Some(value.unwrap_or_default().to_vec()),
        };
        self.apply(&format!("--{name}"), known, value)
    }

    /// In the old style, `cf ARCHIVE`, each letter that takes a value takes the next word.
    fn letters(&mut self, mut letters: &[u8], is_old_style: bool) -> Result<(), String> {
        while let Some(&byte) = letters.split_off_first() {
            if byte.is_ascii_digit() && letters.first().is_some_and(u8::is_ascii_digit) {
                return Err("the levels are -1 to -9".into());
            }
            let (letter, name) = (Some(char::from(byte)), format!("-{}", escape_name(&[byte])));
            let ours = self.coding.get_arguments().find(|flag| flag.get_short() == letter).map(Known::Coding);
            let known = super::all().find(|flag| flag.short() == letter).map(Known::Tar).or(ours);
            let known = known.ok_or_else(|| format!("unknown flag {name} (see --help)"))?;
            let value = match letters {
                _ if known.takes() != Takes::Value => Some(Vec::new()),
                [_, ..] if !is_old_style => {
                    let skipped = usize::from(letters[0] == b'=' && FIRST_LETTERS.contains(char::from(byte)));
                    Some(std::mem::take(&mut letters)[skipped..].to_vec())
                }
                _ => self.rest.pop_front(),
            };
            if byte == b'V' && self.settings.operation.is_none() {
                self.settings.may_want_version = true;
                if value.is_none() {
                    continue;
                }
            }
            self.apply(&name, known, value)?;
        }
        Ok(())
    }

    fn find_long(&self, given: &str) -> Result<(&'a str, Known<'a>), String> {
        let tar = super::all().flat_map(|flag| flag.longs().map(move |name| (name, Known::Tar(flag))));
        let coding = self.coding.get_arguments().filter_map(|flag| Some((flag.get_long()?, Known::Coding(flag))));
        let candidates: Vec<_> = tar.chain(coding).filter(|(name, _)| name.starts_with(given)).collect();
        let is_in = |list: &str, name: &str| list.split(' ').any(|listed| listed == name);
        let circles: [Circle<'_>; 4] = [
            &|name, _| name == given,
            &|name, _| is_in(FIRST_FLAGS, name),
            &|name, known| matches!(known, Known::Tar(_)) && !is_in(OUR_FLAGS, name),
            &|_, _| true,
        ];
        let is_alias = |a, b| matches!((a, b), (Known::Tar(a), Known::Tar(b)) if a.spelling == b.spelling);
        let found = circles.iter().find_map(|circle| {
            let mut within = candidates.iter().filter(|&&(name, known)| circle(name, known));
            within.next().filter(|first| within.all(|other| is_alias(first.1, other.1)))
        });
        found.copied().ok_or_else(|| match &candidates[..] {
            [] => format!("unknown flag --{given} (see --help)"),
            all => {
                format!("--{given} could be --{}", all.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(" or --"))
            }
        })
    }

    fn apply(&mut self, name: &str, known: Known<'_>, value: Option<Vec<u8>>) -> Result<(), String> {
        if let Known::Tar(Flag { action: Action::Refuse, help: what, .. }) = known {
            return Err(format!("{name} is not supported: it is for {what}"));
        }
        let value = value.ok_or_else(|| format!("{name} needs a value (see --help)"))?;
        match known {
            Known::Tar(flag) if self.is_local && !flag.is_local() => {
                return Err(format!("{name} cannot stand in a list"));
            }
            Known::Tar(Flag { action: Action::Switch(set), .. }) => set(self.settings),
            Known::Tar(Flag { action: Action::Apply(apply), .. }) => {
                let shown = if value.is_empty() { name.into() } else { format!("{name} {}", escape_name(&value)) };
                apply(self.settings, &value).map_err(|error| format!("{shown}: {error}"))?;
            }
            Known::Tar(_) => {}
            Known::Coding(_) => {
                let equals: &[u8] = if known.takes() == Takes::Value { b"=" } else { b"" };
                self.settings.coding_words.push(cli::bytes_path(&[name.as_bytes(), equals, &value].concat()).into());
            }
        }
        Ok(())
    }
}

impl Settings {
    /// What was asked for instead of an operation, if anything.
    pub fn question(&self) -> Option<Question> {
        let has_work = self.operation.is_some() || self.recover;
        self.question.or((self.may_want_version && !has_work).then_some(Question::Version))
    }
}

/// Splits at white space as a shell does, with quotes and backslashes but nothing else.
fn split_words(mut text: &[u8]) -> Result<Vec<Vec<u8>>, String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<Vec<u8>>, None);
    while let Some(&byte) = text.split_off_first() {
        let literal = match (byte, quote) {
            (b'\'' | b'"', None) => quote.replace(byte),
            _ if quote == Some(byte) => quote.take().and(None),
            (b'\\', None | Some(b'"')) => Some(text.split_off_first().copied().unwrap_or(byte)),
            (_, None) if byte.is_ascii_whitespace() => {
                words.extend(word.take());
                continue;
            }
            _ => Some(byte),
        };
        word.get_or_insert_default().extend(literal);
    }
    words.extend(word);
    if quote.is_some() { Err("a quote is not closed".into()) } else { Ok(words) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_split_as_by_a_shell() {
        let words = split_words(br#" -C 'a b'  --exclude="*.o\"" c\ d '' "#).unwrap();
        assert_eq!(words, ["-C", "a b", "--exclude=*.o\"", "c d", ""].map(str::as_bytes));
        assert!(split_words(b"'a").is_err());
    }

    #[test]
    fn every_abbreviation_that_was_clear_keeps_its_meaning() {
        let (coding, settings) = (help::coding(), &mut Settings::default());
        let parser = Parser { settings, coding: &coding, rest: VecDeque::new(), is_local: false };
        for name in FIRST_FLAGS.split(' ') {
            for short in (1..=name.len()).map(|len| &name[..len]) {
                if FIRST_FLAGS.split(' ').filter(|other| other.starts_with(short)).count() == 1 {
                    assert_eq!(parser.find_long(short).map(|(found, _)| found), Ok(name));
                }
            }
        }
        for (short, name) in
            [("xat", None), ("to-c", Some("to-command")), ("bl", Some("block-size")), ("gun", Some("gunzip"))]
        {
            assert_eq!(parser.find_long(short).ok().map(|(found, _)| found), name, "{short}");
        }
    }
}
