//! No accident costs data.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

use rustix::process::{Pid, Signal, kill_process};

use crate::common::has_tool;
use crate::samples::{noise, text};
use crate::sandbox::{Sandbox, wait_until};

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// Starts on a sparse file that takes far longer than any test, and returns once output is being written.
fn start_long_job(sandbox: &Sandbox, prefix: &str) -> Child {
    File::create(sandbox.path("big")).unwrap().set_len(1 << 38).unwrap();
    let child = sandbox.spawn(&format!("{prefix} ucz --algo zstd --block-size 64K -T1 big"));
    wait_until(|| written(sandbox) > 0);
    child
}

#[track_caller]
fn ends_in_error(child: Child, words: &str) {
    let output = child.wait_with_output().unwrap();
    assert!(output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(words), "{output:?}");
}

/// The length of the temporary file.
fn written(sandbox: &Sandbox) -> u64 {
    let names = sandbox.names();
    names
        .split(' ')
        .find(|name| name.starts_with(".ucz-"))
        .map_or(0, |name| sandbox.path(name).metadata().unwrap().len())
}

#[test]
fn a_signal_leaves_the_source_and_nothing_else() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let sandbox = Sandbox::new();
        // The tests may themselves run where a signal is ignored.
        let mut child = start_long_job(&sandbox, "exec env --default-signal");
        send(&child, signal);
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(sandbox.names(), "a b big");
    }
}

#[test]
fn an_ignored_hangup_stays_ignored_and_a_kill_leaves_no_partial_file_under_the_final_name() {
    let sandbox = Sandbox::new();
    let mut child = start_long_job(&sandbox, "trap '' HUP; exec");
    send(&child, Signal::HUP);
    let before = written(&sandbox);
    wait_until(|| written(&sandbox) > before + 10_000);
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::KILL.as_raw()));
    assert!(sandbox.names().ends_with(".tmp a b big"));
    assert_eq!(sandbox.ok("stat -c %a .ucz-*"), "600\n");
}

#[test]
fn a_failed_write_leaves_the_source_and_an_older_output() {
    let sandbox = Sandbox::new();
    sandbox.write("c", &noise(100_000, 1));
    sandbox.fails("ulimit -f 8; ucz c", 1, "c.ucz: File too large");
    sandbox.fails("ucz c; echo old > c; ulimit -f 8; ucz -df c.ucz", 1, "c: File too large");
    assert_eq!((&sandbox.names()[..], &sandbox.read("c")[..]), ("a b c c.ucz", &b"old\n"[..]));
    if cfg!(target_os = "linux") {
        for line in ["ucz -c a > /dev/full", "ucz -dc c.ucz > /dev/full", "ucz -l c.ucz > /dev/full"] {
            sandbox.fails(line, 1, "stdout: No space left on device");
        }
    }
}

#[test]
fn the_source_goes_only_after_the_output_and_its_name_are_synced() {
    let sandbox = Sandbox::new();
    if has_tool("strace") {
        let trace = sandbox.ok("strace -f -qq -o /dev/stdout -e trace=fsync,/^rename,/^unlink ucz a");
        let calls =
            trace.lines().filter_map(|line| ["fsync", "rename", "unlink"].into_iter().find(|call| line.contains(call)));
        assert_eq!(calls.collect::<Vec<_>>(), ["fsync", "rename", "fsync", "unlink"], "{trace}");
    }
}

#[test]
fn the_input_is_never_the_output() {
    let sandbox = Sandbox::new();
    let before = sandbox.read("a");
    for line in [
        "ucz -f a -o a",
        "ucz -f -o a < a",
        "ucz -fc a >> a",
        "ln a hard; ucz -f a -o hard",
        "ln -s a soft; ucz -f a -o soft",
        "ln -s a a.ucz; ucz -f a",
        "ucz -df a.ucz",
        "ln -f a a.ucz; ucz -f a",
    ] {
        sandbox.fails(line, 1, "same file");
        assert!(sandbox.read("a") == before, "{line}");
    }
}

#[test]
fn a_source_that_changes_meanwhile_is_kept() {
    let sandbox = Sandbox::new();
    let child = start_long_job(&sandbox, "exec");
    sandbox.write("big", b"new content");
    ends_in_error(child, "big: the file shrank");
    assert_eq!(sandbox.names(), "a b big");

    // The same size with other bytes. The file is large enough for the write to land before the end.
    let mut file = File::create(sandbox.path("big")).unwrap();
    file.set_len(1 << 30).unwrap();
    let child = sandbox.spawn("exec ucz --algo zstd --block-size 64K -T1 big");
    wait_until(|| written(&sandbox) > 0);
    file.write_all(b"edit").unwrap();
    ends_in_error(child, "big: changed while");
    assert_eq!(sandbox.names(), "a b big");
}

