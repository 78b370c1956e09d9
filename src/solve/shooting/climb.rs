//! The averaged climb out of the anchor's body, and how exact segments take its place.
//!
//! It lasts as long as a free parameter says, and the flight goes on from it at a fixed longitude:
//! over so many turns any phase is all but free. Exact segments must then really come to that phase.

use std::f64::consts::TAU;

use super::draft::Draft;
use super::mesh::Mesh;
use super::section::{Motion, TIME};
use super::system::Context;
use crate::astro::units::TIME_S;
use crate::mission::Anchor;
use crate::optimize::{Path, Start};
use crate::propagate::{Regime, Waypoint};
use crate::solve::guess::{Guess, Unknown};
use crate::solve::meeting::lead;

/// Flights of the climb, each of which mends the phase of the one before.
const PASSES: usize = 6;
/// Within this angle of the phase, feedback does the rest.
const IN_PHASE: f64 = 0.01;

impl Draft {
    /// With its climb, if it has one, flown exactly.
    pub(super) fn climbed(self, context: Context) -> Option<Self> {
        if !self.mesh.climbs {
            return Some(self);
        }
        let (system, mean) = (self.system(context), self.log(context, 0..1)?);
        let (mut guess, top) = (system.guess(&self.path.starts[0]), self.mesh.sections[0]);
        let (sign, mut yaw_squared) = (system.sign(), 0.0);
        let mut climb = self.climb_alone(context, guess, &mean, 0.0)?;
        let ends_at = |climb: &Self| climb.mesh.arrival().longitude;
        if matches!(context.transfer.problem.anchor, Anchor::Orbit(_)) {
            for _ in 0..PASSES {
                let behind = lead(top.longitude, ends_at(&climb));
                if behind.abs() > IN_PHASE {
                    guess[Unknown::Longitude] += behind;
                    climb = self.climb_alone(context, guess, &mean, 0.0)?;
                }
            }
        } else {
            // It cannot start elsewhere, but by yawing to and fro it stays low and fast for longer.
            let (first, swept) =
                (ends_at(&climb), (ends_at(&climb) - climb.mesh.longitude.0).abs());
            let wanted = (sign * (top.longitude - first)).rem_euclid(TAU);
            for _ in 0..PASSES {
                let gained = sign * (ends_at(&climb) - first);
                if (wanted - gained).abs() > IN_PHASE {
                    yaw_squared = match yaw_squared > 0.0 && gained > 0.0 {
                        true => yaw_squared * wanted / gained,
                        false => 4.0 * (yaw_squared + wanted / swept),
                    };
                    climb = self.climb_alone(context, guess, &mean, yaw_squared.sqrt())?;
                }
            }
        }
        self.after(climb, context)
    }

    /// An exact draft of the climb, which ends when the `mean` one does.
    fn climb_alone(
        &self,
        context: Context,
        guess: Guess,
        mean: &[Waypoint],
        yaw: f64,
    ) -> Option<Self> {
        let (transfer, old) = (context.transfer, self.system(context));
        let at = transfer.leave(&guess, self.mesh.chart, Regime::Exact)?;
        let mut mesh =
            Mesh { climbs: false, sections: vec![self.mesh.sections[0]], ..self.mesh.clone() };
        mesh.guess[Unknown::Longitude] = guess[Unknown::Longitude];
        mesh.sections[0].motion = Motion::Exact;
        let rate = match transfer.problem.anchor {
            Anchor::Orbit(_) => 0.0,
            _ => at.phase.x.mean_motion(mesh.sections[0].mu),
        };
        mesh.longitude = (at.phase.x.q - rate * (at.epoch - old.epoch) / TIME_S, rate);
        let mut climb = Self { mesh, path: Path::new(self.path.penalty) };

        let (first, mut control) = (mean.first()?, self.path.starts[0].control.push(0.0));
        let hamiltonian = old.averaged.flow(old.epoch, first.centre, &first.phase).hamiltonian;
        control[TIME] = old.drive(&first.phase, hamiltonian);
        climb.path.starts = vec![Start { state: climb.system(context).state(&guess), control }];
        climb.path.multipliers = vec![self.path.multipliers[0].clone()];
        climb.mesh.sections[0].motion = Motion::Averaged;
        climb.unroll(context, mean, f64::INFINITY, yaw)?;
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
