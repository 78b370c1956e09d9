//! Gravity and its gradient, in whichever axes the caller works in.

use super::{Lanes, Vec3};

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

    /// `rho` leads from the spacecraft to the mass.
    #[inline(always)]
    pub fn add_point_mass(&mut self, primer: Vec3<L>, mu: L, rho: Vec3<L>) {
        let over_rho_squared = rho.dot(rho).recip();
        // μ/ρ³
        let strength = mu * over_rho_squared * over_rho_squared.sqrt();
        self.acceleration = rho.mul_add(strength, self.acceleration);
        let along = rho.dot(primer) * over_rho_squared * 3.0;
        self.gradient = rho.mul_add(along, -primer).mul_add(strength, self.gradient);
    }

    /// Adds a point mass at `body`, less its pull on the centre.
    #[inline(always)]
    pub fn add_third_body(&mut self, primer: Vec3<L>, mu: L, body: Vec3<L>, rho: Vec3<L>) {
        self.add_point_mass(primer, mu, rho);
        let squared = body.dot(body);
        self.acceleration = body.mul_add(-mu / (squared * squared.sqrt()), self.acceleration);
    }

    /// Adds the centre's J₂. `strength` is 3/2 J₂ μ R², and `up` the unit position.
    #[inline(always)]
    pub fn add_oblateness(
        &mut self,
        primer: Vec3<L>,
        strength: L,
        pole: Vec3<L>,
        up: Vec3<L>,
        over_r: L,
    ) {
        let kappa = -(strength * (over_r * over_r) * (over_r * over_r));
        // The sine of the latitude.
        let u = pole.dot(up);
        let radial = u * u * -5.0 + 1.0;
        let acceleration = up.mul_add(radial, pole * (u * 2.0)) * kappa;
        let along_pole = pole.dot(primer) * 2.0 - u * up.dot(primer) * 10.0;
        let across = pole.mul_add(along_pole, primer * radial) * kappa;
        let gradient = up.mul_add(primer.dot(acceleration) * -4.0 - across.dot(up), across);
        self.acceleration = self.acceleration + acceleration;
        self.gradient = gradient.mul_add(over_r, self.gradient);
    }
}
