//! The English words in dates, in lower case.

use chrono::{Month, Weekday};

#[derive(Clone, Copy)]
pub(super) enum Span {
    Months(i64),
    Days(i64),
    Seconds(i64),
}

pub(super) fn unit(word: &str) -> Option<Span> {
    Some(match word.strip_suffix('s').unwrap_or(word) {
        "year" => Span::Months(12),
        "month" => Span::Months(1),
        "fortnight" => Span::Days(14),
        "week" => Span::Days(7),
        "day" => Span::Days(1),
        "hour" => Span::Seconds(3600),
        "minute" | "min" => Span::Seconds(60),
        "second" | "sec" => Span::Seconds(1),
        _ => return None,
    })
}

pub(super) fn month(word: &str) -> Option<u32> {
    if word == "sept" { "sep" } else { word }.parse().ok().map(|month: Month| month.number_from_month())
}

pub(super) fn weekday(word: &str) -> Option<Weekday> {
    if matches!(word, "tues" | "wednes" | "thur" | "thurs") { &word[..3] } else { word }.parse().ok()
}

/// Seconds east of Greenwich. A name that several zones share means what it does to GNU `date`.
pub(super) fn zone(word: &str) -> Option<i32> {
    let half_hours = match word {
        "z" | "ut" | "utc" | "gmt" | "wet" => 0,
        "west" | "bst" | "cet" | "met" | "mez" | "wat" => 2,
        "cest" | "mest" | "mesz" | "eet" | "cat" | "sast" => 4,
        "eest" | "eat" | "msk" => 6,
        "msd" => 8,
        "pkt" => 10,
        "ist" => 11,
        "wib" => 14,
        "sgt" | "hkt" | "awst" => 16,
        "kst" | "jst" => 18,
        "acst" => 19,
        "aest" => 20,
        "acdt" => 21,
        "aedt" => 22,
        "nzst" => 24,
        "nzdt" => 26,
        "brst" => -4,
        "ndt" => -5,
        "art" | "brt" | "adt" | "clst" => -6,
        "nst" => -7,
        "ast" | "edt" | "clt" => -8,
        "est" | "cdt" => -10,
        "cst" | "mdt" => -12,
        "mst" | "pdt" => -14,
        "pst" | "akdt" => -16,
        "akst" | "hadt" => -18,
        "hst" | "hast" => -20,
        _ => return None,
    };
    Some(half_hours * 1800)
}
