//! The campaign's transfers that gain by waiting or coasting, so that gravity or J2 does the work.
//!
//! Each draw starts from a way to fly it, or from a bound on its Δv, and allows more time than that takes.

mod injection;
mod near_earth;
mod periodic;

pub use injection::injection;
pub use near_earth::{pinned, plane, relocation};
pub use periodic::{mirror_images, pair};
use rand::RngExt;

use super::draw::Draw;

const DAY_S: f64 = 86_400.0;
const MASS_KG: f64 = 1_000.0;
const EARTH_MU_KM3_S2: f64 = 398_600.436;
const EARTH_RADIUS_KM: f64 = 6_378.136;

/// A drawn mission.
pub struct Drawn {
    /// The text of the mission's file.
    pub text: String,
    pub objective: Objective,
    pub shadow: bool,
}

/// What a drawn mission minimises.
#[derive(Clone, Copy, PartialEq)]
pub enum Objective {
    Time,
    WithinDays(f64),
    WithinFactor(f64),
    InDays(f64),
}

impl std::fmt::Display for Objective {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Time => write!(f, "Time"),
            Self::WithinDays(days) => write!(f, "Propellant(within_days: {days:.2})"),
            Self::WithinFactor(factor) => write!(f, "Propellant(within_factor: {factor})"),
            Self::InDays(days) => write!(f, "Propellant(in_days: {days:.2})"),
        }
    }
}

/// The parts of a mission's file.
struct Parts {
    name: String,
    ends: [String; 2],
    /// The window, where the ends need one, as its length in days from the draw's date.
    window_days: Option<f64>,
    acceleration_km_s2: f64,
    objective: Objective,
    model: String,
    shadow: bool,
}

impl Draw {
    /// 1 or -1.
    fn sign(&mut self) -> f64 {
        if self.rng.random() { 1.0 } else { -1.0 }
    }

    /// The least time at these odds, and otherwise the least propellant within so many days.
    fn time_or_within(&mut self, odds: f64, days: f64) -> Objective {
        if self.rng.random_bool(odds) { Objective::Time } else { Objective::WithinDays(days) }
    }

    /// The `epoch` field for so many days after the draw's date.
    fn epoch(&self, days: f64) -> String {
        format!("epoch: {}", self.date(days))
    }

    /// Dates are in TDB, whose days are all of one length, and to a hundredth of a day.
    fn date(&self, days: f64) -> String {
        format!("\"MJD {:.2} TDB\"", hundredths(self.mjd) + days)
    }

    /// The mission, with an engine of 1500 to 4000 s.
    fn mission(&mut self, parts: Parts) -> Drawn {
        let (thrust_n, isp_s) =
            (parts.acceleration_km_s2 * 1e3 * MASS_KG, self.rng.random_range(1_500..=4_000));
        let spacecraft = format!("mass_kg: {MASS_KG}, thrust_n: {thrust_n:.4}, isp_s: {isp_s}");
        Drawn {
            text: self.text(&parts, &spacecraft),
            objective: parts.objective,
            shadow: parts.shadow,
        }
    }

    fn text(&self, parts: &Parts, spacecraft: &str) -> String {
        let Parts { name, ends: [from, to], objective, model, .. } = parts;
        let window = parts
            .window_days
            .map(|days| format!("window: ({}, {}), ", self.date(0.0), self.date(days)));
        format!(
            "Mission(version: 1, name: \"{name}\", from: {from}, to: {to}, {}spacecraft: ({spacecraft}), \
             objective: {objective}, model: ({model}{}))",
            window.unwrap_or_default(),
            if parts.shadow { ", shadow: true" } else { "" },
        )
    }
}

fn hundredths(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}
