use super::*;

fn transform(expressions: &[&str]) -> Transform {
    let mut transform = Transform::default();
    expressions.iter().for_each(|expression| transform.add(expression.as_bytes()).unwrap());
    transform
}

#[test]
fn names_change_as_they_do_in_sed() {
    for (expression, name, expected) in [
        ("s/a/b/", "banana", "bbnana"),
        ("s/a/b/g", "banana", "bbnbnb"),
        ("s/a/_/2", "banana", "ban_na"),
        ("s/a/_/2g", "banana", "ban_n_"),
        ("s/a/_/4", "banana", "banana"),
        ("s/A/_/ig", "bAnana", "b_n_n_"),
        ("s,^,p-1.0/,", "src/a", "p-1.0/src/a"),
        ("s/^a/_/g", "aaa", "_aa"),
        ("s/$/.bak/", "a", "a.bak"),
        ("s/x*/-/g", "axb", "-a-b-"),
        ("s/x*/-/g", "猫犬", "-猫-犬-"),
        (r"s/^\.\///", "./a", "a"),
        (r"s/a/x\/y/", "a", "x/y"),
        ("s|.*/||", "a/b/c", "c"),
        ("s;a;b;;s/b/c/;", "a", "c"),
        (r"s/\(.*\)-\([0-9]\+\)/\2-\1/", "log-12", "12-log"),
        (r"s/(a|ab)(x)?/[\1\2]/x", "abc", "[ab]c"),
        (r"s/\(.\)\1/<&>/", "book", "b<oo>k"),
        (r"s/[[:digit:](]\{2\}/\&\\\t\q/", "a1(", "a&\\\t\\q"),
        ("s/a+(/_/", "a+(", "_"),
        (r"s/\(.*\)\.\(.*\)/\U\1\E.\u\2/", "read.me", "READ.Me"),
        (r"s/.*/\L\u&/", "mIXED", "Mixed"),
        (r"s/.*/\l&/", "AB", "aB"),
        ("s/.*//;s/^/x/", "gone", ""),
    ] {
        let result = transform(&[expression]).apply(name.as_bytes(), Scope::Name).unwrap().into_owned();
        assert_eq!(String::from_utf8(result).unwrap(), expected, "{expression}");
    }
    assert_eq!(*transform(&["s/a/b/"]).apply(b"\xFFa\xFE", Scope::Name).unwrap(), *b"\xFFb\xFE");
}

#[test]
fn flags_choose_the_kinds_of_name() {
    for (expressions, expected) in [
        (&["s/a/b/"][..], "bbb"),
        (&["s/a/b/S"], "bab"),
        (&["s/a/b/RH"], "aba"),
        (&["flags=r;s/a/b/"], "baa"),
        (&["flags=h", "s/a/b/s"], "abb"),
    ] {
        let (transform, scopes) = (transform(expressions), [Scope::Name, Scope::SymlinkTarget, Scope::HardLinkTarget]);
        assert_eq!(scopes.map(|scope| transform.apply(b"a", scope).unwrap()[0]), expected.as_bytes());
    }
}

#[test]
fn a_faulty_or_explosive_expression_is_refused_whole() {
    let deep = format!("s/{}a{}/b/x", "(".repeat(5000), ")".repeat(5000));
    let faulty =
        ["s", "y/a/b/", "s/a", "s/a/b", r"s/a/b\/", "s/a/b/q", r"s/a/\1/", "s/[/b/", "flags=g", "s/a/b/;x", "s/\0//"];
    let explosive = ["s/a{999}{999}{999}//x", "s/a++++++++++++++++++++++++//x", r"s/(|)(\1\1)*//x", &deep];
    for expression in faulty.into_iter().chain(explosive) {
        let mut transform = Transform::default();
        assert!(transform.add(expression.as_bytes()).is_err() && transform.is_empty(), "{expression}");
    }
}

#[test]
fn a_name_cannot_grow_without_bound() {
    assert!(transform(&["s/.*/&&&&&&&&/"; 20]).apply(b"a", Scope::Name).is_err());
}
