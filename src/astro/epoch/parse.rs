//! Reads an epoch in the spellings that people, SPICE, GMAT, STK and Horizons use.
//!
//! hifitime's own parser refuses half of them and misreads a few, so it is given only numbers.

use std::str::FromStr;

use hifitime::Unit;

use super::{DAY_S, Epoch, TimeScale};
use crate::text::excerpt;

const MONTHS: [&str; 12] = [
    "JANUARY",
    "FEBRUARY",
    "MARCH",
    "APRIL",
    "MAY",
    "JUNE",
    "JULY",
    "AUGUST",
    "SEPTEMBER",
    "OCTOBER",
    "NOVEMBER",
    "DECEMBER",
];
/// The midnight that days are counted from here, 2000-01-01, as a Julian date and a modified one.
const ORIGIN_JD: f64 = 2_451_544.5;
const ORIGIN_MJD: f64 = 51_544.0;
/// The days that are accepted: from 1972, when UTC took its present form, to the end of 2199.
const DAYS: std::ops::Range<f64> = -10_227.0..73_049.0;

/// Text that names no instant, or might name more than one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot read \"{text}\" as an epoch: {fault}")]
pub struct ParseEpochError {
    text: String,
    fault: Fault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Fault {
    #[error("it is in no known form")]
    Form,
    #[error("it is ambiguous; put the year first, in four digits, or spell the month")]
    AmbiguousDate,
    #[error("a bare number is ambiguous; put JD or MJD before a Julian date")]
    BareNumber,
    #[error("`{0}` is neither a month nor one of the time scales UTC, TAI, TT, TDB and GPS")]
    Word(String),
    #[error("it names two time scales")]
    TwoScales,
    #[error("only UTC takes an offset")]
    OffsetScale,
    #[error("the calendar has no such day")]
    Day,
    #[error("that day has no such time")]
    Time,
    #[error("it lies outside the years 1972 to 2199")]
    Range,
    #[error("as an MJD it lies before 1972; add 29999.5 to one of GMAT's ModJulian dates")]
    GmatJulian,
}

impl FromStr for Epoch {
    type Err = ParseEpochError;

    /// Reads ISO 8601, a day of the year, a date with its month spelt, or a JD or MJD, followed by
    /// UTC, TAI, TT, TDB or GPS. With no scale it is UTC.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        EpochReader::on(TimeScale::Utc).read(text)
    }
}

/// Reads the epochs of one file, which are on its scale unless they name their own.
pub(crate) struct EpochReader {
    scale: TimeScale,
    /// The last date that stood before a `T`, and its days past the origin. A table repeats it
    /// thousands of times, and the calendar is most of the work.
    last_date: (String, f64),
}

impl EpochReader {
    pub fn on(scale: TimeScale) -> Self {
        Self { scale, last_date: (String::new(), f64::NAN) }
    }

    pub fn read(&mut self, text: &str) -> Result<Epoch, ParseEpochError> {
        /// The limit on an epoch's text, which is copied several times as it is read.
        const MAX_BYTES: usize = 1_000;
        let epoch = match text.len() {
            ..=MAX_BYTES => self.read_iso(text).map_or_else(|| parse(text, self.scale), Ok),
            _ => Err(Fault::Form),
        };
        epoch.map_err(|fault| ParseEpochError { text: excerpt(text), fault })
    }

    fn read_iso(&mut self, text: &str) -> Option<Epoch> {
        let (date, clock) = text.split_once('T')?;
        let is_plain = |text: &str| text.bytes().all(|byte| matches!(byte, b'-'..=b':'));
        if !is_plain(date) || !is_plain(clock) {
            return None;
        }
        if date != self.last_date.0 {
            self.last_date = (date.to_owned(), calendar_days(date).ok()?);
        }
        instant(self.last_date.1, &Clock::parse(clock).ok()?, self.scale).ok()
    }
}

fn parse(text: &str, default_scale: TimeScale) -> Result<Epoch, Fault> {
    let (text, scale) = take_scale(&text.to_ascii_uppercase())?;
    // Horizons gives the era.
    let text = text.trim().trim_start_matches("A.D.").trim_start();
    let (days, clock) = match julian_days(text) {
        Some(days) => (days?, Clock::default()),
        None => match split_clock(text) {
            Some((date, clock)) => (calendar_days(date)?, Clock::parse(clock)?),
            None => (calendar_days(text)?, Clock::default()),
        },
    };
    instant(days, &clock, scale.unwrap_or(default_scale))
}

fn instant(days: f64, clock: &Clock, scale: TimeScale) -> Result<Epoch, Fault> {
    if !DAYS.contains(&days) {
        return Err(Fault::Range);
    }
    if clock.offset_s != 0.0 && scale != TimeScale::Utc {
        return Err(Fault::OffsetScale);
    }
    let at = |seconds: f64| scale.epoch(days * DAY_S + seconds - clock.offset_s);
    if !clock.leap {
        return Ok(at(clock.seconds));
    }
    // Second 60 exists only where two seconds pass between 59 and the next minute.
    let minute_end = clock.seconds.floor();
    let leaps = at(minute_end + 0.5) - at(minute_end - 0.5) > 1.5;
    if leaps { Ok(at(clock.seconds - 1.0) + 1.0) } else { Err(Fault::Time) }
}

