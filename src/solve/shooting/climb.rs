//! The averaged climb out of the anchor's body, and how exact segments take its place.
//!
//! It lasts as long as a free parameter says, and the flight goes on from it at a fixed longitude:
//! over so many turns any phase is all but free. Exact segments must then really come to that phase.

use std::f64::consts::TAU;

use super::iterate::Iterate;
use super::mesh::Mesh;
use super::section::{Cut, Motion, TIME};
use super::system::Context;
use crate::astro::Equinoctial;
use crate::astro::units::TIME_S;
use crate::mission::Anchor;
use crate::optimize::{Path, Start};
use crate::propagate::Regime;
use crate::transfer::{Guess, Unknown, lead};

/// Flights of the climb, each of which mends the phase of the one before.
const PASSES: usize = 6;
/// Within this angle of the phase, feedback does the rest.
const IN_PHASE: f64 = 0.01;

impl Iterate {
    /// With its climb, if it has one, flown exactly.
    pub(super) fn climbed(self, context: Context) -> Option<Self> {
        if !self.mesh.climbs {
            return Some(self);
        }
        let mut guess = self.system(context).guess(&self.path.starts[0]);
        if !matches!(context.transfer.problem.anchor, Anchor::Orbit(_)) {
            return self.climbed_late(context, guess);
        }
        let mut climb = self.climb_alone(context, guess, 0.0)?;
        for _ in 0..PASSES {
            let behind = lead(self.mesh.sections[0].longitude, climb.mesh.arrival().longitude);
            if behind.abs() > IN_PHASE {
                guess[Unknown::Longitude] += behind;
                climb = self.climb_alone(context, guess, 0.0)?;
            }
        }
        self.after(climb, context)
    }

    /// A climb from a fixed place cannot start elsewhere. By yawing to and fro it stays low and fast
    /// for longer, and all that follows is put off by the time lost.
    fn climbed_late(mut self, context: Context, mut guess: Guess) -> Option<Self> {
        let (top, forces) = (self.mesh.sections[0], context.transfer.forces);
        let speed = |x: Equinoctial| (x.mean_motion(top.mu) * top.mu).cbrt();
        let (mut climb, mut yaw_squared) = (self.climb_alone(context, guess, 0.0)?, 0.0);
        let (unyawed, on_time) = (climb.mesh.arrival().longitude, guess[Unknown::Climb]);
        let swept = (unyawed - climb.mesh.longitude.0).abs();
        let wanted = (forces.sign * (top.longitude - unyawed)).rem_euclid(TAU);
        let mut lateness = 0.0;
        for _ in 0..PASSES {
            let gained = forces.sign * (climb.mesh.arrival().longitude - unyawed);
            if (wanted - gained).abs() < IN_PHASE {
                break;
            }
            // The phase gained and the time lost both go as the square of the yaw.
            if yaw_squared > 0.0 && gained > 0.0 {
                let end = climb.clone().flown(context)?;
                let short = speed(end.mesh.arrival().elements(end.path.end()))
                    - speed(top.elements(&self.path.starts[1].state));
                lateness = (lateness + short / forces.acceleration).max(0.0) * wanted / gained;
                yaw_squared *= wanted / gained;
            } else {
                yaw_squared = 4.0 * (yaw_squared + wanted / swept);
                lateness = on_time * wanted / swept;
            }
            guess[Unknown::Climb] = on_time + lateness;
            climb = self.climb_alone(context, guess, yaw_squared.sqrt())?;
        }
        self.put_off(lateness);
        self.after(climb, context)
    }

    /// Makes every node later by this much.
    fn put_off(&mut self, time: f64) {
        let (last, length, duration) = (self.mesh.last(), self.mesh.length(), self.mesh.duration);
        for (i, section) in self.mesh.sections.iter_mut().enumerate() {
            match (&mut section.cut, section.motion) {
                (Cut::Time(own), _) => *own += time,
                _ if i < last => self.path.starts[i + 1].state[TIME] += time / section.units[TIME],
                (_, Motion::Averaged) => self.path.starts[i].control[length] += time / duration,
                (_, Motion::Exact) => {}
            }
        }
    }

    /// An exact iterate of a guess's climb.
    fn climb_alone(&self, context: Context, guess: Guess, yaw: f64) -> Option<Self> {
        let mut averaged = self.clone();
        averaged.path.starts[0].state = self.system(context).state(&guess);
        let mean = averaged.log(context, 0..1)?;
        let (transfer, old) = (context.transfer, self.system(context));
        let at = transfer.leave(&guess, self.mesh.chart, Regime::Exact)?;
        let mut mesh =
            Mesh { climbs: false, sections: vec![self.mesh.sections[0]], ..self.mesh.clone() };
        mesh.guess[Unknown::Longitude] = guess[Unknown::Longitude];
        mesh.sections[0].motion = Motion::Exact;
        let rate = match transfer.problem.anchor {
            Anchor::Orbit(_) => 0.0,
            _ => at.point.x.mean_motion(mesh.sections[0].mu),
        };
        mesh.longitude = (at.point.x.L - rate * (at.epoch - old.epoch) / TIME_S, rate);
        let mut climb = Self { mesh, path: Path::new(self.path.penalty) };

        let (first, mut control) = (mean.first()?, self.path.starts[0].control.push(0.0));
        let hamiltonian = old.averaged.flow(old.epoch, first.centre, &first.point).hamiltonian;
        control[TIME] = old.time_costate(&first.point, hamiltonian);
        climb.path.starts = vec![Start { state: climb.system(context).state(&guess), control }];
        climb.path.multipliers = vec![self.path.multipliers[0].clone()];
        climb.mesh.sections[0].motion = Motion::Averaged;
        climb.unroll(context, &mean, f64::INFINITY, yaw)?;
        Some(climb)
    }

    /// With these segments in place of its first.
    fn after(mut self, Self { mut mesh, mut path }: Self, context: Context) -> Option<Self> {
        let (last, top) = (mesh.last(), self.mesh.sections[0]);
        let turns = ((mesh.arrival().longitude - top.longitude) / TAU).round() * TAU;
        mesh.sections.pop();
        self.mesh.sections[0].motion = Motion::Exact;
        self.mesh.sections.iter_mut().for_each(|section| section.longitude += turns);
        mesh.sections.append(&mut self.mesh.sections);
        path.starts[last].control = path.starts[last].control.rows(0, mesh.length()).into();
        path.starts.extend(self.path.starts.drain(1..));
        path.multipliers.extend(self.path.multipliers.drain(1..));
        path.forget();
        Self { mesh, path }.joined(context)
    }
}
