//! One local optimum, and how far it has been taken.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::labels;
use crate::nodes::Decision;
use crate::propagate::Regime;
use crate::solution::{Candidate, Cause, Verdict};
use crate::solve::coasts::Coasts;
use crate::solve::context::Context;
use crate::solve::failure::Failure;
use crate::solve::progress::Stage;
use crate::solve::refine::{Refinement, made_exact};
use crate::solve::search::Surrogate;
use crate::solve::shooting::{Iterate, nodes};
use crate::solve::trace::{Label, Span};
use crate::transfer::{Goal, Guess, Transfer, Unknown};
use crate::verify::Proof;

/// Where a family's first guess comes from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "it is small beside the rest of its family")]
pub(super) enum Origin {
    Search(Finding),
    Coasts(Coasts),
    WarmStart,
    /// The least-time family with this number, given more time.
    Relaxed(u32),
    /// The least-time family with this number, as it is.
    Fastest(u32),
}

/// What the search says of a family that it found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Finding {
    /// Comparable only with the costs of others that have the same surrogate.
    pub cost: f64,
    /// Whether its island was stopped before it had settled.
    pub was_culled: bool,
    /// The number of a better family that is so near that it likely leads to the same extremal.
    pub follows: Option<u32>,
}

/// How a family stands in its stage.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum State {
    Working,
    /// It has ended its stage, or a heat of the continuation.
    Passed,
    Failed(Failure),
    /// Its finish has been given up, as another family's has come out cheaper.
    Outrun,
    /// It has come to the same extremal as the family with this number.
    SameAs(u32),
}

/// What a family costs at the end of a heat.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Figure {
    pub cost: f64,
    /// The width of its throttle, or zero if that is not smooth.
    pub width: f64,
    /// Whether the descent had converged.
    pub is_settled: bool,
}

impl Figure {
    /// Whether it is cheaper than another by more than this share. A smooth throttle flatters a
    /// cost, so a figure cannot beat a sharper one.
    pub fn beats(self, other: Self, margin: f64) -> bool {
        self.width <= other.width && other.cost / self.cost - 1.0 > margin
    }

