//! Each habit is one shell line that runs against `ucz` and against GNU gzip, with one expected outcome for both.

use crate::common::has_tool;
use crate::sandbox::{Sandbox, UCZ};

/// Runs `line` with `$Z` as the tool and `.$E` as its suffix. `names` are the files left, with `.Z` for that suffix.
#[track_caller]
fn habit(line: &str, status: i32, stdout: &str, names: &str) {
    for (tool, suffix) in [("ucz", "ucz"), ("gzip", "gz")] {
        if tool == "ucz" || has_tool(tool) {
            let sandbox = Sandbox::new();
            let run = sandbox.run(&format!("Z={tool} E={suffix}; {line}"));
            let left = sandbox.names().replace(&format!(".{suffix}"), ".Z");
            assert_eq!(
                (run.status, run.stdout.trim_end(), &left[..]),
                (status, stdout, names),
                "{tool}: {line}: {run:?}"
            );
        }
    }
}

#[test]
fn a_file_is_replaced_and_restored() {
    habit("$Z a", 0, "", "a.Z b");
    habit("cp a c && $Z a && $Z -d a.$E && cmp a c", 0, "", "a b c");
    habit("$Z a && $Z -d a", 0, "", "a b");
    habit(": > e && $Z e && $Z -d e.$E && wc -c < e", 0, "0", "a b e");
    habit("$Z -k a && $Z --keep b && rm b && $Z --decompress -k b.$E", 0, "", "a a.Z b b.Z");
}

#[test]
fn mode_and_times_carry_over() {
    let line = "chmod 741 a; touch -m -d @1000000000.123456789 a; touch -a -d @999 a; $Z a; stat -c '%a %X %.9Y' a.$E; \
        $Z -d a.$E; stat -c '%a %.9Y' a";
    habit(line, 0, "741 999 1000000000.123456789\n741 1000000000.123456789", "a b");
}

#[test]
fn the_owner_carries_over() {
    // Only root may give a file away. For others this checks that the owner stays.
    let line = "chown 12:34 a 2>/dev/null; was=$(stat -c %u:%g a); $Z a && $Z -d a && [ $was = $(stat -c %u:%g a) ]";
    habit(line, 0, "", "a b");
}

#[test]
fn it_filters() {
    habit("$Z < a | $Z -d | cmp - a", 0, "", "a b");
    habit("$Z --stdout a | $Z --uncompress --to-stdout - | cmp - a", 0, "", "a b");
    habit("echo middle | $Z -c a - b | $Z -d | cmp - <(cat a; echo middle; cat b)", 0, "", "a b");
    habit("for l in -1 -5 -9 --fast --best -n; do $Z $l < b | $Z -d $l | cmp - b || exit; done", 0, "", "a b");
    habit("$Z -9 -1 -c -c < a | cmp - <($Z -1 < a)", 0, "", "a b");
}

#[test]
fn odd_names_work() {
    habit("mv a ./-k && $Z -- -k", 0, "", "-k.Z b");
    habit("n=$'\\xff\\n本'; mv a \"$n\" && $Z \"$n\" && $Z -d \"$n.$E\" && mv \"$n\" c", 0, "", "b c");
}

#[test]
fn suffixes() {
    habit("$Z -S .x a && $Z --suffix=_y b", 0, "", "a.x b_y");
    habit("$Z -S .x a && $Z b && $Z -d -S .x a.x b.$E", 0, "", "a b");
    habit("$Z -S '' a", 1, "", "a b");
    habit("$Z a && $Z a.$E", 0, "", "a.Z b");
    habit("$Z a && $Z -f a.$E", 0, "", "a.Z.Z b");
    habit("$Z -d a", 2, "", "a b");
}

