//! Planes that go by the date: a node that drifts, a local time, a longitude over the Earth, and
//! the inclination that keeps pace with the Sun.

use nalgebra::{Rotation3, Vector3};

use super::limits;
use crate::astro::rotation::{self, MEAN_SUN_RAD_S};
use crate::astro::secular::node_rate_rad_s;
use crate::astro::{Body, Epoch, Plane};
use crate::dynamics::Model;
use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::region::edge;
use crate::mission::{Drift, MissionError, Orbit};

/// The node of an `Orbit` that is not fixed in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::mission) enum MovingNode {
    /// It is at `raan_deg` at this epoch, and drifts as its orbit's would.
    Drifting(Epoch),
    /// It has this mean local time whenever the spacecraft is there, or else at an epoch from which
    /// it drifts.
    LocalTime { hours: f64, at: Option<Epoch> },
}

impl MovingNode {
    pub(super) fn read(record: &Field<'_>, orbit: &Orbit) -> Result<Option<Self>, MissionError> {
        let at = record.optional("raan_epoch", Field::epoch)?;
        let hours = record.optional("ltan", |field| local_time(field, orbit.body))?;
        let Some(field) = record.get("raan_epoch").or(record.get("ltan")) else { return Ok(None) };
        if limits::read(&record.require("inclination_deg", "90")?, 0.0..=0.0)
            .is_ok_and(|it| it.value().is_some())
        {
            return Err(field.refuse("but an equatorial orbit has no node", "take it out"));
        }
        if at.is_some() {
            if hours.is_none() {
                record.require("raan_deg", "90")?;
            }
            expect_a_rate(record, &field, &["inclination_deg"])?;
        }
        Ok(hours.map(|hours| Self::LocalTime { hours, at }).or(at.map(Self::Drifting)))
    }

    /// The orbit with its node as it is at `start`, and with its drift.
    pub(super) fn placed(self, orbit: Orbit, model: &Model, start: Epoch) -> Orbit {
        let Orbit { body, p_km, e, .. } = orbit;
        let cos_i = orbit.inclination_deg.to_radians().cos();
        let own_rad_s = match model.has_short_period_terms() {
            true => node_rate_rad_s(body, model.mu_km3_s2(body), p_km, e, cos_i),
            false => 0.0,
        };
        let (raan_deg, drift) = match self {
            Self::Drifting(epoch) => (orbit.raan_deg, Drift { epoch, rad_s: own_rad_s }),
            Self::LocalTime { hours, at } => {
                let (epoch, rad_s) = at.map_or((start, MEAN_SUN_RAD_S), |epoch| (epoch, own_rad_s));
                let longitude_deg = rotation::longitude_at_local_time_deg(hours, epoch);
                (
                    Some(node_deg(model.element_axes(body), longitude_deg, epoch)),
                    Drift { epoch, rad_s },
                )
            }
        };
        Orbit { raan_deg, drift: Some(drift), ..orbit }.at(start)
    }
}

/// Refuses a `field` that needs the rate of the orbit's node, if the orbit's size or any of the
/// `others` is a range. That of a bounded eccentricity's likely value serves.
fn expect_a_rate(
    record: &Field<'_>,
    field: &Field<'_>,
    others: &[&str],
) -> Result<(), MissionError> {
    let is_number = |name: &&str| record.get(name).is_some_and(|it| !limits::is_range(&it));
    let has_size = ["altitude_km", "a_km", "p_km"].iter().any(is_number)
        || ["periapsis_altitude_km", "apoapsis_altitude_km"].iter().all(is_number);
    if has_size && others.iter().all(is_number) {
        return Ok(());
    }
    let help = "give its size and its inclination as numbers; `e` may be bounded";
    Err(field.refuse("but the orbits of this range drift at different rates", help))
}

/// The node of `Elements` that give it over the Earth, on the equator of their epoch.
pub(super) fn over_the_earth(
    record: &Field<'_>,
    body: Body,
) -> Result<Option<(f64, Epoch)>, MissionError> {
    let epoch = || record.require("epoch", "\"2028-05-09 06:00\"")?.epoch();
    let longitude_deg = if let Some(field) = record.get("node_longitude_deg") {
        expect_the_earth(&field, body)?;
        field.number(-360.0..=360.0)?
    } else if let Some(field) = record.get("ltan") {
        rotation::longitude_at_local_time_deg(local_time(&field, body)?, epoch()?)
    } else {
        return Ok(None);
    };
    let epoch = epoch()?;
    let raan_deg = node_deg(Plane::EquatorAt(epoch).rotation(body), longitude_deg, epoch);
    Ok(Some((raan_deg.rem_euclid(360.0), epoch)))
}