    /// Whether two minima have the same cost, to within this share.
    pub fn ties_with(self, other: Self, share: f64) -> bool {
        let are_comparable = self.is_settled && other.is_settled && self.width == other.width;
        are_comparable && (self.cost / other.cost - 1.0).abs() < share
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Family {
    pub number: u32,
    /// The round that entered it.
    pub round: u32,
    pub origin: Origin,
    /// How many separate guesses it stands for as it enters.
    pub guesses: u32,
    pub surrogate: Surrogate,
    pub goal: Goal,
    /// The best figures there are for its first node and its flight time.
    pub guess: Guess,
    /// The best figure there is for what its goal minimises.
    pub cost: f64,
    pub residual_norm: Option<f64>,
    pub stage: Stage,
    pub state: State,
    /// One for each heat that it has run.
    pub figures: Vec<Figure>,
    pub refinement: Option<Refinement>,
    /// The independent flights so far.
    pub proof: Proof,
    /// The flight that they last judged. One that has passed gives way only to another that does.
    pub judged: Option<Candidate>,
    /// What has been done to it, for the trace.
    pub spans: Vec<Span>,
}

impl Family {
    /// A first guess, which awaits the first heat.
    pub fn new(origin: Origin, surrogate: Surrogate, goal: Goal, guess: Guess) -> Self {
        Self {
            number: 0,
            round: 0,
            origin,
            guesses: 1,
            surrogate,
            goal,
            guess,
            cost: guess[Unknown::Duration],
            residual_norm: None,
            stage: Stage::Search,
            state: State::Passed,
            figures: Vec::new(),
            refinement: None,
            proof: Proof::default(),
            judged: None,
            spans: Vec::new(),
        }
    }

    pub fn label(&self) -> Label {
        match self.origin {
            Origin::Search(_) => self.surrogate.label(),
            Origin::Coasts(_) => labels::COASTS,
            Origin::WarmStart => labels::WARM_START,
            Origin::Relaxed(_) => labels::RELAXED,
            Origin::Fastest(_) => labels::FASTEST,
        }
    }

    pub fn finding(&self) -> Option<Finding> {
        if let Origin::Search(finding) = self.origin { Some(finding) } else { None }
    }

    /// What it burns, if that is what it minimises.
    pub fn propellant_kg(&self, transfer: &Transfer) -> Option<f64> {
        let burnt = self.cost * transfer.forces.burn_rate;
        self.goal.may_coast().then_some(burnt * transfer.problem.spacecraft.mass_kg)
    }

    /// The flight time, in canonical units.
    pub fn time(&self) -> f64 {
        self.guess[Unknown::Duration]
    }

    /// Its figure at the end of its last heat.
    pub fn figure(&self) -> Option<Figure> {
        self.figures.last().copied()
    }

    /// Whether it has passed this stage and awaits the next.
    pub fn has_passed(&self, stage: Stage) -> bool {
        self.stage == stage && self.state == State::Passed
    }

    /// Whether it has neither been given up nor repeated another.
    pub fn is_sound(&self) -> bool {
        matches!(self.state, State::Working | State::Passed)
    }

    pub fn failure(&self) -> Option<Failure> {
        if let State::Failed(failure) = self.state { Some(failure) } else { None }
    }

    /// False if every flight of its island failed.
    pub fn has_flown(&self) -> bool {
        self.failure().is_none_or(|failure| failure.cause() != Cause::NoFlight)
    }

    /// The verdict of its independent flights, once they have given one.
    pub fn verdict(&self) -> Option<&Verdict> {
        self.judged.as_ref().map(|flight| &flight.verdict)
    }

    /// Whether it holds a transfer that independent flights agree with. More searching cannot fill
    /// the tanks, so one that fails only for that counts too.
    pub fn holds_a_transfer(&self) -> bool {
        self.verdict().is_some_and(|verdict| match verdict {
            Verdict::Converged => true,
            Verdict::Unconverged { cause, .. } => {
                matches!(cause, Cause::NotShownMinimal | Cause::Propellant)
            }
        })
    }

    /// Whether two families would come to the same extremal.
    pub fn is_like(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.guess, &other.guess);
        // The continuation leaves them apart along the directions in which the cost is flat.
        let (within, costs) = match self.figure().zip(other.figure()) {
            None => (0.02, Some((self.cost, other.cost))),
            Some((a, b)) => (0.08, (a.width == b.width).then_some((a.cost, b.cost))),
        };
        let winding = |it: &Self| it.refinement.as_ref().and_then(Refinement::winding);
        self.surrogate == other.surrogate
            && winding(self) == winding(other)
            && (ours[Unknown::Epoch] - theirs[Unknown::Epoch]).abs() < within * 1e5
            && (ours.steering().normalize() - theirs.steering().normalize()).norm() < within
            && costs.is_some_and(|(a, b)| (a / b - 1.0).abs() < 0.002)
    }

    /// Orders the most useful first: by how far each has come, and then by its best figure.
    pub fn by_usefulness(&self, other: &Self) -> Ordering {
        let key = |family: &Self| {
            let class = match (family.stage, family.state) {
                _ if family.holds_a_transfer() => 0,
                (Stage::Verify, _) | (Stage::Finish, State::Passed) => 1,
                (Stage::Finish, State::Working) => 2,
                (Stage::Continuation, State::Working | State::Passed) => 3,
                (Stage::Finish, _) => 4,
                (Stage::Search, State::Passed) => 5,
                (Stage::Continuation, _) => 6,
                (Stage::Search, _) => 7,
            };
            let heats = if class == 3 { family.figures.len() } else { 0 };
            let estimate = family.finding().filter(|_| class > 4).map(|it| it.cost);
            ((class, usize::MAX - heats), estimate.unwrap_or(family.cost))
        };
        let (ours, theirs) = (key(self), key(other));
        ours.0.cmp(&theirs.0).then(ours.1.total_cmp(&theirs.1))
    }

    pub fn iterate(&self) -> Option<&Iterate> {
        self.refinement.as_ref().map(Refinement::best)
    }

    /// The iterations of its stage so far.
    pub fn iterations(&self) -> u32 {
        self.refinement.as_ref().map_or(0, Refinement::iterations)
    }

    /// The first node, in the mission's direction.
    pub fn decision(&self, context: Context) -> Option<Decision> {
        if context.transfer.is_turned() {
            return Some(nodes::as_given(context, self.iterate()?).ok()?.0);
        }
        let at = context.transfer.leave(&self.guess, self.surrogate.chart(), Regime::Exact)?;
        let (decision, _) = context.transfer.decision(at.epoch, at.centre, &at.point, self.time());
        // Coasts that have not been joined have no costates.
        decision.costates.iter().all(|costate| costate.is_finite()).then_some(decision)
    }

    /// Its iterate as a whole flight, which has yet to be judged.
    pub fn flight(&self, context: Context) -> Option<Candidate> {
        let exact = match self.iterate()? {
            iterate if iterate.mesh.is_exact() => iterate.clone(),
            iterate => made_exact(context, iterate.clone()).ok()?,
        };
        let (decision, nodes) = nodes::as_given(context, &exact).ok()?;
        let gain_left = (self.stage >= Stage::Finish).then_some(exact.path.gain);
        let (residuals, bounds) = (Some(exact.residuals(context)), exact.bounds(context));
        Some(Candidate { nodes, residuals, bounds, gain_left, ..Candidate::unfinished(decision) })
    }

    /// The family as a whole flight, however far it has come. `cause` serves if it has no failure
    /// or verdict of its own.
    pub fn candidate(&self, context: Context, cause: Cause) -> Option<Candidate> {
        self.judged.clone().or_else(|| {
            let bare = || Some(Candidate::unfinished(self.decision(context)?));
            let verdict = self.failure().unwrap_or(cause.into()).verdict();
            Some(Candidate { verdict, ..self.flight(context).or_else(bare)? })
        })
    }
}
