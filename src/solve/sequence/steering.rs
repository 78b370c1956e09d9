//! The solves by which a mission's limits on steering are met, one after another.
//!
//! The first has no limits. If its answer keeps within them, they change nothing; and if a later
//! solve fails, they are the cause. The cones are in the equations, so one more solve meets them.
//!
//! A limit on the rate of turn is another control problem. But thrust turns fast only where the
//! primer is short, so a price on propellant opens a coast around each quick turn. The least time is
//! therefore sought as the shortest allowance whose least-propellant transfer turns slowly enough.

use std::f64::consts::FRAC_PI_2;
use std::sync::atomic::AtomicBool;

use serde::{Deserialize, Serialize};

use super::standing::{Start, cost};
use crate::astro::DAY_S;
use crate::dynamics::Steering;
use crate::mission::{Allowance, Method, Objective, Problem};
use crate::solution::{Candidate, Cause, Fastest, Verdict};
use crate::solve::staged::Scope;
use crate::verify::{Fault, Verification, verify};

/// A try aims at this share of the rate that is allowed, as the estimate is rough.
const AIM: f64 = 0.96;
/// A transfer that meets the rate is kept unless another try promises this share of its time.
const WORTHWHILE: f64 = 0.01;
/// The spare time of a try, as a share of the least time, is within these.
const SPARE: (f64, f64) = (1e-3, 1.0);
/// The most by which one try's spare time is multiplied for the next.
const BOLDEST: f64 = 4.0;
const MOST_TRIES: usize = 6;

/// Which solve is under way.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Turn {
    WithoutCones,
    WithCones,
    /// The least propellant with this share of the least time to spare.
    Coasting(f64),
    /// The least propellant within these seconds: the mission's multiple of the time that coasting has found.
    Allowed(f64),
}

/// How fast a transfer turns that has so much time to spare; `None` if none was found.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Try {
    spare: f64,
    rate_deg_min: Option<f64>,
}

/// How far the solves for one problem have come.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SteeringSolves {
    turn: Turn,
    /// What the first solve started from.
    asked: Start,
    /// Whether there is known to be a transfer without the cones.
    blames_cones: bool,
    /// The least time with no limit on the rate.
    least_s: f64,
    tries: Vec<Try>,
    /// The best answer that meets the limits, or else the attempt that comes nearest.
    best: Option<Candidate>,
}

impl SteeringSolves {
    /// `None` if the problem does not limit its steering.
    pub fn new(given: &Problem, asked: &Start) -> Option<Self> {
        let steering = given.model.steering;
        (!steering.is_unlimited()).then(|| Self {
            turn: if steering.has_cones() { Turn::WithoutCones } else { Turn::WithCones },
            asked: asked.clone(),
            blames_cones: false,
            least_s: 0.0,
            tries: Vec::new(),
            best: None,
        })
    }

    pub fn best(&self) -> Option<&Candidate> {
        self.best.as_ref()
    }

    /// The problem of the solve that is under way.
    pub fn problem(&self, given: &Problem) -> Problem {
        let mut problem = given.clone();
        // With a limit that nothing breaks, the independent flights still measure the rate.
        let max_rate_deg_min = given.model.steering.max_rate_deg_min.map(|_| f64::INFINITY);
        problem.model.steering.max_rate_deg_min = max_rate_deg_min;
        let within = |time_s: f64| Objective::Propellant(Allowance::WithinDays(time_s / DAY_S));
        match self.turn {
            Turn::WithoutCones => problem.model.steering = Steering::default(),
            Turn::Coasting(spare) => problem.objective = within(self.least_s * (1.0 + spare)),
            Turn::Allowed(time_s) => problem.objective = within(time_s),
            Turn::WithCones => {}
        }
        problem
    }

