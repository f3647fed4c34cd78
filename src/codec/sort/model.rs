//! Predicts the choices at one node, in order of row.
//!
//! Each *expert* is a cumulative distribution over the children, in one vector. Three follow the choices at
//! different rates, and a fourth knows what tends to follow the last choice. The further a row
//! is from the node's last, the less their contexts share, so the more the experts forget. The prediction is a
//! weighted sum, and the weights move towards each expert's share of the probability that the true choice got.

use bytemuck::cast;
use wide::{i16x8, u32x4};

use super::lanes::{Array, LANES, Simd};
use super::rans::{self, Interval};

const EXPERTS: usize = 4;
/// The distance between rows is classed by its logarithm.
const GAPS: usize = 12;
/// A node is classed by its share of all rows: whether it is at most each of these fractions.
const SPARSE: [u64; 3] = [2, 32, 512];

/// How far each expert moves towards a choice, out of 32,768, for each class of gap.
const RATES: [[i16; EXPERTS]; GAPS] = [
    [14800, 1550, 81, 872],
    [20800, 2020, 101, 830],
    [25700, 2600, 127, 791],
    [29000, 3340, 159, 753],
    [30900, 4260, 199, 717],
    [31900, 5390, 248, 683],
    [32300, 6750, 310, 650],
    [32600, 8340, 388, 619],
    [32700, 10200, 484, 589],
    [32700, 12200, 604, 561],
    [32700, 14300, 753, 534],
    [32700, 16600, 937, 509],
];
/// This expert learns nothing just after a repeat, so that runs do not swamp it.
const SLOW: usize = 2;
/// The weights at first, in sixteenths: after a change, and after a repeat.
const FIRST_WEIGHTS: [[u32; EXPERTS]; 2] = [[2, 6, 5, 3], [7, 4, 3, 2]];

/// The most that a set of weights adds up to. It leaves each child one slot of its own.
const WHOLE: u32 = ((1 << rans::BITS) - LANES as u32) << 16;
/// A lesson replaces one part in `1 << FORGET` of a set.
const FORGET: u32 = 4;
/// Each weight gains this much from a lesson, however its expert did, so that it can come back.
const FLOOR: u32 = 1 << 19;
/// What the experts share out in a lesson. With the floors and what rounding keeps, a set stays within [`WHOLE`].
const PRIZE: u32 = (WHOLE >> FORGET) - EXPERTS as u32 * (FLOOR + 1);

/// What the last slot before each child gets on top of the sum. The last child has all slots up to the end.
const OWN_SLOTS: Array = Array([-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, i16::MAX]);

/// For each choice, the distribution that is sure of it.
const CERTAIN: [Array; LANES] = {
    let (mut certain, mut index) = ([Array([0; LANES]); LANES], 0);
    while index < LANES * LANES {
        certain[index / LANES].0[index % LANES] = if index % LANES > index / LANES { i16::MAX } else { 0 };
        index += 1;
    }
    certain
};

/// What tells the model the true choice.
#[derive(Clone, Copy)]
pub(super) enum Clue {
    Child(u8),
    Slot(u16),
}

/// What a step needs for one class of gap, as a repeat precedes it or not. One index finds it all.
#[derive(Clone, Copy)]
#[repr(C)]
struct Situation {
    weights: [u32; EXPERTS],
    /// Each twice, which a CPU spreads over a vector at less cost.
    rates: [[i16; 2]; EXPERTS],
}

/// A power of two, so that a mask stands in for a bounds check. The last takes the lesson that precedes the first.
const SITUATIONS: usize = (2 * GAPS + 1).next_power_of_two();

/// What the model learns over a whole column.
pub(super) struct Model {
    situations: [[Situation; SITUATIONS]; SPARSE.len() + 1],
    rows: u64,
    period: usize,
}

/// The part of the model at one node that lies in memory.
pub(super) struct Tables {
    situations: [Situation; SITUATIONS],
    /// The fourth expert, for each last choice.
    after: [Array; LANES],
    /// Each expert's part of the prediction, then the prediction, then room that saves a bounds check.
    sums: [Array; EXPERTS + 2],
}

/// The part of the model at one node that lies in registers.
pub(super) struct Visit<S: Simd> {
    simd: S,
    /// A choice is no lesson if its index has any of these bits.
    skipped: usize,
    experts: [S::Vector; 3],
    last_row: u32,
    last: usize,
    /// Not a flag: the instruction that sets one waits for whatever last wrote its register, which can be a division.
    before_last: usize,
    /// A situation and its gains. They wait for the next lesson, so that the next choice need not wait for them.
    lesson: (usize, u32x4),
}

impl Model {
    /// For a column of so many rows. One choice in `period`, a power of two, is a lesson for the weights.
    pub(super) fn new(rows: usize, period: usize) -> Self {
        let situation = |index: usize| {
            let (gap, repeats) = ((GAPS - 1).saturating_sub(index / 2), index % 2);
            let mut rates = RATES[gap];
            rates[SLOW] *= 1 - repeats as i16;
            Situation {
                weights: FIRST_WEIGHTS[repeats].map(|share| WHOLE / 16 * share),
                rates: rates.map(|rate| [rate; 2]),
            }
        };
        Self { situations: [std::array::from_fn(situation); _], rows: rows as u64, period }
    }

