//! Huge pages for large buffers. Faulting in small ones takes a third of the time of the fastest decoding.

pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// Asks for huge pages wherever a whole one fits in `buffer`. It does best on memory that is not yet touched.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn prefer_huge<T>(buffer: &mut [T]) {
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let len = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies within `buffer`, and this advice changes neither its content nor its protection.
        unsafe { libc::madvise(start.wrapping_add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge<T>(_buffer: &mut [T]) {}

#[cfg(test)]
mod tests {
    #[test]
    fn the_advice_leaves_the_content_alone() {
        for len in [0, 1, 5 << 20] {
            let mut buffer = vec![7_u8; len];
            super::prefer_huge(&mut buffer);
            assert!(buffer == vec![7; len]);
        }
    }
}
