//! A system as the optimiser sees it.

use std::sync::atomic::Ordering;

use nalgebra::DVector;

use super::conditions::FLOOR_SENSES;
use super::layout::MASS;
use super::mesh::Accuracy;
use super::pricing::{Pricing, repriced};
use super::section::{Cut, Section};
use super::system::{Parameter, System};
use crate::optimize::{Arc, Bounds, Chain, Costates, Sense, Start, Stepped};
use crate::parallel;
use crate::propagate::{self, Ending, Launch, Propagator};
use crate::solve::failure::{Failure, Fault};
use crate::transfer::Unknown;

const UNBOUNDED: Bounds = (f64::NEG_INFINITY, f64::INFINITY);

impl System<'_> {
    /// Flies segments from these starts, side by side in the lanes, and gives what `land` makes of each.
    pub fn fly_segments<T: Send>(
        &self,
        flights: &[(usize, &Start)],
        accuracy: Accuracy,
        land: impl Fn((usize, &Start), &Launch, &Ending, &Propagator) -> Result<T, Fault> + Sync,
    ) -> Vec<Result<T, Failure>> {
        // Segments that end on sections of one kind have the same propagator.
        let kind = |&(segment, _): &(usize, &Start)| {
            let Section { motion, cut, centre, .. } = self.mesh.sections[segment];
            (motion, (cut == Cut::Longitude).then_some(centre))
        };
        let fly_alike = |flights: &[(usize, &Start)]| {
            let with = self.flying_at(flights[0].0, accuracy);
            let launch = |&(segment, start): &(usize, &Start)| self.launch(segment, start, &with);
            let launches = Vec::from_iter(flights.iter().map(launch));
            let flyable = Vec::from_iter(launches.iter().flatten().copied());
            let mut endings = with.fly_apart(&flyable).into_iter();
            let landed =
                |(&(segment, start), launch): (&(usize, &Start), Result<Launch, Fault>)| {
                    let landed = launch.and_then(|launch| {
                        let ending =
                            endings.next().ok_or(Fault::Flight(propagate::Failure::Cancelled))?;
                        land((segment, start), &launch, &ending, &with)
                    });
                    landed.map_err(|fault| fault.at(segment))
                };
            Vec::from_iter(flights.iter().zip(launches).map(landed))
        };
        let runs = flights.chunk_by(|a, b| kind(a) == kind(b));
        parallel::map(runs, fly_alike).into_iter().flatten().collect()
    }
}

