//! Memory and output stay bounded, whatever the input claims.

use ucz::Method;

use crate::forge::{Frame, short};
use crate::sandbox::Sandbox;

/// 200 MB of address space and 10 s of processor time.
const CAPPED: &str = "ulimit -v 200000 -t 10;";
const GIB: u64 = 1 << 30;

#[test]
fn hostile_headers_are_refused_in_little_memory() {
    let sandbox = Sandbox::new();
    let frames = [
        Frame::new(1 << 50).end(),
        Frame::new(GIB).record(0, &[0, 0, 0, GIB, GIB], b"", b"tiny").end(),
        Frame::new(GIB).record(0, &[0, 0, 0, 1 << 61, 1 << 61], b"", b"tiny").end(),
        Frame::new(GIB).record(1, &[1, GIB], b"", b"tiny").end(),
        Frame::new(GIB).record(2, &[1 << 61], b"", b"tiny").end(),
        Frame::new(GIB).stored(b"a").index_after(|entries| *entries = vec![GIB; 100_000]).end(),
        short(0, [1 << 27, 1 << 26], b"tiny"),
    ];
    for frame in frames {
        sandbox.write("h", &frame);
        for flags in ["-t", "-dc", "-l", "--range 0:"] {
            let run = sandbox.run(&format!("{CAPPED} ucz {flags} h"));
            assert!(run.status == 1 && (run.stderr.contains("corrupt") || run.stderr.contains("truncated")), "{run:?}");
        }
        assert_eq!(sandbox.run(&format!("{CAPPED} ucz -c --recover h")).status, 1);
    }
}

#[test]
fn a_tiny_block_that_claims_a_huge_output_is_refused_by_every_method() {
    let sandbox = Sandbox::new();
    let mut count = 0;
    for method in Method::all() {
        for (encoding, payload) in [(0, [0; 16]), (0, [0xFF; 16]), (1, *b"some other bytes")] {
            let fields = [method.algorithm() as u64, method.preset().id().into(), encoding, GIB, 16];
            sandbox.write(&format!("h{count}"), &Frame::new(GIB).record(0, &fields, b"", &payload).end());
            count += 1;
        }
    }
    let run = sandbox.run(&format!("{CAPPED} ucz -T1 -t h*"));
    let refusals = run.stderr.lines().filter(|line| line.contains("corrupt at byte") || line.contains("memory"));
    assert_eq!((run.status, refusals.count()), (1, count), "{}", run.stderr);
}

#[test]
fn the_memory_refusal_names_a_limit_that_works() {
    let sandbox = Sandbox::new();
    sandbox.ok("head -c 24M /dev/zero | ucz --algo zstd --block-size 8M > z");
    let run = sandbox.run("ucz -t --memory 1M z");
    assert!(run.status == 1 && run.stderr.contains("over the memory limit of 1 MiB"), "{run:?}");
    let enough = run.stderr.split("--memory ").nth(1).unwrap().trim();
    assert_eq!(sandbox.ok(&format!("ucz -dc -T8 --memory {enough} z z | wc -c")).trim(), (48 << 20).to_string());
}

#[test]
fn the_output_limit_stops_a_small_file_from_filling_a_disk() {
    let sandbox = Sandbox::new();
    sandbox.ok("head -c 8M /dev/zero | ucz --algo zstd --block-size 1M > z.ucz; ucz -t --max-output 8M z.ucz");
    sandbox.fails("ucz -d --max-output 3M z.ucz", 1, "over the output limit of 3 MiB");
    assert_eq!(sandbox.names(), "a b z.ucz");
    for flags in ["-dc", "--range 1M:", "-c --recover"] {
        sandbox.fails(&format!("ucz {flags} --max-output 3M z.ucz > c"), 1, "output limit");
        assert!(sandbox.read("c").len() <= 3 << 20);
    }
    assert_eq!(sandbox.ok("ucz --range 7M:5 --max-output 5 z.ucz").len(), 5);
}

#[test]
fn a_stream_longer_than_the_address_space_passes_through() {
    let line = format!("{CAPPED} head -c 400M /dev/zero | ucz -T6 --algo zstd --block-size 4M | ucz -T4 -d | wc -c");
    assert_eq!(Sandbox::new().ok(&line).trim(), (400 << 20).to_string());
}

#[test]
fn memory_that_runs_out_anywhere_is_an_error_and_leaves_nothing_behind() {
    let sandbox = Sandbox::new();
    let under = |kb, flags| sandbox.run(&format!("ulimit -c 0 -v {kb}; exec ucz {flags}"));
    let least = (4000..).step_by(500).find(|&kb| under(kb, "--version").status == 0).unwrap();
    for kb in (least + 500..).step_by(230).take(60) {
        let run = under(kb, "-1 -T3 --block-size 4K a -o c");
        let names = if run.status == 0 { "a b c" } else { "a b" };
        assert!(run.status == 0 || (run.status == 1 && run.stderr.contains("memory")), "{kb}: {run:?}");
        assert!(sandbox.names() == names && !run.stderr.contains("panicked"), "{kb}: {run:?}");
        sandbox.ok("[ ! -e c ] || { ucz -d < c | cmp - a && rm c; }");
    }
}

#[test]
fn five_descriptors_are_enough_to_filter_and_six_to_replace() {
    Sandbox::new().ok("cp a c; ulimit -Sn 64; (ulimit -n 5; exec ucz) < a > z; (ulimit -n 6; exec ucz a); cmp a.ucz z");
}

#[test]
fn very_many_blocks_are_listed_in_little_memory() {
    let sandbox = Sandbox::new();
    sandbox.ok("head -c 64K /dev/zero | ucz --algo store --block-size 64 > z; for n in 1 2 3 4 5 6; do cat z z > y; mv y z; done");
    for line in ["ucz -lv --json z | grep -c position", "cat z | ucz -lv | grep -c store/"] {
        assert_eq!(sandbox.ok(&format!("ulimit -v 40000; {line}")), "65536\n");
    }
}
