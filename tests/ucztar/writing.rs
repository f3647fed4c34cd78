//! Creating and appending: order, repeatability, and files and archives that misbehave.

use std::io::{self, Cursor};
use std::{fs, path::PathBuf};

use ucz::archive::{self, Archive, CreateOptions, Input, Member, Observer, Problem, ReadOptions, Severity};

use crate::common::shared;
use crate::scratch::{Scratch, prose};

// Model-written word lists.
const LANGUAGES: [&str; 4] = [
    "the of and to in that was with for his they which have from there would people through about",
    "der die und nicht sich ein auch nach werden zwischen durch schon immer gegen machen einen wurde",
    "и в не на что он как это было когда который только может время человек сказал очень после",
    "これ それ です ます した ある いる こと 日本 時間 人々 から まで 言葉 ように",
];

#[test]
fn files_of_one_language_are_neighbours_whatever_their_names() {
    let scratch = Scratch::new();
    for number in 0..40 {
        scratch.write(&format!("t/{number:02}.txt"), prose(LANGUAGES[number % 4], number as u64, 3000));
    }
    let listing = scratch.ok("ucztar c --algo store t | ucztar t");
    let mut runs: Vec<_> =
        listing.lines().filter_map(|name| Some(name.get(2..4)?.parse::<usize>().ok()? % 4)).collect();
    runs.dedup();
    assert_eq!(runs.len(), 4, "{listing}");
}

#[test]
fn locales_gather_across_directories_and_kinds_stay_apart() {
    let scratch = Scratch::new();
    for name in ["a/de/x.po", "a/de/x.txt", "a/pt_BR/x.po", "b/de/x.po", "b/pt_BR/x.po"] {
        scratch.write(name, "one two");
    }
    let listing = scratch.ok("ucztar c a b | ucztar t | grep x");
    assert_eq!(listing, "a/de/x.po\nb/de/x.po\na/pt_BR/x.po\nb/pt_BR/x.po\na/de/x.txt\n");
}

#[test]
fn translations_of_a_page_of_markup_stay_together() {
    let scratch = Scratch::new();
    for name in ["t/de/a.html", "t/de/b.html", "t/de/only.html", "t/fr/a.html", "t/fr/b.html"] {
        scratch.write(name, "<p>one two</p>");
    }
    let listing = scratch.ok("ucztar c t | ucztar t | grep html");
    assert_eq!(listing, "t/de/only.html\nt/de/a.html\nt/fr/a.html\nt/de/b.html\nt/fr/b.html\n");
}

#[test]
fn the_last_of_two_files_with_one_name_wins() {
    let scratch = Scratch::new();
    scratch.ok("mkdir a b out; echo первый > a/f; echo second > b/f; ucztar c -C a f -C ../b f | ucztar x -C out");
    assert_eq!(scratch.read("out/f"), b"second\n");
}

