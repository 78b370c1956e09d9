//! The ways to fly: one launch or many, on one thread or all, apart or in formation.

use std::sync::atomic::{AtomicUsize, Ordering};

use fearless_simd::Simd;

use super::drive::drive;
use super::extremes::Extremes;
use super::modes::Formation;
use super::step::StepControl;
use super::{Ending, Launch, Precision, Propagator, Queue, Regime, Trail, Waypoint};
use crate::dynamics::{Doubles, Lone, Singles};
use crate::parallel;

impl Propagator<'_> {
    /// The most flights that [`Self::fly_together`] takes.
    pub const ABREAST: usize = 8;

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

    /// Flies each launch as [`Self::fly`] would, in the lanes of every thread. The batches are the
    /// same on any number of threads, since a lane's neighbours may change how the wait after an
    /// eclipse is rounded.
    pub fn fly_apart(&self, launches: &[Launch]) -> Vec<Ending> {
        let batch = |launches: &[Launch]| match launches {
            [launch] => vec![self.fly(launch)],
            _ => self.in_doubles().fly_abreast(launches, Formation::Apart),
        };
        // An average or a gravity field fills the lanes by itself, and abreast every flight would
        // take as long as the lowest.
        let size =
            if self.regime == Regime::Averaged || self.forces.ripple() { 1 } else { Self::ABREAST };
        parallel::map(launches.chunks(size), batch).concat()
    }

    /// As [`Self::fly_all`], for flights that have come some way. A failed one lands where it is.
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
        self.fly_abreast(launches, Formation::Together)
    }

    fn fly_abreast(&self, launches: &[Launch], formation: Formation) -> Vec<Ending> {
        debug_assert!(launches.len() <= Self::ABREAST);
        let mut endings = [None; Self::ABREAST];
        let finish = |job: usize, ending| endings[job] = Some(ending);
        let launches = launches.iter().copied().enumerate();
        self.run(&mut Jobs { launches, finish, log: None }, formation);
        endings.into_iter().flatten().collect()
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
        self.in_doubles().fly_one(launch, Formation::Alone, None)
    }

    /// As [`Self::fly`], with the point at which each step began and the flight's last point.
    pub fn trail(&self, launch: &Launch) -> Trail {
        let mut log = Vec::new();
        Trail { ending: self.in_doubles().fly_one(launch, Formation::Alone, Some(&mut log)), log }
    }

    /// The trail that a launch has in a queue, with the same rounding.
    pub fn retrace(&self, launch: &Launch) -> Trail {
        let mut log = Vec::new();
        Trail { ending: self.fly_one(launch, Formation::Free, Some(&mut log)), log }
    }

    fn in_doubles(&self) -> Self {
        match self.precision {
            Precision::Single(level) => Self { precision: Precision::Double(level), ..*self },
            _ => *self,
        }
    }

    /// Whether a flight in this formation has a use for only one lane.
    fn is_lone(&self, formation: Formation) -> bool {
        formation == Formation::Alone && self.regime != Regime::Averaged
    }

    fn fly_one(
        &self,
        launch: &Launch,
        formation: Formation,
        log: Option<&mut Vec<Waypoint>>,
    ) -> Ending {
        let unflown = StepControl::new(0, launch, self.regime, None);
        let mut last = unflown.ending(launch.point, Extremes::NEW, None);
        let is_shared = formation == Formation::Alone && !self.is_lone(formation);
        let copies = if is_shared && !matches!(self.precision, Precision::Scalar) {
            Self::ABREAST
        } else {
            1
        };
        let (launches, finish) =
            (std::iter::repeat_n((0, *launch), copies), |_, ending| last = ending);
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
            (.., Some(simd)) if !self.is_lone(formation) => {
                drive(Doubles::zero(simd), self, queue, formation)
            }
            _ => drive(0.0, self, queue, formation),
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(level, simd => self.run_on(simd, queue, formation));
    }

    fn run_on(&self, simd: impl Simd, queue: &mut dyn Queue, formation: Formation) {
        match self.precision {
            Precision::Single(_) => drive(Singles::zero(simd), self, queue, formation),
            _ if self.is_lone(formation) => drive(Lone::zero(simd), self, queue, formation),
            _ => drive(Doubles::zero(simd), self, queue, formation),
        }
    }
}

/// A queue made of an iterator and a closure.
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