#[test]
fn a_name_and_a_time_are_restored_only_if_asked_for() {
    let stored = "mkdir d; touch -d @1000000000 a; $Z -N a; mv a.$E d/c.$E; touch -d @77 d/c.$E";
    habit(&format!("{stored}; $Z -dN d/c.$E && stat -c '%n %Y' d/*"), 0, "d/a 1000000000", "b d");
    habit(&format!("{stored}; $Z -d --name -n d/c.$E && stat -c '%n %Y' d/*"), 0, "d/c 77", "b d");
    habit(&format!("{stored}; echo old > d/a; $Z -dN d/c.$E; s=$?; cat d/a; exit $s"), 2, "old", "b d");
    habit(&format!("{stored}; cd d; $Z -lN c.$E | grep -c ' a$'"), 0, "1", "b d");
    habit("touch -d @1000000000 a; $Z -N < a > c.$E; $Z -dN c.$E && cmp a c && stat -c %Y c", 0, "1000000000", "a b c");
    habit("cat a | $Z -N > c.$E; $Z -dN c.$E && cmp a c && $Z -Nc a | $Z -dN | cmp - a", 0, "", "a b c");
    habit("$Z -N -n a; mv a.$E c.$E; $Z -dN c.$E", 0, "", "b c");
}

#[test]
fn the_rarer_flags() {
    habit("$Z --synchronous a && $Z -dc --synchronous a.$E | $Z --synchronous > c && $Z -t < c", 0, "", "a.Z b c");
    habit("$Z -L a | grep -ci 'no warranty'", 0, "1", "a b");
    habit("$Z -a a 2>&1 | grep -c -e '--ascii.*ignored'", 0, "1", "a.Z b");
    habit("$Z -Z a 2>&1 | grep -c -e '-Z.*not supported'", 1, "1", "a b");
}

#[test]
fn a_closed_standard_stream_is_an_error_only_if_it_is_used() {
    habit("$Z -c a >&-", 1, "", "a b");
    habit("$Z <&-", 1, "", "a b");
    habit("$Z a <&- >&- 2>&- && $Z -t a.$E", 0, "", "a.Z b");
}

#[test]
fn with_sigpipe_ignored_a_closed_pipe_is_an_error() {
    let line = "head -c 3000000 /dev/zero | $Z -1 > z; trap '' PIPE; $Z -dc z 2>e | head -c 1 >/dev/null; s=$?; \
        grep -c 'stdout: Broken pipe' e; exit $s";
    habit(line, 1, "1", "a b e z");
}

#[test]
fn a_file_on_standard_input_may_grow() {
    let grow = "{ dd bs=1 count=1 status=none; echo late >> c; cat; }";
    habit(
        &format!("head -c 1M /dev/urandom > c; $Z -1 < c | {grow} > z && $Z -d < z > d && cmp -n 1M c d"),
        0,
        "",
        "a b c d z",
    );
}

#[test]
fn nothing_is_overwritten_without_force() {
    habit("echo old > a.$E; $Z a; s=$?; cat a.$E; exit $s", 2, "old", "a a.Z b");
    habit("$Z a; echo old > a; $Z -d a.$E; s=$?; cat a; exit $s", 2, "old", "a a.Z b");
    habit("echo old > a.$E; $Z -f a && $Z -t a.$E", 0, "", "a.Z b");
    habit("ln -s b a.$E; cp b c; $Z --force a && cmp b c", 0, "", "a.Z b c");
}

#[test]
fn links_and_special_files_are_left_alone() {
    habit("ln -s a l; $Z l", 1, "", "a b l");
    habit("ln -s a l; $Z -f l", 0, "", "a b l.Z");
    habit("ln -s a l; $Z -c l | $Z -d | cmp - a", 0, "", "a b l");
    habit("ln a h; $Z h", 2, "", "a b h");
    habit("ln a h; $Z -f h", 0, "", "a b h.Z");
    habit("chmod u+s a; $Z a", 2, "", "a b");
    habit("mkfifo p; $Z p", 2, "", "a b p");
    habit("mkdir d; $Z d", 2, "", "a b d");
}

#[test]
fn one_failure_does_not_stop_the_rest() {
    habit("$Z a missing b", 1, "", "a.Z b.Z");
    habit("mkdir d; $Z a d b", 2, "", "a.Z b.Z d");
    habit("mkdir d; $Z missing d b", 1, "", "a b.Z d");
    habit("$Z b; mv a a.$E; $Z -d a.$E b.$E", 1, "", "a.Z b");
    habit("$Z --no-such-flag a", 1, "", "a b");
}

