use proptest::prelude::*;

use super::*;

fn covers(pattern: &str, name: &str, matching: Matching) -> bool {
    PatternSet::of([(pattern.as_bytes(), matching)]).covers(name.as_bytes())
}

#[test]
fn patterns_match_characters_and_whole_components() {
    for (pattern, name, anchored, anywhere) in [
        ("*.txt", "a/b.txt", true, true),
        ("b", "a/b/c", false, true),
        ("b", "a/bb", false, false),
        ("b?", "a/b/bc/d", false, true),
        ("/proc", "/proc/1", true, true),
        ("/proc", "/src/proc", false, false),
        ("a/", "a/b", true, true),
        ("a/*", "a/", false, false),
        ("/", "/a", false, false),
        ("??.txt", "日本.txt", true, true),
        ("[а-я]*", "книга", true, true),
        ("[^a]", "a", false, false),
        ("[]a]", "]", true, true),
        ("[a-]", "-", true, true),
        ("[\\]]", "]", true, true),
        ("key[[:digit:]]", "t/key1", false, true),
        ("[![:alpha:][:space:]]", "ж", false, false),
        ("[[:upper:]_]*", "Ж.txt", true, true),
        ("[[.a.]-c]", "b", true, true),
        ("a**b", "a/x/b", true, true),
        ("a\\*", "ab", false, false),
        ("a\\*", "a*", true, true),
        ("a[", "a[", true, true),
        ("{a,b}", "a", false, false),
    ] {
        assert_eq!(covers(pattern, name, Matching { anchored: true, ..Matching::EXCLUSION }), anchored, "{pattern}");
        assert_eq!(covers(pattern, name, Matching::EXCLUSION), anywhere, "{pattern} {name}");
    }
    assert!(matches(b"\xFF?", b"\xFF\xFE") && !matches(b"\xFF?", b"\xFE\xFE"));
}

#[test]
fn each_way_of_matching_can_be_changed() {
    let default = Matching::EXCLUSION;
    for (pattern, name, changed) in [
        ("a*c", "ab/c", Matching { wildcards_match_slash: false, ..default }),
        ("a?", "ab", Matching { wildcards: false, ..default }),
        ("Ж[A-C]", "жb", Matching { ignore_case: true, ..default }),
        ("README", "t/readme", Matching { ignore_case: true, ..default }),
        ("a", "a/b", Matching { recursive: false, ..default }),
    ] {
        assert_ne!(covers(pattern, name, default), covers(pattern, name, changed), "{pattern} {name}");
    }
    assert!(covers("*.c", "a/b.c", Matching { wildcards_match_slash: false, ..default }));
}

#[test]
fn lists_lose_what_editors_add() {
    assert!(lines("\u{FEFF}a\r\n\n b \t\n\r\nc".as_bytes()).eq([&b"a"[..], b" b", b"c"]));
}

proptest! {
    #[test]
    fn a_large_set_finds_what_its_patterns_find_alone(
        patterns in proptest::collection::vec("[abc/*?]{1,9}", 60),
        name in "[abc/]{1,14}",
    ) {
        let set = PatternSet::of(patterns.iter().map(|pattern| (pattern.as_bytes(), Matching::EXCLUSION)));
        let mut found = BTreeSet::new();
        set.find(name.as_bytes(), |hit| found.extend([hit.place]));
        let alone = (0..patterns.len()).filter(|&place| covers(&patterns[place], &name, Matching::EXCLUSION));
        prop_assert_eq!(found, alone.collect());
    }
}
