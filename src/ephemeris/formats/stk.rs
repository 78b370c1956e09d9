//! STK's ephemeris files, `.e`, with positions and velocities.

use super::clock::Clock;
use super::context::Context;
use super::frame_names::Meaning;
use super::line::{self, Fault, Line, lines};
use super::table::{self, Table};
use crate::astro::{Epoch, EpochReader, State, TimeScale};
use crate::ephemeris::frame::Frame;
use crate::ephemeris::names::{CENTRES, centre_id, squashed};
use crate::ephemeris::stretch::Stretch;
use crate::ephemeris::{EARTH_NAIF_ID, MOON_NAIF_ID};

/// The limit on the keywords that are kept. A header has a few dozen.
const MAX_KEYWORDS: usize = 1_000;

/// The lines before the table, and the one that says what the table holds.
struct Header<'a> {
    keywords: Vec<(Line<'a>, Line<'a>)>,
    /// The lines within SegmentBoundaryTimes.
    boundaries: Vec<Line<'a>>,
    layout: Line<'a>,
}

pub(super) fn parse(text: &str, context: &mut Context) -> Result<Vec<Stretch>, Fault> {
    context.expect_object(&[]);
    let mut lines = lines(text).map(without_comment).filter(|line| !line.text.is_empty());
    let header = Header::read(&mut lines)?.ok_or_else(|| {
        line::last(text).fault("the file ends with no table; it needs EphemerisTimePosVel")
    })?;
    let (mut table, mut clock) = (header.table(context)?, header.clock()?);
    let km_per_unit = header.unit()?;
    table.boundaries = header.boundaries(&mut clock)?;
    let numbers = header.numbers_in_a_row()?;
    let promised = header.find("NumberOfEphemerisPoints").map(|it| it.count("number of points"));
    let promised = promised.transpose()?;
    let (mut count, mut is_closed) = (0, false);
    for row in lines {
        // STK reads no more points than were promised. A covariance may follow them.
        is_closed = row.text.starts_with(char::is_alphabetic) || promised == Some(count);
        if is_closed {
            break;
        }
        let (time, rest) = split_time(row, numbers);
        let State { position_km, velocity_km_s } = table::state(row, rest.words())?;
        let (position_km, velocity_km_s) = (position_km * km_per_unit, velocity_km_s * km_per_unit);
        table.push(row, clock.read(time.unquoted())?, State { position_km, velocity_km_s })?;
        count += 1;
    }
    if !is_closed {
        return Err(line::last(text).fault("the file breaks off before END Ephemeris"));
    }
    table.into_stretches()
}

