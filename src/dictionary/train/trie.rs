//! Builds the [index](crate::dictionary::index): the units' codes, and the trie as a double array.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;

use super::fixed::{self, ONE};
use super::vocabulary::Piece;
use crate::dictionary::index::{self, CODE_MASK, COST_PER_BIT, MAX_COST, MAX_PROBES, Node};
use crate::dictionary::layout::{END, MAX_CELLS};
use crate::dictionary::unit;
use crate::dictionary::{filled, with_room};
use crate::model::table::{OutOfMemory, reserve};

/// So that nearly every unit is found at the first try.
const SLOTS_PER_UNIT: usize = 3;
/// Gaps that lie further than this before the last cell are given up, which keeps the search for room short.
const MAX_LAG: usize = 1 << 16;

pub(super) struct Trie {
    pub(super) slots: Vec<u64>,
    pub(super) cells: Vec<u64>,
}

/// A piece as its units' codes.
struct Spelt {
    codes: Range<u32>,
    number: u32,
    weight: u64,
}

impl Trie {
    /// `pieces` are in the order of their numbers. One that finds no room is left out, and is spelt with shorter ones.
    pub(super) fn new(pieces: &[&Piece]) -> Result<Self, OutOfMemory> {
        let (slots, code_of) = code_units(pieces)?;
        let mut codes: Vec<u16> = with_room(pieces.iter().map(|piece| piece.text.len()).sum())?;
        let mut spelt = with_room(pieces.len())?;
        for (number, piece) in (0..).zip(pieces).skip(1) {
            let start = codes.len();
            unit::for_each(&piece.text, |unit| codes.push(code_of.get(&unit).map_or(0, |&code| code)));
            if !codes[start..].contains(&0) {
                spelt.push(Spelt { codes: start as u32..codes.len() as u32, number, weight: weight(piece) });
            }
        }
        let codes_of = |spelt: &Spelt| &codes[spelt.codes.start as usize..spelt.codes.end as usize];
        spelt.sort_unstable_by_key(|spelt| (codes_of(spelt), spelt.number));

        // Nodes are placed in the order of their likeliest pieces' numbers, so that each language's lie together.
        let (mut array, mut children) = (Array::default(), Vec::new());
        let mut waiting = BinaryHeap::from([Reverse((0, None::<usize>, 0, 0, spelt.len()))]);
        while let Some(Reverse((_, parent, depth, mut start, end))) = waiting.pop() {
            children.clear();
            children.extend(spelt[start..end].chunk_by(|a, b| codes_of(a)[depth] == codes_of(b)[depth]));
            let code = |under: &[Spelt]| usize::from(codes_of(&under[0])[depth]);
            let Some(base) = array.claim(children.iter().map(|under| code(under)))? else { continue };
            parent.inspect(|&parent| array.cells[parent] = Node(array.cells[parent]).with_base(base).0);
            waiting.try_reserve(children.len()).map_err(|_| OutOfMemory)?;
            for &under in &children {
                let ending = under.iter().take_while(|spelt| codes_of(spelt).len() == depth + 1).count();
                let (piece, cost) = if ending > 0 { (under[0].number, cost(under[0].weight)) } else { (END, 0) };
                array.cells[base + code(under)] = Node::new(code(under) as u16, piece, cost).0;
                if let Some(likeliest) = under[ending..].iter().max_by_key(|spelt| spelt.weight) {
                    let cell = Some(base + code(under));
                    waiting.push(Reverse((likeliest.number, cell, depth + 1, start + ending, start + under.len())));
                }
                start += under.len();
            }
        }
        Ok(Self { slots, cells: array.cells })
    }
}

fn weight(piece: &Piece) -> u64 {
    piece.in_samples + piece.weight
}

fn cost(weight: u64) -> u8 {
    fixed::cost(weight, ONE, COST_PER_BIT).min(MAX_COST)
}

/// The table of units, and the same as a map. Codes follow the order of the bytes, so a script's letters are neighbours.
fn code_units(pieces: &[&Piece]) -> Result<(Vec<u64>, BTreeMap<u32, u16>), OutOfMemory> {
    let mut weights = BTreeMap::new();
    for piece in pieces {
        unit::for_each(&piece.text, |unit| *weights.entry(unit).or_insert(0) += u128::from(weight(piece)));
    }
    let mut likeliest: Vec<u32> = weights.keys().copied().collect();
    likeliest.sort_by_key(|unit| Reverse(weights[unit]));
    likeliest.truncate(CODE_MASK as usize - 1);
    let mut in_order = likeliest.clone();
    in_order.sort_unstable_by_key(|unit| unit.to_le_bytes());
    let mut code_of: BTreeMap<u32, u16> = in_order.into_iter().zip(1..).collect();

    let mut slots = filled(0, SLOTS_PER_UNIT * likeliest.len())?;
    for unit in likeliest {
        let home = index::home(unit, slots.len());
        match slots[home..].iter_mut().take(MAX_PROBES).find(|slot| **slot == 0) {
            Some(slot) => *slot = index::slot(unit, code_of[&unit]),
            None => _ = code_of.remove(&unit),
        }
    }
    Ok((slots, code_of))
}

#[derive(Default)]
struct Array {
    cells: Vec<u64>,
    taken_cells: Bits,
    taken_bases: Bits,
    /// No cell before this is looked at again.
    first_gap: usize,
}

impl Array {
    /// Takes the first base at which all of `codes`, which rise, have free cells. For the root that is 0.
    fn claim(&mut self, codes: impl Iterator<Item = usize> + Clone) -> Result<Option<usize>, OutOfMemory> {
        let (Some(first), Some(last)) = (codes.clone().next(), codes.clone().last()) else { return Ok(None) };
        self.first_gap = self.first_gap.max(self.cells.len().saturating_sub(MAX_LAG));
        while self.taken_cells.from(self.first_gap) & 1 == 1 {
            self.first_gap += 1;
        }
        let mut base = self.first_gap.saturating_sub(first);
        loop {
            // Each bit stands for one of 64 bases.
            let clash =
                |taken: u64, code| Some(taken | self.taken_cells.from(base + code)).filter(|&taken| taken != u64::MAX);
            match codes.clone().try_fold(self.taken_bases.from(base), clash) {
                Some(taken) => break base += taken.trailing_ones() as usize,
                None => base += 64,
            }
        }
        if base + last >= MAX_CELLS {
            return Ok(None);
        }
        let more = (base + last + 1).saturating_sub(self.cells.len());
        reserve(&mut self.cells, more)?;
        self.cells.resize(self.cells.len() + more, 0);
        self.taken_bases.set(base);
        codes.for_each(|code| self.taken_cells.set(base + code));
        Ok(Some(base))
    }
}

#[derive(Default)]
struct Bits(Vec<u64>);

impl Bits {
    fn set(&mut self, at: usize) {
        self.0.resize(self.0.len().max(at / 64 + 1), 0);
        self.0[at / 64] |= 1 << (at % 64);
    }

    /// The 64 from `at` on.
    fn from(&self, at: usize) -> u64 {
        let word = |index: usize| u128::from(self.0.get(index).copied().unwrap_or(0));
        ((word(at / 64) | word(at / 64 + 1) << 64) >> (at % 64)) as u64
    }
}
