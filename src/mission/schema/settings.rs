//! The optional `model` and `solver` sections.

use std::ops::RangeInclusive;

use super::forces;
use crate::astro::{Body, Epoch, Plane, SUN_MU_KM3_S2};
use crate::dynamics::Model;
use crate::mission::field::Field;
use crate::mission::{Method, MissionError, SolverSettings};

pub(super) const MODEL_FIELDS: &[&str] = &[
    "ephemeris",
    "third_bodies",
    "j2",
    "earth_degree",
    "moon_degree",
    "earth_field",
    "moon_field",
    "drag",
    "solar_pressure",
    "shadow",
    "earth_mu_km3_s2",
    "moon_mu_km3_s2",
    "earth_plane",
    "lunar_plane",
    "earth_pole",
    "pole_epoch",
    "min_altitude_km",
];
pub(super) const SOLVER_FIELDS: &[&str] =
    &["method", "seed", "effort", "population", "flight_time_days"];

const POPULATION: RangeInclusive<usize> = 8..=10_000;
const EFFORT: RangeInclusive<f64> = 0.01..=1_000.0;
pub(crate) const FLIGHT_DAYS: RangeInclusive<f64> = 1e-3..=7_300.0;

/// The `model` section. `start` is when the window opens, and is only nominal unless the mission is
/// `dated`.
pub(super) fn model(
    section: Option<Field<'_>>,
    start: Epoch,
    dated: bool,
) -> Result<Model, MissionError> {
    let given = section.as_ref().map(|section| section.optional("pole_epoch", Field::epoch));
    let given = given.transpose()?.flatten();
    let (start, dated) = (given.unwrap_or(start), dated || given.is_some());
    let default = Model {
        third_bodies: true,
        j2: false,
        fields: [None; 2],
        air: None,
        solar_pressure: false,
        areas: Default::default(),
        shadow: false,
        restart_s: 0.0,
        steering: Default::default(),
        earth_mu_km3_s2: Body::Earth.mu_km3_s2(),
        moon_mu_km3_s2: Body::Moon.mu_km3_s2(),
        sun_mu_km3_s2: SUN_MU_KM3_S2,
        earth_plane: Plane::J2000,
        lunar_plane: Plane::EquatorAt(start),
        earth_equator: Plane::EquatorAt(start),
        pole_epoch: start,
        min_altitude_km: 0.0,
        turns: Default::default(),
        lunar_lean_rad: 0.0,
    };
    let Some(section) = section else { return Ok(default) };
    section.expect_fields(MODEL_FIELDS)?;
    let switch = |name| section.optional(name, Field::boolean);
    let [earth_field, moon_field] = Body::BOTH.map(|body| forces::gravity_field(&section, body));
    let fields = [earth_field?, moon_field?];
    // Wide enough for any author's constant, and too narrow for one in m³/s².
    let mu = |name, body: Body| {
        let nominal = fields[body as usize].map_or(body.mu_km3_s2(), |field| field.mu_km3_s2());
        let range = (nominal / 2.0).round()..=(nominal * 2.0).round();
        section.optional(name, |mu| mu.number(range)).map(|mu| mu.unwrap_or(nominal))
    };
    let plane = |name, body| {
        let plane = section.optional(name, |field| plane(field, body, start))?;
        Ok::<_, MissionError>(plane.unwrap_or(default.plane(body)))
    };
    let earth_plane = plane("earth_plane", Body::Earth)?;
    // With no date there is no pole of date, and the mission's own plane is taken for the equator.
    let of_date = if dated { default.earth_equator } else { earth_plane };
    let poles = [("OfDate", of_date), ("J2000", Plane::J2000)];
    let floor = section.optional("min_altitude_km", |floor| floor.number(0.0..=50_000.0))?;
    Ok(Model {
        third_bodies: switch("third_bodies")?.unwrap_or(default.third_bodies),
        j2: switch("j2")?.unwrap_or(default.j2),
        fields,
        air: section.optional("drag", forces::air)?.flatten(),
        solar_pressure: switch("solar_pressure")?.unwrap_or(default.solar_pressure),
        shadow: switch("shadow")?.unwrap_or(default.shadow),
        earth_mu_km3_s2: mu("earth_mu_km3_s2", Body::Earth)?,
        moon_mu_km3_s2: mu("moon_mu_km3_s2", Body::Moon)?,
        earth_plane,
        lunar_plane: plane("lunar_plane", Body::Moon)?,
        earth_equator: section
            .optional("earth_pole", |pole| pole.choice(&poles))?
            .unwrap_or(of_date),
        min_altitude_km: floor.unwrap_or(default.min_altitude_km),
        ..default
    })
}

fn plane(field: &Field<'_>, body: Body, start: Epoch) -> Result<Plane, MissionError> {
    #[derive(Clone, Copy)]
    enum Kind {
        J2000,
        Equator,
        EquatorAt,
        ObliquityDeg,
    }
    let (own, example) = match body {
        Body::Earth => (("J2000", Kind::J2000), "J2000"),
        Body::Moon => (("ObliquityDeg", Kind::ObliquityDeg), "ObliquityDeg(23.4)"),
    };
    let kind = field.choice(&[("Equator", Kind::Equator), ("EquatorAt", Kind::EquatorAt), own])?;
    match (kind, field.is_bare()) {
        (Kind::J2000, true) => Ok(Plane::J2000),
        (Kind::Equator, true) => Ok(Plane::EquatorAt(start)),
        (Kind::EquatorAt, false) => {
            let [epoch] = field.tuple("EquatorAt(\"2025-05-23\")")?;
            Ok(Plane::EquatorAt(epoch.epoch()?))
        }
        (Kind::ObliquityDeg, false) => {
            let [angle] = field.tuple(example)?;
            Ok(Plane::ObliquityDeg(angle.number(-90.0..=90.0)?))
        }
        _ => Err(field.refuse(
            "which is not a plane",
            format!("write Equator, EquatorAt(\"2025-05-23\") or {example}"),
        )),
    }
}

pub(super) fn solver(section: Option<Field<'_>>) -> Result<SolverSettings, MissionError> {
    let default = SolverSettings::default();
    let Some(section) = section else { return Ok(default) };
    section.expect_fields(SOLVER_FIELDS)?;
    let methods = Method::ALL.map(|method| (method.name(), method));
    Ok(SolverSettings {
        method: section.optional("method", |name| name.choice(&methods))?.unwrap_or(default.method),
        seed: section.optional("seed", |seed| seed.integer(0..=u64::MAX))?.unwrap_or(default.seed),
        effort: section
            .optional("effort", |effort| effort.number(EFFORT))?
            .unwrap_or(default.effort),
        population: section.optional("population", |size| size.integer(POPULATION))?,
        flight_time_days: section.optional("flight_time_days", flight_time_days)?,
    })
}

fn flight_time_days(field: &Field<'_>) -> Result<(f64, f64), MissionError> {
    let [shortest, longest] = field.tuple("(25, 45)")?;
    let shortest = shortest.number(FLIGHT_DAYS)?;
    let longest = longest.number(FLIGHT_DAYS)?;
    if longest <= shortest {
        return Err(field.refuse("which is an empty range", "put the shorter time first"));
    }
    Ok((shortest, longest))
}
