//! Turning an earlier answer, perhaps to another mission, into a guess for this one.

use super::Decision;
use super::course::Course;
use super::guess::{Chart, Guess, Unknown};
use crate::astro::Classical;
use crate::astro::units::TIME_S;
use crate::dynamics::Centre;

impl Course {
    /// `None` if the decision holds nothing that can be flown.
    pub fn guess_of(&self, decision: &Decision, chart: Chart) -> Option<Guess> {
        let (problem, phase) = (&self.problem, self.start_of(decision).phase);
        let mut guess = Guess::blank(problem);
        guess[Unknown::Epoch] =
            (decision.epoch - problem.window.start).clamp(0.0, problem.window.length_s());
        guess[Unknown::Duration] = decision.flight_time_s.min(problem.longest_flight_s()) / TIME_S;
        let angles = Classical::from_equinoctial(phase.x);
        for angle in Unknown::anchor_angles(problem) {
            guess[angle] = match angle {
                Unknown::Node => angles.raan_deg.to_radians(),
                Unknown::Periapsis => angles.argp_deg.to_radians(),
                _ => phase.x.q,
            };
        }
        let mu = Centre::mu_of(&problem.model, decision.centre);
        let steering = chart.steering(&phase, mu, &self.forces)?;
        guess.set_steering(steering.try_normalize(0.0)?);
        match self.mass_unknown() {
            Some(Unknown::Mass) => guess[Unknown::Mass] = phase.mass,
            Some(costate) => guess[costate] = phase.mass_costate / steering.norm(),
            None => {}
        }
        guess.genes().iter().all(|gene| gene.is_finite()).then_some(guess)
    }
}