    /// Takes the answer of the solve that has ended, and turns to the next if one is needed.
    pub fn conclude(
        &mut self,
        given: &Problem,
        answer: Option<Candidate>,
        cancel: &AtomicBool,
    ) -> Option<Start> {
        let is_flyable = answer.as_ref().is_some_and(|it| it.is_flyable(&self.problem(given)));
        let latest = answer.as_ref().filter(|_| is_flyable).map(Start::from_answer);
        let next = match (self.turn, answer) {
            (Turn::WithoutCones, Some(free)) if is_flyable => {
                (self.turn, self.blames_cones) = (Turn::WithCones, true);
                let problem = self.problem(given);
                let flown = verify(&problem, Method::Staged, &free.decision, &free.nodes, cancel);
                if let Some(flown) = flown.ok().filter(|it| it.passed) {
                    let answer = Candidate { verification: Some(flown), ..free };
                    return self.conclude(given, Some(answer), cancel);
                }
                Some(Turn::WithCones)
            }
            // A warm start that keeps within the cones may lead nowhere without them.
            (Turn::WithoutCones, _) if self.asked.scope == Scope::WarmStarts => {
                Some(Turn::WithCones)
            }
            (Turn::WithCones, Some(answer)) if is_flyable => self.after_cones(given, answer),
            (Turn::WithoutCones | Turn::WithCones, attempt) => {
                self.best = attempt.map(|it| self.blamed(it));
                None
            }
            (Turn::Coasting(spare), answer) => {
                self.after_coasting(given, spare, answer.filter(|_| is_flyable))
            }
            (Turn::Allowed(_), Some(answer)) if is_flyable => {
                let fastest = self.best.as_ref().and_then(|it| it.fastest);
                let answer = Candidate { fastest, ..judged(given, answer) };
                self.offer(answer, |it| cost(given, it).unwrap_or(f64::MAX));
                None
            }
            (Turn::Allowed(_), _) => None,
        };
        self.turn = next?;
        if self.turn != Turn::WithCones {
            return latest.or_else(|| self.best.as_ref().map(Start::from_answer));
        }
        let mut start = self.asked.clone();
        // A search within the cones costs several times the one without, so it waits for more effort.
        if start.scope == Scope::Everywhere && given.solver.effort <= 1.0 {
            start.scope = Scope::WarmStartsFirst;
        }
        start
            .warm_starts
            .extend(latest.into_iter().flat_map(|it| it.without_fastest().warm_starts));
        Some(start)
    }

    fn after_cones(&mut self, given: &Problem, answer: Candidate) -> Option<Turn> {
        let answer = judged(given, answer);
        let (is_slow, rate_deg_min) = (has_passed(&answer), rate_deg_min(&answer));
        let (time_s, fastest) = (answer.decision.flight_time_s, answer.fastest);
        self.best = Some(answer);
        match (given.objective, fastest) {
            _ if is_slow => None,
            (Objective::Time, _) => {
                self.least_s = time_s;
                self.best.iter_mut().for_each(|best| best.fastest = as_fastest(given, best));
                Some(Turn::Coasting(first_spare(given, time_s)))
            }
            (Objective::Propellant(Allowance::WithinFactor(factor)), Some(fastest)) => {
                self.least_s = fastest.flight_time_s;
                self.tries.push(Try { spare: factor - 1.0, rate_deg_min });
                let spare = first_spare(given, self.least_s).max(2.0 * (factor - 1.0));
                (spare <= SPARE.1).then_some(Turn::Coasting(spare))
            }
            (Objective::Propellant(_), _) => None,
        }
    }

    fn after_coasting(
        &mut self,
        given: &Problem,
        spare: f64,
        answer: Option<Candidate>,
    ) -> Option<Turn> {
        self.tries.push(Try { spare, rate_deg_min: answer.as_ref().and_then(rate_deg_min) });
        if let Some(mut answer) = answer {
            if given.objective == Objective::Time {
                // It is no minimum of the time in any case, and its bounds are priced in propellant.
                answer.decision.coasts_through_turns = true;
                (answer.verdict, answer.gain_left) = (Verdict::Converged, None);
                answer.bounds.clear();
                // A solve that is given its days only estimates the least time.
                answer.fastest = self.best.as_ref().and_then(|best| best.fastest);
            }
            self.offer(judged(given, answer), |it| it.decision.flight_time_s);
        }
        let limit = given.model.steering.max_rate_deg_min.unwrap_or(f64::INFINITY);
        if let Some(spare) = next_spare(&self.tries, limit) {
            return Some(Turn::Coasting(spare));
        }
        let Objective::Propellant(allowance) = given.objective else { return None };
        let best = self.best.as_mut().filter(|it| has_passed(it))?;
        best.fastest = as_fastest(given, best);
        let time_s = allowance.longest_s(best.decision.flight_time_s);
        (time_s > best.decision.flight_time_s).then_some(Turn::Allowed(time_s))
    }

    /// Keeps a candidate if it is better than the best so far. The same guesses have led to both.
    fn offer(&mut self, mut candidate: Candidate, cost: impl Fn(&Candidate) -> f64) {
        candidate.found_by = self.best.as_ref().and_then(|best| best.found_by);
        let rank = |it: &Candidate| match has_passed(it) {
            true => (0, cost(it)),
            false => (1, rate_deg_min(it).unwrap_or(f64::MAX)),
        };
        if self.best.as_ref().is_none_or(|best| rank(&candidate) < rank(best)) {
            self.best = Some(candidate);
        }
    }

    /// An attempt, with the cones as its cause if there is a transfer without them.
    fn blamed(&self, attempt: Candidate) -> Candidate {
        let verdict = match attempt.verdict {
            Verdict::Unconverged { cause, reason }
                if self.blames_cones && cause != Cause::Propellant =>
            {
                Verdict::failed(
                    Cause::Steering,
                    format!(": there is one without the cones, but with them {reason}"),
                )
            }
            verdict => verdict,
        };
        // The fastest transfer may have passed as such, and yet take too long.
        let verification = attempt.verification.filter(|it| !it.passed);
        Candidate { verdict, verification, ..attempt }
    }
}

