//! The operating limits along one flight: where they change, and the costates of their dates.

use super::{Ends, Launch};
use crate::astro::units::TIME_S;
use crate::astro::{DAY_S, Epoch};
use crate::dynamics::{Ageing, Operations, PhasePoint, Routine};

/// An averaged spiral averages over routine coasts up to this long, as it does over eclipses.
pub(super) const AVERAGED_COAST_S: f64 = DAY_S;
/// An exact flight in single precision averages over those up to this long. They move it less than
/// the search can tell, and each would cost it several steps.
pub(super) const BRIEF_COAST_S: f64 = 2.0 * 3600.0;

/// When a routine's coasts are replaced by its duty cycle.
#[derive(Clone, Copy, Debug)]
pub(super) struct Averaging {
    /// Whenever they last no more than this.
    pub up_to_s: f64,
    /// Whenever the routine counts from the far end.
    pub of_far_routine: bool,
}

/// What an instant counts from.
#[derive(Clone, Copy, Debug)]
enum Origin {
    /// The epoch at which τ is zero.
    Epoch,
    Anchor,
    Far,
}

/// An instant that moves with its origin, so that each of several neighbours has its own.
#[derive(Clone, Copy, Debug)]
struct Instant {
    origin: Origin,
    /// The τ from the origin to the instant.
    offset: f64,
}

/// A span of forward time, in seconds from its origin, and the share of it left to the engine.
struct Restriction {
    origin: Origin,
    span_s: [f64; 2],
    duty_cycle: f64,
}

/// A part of a flight with no edge of a forced coast inside it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    /// The share of the time that the engine may run: zero in a forced coast.
    pub duty_cycle: f64,
    end: Option<Instant>,
}

/// One lane's place among the limits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timetable<'a> {
    operations: &'a Operations,
    sign: f64,
    averages_routine: bool,
    epoch: Epoch,
    ends: Ends,
    pub stretch: Stretch,
    /// What the edges so far have added to the costates of `ends`.
    jumps: Ends,
    /// λ_m m at the launch, and what forces other than the thrust have added to it since.
    first_mass_value: f64,
}

impl<'a> Timetable<'a> {
    pub fn new(
        operations: &'a Operations,
        launch: &Launch,
        sign: f64,
        averaging: Averaging,
    ) -> Self {
        let Launch { epoch, ends, point, .. } = *launch;
        let averages_routine = operations.every.is_some_and(|routine| {
            let is_far = sign < 0.0 && routine.from.is_none();
            routine.coast_s <= averaging.up_to_s
                || is_far && (averaging.of_far_routine || !ends.far.is_finite())
        });
        let mut timetable = Self {
            operations,
            sign,
            averages_routine,
            epoch,
            ends,
            stretch: Stretch { duty_cycle: 1.0, end: None },
            jumps: Ends::default(),
            first_mass_value: point.mass_costate * point.mass,
        };
        timetable.stretch = timetable.stretch_from(point.time);
        timetable
    }

    /// The τ at which the present stretch ends.
    #[inline(always)]
    pub fn next_edge(&self) -> Option<f64> {
        self.stretch.end.map(|end| self.time(end))
    }

    pub fn next_stretch(&self) -> Stretch {
        self.next_edge().map_or(self.stretch, |time| self.stretch_from(time))
    }

    /// Enters the next stretch. The costate of the edge's origin jumps as the Hamiltonian does.
    pub fn cross(&mut self, next: Stretch, jump: f64) {
        if let Some(end) = std::mem::replace(&mut self.stretch, next).end {
            self.jumps = add(self.jumps, end.origin, jump);
        }
    }

    /// `None` if the engine does not age, or if the departure is not known.
    pub fn ageing(&self) -> Option<Ageing> {
        let rate = -self.sign * self.operations.decay_per_s() * TIME_S;
        let departure = self.time_of(self.terminals().0);
        (rate != 0.0 && departure.is_finite()).then_some(Ageing { rate, departure })
    }

    /// Notes a gain in λ_m m that is not the engine's.
    pub fn discount(&mut self, gain: f64) {
        self.first_mass_value += gain;
    }

