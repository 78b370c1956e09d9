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

/// The search for the price at which one segment's *excess* is zero. That falls as the price rises.
pub(in crate::solve) struct Pricing<'a> {
    segment: usize,
    start: &'a Start,
    /// The excess at the present price, and how near to zero it need come.
    first_excess: f64,
    enough: f64,
    /// The share by which the price is moved next, until the root has been passed.
    stride: f64,
    /// The changes of the price nearest to the root on each side, with their excesses.
    near: (f64, f64),
    far: Option<(f64, f64)>,
    /// The flight with the least excess, if that is less than the first.
    best: Option<(f64, Start, Arc)>,
    is_over: bool,
}

impl<'a> Pricing<'a> {
    /// `None` if the excess is within `enough` already. The first move is by the share `stride`.
    pub fn new(
        (segment, start): (usize, &'a Start),
        (first_excess, enough): (f64, f64),
        stride: f64,
    ) -> Option<Self> {
        (first_excess.abs() > enough).then_some(Self {
            segment,
            start,
            first_excess,
            enough,
            stride,
            near: (0.0, first_excess),
            far: None,
            best: None,
            is_over: false,
        })
    }

    /// The change of the price for the flight with this number, and the start that has it.
    fn trial(&self, flight: usize) -> (f64, Start) {
        let near = self.near;
        let change = match self.far {
            None => self.stride.copysign(self.first_excess),
            // False position is quick where the burn is linear, and bisection sure where it is not.
            Some(far) if flight.is_multiple_of(2) && far.1.is_finite() => {
                near.0 + (far.0 - near.0) * near.1 / (near.1 - far.1)
            }
            Some(far) => f64::midpoint(near.0, far.0),
        };
        let mut start = self.start.clone();
        start.control[MASS] *= 1.0 + change;
        (change, start)
    }

    /// Takes in what a trial's flight has come to: its excess and its arc, unless it failed.
    fn learn(&mut self, (change, start): (f64, Start), flown: Option<(f64, Arc)>) {
        // A segment that fails has burnt its way into the ground, or out of bounds.
        let own = flown.as_ref().map_or(f64::INFINITY, |flown| flown.0);
        let least = self.best.as_ref().map_or(self.first_excess.abs(), |best| best.0);
        let burns_nothing = self.far.is_none() && own == self.near.1 && self.first_excess > 0.0;
        if let Some((_, arc)) = flown.filter(|_| own.abs() < least) {
            self.best = Some((own.abs(), start, arc));
        }
        match own * self.first_excess > 0.0 {
            true => (self.near, self.stride) = ((change, own), 4.0 * self.stride),
            false => self.far = Some((change, own)),
        }
        self.is_over = own.abs() <= self.enough
            || burns_nothing && self.best.is_some()
            || self.far.is_none() && self.stride > MOST_CHANGE;
    }
}

/// The segments for which a better price has been found, each with its new start and arc. Their
/// trials are flown side by side.
pub(in crate::solve) fn repriced(
    chain: &impl Chain,
    mut pricings: Vec<Pricing>,
    excess: impl Fn(usize, &Arc) -> f64,
) -> Vec<(usize, Start, Arc)> {
    for flight in 0..MOST_FLIGHTS {
        let going = Vec::from_iter(pricings.iter_mut().filter(|it| !it.is_over));
        if going.is_empty() {
            break;
        }
        let trials = Vec::from_iter(going.iter().map(|it| it.trial(flight)));
        let flights = going.iter().zip(&trials).map(|(it, (_, start))| (it.segment, start));
        let arcs = chain.fly_apart(&Vec::from_iter(flights));
        for ((pricing, trial), arc) in going.into_iter().zip(trials).zip(arcs) {
            pricing.learn(trial, arc.ok().map(|arc| (excess(pricing.segment, &arc), arc)));
        }
    }
    let found = |it: Pricing| it.best.map(|(_, start, arc)| (it.segment, start, arc));
    pricings.into_iter().filter_map(found).collect()
}
