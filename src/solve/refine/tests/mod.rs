//! Each phase and each repair on one family of a short search. A repair's test takes the same steps
//! with it and without it.

mod coasts;
mod phases;
mod repairs;
mod throttle;

use super::{Pace, Phase, Refinement, Step};
use crate::astro::units::TIME_S;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::repair::Repair;
use crate::solve::search::{Fitness, Round, Surrogate};
use crate::solve::settings::Settings;
use crate::solve::shooting::Iterate;
use crate::solve::trace::Recorder;
use crate::testing::mission;
use crate::transfer::{Goal, Transfer};

/// The pace of a family that has no rivals.
const ALONE: Pace = Pace { best_cost: f64::INFINITY, finished_cost: f64::INFINITY, width: 0.0 };

/// A transfer, with one repair switched off or none.
struct Rig<'a> {
    transfer: &'a Transfer,
    settings: Settings,
}

/// One family on its way through the continuation, any relaxation, and the finish.
#[derive(Clone)]
struct Course {
    refinement: Refinement,
    is_finishing: bool,
    /// Whether its stage is over.
    is_done: bool,
}

fn transfer(name: &str, changes: &[&str]) -> Transfer {
    Transfer::new(mission(name, changes).problem()).unwrap()
}

impl Course {
    fn iterate(&self) -> &Iterate {
        self.refinement.best()
    }

    fn phase(&self) -> Phase {
        self.refinement.state.phase
    }

    fn is_over(&self) -> bool {
        self.is_finishing && self.is_done
    }

    /// One iteration, or the start of the next stage.
    fn advance(&mut self, context: Context) -> Result<(), Failure> {
        let transfer = context.transfer;
        if !std::mem::take(&mut self.is_done) {
            self.is_done = self.refinement.step(context, ALONE)? == Step::Done;
        } else if transfer.is_final(self.iterate().mesh.goal) {
            self.is_finishing = true;
            self.refinement.begin_finish(context)?;
        } else {
            let goal = Goal::of(&transfer.given, self.iterate().cost(context) * TIME_S);
            self.refinement = self.refinement.relaxed(context, goal).unwrap()?;
        }
        Ok(())
    }
}

impl<'a> Rig<'a> {
    fn new(transfer: &'a Transfer) -> Self {
        Self { transfer, settings: Settings::default() }
    }

    fn without(&self, repair: Repair) -> Self {
        Self { settings: Settings { without: vec![repair], ..Settings::default() }, ..*self }
    }

    fn run<T>(&self, work: impl FnOnce(Context) -> T) -> T {
        Context::aside(self.transfer, &self.settings, work)
    }

    /// The first iterate of the best guess of a tenth of a round, with the likeliest surrogate.
    fn start(&self) -> Course {
        self.run(|context| {
            let surrogate = Surrogate::all(context, 0)[0];
            let mut round = Round::default().next(context, Goal::FASTEST, &[surrogate], 0.1);
            while round.is_active() {
                round.breed(context, 10);
            }
            let guess = round.ranked()[0].guess(self.transfer).unwrap();
            let initial =
                Fitness::new(context, Goal::FASTEST, surrogate, f64::INFINITY).retrace(&guess);
            let refinement = Refinement::new(context, &initial.unwrap()).unwrap();
            Course { refinement, is_finishing: false, is_done: false }
        })
    }

    fn advanced(&self, mut course: Course) -> Course {
        self.run(|context| course.advance(context)).unwrap();
        course
    }

    fn until(&self, mut course: Course, is_reached: impl Fn(&Course) -> bool) -> Course {
        while !is_reached(&course) {
            assert!(!course.is_over(), "the finish is over first");
            course = self.advanced(course);
        }
        course
    }

    fn continued(&self, course: Course) -> Course {
        self.until(course, |course| course.is_done)
    }

    fn finished(&self, course: Course) -> Course {
        self.until(course, Course::is_over)
    }

    /// The course just before the step in which a repair first fires.
    fn before(&self, mut course: Course, repair: Repair) -> Course {
        loop {
            assert!(!course.is_over(), "{repair:?} never fires");
            let (before, recorder) = (course.clone(), Recorder::default());
            self.run(|context| course.advance(Context { recorder: &recorder, ..context })).unwrap();
            let mut tallies = recorder.into_spans().into_iter().flat_map(|span| span.repairs);
            if tallies.any(|tally| tally.repair == repair.label().name && tally.fired > 0) {
                return before;
            }
        }
    }

    /// What some work gives with a repair, and without it.
    fn with_and_without<T>(&self, repair: Repair, work: impl Fn(&Self) -> T) -> (T, T) {
        (work(self), work(&self.without(repair)))
    }

    fn cost(&self, course: &Course) -> f64 {
        self.run(|context| course.iterate().cost(context))
    }

    /// The norm of the scaled gaps and misses.
    fn miss(&self, iterate: &Iterate) -> f64 {
        self.run(|context| iterate.path.infeasibility(&iterate.system(context)))
    }
}
