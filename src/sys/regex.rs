//! The C library's regular expressions. They are what tar and sed use, so dialect and choice of match are the same.
#![allow(unsafe_code)]

use std::ffi::CStr;
use std::ops::Range;
use std::{io, mem};

/// Where the whole match and the first nine groups lie. A group that took no part is empty.
pub(crate) type Groups = [Range<usize>; 10];

/// A compiled expression. What a character is depends on the environment's locale.
pub(crate) struct Regex(Box<libc::regex_t>);

// SAFETY: POSIX lets any thread match or free an expression, and lets many match it at once.
unsafe impl Send for Regex {}
// SAFETY: as above.
unsafe impl Sync for Regex {}

impl Regex {
    /// The error is the C library's text.
    pub(crate) fn new(pattern: &CStr, extended: bool, ignore_case: bool) -> Result<Self, String> {
        let flags = if extended { libc::REG_EXTENDED } else { 0 } | if ignore_case { libc::REG_ICASE } else { 0 };
        let mut message = [0_u8; 256];
        // SAFETY: zeros are a valid `regex_t` to fill, the box keeps it in place, and the message's length is passed.
        // Only one that was compiled is wrapped, and so freed.
        unsafe {
            let mut compiled: Box<libc::regex_t> = Box::new(mem::zeroed());
            match in_users_locale(|| libc::regcomp(&mut *compiled, pattern.as_ptr(), flags)) {
                0 => return Ok(Self(compiled)),
                code => libc::regerror(code, &*compiled, message.as_mut_ptr().cast(), message.len()),
            };
        }
        Err(CStr::from_bytes_until_nul(&message).unwrap_or_default().to_string_lossy().into_owned())
    }

    /// The first match in `text` from `start` on. `^` matches only at 0.
    pub(crate) fn find(&self, text: &CStr, start: usize) -> io::Result<Option<Groups>> {
        let (rest, flags) = (&text[start..], if start > 0 { libc::REG_NOTBOL } else { 0 });
        let mut found = [libc::regmatch_t { rm_so: -1, rm_eo: -1 }; 10];
        // SAFETY: the expression is compiled, the text ends in a NUL, and the array's length is passed.
        match in_users_locale(|| unsafe {
            libc::regexec(&*self.0, rest.as_ptr(), found.len(), found.as_mut_ptr(), flags)
        }) {
            0 => Ok(Some(found.map(|group| match (usize::try_from(group.rm_so), usize::try_from(group.rm_eo)) {
                (Ok(from), Ok(to)) if from <= to && to <= rest.count_bytes() => start + from..start + to,
                _ => start..start,
            }))),
            libc::REG_NOMATCH => Ok(None),
            _ => Err(io::ErrorKind::OutOfMemory.into()),
        }
    }
}

impl Drop for Regex {
    fn drop(&mut self) {
        // SAFETY: it was compiled, and is not used again.
        unsafe { libc::regfree(&mut *self.0) }
    }
}

/// Runs `call` with the environment's character set, on this thread alone: a library must not set the process's.
#[cfg(not(target_os = "netbsd"))]
fn in_users_locale<T>(call: impl FnOnce() -> T) -> T {
    struct Locale(libc::locale_t);
    // SAFETY: the locale is never changed or freed.
    unsafe impl Send for Locale {}
    // SAFETY: as above.
    unsafe impl Sync for Locale {}
    static LOCALE: std::sync::LazyLock<Locale> = std::sync::LazyLock::new(|| {
        // SAFETY: the name is a C string, and no base is given.
        Locale(unsafe { libc::newlocale(libc::LC_CTYPE_MASK, c"".as_ptr(), std::ptr::null_mut()) })
    });
    // SAFETY: the locale is valid, or null if it is not installed, which changes nothing.
    let before = unsafe { libc::uselocale(LOCALE.0) };
    let result = call();
    // SAFETY: it is what this thread used a moment ago.
    unsafe { libc::uselocale(before) };
    result
}

#[cfg(target_os = "netbsd")]
fn in_users_locale<T>(call: impl FnOnce() -> T) -> T {
    call()
}