    /// Starts on a node that `rows` rows pass through.
    #[inline(always)]
    pub(super) fn enter<S: Simd>(&self, simd: S, prior: Array, rows: usize) -> (Visit<S>, Tables) {
        let sums = bytemuck::Zeroable::zeroed();
        let lesson = (SITUATIONS - 1, u32x4::ZERO);
        let visit = Visit {
            simd,
            skipped: self.period - 1,
            experts: [cast(prior); 3],
            last_row: u32::MAX,
            last: 0,
            before_last: LANES,
            lesson,
        };
        (visit, Tables { situations: self.situations[self.sparseness(rows)], after: [prior; LANES], sums })
    }

    /// Keeps what the node taught.
    #[inline(always)]
    pub(super) fn leave(&mut self, tables: &Tables, rows: usize) {
        self.situations[self.sparseness(rows)] = tables.situations;
    }

    fn sparseness(&self, rows: usize) -> usize {
        SPARSE.iter().filter(|&&parts| rows as u64 * parts <= self.rows).count()
    }
}

impl<S: Simd> Visit<S> {
    /// Predicts the choice in `row`, which is the node's number `index`, finds it by `clue`, and learns it.
    #[inline(always)]
    pub(super) fn step(&mut self, tables: &mut Tables, index: usize, row: u32, clue: Clue) -> (usize, Interval) {
        let simd = self.simd;
        let nearness = (row.wrapping_sub(self.last_row).leading_zeros() as usize).saturating_sub(32 - GAPS);
        let now = (2 * nearness + usize::from(self.last == self.before_last)) % SITUATIONS;
        let [fast, middle, slow] = self.experts;
        let mut experts = [fast, middle, slow, cast(tables.after[self.last % LANES])];
        let (mut parts, mut last_slots) = (experts, cast(OWN_SLOTS));
        for expert in 0..EXPERTS {
            let weight = (tables.situations[now].weights[expert] >> 16) as i16;
            parts[expert] = simd.scale(experts[expert], simd.splat(weight));
            last_slots = simd.saturating_add(last_slots, parts[expert]);
        }
        tables.sums[EXPERTS] = cast(last_slots);

        let (child, certain) = match clue {
            Clue::Child(child) => (usize::from(child) % LANES, cast(CERTAIN[usize::from(child) % LANES])),
            Clue::Slot(slot) => {
                let before = simd.greater(simd.splat(slot as i16), last_slots);
                (simd.count(before).wrapping_sub(1) % LANES, simd.and_not(before, simd.splat(i16::MAX)))
            }
        };
        let [below, top] = tables.pair(EXPERTS, child);
        let interval = Interval { start: below.wrapping_add(1), width: top.wrapping_sub(below) };

        for (expert, rate) in experts.iter_mut().zip(tables.situations[now].rates) {
            *expert = simd.add(*expert, simd.scale(simd.sub(certain, *expert), simd.splat_pair(rate)));
        }
        tables.after[self.last % LANES] = cast(experts[3]);
        if index & self.skipped == 0 {
            self.teach(tables, now, parts, child, interval);
        }
        self.experts = [experts[0], experts[1], experts[2]];
        (self.last_row, self.before_last, self.last) = (row, self.last, child);
        (child, interval)
    }

    /// Applies the last lesson, and works out that of this choice.
    #[inline(always)]
    fn teach(
        &mut self,
        tables: &mut Tables,
        now: usize,
        parts: [S::Vector; EXPERTS],
        child: usize,
        interval: Interval,
    ) {
        let (then, gains) = self.lesson;
        let weights = &mut tables.situations[then % SITUATIONS].weights;
        let old = u32x4::from_array(*weights);
        *weights = (old - (old >> FORGET) + u32x4::splat(FLOOR) + gains).to_array();

        let mut pairs = [0u32; EXPERTS];
        for expert in 0..EXPERTS {
            tables.sums[expert] = cast(parts[expert]);
            pairs[expert] = cast(tables.pair(expert, child));
        }
        let shares: u32x4 = cast(cast::<_, i16x8>(pairs).dot(i16x8::from_array([-1, 1, -1, 1, -1, 1, -1, 1])));
        self.lesson = (now, shares * u32x4::splat(PRIZE / (u32::from(interval.width).max(2) - 1)));
    }
}

impl Tables {
    /// One of the sums just before `child`, and just after it.
    #[inline(always)]
    fn pair(&self, sum: usize, child: usize) -> [u16; 2] {
        let lanes: &[u16; (EXPERTS + 2) * LANES] = bytemuck::cast_ref(&self.sums);
        *lanes[sum * LANES + child..].first_chunk().expect("a child is below 16")
    }
}
