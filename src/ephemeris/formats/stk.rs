//! STK's ephemeris files, `.e`, with positions and velocities.

use super::line::{self, Fault, Line, lines};
use super::table::{self, Table};
use crate::astro::{Body, Epoch, EpochReader, Plane, State, TimeScale};
use crate::ephemeris::frame::Frame;
use crate::ephemeris::names::{CENTRES, centre_id, squashed};
use crate::ephemeris::stretch::Stretch;
use crate::ephemeris::{EARTH_NAIF_ID, MOON_NAIF_ID};

/// The limit on a time from the ScenarioEpoch: some two centuries.
const MAX_ELAPSED_S: f64 = 6e9;

/// The lines before the table, and the one that says what the table holds.
struct Header<'a> {
    keywords: Vec<(Line<'a>, Line<'a>)>,
    layout: Line<'a>,
}

pub(super) fn parse(text: &str) -> Result<Vec<Stretch>, Fault> {
    let mut lines = lines(text).filter(|line| !line.starts_with("#"));
    let header = Header::read(&mut lines).ok_or_else(|| {
        line::last(text).fault("the file ends with no table; it needs EphemerisTimePosVel")
    })?;
    let (mut table, mut clock, km_per_unit) = (header.table()?, header.clock()?, header.unit()?);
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
        table.push(row, clock.read(time)?, State { position_km, velocity_km_s })?;
        count += 1;
    }
    if !is_closed {
        return Err(line::last(text).fault("the file breaks off before END Ephemeris"));
    }
    table.into_stretches()
}

/// A date has spaces in it, so the time is whatever stands before the numbers.
fn split_time(row: Line<'_>, numbers: usize) -> (Line<'_>, Line<'_>) {
    let mut rest = row.text;
    for _ in 0..numbers {
        rest = rest.rsplit_once([' ', '\t']).map_or(rest, |(before, _)| before.trim_ascii_end());
    }
    (row.part(rest), row.part(&row.text[rest.len()..]))
}

impl<'a> Header<'a> {
    fn read(lines: &mut impl Iterator<Item = Line<'a>>) -> Option<Self> {
        /// A header has a few dozen, but for the times of its segments.
        const MAX_KEYWORDS: usize = 1_000;
        let mut keywords = Vec::new();
        loop {
            let line = lines.next()?;
            match line.text.split_once(char::is_whitespace) {
                Some((key, value)) if keywords.len() < MAX_KEYWORDS => {
                    keywords.push((line.part(key), line.part(value)));
                }
                None if line.starts_with("Ephemeris") => {
                    return Some(Self { keywords, layout: line });
                }
                _ => {}
            }
        }
    }

    fn find(&self, keyword: &str) -> Option<Line<'a>> {
        self.keywords.iter().find(|(key, _)| key.is(keyword)).map(|&(_, value)| value)
    }

    fn epoch(&self, keyword: &str, scale: TimeScale) -> Result<Option<Epoch>, Fault> {
        self.find(keyword).map(|value| value.epoch(&mut EpochReader::on(scale))).transpose()
    }

    fn numbers_in_a_row(&self) -> Result<usize, Fault> {
        match squashed(self.layout.text).as_str() {
            "EPHEMERISTIMEPOSVEL" | "EPHEMERISJ2000TIMEPOSVEL" | "EPHEMERISECFTIMEPOSVEL" => Ok(6),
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

    fn table(&self) -> Result<Table, Fault> {
        let centre = |name: Line| centre_id(name.text).ok_or(name.unsupported("centre", CENTRES));
        let centre_id = self.find("CentralBody").map_or(Ok(EARTH_NAIF_ID), centre)?;
        let mut table = Table::new(centre_id, self.frame(centre_id)?);
        table.lagrange =
            self.find("InterpolationMethod").is_none_or(|it| it.starts_with("Lagrange"));
        let samples = self.find("InterpolationSamplesM1").or(self.find("InterpolationOrder"));
        let less_one = samples.map_or(Ok(5), |samples| samples.count("number of samples"))?.min(99);
        table.degree = Some(if table.lagrange { less_one } else { 2 * less_one + 1 });
        Ok(table)
    }

    fn frame(&self, centre_id: i32) -> Result<Frame, Fault> {
        let implied = if self.layout.starts_with("EphemerisJ2000") { "J2000" } else { "Fixed" };
        let name = self.find("CoordinateSystem").unwrap_or(self.layout.part(implied));
        let axes = squashed(name.text);
        let epoch = self.epoch("CoordinateSystemEpoch", TimeScale::Utc)?;
        let frame = match (axes.as_str(), centre_id) {
            // To STK this is the Moon's equator of J2000, and not the Earth's.
            ("INERTIAL", MOON_NAIF_ID) => Some(Frame::Inertial(
                Plane::EquatorAt(Epoch::from_et_s(0.0)).rotation(Body::Moon).inverse(),
            )),
            ("INERTIAL", _) => Some(Frame::J2000),
            (_, EARTH_NAIF_ID) => {
                Frame::named(&axes, centre_id, epoch.filter(|_| axes.ends_with("EPOCH")))
            }
            // Axes of date are those of the central body's own equator.
            _ => Frame::named(&axes, centre_id, None).filter(|&frame| frame == Frame::J2000),
        };
        frame.ok_or_else(|| name.unsupported("coordinate system", "J2000 or ICRF"))
    }

    fn clock(&self) -> Result<Clock, Fault> {
        let format = self.find("TimeFormat").unwrap_or(self.layout.part("EpSec"));
        let name = squashed(format.text);
        match (name.as_str(), TimeScale::named(&name)) {
            ("EPSEC", _) => {}
            ("ISOYMD" | "ISOYD", _) => return Ok(Clock::Dates(EpochReader::on(TimeScale::Utc))),
            ("JDATE", _) => return Ok(Clock::Julian(EpochReader::on(TimeScale::Utc))),
            (_, Some(scale)) if name.ends_with('G') => {
                return Ok(Clock::Dates(EpochReader::on(scale)));
            }
            _ => return Err(format.unsupported("time format", "EpSec, UTCG, ISO-YMD or JDate")),
        }
        let origin = self.epoch("ScenarioEpoch", TimeScale::Utc)?.ok_or_else(|| {
            self.layout.fault("the times count from a ScenarioEpoch, which is missing; add it")
        })?;
        match self.find("TimeScale") {
            Some(scale) if scale.is("TDB") => Ok(Clock::Tdb(origin)),
            Some(scale) if !scale.is("TAI") => Err(scale.unsupported("time scale", "TAI or TDB")),
            _ => Ok(Clock::Atomic { origin_s: origin.atomic_s() }),
        }
    }
}

/// How the first column tells the time.
enum Clock {
    Atomic { origin_s: f64 },
    Tdb(Epoch),
    Dates(EpochReader),
    Julian(EpochReader),
}

impl Clock {
    fn read(&mut self, time: Line) -> Result<Epoch, Fault> {
        let elapsed_s = || match time.number()? {
            elapsed_s if elapsed_s.abs() < MAX_ELAPSED_S => Ok(elapsed_s),
            _ => Err(time.fault("this time is centuries from the ScenarioEpoch")),
        };
        match self {
            Self::Atomic { origin_s } => Ok(Epoch::from_atomic_s(*origin_s + elapsed_s()?)),
            Self::Tdb(origin) => Ok(*origin + elapsed_s()?),
            Self::Dates(reader) => time.epoch(reader),
            Self::Julian(reader) => time.part(&format!("JD {}", time.number()?)).epoch(reader),
        }
    }
}
