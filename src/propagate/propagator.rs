//! The rules of a batch of flights, and the ways to fly one.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use fearless_simd::{Level, Simd};

use super::centre_change::change_centre;
use super::drive::{Formation, Queue, drive};
use super::field::Field;
use super::step::StepControl;
use super::timetable::Timetable;
use super::{Ending, Launch, Trail, Waypoint};
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, Epoch, State};
use crate::dynamics::{
    Centre, Doubles, Flow, Forces, Model, Operations, PhasePoint, Place, Singles, Sky, Throttle,
    primer,
};
use crate::ephemeris::Tables;
use crate::parallel;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Regime {
    Exact,
    /// Mean elements.
    Averaged,
    /// Exact, but flown as a [`CartesianPoint`](crate::dynamics::CartesianPoint). A flight that does not
    /// share its lanes with strangers goes over to elements once it is tightly bound.
    Cartesian,
}

/// Where the centre changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sphere {
    /// On entering the far body's sphere.
    Entered,
    /// On leaving the other's, which is where the same path changes if it is flown the other way.
    Left,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Precision {
    /// One trajectory at a time, in double precision.
    Scalar,
    Double(Level),
    Single(Level),
}

#[derive(Clone, Copy)]
pub(crate) struct Propagator<'a> {
    pub model: &'a Model,
    pub forces: Forces,
    pub operations: Option<&'a Operations>,
    /// Takes a routine that counts from the far end by its duty cycle. While that date is still
    /// moving by whole periods, the coasts would slide through the flight and make its cost ripple.
    pub averages_far_routine: bool,
    pub regime: Regime,
    /// Needed if the forces need the sky.
    pub tables: Option<&'a Tables>,
    /// A flight about the other body changes centre to this one.
    pub far_body: Body,
    pub sphere: Sphere,
    pub precision: Precision,
    pub tolerance: f64,
    /// In s, which is about an angle in radians.
    pub max_step: f64,
    pub max_steps: u32,
    /// The canonical altitude under which a flight fails.
    pub floor: f64,
    /// Ends steps on the edges of shadows even where thrust ignores them.
    pub mark_eclipses: bool,
    pub cancel: &'a AtomicBool,
    pub centres: [Centre; 2],
}

impl<'a> Propagator<'a> {
    /// The most flights that [`Self::fly_together`] takes.
    pub const ABREAST: usize = 8;

