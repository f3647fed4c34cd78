//! Cuts and codecs.

use ucz::{Algorithm, Method, Options};

use crate::samples::noise;
use crate::{babble, blocks, round_trip, sample};

const PART: usize = 200 << 10;

#[test]
fn blocks_end_where_the_language_or_the_kind_changes() {
    let table: Vec<u8> = (0..PART as u32 / 4).flat_map(|row| (row % 1000 * 3).to_le_bytes()).collect();
    let parts = [
        babble("hindi", PART),
        babble("english", PART),
        babble("vietnamese", PART),
        noise(PART, 1),
        babble("russian", PART),
        table,
    ];
    let found = blocks(&parts.concat(), &Options::new().window(0));
    let algorithms: Vec<_> = found.iter().map(|block| block.method.algorithm().name()).collect();
    assert_eq!(algorithms, ["ppt", "ppt", "ppt", "store", "ppt", "zstd"]);
    for (block, index) in found.iter().zip(0..) {
        assert!(block.offset.abs_diff(index * PART as u64) <= 1024, "block {index} starts at {}", block.offset);
    }
}

#[test]
fn a_short_quotation_bad_bytes_and_padding_leave_text_whole() {
    let mut input =
        [babble("greek", PART), sample("chinese").into_bytes(), vec![0; 1500], babble("greek", PART)].concat();
    noise(200, 2).into_iter().enumerate().for_each(|(index, byte)| input[index * 2000] = byte);
    let methods: Vec<_> =
        blocks(&input, &Options::new().window(0)).iter().map(|block| block.method.algorithm()).collect();
    assert_eq!(methods, [Algorithm::Ppt]);
}

#[test]
fn a_change_of_letter_counts_within_one_vocabulary_is_no_cut() {
    let prose = babble("russian", 2 * PART);
    let (first, second) = prose.split_at(PART);
    let annotated = second.chunks(60).flat_map(|line| [line, b" ibid "].concat());
    assert_eq!(blocks(&first.iter().copied().chain(annotated).collect::<Vec<_>>(), &Options::new()).len(), 1);
}

#[test]
fn translations_that_share_markup_stay_together() {
    let page = |language| {
        let text = babble(language, PART);
        let row = |(number, cell): (usize, &[u8])| {
            [format!("<td class=\"cell\" id=\"row-{number}\">").as_bytes(), cell].concat()
        };
        text.chunks(120).enumerate().flat_map(|cell| [row(cell), b"</td>\n".to_vec()].concat()).collect::<Vec<_>>()
    };
    assert_eq!(blocks(&[page("russian"), page("thai")].concat(), &Options::new()).len(), 1);
}

#[test]
fn a_method_that_cannot_hold_a_block_falls_back() {
    let input = noise(3000, 3).repeat(2);
    for method in [Method::new(Algorithm::Unishox, "1").unwrap(), Algorithm::Acm.into()] {
        assert_eq!(blocks(&input, &Options::new().method(method))[0].method, Algorithm::Zstd.into(), "{method}");
    }
    for method in Method::all() {
        assert!(round_trip(&input[..3000], &Options::new().method(method)).len() <= 3014, "{method}");
    }
}

#[test]
fn a_line_costs_at_most_twelve_bytes_more_than_bare_unishox() {
    for line in ["Hello, world", "Красота не в лице.", "美は顔にありません。", "2026-12-21T10:00:00.000Z", "a"]
    {
        let bare = ucz::compress_raw(line.as_bytes(), &Options::new().method(Algorithm::Unishox)).unwrap();
        for level in 1..=9 {
            assert!(round_trip(line.as_bytes(), &Options::new().level(level)).len() <= bare.len() + 12, "{line}");
        }
    }
}

#[test]
fn noise_is_stored_at_every_level() {
    let input = noise(3 << 20, 4);
    (1..=9).for_each(|level| assert!(round_trip(&input, &Options::new().level(level)).len() < input.len() + 100));
}
