//! Guides, which find in about one step the item of a row that holds a point. Only a decoder reads them.
//!
//! A row divides `1 << bits` among its items. Its guide cuts that into as many even parts as there are items, and names
//! the item in which each part starts. So a part that is picked by chance has one boundary in it, on average.

use std::ops::Range;

/// For items with these starts, of which there are at most 65,536.
pub(super) fn make(starts: &[u32], bits: u32) -> impl Iterator<Item = u16> {
    let len = starts.len() as u64;
    (0..len).map(move |part| {
        let first_point = (part << bits).div_ceil(len);
        (starts.partition_point(|&start| u64::from(start) <= first_point) - 1) as u16
    })
}

/// The items that may hold `point`. Whatever the guide says, they are among its own, and there is one.
#[inline(always)]
pub(super) fn candidates(guide: &[[u8; 2]], bits: u32, point: u64) -> Option<Range<usize>> {
    let part = (point.checked_mul(guide.len() as u64)? >> bits) as usize;
    let item = |entry: &[u8; 2]| usize::from(u16::from_le_bytes(*entry));
    let (first, last) = (item(guide.get(part)?), item(guide.get(part + 1).unwrap_or(&[0xFF; 2])).min(guide.len() - 1));
    (first <= last).then_some(first..last + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_item_that_holds_a_point_is_a_candidate() {
        for starts in [&[0][..], &[0, 0, 0, 200], &[0, 128, 192, 224, 240, 255], &[0, 85, 86, 170, 171, 256]] {
            let guide: Vec<_> = make(starts, 8).map(u16::to_le_bytes).collect();
            for point in 0..256 {
                let holder = starts.iter().rposition(|&start| u64::from(start) <= point).unwrap();
                assert!(candidates(&guide, 8, point).unwrap().contains(&holder), "{starts:?} {point}");
            }
            assert_eq!(candidates(&guide, 8, 256), None);
        }
    }
}
