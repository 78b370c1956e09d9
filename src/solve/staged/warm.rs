//! The families of a warm start.

use super::family::Family;
use super::refinement::Refinement;
use crate::astro::units::TIME_S;
use crate::dynamics::Throttle;
use crate::mission::Objective;
use crate::solution::WarmStart;
use crate::solve::progress::Stage;
use crate::solve::search::Surrogate;
use crate::solve::shooting::Context;
use crate::solve::tuning::refinement::{CONTINUATION, SAME_TIME};
use crate::transfer::Goal;

impl Family {
    /// Those that an earlier answer leads to. If it is all but an answer to this mission, it stands
    /// as it was flown. Otherwise, or if it leaves time unused, it is cut as the search's are.
    pub fn warm(context: Context, warm: &WarmStart, goal: Goal) -> Vec<Self> {
        let (transfer, surrogates) = (context.transfer, Surrogate::all(context.transfer, 0));
        let throttle = if goal == Goal::Time { Throttle::Full } else { Throttle::Switched };
        let (decision, log) = transfer.retrace(warm, throttle);
        let blank = |surrogate: Surrogate| {
            let guess = transfer.guess_of(&decision, surrogate.chart())?;
            Some(Self { goal, ..Self::new(surrogate, guess, None) })
        };
        let Some(log) = log else {
            return surrogates
                .into_iter()
                .filter_map(blank)
                .filter(|_| goal == Goal::Time)
                .collect();
        };
        let along = |surrogate: Surrogate| {
            let mut family = blank(surrogate)?;
            let log = surrogate.exact_part(&log, transfer)?.into();
            let refinement =
                Refinement::new(context, surrogate, family.guess, (goal, throttle), &log).ok()?;
            family.cost = refinement.best().cost(context);
            Some(Self { refinement: Some(refinement), ..family })
        };

        let time = warm.decision.flight_time_s / TIME_S;
        let (shortest, longest) =
            if let Goal::Propellant(allowed) = goal { allowed } else { (time, time) };
        let fits = (shortest * (1.0 - SAME_TIME)..=longest * (1.0 + SAME_TIME)).contains(&time);
        let meets = |family: &Self| {
            family
                .refinement
                .as_ref()
                .is_some_and(|it| it.best().is_settled(context, CONTINUATION.miss))
        };
        // On the way to the least propellant, the fastest is wanted with its spiral averaged.
        let is_final = (goal == Goal::Time) == (transfer.problem.objective == Objective::Time);
        let flown = (fits && is_final).then(|| along(Surrogate::Direct)).flatten().filter(meets);
        let mut families = Vec::from_iter(flown.map(|family| Self {
            stage: Stage::Continuation,
            refinement: family.refinement.map(Refinement::kept),
            ..family
        }));
        if families.is_empty() || time < longest * (1.0 - SAME_TIME) {
            families.extend(surrogates.into_iter().filter_map(|surrogate| {
                along(surrogate).or_else(|| blank(surrogate).filter(|_| goal == Goal::Time))
            }));
        }
        families
    }
}
