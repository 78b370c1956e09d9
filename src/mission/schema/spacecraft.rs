//! The `spacecraft` section.

use std::ops::{Bound, RangeInclusive};

use super::rivals;
use crate::astro::STANDARD_GRAVITY_KM_S2;
use crate::dynamics::Spacecraft;
use crate::mission::MissionError;
use crate::mission::field::Field;
use crate::mission::node::Number;

pub(in crate::mission) const FIELDS: &[&str] = &[
    "mass_kg",
    "thrust_n",
    "isp_s",
    "exhaust_velocity_km_s",
    "dry_mass_kg",
    "propellant_kg",
    "power_kw",
    "efficiency",
    "acceleration_km_s2",
    "duty_cycle",
    "degradation_per_year",
    "drag_area_m2",
    "drag_coefficient",
    "sunlit_area_m2",
    "reflectivity",
];
pub(super) const EXAMPLE: &str = "(mass_kg: 15000, thrust_n: 7.35, isp_s: 3000)";

pub(super) const MASS_KG: RangeInclusive<f64> = 1e-3..=1e9;
/// At constant acceleration the mass only scales the thrust that is reported.
const NOMINAL_MASS_KG: f64 = 1_000.0;
const SPEED_OF_LIGHT_KM_S: f64 = 299_792.458;

/// The spacecraft with its thrust averaged over the duty cycle, and that share.
pub(super) fn read(section: &Field<'_>) -> Result<(Spacecraft, f64), MissionError> {
    section.expect_fields(FIELDS)?;
    rivals::exclude(section)?;
    let full = at_full_power(section)?;
    let share = section.optional("duty_cycle", duty_cycle)?.unwrap_or(1.0);
    Ok((Spacecraft { thrust_n: full.thrust_n * share, ..full }, share))
}

fn duty_cycle(field: &Field<'_>) -> Result<f64, MissionError> {
    if let Ok(percent) = field.number(2.0..=100.0) {
        let share = Number::rounded(percent / 100.0, 9);
        let help = format!("it must be above 0 and at most 1; for {percent}% write {share}");
        return Err(field.refuse("which looks like a percentage", help));
    }
    field.number((Bound::Excluded(0.0), Bound::Included(1.0)))
}

fn at_full_power(section: &Field<'_>) -> Result<Spacecraft, MissionError> {
    if let Some(acceleration) = section.get("acceleration_km_s2") {
        let mass_kg = section.optional("mass_kg", |mass| mass.number(MASS_KG))?;
        let mass_kg = mass_kg.unwrap_or(NOMINAL_MASS_KG);
        let thrust_n = acceleration.number(1e-15..=1.0)? * 1e3 * mass_kg;
        return Ok(Spacecraft { mass_kg, thrust_n, exhaust_velocity_km_s: None, dry_mass_kg: 0.0 });
    }
    let (mass_kg, dry_mass_kg) = masses_kg(section)?;
    let exhaust_velocity_km_s = match (section.get("isp_s"), section.get("exhaust_velocity_km_s")) {
        (Some(isp), _) => isp.number(0.1..=3e7)? * STANDARD_GRAVITY_KM_S2,
        (_, Some(velocity)) => velocity.number(1e-3..=SPEED_OF_LIGHT_KM_S)?,
        (None, None) => {
            let help = "add one, or give `acceleration_km_s2` alone for a mass that never changes";
            return Err(
                section.error("`spacecraft` has no `isp_s` or `exhaust_velocity_km_s`", help)
            );
        }
    };
    let thrust_n = thrust_n(section, exhaust_velocity_km_s)?;
    Ok(Spacecraft {
        mass_kg,
        thrust_n,
        exhaust_velocity_km_s: Some(exhaust_velocity_km_s),
        dry_mass_kg,
    })
}

/// The mass at departure and the dry mass, from the first alone or any two of the three masses.
fn masses_kg(section: &Field<'_>) -> Result<(f64, f64), MissionError> {
    let (dry, propellant) = (section.get("dry_mass_kg"), section.get("propellant_kg"));
    if let (None, Some(dry), Some(propellant)) = (section.get("mass_kg"), &dry, &propellant) {
        let dry_kg = dry.number(MASS_KG)?;
        return Ok((dry_kg + propellant.number(MASS_KG)?, dry_kg));
    }
    let mass_kg = section.require("mass_kg", "15000")?.number(MASS_KG)?;
    let dry_kg = dry.map(|dry| dry.number(0.0..mass_kg)).transpose()?;
    let Some(propellant) = propellant else { return Ok((mass_kg, dry_kg.unwrap_or(0.0))) };
    let left_kg = mass_kg - propellant.number(*MASS_KG.start()..=mass_kg)?;
    match dry_kg {
        Some(dry_kg) if (dry_kg - left_kg).abs() > 1e-9 * mass_kg => Err(propellant.refuse(
            format!("but `mass_kg` less `dry_mass_kg` is {}", Number::rounded(mass_kg - dry_kg, 9)),
            "keep two of the three",
        )),
        _ => Ok((mass_kg, left_kg)),
    }
}

fn thrust_n(section: &Field<'_>, exhaust_velocity_km_s: f64) -> Result<f64, MissionError> {
    if section.get("power_kw").or(section.get("efficiency")).is_none() {
        return section.require("thrust_n", "7.35")?.number(1e-9..=1e9);
    }
    let power_kw = section.require("power_kw", "12.5")?.number(1e-6..=1e6)?;
    let efficiency = section.require("efficiency", "0.6")?.number(1e-3..=1.0)?;
    // The jet's power is half the thrust times the exhaust velocity.
    Ok(2.0 * efficiency * power_kw / exhaust_velocity_km_s)
}
