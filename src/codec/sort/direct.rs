//! The transform by direct sorting, which takes half the time of libsais on prose and gives up on long repeats.
//!
//! In words, most suffixes differ within a few symbols. So each gets a key: its start in an arithmetic code, which
//! keeps their order and holds more of a likely start than of an unlikely one. Sorting by key leaves few ties. Only
//! the suffixes that are less than the next one in the text need sorting at all: one pass in order then meets each of
//! the others' successors just when it is that one's turn (Itoh and Tanaka's two stages).

use std::hint::select_unpredictable;

use wide::u8x16;

use crate::codec::CodecError;
use crate::codec::bounded::collect;
use crate::codec::words::Symbol;
use crate::model::prefetch::prefetch;

/// Work on ties is counted in vectors compared, and fetching a suffix costs as much as this many.
const FETCH: usize = 12;
/// With more work than this for each suffix so far, libsais is faster.
const WORK_PER_SUFFIX: usize = 16;
/// One part in so many of all the work may be done in advance.
const ADVANCE: usize = 8;
/// Ties within ties go no deeper than this.
const MAX_DEPTH: usize = 40;
/// Suffixes are fetched so many at a time.
const BATCH: usize = 256;
/// A bucket's next cache line is this many suffixes away.
const AHEAD: usize = 8;

/// The suffixes that start with one symbol.
#[derive(Clone, Copy)]
struct Bucket {
    start: u32,
    len: u32,
    /// Those that are greater than their successors are filled in upwards to here.
    low: u32,
    /// The others lie from here on.
    high: u32,
}

/// A suffix is its position, in the low bits, and a key above them.
type Suffix = u64;

struct Ties<'a> {
    text: &'a [Symbol],
    positions: u64,
    /// How much more work they may take.
    credit: usize,
}

/// Fills `column` with the symbol before each sorted suffix of `text`, and tells `note` the number of each suffix
/// whose position is a multiple of `stride`, a power of two. Each symbol occurs as often as `counts` says, and `room`
/// is longer than the text. Returns false if it gave up.
pub(super) fn transform(
    text: &[Symbol],
    counts: &[u32],
    room: &mut [Suffix],
    column: &mut [Symbol],
    stride: usize,
    mut note: impl FnMut(usize, usize),
) -> Result<bool, CodecError> {
    let mut end = 0;
    let buckets = &mut collect(counts.iter().map(|&len| {
        end += len;
        Bucket { start: end - len, len, low: end - len, high: end }
    }))?[..];
    let (len, positions) = (text.len(), text.len().next_power_of_two() as u64 - 1);
    // What need not be written anywhere goes in the last place.
    let suffixes = &mut room[..=len];
    scatter(text, positions, buckets, suffixes);

    let last = &mut buckets[usize::from(text[len - 1])];
    (suffixes[last.low as usize], column[0]) = (len as u64 - 1, text[len - 1]);
    last.low += 1;
    let mut ties = Ties { text, positions, credit: len * WORK_PER_SUFFIX / ADVANCE };
    let (mut batch, mut filled) = ([0; BATCH], 1);
    for symbol in 0..buckets.len() {
        let Bucket { start, len: count, high, .. } = buckets[symbol];
        let (start, high, end) = (start as usize, high as usize, (start + count) as usize);
        ties.credit += count as usize * WORK_PER_SUFFIX;
        if ties.sort(&mut suffixes[high..end], 0, 0).is_none() {
            return Ok(false);
        }
        let mut place = start;
        while place < end {
            // Fetching a batch before any of it is placed lets the cache misses overlap.
            let ready = if place < high { buckets[symbol].low as usize } else { end };
            let mut count = 0;
            for (&suffix, number) in suffixes[place..ready.min(place + BATCH)].iter().zip(place + 1..) {
                let position = (suffix & positions) as usize;
                if position & (stride - 1) == 0 {
                    note(position, number);
                    if position == 0 {
                        continue;
                    }
                }
                (batch[count % BATCH], column[filled + count]) = (position as u32 - 1, text[position - 1]);
                count += 1;
            }
            let least = symbol as u32 + u32::from(place >= high);
            induce(&batch[..count], &column[filled..filled + count], least, buckets, suffixes);
            (place, filled) = (ready.min(place + BATCH), filled + count);
        }
    }
    Ok(true)
}

