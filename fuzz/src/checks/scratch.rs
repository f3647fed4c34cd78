//! A folder to extract into, surrounded by files that must not change.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::TempDir;

/// How far the target lies below the top of the scratch folder.
pub const DEPTH: usize = 4;

pub struct Scratch {
    top: TempDir,
    pub target: PathBuf,
    /// The target's sibling, which holds `file`. The target starts with a `link` to it, and a hard link to the file.
    pub outside: PathBuf,
}

impl Scratch {
    pub fn new() -> Self {
        let top = tempfile::tempdir().unwrap();
        let parent = top.path().join("a/".repeat(DEPTH - 1));
        let (target, outside) = (parent.join("target"), parent.join("outside"));
        fs::create_dir_all(&target).unwrap();
        fs::create_dir(&outside).unwrap();
        fs::write(outside.join("file"), "untouched").unwrap();
        symlink("../outside", target.join("link")).unwrap();
        fs::hard_link(outside.join("file"), target.join("file")).unwrap();
        // An old time shows any write, however coarse the clock.
        for path in [&outside, &outside.join("file")] {
            File::open(path)
                .unwrap()
                .set_modified(SystemTime::UNIX_EPOCH + std::time::Duration::from_secs(77))
                .unwrap();
        }
        Self { top, target, outside }
    }

    /// A line for each file and folder that is not in the target.
    pub fn surroundings(&self) -> Vec<String> {
        let (mut lines, mut paths) = (Vec::new(), vec![self.top.path().to_owned()]);
        while let Some(path) = paths.pop() {
            let status = fs::symlink_metadata(&path).unwrap();
            if path == self.target {
                assert!(status.is_dir());
                continue;
            }
            let facts = (status.ino(), status.mode(), status.uid(), status.gid(), status.len(), status.modified().ok());
            lines.push(format!("{} {facts:?}", path.display()));
            if status.is_dir() {
                paths.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
            }
        }
        lines.sort();
        lines
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        unlock(&self.target);
    }
}

/// Members can leave folders that their owner cannot empty.
fn unlock(folder: &Path) {
    let _ = fs::set_permissions(folder, Permissions::from_mode(0o700));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir())).for_each(|entry| unlock(&entry.path()));
}
