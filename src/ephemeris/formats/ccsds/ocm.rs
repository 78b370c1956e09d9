//! The Orbit Comprehensive Message, for its histories of states.
//!
//! The blocks of manoeuvres, covariances and physical properties are passed over. A keyword that is
//! left out has the default of CCSDS 502.0-B-3.

use super::{Block, Fields, Item, metadata, scan};
use crate::astro::{Body, Classical, Epoch, EpochReader, State, TimeScale, true_anomaly_rad};
use crate::ephemeris::EARTH_NAIF_ID;
use crate::ephemeris::formats::clock::Clock;
use crate::ephemeris::formats::context::Context;
use crate::ephemeris::formats::line::{self, Fault, Line};
use crate::ephemeris::formats::table::{self, Table};
use crate::ephemeris::frame::Frame;
use crate::ephemeris::names::squashed;
use crate::ephemeris::stretch::Stretch;

const TYPES: &str = "CARTPV, CARTPVA, KEPLERIAN or KEPLERIANMEAN";

/// Where in a message the reader is.
enum Place<'a> {
    /// The header, or a block that is passed over.
    Elsewhere,
    Metadata(Fields<'a>),
    /// The keywords of a trajectory, before its first state.
    Keywords(Fields<'a>),
    States(Box<Trajectory<'a>>),
}

/// How a message tells the time: by a date, or by the seconds since its EPOCH_TZERO.
struct Times {
    origin: Epoch,
    elapsed: Clock,
    dates: EpochReader,
}

/// One trajectory block, as far as it has been read.
struct Trajectory<'a> {
    start: Line<'a>,
    table: Table,
    columns: Columns,
}

/// What the numbers of a row are.
#[derive(Clone, Copy)]
enum Columns {
    Cartesian,
    /// a, e, i, Ω, ω and an anomaly, osculating about a body.
    Keplerian(Body, Anomaly),
}

#[derive(Clone, Copy)]
enum Anomaly {
    True,
    Mean,
}

/// What the trajectories of a file come to.
#[derive(Default)]
struct Found {
    stretches: Vec<Stretch>,
    /// The state of each trajectory that has only one.
    instants: Vec<Stretch>,
    /// Why the first trajectory that was passed over cannot be used.
    unusable: Option<Fault>,
}

pub(in crate::ephemeris::formats) fn parse(
    text: &str,
    context: &mut Context,
) -> Result<Vec<Stretch>, Fault> {
    // There are no times before the metadata, or in another object's message.
    let (mut place, mut times, mut found) = (Place::Elsewhere, None::<Times>, Found::default());
    scan(text, |item| {
        place = match (std::mem::replace(&mut place, Place::Elsewhere), item, &mut times) {
            (Place::Metadata(mut fields), Item::Field(field), _) => {
                fields.push(field).map(|()| Place::Metadata(fields))?
            }
            (Place::Metadata(fields), Item::Close(Block::Metadata), times) => {
                *times = Times::of(&fields, context)?;
                Place::Elsewhere
            }
            (Place::Metadata(fields), ..) => {
                return Err(fields.start.fault("META_STOP is missing"));
            }
            (Place::Keywords(mut fields), Item::Field(field), _) => {
                fields.push(field).map(|()| Place::Keywords(fields))?
            }
            (Place::Keywords(fields), Item::Row(row), Some(times)) => match Columns::of(&fields) {
                Ok(columns) => {
                    let mut trajectory = Trajectory::new(&fields, columns, times, context)?;
                    trajectory.push(row, times)?;
                    Place::States(Box::new(trajectory))
                }
                Err(fault) => {
                    found.unusable.get_or_insert(fault);
                    Place::Elsewhere
                }
            },
            (Place::States(mut trajectory), Item::Row(row), Some(times)) => {
                trajectory.push(row, times).map(|()| Place::States(trajectory))?
            }
            (Place::States(trajectory), Item::Close(Block::Trajectory), _) => {
                found.add(*trajectory).map(|()| Place::Elsewhere)?
            }
            (Place::States(trajectory), ..) => {
                return Err(trajectory.start.fault("TRAJ_STOP is missing"));
            }
            (_, Item::Open(Block::Metadata, line), _) => Place::Metadata(Fields::new(line)),
            (_, Item::Open(Block::Trajectory, line), Some(_)) => Place::Keywords(Fields::new(line)),
            _ => Place::Elsewhere,
        };
        Ok(())
    })?;
    if !matches!(place, Place::Elsewhere) {
        return Err(line::last(text).fault("the file breaks off within a block"));
    }
    found.into_stretches(context)
}

impl Times {
    /// The times of a message with this metadata; `None` if its object is not the one wanted.
    fn of(fields: &Fields, context: &mut Context) -> Result<Option<Self>, Fault> {
        let [name, id, number] = ["OBJECT_NAME", "INTERNATIONAL_DESIGNATOR", "OBJECT_DESIGNATOR"]
            .map(|key| fields.name(key));
        let key = [&name, &id, &number].into_iter().find(|it| !it.is_empty()).unwrap_or(&name);
        let aliases = [&*id, &*number].map(|alias| if alias == key { "" } else { alias });
        if !context.selection.takes(fields.start, key, &aliases)? {
            return Ok(None);
        }
        let scale = fields.find("TIME_SYSTEM").map_or(Ok(TimeScale::Utc), metadata::scale)?;
        let mut dates = EpochReader::on(scale);
        let origin = fields.need("EPOCH_TZERO")?.epoch(&mut dates)?;
        let elapsed =
            if scale == TimeScale::Tdb { Clock::Tdb(origin) } else { Clock::atomic(origin) };
        Ok(Some(Self { origin, elapsed, dates }))
    }

    fn read(&mut self, time: Line) -> Result<Epoch, Fault> {
        let is_elapsed = !time.text.contains(':') && time.number().is_ok();
        if is_elapsed { self.elapsed.read(time) } else { time.epoch(&mut self.dates) }
    }

    /// The epoch of a keyword that may be left out.
    fn optional(&mut self, fields: &Fields, key: &str) -> Result<Option<Epoch>, Fault> {
        fields.find(key).map(|time| self.read(time)).transpose()
    }
}

impl Columns {
    /// The columns of a trajectory with these keywords, or why they give no states.
    fn of(fields: &Fields) -> Result<Self, Fault> {
        let Some(kind) = fields.find("TRAJ_TYPE") else { return Ok(Self::Cartesian) };
        let anomaly = match squashed(kind.text).as_str() {
            "CARTPV" | "CARTPVA" => return Ok(Self::Cartesian),
            "KEPLERIAN" => Anomaly::True,
            "KEPLERIANMEAN" => Anomaly::Mean,
            _ => return Err(kind.unsupported("trajectory type", TYPES)),
        };
        if let Some(mean) = fields.find("ORB_AVERAGING").filter(|it| !it.is("OSCULATING")) {
            return Err(mean.unsupported("averaging", "OSCULATING elements, or CARTPV"));
        }
        let centre_id = centre(fields)?;
        let body = Body::BOTH.into_iter().find(|body| body.naif_id() == centre_id);
        let elsewhere = || kind.fault("elements must be about the Earth or the Moon; give CARTPV");
        Ok(Self::Keplerian(body.ok_or_else(elsewhere)?, anomaly))
    }

    fn state<'a>(self, row: Line, words: impl Iterator<Item = Line<'a>>) -> Result<State, Fault> {
        let Self::Keplerian(body, anomaly) = self else { return table::state(row, words) };
        let [a_km, e, i_deg, raan_deg, argp_deg, anomaly_deg] = table::numbers(row, words)?;
        let true_anomaly_deg = match anomaly {
            Anomaly::True => anomaly_deg,
            Anomaly::Mean if e < 1.0 => true_anomaly_rad(anomaly_deg.to_radians(), e).to_degrees(),
            Anomaly::Mean => return Err(row.fault("give an open orbit as KEPLERIAN or CARTPV")),
        };
        let p_km = a_km * (1.0 - e * e);
        let is_on_its_conic = 1.0 + e * true_anomaly_deg.to_radians().cos() > 0.0;
        if !(p_km > 0.0 && e >= 0.0 && is_on_its_conic && (0.0..180.0).contains(&i_deg)) {
            return Err(row.fault(
                "these elements give no state; they are a in km, e, and then i (under 180), the \
                 node, the argument of periapsis and the anomaly in degrees",
            ));
        }
        let elements = Classical { p_km, e, i_deg, raan_deg, argp_deg, true_anomaly_deg };
        Ok(elements.to_equinoctial().to_state(body.mu_km3_s2()))
    }
}

