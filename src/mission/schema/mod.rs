//! The fields of a mission file, their ranges and their defaults.

mod circular;
mod end;
mod ends;
mod far_window;
mod files;
mod forces;
mod limits;
mod objective;
mod operations;
mod orbit;
mod placement;
mod plane;
mod reach;
mod rendezvous;
mod rivals;
mod settings;
mod spacecraft;
mod stations;
mod steering;
mod three_body;
mod window;

use std::path::{Path, PathBuf};

pub(super) use end::{End, Libration, Phase};
use ends::Ends;
pub(super) use limits::read as limits;
use placement::Placement;
pub(super) use plane::{MovingNode, of_the_equator};
pub(super) use reach::{blame_long_step, within_reach};
pub(super) use rivals::displaces;
pub(crate) use settings::FLIGHT_DAYS;
pub(super) use spacecraft::FIELDS as SPACECRAFT_FIELDS;
pub(crate) use stations::Station;
pub(super) use window::{WINDOWS, Windows, dates, window};

use super::field::{Field, Sections};
use super::node::Node;
use super::{FarEnd, Method, MissionError, Objective, Orbit, Problem};
use crate::astro::Epoch;
use crate::dynamics::Model;
use crate::ephemeris::Kernels;

const VERSION: u64 = 1;
pub(super) const FIELDS: &[&str] = &[
    "version",
    "name",
    "from",
    "to",
    "window",
    "departure",
    "arrival",
    "spacecraft",
    "objective",
    "operations",
    "steering",
    "model",
    "solver",
    "kernels",
    "stations",
];
const MAX_NAME_CHARS: usize = 200;

/// A mission's fields, each valid and all consistent.
#[derive(Debug)]
pub(super) struct Reading {
    pub problem: Problem,
    pub ends: Ends,
    pub windows: Windows,
    /// When the mission's first window opens. What gives no epoch of its own goes by this.
    pub start: Epoch,
    /// The factor that is already in the thrust of `problem`.
    pub duty_cycle: f64,
    pub stations: Vec<Station>,
}

/// A mission's tree as the field from which all others are reached.
pub(super) fn root(mission: &Node) -> Field<'_> {
    Field::root(mission, SECTIONS)
}

/// The version is read first, since a newer format will have fields that this one does not know.
pub(super) fn expect_version(mission: &Field<'_>) -> Result<(), MissionError> {
    if let Some(version) = mission.get("version") {
        if version.integer(VERSION + 1..=u64::MAX).is_ok() {
            let complaint = format!("but this apolune reads missions up to version {VERSION}");
            return Err(version.refuse(complaint, "install a newer apolune"));
        }
        version.integer(1..=VERSION)?;
    }
    Ok(())
}

