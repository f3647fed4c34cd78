//! What the test crates share: finding the public corpora and outside tools.
#![allow(dead_code)] // Each test crate uses a part.

use std::path::{Path, PathBuf};

/// A path in the repository.
pub fn repo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path among the public corpora, or `None` if the test must be skipped because they are not beside the repository.
pub fn shared(path: &str) -> Option<PathBuf> {
    let folder = repo("../shared");
    if !folder.exists() {
        skip("../shared");
        return None;
    }
    present(folder.join(path).exists(), &format!("../shared/{path}")).then(|| folder.join(path))
}

/// Whether `program` is on the `PATH`; if not, the test must be skipped.
pub fn has_tool(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    present(std::env::split_paths(&path).any(|folder| folder.join(program).is_file()), program)
}

fn present(found: bool, what: &str) -> bool {
    if !found {
        assert!(std::env::var_os("CI").is_none(), "{what} is missing, and CI is set");
        skip(what);
    }
    found
}

fn skip(missing: &str) {
    // Straight to the stream: the test harness hides what `eprintln!` says in a passing test.
    let note = format!("skipped: {missing} is missing\n");
    std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
}
