//! A temporary directory in which to run shell lines.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use crate::samples::text;

pub const UCZ: &str = env!("CARGO_BIN_EXE_ucz");

/// It starts with the text files `a` and `b`, and has `ucz` on its `PATH`.
pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("a", &text(20_000, 1));
        sandbox.write("b", &text(3000, 2));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every name in the directory, hidden ones too, in order.
    pub fn names(&self) -> String {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names.join(" ")
    }

    /// Starts `line` with pipes on all three streams. Begin it with `exec` to signal the program itself.
    pub fn spawn(&self, line: &str) -> Child {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let folders = Path::new(UCZ).parent().map(PathBuf::from).into_iter().chain(env::split_paths(&inherited));
        let mut command = Command::new("bash");
        command.args(["-o", "pipefail", "-c", line]).current_dir(self.0.path());
        command.env("PATH", env::join_paths(folders).unwrap()).env("LC_ALL", "C.UTF-8").env_remove("GZIP");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn run(&self, line: &str) -> Run {
        let output = self.spawn(line).wait_with_output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { status: output.status.code().unwrap_or(-1), stdout, stderr }
    }

    /// The output of a line that must succeed in silence.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let run = self.run(line);
        assert!(run.status == 0 && run.stderr.is_empty(), "{line}: {} {}", run.status, run.stderr);
        run.stdout
    }

    /// Checks that `line` exits with `status` and says one line, which holds `words`.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, words: &str) {
        let run = self.run(line);
        let as_expected =
            run.stderr.starts_with("ucz: ") && run.stderr.lines().count() == 1 && run.stderr.contains(words);
        assert!(run.status == status && as_expected, "{line}: {} {}", run.status, run.stderr);
    }
}

/// Waits for something that another process is about to do.
#[track_caller]
pub fn wait_until(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}
