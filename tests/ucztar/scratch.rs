//! A temporary directory in which to run shell commands, with both binaries on the `PATH`.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

const NOBODY: u32 = 65_534;

/// A tree named `t` with everything that a round trip must keep.
pub const AWKWARD_TREE: &str = r#"
    long=$(printf 'long%.0s' $(seq 60)); deep=t/$long/$long/$long
    mkdir -p t/empty t/locked/inner t/日本語 t/links/up t/private "$deep"
    echo 吾輩は猫である > t/日本語/猫.txt; echo Привет > t/locked/inner/ru.txt; echo deep > "$deep/$long"
    echo bytes > "$(printf 't/not\377utf8')"; echo bytes > "$(printf "t/$long\377")"
    echo lines > "$(printf 't/new\nline')"; echo lines > "$(printf "t/$long\nline")"
    echo split > "t/日本語/$(printf 'x%.0s' $(seq 100))"
    : > t/nothing; head -c 70000 /dev/urandom > t/private/noise.bin; mkfifo t/fifo
    ln t/日本語/猫.txt t/links/hard; ln "$deep/$long" t/links/zz-hard; ln -s dangling t/links/dangling
    ln -s "$long/$long" t/links/long; ln -s ../../nothing t/links/up/relative; ln -s /no/where t/locked/absolute
    ln -s 'a//b/./' t/links/untidy
    find t -exec touch -h -d @1500000000.123456789 {} +
    touch -d @0 t/nothing t/empty; touch -d @-86400 t/fifo t/links; touch -d @9000000000.5 t/private/noise.bin
    chmod 750 t/nothing; chmod 700 t/private; chmod 444 t/locked/inner/ru.txt; chmod 555 t/locked/inner t/locked
"#;

pub struct Scratch {
    root: TempDir,
    unprivileged: bool,
}

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self { root: tempfile::tempdir().unwrap(), unprivileged: false };
        fs::create_dir(scratch.path("")).unwrap();
        scratch
    }

    /// Commands run as a user to whom permissions apply, even if the tests run as root.
    pub fn unprivileged() -> Self {
        let mut scratch = Self::new();
        if scratch.is_root() {
            // That user may not be able to reach the build directory.
            for binary in [env!("CARGO_BIN_EXE_ucz"), env!("CARGO_BIN_EXE_ucztar")] {
                let copied = Command::new("cp").arg(binary).arg(scratch.root.path()).status().unwrap();
                assert!(copied.success());
            }
            fs::set_permissions(scratch.root.path(), fs::Permissions::from_mode(0o755)).unwrap();
            std::os::unix::fs::chown(scratch.path(""), Some(NOBODY), Some(NOBODY)).unwrap();
            scratch.unprivileged = true;
        }
        scratch
    }

    pub fn is_root(&self) -> bool {
        self.root.path().metadata().unwrap().uid() == 0
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn run(&self, script: &str) -> Ran {
        let built = Path::new(env!("CARGO_BIN_EXE_ucztar")).parent().unwrap();
        let path = format!("{}:{}:{}", self.root.path().display(), built.display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.args(["-e", "-o", "pipefail", "-c", &format!("umask 022; {script}")]).current_dir(self.path(""));
        command
            .env("PATH", path)
            .env("LC_ALL", "C.UTF-8")
            .env("TZ", "UTC")
            .env_remove("SOURCE_DATE_EPOCH")
            .env_remove("TAR_OPTIONS");
        if self.unprivileged {
            command.uid(NOBODY).gid(NOBODY);
        }
        let output = command.stdin(Stdio::null()).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Ran { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }

    /// Runs a script that must succeed, and returns its output.
    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        self.exits(0, script).out
    }

    #[track_caller]
    pub fn exits(&self, code: i32, script: &str) -> Ran {
        let ran = self.run(script);
        assert_eq!(ran.code, Some(code), "{script}\n{}{}", ran.out, ran.err);
        ran
    }

    /// Runs a script that must exit with 2 and say `message`.
    #[track_caller]
    pub fn fails(&self, script: &str, message: &str) -> Ran {
        let ran = self.exits(2, script);
        assert!(ran.err.contains(message), "{script}: no {message:?} in {:?}", ran.err);
        ran
    }

    /// Everything about the tree at `name` that an archive keeps.
    pub fn snapshot(&self, name: &str) -> BTreeMap<PathBuf, String> {
        let root = self.path(name);
        let (mut found, mut pending) = (BTreeMap::new(), vec![root.clone()]);
        while let Some(path) = pending.pop() {
            let status = path.symlink_metadata().unwrap();
            let mut content = format!("{:?}", fs::read_link(&path).ok());
            if status.is_dir() {
                pending.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
            } else if status.is_file() {
                content = format!("{} names, CRC {:x}", status.nlink(), crc32fast::hash(&fs::read(&path).unwrap()));
            }
            let (mode, uid, gid) = (status.mode(), status.uid(), status.gid());
            let line = format!("{mode:o} {uid}:{gid} {}.{:09} {content}", status.mtime(), status.mtime_nsec());
            found.insert(path.strip_prefix(&root).unwrap().to_owned(), line);
        }
        found
    }

    #[track_caller]
    pub fn assert_same(&self, expected: &str, got: &str) {
        let (expected, got) = (self.snapshot(expected), self.snapshot(got));
        for path in expected.keys().chain(got.keys()) {
            assert_eq!(got.get(path), expected.get(path), "{path:?}");
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.run("chmod -R u+rwx .");
    }
}

/// Seeded text of `len` characters whose words are drawn from `words`.
pub fn prose(words: &str, seed: u64, len: usize) -> String {
    let words: Vec<_> = words.split(' ').collect();
    let mut state = seed;
    let next = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        words[(state >> 33) as usize % words.len()].chars().chain([' '])
    };
    std::iter::repeat_with(next).flatten().take(len).collect()
}
