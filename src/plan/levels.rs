//! The level table.

use crate::codec::{Algorithm, Method};

const MAX_FOR_DENSE: u8 = 8;

/// What one level uses.
pub(super) struct Level {
    text: (Algorithm, &'static str),
    /// Zstandard's level, for what is not text.
    binary: &'static str,
    pub(super) block_size: usize,
}

const fn level(algorithm: Algorithm, preset: &'static str, binary: &'static str, mebibytes: usize) -> Level {
    Level { text: (algorithm, preset), binary, block_size: mebibytes << 20 }
}

const LEVELS: [Level; 9] = [
    level(Algorithm::Words, "1", "3", 16),
    level(Algorithm::Words, "3", "5", 16),
    level(Algorithm::Words, "7", "7", 16),
    level(Algorithm::Sort, "quick", "10", 16),
    level(Algorithm::Sort, "strong", "11", 16),
    level(Algorithm::Ppt, "brisk", "13", 16),
    level(Algorithm::Mix, "quick", "16", 32),
    level(Algorithm::Mix, "strong", "18", 64),
    level(Algorithm::Mix, "max", "19", 64),
];

impl Level {
    /// Level `number`, from 1 to 9.
    pub(super) fn get(number: u8) -> &'static Self {
        &LEVELS[usize::from(number) - 1]
    }

    pub(super) fn text(&self) -> Method {
        Method::new(self.text.0, self.text.1).expect("the table names known presets")
    }

    /// What a model gives way to, where block sorting does as well.
    pub(super) fn sorting() -> Method {
        Method::new(Algorithm::Sort, "strong").expect("a known preset")
    }

    pub(super) fn binary(&self) -> Method {
        Method::new(Algorithm::Zstd, self.binary).expect("the table names known presets")
    }

    /// For images and the like, of which Zstandard's optimal parser takes three times as long to save 1%.
    pub(super) fn dense(&self) -> Method {
        if self.text.0 == Algorithm::Mix {
            return self.binary();
        }
        let level = self.binary().preset().id().min(MAX_FOR_DENSE);
        Method::from_ids(Algorithm::Zstd as u8, level).expect("every level is a preset")
    }
}
