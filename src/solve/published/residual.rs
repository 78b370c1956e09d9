//! The paper's decision vector, and the residual that it minimises.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::astro::units::TIME_S;
use crate::dynamics::Phase;
use crate::optimize::{Bounds, WORST};
use crate::propagate::{Ending, Failure, Propagator, Regime, Stop};
use crate::solve::anchor::AnchorPoint;
use crate::solve::answer::Candidate;
use crate::solve::guess::{Chart, Guess, Unknown};
use crate::solve::target::Residual;
use crate::solve::transfer::Transfer;

/// The paper's "large value", for a flight that cannot be a solution.
pub(super) const LARGE: f64 = 1e6;
/// Over this residual, a trial takes the flight time at which it comes down to the far orbit. A few
/// hours more would crash it and a few less would swamp the other conditions.
pub(super) const FAR_OFF: f64 = 0.05;
/// One that crashes or runs out of time has a residual only if it has come down to this share of the
/// far orbit's 1/a. Higher up, the residual would lead to small costates and not to that orbit.
const NEARLY_DOWN: f64 = 0.7;
/// The search weighs λ_q so many times more, up to this residual. It ripples with the final longitude,
/// and a population that has met the other conditions first is left in a trough that holds no root.
const STRESS: (f64, f64) = (30.0, 0.03);
/// The integrator's tolerances: far off, and near a root. Between, it follows the residual.
pub(super) const ROUGH: f64 = 1e-6;
pub(super) const FINE: f64 = 1e-11;

/// The paper's Y, with each part already weighted, so that its J̃ is their norm.
fn residuals(transfer: &Transfer, end: &Phase) -> Vec<Residual> {
    let (target, x, co) = (&transfer.target, transfer.as_given(end.x), end.costate);
    let far = transfer.problem.far;
    let mut residuals = if far.raan_deg.is_some() || far.argp_deg.is_some() {
        // The paper fixes no angle. One that is still free asks for a costate of zero.
        let (by_periapsis, by_node) = (co.l * x.m - co.m * x.l, co.n * x.s - co.s * x.n);
        let free = [
            target.periapsis.is_none().then_some(("lambda_argp", by_periapsis)),
            target.node.is_none().then_some(("lambda_raan", by_node + by_periapsis)),
        ];
        target
            .residuals(&x)
            .into_iter()
            .chain(free.into_iter().flatten().map(Residual::from))
            .collect()
    } else {
        let weighted = [
            ("p", x.p - target.p),
            ("e_squared", 10.0 * (x.l * x.l + x.m * x.m - target.e * target.e)),
            ("tan_squared_half_i", x.n * x.n + x.s * x.s - target.tilt * target.tilt),
            ("lambda_argp", co.l * x.m - co.m * x.l),
            ("lambda_raan", co.n * x.s - co.s * x.n),
        ];
        weighted.map(Residual::from).to_vec()
    };
    residuals.push(("lambda_q", co.q).into());
    if transfer.has_shadow() && transfer.has_free_mass() {
        residuals.push(("mass", end.mass - 1.0).into());
    }
    residuals
}

pub(super) fn bounds(transfer: &Transfer) -> Vec<Bounds> {
    let mut bounds = Guess::widest(&transfer.problem);
    let (shortest_s, longest_s) = transfer.problem.flight_time_bounds_s();
    bounds[Unknown::Duration] = (shortest_s / TIME_S, longest_s / TIME_S);
    if transfer.has_shadow() {
        bounds[Unknown::Mass] = (transfer.anchor_mass(longest_s / TIME_S), 1.0);
    }
    bounds.to_vec()
}

/// The costates are scaled to unit length, or the residual could be had by shrinking them.
pub(super) fn start(transfer: &Transfer, genes: &[f64]) -> Option<(AnchorPoint, f64)> {
    let mut guess = Guess::from_genes(genes);
    guess.set_steering(guess.steering().try_normalize(0.0)?);
    if !transfer.has_shadow() {
        guess[Unknown::Mass] = transfer.anchor_mass(guess[Unknown::Duration]);
    }
    Some((transfer.leave(&guess, Chart::Plain, Regime::Exact)?, guess[Unknown::Duration]))
}

