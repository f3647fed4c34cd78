//! Runs one command once for each system call that it makes, with strace failing that call.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use crate::common::has_tool;
use crate::state::{self, State};

/// These cannot fail, or have no way to say so.
const INFALLIBLE: [&str; 14] = [
    "brk",
    "exit",
    "exit_group",
    "futex",
    "getegid",
    "geteuid",
    "getgid",
    "getpid",
    "gettid",
    "getuid",
    "munmap",
    "rt_sigprocmask",
    "sigaltstack",
    "umask",
];

pub struct Sweep {
    scratch: tempfile::TempDir,
    command: &'static str,
    setup: String,
    partial: Option<&'static str>,
    lacking: &'static [&'static str],
}

impl Sweep {
    /// Both are shell lines. `command` must keep to one thread, so that its calls can be counted.
    pub fn new(setup: &str, command: &'static str) -> Self {
        Self { scratch: tempfile::tempdir().unwrap(), command, setup: setup.into(), partial: None, lacking: &[] }
    }

    /// After an error, what has this at the start of its name may be incomplete.
    pub fn partial(self, start: &'static str) -> Self {
        Self { partial: Some(start), ..self }
    }

    /// Each `CALL:error=CODE` holds in every run. Only the calls after the last of them are swept.
    pub fn lacking(self, lacking: &'static [&'static str]) -> Self {
        Self { lacking, ..self }
    }

    pub fn run(self) {
        if !has_tool("strace") {
            return;
        }
        assert!(self.shell(&format!("set -e; mkdir start; cd start; {}", self.setup)).status.success());
        let before = state::of(&self.path("start"));
        let (healthy, expected) = self.attempt("");
        assert!(healthy.status.success() && healthy.stderr.is_empty() && expected != before, "{healthy:?}");

        let faults = faults(&fs::read_to_string(self.path("trace")).unwrap());
        assert!(faults.len() > 10);
        let mut findings = Vec::new();
        for (fault, line) in faults {
            let (output, mut after) = self.attempt(&format!("-e inject={fault}"));
            // A temporary file that cannot be removed is no loss.
            after.retain(|name, _| !(fault.starts_with("unlink") && name.contains(".ucz-")));
            let said = String::from_utf8_lossy(&output.stderr);
            let finding = match output.status.code() {
                Some(0) => differences(&after, &expected).map(|names| format!("exit 0 with {names:?} wrong")),
                Some(1 | 2) if said.starts_with("ucz") => self.loss(&before, &expected, &after),
                _ => Some(format!("{} with no message of ours", output.status)),
            };
            findings.extend(finding.map(|finding| format!("{fault} at {line:.100}\n    {finding}\n    {said}")));
        }
        assert!(findings.is_empty(), "{}\n{}", self.command, findings.join("\n"));
    }

    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    fn shell(&self, line: &str) -> Output {
        let programs = Path::new(env!("CARGO_BIN_EXE_ucz")).parent().unwrap().display();
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(self.scratch.path());
        shell.env("PATH", format!("{programs}:{}", env::var("PATH").unwrap())).env_remove("LD_LIBRARY_PATH");
        shell.output().unwrap()
    }

    fn attempt(&self, injection: &str) -> (Output, State) {
        let _ = fs::remove_dir_all(self.path("work"));
        let lacking: Vec<_> = self.lacking.iter().map(|fault| format!("-e inject={fault}")).collect();
        let strace = format!("strace -qq -o ../trace {} {injection}", lacking.join(" "));
        let line = format!("cp -a start work && cd work && exec {strace} {}", self.command);
        (self.shell(&line), state::of(&self.path("work")))
    }

    /// After an error each file is as it was or as it should be, and a source goes only once its result is there.
    fn loss(&self, before: &State, expected: &State, after: &State) -> Option<String> {
        let content = |state: &State, name: &str| state.get(name).map(|entry| entry.content.clone());
        let is_done = expected.keys().all(|name| content(after, name) == content(expected, name));
        let names =
            before.keys().chain(after.keys()).filter(|name| !self.partial.is_some_and(|start| name.starts_with(start)));
        let is_sound = |name: &str| match content(after, name) {
            None => is_done,
            now => now == content(before, name) || now == content(expected, name),
        };
        let harmed: Vec<_> = names.filter(|name| !is_sound(name)).collect();
        (!harmed.is_empty()).then(|| format!("{harmed:?} lost, partial or left behind"))
    }
}

fn differences<'a>(a: &'a State, b: &'a State) -> Option<Vec<&'a String>> {
    Some(
        a.keys()
            .chain(b.keys().filter(|&name| !a.contains_key(name)))
            .filter(|&name| a.get(name) != b.get(name))
            .collect(),
    )
    .filter(|names: &Vec<_>| !names.is_empty())
}

/// For each call in `trace` after the start of `main` and any standing fault, strace's words for failing it, and its line.
fn faults(trace: &str) -> Vec<(String, String)> {
    let is_start = |line: &&str| line.starts_with("rt_sigaction(SIGINT") || line.ends_with("(INJECTED)");
    let start = trace.lines().enumerate().filter(|(_, line)| is_start(line)).last().unwrap().0;
    let mut counts = HashMap::new();
    let fault = |(number, line): (usize, &str)| {
        let call = line.split_once('(')?.0.to_owned();
        let count = *counts.entry(call.clone()).and_modify(|count| *count += 1).or_insert(1);
        let error = match &call[..] {
            "mmap" | "mremap" | "mprotect" => "ENOMEM",
            "getrandom" => "ENOSYS",
            _ => "EIO",
        };
        let can_fail = number > start && !INFALLIBLE.contains(&&call[..]);
        can_fail.then(|| (format!("{call}:error={error}:when={count}"), line.to_owned()))
    };
    trace.lines().enumerate().filter_map(fault).collect()
}
