//! What the local time zone calls itself.

use std::ffi::CStr;

/// Its abbreviation, and its seconds east of Greenwich, at a time in seconds since 1970.
#[allow(unsafe_code, clippy::useless_conversion)] // The widths differ between systems.
pub(crate) fn at(seconds: i64) -> Option<(String, i32)> {
    let time = seconds.try_into().ok()?;
    // SAFETY: zeros are a valid `tm` to fill. The name in it is null or a C string, and is copied at once.
    unsafe {
        let mut local: libc::tm = std::mem::zeroed();
        if libc::localtime_r(&time, &mut local).is_null() || local.tm_zone.is_null() {
            return None;
        }
        Some((CStr::from_ptr(local.tm_zone).to_str().ok()?.to_owned(), local.tm_gmtoff.try_into().ok()?))
    }
}
