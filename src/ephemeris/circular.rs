//! The Earth and the Moon of the circular restricted three-body problem.

use nalgebra::{Rotation3, Vector3, Vector6};

use super::{Corotating, SUN_NAIF_ID, TurningAxes};
use crate::astro::{AU_KM, Body, Epoch, State};

/// Two bodies on circles in the J2000 xy plane. The Moon is on the x axis at [`Epoch::NOMINAL`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Circular {
    /// The Moon's share of the two masses.
    pub mu: f64,
    /// The distance between the bodies.
    pub length_km: f64,
    /// The time in which the bodies turn through a radian.
    pub time_s: f64,
}

impl Circular {
    pub const MEAN_DISTANCE_KM: f64 = 384_400.0;

    /// Bodies with these gravitational parameters, at this distance.
    pub fn of(mu_km3_s2: impl Fn(Body) -> f64, length_km: f64) -> Self {
        let total = mu_km3_s2(Body::Earth) + mu_km3_s2(Body::Moon);
        let time_s = (length_km.powi(3) / total).sqrt();
        Self { mu: mu_km3_s2(Body::Moon) / total, length_km, time_s }
    }

    /// A body's share of the two masses.
    pub fn share(&self, body: Body) -> f64 {
        match body {
            Body::Earth => 1.0 - self.mu,
            Body::Moon => self.mu,
        }
    }

    pub fn mu_km3_s2(&self, body: Body) -> f64 {
        self.share(body) * self.length_km.powi(3) / self.time_s.powi(2)
    }

    /// A body's position: barycentric, rotating and canonical.
    pub fn position(&self, body: Body) -> Vector3<f64> {
        match body {
            Body::Earth => Vector3::x() * -self.mu,
            Body::Moon => Vector3::x() * (1.0 - self.mu),
        }
    }

    /// A barycentric, rotating, canonical state, as a motion about a body.
    pub fn about(&self, body: Body, canonical: &Vector6<f64>) -> Corotating {
        let state = State {
            position_km: (canonical.xyz() - self.position(body)) * self.length_km,
            velocity_km_s: canonical.fixed_rows::<3>(3) * (self.length_km / self.time_s),
        };
        Corotating { axes: self.axes(), state }
    }

    /// The Moon and the Sun, about the Earth. The Sun has no part in the model, and stands over
    /// the pole for whatever reads its place.
    pub(super) fn bodies(&self) -> [(i32, Corotating); 2] {
        [(Body::Moon.naif_id(), Vector3::x() * self.length_km), (SUN_NAIF_ID, Vector3::z() * AU_KM)]
            .map(|(naif_id, position_km)| (naif_id, Corotating::at_rest(self.axes(), position_km)))
    }

    fn axes(&self) -> TurningAxes {
        let rate_rad_s = 1.0 / self.time_s;
        TurningAxes { epoch: Epoch::NOMINAL, to_j2000: Rotation3::identity(), rate_rad_s }
    }
}
