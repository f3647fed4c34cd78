//! Which columns are cheaper as differences, and which register each of those gets.
//!
//! Both ways are priced as a codec would: what came before in the column costs by its frequency, and what is new by
//! its unforeseen digits. So a column of a few status codes stays as it is, and so does one of random numbers.

use super::REGISTERS;
use super::number::Number;
use super::scan::Place;
use crate::model::logistic::lg;
use crate::model::matcher::scramble;
use crate::model::table::{OutOfMemory, Table};

/// Prices are in 256ths of a bit.
const BIT: i32 = 256;
/// Beside its unforeseen digits, a number costs this much for each digit that it shares with the one before.
const SHARED_DIGIT: i32 = BIT / 2;
/// What a difference costs beside its size, for its sign and its length, and what setting a register costs.
const SIGN_AND_LENGTH: i32 = 2 * BIT;
const SETTING: i32 = 24 * BIT;
/// A column gets a register if each number saves this much, and keeps it while they save anything.
const WORTHWHILE: i32 = BIT;
/// Fewer numbers than this are no column.
const MIN_COUNT: u32 = 8;

/// Columns are told apart in this many slots. One that finds its slot taken tries the next few.
const SLOTS: usize = 256;
const TRIES: usize = 4;
/// The most counters of values and differences: about two for each number of a dense segment.
const MAX_COUNTERS: usize = 1 << 15;

#[derive(Clone, Copy, Default)]
struct Column {
    name: u32,
    count: u32,
    last: Number,
    /// The price as numbers, less the price as differences.
    saving: i32,
}

pub(super) struct Columns {
    slots: Vec<Column>,
    /// By hash: a check in the upper half, and how often that value or difference came.
    counters: Table<u32>,
    /// The column of each register.
    owners: [Option<u32>; REGISTERS],
}

/// `256 * log2(value + 1)`.
#[inline(always)]
fn size(value: u64) -> i32 {
    let dropped = (value | 1).ilog2().saturating_sub(16);
    lg((value >> dropped) as u32 + 1) + BIT * dropped as i32
}

/// The price of a new `value` after `last`: its digits from the first that differs, and a little for the others.
#[inline(always)]
fn digits_price(last: u64, value: u64) -> i32 {
    let digits = |value: u64| value.checked_ilog10().map_or(0, |log| log + 1);
    let (all, differing) = (digits(value), digits(value.abs_diff(last)));
    if differing >= all {
        return size(value) + BIT;
    }
    size(10_u64.pow(differing)).min(size(value.abs_diff(last)) + 3 * BIT) + SHARED_DIGIT * (all - differing) as i32
}

impl Columns {
    /// For a text of `len` bytes.
    pub(super) fn new(len: usize) -> Result<Self, OutOfMemory> {
        let counters = Table::new(len.clamp(64, MAX_COUNTERS).next_power_of_two())?;
        Ok(Self { slots: vec![Column::default(); SLOTS], counters, owners: [None; REGISTERS] })
    }

    /// Hands out the registers for a segment with these numbers, and returns about how many bits that saves.
    pub(super) fn choose(&mut self, places: &[Place]) -> u64 {
        self.slots.fill(Column::default());
        self.counters.fill(0);
        places.iter().for_each(|place| self.price(place));

        let owners = self.owners;
        let is_worthwhile = |column: &Column| {
            let least = if owners.contains(&Some(column.name)) { 0 } else { WORTHWHILE };
            column.count >= MIN_COUNT && column.saving > least * column.count as i32
        };
        self.slots.sort_unstable_by_key(|column| (!is_worthwhile(column), -column.saving, column.name));
        let chosen =
            &self.slots[..self.slots.iter().take(REGISTERS).take_while(|column| is_worthwhile(column)).count()];
        self.owners = owners.map(|owner| owner.filter(|&name| chosen.iter().any(|column| column.name == name)));
        for column in chosen.iter().filter(|column| !owners.contains(&Some(column.name))) {
            *self.owners.iter_mut().find(|owner| owner.is_none()).expect("no more are chosen than fit") =
                Some(column.name);
        }
        chosen.iter().map(|column| (column.saving / BIT) as u64).sum()
    }

    #[inline(always)]
    pub(super) fn register(&self, column: u32) -> Option<usize> {
        self.owners.iter().position(|&owner| owner == Some(column))
    }

    #[inline(always)]
    fn price(&mut self, &Place { number, column: name, .. }: &Place) {
        let slots = (0..TRIES).map(|step| ((name >> 24) as usize + step) % SLOTS);
        // Stray numbers must not crowd out a column, so the slot with the fewest is given up.
        let own = slots.clone().find(|&slot| self.slots[slot].name == name);
        let slot = own.or_else(|| slots.min_by_key(|&slot| self.slots[slot].count)).expect("there are some tries");
        let column = &mut self.slots[slot];
        if column.name != name || column.count == 0 {
            *column = Column { name, count: 1, last: number, saving: 0 };
            return;
        }
        let counters = &mut *self.counters;
        let mut price = |key: u64, if_new: i32| {
            let hash = scramble(key ^ scramble(name.into()));
            let (counter, check) =
                (&mut counters[(hash >> 40) as usize & (counters.len() - 1)], (hash >> 24) as u32 & 0xFFFF);
            let seen = if *counter >> 16 == check { *counter & 0xFFFF } else { 0 };
            *counter = check << 16 | (seen + 1);
            if seen == 0 { if_new } else { if_new.min(lg(column.count) - lg(seen)) }
        };
        let as_number = price((number.value as u64) << 1, digits_price(column.last.value as u64, number.value as u64));
        let as_difference = match column.last.distance_to(&number) {
            Some(distance) => price((distance as u64) << 1 | 1, size(distance.unsigned_abs()) + SIGN_AND_LENGTH),
            None => as_number + SETTING,
        };
        column.saving += as_number - as_difference;
        column.count += 1;
        // As in a register, the width stays until the number is set anew.
        match column.last.distance_to(&number) {
            Some(_) => column.last.value = number.value,
            None => column.last = number,
        }
    }
}
