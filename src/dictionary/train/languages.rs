//! Works out whose each piece is, though a tokenizer does not say.
//!
//! The script is plain from the letters. Where languages share one, `languages.txt` seeds each with its commonest
//! words (model-written), and [`spelling`](super::spelling) spreads that over the vocabulary.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::fixed::{ONE, scaled};
use super::letters::{self, LATIN, SCRIPTS};
use super::meter::Meter;
use super::roles::{Kind, first_character};
use super::spelling;
use super::vocabulary::Piece;

/// Parts of a piece are out of this.
pub(super) const WHOLE: u16 = 1 << 12;

/// Some of the vocabulary's weight, which topics draw on as one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Group {
    /// Digits, punctuation and symbols that all languages use.
    Shared,
    /// A script's own punctuation, and its letters too if it has no [`LANGUAGES`].
    Script(u8),
    Language(u8),
    /// The letters of scripts that the trainer does not know.
    OtherScripts,
    Samples,
}

impl Group {
    /// Its place in their order. Sorting on the enum itself reads a byte that some variants leave unset, which is harmless,
    /// but makes Valgrind report an error in any program that trains.
    pub(super) fn rank(self) -> u16 {
        match self {
            Self::Shared => 0,
            Self::Script(script) => 0x100 + u16::from(script),
            Self::Language(language) => 0x200 + u16::from(language),
            Self::OtherScripts => 0x300,
            Self::Samples => 0x400,
        }
    }
}

/// The first of [`LANGUAGES`], whose words turn up in all others.
pub(super) const ENGLISH: Group = Group::Language(0);
/// Gurmukhi, Odia, Bengali and Devanagari all end sentences with this.
const DANDA: &str = "।";
const DANDA_USERS: [char; 4] = ['ਕ', 'କ', 'ক', 'क'];

pub(super) struct Language {
    pub(super) script: usize,
    /// The commonest first.
    words: Vec<&'static str>,
}

pub(super) static LANGUAGES: LazyLock<Vec<Language>> = LazyLock::new(|| {
    let language = |line: &'static str| {
        let words: Vec<_> = line.split(' ').skip(1).collect();
        Language { script: script_of(words[0].as_bytes()).unwrap_or(LATIN), words }
    };
    include_str!("languages.txt").lines().map(language).collect()
});

fn script_of(text: &[u8]) -> Option<usize> {
    str::from_utf8(text)
        .map_or_else(|_| letters::script(first_character(text)?), |text| text.chars().find_map(letters::script))
}

/// A word's uses in all the world's text, if it has this rank in one language of a hundred: Zipf's law.
fn weight_by_rank(rank: usize) -> u64 {
    ONE / 1600 / (rank as u64 + 2)
}

/// Sets every piece's owners. With no published vocabulary, there is nothing to tell languages by.
pub(super) fn attribute(pieces: &mut [Piece], is_published: bool, meter: &mut Meter) {
    // For each script, the pieces that are spelt alike but for capitals.
    let mut spellings = vec![BTreeMap::<String, Vec<usize>>::new(); SCRIPTS.len()];
    for (index, piece) in pieces.iter_mut().enumerate() {
        let script = script_of(&piece.text).filter(|_| is_published);
        let is_letters = piece.kind >= Kind::Word;
        piece.owners = match script {
            Some(script) => vec![(Group::Script(script as u8), WHOLE)],
            None if is_published && is_letters => vec![(Group::OtherScripts, WHOLE)],
            None if is_published && piece.text.ends_with(DANDA.as_bytes()) => {
                let users = DANDA_USERS.into_iter().filter_map(letters::script);
                users.map(|script| (Group::Script(script as u8), WHOLE / 4)).collect()
            }
            None => vec![(Group::Shared, WHOLE)],
        };
        if let (Some(script), Ok(text), true) = (script, str::from_utf8(&piece.text), is_letters) {
            spellings[script].entry(folded(text, script)).or_default().push(index);
        }
    }
    for (script, spellings) in spellings.iter().enumerate() {
        let languages: Vec<_> = (0..).zip(&*LANGUAGES).filter(|(_, language)| language.script == script).collect();
        if !languages.is_empty() && !spellings.is_empty() {
            tell_apart(pieces, spellings, &languages, meter);
        }
    }
}

fn folded(text: &str, script: usize) -> String {
    let text = if SCRIPTS[script].is_spaced { text } else { text.trim_start_matches(' ') };
    text.chars().map(letters::small).collect()
}

fn tell_apart(
    pieces: &mut [Piece],
    spellings: &BTreeMap<String, Vec<usize>>,
    languages: &[(u8, &Language)],
    meter: &mut Meter,
) {
    // For each seed, the languages that have it, and its rank in each.
    let mut seeds = BTreeMap::<String, Vec<(usize, usize)>>::new();
    for (place, (_, language)) in languages.iter().enumerate() {
        for (rank, word) in language.words.iter().enumerate() {
            seeds.entry(folded(&format!(" {word}"), language.script)).or_default().push((place, rank));
        }
    }
    let weight_of = |indices: &[usize]| indices.iter().map(|&index| pieces[index].weight).sum::<u64>();
    let mut words: Vec<_> = spellings.iter().map(|(word, indices)| (word.as_str(), weight_of(indices))).collect();
    words.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
    let labelled = seeds.iter().flat_map(|(word, users)| users.iter().map(|&(place, _)| (word.as_str(), place)));
    let guesses = spelling::guess(words.iter().map(|&(word, _)| word), labelled, languages.len(), meter);

    for (&(word, weight), guess) in words.iter().zip(guesses.chunks(languages.len())) {
        // A seed is its languages' as far as its ranks explain its weight. Spelling divides the rest, which
        // counts half, and is never nothing.
        let users = seeds.get(word).map_or(&[][..], Vec::as_slice);
        let explained: u64 = users.iter().map(|&(_, rank)| weight_by_rank(rank)).sum();
        let rest = (weight.saturating_sub(explained) / 2).max(weight / 12).max(WHOLE.into());
        let mut parts: Vec<u64> = guess.iter().map(|&part| scaled(rest, part.into(), WHOLE.into())).collect();
        users.iter().for_each(|&(place, rank)| parts[place] += weight_by_rank(rank));
        let total = parts.iter().sum();
        let part =
            |(&(number, _), part): (&(u8, _), u64)| (Group::Language(number), scaled(WHOLE.into(), part, total) as u16);
        let mut owners: Vec<_> =
            languages.iter().zip(parts).map(part).filter(|&(_, part)| part >= WHOLE / 512).collect();
        owners.sort_by_key(|&(_, part)| std::cmp::Reverse(part));
        for &index in &spellings[word] {
            pieces[index].owners.clone_from(&owners);
            pieces[index].is_common_word = !users.is_empty();
        }
    }
}
