//! Whether a solution can be trusted, and why not.

use serde::{Deserialize, Serialize};

use crate::mission::{Anchor, FarEnd, Objective, Orbit, Problem};

/// Why a solution is only an attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cause {
    #[error("the search has not finished")]
    Unfinished,
    #[error("no flight of the search reached the orbit that is asked for")]
    NoFlight,
    #[error("the search's best guess could not be flown exactly")]
    Unflyable,
    #[error("the end conditions could not be met")]
    EndConditions,
    #[error("the cost was still falling when the iterations ran out")]
    Budget,
    #[error("the path could not be lifted above the minimum altitude")]
    Floor,
    #[error("the propellant runs out")]
    Propellant,
    #[error("the time allowed is too short")]
    TooSoon,
    #[error("no transfer was found within the limits on steering")]
    Steering,
    #[error("the residual stays above its limit")]
    Residual,
    #[error("an independent flight does not agree")]
    Verification,
    /// Its end conditions hold and its independent flights agree, but the descent did not settle.
    #[error("it can be flown, but is not shown to be a minimum")]
    NotShownMinimal,
    /// The solution was stored with its reason in words alone.
    #[error("it did not converge")]
    Unrecorded,
}

impl Cause {
    /// What to try next, of the things that this mission has to change.
    fn advice(self, problem: &Problem) -> String {
        let is_pinned = problem.far.rendezvous().is_some_and(|far| far.arrival.is_some());
        let more_time = match problem.objective {
            _ if is_pinned => Some("a later arrival"),
            Objective::Propellant(_) => Some("more time"),
            Objective::Time => None,
        };
        let wider_window = (problem.window.length_s() > 0.0).then_some("a wider window");
        let freer_angles = fixes_an_angle(problem).then_some("fewer fixed angles on the orbit");
        let (seed, effort) = (Some("another seed"), Some("more effort"));
        match self {
            Self::Unfinished => "resume it".into(),
            Self::NoFlight => any_of([wider_window, more_time, Some("more thrust"), effort]),
            Self::EndConditions => any_of([seed, effort, freer_angles, more_time]),
            Self::Floor => any_of([Some("a lower `model.min_altitude_km`"), seed]),
            Self::Propellant => "carry more, or raise the specific impulse".into(),
            Self::TooSoon if is_pinned => any_of([more_time, Some("more thrust"), effort]),
            Self::TooSoon => any_of([more_time, Some("`within_factor`"), effort]),
            Self::Steering => any_of([Some("wider limits in `steering`"), more_time]),
            Self::Residual => any_of([effort, Some("the `staged` method")]),
            Self::NotShownMinimal => {
                "use it as it is, or look for a better with more effort".into()
            }
            Self::Unflyable | Self::Budget | Self::Verification | Self::Unrecorded => {
                any_of([seed, effort])
            }
        }
    }
}

/// Whether either end is an orbit with a node or a periapsis that the mission could leave free.
fn fixes_an_angle(problem: &Problem) -> bool {
    let fixes = |orbit: &Orbit| orbit.raan_deg.or(orbit.argp_deg).is_some();
    matches!(&problem.anchor, Anchor::Orbit(orbit) if fixes(orbit))
        || matches!(&problem.far, FarEnd::Orbit(orbit) if fixes(orbit))
}

/// "try a, b or c", for the remedies that are present.
fn any_of<const N: usize>(remedies: [Option<&str>; N]) -> String {
    let mut remedies = Vec::from_iter(remedies.into_iter().flatten());
    let last = remedies.pop().unwrap_or_default();
    match remedies.is_empty() {
        true => format!("try {last}"),
        false => format!("try {} or {last}", remedies.join(", ")),
    }
}

/// Whether a solution can be trusted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    /// The end conditions hold, independent flights join its nodes, and no worthwhile gain is left.
    Converged,
    /// Only an attempt. The reason gives the cause in words, with its figures. That of a
    /// [`Solution`](super::Solution) ends with advice.
    Unconverged { cause: Cause, reason: String },
}

impl Verdict {
    /// `detail` follows the cause's own words.
    pub fn failed(cause: Cause, detail: impl std::fmt::Display) -> Self {
        Self::Unconverged { cause, reason: format!("{cause}{detail}") }
    }

    /// The verdict with advice that fits the mission after its reason.
    pub(super) fn advised(self, problem: &Problem) -> Self {
        let Self::Unconverged { cause, reason } = self else { return self };
        Self::Unconverged { cause, reason: format!("{reason}; {}", cause.advice(problem)) }
    }
}
