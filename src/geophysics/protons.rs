//! A smooth fit to the trapped protons of NASA's AP8MIN (Sawyer and Vette, 1976).
//!
//! The coordinates are those of a dipole that is tilted and turns with the Earth: the altitude h,
//! the magnetic latitude λ and the magnetic longitude φ. The omnidirectional flux over an energy is
//!
//! ```text
//! J = exp Σ c_ijk B_i(ln h) B_j(λ) B_k(φ)
//! ```
//!
//! Each B is a uniform cubic B-spline. A pure dipole would need no φ, but the real field is off
//! centre, and a low orbit gets nearly all its dose over the South Atlantic. `kernels/protons.py`
//! makes the fit.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use nalgebra::{Rotation3, Vector3};

use crate::astro::Body;

/// The energies over which the flux is given.
pub(crate) const PROTON_ENERGIES_MEV: [u32; 2] = [4, 10];

/// The latitude and the longitude of the dipole's north pole in 1960, the date of AP8MIN's field.
const POLE_DEG: (f64, f64) = (78.5, -69.5);
/// There is no flux beyond these altitudes, nor further from the magnetic equator.
const ALTITUDES_KM: (f64, f64) = (150.0, 26_000.0);
const FURTHEST_DEG: f64 = 65.0;
/// The steps between the knots in ln h, λ and φ.
const STEPS: [usize; 3] = [18, 13, 10];
/// The number of splines in each. Those in φ wrap round.
const SPLINES: [usize; 3] = [STEPS[0] + 3, STEPS[1] + 3, STEPS[2]];

/// c_ijk for each energy in turn, with k running fastest.
static TERMS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    include_str!("../../kernels/protons.txt").split_whitespace().flat_map(str::parse).collect()
});

/// Takes components in the Earth's fixed axes to the dipole's.
static DIPOLE_AXES: LazyLock<Rotation3<f64>> = LazyLock::new(|| {
    let (tilt, meridian) = ((90.0 - POLE_DEG.0).to_radians(), POLE_DEG.1.to_radians());
    Rotation3::from_euler_angles(0.0, tilt, meridian).inverse()
});

/// The flux over each of [`PROTON_ENERGIES_MEV`], at a position in the Earth's fixed axes.
pub(crate) fn proton_flux_per_cm2_s(fixed_km: Vector3<f64>) -> [f64; 2] {
    let (at_km, (lowest_km, highest_km)) = (*DIPOLE_AXES * fixed_km, ALTITUDES_KM);
    let altitude_km = at_km.norm() - Body::Earth.radius_km();
    let up = (altitude_km / lowest_km).ln() / (highest_km / lowest_km).ln();
    let north = 0.5 + (at_km.z / at_km.norm()).asin() / (2.0 * FURTHEST_DEG.to_radians());
    if ![up, north].iter().all(|share| (0.0..1.0).contains(share)) {
        return [0.0; 2];
    }
    let east = 0.5 + at_km.y.atan2(at_km.x) / TAU;
    let [up, north, east] = [0, 1, 2].map(|axis| splines(axis, [up, north, east][axis]));
    [0, 1].map(|energy| {
        let mut log = 0.0;
        for (i, of_up) in up {
            for (j, of_north) in north {
                let row = &TERMS[((energy * SPLINES[0] + i) * SPLINES[1] + j) * SPLINES[2]..];
                log += of_up * of_north * east.iter().map(|&(k, it)| it * row[k]).sum::<f64>();
            }
        }
        log.exp()
    })
}

/// The number and the value of the four splines that are not zero at a share of an axis's range.
fn splines(axis: usize, share: f64) -> [(usize, f64); 4] {
    let along = share * STEPS[axis] as f64;
    let (first, t) = (along as usize, along.fract());
    let inner = |t: f64| 4.0 + t * t * (3.0 * t - 6.0);
    let sixfold = [(1.0 - t).powi(3), inner(t), inner(1.0 - t), t.powi(3)];
    std::array::from_fn(|k| ((first + k) % SPLINES[axis], sixfold[k] / 6.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::astro::Geodetic;

    fn flux(latitude_deg: f64, longitude_deg: f64, altitude_km: f64) -> [f64; 2] {
        let place = Geodetic { latitude_deg, longitude_deg, altitude_km };
        proton_flux_per_cm2_s(place.fixed_km(Body::Earth))
    }

    /// AP8MIN on the magnetic equator, at L in units of 6,371.2 km.
    #[test]
    fn the_heart_of_the_belt_has_the_flux_of_ap8() {
        assert_eq!(TERMS.len(), 2 * SPLINES.iter().product::<usize>());
        let tabled = [(1.7, [1.38e6, 3.43e5]), (2.0, [2.26e6, 2.29e5]), (2.5, [1.14e6, 4.05e4])];
        for (shell, expected) in tabled {
            let round = (0..36).map(|step| {
                let (sin, cos) = (TAU * f64::from(step) / 36.0).sin_cos();
                let at_km = Vector3::new(cos, sin, 0.0) * shell * 6_371.2;
                proton_flux_per_cm2_s(DIPOLE_AXES.inverse() * at_km)
            });
            for energy in [0, 1] {
                let mean = round.clone().map(|flux| flux[energy]).sum::<f64>() / 36.0;
                assert!((mean / expected[energy] - 1.0).abs() < 0.15, "{mean} at L = {shell}");
            }
        }
    }

    #[test]
    fn a_low_orbit_meets_protons_over_the_south_atlantic_and_a_geostationary_one_none() {
        assert!(flux(-30.0, -40.0, 550.0)[1] > 1e3 && flux(30.0, 140.0, 550.0)[1] < 1.0);
        assert_eq!([flux(0.0, 0.0, 35_786.0), flux(0.0, 0.0, -10.0)], [[0.0; 2]; 2]);
    }
}
