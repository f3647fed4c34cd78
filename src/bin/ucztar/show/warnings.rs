//! Which problems are shown, and how much they count.

use std::collections::HashMap;

use ucz::archive::{Problem, Severity};

use crate::values;

/// GNU tar's keywords. Some are for warnings that are never given here.
const TOPICS: &str = "all none alone-zero-block bad-dumpdir cachedir contiguous-cast decompress-program \
    empty-transform existing-file failed-read file-changed file-ignored file-removed file-shrank file-unchanged \
    filename-with-nuls ignore-archive ignore-newer missing-zero-blocks new-directory record-size rename-directory \
    symlink-cast timestamp unknown-cast unknown-keyword verbose xattr-write xdev";

/// These are shown only with `-v`, unless they are asked for by name.
const CHATTY: [&str; 5] = ["cachedir", "existing-file", "file-unchanged", "new-directory", "xdev"];

#[derive(Clone, Default)]
pub struct Warnings {
    /// Whether a file that cannot be read is a mere warning.
    pub forgives_reads: bool,
    is_quiet: bool,
    chosen: HashMap<&'static str, bool>,
}

impl Warnings {
    pub fn set(&mut self, keyword: &[u8]) -> Result<(), String> {
        let known: Vec<_> = TOPICS.split(' ').map(|topic| (topic, topic)).collect();
        let is_on = !keyword.starts_with(b"no-");
        match values::keyword(keyword.strip_prefix(b"no-").unwrap_or(keyword), &known)? {
            topic @ ("all" | "none") => (self.is_quiet, self.chosen) = (topic == "none" || !is_on, HashMap::new()),
            "verbose" => self.chosen.extend(CHATTY.map(|topic| (topic, is_on))),
            topic => drop(self.chosen.insert(topic, is_on)),
        }
        Ok(())
    }

    pub fn severity(&self, problem: &Problem) -> Severity {
        let is_forgiven = self.forgives_reads && matches!(problem.topic, "failed-read" | "file-shrank");
        if is_forgiven { Severity::Note } else { problem.severity }
    }

    /// An error is always shown. What is not still counts towards the exit status.
    pub fn shows(&self, problem: &Problem, is_verbose: bool) -> bool {
        let by_default = !self.is_quiet && (is_verbose || !CHATTY.contains(&problem.topic));
        let is_wanted = self.chosen.get(problem.topic).copied().unwrap_or(by_default);
        is_wanted || problem.topic.is_empty() || self.severity(problem) == Severity::Error
    }
}
