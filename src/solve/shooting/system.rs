//! The segments of a mesh, flown for the optimiser.
//!
//! A state has the slots of the mesh's [layout](super::layout), and a control has their costates.
//! The first state holds the anchor's free parameters instead. The last segment's control also says
//! where that segment ends: at which longitude, or else when.

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::layout::{COORDINATES, Date, MASS, Slot, TIME};
use super::mesh::{Accuracy, Mesh};
use super::section::{Crossing, Cut, Motion, Scaled, Section};
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, DAY_S, Epoch};
use crate::dynamics::{PhasePoint, Throttle};
use crate::optimize::{Arc, Start};
use crate::propagate::{Ending, Ends, Launch, Propagator, Regime, Stop};
use crate::solve::context::Context;
use crate::solve::failure::Fault;
use crate::transfer::{AnchorPoint, Guess, LUNAR_RADIAN, Unknown};

/// A free parameter of the anchor, as the first state holds it.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Parameter {
    pub unknown: Unknown,
    pub unit: f64,
}

pub(in crate::solve) struct System<'a> {
    pub(super) context: Context<'a>,
    pub(super) mesh: &'a Mesh,
    pub free: Vec<Parameter>,
    /// The epoch at which τ is zero.
    pub epoch: Epoch,
    pub mass_unit: f64,
    pub(super) exact: Propagator<'a>,
    pub averaged: Propagator<'a>,
}

impl<'a> System<'a> {
    pub fn new(context: Context<'a>, mesh: &'a Mesh) -> Self {
        let transfer = context.transfer;
        let burn_rate = transfer.forces.throttled(mesh.throttle).burn_rate;
        let mass_unit = mesh.goal.mass_unit(burn_rate, mesh.duration);

        // A path may pass through the ground on its way; only the answer may not.
        let floor = -0.6 * transfer.far_body().radius_km() / LENGTH_KM;
        let propagator = |regime| {
            let own = transfer.propagator(regime, context.cancel);
            let forces =
                own.forces.throttled(mesh.throttle).simplified(mesh.fidelity.detail(mesh.accuracy));
            let averages_far_routine = mesh.accuracy == Accuracy::Rough;
            Propagator { floor, forces, averages_far_routine, ..own }
        };
        let mut averaged = Propagator {
            max_steps: 300 + (3.0 * mesh.longest_time() * TIME_S / DAY_S) as u32,
            tolerance: 1e-6 * mesh.extent,
            ..propagator(Regime::Averaged)
        };
        if mesh.is_throttled() {
            let width = mesh.width.max(context.settings.throttle.averaged_width);
            averaged.forces.throttle = Throttle::Smoothed(width);
        }
        Self {
            context,
            mesh,
            free: Self::parameters(context, mesh, mass_unit),
            epoch: transfer.epoch_of(&mesh.anchor.guess),
            mass_unit,
            exact: propagator(transfer.loose_regime()),
            averaged,
        }
    }

    fn parameters(
        Context { transfer, .. }: Context,
        mesh: &Mesh,
        mass_unit: f64,
    ) -> Vec<Parameter> {
        // A power of two, so that an epoch's steps are exact. On a spiral the anchor soon goes round.
        let epoch_unit_s = (TIME_S / mesh.anchor.longitude_rate).log2().floor().min(18.0).exp2();
        let starts_exact = !mesh.anchor.climbs && mesh.first_averaged() != Some(0);
        let feels_longitude = starts_exact || transfer.anchor_osculates();
        let angles = Unknown::anchor_angles(&transfer.problem).into_iter();
        let angles = angles.filter(|&angle| angle != Unknown::Longitude || feels_longitude);
        let others = [
            (mesh.anchor.climbs, Unknown::Climb, 0.5 * LUNAR_RADIAN),
            (transfer.has_free_mass(), Unknown::Mass, mass_unit),
            (transfer.problem.window.length_s() > 0.0, Unknown::Epoch, epoch_unit_s),
            (mesh.layout.place(Slot::Date(Date::Far)).is_some(), Unknown::Duration, mesh.duration),
        ];
        let all = angles.map(|angle| (true, angle, 1.0)).chain(others);
        all.filter_map(|(is_free, unknown, unit)| is_free.then_some(Parameter { unknown, unit }))
            .collect()
    }

    /// The place of a free parameter in the first state.
    pub fn place(&self, unknown: Unknown) -> Option<usize> {
        self.free.iter().position(|parameter| parameter.unknown == unknown)
    }

    /// σ: +1 if the flight goes forward in time, and −1 if backward.
    pub fn sign(&self) -> f64 {
        self.exact.forces.sign
    }

