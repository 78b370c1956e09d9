//! The fields of a mission file, their ranges and their defaults.

mod circular;
mod ends;
mod files;
mod objective;
mod operations;
mod orbit;
mod placement;
mod rendezvous;
mod settings;
mod spacecraft;
mod three_body;
mod window;

use std::path::{Path, PathBuf};

pub(super) use ends::{End, Ends};
use placement::Placement;
pub(super) use three_body::Libration;

use super::field::Field;
use super::node::Node;
use super::{Method, MissionError, Orbit, Problem};
use crate::dynamics::Model;
use crate::ephemeris::Kernels;

const VERSION: u64 = 1;
const FIELDS: &[&str] = &[
    "version",
    "name",
    "from",
    "to",
    "window",
    "spacecraft",
    "objective",
    "operations",
    "model",
    "solver",
    "kernels",
];
const MAX_NAME_CHARS: usize = 200;

/// Each of these says what the fields beside it say, in another way.
const RIVALS: &[(&str, &[&str])] = &[
    ("isp_s", &["exhaust_velocity_km_s"]),
    ("thrust_n", &["power_kw", "efficiency"]),
    ("acceleration_km_s2", &["thrust_n", "power_kw", "efficiency"]),
    ("acceleration_km_s2", &["isp_s", "exhaust_velocity_km_s", "dry_mass_kg", "propellant_kg"]),
    ("acceleration_km_s2", &["degradation_per_year"]),
    ("true_anomaly_deg", &["mean_anomaly_deg"]),
    ("altitude_km", &["a_km", "p_km", "periapsis_altitude_km", "apoapsis_altitude_km"]),
    ("periapsis_altitude_km", &["a_km", "p_km", "e"]),
    ("apoapsis_altitude_km", &["a_km", "p_km", "e"]),
    ("a_km", &["p_km"]),
    ("period_days", &["amplitude_km", "perilune_radius_km"]),
    ("amplitude_km", &["perilune_radius_km"]),
    ("within_days", &["in_days", "within_factor"]),
    ("in_days", &["within_factor"]),
];

/// A mission's fields, each valid and all consistent.
#[derive(Debug)]
pub(super) struct Reading {
    pub problem: Problem,
    pub ends: Ends,
    /// False if the mission gives no date and needs none.
    pub dated: bool,
    /// The factor that is already in the thrust of `problem`.
    pub duty_cycle: f64,
}

pub(super) fn read(mission: &Field<'_>) -> Result<Reading, MissionError> {
    // First, since a newer format will have fields that this one does not know.
    if let Some(version) = mission.get("version") {
        if version.integer(VERSION + 1..=u64::MAX).is_ok() {
            let complaint = format!("but this apolune reads missions up to version {VERSION}");
            return Err(version.refuse(complaint, "install a newer apolune"));
        }
        version.integer(1..=VERSION)?;
    }
    mission.expect_fields(FIELDS)?;
    if let Some(name) = mission.get("name")
        && name.text()?.chars().count() > MAX_NAME_CHARS
    {
        return Err(
            name.refuse("which is too long", format!("keep it to {MAX_NAME_CHARS} characters"))
        );
    }
    let circular = circular::read(mission)?;
    let kernels =
        circular.map_or_else(|| files::kernels(mission), |it| Ok(Kernels::of_circular(it)))?;
    let ends = Ends::read(mission, &kernels)?;
    let window = window::read(mission, &ends)?;
    let (spacecraft, duty_cycle) =
        spacecraft::read(&mission.require("spacecraft", spacecraft::EXAMPLE)?)?;
    let dated = window.is_some();
    let window = window.unwrap_or_else(|| window::nominal(&ends, &kernels));
    let model = settings::model(mission.get("model"), window.start, dated)?;
    let model = circular.map_or(model, |system| circular::imposed(system, model));
    if !dated && circular.is_none() && model.needs_the_sky() {
        let mend = "add it, as in `window: \"2026-01-01\"`, or do without the Sun and the other \
                    body: `model: (third_bodies: false)`, with no shadow";
        return Err(mission.error("`window` is missing", mend));
    }
    let solver = settings::solver(mission.get("solver"))?;
    let model =
        Model { restart_s: operations::restart_s(mission, &model, solver.method)?, ..model };
    let objective = objective::read(mission.get("objective"), solver.method)?;

    let [fixed_field, far_field] = ends.field_names().map(|name| mission.require(name, ""));
    let (start, field) = (window.start, &fixed_field?);
    let fixed_end = Placement { end: &ends.fixed, field, kernels: &kernels, model: &model, start };
    let far_end = Placement { end: &ends.far, field: &far_field?, ..fixed_end };
    let (rendezvous, far) = match (&ends.fixed, &ends.far) {
        (&End::Orbit(near), &End::Orbit(far))
            if !model.j2 && Orbit { mean: far.mean, ..near } == far =>
        {
            let cause = "without `j2`, `from` and `to` are the same orbit";
            return Err(far_end.field.error(cause, "change one of them"));
        }
        (End::Orbit(near), End::Orbit(far)) if near.body != far.body && !model.third_bodies => {
            let cause = format!(
                "no path leads from the {} to the {} with `model.third_bodies` off",
                near.body, far.body
            );
            return Err(far_end.field.error(cause, "turn it on"));
        }
        (End::Orbit(near), End::Orbit(far))
            if near.body != far.body && solver.method == Method::Published =>
        {
            let cause = "the `published` method does not join orbits about two bodies";
            return Err(far_end.field.error(cause, "use the `staged` method"));
        }
        (_, &End::Orbit(far)) => (None, far_end.orbit(far)?),
        _ => rendezvous::begin(far_end).map(|(rendezvous, far)| (Some(rendezvous), far))?,
    };
    let problem = Problem {
        anchor: fixed_end.anchor(window)?,
        far,
        rendezvous,
        objective,
        direction: ends.direction,
        window,
        spacecraft,
        operations: operations::read(mission, solver.method)?,
        model,
        solver,
        kernels: kernels.clone(),
    };
    let problem = rendezvous::finish(mission, far_end, problem)?;
    Ok(Reading { problem, ends, dated, duty_cycle })
}

