//! The values of `--mtime`, `--owner` and `--group`.

use chrono::{DateTime, Local, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use ucz::archive::{Owner, Time};
use ucz::cli::describe;

/// `@SECONDS`, an ISO 8601 date with optional time and zone, or a path that starts with `/` or `.`.
pub fn parse_time(text: &str) -> Result<Time, String> {
    let time = if let Some(seconds) = text.strip_prefix('@') {
        Time::parse(seconds)
    } else if text.starts_with(['/', '.']) {
        from_date(std::fs::metadata(text).and_then(|file| file.modified()).map_err(|error| describe(&error))?.into())
    } else if text == "now" {
        from_date(Utc::now())
    } else {
        parse_date(text).and_then(from_date)
    };
    time.ok_or_else(|| "use @SECONDS, 2024-01-31, '2024-01-31 12:00:00 UTC', or ./FILE".into())
}

fn from_date(date: DateTime<Utc>) -> Option<Time> {
    Time::new(date.timestamp(), date.timestamp_subsec_nanos())
}

fn parse_date(text: &str) -> Option<DateTime<Utc>> {
    // GNU tar's manual puts the zone first.
    let (text, leading_zone) = text.strip_prefix("UTC ").map_or((text, None), |rest| (rest, Some("UTC")));
    let (date, rest) = NaiveDate::parse_and_remainder(text, "%Y-%m-%d").ok()?;
    let rest = rest.trim_start_matches([' ', 'T']);
    let clock = ["%H:%M:%S%.f", "%H:%M"].iter().find_map(|format| NaiveTime::parse_and_remainder(rest, format).ok());
    let (time, zone) = clock.unwrap_or((NaiveTime::MIN, rest));
    let moment = NaiveDateTime::new(date, time);
    match leading_zone.filter(|_| zone.is_empty()).unwrap_or(zone.trim()) {
        "" => Some(moment.and_local_timezone(Local).earliest()?.to_utc()),
        "Z" | "UTC" | "GMT" => Some(moment.and_utc()),
        offset => Some(moment.and_local_timezone(offset.parse::<chrono::FixedOffset>().ok()?).single()?.to_utc()),
    }
}

/// `NAME`, `ID` or `NAME:ID`.
pub fn parse_owner(text: &str) -> Result<Owner, String> {
    let (name, id) = match text.split_once(':') {
        Some((name, id)) => (name, Some(id)),
        None if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'+') => ("", Some(text)),
        None => (text, None),
    };
    let id = id.map(str::parse).transpose().map_err(|_| "an id is a number from 0 to 4294967295")?;
    Ok(Owner { name: (!name.is_empty()).then(|| name.to_owned()), id })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_with_zones_are_absolute() {
        for text in ["@86400", "1970-01-02Z", "UTC 1970-01-02", "1970-01-02 00:00 UTC", "1970-01-02T01:00:00+01:00"] {
            assert_eq!(parse_time(text), Ok(Time::new(86_400, 0).unwrap()), "{text}");
        }
        assert!(parse_time("yesterday").is_err());
    }

    #[test]
    fn owners_are_names_or_ids_or_both() {
        assert_eq!(parse_owner("7"), Ok(Owner { name: None, id: Some(7) }));
        assert_eq!(parse_owner("www"), Ok(Owner { name: Some("www".into()), id: None }));
        assert_eq!(parse_owner("www:7"), Ok(Owner { name: Some("www".into()), id: Some(7) }));
        assert!(parse_owner("4294967296").is_err());
    }
}
