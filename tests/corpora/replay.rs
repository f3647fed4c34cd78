//! Each fuzz target passes on its seeds and on what it once found.

use std::fs;

use crate::checks;
use crate::common::repo;

fn replay(target: &str, check: fn(&[u8])) {
    let files: Vec<_> =
        fs::read_dir(repo("corpora/fuzz").join(target)).unwrap().map(|file| file.unwrap().path()).collect();
    assert!(!files.is_empty());
    for file in files {
        println!("{}", file.display());
        check(&fs::read(file).unwrap());
    }
}

macro_rules! targets {
    ($($target:ident)+) => {
        $(#[test]
        fn $target() {
            replay(stringify!($target), checks::$target);
        })+

        #[test]
        fn no_target_is_left_out() {
            assert_eq!(fs::read_dir(repo("fuzz/fuzz_targets")).unwrap().count(), [$(stringify!($target)),+].len());
        }
    };
}

targets!(frame seek splice repeats archive restore lists transform ppt_paper ppt_tuned lpt unishox acm pack utf16 mix sort words long round_trip dictionary dictionary_stream planner vector);
