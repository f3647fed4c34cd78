//! Tests of the codecs that come from papers, on their bare streams.

#[path = "../../tests/common/mod.rs"]
mod common;

use super::{Algorithm, Method};

#[test]
fn sizes_match_the_papers_table() {
    let Some(corpora) = common::shared("corpora") else { return };
    let table = std::fs::read_to_string(corpora.join("paper-sizes.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    for (column, &name) in rows[0].iter().enumerate().take(9).skip(2) {
        let algorithm = if name.starts_with('p') { Algorithm::Ppt } else { Algorithm::Lpt };
        let method = Method::new(algorithm, if name == algorithm.name() { "paper" } else { name }).unwrap();
        for row in &rows[1..] {
            let input = std::fs::read(corpora.join("paper").join(row[0])).unwrap();
            let stream = method.encode(&input).unwrap();
            let mut back = Vec::new();
            method.decode(&stream, input.len(), &mut back).unwrap();
            assert!(back == input);
            let gap = 8.0 * stream.len().abs_diff(row[column].parse().unwrap()) as f64 / input.len() as f64;
            assert!(gap <= 0.015, "{method} is {gap} bits/byte off on {}", row[0]);
        }
    }
}