/// A transfer's figures, for others to be compared with.
fn as_fastest(given: &Problem, transfer: &Candidate) -> Option<Fastest> {
    Some(Fastest::from(&transfer.clone().into_solution(given)?.summary))
}

fn has_passed(candidate: &Candidate) -> bool {
    candidate.verification.is_some_and(|it| it.passed)
}

fn rate_deg_min(candidate: &Candidate) -> Option<f64> {
    Some(candidate.verification?.steering?.max_rate_deg_min)
}

/// A transfer that has been verified with no limit on its rate, now held to the mission's.
fn judged(given: &Problem, answer: Candidate) -> Candidate {
    let attitude = answer.verification.and_then(|it| it.steering);
    let Some(broken) = attitude.filter(|it| !it.is_within(&given.model.steering)) else {
        return answer;
    };
    let detail =
        format!(": the slowest that was found turns at {:.1} deg/min", broken.max_rate_deg_min);
    let failed = |flown| Verification { passed: false, fault: Some(Fault::Steering), ..flown };
    let verification = answer.verification.map(failed);
    Candidate { verdict: Verdict::failed(Cause::Steering, detail), verification, ..answer }
}

/// The spare time that a change of plane would need, in a flight with as many revolutions.
///
/// Its thrust is worth |cos u|, and turns about twice in a revolution. To do that at the rate ω, at
/// the mean motion n, it coasts for θ = (π/2) n/ω on each side of the turn, and loses 1 − cos θ.
fn first_spare(given: &Problem, least_s: f64) -> f64 {
    let motion_deg_min = 360.0 * given.rough_revolutions() / (least_s / 60.0);
    let limit = given.model.steering.max_rate_deg_min.unwrap_or(f64::INFINITY);
    let coast_rad = (FRAC_PI_2 * motion_deg_min / (AIM * limit)).min(1.0);
    (coast_rad.cos().recip() - 1.0).clamp(SPARE.0, SPARE.1)
}

/// The spare time of the next try, if one is worth making. By [`first_spare`], the rate goes as one
/// over the root of the spare time.
fn next_spare(tries: &[Try], limit: f64) -> Option<f64> {
    let is_slow = |it: &&Try| it.rate_deg_min.is_some_and(|rate| rate <= limit);
    let by_spare = |a: &&Try, b: &&Try| a.spare.total_cmp(&b.spare);
    let enough = tries.iter().filter(is_slow).min_by(by_spare);
    let too_little = tries.iter().filter(|it| enough.is_none_or(|enough| it.spare < enough.spare));
    let too_little = too_little.max_by(by_spare);
    let scaled = |it: &Try| {
        let factor = it.rate_deg_min.map_or(BOLDEST.sqrt(), |rate| (rate / (AIM * limit)).powi(2));
        (it.spare * factor.clamp(BOLDEST.recip(), BOLDEST)).clamp(SPARE.0, SPARE.1)
    };
    let next = match (too_little, enough) {
        (Some(short), None) => Some(scaled(short)).filter(|&spare| spare > short.spare),
        (short, Some(enough)) => {
            let halfway = short.map_or(0.0, |short| (short.spare * enough.spare).sqrt());
            Some(scaled(enough).max(halfway)).filter(|spare| enough.spare - spare > WORTHWHILE)
        }
        (None, None) => None,
    };
    next.filter(|_| tries.len() < MOST_TRIES)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tries_for(limit: f64, rate: impl Fn(f64) -> Option<f64>) -> Vec<Try> {
        let (mut tries, mut next) = (Vec::new(), Some(0.02));
        while let Some(spare) = next {
            tries.push(Try { spare, rate_deg_min: rate(spare) });
            next = next_spare(&tries, limit);
        }
        tries
    }

    #[test]
    fn the_tries_end_near_the_least_spare_time_that_meets_the_rate() {
        for (needed, power) in [(0.003, 0.5), (0.05, 0.5), (0.05, 0.35), (0.3, 0.7)] {
            let tries = tries_for(20.0, |spare| Some(20.0 * (needed / spare).powf(power)));
            let spares = tries.iter().map(|it| it.spare).filter(|&spare| spare >= needed);
            let least = spares.fold(f64::MAX, f64::min);
            assert!(least < 1.2 * needed + WORTHWHILE, "{tries:?}");
        }
    }

    #[test]
    fn the_tries_end_if_no_spare_time_helps() {
        assert_eq!(tries_for(1.0, |_| Some(4.0)).last().unwrap().spare, SPARE.1);
        assert_eq!(tries_for(1.0, |_| None).len(), MOST_TRIES);
    }
}
