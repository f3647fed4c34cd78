//! What the process inherited. Before `main`, Rust's runtime opens `/dev/null` on closed standard streams and ignores
//! SIGPIPE, so the loader is asked to run a look at both before that. The look changes nothing.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::signals;

static CLOSED: [AtomicBool; 3] = [const { AtomicBool::new(false) }; 3];
static SURVIVES_BROKEN_PIPE: AtomicBool = AtomicBool::new(false);

// SAFETY: the section holds pointers to C functions, and `look` needs nothing that the runtime sets up.
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
#[used]
static LOOK: extern "C" fn() = look;

extern "C" fn look() {
    for (number, closed) in (0..).zip(&CLOSED) {
        // SAFETY: this call only reads a flag, and takes any number.
        let failed = unsafe { libc::fcntl(number, libc::F_GETFD) } < 0;
        closed.store(failed && std::io::Error::last_os_error().raw_os_error() == Some(libc::EBADF), Relaxed);
    }
    SURVIVES_BROKEN_PIPE.store(signals::BROKEN_PIPE.is_ignored() || signals::BROKEN_PIPE.is_blocked(), Relaxed);
}

/// Whether descriptor 0, 1 or 2 was closed.
pub(super) fn was_closed(number: usize) -> bool {
    CLOSED[number].load(Relaxed)
}

/// Whether the caller wants a write error, and no signal, when a pipe's reader has gone.
pub(crate) fn survives_broken_pipe() -> bool {
    SURVIVES_BROKEN_PIPE.load(Relaxed)
}
