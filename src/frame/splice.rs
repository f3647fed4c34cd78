//! The fields that a window brings: its size, and the header of a splice (`format-spec/window.md`).

/// So that any part of the content needs only a few blocks.
pub(crate) const MAX_SOURCES: usize = 16;
pub(crate) const MAX_SCRIPT_SIZE: usize = 16 << 20;

/// A size in one byte: five bits of exponent, and the three bits after the leading one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct WindowSize(u8);

impl WindowSize {
    /// 2 GiB.
    pub(crate) const MAX: Self = Self(28 << 3);

    /// The largest that is not over `bytes`; `None` if they are out of range.
    pub(crate) fn at_most(bytes: u64) -> Option<Self> {
        let exponent = (8..=Self::MAX.bytes()).contains(&bytes).then(|| bytes.ilog2() - 3)?;
        Some(Self((exponent as u8) << 3 | (bytes >> exponent) as u8 & 7))
    }

    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        (byte <= Self::MAX.0).then_some(Self(byte))
    }

    pub(super) fn byte(self) -> u8 {
        self.0
    }

    pub(crate) fn bytes(self) -> u64 {
        u64::from(8 + self.0 % 8) << (self.0 / 8)
    }
}

/// How a splice names a block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Address {
    /// Of its header, within the frame.
    pub(crate) position: u64,
    /// Of its decoded bytes, so that no other block can stand in for it after damage.
    pub(crate) crc: u32,
}

/// What a script makes, and from which blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Splice {
    /// Of the content.
    pub(crate) size: usize,
    pub(crate) crc: u32,
    sources: [Address; MAX_SOURCES],
    source_count: usize,
}

impl Splice {
    pub(crate) fn new(size: usize, crc: u32) -> Self {
        Self { size, crc, sources: Default::default(), source_count: 0 }
    }

    /// `false` if there is no room for it.
    pub(crate) fn add_source(&mut self, source: Address) -> bool {
        let Some(slot) = self.sources.get_mut(self.source_count) else { return false };
        *slot = source;
        self.source_count += 1;
        true
    }

    pub(crate) fn sources(&self) -> &[Address] {
        &self.sources[..self.source_count]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_round_down_by_less_than_an_eighth() {
        for (asked, stated) in [(8, 8), (17, 16), (100 << 20, 96 << 20), (112 << 20, 112 << 20), (2 << 30, 2 << 30)] {
            assert_eq!(WindowSize::at_most(asked).map(WindowSize::bytes), Some(stated));
        }
        assert_eq!([7, (2 << 30) + 1].map(WindowSize::at_most), [None, None]);
        assert_eq!(WindowSize::from_byte(WindowSize::MAX.byte() + 1), None);
    }
}
