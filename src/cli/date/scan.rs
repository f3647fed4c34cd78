//! From a date's text to its fields. The text is a row of items in any order, each of which may be given once.

use chrono::{NaiveTime, Weekday};

use super::words::{self, Span};

#[derive(Clone, Default)]
pub(super) struct Fields {
    pub(super) year: Option<i32>,
    pub(super) month_and_day: Option<(u32, u32)>,
    /// With -1 for "last" and 1 for "next".
    pub(super) weekday: Option<(Weekday, i64)>,
    pub(super) time: Option<NaiveTime>,
    pub(super) zone: Option<Zone>,
    /// Whether a span is given, even one of nothing.
    pub(super) is_relative: bool,
    pub(super) months: i64,
    pub(super) days: i64,
    pub(super) seconds: i64,
}

#[derive(Clone)]
pub(super) enum Zone {
    /// Seconds east of Greenwich.
    Offset(i32),
    Named(String),
}

/// Takes one item from the text into the fields, or fails and leaves both in any state.
type Item = fn(&mut Text, &mut Fields) -> Option<()>;
/// Where two could start alike, the more particular comes first.
const ITEMS: [Item; 8] = [numeric_date, clock, span, named_date, weekday, offset, bare_number, named_zone];

pub(super) fn fields(text: &str) -> Option<Fields> {
    let lower = text.to_ascii_lowercase().replace("a.m.", "am").replace("p.m.", "pm");
    let lower = [r#"tz="utc""#, r#"tz="utc0""#].iter().fold(lower, |text, setting| text.replace(setting, "utc"));
    let (mut text, mut fields) = (Text(Some(lower.trim()).filter(|text| !text.is_empty())?), Fields::default());
    while !text.gap().0.is_empty() {
        (text, fields) = ITEMS.iter().find_map(|item| {
            let (mut text, mut fields) = (text, fields.clone());
            item(&mut text, &mut fields).map(|()| (text, fields))
        })?;
    }
    Some(fields)
}

#[derive(Clone, Copy)]
struct Text<'a>(&'a str);

impl<'a> Text<'a> {
    fn run(&mut self, belongs: fn(&char) -> bool) -> Option<&'a str> {
        let run;
        (run, self.0) = self.0.split_at(self.0.find(|next| !belongs(&next)).unwrap_or(self.0.len()));
        Some(run).filter(|run| !run.is_empty())
    }

    fn digits(&mut self) -> Option<&'a str> {
        self.run(char::is_ascii_digit)
    }

    fn word(&mut self) -> Option<&'a str> {
        self.run(char::is_ascii_alphabetic)
    }

    fn mark(&mut self, marks: &str) -> Option<char> {
        self.0.chars().next().filter(|&next| marks.contains(next)).inspect(|_| self.0 = &self.0[1..])
    }

    fn sign(&mut self) -> Option<i32> {
        self.mark("+-").map(|sign| if sign == '-' { -1 } else { 1 })
    }

    /// Passes over spaces, punctuation that means nothing, and comments in brackets.
    fn gap(&mut self) -> &mut Self {
        self.run(|next| next.is_whitespace() || matches!(next, ',' | '.'));
        while let Some((_, rest)) = self.0.strip_prefix('(').and_then(|comment| comment.split_once(')')) {
            self.0 = rest.trim_start();
        }
        self
    }

    /// What `take` gives. If that is nothing, nothing is taken.
    fn maybe<T>(&mut self, take: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut text = *self;
        take(&mut text).inspect(|_| *self = text)
    }
}

fn once<T>(field: &mut Option<T>, value: T) -> Option<()> {
    field.replace(value).is_none().then_some(())
}

/// POSIX's reading of two digits.
fn year(digits: &str) -> Option<i32> {
    digits.parse().ok().map(|year| match (digits.len(), year) {
        (2, ..69) => 2000 + year,
        (2, _) => 1900 + year,
        _ => year,
    })
}

/// `2024-01-31`, `2024/01/31`, `1/31/24` and `20240131`, with or without a `T` after it.
fn numeric_date(text: &mut Text, fields: &mut Fields) -> Option<()> {
    let (sign, first) = (text.sign().unwrap_or(1), text.digits()?);
    let [year_digits, month, day] = match text.mark("-/") {
        None if first.len() == 8 && sign > 0 && !text.0.trim_start().starts_with("sec") => {
            [&first[..4], &first[4..6], &first[6..]]
        }
        None => return None,
        Some(mark) => {
            let (second, _, third) = (text.digits()?, text.mark("-/").filter(|&next| next == mark)?, text.digits()?);
            if mark == '/' && first.len() < 4 { [third, first, second] } else { [first, second, third] }
        }
    };
    text.maybe(|text| text.gap().word().filter(|&word| word == "t"));
    once(&mut fields.year, sign * year(year_digits)?)?;
    once(&mut fields.month_and_day, (month.parse().ok()?, day.parse().ok()?))
}

