//! The Orbit Mean-Elements Message, also in the JSON and CSV of CelesTrak and Space-Track.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::{Field, Fields, MAX_FIELDS, each_message, metadata};
use crate::astro::{EpochReader, TimeScale};
use crate::ephemeris::formats::context::Context;
use crate::ephemeris::formats::json::{self, Text};
use crate::ephemeris::formats::line::{Fault, Line, LineCounter, lines};
use crate::ephemeris::formats::tle;
use crate::ephemeris::mean_elements::MeanElements;
use crate::ephemeris::names::squashed;
use crate::ephemeris::stretch::Stretch;

/// The limit on one message in JSON, or on the titles of a CSV file. A message takes some 1.5 kB.
const MAX_MESSAGE_BYTES: usize = 100_000;
const MAX_TITLE_LINES: usize = 20;

pub(in crate::ephemeris::formats) fn parse(
    text: &str,
    context: &mut Context,
) -> Result<Vec<Stretch>, Fault> {
    let mut sets = Vec::new();
    let read = |fields: &Fields| {
        let [number, name, id] =
            ["NORAD_CAT_ID", "OBJECT_NAME", "OBJECT_ID"].map(|it| fields.name(it));
        let (key, alias) = if number.is_empty() { (&*name, "") } else { (&*number, &*name) };
        if context.selection.takes(fields.start, key, &[alias, &id])? {
            sets.push(element_set(fields)?);
        }
        Ok(())
    };
    if text.trim_start().starts_with(['[', '{']) {
        each_json(text, read)
    } else if let Some(separator) = lines(text).take(MAX_TITLE_LINES).find_map(separator) {
        each_csv(text, separator, read)
    } else {
        each_message(text, read)
    }?;
    Ok(tle::stretches(sets))
}

fn element_set(fields: &Fields) -> Result<MeanElements, Fault> {
    // JSON and CSV leave out what every TLE has in common.
    for (key, what, choices) in [
        ("MEAN_ELEMENT_THEORY", "theory", &["SGP4", "SGPSGP4", "SGP4SDP4", "SDP4", "TLE"][..]),
        ("CENTER_NAME", "centre", &["EARTH"]),
        ("REF_FRAME", "frame", &["TEME", "TEMEOFDATE"]),
    ] {
        if let Some(other) = fields.find(key).filter(|it| !choices.contains(&&*squashed(it.text))) {
            return Err(other.unsupported(what, choices[0]));
        }
    }
    if let Some(xp) = fields.find("EPHEMERIS_TYPE")
        && xp.part(&with_point(xp.text)).number().is_ok_and(|kind| kind == 4.0)
    {
        return Err(xp.fault(tle::XP));
    }
    let mut clock = match fields.find("TIME_SYSTEM") {
        Some(_) => metadata::clock(fields)?,
        None => EpochReader::on(TimeScale::Utc),
    };
    let number = |key| fields.need(key).and_then(|it| it.part(&with_point(it.text)).number());
    let epoch = fields.need("EPOCH")?;
    let elements = MeanElements {
        epoch: epoch.part(&with_point(epoch.text)).epoch(&mut clock)?,
        revolutions_per_day: number("MEAN_MOTION")?,
        e: number("ECCENTRICITY")?,
        inclination_deg: number("INCLINATION")?,
        raan_deg: number("RA_OF_ASC_NODE")?,
        argp_deg: number("ARG_OF_PERICENTER")?,
        mean_anomaly_deg: number("MEAN_ANOMALY")?,
        drag: number("BSTAR")?,
    };
    elements.checked().map_err(|problem| fields.start.fault(problem))
}

/// A value with a point for its decimal comma. No field of an OMM runs to thousands, so a comma
/// between digits can be nothing else.
fn with_point(value: &str) -> Cow<'_, str> {
    match value.rsplit_once(',') {
        Some((whole, decimals)) if decimals.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("{whole}.{decimals}").into()
        }
        _ => value.into(),
    }
}

fn each_json(text: &str, mut read: impl FnMut(&Fields) -> Result<(), Fault>) -> Result<(), Fault> {
    let mut lines = LineCounter::new(text);
    json::each_item(text, "an OMM", |message| {
        let start = short(lines.locate(message))?;
        let pairs: BTreeMap<Text, &RawValue> = serde_json::from_str(message).map_err(|_| {
            start.fault("this is not an OMM in JSON, which is an object of keywords and values")
        })?;
        let decoded = |(key, value)| Some((key, Text::of(value)?));
        let pairs: Vec<(Text, Text)> = pairs.into_iter().filter_map(decoded).collect();
        read(&fields(start, pairs.iter().map(|(key, value)| (&*key.0, &*value.0))))
    })
}

/// What parts the titles of a CSV file, if this is their line. A spreadsheet may have changed it.
fn separator(line: Line) -> Option<char> {
    let is_title = |cell: &str| bare(cell).eq_ignore_ascii_case("MEAN_MOTION");
    [',', ';', '\t'].into_iter().find(|&it| line.text.contains(it) && cells(line, it).any(is_title))
}

fn each_csv(
    text: &str,
    separator: char,
    mut read: impl FnMut(&Fields) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut rows = lines(text).skip_while(|&line| self::separator(line).is_none());
    let Some(titles) = rows.next().map(short).transpose()? else { return Ok(()) };
    let cells = |row| cells(row, separator);
    let columns = cells(titles).count();
    rows.filter(|row| row.text.contains(char::is_alphanumeric)).try_for_each(|row| {
        if cells(row).skip(columns).any(|cell| !bare(cell).is_empty()) {
            return Err(row.fault(format!(
                "this row has more cells than the {columns} titles; put quotes around any \
                     name or number that has a {separator:?} in it"
            )));
        }
        read(&fields(row, cells(titles).zip(cells(row))))
    })
}

/// A row's cells with their quotes, within which the separator is text.
fn cells(row: Line<'_>, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    row.text.split(move |c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    })
}

fn short(message: Line<'_>) -> Result<Line<'_>, Fault> {
    if message.text.len() > MAX_MESSAGE_BYTES {
        return Err(
            message.fault(format!("this message passes the limit of {MAX_MESSAGE_BYTES} bytes"))
        );
    }
    Ok(message)
}

fn fields<'a>(start: Line<'a>, pairs: impl Iterator<Item = (&'a str, &'a str)>) -> Fields<'a> {
    let field = |(key, value)| Field {
        key: bare(key),
        value: start.part(bare(value)),
        unit: None,
        is_escaped: false,
    };
    Fields { start, list: pairs.take(MAX_FIELDS).map(field).collect() }
}

fn bare(text: &str) -> &str {
    text.trim().trim_matches('"')
}
