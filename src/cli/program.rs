//! How a program starts, how it speaks, and how it ends when memory runs out where no error can be returned.

use std::ffi::c_int;
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{panic, thread};

use super::interrupt::{clean_up_in_emergency, handle_signals};
use crate::sys::allocator::Allocator;
use crate::sys::standard::Standard;
use crate::sys::{limits, signals};

/// The program's name, and its exit status after an error.
static PROGRAM: OnceLock<(&str, u8)> = OnceLock::new();

/// A request of this size or more comes from code that can return an error, or try again with fewer threads.
const SIZEABLE: usize = 1 << 20;

/// For `#[global_allocator]`: where Rust would abort, it removes partial output, says why, and exits as after an error.
pub const ALLOCATOR: Allocator = Allocator(|size| {
    if size < SIZEABLE {
        out_of_memory()
    }
});

/// The first thing that `main` calls.
pub fn start(name: &'static str, error_status: u8) {
    PROGRAM.get_or_init(|| (name, error_status));
    Standard::bar_closed();
    limits::spare_address_space();

    // A new thread panics if it gets no signal stack, and the C library aborts if it cannot note a thread's
    // destructors. Neither asks our allocator, but both leave the system's error behind.
    fn end_if_out_of_memory() {
        if io::Error::last_os_error().kind() == io::ErrorKind::OutOfMemory {
            out_of_memory()
        }
    }
    extern "C" fn aborted(_: c_int) {
        end_if_out_of_memory();
        clean_up_in_emergency();
    }
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        end_if_out_of_memory();
        report(panic);
    }));
    if let Err(error) = handle_signals().and_then(|()| signals::ABORT.catch(aborted)) {
        say(&format!("cannot watch for signals: {}", super::describe(&error)));
        signals::exit_at_once(error_status)
    }
}

fn program() -> (&'static str, u8) {
    PROGRAM.get().copied().unwrap_or(("ucz", 1))
}

/// Prints one line on standard error, after the program's name. There is nowhere to report it if that fails.
pub fn say(text: &str) {
    let _ = Standard::Error.write_all(format!("{}: {text}\n", program().0).as_bytes());
}

fn out_of_memory() -> ! {
    static ENDING: AtomicBool = AtomicBool::new(false);
    while ENDING.swap(true, Ordering::SeqCst) {
        thread::sleep(std::time::Duration::MAX);
    }
    clean_up_in_emergency();
    let (name, status) = program();
    for part in [name, ": out of memory; fewer threads need less, and so do a lower level and a smaller --window\n"] {
        let _ = Standard::Error.write_all(part.as_bytes());
    }
    signals::exit_at_once(status)
}
