//! The fields of a mission file, their ranges and their defaults.

mod ends;
mod files;
mod objective;
mod orbit;
mod settings;
mod spacecraft;

use std::path::{Path, PathBuf};

pub(super) use ends::{End, Ends};

use super::field::Field;
use super::node::Node;
use super::{MissionError, Problem};
use crate::astro::{DAY_S, Epoch, Window};

const VERSION: u64 = 1;
const FIELDS: &[&str] = &[
    "version",
    "name",
    "from",
    "to",
    "window",
    "spacecraft",
    "objective",
    "model",
    "solver",
    "kernels",
];
const MAX_WINDOW_DAYS: f64 = 1_100.0;
const MAX_NAME_CHARS: usize = 200;
/// Where a transfer that no date bears on is put in time: 2025-01-01 00:00:00 UTC.
const NOMINAL_EPOCH: Epoch = Epoch::from_et_s(788_961_669.183_927_5);

/// Each of these says what the fields beside it say, in another way.
const RIVALS: &[(&str, &[&str])] = &[
    ("isp_s", &["exhaust_velocity_km_s"]),
    ("thrust_n", &["power_kw", "efficiency"]),
    ("acceleration_km_s2", &["thrust_n", "power_kw", "efficiency"]),
    ("acceleration_km_s2", &["isp_s", "exhaust_velocity_km_s", "dry_mass_kg", "propellant_kg"]),
    ("true_anomaly_deg", &["mean_anomaly_deg"]),
    ("altitude_km", &["a_km", "p_km", "periapsis_altitude_km", "apoapsis_altitude_km"]),
    ("periapsis_altitude_km", &["a_km", "p_km", "e"]),
    ("apoapsis_altitude_km", &["a_km", "p_km", "e"]),
    ("a_km", &["p_km"]),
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
    let kernels = files::kernels(mission)?;
    let ends = Ends::read(mission, &kernels)?;
    let window = window(mission, &ends)?;
    let spacecraft = spacecraft::read(&mission.require("spacecraft", spacecraft::EXAMPLE)?)?;
    let dated = window.is_some();
    let window = window.unwrap_or(Window::instant(NOMINAL_EPOCH));
    let model = settings::model(mission.get("model"), window.start, dated)?;
    if !dated && (model.third_bodies || model.shadow) {
        let mend = "add it, as in `window: \"2026-01-01\"`, or do without the Sun and the other \
                    body: `model: (third_bodies: false)`, with no shadow";
        return Err(mission.error("`window` is missing", mend));
    }
    let solver = settings::solver(mission.get("solver"))?;
    let anchor = ends.anchor(mission, &model)?;
    let (far, direction) = (ends.far, ends.direction);
    let objective = objective::read(mission.get("objective"), solver.method)?;
    let problem = Problem {
        anchor,
        far,
        rendezvous: None,
        objective,
        direction,
        window,
        spacecraft,
        model,
        solver,
        kernels,
    };
    Ok(Reading { problem, ends, dated })
}

fn window(mission: &Field<'_>, ends: &Ends) -> Result<Option<Window>, MissionError> {
    const EXAMPLE: &str = "(\"2025-05-23 22:35 UTC\", \"2025-05-30 05:38 UTC\")";
    let field = if ends.fixed.is_track() {
        Some(mission.require("window", EXAMPLE)?)
    } else {
        mission.get("window")
    };
    let own = ends.fixed.epoch().map(Window::instant);
    let Some(field) = field else { return Ok(own) };
    let window = if let [instant] = &field.items()[..] {
        Window::instant(instant.epoch()?)
    } else {
        let [start, end] = field.tuple(EXAMPLE)?;
        Window { start: start.epoch()?, end: end.epoch()? }
    };
    let days = window.length_s() / DAY_S;
    if days < 0.0 {
        let cause =
            format!("`window` ends at {}, before it starts at {}", window.end, window.start);
        return Err(field.error(cause, "put the earlier epoch first"));
    }
    if days > MAX_WINDOW_DAYS {
        let cause = format!("`window` is {days:.0} days long, over the limit of {MAX_WINDOW_DAYS}");
        return Err(field.error(cause, "shorten it, or cover the span with `apolune sweep`"));
    }
    let is_point = matches!(ends.fixed, End::State { .. } | End::Elements { .. });
    if is_point && (days > 0.0 || own.is_some_and(|own| own != window)) {
        let mend = "give its `epoch`, and take the window out";
        return Err(field.refuse("but a state or a set of elements holds at one epoch alone", mend));
    }
    Ok(Some(window))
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
        "e" | "dry_mass_kg" | "propellant_kg" | "efficiency" => false,
        "altitude_km" if old == "e" => true,
        _ => rivals(new, old) || rivals(old, new),
    }
}

/// The fields of each section, for one that was put in the wrong section.
pub(super) const SECTIONS: [(&str, &[&str]); 4] = [
    ("spacecraft", spacecraft::FIELDS),
    ("objective", objective::FIELDS),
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
