//! Kernels read through anise, and the smooth tables that the inner loop reads.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::astro::{Body, Epoch, State, Window};

pub(crate) const SUN_NAIF_ID: i32 = 10;
pub(crate) const GATEWAY_NAIF_ID: i32 = -60_000;

#[derive(Debug, thiserror::Error)]
pub(crate) enum EphemerisError {}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KernelChecksum {
    pub name: String,
    pub sha256: String,
}

/// The bundled kernels, overridden by the user's. Cheap to clone; `Send + Sync`.
#[derive(Clone, Debug)]
pub(crate) struct Kernels;

impl Kernels {
    pub fn bundled() -> Result<Self, EphemerisError> {
        todo!()
    }
    pub fn load(_user: &[PathBuf]) -> Result<Self, EphemerisError> {
        todo!()
    }
    /// The state of a NAIF body about `centre`, in J2000 axes.
    pub fn state(
        &self,
        _naif_id: i32,
        _centre: Body,
        _epoch: Epoch,
    ) -> Result<State, EphemerisError> {
        todo!()
    }
    /// The unbroken span that holds all of `needed`, or an error giving the spans needed and held.
    pub fn coverage(&self, _naif_id: i32, _needed: Window) -> Result<Window, EphemerisError> {
        todo!()
    }
    pub fn checksums(&self) -> Vec<KernelChecksum> {
        todo!()
    }
}

/// The path of something that a transfer leaves or meets. Cheap to clone; `Send + Sync`.
#[derive(Clone, Debug)]
pub(crate) struct Track;

impl Track {
    pub fn spk(_kernels: &Kernels, _naif_id: i32) -> Self {
        todo!()
    }
    pub fn oem(_kernels: &Kernels, _path: &std::path::Path) -> Result<Self, EphemerisError> {
        todo!()
    }
    pub fn state(&self, _centre: Body, _epoch: Epoch) -> Result<State, EphemerisError> {
        todo!()
    }
    pub fn coverage(&self, _needed: Window) -> Result<Window, EphemerisError> {
        todo!()
    }
}
