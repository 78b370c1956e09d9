//! The default method: rank families by estimated flight time, then make the best ones exact.
//!
//! A round of [`search`] gives families. [`refine`] continues the promising ones with an averaged
//! spiral, which ranks them closely, and finishes the best. Whenever a family fails, the next takes
//! its place; when none is left, another round begins.

mod estimate;
mod family;
mod refine;
mod route;
mod search;
mod shooting;

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::family::Family;
use self::refine::Refiner;
use self::route::Route;
use self::search::{Archipelago, Island, knob};
use self::shooting::Shot;
use super::answer::Candidate;
use super::course::Course;
use super::guess::Unknown;
use super::{Advance, Decision, FamilyReport, Progress, SolveError, Stage, Verdict, verify};
use crate::astro::units::TIME_S;
use crate::mission::Method;

/// Rounds beyond those asked for, while the best family keeps failing.
const RETRIES: u32 = 3;
/// The search's estimates may misrank families that differ by this share.
const SEARCH_ERROR: f64 = 0.012;
/// So may those of the continuation.
const CONTINUATION_ERROR: f64 = 3e-4;
/// How many families of a round are continued before any is finished.
const SHORTLIST: usize = 6;
const GENERATIONS_A_STEP: u32 = 5;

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
    families: Vec<Family>,
    /// Taken up after all else, so that they change nothing in the search.
    warm_starts: Vec<Decision>,
}

enum Work {
    Search,
    /// Put these families through this stage.
    Refine(Stage, Vec<usize>),
    Verify(usize),
    Round {
        share: f64,
    },
    Retry,
    WarmStarts,
}

impl Staged {
    pub fn new(warm_starts: &[Decision]) -> Self {
        Self { warm_starts: warm_starts.to_vec(), ..Self::default() }
    }

    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// A cancelled step may leave `self` half changed.
    pub fn advance(&mut self, course: &Course, cancel: &AtomicBool) -> Advance {
        let mut refinements = Vec::new();
        let stage = match self.next_work(course) {
            None => return Advance::Finished,
            Some(Work::Search) => self.search(course, cancel),
            Some(Work::Round { share }) => {
                self.effort += share;
                self.begin_round(course, share, cancel)
            }
            Some(Work::Retry) => {
                self.retries += 1;
                self.begin_round(course, course.problem.solver.effort.min(1.0), cancel)
            }
            Some(Work::WarmStarts) => {
                self.first_of_round = self.families.len();
                for decision in std::mem::take(&mut self.warm_starts) {
                    // The direct route takes it as it stands, which suits a like mission best.
                    for route in Route::all(course, 0).into_iter().chain([Route::Direct]) {
                        let chart = route.chart();
                        if let Some(guess) = course.guess_of(&decision, chart) {
                            self.adopt(route, Shot::new(guess, chart), 0.0, None);
                        }
                    }
                }
                Stage::Continuation
            }
            Some(Work::Refine(stage, chosen)) => {
                let refine = |&i: &usize| Refiner::run(course, &self.families[i], stage, cancel);
                let refined: Vec<_> = chosen.par_iter().with_max_len(1).map(refine).collect();
                for (i, (family, reports, flights)) in chosen.into_iter().zip(refined) {
                    let same = |other: &Family| {
                        other.stage != Stage::Search
                            && other.fault.is_none()
                            && other.is_like(&family, 0.01)
                    };
                    let merged = stage == Stage::Continuation && self.families.iter().any(same);
                    let fault = family.fault.or(merged.then(|| "it is the same as another".into()));
                    self.families[i] = Family { fault, ..family };
                    self.evaluations += flights;
                    refinements.extend(reports);
                }
                stage
            }
            Some(Work::Verify(i)) => {
                prove(course, &mut self.families[i], cancel);
                Stage::Verify
            }
        };
        if cancel.load(Ordering::Relaxed) {
            return Advance::Cancelled;
        }
        Advance::Progress(Progress { refinements, ..self.progress(course, stage) })
    }

