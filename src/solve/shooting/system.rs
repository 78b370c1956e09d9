//! The segments of a mesh, flown for the optimiser.
//!
//! A state is six coordinates, the mass and the mesh's dates, and a control is their costates. The
//! first state holds the free parameters instead. The last segment's control also says where it
//! ends: at which longitude, or else when.

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, AtomicU64};

use nalgebra::DVector;

use super::mesh::{Accuracy, Date, Mesh};
use super::section::{Cut, DATES, MASS, Motion, Section, TIME, extended};
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, DAY_S, Epoch, Equinoctial};
use crate::dynamics::{PhasePoint, Throttle};
use crate::mission::Anchor;
use crate::optimize::{Arc, Start};
use crate::propagate::{Ending, Ends, Launch, Propagator, Regime, Stop};
use crate::solve::tuning::mesh::LUNAR_RADIAN;
use crate::solve::tuning::throttle::AVERAGED_WIDTH;
use crate::transfer::{AnchorPoint, Goal, Guess, Transfer, Unknown};

/// What every iterate of one solve is flown with.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Context<'a> {
    pub transfer: &'a Transfer,
    pub cancel: &'a AtomicBool,
    /// Counts whole flights, but not those for derivatives, which a resumed solve takes again.
    pub flights: &'a AtomicU64,
}

pub(in crate::solve) struct System<'a> {
    pub(super) context: Context<'a>,
    pub(super) mesh: &'a Mesh,
    /// The free parameters, each with its unit.
    pub(super) free: Vec<(Unknown, f64)>,
    /// That at which τ is zero.
    pub(super) epoch: Epoch,
    pub(super) mass_unit: f64,
    exact: Propagator<'a>,
    pub(super) averaged: Propagator<'a>,
}

impl<'a> System<'a> {
    pub(super) fn new(context: Context<'a>, mesh: &'a Mesh) -> Self {
        let (transfer, problem) = (context.transfer, &context.transfer.problem);
        // A power of two, so that an epoch's steps are exact. On a spiral the anchor soon goes round.
        let epoch_unit_s = (TIME_S / mesh.longitude.1).log2().floor().min(18.0).exp2();
        let has_phase =
            !mesh.climbs && mesh.first_averaged() != Some(0) || transfer.anchor_osculates();
        let is_felt = |angle: &Unknown| *angle != Unknown::Longitude || has_phase;
        let angles = Unknown::anchor_angles(problem).into_iter().filter(is_felt);
        let forces = transfer.forces.throttled(mesh.throttle);
        // In this the cost changes by about one, if it is the propellant.
        let mass_unit =
            if mesh.goal == Goal::Time { 1.0 } else { forces.burn_rate * mesh.duration };
        let free = (angles.map(|angle| (angle, 1.0)))
            .chain(mesh.climbs.then_some((Unknown::Climb, 0.5 * LUNAR_RADIAN)))
            .chain(transfer.has_free_mass().then_some((Unknown::Mass, mass_unit)))
            .chain((problem.window.length_s() > 0.0).then_some((Unknown::Epoch, epoch_unit_s)))
            .chain(mesh.dates.contains(&Date::Far).then_some((Unknown::Duration, mesh.duration)));

        // A path may pass through the ground on its way; only the answer may not.
        let floor = -0.6 * problem.far.body.radius_km() / LENGTH_KM;
        let propagator = |regime| {
            let own = transfer.propagator(regime, context.cancel);
            let forces = own.forces.throttled(mesh.throttle);
            let averages_far_routine = mesh.accuracy == Accuracy::Rough;
            Propagator { floor, forces, averages_far_routine, ..own }
        };
        let mut averaged = propagator(Regime::Averaged);
        if mesh.throttle != Throttle::Full {
            averaged.forces.throttle = Throttle::Smoothed(mesh.width.max(AVERAGED_WIDTH));
        }
        let averaged = Propagator {
            max_steps: 300 + (3.0 * mesh.duration * TIME_S / DAY_S) as u32,
            tolerance: 1e-6 * mesh.extent,
            ..averaged
        };
        let epoch = problem.window.start + mesh.guess[Unknown::Epoch];
        let exact = propagator(transfer.loose_regime());
        Self { context, mesh, free: free.collect(), epoch, mass_unit, exact, averaged }
    }

    pub(super) fn sign(&self) -> f64 {
        self.exact.forces.sign
    }