    /// The propagator of a segment, at the mesh's accuracy.
    pub fn flying(&self, segment: usize) -> Propagator<'a> {
        self.flying_at(segment, self.mesh.accuracy)
    }

    pub fn flying_at(&self, segment: usize, accuracy: Accuracy) -> Propagator<'a> {
        // Under forces far stronger than the thrust, the integrator's errors would pass for curvature.
        let (is_strong, extent) = (self.exact.forces.dwarf_thrust(), self.mesh.extent);
        let tolerance = match accuracy {
            Accuracy::Slopes if !is_strong => 3e-7 * extent.max(0.01),
            Accuracy::Rough => 1e-7 * extent.max(0.1),
            Accuracy::Slopes | Accuracy::Fair => 1e-8 * extent.max(0.1),
            Accuracy::Fine if is_strong => 3e-12,
            Accuracy::Fine => 3e-11,
        };
        // A short burn lasts while the switching function is under zero by about the width.
        let resolved = self.context.settings.throttle.resolution * self.mesh.width;
        let tolerance = tolerance.min(resolved.max(1e-10));
        let mut exact =
            Propagator { max_steps: 40_000, ..self.context.transfer.within(tolerance, self.exact) };
        exact.forces = exact.forces.simplified(self.mesh.fidelity.detail(accuracy));
        let (rough, fine) = self.context.settings.mesh.ties[self.mesh.tie_step];
        let drift_a_radian = extent / (TAU * self.context.transfer.revolutions);
        let tie = if accuracy == Accuracy::Fine { fine } else { rough };
        exact.forces = exact.forces.with_widest_tie(tie * drift_a_radian);
        let section = &self.mesh.sections[segment];
        match (section.motion, section.cut) {
            (Motion::Averaged, _) if accuracy == Accuracy::Slopes => {
                Propagator { tolerance: 30.0 * self.averaged.tolerance, ..self.averaged }
            }
            (Motion::Averaged, _) => self.averaged,
            (Motion::Exact, Cut::Time(_)) => Propagator { max_steps: 5_000, ..exact },
            (Motion::Exact, Cut::Longitude) => {
                Propagator { regime: Regime::Exact, far_body: section.centre, ..exact }
            }
        }
    }

    /// The angle over which a spiral changes the far orbit by one unit.
    pub fn longitude_unit(&self) -> f64 {
        let (transfer, orbit) = (self.context.transfer, self.context.transfer.far_orbit());
        let thrust = transfer.forces.acceleration * orbit.semi_major_axis().powi(2);
        let unit = (self.mesh.extent * orbit.mu / thrust).max(1.0);
        match self.mesh.arrival().motion {
            Motion::Exact => unit,
            Motion::Averaged => unit.max(TAU * transfer.revolutions),
        }
    }

    /// The unit of the first control's steering.
    pub fn steering_unit(&self) -> f64 {
        self.mesh.duration / self.mesh.extent
    }

    /// The guess that the first segment's start stands for.
    pub fn guess(&self, Start { state, control }: &Start) -> Guess {
        let mut guess = self.mesh.anchor.guess;
        for (&Parameter { unknown, unit }, value) in self.free.iter().zip(state) {
            guess[unknown] += value * unit;
        }
        guess[Unknown::MassCostate] = control[MASS] / self.mass_unit * self.mesh.duration;
        guess.set_steering(control.fixed_rows::<COORDINATES>(0) * self.steering_unit());
        guess
    }

    /// The first state that has a guess's free parameters.
    pub fn first_state(&self, guess: &Guess) -> DVector<f64> {
        let origin = &self.mesh.anchor.guess;
        let value = |&Parameter { unknown, unit }| (guess[unknown] - origin[unknown]) / unit;
        Vec::from_iter(self.free.iter().map(value)).into()
    }

    /// What stands for λ_L in a control on a spiral: −H, less the part that λ_m adds at full thrust,
    /// so that λ_m alone does not steer. It is scaled by how much it turns a segment's steering.
    pub fn time_costate(&self, point: &PhasePoint, hamiltonian: f64) -> f64 {
        (-hamiltonian - point.mass_costate * self.sign() * self.exact.forces.burn_rate)
            * self.time_costate_scale()
    }

    fn time_costate_scale(&self) -> f64 {
        0.5 * self.mesh.extent
    }

    /// The cost's slope over the length of a climb, and zero for any other segment. A climb has no
    /// phase, so its control holds this slope in place of the time's costate.
    fn climb_costate(&self, segment: usize, start: &Start) -> f64 {
        match self.mesh.is_climb(segment) {
            true => start.control[TIME] / self.time_costate_scale(),
            false => 0.0,
        }
    }

    /// The τ at which the first segment leaves the anchor.
    pub fn anchor_time(&self, first: &Start) -> f64 {
        let later_s = self.guess(first)[Unknown::Epoch] - self.mesh.anchor.guess[Unknown::Epoch];
        self.sign() * later_s / TIME_S
    }

    /// The τ of each end of the whole transfer, as a segment's start has them.
    fn dates(&self, segment: usize, start: &Start) -> Ends {
        if segment == 0 {
            let anchor = self.anchor_time(start);
            return Ends { anchor, far: anchor + self.guess(start)[Unknown::Duration] };
        }
        let date = |date| {
            Some(self.mesh.layout.read(&start.state, Slot::Date(date))? * self.mesh.duration)
        };
        Ends {
            anchor: date(Date::Anchor).unwrap_or(0.0),
            far: date(Date::Far).unwrap_or(f64::INFINITY),
        }
    }

    fn date_costates(&self, start: &Start) -> Ends {
        let costate = |date| self.mesh.layout.read(&start.control, Slot::Date(date)).unwrap_or(0.0);
        Ends { anchor: costate(Date::Anchor), far: costate(Date::Far) }
    }

    /// The flight of a segment from this start, for this propagator.
    pub fn launch(
        &self,
        segment: usize,
        start: &Start,
        with: &Propagator,
    ) -> Result<Launch, Fault> {
        let (transfer, mesh) = (self.context.transfer, self.mesh);
        let (centre, mut point) = match mesh.before(segment) {
            Some(section) => {
                (section.centre, section.point(&start.state, &start.control, mesh.duration))
            }
            None => self.at_anchor(start, with.regime)?,
        };
        if mesh.is_climb(segment) {
            point.costate.L = 0.0;
        } else if mesh.starts_on_a_spiral(segment) {
            let hamiltonian =
                (self.time_costate(&point, 0.0) - start.control[TIME]) / self.time_costate_scale();
            point = with.with_hamiltonian(self.epoch, centre, point, hamiltonian);
        }
        let stop = self.stop(segment, start, &point)?;
        let deadline = transfer.horizon + point.time.max(0.0);
        // A date that no limit counts from must not tell launches apart, or each would be flown.
        let operations = &transfer.problem.operations;
        let counts = operations.count_from_departure() || operations.count_from_arrival();
        let mut ends = if counts { self.dates(segment, start) } else { Ends::default() };
        if counts && !mesh.far.is_dated {
            ends.far = f64::INFINITY;
        }
        Ok(Launch { epoch: self.epoch, centre, point, stop, deadline, ends })
    }

    /// The first point. Where the anchor goes round, its longitude is counted through whole turns.
    fn at_anchor(&self, first: &Start, regime: Regime) -> Result<(Body, PhasePoint), Fault> {
        let (transfer, frame) = (self.context.transfer, &self.mesh.anchor);
        let at = transfer.leave(&self.guess(first), frame.chart, regime);
        let AnchorPoint { epoch, centre, mut point } = at.ok_or(Fault::AnchorUnknown)?;
        let later = (epoch - self.epoch) / TIME_S;
        if transfer.anchor_fixes_phase() {
            let expected = frame.longitude + frame.longitude_rate * later;
            point.x.L += ((expected - point.x.L) / TAU).round() * TAU;
        }
        Ok((centre, PhasePoint { time: self.sign() * later, ..point }))
    }

    /// Where a segment that leaves this point ends.
    fn stop(&self, segment: usize, start: &Start, from: &PhasePoint) -> Result<Stop, Fault> {
        let (mesh, end) = (self.mesh, &self.mesh.sections[segment]);
        let length = start.control.get(mesh.layout.length()).copied();
        let until = |time: f64| (Stop::Time(time), time - from.time);
        let (stop, ahead) = match (end.cut, end.motion, length) {
            _ if mesh.is_climb(segment) => {
                let time = self.guess(start)[Unknown::Climb];
                (Stop::Time(from.time + time), time)
            }
            (Cut::Time(time), _, None) => until(time),
            (Cut::Time(time), _, Some(length)) => until(time + length * mesh.duration),
            (Cut::Longitude, Motion::Averaged, Some(length)) => until(length * mesh.duration),
            (Cut::Longitude, ..) => {
                let origin = mesh.before(segment).map_or(from.x.L, |section| section.longitude);
                let further = self.sign() * length.unwrap_or(0.0) * self.longitude_unit();
                let end = end.longitude + further;
                (Stop::Longitude { origin, end }, self.sign() * (end - origin))
            }
        };
        if ahead > 0.0 { Ok(stop) } else { Err(Fault::NoLength) }
    }

    /// The start of a segment that leaves a section from this point. It has the dates of `parent`,
    /// which is the start of the segment with the number `segment`.
    pub fn start(
        &self,
        section: &Section,
        point: &PhasePoint,
        with: &Propagator,
        (segment, parent): (usize, &Start),
    ) -> Start {
        let hamiltonian = with.flow(self.epoch, section.centre, point).hamiltonian;
        let (dates, date_costates) = (self.dates(segment, parent), self.date_costates(parent));
        let crossing = Crossing { point, hamiltonian, dates, date_costates };
        let Scaled { state, costate: mut control } = self.scaled(section, &crossing);
        if section.cut == Cut::Longitude {
            control[TIME] = self.time_costate(point, hamiltonian);
        }
        Start { state, control }
    }

    fn scaled(&self, section: &Section, crossing: &Crossing) -> Scaled {
        section.scaled(&self.mesh.layout, crossing, self.mesh.duration)
    }

    /// The state and the costates at a segment's end. `end` is its launch, moved on to there, and
    /// `changes` are those of its dates' costates on the way.
    pub fn land(
        &self,
        (segment, start): (usize, &Start),
        end: &Launch,
        changes: Ends,
        with: &Propagator,
    ) -> Result<Scaled, Fault> {
        let (section, duration) = (&self.mesh.sections[segment], self.mesh.duration);
        let point = match end.centre == section.centre {
            true => end.point,
            false => with.change_centre(self.epoch, end.centre, &end.point),
        };
        let hamiltonian = with.hamiltonian(&Launch { centre: section.centre, point, ..*end })
            - self.climb_costate(segment, start);
        let Ends { anchor, far } = self.date_costates(start);
        let date_costates = Ends { anchor: anchor + changes.anchor, far: far + changes.far };
        let dates = self.dates(segment, start);
        let mut end =
            self.scaled(section, &Crossing { point: &point, hamiltonian, dates, date_costates });
        if segment < self.mesh.last() {
            return Ok(end);
        }
        let (length, length_costate) = match section.cut {
            Cut::Time(time) => {
                let along =
                    self.relate_to_far_end(&mut end, point.time).ok_or(Fault::FarUnknown)?;
                ((point.time - time) / duration, along - hamiltonian)
            }
            Cut::Longitude => {
                let unit = self.sign() * self.longitude_unit();
                ((point.x.L - section.longitude) / unit, point.costate.L * unit / duration)
            }
        };
        Ok(Scaled { state: end.state.push(length), costate: end.costate.push(length_costate) })
    }

    /// The cost's gradient over the first state, which the anchor's transversality conditions ask
    /// to be zero. For a parameter θ that moves the anchor it is λ·∂x/∂θ. The epoch also moves the
    /// dates, and the time at which the flight starts, whose costate is −H.
    pub fn first_costate(
        &self,
        start: &Start,
        launch: &Launch,
        with: &Propagator,
    ) -> Result<DVector<f64>, Fault> {
        let Launch { epoch, centre, point, .. } = *launch;
        let (guess, at) = (self.guess(start), AnchorPoint { epoch, centre, point });
        let along = |unknown| {
            let slope = self.context.transfer.transversality(&guess, unknown, &at, with.regime);
            slope.ok_or(Fault::AnchorUnknown)
        };
        let (by_dates, by_climb) = (self.date_costates(start), self.climb_costate(0, start));
        let slope = |&Parameter { unknown, unit }| {
            let slope = match unknown {
                Unknown::Mass => point.mass_costate,
                Unknown::Climb => by_climb,
                Unknown::Duration => by_dates.far,
                Unknown::Epoch => {
                    let by_time =
                        by_dates.anchor + by_dates.far + by_climb - with.hamiltonian(launch);
                    along(unknown)? + by_time * self.sign() / TIME_S
                }
                _ => along(unknown)?,
            };
            Ok(slope * unit / self.mesh.duration)
        };
        self.free.iter().map(slope).collect::<Result<Vec<_>, _>>().map(DVector::from)
    }

    /// A segment as the optimiser sees it, once it has been flown.
    pub(super) fn arc(
        &self,
        (segment, start): (usize, &Start),
        launch: &Launch,
        ending: &Ending,
        with: &Propagator,
    ) -> Result<Arc, Fault> {
        if let Some(failure) = ending.failure {
            return Err(Fault::Flight(failure));
        }
        let first_costate = match self.mesh.before(segment) {
            None => self.first_costate(start, launch, with)?,
            Some(section) => {
                let (point, hamiltonian) = (&launch.point, with.hamiltonian(launch));
                let (dates, date_costates) =
                    (self.dates(segment, start), self.date_costates(start));
                self.scaled(section, &Crossing { point, hamiltonian, dates, date_costates }).costate
            }
        };
        let end = Launch { centre: ending.centre, point: ending.point, ..*launch };
        let Scaled { state: end, costate: last_costate } =
            self.land((segment, start), &end, ending.end_costates, with)?;
        let is_finite = (first_costate.sum() + last_costate.sum() + end.sum()).is_finite();
        is_finite.then_some(Arc { first_costate, last_costate, end }).ok_or(Fault::NotFinite)
    }
}
