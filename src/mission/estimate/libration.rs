//! Transfers to, from, through and within the loosely bound region about the Moon.
//!
//! No formula holds there. The numbers here are fitted to solved transfers.

use std::f64::consts::TAU;

use super::ellipse::Ellipse;
use super::{Estimate, Place};
use crate::astro::{Body, DAY_S, Epoch, State};
use crate::dynamics::{Direction, Model};
use crate::mission::{Anchor, Orbit, Problem};

/// How far the region reaches from the Moon.
const REGION_KM: f64 = 150_000.0;
/// The circular speeds at which a spiral has as good as reached the region.
const EARTH_RIM_KM_S: f64 = 0.88;
const LUNAR_RIM_KM_S: f64 = 0.11;
/// An orbit of the Earth with an apogee above this can meet the Moon.
const TRANSLUNAR_APOGEE_KM: f64 = 330_000.0;
/// The way from there takes the time for this Δv, and this much more to come back after the swing.
const SWING_KM_S: f64 = 0.45;
const SWING_S: f64 = 17.0 * DAY_S;
/// The mean tilt of the Moon's orbit to the Earth's equator.
const MOON_INCLINATION_DEG: f64 = 23.4;

impl Problem {
    /// Whether a state on this osculating orbit is near the Moon, but not firmly bound to either body.
    pub(super) fn is_in_libration_region(&self, orbit: &Orbit, state: &State) -> bool {
        let is_near = || match orbit.body {
            Body::Moon => true,
            Body::Earth => {
                (self.kernels.state(Body::Moon.naif_id(), Body::Earth, self.window.start))
                    .is_ok_and(|moon| (moon - *state).position_km.norm() < REGION_KM)
            }
        };
        self.model.has_both_bodies()
            && orbit.a_km() > 2.0 * Model::safely_bound_km(orbit.body)
            && is_near()
    }

    /// A spiral out to the region from each end that is not there already.
    pub(super) fn between_bodies(&self, mut places: [Place; 2]) -> Estimate {
        if self.direction == Direction::Backward {
            places.reverse();
        }
        let mut whole = Estimate::default();
        for (end, place) in places.into_iter().enumerate() {
            let Place::Orbit(orbit) = place else { continue };
            let rim = self.rim(&orbit);
            let [from, to] = if end == 0 { [orbit, rim] } else { [rim, orbit] };
            let leg = self.spiral(&from, &to, whole.delta_v_km_s, from.delta_v_km_s(&to));
            let leg =
                self.by_a_swing(&orbit).filter(|it| it.flight_s < leg.flight_s).unwrap_or(leg);
            whole.flight_s += leg.flight_s;
            whole.delta_v_km_s += leg.delta_v_km_s;
            whole.revolutions += leg.revolutions;
        }
        whole
    }

    /// The way between the region and a translunar orbit, where a swing by the Moon does most of the work.
    fn by_a_swing(&self, orbit: &Ellipse) -> Option<Estimate> {
        let is_translunar = orbit.body == Body::Earth
            && self.model.has_both_bodies()
            && orbit.a_km() * (1.0 + orbit.e) > TRANSLUNAR_APOGEE_KM;
        let flight_s = self.spacecraft.burn_time_s(SWING_KM_S) + SWING_S;
        is_translunar.then(|| Estimate {
            flight_s,
            delta_v_km_s: SWING_KM_S + self.spacecraft.acceleration_km_s2() * SWING_S,
            revolutions: flight_s * orbit.mean_motion_per_s() / TAU,
        })
    }

    /// The circle at which a spiral from this orbit ends. The other body does half of any turn into
    /// the Moon's plane, and all of any turn about the Moon.
    fn rim(&self, orbit: &Ellipse) -> Ellipse {
        let plane = self.kernels.circular().map_or(MOON_INCLINATION_DEG.to_radians(), |_| 0.0);
        let (speed_km_s, inclination) = match orbit.body {
            Body::Earth => (EARTH_RIM_KM_S, orbit.inclination.midpoint(plane)),
            Body::Moon => (LUNAR_RIM_KM_S, orbit.inclination),
        };
        Ellipse { speed_km_s, e: 0.0, inclination, node: None, periapsis: None, ..*orbit }
    }

    /// A flight from one coast in the region to another, from the best departure.
    ///
    /// In free space a gap of Δr takes a time T with T² = 4 Δr/a. If the ends lie an angle θ apart as
    /// seen from the Moon, its pull helps. The angular momentum h about the Moon must change too, as
    /// it does most between a halo and a retrograde orbit:
    ///
    /// ```text
    /// T² = 4 Δr/(a + 0.37 μ sin²(θ/2)/(r₀ r₁)) + 1.65 (2 Δh/(a (r₀ + r₁)))²
    /// ```
    pub(super) fn hop(&self) -> Option<Estimate> {
        let (thrust_km_s2, mu_km3_s2) =
            (self.spacecraft.acceleration_km_s2(), self.model.mu_km3_s2(Body::Moon));
        let from_departure = |departure: Epoch| {
            let own = match self.anchor {
                Anchor::Track(ref track) => track.state(Body::Moon, departure).ok()?,
                Anchor::State { body, state } => {
                    state + self.kernels.state(body.naif_id(), Body::Moon, departure).ok()?
                }
                Anchor::Orbit(_) => return None,
            };
            let far = self.far_state(Body::Moon, self.far_epoch(departure))?;
            let (first, last) = (own.position_km, far.position_km);
            let pull_km_s2 = 0.37 * mu_km3_s2 * (first.angle(&last) / 2.0).sin().powi(2)
                / (first.norm() * last.norm());
            let momentum_km2_s = last.cross(&far.velocity_km_s) - first.cross(&own.velocity_km_s);
            let turning_s =
                momentum_km2_s.norm() / (thrust_km_s2 * first.norm().midpoint(last.norm()));
            Some(
                (4.0 * (last - first).norm() / (thrust_km_s2 + pull_km_s2)
                    + 1.65 * turning_s.powi(2))
                .sqrt(),
            )
        };
        let flight_s = self.departures().filter_map(from_departure).reduce(f64::min)?;
        Some(Estimate {
            flight_s,
            delta_v_km_s: thrust_km_s2 * flight_s,
            revolutions: self.rough_revolutions(),
        })
    }
}
