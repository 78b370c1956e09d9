//! The default method: rank families by estimated flight time, then make the best ones exact.
//!
//! A round of [`search`] gives families. [`refine`] continues the promising ones with an averaged
//! spiral, which ranks them closely, and finishes the best. Whenever a family fails, [`schedule`]
//! puts the next in its place; when none is left, another round begins.

mod estimate;
mod family;
mod island;
mod nursery;
mod refine;
mod route;
mod schedule;
mod scout;
mod search;
mod shooting;

use std::cmp::Ordering::Equal;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::family::Family;
use self::refine::Refiner;
use self::route::{Passes, Route};
use self::schedule::Work;
use self::search::Archipelago;
use self::shooting::Shot;
use super::answer::{Candidate, NO_FLIGHT, UNFINISHED};
use super::course::Course;

use super::{Advance, Decision, FamilyReport, Progress, RefinementReport, Stage, Verdict};
use crate::astro::units::TIME_S;
use crate::mission::Method;

const GENERATIONS_A_STEP: u32 = 10;
/// The most families that are reported.
const REPORTED: usize = 12;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Staged {
    /// The rounds begun, a part of one counting as that part.
    effort: f64,
    retries: u32,
    generation: u32,
    evaluations: u64,
    archipelago: Archipelago,
    /// Where this round's families begin.
    first_of_round: usize,
    /// In the order of their numbers.
    families: Vec<Family>,
    /// Taken up after all else, so that they change nothing in the search.
    warm_starts: Vec<Decision>,
}

impl Staged {
    pub fn new(warm_starts: &[Decision]) -> Self {
        Self { warm_starts: warm_starts.to_vec(), ..Self::default() }
    }

    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// What the next step will verify, if that is its work.
    pub fn next_to_verify(&self, course: &Course) -> Option<Candidate> {
        let Some(Work::Verify(i)) = self.next_work(course) else { return None };
        self.families[i].shot.decision(course).map(Candidate::unfinished)
    }

    /// A cancelled step may leave `self` half changed.
    pub fn advance(&mut self, course: &Course, cancel: &AtomicBool) -> Advance {
        let mut refinements = Vec::new();
        let stage = match self.next_work(course) {
            None => return Advance::Finished,
            Some(Work::Search) => self.search(course, cancel),
            Some(Work::Round(share)) => {
                self.effort += share;
                self.begin_round(course, &Route::all(course, 0, Passes::Any), share, cancel)
            }
            Some(Work::Retry(passes)) => {
                self.retries += 1;
                self.begin_round(
                    course,
                    &Route::all(course, self.retries, passes),
                    self.effort.min(1.0),
                    cancel,
                )
            }
            Some(Work::WarmStarts) => self.adopt_warm_starts(course),
            Some(Work::Refine(stage, chosen)) => {
                refinements = self.refine(course, stage, &chosen, cancel);
                stage
            }
            Some(Work::Verify(i)) => prove(course, &mut self.families[i], cancel),
        };
        if cancel.load(Ordering::Relaxed) {
            return Advance::Cancelled;
        }
        Advance::Progress(self.progress(course, stage, refinements))
    }

    fn begin_round(
        &mut self,
        course: &Course,
        routes: &[Route],
        share: f64,
        cancel: &AtomicBool,
    ) -> Stage {
        self.archipelago = self.archipelago.next(course, routes, share);
        self.first_of_round = self.families.len();
        self.search(course, cancel)
    }

    fn search(&mut self, course: &Course, cancel: &AtomicBool) -> Stage {
        self.evaluations += self.archipelago.breed(course, GENERATIONS_A_STEP, cancel);
        self.generation += GENERATIONS_A_STEP;
        if !self.archipelago.is_active() {
            for island in self.archipelago.clone().ranked() {
                let Some(shot) = island.shot(course) else { continue };
                let fault = island.time().is_none().then(|| NO_FLIGHT.into());
                self.adopt(Family { fault, ..Family::new(0, island.route, shot, island.cost()) });
            }
        }
        Stage::Search
    }

    /// They have no cost from a search, so each is continued.
    fn adopt_warm_starts(&mut self, course: &Course) -> Stage {
        self.first_of_round = self.families.len();
        for decision in std::mem::take(&mut self.warm_starts) {
            // The direct route takes one as it stands, which suits a like mission best.
            for route in Route::all(course, 0, Passes::Any).into_iter().chain([Route::Direct]) {
                if let Some(guess) = course.guess_of(&decision, route.chart()) {
                    self.adopt(Family::new(0, route, Shot::new(guess, route.chart()), 0.0));
                }
            }
        }
        Stage::Continuation
    }

