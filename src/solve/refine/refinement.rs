//! The loop that takes one family through its [phases](super::phase).

use serde::{Deserialize, Serialize};

use super::floor::{self, Clearance};
use super::phase::{Method, Next, Phase, Rules};
use super::repairs::{self, Iteration};
use super::scan::Try;
use super::state::State;
use super::{first, phasing, recut, relax};
use crate::optimize::{Chain, Status};
use crate::solution::Cause;
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::initial::InitialPath;
use crate::solve::repair::Repair;
use crate::solve::settings::Tolerance;
use crate::solve::shooting::{Accuracy, Iterate, System};
use crate::transfer::{Flown, Goal};

/// Whether a stage is over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::solve) enum Step {
    Going,
    Done,
}

/// One family on its way to an exact minimum. Its first stage is the continuation. The second, the
/// finish, [begins](Self::begin_finish) only if the family is picked for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Refinement {
    pub(super) state: State,
    /// A least-time iterate as the continuation left it, kept to seed a solve for the least propellant.
    continued: Option<Iterate>,
}

impl Refinement {
    /// One iteration, and what follows if it ends the stage. `best_cost` is that of the best family.
    pub fn step(&mut self, context: Context, best_cost: f64) -> Result<Step, Failure> {
        let step = self.iterate(context, best_cost);
        let State { phase, halvings, scan, iterate, .. } = &self.state;
        match (step, phase) {
            (Ok(Step::Done), Phase::Continuation) => {
                let is_final = context.transfer.is_final(iterate.mesh.goal);
                self.continued = (!is_final).then(|| iterate.clone());
                Ok(Step::Done)
            }
            // The cost has a minimum in about every revolution, so the finish tries those nearby.
            // A family whose segments have been halved is back from verification, and has done so.
            (Ok(Step::Done), Phase::Newton) if *halvings == 0 => {
                Ok(self.scan(context, Try::Converged))
            }
            (Err(_), _) if scan.has_begun() => Ok(self.scan(context, Try::Failed)),
            (step, _) => step,
        }
    }

    fn iterate(&mut self, context: Context, best_cost: f64) -> Result<Step, Failure> {
        let (state, settings) = (&mut self.state, context.settings);
        let rules = state.phase.rules(settings);
        state.iterations += 1;
        context.recorder.iterate(state.phase.label());

        let behind = share_behind(context, state, &rules, best_cost)?;
        let status = optimise(context, state, &rules, behind);
        let iteration = &mut Iteration { status, clearance: Clearance::Clear };
        let is_descending = status == Status::Going && state.phase == Phase::ExactDescent;
        if is_descending && state.scan.outruns(context, &state.iterate) {
            return Ok(self.scan(context, Try::Failed));
        }
        if status != Status::Going {
            // A try of the scan is dropped once it comes to rest above the best. At a minimum of the
            // augmented Lagrangian, meeting the conditions could only cost more.
            if state.phase == Phase::ExactDescent
                && state.scan.holds_a_cheaper_one(context, &state.iterate)
            {
                return Ok(self.scan(context, Try::Failed));
            }
            if repairs::make(context, rules.at_rest, state, iteration)?.is_break() {
                return Ok(Step::Going);
            }
        }
        state.stalls += u32::from(status == Status::Stuck);

        let checks = if status == Status::Converged { rules.at_convergence } else { &[] };
        if repairs::make(context, checks, state, iteration)?.is_continue() {
            match state.phase.next(settings, status, state.iterations) {
                Next::Done if may_pass(context, state, iteration.clearance) => {
                    return Ok(Step::Done);
                }
                Next::Done | Next::Stay => {
                    _ = repairs::make(context, rules.upkeep, state, iteration)?
                }
                Next::Enter(phase) => state.enter(context, phase)?,
            }
        }

        _ = repairs::make(context, &[Repair::ReviveBurns], state, iteration)?;
        match state.stalls < settings.refinement.most_stalls && state.has_iterations_left(context) {
            true => Ok(Step::Going),
            false => give_up(context, state),
        }
    }

    /// Ends one try of the scan over final longitudes. It then begins the next, or ends with the best.
    fn scan(&mut self, context: Context, outcome: Try) -> Step {
        let state = &mut self.state;
        let last_move = state.scan.record(context, &state.iterate, outcome);
        let next = state.has_iterations_left(context).then(|| state.scan.next(context, last_move));
        if let Some(moved) = next.flatten() {
            // There is an answer already, so a try may stall only half as often.
            state.stalls = context.settings.refinement.most_stalls / 2;
            (state.iterate, state.phase) = (moved, Phase::ExactDescent);
            return Step::Going;
        }
        if let Some(best) = state.scan.end() {
            state.iterate = best;
        }
        Step::Done
    }

    pub fn new(context: Context, initial: &InitialPath) -> Result<Self, Failure> {
        Ok(Self { state: State::new(first::iterate(context, initial)?), continued: None })
    }

    /// For an earlier answer that meets the conditions as it was flown, and so needs no descent.
    pub fn with_newton_alone(mut self) -> Self {
        self.state.phase = Phase::Newton;
        self
    }

    /// This least-time family with a new goal, which allows it more time. `None` if its continuation
    /// never ended, and a failure if its path cannot be flown with a smooth throttle.
    pub fn relaxed(&self, context: Context, goal: Goal) -> Option<Result<Self, Failure>> {
        // Only the averaged iterate can add many revolutions. But averaging may overstate the flight
        // time, so where little is to spare the exact one is taken.
        let (continued, (_, longest)) = (self.continued.as_ref()?, goal.flight_time?);
        let room = context.settings.throttle.averaging_room;
        let fits = continued.flight_time(context) < (1.0 - room) * longest;
        let iterate = if fits || !self.best().mesh.is_exact() { continued } else { self.best() };
        let relaxed = relax::relaxed(context, iterate, goal, longest);
        Some(relaxed.map(|iterate| Self { state: State::new(iterate), continued: None }))
    }

