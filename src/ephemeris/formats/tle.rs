//! Two-line element sets, alone or in a catalogue, with or without a line for the name.

use super::line::{Fault, Line, lines};
use super::selection::Selection;
use crate::astro::{DAY_S, Epoch, Window};
use crate::ephemeris::frame::{Equator, Frame};
use crate::ephemeris::mean_elements::{MeanElements, Sgp4};
use crate::ephemeris::stretch::{Motion, Stretch};
use crate::ephemeris::{EARTH_NAIF_ID, FILE_OBJECT_ID};

const COLUMNS: usize = 69;
/// How far from its epoch a set is flown. Long before this, a warning says that it is stale.
const REACH_S: f64 = 5.0 * 365.25 * DAY_S;
pub(super) const XP: &str =
    "these elements are for SGP4-XP, which is not supported; give plain SGP4's";

pub(super) fn is_element_line(line: &str) -> bool {
    let line = line.trim();
    let is_like_one = line.len() > COLUMNS / 2 && !line.contains(char::is_control);
    matches!(line.as_bytes(), [b'1' | b'2', b' ', ..]) && is_like_one
}

pub(super) fn parse(text: &str, selection: &mut Selection) -> Result<Vec<Stretch>, Fault> {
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
        let number = first.text.get(2..7).unwrap_or_default().trim();
        if selection.takes(first, number, &[std::mem::take(&mut name)])? {
            sets.push(element_set(first, second)?);
        }
    }
    Ok(stretches(sets))
}

fn element_set(first: Line, second: Line) -> Result<Sgp4, Fault> {
    let [one, two] = [first, second].map(columns);
    let set = sgp4::Elements::from_tle(None, one?, two?)
        .map_err(|error| first.fault(format!("{error}; copy the two lines again")))?;
    if set.ephemeris_type == 4 {
        return Err(first.fault(XP));
    }
    let epoch = set.datetime.to_string().parse::<Epoch>();
    let elements = MeanElements {
        epoch: epoch.map_err(|error| first.fault(error.to_string()))?,
        revolutions_per_day: set.mean_motion,
        e: set.eccentricity,
        inclination_deg: set.inclination,
        raan_deg: set.right_ascension,
        argp_deg: set.argument_of_perigee,
        mean_anomaly_deg: set.mean_anomaly,
        drag: set.drag_term,
    };
    Sgp4::new(elements).map_err(|problem| second.fault(problem))
}

/// A whole line that its last digit vouches for. sgp4 would not say which line is at fault.
fn columns<'a>(line: Line<'a>) -> Result<&'a [u8], Fault> {
    let Some(text) = line.text.get(..COLUMNS).filter(|text| text.is_ascii()) else {
        return Err(line.fault(format!(
            "a line of a TLE has {COLUMNS} ASCII characters, and this has {}; copy it again \
             with all its spaces",
            line.text.chars().filter(char::is_ascii).count()
        )));
    };
    let value = |c: char| c.to_digit(10).unwrap_or(u32::from(c == '-'));
    let sum = text[..COLUMNS - 1].chars().map(value).sum::<u32>() % 10;
    if !text.ends_with(&sum.to_string()) {
        return Err(line.fault(format!(
            "the checksum in column {COLUMNS} should be {sum}; copy the line again"
        )));
    }
    Ok(text.as_bytes())
}

/// One object's path, on which each element set holds where its epoch is the nearest.
pub(super) fn stretches(mut sets: Vec<Sgp4>) -> Vec<Stretch> {
    sets.sort_by(|a, b| a.epoch.et_s().total_cmp(&b.epoch.et_s()));
    let epochs: Vec<_> = sets.iter().map(|set| set.epoch).collect();
    let stretch = |(k, set): (usize, Sgp4)| {
        let towards = |other: Option<&Epoch>, limit_s: f64| {
            let half_s = other.map_or(limit_s, |&other| (other - set.epoch) / 2.0);
            set.epoch + half_s.clamp(-REACH_S, REACH_S)
        };
        let (start, end) =
            (towards(epochs[..k].last(), -REACH_S), towards(epochs.get(k + 1), REACH_S));
        Stretch {
            naif_id: FILE_OBJECT_ID,
            centre_id: EARTH_NAIF_ID,
            span: Window { start, end },
            frame: Frame::OfDate(Equator::Teme),
            motion: Motion::Sgp4(Box::new(set)),
        }
    };
    sets.into_iter().enumerate().map(stretch).collect()
}
