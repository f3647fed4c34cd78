//! Writes the fuzz seeds and the conformance files: `cargo run --release --example corpora`.

#[path = "../../tests/common/samples.rs"]
mod made_up;
mod seeds;

use std::path::Path;

fn main() -> std::io::Result<()> {
    seeds::write(&Path::new(env!("CARGO_MANIFEST_DIR")).join("corpora/fuzz"))
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("{}/corpora/samples/{name}.txt", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