    /// Numbers a family and adds it, unless this round has one like it.
    fn adopt(&mut self, family: Family) {
        let like = |known: &Family| known.route == family.route && known.is_like(&family, 0.02);
        let round = &self.families[self.first_of_round..];
        if !round.iter().any(like) {
            let leads = |known: &&Family| {
                known.route == family.route
                    && known.cost > 0.0
                    && family.route.are_neighbours(&known.shot.guess, &family.shot.guess)
            };
            let follows = round.iter().find(leads).map(|known| known.number);
            self.families.push(Family { number: self.families.len() as u32, follows, ..family });
        }
    }

    fn refine(
        &mut self,
        course: &Course,
        stage: Stage,
        chosen: &[usize],
        cancel: &AtomicBool,
    ) -> Vec<RefinementReport> {
        let refine = |&i: &usize| Refiner::run(course, &self.families[i], stage, cancel);
        let refined: Vec<_> = chosen.par_iter().with_max_len(1).map(refine).collect();
        let mut all_reports = Vec::new();
        for (&i, (mut family, reports, flights)) in chosen.iter().zip(refined) {
            if stage == Stage::Continuation && family.fault.is_none() {
                let sound =
                    |other: &&Family| other.stage != Stage::Search && other.has_passed(other.stage);
                let same =
                    self.families.iter().filter(sound).find(|other| other.is_like(&family, 0.02));
                family.same_as = same.map(|other| other.number);
            }
            self.families[i] = family;
            self.evaluations += flights;
            all_reports.extend(reports);
        }
        all_reports
    }

    fn ranked(&self) -> Vec<&Family> {
        let mut ranked: Vec<_> =
            self.families.iter().filter(|family| family.same_as.is_none()).collect();
        ranked.sort_by(|a, b| a.rank().partial_cmp(&b.rank()).unwrap_or(Equal));
        ranked
    }

    /// Distinct and best first.
    pub fn families(&self, course: &Course) -> Vec<FamilyReport> {
        let mut distinct: Vec<&Family> = Vec::new();
        for family in self.ranked().into_iter().filter(|family| family.has_flown()) {
            if distinct.len() < REPORTED
                && !distinct.iter().any(|known| known.is_like(family, 0.02))
            {
                distinct.push(family);
            }
        }
        distinct.into_iter().map(|family| family.report(course)).collect()
    }

    pub fn best(&self, course: &Course) -> Option<Candidate> {
        let family = self.ranked().first().copied();
        let shot = family
            .map(|family| family.shot)
            .or_else(|| self.archipelago.ranked().first()?.shot(course))?;
        let verdict = match family {
            Some(family) if family.has_passed(Stage::Verify) => Verdict::Converged,
            Some(Family { fault: Some(fault), .. }) => Verdict::Unconverged(fault.clone()),
            _ if self.next_work(course).is_none() => {
                Verdict::Unconverged("none of the most promising families converged".into())
            }
            _ => Verdict::Unconverged(UNFINISHED.into()),
        };
        Some(Candidate {
            decision: shot.decision(course)?,
            verdict,
            verification: family.and_then(|family| family.verification),
        })
    }

    fn progress(
        &self,
        course: &Course,
        stage: Stage,
        refinements: Vec<RefinementReport>,
    ) -> Progress {
        let family = self.ranked().first().copied().filter(|family| family.has_flown());
        let estimate = self.archipelago.ranked().first().and_then(|island| island.time());
        let of_round = match stage {
            Stage::Search => 0.8 * self.archipelago.fraction(),
            // These take turns, as families fail.
            Stage::Continuation | Stage::Finish | Stage::Verify => 0.9,
        };
        let begun = self.effort.ceil() + f64::from(self.retries);
        let unspent = (course.problem.solver.effort - self.effort).ceil().max(0.0);
        let islands = self.archipelago.islands.iter().filter(|_| stage == Stage::Search);
        Progress {
            stage,
            fraction: (begun - 1.0 + of_round) / (begun + unspent),
            evaluations: self.evaluations,
            generation: self.generation,
            flight_time_s: family.map(Family::time).or(estimate).map(|time| time * TIME_S),
            residual_norm: family.and_then(|family| family.residual_norm),
            islands: islands.map(|island| island.report(course)).collect(),
            refinements,
        }
    }
}

fn prove(course: &Course, family: &mut Family, cancel: &AtomicBool) -> Stage {
    family.stage = Stage::Verify;
    family.fault = Some("the anchor cannot be read".into());
    if let Some(decision) = family.shot.decision(course) {
        let proof = Candidate::proven(&course.problem, Method::Staged, decision, cancel);
        family.verification = proof.verification;
        family.fault = match proof.verdict {
            Verdict::Converged => None,
            Verdict::Unconverged(reason) => Some(reason),
        };
    }
    Stage::Verify
}
