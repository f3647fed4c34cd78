//! Flags, messages and exit codes.

use crate::scratch::Scratch;

fn with_archive() -> Scratch {
    let scratch = Scratch::new();
    scratch.ok("mkdir -p t/sub out; echo a > t/a.txt; echo b > t/sub/b.txt; echo c > t/sub/c.md; ucztar cf x.ucz --sort=name t");
    scratch
}

#[test]
fn members_are_chosen_alike_with_and_without_the_index() {
    let scratch = with_archive();
    for (choice, listed) in [
        ("t/sub/", "t/sub/\nt/sub/b.txt\nt/sub/c.md\n"),
        ("./t/a.txt", "t/a.txt\n"),
        ("--wildcards '*.txt'", "t/a.txt\nt/sub/b.txt\n"),
        ("--exclude sub", "t/\nt/a.txt\n"),
        ("--exclude='*.md' t/sub", "t/sub/\nt/sub/b.txt\n"),
        ("--null -T <(printf 't/a.txt\\0')", "t/a.txt\n"),
    ] {
        for command in ["ucztar -tf x.ucz", "cat x.ucz | ucztar -t", "ucztar -xvf x.ucz -C out"] {
            assert_eq!(scratch.ok(&format!("{command} {choice}")), listed, "{command} {choice}");
        }
    }
}

#[test]
fn a_missing_member_is_an_error_but_the_others_come() {
    let scratch = with_archive();
    assert_eq!(scratch.fails("ucztar xOf x.ucz t/su t/a.txt", "t/su: not found in archive").out, "a\n");
    scratch.fails("ucztar tf x.ucz '*.txt'", "--wildcards");
    assert_eq!(scratch.fails("ucztar tf x.ucz ''", "not found").out, "");
}

#[test]
fn other_normal_forms_match_unless_the_exact_one_is_there() {
    let (composed, decomposed) = ("caf\u{E9}", "cafe\u{301}");
    let scratch = Scratch::new();
    scratch.write(&format!("{composed}/f"), "C");
    scratch.write(&format!("{decomposed}/f"), "D");
    for (stored, for_composed, for_decomposed) in [
        (composed.to_owned(), "C", "C"),
        (decomposed.to_owned(), "D", "D"),
        (format!("{composed} {decomposed}"), "C", "D"),
    ] {
        scratch.ok(&format!("ucztar cf x.ucz {stored}"));
        for command in ["ucztar xOf x.ucz", "cat x.ucz | ucztar xO"] {
            assert_eq!(scratch.ok(&format!("{command} {composed}")), for_composed);
            assert_eq!(scratch.ok(&format!("{command} {decomposed}/f")), for_decomposed);
        }
    }
}

#[test]
fn a_hard_link_can_be_taken_without_its_target() {
    let scratch = Scratch::new();
    scratch.ok("mkdir out; echo one > a; ln a b; ln a c; ucztar cf x.ucz a b c; ucztar xf x.ucz -C out b c");
    assert_eq!(scratch.ok("ls out; cat out/c; stat -c %h out/b"), "b\nc\none\n2\n");
}

#[test]
fn extraction_keeps_what_else_is_there_and_k_keeps_all() {
    let scratch = with_archive();
    scratch.ok("mkdir out/t; echo mine > out/t/mine; echo old > out/t/a.txt");
    scratch.fails("ucztar xkf x.ucz -C out", "t/a.txt: exists");
    assert_eq!(scratch.ok("cat out/t/a.txt out/t/sub/b.txt"), "old\nb\n");
    assert_eq!(
        scratch.ok("ucztar xf x.ucz -C out; cat out/t/a.txt out/t/mine; ls -A out/t"),
        "a\nmine\na.txt\nmine\nsub\n"
    );
}

#[test]
fn components_are_stripped_from_names_and_hard_links() {
    let scratch = with_archive();
    scratch.ok("ln t/sub/b.txt t/sub/link; ucztar c t | ucztar x --strip-components=2 -C out");
    assert_eq!(scratch.ok("ls out; cat out/link"), "b.txt\nc.md\nlink\nb\n");
}

#[test]
fn each_directory_applies_to_the_names_after_it() {
    let scratch = with_archive();
    assert_eq!(scratch.ok("ucztar cvf y.ucz --sort=name -C t a.txt -C sub b.txt"), "a.txt\nb.txt\n");
    assert_eq!(
        scratch.ok("mkdir out/in; ucztar xf y.ucz -C out a.txt -C in b.txt; cat out/a.txt out/in/b.txt"),
        "a\nb\n"
    );
    scratch.fails("ucztar cf y.ucz t -C out", "no effect");
}

