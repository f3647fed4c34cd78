//! Every call that is particular to Unix. A port replaces this folder.

#[cfg(feature = "cli")]
pub mod files;
pub(crate) mod limits;
#[cfg(feature = "cli")]
pub(crate) mod signals;
