//! Whether a solution can be trusted, and why not.

use serde::{Deserialize, Serialize};

/// Why a solution is only an attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cause {
    #[error("the search has not finished")]
    Unfinished,
    #[error("no flight of the search reached the far orbit")]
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
    #[error("the residual stays above its limit")]
    Residual,
    #[error("an independent flight does not agree")]
    Verification,
    /// The solution was stored with its reason in words alone.
    #[error("it did not converge")]
    Unrecorded,
}

impl Cause {
    /// What to try next.
    pub const fn advice(self) -> &'static str {
        match self {
            Self::Unfinished => "resume it",
            Self::NoFlight => "try a wider window, more thrust or more effort",
            Self::EndConditions => "try another seed, or leave more of the orbit's angles free",
            Self::Floor => "try a lower `model.min_altitude_km`, or another seed",
            Self::Propellant => "carry more, or raise the specific impulse",
            Self::TooSoon => "allow more, or give `within_factor`",
            Self::Residual => "try more effort, or the `staged` method",
            Self::Unflyable | Self::Budget | Self::Verification | Self::Unrecorded => {
                "try another seed or more effort"
            }
        }
    }
}

/// Whether a solution can be trusted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    /// The end conditions hold, independent flights join its nodes, and no worthwhile gain is left.
    Converged,
    /// Only an attempt. The reason gives the cause in words, with its figures and the advice.
    Unconverged { cause: Cause, reason: String },
}

impl Verdict {
    /// `detail` follows the cause's own words.
    pub fn failed(cause: Cause, detail: impl std::fmt::Display) -> Self {
        Self::Unconverged { cause, reason: format!("{cause}{detail}; {}", cause.advice()) }
    }
}
