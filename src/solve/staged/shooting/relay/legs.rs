//! A transfer as a chain of legs. The first leaves the anchor. The last is a hybrid's averaged spiral,
//! or else the last turns of exact flight.

use std::f64::consts::TAU;
use std::sync::atomic::Ordering;

use nalgebra::{DMatrix, DVector, Matrix6, Matrix6xX, Vector6};

use super::gate::{Cut, Gate, MASS, TIME, TIME_UNIT, seven};
use crate::astro::units::TIME_S;
use crate::astro::{Body, Epoch};
use crate::dynamics::Phase;
use crate::optimize::{Bounds, Chain, Dual, Joint, Path};
use crate::propagate::{Ending, Launch, Propagator, Regime, Stop};
use crate::solve::guess::{Guess, Unknown};
use crate::solve::staged::shooting::{Form, Shooting, mean};

/// The place of the angle that an exact last leg sweeps.
pub(super) const SWEEP: usize = 7;
const MOST_TURNS: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Care {
    /// A spiral about the Earth goes without the Moon, which does little but shorten its steps.
    Rough,
    /// Good enough for the legs to be flown as one.
    Fine,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pricing {
    /// Each price takes up what its miss now costs.
    Plain,
    /// For the end of an exact flight, which may hardly give.
    Newton,
}

/// A state is six coordinates and the mass, and a control is their costates. The first leg's
/// state is only its time and mass. The spiral's control has its duration in place of λ_q.
/// An exact last leg's has one more value, the angle that it sweeps, and so has its end.
#[derive(Clone)]
pub(super) struct Relay<'a> {
    pub shooting: &'a Shooting<'a>,
    /// Every leg counts τ from this, the guess's own epoch.
    pub epoch: Epoch,
    /// Where each leg ends.
    pub gates: Vec<Gate>,
    pub bounds: Vec<Bounds>,
    /// The time in which thrust would give the far orbit's speed.
    pub cost_unit: f64,
    /// That of the first leg's controls.
    pub steering_unit: f64,

    pub care: Care,
    pub slack: f64,
    /// The multipliers of the misses.
    pub prices: Vector6<f64>,
}

impl<'a> Relay<'a> {
    /// The factor that makes a spiral's costates about the slopes of the flight time.
    pub fn to_slopes(&self, phase: &Phase) -> f64 {
        let averaged = &self.shooting.averaged;
        let rates = averaged.flow(self.epoch, averaged.far_body, &mean(phase)).rates;
        -1.0 / (phase.mass * rates.mass_costate)
    }

    /// That of the first leg.
    pub fn guess(&self, Joint { state, control }: &Joint) -> Guess {
        let (course, mut guess) = (self.shooting.course, self.shooting.base.guess);
        let moved_s = course.forces.sign * state[TIME] * TIME_UNIT * TIME_S;
        guess[Unknown::Epoch] =
            (guess[Unknown::Epoch] + moved_s).clamp(0.0, course.problem.window.length_s());
        guess[Unknown::Mass] = state[MASS];
        guess[Unknown::MassCostate] = control[MASS] * self.cost_unit;
        guess.set_steering(control.fixed_rows::<6>(0) * self.steering_unit);
        guess
    }

    /// How far the spiral's end is from the far orbit and the departure mass.
    pub fn misses(&self, state: &DVector<f64>) -> Vector6<f64> {
        let (course, x) = (self.shooting.course, self.gates[self.gates.len() - 1].scaled(state));
        let backward = course.mass_unknown() == Some(Unknown::Mass);
        course.target.distances(&x).push(if backward { state[MASS] - 1.0 } else { 0.0 })
    }

