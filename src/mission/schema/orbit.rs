//! The size, shape and orientation of an orbit.

use std::ops::RangeInclusive;

use super::end::End;
use super::plane::{self, MovingNode};
use super::{limits, rivals};
use crate::astro::{Body, Classical, Plane, true_anomaly_rad};
use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::{Element, Limits, MissionError, Orbit, Region, Shape};

pub(super) const FIELDS: &[&str] = &[
    "body",
    "altitude_km",
    "periapsis_altitude_km",
    "apoapsis_altitude_km",
    "a_km",
    "p_km",
    "e",
    "inclination_deg",
    "raan_deg",
    "raan_epoch",
    "ltan",
    "argp_deg",
    "mean",
];
pub(super) const EXAMPLE: &str = "Orbit(body: Moon, altitude_km: 100, inclination_deg: 90)";
/// The largest orbit. The Sun's pull takes over from the Earth's at about this distance.
pub(super) const MAX_RADIUS_KM: f64 = 1.5e6;
const ANGLE_DEG: RangeInclusive<f64> = -360.0..=360.0;
pub(super) const RETROGRADE_EQUATORIAL: &str =
    "an exactly retrograde equatorial orbit, where equinoctial elements are singular";

pub(super) fn body(record: &Field<'_>) -> Result<Body, MissionError> {
    record.require("body", "Moon")?.choice(&Body::BOTH.map(|body| (body.name(), body)))
}

/// An `Orbit(...)`, with the angles that have no meaning for it folded away.
pub(super) fn orbit(record: &Field<'_>) -> Result<End, MissionError> {
    record.expect_fields(FIELDS)?;
    let mut orbit = as_written(record)?;
    let node = MovingNode::read(record, &orbit)?;
    let is_always_zero = |element, value: f64| {
        orbit.region.map_or(Some(value), |region| region.limits(element).value()) == Some(0.0)
    };
    let is_equatorial = is_always_zero(Element::Inclination, orbit.inclination_deg);
    let is_circular = is_always_zero(Element::Eccentricity, orbit.e);
    if is_equatorial {
        let node_deg = orbit.raan_deg.take().unwrap_or(0.0);
        orbit.argp_deg = orbit.argp_deg.map(|argp_deg| (argp_deg + node_deg) % 360.0);
    }
    if is_circular {
        orbit.argp_deg = None;
    }
    Ok(End::Orbit(orbit, node))
}

pub(super) fn elements(record: &Field<'_>) -> Result<End, MissionError> {
    let own = ["node_longitude_deg", "true_anomaly_deg", "mean_anomaly_deg", "epoch"];
    let shared = FIELDS.iter().copied().filter(|&name| name != "raan_epoch");
    record.expect_fields(&Vec::from_iter(shared.chain(own)))?;
    if let Some(range) = FIELDS.iter().find_map(|name| record.get(name).filter(limits::is_range)) {
        let help = "give a number, or make this end an `Orbit`";
        return Err(range.refuse("but `Elements` are those of one state", help));
    }
    let Orbit { body, p_km, e, inclination_deg: i_deg, raan_deg, argp_deg, mean, .. } =
        as_written(record)?;
    let over_the_earth = plane::over_the_earth(record, body)?;
    // An angle may be left out only where it has no meaning.
    if i_deg > 0.0 && over_the_earth.is_none() {
        record.require("raan_deg", "0")?;
    }
    if e > 0.0 {
        record.require("argp_deg", "0")?;
    }
    let raan_deg = raan_deg.or(over_the_earth.map(|(raan_deg, _)| raan_deg)).unwrap_or(0.0);
    let argp_deg = argp_deg.unwrap_or(0.0);
    let true_anomaly_deg = match record.optional("mean_anomaly_deg", angle_deg)? {
        Some(mean_deg) => true_anomaly_rad(mean_deg.to_radians(), e).to_degrees() % 360.0,
        None => angle_deg(&record.require("true_anomaly_deg", "0")?)?,
    };
    Ok(End::Elements {
        body,
        epoch: record.optional("epoch", Field::epoch)?,
        elements: Classical { p_km, e, i_deg, raan_deg, argp_deg, true_anomaly_deg },
        mean,
        plane: over_the_earth.map(|(_, epoch)| Plane::EquatorAt(epoch)),
    })
}

