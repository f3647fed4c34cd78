//! Live pipes, and work that another program splits.

use std::io::Write;

use crate::common::has_tool;
use crate::samples::{noise, text};
use crate::sandbox::{Sandbox, wait_until};

#[test]
fn whole_blocks_are_written_while_the_input_pauses() {
    let sandbox = Sandbox::new();
    sandbox.ok("ucz --algo zstd --block-size 4K -k a; : > out");
    let stream = sandbox.read("a.ucz");
    let blocks = ucz::Listing::scan(&stream[..]).unwrap().frames.remove(0).blocks;
    let (early, late) = stream.split_at(blocks[2].position as usize + 40);
    let mut child = sandbox.spawn("ucz -d -T4 > out");
    child.stdin.as_ref().unwrap().write_all(early).unwrap();
    wait_until(|| sandbox.read("out").len() as u64 == blocks[2].offset);
    child.stdin.as_ref().unwrap().write_all(late).unwrap();
    assert!(child.wait().unwrap().success() && sandbox.read("out") == sandbox.read("a"));
}

#[test]
fn a_flush_timeout_serves_a_live_log() {
    for timeout in [0, 20] {
        let sandbox = Sandbox::new();
        sandbox.write("out", b"");
        let mut child = sandbox.spawn(&format!("ucz --flush-timeout {timeout} | ucz -d > out"));
        for line in ["первая\n", "second\n"] {
            child.stdin.as_ref().unwrap().write_all(line.as_bytes()).unwrap();
            wait_until(|| sandbox.read("out").ends_with(line.as_bytes()));
        }
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_steady_trickle_is_flushed_too() {
    let sandbox = Sandbox::new();
    sandbox.write("out", b"");
    let mut child = sandbox.spawn("ucz --flush-timeout 300 | ucz -d > out");
    wait_until(|| {
        child.stdin.as_ref().unwrap().write_all(b"tick\n").unwrap();
        !sandbox.read("out").is_empty()
    });
    assert!(child.wait().unwrap().success());
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let sandbox = Sandbox::new();
    sandbox.write("c", &noise(300_000, 1));
    let unblock = "perl -MFcntl -e 'fcntl($_, F_SETFL, O_NONBLOCK) or die for *STDIN, *STDOUT, *STDERR; exec @ARGV'";
    let slow = "{ sleep 0.2; cat; }";
    if has_tool("perl") {
        sandbox.ok(&format!("{slow} < c | {unblock} ucz -1 --verify | {slow} | {unblock} ucz -d | cmp - c"));
        assert_eq!(sandbox.run(&format!("{unblock} ucz $(seq 3000) 2>&1 | {slow} | wc -l")).stdout.trim(), "3000");
    }
}

#[test]
fn a_closed_stream_fails_by_any_name() {
    let sandbox = Sandbox::new();
    sandbox.fails("ucz -c /dev/stdin <&-", 2, "/dev/stdin");
    sandbox.fails("ucz a -o /dev/stdout >&-", 1, "/dev/stdout");
    sandbox.fails("ucz --help >&-", 1, "stdout: Bad file descriptor");
    sandbox.ok("ucz a -o /dev/null >&-");
}

#[test]
fn a_named_fifo_is_waited_for() {
    Sandbox::new().ok("mkfifo p; (sleep 0.1; cat a > p) & ucz -c p | ucz -d | cmp - a");
}

/// The lines are those of `docs/ucz.md`, with smaller pieces.
#[test]
fn gnu_parallel_splits_the_work_both_ways() {
    if !has_tool("parallel") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write("big", &text(300_000, 1));
    let setup = "export PARALLEL_HOME=$PWD;";
    sandbox.ok(&format!("{setup} parallel --pipepart -a big --block 64K --recend '' -k ucz -T1 > big.ucz"));
    assert_eq!(ucz::Listing::scan(&sandbox.read("big.ucz")[..]).unwrap().frames.len(), 5);
    sandbox.ok("ucz -dc big.ucz | cmp - big");
    let size = "size=$(ucz -lq big.ucz | awk '{print $2}');";
    sandbox.ok(&format!(
        "{setup} {size} seq 0 65536 $size | parallel -k ucz -dc -T1 --range {{}}:64K big.ucz | cmp - big"
    ));
}
