//! The loop that takes one family through its [phases](super::phase).

use serde::{Deserialize, Serialize};

use super::floor::{self, Clearance};
use super::phase::{Method, Next, Phase, Rules, Step};
use super::repairs::{self, Iteration};
use super::scan::Try;
use super::state::State;
use super::{detail, first, phasing, recut, relax, ties};
use crate::optimize::{Chain, FEASIBLE, Status};
use crate::solution::Cause;
use crate::solve::coasts::{Coasts, Winding};
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::initial::InitialPath;
use crate::solve::repair::Repair;
use crate::solve::settings::Tolerance;
use crate::solve::shooting::{Accuracy, Fidelity, Iterate, System};
use crate::transfer::{Flown, Goal, Residual};

/// One family on its way to an exact minimum. Its first stage is the continuation. The second, the
/// finish, [begins](Self::begin_finish) only if the family is picked for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::solve) struct Refinement {
    pub(super) state: State,
    /// A least-time iterate as the continuation left it, kept to seed a solve for the least propellant.
    continued: Option<Iterate>,
}

/// What the race asks of one iteration.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Pace {
    /// The cost of the best family. One that lags needs less accuracy.
    pub best_cost: f64,
    /// The least cost of those that have been finished.
    pub finished_cost: f64,
    /// The continuation ends for now once it has converged with a throttle no smoother than this.
    pub width: f64,
}

impl Refinement {
    /// One iteration, and what follows if it ends the stage.
    pub fn step(&mut self, context: Context, pace: Pace) -> Result<Step, Failure> {
        let step = self.step_at_its_fidelity(context, pace);
        detail::after(context, &mut self.state, step)
    }

    fn step_at_its_fidelity(&mut self, context: Context, pace: Pace) -> Result<Step, Failure> {
        let step = self.iterate(context, pace);
        let State { phase, scan, iterate, .. } = &self.state;
        match (step, phase) {
            (Ok(Step::Done), Phase::Continuation) => {
                let is_final = context.transfer.is_final(iterate.mesh.goal);
                self.continued = (!is_final).then(|| iterate.clone());
                Ok(Step::Done)
            }
            // The cost has a minimum in about every revolution, so the finish tries those nearby.
            (Ok(Step::Done), Phase::Newton) => {
                self.state.is_minimum |= !self.state.has_gone_astray(context);
                Ok(self.scan(context, Try::Converged))
            }
            (Ok(Step::Done), Phase::Restore) => {
                self.state.compare_with_bound(context);
                Ok(Step::Done)
            }
            (Err(_), _) if scan.has_begun() => Ok(self.scan(context, Try::Failed)),
            (Err(failure), Phase::ExactDescent | Phase::Newton) => self.restore(context, failure),
            (step, _) => step,
        }
    }

    /// Gives up the minimum, but not the transfer if that nearly meets its conditions.
    fn restore(&mut self, context: Context, failure: Failure) -> Result<Step, Failure> {
        let (state, miss) = (&mut self.state, context.settings.refinement.lagging.miss);
        if state.iterate.mesh.is_smoother_than(0.0) || !state.iterate.is_within(context, miss) {
            return Err(failure);
        }
        state.enter(context, Phase::Restore).map_err(|_| failure)?;
        (state.iterations, state.stalls) = (0, 0);
        Ok(Step::Going)
    }