fn as_written(record: &Field<'_>) -> Result<Orbit, MissionError> {
    let body = body(record)?;
    rivals::exclude(record)?;
    let shapes = limits::has_range_of_shapes(record).then(|| limits::shapes(record, body));
    let shapes = shapes.transpose()?;
    let (p_km, e) = match shapes {
        // The roundest and lowest of them stands for the range, until the other end is known.
        Some(region) => {
            let lowest = Shape { p_km: body.radius_km(), e: 0.0, inclination_deg: 0.0 };
            let Shape { p_km, e, .. } =
                limits::above(region, 0.0).unwrap_or(region).nearest(lowest);
            (p_km, e)
        }
        None => shape(record, body)?,
    };
    let inclinations = inclinations(record, body, (p_km, e))?;
    let region = match shapes {
        None if inclinations.value().is_some() => None,
        None => Region::all(body)
            .within(Element::SemilatusRectum, Limits::exactly(p_km))
            .and_then(|region| region.within(Element::Eccentricity, Limits::exactly(e))),
        shapes => shapes,
    };
    Ok(Orbit {
        raan_deg: record.optional("raan_deg", angle_deg)?,
        argp_deg: record.optional("argp_deg", angle_deg)?,
        mean: record.optional("mean", Field::boolean)?.unwrap_or(false),
        region: region.map(|region| region.inclined(inclinations)),
        ..Orbit::new(body, Shape { p_km, e, inclination_deg: inclinations.nearest(0.0) })
    })
}

fn inclinations(record: &Field<'_>, body: Body, shape: (f64, f64)) -> Result<Limits, MissionError> {
    let field = record.require("inclination_deg", "90")?;
    if plane::is_sun_synchronous(&field) {
        return plane::sun_synchronous_deg(record, &field, body, shape).map(Limits::exactly);
    }
    if field.number(180.0..=180.0).is_ok() {
        let help = "it must be at least 0 and below 180; 179.9 will do";
        return Err(field.refuse(RETROGRADE_EQUATORIAL, help));
    }
    let limits = limits::read(&field, 0.0..180.0)?;
    Ok(if limits.most == 0.0 { Limits::exactly(0.0) } else { limits })
}

fn angle_deg(field: &Field<'_>) -> Result<f64, MissionError> {
    Ok(field.number(ANGLE_DEG)?.rem_euclid(360.0))
}

/// The semilatus rectum and the eccentricity, from whichever fields give them.
fn shape(record: &Field<'_>, body: Body) -> Result<(f64, f64), MissionError> {
    let surface_km = body.radius_km();
    let e = record.optional("e", |e| e.number(0.0..1.0))?.unwrap_or(0.0);
    // Reads a length that puts periapsis at `scale` × (length + `offset_km`) from the centre.
    let length_km = |field: &Field<'_>, scale: f64, offset_km: f64| {
        let least_km = surface_km / scale - offset_km;
        match field.number(f64::MIN..=least_km) {
            Ok(length_km) => Err(field.refuse(
                format!(
                    "which takes the orbit underground: its lowest altitude over the {body} is {} km",
                    Number::rounded(scale * (length_km + offset_km) - surface_km, 6)
                ),
                format!(
                    "it must be above {}; the {body}'s radius is {surface_km} km",
                    Number::rounded(least_km, 7)
                ),
            )),
            Err(_) => field.number(least_km..=MAX_RADIUS_KM),
        }
    };
    if let Some(altitude) = record.get("altitude_km") {
        if let Some(field) = record.get("e").filter(|_| e > 0.0) {
            let help = "give `a_km` or `p_km` with it, or the altitudes of both apsides";
            return Err(field.refuse("but `altitude_km` makes the orbit circular", help));
        }
        Ok((surface_km + length_km(&altitude, 1.0, surface_km)?, 0.0))
    } else if let Some(a) = record.get("a_km") {
        Ok((length_km(&a, 1.0 - e, 0.0)? * (1.0 - e * e), e))
    } else if let Some(p) = record.get("p_km") {
        Ok((length_km(&p, 1.0 / (1.0 + e), 0.0)?, e))
    } else if record.get("periapsis_altitude_km").or(record.get("apoapsis_altitude_km")).is_some() {
        let low_km = length_km(&record.require("periapsis_altitude_km", "250")?, 1.0, surface_km)?;
        let high = record.require("apoapsis_altitude_km", "35786")?;
        let (low_km, high_km) =
            (surface_km + low_km, surface_km + high.number(low_km..=MAX_RADIUS_KM)?);
        let e = (high_km - low_km) / (high_km + low_km);
        Ok((low_km * (1.0 + e), e))
    } else {
        Err(record.error(
            "this orbit has no size",
            "give `altitude_km`; or `periapsis_altitude_km` and `apoapsis_altitude_km`; \
             or `a_km` or `p_km`, with `e`",
        ))
    }
}
