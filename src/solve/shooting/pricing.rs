//! Moving a segment's price of propellant until it burns what it should.
//!
//! The engine runs where thrust's value is over its price, which the mass's costate sets. Under a
//! sharp throttle a short burn goes as the root of their difference, so it is far from linear in
//! the costates, though the path is nearly linear in the burn. Solving for the price takes that
//! curvature out of a step, as the primal step of a primal-dual method does.

use super::layout::MASS;
use crate::optimize::{Arc, Chain, Start};

/// The most flights for one price.
const MOST_FLIGHTS: usize = 20;
/// The largest share by which a price is moved.
const MOST_CHANGE: f64 = 0.5;

/// The start with another price, and its arc, for which `excess` is within `enough` of zero or
/// as near as it comes. That falls as the price rises, and is `first_excess` at present. The
/// first move is by the share `stride`.
pub(in crate::solve) fn repriced(
    chain: &impl Chain,
    (segment, start): (usize, &Start),
    excess: impl Fn(&Arc) -> f64,
    (first_excess, enough): (f64, f64),
    mut stride: f64,
) -> Option<(Start, Arc)> {
    // The changes of the price nearest to the root on each side, with their excesses.
    let (mut near, mut far) = ((0.0, first_excess), None::<(f64, f64)>);
    let mut best: Option<(f64, Start, Arc)> = None;
    for flight in 0..MOST_FLIGHTS {
        let change = match far {
            None if stride > MOST_CHANGE => break,
            None => stride.copysign(first_excess),
            // False position is quick where the burn is linear, and bisection sure where it is not.
            Some(far) if flight % 2 == 0 && far.1.is_finite() => {
                near.0 + (far.0 - near.0) * near.1 / (near.1 - far.1)
            }
            Some(far) => f64::midpoint(near.0, far.0),
        };
        let mut moved = start.clone();
        moved.control[MASS] *= 1.0 + change;
        let arc = chain.fly(segment, &moved).ok();
        // A segment that fails has burnt its way into the ground, or out of bounds.
        let own = arc.as_ref().map_or(f64::INFINITY, &excess);
        let least = best.as_ref().map_or(first_excess.abs(), |best| best.0);
        if let Some(arc) = arc.filter(|_| own.abs() < least) {
            best = Some((own.abs(), moved, arc));
        }
        let is_spent =
            far.is_none() && own == near.1 && flight > 0 && first_excess > 0.0 && best.is_some();
        if own.abs() <= enough || is_spent {
            break;
        }
        match own * first_excess > 0.0 {
            true => (near, stride) = ((change, own), 4.0 * stride),
            false => far = Some((change, own)),
        }
    }
    best.map(|(_, start, arc)| (start, arc))
}
