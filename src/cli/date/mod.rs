//! Dates as people, `date` and git write them.

mod scan;
mod words;

use std::time::SystemTime;

use chrono::{DateTime, Datelike, FixedOffset, Local, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone, Utc};

use super::describe;
use crate::archive::Time;
use crate::sys::{files, zone};
use scan::{Fields, Zone};

/// `@SECONDS`, a date with optional time and zone, a span such as `3 days ago`, or a path that starts with `/` or `.`.
pub fn parse(text: &str) -> Result<Time, String> {
    let time = if text.starts_with(['/', '.']) {
        let (seconds, nanoseconds) = files::modified(&std::fs::metadata(text).map_err(|error| describe(&error))?);
        Time::new(seconds, nanoseconds)
    } else {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let now = DateTime::from_timestamp(now.as_secs() as i64, now.subsec_nanos()).unwrap_or_default();
        parse_at(text, now)
    };
    time.ok_or_else(|| "use @SECONDS, 2024-01-31, '2024-01-31 12:00:00 UTC', '3 days ago', or ./FILE".into())
}

fn parse_at(text: &str, now: DateTime<Utc>) -> Option<Time> {
    // git's raw dates add a zone, which changes nothing.
    let is_offset = |text: &str| text.starts_with(['+', '-']) && text.len() == 5 && text.parse::<i16>().is_ok();
    match text
        .trim()
        .split_once(' ')
        .filter(|(_, zone)| is_offset(zone))
        .map_or((text.trim(), false), |(at, _)| (at, true))
    {
        (seconds, _) if seconds.starts_with('@') => return Time::parse(&seconds[1..]),
        (seconds, true) if seconds.len() > "20240131".len() && seconds.parse::<u64>().is_ok() => {
            return Time::parse(seconds);
        }
        _ => {}
    }
    let fields = scan::fields(text)?;
    let moment = match &fields.zone {
        None => resolve(&fields, now, &Local)?,
        Some(Zone::Offset(seconds)) => resolve(&fields, now, &FixedOffset::east_opt(*seconds)?)?,
        Some(Zone::Named(name)) => {
            let near = resolve(&fields, now, &Utc)?.timestamp();
            resolve(&fields, now, &FixedOffset::east_opt(local_offset(name, near).or_else(|| words::zone(name))?)?)?
        }
    };
    Time::new(moment.timestamp(), moment.timestamp_subsec_nanos())
}

/// Abbreviations are not unique (CST is used in Chicago, Havana and Beijing), so the local zone's own come first.
fn local_offset(name: &str, near: i64) -> Option<i32> {
    const HALF_YEAR: i64 = 183 * 86_400;
    let zones = [near, near - HALF_YEAR, near + HALF_YEAR].into_iter().filter_map(zone::at);
    zones.filter(|(local, _)| local.eq_ignore_ascii_case(name)).map(|(_, offset)| offset).next()
}

fn resolve<Z: TimeZone>(fields: &Fields, now: DateTime<Utc>, zone: &Z) -> Option<DateTime<Utc>> {
    let here = now.with_timezone(zone).naive_local();
    let mut date = match (fields.month_and_day, fields.weekday) {
        (Some((month, day)), _) => NaiveDate::from_ymd_opt(fields.year.unwrap_or(here.year()), month, day)?,
        _ if fields.year.is_some() => return None,
        (None, Some((weekday, count))) => {
            // "friday" may be today, and "next friday" is not.
            let ahead = i64::from(weekday.days_since(here.weekday()));
            let weeks = count.checked_sub((count > 0 && ahead > 0).into())?;
            here.date().checked_add_signed(TimeDelta::try_days(weeks.checked_mul(7)?.checked_add(ahead)?)?)?
        }
        (None, None) => here.date(),
    };
    let names_day = fields.month_and_day.is_some() || fields.weekday.is_some();
    let time = fields.time.unwrap_or(if names_day || !fields.is_relative { NaiveTime::MIN } else { here.time() });

    // As in GNU's programs, the 31st of a shorter month runs over into the next.
    let months = (i64::from(date.year()) * 12 + i64::from(date.month0())).checked_add(fields.months)?;
    let first = NaiveDate::from_ymd_opt(months.div_euclid(12).try_into().ok()?, months.rem_euclid(12) as u32 + 1, 1)?;
    date = first.checked_add_signed(TimeDelta::try_days(fields.days.checked_add(date.day0().into())?)?)?;

    let local = NaiveDateTime::new(date, time);
    // The present needs no zone, even in an hour that the clocks repeat.
    let moment = if local == here { now } else { in_zone(local, zone, fields.is_relative)? };
    moment.checked_add_signed(TimeDelta::try_seconds(fields.seconds)?)
}