    fn next_work(&self, course: &Course) -> Option<Work> {
        if self.archipelago.is_active() {
            return Some(Work::Search);
        }
        let proven = self.waiting(Stage::Verify).first().map(|&i| self.families[i].time());
        let may_win = |error: f64| {
            move |&i: &usize| {
                proven.is_none_or(|best| self.families[i].time() < best * (1.0 + error))
            }
        };

        let shortlist = self.shortlist(proven);
        if !shortlist.is_empty() {
            return Some(Work::Refine(Stage::Continuation, shortlist));
        }
        let finished = self.waiting(Stage::Finish).into_iter().find(may_win(-1e-9));
        let bar = finished.map(|i| self.families[i].time()).or(proven);
        let rivals = self.rivals(bar);
        if !rivals.is_empty() {
            return Some(Work::Refine(Stage::Finish, rivals));
        }
        if let Some(i) = finished {
            return Some(Work::Verify(i));
        }
        let unspent = course.problem.solver.effort - self.effort;
        if unspent > 1e-9 {
            return Some(Work::Round { share: unspent.min(1.0) });
        }
        let hopeless = self.families.iter().any(|f| {
            f.verification.is_some_and(|v| v.fault == Some(super::verify::Fault::Propellant))
        });
        if proven.is_none() && !hopeless && self.retries < RETRIES {
            return Some(Work::Retry);
        }
        (!self.warm_starts.is_empty()).then_some(Work::WarmStarts)
    }

    /// The families that have passed a stage, shortest first.
    fn waiting(&self, stage: Stage) -> Vec<usize> {
        let mut waiting: Vec<_> =
            (0..self.families.len()).filter(|&i| self.families[i].has_passed(stage)).collect();
        waiting.sort_by(|&a, &b| self.families[a].time().total_cmp(&self.families[b].time()));
        waiting
    }

    /// The families to continue next: those that the search put near the best one still standing
    /// on their route.
    fn shortlist(&self, proven: Option<f64>) -> Vec<usize> {
        let _ = proven;
        let round = self.first_of_round;
        let promising = |&i: &usize| {
            let family = &self.families[i];
            let ahead = |other: &&Family| {
                other.route == family.route && other.fault.is_none() && other.cost < family.cost
            };
            let best = self
                .families
                .iter()
                .filter(ahead)
                .map(|other| other.cost)
                .fold(family.cost, f64::min);
            family.has_passed(Stage::Search)
                && family.cost <= best * (1.0 + knob("SERR", SEARCH_ERROR))
                && self.families[round..].iter().filter(ahead).count() < SHORTLIST
        };
        (round..self.families.len()).filter(promising).collect()
    }

    /// The next two continued families that may beat `bar`, if they differ from those finished.
    fn rivals(&self, bar: Option<f64>) -> Vec<usize> {
        let waiting = self.waiting(Stage::Continuation);
        let Some(&best) = waiting.first() else { return waiting };
        let bar = bar.unwrap_or(self.families[best].time()) * (1.0 + CONTINUATION_ERROR);
        waiting.into_iter().filter(|&i| self.families[i].time() < bar).take(2).collect()
    }

    fn begin_round(&mut self, course: &Course, share: f64, cancel: &AtomicBool) -> Stage {
        let first = self.archipelago.islands.last().map_or(0, |island| island.number + 1);
        self.archipelago =
            Archipelago::new(course, &Route::all(course, self.retries), share, first);
        self.first_of_round = self.families.len();
        self.search(course, cancel)
    }

    fn search(&mut self, course: &Course, cancel: &AtomicBool) -> Stage {
        for _ in 0..GENERATIONS_A_STEP {
            let Some(flights) = self.archipelago.breed(course, cancel) else { break };
            self.evaluations += flights;
            self.generation += 1;
            if !self.archipelago.is_active() {
                let mut islands = self.archipelago.islands.clone();
                islands.retain(|island| island.leader().is_some());
                let cost = |island: &Island| island.leader().map_or(0.0, |(_, cost)| cost);
                islands.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
                for island in islands {
                    if knob("TRACE", 0.0) > 1.0 {
                        let r = island.report(course);
                        eprintln!(
                            "island {} {:?} gen {} epoch {:.3} T {:.4} spread {:.1e}",
                            r.island,
                            island.route,
                            r.generation,
                            (r.epoch - course.problem.window.start) / 86400.0,
                            r.flight_time_s.unwrap_or(0.0) / 86400.0,
                            r.spread
                        );
                    }
                    if let Some(shot) = island_shot(course, &island) {
                        let fault = island
                            .best()
                            .is_none()
                            .then(|| "no flight of the search reached the far orbit".into());
                        self.adopt(island.route, shot, cost(&island), fault);
                    }
                }
                break;
            }
        }
        Stage::Search
    }

