//! Each system call of each operation is made to fail in turn. The run must give the whole right result, or else exit
//! with an error and a message, and leave the user's data as it was.
#![cfg(all(feature = "cli", target_os = "linux"))]

#[path = "../common/mod.rs"]
mod common;
mod rewrite;
#[path = "../common/samples.rs"]
mod samples;
#[allow(dead_code)]
#[path = "../ucz/sandbox.rs"]
mod sandbox;
mod state;
mod sweep;

use sweep::Sweep;

const FILE: &str = "seq 2000 > f; chmod 640 f; touch -d @1000000000 f";
const TREE: &str = "mkdir -p t/sub; seq 2000 > t/f; echo text > t/sub/g; ln t/f t/hard; ln -s f t/soft; chmod 750 t/sub/g; \
    touch -h -d @1000000000 t/* t/sub/g";

#[test]
fn compress() {
    Sweep::new(&format!("mkdir d; cd d; {FILE}"), "ucz -1 -T1 --block-size 4K -N -r d").run();
}

#[test]
fn decompress() {
    Sweep::new(&format!("{FILE}; ucz -1 -N --block-size 4K f; mv f.ucz g.ucz; echo old > f"), "ucz -dfN -T1 g.ucz")
        .run();
}

#[test]
fn filter() {
    Sweep::new(FILE, "ucz -1 -T1 --verify < f > g.ucz").partial("g.ucz").run();
}

#[test]
fn create() {
    let setup = format!("{TREE}; echo old > o; ucztar -1 -cf a.tar.ucz o; chmod 640 a.tar.ucz");
    Sweep::new(&setup, "ucztar -1 --threads 1 -cf a.tar.ucz t").partial("a.tar.ucz/").run();
}

#[test]
fn append() {
    let setup = format!("{FILE}; ucztar -1 -cf a.tar.ucz f; echo new > new");
    Sweep::new(&setup, "ucztar -1 --threads 1 -rf a.tar.ucz new").partial("a.tar.ucz/new").run();
}

#[test]
fn append_in_place() {
    let setup = format!("{FILE}; ucztar -1 -cf a.tar.ucz f; echo new > new");
    let sweep = Sweep::new(&setup, "ucztar -1 --threads 1 -rf a.tar.ucz new").partial("a.tar.ucz/new");
    sweep.lacking(&["flock:error=ENOLCK", "rename:error=EBUSY"]).run();
}

#[test]
fn create_gzip() {
    Sweep::new(FILE, "ucztar --threads 1 -czf a.tar.gz f").partial("a.tar.gz/").run();
}

#[test]
fn extract() {
    let setup = format!("{TREE}; ucztar -1 --block-size 4K -cf a.tar.ucz t; rm -r t; mkdir t; echo old > t/f");
    Sweep::new(&setup, "ucztar --threads 1 -xf a.tar.ucz").run();
}