/// Puts the suffixes at `positions` in their buckets, if the symbols that they start with are `least` or more.
#[inline(always)]
fn induce(positions: &[u32], symbols: &[Symbol], least: u32, buckets: &mut [Bucket], suffixes: &mut [Suffix]) {
    for (&position, &symbol) in positions.iter().zip(symbols) {
        let (bucket, is_greater) = (&mut buckets[usize::from(symbol)], u32::from(symbol) >= least);
        suffixes[select_unpredictable(is_greater, bucket.low as usize, suffixes.len() - 1)] = position.into();
        bucket.low += u32::from(is_greater);
        prefetch(suffixes, bucket.low as usize + AHEAD);
    }
}

/// Puts each suffix that is less than its successor in its bucket, with the successor's key.
#[inline(never)]
fn scatter(text: &[Symbol], positions: u64, buckets: &mut [Bucket], suffixes: &mut [Suffix]) {
    let unit = u64::MAX / text.len() as u64;
    let (mut key, mut next, mut is_less) = (0, 0, 0);
    for (position, &symbol) in text.iter().enumerate().rev() {
        is_less = u32::from(symbol).wrapping_sub(next + is_less) >> 31;
        let bucket = &mut buckets[usize::from(symbol)];
        bucket.high -= is_less;
        prefetch(suffixes, (bucket.high as usize).wrapping_sub(AHEAD));
        suffixes[select_unpredictable(is_less == 1, bucket.high as usize, text.len())] =
            key & !positions | position as u64;
        let within = u128::from(u64::from(bucket.len) * unit) * u128::from(key);
        (key, next) = (u64::from(bucket.start) * unit + (within >> 64) as u64, symbol.into());
    }
}

impl Ties<'_> {
    /// Sorts `suffixes`, which share their first `shared` symbols, by key and then by what follows.
    fn sort(&mut self, suffixes: &mut [Suffix], shared: usize, depth: usize) -> Option<()> {
        suffixes.sort_unstable();
        let positions = self.positions;
        let mut rest = suffixes;
        while let Some(start) = rest.windows(2).position(|pair| pair[0] ^ pair[1] <= positions) {
            let tied = rest[start..].iter().take_while(|&suffix| suffix ^ rest[start] <= positions).count();
            let group;
            (group, rest) = rest[start..].split_at_mut(tied);
            self.untie(group, shared, depth)?;
        }
        Some(())
    }

    /// Sorts suffixes whose keys are equal.
    fn untie(&mut self, group: &mut [Suffix], shared: usize, depth: usize) -> Option<()> {
        let (text, positions) = (self.text, self.positions);
        let tail = |suffix: Suffix, skipped: usize| &text[(suffix & positions) as usize + skipped..];
        let mut common = tail(group[0], shared);
        for &other in &group[1..] {
            common = &common[..common_len(common, tail(other, shared))];
            self.credit = self.credit.checked_sub(FETCH + common.len() / VECTOR)?;
        }
        let shared = shared + common.len();
        if let [a, b] = *group {
            group.copy_from_slice(&select_unpredictable(
                tail(a, shared).first() < tail(b, shared).first(),
                [a, b],
                [b, a],
            ));
            return Some(());
        }
        for suffix in group.iter_mut() {
            let digit = |index: usize| tail(*suffix, shared).get(index).map_or(0, |&symbol| u64::from(symbol) + 1);
            *suffix = digit(0) << 47 | digit(1) << 30 | *suffix & positions;
        }
        if depth < MAX_DEPTH { self.sort(group, shared, depth + 1) } else { None }
    }
}

/// How many symbols are compared at once.
const VECTOR: usize = 8;

#[inline(always)]
fn common_len(a: &[Symbol], b: &[Symbol]) -> usize {
    let mut len = 0;
    for (&a, &b) in a.as_chunks::<VECTOR>().0.iter().zip(b.as_chunks::<VECTOR>().0) {
        let [a, b]: [u8x16; 2] = bytemuck::cast([a, b]);
        let same = a.simd_eq(b).to_bitmask().trailing_ones() as usize / size_of::<Symbol>();
        if same < VECTOR {
            return len + same;
        }
        len += VECTOR;
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}
