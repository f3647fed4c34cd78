//! The conformance files, and the table that explains them.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

const PREFACE: &str = "\
# Conformance files

What a reader must make of each file. The length and the CRC-32 are those of the decoded content. For a `.tar.ucz` file
they are those of its members' names, link targets and file content: each member's name and target with a zero byte
after each, and then the content of all files, in the archive's order. The verdicts are those of
[container.md](../../format-spec/container.md#faults). The reader has the dictionaries in `../dictionaries`.

This page is generated: see [the folder above](../README.md).

| File | Verdict | Length | CRC-32 | What it shows |
|---|---|---|---|---|
";

/// For each file's name, its bytes and the rest of its row.
#[derive(Default)]
pub struct Cases(BTreeMap<String, (Vec<u8>, String)>);

impl Cases {
    pub fn good(&mut self, name: &str, about: &str, stream: Vec<u8>, content: &[u8]) {
        let row = format!("good | {} | {:08x} | {about}", content.len(), crc32fast::hash(content));
        self.add(format!("good-{name}.ucz"), stream, row);
    }

    pub fn refused(&mut self, verdict: &str, name: &str, about: &str, stream: Vec<u8>) {
        let prefix = if verdict == "unsupported" { verdict } else { "bad" };
        self.add(format!("{prefix}-{name}.ucz"), stream, format!("{verdict} | | | {about}"));
    }

    pub fn corrupt(&mut self, name: &str, about: &str, stream: Vec<u8>) {
        self.refused("corrupt", name, about, stream);
    }

    fn add(&mut self, file: String, bytes: Vec<u8>, row: String) {
        assert!(self.0.insert(file, (bytes, row)).is_none(), "two cases have one name");
    }

    /// A `good-*` file that exists stays as it is, and so does its row: they prove that old files still open.
    pub fn write(self, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        let old_table = fs::read_to_string(folder.join("README.md")).unwrap_or_default();
        let old_rows =
            old_table.lines().filter_map(|line| Some((line.split('`').nth(1)?.to_owned(), format!("{line}\n"))));
        let is_frozen = |file: &str| file.starts_with("good-") && folder.join(file).exists();
        let mut rows: BTreeMap<_, _> = old_rows.filter(|(file, _)| is_frozen(file)).collect();
        for (file, (bytes, row)) in self.0 {
            if !is_frozen(&file) {
                fs::write(folder.join(&file), bytes)?;
            }
            rows.entry(file).or_insert_with_key(|file| format!("| `{file}` | {row} |\n"));
        }
        fs::write(folder.join("README.md"), PREFACE.to_owned() + &rows.into_values().collect::<String>())
    }
}