    /// Exact flight at full accuracy, on the best instruction set that the processor has.
    pub fn new(
        model: &'a Model,
        centres: [Centre; 2],
        forces: Forces,
        tables: Option<&'a Tables>,
        far_body: Body,
    ) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self {
            model,
            forces,
            operations: None,
            averages_far_routine: false,
            regime: Regime::Exact,
            tables,
            far_body,
            sphere: Sphere::Entered,
            precision: Precision::Double(Level::new()),
            tolerance: 1e-11,
            max_step: 2.0,
            max_steps: 20_000_000,
            floor: model.min_altitude_km / LENGTH_KM,
            mark_eclipses: false,
            cancel: &NEVER,
            centres,
        }
    }

    pub fn centre(&self, body: Body) -> &Centre {
        &self.centres[body as usize]
    }

    /// Flies `count` launches on every thread of the pool, and gives what `land` makes of each.
    /// The result for one depends on neither the others nor the threads. Those left unflown by a
    /// cancellation, or that have no launch, give `None`.
    pub fn fly_all<T: Send>(
        &self,
        count: usize,
        launch: impl Fn(usize) -> Option<Launch> + Sync,
        land: impl Fn(usize, &Ending) -> T + Sync,
    ) -> Vec<Option<T>> {
        let taken = AtomicUsize::new(0);
        let share = |_| {
            let mut landed = Vec::with_capacity(count);
            let jobs = std::iter::repeat_with(|| taken.fetch_add(1, Ordering::Relaxed));
            let launches =
                jobs.take_while(|&job| job < count).filter_map(|job| Some((job, launch(job)?)));
            let finish = |job, ending| landed.push((job, land(job, &ending)));
            self.fly_each(launches.fuse(), finish);
            landed
        };
        let threads = rayon::current_num_threads().min(count.div_ceil(Self::ABREAST));
        let shares = parallel::map(0..threads, share);
        let mut results: Vec<_> = std::iter::repeat_with(|| None).take(count).collect();
        for (job, result) in shares.into_iter().flatten() {
            results[job] = Some(result);
        }
        results
    }

    /// The same for flights that have come some way. One that has failed lands where it is.
    pub fn fly_on<T: Send>(
        &self,
        so_far: &[Option<Ending>],
        onward: impl Fn(usize, &Ending) -> Option<Launch> + Sync,
        land: impl Fn(usize, &Ending) -> T + Sync,
    ) -> Vec<Option<T>> {
        let launch =
            |job: usize| onward(job, so_far[job].as_ref().filter(|it| it.failure.is_none())?);
        let landed = self.fly_all(so_far.len(), launch, &land).into_iter().enumerate();
        landed.map(|(job, landed)| landed.or_else(|| Some(land(job, &so_far[job]?)))).collect()
    }

    /// Flies numbered launches on this thread, and hands each ending to `finish`.
    pub fn fly_each(
        &self,
        launches: impl Iterator<Item = (usize, Launch)>,
        finish: impl FnMut(usize, Ending),
    ) {
        self.fly_queue(&mut Jobs { launches, finish, log: None });
    }

    /// Flies a queue's launches on this thread, until it has none and every lane is free.
    pub fn fly_queue(&self, queue: &mut dyn Queue) {
        self.run(queue, Formation::Free);
    }

    /// Flies close neighbours with the steps of the first, so that their differences are smooth
    /// however loose the tolerance. They all end as the first one does.
    pub fn fly_together(&self, launches: &[Launch]) -> Vec<Ending> {
        debug_assert!(launches.len() <= Self::ABREAST);
        let mut endings = Vec::with_capacity(launches.len());
        let finish = |_, ending| endings.push(ending);
        let launches = launches.iter().copied().enumerate();
        self.run(&mut Jobs { launches, finish, log: None }, Formation::Together);
        endings
    }

    /// As [`Self::fly_together`], for any number: each batch has the first in its first lane.
    pub fn fly_neighbours(&self, launches: &[Launch]) -> Vec<Ending> {
        let [first, others @ ..] = launches else { return Vec::new() };
        let distinct: Vec<_> = others.iter().filter(|other| *other != first).copied().collect();
        if distinct.is_empty() {
            return vec![self.fly(first); launches.len()];
        }
        let batch = |others: &[Launch]| self.fly_together(&[&[*first], others].concat());
        let batches = parallel::map(distinct.chunks(Self::ABREAST - 1), batch);
        let mut flown = batches.iter().flat_map(|batch| &batch[1..]);
        let ending =
            |launch: &Launch| if launch == first { batches[0].first() } else { flown.next() };
        launches.iter().filter_map(ending).copied().collect()
    }

    /// Flies one launch in double precision.
    pub fn fly(&self, launch: &Launch) -> Ending {
        Self { precision: Precision::Scalar, ..*self }.fly_one(launch, Formation::Together, None)
    }

    /// The same, with the point at which each step began and its last point.
    pub fn trail(&self, launch: &Launch) -> Trail {
        let (scalar, mut log) = (Self { precision: Precision::Scalar, ..*self }, Vec::new());
        Trail { ending: scalar.fly_one(launch, Formation::Together, Some(&mut log)), log }
    }

    /// The trail that a launch has in a queue, with the same rounding.
    pub fn retrace(&self, launch: &Launch) -> Trail {
        let mut log = Vec::new();
        Trail { ending: self.fly_one(launch, Formation::Free, Some(&mut log)), log }
    }

    fn fly_one(
        &self,
        launch: &Launch,
        formation: Formation,
        log: Option<&mut Vec<Waypoint>>,
    ) -> Ending {
        let mut last = StepControl::new(0, launch, self.regime, None).ending(launch.point, None);
        let (launches, finish) = (std::iter::once((0, *launch)), |_, ending| last = ending);
        self.run(&mut Jobs { launches, finish, log }, formation);
        last
    }

    fn run(&self, queue: &mut dyn Queue, formation: Formation) {
        let (Precision::Double(level) | Precision::Single(level)) = self.precision else {
            return drive(0.0, self, queue, formation);
        };
        // Each instruction set costs a copy of the code, so x86-64 gets only those that pay.
        #[cfg(target_arch = "x86_64")]
        match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
            (Some(simd), ..) => self.run_on(simd, queue, formation),
            (_, Some(simd), _) => self.run_on(simd, queue, formation),
            (.., Some(simd)) => drive(Doubles::zero(simd), self, queue, formation),
            _ => drive(0.0, self, queue, formation),
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(level, simd => self.run_on(simd, queue, formation));
    }

    fn run_on(&self, simd: impl Simd, queue: &mut dyn Queue, formation: Formation) {
        match self.precision {
            Precision::Single(_) => drive(Singles::zero(simd), self, queue, formation),
            _ => drive(Doubles::zero(simd), self, queue, formation),
        }
    }

    fn field(&self, epoch: Epoch, centre: Body, time: f64) -> Field<f64> {
        let mut field = Field::new(self.forces, self.regime, *self.centre(centre));
        if let Some(tables) = self.tables {
            let index = tables.index(epoch + self.forces.sign * TIME_S * time);
            field.ephemeris.load(0, tables.patch(centre, index), epoch);
        }
        field
    }

    /// The least sunlight of the last few minutes, if the engine must wait after an eclipse.
    pub fn recalled_light(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> Option<f64> {
        let field = self.field(epoch, centre, point.time);
        Some(field.recall(&point.to_vector(), Regime::Exact, field.availability.recall()?).light)
    }

    /// The Hamiltonian and the rates at one point of a flight whose τ is zero at `epoch`.
    pub fn flow(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> Flow {
        self.switched_field(epoch, centre, point).flow(point)
    }

    /// The same phase, with the costate of the longitude that gives it this Hamiltonian.
    pub fn with_hamiltonian(
        &self,
        epoch: Epoch,
        centre: Body,
        mut point: PhasePoint,
        hamiltonian: f64,
    ) -> PhasePoint {
        // H is all but linear in it.
        point.costate.L = 0.0;
        for _ in 0..4 {
            let flow = self.flow(epoch, centre, &point);
            point.costate.L += (hamiltonian - flow.hamiltonian) / flow.rates.x.L;
        }
        point
    }

    fn switched_field(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> Field<f64> {
        let is_off =
            self.forces.throttle == Throttle::Switched && self.switching(centre, point) > 0.0;
        let mut field = self.field(epoch, centre, point.time);
        field.availability.running = f64::from(u8::from(!is_off));
        field
    }

    /// `None` where there are no operating limits.
    pub(super) fn timetable(&self, launch: &Launch) -> Option<Timetable<'a>> {
        let operations = self.operations.filter(|operations| !operations.is_unlimited())?;
        Some(Timetable::new(operations, launch, self))
    }

    /// The Hamiltonian as a flight starts. Unlike [`Self::flow`], it heeds the operating limits.
    pub fn hamiltonian(&self, at: &Launch) -> f64 {
        let mut field = self.switched_field(at.epoch, at.centre, &at.point);
        if let Some(timetable) = self.timetable(at) {
            field.availability.running *= timetable.stretch.duty_cycle;
            field.availability.set_ageing(0, timetable.ageing());
        }
        field.flow(&at.point).hamiltonian
    }

    /// What thrust is worth at a point, and what its propellant is.
    pub fn value_and_price(&self, centre: Body, point: &PhasePoint) -> (f64, f64) {
        let primer = primer(point, &Place::new(&point.x, self.centre(centre).mu));
        self.forces.value_and_price(point, primer.norm())
    }

    /// The switching function, 1 − V/ρ, which is negative where thrust is worth its propellant.
    pub fn switching(&self, centre: Body, point: &PhasePoint) -> f64 {
        let (value, price) = self.value_and_price(centre, point);
        // Free propellant would make it infinite.
        1.0 - value / price.max(1e-3 * value)
    }

    /// The same phase about the other body.
    pub fn change_centre(&self, epoch: Epoch, centre: Body, point: &PhasePoint) -> PhasePoint {
        let (positions, velocities) = self.sky(epoch, centre, point.time);
        let other =
            State { position_km: positions.other.get(0), velocity_km_s: velocities.other.get(0) };
        change_centre(point, centre, other, self.model)
    }

    /// The positions and the velocities of the Sun and the other body, in the centre's axes.
    pub fn sky(&self, epoch: Epoch, centre: Body, time: f64) -> (Sky, Sky) {
        let ephemeris = self.field(epoch, centre, time).ephemeris;
        (ephemeris.positions(time), ephemeris.velocities(time))
    }
}

struct Jobs<'a, I, F> {
    launches: I,
    finish: F,
    log: Option<&'a mut Vec<Waypoint>>,
}

impl<I: Iterator<Item = (usize, Launch)>, F: FnMut(usize, Ending)> Queue for Jobs<'_, I, F> {
    fn next(&mut self) -> Option<(usize, Launch)> {
        self.launches.next()
    }

    fn finish(&mut self, job: usize, ending: Ending) {
        (self.finish)(job, ending);
    }

    fn log(&mut self) -> Option<&mut Vec<Waypoint>> {
        self.log.as_deref_mut()
    }
}
