//! The states of an ephemeris, which an OEM, an OCM and an SPK have in common.

use super::mesh::Mesh;
use super::piece::{Cut, Piece};
use super::{ExportError, Options};
use crate::analysis::Journey;
use crate::astro::{Body, State};

/// Steps are halved until interpolation misses by less than this, halfway between records.
pub(super) const AIM_KM: f64 = 0.001;
/// The miss that the manual promises to stay under.
const PROMISE_KM: f64 = 0.010;

/// The states about one centre and between two switches of the engine.
pub(super) struct Arc {
    pub centre: Body,
    pub mesh: Mesh<State>,
}

impl Arc {
    /// The worst miss of Lagrange interpolation.
    pub fn lagrange_miss_km(&self) -> f64 {
        self.mesh.worst(miss_km)
    }
}

pub(super) fn arcs(journey: &Journey, options: &Options) -> Result<Vec<Arc>, ExportError> {
    let arc = |piece: Piece| {
        let state = |epoch| Some(piece.sample(epoch)?.state());
        let mesh = piece.mesh(state, |mesh, step| miss_km(mesh, step) / AIM_KM)?;
        Ok(Arc { centre: piece.centre, mesh })
    };
    Piece::dated(journey, &[Cut::Switches], options)?.into_iter().map(arc).collect()
}

fn miss_km(mesh: &Mesh<State>, step: usize) -> f64 {
    mesh.lagrange_miss(step, |state| state.position_km)
}

/// A warning, if a format's interpolation, whose miss over an arc is `miss_km`, is worse than the
/// manual promises.
pub(super) fn coarseness(arcs: &[Arc], miss_km: fn(&Arc) -> f64) -> Option<String> {
    let miss_km = arcs.iter().map(miss_km).fold(0.0, f64::max);
    (miss_km > PROMISE_KM).then(|| {
        format!("interpolating these records misses by up to {miss_km:.3} km; use a shorter step, or none")
    })
}
