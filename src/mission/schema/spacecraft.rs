//! The `spacecraft` section.

use std::ops::RangeInclusive;

use crate::astro::STANDARD_GRAVITY_KM_S2;
use crate::dynamics::Spacecraft;
use crate::mission::MissionError;
use crate::mission::field::Field;

pub(super) const FIELDS: &[&str] =
    &["mass_kg", "thrust_n", "isp_s", "exhaust_velocity_km_s", "dry_mass_kg", "acceleration_km_s2"];
pub(super) const EXAMPLE: &str = "(mass_kg: 15000, thrust_n: 7.35, isp_s: 3000)";

const MASS_KG: RangeInclusive<f64> = 1e-3..=1e9;
/// At constant acceleration the mass only scales the thrust that is reported.
const NOMINAL_MASS_KG: f64 = 1_000.0;
const SPEED_OF_LIGHT_KM_S: f64 = 299_792.458;

pub(super) fn read(section: &Field<'_>) -> Result<Spacecraft, MissionError> {
    section.expect_fields(FIELDS)?;
    super::exclude_rivals(section)?;
    if let Some(acceleration) = section.get("acceleration_km_s2") {
        let mass_kg = section.optional("mass_kg", |mass| mass.number(MASS_KG))?;
        let mass_kg = mass_kg.unwrap_or(NOMINAL_MASS_KG);
        let thrust_n = acceleration.number(1e-15..=1.0)? * 1e3 * mass_kg;
        return Ok(Spacecraft { mass_kg, thrust_n, exhaust_velocity_km_s: None, dry_mass_kg: 0.0 });
    }
    let mass_kg = section.require("mass_kg", "15000")?.number(MASS_KG)?;
    let thrust_n = section.require("thrust_n", "7.35")?.number(1e-9..=1e9)?;
    let exhaust_velocity_km_s = match (section.get("isp_s"), section.get("exhaust_velocity_km_s")) {
        (Some(isp), _) => isp.number(0.1..=3e7)? * STANDARD_GRAVITY_KM_S2,
        (_, Some(velocity)) => velocity.number(1e-3..=SPEED_OF_LIGHT_KM_S)?,
        (None, None) => {
            let mend = "add one, or give `acceleration_km_s2` alone for a mass that never changes";
            return Err(
                section.error("`spacecraft` has no `isp_s` or `exhaust_velocity_km_s`", mend)
            );
        }
    };
    let dry_mass_kg = section.optional("dry_mass_kg", |dry| dry.number(0.0..mass_kg))?;
    Ok(Spacecraft {
        mass_kg,
        thrust_n,
        exhaust_velocity_km_s: Some(exhaust_velocity_km_s),
        dry_mass_kg: dry_mass_kg.unwrap_or(0.0),
    })
}
