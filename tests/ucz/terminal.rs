//! What differs on a terminal.

use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::process::{Child, Command, Stdio};
use std::ptr::null_mut;

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{Sandbox, UCZ};

#[allow(unsafe_code)]
fn new_terminal() -> (File, File) {
    let (mut screen, mut terminal) = (0, 0);
    // SAFETY: the call writes two new descriptors, which nothing else owns, and takes null for the rest.
    unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut terminal, null_mut(), null_mut(), null_mut()), 0);
        (File::from_raw_fd(screen), File::from_raw_fd(terminal))
    }
}

/// Runs `ucz` with all three streams on a new terminal, and gives the other side of that.
fn on_terminal(sandbox: &Sandbox, args: &[&str]) -> (Child, File) {
    let (screen, terminal) = new_terminal();
    let side = || Stdio::from(terminal.try_clone().unwrap());
    let mut command = Command::new(UCZ);
    command.args(args).current_dir(sandbox.path("")).env("TERM", "xterm");
    (command.stdin(side()).stdout(side()).stderr(side()).spawn().unwrap(), screen)
}

/// Reads the screen until it shows `wanted`.
fn shows(screen: &mut File, wanted: &[u8]) -> bool {
    let (mut shown, mut byte) = (Vec::new(), [0]);
    while !shown.ends_with(wanted) && screen.read_exact(&mut byte).is_ok() {
        shown.push(byte[0]);
    }
    shown.ends_with(wanted)
}

#[test]
fn compressed_data_meets_a_terminal_only_by_force() {
    let sandbox = Sandbox::new();
    sandbox.write("c", b"short");
    for (args, status, words) in [
        (&["-c", "c"][..], 1, &b"not written to a terminal"[..]),
        (&[], 1, b"not written to a terminal"),
        (&["-d"], 1, b"not read from a terminal"),
        (&["-cf", "c"], 0, b"\xF5u"),
    ] {
        let (mut child, mut screen) = on_terminal(&sandbox, args);
        assert!(shows(&mut screen, words), "{args:?}");
        assert_eq!(child.wait().unwrap().code(), Some(status));
    }
}

#[test]
fn long_work_shows_its_rate_and_the_time_left_on_a_terminal_only() {
    let sandbox = Sandbox::new();
    File::create(sandbox.path("big")).unwrap().set_len(1 << 36).unwrap();
    let piped = sandbox.spawn("exec ucz --algo zstd -T1 big -o piped");
    let (mut child, mut screen) = on_terminal(&sandbox, &["--algo", "zstd", "-T1", "big"]);
    let shown = shows(&mut screen, b"B/s") && shows(&mut screen, b" left") && shows(&mut screen, b" left");
    for job in [&child, &piped] {
        kill_process(Pid::from_child(job), Signal::TERM).unwrap();
    }
    child.wait().unwrap();
    assert!(shown && piped.wait_with_output().unwrap().stderr.is_empty());
    assert_eq!(sandbox.names(), "a b big");
}
