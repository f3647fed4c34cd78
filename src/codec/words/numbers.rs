//! The second pass: a number for each frequent run, and for each character of the others.
//!
//! Whether a run is frequent cannot be predicted, and finding out misses the cache. So a batch of runs is first looked
//! up with no branches, which lets the misses overlap, and only then are the rare ones spelled.

use wide::u8x16;

use super::characters::Characters;
use super::tally::{Run, Tally};
use super::{GLUE, MAX_WORD, Padded, Symbol, implies_space, runs};
use crate::codec::CodecError;
use crate::codec::bounded::{collect, reserve};
use crate::codec::vectors::accelerated;

const BATCH: usize = 256;
/// Most rare runs are at most this far apart, so a copy of fixed size moves the frequent ones between them.
const STRETCH: usize = 16;
/// No run has both a letter and a line feed.
const UNSEEN: Padded = *b"a\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\n";

/// A frequent run. They sort as the alphabet has them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    pub(super) is_word: bool,
    /// Its first eight bytes, which settle most comparisons.
    start: u64,
    bytes: Padded,
    len: u8,
    pub(super) number: Symbol,
}

impl Entry {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}

/// A frequent run's bytes, within one cache line.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Known(Padded);

/// What the look-up made of some runs.
struct Batch {
    numbers: [Symbol; BATCH + STRETCH],
    /// The runs whose number is not to be trusted: which they are, and where they start.
    doubts: [(u32, u32); BATCH],
    doubt_count: usize,
    /// Where the last run ends.
    end: usize,
}

struct Writer<'a> {
    text: &'a [u8],
    tally: &'a Tally,
    /// By number.
    known: Vec<Known>,
    entries: Vec<Entry>,
}

/// The numbers of `text`, which are no more than its bytes, and the frequent runs among them.
pub(super) fn write(
    text: &[u8],
    tally: &Tally,
    characters: &mut Characters,
) -> Result<(Vec<Symbol>, Vec<Entry>), CodecError> {
    let known = collect(std::iter::repeat_n(Known(UNSEEN), tally.frequent + 1))?;
    let (mut writer, mut out) = (Writer { text, tally, known, entries: Vec::new() }, Vec::new());
    reserve(&mut writer.entries, tally.frequent)?;
    reserve(&mut out, text.len() + STRETCH)?;
    let (mut batch, mut filled) = (Batch { numbers: [0; _], doubts: [(0, 0); _], doubt_count: 0, end: 0 }, 0);
    for runs in tally.runs().chunks(BATCH) {
        let start = batch.end;
        accelerated(
            #[inline(always)]
            || writer.look_up(runs, &mut batch),
        );
        out.resize(out.len().max(filled + batch.end - start + STRETCH), 0);
        filled += writer.settle(runs, &batch, characters, &mut out[filled..]);
    }
    out.truncate(filled);
    Ok((out, writer.entries))
}

impl Writer<'_> {
    #[inline(always)]
    fn look_up(&self, runs: &[Run], batch: &mut Batch) {
        let (text, known, mut end, mut doubt_count) = (self.text, &self.known[..], batch.end, 0);
        for ((&run, place), index) in runs.iter().zip(&mut batch.numbers).zip(0..) {
            let ((number, is_likely), start) = (self.tally.guess(run), end);
            end += run.whole_len();
            // A run with no room to read from is never likely.
            let bytes = text.get(end - run.short_len()..).and_then(<[u8]>::first_chunk).unwrap_or(&UNSEEN);
            let [a, b, c, d]: [u8x16; 4] =
                bytemuck::cast([runs::padded(bytes, run.short_len()), known[usize::from(number)].0]);
            let is_equal = (a.simd_eq(c) & b.simd_eq(d)).to_bitmask() == 0xFFFF;
            let is_sure = is_likely & is_equal & !self.needs_glue(run, start);
            *place = number;
            batch.doubts[doubt_count % BATCH] = (index, start as u32);
            doubt_count += usize::from(!is_sure);
        }
        (batch.end, batch.doubt_count) = (end, doubt_count);
    }

    /// Writes the numbers of a batch to the front of `out`, and returns how many they are.
    #[inline(never)]
    fn settle(&mut self, runs: &[Run], batch: &Batch, characters: &mut Characters, out: &mut [Symbol]) -> usize {
        let (mut done, mut count) = (0, 0);
        for &(index, start) in &batch.doubts[..batch.doubt_count] {
            let (index, start) = (index as usize, start as usize);
            out[count..][..STRETCH].copy_from_slice(&batch.numbers[done..][..STRETCH]);
            if index - done > STRETCH {
                std::hint::cold_path();
                out[count..][..index - done].copy_from_slice(&batch.numbers[done..index]);
            }
            count += index - done;
            let (run, out) = (runs[index], &mut out[count..]);
            let frequent = if self.tally.guess(run).1 { self.try_frequent(run, start, characters, out) } else { None };
            count += frequent.unwrap_or_else(|| characters.spell(&self.text[start..start + run.whole_len()], out));
            done = index + 1;
        }
        out[count..][..runs.len() - done].copy_from_slice(&batch.numbers[done..runs.len()]);
        count + runs.len() - done
    }

    /// Whether a symbol for `run` would imply a space that is not there.
    #[inline(always)]
    fn needs_glue(&self, run: Run, start: usize) -> bool {
        const IMPLIES_SPACE: [bool; 256] = {
            let (mut table, mut byte) = ([false; 256], 0);
            while byte < table.len() {
                table[byte] = implies_space(byte as u8);
                byte += 1;
            }
            table
        };
        let before = self.text.get(start.wrapping_sub(1)).copied().unwrap_or(0);
        run.is_word() & !run.is_spaced() & IMPLIES_SPACE[usize::from(before)]
    }

    /// Writes a run that is likely to be frequent, if it is, and returns how many numbers that took.
    #[cold]
    fn try_frequent(&mut self, run: Run, start: usize, characters: &Characters, out: &mut [Symbol]) -> Option<usize> {
        let (number, len, needs_glue) = (self.tally.guess(run).0, run.short_len(), self.needs_glue(run, start));
        // Glue and a single byte would be more symbols than bytes.
        let window = self.text[start + run.whole_len() - len..].first_chunk().filter(|_| !(needs_glue && len == 1));
        let bytes = runs::padded(window?, len);
        let Known(known) = &mut self.known[usize::from(number)];
        if *known == UNSEEN {
            *known = bytes;
            let start = u64::from_be_bytes(bytemuck::cast::<_, [[u8; 8]; MAX_WORD / 8]>(bytes)[0]);
            self.entries.push(Entry { is_word: run.is_word(), start, bytes, len: len as u8, number });
        }
        out[0] = characters.number(GLUE);
        out[usize::from(needs_glue)] = number;
        (*known == bytes).then_some(1 + usize::from(needs_glue))
    }
}
