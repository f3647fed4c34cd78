//! Probability models and the range coder that the modelling codecs share.

pub(crate) mod range;
