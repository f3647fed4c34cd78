//! Sizes against those that the papers give.

use ucz::{Algorithm, Method};

use crate::common;
use crate::streams::round_trip;

#[test]
fn ppt_and_lpt_match_the_papers_table() {
    let Some(corpora) = common::shared("corpora") else { return };
    let table = std::fs::read_to_string(corpora.join("paper-sizes.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    for name in ["lza", "lub", "lut", "lpt", "pub", "put", "ppt"] {
        let column = rows[0].iter().position(|&heading| heading == name).unwrap();
        let algorithm = if name.starts_with('p') { Algorithm::Ppt } else { Algorithm::Lpt };
        let method = Method::new(algorithm, if name == algorithm.name() { "paper" } else { name }).unwrap();
        for row in &rows[1..] {
            let input = std::fs::read(corpora.join("paper").join(row[0])).unwrap();
            let bytes_off = round_trip(method, &input).len().abs_diff(row[column].parse().unwrap());
            let gap = 8.0 * bytes_off as f64 / input.len() as f64;
            assert!(gap <= 0.015, "{method} is {gap} bits/byte off on {}", row[0]);
        }
    }
}

#[test]
fn acm_reaches_the_thesis_ratios() {
    let Some(books) = common::shared("corpora/training") else { return };
    for (preset, book, least) in [
        ("english", "austen.txt", 1.46),
        ("english", "jushi.txt", 0.999),
        ("trained", "austen.txt", 1.56),
        ("tcs", "austen.txt", 2.40),
        ("tcs", "jushi.txt", 1.59),
    ] {
        let input = std::fs::read(books.join(book)).unwrap();
        let ratio = input.len() as f64 / round_trip(Method::new(Algorithm::Acm, preset).unwrap(), &input).len() as f64;
        assert!(ratio >= least, "{preset} reaches {ratio} on {book}");
    }
}