impl Chain for System<'_> {
    type Failure = Failure;

    fn costates(&self) -> Costates {
        self.mesh.layout.costates(self.mesh.throttle)
    }

    fn fly(&self, segment: usize, start: &Start) -> Result<Arc, Failure> {
        let with = self.flying(segment);
        let arc = self.launch(segment, start, &with).and_then(|launch| {
            self.context.flights.fetch_add(u64::from(segment == 0), Ordering::Relaxed);
            self.arc((segment, start), &launch, &with.fly(&launch), &with)
        });
        arc.map_err(|fault| fault.at(segment))
    }

    fn fly_apart(&self, flights: &[(usize, &Start)]) -> Vec<Result<Arc, Failure>> {
        let firsts = flights.iter().filter(|(segment, _)| *segment == 0).count();
        self.context.flights.fetch_add(firsts as u64, Ordering::Relaxed);
        self.fly_segments(flights, self.mesh.accuracy, |flight, launch, ending, with| {
            self.arc(flight, launch, ending, with)
        })
    }

    fn fly_neighbours(&self, segment: usize, starts: &[Start]) -> Result<Vec<Arc>, Failure> {
        // A run that is resumed takes its derivatives again, which must not add to its work.
        let with = Propagator { work: None, ..self.flying_at(segment, Accuracy::Slopes) };
        let launches = starts.iter().map(|start| self.launch(segment, start, &with));
        let arcs = launches.collect::<Result<Vec<_>, _>>().and_then(|launches| {
            let flown = starts.iter().zip(&launches).zip(with.fly_neighbours(&launches));
            let arc = |((start, launch), end)| self.arc((segment, start), launch, &end, &with);
            flown.map(arc).collect()
        });
        arcs.map_err(|fault| fault.at(segment))
    }

    /// Under a sharp throttle, each segment is made to burn what was planned.
    fn aimed(&self, steps: &[Stepped]) -> Vec<(usize, Start, Arc)> {
        let settings = &self.context.settings.throttle;
        if !self.mesh.is_throttled() || self.mesh.width > settings.repriced_width {
            return Vec::new();
        }
        let excess = |segment: usize, arc: &Arc| {
            self.sign() * (steps[segment].planned[MASS] - arc.end[MASS])
        };
        let pricings = steps.iter().enumerate().filter_map(|(segment, step)| {
            let Stepped { before, after, planned } = step;
            let carried_in =
                if segment == 0 { 0.0 } else { after.0.state[MASS] - before.0.state[MASS] };
            let planned_change = (planned[MASS] - before.1.end[MASS] - carried_in).abs();
            let enough = settings.repricing_error * planned_change + 0.03 * self.noise();
            Pricing::new(
                (segment, after.0),
                (excess(segment, after.1), enough),
                0.1 * self.mesh.width,
            )
        });
        repriced(self, pricings.collect(), excess)
    }

    fn bounds(&self) -> Vec<Bounds> {
        let range = |&Parameter { unknown, unit }| {
            let (low, high) = match unknown {
                Unknown::Duration => self.mesh.goal.flight_time.unwrap_or(UNBOUNDED),
                Unknown::Epoch => (0.0, self.context.transfer.problem.window.length_s()),
                Unknown::Mass => (0.01, 1.5),
                _ => UNBOUNDED,
            };
            let from = self.mesh.anchor.guess[unknown];
            ((low - from) / unit, (high - from) / unit)
        };
        self.free.iter().map(range).collect()
    }

    fn cost_gradients(&self) -> [DVector<f64>; 2] {
        self.gradients()
    }

    fn conditions(&self, segment: usize, state: &DVector<f64>) -> DVector<f64> {
        match segment == self.mesh.last() {
            true => self.far_conditions(state),
            false => {
                let condition = self.floor_condition(&self.mesh.sections[segment], state);
                DVector::from_column_slice(condition.as_slice())
            }
        }
    }

    fn sense(&self, segment: usize, condition: usize) -> Sense {
        match segment == self.mesh.last() {
            true => self.rows().nth(condition).map_or(Sense::Zero, |row| self.sense_of(row)),
            false => FLOOR_SENSES[condition],
        }
    }

    fn difference_step(&self) -> f64 {
        (1e-7 / self.mesh.extent).min(3e-5 * self.smooth_angle())
    }

    fn smooth_angle(&self) -> f64 {
        if self.mesh.is_throttled() { (30.0 * self.mesh.width).min(0.9) } else { 1.0 }
    }

    fn wavelength(&self) -> f64 {
        if self.mesh.ends_on_a_longitude() { self.longitude_unit().recip() } else { f64::INFINITY }
    }

    /// A flight that ends at a time may end at the far orbit's periapsis, as the fastest to Gateway do.
    fn quickest_radian(&self) -> f64 {
        let (orbit, duration) = (self.context.transfer.far_orbit(), self.mesh.duration);
        let radius = self.exact.centre(self.context.transfer.far_body()).radius;
        let periapsis = (orbit.p / (1.0 + orbit.e)).max(radius);
        match self.mesh.arrival().cut {
            Cut::Time(_) => (periapsis.powi(3) / orbit.mu).sqrt() / duration,
            Cut::Longitude => self.wavelength(),
        }
    }

    fn noise(&self) -> f64 {
        match self.mesh.accuracy {
            Accuracy::Slopes | Accuracy::Rough => 1e-6,
            Accuracy::Fair => 2e-7,
            Accuracy::Fine => 1e-9,
        }
    }
}
