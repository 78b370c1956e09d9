//! The families of a solve, and which of them goes on next.

use serde::{Deserialize, Serialize};

use super::family::{Family, State};
use crate::mission::{Objective, Problem};
use crate::solution::Cause;
use crate::solve::progress::Stage;
use crate::solve::search::Surrogate;
use crate::solve::tuning::schedule::*;
use crate::transfer::{Goal, Transfer};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Schedule {
    /// In the order of their numbers.
    pub families: Vec<Family>,
    /// Where this round's begin.
    first_of_round: usize,
    /// Whether an earlier round has given an answer, so that this one seeks what that missed.
    has_incumbent: bool,
    /// Whether the search of any round has shown that minima are many.
    pub is_rugged: bool,
}

impl Schedule {
    pub fn begin_round(&mut self) {
        self.first_of_round = self.families.len();
        self.has_incumbent = self.settled().is_some();
    }

    fn round(&self) -> &[Family] {
        &self.families[self.first_of_round..]
    }

    /// Numbers a family and adds it, unless this round has one like it.
    pub fn adopt(&mut self, transfer: &Transfer, mut family: Family) {
        let leads = |known: &&Family| {
            known.surrogate == family.surrogate
                && known.estimate.is_some()
                && family.surrogate.are_neighbours(transfer, &known.guess, &family.guess)
        };
        if !self.round().iter().any(|known| known.stage == family.stage && known.is_like(&family)) {
            family.follows = self.round().iter().find(leads).map(|known| known.number);
            family.number = self.families.len() as u32;
            self.families.push(family);
        }
    }

    /// Takes a family back from some work.
    pub fn update(&mut self, mut family: Family) {
        let is_sound =
            |other: &&Family| other.stage != Stage::Search && other.has_passed(other.stage);
        if family.stage == Stage::Continuation
            && !family.has_failed()
            && self.families.iter().filter(is_sound).any(|other| other.is_like(&family))
        {
            family.state = State::Duplicate;
        }
        let place = family.number as usize;
        self.families[place] = family;
    }

    /// The most useful first.
    pub fn ranked(&self) -> Vec<&Family> {
        let distinct = self.families.iter().filter(|family| family.state != State::Duplicate);
        let mut ranked: Vec<_> = distinct.collect();
        ranked.sort_by(|a, b| a.rank().0.cmp(&b.rank().0).then(a.rank().1.total_cmp(&b.rank().1)));
        ranked
    }

    /// The least cost of those that have been continued.
    pub fn bar(&self) -> f64 {
        let sound =
            self.families.iter().filter(|it| it.stage != Stage::Search && it.has_passed(it.stage));
        sound.map(|family| family.cost).fold(f64::INFINITY, f64::min)
    }

    /// The families to work on next, and their stage. `None` once the round is over.
    pub fn next(&self, transfer: &Transfer) -> Option<(Stage, Vec<&Family>)> {
        let working: Vec<_> = self.families.iter().filter(|f| f.state == State::Working).collect();
        if let Some(first) = working.first() {
            return Some((first.stage, working));
        }
        let beats = |family: &&Family| {
            self.settled().is_none_or(|best| family.cost < best.cost * (1.0 - 1e-9))
        };
        let finished = self.waiting(Stage::Finish).into_iter().find(beats);
        let work = [
            (Stage::Continuation, self.shortlist(transfer)),
            (Stage::Finish, self.rivals(transfer, finished.or(self.settled()))),
            (Stage::Verify, Vec::from_iter(finished)),
        ];
        work.into_iter().find(|(_, families)| !families.is_empty())
    }

    /// How many of this round have begun a stage.
    pub fn begun(&self, stage: Stage) -> usize {
        self.round().iter().filter(|family| family.stage >= stage).count()
    }

    /// How many rounds beyond those asked for are worth their while.
    pub fn retries(&self, transfer: &Transfer) -> u32 {
        match self.settled() {
            None if transfer.lacks_propellant() => 0,
            None => RETRIES,
            Some(_) if transfer.has_shadow() => 0,
            Some(_) if self.is_rugged => {
                let Problem { spacecraft, solver, .. } = &transfer.problem;
                let affordable = spacecraft.acceleration_km_s2() / ROUND_KM_S2;
                let most = if solver.effort < 1.0 { 1 } else { RUGGED_RETRIES };
                (affordable as u32).clamp(1, most)
            }
            Some(best) => u32::from(self.lost_a_better_one(best) || self.is_in_doubt()),
        }
    }

