//! What the trainer makes, and what it refuses.

use ucz::dictionary::Trainer;
use ucz::{Dictionary, Error, Options};

use crate::{bare, record, sample, samples, tokenizer};

fn records(range: std::ops::Range<usize>) -> Vec<String> {
    range.map(record).collect()
}

fn total(dictionary: &Dictionary, texts: &[impl AsRef<[u8]>]) -> usize {
    texts.iter().map(|text| bare(dictionary, text.as_ref()).len()).sum()
}

/// Users are promised this. If it fails, undo the change: never update the ids.
#[test]
fn a_tokenizer_gives_the_same_dictionary_in_every_release() {
    let json = tokenizer();
    let id = |trainer: Trainer| trainer.train().unwrap().dictionary.id().to_string();
    assert_eq!(
        [id(Trainer::new().tokenizer(&json)), id(Trainer::new().tokenizer(&json).max_size(200_000))],
        ["e6b37e75", "33e9d8b7"]
    );
    let rewritten =
        format!("\u{FEFF}{}", String::from_utf8(json).unwrap().replace('\n', "\r\n").replace('▁', "\\u2581"));
    assert_eq!(id(Trainer::new().tokenizer(rewritten.as_bytes())), "e6b37e75");
}

#[test]
#[ignore = "needs the tokenizer.json of FacebookAI/xlm-roberta-base, at the path in UCZ_TOKENIZER"]
fn the_documented_tokenizer_gives_the_documented_dictionary() {
    let json = std::fs::read(std::env::var_os("UCZ_TOKENIZER").unwrap()).unwrap();
    let id = Trainer::new().tokenizer(&json).train().unwrap().dictionary.id();
    assert!(std::fs::read_to_string(crate::common::repo("docs/dictionaries.md")).unwrap().contains(&format!("`{id}`")));
}

#[test]
fn a_vocabulary_beats_unishox_on_its_languages() {
    let dictionary = Trainer::new().tokenizer(&tokenizer()).train().unwrap().dictionary;
    for name in ["english", "russian", "hindi", "greek"] {
        let text = sample(name);
        let lines: Vec<_> = text.lines().collect();
        let unishox = |line: &&str| ucz::compress_raw(line.as_bytes(), &Options::new().method(ucz::Algorithm::Unishox));
        assert!(total(&dictionary, &lines) < lines.iter().map(|line| unishox(line).unwrap().len()).sum(), "{name}");
    }
}

#[test]
fn the_fixed_parts_of_a_record_cost_next_to_nothing() {
    let record = |n: usize| {
        format!(
            "{{\n  \"type\": \"comment.created\",\n  \"origin\": \"https://example.org/api\",\n  \"n\": {}\n}}\n",
            n % 7
        )
    };
    let samples: Vec<_> = (0..300).map(record).collect();
    let dictionary = Trainer::new().samples(&samples).train().unwrap().dictionary;
    assert!((0..7).all(|n| bare(&dictionary, record(n).as_bytes()).len() <= 1));
}

#[test]
fn both_sources_together_do_the_work_of_each() {
    let (json, known, unseen) = (tokenizer(), records(0..200), records(200..240));
    let [words, samples, both] = [
        Trainer::new().tokenizer(&json),
        Trainer::new().samples(&known),
        Trainer::new().tokenizer(&json).samples(&known),
    ]
    .map(|trainer| trainer.train().unwrap().dictionary);
    assert!(3 * total(&both, &unseen) < total(&words, &unseen));
    assert!(total(&both, &[sample("greek")]) < total(&samples, &[sample("greek")]));
}

#[test]
fn training_is_repeatable_reports_progress_and_holds_samples_back() {
    let (samples, mut percents) = (records(0..200), Vec::new());
    let trained = Trainer::new().samples(&samples).on_progress(|percent| percents.push(percent)).train().unwrap();
    assert!(trained.dictionary.as_bytes() == Trainer::new().samples(&samples).train().unwrap().dictionary.as_bytes());
    let held_back = trained.held_back.unwrap();
    assert_eq!(held_back.samples.len(), 20);
    assert!(total(&trained.dictionary, &held_back.samples) < total(&held_back.dictionary, &held_back.samples));
    assert!(percents.len() > 3 && percents.is_sorted() && percents.ends_with(&[100]));
}

#[test]
fn a_size_limit_is_kept_and_used() {
    let (samples, unseen) = (records(0..200), records(200..240));
    let within = |size| Trainer::new().samples(&samples).max_size(size).train().map(|trained| trained.dictionary);
    let sizes = [16_000, 30_000, 100_000].map(|size| {
        let dictionary = within(size).unwrap();
        assert!((size / 2..=size).contains(&dictionary.as_bytes().len()), "{size}: {}", dictionary.as_bytes().len());
        total(&dictionary, &unseen)
    });
    assert!(sizes[0] > sizes[2], "{sizes:?}");
    assert!(within(5000).unwrap_err().to_string().contains("needs"));
}

#[test]
fn odd_samples_make_a_dictionary_that_works() {
    let noise: Vec<_> = (0..30).map(|seed| samples::noise(200, seed)).collect();
    for samples in
        [vec![b"a".to_vec()], vec![b"\n".to_vec(); 50], vec![vec![0; 100_000]], vec![b"\xFF ".repeat(500); 12], noise]
    {
        let dictionary = Trainer::new().samples(&samples).train().unwrap().dictionary;
        assert!(total(&dictionary, &samples[..1]) <= samples[0].len());
        bare(&dictionary, sample("tamil").as_bytes());
    }
}

#[test]
fn what_cannot_be_used_is_refused_by_name() {
    for (json, words) in [
        (r#"{"model": {"type": "BPE", "vocab": {"a": 0}, "merges": []}}"#, "kind BPE"),
        (r#"{"model": {"vocab": {"a": 0}, "merges": []}}"#, "kind BPE"),
        (r#"{"model": {"type": "WordPiece", "vocab": {"a": 0}}}"#, "kind WordPiece"),
        (r#"{"pre_tokenizer": {"type": "ByteLevel"}, "model": {"vocab": [["a", -1]]}}"#, "byte-level"),
        (r#"{"model": {"vocab": [["a", -1], ["b", "c"]]}}"#, "number 1"),
        (r#"{"model": {"vocab": [["<unk>", 0]]}}"#, "no pieces"),
        (r#"{"model_max_length": 512}"#, "no \"model\""),
        (r#"{"model": {"vocab": [["a", -1"#, "not JSON at byte 29"),
    ] {
        let error = Trainer::new().tokenizer(json.as_bytes()).train().unwrap_err();
        assert!(matches!(&error, Error::Training { reason } if reason.contains(words)), "{error}");
    }
    assert!(matches!(Trainer::new().samples(["", ""]).train(), Err(Error::Training { .. })));
}
