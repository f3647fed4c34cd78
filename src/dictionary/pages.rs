//! A dictionary's bytes, checked a page at a time as they are read, so that one sentence need not read megabytes.
//!
//! A read never fails. It marks the whole as damaged, and the coders, which are safe on any bytes, look at that mark
//! before they hand anything out.

use std::fs::File;
use std::io;
use std::ops::{Deref, Range};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::Mmap;

use super::layout::{HEADER_LEN, PAGE};

/// Once this many bytes have been coded, it is quicker to check all pages than to ask about each read.
const WORK_BEFORE_ALL: usize = 16 << 10;

pub(super) enum Bytes {
    Mapped(Mmap),
    Held(Box<dyn AsRef<[u8]> + Send + Sync + std::panic::RefUnwindSafe + std::panic::UnwindSafe>),
}

impl Bytes {
    #[allow(unsafe_code)]
    pub(super) fn map(file: &File) -> io::Result<Self> {
        // SAFETY: the map is only read. It is sound while nobody writes to the file in place, which
        // `Dictionary::open` demands of its caller; the trainer replaces a file by renaming.
        unsafe { Mmap::map(file) }.map(Self::Mapped)
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Held(owner) => (**owner).as_ref(),
        }
    }
}

pub(super) struct Pages {
    file: Bytes,
    body: Range<usize>,
    is_good: Box<[AtomicBool]>,
    work: AtomicUsize,
    is_whole: AtomicBool,
    is_damaged: AtomicBool,
}

impl Pages {
    /// `file` has a sound head, and `body` is where that says.
    pub(super) fn new(file: Bytes, body: Range<usize>) -> Self {
        let is_good = (0..body.len().div_ceil(PAGE)).map(|_| false.into()).collect();
        Self { file, body, is_good, work: 0.into(), is_whole: false.into(), is_damaged: false.into() }
    }

    pub(super) fn file(&self) -> &[u8] {
        &self.file
    }

    /// The body, with no check.
    pub(super) fn body(&self) -> &[u8] {
        &self.file[self.body.clone()]
    }

    /// Whether reads can do without [`Pages::check`], for one who is about to code `work` bytes.
    pub(super) fn are_all_good(&self, work: usize) -> bool {
        let is_due = |work| self.work.fetch_add(work, Relaxed) + work >= WORK_BEFORE_ALL;
        self.is_whole.load(Relaxed) || (!self.is_damaged() && is_due(work.min(WORK_BEFORE_ALL)) && self.check_all())
    }

    pub(super) fn check_all(&self) -> bool {
        self.check(self.body());
        self.is_whole.store(!self.is_damaged(), Relaxed);
        !self.is_damaged()
    }

    /// Checks the pages under `part`, which is empty or a slice of the body.
    #[inline(never)]
    pub(super) fn check(&self, part: &[u8]) {
        if part.is_empty() {
            return;
        }
        let body = self.body();
        let start = part.as_ptr().addr() - body.as_ptr().addr();
        for page in start / PAGE..=(start + part.len() - 1) / PAGE {
            if self.is_good[page].load(Relaxed) || self.is_damaged() {
                continue;
            }
            let checksum = crc32fast::hash(&body[page * PAGE..body.len().min((page + 1) * PAGE)]);
            if self.file[HEADER_LEN + 4 * page..].starts_with(&checksum.to_le_bytes()) {
                self.is_good[page].store(true, Relaxed);
            } else {
                self.is_damaged.store(true, Relaxed);
            }
        }
    }

    pub(super) fn is_damaged(&self) -> bool {
        self.is_damaged.load(Relaxed)
    }
}
