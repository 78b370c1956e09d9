//! Two-line element sets, alone or in a catalogue, with or without a line for the name.
//!
//! Only the fields that SGP4 uses are read. The sgp4 crate's parser is not used, as it refuses a set
//! for any other field that is blank or holds a letter, and real sets have both.

use std::ops::RangeInclusive;

use super::context::Context;
use super::line::{Fault, Line, lines};
use crate::astro::{Epoch, EpochReader, TimeScale};
use crate::ephemeris::frame::{Equator, Frame};
use crate::ephemeris::mean_elements::{History, MeanElements};
use crate::ephemeris::stretch::{Motion, Stretch};
use crate::ephemeris::{EARTH_NAIF_ID, FILE_OBJECT_ID};
use crate::text::excerpt;

/// The length of a line, whose last column is the checksum. Columns count from 1.
const COLUMNS: usize = 69;
const CATALOGUE_NUMBER: RangeInclusive<usize> = 3..=7;
pub(super) const XP: &str =
    "these elements are for SGP4-XP, which is not supported; give plain SGP4's";

/// What shows that a line's fields are in their columns.
struct Layout {
    /// The blank columns beside the fields that are read.
    blanks: &'static [usize],
    /// The last column that SGP4 needs.
    needed: usize,
}

const FIRST: Layout = Layout { blanks: &[18, 33, 53, 62], needed: 61 };
const SECOND: Layout = Layout { blanks: &[8, 17, 26, 34, 43, 52], needed: 63 };

pub(super) fn is_element_line(line: &str) -> bool {
    let line = line.trim();
    let is_like_one = line.len() > COLUMNS / 2 && !line.contains(char::is_control);
    matches!(line.as_bytes(), [b'1' | b'2', b' ', ..]) && is_like_one
}

pub(super) fn parse(text: &str, context: &mut Context) -> Result<Vec<Stretch>, Fault> {
    let (mut lines, mut name, mut sets) = (lines(text), "", Vec::new());
    while let Some(first) = lines.next() {
        if !is_element_line(first.text) {
            name = first.text.strip_prefix("0 ").unwrap_or(first.text);
            continue;
        }
        let second = lines.next().filter(|it| first.starts_with("1 ") && it.starts_with("2 "));
        let second = second.ok_or_else(|| {
            first.fault("a TLE is a line that starts with 1, and then one that starts with 2")
        })?;
        let number = field(first, CATALOGUE_NUMBER).text;
        if context.selection.takes(first, number, &[std::mem::take(&mut name)])? {
            check(first, &FIRST, context)?;
            check(second, &SECOND, context)?;
            sets.push(element_set(first, second)?);
        }
    }
    Ok(stretches(sets))
}

