//! Every call that is particular to Unix. A port replaces this folder.

#[cfg(feature = "cli")]
pub(crate) mod allocator;
pub(crate) mod dir;
#[cfg(feature = "cli")]
pub(crate) mod durable;
#[cfg(feature = "cli")]
pub mod files;
#[cfg(feature = "cli")]
pub(crate) mod inherit;
pub(crate) mod limits;
pub(crate) mod pages;
pub(crate) mod regex;
#[cfg(feature = "cli")]
pub(crate) mod signals;
#[cfg(feature = "cli")]
pub(crate) mod standard;
#[cfg(feature = "cli")]
pub(crate) mod startup;
pub(crate) mod users;
#[cfg(feature = "cli")]
pub(crate) mod zone;
