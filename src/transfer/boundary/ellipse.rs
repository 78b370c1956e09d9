//! The miss of a rendezvous on a long ellipse, in quantities that a coast hardly changes.
//!
//! Thrust is worth most at periapsis, so the best flights end there. But there a miss in position
//! and velocity changes a hundredfold within the hour, and a descent on it crawls.

use nalgebra::{Vector3, Vector6};

use super::elements::lead;
use crate::astro::State;

/// The eccentricities between which an orbit is such an ellipse.
const ECCENTRICITIES: std::ops::Range<f64> = 0.6..0.99;
/// About the Δv that makes up a radian of mean anomaly in half a revolution, over the circular speed.
const PHASING_DELTA_V: f64 = 0.3;

/// A state's constants of Kepler's motion, where μ and the unit of length are one.
struct Constants {
    /// 1/a
    depth: f64,
    momentum: Vector3<f64>,
    eccentricity: Vector3<f64>,
}

impl Constants {
    fn of(&State { position_km: r, velocity_km_s: v }: &State) -> Self {
        let momentum = r.cross(&v);
        let eccentricity = v.cross(&momentum) - r.normalize();
        Self { depth: 2.0 / r.norm() - v.norm_squared(), momentum, eccentricity }
    }
}

/// A state in units that make μ and this length one.
fn scaled(state: &State, mu: f64, length: f64) -> State {
    let velocity_km_s = state.velocity_km_s * (length / mu).sqrt();
    State { position_km: state.position_km / length, velocity_km_s }
}

/// Whether these states along a path go round a long ellipse. A loosely bound one may have such an
/// eccentricity and yet never fall towards the body.
pub(super) fn is_followed(states: &[State], mu: f64) -> bool {
    let eccentricity = |state| Constants::of(&scaled(state, mu, 1.0)).eccentricity.norm();
    let radii = || states.iter().map(|state| state.position_km.norm());
    let (least, most) = (radii().fold(f64::INFINITY, f64::min), radii().fold(0.0, f64::max));
    most > 2.0 * least && states.iter().all(|state| ECCENTRICITIES.contains(&eccentricity(state)))
}

/// How far our state is from theirs, which is on a long ellipse with the semi-major axis a. Each
/// part is about a Δv over √(μ/a).
///
/// With P towards their periapsis, W along their angular momentum h, and Q = W × P, the parts are the
/// differences in the energy, in h along W and Q, in the direction of the eccentricity vector towards
/// W and Q, and in the mean anomaly. Ours is taken with their a, so that it is smooth on any orbit:
///
/// ```text
/// e sin E = r·v / √(μa)        e cos E = 1 − r/a        M = E − e sin E
/// ```
pub(super) fn misses(ours: &State, theirs: &State, mu: f64) -> Vector6<f64> {
    let a = Constants::of(&scaled(theirs, mu, 1.0)).depth.recip();
    let states = [ours, theirs].map(|state| scaled(state, mu, a));
    let [own, its] = states.each_ref().map(Constants::of);
    let [own_anomaly, its_anomaly] = states.map(|State { position_km: r, velocity_km_s: v }| {
        r.dot(&v).atan2(1.0 - r.norm()) - r.dot(&v)
    });
    let (p, w) = (its.eccentricity.normalize(), its.momentum.normalize());
    let (q, momentum, apse) = (w.cross(&p), own.momentum - its.momentum, own.eccentricity);
    0.5 * Vector6::new(
        own.depth - its.depth,
        momentum.dot(&w),
        momentum.dot(&q),
        apse.dot(&w),
        apse.dot(&q).atan2(apse.dot(&p)),
        2.0 * PHASING_DELTA_V * lead(own_anomaly, its_anomaly),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::Equinoctial;

    const THEIRS: Equinoctial = Equinoctial { p: 0.4, f: 0.5, g: 0.75, h: 0.7, k: -0.6, L: 0.0 };

    fn at(x: Equinoctial, longitude: f64) -> State {
        Equinoctial { L: longitude, ..x }.to_state(2.0)
    }

    #[test]
    fn the_phase_is_the_difference_of_the_mean_anomalies() {
        for longitude in [0.9, 1.0, 2.5, 4.1, -0.4] {
            let [ahead, here] =
                [longitude + 0.05, longitude].map(|it| Equinoctial { L: it, ..THEIRS });
            let misses = misses(&at(ahead, ahead.L), &at(here, here.L), 2.0);
            let expected = PHASING_DELTA_V * lead(ahead.mean_anomaly(), here.mean_anomaly());
            assert!(misses.rows(0, 5).norm() < 1e-12 && (misses[5] - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn a_path_must_keep_its_eccentricity_and_fall_towards_the_body() {
        let round = Equinoctial { f: 0.1, g: 0.0, ..THEIRS };
        assert!(is_followed(&[at(THEIRS, 1.0), at(THEIRS, 4.0)], 2.0));
        assert!(!is_followed(&[at(THEIRS, 3.9), at(THEIRS, 4.3)], 2.0));
        assert!(!is_followed(&[at(round, 1.0), at(THEIRS, 4.0)], 2.0));
        assert!(!is_followed(&[], 2.0));
    }

    /// A coast keeps volumes in phase space, so constants of its motion have one Jacobian all along it.
    #[test]
    fn a_change_of_the_state_shows_as_much_at_periapsis_as_at_apoapsis() {
        let [periapsis, between, apoapsis] = [0.98, 2.5, 4.12].map(|longitude| {
            let theirs = at(THEIRS, longitude);
            let moved = |i| State::from(Vector6::from(theirs) + Vector6::ith(i, 1e-8));
            let slopes = [0, 1, 2, 3, 4, 5].map(|i| misses(&moved(i), &theirs, 2.0) / 1e-8);
            nalgebra::Matrix6::from_columns(&slopes).determinant()
        });
        for other in [between, apoapsis] {
            assert!((other / periapsis - 1.0).abs() < 1e-3, "{other} and {periapsis}");
        }
    }
}