    /// Sets the prices that the last leg's costates stand for.
    pub fn price(&mut self, path: &Path) -> Option<()> {
        let last = path.joints.len() - 1;
        let [_, Dual { state, costate }] = self.fly(last, &path.joints[last..])?.pop()?;
        // The misses' gradients are at right angles, or nearly.
        let slopes = self.miss_slopes(&state);
        let sizes = (&slopes * slopes.transpose()).diagonal().add_scalar(1e-9);
        let scale = (costate[TIME] * self.cost_unit / TIME_UNIT).clamp(0.3, 3.0);
        self.prices = (slopes * costate).component_div(&sizes) / scale;
        Some(())
    }

    /// Moves the prices towards those at which the misses vanish.
    pub fn reprice(&mut self, path: &Path, pricing: Pricing) {
        let (misses, slopes) = (self.misses(&path.end), self.miss_slopes(&path.end));
        let newton = || {
            let pulls = DMatrix::from_row_slice(path.end.len(), 6, slopes.as_slice());
            let give = Matrix6::from_column_slice((&slopes * path.give(self, &pulls)?).as_slice());
            let step = -(give - Matrix6::identity() * 1e-9).try_inverse()? * misses;
            Some(step.cap_magnitude(0.2))
        };
        let step = (pricing == Pricing::Newton).then(newton).flatten();
        self.prices += step.unwrap_or(misses / self.slack);
    }

    fn miss_slopes(&self, state: &DVector<f64>) -> Matrix6xX<f64> {
        let slope = |i: usize| {
            let step = DVector::from_fn(state.len(), |row, _| if row == i { 1e-6 } else { 0.0 });
            (self.misses(&(state + &step)) - self.misses(&(state - &step))) / 2e-6
        };
        Matrix6xX::from_columns(&(0..state.len()).map(slope).collect::<Vec<_>>())
    }

    fn is_last(&self, leg: usize) -> bool {
        leg + 1 == self.gates.len()
    }

    fn is_spiral(&self, leg: usize) -> bool {
        self.is_last(leg) && self.shooting.form == Form::Hybrid
    }