/// A time that the clocks skip is an error, unless counting days led to it.
fn in_zone<Z: TimeZone>(local: NaiveDateTime, zone: &Z, is_lenient: bool) -> Option<DateTime<Utc>> {
    let later = local.checked_add_signed(TimeDelta::hours(1)).filter(|_| is_lenient);
    [Some(local), later].into_iter().find_map(|local| Some(zone.from_local_datetime(&local?).earliest()?.to_utc()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Wednesday 2024-01-31, 12:00 UTC.
    const NOON: i64 = 1_706_702_400;
    const DAY: i64 = 86_400;

    fn seconds(text: &str) -> Option<i64> {
        parse_at(text, DateTime::from_timestamp(NOON, 0).unwrap()).map(Time::seconds)
    }

    #[test]
    fn one_moment_has_many_spellings() {
        for text in [
            "@1706702400",
            "@1706702400 +0100",
            "1706702400 -0700",
            "2024-01-31T12:00:00Z",
            "2024-01-31t13:00:00,000+01:00",
            "2024-01-31 17:30+0530",
            "2024-01-31 05:00:00.000000000 -0700",
            "2024-1-31 9:00 -03",
            "UTC 2024-01-31 12:00",
            "2024-01-31 14:00 UTC+2",
            "2024-01-31 -12:00",
            "20240131T120000Z",
            "20240131 1200 UTC",
            "2024/01/31 12:00 GMT",
            "1/31/24 12pm utc",
            "Wed Jan 31 12:00:00 UTC 2024",
            "Wed Jan 31 01:00:00 PM CET 2024",
            "Wed Jan 31 15:00:00 +03 2024",
            "Wed 31 Jan 2024 07:00:00 AM EST",
            "Wed, 31 Jan 2024 04:00:00 -0800 (PST)",
            "Wed Jan 31 21:00:00 2024 +0900",
            "January 31, 2024 12:00 UTC",
            "31-Jan-2024 12:00Z",
            "12:00 UTC",
            "TZ=\"UTC0\" 2024-01-31 12:00 p.m.",
            "12 UTC",
            "now",
            "today",
            "2024-02-01 12:00 UTC -1 day",
            "2024-01-31 10:00 UTC + 2 hours",
        ] {
            assert_eq!(seconds(text), Some(NOON), "{text}");
        }
        assert_eq!(parse("1970-01-02 00:00:01.25Z"), Ok(Time::new(DAY + 1, 250_000_000).unwrap()));
        assert_eq!(parse("@-1.5"), Ok(Time::new(-2, 500_000_000).unwrap()));
    }

    #[test]
    fn spans_count_from_now() {
        for (text, span) in [
            ("yesterday UTC", -DAY),
            ("UTC tomorrow", DAY),
            ("3 days ago UTC", -3 * DAY),
            ("UTC 2.weeks.ago", -14 * DAY),
            ("-90 minutes", -5400),
            ("1 hour 30 min ago", 1800),
            ("last year UTC", -365 * DAY),
            ("next month UTC", 31 * DAY),
            ("yesterday 00:00 UTC", -DAY * 3 / 2),
            ("wednesday UTC", -DAY / 2),
            ("last friday 12:00 UTC", -5 * DAY),
            ("next friday 12:00 UTC", 2 * DAY),
            ("next wed 12:00 UTC", 7 * DAY),
        ] {
            assert_eq!(seconds(text), Some(NOON + span), "{text}");
        }
    }

    #[test]
    fn what_is_no_date_is_refused() {
        let impossible =
            ["2024-02-30", "2024-01-31 25:00", "13:00 pm", "12:00 +9900", "12:00 13:00", "Jan 2024", "2024-01"];
        let huge = ["9223372036854775807 years", "99999999999999 days ago", "@99999999999999999999", "999999-01-01"];
        for text in
            ["", " ", "@", "soon", "ago", "12:00 XYZ", "１２:00", "1700000000"].iter().chain(&impossible).chain(&huge)
        {
            assert_eq!(seconds(text), None, "{text}");
        }
    }

    proptest::proptest! {
        #[test]
        fn no_text_is_a_panic(text in "([0-9]{1,20}|[-+:/., T@(é]|jan|pm|utc|days|years|ago|last|fri){0,12}") {
            let _ = seconds(&text);
        }
    }
}
