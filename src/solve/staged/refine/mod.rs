//! From the search's rough optimum to an exact extremal.

mod continuation;
mod finish;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::family::Family;
use super::shooting::{CHAOTIC, Flown, Form, Halt, Settings, Shade, Shooting, Shot, TOO_SENSITIVE};
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::optimize::{Linear, Minimum, correct, marquardt, minimise};
use crate::propagate::{Failure, Propagator};
use crate::solve::course::Course;
use crate::solve::guess::Unknown;
use crate::solve::{RefinementReport, Stage};

/// The norm of the conditions that a converged extremal must reach.
const CONVERGED: f64 = 1e-7;
/// The norm at which a hybrid is as good as its averaging.
const SOLVED: f64 = 1e-4;
const SOFTNESS: f64 = 0.1;
const ROUGH: Settings =
    Settings { form: Form::Hybrid, tolerance: 1e-7, shade: Shade::Soft(SOFTNESS) };

const UNREACHED: &str = "Newton's method did not reach the far orbit";

/// What stopped a family, and the nearest that it came.
struct Setback {
    reason: String,
    reached: Option<(Box<Shot>, f64)>,
}

impl From<&str> for Setback {
    fn from(reason: &str) -> Self {
        Self { reason: reason.into(), reached: None }
    }
}

/// How long to try for the end conditions.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Patience {
    /// There is another way to go on.
    Brief,
    Steady,
    /// If Newton's method fails, Levenberg-Marquardt starts afresh.
    Dogged,
}

type Outcome = Result<Minimum<Flown>, Setback>;

/// Takes one family through one stage.
pub(super) struct Refiner<'a> {
    course: &'a Course,
    cancel: &'a AtomicBool,
    family: u32,
    stage: Stage,
    flights: AtomicU64,
    reports: Vec<RefinementReport>,
}

/// A family after a stage, the steps that it took, and the flights that they cost.
pub(super) type Refined = (Family, Vec<RefinementReport>, u64);

impl<'a> Refiner<'a> {
    pub fn run(
        course: &'a Course,
        family: &Family,
        stage: Stage,
        cancel: &'a AtomicBool,
    ) -> Refined {
        let (flights, reports) = (AtomicU64::new(0), Vec::new());
        let mut refiner = Self { course, cancel, family: family.number, stage, flights, reports };
        let outcome = match stage {
            Stage::Continuation => refiner.take_up(family.shot, family.route),
            _ => refiner.finish(family.shot, family.route),
        };
        let (reached, fault) = match outcome.and_then(|minimum| refiner.check(minimum)) {
            Ok(minimum) => (Some((minimum.point.detail.shot, minimum.norm)), None),
            Err(Setback { reason, reached }) => {
                (reached.map(|(shot, norm)| (*shot, norm)), Some(reason))
            }
        };
        let (shot, residual_norm) =
            reached.map_or((family.shot, None), |(shot, norm)| (shot, Some(norm)));
        let family = Family { shot, stage, fault, residual_norm, ..family.clone() };
        (family, refiner.reports, refiner.flights.into_inner())
    }

    fn check(&self, minimum: Minimum<Flown>) -> Outcome {
        let Flown { shot, lowest, multiplier, .. } = minimum.point.detail;
        // Until the finish, a low pass is known only roughly.
        let slack_km = if self.stage == Stage::Finish { 1e-3 } else { 30.0 };
        let reason = if lowest * LENGTH_KM < self.course.problem.model.min_altitude_km - slack_km {
            Failure::Impact.reason()
        } else if self.stage == Stage::Continuation && shot.sensitivity > TOO_SENSITIVE {
            CHAOTIC
        } else if self.stage == Stage::Finish && minimum.norm > CONVERGED {
            "the necessary conditions could not all be met"
        } else if self.stage == Stage::Finish && multiplier <= 0.0 {
            "the extremal found is not one of least time"
        } else {
            return Ok(minimum);
        };
        Err(Setback { reason: reason.into(), reached: Some((shot.into(), minimum.norm)) })
    }

    fn system(&self, shot: Shot, settings: Settings) -> Shooting<'_> {
        Shooting::new(self.course, shot, settings, &self.flights, self.cancel)
    }

    /// Goes downhill by legs from a hybrid.
    fn descend(&self, shot: Shot, settings: Settings) -> Result<Shot, Halt> {
        let trail = self.system(shot, ROUGH).trail().ok_or(Halt::Unsuited)?;
        self.system(shot, settings).descend(trail)
    }

    /// Meets the end conditions, and then minimises over what is free.
    fn solve(
        &mut self,
        shot: Shot,
        settings: Settings,
        patience: Patience,
        tolerance: f64,
    ) -> Outcome {
        let before = self.flights.load(Ordering::Relaxed);
        let system = self.system(shot, settings);
        let start = system.point(&shot.guess);
        let (corrections, walks) = match patience {
            Patience::Brief => (10, 10),
            Patience::Steady | Patience::Dogged => (15, 40),
        };
        let mut outcome = correct(&system, &start, None, 1e-5, corrections);
        if patience == Patience::Dogged && matches!(outcome, Err(Some(_))) {
            outcome = marquardt(&system, &start, 1e-5, 50);
        }
        let outcome = outcome.map(|point| minimise(&system, point, tolerance, walks));
        self.report(shot, outcome, before)
    }

    /// Notes what came of solving from `shot`, when `before` flights had been flown.
    fn report(
        &mut self,
        shot: Shot,
        outcome: Result<Minimum<Flown>, Option<Box<Linear<Flown>>>>,
        before: u64,
    ) -> Outcome {
        let reached = match &outcome {
            Ok(Minimum { point, norm }) => Some((point.detail.shot, *norm)),
            Err(last) => last.as_ref().map(|point| (point.detail.shot, point.conditions.norm())),
        };
        let (last, residual_norm) = reached.unwrap_or((shot, 1.0));
        let flights = self.flights.load(Ordering::Relaxed) - before;
        self.reports.push(RefinementReport {
            family: self.family,
            stage: self.stage,
            revolutions: last.revolutions(),
            iterations: flights.div_ceil(Propagator::ABREAST as u64) as u32,
            flight_time_s: last.guess[Unknown::Duration] * TIME_S,
            residual_norm,
            converged: outcome.is_ok(),
        });

        outcome.map_err(|_| Setback {
            reason: UNREACHED.into(),
            reached: reached.map(|(shot, norm)| (shot.into(), norm)),
        })
    }
}
