//! Questions that take more than one solve, or that start from an answer: replans, fronts, margins,
//! sizings and itineraries.
//!
//! Nothing here touches a file or solves a mission. An analysis says which [`Case`] to solve next,
//! given the results so far, and `runs` stores and schedules the solves. A new kind of study is a
//! file of its own and a variant of [`Kind`].

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod hazard;
mod penalty;

mod case;
mod error;

mod points;
mod replan;

mod front;
mod itinerary;
mod journey;
mod margin;
mod size;

mod kind;

pub(crate) use case::Case;
pub(crate) use error::AnalysisError;
pub(crate) use front::Front;
pub(crate) use hazard::Hazard;
pub(crate) use itinerary::{Budget, Spending, after_last_stay};
pub(crate) use journey::{Journey, Leg};
pub(crate) use kind::Kind;
pub(crate) use margin::Margin;
pub(crate) use penalty::{Penalty, Remainder, Replan};
pub(crate) use points::{Finding, MAX_POINTS, Next, Points, Standing, Trial};
pub(crate) use replan::{Baseline, Fix, Interruption, unpowered_answer};
pub(crate) use size::{Conclusion, Decision, Sizing};
