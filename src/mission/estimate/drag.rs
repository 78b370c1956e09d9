//! Drag on a mean orbit, beside the thrust: what it adds to a spiral, and where it forbids a climb.

use std::f64::consts::TAU;

use super::Place;
use super::ellipse::Ellipse;
use crate::astro::{Body, Equinoctial};
use crate::cartesian::{ForceKind, Gauge, Situation, Sky};
use crate::dynamics::Direction;
use crate::geophysics::Atmosphere;
use crate::mission::Problem;

/// The points of a revolution that drag is averaged over.
const POINTS: u32 = 12;
/// A spiral's drag is summed in so many slices, over this height above its lower end.
const SLICES: u32 = 12;
const DEPTH_KM: f64 = 400.0;
/// The share of the thrust that drag may take at a start that is advised. At the whole of it, a
/// climb would never begin, and the sunlit side of an orbit has more than the mean.
const ADVISED_SHARE: f64 = 0.7;

/// A departure from which the engine cannot climb.
pub(in crate::mission) struct Stall {
    /// The height of the semi-major axis over the Earth's radius.
    pub altitude_km: f64,
    /// Drag over the thrust, both averaged over a revolution.
    pub share_of_thrust: f64,
    /// The lowest start that would do.
    pub advised_km: f64,
}

/// The air as the window opens.
struct Air<'a> {
    problem: &'a Problem,
    gauge: Gauge,
    sky: Sky,
}

impl Air<'_> {
    /// The mean size of drag over a revolution. A free node is put where that is least.
    fn mean_km_s2(&self, orbit: &Ellipse) -> f64 {
        let (model, e) = (&self.problem.model, orbit.e);
        let to_j2000 = model.element_axes(Body::Earth).inverse();
        let with_node = |node: f64| {
            let (tilt, periapsis) =
                ((orbit.inclination / 2.0).tan(), node + orbit.periapsis.unwrap_or(0.0));
            let at = |point: u32| {
                // Points that are even in the true anomaly gather where the air is.
                let anomaly = TAU * f64::from(point) / f64::from(POINTS);
                let mean = Equinoctial {
                    p: orbit.a_km() * (1.0 - e * e),
                    f: e * periapsis.cos(),
                    g: e * periapsis.sin(),
                    h: tilt * node.cos(),
                    k: tilt * node.sin(),
                    L: periapsis + anomaly,
                };
                let state = model.osculating(Body::Earth, mean).to_state(orbit.mu_km3_s2);
                let share_of_time = (1.0 - e * e).powf(1.5) / (1.0 + e * anomaly.cos()).powi(2);
                self.gauge.km_s2(&Situation::coasting(state.rotated(&to_j2000), &self.sky))
                    * share_of_time
            };
            (0..POINTS).map(at).sum::<f64>() / f64::from(POINTS)
        };
        orbit.node.map_or_else(|| with_node(0.0).min(with_node(TAU / 4.0)), with_node)
    }

    /// Drag over the thrust on a circle of this radius, in the plane of `orbit`.
    fn share_of_thrust(&self, orbit: &Ellipse, radius_km: f64) -> f64 {
        let circle = Ellipse { speed_km_s: (orbit.mu_km3_s2 / radius_km).sqrt(), e: 0.0, ..*orbit };
        self.mean_km_s2(&circle) / self.problem.mean_thrust_km_s2(&circle)
    }
}

impl Problem {
    fn air(&self) -> Option<Air<'_>> {
        self.kernels.circular().is_none().then_some(())?;
        let sky = Sky::at(&self.kernels, Body::Earth, self.window.start, 0.0).ok()?;
        Some(Air {
            problem: self,
            gauge: Gauge::new(ForceKind::Drag, &self.model, Body::Earth),
            sky,
        })
    }

    /// The thrust that eclipses and routine coasts leave on an orbit.
    fn mean_thrust_km_s2(&self, orbit: &Ellipse) -> f64 {
        let duty_cycle = self.operations.every.map_or(1.0, |routine| routine.duty_cycle());
        self.spacecraft.acceleration_km_s2()
            * duty_cycle
            * self.eclipses(orbit, orbit, 0.0).powered_share
    }

    /// The departure and the arrival, where they are orbits about the Earth.
    fn ends_about_earth(&self) -> [Option<Ellipse>; 2] {
        let mut ends = self.places().map(|place| match place {
            Place::Orbit(orbit) if orbit.body == Body::Earth => Some(orbit),
            _ => None,
        });
        if self.direction == Direction::Backward {
            ends.reverse();
        }
        ends
    }

    /// The mean drag over the thrust, on whichever end has more, were drag on.
    pub(in crate::mission) fn drag_at_the_ends(&self) -> Option<f64> {
        let is_low = |it: &Ellipse| {
            it.a_km() * (1.0 - it.e) < Body::Earth.radius_km() + Atmosphere::CEILING_KM
        };
        let ends = self.ends_about_earth().into_iter().flatten().filter(is_low);
        let sizes = ends.filter_map(|orbit| Some(self.air()?.mean_km_s2(&orbit)));
        Some(sizes.reduce(f64::max)? / self.spacecraft.acceleration_km_s2())
    }

    /// Why the transfer cannot leave its first orbit for one that is no lower, if drag forbids that.
    /// Of all orbits with one energy, the circle has the least drag.
    pub(in crate::mission) fn stall(&self) -> Option<Stall> {
        let (air, [from, to]) = (self.model.air.and_then(|_| self.air())?, self.ends_about_earth());
        let from = from.filter(|from| to.is_none_or(|to| to.a_km() >= from.a_km()))?;
        let share = |altitude_km| air.share_of_thrust(&from, Body::Earth.radius_km() + altitude_km);
        let altitude_km = from.a_km() - Body::Earth.radius_km();
        let share_of_thrust = Some(share(altitude_km)).filter(|&share| share >= 1.0)?;
        let halved = |(low, high): (f64, f64), _| match f64::midpoint(low, high) {
            middle if share(middle) > ADVISED_SHARE => (middle, high),
            middle => (low, middle),
        };
        let (_, advised_km) = (0..16).fold((altitude_km, Atmosphere::CEILING_KM), halved);
        Some(Stall { altitude_km, share_of_thrust, advised_km })
    }

    /// The time for which the engine runs only to make up for drag, which is negative on a descent:
    ///
    /// ```text
    /// Δt = ∫ [1/(u ∓ D) − 1/u] dv
    /// ```
    pub(super) fn burn_against_drag_s(&self) -> f64 {
        let Some(air) = self.model.air.and_then(|_| self.air()) else { return 0.0 };
        let [from, to] = self.ends_about_earth();
        let [first_km, last_km] = [from, to].map(|end| end.map_or(f64::INFINITY, |it| it.a_km()));
        let (Some(low), sign) =
            (if first_km < last_km { from } else { to }, (last_km - first_km).signum())
        else {
            return 0.0;
        };
        let depth_km = (last_km - first_km).abs().min(DEPTH_KM);
        let slice = |slice: u32| {
            // The slices are thinnest at the bottom.
            let along = (f64::from(slice) + 0.5) / f64::from(SLICES);
            let share = sign * air.share_of_thrust(&low, low.a_km() + depth_km * along * along);
            let delta_v_km_s = low.mean_motion_per_s() * depth_km * along / f64::from(SLICES);
            delta_v_km_s * ((1.0 - share).max(0.05).recip() - 1.0)
        };
        (0..SLICES).map(slice).sum::<f64>() / self.spacecraft.acceleration_km_s2()
    }
}
