//! Carrying a point from one centre to the other.

use nalgebra::Vector3;

use crate::astro::{Body, Equinoctial, State};
use crate::dynamics::{Cartesian, Centre, Model, PhasePoint, Place, Site, Vec3};

/// A point of the same extremal about the other body, whose canonical state about `centre` is `other`.
///
/// A shift of origin leaves the Cartesian costates as they are, so the way goes through them.
pub(super) fn change_centre(
    point: &PhasePoint,
    centre: Body,
    other: State,
    model: &Model,
) -> PhasePoint {
    let (old_mu, new_mu) = (Centre::mu_of(model, centre), Centre::mu_of(model, centre.other()));
    let turn = model.element_axes(centre.other()) * model.element_axes(centre).inverse();
    let x = Equinoctial::from_state(&(point.x.to_state(old_mu) - other).rotated(&turn), new_mu);

    let (old, new) = (Place::new(&point.x, old_mu), Place::new(&x, new_mu));
    let carry = |local: Vec3<f64>| {
        let inertial: Vector3<f64> = turn * old.inertial(local).get(0);
        new.local(inertial.into())
    };
    let Cartesian { position, velocity } = point.local_costates(&old);
    let costate = Cartesian { position: carry(position), velocity: carry(velocity) };
    point.with_orbit(x, new.gradient_in_elements(&x, costate))
}
