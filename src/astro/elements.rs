//! Cartesian states, orbital elements and the conversions between them.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Rotation3, Vector3, Vector6};
use serde::{Deserialize, Serialize};

/// Position and velocity. The holder knows the centre and the axes, which are J2000 unless it says
/// otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct State {
    pub position_km: Vector3<f64>,
    pub velocity_km_s: Vector3<f64>,
}

impl State {
    /// Whether the state's orbit is at an inclination of 180°, where equinoctial elements are
    /// singular.
    pub fn is_retrograde_equatorial(&self) -> bool {
        let pole = self.position_km.cross(&self.velocity_km_s);
        pole.z < 0.0 && pole.xy().norm() < 1e-9 * -pole.z
    }

    pub fn rotated(self, rotation: &Rotation3<f64>) -> Self {
        Self {
            position_km: rotation * self.position_km,
            velocity_km_s: rotation * self.velocity_km_s,
        }
    }
}

impl From<Vector6<f64>> for State {
    fn from(y: Vector6<f64>) -> Self {
        Self { position_km: y.xyz(), velocity_km_s: y.fixed_rows::<3>(3).into() }
    }
}

impl From<State> for Vector6<f64> {
    fn from(State { position_km: r, velocity_km_s: v }: State) -> Self {
        Self::new(r.x, r.y, r.z, v.x, v.y, v.z)
    }
}

impl std::ops::Add for State {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            position_km: self.position_km + other.position_km,
            velocity_km_s: self.velocity_km_s + other.velocity_km_s,
        }
    }
}

impl std::ops::Sub for State {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            position_km: self.position_km - other.position_km,
            velocity_km_s: self.velocity_km_s - other.velocity_km_s,
        }
    }
}

/// Modified equinoctial elements, singular only at an inclination of 180°.
///
/// Lengths are in whatever unit the gravitational parameter beside them uses. The symbols are
/// those of Walker, Ireland and Owens (1985). Stored and exported names keep the source paper's,
/// which are p, l, m, n, s and q.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(non_snake_case, reason = "the true longitude is L throughout the literature")]
pub(crate) struct Equinoctial<T = f64> {
    /// Semilatus rectum.
    pub p: T,
    /// e cos(Ω + ω)
    pub f: T,
    /// e sin(Ω + ω)
    pub g: T,
    /// tan(i/2) cos Ω
    pub h: T,
    /// tan(i/2) sin Ω
    pub k: T,
    /// True longitude Ω + ω + ν, in radians.
    pub L: T,
}

impl<T> From<[T; 6]> for Equinoctial<T> {
    #[inline(always)]
    fn from([p, f, g, h, k, longitude]: [T; 6]) -> Self {
        Self { p, f, g, h, k, L: longitude }
    }
}

impl<T> From<Equinoctial<T>> for [T; 6] {
    #[inline(always)]
    fn from(x: Equinoctial<T>) -> Self {
        [x.p, x.f, x.g, x.h, x.k, x.L]
    }
}

impl Equinoctial {
    pub fn from_state(state: &State, mu: f64) -> Self {
        let (r, v) = (state.position_km, state.velocity_km_s);
        let momentum = r.cross(&v);
        let h = momentum.norm();
        // |H| + H_z of the angular momentum H, without the cancellation that a nearly retrograde
        // orbit would suffer.
        let lift = if momentum.z >= 0.0 {
            h + momentum.z
        } else {
            momentum.xy().norm_squared() / (h - momentum.z)
        };
        let (n, s) = (-momentum.y / lift, momentum.x / lift);
        let to_plane = plane_axes(n, s).transpose();
        let e = to_plane * (v.cross(&momentum) / mu - r.normalize());
        let r = to_plane * r;
        Self { p: h * h / mu, f: e.x, g: e.y, h: n, k: s, L: r.y.atan2(r.x) }
    }

    pub fn to_state(self, mu: f64) -> State {
        let (sin, cos) = self.L.sin_cos();
        let axes = plane_axes(self.h, self.k);
        let radius = self.p / (1.0 + self.f * cos + self.g * sin);
        let speed = (mu / self.p).sqrt();
        State {
            position_km: axes * Vector3::new(cos, sin, 0.0) * radius,
            velocity_km_s: axes * Vector3::new(-sin - self.g, cos + self.f, 0.0) * speed,
        }
    }

    pub fn eccentricity(self) -> f64 {
        self.f.hypot(self.g)
    }

    /// The radius of the periapsis, p/(1 + e).
    pub fn periapsis(self) -> f64 {
        self.p / (1.0 + self.eccentricity())
    }

    /// The mean motion √(μ/a³), or zero on an open orbit.
    pub fn mean_motion(self, mu: f64) -> f64 {
        (mu * ((1.0 - self.f * self.f - self.g * self.g).max(0.0) / self.p).powi(3)).sqrt()
    }

