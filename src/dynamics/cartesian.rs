//! The Hamiltonian in Cartesian coordinates, for the loosely bound part of a flight.
//!
//! Far from both bodies a path often heads almost straight at or away from its centre. The
//! elements are nearly singular there, and cost thousands of steps; this form does not notice.
//! The equations are Lawden's (1963), with the symbols of [`equinoctial`](super::equinoctial) and
//! with the centre's point mass counted in a:
//!
//! ```text
//! H = σ (λ_r · v + λ_v · a) − ν E
//! dr/dτ = σ v                             dλ_r/dτ = −σ ∂(λ_v · a)/∂r + E ∂ν/∂r
//! dv/dτ = σ a − ν δ (u/m) λ_v/|λ_v|       dλ_v/dτ = −σ λ_r − σ ∂(λ_v · a)/∂v
//! ```

use super::engine::Supply;
use super::perturbation::{Acceleration, Perturbation, Situation};
use super::{Bearings, Cartesian, CartesianPoint, Centre, Forces, Lanes, Pointing, Sky};

/// The rates over τ. The point and `sky` are in the centre's element axes.
#[inline(always)]
pub(crate) fn cartesian_rates<L: Lanes>(
    point: &CartesianPoint<L>,
    forces: &Forces<impl Perturbation, impl Pointing>,
    centre: &Centre<L>,
    sky: &Sky<L>,
    supply: Supply<L>,
) -> CartesianPoint<L> {
    let (site, primer) = (&point.x, point.costate.velocity);
    let sign = point.time.splat(forces.sign);
    let mut natural = Acceleration::zero(sign);
    natural.add_point_mass(primer, centre.mu, -site.position);
    let mass = forces.inertia(point.mass);
    forces.perturbations.add_to(&mut natural, &Situation { site, mass, primer, centre, sky });

    let (light, length) = (supply.light(site.position, centre, sky), primer.norm());
    let (bearings, available) =
        (Bearings::new(site, primer, sky, forces.sign), light.share * supply.power);
    let (burn, deflection) = forces.burn(&point.to_vector(), &bearings, length);
    if let Some(deflection) = deflection {
        natural.add(deflection.as_force(available, sign));
    }
    let thrust = available * burn.acceleration;
    let mut rates = CartesianPoint {
        x: Cartesian {
            position: site.velocity * sign,
            velocity: primer.mul_add(-(thrust / length), natural.value * sign),
        },
        costate: Cartesian {
            position: (light.gradient)
                .mul_add(burn.net_value * supply.power, natural.by_position * -sign),
            velocity: point.costate.position * -sign,
        },
        mass: available * burn.mass_rate,
        mass_costate: available * burn.mass_costate_rate,
        time: sign.splat(1.0),
    };
    if let Some(by_velocity) = natural.by_velocity {
        rates.costate.velocity = by_velocity.mul_add(-sign, rates.costate.velocity);
    }
    if let Some(by_mass) = natural.by_mass
        && forces.lightens
    {
        rates.mass_costate = by_mass.mul_add(-sign, rates.mass_costate);
    }
    rates
}
