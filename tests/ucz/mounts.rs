//! File systems that lack a feature, and folders and files with rights of their own.

use crate::common::has_tool;
use crate::sandbox::Sandbox;

/// Runs what follows with the system calls of each `CALLS:error=CODE` failing.
fn lacking(faults: &[&str]) -> String {
    faults.iter().fold("strace -f -qq -o /dev/null".into(), |line, fault| format!("{line} -e inject={fault}"))
}

#[test]
fn a_mount_without_links_rename_flags_or_syncing_takes_a_result_and_keeps_an_older_one() {
    let sandbox = Sandbox::new();
    if has_tool("strace") {
        let lacking = lacking(&["/^link:error=EPERM", "renameat2:error=EINVAL", "fsync:error=EINVAL"]);
        sandbox.ok(&format!("cp a c; {lacking} ucz a && {lacking} ucz -d a.ucz && cmp a c"));
        let late = "{ until [ -e .ucz-* ]; do sleep 0.01; done; echo other > z; }";
        sandbox.fails(&format!("{late} | {lacking} ucz -o z"), 1, "z: File exists");
        assert_eq!((&sandbox.names()[..], &sandbox.read("z")[..]), ("a b c z", &b"other\n"[..]));
    }
}

#[test]
fn a_mount_that_cannot_rename_takes_a_copy() {
    let sandbox = Sandbox::new();
    if has_tool("strace") {
        let lacking = lacking(&["/^link:error=EPERM", "/^rename:error=ENOSYS"]);
        sandbox
            .ok(&format!("chmod 640 a; touch -d @99 a; cp a c; {lacking} ucz a && : > a && {lacking} ucz -df a.ucz"));
        assert_eq!((&sandbox.ok("cmp a c && stat -c '%a %Y' a")[..], &sandbox.names()[..]), ("640 99\n", "a b c"));
    }
}

#[test]
fn times_and_modes_that_cannot_be_set_cost_no_result() {
    let sandbox = Sandbox::new();
    if has_tool("strace") {
        sandbox.fails(
            &format!("cp a c; {} ucz a", lacking(&["utimensat:error=EPERM"])),
            2,
            "a.ucz: cannot keep the times",
        );
        let lacking = lacking(&["/chmod:error=ENOSYS"]);
        sandbox.fails(&format!("chmod 644 a.ucz; {lacking} ucz -d a.ucz"), 0, "a: cannot keep the mode");
        assert_eq!(sandbox.ok("cmp a c && stat -c %a a"), "600\n");
    }
}

#[test]
fn synchronous_syncs_what_would_not_be() {
    let sandbox = Sandbox::new();
    if has_tool("strace") {
        for (flags, syncs) in [("-k a", 0), ("--synchronous -k b", 2), ("--synchronous -c a > c", 1)] {
            sandbox.ok(&format!("strace -f -qq -o trace -e trace=fsync ucz {flags}"));
            assert_eq!(sandbox.ok("wc -l < trace").trim(), syncs.to_string(), "{flags}");
        }
    }
}

fn with_acls() -> Option<Sandbox> {
    Some(Sandbox::new()).filter(|sandbox| has_tool("setfacl") && sandbox.run("setfacl -m u:1:r b").status == 0)
}

#[test]
fn a_result_has_the_access_list_of_its_source_or_else_that_of_a_new_file() {
    let Some(sandbox) = with_acls() else { return };
    let acl = |name| sandbox.ok(&format!("getfacl -cn {name}"));
    sandbox.ok("chmod 640 a; chmod 600 b; setfacl -m u:2:rw b; mkdir d; setfacl -d -m u:3:rw,o::- d; : > d/plain");
    sandbox.ok("ucz a -o d/a && ucz b -o d/b && ucz -o d/piped < a");
    assert_eq!([acl("d/a"), acl("d/b"), acl("d/piped")], [acl("a"), acl("b"), acl("d/plain")]);
}

#[test]
fn an_access_list_that_cannot_be_kept_lets_nobody_in() {
    let Some(sandbox) = with_acls().filter(|_| has_tool("strace")) else { return };
    let line = format!("chmod 604 b; setfacl -m u:2:rw,u:3:- b; {} ucz b", lacking(&["fsetxattr:error=EOPNOTSUPP"]));
    sandbox.fails(&line, 2, "only its owner has access");
    assert_eq!(sandbox.ok("stat -c %a b.ucz"), "600\n");
}

/// A sandbox with a copy of the program, and the words that run it without privileges.
fn unprivileged() -> (Sandbox, &'static str) {
    let sandbox = Sandbox::new();
    sandbox.ok("chmod 755 .; chmod 644 a b; mkdir -m 777 open; cp $(command -v ucz) a open");
    let is_root = rustix::process::geteuid().is_root();
    (sandbox, if is_root { "setpriv --reuid 65534 --regid 65534 --clear-groups" } else { "" })
}

#[test]
fn the_folders_above_the_working_one_need_not_be_searchable() {
    let (sandbox, user) = unprivileged();
    let work = format!("{user} ./ucz -k a && {user} ./ucz -df a.ucz -o link && cmp a target");
    sandbox.ok(&format!("cd open; : > target; ln -s target link; trap 'chmod 755 $OLDPWD' EXIT; chmod 0 ..; {work}"));
}

#[test]
fn a_writable_output_in_a_closed_folder_is_rewritten_once_the_work_has_succeeded() {
    let (sandbox, user) = unprivileged();
    sandbox.ok("echo old > open/z; chmod 666 open/z; chmod 555 open");
    sandbox.fails(&format!("{user} open/ucz -df a -o open/z"), 1, "not in ucz format");
    assert_eq!(sandbox.read("open/z"), b"old\n");
    sandbox.ok(&format!("{user} open/ucz -f a -o open/z; chmod 755 open; ucz -d < open/z | cmp - a"));
}

#[test]
fn a_group_that_cannot_be_kept_gives_nobody_more() {
    let (sandbox, user) = unprivileged();
    if !user.is_empty() {
        let line = format!("cd open; for m in 664 604; do chmod $m a; {user} ./ucz -kf a; stat -c %a a.ucz; done");
        assert_eq!(sandbox.ok(&line), "644\n600\n");
    }
}
