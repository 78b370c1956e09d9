//! The fields of the forces that need data: gravity fields, the air, and the areas that drag and
//! sunlight act on.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::astro::{Body, Plane};
use crate::dynamics::{Areas, Model};
use crate::geophysics::{Activity, Atmosphere, GfcError, GravityField};
use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::{MissionError, Problem};
use crate::text::safe;

pub(super) const DRAG_FIELDS: &[&str] = &["f107", "ap"];
/// The fields of a coasting object's own mass and areas.
const OBJECT_FIELDS: &[&str] =
    &["mass_kg", "drag_area_m2", "drag_coefficient", "sunlit_area_m2", "reflectivity"];
/// Twice a solar sail's. More is a slip in a unit, and would stop an orbit within a revolution.
const MOST_AREA_M2_KG: f64 = 100.0;

/// One body's gravity field, if the `model` section gives its degree.
pub(super) fn gravity_field(
    section: &Field<'_>,
    body: Body,
) -> Result<Option<&'static GravityField>, MissionError> {
    let (degree_name, file_name) = match body {
        Body::Earth => ("earth_degree", "earth_field"),
        Body::Moon => ("moon_degree", "moon_field"),
    };
    let file = section.get(file_name);
    if file.is_none() && section.get(degree_name).is_none() {
        return Ok(None);
    }
    let degree =
        section.require(degree_name, "20")?.integer(2..=GravityField::highest_degree(body))?;
    let Some(file) = file else {
        return GravityField::bundled(body, degree).map(Some).map_err(|it| section.error(it, ""));
    };
    let path = file.text()?;
    GravityField::read(Path::new(path), body, degree).map(Some).map_err(|error| match error {
        GfcError::Read(_) => file.error(&error, error.help()),
        _ => file.error(format!("{}: {error}", safe(path)), error.help()),
    })
}

/// `model.drag`, which is a switch or a level of activity.
pub(super) fn air(field: &Field<'_>) -> Result<Option<&'static Atmosphere>, MissionError> {
    let usual = Activity::MODERATE;
    if field.is_bare() {
        let help = "write `true`, `false` or `(f107: 150, ap: 15)`";
        let is_on =
            field.boolean().map_err(|_| field.refuse("which is not one of its forms", help))?;
        return Ok(is_on.then(|| Atmosphere::at(usual)));
    }
    if !field.items().is_empty() {
        field.expect_fields(DRAG_FIELDS)?;
    }
    let f107 = field.optional("f107", |flux| flux.number(Activity::F107))?.unwrap_or(usual.f107);
    let ap = field.optional("ap", |ap| ap.number(Activity::AP))?.unwrap_or(usual.ap);
    Ok(Some(Atmosphere::at(Activity { f107, ap })))
}

/// The model with the spacecraft's areas, which it must have for each force that is on.
pub(super) fn completed(
    mission: &Field<'_>,
    model: Model,
    mass_kg: f64,
) -> Result<Model, MissionError> {
    let spacecraft = mission.require("spacecraft", "")?;
    let needs = [
        (model.air.is_some(), "drag", "drag_area_m2", "the mean area that meets the air"),
        (model.solar_pressure, "solar_pressure", "sunlit_area_m2", "the area that faces the Sun"),
    ];
    for (is_on, force, area, meaning) in needs {
        if is_on && spacecraft.get(area).is_none() {
            let cause = format!("`spacecraft.{area}` is missing, and `model.{force}` needs it");
            return Err(spacecraft.error(cause, format!("add {meaning}, as in `{area}: 4`")));
        }
        // A constant acceleration has only a nominal mass unless one is given.
        if spacecraft.get(area).and(spacecraft.get("acceleration_km_s2")).is_some() {
            spacecraft.require("mass_kg", "300")?;
        }
    }
    if let Some(pole) = mission.get("model").and_then(|section| section.get("earth_pole"))
        && model.fields[Body::Earth as usize].is_some()
        && model.earth_equator == Plane::J2000
        && pole.choice(&[("J2000", ())]).is_ok()
    {
        let complaint = "but the field of `model.earth_degree` turns about the pole of date";
        return Err(pole.refuse(complaint, "take out one of the two"));
    }
    Ok(Model { areas: areas(&spacecraft, mass_kg)?, ..model })
}

/// The problem with a minimum altitude that keeps it where drag is modelled. The two bodies share
/// one minimum, so that of a flight to or from the Moon stays as it is.
pub(super) fn over_the_dense_air(mut problem: Problem) -> Problem {
    if problem.model.air.is_some()
        && [problem.anchor_orbit().body, problem.far.body()] == [Body::Earth; 2]
    {
        problem.model.min_altitude_km = problem.model.min_altitude_km.max(Atmosphere::LOWEST_KM);
    }
    problem
}

/// The mass and the areas of an object that coasts.
pub(super) fn object(field: &Field<'_>) -> Result<Areas, MissionError> {
    field.expect_fields(OBJECT_FIELDS)?;
    if field.get("sunlit_area_m2").is_none() {
        field.require("drag_area_m2", "4")?;
    }
    areas(field, field.require("mass_kg", "300")?.number(super::spacecraft::MASS_KG)?)
}

fn areas(section: &Field<'_>, mass_kg: f64) -> Result<Areas, MissionError> {
    let read = |area, coefficient, range: RangeInclusive<f64>, usual: f64| {
        let coefficient = section.optional(coefficient, |it| it.number(range))?.unwrap_or(usual);
        let most_m2 = Number::rounded(MOST_AREA_M2_KG * mass_kg, 3).0;
        section.optional(area, |area| Ok(coefficient * area.number(0.0..=most_m2)? / mass_kg))
    };
    Ok(Areas {
        drag_m2_kg: read("drag_area_m2", "drag_coefficient", 0.1..=10.0, Areas::DRAG_COEFFICIENT)?,
        sunlit_m2_kg: read("sunlit_area_m2", "reflectivity", 0.0..=2.0, Areas::REFLECTIVITY)?,
    })
}
