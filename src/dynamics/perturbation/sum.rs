//! The sum of forces, built from pairs and options.
//!
//! The list of forces is thus a type. The compiler unrolls it into one test of a flag for each
//! force, and drops the terms of any gradient that no force in it has.

use super::{Acceleration, CircularOrbit, Detail, Perturbation, Properties, Situation};
use crate::astro::{Body, Equinoctial};
use crate::dynamics::{Centre, Lanes, Model, Site};

impl<A: Perturbation, B: Perturbation> Perturbation for (A, B) {
    fn properties(&self) -> Properties {
        self.0.properties().and(self.1.properties())
    }

    #[inline(always)]
    fn add_to<L: Lanes>(&self, sum: &mut Acceleration<L>, at: &Situation<L, impl Site<L>>) {
        self.0.add_to(sum, at);
        self.1.add_to(sum, at);
    }

    fn simplified(self, detail: Detail) -> Option<Self> {
        self.0.simplified(detail).zip(self.1.simplified(detail))
    }

    fn node_rate(&self, centre: &Centre, orbit: CircularOrbit) -> f64 {
        self.0.node_rate(centre, orbit) + self.1.node_rate(centre, orbit)
    }

    fn osculating(&self, model: &Model, body: Body, mean: Equinoctial) -> Equinoctial {
        self.1.osculating(model, body, self.0.osculating(model, body, mean))
    }

    fn mean(&self, model: &Model, body: Body, osculating: Equinoctial) -> Equinoctial {
        self.0.mean(model, body, self.1.mean(model, body, osculating))
    }
}

impl<F: Perturbation> Perturbation for Option<F> {
    fn properties(&self) -> Properties {
        self.as_ref().map_or(Properties::NONE, F::properties)
    }

    #[inline(always)]
    fn add_to<L: Lanes>(&self, sum: &mut Acceleration<L>, at: &Situation<L, impl Site<L>>) {
        if let Some(force) = self {
            force.add_to(sum, at);
        }
    }

    fn simplified(self, detail: Detail) -> Option<Self> {
        Some(self.and_then(|force| force.simplified(detail)))
    }

    fn node_rate(&self, centre: &Centre, orbit: CircularOrbit) -> f64 {
        self.map_or(0.0, |force| force.node_rate(centre, orbit))
    }

    fn osculating(&self, model: &Model, body: Body, mean: Equinoctial) -> Equinoctial {
        self.map_or(mean, |force| force.osculating(model, body, mean))
    }

    fn mean(&self, model: &Model, body: Body, osculating: Equinoctial) -> Equinoctial {
        self.map_or(osculating, |force| force.mean(model, body, osculating))
    }
}
