//! Undoing half-done work when a signal or a lack of memory ends the process.
//!
//! The clean-ups run in the signal's handler, so no thread or descriptor is spent on waiting. If the handler finds an
//! uninterrupted step under way, it leaves them to the end of that step.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, Ordering, fence};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

use crate::sys::signals::{self, Signal};
use crate::sys::startup;

/// It runs in a signal handler, so it must neither allocate nor take a lock.
type Undo = Box<dyn Fn() + Send>;

/// Held through each uninterrupted step, and for good once the clean-ups begin.
static TURN: Mutex<()> = Mutex::new(());
/// Changed only under `TURN`. It has its own lock for a thread that runs out of memory within its turn.
static CLEAN_UPS: Mutex<Vec<(u64, Undo)>> = Mutex::new(Vec::new());
/// The signal that has come, or 0.
static CAUGHT: AtomicI32 = AtomicI32::new(0);

/// From now on, a signal that ends the process runs the clean-ups first, and passing the file size limit is a write error.
pub(super) fn handle_signals() -> io::Result<()> {
    extern "C" fn end(signal: c_int) {
        CAUGHT.store(signal, Ordering::SeqCst);
        die_if_caught();
    }
    extern "C" fn carry_on(_: c_int) {}
    // What `nohup` or a shell chose to ignore stays ignored.
    signals::FATAL.into_iter().filter(|signal| !signal.is_ignored()).try_for_each(|signal| signal.catch(end))?;
    signals::FILE_TOO_LARGE.catch(carry_on)
}

/// From now on, the signal called `name` only sets the flag that this returns.
pub fn take_over_signal(name: &str) -> Result<&'static AtomicBool, String> {
    static FLAGS: [AtomicBool; signals::SPARE.len()] = [const { AtomicBool::new(false) }; _];
    extern "C" fn note(number: c_int) {
        let flags = signals::SPARE.iter().zip(&FLAGS).filter(|((_, signal), _)| signal.0 == number);
        flags.for_each(|(_, flag)| flag.store(true, Ordering::SeqCst));
    }
    let short = name.strip_prefix("SIG").unwrap_or(name);
    let found = signals::SPARE.iter().zip(&FLAGS).find(|((known, _), _)| *known == short);
    let ((_, signal), flag) = found.ok_or("expected one of the signals HUP, QUIT, INT, USR1 and USR2")?;
    signal.catch(note).map(|()| flag).map_err(|error| super::describe(&error))
}

fn die_if_caught() {
    // Either the handler finds the turn free, or whoever frees it finds the signal.
    fence(Ordering::SeqCst);
    let signal = CAUGHT.load(Ordering::SeqCst);
    if signal != 0
        && let Some(_turn) = try_lock(&TURN)
    {
        run_clean_ups();
        Signal(signal).die()
    }
}

/// Runs `step` with no clean-up, and no other such step, beside it. It must not use anything else of this module.
///
/// If a signal has come, this ends the process instead: the same Ctrl-C may have ended the program that feeds us, and
/// what we read up to then must not pass for the whole.
pub fn uninterrupted<T>(step: impl FnOnce() -> T) -> T {
    let turn = lock(&TURN);
    let result = (CAUGHT.load(Ordering::SeqCst) == 0).then(step);
    if let Some(result) = result {
        drop(turn);
        die_if_caught();
        return result;
    }
    run_clean_ups();
    Signal(CAUGHT.load(Ordering::SeqCst)).die()
}

/// Cancels its clean-up when it is dropped.
#[must_use]
pub(super) struct CleanUp(u64);

impl Drop for CleanUp {
    fn drop(&mut self) {
        uninterrupted(|| lock(&CLEAN_UPS).retain(|(id, _)| *id != self.0));
    }
}

/// Runs `undo` if the process is cut short while the result lives. It must neither allocate nor take a lock.
pub(super) fn on_sudden_end(undo: impl Fn() + Send + 'static) -> CleanUp {
    static NEXT_ID: AtomicU64 = AtomicU64::new(0);
    let (id, undo) = (NEXT_ID.fetch_add(1, Ordering::Relaxed), Box::new(undo));
    uninterrupted(|| lock(&CLEAN_UPS).push((id, undo)));
    CleanUp(id)
}

/// If `error` says that the output's reader has gone, ends without a word, as a filter does. A caller that ignores
/// SIGPIPE wants to hear of it like any other error, and for that one this returns.
pub fn die_if_broken_pipe(error: &io::Error) {
    if error.kind() == io::ErrorKind::BrokenPipe && !startup::survives_broken_pipe() {
        let _turn = lock(&TURN);
        run_clean_ups();
        signals::BROKEN_PIPE.die()
    }
}

/// Runs the clean-ups for a thread that cannot go on. It may be the one whose turn it is, so the wait has an end.
pub(super) fn clean_up_in_emergency() {
    const WAIT_MILLISECONDS: usize = 500;
    let wait = || std::thread::sleep(Duration::from_millis(1));
    std::mem::forget((0..WAIT_MILLISECONDS).find_map(|_| try_lock(&TURN).ok_or_else(wait).ok()));
    run_clean_ups();
}

fn run_clean_ups() {
    if let Some(clean_ups) = try_lock(&CLEAN_UPS) {
        clean_ups.iter().rev().for_each(|(_, undo)| undo());
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(guard)) => Some(guard.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signal_that_is_taken_over_sets_its_flag_and_no_other() {
        let (sent, other) = (take_over_signal("SIGUSR1").unwrap(), take_over_signal("USR2").unwrap());
        rustix::process::kill_process(rustix::process::getpid(), rustix::process::Signal::USR1).unwrap();
        assert!((0..60_000).any(|_| {
            std::thread::sleep(Duration::from_millis(1));
            sent.load(Ordering::SeqCst)
        }));
        assert!(!other.load(Ordering::SeqCst) && take_over_signal("KILL").is_err());
    }
}
