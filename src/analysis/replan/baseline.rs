//! A plan, and how a flight leaves it.

use super::outage::Fix;
use crate::analysis::error::AnalysisError;
use crate::analysis::penalty::Remainder;
use crate::astro::Epoch;
use crate::dynamics::Direction;
use crate::mission::{Anchor, Mission, Override};
use crate::solution::{Burn, Sample, Solution, Trajectory};

/// A flyable solution, flown so that it can be left at any epoch.
pub(crate) struct Baseline {
    /// The id of its run.
    pub(in crate::analysis) id: String,
    pub mission: Mission,
    pub solution: Solution,
    pub(super) trajectory: Trajectory,
    burns: Vec<Burn>,
}

/// When a flight leaves its plan, and what is then other than planned.
#[derive(Clone, Debug)]
pub(crate) struct Interruption {
    pub at: Epoch,
    /// How long the engine is off from then.
    pub outage_days: f64,
    /// The measured state.
    pub fix: Option<Fix>,
    /// The measured mass.
    pub mass_kg: Option<f64>,
    /// The user's changes for the rest of the way.
    pub changes: Vec<Override>,
}

impl Interruption {
    /// An outage of a spacecraft that is as the plan has it.
    pub const fn as_planned(at: Epoch, outage_days: f64) -> Self {
        Self { at, outage_days, fix: None, mass_kg: None, changes: Vec::new() }
    }
}

impl Baseline {
    pub fn fly(id: &str, mission: Mission, solution: Solution) -> Result<Self, AnalysisError> {
        if solution.flight_time_s() == 0.0 {
            let cause = format!("run {id} starts on its target, so it has no flight to leave");
            return Err(AnalysisError::Refused(cause));
        }
        let trajectory = Trajectory::fly(mission.problem(), &solution.decision, &solution.nodes)?;
        Ok(Self { id: id.to_owned(), mission, solution, burns: trajectory.burns(), trajectory })
    }

    /// The spacecraft as planned, at an epoch that leaves something to fly.
    pub(super) fn at(&self, epoch: Epoch) -> Result<Sample, AnalysisError> {
        let (departure, arrival) = (self.solution.departure(), self.solution.arrival());
        // The departure is shown to the second, and may be typed back so.
        let flown = if (0.0..0.5).contains(&(departure - epoch)) { departure } else { epoch };
        self.trajectory.at(flown).filter(|_| arrival - epoch >= 1.0).ok_or_else(|| {
            AnalysisError::Refused(format!(
                "{epoch} is outside the flight of run {}; choose an epoch from {departure} and \
                 before {arrival}",
                self.id
            ))
        })
    }

    /// Whether the destination holds at one epoch alone.
    pub(in crate::analysis) fn is_pinned(&self) -> bool {
        let problem = self.mission.problem();
        match (problem.far.rendezvous(), &problem.anchor) {
            (Some(rendezvous), _) => rendezvous.arrival.is_some(),
            (None, Anchor::State { .. }) => problem.direction == Direction::Backward,
            (None, _) => false,
        }
    }

    /// Whether the plan runs its engine at any time after `epoch`.
    pub(super) fn thrusts_after(&self, epoch: Epoch) -> bool {
        self.burns.last().is_some_and(|burn| burn.span.end > epoch)
    }

    /// The rest of the plan, from where it has the spacecraft `now`.
    pub(super) fn remainder(&self, now: &Sample) -> Remainder {
        let spacecraft = &self.mission.problem().spacecraft;
        let final_mass_kg = spacecraft.mass_kg - self.solution.propellant_kg();
        let share_left =
            |burn: &Burn| ((burn.span.end - now.epoch) / burn.span.length_s()).clamp(0.0, 1.0);
        let delta_v_km_s = match spacecraft.exhaust_velocity_km_s {
            // The rocket equation: Δv = c ln(m / m_final).
            Some(exhaust_km_s) => exhaust_km_s * (now.mass_kg / final_mass_kg).ln(),
            None => self.burns.iter().map(|burn| burn.delta_v_km_s * share_left(burn)).sum(),
        };
        let (arrival, propellant_kg) = (self.solution.arrival(), now.mass_kg - final_mass_kg);
        Remainder { arrival, propellant_kg, delta_v_km_s }
    }
}
