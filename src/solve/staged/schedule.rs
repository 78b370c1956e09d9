//! What the staged method does next.

use super::Staged;
use super::family::Family;
use super::route::Passes;
use crate::propagate::Failure;
use crate::solve::Stage;
use crate::solve::course::Course;
use crate::solve::verify::Fault;

/// Rounds beyond those asked for, while no family converges.
const RETRIES: u32 = 3;
/// The search's estimates may misrank families that differ by this share.
const SEARCH_ERROR: f64 = 0.012;
/// The same for descents, whose islands mostly stop well short of their valleys' floors.
const DESCENT_ERROR: f64 = 0.12;
/// Through shadow a descent is dear, and fewer are worth the try.
const SHADED_DESCENT_ERROR: f64 = 0.04;
/// The continuation may misrank families that differ by this share.
const CONTINUATION_ERROR: f64 = 3e-4;
/// An averaged spiral's time may be off by this share where there are eclipses.
const ECLIPSE_RIPPLE: f64 = 1.5e-3;
/// A gap of this share, between islands or between search and continuation, shows rough ground.
const RUGGED: f64 = 0.012;
/// How many families of a route are continued before any is finished.
const SHORTLIST: usize = 6;
/// How many of a round are continued at most, as those fail. A new round is then the better bet.
const MOST_CONTINUED: usize = 12;
/// How many of a round may fail to finish, for the same reason.
const MOST_FAILED: usize = 3;

pub(super) enum Work {
    Search,
    /// Put these families through this stage.
    Refine(Stage, Vec<usize>),
    Verify(usize),
    /// Begin a round with this share of the usual islands.
    Round(f64),
    Retry(Passes),
    WarmStarts,
}

impl Staged {
    /// `None` once the solve is over.
    pub(super) fn next_work(&self, course: &Course) -> Option<Work> {
        if self.archipelago.is_active() {
            return Some(Work::Search);
        }
        let shortlist = self.shortlist(course);
        if !shortlist.is_empty() {
            return Some(Work::Refine(Stage::Continuation, shortlist));
        }
        // More searching cannot fill the tanks, so such a flight settles the matter too.
        let short_of_propellant =
            |f: &Family| f.verification.is_some_and(|v| v.fault == Some(Fault::Propellant));
        let settled =
            self.families.iter().filter(|f| f.has_passed(Stage::Verify) || short_of_propellant(f));
        let settled = settled.min_by(|a, b| a.time().total_cmp(&b.time()));
        let time = |i: usize| self.families[i].time();
        let beats = |&i: &usize| settled.is_none_or(|best| time(i) < best.time() * (1.0 - 1e-9));
        let finished = self.waiting(Stage::Finish).into_iter().find(beats);
        let rivals = self.rivals(course, finished.map(time).or(settled.map(Family::time)));
        if !rivals.is_empty() {
            return Some(Work::Refine(Stage::Finish, rivals));
        }
        if let Some(i) = finished {
            return Some(Work::Verify(i));
        }
        // A retry comes before any further effort, so that an extended solve repeats a longer one.
        let retries = match settled {
            None if course.lacks_propellant() => 0,
            None => RETRIES,
            Some(best) => u32::from(
                self.effort <= 1.0
                    && !course.has_shadow()
                    && (self.lost_a_better_one(best) || self.is_rugged()),
            ),
        };
        if self.effort > 0.0 && self.retries < retries {
            return Some(Work::Retry(self.passes_to_try()));
        }
        let unspent = course.problem.solver.effort - self.effort;
        if unspent > 1e-9 {
            return Some(Work::Round(unspent.min(1.0)));
        }
        (!self.warm_starts.is_empty()).then_some(Work::WarmStarts)
    }

    /// Whether a family that the search put well ahead of `best` came to nothing.
    fn lost_a_better_one(&self, best: &Family) -> bool {
        let descent = |family: &&Family| family.route.is_descent() && family.route == best.route;
        let ahead = |family: &Family| family.cost < best.cost.min(best.time()) * (1.0 - 0.005);
        self.families
            .iter()
            .filter(descent)
            .any(|family| family.fault.is_some() && family.cost > 0.0 && ahead(family))
    }

    /// This round's descents that came from the search and have been continued.
    fn continued(&self) -> impl Iterator<Item = &Family> {
        self.families[self.first_of_round..].iter().filter(|family| {
            family.route.is_descent() && family.stage != Stage::Search && family.cost > 0.0
        })
    }

