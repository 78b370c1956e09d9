//! The optional `stations`, whose contacts a report lists. They have no bearing on the transfer.

use std::ops::RangeInclusive;

use crate::astro::Geodetic;
use crate::mission::MissionError;
use crate::mission::field::Field;
use crate::text::safe;

const FIELDS: &[&str] =
    &["name", "latitude_deg", "longitude_deg", "altitude_km", "min_elevation_deg"];
const MAX_STATIONS: usize = 50;
const MAX_NAME_CHARS: usize = 60;
/// From the shore of the Dead Sea to the highest mountain, so that a height in metres is refused.
const ALTITUDE_KM: RangeInclusive<f64> = -0.5..=9.0;
const USUAL_MIN_ELEVATION_DEG: f64 = 5.0;

/// An antenna on the Earth.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Station {
    /// The user's text, with no control characters.
    pub name: String,
    pub place: Geodetic,
    pub min_elevation_deg: f64,
}

pub(super) fn read(list: &Field<'_>) -> Result<Vec<Station>, MissionError> {
    let (fields, mut stations) = (list.items(), Vec::new());
    if let Some(excess) = fields.get(MAX_STATIONS) {
        let cause =
            format!("there are {} stations, over the limit of {MAX_STATIONS}", fields.len());
        return Err(excess.error(cause, "leave some out"));
    }
    for field in &fields {
        stations.push(station(field, &stations)?);
    }
    Ok(stations)
}

fn station(field: &Field<'_>, earlier: &[Station]) -> Result<Station, MissionError> {
    field.expect_fields(FIELDS)?;
    let longitude_deg = field.require("longitude_deg", "21")?.number(-180.0..=360.0)?;
    let place = Geodetic {
        latitude_deg: field.require("latitude_deg", "67.9")?.number(-90.0..=90.0)?,
        longitude_deg: if longitude_deg > 180.0 { longitude_deg - 360.0 } else { longitude_deg },
        altitude_km: field.optional("altitude_km", |it| it.number(ALTITUDE_KM))?.unwrap_or(0.0),
    };
    let mask = field.optional("min_elevation_deg", |it| it.number(-5.0..90.0))?;
    Ok(Station {
        name: name(&field.require("name", "\"North\"")?, earlier)?,
        place,
        min_elevation_deg: mask.unwrap_or(USUAL_MIN_ELEVATION_DEG),
    })
}

fn name(field: &Field<'_>, earlier: &[Station]) -> Result<String, MissionError> {
    let name = safe(field.text()?).trim().to_owned();
    if !(1..=MAX_NAME_CHARS).contains(&name.chars().count()) {
        let help = format!("give it from 1 to {MAX_NAME_CHARS} characters");
        Err(field.refuse("which is empty or too long", help))
    } else if earlier.iter().any(|station| station.name == name) {
        Err(field.refuse("but another station has that name", "give each its own"))
    } else {
        Ok(name)
    }
}