#[test]
fn recursion() {
    let tree = "mkdir -p d/e; mv a d; mv b d/e; $Z -r d";
    habit(&format!("{tree} && $Z -r d && find d -type f -name \"*.$E\" | wc -l"), 0, "2", "d");
    let restore = "touch d/plain && $Z -rt d && $Z -d --recursive d && find d -type f | sort";
    habit(&format!("{tree} && {restore}"), 0, "d/a\nd/e/b\nd/plain", "d");
}

#[test]
fn quiet_and_verbose() {
    habit("mkdir d; $Z -q d 2>&1", 2, "", "a b d");
    habit("$Z --quiet missing 2>&1 | wc -l", 1, "1", "a b");
    habit("$Z -v a 2>&1 | grep -c \"%.*replaced with a.$E\"", 0, "1", "a.Z b");
    habit("$Z a; $Z --test --verbose a.$E 2>&1 | grep -c OK", 0, "1", "a.Z b");
}

#[test]
fn other_data_passes_through_only_with_dcf() {
    habit("$Z -dc a", 1, "", "a b");
    habit("$Z -d < /dev/null", 1, "", "a b");
    habit("$Z -k b; $Z -dcf a b.$E | cmp - <(cat a b)", 0, "", "a b b.Z");
    habit("printf x | $Z -df; $Z -dcf < /dev/null", 0, "x", "a b");
    habit("(echo one | $Z; echo two) | $Z -dcf", 0, "one\ntwo", "a b");
    habit("mv a a.$E; $Z -df a.$E", 1, "", "a.Z b");
}

#[test]
fn what_follows_a_stream() {
    habit("(echo one | $Z; $Z < /dev/null; echo two | $Z) | $Z -d", 0, "one\ntwo", "a b");
    habit("(echo one | $Z; head -c 10000 /dev/zero) | $Z -d", 0, "one", "a b");
    habit("(echo one | $Z; echo junk) | $Z -d", 2, "one", "a b");
}

#[test]
fn a_truncated_file_is_kept_and_leaves_no_output() {
    habit("$Z a; truncate -s -1 a.$E; $Z -d a.$E", 1, "", "a.Z b");
    habit("$Z a; truncate -s -1 a.$E; $Z -t a.$E", 1, "", "a.Z b");
}

#[test]
fn inputs_of_unknown_size() {
    habit("mkfifo p; cat a > p & $Z -c < p | $Z -d | cmp - a", 0, "", "a b p");
    habit("$Z -dc <($Z -c <(cat a)) | cmp - a", 0, "", "a b");
    if cfg!(target_os = "linux") {
        habit("$Z -c /proc/version | $Z -d | cmp - <(cat /proc/version)", 0, "", "a b");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let line = "head -c 3000000 /dev/zero | $Z -1 > z; $Z -dc z 2>e | head -c 1 >/dev/null; s=$?; cat e; exit $s";
    habit(line, 141, "", "a b e z");
}

#[test]
fn a_full_disk_is_an_error() {
    if cfg!(target_os = "linux") {
        habit("$Z -c a > /dev/full", 1, "", "a b");
    }
}

#[test]
fn tar_can_drive_it() {
    if has_tool("tar") {
        habit("tar -I $Z -cf t a b && mkdir d && tar -I $Z -xf t -C d && cmp a d/a", 0, "", "a b d t");
    }
    if has_tool("bsdtar") {
        habit("bsdtar --use-compress-program $Z -cf - a | cat > t && $Z -d < t | bsdtar -tf -", 0, "a", "a b t");
    }
}

#[test]
fn its_other_names_decompress() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("ln -s '{UCZ}' unucz; ln -s '{UCZ}' uczcat; cp a c; ucz a"));
    sandbox.ok("./uczcat a.ucz | cmp - c && ./unucz a.ucz && cmp a c && ./unucz -z b");
    assert_eq!(sandbox.names(), "a b.ucz c uczcat unucz");
}