    /// Adds a family, unless it is one that is known.
    fn adopt(&mut self, route: Route, shot: Shot, cost: f64, fault: Option<String>) {
        let (number, stage) = (self.families.len() as u32, Stage::Search);
        let family = Family {
            number,
            route,
            cost,
            shot,
            stage,
            fault,
            residual_norm: None,
            verification: None,
        };
        if !self.families[self.first_of_round..]
            .iter()
            .any(|known| known.route == route && known.is_like(&family, 0.02))
        {
            self.families.push(family);
        }
    }

    fn ranked(&self) -> Vec<&Family> {
        let mut ranked: Vec<_> = self.families.iter().collect();
        ranked.sort_by(|a, b| a.rank().partial_cmp(&b.rank()).unwrap_or(std::cmp::Ordering::Equal));
        ranked
    }

    /// Distinct and best first, without those whose flights all failed.
    pub fn families(&self, course: &Course) -> Vec<FamilyReport> {
        let mut distinct: Vec<&Family> = Vec::new();
        for family in self.ranked() {
            let flew = family.stage != Stage::Search || family.fault.is_none();
            if flew && !distinct.iter().any(|known| known.is_like(family, 0.005)) {
                distinct.push(family);
            }
        }
        distinct.into_iter().map(|family| family.report(course)).collect()
    }

    fn leading_island(&self) -> Option<&Island> {
        let cost = |island: &&Island| island.leader().map_or(f64::INFINITY, |(_, cost)| cost);
        self.archipelago.islands.iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    pub fn best(&self, course: &Course) -> Option<Candidate> {
        let family = self.ranked().first().copied();
        let shot = family
            .map(|family| family.shot)
            .or_else(|| island_shot(course, self.leading_island()?))?;
        let verdict = match family {
            Some(family) if family.has_passed(Stage::Verify) => Verdict::Converged,
            Some(Family { fault: Some(fault), .. }) => Verdict::Unconverged(fault.clone()),
            _ => Verdict::Unconverged("the search has not finished".into()),
        };
        let decision =
            course.start(&shot.guess, shot.chart)?.decision(shot.guess[Unknown::Duration]);
        Some(Candidate {
            decision,
            verdict,
            verification: family.and_then(|family| family.verification),
        })
    }

    fn progress(&self, course: &Course, stage: Stage) -> Progress {
        let family = self
            .ranked()
            .first()
            .copied()
            .filter(|family| family.stage != Stage::Search || family.fault.is_none());
        let searching = stage == Stage::Search;
        let estimate = self.leading_island().and_then(Island::best).map(|(_, time)| time);
        let of_round = match stage {
            Stage::Search => {
                0.8 * (f64::from(self.archipelago.generation)
                    / f64::from(Archipelago::generations()))
                .powf(0.7)
                .min(1.0)
            }
            Stage::Continuation => 0.87,
            Stage::Finish => 0.96,
            Stage::Verify => 1.0,
        };
        let rounds =
            course.problem.solver.effort.ceil().max(self.effort.ceil()) + f64::from(self.retries);
        Progress {
            stage,
            fraction: (self.effort.ceil() + f64::from(self.retries) - 1.0 + of_round) / rounds,
            evaluations: self.evaluations,
            generation: self.generation,
            flight_time_s: family.map(Family::time).or(estimate).map(|time| time * TIME_S),
            residual_norm: family.and_then(|family| family.residual_norm),
            islands: self
                .archipelago
                .islands
                .iter()
                .filter(|_| searching)
                .map(|island| island.report(course))
                .collect(),
            refinements: Vec::new(),
        }
    }
}

/// An island's best guess, with the estimate of its flight time.
fn island_shot(course: &Course, island: &Island) -> Option<Shot> {
    let (mut guess, cost) = island.leader()?;
    if matches!(island.route, Route::Descent { .. }) {
        guess[Unknown::Duration] = cost.min(course.problem.longest_flight_s() / TIME_S);
    }
    Some(Shot::new(guess, island.route.chart()))
}

fn prove(course: &Course, family: &mut Family, cancel: &AtomicBool) {
    let Some(start) = course.start(&family.shot.guess, family.shot.chart) else { return };
    let candidate =
        Candidate::proven(&course.problem, Method::Staged, start.decision(family.time()), cancel);
    (family.stage, family.verification) = (Stage::Verify, candidate.verification);
    if let Verdict::Unconverged(reason) = candidate.verdict {
        family.fault = Some(reason);
    }
}
