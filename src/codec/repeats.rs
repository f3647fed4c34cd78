pub(crate) use crate::model::repeats::{Repeat, abound, find};
