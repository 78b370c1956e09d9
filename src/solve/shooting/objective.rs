//! The cost: the change of one value of the state from the anchor to the far end.
//!
//! In units of the mesh's duration, it is [`System::base_cost`] plus terms that are linear in the
//! first state and the last.

use nalgebra::DVector;

use super::layout::{MASS, TIME};
use super::section::Cut;
use super::system::{Parameter, System};
use crate::astro::Epoch;
use crate::astro::units::TIME_S;
use crate::dynamics::Throttle;
use crate::propagate::{Regime, Waypoint};
use crate::solve::context::Context;
use crate::transfer::{Goal, Minimised, Unknown};

/// Where the first and the last state hold the value that is minimised.
struct Linear {
    /// The free parameter that moves it at the anchor, and the cost's slope over that.
    unknown: Unknown,
    first_slope: f64,
    /// The value's place in the last state, and the cost's slope over that.
    place: usize,
    last_slope: f64,
    /// The cost where both are zero.
    base: f64,
}

impl System<'_> {
    fn linear_cost(&self) -> Linear {
        let (mesh, sign, duration) = (self.mesh, self.sign(), self.mesh.duration);
        match mesh.goal.minimised {
            Minimised::Time => {
                let (place, last_slope, base) = match mesh.arrival().cut {
                    Cut::Time(time) => (mesh.layout.length(), 1.0, time / duration),
                    Cut::Longitude => (TIME, mesh.arrival().units[TIME] / duration, 0.0),
                };
                let first_slope = -sign / TIME_S / duration;
                Linear { unknown: Unknown::Epoch, first_slope, place, last_slope, base }
            }
            Minimised::Propellant => Linear {
                unknown: Unknown::Mass,
                first_slope: sign / self.mass_unit,
                place: MASS,
                last_slope: -sign,
                base: sign * (mesh.anchor.guess[Unknown::Mass] - 1.0) / self.mass_unit,
            },
        }
    }

    /// What the optimiser's cost leaves out, as its states count from the mesh's values.
    pub(super) fn base_cost(&self) -> f64 {
        let (mesh, weight) = (self.mesh, self.mesh.goal.time_weight);
        (1.0 - weight) * self.linear_cost().base
            + weight * mesh.anchor.guess[Unknown::Duration] / mesh.duration
    }

    /// The cost's gradients over the first state and the last.
    pub(super) fn gradients(&self) -> [DVector<f64>; 2] {
        let (cost, weight) = (self.linear_cost(), self.mesh.goal.time_weight);
        let slope = |&Parameter { unknown, unit }| match unknown {
            Unknown::Duration => weight * unit / self.mesh.duration,
            _ if unknown == cost.unknown => (1.0 - weight) * cost.first_slope * unit,
            _ => 0.0,
        };
        let mut last = DVector::zeros(self.mesh.layout.length() + 1);
        last[cost.place] = (1.0 - weight) * cost.last_slope;
        [Vec::from_iter(self.free.iter().map(slope)).into(), last]
    }
}

/// The factor that makes a flight's costates about the slopes of its cost. Any costates steer as
/// their multiples do, so a search leaves their scale open.
///
/// A unit of time at full thrust costs one under either goal. For the time, that fixes the engine's
/// term of H, which is −m dλ_m/dτ. For the propellant, it fixes the price −σ λ_m b.
pub(in crate::solve) fn costate_scale(
    context: Context,
    goal: Goal,
    throttle: Throttle,
    epoch: Epoch,
    end: &Waypoint,
) -> f64 {
    let transfer = context.transfer;
    let cost_rate = match goal.minimised {
        Minimised::Time => {
            let gauge = match end.point.x.eccentricity() < 0.98 {
                true => transfer.propagator(Regime::Averaged, context.cancel),
                false => transfer.exact(),
            };
            -end.point.mass * gauge.flow(epoch, end.centre, &end.point).rates.mass_costate
        }
        Minimised::Propellant => {
            transfer.forces.throttled(throttle).value_and_price(&end.point, 0.0).1
        }
    };
    cost_rate.recip()
}