/// The text without its time scale, wherever that stood, and the scale.
fn take_scale(text: &str) -> Result<(String, Option<TimeScale>), Fault> {
    let (mut rest, mut found) = (String::new(), None);
    let text = text.replace(['(', ')'], " ");
    let mut runs = runs(&text).peekable();
    while let Some(run) = runs.next() {
        // SPICE writes JDTDB and JDUTC as one word.
        let (kept, name) = run.split_at(if run.starts_with("JD") { 2 } else { 0 });
        let Some(scale) = TimeScale::named(name) else {
            rest.push_str(run);
            continue;
        };
        // Between a date and its time, TT is more likely a T typed twice.
        if rest.ends_with(|c: char| c.is_ascii_digit())
            && runs.peek().is_some_and(|next| is_digits(next))
        {
            return Err(Fault::Form);
        }
        if found.replace(scale).is_some_and(|earlier| earlier != scale) {
            return Err(Fault::TwoScales);
        }
        rest.extend([kept, " "]);
    }
    Ok((rest, found))
}

/// Cuts text into runs of letters, runs of digits, and runs of anything else.
fn runs(mut text: &str) -> impl Iterator<Item = &str> {
    let class = |c: char| (c.is_alphabetic(), c.is_ascii_digit());
    std::iter::from_fn(move || {
        let first = class(text.chars().next()?);
        let run;
        (run, text) = text.split_at(text.find(|c| class(c) != first).unwrap_or(text.len()));
        Some(run)
    })
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A number of digits alone, with no sign, exponent, NaN or infinity.
fn whole(text: &str) -> Result<f64, Fault> {
    text.parse().ok().filter(|_| is_digits(text)).ok_or(Fault::Form)
}

/// The whole part of a decimal number, as written, and its fraction.
fn split_fraction(text: &str) -> Result<(&str, f64), Fault> {
    let (whole, fraction) = text.split_at(text.find(['.', ',']).unwrap_or(text.len()));
    match fraction.split_at_checked(1) {
        None | Some((_, "")) => Ok((whole, 0.0)),
        Some((_, digits)) if !is_digits(digits) => Err(Fault::Form),
        Some((".", _)) => Ok((whole, fraction.parse().map_err(|_| Fault::Form)?)),
        Some((_, digits)) => Ok((whole, format!(".{digits}").parse().map_err(|_| Fault::Form)?)),
    }
}

/// Days past the origin, if the text is marked as a Julian date.
fn julian_days(text: &str) -> Option<Result<f64, Fault>> {
    let (number, origin) =
        [("MJD", ORIGIN_MJD), ("JD", ORIGIN_JD)].into_iter().find_map(|(mark, origin)| {
            Some((text.strip_prefix(mark).or_else(|| text.strip_suffix(mark))?, origin))
        })?;
    // The fraction is added last, as a whole Julian date in one float is good only to 40 µs.
    Some(split_fraction(number.trim()).and_then(|(day, fraction)| match whole(day)? {
        21_545.0..41_317.0 if origin == ORIGIN_MJD => Err(Fault::GmatJulian),
        day => Ok(day - origin + fraction),
    }))
}

/// The date and the time of day, if there is a time.
fn split_clock(text: &str) -> Option<(&str, &str)> {
    let digit_at = |at: usize| text.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let iso =
        text.match_indices('T').find(|&(at, _)| at > 0 && digit_at(at - 1) && digit_at(at + 1));
    if let Some((at, _)) = iso {
        return Some((&text[..at], &text[at + 1..]));
    }
    // SPICE marks a day of the year with `//` or `::`.
    if let Some((date, clock)) = text.split_once("//").or_else(|| text.split_once("::")) {
        return Some((date, if clock.is_empty() { "00" } else { clock }));
    }
    // Operations write a day of the year as 2023/110/12:00:00 or 2023:110:12:00:00.
    if let [b'0'..=b'9', _, _, _, b':', _, _, b'0'..=b'9', b':', ..] = text.as_bytes() {
        return Some((&text[..8], &text[9..]));
    }
    let up_to_hour = text[..text.find(':')?].trim_end_matches(|c: char| c.is_ascii_digit());
    let date = up_to_hour.strip_suffix(|c: char| c.is_whitespace() || "_/-".contains(c))?;
    Some((date.strip_suffix(" T").unwrap_or(date), &text[up_to_hour.len()..]))
}

/// Days from the origin to a calendar date or a day of the year.
fn calendar_days(date: &str) -> Result<f64, Fault> {
    let (mut numbers, mut spelt_month) = (Vec::new(), None);
    for run in runs(date) {
        if is_digits(run) {
            numbers.push(run);
        } else if run.starts_with(char::is_alphabetic) {
            let month = MONTHS.iter().position(|name| run.len() >= 3 && name.starts_with(run));
            let month = month.ok_or_else(|| Fault::Word(excerpt(run)))?;
            if spelt_month.replace(month as f64 + 1.0).is_some() {
                return Err(Fault::Form);
            }
        } else if !run.chars().all(|c| c.is_whitespace() || "-/.,:\u{2013}".contains(c)) {
            return Err(Fault::Form);
        }
    }
    let lengths: Vec<_> = numbers.iter().map(|digits| digits.len()).collect();
    let number = |at: usize| whole(numbers[at]);
    match (spelt_month, &lengths[..]) {
        (Some(month), [4, 1..=2]) => days_to(number(0)?, month, number(1)?),
        (Some(month), [1..=2, 4]) => days_to(number(1)?, month, number(0)?),
        (None, [4, 1..=2, 1..=2]) => days_to(number(0)?, number(1)?, number(2)?),
        (None, [8]) if date.starts_with("20") => {
            let digits = numbers[0];
            days_to(whole(&digits[..4])?, whole(&digits[4..6])?, whole(&digits[6..])?)
        }
        (None, [4, 3]) if !date.contains(['.', ',']) => {
            let (year, day) = (number(0)?, number(1)?);
            let days = days_to(year, 1.0, 1.0)? + day - 1.0;
            if day >= 1.0 && days <= days_to(year, 12.0, 31.0)? {
                Ok(days)
            } else {
                Err(Fault::Day)
            }
        }
        (Some(_), [1..=2, 1..=2]) | (None, [1..=2, 1..=2, 1..=4]) => Err(Fault::AmbiguousDate),
        (None, _) if date.parse::<f64>().is_ok() => Err(Fault::BareNumber),
        _ => Err(Fault::Form),
    }
}

fn days_to(year: f64, month: f64, day: f64) -> Result<f64, Fault> {
    let (year, month, day) = (year as i32, month as u8, day as u8);
    let midnight = hifitime::Epoch::maybe_from_gregorian_tai(year, month, day, 0, 0, 0, 0);
    let midnight = midnight.map_err(|_| Fault::Day)?;
    // hifitime lets 30 February of a leap year run on into March.
    if midnight.to_gregorian_tai().2 != day {
        return Err(Fault::Day);
    }
    let origin = hifitime::Epoch::from_gregorian_tai_at_midnight(2000, 1, 1);
    Ok((midnight - origin).to_unit(Unit::Day).round())
}

/// A time of day.
#[derive(Default)]
struct Clock {
    seconds: f64,
    /// How far the clock runs ahead of UTC.
    offset_s: f64,
    /// Whether the clock reads second 60.
    leap: bool,
}

impl Clock {
    fn parse(text: &str) -> Result<Self, Fault> {
        let (text, offset) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
        let (digits, word) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let (digits, fraction) = split_fraction(digits.trim())?;
        let (hour, minute, second) = match sexagesimal(digits)?[..] {
            [hour, minute, second] => (hour, minute, second + fraction),
            [hour, minute] if fraction == 0.0 => (hour, minute, 0.0),
            [hour] if fraction == 0.0 => (hour, 0.0, 0.0),
            _ => return Err(Fault::Form),
        };
        let hour = match word.trim() {
            "" => hour,
            "AM" | "PM" if !(1.0..=12.0).contains(&hour) => return Err(Fault::Time),
            "AM" => hour % 12.0,
            "PM" => hour % 12.0 + 12.0,
            word => return Err(Fault::Word(excerpt(word))),
        };
        let seconds = (hour * 60.0 + minute) * 60.0 + second;
        if minute >= 60.0 || second >= 61.0 || (hour >= 24.0 && seconds > DAY_S) {
            return Err(Fault::Time);
        }
        Ok(Self { seconds, offset_s: offset_s(offset)?, leap: second >= 60.0 })
    }
}

/// The fields of `22:35:00` or `223500`.
fn sexagesimal(text: &str) -> Result<Vec<f64>, Fault> {
    if is_digits(text) && text.len().is_multiple_of(2) {
        return (0..text.len()).step_by(2).map(|at| whole(&text[at..at + 2])).collect();
    }
    // Fortran pads a field of one digit with a space.
    text.split(':')
        .map(str::trim_start)
        .map(|field| if field.len() <= 2 { whole(field) } else { Err(Fault::Form) })
        .collect()
}

fn offset_s(text: &str) -> Result<f64, Fault> {
    let Some((sign, digits)) = text.split_at_checked(1) else { return Ok(0.0) };
    let minutes = match sexagesimal(digits.trim())?[..] {
        [hours @ ..=14.0] => hours * 60.0,
        [hours @ ..=14.0, minutes @ ..60.0] => hours * 60.0 + minutes,
        _ => return Err(Fault::Form),
    };
    Ok(if sign == "-" { -60.0 } else { 60.0 } * minutes)
}