    /// How much the costates of the ends have changed by this point of the flight. For ageing that
    /// goes as the integral of the thrust's value, which is the engine's part of the fall in λ_m m.
    pub fn end_costates(&self, point: &PhasePoint) -> Ends {
        let Some(Ageing { rate, .. }) = self.ageing() else { return self.jumps };
        let gain = point.mass_costate * point.mass - self.first_mass_value;
        add(self.jumps, self.terminals().0, rate * gain)
    }

    /// The departure and the arrival.
    fn terminals(&self) -> (Origin, Origin) {
        if self.sign > 0.0 { (Origin::Anchor, Origin::Far) } else { (Origin::Far, Origin::Anchor) }
    }

    #[inline(always)]
    fn time_of(&self, origin: Origin) -> f64 {
        match origin {
            Origin::Epoch => 0.0,
            Origin::Anchor => self.ends.anchor,
            Origin::Far => self.ends.far,
        }
    }

    #[inline(always)]
    fn time(&self, instant: Instant) -> f64 {
        self.time_of(instant.origin) + instant.offset
    }

    fn stretch_from(&self, time: f64) -> Stretch {
        let mut stretch = Stretch { duty_cycle: 1.0, end: None };
        let mut soonest = f64::INFINITY;
        for Restriction { origin, span_s, duty_cycle } in self.restrictions_near(time) {
            let edges = span_s.map(|at_s| Instant { origin, offset: self.sign * at_s / TIME_S });
            let [from, to] = edges.map(|edge| self.time(edge) <= time);
            if from != to {
                stretch.duty_cycle *= duty_cycle;
            }
            for edge in edges {
                if time < self.time(edge) && self.time(edge) < soonest {
                    (soonest, stretch.end) = (self.time(edge), Some(edge));
                }
            }
        }
        stretch
    }

    /// The first and last coasts run on outside the flight, so that no edge lies on its ends.
    fn restrictions_near(&self, time: f64) -> impl Iterator<Item = Restriction> {
        let Operations { first_coast_s, last_coast_s, coasts, every, .. } = self.operations;
        let (departure, arrival) = self.terminals();
        let coast = |origin, span_s| Restriction { origin, span_s, duty_cycle: 0.0 };
        let at_ends = [
            (*first_coast_s > 0.0).then(|| coast(departure, [f64::NEG_INFINITY, *first_coast_s])),
            (*last_coast_s > 0.0).then(|| coast(arrival, [-last_coast_s, f64::INFINITY])),
        ];
        let dated = coasts.iter().map(move |span| {
            coast(Origin::Epoch, [span.start - self.epoch, span.end - self.epoch])
        });
        (at_ends.into_iter().flatten())
            .filter(|it| self.time_of(it.origin).is_finite())
            .chain(dated)
            .chain(every.iter().flat_map(move |routine| self.routine_near(routine, time)))
    }

    /// A routine's coasts on either side of this τ, or else their average.
    fn routine_near(&self, routine: &Routine, time: f64) -> Vec<Restriction> {
        let Routine { period_s, coast_s, from } = *routine;
        let from_s = from.map(|from| from - self.epoch);
        let origin = if from.is_some() { Origin::Epoch } else { self.terminals().0 };
        let since_s = self.sign * (time - self.time_of(origin)) * TIME_S - from_s.unwrap_or(0.0);
        if self.averages_routine {
            let span_s = [from_s.unwrap_or(f64::NEG_INFINITY), f64::INFINITY];
            return vec![Restriction {
                origin: Origin::Epoch,
                span_s,
                duty_cycle: routine.duty_cycle(),
            }];
        }
        let first = ((since_s / period_s).floor() - 1.0).max(1.0);
        let coast = |later: u8| {
            let end_s = from_s.unwrap_or(0.0) + (first + f64::from(later)) * period_s;
            Restriction { origin, span_s: [end_s - coast_s, end_s], duty_cycle: 0.0 }
        };
        (0..4).map(coast).collect()
    }
}

fn add(ends: Ends, origin: Origin, change: f64) -> Ends {
    match origin {
        Origin::Epoch => ends,
        Origin::Anchor => Ends { anchor: ends.anchor + change, ..ends },
        Origin::Far => Ends { far: ends.far + change, ..ends },
    }
}
