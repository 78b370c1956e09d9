//! How far a state is from an orbit, and how far it may be.

use nalgebra::{Rotation2, Vector2};
use serde::{Deserialize, Serialize};

use crate::astro::{Equinoctial, State};
use crate::dynamics::Model;
use crate::mission::{Method, Orbit};

/// The largest misses that pass.
pub(super) struct Marks {
    pub p_km: f64,
    pub e: f64,
    /// For the inclination and the node.
    pub angle_deg: f64,
    /// For the mass at departure, which a backward flight ends with.
    pub mass_ratio: f64,
}

impl Marks {
    pub const fn of(method: Method) -> Self {
        match method {
            Method::Staged => Self { p_km: 0.01, e: 1e-6, angle_deg: 1e-4, mass_ratio: 1e-7 },
            // Its residual holds e² and tan²(i/2), so 1e-6 there leaves e at 1e-3 and i at 0.11°.
            Method::Published => Self { p_km: 1.0, e: 2e-3, angle_deg: 0.2, mass_ratio: 1e-4 },
        }
    }
}

/// How far a flight ends from an orbit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Miss {
    pub p_km: f64,
    pub e: f64,
    pub i_deg: f64,
    pub raan_deg: Option<f64>,
    pub argp_deg: Option<f64>,
}

impl Miss {
    /// The state is about the orbit's body, in J2000 axes.
    pub(super) fn new(state: &State, orbit: &Orbit, model: &Model) -> Self {
        let state = state.rotated(&model.element_axes(orbit.body));
        let x = Equinoctial::from_state(&state, model.mu_km3_s2(orbit.body));
        let x = if orbit.mean { model.mean(orbit.body, x) } else { x };
        let node = if orbit.inclination_deg == 0.0 { 0.0 } else { x.s.atan2(x.n) };
        // The eccentricity vector, in axes that put the wanted periapsis on x.
        let apse = orbit
            .argp_deg
            .map(|argp| Rotation2::new(-node - argp.to_radians()) * Vector2::new(x.l, x.m));
        Self {
            p_km: (x.p - orbit.p_km).abs(),
            e: apse.map_or((x.eccentricity() - orbit.e).abs(), |e| (e.x - orbit.e).hypot(e.y)),
            i_deg: (x.inclination_rad().to_degrees() - orbit.inclination_deg).abs(),
            raan_deg: orbit
                .raan_deg
                .map(|raan| Rotation2::new(node - raan.to_radians()).angle().to_degrees().abs()),
            argp_deg: apse.map(|e| e.y.atan2(e.x).to_degrees().abs()),
        }
    }

    /// The periapsis is judged through `e`, since its angle means little on a round orbit.
    pub(super) fn is_within(&self, marks: &Marks) -> bool {
        self.p_km <= marks.p_km
            && self.e <= marks.e
            && self.i_deg <= marks.angle_deg
            && self.raan_deg.is_none_or(|miss| miss <= marks.angle_deg)
    }
}
