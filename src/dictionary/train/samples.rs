//! Divides the samples, and teaches a vocabulary their pieces.

use std::collections::BTreeMap;

use super::merges;
use super::roles;
use super::usual;
use super::vocabulary::{Piece, share_out};
use super::write::Draft;
use crate::Result;
use crate::dictionary::Dictionary;
use crate::dictionary::cut::{Cutter, WINDOW};
use crate::dictionary::layout::END;
use crate::dictionary::unit::first_unit;

/// A longer sample is divided, so that parts of it can be held back.
const MAX_PART: usize = 32 << 10;
/// More than this would add little to a dictionary of a sensible size. It also keeps a list's total in 28 bits.
pub(super) const MAX_TOTAL: usize = 15 << 20;
/// Frequent pieces show in this much.
const ENOUGH_FOR_PIECES: usize = 1 << 20;
/// This much is enough to fit the habits, or to measure.
const ENOUGH_TO_HOLD_BACK: usize = 128 << 10;
/// Neighbouring samples are often alike, as later ones will not be, so they are held back in runs.
const RUNS: usize = 40;

/// The samples that are used, none of them empty or long.
pub(super) fn parts<'a>(samples: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let mut parts = Vec::new();
    for mut rest in samples.iter().copied() {
        while !rest.is_empty() {
            let line_end = rest.get(..MAX_PART).map(|most| memchr::memrchr(b'\n', most).map_or(MAX_PART, |at| at + 1));
            parts.extend(rest.split_off(..line_end.unwrap_or(rest.len())));
        }
    }
    spread(&parts, MAX_TOTAL)
}

/// About `most` bytes of `samples`, from all over them.
fn spread<'a>(samples: &[&'a [u8]], most: usize) -> Vec<&'a [u8]> {
    let total: u64 = samples.iter().map(|sample| sample.len() as u64).sum();
    let (mut passed, mut taken) = (0u64, 0u64);
    let is_due = |sample: &&[u8]| {
        let is_due = u128::from(taken) * u128::from(total) <= u128::from(passed) * most as u128;
        passed += sample.len() as u64;
        taken += if is_due { sample.len() as u64 } else { 0 };
        is_due
    };
    samples.iter().copied().filter(is_due).collect()
}

/// The samples to learn from, a tenth to fit the habits on, and a tenth to measure. `None` if there are too few.
pub(super) fn hold_back<'a>(samples: &[&'a [u8]]) -> Option<[Vec<&'a [u8]>; 3]> {
    let mut sets = [const { Vec::new() }; 3];
    for (run, samples) in samples.chunks(samples.len().div_ceil(RUNS).max(1)).enumerate() {
        sets[[0, 0, 0, 0, 1, 0, 0, 0, 0, 2][run % 10]].extend(samples);
    }
    let [known, fitted, measured] = sets;
    (!measured.is_empty())
        .then(|| [known, spread(&fitted, ENOUGH_TO_HOLD_BACK), spread(&measured, ENOUGH_TO_HOLD_BACK)])
}

/// The numbers of the samples' pieces, with `END` before and after each sample.
pub(super) fn cut(dictionary: &Dictionary, samples: &[&[u8]]) -> Result<Vec<u32>> {
    let (tables, mut cutter, mut text) = (dictionary.tables(usize::MAX), Cutter::new()?, vec![END]);
    for sample in samples {
        let mut done = 0;
        while done < sample.len() {
            text.try_reserve(WINDOW + 2).map_err(|_| crate::Error::OutOfMemory)?;
            cutter.next(&tables, sample, &mut done, &mut text).map_err(|_| dictionary.inconsistent())?;
        }
        text.push(END);
    }
    Ok(text)
}

/// As [`cut`], but as places in `pieces`.
pub(super) fn cut_with(pieces: &[Piece], samples: &[&[u8]]) -> Result<Vec<u32>> {
    let draft = Draft::new(pieces)?;
    let mut text = cut(&draft.write(&usual::habits(), &[])?, samples)?;
    text.iter_mut().for_each(|piece| *piece = draft.classes.order[*piece as usize]);
    Ok(text)
}

/// Adds the samples' characters and frequent strings to `pieces`.
pub(super) fn learn_pieces(pieces: &mut Vec<Piece>, samples: &[&[u8]]) -> Result<()> {
    let mut characters = BTreeMap::new();
    for mut rest in samples.iter().copied() {
        while !rest.is_empty() {
            let unit =
                rest.split_off(..first_unit(rest).1).filter(|unit| unit.len() > 1 && str::from_utf8(unit).is_ok());
            unit.into_iter().for_each(|unit| *characters.entry(unit).or_insert(0u64) += 1);
        }
    }
    pieces.iter().for_each(|piece| _ = characters.remove(&piece.text[..]));
    let mut added: Vec<_> = characters.keys().map(|text| Piece::new(text.to_vec(), 0)).collect();
    roles::assign_states(&mut added);
    added.iter_mut().for_each(|piece| piece.in_samples = super::fixed::ONE >> 20);
    let (known, characters_end) = (pieces.len(), pieces.len() + added.len());
    pieces.extend(added);

    let mut text = cut_with(pieces, &spread(samples, ENOUGH_FOR_PIECES))?;
    merges::learn(pieces, &mut text);
    let mut counts = vec![0; pieces.len()];
    counts[known..characters_end].fill(1);
    text.iter().for_each(|&piece| counts[piece as usize] += 2);
    share_out(pieces, &counts, |piece| &mut piece.in_samples);
    pieces.retain(|piece| piece.weight + piece.in_samples > 0);
    Ok(())
}

/// Sets how likely each piece of `text` is where contexts fail: by the number of different pieces that it follows.
pub(super) fn weigh_unforeseen(pieces: &mut [Piece], text: &[u32]) -> Result<()> {
    let mut pairs = crate::dictionary::with_room(text.len())?;
    pairs.extend(text.windows(2).map(|pair| u64::from(pair[0]) << 32 | u64::from(pair[1])));
    pairs.sort_unstable();
    pairs.dedup();
    // In quarters, less a discount. A piece that was learnt and then never used keeps one.
    let mut counts: Vec<u64> = pieces.iter().map(|piece| u64::from(piece.in_samples > 0)).collect();
    pairs.iter().for_each(|&pair| counts[pair as u32 as usize] += 4);
    counts.iter_mut().filter(|count| **count >= 4).for_each(|count| *count -= 2);

    // A character that was seen once has neighbours that were not seen at all.
    let pages: BTreeMap<&[u8], usize> = (0..)
        .zip(&*pieces)
        .filter(|(_, piece)| str::from_utf8(&piece.text).is_err())
        .map(|(index, piece)| (&piece.text[..], index))
        .collect();
    for (index, piece) in pieces.iter().enumerate() {
        if let ([page @ .., last @ 0x80..=0xFF], 1..=4, 0) = (&piece.text[..], counts[index], piece.weight) {
            [page, &[*last]].iter().filter_map(|part| pages.get(part)).for_each(|&part| counts[part] += 4);
        }
    }
    share_out(pieces, &counts, |piece| &mut piece.unforeseen);
    Ok(())
}
