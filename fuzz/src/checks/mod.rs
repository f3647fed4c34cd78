//! One function for each fuzz target. Each takes any bytes, and panics if the library breaks a promise.

mod archive;
mod codec;
mod container;
mod dice;
mod dictionary;
mod frames;
mod lists;
mod long;
mod restore;
mod round_trip;
mod scratch;
mod switches;
mod tars;
mod text;
mod transform;
mod window;

pub use archive::archive;
pub use codec::{acm, lpt, mix, pack, ppt_paper, ppt_tuned, sort, unishox, utf16, words};
pub use container::{frame, seek};
pub use dictionary::{dictionary, dictionary_stream};
pub use lists::lists;
pub use long::long;
pub use restore::restore;
pub use round_trip::{planner, round_trip, vector};
pub use transform::transform;
pub use window::{repeats, splice};

/// The most content that a decoder may give for one input.
const MAX_OUTPUT: u64 = 1 << 17;

/// One thread, so that runs repeat, and the limits that a careful caller would set.
fn limits() -> ucz::Options {
    ucz::Options::new().threads(1).max_output(MAX_OUTPUT).memory_limit(512 << 20)
}
