//! The time to close an angle that drifts by itself: the gap between two nodes, or a phase.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::ellipse::Ellipse;

/// A gap in angle that changes at a steady rate over a flight.
#[derive(Clone, Copy)]
pub(super) struct Gap {
    /// The gap at departure.
    pub rad: f64,
    pub rad_s: f64,
}

impl Gap {
    pub fn after(self, time_s: f64) -> f64 {
        self.rad + self.rad_s * time_s
    }

    /// The least time from `least_s` on at which thrust can close the gap, either way round.
    /// `reach_rad` is the angle that it can make up in a flight of some length.
    pub fn closed_s(self, least_s: f64, reach_rad: impl Fn(f64) -> f64) -> f64 {
        let then = self.after(least_s).rem_euclid(TAU);
        let either_way = [(then, self.rad_s), (TAU - then, -self.rad_s)].map(|(rad, rad_s)| {
            let is_closed = |extra_s: f64| reach_rad(least_s + extra_s) >= rad + rad_s * extra_s;
            // From a second to some years, and then to a thousandth by bisection.
            let mut high = (0..30).map(|power| f64::from(1 << power)).find(|&it| is_closed(it))?;
            let mut low = if high > 1.0 { high / 2.0 } else { 0.0 };
            for _ in 0..10 {
                let middle = low.midpoint(high);
                *(if is_closed(middle) { &mut high } else { &mut low }) = middle;
            }
            Some(low)
        });
        least_s + either_way.into_iter().flatten().fold(f64::INFINITY, f64::min)
    }
}

/// A spiral between two planes whose nodes J₂ turns.
pub(super) struct Planes {
    /// The orbits in the order in which they are flown, each with its node at departure.
    pub from: Ellipse,
    pub to: Ellipse,
    /// The rate of the second orbit's node: none, if that is fixed in space.
    pub target_rad_s: f64,
    /// J₂, negated if time runs backward.
    pub j2: f64,
    /// The mean acceleration over the flight.
    pub acceleration_km_s2: f64,
    pub lowest_km: f64,
}

impl Planes {
    /// The least time, over the drift orbits that the spiral may go by. A lower one turns faster, and
    /// a higher or a steeper one slower.
    ///
    /// By way of one, a spiral takes a time τ, and the rest of T is spent there. Thrust closes
    /// the gap G that drift leaves between the nodes, at a cost c G that adds in quadrature:
    ///
    /// ```text
    /// (a T)² = (a τ)² + (c G(T))²        c = (π/2) √(v₀ v₁ sin i₀ sin i₁)
    /// ```
    pub fn least_s(&self) -> Option<f64> {
        /// Each a share of the circular speed, and of a radian.
        const DETOURS: [f64; 12] =
            [0.0, 0.001, 0.002, 0.004, 0.007, 0.01, 0.015, 0.022, 0.03, 0.045, 0.07, 0.1];
        let Self { from, to, acceleration_km_s2, .. } = *self;
        let gap_rad = to.node? - from.node?;
        let [from, to] = [from, to].map(|orbit| Ellipse { node: None, periapsis: None, ..orbit });
        let sines = from.inclination.sin() * to.inclination.sin();
        let cost_km_s = FRAC_PI_2 * (from.speed_km_s * to.speed_km_s * sines).sqrt();
        let node_rate = |orbit: &Ellipse| orbit.rates_per_s(self.j2).node;
        let by_way_of = |drift: Ellipse| {
            let legs = [(from, drift), (drift, to)].map(|(a, b)| {
                (
                    a.delta_v_km_s(&b) / acceleration_km_s2,
                    a.mean_towards(&b, node_rate) - node_rate(&drift),
                )
            });
            let spiral_s = legs[0].0 + legs[1].0;
            let gap = Gap {
                rad: gap_rad - legs.iter().map(|(time_s, rad_s)| time_s * rad_s).sum::<f64>(),
                rad_s: self.target_rad_s - node_rate(&drift),
            };
            gap.closed_s(spiral_s, |time_s| {
                acceleration_km_s2 * (time_s * time_s - spiral_s * spiral_s).sqrt() / cost_km_s
            })
        };
        let (low, high) = if from.speed_km_s > to.speed_km_s { (from, to) } else { (to, from) };
        let fastest_km_s =
            (low.mu_km3_s2 * (1.0 - low.e) / self.lowest_km).sqrt().max(low.speed_km_s);
        let drifts = DETOURS.into_iter().flat_map(|detour| {
            let dip =
                Ellipse { speed_km_s: (low.speed_km_s * (1.0 + detour)).min(fastest_km_s), ..low };
            let overshoot = Ellipse { speed_km_s: high.speed_km_s * (1.0 - detour), ..high };
            // Near the poles, a tilt changes the drift more than height does.
            let tilted =
                [-detour, detour].map(|by| Ellipse { inclination: low.inclination + by, ..low });
            [dip, overshoot].into_iter().chain(tilted)
        });
        drifts
            .chain([from.towards(&to, 0.5)])
            .map(by_way_of)
            .reduce(f64::min)
            .filter(|it| it.is_finite())
    }
}
