//! What `ucz` adds to gzip's flags.

use serde_json::{Value, json};
use ucz::{Algorithm, Method};

use crate::common::has_tool;
use crate::samples::text;
use crate::sandbox::Sandbox;

#[test]
fn usage_errors_are_one_line_with_the_remedy() {
    let sandbox = Sandbox::new();
    for (flags, words) in [
        ("--algo ppt --preset nope", "paper, put, pub"),
        ("--algo nope", "store, zstd, ppt"),
        ("--preset paper", "--algo"),
        ("--block-size 3X", "such as 4096, 4K"),
        ("--block-size 2G", "1 GiB"),
        ("--range 5", "OFFSET:LENGTH"),
        ("--json", "--list"),
        ("-o x b", "one input"),
        ("--raw b", "one input"),
        ("--kep", "--keep"),
    ] {
        sandbox.fails(&format!("ucz {flags} a"), 1, words);
    }
    sandbox.fails("ucz $'no\\nsuch'", 1, "no\\nsuch: No such file or directory");
    sandbox.fails("ucz .", 2, "ucztar");
    assert_eq!(sandbox.names(), "a b");
}

#[test]
fn other_formats_are_named() {
    let sandbox = Sandbox::new();
    for tool in ["gzip", "xz", "zstd"].into_iter().filter(|tool| has_tool(tool)) {
        sandbox.fails(&format!("{tool} < b > c; ucz -dc c"), 1, &format!("c: not in ucz format: this is {tool} data"));
    }
}

#[test]
fn every_algorithm_works_framed_and_raw() {
    let sandbox = Sandbox::new();
    for algorithm in Algorithm::ALL {
        sandbox.ok(&format!("ucz --algo {algorithm} < b > z && ucz -d < z | cmp - b"));
        assert!(sandbox.ok("ucz -l z").contains(&format!(" {algorithm} ")));
        sandbox.ok(&format!(
            "echo some text > c; ucz --raw --algo {algorithm} c | ucz -d --raw --algo {algorithm} | cmp - c"
        ));
    }
    let raw =
        ucz::compress_raw(&sandbox.read("b"), &ucz::Options::new().method(Method::new(Algorithm::Zstd, "19").unwrap()));
    sandbox.ok("ucz --raw --algo zstd --preset 19 b > z");
    assert_eq!(sandbox.read("z"), raw.unwrap());
}

#[test]
fn output_is_the_same_from_a_file_or_a_pipe_at_any_thread_count() {
    let sandbox = Sandbox::new();
    sandbox.write("c", &text(300_000, 3));
    sandbox.ok("z='ucz --block-size 32K'; $z -T1 -c c > z; cat c | $z -T3 | cmp - z; $z --threads 2 < c | cmp - z");
}

#[test]
fn a_named_output_keeps_the_input() {
    let sandbox = Sandbox::new();
    sandbox.ok("ucz a -o z && ucz -d z -o c && cmp a c && ucz -d z -o - | cmp - a && ucz a -o /dev/null");
    sandbox.ok("ucz -d z -o /dev/stdout > c && cmp a c");
    sandbox.fails("ucz b -o z", 2, "z: already exists");
    sandbox.fails("ucz b -o no/z", 1, "no/z: No such file");
    assert_eq!(sandbox.ok("umask 027; cat b | ucz -f -o z; stat -c %a z"), "640\n");
    assert_eq!(sandbox.names(), "a b c z");
}

#[test]
fn many_small_files_keep_their_order() {
    let sandbox = Sandbox::new();
    for number in 0..120 {
        sandbox.write(&format!("f{number:03}"), &text(number * 20, number as u64));
    }
    // Small when compressed, and too large to be held in memory when not.
    sandbox.write("f050", &vec![b'x'; 5 << 20]);
    sandbox.ok("cat f* > all; ucz -1 -T3 -c f* | cmp - <(ucz -1 -T1 -c f*)");
    let told = sandbox.run("ucz -1 -T3 -v f*").stderr;
    assert!(told.lines().count() == 120 && told.lines().is_sorted(), "{told}");
    sandbox.ok("ucz -T3 -t f* && ucz -T3 -dc f* | cmp - all && ucz -T3 -d f* && cat f* | cmp - all");
}