    /// The shortest that is verified. More searching cannot fill the tanks, so a flight that fails
    /// only for that counts too.
    pub fn settled(&self) -> Option<&Family> {
        let settles = |f: &&Family| {
            f.has_passed(Stage::Verify) || f.state == State::Failed(Cause::Propellant)
        };
        self.families.iter().filter(settles).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Whether a family that the search put well ahead of `best` came to nothing.
    fn lost_a_better_one(&self, best: &Family) -> bool {
        let bar = best.estimate.map_or(0.0, |cost| cost.min(best.cost) * (1.0 - 0.005));
        let lost = |f: &Family| {
            f.surrogate == best.surrogate
                && f.has_failed()
                && f.estimate.is_some_and(|cost| cost < bar)
        };
        best.surrogate.is_capture() && self.families.iter().any(lost)
    }

    /// This round's captures that came from the search, best first, each with its cost there.
    fn captures(&self) -> impl Iterator<Item = (&Family, f64)> {
        self.round()
            .iter()
            .filter(|f| f.surrogate.is_capture())
            .filter_map(|f| Some((f, f.estimate?)))
    }

    /// The share by which the best of them has beaten the search's best figure.
    fn gain_on_search(&self) -> f64 {
        let continued = || self.captures().filter(|(f, _)| f.stage != Stage::Search);
        let least = continued().map(|(_, cost)| cost).fold(f64::INFINITY, f64::min);
        let sound = continued().filter(|(f, _)| !f.has_failed());
        sound.map(|(family, _)| 1.0 - family.cost / least).fold(0.0, f64::max)
    }

    /// Whether another round may well find a better capture: the best of this one was far from its
    /// minimum, or only one island came near it.
    fn is_in_doubt(&self) -> bool {
        let mut costs = self.captures().map(|(_, cost)| cost);
        let is_lone =
            costs.next().zip(costs.next()).is_some_and(|(best, next)| next > best * (1.0 + RUGGED));
        is_lone || self.gain_on_search() > RUGGED
    }

    /// The families that have passed a stage, shortest first.
    fn waiting(&self, stage: Stage) -> Vec<&Family> {
        let mut waiting: Vec<_> = self.families.iter().filter(|f| f.has_passed(stage)).collect();
        waiting.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        waiting
    }

    /// Whether a better family that has not failed stands in for this one.
    fn is_led(&self, family: &Family) -> bool {
        let leader = family.follows.and_then(|number| self.families.get(number as usize));
        family.stage == Stage::Search && leader.is_some_and(|leader| !leader.has_failed())
    }

    /// The share by which the search may misjudge a family, beside the best of its surrogate.
    fn search_error(&self, transfer: &Transfer, family: &Family) -> f64 {
        let is_fastest = transfer.problem.objective == Objective::Time;
        match family.surrogate {
            Surrogate::Spiral if family.was_culled => 0.0,
            // The search cannot ride the floor, which may hold its best spiral far back.
            Surrogate::Spiral => f64::INFINITY,
            // The descent reaches minima that are too narrow for the search, often from far behind.
            _ if self.has_incumbent => f64::INFINITY,
            Surrogate::Capture { .. } => {
                let least = if is_fastest { CAPTURE_ERROR } else { RELAXED_CAPTURE_ERROR };
                least.max(ERROR_PER_GAIN * self.gain_on_search())
            }
            _ if transfer.rendezvous.is_some() || family.goal != Goal::Time => RENDEZVOUS_ERROR,
            Surrogate::Direct => DIRECT_ERROR,
        }
    }

    /// The families to continue next: every warm start, and the leader of each basin that the
    /// search put near the best of its surrogate. Until there is an answer, one that fails makes room.
    fn shortlist(&self, transfer: &Transfer) -> Vec<&Family> {
        let promising = |family: &&Family| {
            let Some(cost) = family.estimate else { return true };
            let ahead = |other: &Family| {
                let counts = other.surrogate == family.surrogate
                    && (self.has_incumbent || !other.has_failed())
                    && !self.is_led(other);
                other.estimate.filter(|&other| counts && other < cost)
            };
            let best = self.families.iter().filter_map(ahead).fold(cost, f64::min);
            // With time to coast in, there are many more ways to a rendezvous.
            let is_varied = transfer.is_loose() && family.goal != Goal::Time;
            let most = if is_varied { MOST_CONTINUED } else { SHORTLIST };
            cost <= best * (1.0 + self.search_error(transfer, family))
                && self.round().iter().filter_map(ahead).count() < most
        };
        let room = MOST_CONTINUED.saturating_sub(self.begun(Stage::Continuation));
        let unbegun =
            self.round().iter().filter(|f| f.has_passed(Stage::Search) && !self.is_led(f));
        unbegun.filter(promising).take(room).collect()
    }

    /// The next continued family that may beat the best.
    fn rivals(&self, transfer: &Transfer, best: Option<&Family>) -> Vec<&Family> {
        let failed = self.round().iter().filter(|f| f.stage >= Stage::Finish && f.has_failed());
        let room = usize::from(failed.count() < MOST_FAILED);
        // A finish through shadow keeps every core busy for long, and must promise more than
        // eclipses will add or take at random. Over few turns averaging says little.
        let margin = match (transfer.has_shadow(), self.has_incumbent) {
            (true, _) => -ECLIPSE_RIPPLE,
            (false, true) => -CONTINUATION_ERROR,
            (false, false) => CONTINUATION_ERROR,
        };
        let margin =
            margin + (FEW_REVOLUTIONS / transfer.revolutions).powi(2).min(1.0) * AVERAGING_ERROR;
        // Where the time is flat, any number of families tie.
        let most = if transfer.revolutions < 3.0 * FEW_REVOLUTIONS { SHORTLIST } else { MOST_TIES };
        let margin = if self.begun(Stage::Finish) < most { margin } else { -margin.abs() };
        let may_beat = |family: &&Family| {
            // Averaging and a smooth throttle flatter all the families of a surrogate alike, but
            // eclipses move the finish of the fastest capture at random.
            let is_random =
                transfer.has_shadow() && family.surrogate.is_capture() && family.goal == Goal::Time;
            let bar = |best: &Family| {
                let alike = best
                    .continued_cost
                    .filter(|_| best.surrogate == family.surrogate && !is_random);
                alike.map_or(best.cost, |cost| cost.min(best.cost))
            };
            best.is_none_or(|best| family.cost < bar(best) * (1.0 + margin))
        };
        self.waiting(Stage::Continuation).into_iter().filter(may_beat).take(room).collect()
    }
}
