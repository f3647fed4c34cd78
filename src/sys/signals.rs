//! Catching the signals that end a process, and ending by one.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use nix::libc;
use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;

/// A signal that ends the process.
#[derive(Clone, Copy)]
pub(crate) struct Signal(i32);

pub(crate) const BROKEN_PIPE: Signal = Signal(SIGPIPE);

static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Calls `react` on another thread when the process is told to end. Passing the file size limit becomes a write error.
pub(crate) fn watch(react: fn(Signal) -> !) -> io::Result<()> {
    // What `nohup` or a shell chose to ignore stays ignored.
    let fatal: Vec<i32> =
        [SIGINT, SIGTERM, SIGHUP, SIGXCPU].into_iter().filter(|&signal| !is_ignored(signal)).collect();
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    let mut signals = Signals::new(&fatal)?;
    for signal in fatal {
        signal_hook::flag::register_usize(signal, Arc::clone(&CAUGHT), signal as usize)?;
    }
    let wait = move || {
        if let Some(signal) = signals.forever().next() {
            react(Signal(signal))
        }
    };
    std::thread::Builder::new().name("signals".into()).stack_size(256 << 10).spawn(wait).map(drop)
}

/// A signal that has arrived, even if the watching thread has not yet run.
pub(crate) fn caught() -> Option<Signal> {
    Some(CAUGHT.load(Ordering::SeqCst) as i32).filter(|&signal| signal != 0).map(Signal)
}

/// Ends the process so that its parent sees which signal did it.
pub(crate) fn die(Signal(signal): Signal) -> ! {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only writes the current one to it.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
    }
}