    /// The mean anomaly. The orbit must be an ellipse.
    pub fn mean_anomaly(self) -> f64 {
        let (e, (sin, cos)) = (self.eccentricity(), (self.L - self.g.atan2(self.f)).sin_cos());
        let eccentric = ((1.0 - e * e).sqrt() * sin).atan2(e + cos);
        eccentric - e * eccentric.sin()
    }

    pub fn inclination_rad(self) -> f64 {
        2.0 * self.h.hypot(self.k).atan()
    }
}

/// The equinoctial frame as columns: the origin of longitude, 90° on from it, and the orbit's pole.
fn plane_axes(h: f64, k: f64) -> Matrix3<f64> {
    let (hh, kk, hk) = (h * h, k * k, h * k);
    Matrix3::from_columns(&[
        Vector3::new(1.0 + hh - kk, 2.0 * hk, -2.0 * k),
        Vector3::new(2.0 * hk, 1.0 - hh + kk, 2.0 * h),
        Vector3::new(2.0 * k, -2.0 * h, 1.0 - hh - kk),
    ]) / (1.0 + hh + kk)
}

/// Classical osculating elements, with the last three angles from 0° up to 360°.
///
/// An equatorial orbit has its node at 0° and a circular one its periapsis at the node, so the
/// three angles always add up to the true longitude.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Classical {
    /// Semilatus rectum.
    pub p_km: f64,
    /// Eccentricity.
    pub e: f64,
    /// Inclination.
    pub i_deg: f64,
    /// Right ascension of the ascending node.
    pub raan_deg: f64,
    /// Argument of periapsis.
    pub argp_deg: f64,
    /// True anomaly.
    pub true_anomaly_deg: f64,
}

impl Classical {
    /// Semi-major axis, negative on a hyperbola.
    pub fn a_km(&self) -> f64 {
        self.p_km / (1.0 - self.e * self.e)
    }

    /// The node, unless the orbit is equatorial to within what a solution is held to.
    pub(crate) fn node_deg(&self) -> Option<f64> {
        (self.i_deg >= 1e-4).then_some(self.raan_deg)
    }

    /// The node, the argument of periapsis and the anomaly, for people to read. An angle that
    /// points only along the solver's tiny miss is left out, and the next one takes it in.
    pub(crate) fn meaningful_angles_deg(&self) -> [Option<f64>; 3] {
        let node = self.node_deg();
        let to_periapsis = self.raan_deg - node.unwrap_or(0.0) + self.argp_deg;
        let periapsis = (self.e >= 1e-6).then_some(to_periapsis);
        let anomaly = to_periapsis - periapsis.unwrap_or(0.0) + self.true_anomaly_deg;
        [node, periapsis, Some(anomaly)].map(|angle| Some(angle? % 360.0))
    }

    pub(crate) fn from_equinoctial(x: Equinoctial) -> Self {
        /// Below this, a direction is rounding noise.
        const UNDEFINED: f64 = 1e-11;
        let degrees = |angle: f64| angle.rem_euclid(TAU).to_degrees() % 360.0;
        let node = if x.h.hypot(x.k) > UNDEFINED { x.k.atan2(x.h) } else { 0.0 };
        let periapsis = if x.eccentricity() > UNDEFINED { x.g.atan2(x.f) } else { node };
        Self {
            p_km: x.p,
            e: x.eccentricity(),
            i_deg: x.inclination_rad().to_degrees(),
            raan_deg: degrees(node),
            argp_deg: degrees(periapsis - node),
            true_anomaly_deg: degrees(x.L - periapsis),
        }
    }

    pub(crate) fn to_equinoctial(self) -> Equinoctial {
        let node = self.raan_deg.to_radians();
        let periapsis = node + self.argp_deg.to_radians();
        let tilt = (self.i_deg.to_radians() / 2.0).tan();
        Equinoctial {
            p: self.p_km,
            f: self.e * periapsis.cos(),
            g: self.e * periapsis.sin(),
            h: tilt * node.cos(),
            k: tilt * node.sin(),
            L: periapsis + self.true_anomaly_deg.to_radians(),
        }
    }

    pub(crate) fn from_state(state: &State, mu_km3_s2: f64) -> Self {
        if state.is_retrograde_equatorial() {
            let mirrored = |v: Vector3<f64>| Vector3::new(v.x, -v.y, 0.0);
            let (position_km, velocity_km_s) =
                (mirrored(state.position_km), mirrored(state.velocity_km_s));
            return Self {
                i_deg: 180.0,
                ..Self::from_state(&State { position_km, velocity_km_s }, mu_km3_s2)
            };
        }
        Self::from_equinoctial(Equinoctial::from_state(state, mu_km3_s2))
    }
}