pub(super) fn read(mission: &Field<'_>) -> Result<Reading, MissionError> {
    expect_version(mission)?;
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
    let windows = window::read(mission, &ends)?;
    let (spacecraft, duty_cycle) =
        spacecraft::read(&mission.require("spacecraft", spacecraft::EXAMPLE)?)?;
    let window = windows.fixed.or(windows.far);
    let dated = window.is_some();
    let window = window.unwrap_or_else(|| window::nominal(&ends, &kernels));
    let model = settings::model(mission.get("model"), window.start, dated)?;
    let model = circular.map_or(model, |system| circular::imposed(system, model));
    if let (Some(_), Some(field)) = (circular, of_the_equator(mission)) {
        let help = "take out either this or `model.ephemeris`";
        return Err(field.refuse("but the circular model has no equator", help));
    }
    let model = plane::suited(mission, model);
    let model = forces::completed(mission, model, spacecraft.mass_kg)?;
    let solver = settings::solver(mission.get("solver"))?;
    let model = Model { steering: steering::read(mission, solver.method)?, ..model };
    if !dated && circular.is_none() && model.needs_the_sky() {
        let help = "add it, as in `window: \"2026-01-01\"`, or do without the Sun and the other \
                    body: `model: (third_bodies: false)`, with no shadow, drag, solar pressure, \
                    gravity field or `sun_keep_out_deg`";
        return Err(mission.error("`window` is missing", help));
    }
    let model =
        Model { restart_s: operations::restart_s(mission, &model, solver.method)?, ..model };
    let objective = objective::read(mission.get("objective"), solver.method)?;

    let [fixed_field, far_field] = ends.field_names().map(|name| mission.require(name, ""));
    let (start, field) = (window.start, &fixed_field?);
    let fixed_end = Placement { end: &ends.fixed, field, kernels: &kernels, model: &model, start };
    let far_end = Placement { end: &ends.far, field: &far_field?, ..fixed_end };
    let far = match (&ends.fixed, &ends.far) {
        (&End::Orbit(near, own), &End::Orbit(far, theirs))
            if model.j2_of(far.body) == 0.0
                && (Orbit { mean: far.mean, ..near }, own) == (far, theirs) =>
        {
            let cause = "without `j2`, `from` and `to` are the same orbit";
            return Err(far_end.field.error(cause, "change one of them"));
        }
        (End::Orbit(near, _), End::Orbit(far, _))
            if near.body != far.body && !model.third_bodies =>
        {
            let cause = format!(
                "no path leads from the {} to the {} with `model.third_bodies` off",
                near.body, far.body
            );
            return Err(far_end.field.error(cause, "turn it on"));
        }
        (End::Orbit(near, _), End::Orbit(far, _))
            if near.body != far.body && solver.method == Method::Published =>
        {
            let cause = "the `published` method does not join orbits about two bodies";
            return Err(far_end.field.error(cause, "use the `staged` method"));
        }
        (_, &End::Orbit(far, node)) => FarEnd::Orbit(far_end.orbit(far, node)?),
        _ => FarEnd::Rendezvous(rendezvous::begin(far_end)?),
    };
    let mut problem = Problem {
        anchor: fixed_end.anchor(window)?,
        far,
        objective,
        direction: ends.direction,
        window,
        far_window: windows.far,
        spacecraft,
        operations: operations::read(mission, solver.method)?,
        model,
        solver,
        kernels: kernels.clone(),
        free_phase: None,
    };
    *problem.far.orbit_mut() = problem.likely_far_orbit();
    let far_window = mission.get(ends.window_names()[1]).filter(|_| windows.far.is_some());
    if solver.method == Method::Published {
        expect_plain_ends(&problem, far_window.as_ref().unwrap_or(far_end.field))?;
    }
    match (&far_window, windows.fixed) {
        (Some(field), Some(_)) => far_window::expect_joined(mission, field, &problem)?,
        (Some(_), None) => problem = far_window::widened(fixed_end, problem)?,
        (None, _) => {}
    }
    let problem = forces::over_the_dense_air(rendezvous::finish(mission, far_end, problem)?);
    let stations = mission.optional("stations", stations::read)?.unwrap_or_default();
    Ok(Reading { problem, ends, windows, start, duty_cycle, stations })
}

/// Refuses the ends that the paper's method has no conditions for.
fn expect_plain_ends(problem: &Problem, blamed: &Field<'_>) -> Result<(), MissionError> {
    let (near, far) = (problem.anchor_orbit(), problem.far.orbit());
    let unknown = [
        (problem.far_window.is_some(), "a window at this end"),
        (far.region.is_some(), "an orbit that is free or bounded"),
        (near.drift.or(far.drift).is_some(), "a plane that drifts"),
    ];
    match unknown.into_iter().find(|&(is_given, _)| is_given) {
        Some((_, what)) => Err(blamed.error(
            format!("the `published` method does not solve for {what}"),
            "use the `staged` method",
        )),
        None => Ok(()),
    }
}

/// The objective alone, for which no kernel or other file is loaded.
pub(super) fn read_objective(mission: &Field<'_>) -> Result<Objective, MissionError> {
    objective::read(mission.get("objective"), settings::solver(mission.get("solver"))?.method)
}

const SECTIONS: Sections = &[
    ("spacecraft", spacecraft::FIELDS),
    ("objective", objective::FIELDS),
    ("operations", operations::FIELDS),
    ("steering", steering::FIELDS),
    ("model", settings::MODEL_FIELDS),
    ("model.drag", forces::DRAG_FIELDS),
    ("solver", settings::SOLVER_FIELDS),
];

/// The path of every field of the sections, and of the ends that are orbits.
pub(super) fn paths<'a>(orbits: impl Iterator<Item = &'a str>) -> impl Iterator<Item = String> {
    let sections = SECTIONS.iter().copied().chain(orbits.map(|end| (end, orbit::FIELDS)));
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
        steering::FIELDS,
        settings::MODEL_FIELDS,
        forces::DRAG_FIELDS,
        settings::SOLVER_FIELDS,
    ]
    .concat()
}

pub(super) fn holds_text(field: &str) -> bool {
    holds_paths(field)
        || WINDOWS.contains(&field)
        || matches!(field, "name" | "epoch" | "pole_epoch" | "raan_epoch" | "ltan" | "lines")
}

fn holds_paths(field: &str) -> bool {
    matches!(field, "kernels" | "path" | "earth_field" | "moon_field")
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