#[test]
fn listing_shows_files_and_blocks() {
    let sandbox = Sandbox::new();
    sandbox.ok("ucz --algo zstd --preset 5 --block-size 8K a; ucz --algo store b");
    let size = sandbox.read("a.ucz").len();
    let ratio = (20_000_000.0 / size as f64).round() / 1000.0;
    let table = sandbox.ok("ucz -l a.ucz b.ucz");
    let rows: Vec<String> = table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(rows[0], "compressed uncompressed ratio algorithm preset block name");
    assert_eq!(rows[1], format!("{size} 20000 {ratio:.3} zstd 5 8KiB a.ucz"));
    assert_eq!(rows[2], "3012 3000 0.996 store plain - b.ucz");
    assert!(rows[3].starts_with(&format!("{} 23000 ", size + 3012)));

    let mut file = serde_json::from_str::<Value>(&sandbox.ok("cat a.ucz | ucz -lv --json")).unwrap()[0].take();
    let blocks = file.as_object_mut().unwrap().remove("blocks").unwrap();
    let blocks = blocks.as_array().unwrap();
    let expected = json!({
        "file": "stdin", "compressed_size": size, "uncompressed_size": 20_000, "ratio": ratio, "algorithm": "zstd",
        "preset": "5", "block_size": 8192, "window": 112 << 20,
        "dictionaries": [], "frame_count": 1, "block_count": blocks.len(),
    });
    assert_eq!(file, expected);
    assert_eq!(blocks.iter().map(|block| block["uncompressed_size"].as_u64().unwrap()).sum::<u64>(), 20_000);
    assert_eq!(sandbox.ok("ucz -lv a.ucz").matches("zstd/5").count(), blocks.len());
    sandbox.fails("head -c -1 a.ucz > cut; ucz -l cut", 1, "cut: truncated");
}

#[test]
fn a_range_crosses_blocks_and_frames_and_decodes_no_others() {
    let sandbox = Sandbox::new();
    sandbox.ok("ucz -c --algo zstd --block-size 1K a b > z; cat a b > c");
    let content = sandbox.read("c");
    for (range, expected) in [("0:1", 0..1), ("19K:2K", 19_456..21_504), ("22990:", 22_990..23_000), ("1M:5", 0..0)] {
        sandbox.ok(&format!("ucz -dc --range {range} z > part; ucz --range {range} < <(cat z) | cmp - part"));
        assert_eq!(sandbox.read("part"), content[expected]);
    }
    sandbox.ok("head -c 2000 z > cut; ucz --range 5:9 cut | cmp - <(tail -c +6 c | head -c 9)");
    sandbox.fails("ucz --range 5: cut", 1, "truncated");
    sandbox.ok("printf X | dd of=z bs=1 seek=100 conv=notrunc status=none; ucz --range 2K: z | cmp - c -i 0:2048");
    sandbox.fails("ucz --range 0:1 z", 1, "corrupt at byte");
}

#[test]
fn every_method_is_listed() {
    let listed = Sandbox::new().ok("ucz --list-algos");
    for method in Method::all() {
        assert!(listed.contains(method.algorithm().summary()) && listed.contains(method.preset().summary()));
    }
}

#[test]
fn the_benchmark_reports_true_sizes_and_writes_nothing() {
    let sandbox = Sandbox::new();
    let rows: Vec<Value> = serde_json::from_str(&sandbox.ok("ucz -b --json b")).unwrap();
    assert_eq!(rows.len(), 9);
    for (level, row) in (1..).zip(rows) {
        let size = ucz::compress(&sandbox.read("b"), &ucz::Options::new().level(level)).unwrap().len();
        assert_eq!((&row["setting"], &row["compressed_size"]), (&json!(format!("-{level}")), &json!(size)));
    }
    assert!(sandbox.ok("ucz -b --algo zstd b").lines().last().unwrap().starts_with("zstd/3 "));
    assert_eq!(sandbox.names(), "a b");
}