    pub fn propagator(&self, leg: usize) -> Propagator<'a> {
        let Shooting { course, exact, mut averaged, .. } = *self.shooting;
        let tolerance = match (self.care, self.shooting.form) {
            (Care::Rough, Form::Hybrid) => 1e-7,
            (Care::Rough, Form::Exact) => 1e-8,
            (Care::Fine, _) => 1e-11,
        };
        let exact = course.within(tolerance, exact);
        if self.care == Care::Rough && averaged.far_body == Body::Earth {
            averaged.forces.third_bodies = false;
            averaged.tables = averaged.tables.filter(|_| averaged.forces.need_the_sky());
        }
        match self.gates[leg].cut {
            _ if self.is_spiral(leg) => averaged,
            Cut::Time(_) => exact,
            Cut::Longitude(q) => {
                let turns = if self.is_last(leg) {
                    MOST_TURNS
                } else {
                    (q - self.gates[leg - 1].longitude).abs() / TAU
                };
                Propagator { regime: Regime::Exact, max_steps: 1000 + 300 * turns as u32, ..exact }
            }
        }
    }

    pub fn launch(&self, leg: usize, joint: &Joint) -> Option<(Launch, Dual)> {
        let (centre, phase, origin, dual) = match leg.checked_sub(1) {
            None => self.leave_anchor(joint)?,
            Some(before) => {
                let (gate, propagator) = (&self.gates[before], self.propagator(leg));
                let mut phase = gate.phase(joint);
                if self.is_spiral(leg) {
                    phase = Some(mean(&phase)).filter(|mean| mean.x.eccentricity() < 1.0)?;
                }
                let hamiltonian = || propagator.flow(self.epoch, gate.centre, &phase).hamiltonian;
                (gate.centre, phase, gate.longitude, gate.dual(&phase, hamiltonian))
            }
        };
        let stop = match self.gates[leg].cut {
            _ if self.is_spiral(leg) => {
                let duration = Some(joint.control[TIME]).filter(|&duration| duration > 0.0)?;
                Stop::Time(phase.time + duration * self.cost_unit)
            }
            _ if self.is_last(leg) => {
                let sweep = Some(joint.control[SWEEP])
                    .filter(|sweep| (1.0..MOST_TURNS * TAU).contains(sweep))?;
                Stop::Longitude { origin, q: origin + self.shooting.course.forces.sign * sweep }
            }
            Cut::Time(time) => Stop::Time(time),
            Cut::Longitude(q) => Stop::Longitude { origin, q },
        };
        let deadline = self.shooting.course.longest;
        Some((Launch { epoch: self.epoch, centre, phase, stop, deadline }, dual))
    }

    fn leave_anchor(&self, joint: &Joint) -> Option<(Body, Phase, f64, Dual)> {
        let Shooting { course, base, exact, .. } = self.shooting;
        let start = course.start(&self.guess(joint), base.chart)?;
        let flow = exact.flow(start.epoch, start.centre, &start.phase);
        let along = course.along_the_anchor(&start, &flow);
        let time = course.forces.sign * (start.epoch - self.epoch) / TIME_S;
        let by_time = (course.forces.sign * along - flow.hamiltonian) * TIME_UNIT;
        let dual = Dual {
            state: seven(Vector6::ith(TIME, time / TIME_UNIT), start.phase.mass),
            costate: seven(Vector6::ith(TIME, by_time), start.phase.mass_costate) / self.cost_unit,
        };
        Some((start.centre, Phase { time, ..start.phase }, 0.0, dual))
    }

    fn land(&self, leg: usize, ending: &Ending) -> Dual {
        let (gate, propagator) = (&self.gates[leg], self.propagator(leg));
        let phase = match ending.centre == gate.centre {
            true => ending.phase,
            false => propagator.change_centre(self.epoch, ending.centre, &ending.phase),
        };
        let dual =
            gate.dual(&phase, || propagator.flow(self.epoch, gate.centre, &phase).hamiltonian);
        if !self.is_last(leg) || self.is_spiral(leg) {
            return dual;
        }
        let sign = self.shooting.course.forces.sign;
        Dual {
            state: dual.state.push(sign * (phase.x.q - self.gates[leg - 1].longitude)),
            costate: dual.costate.push(sign * phase.costate.q / self.cost_unit),
        }
    }
}

impl Chain for Relay<'_> {
    fn fly(&self, leg: usize, joints: &[Joint]) -> Option<Vec<[Dual; 2]>> {
        let launched = joints.iter().map(|joint| self.launch(leg, joint));
        let (launches, firsts): (Vec<_>, Vec<_>) = launched.collect::<Option<_>>()?;
        let endings = self.propagator(leg).fly_neighbours(&launches);
        if self.is_last(leg) {
            self.shooting.flights.fetch_add(joints.len() as u64, Ordering::Relaxed);
        }
        let ends = |(first, ending): (Dual, &Ending)| {
            ending.failure.is_none().then(|| [first, self.land(leg, ending)])
        };
        firsts.into_iter().zip(&endings).map(ends).collect()
    }

    fn costates(&self, leg: usize, control: &DVector<f64>) -> DVector<f64> {
        let is_length = |i| i == SWEEP || i == TIME && self.is_spiral(leg);
        control.map_with_location(|i, _, value| if is_length(i) { 0.0 } else { value })
    }

    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn noise(&self) -> f64 {
        if (self.care, self.shooting.form) == (Care::Fine, Form::Exact) { 1e-8 } else { 3e-7 }
    }

    fn first_slopes(&self) -> DVector<f64> {
        seven(Vector6::ith(TIME, -TIME_UNIT / self.cost_unit), 0.0)
    }

    fn last_cost(&self, state: &DVector<f64>) -> f64 {
        let misses = self.misses(state);
        state[TIME] * TIME_UNIT / self.cost_unit
            + misses.dot(&(self.prices + misses / (2.0 * self.slack)))
    }
}
