//! The cases of the suite, which its benchmark and the tests share.

use serde::Deserialize;

/// The share by which an answer may cost more than its case allows.
const TOLERANCE: f64 = 1e-3;

/// A mission, and the cost that its answer must meet.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Case {
    pub name: String,
    /// A bundled mission.
    pub mission: String,
    /// Changes to it, as `--set` takes them.
    #[serde(default)]
    pub set: Vec<String>,
    pub cost: Cost,
    /// Whether it solves soon enough for the tests.
    #[serde(default)]
    pub quick: bool,
}

/// What a mission minimises, and how much of that it may take.
#[derive(Clone, Copy, Deserialize)]
pub enum Cost {
    Days(f64),
    PropellantKg(f64),
    /// For the least propellant at constant acceleration.
    DeltaVKmS(f64),
}

/// The figures of an answer, by their names in a run's JSON.
#[derive(Deserialize)]
pub struct Figures {
    pub flight_time_s: f64,
    pub propellant_kg: f64,
    pub delta_v_km_s: f64,
}

/// An answer's cost beside its case's.
pub struct Judged {
    pub cost: f64,
    pub unit: &'static str,
    /// The share by which the answer costs more.
    pub excess: f64,
}

impl Cost {
    pub fn judge(self, answer: &Figures) -> Judged {
        let (cost, allowed, unit) = match self {
            Self::Days(days) => (answer.flight_time_s / 86_400.0, days, "d"),
            Self::PropellantKg(kg) => (answer.propellant_kg, kg, "kg"),
            Self::DeltaVKmS(km_s) => (answer.delta_v_km_s, km_s, "km/s"),
        };
        Judged { cost, unit, excess: cost / allowed - 1.0 }
    }
}

impl Judged {
    pub fn passes(&self) -> bool {
        self.excess <= TOLERANCE
    }
}

pub fn all() -> Result<Vec<Case>, ron::error::SpannedError> {
    ron::from_str(include_str!("../suite.ron"))
}