#[test]
fn a_file_that_shrinks_leaves_no_stream_that_passes_for_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("c", &noise(2 << 20, 1));
    let mut child = sandbox.spawn("exec ucz -c --algo store --block-size 64K -T1 c");
    let (mut stdout, mut stream) = (child.stdout.take().unwrap(), vec![0]);
    stdout.read_exact(&mut stream).unwrap();
    sandbox.write("c", b"");
    stdout.read_to_end(&mut stream).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(matches!(ucz::decompress(&stream, &ucz::Options::new()), Err(ucz::Error::Truncated { .. })));
}

#[test]
fn an_output_that_appears_meanwhile_is_not_overwritten() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.spawn("exec ucz -o z");
    wait_until(|| sandbox.names().starts_with(".ucz-"));
    sandbox.write("z", b"someone else's");
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!((&sandbox.names()[..], &sandbox.read("z")[..]), ("a b z", &b"someone else's"[..]));
}

#[test]
fn verify_accepts_a_true_result_and_refuses_a_spoilt_one() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp a c; ucz --verify a && ucz -d --verify a.ucz && cat a | ucz --verify | ucz -d --verify | cmp - c");
    File::create(sandbox.path("big")).unwrap().set_len(1 << 30).unwrap();
    let child = sandbox.spawn("exec ucz --verify --algo zstd --block-size 64K -T1 big");
    wait_until(|| written(&sandbox) > 100);
    let temporary = sandbox.path(sandbox.names().split(' ').next().unwrap());
    std::os::unix::fs::FileExt::write_all_at(&File::options().write(true).open(temporary).unwrap(), b"rot", 20)
        .unwrap();
    ends_in_error(child, "verification failed");
    assert_eq!(sandbox.names(), "a b big c");
}

#[test]
fn trailing_data_keeps_the_source() {
    let sandbox = Sandbox::new();
    sandbox.fails("cp a c; ucz a; echo more >> a.ucz; ucz -d a.ucz", 2, "a.ucz: trailing data at byte");
    assert_eq!((&sandbox.names()[..], sandbox.read("a")), ("a a.ucz b c", sandbox.read("c")));
}

#[test]
fn test_refuses_every_truncation() {
    let sandbox = Sandbox::new();
    let stream = ucz::compress(&text(300, 1), &ucz::Options::new().block_size(128)).unwrap();
    for len in 0..stream.len() {
        sandbox.write(&format!("cut{len}"), &stream[..len]);
    }
    let run = sandbox.run("ucz -t cut*");
    assert_eq!((run.status, run.stderr.matches(": truncated").count()), (1, stream.len()));
}

#[test]
fn recover_writes_the_rest_names_the_loss_and_keeps_the_file() {
    let sandbox = Sandbox::new();
    let content = sandbox.read("a");
    sandbox.ok("ucz --algo zstd --block-size 4K a; ucz --recover -c a.ucz | cmp - <(ucz -dc a.ucz)");
    let mut stream = sandbox.read("a.ucz");
    let block = ucz::Listing::scan(&stream[..]).unwrap().frames[0].blocks[1].clone();
    stream[block.position as usize + 50] ^= 1;
    sandbox.write("a.ucz", &stream);
    sandbox.fails("ucz -d a.ucz", 1, &format!("a.ucz: corrupt at byte {}", block.position));

    let (start, end) = (block.offset as usize, (block.offset + block.decoded_size) as usize);
    for line in ["ucz --recover a.ucz", "cat a.ucz | ucz -d --recover > a"] {
        let run = sandbox.run(line);
        assert!(run.status == 1 && run.stderr.contains(&format!("lost bytes {start} to {}", end - 1)), "{run:?}");
        assert!(sandbox.read("a") == [&content[..start], &content[end..]].concat());
    }
    assert_eq!((&sandbox.names()[..], sandbox.read("a.ucz")), ("a a.ucz b", stream));
}

#[test]
fn an_output_named_by_a_descriptor_is_written_to_and_not_replaced() {
    let sandbox = Sandbox::new();
    sandbox.ok("ucz -k a && echo first > log && ucz -df a.ucz -o /dev/fd/3 3>> log");
    assert_eq!(sandbox.read("log"), [&b"first\n"[..], &sandbox.read("a")].concat());
    sandbox.fails("ucz -f a -o /dev/fd/3 3>> a", 1, "same file");
}

#[test]
fn an_input_is_done_before_the_next_result_takes_its_name() {
    let sandbox = Sandbox::new();
    sandbox.write("f.ucz", &text(1 << 20, 1));
    sandbox.write("f", b"short");
    sandbox.ok("ucz -T2 -f f.ucz f");
    assert_eq!(sandbox.ok("ucz -dc f.ucz"), "short");
    assert_eq!(ucz::decompress(&sandbox.read("f.ucz.ucz"), &ucz::Options::new()).unwrap(), text(1 << 20, 1));
}
