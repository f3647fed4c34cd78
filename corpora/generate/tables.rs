//! Tables of offsets in binary data, as the encoder writes them (`format-spec/tables.md`).

use ucz::{Listing, Options};

use crate::cases::Cases;
use crate::made_up::noise;

pub fn add(cases: &mut Cases) {
    let (mut content, mut offset) = (b"odd".to_vec(), 70_000);
    for (row, len) in noise(1200, 1).into_iter().map(u32::from).enumerate() {
        // Offsets after their lengths, and then offsets alone.
        content.extend([len, offset][usize::from(row >= 600)..].iter().flat_map(|word| word.to_le_bytes()));
        offset += len + 1;
    }
    let stream = ucz::compress(&content, &Options::new()).unwrap();
    assert_eq!(Listing::scan(&stream[..]).unwrap().frames[0].blocks[0].text_encoding, "tables");
    cases.good("tables", "Rising columns at an odd alignment, with lengths and without", stream, &content);
}
