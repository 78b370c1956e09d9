//! How hard the engine runs, and what that adds to the Hamiltonian.
//!
//! Full thrust is worth V = (u/m) P, and its propellant costs ρ = −σ λ_m b. The engine runs where
//! V > ρ. Every law here is unchanged when all the costates are scaled together.

use serde::{Deserialize, Serialize};

use super::{Forces, Lanes, PhasePoint};

/// The law of the throttle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Throttle {
    /// For the least time.
    Full,
    /// max(V − ρ, 0) is rounded to a hyperbola, over this share of ρ. That is the exact law of an
    /// engine that saves a little propellant at part thrust, so the costates stay true slopes.
    Smoothed(f64),
    /// On or off. The integrator locates each switch, and holds the engine in between.
    Switched,
}

/// The engine at one point, in sunlight and with all its power.
pub(super) struct Burn<L> {
    pub acceleration: L,
    /// Of the mass ratio, over τ.
    pub mass_rate: L,
    pub mass_costate_rate: L,
    /// What it takes off the Hamiltonian.
    pub worth: L,
}

impl Forces {
    /// V and ρ, for a primer vector of this length.
    #[inline(always)]
    pub fn value_and_price<L: Lanes>(&self, point: &PhasePoint<L>, primer: L) -> (L, L) {
        let inertia = if self.lightens { point.mass } else { primer.splat(1.0) };
        (primer * self.acceleration / inertia, point.mass_costate * -(self.sign * self.burn_rate))
    }

    /// What the engine takes off the Hamiltonian, in sunlight and with all its power.
    #[inline(always)]
    pub fn worth<L: Lanes>(&self, point: &PhasePoint<L>, primer: L) -> L {
        self.burn(point, primer).worth
    }

    #[inline(always)]
    pub(super) fn burn<L: Lanes>(&self, point: &PhasePoint<L>, primer: L) -> Burn<L> {
        let one = primer.splat(1.0);
        let over_mass = if self.lightens { point.mass.recip() } else { one };
        let price = point.mass_costate * -(self.sign * self.burn_rate);
        let (mut acceleration, mut flow) = (over_mass * self.acceleration, one);
        let mut worth = acceleration.mul_add(primer, -price);
        if let Throttle::Smoothed(width) = self.throttle {
            let rounding = price * (width * width);
            let root = worth.mul_add(worth, rounding * price).sqrt();
            let over_root = root.recip();
            let throttle = (worth * over_root + 1.0) * 0.5;
            (acceleration, flow) = (acceleration * throttle, throttle - rounding * over_root * 0.5);
            worth = (worth + root) * 0.5;
        }
        let by_mass = if self.lightens { -(acceleration * over_mass * primer) } else { one * 0.0 };
        let mass_rate = flow * -(self.sign * self.burn_rate);
        Burn { acceleration, mass_rate, mass_costate_rate: by_mass, worth }
    }
}