    fn iterate(&mut self, context: Context, pace: Pace) -> Result<Step, Failure> {
        let (state, settings) = (&mut self.state, context.settings);
        let rules = state.phase.rules(settings);
        state.iterations += 1;
        context.recorder.iterate(state.phase.label());

        let behind = state.iterate.cost(context) / pace.best_cost - 1.0;
        let mut status = optimise(context, state, &rules, behind)?;
        if status == Status::Stuck && needs_no_more_steps(context, state) {
            (state.phase, status) = (Phase::Restore, Status::Converged);
        }
        if state.phase == Phase::Join
            && status != Status::Converged
            && is_too_dear(context, state, pace)
        {
            return Err(Fault::Unjoined.into());
        }
        if status == Status::Converged && is_out_of_reach(context, state) {
            return Err(Fault::Plain(Cause::EndConditions).at(state.iterate.mesh.last()));
        }
        if status == Status::Converged && is_outrun(context, state, pace) {
            return Ok(Step::Outrun);
        }
        let is_paced = state.phase == Phase::Continuation;
        let width = if is_paced { rules.final_width.max(pace.width) } else { rules.final_width };
        let iteration = &mut Iteration { status, clearance: Clearance::Clear, width };
        let is_descending = status == Status::Going && state.phase == Phase::ExactDescent;
        if is_descending && state.scan.outruns(context, &state.iterate) {
            return Ok(self.scan(context, Try::Failed));
        }
        if status != Status::Going {
            // A try of the scan is dropped once it comes to rest above the best. At a minimum of the
            // augmented Lagrangian, meeting the conditions could only cost more.
            if state.phase == Phase::ExactDescent
                && status != Status::Stuck
                && state.scan.holds_a_cheaper_one(context, &state.iterate)
            {
                return Ok(self.scan(context, Try::Failed));
            }
            if repairs::make(context, rules.at_rest, state, iteration)?.is_break() {
                return go_on(context, state);
            }
        }
        state.stalls += stalls(context, state, status);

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
        go_on(context, state)
    }

