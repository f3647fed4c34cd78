//! Sizes on the public corpora, which hold the models' quality in place.

use ucz::Options;

use crate::{common, round_trip};

#[test]
fn each_level_is_smaller_than_the_one_before() {
    let Some(books) = common::shared("corpora/training") else { return };
    let book = |name: &str| std::fs::read(books.join(name)).unwrap().into_iter().take(600_000);
    let input: Vec<u8> = book("gogol.txt").chain(book("austen.txt")).collect();
    let sizes: Vec<_> = (1..=9).map(|level| round_trip(&input, &Options::new().level(level)).len()).collect();
    assert!(sizes.is_sorted_by(|larger, smaller| larger > smaller), "{sizes:?}");
}

#[test]
fn the_default_keeps_its_rate_on_the_papers_texts() {
    for (group, most) in [("utf8", 1.76), ("ascii", 2.17)] {
        let Some(folder) = common::shared(&format!("corpora/paper/{group}")) else { return };
        let texts = folder.read_dir().unwrap().map(|file| std::fs::read(file.unwrap().path()).unwrap());
        let rates: Vec<_> =
            texts.map(|text| 8.0 * round_trip(&text, &Options::new()).len() as f64 / text.len() as f64).collect();
        let mean = rates.iter().sum::<f64>() / rates.len() as f64;
        assert!(mean <= most, "{group}: {mean} bits a byte");
    }
}