#[test]
fn equal_trees_give_equal_bytes() {
    let scratch = Scratch::new();
    scratch
        .ok("mkdir -p a/t b/t; for n in 1 2 3; do seq ${n}000 > a/t/$n; done; for n in 3 1 2; do cp a/t/$n b/t; done");
    for fixed in ["ucztar --mtime=@5", "SOURCE_DATE_EPOCH=5 ucztar"] {
        let create = format!("{fixed} -c --owner=0 --group=0 --block-size 4K");
        scratch
            .ok(&format!("{create} --threads 1 -C a t > a.ucz; {create} --threads 3 -f b.ucz -C b t; cmp a.ucz b.ucz"));
    }
    let listed = scratch.ok("touch -d @1 a/t/1; SOURCE_DATE_EPOCH=5 ucztar c a/t/1 | ucztar t --json");
    assert!(listed.contains(r#""mtime":1,"#), "{listed}");
}

#[test]
fn the_archive_leaves_itself_out() {
    let scratch = Scratch::new();
    scratch.ok("touch f");
    for create in ["ucztar cf x.ucz .", "ucztar cf x.ucz .", "ucztar c . > x.ucz", ": > x.ucz; ucztar rf x.ucz ."] {
        assert_eq!(scratch.ok(&format!("{create}; ucztar tf x.ucz")), "./f\n./\n", "{create}");
    }
}

#[test]
fn unreadable_files_are_reported_and_the_rest_is_archived() {
    let scratch = Scratch::unprivileged();
    scratch.ok("mkdir -p t/shut; echo a > t/good; echo b > t/secret; chmod 0 t/secret t/shut");
    let ran = scratch.fails("ucztar cf x.ucz t gone", "t/secret: cannot open: Permission denied");
    assert!(ran.err.contains("t/shut: cannot open") && ran.err.contains("gone: cannot stat"), "{}", ran.err);
    assert_eq!(scratch.ok("ucztar tf x.ucz"), "t/good\nt/shut/\nt/\n");
}

#[test]
fn following_symlinks_stops_at_loops() {
    let scratch = Scratch::new();
    scratch.fails("mkdir t; echo a > a; ln -s ../a t/link; ln -s . t/loop; ucztar chf x.ucz t", "t/loop");
    assert_eq!(scratch.ok("ucztar xOf x.ucz"), "a\n");
}

/// Changes files at the moment when the header of `a` is settled.
struct Meddler {
    directory: PathBuf,
    new_len: u64,
    problems: Vec<(String, Severity)>,
}

impl Observer for Meddler {
    fn member(&mut self, member: &Member) -> io::Result<()> {
        if member.name == b"./a" {
            fs::File::options().write(true).open(self.directory.join("a"))?.set_len(self.new_len)?;
            fs::remove_file(self.directory.join("b"))?;
        }
        Ok(())
    }

    fn problem(&mut self, problem: Problem) -> io::Result<()> {
        self.problems.push((String::from_utf8(problem.name).unwrap(), problem.severity));
        Ok(())
    }
}

#[test]
fn files_that_grow_shrink_or_vanish_leave_a_valid_archive() {
    for new_len in [10, 90_000] {
        let scratch = Scratch::new();
        ["a", "b", "c"].iter().for_each(|name| scratch.write(name, name.repeat(50_000)));
        let mut meddler = Meddler { directory: scratch.path(""), new_len, problems: Vec::new() };
        let mut options = CreateOptions::default();
        options.sort = archive::Sort::Name;
        let packed = archive::create(Vec::new(), &[Input::new(scratch.path(""), ".")], &options, &mut meddler).unwrap();
        assert_eq!(meddler.problems, [("./a".into(), Severity::Differs), ("./b".into(), Severity::Differs)]);

        let mut expected = vec![b'a'; new_len.min(50_000) as usize];
        expected.resize(50_000, 0);
        expected.resize(100_000, b'c');
        let mut contents = Vec::new();
        Archive::new(Cursor::new(packed), &ReadOptions::default()).copy_to(&mut contents, &mut ()).unwrap();
        assert!(contents == expected);
    }
}

#[test]
fn a_failed_or_interrupted_write_leaves_the_old_archive() {
    let scratch = Scratch::new();
    scratch.ok(
        "mkdir out; echo a > a; head -c 300000 /dev/urandom > noise; truncate -s 1T endless; ucztar cf out/x.ucz a",
    );
    let before = scratch.read("out/x.ucz");
    for operation in ["c", "r"] {
        scratch.fails(&format!("ulimit -f 64; ucztar {operation}f out/x.ucz --algo store noise"), "File too large");
        scratch.fails(&format!("ucztar {operation}f out/x.ucz gone"), "left as it was");
        let start = format!("ucztar {operation}f out/x.ucz --algo zstd endless &");
        scratch
            .exits(143, &format!("{start} until [ $(ls -A out | wc -l) = 2 ]; do sleep 0.01; done; kill $!; wait $!"));
        assert_eq!((scratch.read("out/x.ucz"), scratch.ok("ls -A out")), (before.clone(), "x.ucz\n".into()));
    }
}

#[test]
fn appending_copies_the_old_blocks_and_keeps_the_mode() {
    let scratch = Scratch::new();
    scratch.write("a", prose(LANGUAGES[2], 1, 50_000));
    scratch.ok("ucztar cf x.ucz a; chmod 640 x.ucz; cp x.ucz old.ucz; echo newer > a; ucztar rf x.ucz --algo store a");
    let old = scratch.read("old.ucz");
    assert!(scratch.read("x.ucz").starts_with(&old[..old.len() - 250]));
    assert_eq!(scratch.ok("rm a; ucztar xf x.ucz a; cat a; stat -c %a x.ucz"), "newer\n640\n");
}

#[test]
fn appends_at_the_same_time_all_arrive() {
    let scratch = Scratch::new();
    scratch.ok("touch $(seq 0 6); ucztar cf x.ucz 0; for n in $(seq 6); do ucztar rf x.ucz $n & done; wait");
    assert_eq!(scratch.ok("ucztar tf x.ucz | sort"), scratch.ok("seq 0 6"));
}

#[test]
fn the_world_corpus_meets_its_size() {
    let Some(corpora) = shared("corpora") else { return };
    let size = Scratch::new().ok(&format!("ucztar c -C '{}' world | wc -c", corpora.display()));
    assert!(size.trim().parse::<u64>().unwrap() <= 3_560_000, "{size}");
}

#[test]
fn ordering_pays_for_the_index_on_message_catalogues() {
    let Some(catalogues) = shared("corpora/structured/po.tar.xz") else { return };
    let scratch = Scratch::new();
    scratch.ok(&format!("tar xf '{}'; ucztar cf ours dj; tar --sort=name -c dj | ucz > theirs", catalogues.display()));
    let (ours, theirs) = (scratch.read("ours").len(), scratch.read("theirs").len());
    assert!(ours < theirs, "{ours} against {theirs}");
}

#[test]
fn an_archive_named_by_a_descriptor_reaches_its_holder() {
    let scratch = Scratch::new();
    scratch.write("f", "text");
    for create in ["ucztar cvf /dev/stdout f >&3", "ucztar cf /dev/fd/3 f", "ucztar cvf /dev/stdout f | cat >&3"] {
        assert_eq!(scratch.ok(&format!("exec 3> x 4< x; rm x; {create}; ucztar xOf - <&4")), "text");
    }
    assert_eq!(scratch.ok("ls -A"), "f\n");
}

#[test]
fn a_file_named_as_both_archive_and_only_input_is_kept() {
    let scratch = Scratch::new();
    scratch.write("f", "text");
    scratch.fails("ucztar cf f f", "left as it was");
    assert_eq!(scratch.read("f"), b"text");
}

#[test]
fn hard_links_survive_names_that_come_twice() {
    for sort in ["content", "name"] {
        let scratch = Scratch::new();
        scratch.ok("mkdir a b twice taken; echo one > a/f; ln a/f a/g; echo two > b/f");
        scratch.ok(&format!("ucztar c --sort={sort} a ./a a/f | ucztar x -C twice; test twice/a/f -ef twice/a/g"));
        scratch.ok(&format!("ucztar c --sort={sort} -C a f -C ../b f -C ../a g | ucztar x -C taken"));
        assert_eq!(scratch.ok("cat taken/f taken/g"), "two\none\n");
    }
}

#[test]
fn a_hard_link_taken_alone_has_the_content_that_was_appended_last() {
    let scratch = Scratch::new();
    scratch.ok("mkdir out; echo old > f; ln f g; ln f h; ucztar cf x f g h; echo new > f; ucztar rf x f g h");
    assert_eq!(scratch.ok("ucztar xf x -C out g h; test out/g -ef out/h; ls out; cat out/g"), "g\nh\nnew\n");
}

#[test]
fn appends_that_race_to_create_the_archive_all_count() {
    let scratch = Scratch::new();
    scratch.write("text", prose(LANGUAGES[0], 1, 500_000));
    scratch.ok("for n in 1 2 3 4; do echo $n > $n; ucztar rf x $n text & done; wait");
    assert_eq!(scratch.ok("ucztar xOf x 1 2 3 4 | sort"), "1\n2\n3\n4\n");
}
