//! A point between elements and Cartesian coordinates.
//!
//! Costates are gradients, so they go by the transposed Jacobian, here in closed form:
//!
//! ```text
//! λ_x = (∂r/∂x)ᵀ λ_r + (∂v/∂x)ᵀ λ_v
//! ```

use super::{Cartesian, CartesianPoint, PhasePoint, Place, Site, Vec3, primer};
use crate::astro::{Equinoctial, State};

impl PhasePoint {
    pub fn to_cartesian(self, mu: f64) -> CartesianPoint {
        let place = Place::new(&self.x, mu);
        let inertial = |Cartesian { position, velocity }| Cartesian {
            position: place.inertial(position),
            velocity: place.inertial(velocity),
        };
        let state = Cartesian { position: place.position(), velocity: place.velocity() };
        self.with_orbit(inertial(state), inertial(self.local_costates(&place)))
    }

    /// λ_r and λ_v in the local axes. It inverts [`Place::gradient_in_elements`].
    pub fn local_costates(&self, place: &Place) -> Cartesian {
        let (x, co) = (&self.x, &self.costate);
        let Place { sin, cos, w, zeta, radius, kappa, two_over_s2, .. } = *place;
        let by_v = primer(self, place);
        let radial = (x.p * co.p + 0.5 * by_v.dot(place.velocity())) / radius;
        // The torque r × λ_r + v × λ_v, along the normal and the two equinoctial axes.
        let torque_n =
            co.L - radial * radius * zeta / w - (by_v.x * (w - 1.0) - by_v.y * zeta) / kappa;
        let torque_f = co.h / two_over_s2 - x.k * torque_n;
        let torque_g = co.k / two_over_s2 + x.h * torque_n;
        let torque_t = torque_g * cos - torque_f * sin;
        let of_velocity = place.velocity().cross(by_v);
        let by_r = Vec3::new(
            radial,
            (torque_n - of_velocity.z) / radius,
            (of_velocity.y - torque_t) / radius,
        );
        Cartesian { position: by_r, velocity: by_v }
    }
}

impl CartesianPoint {
    pub fn to_elements(self, mu: f64) -> PhasePoint {
        let Cartesian { position, velocity } = self.x;
        let state = State { position_km: position.get(0), velocity_km_s: velocity.get(0) };
        let x = Equinoctial::from_state(&state, mu);
        let place = Place::new(&x, mu);
        let Cartesian { position, velocity } = self.costate;
        let costate =
            Cartesian { position: place.local(position), velocity: place.local(velocity) };
        self.with_orbit(x, place.gradient_in_elements(&x, costate))
    }
}