    pub(super) fn propagator(&self, section: &Section, accuracy: Accuracy) -> Propagator<'a> {
        let tolerance = match accuracy {
            // J₂ can be a hundred times the thrust, and its errors would pass for curvature.
            Accuracy::Slopes if !self.exact.forces.dwarf_thrust() => {
                3e-7 * self.mesh.extent.max(0.01)
            }
            Accuracy::Rough => 1e-7 * self.mesh.extent.max(0.1),
            Accuracy::Slopes | Accuracy::Fair => 1e-8 * self.mesh.extent.max(0.1),
            Accuracy::Fine if self.exact.forces.dwarf_thrust() => 3e-12,
            Accuracy::Fine => 3e-11,
        };
        let exact =
            Propagator { max_steps: 40_000, ..self.context.transfer.within(tolerance, self.exact) };
        match (section.motion, section.cut) {
            (Motion::Averaged, _) if accuracy == Accuracy::Slopes => {
                Propagator { tolerance: 30.0 * self.averaged.tolerance, ..self.averaged }
            }
            (Motion::Averaged, _) => self.averaged,
            (_, Cut::Time(_)) => Propagator { max_steps: 5_000, ..exact },
            _ => Propagator { regime: Regime::Exact, far_body: section.centre, ..exact },
        }
    }

    /// That of a segment, at the mesh's accuracy.
    pub(super) fn flying(&self, segment: usize) -> Propagator<'a> {
        self.propagator(&self.mesh.sections[segment], self.mesh.accuracy)
    }

    /// The angle over which a spiral changes the far orbit by one unit.
    pub(super) fn longitude_unit(&self) -> f64 {
        let transfer = self.context.transfer;
        let thrust = transfer.forces.acceleration * transfer.target.semi_major_axis().powi(2);
        let unit = (self.mesh.extent * transfer.target.mu / thrust).max(1.0);
        match self.mesh.arrival().motion {
            Motion::Exact => unit,
            Motion::Averaged => unit.max(TAU * transfer.revolutions),
        }
    }

    /// The unit of the first control's steering.
    pub(super) fn steering_unit(&self) -> f64 {
        self.mesh.duration / self.mesh.extent
    }

    /// That of the first segment.
    pub(super) fn guess(&self, Start { state, control }: &Start) -> Guess {
        let mut guess = self.mesh.guess;
        for (&(parameter, unit), value) in self.free.iter().zip(state) {
            guess[parameter] += value * unit;
        }
        guess[Unknown::MassCostate] = control[MASS] / self.mass_unit * self.mesh.duration;
        guess.set_steering(control.fixed_rows::<6>(0) * self.steering_unit());
        guess
    }

    /// The first state that has a guess's free parameters.
    pub(super) fn state(&self, guess: &Guess) -> DVector<f64> {
        let value = |&(parameter, unit)| (guess[parameter] - self.mesh.guess[parameter]) / unit;
        Vec::from_iter(self.free.iter().map(value)).into()
    }

    /// What stands for λ_q in a control: −H, less the part that λ_m adds at full thrust, so that
    /// λ_m alone does not steer. It is scaled by how much it turns the steering along a segment.
    pub(super) fn time_costate(&self, point: &PhasePoint, hamiltonian: f64) -> f64 {
        (-hamiltonian - point.mass_costate * self.sign() * self.exact.forces.burn_rate)
            * self.time_costate_scale()
    }

    /// The cost's slope over the length of a climb. As that has no phase, its control holds this in
    /// place of the time's costate.
    fn by_climb(&self, segment: usize, start: &Start) -> f64 {
        if self.mesh.climbs && segment == 0 {
            start.control[TIME] / self.time_costate_scale()
        } else {
            0.0
        }
    }

    fn time_costate_scale(&self) -> f64 {
        0.5 * self.mesh.extent
    }

    /// The start of a segment, for this propagator.
    pub(super) fn leave(&self, segment: usize, start: &Start, with: &Propagator) -> Option<Launch> {
        let (transfer, mesh) = (self.context.transfer, self.mesh);
        let (centre, mut point) = match segment.checked_sub(1).map(|before| &mesh.sections[before])
        {
            Some(section) => {
                (section.centre, section.point(&start.state, &start.control, mesh.duration))
            }
            None => {
                let at = transfer.leave(&self.guess(start), mesh.chart, with.regime)?;
                let (later, mut x) = ((at.epoch - self.epoch) / TIME_S, at.point.x);
                if !matches!(transfer.problem.anchor, Anchor::Orbit(_)) {
                    x.L +=
                        ((mesh.longitude.0 + mesh.longitude.1 * later - x.L) / TAU).round() * TAU;
                }
                (at.centre, PhasePoint { x, time: self.sign() * later, ..at.point })
            }
        };
        let climbs = mesh.climbs && segment == 0;
        if climbs {
            point.costate.L = 0.0;
        } else if mesh.starts_on_a_spiral(segment) {
            let hamiltonian =
                (self.time_costate(&point, 0.0) - start.control[TIME]) / self.time_costate_scale();
            point = with.with_hamiltonian(self.epoch, centre, point, hamiltonian);
        }
        let (end, origin) = (&mesh.sections[segment], point.x.L);
        let origin =
            segment.checked_sub(1).map_or(origin, |before| mesh.sections[before].longitude);
        let length = start.control.get(mesh.length()).copied();
        let (stop, ahead) = match (end.cut, end.motion, length.map(|length| length * mesh.duration))
        {
            _ if climbs => {
                let time = self.guess(start)[Unknown::Climb];
                (Stop::Time(point.time + time), time)
            }
            (Cut::Time(time), _, Some(more)) => (Stop::Time(time + more), time + more - point.time),
            (Cut::Time(time), ..) | (_, Motion::Averaged, Some(time)) => {
                (Stop::Time(time), time - point.time)
            }
            _ => {
                let q = end.longitude + self.sign() * length.unwrap_or(0.0) * self.longitude_unit();
                (Stop::Longitude { origin, end: q }, self.sign() * (q - origin))
            }
        };
        let deadline = transfer.horizon + point.time.max(0.0);
        // A date that no limit counts from must not tell launches apart, or each would be flown.
        let operations = &transfer.problem.operations;
        let counts = operations.count_from_departure() || operations.count_from_arrival();
        let mut ends = if counts { self.ends(segment, start) } else { Ends::default() };
        if counts && !mesh.is_dated {
            ends.far = f64::INFINITY;
        }
        (ahead > 0.0).then_some(Launch { epoch: self.epoch, centre, point, stop, deadline, ends })
    }

    /// What the cost leaves out, as the first state's mass and the last one's time count from the mesh's.
    pub(super) fn base_cost(&self) -> f64 {
        match self.mesh.goal {
            Goal::Time => match self.mesh.arrival().cut {
                Cut::Time(time) => time / self.mesh.duration,
                Cut::Longitude => 0.0,
            },
            Goal::Propellant(_) => {
                self.sign() * (self.mesh.guess[Unknown::Mass] - 1.0) / self.mass_unit
            }
        }
    }

    /// The τ at which a first segment leaves the anchor.
    pub(super) fn anchor_time(&self, first: &Start) -> f64 {
        self.sign() * (self.guess(first)[Unknown::Epoch] - self.mesh.guess[Unknown::Epoch]) / TIME_S
    }

    /// Those of the whole transfer, as a segment knows them.
    fn ends(&self, segment: usize, start: &Start) -> Ends {
        if segment == 0 {
            let anchor = self.anchor_time(start);
            return Ends { anchor, far: anchor + self.guess(start)[Unknown::Duration] };
        }
        let held = |date| Some(start.state[self.mesh.place(date)?] * self.mesh.duration);
        Ends {
            anchor: held(Date::Anchor).unwrap_or(0.0),
            far: held(Date::Far).unwrap_or(f64::INFINITY),
        }
    }

    /// A segment's dates, and their costates after these changes, as a state and a control hold them.
    fn dates(&self, segment: usize, start: &Start, changes: Ends) -> [Vec<f64>; 2] {
        let (ends, dates) = (self.ends(segment, start), self.mesh.dates.iter());
        let costate = |(date, held): (&Date, &f64)| held + date.of(changes);
        [
            dates.clone().map(|date| date.of(ends) / self.mesh.duration).collect(),
            dates.zip(&start.control.as_slice()[DATES..]).map(costate).collect(),
        ]
    }

    /// The start of a segment that leaves a section with this phase, and has another one's dates.
    pub(super) fn start(
        &self,
        section: &Section,
        point: &PhasePoint,
        with: &Propagator,
        (segment, other): (usize, &Start),
    ) -> Start {
        let hamiltonian = with.flow(self.epoch, section.centre, point).hamiltonian;
        let [state, mut control] = section.coordinates(point, hamiltonian, self.mesh.duration);
        if section.cut == Cut::Longitude {
            control[TIME] = self.time_costate(point, hamiltonian);
        }
        let [dates, costates] = self.dates(segment, other, Ends::default());
        Start { state: extended(state, dates), control: extended(control, costates) }
    }

    /// The state and the costates at a segment's end.
    pub(super) fn land(
        &self,
        (segment, start): (usize, &Start),
        end: &Launch,
        end_costates: Ends,
        with: &Propagator,
    ) -> [DVector<f64>; 2] {
        let (centre, point) = (end.centre, &end.point);
        let (section, cost) = (&self.mesh.sections[segment], self.mesh.duration);
        let point = match centre == section.centre {
            true => *point,
            false => with.change_centre(self.epoch, centre, point),
        };
        let hamiltonian = with.hamiltonian(&Launch { centre: section.centre, point, ..*end });
        let hamiltonian = hamiltonian - self.by_climb(segment, start);
        let [state, costate] = section.coordinates(&point, hamiltonian, cost);
        let [dates, costates] = self.dates(segment, start, end_costates);
        let [state, costate] = [extended(state, dates), extended(costate, costates)];
        if segment < self.mesh.last() {
            return [state, costate];
        }
        if let Cut::Time(time) = section.cut {
            return [state.push((point.time - time) / cost), costate.push(-hamiltonian)];
        }
        let unit = self.sign() * self.longitude_unit();
        [
            state.push((point.x.L - section.longitude) / unit),
            costate.push(point.costate.L * unit / cost),
        ]
    }

    /// The cost's gradient over the first state: the anchor's transversality conditions.
    pub(super) fn first_costate(
        &self,
        start: &Start,
        launch: &Launch,
        with: &Propagator,
    ) -> Option<DVector<f64>> {
        let Launch { epoch, centre, point, .. } = *launch;
        let (guess, at) = (self.guess(start), AnchorPoint { epoch, centre, point });
        let along =
            |parameter| self.context.transfer.transversality(&guess, parameter, &at, with.regime);
        let by_date = |date| self.mesh.place(date).map_or(0.0, |place| start.control[place]);
        let slope = |&(parameter, unit): &(Unknown, f64)| {
            let slope = match parameter {
                Unknown::Mass => point.mass_costate,
                Unknown::Climb => self.by_climb(0, start),
                Unknown::Duration => by_date(Date::Far),
                Unknown::Epoch => {
                    along(parameter)?
                        + (by_date(Date::Anchor) + by_date(Date::Far) + self.by_climb(0, start)
                            - with.hamiltonian(launch))
                            * self.sign()
                            / TIME_S
                }
                _ => along(parameter)?,
            };
            Some(slope * unit / self.mesh.duration)
        };
        self.free.iter().map(slope).collect::<Option<Vec<_>>>().map(DVector::from)
    }

    pub(super) fn arc(
        &self,
        segment: usize,
        start: &Start,
        launch: &Launch,
        ending: &Ending,
        with: &Propagator,
    ) -> Option<Arc> {
        let first_costate = if let Some(before) = segment.checked_sub(1) {
            let hamiltonian = with.hamiltonian(launch);
            let [_, costate] = self.mesh.sections[before].coordinates(
                &launch.point,
                hamiltonian,
                self.mesh.duration,
            );
            let [_, of_dates] = self.dates(segment, start, Ends::default());
            extended(costate, of_dates)
        } else {
            self.first_costate(start, launch, with)?
        };
        let end = Launch { centre: ending.centre, point: ending.point, ..*launch };
        let [end, last_costate] = self.land((segment, start), &end, ending.end_costates, with);
        let sound = (first_costate.sum() + last_costate.sum() + end.sum()).is_finite();
        (sound && ending.failure.is_none()).then_some(Arc { first_costate, last_costate, end })
    }

    /// The osculating periapsis of a node, about the body that its bound watches.
    pub(super) fn periapsis(&self, section: &Section, state: &DVector<f64>) -> Option<f64> {
        let (bound, mut x) = (section.bound?, section.elements(state));
        if let Some(origin) = bound.origin {
            x = Equinoctial::from_state(
                &(x.to_state(section.mu) - origin),
                self.exact.centre(bound.body).mu,
            );
        }
        Some(x.p / (1.0 + x.eccentricity()))
    }

    /// The length in which a bound's condition is measured.
    pub(super) fn floor_unit(&self, body: Body) -> f64 {
        4.0 * self.exact.centre(body).radius * self.mesh.extent
    }
}