    /// Ends one try of the scan over final longitudes. It then begins the next, or ends with the best.
    fn scan(&mut self, context: Context, outcome: Try) -> Step {
        let state = &mut self.state;
        let last_move = state.scan.record(context, &state.iterate, outcome);
        // The longitudes are compared in the secular forces, which cost far less to fly in.
        // A switched engine that cannot be led to one longitude has no burn to spare for the next.
        let may_go_on = state.has_iterations_left(context)
            && state.iterate.mesh.fidelity == Fidelity::Secular
            && !(outcome == Try::Failed && state.iterate.mesh.is_throttled());
        let next = may_go_on.then(|| state.scan.next(context, last_move));
        if let Some(moved) = next.flatten() {
            // There is an answer already, so a try may stall only half as often.
            (state.stalls, state.stuck_at) = (context.settings.refinement.most_stalls / 2, None);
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

    /// For a path between coasts, which is first joined.
    pub fn from_coasts(context: Context, coasts: &Coasts, goal: Goal) -> Result<Self, Failure> {
        let mut iterate = first::cut(context, &coasts.path(context)?)?;
        if iterate.mesh.origin == Flown::ToHandover {
            return Ok(Self { state: State::new(iterate), continued: None });
        } else if !iterate.mesh.is_throttled() {
            iterate.estimate_far_multipliers(context);
        }
        // The orbits are joined first, which shows what windings of the longitude are near.
        iterate.mesh.far.lead.take_if(|_| coasts.winding().is_some());
        iterate.path.undamp();
        let (goal_once_joined, winding) = (Some(goal), coasts.winding());
        let state = State { phase: Phase::Join, goal_once_joined, winding, ..State::new(iterate) };
        Ok(Self { state, continued: None })
    }

    /// This finished least-time transfer as it is, for a goal that may coast.
    pub fn never_coasting(&self, context: Context, goal: Goal) -> Result<Self, Failure> {
        let iterate = relax::never_coasting(context, self.best(), goal)?;
        let spare = goal.flight_time.map_or(0.0, |it| it.1 / iterate.flight_time(context) - 1.0);
        let is_minimum = self.is_minimum() && spare < context.settings.throttle.useless_spare;
        let state = State { phase: Phase::Restore, is_minimum, ..State::new(iterate) };
        Ok(Self { state, continued: None })
    }

    /// Takes up a continuation that has converged with a smoother throttle than this width.
    pub fn sharpen(&mut self, context: Context, width: f64) -> Result<(), Failure> {
        context.recorder.enter(self.state.phase.label());
        self.state.sharpen(context, width).map(drop)
    }

    /// Whether Newton's method has converged, and not only met the conditions.
    pub fn is_minimum(&self) -> bool {
        self.state.is_minimum
    }

    /// The winding that it has yet to take.
    pub fn winding(&self) -> Option<Winding> {
        self.state.winding
    }

    pub fn phase(&self) -> Phase {
        self.state.phase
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
        let (continued, (shortest, longest)) = (self.continued.as_ref()?, goal.flight_time?);
        let room = context.settings.throttle.averaging_room;
        let fits = continued.flight_time(context) < (1.0 - room) * longest;
        let iterate = if fits || !self.best().mesh.is_exact() { continued } else { self.best() };
        // An exact flight cannot add many revolutions, so it is given less of a long allowance.
        let reach = context.settings.throttle.exact_stretch * iterate.flight_time(context);
        let time = if iterate.mesh.is_exact() { longest.min(reach).max(shortest) } else { longest };
        let goal = match iterate.mesh.ends_on_a_longitude() {
            true => Goal::least_propellant((shortest, time)),
            false => goal,
        };
        let relaxed = relax::relaxed(context, iterate, goal, time);
        Some(relaxed.map(|iterate| Self { state: State::new(iterate), continued: None }))
    }

    pub fn begin_finish(&mut self, context: Context) -> Result<(), Failure> {
        let state = &mut self.state;
        (state.iterations, state.stalls) = (0, 0);
        if matches!(state.phase, Phase::Newton | Phase::Restore) {
            return state.enter(context, state.phase);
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

    /// Halves each segment whose independent flight misses by too much, and goes back to meeting the
    /// conditions. False if none does or can be halved, or if that has been done as often as it may be.
    /// Any ties between cones are sharpened first. The misses are in the mission's order.
    pub fn halve_segments(&mut self, context: Context, mut misses_km: Vec<f64>) -> bool {
        let (state, mesh) = (&mut self.state, &context.settings.mesh);
        if context.transfer.is_turned() {
            misses_km.reverse();
        }
        let segments =
            Vec::from_iter((0..misses_km.len()).filter(|&i| misses_km[i] > mesh.smooth_jump_km));
        if !segments.is_empty()
            && let Some(sharper) = ties::sharpened(context, &state.iterate)
        {
            (state.iterate, state.phase) = (sharper, Phase::Restore);
            (state.iterations, state.stalls) = (0, 0);
            return true;
        }
        let is_due = !segments.is_empty() && state.halvings < mesh.most_halvings;
        let finer = is_due.then(|| recut::halved(context, &state.iterate, &segments));
        let Some(finer) = finer.flatten() else { return false };
        state.phase = Phase::Restore;
        (state.iterate, state.iterations, state.stalls) = (finer, 0, 0);
        state.halvings += 1;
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

/// One iteration of the phase's method, for a family that is this share behind the best.
fn optimise(
    context: Context,
    state: &mut State,
    rules: &Rules,
    behind: f64,
) -> Result<Status, Failure> {
    if std::mem::take(&mut state.needs_no_descent) {
        return Ok(Status::Converged);
    }
    let size = state.iterate.size(context);
    // A corrector leaves gaps, which a descent would close only by a step that seems to go uphill.
    if matches!(rules.method, Method::Descent(_))
        && state.iterate.mesh.is_throttled()
        && state.iterate.path.gaps().any(|gap| gap.norm() > 1e-6)
    {
        state.iterate = state.iterate.clone().joined(context)?;
    }
    let (settings, Iterate { mesh, path }) = (&context.settings.refinement, &mut state.iterate);
    let system = System::new(context, mesh);
    let tolerances = match &rules.method {
        Method::Descent(tolerances) => tolerances,
        Method::Newton if mesh.fidelity == Fidelity::Full || context.transfer.has_ties() => {
            return Ok(path.newton(&system, settings.least_gain_in_ripples));
        }
        Method::Newton => return Ok(path.newton(&system, settings.least_gain)),
        Method::Restoration => return Ok(path.restore(&system)),
        Method::DampedNewton => {
            let status = path.damped_newton(&system, context.settings.coasts.joined_miss)?;
            phasing::follow_turns(context, &mut state.iterate);
            return Ok(status);
        }
    };
    let is_smooth = mesh.is_smoother_than(rules.final_width);
    let cases = [
        // Burns that are being revived need the time to grow.
        (is_smooth && state.revivals > 0, Some(tolerances.usual)),
        (is_smooth || mesh.is_smoother_than(0.0) && mesh.is_exact(), tolerances.smooth),
        ((settings.lagging_share..settings.trailing_share).contains(&behind), tolerances.lagging),
        (mesh.is_throttled() || context.transfer.has_ties(), tolerances.switched),
    ];
    let special = cases.into_iter().find_map(|(applies, tolerance)| tolerance.filter(|_| applies));
    let Tolerance { gain, mut miss } = special.unwrap_or(tolerances.usual);
    let precedes_newton = mesh.accuracy == Accuracy::Fair && !mesh.is_smoother_than(0.0);
    if precedes_newton {
        // Newton's method can only close a miss that a tenth of a radian of thrust would.
        miss = miss.min(0.1 * system.wavelength());
    }
    // The wider a throttle, the less its minimum says of the one that it leads to.
    let gain =
        if is_smooth { gain * (1.0 + settings.gain_a_width * mesh.width.min(1.0)) } else { gain };
    let miss = state.stuck_at.map_or(miss * size.sqrt(), |stuck| (0.2 * stuck).min(miss));
    let status = path.descend(&system, gain * size, miss);
    phasing::follow_turns(context, &mut state.iterate);
    Ok(status)
}

/// Whether a path on which Newton's method is stuck meets its conditions all the same, and has no
/// minimum left to seek. That method measures a miss against the transfer, so of a small one it asks
/// for millimetres. The residual, which an answer is judged by, measures it against the orbit.
fn needs_no_more_steps(context: Context, state: &State) -> bool {
    let has_nothing_to_seek = match state.phase {
        Phase::Restore => true,
        Phase::Newton => !state.scan.has_begun() && state.gain_to_bound(context).is_some(),
        _ => false,
    };
    has_nothing_to_seek && Residual::norm(&state.iterate.residuals(context)) < FEASIBLE
}

/// The stalls that an iteration counts as.
fn stalls(context: Context, state: &mut State, status: Status) -> u32 {
    let miss = || state.iterate.path.infeasibility(&state.iterate.system(context));
    match status {
        // While each descent hands Newton's method a much smaller miss, the two make headway.
        Status::Stuck if state.phase == Phase::Newton => {
            let (miss, before) = (miss(), state.stuck_at.unwrap_or(f64::MAX));
            state.stuck_at = Some(miss.min(before));
            u32::from(miss > 0.5 * before)
        }
        Status::Stuck => 1,
        // If the greatest penalty leaves the conditions far off, they cannot be met from here.
        Status::InnerMinimum if state.iterate.path.has_greatest_penalty() => {
            2 * u32::from(miss() > context.settings.refinement.lagging.miss)
        }
        _ => 0,
    }
}

/// Whether coasts that are not yet joined already take more than the engine has, or than the best
/// family burns. The energy is a lower bound on the propellant.
fn is_too_dear(context: Context, state: &State, pace: Pace) -> bool {
    let (settings, iterate) = (&context.settings.coasts, &state.iterate);
    let most = settings.most_energy * iterate.flight_time(context).min(pace.best_cost);
    state.iterations >= settings.trial_iterations && iterate.cost(context) > most
}

/// Whether a continuation at full thrust has come near its conditions only by multipliers that grow
/// without end. It would rank well, and then take the place of a family that can be finished.
fn is_out_of_reach(context: Context, State { phase, iterate, .. }: &State) -> bool {
    let most = 1.0 + context.settings.refinement.unreachable_share;
    *phase == Phase::Continuation
        && !iterate.mesh.is_throttled()
        && iterate.path.has_greatest_penalty()
        && iterate.cost(context) > most * iterate.flight_time(context)
}

/// Whether a finish that has converged has no prospect of winning. A sharper throttle can only cost
/// more, but on a spiral another final longitude may cost less.
fn is_outrun(context: Context, State { phase, iterate, .. }: &State, pace: Pace) -> bool {
    *phase == Phase::ExactDescent
        && !iterate.mesh.ends_on_a_longitude()
        && iterate.cost(context) > pace.finished_cost * (1.0 + context.settings.race.outrun_share)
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

/// Gives a family up if it has stalled too often or has no iterations left.
fn go_on(context: Context, state: &mut State) -> Result<Step, Failure> {
    if state.stalls < context.settings.refinement.most_stalls && state.has_iterations_left(context)
    {
        return Ok(Step::Going);
    }
    if state.phase == Phase::Join {
        return Err(Fault::Unjoined.into());
    }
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
