//! `model.ephemeris`, and what the circular model rules out.

use crate::astro::{Body, Plane};
use crate::dynamics::Model;
use crate::ephemeris::Circular;
use crate::mission::MissionError;
use crate::mission::field::Field;
use crate::mission::node::Number;

const FIELDS: &[&str] = &["mu", "length_km", "time_s"];

/// The circular model, if the mission asks for it.
pub(super) fn read(mission: &Field<'_>) -> Result<Option<Circular>, MissionError> {
    let Some(model) = mission.get("model") else { return Ok(None) };
    let Some(field) = model.get("ephemeris") else { return Ok(None) };
    if !field.choice(&[("Kernels", false), ("Circular", true)])? {
        let help = "write `Kernels` alone, and list any of your own in the mission's `kernels`";
        return if field.is_bare() {
            Ok(None)
        } else {
            Err(field.refuse("but it has no fields", help))
        };
    }
    refuse_the_real_sky(mission, &model)?;
    if !field.is_bare() && !field.items().is_empty() {
        field.expect_fields(FIELDS)?;
    }
    let length_km = field.optional("length_km", |length| length.number(300_000.0..=500_000.0))?;
    let nominal = Circular::of(Body::mu_km3_s2, length_km.unwrap_or(Circular::MEAN_DISTANCE_KM));
    // As for the model's own μ, this is wide enough for any author and too narrow for another unit.
    let near = |name, nominal: f64| {
        let [least, most] = [0.7, 1.4].map(|share| Number::rounded(share * nominal, 2).0);
        field.optional(name, |it| it.number(least..=most)).map(|it| it.unwrap_or(nominal))
    };
    Ok(Some(Circular {
        mu: near("mu", nominal.mu)?,
        time_s: near("time_s", nominal.time_s)?,
        ..nominal
    }))
}

/// Refuses the fields that only the real bodies give a meaning.
fn refuse_the_real_sky(mission: &Field<'_>, model: &Field<'_>) -> Result<(), MissionError> {
    const MASSES: &str = "takes the masses from its `mu`, `length_km` and `time_s`";
    const PLANES: &str = "has no equators: elements refer to the plane of the Moon's orbit";
    let switched =
        |name, to: bool| model.get(name).filter(|it| it.boolean().is_ok_and(|on| on == to));
    let unmeant = [
        (mission.get("kernels").filter(|list| !list.items().is_empty()), "reads no kernels"),
        (switched("third_bodies", false), "always has both bodies"),
        (switched("j2", true), "has only point masses"),
        (model.get("earth_degree").or(model.get("moon_degree")), "has only point masses"),
        (model.get("drag").filter(|it| it.boolean().unwrap_or(true)), "has no air"),
        (switched("solar_pressure", true), "has no Sun"),
        (switched("shadow", true), "has no Sun"),
        (mission.get("steering").and_then(|it| it.get("sun_keep_out_deg")), "has no Sun"),
        (model.get("earth_mu_km3_s2"), MASSES),
        (model.get("moon_mu_km3_s2"), MASSES),
        (model.get("earth_plane"), PLANES),
        (model.get("lunar_plane"), PLANES),
        (model.get("earth_pole"), PLANES),
    ];
    match unmeant.into_iter().find_map(|(field, reason)| Some((field?, reason))) {
        Some((field, reason)) => Err(field.refuse(
            format!("but the circular model {reason}"),
            "take out either this or `model.ephemeris`",
        )),
        None => Ok(()),
    }
}

/// A model with the bodies of the circular one.
pub(super) fn imposed(system: Circular, model: Model) -> Model {
    Model {
        earth_mu_km3_s2: system.mu_km3_s2(Body::Earth),
        moon_mu_km3_s2: system.mu_km3_s2(Body::Moon),
        sun_mu_km3_s2: 0.0,
        earth_plane: Plane::J2000,
        lunar_plane: Plane::J2000,
        earth_equator: Plane::J2000,
        ..model
    }
}
