//! The path of the thing at a transfer's fixed end.

use std::path::Path;

use super::error::OEM_OBJECT_ID;
use super::{EphemerisError, KernelChecksum, Kernels, oem};
use crate::astro::{Body, Epoch, State, Window};

/// The path of something that a transfer leaves or meets. Cheap to clone; `Send + Sync`.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    kernels: Kernels,
    naif_id: i32,
}

impl Track {
    pub fn spk(kernels: &Kernels, naif_id: i32) -> Self {
        Self { kernels: kernels.clone(), naif_id }
    }

    /// The object of a CCSDS Orbit Ephemeris Message in key-value notation.
    pub fn oem(kernels: &Kernels, path: &Path) -> Result<Self, EphemerisError> {
        let kernels = kernels.clone().overridden_by(vec![oem::read(path)?]);
        Ok(Self { kernels, naif_id: OEM_OBJECT_ID })
    }

    /// The state about `centre`, in J2000 axes.
    pub fn state(&self, centre: Body, epoch: Epoch) -> Result<State, EphemerisError> {
        self.kernels.state(self.naif_id, centre, epoch)
    }

    /// As [`Kernels::coverage`].
    pub fn coverage(&self, needed: Window) -> Result<Window, EphemerisError> {
        self.kernels.coverage(self.naif_id, needed)
    }

    /// Those of the kernels, and then that of the OEM file if there is one.
    pub fn checksums(&self) -> Vec<KernelChecksum> {
        self.kernels.checksums()
    }
}
