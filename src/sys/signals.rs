//! Catching the signals that end a process, and ending by one.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::{io, mem, ptr};

/// A signal, by its number.
#[derive(Clone, Copy)]
pub(crate) struct Signal(pub(crate) c_int);

pub(crate) const BROKEN_PIPE: Signal = Signal(libc::SIGPIPE);
pub(crate) const ABORT: Signal = Signal(libc::SIGABRT);
pub(crate) const FILE_TOO_LARGE: Signal = Signal(libc::SIGXFSZ);
/// Those that tell a process to end.
pub(crate) const FATAL: [Signal; 4] =
    [Signal(libc::SIGINT), Signal(libc::SIGTERM), Signal(libc::SIGHUP), Signal(libc::SIGXCPU)];

/// Those that a user may give another meaning, by their names without `SIG`.
pub(crate) const SPARE: [(&str, Signal); 5] = [
    ("HUP", Signal(libc::SIGHUP)),
    ("QUIT", Signal(libc::SIGQUIT)),
    ("INT", Signal(libc::SIGINT)),
    ("USR1", Signal(libc::SIGUSR1)),
    ("USR2", Signal(libc::SIGUSR2)),
];

impl Signal {
    /// From now on it runs `handler`, which may interrupt any code, and so must neither allocate nor wait for a lock.
    pub(crate) fn catch(self, handler: extern "C" fn(c_int)) -> io::Result<()> {
        // SAFETY: all zeros is a valid `sigaction`, and without SA_SIGINFO a handler takes one integer.
        let failed = unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = handler as libc::sighandler_t;
            action.sa_flags = libc::SA_RESTART as _;
            libc::sigaction(self.0, &action, ptr::null_mut()) != 0
        };
        if failed { Err(io::Error::last_os_error()) } else { Ok(()) }
    }

    pub(crate) fn is_ignored(self) -> bool {
        // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only writes the current one.
        unsafe {
            let mut current: libc::sigaction = mem::zeroed();
            libc::sigaction(self.0, ptr::null(), &mut current) == 0 && current.sa_sigaction == libc::SIG_IGN
        }
    }

    pub(crate) fn is_blocked(self) -> bool {
        // SAFETY: all zeros is a valid set, and with a null new set the call only writes the current one.
        unsafe {
            let mut blocked: libc::sigset_t = mem::zeroed();
            libc::pthread_sigmask(libc::SIG_BLOCK, ptr::null(), &mut blocked) == 0
                && libc::sigismember(&blocked, self.0) == 1
        }
    }

    /// Whether it ended a child, or the command that a shell ran.
    pub(crate) fn ended(self, status: ExitStatus) -> bool {
        status.signal() == Some(self.0) || status.code() == Some(128 + self.0)
    }

    /// Ends the process so that its parent sees which signal did it.
    pub(crate) fn die(self) -> ! {
        // SAFETY: the set is initialised before it is read, and the other calls take only integers.
        unsafe {
            let mut only: libc::sigset_t = mem::zeroed();
            libc::sigemptyset(&mut only);
            libc::sigaddset(&mut only, self.0);
            libc::signal(self.0, libc::SIG_DFL);
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, ptr::null_mut());
            libc::raise(self.0);
        }
        // A container's first process outlives its own signal.
        exit_at_once(128 + self.0 as u8)
    }
}

/// Ends the process without running anything more.
pub(crate) fn exit_at_once(status: u8) -> ! {
    // SAFETY: it takes an integer and does not return.
    unsafe { libc::_exit(status.into()) }
}
