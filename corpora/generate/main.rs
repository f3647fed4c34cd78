//! Writes the fuzz seeds and the conformance files: `cargo run --release --example corpora`.

mod archives;
mod cases;
mod codecs;
mod dictionaries;
mod encodings;
#[path = "../../tests/common/forge.rs"]
mod forge;
mod frames;
#[path = "../../tests/common/samples.rs"]
mod made_up;
mod payloads;
mod seeds;
mod tables;
#[allow(dead_code)] // The archiver's tests use the rest.
#[path = "../../tests/ucztar/forge.rs"]
mod tar_forge;
mod texts;
mod windows;

use std::path::Path;

fn main() -> std::io::Result<()> {
    let corpora = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpora");
    seeds::write(&corpora.join("fuzz"))?;
    let mut cases = cases::Cases::default();
    for add in [
        frames::add,
        windows::add,
        tables::add,
        codecs::add,
        dictionaries::add,
        payloads::add,
        encodings::add,
        archives::add,
    ] {
        add(&mut cases);
    }
    cases.write(&corpora.join("conformance"))
}
