//! Archives that try to leave the target, exhaust memory, or lie in their index.

use crate::forge::{Tar, index_of, varint};
use crate::scratch::Scratch;

/// Far less than any of the claims below would take.
const LIMITED: &str = "ulimit -v 400000; timeout 20 ucztar --threads 1";

#[test]
fn nothing_lands_outside_the_target() {
    let scratch = Scratch::new();
    scratch.write("outside/victim", "safe");
    let outside = scratch.path("outside").display().to_string();
    let before = scratch.snapshot("outside");
    let tar = Tar::default;
    let attempts = [
        (2, tar().file("../outside/victim", "x")),
        (2, tar().file("a/../../outside/new", "x")),
        (2, tar().directory("..")),
        (2, tar().pax(&[("path", "../outside/victim")]).file("harmless", "x")),
        (0, tar().file(&format!("{outside}/victim"), "x")),
        (2, tar().symlink("link", "../outside").file("link/victim", "x")),
        (2, tar().symlink("link", &outside).directory("link/new")),
        (0, tar().symlink("link", "../outside/victim").file("link", "x")),
        (0, tar().symlink("link", "../outside").directory("link/").file("link/victim", "x")),
        (2, tar().directory("d").symlink("d", "../outside").file("d/victim", "x")),
        (0, tar().directory("d").symlink("d", "../outside")),
        (2, tar().symlink(".", "../outside").file("victim", "x")),
        (2, tar().hard_link("link", "../outside/victim").file("link", "x")),
        (2, tar().hard_link("link", &format!("{outside}/victim"))),
        (2, tar().symlink("d", "../outside").hard_link("link", "d/victim")),
        (0, tar().symlink("s", "../outside/victim").hard_link("link", "s").file("link", "x")),
        (2, tar().file("old-symlink/victim", "x")),
        (0, tar().file("old-symlink/victim", "x").directory("old-symlink")),
        (0, tar().file("old-hard-link", "x")),
    ];
    for (number, (code, attempt)) in attempts.into_iter().enumerate() {
        scratch.write("x.ucz", attempt.packed());
        scratch.ok("mkdir out; ln -s ../outside out/old-symlink; ln outside/victim out/old-hard-link");
        scratch.exits(code, &format!("ucztar xpf x.ucz -C out # attempt {number}"));
        assert_eq!(
            scratch.ok("stat -c %h outside/victim; rm -r out; ls"),
            if number == 18 { "1\noutside\nx.ucz\n" } else { "2\noutside\nx.ucz\n" }
        );
        assert_eq!(scratch.snapshot("outside"), before, "attempt {number}");
    }
}

#[test]
fn a_directory_replaces_what_was_in_its_place_though_it_comes_last() {
    let scratch = Scratch::new();
    scratch.ok("mkdir -p t/a/sub t/b out/t elsewhere; echo 1 > t/a/sub/f; echo 2 > t/b/f; ln t/a/sub/f t/hard");
    scratch.ok("ln -s ../../elsewhere out/t/a; touch out/t/b; ucztar c t | ucztar xp -C out; rmdir elsewhere");
    scratch.assert_same("t", "out/t");
}

#[test]
fn huge_claims_in_headers_are_refused() {
    let tar = Tar::default;
    let sparse = |map: &str| tar().pax(&[("GNU.sparse.size", "10"), ("GNU.sparse.map", map)]).file("f", "ab");
    let map_in_content =
        |map: &str| tar().pax(&[("GNU.sparse.major", "1"), ("GNU.sparse.realsize", "9")]).file("f", map);
    let scratch = Scratch::new();
    for (attempt, message) in [
        (tar().raw(b'x', "pax", "", 1 << 40, b""), "16 MiB"),
        (tar().raw(b'L', "long", "", u64::MAX, b""), "16 MiB"),
        (Tar(tar().pax(&[("a", "b")]).0.repeat(20_000)), "16 MiB"),
        (tar().pax(&[("path", &"a/".repeat(9000))]).file("f", ""), "16 KiB"),
        (tar().raw(b'x', "pax", "", 12, b"999999 a=bc\n").file("f", ""), "malformed"),
        (tar().raw(b'x', "pax", "", 6, b"0 a=b\n").file("f", ""), "malformed"),
        (tar().pax(&[("size", "18446744073709551615")]).file("f", ""), "out of range"),
        (tar().pax(&[("path", "f")]), "ends inside"),
        (tar().raw(b'0', "f", "", 1 << 50, b"x"), "ends inside"),
        (sparse(&["0,0"; (1 << 20) + 1].join(",")), "1,048,576"),
        (sparse("9,2"), "does not fit"),
        (sparse("5,1,0,1"), "does not fit"),
        (sparse("18446744073709551615,2"), "does not fit"),
        (map_in_content("99999999999\n"), "1,048,576"),
        (map_in_content(&"1".repeat(999)), "malformed"),
    ] {
        scratch.write("x.ucz", attempt.packed());
        scratch.fails(&format!("{LIMITED} -xf x.ucz"), message);
        assert_eq!(scratch.ok("ls -A"), "x.ucz\n");
    }
}

#[test]
fn an_index_that_is_malformed_or_huge_is_ignored() {
    let scratch = Scratch::new();
    for index in [
        vec![0; 200 << 20],
        varint(1 << 60),
        index_of(&vec![("f", 0); 1_000_000]),
        index_of(&[("f", u64::MAX)]),
        index_of(&[]),
    ] {
        scratch.write("x.ucz", Tar::default().file("f", "true").packed_with_index(&index));
        let ran = scratch.exits(0, &format!("{LIMITED} -tf x.ucz; {LIMITED} -xOf x.ucz f"));
        assert!(ran.out == "f\ntrue" && ran.err.contains("ignoring the member index"), "{}{}", ran.out, ran.err);
        scratch.fails(&format!("{LIMITED} --test -f x.ucz"), "index");
    }
}

#[test]
fn headers_overrule_the_index() {
    let scratch = Scratch::new();
    let write = |index| {
        scratch.write(
            "x.ucz",
            Tar::default().file("a", "1").file("b", "2").file("c", "3").packed_with_index(&index_of(index)),
        )
    };
    write(&[("a", 1), ("b", 1), ("c", 1)]);
    assert_eq!(scratch.exits(0, "ucztar --test -f x.ucz").err, "");
    write(&[("a", 1), ("c", 1), ("b", 1)]);
    assert_eq!(scratch.ok("ucztar xOf x.ucz a b"), "12");
    scratch.fails("ucztar --test -f x.ucz", "disagrees");
    write(&[("a", 1), ("ghost", 1), ("c", 1)]);
    assert_eq!(scratch.ok("ucztar xOf x.ucz b"), "2");
    scratch.fails("ucztar xf x.ucz ghost", "ghost: not found");
}

#[test]
fn memory_does_not_grow_with_the_number_of_members() {
    let scratch = Scratch::new();
    let many = crate::forge::pack(&Tar::default().pax(&[("path", &"n".repeat(16_000))]).file("f", "").0.repeat(100));
    scratch.write("x.ucz", [many.repeat(300), Tar::default().packed()].concat());
    assert_eq!(scratch.ok(&format!("{LIMITED} -xOf x.ucz")), "");
}
