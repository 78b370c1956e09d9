//! From a path of legs back to one flight.

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::gate::{Cut, TIME, TIME_UNIT};
use super::legs::{Relay, SWEEP};
use super::{Halt, LOST};
use crate::optimize::{Joint, Path};
use crate::propagate::{Ending, Stop};
use crate::solve::guess::{Guess, Unknown};
use crate::solve::staged::shooting::{CHAOTIC, Form, Shot, TOO_SENSITIVE};

/// A flight this near a joint is left to Newton's method.
const NEAR: f64 = 1e-5;
const MOST_AIMS: u32 = 4;

impl Relay<'_> {
    /// The first leg's steering, aimed so that it follows all the others.
    pub fn unbroken(&self, path: &Path) -> Result<Shot, Halt> {
        let sensitivity = path.sensitivity().unwrap_or(1.0);
        // This measure counts the drift along a spiral, which the conditions hardly feel.
        let drift = if self.shooting.form == Form::Exact { 30.0 } else { 5.0 };
        if sensitivity > drift * TOO_SENSITIVE {
            return Err(Halt::Failed(CHAOTIC));
        }
        // The costates still jump a little at each joint. A gap must be closed while it is small.
        let last = path.joints.len() - 1;
        let tame = 1 + self
            .gates
            .iter()
            .position(|gate| matches!(gate.cut, Cut::Longitude(_)))
            .ok_or(LOST)?;
        let mut first = path.joints[0].clone();
        for joint in [tame, tame.midpoint(last)].into_iter().filter(|&joint| joint < last) {
            self.aim(path, &mut first, joint, sensitivity).ok_or(LOST)?;
        }
        let ending = self.aim(path, &mut first, last, sensitivity).ok_or(LOST)?;

        // Only that flight tells how it counts its turns.
        let (mut guess, q) = (self.scaled_guess(&first), self.gates[last - 1].longitude);
        guess[Unknown::Duration] = (path.end[TIME] - first.state[TIME]) * TIME_UNIT;
        guess[Unknown::FinalLongitude] = q
            + ((ending.phase.x.q - q) / TAU).round() * TAU
            + self.shooting.course.forces.sign * path.end.get(SWEEP).unwrap_or(&0.0);
        Ok(Shot { guess, origin: ending.origin, sensitivity, ..self.shooting.base })
    }

    fn scaled_guess(&self, first: &Joint) -> Guess {
        let mut guess = self.guess(first);
        let size = guess.steering().norm();
        guess.set_steering(guess.steering() / size);
        guess[Unknown::MassCostate] /= size;
        guess
    }

    /// Turns the first steering until it passes through a joint, and gives that flight's end.
    fn aim(
        &self,
        path: &Path,
        first: &mut Joint,
        joint: usize,
        sensitivity: f64,
    ) -> Option<Ending> {
        let (mut tried, mut best) = (first.clone(), None::<(f64, Ending)>);
        for _ in 0..MOST_AIMS {
            let Some((gap, ending)) = self.gap(path, &tried, joint, sensitivity) else { break };
            let before = best.map_or(f64::INFINITY, |(size, _)| size);
            if gap.norm() < before {
                (*first, best) = (tried.clone(), Some((gap.norm(), ending)));
            }
            if gap.norm() < NEAR || gap.norm() > 0.5 * before {
                break;
            }
            tried.control += path.closing(joint, &gap)?;
        }
        best.map(|(_, ending)| ending)
    }

    /// How far one flight passes from a joint, which is at a longitude.
    fn gap(
        &self,
        path: &Path,
        first: &Joint,
        joint: usize,
        sensitivity: f64,
    ) -> Option<(DVector<f64>, Ending)> {
        let (shooting, gate, state) =
            (self.shooting, &self.gates[joint - 1], &path.joints[joint].state);
        let start = shooting.course.start(&self.scaled_guess(first), shooting.base.chart)?;
        let began = first.state[TIME] * TIME_UNIT;
        let launch =
            start.launch(Stop::Time(state[TIME] * TIME_UNIT - began), shooting.course.longest);
        let propagator = shooting.unbroken(sensitivity);
        let ending = Some(propagator.fly(&launch))
            .filter(|end| end.failure.is_none() && end.centre == gate.centre)?;

        let rates = propagator.flow(start.epoch, ending.centre, &ending.phase).rates;
        let short = gate.longitude - ending.phase.x.q;
        let mut phase =
            ending.phase.moved(&rates, (short - (short / TAU).round() * TAU) / rates.x.q);
        phase.time += began;
        Some((gate.dual(&phase, || 0.0).state - state, ending))
    }
}