/// Solves Kepler's equation on an ellipse. The result is from 0 to 2π.
pub(crate) fn true_anomaly_rad(mean_anomaly_rad: f64, e: f64) -> f64 {
    let mean = mean_anomaly_rad.rem_euclid(TAU);
    // From π, Newton's method never overshoots, whatever the eccentricity.
    let mut eccentric = PI;
    for _ in 0..64 {
        eccentric -= (eccentric - e * eccentric.sin() - mean) / (1.0 - e * eccentric.cos());
    }
    let (sin, cos) = (eccentric / 2.0).sin_cos();
    (2.0 * ((1.0 + e).sqrt() * sin).atan2((1.0 - e).sqrt() * cos)).rem_euclid(TAU)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const MU: f64 = 398_600.441_8;

    #[test]
    fn a_retrograde_orbit_in_the_equator_has_classical_elements() {
        let (position_km, velocity_km_s) =
            (Vector3::new(0.0, -7000.0, 0.0), Vector3::new(-8.0, 0.0, 0.0));
        let x = Classical::from_state(&State { position_km, velocity_km_s }, 398_600.0);
        assert_eq!((x.i_deg, x.raan_deg), (180.0, 0.0));
        assert!(
            (x.argp_deg - 90.0).abs() < 1e-9
                && (x.e - (64.0 * 7000.0 / 398_600.0 - 1.0)).abs() < 1e-12
        );
    }

    #[test]
    fn matches_a_textbook_conversion() {
        // Vallado, Fundamentals of Astrodynamics and Applications, example 2-5.
        let state = State {
            position_km: Vector3::new(6524.834, 6862.875, 6448.296),
            velocity_km_s: Vector3::new(4.901_327, 5.533_756, -1.976_341),
        };
        let elements = Classical::from_state(&state, MU);
        assert!((elements.p_km - 11_067.79).abs() < 0.02);
        assert!((elements.e - 0.832_85).abs() < 1e-5);
        assert!((elements.i_deg - 87.87).abs() < 0.01);
        assert!((elements.raan_deg - 227.89).abs() < 0.01);
        assert!((elements.argp_deg - 53.38).abs() < 0.01);
        assert!((elements.true_anomaly_deg - 92.335).abs() < 0.01);
    }

    #[test]
    fn a_circular_equatorial_orbit_keeps_its_phase() {
        let x = Equinoctial { p: 7000.0, f: 0.0, g: 0.0, h: 0.0, k: 0.0, L: 2.0 };
        let elements = Classical::from_state(&x.to_state(MU), MU);
        assert_eq!((elements.raan_deg, elements.argp_deg), (0.0, 0.0));
        assert!((elements.true_anomaly_deg - 2f64.to_degrees()).abs() < 1e-9);
    }

    #[test]
    fn an_angle_that_is_only_noise_gives_way_to_the_next() {
        let angles = |e, i_deg| {
            let (raan_deg, argp_deg, true_anomaly_deg) = (100.0, 200.0, 90.0);
            Classical { p_km: 7e3, e, i_deg, raan_deg, argp_deg, true_anomaly_deg }
                .meaningful_angles_deg()
        };
        assert_eq!(angles(1e-3, 0.1), [Some(100.0), Some(200.0), Some(90.0)]);
        assert_eq!(angles(1e-10, 90.0), [Some(100.0), None, Some(290.0)]);
        assert_eq!(angles(0.1, 1e-7), [None, Some(300.0), Some(90.0)]);
        assert_eq!(angles(1e-10, 1e-7), [None, None, Some(30.0)]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn the_true_anomaly_gives_the_mean_one_back(mean in 0.001..6.282, e in 0.0..0.9999_f64) {
            let half = true_anomaly_rad(mean, e) / 2.0;
            let eccentric = 2.0 * ((1.0 - e).sqrt() * half.sin()).atan2((1.0 + e).sqrt() * half.cos());
            prop_assert!((eccentric - e * eccentric.sin() - mean).abs() < 1e-11);
        }

        #[test]
        fn elements_survive_a_round_trip(
            p_km in 2e3..4e5, e in 0.001..0.99, i_deg in 0.1..179.99,
            raan_deg in 1.0..359.0, argp_deg in 1.0..359.0, true_anomaly_deg in 1.0..359.0,
        ) {
            let given = Classical { p_km, e, i_deg, raan_deg, argp_deg, true_anomaly_deg };
            let back = Classical::from_state(&given.to_equinoctial().to_state(MU), MU);
            prop_assert!((back.p_km / p_km - 1.0).abs() < 1e-11 && (back.e - e).abs() < 1e-11);
            prop_assert!((back.i_deg - i_deg).abs() < 1e-8);
            prop_assert!((back.raan_deg - raan_deg).abs() < 1e-8);
            prop_assert!((back.argp_deg - argp_deg).abs() < 1e-8);
            prop_assert!((back.true_anomaly_deg - true_anomaly_deg).abs() < 1e-8);
        }
    }
}
