//! Byte counts of a sample, and how far two texts differ by them. All in integers: the plan shapes the output.

use crate::model::logistic::lg;

/// Keeps `lg`'s argument in range.
const MAX_TOTAL: u32 = 1 << 22;

/// Whether a byte may be part of a letter.
pub(super) fn is_letter(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | 0x80..)
}

#[derive(Clone)]
pub(super) struct Histogram {
    counts: [u32; 256],
    total: u32,
}

impl Histogram {
    pub(super) const EMPTY: Self = Self { counts: [0; 256], total: 0 };

    pub(super) fn count(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.counts[usize::from(byte)] += 1);
        self.total += bytes.len() as u32;
    }

    /// Adds the counts of `other`, unless there are plenty.
    pub(super) fn add(&mut self, other: &Self) {
        if self.total + other.total < MAX_TOTAL {
            self.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum += count);
            self.total += other.total;
        }
    }

    /// Whether control bytes are rare. Zeros, which pad a tar, count for neither side.
    pub(super) fn is_text(&self) -> bool {
        let controls: u32 = (1..=7).chain(14..=26).chain(28..=31).map(|byte: usize| self.counts[byte]).sum();
        32 * controls < self.total - self.counts[0]
    }

    /// Whether every byte is rarer than one in `rarity`, as in what is compressed already.
    pub(super) fn is_flat(&self, rarity: u32) -> bool {
        self.total >= 4096 && self.counts.iter().all(|&count| count < self.total / rarity)
    }

    /// Leaves only what tells languages apart.
    pub(super) fn keep_letters(&mut self) {
        for byte in 0..0x80u8 {
            if !is_letter(byte) {
                self.total -= std::mem::take(&mut self.counts[usize::from(byte)]);
            }
        }
    }

    /// For each byte, the logarithm of its share, in 256ths of a bit.
    pub(super) fn logs(&self) -> [i32; 256] {
        let floor = self.total / 2048 + 1;
        let whole = lg(self.total + 64 * floor);
        self.counts.map(|count| lg(count + floor) - whole)
    }

    /// The symmetric divergence of the two, less what chance explains, in 256ths of a bit a byte.
    pub(super) fn distance(&self, other: &Self) -> i32 {
        let (own_logs, other_logs) = (self.logs(), other.logs());
        let gain = |side: &Self| {
            let sum: i64 =
                (0..256).map(|byte| i64::from(side.counts[byte]) * i64::from(own_logs[byte] - other_logs[byte])).sum();
            (sum / i64::from(side.total + 1)) as i32
        };
        let used = self.counts.iter().zip(&other.counts).filter(|(own, other)| *own + *other > 0).count() as u32;
        gain(self) - gain(other) - (512 * used / (self.total + 1) + 512 * used / (other.total + 1)) as i32
    }
}