/// The angle, in these axes, of a node that lies over this longitude of the Earth's equator.
fn node_deg(axes: Rotation3<f64>, longitude_deg: f64, epoch: Epoch) -> f64 {
    let (sin, cos) = longitude_deg.to_radians().sin_cos();
    let node = axes * Body::Earth.fixed_axes(epoch).inverse() * Vector3::new(cos, sin, 0.0);
    node.y.atan2(node.x).to_degrees()
}

pub(super) fn expect_the_earth(field: &Field<'_>, body: Body) -> Result<(), MissionError> {
    match body {
        Body::Earth => Ok(()),
        Body::Moon => Err(field.refuse("which has a meaning only about the Earth", "take it out")),
    }
}

/// The hours of a time of day, such as "10:30" or "10:30:15.5".
fn local_time(field: &Field<'_>, body: Body) -> Result<f64, MissionError> {
    expect_the_earth(field, body)?;
    let within = |part: &str, limit: f64| {
        let is_plain = part.trim().chars().all(|c| c.is_ascii_digit() || c == '.');
        part.trim().parse().ok().filter(|number| is_plain && *number < limit)
    };
    let whole = |part: &str, limit| within(part, limit).filter(|it: &f64| it.fract() == 0.0);
    let hours = |text: &str| match Vec::from_iter(text.split(':'))[..] {
        [hours, minutes] => Some(whole(hours, 24.0)? + within(minutes, 60.0)? / 60.0),
        [hours, minutes, seconds] => Some(
            whole(hours, 24.0)? + (whole(minutes, 60.0)? + within(seconds, 60.0)? / 60.0) / 60.0,
        ),
        _ => None,
    };
    let help = "write it as \"10:30\" or \"22:30:15\", from \"00:00\" up to \"24:00\"";
    field.text().ok().and_then(hours).ok_or_else(|| field.refuse("which is no time of day", help))
}

pub(super) fn is_sun_synchronous(inclination: &Field<'_>) -> bool {
    inclination.is_bare() && inclination.choice(&[("SunSynchronous", ())]).is_ok()
}

/// The inclination at which the node of a mean orbit of this p and e keeps pace with the mean Sun.
pub(super) fn sun_synchronous_deg(
    record: &Field<'_>,
    field: &Field<'_>,
    body: Body,
    (p_km, e): (f64, f64),
) -> Result<f64, MissionError> {
    /// The elements are singular at 180°.
    const STEEPEST_DEG: f64 = 179.9;
    expect_the_earth(field, body)?;
    expect_a_rate(record, field, &[])?;
    let keeps_pace = |p_km, degrees: f64| {
        node_rate_rad_s(body, body.mu_km3_s2(), p_km, e, degrees.to_radians().cos())
            >= MEAN_SUN_RAD_S
    };
    if keeps_pace(p_km, STEEPEST_DEG) {
        return Ok(edge(STEEPEST_DEG, 90.0, |degrees| keeps_pace(p_km, degrees)));
    }
    let largest_km = edge(0.0, p_km, |p_km| keeps_pace(p_km, STEEPEST_DEG)) / (1.0 - e * e);
    let [a_km, altitude_km] =
        [largest_km, largest_km - body.radius_km()].map(|km| Number(km.floor()));
    let help = format!(
        "at this eccentricity `a_km` must be at most {a_km}, which is an `altitude_km` of {altitude_km}"
    );
    Err(field.refuse("but no orbit this large drifts as fast as the Sun moves", help))
}

/// The first field of an end about the Earth that refers to the true equator, as a launcher's
/// elements do and as a drift about the pole must.
pub(in crate::mission) fn of_the_equator<'a>(mission: &Field<'a>) -> Option<Field<'a>> {
    let ends = ["from", "to"].into_iter().filter_map(|end| mission.get(end));
    let mut records = ends.flat_map(|end| end.items());
    records.find_map(|record| {
        super::orbit::body(&record).ok().filter(|&body| body == Body::Earth)?;
        let named = ["raan_epoch", "ltan", "node_longitude_deg"].map(|name| record.get(name));
        named
            .into_iter()
            .flatten()
            .next()
            .or(record.get("inclination_deg").filter(is_sun_synchronous))
    })
}

/// A model whose elements about the Earth refer to its equator, if an end's must and the mission
/// names no plane.
pub(super) fn suited(mission: &Field<'_>, model: Model) -> Model {
    let is_named = mission.get("model").and_then(|model| model.get("earth_plane")).is_some();
    match of_the_equator(mission) {
        Some(_) if !is_named => Model { earth_plane: model.earth_equator, ..model },
        _ => model,
    }
}
