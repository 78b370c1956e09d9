//! Costates between elements and Cartesian coordinates: λ⁺ = (∂x⁺/∂x⁻)⁻ᵀ λ⁻, in closed form.

use super::{Lanes, PhasePoint, Place, Vec3, primer};
use crate::astro::Equinoctial;

/// The costates of position and velocity, in the local frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CartesianCostate<L = f64> {
    pub position: Vec3<L>,
    /// The primer vector.
    pub velocity: Vec3<L>,
}

impl<L: Lanes> CartesianCostate<L> {
    #[inline(always)]
    pub fn to_elements(self, x: &Equinoctial<L>, place: &Place<L>) -> Equinoctial<L> {
        let Self { position: by_r, velocity: by_v } = self;
        let Place { sin, cos, eta, zeta, radius, k, two_over_d, .. } = *place;
        // n, s and q turn the whole state, so their costates are parts of one torque.
        let torque = place.position().cross(by_r) + place.velocity().cross(by_v);
        let outward = by_r.x * radius / eta;
        Equinoctial {
            p: (by_r.x * radius - by_v.dot(place.velocity()) * 0.5) / x.p,
            f: -outward * cos + (by_v.x * sin + by_v.y * cos) / k,
            g: -outward * sin + (by_v.y * sin - by_v.x * cos) / k,
            h: two_over_d * (torque.x * cos - torque.y * sin + x.k * torque.z),
            k: two_over_d * (torque.x * sin + torque.y * cos - x.h * torque.z),
            L: torque.z + outward * zeta + (by_v.x * (eta - 1.0) - by_v.y * zeta) / k,
        }
    }
}

impl CartesianCostate {
    pub fn from_elements(point: &PhasePoint, place: &Place) -> Self {
        let (x, co) = (&point.x, &point.costate);
        let Place { sin, cos, eta, zeta, radius, k, two_over_d, .. } = *place;
        let by_v = primer(point, place);
        let radial = (x.p * co.p + 0.5 * by_v.dot(place.velocity())) / radius;
        let torque_h =
            co.L - radial * radius * zeta / eta - (by_v.x * (eta - 1.0) - by_v.y * zeta) / k;
        let torque_f = co.h / two_over_d - x.k * torque_h;
        let torque_g = co.k / two_over_d + x.h * torque_h;
        let torque_theta = torque_g * cos - torque_f * sin;
        let spin = place.velocity().cross(by_v);
        let by_r =
            Vec3::new(radial, (torque_h - spin.z) / radius, (spin.y - torque_theta) / radius);
        Self { position: by_r, velocity: by_v }
    }
}
