//! An archive is written wherever tar could write it, and keeps what tar would keep.

use crate::common::has_tool;
use crate::sandbox::Sandbox;

const TRACED: &str = "strace -f -qq -o /dev/null";

/// A sandbox that anyone may read, and the words that run its copy of `ucztar` without privileges.
fn unprivileged() -> (Sandbox, &'static str) {
    let sandbox = Sandbox::new();
    sandbox.ok("chmod 755 .; chmod 644 a b; cp $(command -v ucztar) .; mkdir d; ucztar -cf d/t a; chmod 666 d/t");
    let is_root = rustix::process::geteuid().is_root();
    (sandbox, if is_root { "setpriv --reuid 65534 --regid 65534 --clear-groups ./ucztar" } else { "./ucztar" })
}

#[test]
fn an_archive_that_cannot_be_replaced_by_its_like_is_rewritten_in_place() {
    for mode in ["555", "1777", "777"] {
        let (sandbox, ucztar) = unprivileged();
        let attributes = sandbox.ok(&format!("chmod {mode} d; stat -c '%u %g %a' d/t"));
        assert_eq!(sandbox.ok(&format!("{ucztar} -rf d/t b && ucztar -tf d/t")), "a\nb\n");
        assert_eq!(sandbox.ok(&format!("{ucztar} -cf d/t b && ucztar -tf d/t")), "b\n");
        assert_eq!(sandbox.ok(&format!("TMPDIR=/absent {ucztar} -cf d/t a && ucztar -tf d/t")), "a\n");
        assert_eq!(sandbox.ok("chmod 755 d; stat -c '%u %g %a' d/t; ls -A d"), attributes + "t\n");
    }
}

#[test]
fn a_replaced_archive_keeps_its_access_list_and_gains_none() {
    let sandbox = Sandbox::new();
    if has_tool("setfacl") && sandbox.run("setfacl -m u:1:r b").status == 0 {
        sandbox.ok("mkdir d; touch d/bare d/listed; chmod 640 d/*; setfacl -m u:2:rw,g::- d/listed");
        sandbox.ok("setfacl -d -m u:3:rw,o::- d; touch d/new");
        let before = sandbox.ok("getfacl -n d/*; rm d/new");
        assert_eq!(sandbox.ok("for name in bare listed new; do ucztar -cf d/$name a; done; getfacl -n d/*"), before);
    }
}

#[test]
fn appends_at_once_all_arrive_with_locks_or_without() {
    if !has_tool("strace") {
        return;
    }
    let lockless = format!("{TRACED} -e inject=flock:error=ENOLCK");
    for (first, prefix) in [("a", ""), ("a", &lockless[..]), ("", &lockless[..])] {
        let sandbox = Sandbox::new();
        let appends = format!("touch 1 2 3 4 5 6; for n in 1 2 3 4 5 6; do {prefix} ucztar -rf t $n & done; wait");
        sandbox.ok(&format!("for name in {first}; do ucztar -cf t $name; done; {appends}"));
        assert_eq!(sandbox.ok("ucztar -tf t | sort | tr -d '\\n'"), format!("123456{first}"));
        assert_eq!(sandbox.names(), "1 2 3 4 5 6 a b t");
    }
}

#[test]
fn a_mount_without_modes_links_or_renames_takes_an_archive() {
    let sandbox = Sandbox::new();
    if has_tool("strace") {
        let ucztar = format!("{TRACED} -e inject=/chmod,/^link,/^rename,fsync,flock:error=ENOSYS ucztar");
        assert_eq!(sandbox.ok(&format!("{ucztar} -cf t a && {ucztar} -rf t b && ucztar -tf t")), "a\nb\n");
        assert_eq!(sandbox.names(), "a b t");
    }
}
