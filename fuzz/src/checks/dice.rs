//! Reads a fuzzer's input as a series of choices.
//!
//! Saved inputs depend on how this reads them, which a crate such as `arbitrary` may change in any release.

pub struct Dice<'a>(pub &'a [u8]);

impl<'a> Dice<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Zero once the input has run out.
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        let high = if bound > 256 { usize::from(self.byte()) << 8 } else { 0 };
        (high | usize::from(self.byte())) % bound.max(1)
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == chances - 1
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Small, or next to a power of two, where limits lie.
    pub fn number(&mut self) -> u64 {
        match self.byte() {
            small @ 0..64 => small.into(),
            power => (1_u64 << (power % 64)).wrapping_add(u64::from(power / 64)).wrapping_sub(2),
        }
    }

    /// Up to 255 bytes.
    pub fn bytes(&mut self) -> &'a [u8] {
        let len = usize::from(self.byte()).min(self.0.len());
        self.0.split_off(..len).unwrap()
    }

    /// Changes some bytes of `target` in place.
    pub fn flip(&mut self, target: &mut [u8]) {
        for _ in 0..self.below(4) {
            let (at, mask) = (self.below(target.len()), self.byte());
            target.iter_mut().skip(at).take(1).for_each(|byte| *byte ^= mask);
        }
    }

    /// Flips, drops, repeats or inserts bytes.
    pub fn damage(&mut self, target: &mut Vec<u8>) {
        for _ in 0..self.below(4) {
            let start = self.below(target.len());
            let span = start..target.len().min(start + self.below(256));
            match self.below(6) {
                0 => self.flip(target),
                1 => target[span].fill(0),
                2 => drop(target.drain(span)),
                3 => target.truncate(start),
                4 => drop(target.splice(start..start, target[span].to_vec())),
                _ => drop(target.splice(start..start, self.bytes().iter().copied())),
            }
        }
    }
}