#[test]
fn comparing_names_each_difference() {
    let scratch = with_archive();
    scratch.ok("cp -p t/a.txt was; echo A > t/a.txt; touch -r was t/a.txt; chmod 600 t/sub/b.txt; rm t/sub/c.md");
    let expected =
        "t/a.txt: Contents differ\nt/sub/b.txt: Mode differs\nt/sub/c.md: cannot compare: No such file or directory\n";
    assert_eq!(scratch.exits(1, "ucztar df x.ucz").out, expected);
}

#[test]
fn listings_keep_scripts_and_escape_controls() {
    let scratch = Scratch::new();
    scratch.ok(r#"mkdir t; touch -d @1.5 t/книга $'t/a\e[1m\n' $'t/b\xff'; ucztar cf x.ucz --owner=u:1 --group=2 t/*"#);
    assert_eq!(scratch.ok("ucztar tf x.ucz"), "t/a\\033[1m\\n\nt/b\\377\nt/книга\n");
    let lines: Vec<serde_json::Value> =
        scratch.ok("ucztar tf x.ucz --json").lines().map(|line| line.parse().unwrap()).collect();
    let expected = serde_json::json!({
        "name": "t/b\u{FFFD}", "name_hex": "742f62ff", "type": "file", "size": 0, "mode": 0o644,
        "uid": 1, "gid": 2, "user": "u", "group": "", "mtime": 1, "mtime_nsec": 500_000_000,
    });
    assert_eq!((lines.len(), &lines[1], &lines[0]["name"]), (3, &expected, &"t/a\x1B[1m\n".into()));
}

#[test]
fn names_go_to_standard_error_when_data_takes_standard_output() {
    let scratch = with_archive();
    let ran = scratch.exits(0, "ucztar cv t/a.txt | ucztar xvO");
    assert_eq!((&*ran.out, &*ran.err), ("a\n", "t/a.txt\nt/a.txt\n"));
}

#[test]
fn joined_archives_need_ignore_zeros() {
    let scratch = with_archive();
    let ran = scratch.exits(0, "ucztar c t/a.txt > j.ucz; ucztar c t/sub/b.txt >> j.ucz; ucztar tf j.ucz");
    assert!(ran.out == "t/a.txt\n" && ran.err.contains("--ignore-zeros"), "{}", ran.err);
    assert_eq!(scratch.ok("ucztar tif j.ucz"), "t/a.txt\nt/sub/b.txt\n");
    scratch.fails("ucztar rf j.ucz t", "would be lost");
}

#[test]
fn mistakes_exit_with_2_and_say_what_to_do() {
    let scratch = with_archive();
    for (script, message) in [
        ("ucztar", "-c, -x, -t"),
        ("ucztar -cx", "cannot be used with"),
        ("ucztar cf y.ucz", "name the files"),
        ("ucztar tf none.ucz", "none.ucz: No such file"),
        ("ucztar tf t/a.txt", "not in ucz format"),
        ("ucz < t/a.txt | ucztar t", "not a tar"),
        ("ucztar xf x.ucz -C none", "directory none"),
        ("ucztar xOf x.ucz --max-output 100 t/a.txt", "output limit"),
        ("ucztar r t > y.ucz", "regular file"),
        ("ucztar c t > /dev/full", "No space left"),
        ("ucztar tf x.ucz > /dev/full", "No space left"),
        ("SOURCE_DATE_EPOCH=soon ucztar cf y.ucz t", "SOURCE_DATE_EPOCH"),
    ] {
        scratch.fails(script, message);
    }
}

#[test]
fn help_opens_with_examples_and_the_manual_is_generated() {
    let scratch = Scratch::new();
    let help = scratch.ok("ucztar --help");
    let first_screen: String = help.lines().take(60).collect();
    assert!(
        help.starts_with("Examples:") && ["--file", "--gzip", "--fast"].iter().all(|flag| first_screen.contains(flag))
    );
    for what in ["man", "bash", "zsh", "fish"] {
        assert!(scratch.ok(&format!("ucztar --generate {what}")).contains("wildcards"), "{what}");
    }
}

#[test]
fn no_recursion_takes_a_directory_without_its_contents() {
    let scratch = with_archive();
    assert_eq!(scratch.ok("ucztar tf x.ucz --no-recursion t/sub t/a.txt"), "t/a.txt\nt/sub/\n");
    assert_eq!(scratch.ok("cat x.ucz | ucztar t --no-recursion --wildcards 't/s?b'"), "t/sub/\n");
}

#[test]
fn joined_archives_pass_the_test_with_ignore_zeros() {
    assert_eq!(with_archive().ok("cat x.ucz x.ucz > y.ucz; ucztar --test -if y.ucz 2>&1"), "");
}

#[test]
fn a_full_standard_output_is_not_blamed_on_the_archive() {
    let scratch = with_archive();
    scratch.fails("ucztar xOf x.ucz > /dev/full", "cannot write to standard output");
    scratch.fails("ucztar tf x.ucz > /dev/full", "cannot write the listing");
}