fn centre(fields: &Fields) -> Result<i32, Fault> {
    fields.find("CENTER_NAME").map_or(Ok(EARTH_NAIF_ID), metadata::centre)
}

/// Refuses any unit but the standard's own, in the six columns that are read.
fn check_units(units: Line) -> Result<(), Fault> {
    let names = units.text.split(['[', ']', ',', ' ']).filter(|name| !name.is_empty());
    let is_standard =
        |unit: &Line| ["km", "km/s", "deg", "n/a", "nd"].into_iter().any(|name| unit.is(name));
    let other = names.take(6).map(|name| units.part(name)).find(|unit| !is_standard(unit));
    other.map_or(Ok(()), |unit| Err(unit.unsupported("unit", "km, km/s and deg")))
}

impl<'a> Trajectory<'a> {
    fn new(
        fields: &Fields<'a>,
        columns: Columns,
        times: &mut Times,
        context: &mut Context,
    ) -> Result<Self, Fault> {
        fields.find("TRAJ_UNITS").map_or(Ok(()), check_units)?;
        let name = fields.find("TRAJ_REF_FRAME").unwrap_or(fields.start.part("ICRF3"));
        let axes = squashed(name.text);
        let is_of_epoch = ["MOE", "TOE", "OFEPOCH"].into_iter().any(|mark| axes.contains(mark));
        let frozen =
            times.optional(fields, "TRAJ_FRAME_EPOCH")?.or(is_of_epoch.then_some(times.origin));
        let centre_id = centre(fields)?;
        let frame = context.frame(name, centre_id, frozen)?;
        if frame == Frame::Itrf && matches!(columns, Columns::Keplerian(..)) {
            return Err(name.fault("elements need axes that do not turn with the Earth"));
        }
        let mut table = metadata::table(fields, centre_id, frame)?;
        table.usable_start = times.optional(fields, "USEABLE_START_TIME")?;
        table.usable_stop = times.optional(fields, "USEABLE_STOP_TIME")?;
        Ok(Self { start: fields.start, table, columns })
    }

    fn push(&mut self, row: Line, times: &mut Times) -> Result<(), Fault> {
        if row.text.starts_with(char::is_alphabetic) {
            return Err(row.fault("expected a state here, or TRAJ_STOP"));
        }
        let mut words = row.words();
        let epoch = times.read(words.next().unwrap_or(row))?;
        self.table.push(row, epoch, self.columns.state(row, words)?)
    }
}

impl Found {
    fn add(&mut self, Trajectory { start, table, .. }: Trajectory) -> Result<(), Fault> {
        self.instants.extend(table.lone_state());
        self.stretches.extend(table.into_stretches()?);
        table::check_count(start, self.stretches.len() + self.instants.len())
    }

    /// The spans of states or, if there is none, the one state that the file holds.
    fn into_stretches(self, context: &mut Context) -> Result<Vec<Stretch>, Fault> {
        let is_one_state = self.stretches.is_empty() && self.instants.len() == 1;
        let stretches = if is_one_state { self.instants } else { self.stretches };
        match self.unusable {
            Some(fault) if stretches.is_empty() => return Err(fault),
            Some(fault) => {
                context.warn(fault, "that trajectory is passed over, and the others used")
            }
            None => {}
        }
        Ok(stretches)
    }
}
