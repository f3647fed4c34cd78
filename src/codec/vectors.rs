//! The switch with which tests and fuzzers hold the vector paths against the portable ones.

#[cfg(any(test, fuzzing))]
thread_local!(static PORTABLE_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

/// Makes the codecs that run on this thread keep to their portable paths, or not.
#[cfg(any(test, fuzzing))]
pub fn portable_only(only: bool) {
    PORTABLE_ONLY.set(only);
}

/// Whether a codec may take its vector path.
#[inline(always)]
pub(super) fn allowed() -> bool {
    #[cfg(any(test, fuzzing))]
    return !PORTABLE_ONLY.get();
    #[cfg(not(any(test, fuzzing)))]
    true
}