    pub fn begin_finish(&mut self, context: Context) -> Result<(), Failure> {
        let state = &mut self.state;
        (state.iterations, state.stalls) = (0, 0);
        if state.phase == Phase::Newton {
            return state.enter(context, Phase::Newton);
        }
        let mesh = &state.iterate.mesh;
        if mesh.origin == Flown::ToHandover && !mesh.is_throttled() {
            return state.enter(context, Phase::Approach);
        }
        // The continuation of a backward flight takes the coasts of `operations.every` by their duty
        // cycle. Flown in full they open gaps, which close more easily while the spirals are averaged.
        if mesh.accuracy == Accuracy::Rough && context.transfer.has_routine_from_far_end() {
            state.enter(context, Phase::Approach)?;
        }
        state.enter(context, Phase::ExactDescent)
    }

    /// Goes back to Newton's method, with segments short enough to smooth a jump of this size
    /// between two integrators. False if they have been halved as often as they may be.
    pub fn shorten_segments(&mut self, context: Context, jump_km: f64) -> bool {
        let (state, mesh) = (&mut self.state, &context.settings.mesh);
        // Two integrators part as the cube of a segment's length at most. So halving every segment
        // shrinks the jump eightfold at best, and is trusted for half of that.
        let needed = if jump_km > 4.0 * mesh.smooth_jump_km { mesh.most_halvings } else { 1 };
        let count = needed.min(mesh.most_halvings.saturating_sub(state.halvings));
        let Some(finer) = recut::halved(context, &state.iterate, count) else { return false };
        (state.iterate, state.phase, state.iterations, state.stalls) = (finer, Phase::Newton, 0, 0);
        state.halvings += count;
        true
    }

    /// The best iterate that it has.
    pub fn best(&self) -> &Iterate {
        self.state.scan.best().unwrap_or(&self.state.iterate)
    }

    /// The iterations of this stage.
    pub fn iterations(&self) -> u32 {
        self.state.iterations
    }
}

/// The share by which a family's cost is over the best one's, unless it should be given up for that.
fn share_behind(
    context: Context,
    state: &State,
    rules: &Rules,
    best_cost: f64,
) -> Result<f64, Failure> {
    let (settings, cost) = (&context.settings.refinement, state.iterate.cost(context));
    let (behind, first_guess) = (cost / best_cost - 1.0, state.iterate.mesh.duration);
    let has_had_its_chance = state.iterations > settings.trailing_iterations
        || cost / first_guess > settings.diverged_factor;
    match rules.drops_trailing && has_had_its_chance && behind > settings.trailing_share {
        true => Err(Fault::Trailing.into()),
        false => Ok(behind),
    }
}

/// One iteration of the phase's method, for a family that is this share behind the best.
fn optimise(context: Context, state: &mut State, rules: &Rules, behind: f64) -> Status {
    let (settings, Iterate { mesh, path }) = (&context.settings.refinement, &mut state.iterate);
    let system = System::new(context, mesh);
    let Method::Descent(tolerances) = &rules.method else {
        return path.newton(&system, settings.least_gain);
    };
    let is_smooth = mesh.is_smoother_than(rules.final_width);
    let cases = [
        // Burns that are being revived need the time to grow.
        (is_smooth && state.revivals > 0, Some(tolerances.usual)),
        (is_smooth, tolerances.smooth),
        ((settings.lagging_share..settings.trailing_share).contains(&behind), tolerances.lagging),
        (mesh.is_throttled(), tolerances.switched),
    ];
    let special = cases.into_iter().find_map(|(applies, tolerance)| tolerance.filter(|_| applies));
    let Tolerance { gain, mut miss } = special.unwrap_or(tolerances.usual);
    let precedes_newton = mesh.accuracy == Accuracy::Fair && !mesh.is_smoother_than(0.0);
    if precedes_newton {
        // Newton's method can only close a miss that a tenth of a radian of thrust would.
        miss = miss.min(0.1 * system.wavelength());
    }
    let status = path.descend(&system, gain, miss);
    phasing::follow_lead(context, &mut state.iterate);
    status
}

/// Whether a phase that has converged may end its stage. An answer must clear the floor, but a
/// continuation only has to be near enough to rank.
fn may_pass(context: Context, state: &State, clearance: Clearance) -> bool {
    clearance == Clearance::Clear || can_be_ranked(context, state)
}

fn can_be_ranked(context: Context, state: &State) -> bool {
    state.phase == Phase::Continuation
        && state.iterate.is_within(context, context.settings.refinement.lagging.miss)
}

/// What comes of a family that has stalled too often or has no iterations left.
fn give_up(context: Context, state: &mut State) -> Result<Step, Failure> {
    // A continuation that is still going downhill leaves the rest of the way to the finish.
    if state.stalls == 0 && can_be_ranked(context, state) {
        return Ok(Step::Done);
    }
    if let Ok(Clearance::Under { segment }) = floor::ride(context, &mut state.iterate) {
        return Err(Fault::Plain(Cause::Floor).at(segment));
    }
    let (settings, iterate) = (&context.settings.refinement, &state.iterate);
    if state.stalls < settings.most_stalls && iterate.is_within(context, settings.exact.miss) {
        return Err(Cause::Budget.into());
    }
    let segment = iterate.path.least_feasible_segment(&iterate.system(context));
    Err(Fault::Plain(Cause::EndConditions).at(segment))
}