fn propagator<'a>(
    transfer: &'a Transfer,
    tolerance: f64,
    cancel: &'a AtomicBool,
) -> Propagator<'a> {
    let max_steps =
        3_000 + (if tolerance < ROUGH { 100 } else { 30 }) * transfer.revolutions as u32;
    Propagator { tolerance, max_steps, ..transfer.propagator(Regime::Exact, cancel) }
}

/// Who asks for costs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Asker {
    /// The search, far from any root. A flight ends where it is as deep as the far orbit.
    FarOff,
    Search,
    Simplex,
}

/// J̃ for each set of genes, and the flight time that it is to keep; `None` if cancelled.
pub(super) fn costs(
    transfer: &Transfer,
    genes: &[&[f64]],
    tolerance: f64,
    asker: Asker,
    cancel: &AtomicBool,
) -> Option<Vec<(f64, f64)>> {
    let (propagator, (shortest, longest)) =
        (propagator(transfer, tolerance, cancel), bounds(transfer)[Unknown::Duration.position()]);
    let (far_a, to_depth) = (transfer.target.semi_major_axis(), asker == Asker::FarOff);
    let starts: Vec<_> = genes.iter().map(|genes| start(transfer, genes)).collect();
    let launch = |job: usize| {
        let (start, time) = starts[job]?;
        Some(match to_depth {
            true => start.launch(Stop::Depth(1.0 / far_a), longest),
            false => start.launch(Stop::Time(time), 1.001 * time),
        })
    };
    let cost = |job: usize, ending: &Ending| {
        let (&(start, meant), time) = (starts[job].as_ref()?, ending.phase.time);
        // What cannot be a solution is graded by how near it came, so that the search has a slope.
        if ending.centre != propagator.far_body {
            return Some((LARGE * (4.0 + ending.nearest / 100.0), meant));
        }
        let cut_short = to_depth && ending.failure == Some(Failure::Impact)
            || ending.failure == Some(Failure::OutOfTime);
        let is_near = !to_depth || ending.deepest * far_a > NEARLY_DOWN;
        if ending.failure.is_some() && !(cut_short && is_near) {
            return Some((LARGE * (3.0 - (ending.deepest * far_a).clamp(-1.0, 1.0)), meant));
        }
        // The paper's H has no term of the mass. Its sign changes just beside each root, so far off
        // it would only hide half of the ways there.
        let flow = propagator.flow(start.epoch, ending.centre, &ending.phase);
        let admissible = match to_depth {
            true => time >= shortest,
            false => flow.hamiltonian < ending.phase.mass_costate * flow.rates.mass,
        };
        // Such an end is rough, and must not pass for a root.
        let least = if to_depth || cut_short { 0.1 * FAR_OFF } else { 0.0 };
        // Backward, the flight time sets the mass and so the whole path. It stays as it was meant, and
        // is charged what p would have moved by in the difference.
        let kept = if transfer.has_free_mass() { meant } else { time.clamp(shortest, longest) };
        let sinking =
            2.0 * transfer.forces.acceleration * (far_a.powi(3) / transfer.target.mu).sqrt();
        let norm =
            Residual::norm(&residuals(transfer, &ending.phase)).hypot(sinking * (time - kept));
        let stress = if asker == Asker::Simplex {
            0.0
        } else {
            (STRESS.0 * ending.phase.costate.q.abs()).min(STRESS.1)
        };
        let cost = (norm.hypot(stress) + least).min(LARGE);
        Some((if admissible { cost } else { LARGE + cost }, kept))
    };
    let costs = transfer.fly_all(&propagator, genes.len(), launch, cost);
    let or_large = |cost: Option<Option<_>>| cost.flatten().unwrap_or((WORST, longest));
    (!cancel.load(Ordering::Relaxed)).then(|| costs.into_iter().map(or_large).collect())
}

/// With the residuals that the refinement sees, if it flies.
pub(super) fn candidate(transfer: &Transfer, genes: &[f64]) -> Option<Candidate> {
    let (start, time) = start(transfer, genes)?;
    let (decision, _) = transfer.decision(start.epoch, start.centre, &start.phase, time);
    let never = AtomicBool::new(false);
    let launch = |_| Some(start.launch(Stop::Time(time), f64::INFINITY));
    let land =
        |_, ending: &Ending| ending.failure.is_none().then(|| residuals(transfer, &ending.phase));
    let residuals =
        transfer.fly_all(&propagator(transfer, FINE, &never), 1, launch, land).pop()??;
    Some(Candidate { residuals, ..Candidate::unfinished(decision) })
}