    /// The share by which the best of them has beaten the search's best figure.
    fn gain_on_search(&self) -> f64 {
        let least_cost = self.continued().map(|family| family.cost).fold(f64::INFINITY, f64::min);
        self.continued().map(|family| 1.0 - family.time() / least_cost).fold(0.0, f64::max)
    }

    /// Whether another round may well find a better descent: the best of this one was far from its
    /// floor, or only one island came near it.
    fn is_rugged(&self) -> bool {
        let mut descents =
            self.families[self.first_of_round..].iter().filter(|family| family.route.is_descent());
        let is_lone = descents
            .next()
            .zip(descents.next())
            .is_some_and(|(best, next)| next.cost > best.cost * (1.0 + RUGGED));
        is_lone || self.gain_on_search() > RUGGED
    }

    /// Every other retry keeps clear of the Moon, if the most promising failure ran into it.
    fn passes_to_try(&self) -> Passes {
        let failed = self.continued().filter(|family| family.fault.is_some());
        let fault = failed
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
            .and_then(|family| family.fault.as_deref());
        if self.retries.is_multiple_of(2) && fault == Some(Failure::Impact.reason()) {
            Passes::Distant
        } else {
            Passes::Any
        }
    }

    /// The families that have passed a stage, shortest first.
    fn waiting(&self, stage: Stage) -> Vec<usize> {
        let mut waiting: Vec<_> =
            (0..self.families.len()).filter(|&i| self.families[i].has_passed(stage)).collect();
        waiting.sort_by(|&a, &b| self.families[a].time().total_cmp(&self.families[b].time()));
        waiting
    }

    /// Whether a better family that has not failed stands in for this one.
    fn is_led(&self, family: &Family) -> bool {
        let leader = family.follows.and_then(|number| self.families.get(number as usize));
        family.stage == Stage::Search && leader.is_some_and(|leader| leader.fault.is_none())
    }

    /// The families to continue next: the leader of each valley that the search put near the best
    /// one still standing on its route.
    fn shortlist(&self, course: &Course) -> Vec<usize> {
        let round = &self.families[self.first_of_round..];
        let least_error = if course.has_shadow() { SHADED_DESCENT_ERROR } else { DESCENT_ERROR };
        // Where continuation gains much on the search, the search's ranking says little.
        let descent_error = least_error.max(1.5 * self.gain_on_search());
        let promising = |family: &&Family| {
            let ahead = |other: &&Family| {
                other.route == family.route
                    && other.fault.is_none()
                    && other.cost < family.cost
                    && !self.is_led(other)
            };
            let best = self
                .families
                .iter()
                .filter(ahead)
                .filter(|other| other.cost > 0.0)
                .map(|other| other.cost)
                .fold(family.cost, f64::min);
            let error = if family.route.is_descent() { descent_error } else { SEARCH_ERROR };
            family.has_passed(Stage::Search)
                && !self.is_led(family)
                && family.cost <= best * (1.0 + error)
                && round.iter().filter(ahead).count() < SHORTLIST
        };
        let room = MOST_CONTINUED
            .saturating_sub(round.iter().filter(|f| f.stage != Stage::Search).count());
        round.iter().filter(promising).take(room).map(|family| family.number as usize).collect()
    }

    /// The next continued families that may beat `bar`.
    fn rivals(&self, course: &Course, bar: Option<f64>) -> Vec<usize> {
        let waiting = self.waiting(Stage::Continuation);
        let failed = |family: &&Family| {
            family.stage != Stage::Search
                && family.stage != Stage::Continuation
                && family.fault.is_some()
        };
        let room = MOST_FAILED
            .saturating_sub(self.families[self.first_of_round..].iter().filter(failed).count());
        let Some(&best) = waiting.first() else { return waiting };
        // A finish through shadow keeps every core busy for long, and must promise more than eclipses
        // will add or take at random.
        let (margin, most) =
            if course.has_shadow() { (-ECLIPSE_RIPPLE, 1) } else { (CONTINUATION_ERROR, 2) };
        let bar = bar.map_or(self.families[best].time() * (1.0 + CONTINUATION_ERROR), |bar| {
            bar * (1.0 + margin)
        });
        waiting
            .into_iter()
            .filter(|&i| self.families[i].time() < bar)
            .take(room.min(most))
            .collect()
    }
}