/// The text in some columns, trimmed. It is empty past the end of the line.
fn field(line: Line<'_>, columns: RangeInclusive<usize>) -> Line<'_> {
    let end = line.text.len().min(*columns.end());
    line.part(line.text.get(columns.start() - 1..end).unwrap_or_default())
}

/// Refuses a line whose fields are out of place, or whose checksum is wrong.
fn check(line: Line, layout: &Layout, context: &mut Context) -> Result<(), Fault> {
    let bytes = &line.text.as_bytes()[..line.text.len().min(COLUMNS)];
    let is_blank = |&column: &usize| field(line, column..=column).text.is_empty();
    if !bytes.is_ascii() || bytes.len() < layout.needed || !layout.blanks.iter().all(is_blank) {
        return Err(line.fault(format!(
            "a line of a TLE has {COLUMNS} ASCII characters in fixed columns, and these {} do not \
             fit them; copy it again with all its spaces",
            line.text.chars().count()
        )));
    }
    let value = |&byte: &u8| char::from(byte).to_digit(10).unwrap_or(u32::from(byte == b'-'));
    let sum = bytes.iter().take(COLUMNS - 1).map(value).sum::<u32>() % 10;
    let stated = field(line, COLUMNS..=COLUMNS).text;
    if stated.is_empty() {
        let cause = line.fault(format!("there is no checksum in column {COLUMNS}"));
        context.warn(cause, "a slip in copying would go unseen; compare the line with its source");
    } else if stated.parse() != Ok(sum) {
        return Err(line.fault(format!(
            "the checksum in column {COLUMNS} should be {sum}; copy the line again"
        )));
    }
    Ok(())
}

fn element_set(first: Line, second: Line) -> Result<MeanElements, Fault> {
    let [one, two] =
        [first, second].map(|it| field(it, CATALOGUE_NUMBER).text.trim_start_matches('0'));
    if one != two {
        let problem = "the two lines have different catalogue numbers; copy them again";
        return Err(second.fault(problem));
    }
    if field(first, 63..=63).is("4") {
        return Err(first.fault(XP));
    }
    let decimal = |text: &str| text.parse().ok().filter(|value: &f64| value.is_finite());
    let elements = MeanElements {
        epoch: read(first, "epoch", 19..=32, epoch)?,
        drag: read(first, "drag term", 54..=61, with_exponent)?,
        inclination_deg: read(second, "inclination", 9..=16, decimal)?,
        raan_deg: read(second, "node", 18..=25, decimal)?,
        e: read(second, "eccentricity", 27..=33, |text| decimal(&format!("0.{text:0>7}")))?,
        argp_deg: read(second, "argument of perigee", 35..=42, decimal)?,
        mean_anomaly_deg: read(second, "mean anomaly", 44..=51, decimal)?,
        revolutions_per_day: read(second, "mean motion", 53..=63, decimal)?,
    };
    elements.checked().map_err(|problem| second.fault(problem))
}

/// Reads a field that SGP4 needs. `what` names it in the error.
fn read<T>(
    line: Line,
    what: &str,
    columns: RangeInclusive<usize>,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<T, Fault> {
    let text = field(line, columns.clone()).text;
    Some(text).filter(|text| !text.is_empty()).and_then(parse).ok_or_else(|| {
        line.fault(format!(
            "\"{}\" in columns {} to {} is not a valid {what}; copy the line again",
            excerpt(text),
            columns.start(),
            columns.end()
        ))
    })
}

/// Reads `YYDDD.DDDDDDDD`, in UTC. The years run from 1957 to 2056.
fn epoch(text: &str) -> Option<Epoch> {
    const DAY_NS: f64 = 86_400e9;
    let (year, day) = text.split_at_checked(text.find('.')?.saturating_sub(3))?;
    let (year, day) = (year.parse::<u8>().ok()?, day.trim().parse::<f64>().ok()?);
    let year = u32::from(year) + if year < 57 { 2000 } else { 1900 };
    let nanoseconds = (day.fract() * DAY_NS).round() as u64;
    let (seconds, nanoseconds) = (nanoseconds / 1_000_000_000, nanoseconds % 1_000_000_000);
    let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    let day = day.trunc();
    let iso = format!("{year}-{day:03}T{hour:02}:{minute:02}:{second:02}.{nanoseconds:09}");
    EpochReader::on(TimeScale::Utc).read(&iso).ok()
}

/// Reads `-12345-6`, which stands for -0.12345e-6. The exponent may have two digits, or be blank.
fn with_exponent(text: &str) -> Option<f64> {
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    let unsigned = unsigned.trim_start();
    let (digits, exponent) =
        unsigned.split_at(unsigned.find(['+', '-', ' ']).unwrap_or(unsigned.len()));
    let exponent: i8 = if exponent.is_empty() { 0 } else { exponent.trim().parse().ok()? };
    format!("{sign}0.{digits:0>5}e{exponent}").parse().ok().filter(|_| !digits.is_empty())
}

/// One object's path, on which each element set holds where its epoch is the nearest.
pub(super) fn stretches(sets: Vec<MeanElements>) -> Vec<Stretch> {
    let stretch = |history: History| Stretch {
        naif_id: FILE_OBJECT_ID,
        centre_id: EARTH_NAIF_ID,
        span: history.span(),
        frame: Frame::OfDate(Equator::Teme),
        motion: Motion::Sgp4(history),
    };
    History::of(sets).into_iter().rev().map(stretch).collect()
}
