//! `ucz --train`, and `-D` in both programs.

use crate::sandbox::Sandbox;
use crate::{committed, record, sample, tokenizer};

/// Keeps the dictionaries of whoever runs the tests out of them.
const ALONE: &str = "unset UCZ_DICTIONARIES XDG_DATA_HOME; export HOME=$PWD;";

/// It also has `words.dict` and `note`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("words.dict", committed("words").as_bytes());
    sandbox.write("note", sample("english").as_bytes());
    sandbox
}

#[test]
fn a_file_needs_its_dictionary_and_says_which() {
    let (sandbox, id) = (sandbox(), committed("words").id().to_string());
    sandbox.write("other.dict", committed("records").as_bytes());
    sandbox.ok("ucz -D words.dict note");
    for listing in ["-l", "-lv", "-l --json"] {
        assert!(sandbox.ok(&format!("ucz {listing} note.ucz")).contains(&id));
    }
    for flags in ["-d", "-t", "-d -D other.dict", "--recover", "--range 5:5"] {
        sandbox.fails(&format!("{ALONE} ucz {flags} note.ucz"), 1, &id);
    }
    assert_eq!(sandbox.names(), "a b note.ucz other.dict words.dict");
    sandbox.ok("ucz -d -D words.dict note.ucz");
    assert_eq!(sandbox.read("note"), sample("english").as_bytes());
    sandbox.ok("ucz --raw -D words.dict note | ucz -d --raw -D <(cat words.dict) | cmp - note");
}

#[test]
fn dictionaries_are_found_by_name_and_by_id() {
    let (sandbox, id) = (sandbox(), committed("words").id());
    sandbox.ok("ucz -k -D words.dict note; mkdir -p shelf data/ucz/dictionaries .local/share/ucz/dictionaries; mkfifo shelf/pipe");
    let mut from = "words.dict".to_owned();
    for (folder, setting) in [
        ("shelf", "UCZ_DICTIONARIES=nowhere::shelf"),
        ("data", "UCZ_DICTIONARIES=data/words.dict"),
        ("data/ucz/dictionaries", "XDG_DATA_HOME=$PWD/data"),
        (".local/share/ucz/dictionaries", "XDG_DATA_HOME="),
    ] {
        let uses = format!(
            "ucz -c -D words note | cmp - note.ucz; ucz -c -D {id} note | cmp - note.ucz; ucz -dc note.ucz | cmp - note"
        );
        sandbox.ok(&format!("set -e; {ALONE} mv {from} {folder}; export {setting}; {uses}"));
        from = format!("{folder}/words.dict");
    }
    sandbox.fails(&format!("{ALONE} ucz -D world note"), 1, "dictionary world: there is no such file");
    // A damaged copy comes first.
    let copy = format!("{{ head -c 9000 {from}; printf '\\377\\377'; tail -c +9003 {from}; }} > shelf/copy");
    sandbox.ok(&format!("{ALONE} {copy}; UCZ_DICTIONARIES=shelf ucz -t note.ucz"));
}

#[test]
fn a_bad_dictionary_costs_no_file() {
    let sandbox = sandbox();
    let mut damaged = sandbox.read("words.dict");
    damaged[20_000..].iter_mut().step_by(4096).for_each(|byte| *byte ^= 1);
    sandbox.write("damaged.dict", &damaged);
    for (name, words) in [
        ("damaged.dict", "damaged.dict: it is damaged"),
        ("a", "not a ucz dictionary"),
        ("/dev/zero", "not a ucz"),
        ("./", "directory"),
    ] {
        sandbox.fails(&format!("ucz -D {name} note"), 1, words);
    }
    assert_eq!(sandbox.names(), "a b damaged.dict note words.dict");
}

#[test]
fn training_takes_files_folders_lines_and_a_tokenizer() {
    let sandbox = sandbox();
    sandbox.write("tokenizer.json", &tokenizer());
    sandbox.write("log", (0..60).map(|n| record(n) + "\r\n\r\n").collect::<String>().as_bytes());
    sandbox.write("next", record(60).as_bytes());
    sandbox.ok("mkdir parts; split -l 2 log parts/");
    let without = sandbox.ok("ucz < next | wc -c").trim().parse::<usize>().unwrap();
    for sources in
        ["parts/*", "-r parts", "--lines log", "--lines < log", "--tokenizer tokenizer.json --maxdict 300K --lines log"]
    {
        let run = sandbox.run(&format!("ucz --train -f -o made {sources} && ucz -D made < next | wc -c"));
        assert!(
            run.status == 0 && run.stderr.contains("held-back samples") && run.stderr.contains("% smaller"),
            "{run:?}"
        );
        assert!(2 * run.stdout.trim().parse::<usize>().unwrap() < without, "{sources}: {run:?}");
    }
    sandbox.ok(
        "ucz --train -q --tokenizer tokenizer.json -o first; ucz --train -qc --tokenizer tokenizer.json | cmp - first",
    );
}

#[test]
fn training_that_fails_leaves_nothing_and_overwrites_nothing() {
    let sandbox = sandbox();
    sandbox.fails("ucz --train a", 1, "needs -o");
    sandbox.fails("ucz --train -o words.dict a", 2, "already exists");
    sandbox.fails("ucz --train -f -o a a b", 1, "both an input and the output");
    sandbox.fails("ucz --train -o made a missing", 1, "missing: No such file");
    sandbox.fails("ucz --train -o made --tokenizer a", 1, "not a tokenizer.json");
    sandbox.fails("ucz --train -o made --maxdict 1K a", 1, "too small");
    sandbox.fails("ucz --train -o made /dev/null", 1, "no sample with any content");
    sandbox.fails("ucz --lines a", 1, "--train");
    assert_eq!(sandbox.names(), "a b note words.dict");
}

#[test]
fn archives_take_a_dictionary() {
    let (sandbox, id) = (sandbox(), committed("words").id().to_string());
    sandbox.write("later", sample("russian").as_bytes());
    sandbox.ok("ucztar -cf plain note; ucztar -D words.dict -cf small note; ucztar -D words.dict -rf small later");
    sandbox.ok("ucztar -rf plain later; test $(wc -c < small) -lt $(wc -c < plain)");
    let run = sandbox.run(&format!("{ALONE} ucztar -xOf small"));
    assert!(run.status != 0 && run.stdout.is_empty() && run.stderr.contains(&id), "{run:?}");
    sandbox.ok("ucztar -D words.dict -xOf small | cmp - <(cat note later); UCZ_DICTIONARIES=. ucztar -xOf small later | cmp - later");
}
