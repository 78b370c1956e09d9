//! The centre's J₂, about its pole ẑ, which is frozen unless the centre has a whole field. With
//! u = ẑ · r̂, the sine of the latitude,
//!
//! ```text
//! a = −(3/2) J₂ μ R²/r⁴ [(1 − 5u²) r̂ + 2u ẑ]
//! ```

mod short_period;

use super::{Acceleration, CircularOrbit, Perturbation, Properties, Situation, Symmetry};
use crate::astro::units::LENGTH_KM;
use crate::astro::{Body, Equinoctial};
use crate::dynamics::{Centre, Lanes, Model, Site};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Oblateness {
    /// (3/2) J₂ μ R², for each body.
    strengths: [f64; 2],
}

impl Oblateness {
    pub(super) fn of(model: &Model) -> Option<Self> {
        let strength = |body: Body| {
            let radius = body.radius_km() / LENGTH_KM;
            1.5 * model.j2_of(body) * Centre::mu_of(model, body) * radius * radius
        };
        let strengths = Body::BOTH.map(strength);
        (strengths != [0.0; 2]).then_some(Self { strengths })
    }
}

impl Perturbation for Oblateness {
    fn properties(&self) -> Properties {
        Properties {
            symmetry: Symmetry::AboutThePole,
            has_short_period_terms: true,
            dwarfs_thrust: true,
            ..Properties::NONE
        }
    }

    #[inline(always)]
    fn add_to<L: Lanes>(&self, sum: &mut Acceleration<L>, at: &Situation<L, impl Site<L>>) {
        let (primer, pole) = match at.sky.axes {
            Some(axes) => (at.primer, axes.pole),
            None => (at.primer, at.site.local(at.centre.pole)),
        };
        let (up, over_r) = at.site.up_and_over_radius();
        // −(3/2) J₂ μ R²/r⁴
        let scale = -(at.centre.select(self.strengths) * (over_r * over_r) * (over_r * over_r));
        let u = pole.dot(up);
        let radial = u * u * -5.0 + 1.0;
        let acceleration = up.mul_add(radial, pole * (u * 2.0)) * scale;
        // ∂(λ_v · a)/∂r̂ at a fixed distance. Only its part across r̂ moves the spacecraft.
        let along_pole = pole.dot(primer) * 2.0 - u * up.dot(primer) * 10.0;
        let by_direction = pole.mul_add(along_pole, primer * radial) * scale;
        // r ∇(λ_v · a), whose radial part is −4 λ_v · a.
        let gradient =
            up.mul_add(primer.dot(acceleration) * -4.0 - by_direction.dot(up), by_direction);
        sum.value = sum.value + acceleration;
        sum.by_position = gradient.mul_add(over_r, sum.by_position);
    }

    /// dΩ/dt = −(3/2) J₂ μ R² cos i/(v r⁴)
    fn node_rate(&self, centre: &Centre, orbit: CircularOrbit) -> f64 {
        let CircularOrbit { radius, speed, cos_inclination } = orbit;
        -centre.select(self.strengths) * cos_inclination / (speed * radius.powi(4))
    }

    fn osculating(&self, model: &Model, body: Body, mean: Equinoctial) -> Equinoctial {
        if self.strengths[body as usize] == 0.0 {
            return mean;
        }
        short_period::added(body, model.pole_in_element_axes(body), mean)
    }

    fn mean(&self, model: &Model, body: Body, osculating: Equinoctial) -> Equinoctial {
        if self.strengths[body as usize] == 0.0 {
            return osculating;
        }
        short_period::removed(body, model.pole_in_element_axes(body), osculating)
    }
}