fn without_comment(line: Line<'_>) -> Line<'_> {
    line.text.split_once('#').map_or(line, |(data, _)| line.part(data))
}

/// A row's time and its numbers. A date has spaces in it, so the time is whatever stands before
/// the numbers.
fn split_time(row: Line<'_>, numbers: usize) -> (Line<'_>, Line<'_>) {
    let mut rest = row.text;
    for _ in 0..numbers {
        rest = rest.rsplit_once([' ', '\t']).map_or(rest, |(before, _)| before.trim_ascii_end());
    }
    (row.part(rest), row.part(&row.text[rest.len()..]))
}

impl<'a> Header<'a> {
    /// Reads up to the table's title; `None` if there is none.
    fn read(lines: &mut impl Iterator<Item = Line<'a>>) -> Result<Option<Self>, Fault> {
        let (mut keywords, mut boundaries, mut among_boundaries) = (Vec::new(), Vec::new(), false);
        for line in lines {
            let pair = line.text.split_once(char::is_whitespace);
            match pair.map(|(key, value)| (line.part(key), line.part(value).unquoted())) {
                Some((mark, block)) if block.is("SegmentBoundaryTimes") => {
                    among_boundaries = mark.is("BEGIN");
                }
                None if line.starts_with("Ephemeris") => {
                    return Ok(Some(Self { keywords, boundaries, layout: line }));
                }
                _ if among_boundaries && !line.text.starts_with(char::is_alphabetic) => {
                    boundaries.push(line.unquoted());
                    table::check_count(line, boundaries.len())?;
                }
                Some(pair) if keywords.len() < MAX_KEYWORDS => keywords.push(pair),
                _ => {}
            }
        }
        Ok(None)
    }

    fn find(&self, keyword: &str) -> Option<Line<'a>> {
        self.keywords.iter().find(|(key, _)| key.is(keyword)).map(|&(_, value)| value)
    }

    fn epoch(&self, keyword: &str, scale: TimeScale) -> Result<Option<Epoch>, Fault> {
        self.find(keyword).map(|value| value.epoch(&mut EpochReader::on(scale))).transpose()
    }

    fn numbers_in_a_row(&self) -> Result<usize, Fault> {
        match squashed(self.layout.text).as_str() {
            "EPHEMERISTIMEPOSVEL"
            | "EPHEMERISJ2000TIMEPOSVEL"
            | "EPHEMERISECFTIMEPOSVEL"
            | "EPHEMERISECITIMEPOSVEL" => Ok(6),
            "EPHEMERISTIMEPOSVELACC" => Ok(9),
            _ => Err(self.layout.unsupported("table", "EphemerisTimePosVel")),
        }
    }

    fn unit(&self) -> Result<f64, Fault> {
        let Some(unit) = self.find("DistanceUnit") else { return Ok(1e-3) };
        match squashed(unit.text).as_str() {
            "METERS" | "M" => Ok(1e-3),
            "KILOMETERS" | "KM" => Ok(1.0),
            "FEET" | "FT" => Ok(0.3048e-3),
            _ => Err(unit.unsupported("unit", "Meters or Kilometers")),
        }
    }

    fn table(&self, context: &mut Context) -> Result<Table, Fault> {
        let centre = |name: Line| centre_id(name.text).ok_or(name.unsupported("centre", CENTRES));
        let centre_id = self.find("CentralBody").map_or(Ok(EARTH_NAIF_ID), centre)?;
        let mut table = Table::new(centre_id, self.frame(centre_id, context)?);
        table.lagrange =
            self.find("InterpolationMethod").is_none_or(|it| it.starts_with("Lagrange"));
        let samples = self.find("InterpolationSamplesM1").or(self.find("InterpolationOrder"));
        let less_one = samples.map_or(Ok(5), |samples| samples.count("number of samples"))?.min(99);
        table.degree = Some(if table.lagrange { less_one } else { 2 * less_one + 1 });
        Ok(table)
    }

    fn frame(&self, centre_id: i32, context: &mut Context) -> Result<Frame, Fault> {
        let is_j2000 = ["EphemerisJ2000", "EphemerisEci"].map(|it| self.layout.starts_with(it));
        let implied = if is_j2000.contains(&true) { "J2000" } else { "Fixed" };
        let name = self.find("CoordinateSystem").unwrap_or(self.layout.part(implied));
        let axes = squashed(name.text);
        let epoch = self.epoch("CoordinateSystemEpoch", TimeScale::Utc)?;
        let meaning = Meaning::of(&axes, centre_id, epoch.filter(|_| axes.ends_with("EPOCH")));
        // To STK, the inertial axes and those of date are of the central body's own equator.
        let is_of_date = axes.ends_with("OFDATE") || axes.ends_with("OFEPOCH");
        let unsupported = || name.unsupported("coordinate system", "J2000 or ICRF");
        match (meaning, centre_id) {
            (_, MOON_NAIF_ID) if axes == "INERTIAL" => Ok(Frame::lunar_inertial()),
            _ if axes == "INERTIAL" => Ok(Frame::J2000),
            (Some(Meaning::Disputed { moon, .. }), _) if is_of_date => Ok(moon),
            (Some(_), other) if is_of_date && other != EARTH_NAIF_ID => Err(unsupported()),
            (Some(meaning), _) => Ok(context.settle(name, meaning)),
            (None, _) => Err(unsupported()),
        }
    }

    /// The epochs that no polynomial may cross, in rising order. Each is in the table's own format,
    /// or else in seconds from the ScenarioEpoch.
    fn boundaries(&self, clock: &mut Clock) -> Result<Vec<Epoch>, Fault> {
        let (mut epochs, mut elapsed) = (Vec::new(), self.elapsed_clock().ok());
        for &line in &self.boundaries {
            match (clock.read(line), &mut elapsed) {
                (Ok(epoch), _) => epochs.push(epoch),
                (Err(_), Some(elapsed)) => {
                    for time in line.words() {
                        epochs.push(elapsed.read(time)?);
                        table::check_count(line, epochs.len())?;
                    }
                }
                (Err(fault), None) => return Err(fault),
            }
        }
        epochs.sort_by(|a, b| a.et_s().total_cmp(&b.et_s()));
        Ok(epochs)
    }

    fn clock(&self) -> Result<Clock, Fault> {
        let format = self.find("TimeFormat").unwrap_or(self.layout.part("EpSec"));
        let name = squashed(format.text);
        match (name.as_str(), TimeScale::named(&name)) {
            ("EPSEC", _) => self.elapsed_clock(),
            ("ISOYMD" | "ISOYD", _) => Ok(Clock::Dates(EpochReader::on(TimeScale::Utc))),
            ("JDATE", _) => Ok(Clock::Julian(EpochReader::on(TimeScale::Utc))),
            (_, Some(scale)) if name.ends_with('G') => Ok(Clock::Dates(EpochReader::on(scale))),
            _ => Err(format.unsupported("time format", "EpSec, UTCG, ISO-YMD or JDate")),
        }
    }

    /// The clock that counts seconds from the ScenarioEpoch.
    fn elapsed_clock(&self) -> Result<Clock, Fault> {
        let origin = self.epoch("ScenarioEpoch", TimeScale::Utc)?.ok_or_else(|| {
            self.layout.fault("the times count from a ScenarioEpoch, which is missing; add it")
        })?;
        match self.find("TimeScale") {
            Some(scale) if scale.is("TDB") => Ok(Clock::Tdb(origin)),
            Some(scale) if !scale.is("TAI") => Err(scale.unsupported("time scale", "TAI or TDB")),
            _ => Ok(Clock::atomic(origin)),
        }
    }
}
