//! Gravity beyond the centre's point mass: third bodies and oblateness.

use super::{Lanes, Place, Vec3};

/// A perturbation, in the local frame.
#[derive(Clone, Copy)]
pub(super) struct Pull<L> {
    pub acceleration: Vec3<L>,
    /// The gradient, over position, of the acceleration's component along a fixed primer vector.
    pub gradient: Vec3<L>,
}

impl<L: Lanes> Pull<L> {
    #[inline(always)]
    pub fn none(like: L) -> Self {
        Self { acceleration: Vec3::zero(like), gradient: Vec3::zero(like) }
    }

    /// Adds a point mass at `body`, less its pull on the centre.
    #[inline(always)]
    pub fn add_third_body(&mut self, place: &Place<L>, primer: Vec3<L>, mu: L, body: Vec3<L>) {
        let rho = place.towards(body);
        let (rho_squared, body_squared) = (rho.dot(rho), body.dot(body));
        let over_rho_squared = rho_squared.recip();
        // μ/ρ³ and μ/b³
        let direct = mu * over_rho_squared * over_rho_squared.sqrt();
        let indirect = mu / (body_squared * body_squared.sqrt());
        self.acceleration = self.acceleration + rho.mul_add(direct, -(body * indirect));
        let along = rho.dot(primer) * over_rho_squared * 3.0;
        self.gradient = rho.mul_add(along, -primer).mul_add(direct, self.gradient);
    }

    /// Adds the centre's J₂. `strength` is 3/2 J₂ μ R².
    #[inline(always)]
    pub fn add_oblateness(
        &mut self,
        place: &Place<L>,
        primer: Vec3<L>,
        strength: L,
        pole: Vec3<L>,
    ) {
        let over_r = place.radius.recip();
        let kappa = -(strength * (over_r * over_r) * (over_r * over_r));
        // The sine of the latitude.
        let u = pole.x;
        let acceleration =
            Vec3::new(u * u * -3.0 + 1.0, u * pole.y * 2.0, u * pole.z * 2.0) * kappa;
        let along_pole = pole.dot(primer) * 2.0 - u * primer.x * 10.0;
        let across = pole.mul_add(along_pole, primer * (u * u * -5.0 + 1.0)) * kappa;
        let gradient = Vec3 { x: primer.dot(acceleration) * -4.0, ..across };
        self.acceleration = self.acceleration + acceleration;
        self.gradient = gradient.mul_add(over_r, self.gradient);
    }
}
