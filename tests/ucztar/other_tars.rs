//! GNU tar and bsdtar, in both directions.

use crate::common::has_tool;
use crate::scratch::{AWKWARD_TREE, Scratch};

#[test]
fn other_tars_restore_our_archives_exactly() {
    for (tool, extract) in [("tar", "tar -I ucz -xpf a.ucz"), ("bsdtar", "ucz -d < a.ucz | bsdtar -xpf -")] {
        if has_tool(tool) {
            let scratch = Scratch::unprivileged();
            scratch.ok(AWKWARD_TREE);
            for (out, create) in
                [("a", "ucztar cf a.ucz t"), ("b", "find t -print0 | ucztar cf a.ucz --no-recursion --null -T -")]
            {
                scratch.ok(&format!("mkdir {out}; {create}; {extract} -C {out}"));
                scratch.assert_same("t", &format!("{out}/t"));
            }
        }
    }
}

#[test]
fn we_restore_their_pax_archives_exactly() {
    for (tool, create) in
        [("tar", "tar -I ucz --format=pax -cf a.ucz t"), ("bsdtar", "bsdtar --format=pax -cf - t | ucz > a.ucz")]
    {
        if has_tool(tool) {
            let scratch = Scratch::unprivileged();
            scratch.ok(AWKWARD_TREE);
            scratch.ok(&format!("mkdir out; {create}; ucztar xpf a.ucz -C out"));
            scratch.assert_same("t", "out/t");
        }
    }
}

#[test]
fn older_formats_list_and_extract_as_in_gnu_tar() {
    if !has_tool("tar") {
        return;
    }
    let scratch = Scratch::unprivileged();
    scratch.ok(AWKWARD_TREE);
    for (format, files) in [("gnu", "t"), ("oldgnu", "t"), ("ustar", "t/日本語 t/locked"), ("v7", "t/locked")] {
        scratch.ok(&format!("mkdir {format} {format}-tar; tar -I ucz --format={format} -cf a.ucz {files}"));
        scratch.ok(&format!(
            "ucztar xpf a.ucz -C {format}; tar -I ucz -xpf a.ucz -C {format}-tar; touch -d @1 {format}*/t"
        ));
        scratch.assert_same(&format!("{format}-tar/t"), &format!("{format}/t"));
        assert_eq!(scratch.ok("ucztar tvf a.ucz"), scratch.ok("tar -I ucz -tvf a.ucz"), "{format}");
        scratch.ok("ucztar df a.ucz");
    }
}

#[test]
fn sparse_members_keep_their_holes() {
    if !has_tool("tar") || !has_tool("bsdtar") {
        return;
    }
    let scratch = Scratch::new();
    scratch.ok("mkdir t; truncate -s 1M t/hole; truncate -s 9M t/many; echo after > t/z
        for i in $(seq 60); do echo $i | dd of=t/many bs=128K seek=$i conv=notrunc status=none; done
        touch -d @1 t/* t");
    let pax = |version| format!("tar -S --format=pax --sparse-version={version}");
    for create in ["tar -S --format=gnu".into(), pax("0.0"), pax("0.1"), pax("1.0"), "bsdtar --format=pax".into()] {
        scratch.ok(&format!("rm -rf out; mkdir out; {create} -cf - t | ucz -1 > a.ucz; ucztar xf a.ucz -C out"));
        scratch.assert_same("t", "out/t");
        scratch.ok("ucztar xOf a.ucz t/many | cmp - t/many; ucztar df a.ucz");
        scratch.ok("test $(stat -c %b out/t/many) -le $((2 * $(stat -c %b t/many)))");
    }
}

#[test]
fn appending_works_on_their_archives_and_they_see_the_result() {
    if !has_tool("tar") {
        return;
    }
    let scratch = Scratch::new();
    scratch.ok("seq 9000 > a; echo b > b; echo c > c");
    for create in ["ucztar cf x.ucz a", "tar -I ucz -cf x.ucz a", "tar -I 'ucz --block-size 4K' -cf x.ucz a"] {
        scratch.ok(&format!(
            "{create}; ucztar rf x.ucz b; ucztar rf x.ucz c; ucztar --test -f x.ucz; tar -I ucz -df x.ucz"
        ));
        assert_eq!(scratch.ok("tar -I ucz -tf x.ucz; ucztar tf x.ucz"), "a\nb\nc\n".repeat(2), "{create}");
    }
}

#[test]
fn global_headers_apply_to_later_members() {
    if has_tool("tar") {
        let scratch = Scratch::new();
        scratch
            .ok("touch a b; tar -I ucz --format=pax --pax-option=uname=all,comment=x -cf x.ucz a; ucztar rf x.ucz b");
        assert_eq!(scratch.ok("ucztar tvf x.ucz"), scratch.ok("tar -I ucz -tvf x.ucz"));
    }
}
