//! The same extremals in Cartesian coordinates, for the loosely bound part of a flight.
//!
//! Far from both bodies a path often heads almost straight at or away from its centre. The
//! elements are nearly singular there, and cost thousands of steps; this form does not notice.

use super::gravity::Pull;
use super::{CartesianCostate, Centre, Forces, Lanes, Light, PhasePoint, Place, Shadow, Sky, Vec3};
use crate::astro::{Equinoctial, State};

/// A state and its costates in the centre's axes. A [`PhasePoint`] can carry one in place of elements.
#[derive(Clone, Copy)]
pub(crate) struct PrimerForm<L = f64> {
    pub position: Vec3<L>,
    pub velocity: Vec3<L>,
    pub by_position: Vec3<L>,
    pub primer: Vec3<L>,
}

impl<L: Lanes> PrimerForm<L> {
    #[inline(always)]
    pub fn unpack(PhasePoint { x, costate: co, .. }: &PhasePoint<L>) -> Self {
        Self {
            position: Vec3::new(x.p, x.f, x.g),
            velocity: Vec3::new(x.h, x.k, x.L),
            by_position: Vec3::new(co.p, co.f, co.g),
            primer: Vec3::new(co.h, co.k, co.L),
        }
    }

    /// With the mass and the time of `rest`.
    #[inline(always)]
    pub fn pack(self, rest: &PhasePoint<L>) -> PhasePoint<L> {
        let Self { position: r, velocity: v, by_position: a, primer: b } = self;
        PhasePoint {
            x: [r.x, r.y, r.z, v.x, v.y, v.z].into(),
            costate: [a.x, a.y, a.z, b.x, b.y, b.z].into(),
            ..*rest
        }
    }

    /// The rates over τ of a packed phase.
    #[inline(always)]
    pub fn rates(
        point: &PhasePoint<L>,
        forces: &Forces,
        centre: &Centre<L>,
        sky: &Sky<L>,
        power: L,
    ) -> PhasePoint<L> {
        let Self { position, velocity, by_position, primer } = Self::unpack(point);
        let sign = position.x.splat(forces.sign);
        let mut pull = Pull::none(sign);
        pull.add_point_mass(primer, centre.mu, -position);
        if forces.third_bodies {
            pull.add_third_body(primer, centre.other_mu, sky.other, sky.other - position);
            pull.add_third_body(primer, sign.splat(forces.sun_mu), sky.sun, sky.sun - position);
        }
        if forces.j2 {
            let over_r = position.norm().recip();
            pull.add_oblateness(primer, centre.oblateness, centre.pole, position * over_r, over_r);
        }
        let light = match forces.shadow {
            Shadow::Conical { softness } => Light::conical(position, centre, sky, softness),
            _ => Light::full(sign),
        };
        let length = primer.norm();
        let (burn, lit) = (forces.burn(point, length), light.share * power);
        let rates = Self {
            position: velocity * sign,
            velocity: primer.mul_add(-(lit * burn.acceleration / length), pull.acceleration * sign),
            by_position: light.gradient.mul_add(burn.worth * power, pull.gradient * -sign),
            primer: by_position * -sign,
        };
        rates.pack(&PhasePoint {
            mass: lit * burn.mass_rate,
            mass_costate: lit * burn.mass_costate_rate,
            time: sign.splat(1.0),
            ..*point
        })
    }
}

impl PrimerForm {
    /// A phase of elements, packed.
    pub fn from_elements(point: &PhasePoint, mu: f64) -> PhasePoint {
        let place = Place::new(&point.x, mu);
        let costate = CartesianCostate::from_elements(point, &place);
        let form = Self {
            position: place.inertial(place.position()),
            velocity: place.inertial(place.velocity()),
            by_position: place.inertial(costate.position),
            primer: place.inertial(costate.velocity),
        };
        form.pack(point)
    }

    /// A packed phase, in elements.
    pub fn to_elements(point: &PhasePoint, mu: f64) -> PhasePoint {
        let Self { position, velocity, by_position, primer } = Self::unpack(point);
        let x = Equinoctial::from_state(
            &State { position_km: position.get(0), velocity_km_s: velocity.get(0) },
            mu,
        );
        let place = Place::new(&x, mu);
        let costate =
            CartesianCostate { position: place.local(by_position), velocity: place.local(primer) };
        PhasePoint { x, costate: costate.to_elements(&x, &place), ..*point }
    }
}
