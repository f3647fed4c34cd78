//! Nothing is lost between `-c` and `-x`.

use std::io::Cursor;

use ucz::archive::{self, Archive, CreateOptions, Input, ReadOptions};

use crate::scratch::{AWKWARD_TREE, Scratch};

#[test]
fn an_awkward_tree_survives_in_every_order() {
    let scratch = Scratch::unprivileged();
    scratch.ok(AWKWARD_TREE);
    scratch.ok("touch -d @-1.25 t/日本語/猫.txt t/private");
    for order in ["content", "name", "none"] {
        scratch.ok(&format!("mkdir {order}; ucztar -cf a.ucz --sort={order} t; ucztar -xpf a.ucz -C {order}"));
        scratch.assert_same("t", &format!("{order}/t"));
        scratch.ok("ucztar -df a.ucz; ucztar --test -f a.ucz; diff <(ucztar -tvf a.ucz) <(cat a.ucz | ucztar -tv)");
    }
}

#[test]
fn a_pipe_copies_a_tree_even_over_its_read_only_self() {
    let scratch = Scratch::unprivileged();
    scratch.ok(AWKWARD_TREE);
    scratch.ok("mkdir out");
    for block_size in ["16M", "4K"] {
        scratch.ok(&format!("ucztar cf - --block-size {block_size} t | ucztar xpfC - out"));
        scratch.assert_same("t", "out/t");
        scratch.ok("chmod u+w out/t/locked/inner/ru.txt; echo stale > out/t/locked/inner/ru.txt");
    }
}

#[test]
fn the_library_writes_appends_to_and_reads_a_plain_tar() {
    let scratch = Scratch::new();
    scratch.ok("mkdir out; echo one > a; echo two > b");
    let (mut options, input) = (CreateOptions::default(), |name| [Input::new(scratch.path(""), name)]);
    options.plain = true;
    let first = archive::create(Vec::new(), &input("a"), &options, &mut ()).unwrap();
    let both = archive::append(Cursor::new(first), Vec::new(), &input("b"), &options, &mut ()).unwrap();
    assert_eq!(&both[257..262], b"ustar");
    Archive::from_tar(&both[..], &ReadOptions::default()).extract(scratch.path("out"), &mut ()).unwrap();
    assert_eq!(scratch.ok("cat out/a out/b"), "one\ntwo\n");
}

#[test]
fn paths_longer_than_the_system_allows_survive() {
    let scratch = Scratch::new();
    let descend = "for level in $(seq 100); do mkdir -p $name; cd $name; done";
    let prelude = "name=$(printf 'd%.0s' $(seq 60)); mkdir -p t out";
    scratch.ok(&format!("{prelude}; (cd t; {descend}; echo bottom > f); ulimit -n 64; ucztar c t | ucztar x -C out"));
    assert_eq!(scratch.ok(&format!("{prelude}; cd out/t; {descend}; cat f")), "bottom\n");
}

#[test]
fn owners_and_devices_survive_for_root() {
    let scratch = Scratch::new();
    let prepared = scratch.run("mkdir t a b; touch t/f; chown 3000000:12 t/f t; chmod 6755 t/f; mknod t/null c 1 3");
    if prepared.code != Some(0) {
        return eprintln!("skipped: owners and devices need root");
    }
    scratch.ok("ucztar cf a.ucz t; ucztar xpf a.ucz -C a; ucztar df a.ucz -C a; ucztar xf a.ucz --no-same-owner -C b");
    scratch.assert_same("t", "a/t");
    assert_eq!(scratch.ok("stat -c '%u %a' b/t/f; stat -c %t,%T a/t/null"), "0 755\n1,3\n");
}

#[test]
fn set_id_bits_and_the_umask_give_way_only_to_p() {
    let scratch = Scratch::unprivileged();
    scratch
        .ok("mkdir -p d a b; touch d/f; chmod 6777 d/f; ucztar cf a.ucz d/f; ucztar xfC a.ucz a; ucztar xpfC a.ucz b");
    assert_eq!(scratch.ok("stat -c %a a/d/f b/d/f a/d"), "755\n6777\n755\n");
}

#[test]
#[ignore = "compresses and restores 8 GiB"]
fn a_file_over_8_gib_survives() {
    let scratch = Scratch::new();
    scratch.ok(
        "truncate -s 8G big; echo end >> big; echo next > small; ucztar cf a.ucz --algo zstd --sort name big small",
    );
    scratch.ok("ucztar xOf a.ucz big | cmp - big");
    assert!(scratch.ok("tar -I ucz -tvf a.ucz").contains(" 8589934596 "));
}
