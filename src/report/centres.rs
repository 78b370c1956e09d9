//! The body that each part of a flight is plotted about.
//!
//! A flight keeps the Moon as its centre once it has come near, even if it then leaves again. Its
//! elements about the Moon then say nothing, with eccentricities in the hundreds.

use crate::astro::{Body, LUNAR_INFLUENCE_KM};
use crate::mission::Problem;
use crate::solution::Sample;

/// Gateway and the halo orbits go outside the Moon's sphere of influence, but no further than this.
const AWAY_KM: f64 = 2.0 * LUNAR_INFLUENCE_KM;

/// The samples, taken about the Earth where they are away from the Moon or only fly by it.
pub(super) fn recentred(samples: &[Sample], problem: &Problem) -> Vec<Sample> {
    let distance_km = |sample: &Sample| sample.state().position_km.norm();
    let is_outside = |it: &Sample| it.centre == Body::Moon && distance_km(it) > LUNAR_INFLUENCE_KM;
    let mut samples = samples.to_vec();
    for stretch in samples.chunk_by_mut(|a, b| is_outside(a) == is_outside(b)) {
        if is_outside(&stretch[0]) && stretch.iter().any(|it| distance_km(it) > AWAY_KM) {
            take_about_earth(stretch, problem);
        }
    }
    // The first and the last arc hold the mission's ends, and so keep their centres.
    let mut arcs = samples.chunk_by_mut(|a, b| a.centre == b.centre);
    arcs.next_back();
    for arc in arcs.skip(1) {
        if arc.iter().all(|it| it.elements.e >= 1.0) {
            take_about_earth(arc, problem);
        }
    }
    samples
}

fn take_about_earth(samples: &mut [Sample], problem: &Problem) {
    for sample in samples {
        *sample = sample.about(Body::Earth, problem).unwrap_or(*sample);
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Vector3;

    use super::*;
    use crate::astro::{DAY_S, State};
    use crate::mission::Mission;

    /// The centres of a path with these distances and speeds about the Moon.
    fn centres(path: &[(f64, f64)]) -> String {
        let mission = Mission::load("gateway-to-llo").unwrap();
        let sample = |(day, &(km, km_s)): (u32, &(f64, f64))| {
            let epoch = mission.problem().window.start + f64::from(day) * DAY_S;
            let state =
                State { position_km: Vector3::x() * km, velocity_km_s: Vector3::y() * km_s };
            Sample::unpowered(mission.problem(), epoch, Body::Moon, state)
        };
        let shown = recentred(&Vec::from_iter((0..).zip(path).map(sample)), mission.problem());
        assert!(shown.iter().all(|it| it.elements.e < 10.0));
        shown.iter().map(|it| &it.centre.name()[..1]).collect()
    }

    #[test]
    fn a_flyby_and_what_follows_are_about_the_earth_and_a_capture_is_not() {
        let flyby = [(3e5, 0.9), (5e4, 0.9), (5e3, 1.7), (7e4, 0.9), (9e5, 0.5)];
        let capture = [(6e4, 0.5), (4e3, 1.5), (7.1e4, 0.1), (4e3, 1.5)];
        assert_eq!(centres(&[&flyby[..], &capture].concat()), "EEEEEMMMM");
    }
}
