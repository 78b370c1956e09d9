//! How far a state is from an orbit, and how far it may be.

use nalgebra::{Rotation2, Vector2};
use serde::{Deserialize, Serialize};

use crate::astro::{Classical, Epoch, Equinoctial, State};
use crate::dynamics::Model;
use crate::ephemeris::EphemerisError;
use crate::mission::{Element, FarEnd, Method, Orbit, Problem, Region, Shape};

const RENDEZVOUS_KM: f64 = 0.1;
const RENDEZVOUS_KM_S: f64 = 1e-5;

/// The largest misses that pass.
pub(super) struct Marks {
    pub p_km: f64,
    pub e: f64,
    /// The miss in the inclination and the node.
    pub angle_deg: f64,
    /// The miss in the mass at departure, which a backward flight ends with.
    pub mass_ratio: f64,
}

impl Marks {
    pub const fn of(method: Method) -> Self {
        match method {
            Method::Staged => Self { p_km: 0.01, e: 1e-6, angle_deg: 1e-4, mass_ratio: 1e-7 },
            // The paper's residual holds e² and tan²(i/2), so 1e-6 there leaves e at 1e-3 and i at 0.11°.
            Method::Published => Self { p_km: 1.0, e: 2e-3, angle_deg: 0.2, mass_ratio: 1e-4 },
        }
    }
}

/// How far a flight ends from an orbit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Miss {
    /// For a range of orbits, the most by which any size is outside its limits.
    pub p_km: f64,
    pub e: f64,
    pub i_deg: f64,
    pub raan_deg: Option<f64>,
    pub argp_deg: Option<f64>,
    /// The position and the velocity are present in a rendezvous, which is judged by them alone.
    pub position_km: Option<f64>,
    pub velocity_km_s: Option<f64>,
}

impl Miss {
    /// The miss of a state about the orbit's body, in J2000 axes.
    pub(super) fn new(state: &State, orbit: &Orbit, model: &Model) -> Self {
        let state = state.rotated(&model.element_axes(orbit.body));
        let x = Equinoctial::from_state(&state, model.mu_km3_s2(orbit.body));
        let x = if orbit.mean { model.mean(orbit.body, x) } else { x };
        let shape = Shape {
            p_km: x.p,
            e: x.eccentricity(),
            inclination_deg: x.inclination_rad().to_degrees(),
        };
        // Within a range, the orbit that is wanted has the state's own shape.
        let wanted = orbit.region.map_or(orbit.shape(), |region| Shape {
            e: region.limits(Element::Eccentricity).nearest(shape.e),
            inclination_deg: region.limits(Element::Inclination).nearest(shape.inclination_deg),
            ..shape
        });
        let outside_km = |region: Region| {
            let sizes = Element::SIZES.map(|size| (region.limits(size), region.value(size, shape)));
            sizes
                .into_iter()
                .map(|(limits, km)| (km - limits.nearest(km)).abs())
                .fold(0.0, f64::max)
        };
        let node = if wanted.inclination_deg == 0.0 { 0.0 } else { x.k.atan2(x.h) };
        // The eccentricity vector, in axes that put the wanted periapsis on x.
        let apse = orbit
            .argp_deg
            .map(|argp| Rotation2::new(-node - argp.to_radians()) * Vector2::new(x.f, x.g));
        Self {
            p_km: orbit.region.map_or((x.p - wanted.p_km).abs(), outside_km),
            e: apse.map_or((shape.e - wanted.e).abs(), |e| (e.x - wanted.e).hypot(e.y)),
            i_deg: (shape.inclination_deg - wanted.inclination_deg).abs(),
            raan_deg: orbit
                .raan_deg
                .map(|raan| Rotation2::new(node - raan.to_radians()).angle().to_degrees().abs()),
            argp_deg: apse.map(|e| e.y.atan2(e.x).to_degrees().abs()),
            position_km: None,
            velocity_km_s: None,
        }
    }

    /// The miss of a flight that ends at this epoch, with this state about the far body.
    pub(super) fn of(
        problem: &Problem,
        state: &State,
        epoch: Epoch,
    ) -> Result<Self, EphemerisError> {
        let Problem { far, model, .. } = problem;
        let rendezvous = match far {
            FarEnd::Orbit(orbit) => return Ok(Self::new(state, &orbit.at(epoch), model)),
            FarEnd::Rendezvous(rendezvous) => rendezvous,
        };
        let met = rendezvous.track.state(far.body(), epoch)?;
        let [ours, theirs] = [*state, met].map(|state| {
            Classical::from_state(
                &state.rotated(&model.element_axes(far.body())),
                model.mu_km3_s2(far.body()),
            )
        });
        let gap = *state - met;
        Ok(Self {
            p_km: (ours.p_km - theirs.p_km).abs(),
            e: (ours.e - theirs.e).abs(),
            i_deg: (ours.i_deg - theirs.i_deg).abs(),
            raan_deg: None,
            argp_deg: None,
            position_km: Some(gap.position_km.norm()),
            velocity_km_s: Some(gap.velocity_km_s.norm()),
        })
    }

    /// The periapsis is judged through `e`, since its angle means little on a round orbit.
    pub(super) fn is_within(&self, marks: &Marks) -> bool {
        if let Some((position_km, velocity_km_s)) = self.position_km.zip(self.velocity_km_s) {
            return position_km <= RENDEZVOUS_KM && velocity_km_s <= RENDEZVOUS_KM_S;
        }
        self.p_km <= marks.p_km
            && self.e <= marks.e
            && self.i_deg <= marks.angle_deg
            && self.raan_deg.is_none_or(|miss| miss <= marks.angle_deg)
    }
}
