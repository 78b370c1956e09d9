//! The Sun, and whichever of the Earth and the Moon is not the centre, as point masses.
//!
//! The axes fall with the centre, so a body at d from the centre and ρ from the spacecraft gives
//!
//! ```text
//! a = μ (ρ/ρ³ − d/d³)
//! ```

use super::{Acceleration, Perturbation, Properties, Situation, SkyUse, Symmetry};
use crate::astro::units::MU_KM3_S2;
use crate::dynamics::{Lanes, Model, Site, Vec3};

#[derive(Clone, Copy, Debug)]
pub(crate) struct ThirdBodies {
    sun_mu: f64,
}

impl ThirdBodies {
    pub(super) fn of(model: &Model) -> Option<Self> {
        model.third_bodies.then(|| Self { sun_mu: model.sun_mu_km3_s2 / MU_KM3_S2 })
    }
}

impl Perturbation for ThirdBodies {
    fn properties(&self) -> Properties {
        Properties { sky: SkyUse::SunAndOtherBody, symmetry: Symmetry::None, ..Properties::NONE }
    }

    #[inline(always)]
    fn add_to<L: Lanes>(&self, sum: &mut Acceleration<L>, at: &Situation<L, impl Site<L>>) {
        add_body(sum, at, at.centre.other_mu, at.sky.other);
        // The circular model has no Sun.
        if self.sun_mu != 0.0 {
            add_body(sum, at, at.centre.mu.splat(self.sun_mu), at.sky.sun);
        }
    }
}

#[inline(always)]
fn add_body<L: Lanes>(
    sum: &mut Acceleration<L>,
    at: &Situation<L, impl Site<L>>,
    mu: L,
    body: Vec3<L>,
) {
    sum.add_point_mass(at.primer, mu, at.site.towards(body));
    let squared = body.dot(body);
    sum.value = body.mul_add(-mu / (squared * squared.sqrt()), sum.value);
}
