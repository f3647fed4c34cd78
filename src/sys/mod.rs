//! Every call that is particular to Unix. A port replaces this folder.

pub(crate) mod dir;
#[cfg(feature = "cli")]
pub mod files;
pub(crate) mod limits;
pub(crate) mod pages;
#[cfg(feature = "cli")]
pub(crate) mod signals;
pub(crate) mod users;