#[test]
fn help_starts_with_examples_and_the_man_page_and_completions_follow_it() {
    let sandbox = Sandbox::new();
    let help = sandbox.ok("ucz --help");
    assert!(help.starts_with("Examples:") && help.lines().count() <= 70);
    assert!(sandbox.ok("ucz -V").contains(env!("CARGO_PKG_VERSION")));
    for what in ["man", "bash", "zsh", "fish"] {
        assert!(sandbox.ok(&format!("ucz --generate {what}")).replace("\\-", "-").contains("flush-timeout"));
    }
    assert!(sandbox.ok("ucz --generate man").contains(".SH \"EXAMPLES\""));
    sandbox.ok("ucz --generate bash | bash -n");
}

#[test]
fn json_gives_file_names_exactly() {
    let listed = Sandbox::new().ok(r"ucz < a | tee $'1\\\n\x7f' > $'2\xff'; ucz --list --js 1* 2*");
    assert!(!listed.contains('\x7f'));
    let files: Vec<Value> = serde_json::from_str(&listed).unwrap();
    assert_eq!((&files[0]["file"], files[0].get("file_hex")), (&json!("1\\\n\x7f"), None));
    assert_eq!((&files[1]["file"], &files[1]["file_hex"]), (&json!("2\u{fffd}"), &json!("32ff")));
}

#[test]
fn a_level_of_two_digits_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.fails("ucz -13 a", 1, "no level -13");
    sandbox.fails("ucz -k19 a", 1, "no level -19");
    sandbox.ok("ucz -1T12 -S -12 a && ucz --d -S -12 a-12 && ucz --a zstd --n -c a | ucz -t");
}

#[test]
fn a_stored_name_and_time_reach_listings_and_named_outputs() {
    let sandbox = Sandbox::new();
    sandbox.ok("touch -d @-1000.5 a; ucz -N --verify a -o z; cat z | ucz -dN -o c; cmp a c");
    assert_eq!(sandbox.ok("stat -c %.1Y c"), sandbox.ok("stat -c %.1Y a"));
    let listed: serde_json::Value = serde_json::from_str(&sandbox.ok("cat z | ucz -lN --json")).unwrap();
    assert_eq!((&listed[0]["name"], &listed[0]["mtime"]), (&"a".into(), &(-1001).into()));
    sandbox.fails(
        "ucz -N -c a > a.ucz; mv a.ucz d.ucz; ucz -N -c d.ucz > e; mv e d.ucz; ucz -dfN d.ucz",
        1,
        "same file",
    );
}

#[test]
fn listing_shows_the_window_and_what_repeats_are_made_from() {
    let sandbox = Sandbox::new();
    sandbox.write("c", &crate::samples::noise(200_000, 1).repeat(3));
    sandbox.ok("ucz -1 --window 1M --block-size 256K c; ucz b; : > e; ucz e");
    let text = sandbox.ok("ucz -lv --json c.ucz e.ucz b.ucz");
    let files: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(text, format!("{files:#}\n"));
    assert_eq!((&files[0]["window"], &files[2]["window"]), (&json!(1 << 20), &json!(0)));
    let blocks = files[0]["blocks"].as_array().unwrap();
    let splice = blocks.iter().find(|block| block["role"] == "splice").unwrap();
    assert!(blocks.iter().any(|block| block["position"] == splice["sources"][0]));
    let table = sandbox.ok("ucz -lv < c.ucz");
    assert!(table.contains("window 1 MiB") && table.contains("(splice)") && table == sandbox.ok("cat c.ucz | ucz -lv"));
    assert_eq!(sandbox.run("ucz -l --json a").stdout, "[]\n");
}