/// Refuses a record that gives one thing in two ways.
fn exclude_rivals(record: &Field<'_>) -> Result<(), MissionError> {
    RIVALS.iter().try_for_each(|(name, rivals)| record.exclude(name, rivals))
}

/// Whether an override of the field `new` takes the field `old` out.
pub(super) fn displaces(new: &str, old: &str) -> bool {
    let rivals = |a, b| RIVALS.iter().any(|&(name, rivals)| name == a && rivals.contains(&b));
    match new {
        // None of these says enough to stand in for its rivals.
        "e" | "dry_mass_kg" | "propellant_kg" | "efficiency" | "degradation_per_year" => false,
        "altitude_km" if old == "e" => true,
        _ => rivals(new, old) || rivals(old, new),
    }
}

/// The fields of each section, for one that was put in the wrong section.
pub(super) const SECTIONS: [(&str, &[&str]); 5] = [
    ("spacecraft", spacecraft::FIELDS),
    ("objective", objective::FIELDS),
    ("operations", operations::FIELDS),
    ("model", settings::MODEL_FIELDS),
    ("solver", settings::SOLVER_FIELDS),
];

/// The path of every field of the sections, and of the ends that are orbits.
pub(super) fn paths<'a>(orbits: impl Iterator<Item = &'a str>) -> impl Iterator<Item = String> {
    let sections = SECTIONS.into_iter().chain(orbits.map(|end| (end, orbit::FIELDS)));
    sections.flat_map(|(section, fields)| fields.iter().map(move |it| format!("{section}.{it}")))
}

pub(crate) fn field_names() -> Vec<&'static str> {
    [
        FIELDS,
        orbit::FIELDS,
        spacecraft::FIELDS,
        objective::FIELDS,
        operations::FIELDS,
        operations::ROUTINE_FIELDS,
        settings::MODEL_FIELDS,
        settings::SOLVER_FIELDS,
    ]
    .concat()
}

pub(super) fn holds_text(field: &str) -> bool {
    holds_paths(field) || matches!(field, "name" | "window" | "epoch" | "pole_epoch" | "lines")
}

fn holds_paths(field: &str) -> bool {
    matches!(field, "kernels" | "path")
}

/// Makes every path in the value of `field` absolute, so that it holds from any folder.
pub(super) fn resolve_paths(value: &mut Node, field: &str, folder: &Path) {
    change_paths(value, field, |path| {
        let path = match (path.strip_prefix("~"), std::env::home_dir()) {
            (Ok(within), Some(home)) => home.join(within),
            _ => folder.join(path),
        };
        std::path::absolute(&path).unwrap_or(path)
    });
}

pub(super) fn change_paths(value: &mut Node, field: &str, change: impl Fn(&Path) -> PathBuf) {
    value.change_texts(field, &mut |field, text| {
        if holds_paths(field) {
            *text = change(Path::new(text)).to_string_lossy().into_owned();
        }
    });
}
