//! The thrust of a flight, in rows that another tool can fly open loop.

use nalgebra::Vector3;

use super::mesh::Mesh;
use super::piece::{Cut, Piece};
use super::{ExportError, Options};
use crate::analysis::Journey;
use crate::astro::Body;
use crate::solution::Sample;

/// Steps are halved until interpolation misses the Δv of each by less than this. An error δv
/// drifts along the orbit by 3 δv t, so ten thousand of these, all one way, make 80 m in a month.
const AIM_M_S: f64 = 1e-9;
/// A step whose Δv is missed by more than this gets a warning.
const PROMISE_M_S: f64 = 1e-6;

/// The thrust at one instant, and the mass that it acts on.
#[derive(Clone, Copy)]
pub(super) struct Thrust {
    /// The radial, transverse and normal components.
    pub newtons: Vector3<f64>,
    pub mass_kg: f64,
}

impl Thrust {
    pub fn of(sample: &Sample) -> Self {
        Self { newtons: sample.thrust_in_orbit_axes_n(), mass_kg: sample.mass_kg }
    }
}

/// A stretch of thrust with no jump and no kink in it.
pub(super) struct Profile {
    /// The body about which the orbit axes are taken.
    pub centre: Body,
    /// `None` for a constant acceleration.
    pub exhaust_velocity_km_s: Option<f64>,
    pub mesh: Mesh<Thrust>,
}

/// The stretches in which the engine fires, in order.
pub(super) fn profiles(journey: &Journey, options: &Options) -> Result<Vec<Profile>, ExportError> {
    let mut profiles = Vec::new();
    for piece in Piece::dated(journey, &[Cut::Switches, Cut::ShadowEdges, Cut::Nodes], options)? {
        let thrust = |epoch| piece.sample_within(epoch).as_ref().map(Thrust::of);
        let fires = |epoch| thrust(epoch).is_some_and(|it| it.newtons != Vector3::zeros());
        // An umbra's very ends may have a trace of light, so the piece is judged by its inside.
        if piece.span.evenly(4).skip(1).take(3).any(fires) {
            profiles.push(Profile {
                centre: piece.centre,
                exhaust_velocity_km_s: piece.problem().spacecraft.exhaust_velocity_km_s,
                mesh: piece.mesh(thrust, |mesh, step| miss_m_s(mesh, step, |it| *it) / AIM_M_S)?,
            });
        }
    }
    Ok(profiles)
}

/// About how far Lagrange interpolation of the `thrust` of each record misses a step's Δv.
pub(super) fn miss_m_s<T: Copy>(mesh: &Mesh<T>, step: usize, thrust: fn(&T) -> Thrust) -> f64 {
    let miss_n = mesh.lagrange_miss(step, |record| thrust(record).newtons);
    miss_n / thrust(&mesh.middles[step].1).mass_kg * mesh.step_s(step)
}

/// A warning, if the rows are too far apart to be flown as the manual promises.
pub(super) fn coarseness(profiles: &[Profile]) -> Option<String> {
    let worst = |it: &Profile| it.mesh.worst(|mesh, step| miss_m_s(mesh, step, |it| *it));
    let miss_m_s = profiles.iter().map(worst).fold(0.0, f64::max);
    (miss_m_s > PROMISE_M_S).then(|| {
        format!(
            "interpolating this thrust misses the delta-v of a step by up to {:.3} mm/s; \
             use a shorter step, or none",
            1e3 * miss_m_s
        )
    })
}
