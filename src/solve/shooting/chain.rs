//! A system as the optimiser sees it: its cost, its bounds and its conditions.

use std::sync::atomic::Ordering;

use nalgebra::DVector;

use super::mesh::Accuracy;
use super::section::{Cut, MASS, TIME};
use super::system::System;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::dynamics::Throttle;
use crate::optimize::{Arc, Bounds, Chain, Costates, Start};
use crate::solve::tuning::floor::MARGIN_KM;
use crate::transfer::{Goal, Unknown};

impl Chain for System<'_> {
    fn costates(&self) -> Costates {
        let steering = if self.mesh.throttle == Throttle::Full { MASS } else { MASS + 1 };
        Costates { steering, passive: self.mesh.length() - steering }
    }

    fn fly(&self, segment: usize, start: &Start) -> Option<Arc> {
        let with = self.flying(segment);
        let launch = self.leave(segment, start, &with)?;
        self.context.flights.fetch_add(u64::from(segment == 0), Ordering::Relaxed);
        self.arc(segment, start, &launch, &with.fly(&launch), &with)
    }

    fn fly_neighbours(&self, segment: usize, starts: &[Start]) -> Option<Vec<Arc>> {
        let with = self.propagator(&self.mesh.sections[segment], Accuracy::Slopes);
        let launches = starts.iter().map(|start| self.leave(segment, start, &with));
        let launches: Vec<_> = launches.collect::<Option<_>>()?;
        let flown = starts.iter().zip(&launches).zip(with.fly_neighbours(&launches));
        flown.map(|((start, launch), end)| self.arc(segment, start, launch, &end, &with)).collect()
    }

    fn bounds(&self) -> Vec<Bounds> {
        let range = |&(parameter, unit): &(Unknown, f64)| {
            let (low, high) = match (parameter, self.mesh.goal) {
                (Unknown::Duration, Goal::Propellant(allowed)) => allowed,
                (Unknown::Epoch, _) => (0.0, self.context.transfer.problem.window.length_s()),
                (Unknown::Mass, _) => (0.01, 1.5),
                _ => (f64::NEG_INFINITY, f64::INFINITY),
            };
            let from = self.mesh.guess[parameter];
            ((low - from) / unit, (high - from) / unit)
        };
        self.free.iter().map(range).collect()
    }

    /// The objective: the time or the propellant at the last node, less that at the first.
    fn slopes(&self) -> [DVector<f64>; 2] {
        let (sign, duration) = (self.sign(), self.mesh.duration);
        let (parameter, first, place, last) = match self.mesh.goal {
            Goal::Time if self.mesh.arrival().cut != Cut::Longitude => {
                (Unknown::Epoch, -sign / TIME_S / duration, self.mesh.length(), 1.0)
            }
            Goal::Time => (
                Unknown::Epoch,
                -sign / TIME_S / duration,
                TIME,
                self.mesh.arrival().units[TIME] / duration,
            ),
            Goal::Propellant(_) => (Unknown::Mass, sign / self.mass_unit, MASS, -sign),
        };
        let first =
            self.free.iter().map(|&(own, unit)| if own == parameter { first * unit } else { 0.0 });
        let last = (0..=self.mesh.length()).map(|own| if own == place { last } else { 0.0 });
        [Vec::from_iter(first).into(), Vec::from_iter(last).into()]
    }

    fn conditions(&self, segment: usize, state: &DVector<f64>) -> DVector<f64> {
        let (transfer, section) = (self.context.transfer, &self.mesh.sections[segment]);
        if segment == self.mesh.last() {
            return self.misses(state);
        }
        let depth = section.bound.zip(self.periapsis(section, state)).map(|(bound, periapsis)| {
            let floor_km = bound.body.radius_km() + transfer.problem.model.min_altitude_km;
            ((floor_km + MARGIN_KM) / LENGTH_KM + bound.sag - periapsis)
                / self.floor_unit(bound.body)
        });
        DVector::from_element(1, depth.unwrap_or(-1.0))
    }

    fn step(&self) -> f64 {
        (1e-7 / self.mesh.extent).min(3e-5 * self.grain())
    }

    fn grain(&self) -> f64 {
        if self.mesh.throttle == Throttle::Full { 1.0 } else { (30.0 * self.mesh.width).min(0.9) }
    }

    fn wavelength(&self) -> f64 {
        if self.mesh.ends_on_a_longitude() { self.longitude_unit().recip() } else { f64::INFINITY }
    }

    fn noise(&self) -> f64 {
        match self.mesh.accuracy {
            Accuracy::Slopes | Accuracy::Rough => 1e-6,
            Accuracy::Fair => 2e-7,
            Accuracy::Fine => 1e-9,
        }
    }
}
