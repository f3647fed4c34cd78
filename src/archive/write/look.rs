//! The first look at each file. It runs on other threads while the walk goes on, since both are mostly system calls.

use std::io::{self, Read, Seek, SeekFrom};

use super::kin::Print;
use super::sample::Text;
use super::walk::{Found, Tree};
use crate::stream::Pool;
use crate::sys::dir::{FileType, Status};

/// How much of a file is looked at: its middle, since licences and markup make beginnings look alike.
const SAMPLE: u64 = 4 << 10;

/// Small files are kept from the first look, up to a budget, so that they are opened only once.
const MAX_KEPT_FILE: u64 = 16 << 10;
const MAX_KEPT_TOTAL: u64 = 64 << 20;

const BATCH: usize = 256;

/// More could not be fed by the one thread that walks.
const MAX_THREADS: usize = 4;

/// What a look at a file's content shows.
pub(super) struct Look {
    /// `None` unless it is text.
    pub(super) text: Option<Box<Text>>,
    pub(super) print: Print,
    /// All of it, if it is to be kept.
    pub(super) content: Option<Vec<u8>>,
}

/// A file, and a look unless it has no content. One that cannot be read is reported when its turn comes.
pub(super) type Seen = (Found, Option<Look>);

/// Gives back the files in the order in which they came.
pub(super) struct Looker {
    /// Closed: each batch opens a copy.
    tree: Tree,
    /// Files, and whether to keep each.
    batch: Vec<(Found, bool)>,
    pool: Pool<Vec<Seen>>,
    kept: u64,
}

impl Looker {
    pub(super) fn new(tree: &Tree, threads: usize) -> Self {
        Self { tree: tree.closed_copy(), batch: Vec::new(), pool: Pool::new(threads.min(MAX_THREADS)), kept: 0 }
    }

    /// Takes one file, and may return earlier ones.
    pub(super) fn push(&mut self, found: Found) -> Vec<Seen> {
        let size = if found.status.file_type == FileType::File { found.status.size } else { 0 };
        let keep = size <= MAX_KEPT_FILE && self.kept + size <= MAX_KEPT_TOTAL;
        self.kept += if keep { size } else { 0 };
        self.batch.push((found, keep));
        if self.batch.len() == BATCH {
            self.submit();
        }
        if self.pool.len() > 2 * self.pool.threads() { self.pool.pop().unwrap_or_default() } else { Vec::new() }
    }

    /// The files that are left.
    pub(super) fn finish(mut self) -> impl Iterator<Item = Seen> {
        self.submit();
        std::iter::from_fn(move || self.pool.pop()).flatten()
    }

    fn submit(&mut self) {
        let (batch, mut tree) = (std::mem::take(&mut self.batch), self.tree.closed_copy());
        let see = move |(found, keep): (Found, bool)| {
            let has_content = found.status.file_type == FileType::File && found.status.size > 0;
            let look = has_content.then(|| look_at(&found, keep, &mut tree).ok()).flatten();
            (found, look)
        };
        self.pool.push(1, move || batch.into_iter().map(see).collect());
    }
}

fn look_at(found: &Found, keep: bool, tree: &mut Tree) -> io::Result<Look> {
    let size = found.status.size;
    let (sample_start, sample_len) = (size.saturating_sub(SAMPLE) / 2, size.min(SAMPLE));
    let (start, len) = if keep { (0, size) } else { (sample_start, sample_len) };
    let mut file = tree.open(found)?;
    if start > 0 {
        file.seek(SeekFrom::Start(start))?;
    }
    let mut bytes = vec![0; len as usize];
    file.read_exact(&mut bytes)?;

    let sample = &bytes[(sample_start - start) as usize..][..sample_len as usize];
    let text = Text::of(sample).map(Box::new);
    let print = Print::of(sample, size);
    Ok(Look { text, print, content: (keep && Status::of(&file)? == found.status).then_some(bytes) })
}
