//! Undoing half-done work when a signal ends the process.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::sys::signals::{self, Signal};

pub(super) struct CleanUps {
    next_id: u64,
    steps: BTreeMap<u64, Box<dyn FnOnce() + Send>>,
}

static CLEAN_UPS: Mutex<CleanUps> = Mutex::new(CleanUps { next_id: 0, steps: BTreeMap::new() });

impl CleanUps {
    /// While this is held, no clean-up starts. If a signal has come, this ends the process instead: the same Ctrl-C
    /// may have ended the program that feeds us, and what we read up to then must not pass for the whole.
    pub(super) fn hold() -> MutexGuard<'static, Self> {
        if let Some(signal) = signals::caught() {
            clean_up_and_die(signal);
        }
        Self::lock()
    }

    fn lock() -> MutexGuard<'static, Self> {
        CLEAN_UPS.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn add(&mut self, undo: impl FnOnce() + Send + 'static) -> SignalGuard {
        self.next_id += 1;
        self.steps.insert(self.next_id, Box::new(undo));
        SignalGuard(self.next_id)
    }
}

/// Cancels its clean-up when it is dropped.
#[must_use]
pub(super) struct SignalGuard(u64);

impl Drop for SignalGuard {
    fn drop(&mut self) {
        CleanUps::hold().steps.remove(&self.0);
    }
}

/// From now on, a signal that ends the process runs the clean-ups first. Call it before any thread starts.
pub fn handle_signals() -> io::Result<()> {
    crate::sys::files::default_mode();
    crate::sys::limits::spare_address_space();
    signals::watch(clean_up_and_die)
}

/// Runs `undo` if a signal ends the process while the guard lives.
pub(super) fn on_signal(undo: impl FnOnce() + Send + 'static) -> SignalGuard {
    CleanUps::hold().add(undo)
}

/// Runs `step` with no clean-up, and no other such step, beside it. It must not use anything else of this module.
pub fn uninterrupted<T>(step: impl FnOnce() -> T) -> T {
    let _held = CleanUps::hold();
    step()
}

/// Ends without a word, as a filter does when its reader has gone.
pub fn die_of_broken_pipe() -> ! {
    clean_up_and_die(signals::BROKEN_PIPE)
}

fn clean_up_and_die(signal: Signal) -> ! {
    let mut clean_ups = CleanUps::lock();
    while let Some((_, undo)) = clean_ups.steps.pop_last() {
        undo();
    }
    signals::die(signal)
}
