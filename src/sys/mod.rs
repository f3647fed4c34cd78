//! Every call that is particular to a system. Streams need only `limits` and `pages`, which build anywhere; archives and
//! the programs need Unix.

#[cfg(feature = "cli")]
pub(crate) mod allocator;
#[cfg(unix)]
pub(crate) mod dir;
#[cfg(feature = "cli")]
pub(crate) mod durable;
#[cfg(feature = "cli")]
pub mod files;
#[cfg(feature = "cli")]
pub(crate) mod inherit;
#[cfg(unix)]
pub(crate) mod limits;
pub(crate) mod pages;
#[cfg(unix)]
pub(crate) mod regex;
#[cfg(feature = "cli")]
pub(crate) mod signals;
#[cfg(feature = "cli")]
pub(crate) mod standard;
#[cfg(feature = "cli")]
pub(crate) mod startup;
#[cfg(unix)]
pub(crate) mod users;
#[cfg(feature = "cli")]
pub(crate) mod zone;

#[cfg(not(unix))]
pub(crate) mod limits {
    /// The machine's memory is not known here, so the address space stands for it.
    pub(crate) fn memory() -> u64 {
        usize::MAX as u64
    }
}

#[cfg(all(feature = "cli", not(unix)))]
compile_error!("the programs need Unix; `default-features = false` builds the library alone");
