//! How hard the engine runs, and what that adds to the Hamiltonian.
//!
//! Full thrust has the value V = (u/m) P, and its propellant has the price ρ = −σ λ_m b. At a
//! throttle δ the net value is E = δ (V − ρ), so an engine that may stop runs where V > ρ. Every
//! law here is unchanged when all the costates are scaled together.

use serde::{Deserialize, Serialize};

use crate::dynamics::{Lanes, PhasePoint};

/// The law of the throttle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Throttle {
    /// δ = 1, for the least time.
    Full,
    /// max(V − ρ, 0) = (|V − ρ| + |V + ρ|)/2 − ρ, with both corners rounded over this relative width ω:
    ///
    /// ```text
    /// E = (R₋ + R₊)/2 − ρ        R± = √(V² ± 2cVρ + ρ²),  c = 1/√(1 + ω²)        δ = ∂E/∂V
    /// ```
    ///
    /// δ is odd in V, so thrust is linear in a short primer, and zero costates give a coast. At a
    /// width of one this is about the law of least energy. It is the exact law of an engine that
    /// saves propellant at part thrust. So the costates stay true sensitivities, and the least
    /// cost is a lower bound on that of an engine which is on or off.
    ///
    /// A width k over one stands for k times the thrust at a width of one, E = k E(V, kρ). Its
    /// thrust is linear in the primer for longer, so it can join ends that the true engine cannot.
    Smoothed(f64),
    /// On or off. The integrator locates each switch, and holds the engine in between.
    Switched,
}

/// The engine's constants, in canonical units.
#[derive(Clone, Copy)]
pub(crate) struct Thruster {
    /// u: full thrust over the mass at departure.
    pub acceleration: f64,
    /// −σ b: the rate of the mass ratio over τ at full thrust.
    pub mass_rate: f64,
    pub throttle: Throttle,
    /// Whether burning lightens the spacecraft. If not, the mass ratio only tallies the Δv.
    pub lightens: bool,
}

/// The engine at one point, were it fully available.
pub(crate) struct Burn<L> {
    /// δ u/m
    pub acceleration: L,
    /// dm/dτ = −∂E/∂λ_m
    pub mass_rate: L,
    /// dλ_m/dτ = ∂E/∂m
    pub mass_costate_rate: L,
    /// E, which the engine takes off the Hamiltonian.
    pub net_value: L,
    /// δ = ∂E/∂V
    pub throttle: L,
    /// −∂E/∂ρ, the share of the full flow of propellant.
    pub flow: L,
}

impl Thruster {
    #[inline(always)]
    pub fn inertia<L: Lanes>(self, mass: L) -> L {
        if self.lightens { mass } else { mass.splat(1.0) }
    }

    /// V and ρ, for a primer vector of this length.
    #[inline(always)]
    pub fn value_and_price<L: Lanes, C>(self, point: &PhasePoint<L, C>, primer: L) -> (L, L) {
        (primer * self.acceleration / self.inertia(point.mass), point.mass_costate * self.mass_rate)
    }

    #[inline(always)]
    pub fn burn<L: Lanes, C>(self, point: &PhasePoint<L, C>, primer: L) -> Burn<L> {
        let one = primer.splat(1.0);
        let over_mass = if self.lightens { point.mass.recip() } else { one };
        let price = point.mass_costate * self.mass_rate;
        let (acceleration, mut throttle, mut flow) = (over_mass * self.acceleration, one, one);
        let mut net_value = acceleration.mul_add(primer, -price);
        if let Throttle::Smoothed(width) = self.throttle {
            let (rating, width) = (width.max(1.0), width.min(1.0));
            let (value, price) = (acceleration * primer, price * rating);
            // c, V ± cρ, and (1 − c²) ρ²
            let cos = (1.0 + width * width).sqrt().recip();
            let (below, above) = (value - price * cos, value + price * cos);
            let rounding = price * price * (width * cos).powi(2);
            let (r_below, r_above) =
                (below.mul_add(below, rounding).sqrt(), above.mul_add(above, rounding).sqrt());
            let over_both = (r_below * r_above).recip() * (0.5 * rating);
            throttle = below.mul_add(r_above, above * r_below) * over_both;
            let saved = price.mul_add(r_below + r_above, value * (r_below - r_above) * cos);
            flow = (one * rating - saved * over_both) * rating;
            net_value = ((r_below + r_above) * 0.5 - price) * rating;
        }
        self.burn_at(point, primer, net_value, throttle, flow)
    }

    /// The engine whose net value is E, with these derivatives.
    #[inline(always)]
    pub fn burn_at<L: Lanes, C>(
        self,
        point: &PhasePoint<L, C>,
        primer: L,
        net_value: L,
        throttle: L,
        flow: L,
    ) -> Burn<L> {
        let one = primer.splat(1.0);
        let over_mass = if self.lightens { point.mass.recip() } else { one };
        let acceleration = over_mass * self.acceleration * throttle;
        let by_mass = if self.lightens { -(acceleration * over_mass * primer) } else { one * 0.0 };
        let mass_rate = flow * self.mass_rate;
        Burn { acceleration, mass_rate, mass_costate_rate: by_mass, net_value, throttle, flow }
    }
}
