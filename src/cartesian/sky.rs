//! The other body and the Sun, straight from the kernels.

use nalgebra::Vector3;

use super::Discs;
use crate::astro::{Body, Epoch};
use crate::ephemeris::{EphemerisError, Kernels, SUN_NAIF_ID};

/// Where the third bodies are at one instant, from the centre.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sky {
    /// Whichever of the Earth and the Moon is not the centre.
    pub other_km: Vector3<f64>,
    pub sun_km: Vector3<f64>,
    /// The instant, in TDB seconds past J2000.
    pub et_s: f64,
}

impl Sky {
    /// The sky `later_s` after an epoch.
    pub fn at(
        kernels: &Kernels,
        centre: Body,
        epoch: Epoch,
        later_s: f64,
    ) -> Result<Self, EphemerisError> {
        let position_km =
            |naif_id| Ok(kernels.state_after(naif_id, centre, epoch, later_s)?.position_km);
        Ok(Self {
            other_km: position_km(centre.other().naif_id())?,
            sun_km: position_km(SUN_NAIF_ID)?,
            et_s: epoch.et_s() + later_s,
        })
    }

    pub fn epoch(&self) -> Epoch {
        Epoch::from_et_s(self.et_s)
    }

    /// The Sun with the centre, and then with the other body, as seen from a position.
    pub fn discs(&self, centre: Body, position_km: &Vector3<f64>) -> [Discs; 2] {
        [(centre, Vector3::zeros()), (centre.other(), self.other_km)].map(|(body, at_km)| {
            Discs::new(body, &(at_km - position_km), &(self.sun_km - position_km))
        })
    }
}
