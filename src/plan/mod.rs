//! Where to cut blocks, and which codec each one gets.

mod choose;
mod cuts;
mod histogram;
mod levels;
mod survey;
mod tables;
mod trial;
mod vocabulary;

pub(crate) use self::choose::Encoded;
use self::levels::Level;
pub(crate) use self::survey::{Content, file_content};
pub(crate) use self::tables::max_table;
use crate::codec::{Algorithm, Method};

/// The level that applies when none is named.
pub(crate) const DEFAULT_LEVEL: u8 = 6;

/// What the user asked for. A plan depends on this and on the bytes, and on nothing else.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Planner {
    /// From 1 to 9.
    pub(crate) level: u8,
    /// The method for every block, if the user named one.
    pub(crate) method: Option<Method>,
}

impl Planner {
    /// The method that a frame's header names.
    pub(crate) fn main_method(self) -> Method {
        self.method.unwrap_or_else(|| Level::get(self.level).text())
    }

    /// The block size that applies when none is named.
    pub(crate) fn default_block_size(self) -> usize {
        Level::get(self.level).block_size
    }

    /// The shortest repeat that is better taken out than left to the codec. A model predicts shorter ones cheaply.
    pub(crate) fn min_repeat(self) -> usize {
        if self.size_comes_first() { 512 } else { 256 }
    }

    /// Whether the main method is a model.
    fn size_comes_first(self) -> bool {
        matches!(self.main_method().algorithm(), Algorithm::Ppt | Algorithm::Mix)
    }

    /// Cuts the front of a non-empty `window` into one or more blocks, and returns their lengths.
    ///
    /// With `take_all` they cover the window. Otherwise the window is exactly one block size long, they cover
    /// at least half of it, and the rest must open the next window.
    pub(crate) fn split(self, window: &[u8], take_all: bool) -> Vec<usize> {
        let mut ends = if self.models_characters() { cuts::find(window) } else { Vec::new() };
        // What follows the last cut is best kept with its sequel.
        if take_all || ends.last().is_none_or(|&last| 2 * last < window.len()) {
            ends.push(window.len());
        }
        ends.iter().scan(0, |start, &end| Some(end - std::mem::replace(start, end))).collect()
    }

    /// Whether the main method gains by blocks of one language in UTF-8, and is slow enough to hide the search.
    fn models_characters(self) -> bool {
        use Algorithm::{Lpt, Mix, Pack, Ppt, Sort, Words};
        matches!(self.main_method().algorithm(), Ppt | Lpt | Pack | Mix | Sort | Words)
    }
}
