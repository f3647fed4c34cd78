//! Probability models and the range coder that the modelling codecs share.

pub(crate) mod base;
pub(crate) mod channel;
pub(crate) mod estimator;
pub(crate) mod logistic;
pub(crate) mod matcher;
pub(crate) mod polya;
pub(crate) mod prefetch;
pub(crate) mod range;
pub(crate) mod repeats;
pub(crate) mod table;
pub(crate) mod token_map;
mod uniform;

/// Which of the consecutive `widths` holds `value`. Leaves `value` relative to that one's start.
#[inline]
pub(crate) fn locate(value: &mut u32, mut widths: impl Iterator<Item = u32>) -> Option<usize> {
    widths.position(|width| value.checked_sub(width).map(|rest| *value = rest).is_none())
}