/// `Jan 31`, `31 Jan` and `31-Jan-24`.
fn named_date(text: &mut Text, fields: &mut Fields) -> Option<()> {
    let day_first = text.digits();
    text.gap().mark("-");
    let month = words::month(text.word()?)?;
    text.gap().mark("-");
    let day = day_first.or_else(|| text.digits().filter(|_| !text.0.starts_with(':')))?;
    text.maybe(|text| text.word().filter(|&word| matches!(word, "st" | "nd" | "rd" | "th")));
    let year_after = text.maybe(|text| {
        text.mark("-");
        let (digits, next) = (text.gap().digits()?, { *text }.gap().word().unwrap_or_default());
        year(digits).filter(|_| !text.0.starts_with(':') && !matches!(next, "am" | "pm") && words::unit(next).is_none())
    });
    year_after.map_or(Some(()), |year| once(&mut fields.year, year))?;
    once(&mut fields.month_and_day, (month, day.parse().ok()?))
}

/// `12:30`, `12:30:00.5` and `3pm`.
fn clock(text: &mut Text, fields: &mut Fields) -> Option<()> {
    let hour: u32 = text.digits()?.parse().ok()?;
    let mut part = || text.maybe(|text| text.mark(":").and_then(|_| text.digits()?.parse().ok()));
    let (minute, second) = (part(), part());
    let nanoseconds = fraction(text);
    let hour = match text.maybe(|text| text.gap().word().filter(|&word| matches!(word, "am" | "pm"))) {
        Some(half) => (1..=12).contains(&hour).then(|| hour % 12 + if half == "pm" { 12 } else { 0 })?,
        None => minute.and(Some(hour))?,
    };
    once(&mut fields.time, NaiveTime::from_hms_nano_opt(hour, minute.unwrap_or(0), second.unwrap_or(0), nanoseconds)?)
}

fn fraction(text: &mut Text) -> u32 {
    let digits = text.maybe(|text| text.mark(".,").and_then(|_| text.digits())).unwrap_or_default();
    digits.bytes().chain([b'0'; 9]).take(9).fold(0, |sum, digit| sum * 10 + u32::from(digit - b'0'))
}

/// The year after `date`'s time and zone; after a whole date, `1230` or `123000`; or an hour.
fn bare_number(text: &mut Text, fields: &mut Fields) -> Option<()> {
    let digits = text.digits()?;
    if fields.month_and_day.is_some() && fields.year.is_none() {
        return once(&mut fields.year, year(digits)?);
    } else if digits.len() <= 2 {
        return once(&mut fields.time, NaiveTime::from_hms_opt(digits.parse().ok()?, 0, 0)?);
    }
    let part = |at: usize| digits.get(at..at + 2).map_or(Some(0), |part| part.parse().ok());
    let time = NaiveTime::from_hms_nano_opt(part(0)?, part(2)?, part(4)?, fraction(text));
    once(&mut fields.time, time.filter(|_| fields.year.is_some() && matches!(digits.len(), 4 | 6))?)
}

fn ordinal(text: &mut Text) -> Option<i64> {
    text.maybe(|text| text.word().and_then(|word| (-1..).zip(["last", "this", "next"]).find(|(_, name)| *name == word)))
        .map(|(count, _)| count)
}

/// `3 days ago`, `+1 hour`, `last week`, `yesterday` and `now`.
fn span(text: &mut Text, fields: &mut Fields) -> Option<()> {
    let sign = text.sign().unwrap_or(1);
    let count = text.gap().digits().map(str::parse).transpose().ok()?.or_else(|| ordinal(text));
    let unit = match (text.gap().word()?, count) {
        ("yesterday", None) => Span::Days(-1),
        ("today" | "now", None) => Span::Days(0),
        ("tomorrow", None) => Span::Days(1),
        (word, _) => words::unit(word)?,
    };
    let direction = text.maybe(|text| text.gap().word().filter(|&word| word == "ago")).map_or(sign, |_| -sign);
    let (total, size) = match unit {
        Span::Months(size) => (&mut fields.months, size),
        Span::Days(size) => (&mut fields.days, size),
        Span::Seconds(size) => (&mut fields.seconds, size),
    };
    *total = total.checked_add(count.unwrap_or(1).checked_mul(size * i64::from(direction))?)?;
    fields.is_relative = true;
    Some(())
}

fn weekday(text: &mut Text, fields: &mut Fields) -> Option<()> {
    let count = ordinal(text).unwrap_or(0);
    once(&mut fields.weekday, (words::weekday(text.gap().word()?)?, count))
}

/// `+01:00`, `-0700` and `+3`, alone or after `UTC`.
fn offset(text: &mut Text, fields: &mut Fields) -> Option<()> {
    let (sign, digits) = (text.sign()?, text.digits().filter(|digits| digits.len() <= 4)?);
    let number: i32 = digits.parse().ok()?;
    let (hours, minutes) = match text.mark(":") {
        Some(_) => (number, text.digits()?.parse().ok()?),
        None if digits.len() > 2 => (number / 100, number % 100),
        None => (number, 0),
    };
    fields.zone.take_if(|zone| matches!(zone, Zone::Named(name) if words::zone(name) == Some(0)));
    once(&mut fields.zone, Zone::Offset((minutes < 60).then(|| sign * (hours * 60 + minutes) * 60)?))
}

/// Any other word. After an offset, as Go prints it, a zone's name adds nothing.
fn named_zone(text: &mut Text, fields: &mut Fields) -> Option<()> {
    let name = text.word()?;
    match fields.zone {
        Some(Zone::Offset(_)) => words::zone(name).map(drop),
        _ => once(&mut fields.zone, Zone::Named(name.into())),
    }
}
