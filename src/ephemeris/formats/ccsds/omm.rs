//! The Orbit Mean-Elements Message, also in the JSON and CSV of CelesTrak and Space-Track.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::{Field, Fields, MAX_FIELDS, each_message, metadata};
use crate::astro::{EpochReader, TimeScale};
use crate::ephemeris::formats::line::{Fault, Line, LineCounter, lines};
use crate::ephemeris::formats::selection::Selection;
use crate::ephemeris::formats::tle;
use crate::ephemeris::mean_elements::{MeanElements, Sgp4};
use crate::ephemeris::names::squashed;
use crate::ephemeris::stretch::Stretch;
use crate::text::excerpt;

/// A message takes some 1.5 kB.
const MAX_MESSAGE_BYTES: usize = 100_000;
const MAX_TITLE_LINES: usize = 20;

pub(in crate::ephemeris::formats) fn parse(
    text: &str,
    selection: &mut Selection,
) -> Result<Vec<Stretch>, Fault> {
    let mut sets = Vec::new();
    let read = |fields: &Fields| {
        let [number, name, id] =
            ["NORAD_CAT_ID", "OBJECT_NAME", "OBJECT_ID"].map(|it| fields.text(it));
        let (key, alias) = if number.is_empty() { (name, "") } else { (number, name) };
        if selection.takes(fields.start, key, &[alias, id])? {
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

fn element_set(fields: &Fields) -> Result<Sgp4, Fault> {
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
    if let Some(xp) = fields.find("EPHEMERIS_TYPE").filter(|kind| kind.is("4")) {
        return Err(xp.fault(tle::XP));
    }
    let mut clock = match fields.find("TIME_SYSTEM") {
        Some(_) => metadata::clock(fields)?,
        None => EpochReader::on(TimeScale::Utc),
    };
    let number = |key| fields.need(key)?.number();
    let elements = MeanElements {
        epoch: fields.need("EPOCH")?.epoch(&mut clock)?,
        revolutions_per_day: number("MEAN_MOTION")?,
        e: number("ECCENTRICITY")?,
        inclination_deg: number("INCLINATION")?,
        raan_deg: number("RA_OF_ASC_NODE")?,
        argp_deg: number("ARG_OF_PERICENTER")?,
        mean_anomaly_deg: number("MEAN_ANOMALY")?,
        drag: number("BSTAR")?,
    };
    Sgp4::new(elements).map_err(|problem| fields.start.fault(problem))
}

fn each_json(text: &str, mut read: impl FnMut(&Fields) -> Result<(), Fault>) -> Result<(), Fault> {
    let invalid = |error: serde_json::Error| {
        format!("this is not an OMM in JSON ({})", excerpt(&error.to_string()))
    };
    let messages = match text.trim_start().starts_with('[') {
        true => serde_json::from_str(text),
        false => serde_json::from_str(text).map(|one| vec![one]),
    };
    let messages: Vec<&RawValue> =
        messages.map_err(|error| Fault { line: Some(error.line()), problem: invalid(error) })?;
    let mut lines = LineCounter::new(text);
    for message in messages {
        let start = short(lines.locate(message.get()))?;
        let pairs: BTreeMap<&str, &RawValue> =
            serde_json::from_str(start.text).map_err(|error| start.fault(invalid(error)))?;
        let pairs = pairs.into_iter().map(|(key, value)| (key, value.get()));
        read(&fields(start, pairs.filter(|&(_, value)| value != "null")))?;
    }
    Ok(())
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
    rows.filter(|row| row.text.contains(char::is_alphanumeric))
        .try_for_each(|row| read(&fields(row, cells(titles).zip(cells(row)))))
}

/// With their quotes, within which the separator is text.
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
    let field = |(key, value)| Field { key: bare(key), value: start.part(bare(value)), unit: None };
    Fields { start, list: pairs.take(MAX_FIELDS).map(field).collect() }
}

fn bare(text: &str) -> &str {
    text.trim().trim_matches('"')
}
