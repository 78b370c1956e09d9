//! The paper's decision vector, and the residual that it minimises.

use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use crate::astro::Equinoctial;
use crate::astro::units::TIME_S;
use crate::dynamics::PhasePoint;
use crate::optimize::{Bounds, WORST};
use crate::propagate::{Ending, Failure, Launch, Precision, Propagator, Regime, Stop};
use crate::solution::Candidate;
use crate::transfer::{AnchorPoint, Chart, Guess, OrbitEnd, Residual, Transfer, Unknown};

/// The paper's "large value", for a flight that cannot be a solution.
pub(super) const LARGE: f64 = 1e6;
/// A flight that crashes or runs out of time has a residual only if it has come down to this share of the
/// far orbit's 1/a. Higher up, the residual would lead to small costates and not to that orbit.
const NEARLY_DOWN: f64 = 0.7;
/// Under this residual the paper's inequality is checked.
const NEAR_A_ROOT: f64 = 1e-5;
/// A rough flight's inclination weighs this many times more. The costates grow some thirtyfold down a
/// long spiral, and would lead the search to the equator, where the node's condition holds for nothing.
const ROUGH_TILT: f64 = 8.0;
/// A rough flight averages its spiral from where thrust is this share of gravity.
const AVERAGED_THRUST: f64 = 0.002;
/// The integrator's tolerances: of a rough flight, and the range of an exact one's.
const ROUGH: f64 = 1e-5;
pub(super) const EXACT: (f64, f64) = (1e-11, 1e-6);

/// How trials are flown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Flight {
    /// Until it is as deep as the far orbit, whose time it then takes: a few hours more would crash
    /// it, and a few less would swamp the other conditions. The last of its spiral is averaged.
    Rough,
    Exact,
}

/// A trial's J̃, and the flight time that it is to keep.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub cost: f64,
    pub time: f64,
}

/// The paper's Y, with each part already weighted, so that its J̃ is their norm.
fn residuals(transfer: &Transfer, end: &PhasePoint, tilt_weight: f64) -> Vec<Residual> {
    let (target, far, co) = (transfer.far_orbit(), transfer.problem.far.orbit(), end.costate);
    let x = OrbitEnd::new(&far, &transfer.problem.model).osculating_as_given(end.x);
    let mut residuals = if far.raan_deg.is_some() || far.argp_deg.is_some() {
        // The paper fixes no angle. One that is still free asks for a costate of zero.
        let (by_periapsis, by_node) = (co.f * x.g - co.g * x.f, co.h * x.k - co.k * x.h);
        let free = [
            target.periapsis.is_none().then_some(("lambda_argp", by_periapsis)),
            target.node.is_none().then_some(("lambda_raan", by_node + by_periapsis)),
        ];
        let misses = target.misses(&x);
        let named =
            target.names().into_iter().zip(&misses).map(|(name, &miss)| Some((name?, miss)));
        named.chain(free).flatten().map(Residual::from).collect()
    } else {
        let weighted = [
            ("p", x.p - target.p),
            ("e_squared", 10.0 * (x.f * x.f + x.g * x.g - target.e * target.e)),
            (
                "tan_squared_half_i",
                tilt_weight * (x.h * x.h + x.k * x.k - target.tilt * target.tilt),
            ),
            ("lambda_argp", co.f * x.g - co.g * x.f),
            ("lambda_raan", co.h * x.k - co.k * x.h),
        ];
        weighted.map(Residual::from).to_vec()
    };
    residuals.push(("lambda_q", co.L).into());
    residuals.extend(transfer.mass_residual(end.mass).filter(|_| transfer.has_shadow()));
    residuals
}

pub(super) fn bounds(transfer: &Transfer) -> Guess<Bounds> {
    let mut bounds = Guess::widest(&transfer.problem);
    let (shortest_s, longest_s) = transfer.problem.flight_time_bounds_s();
    bounds[Unknown::Duration] = (shortest_s / TIME_S, longest_s / TIME_S);
    if transfer.has_shadow() {
        bounds[Unknown::Mass] = (transfer.anchor_mass(longest_s / TIME_S), 1.0);
    }
    bounds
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
    flight: Flight,
    tolerance: f64,
    cancel: &'a AtomicBool,
) -> Propagator<'a> {
    let exact = transfer.propagator(Regime::Exact, cancel);
    let (tolerance, precision, steps_a_turn) = match flight {
        Flight::Rough => (ROUGH, Precision::Single(Level::new()), 30),
        Flight::Exact => (tolerance, exact.precision, 100),
    };
    let max_steps = 3_000 + steps_a_turn * transfer.revolutions as u32;
    Propagator { tolerance, precision, max_steps, ..exact }
}

/// Flies some trials for their scores. `None` if cancelled.
pub(super) fn scores(
    transfer: &Transfer,
    genes: &[&[f64]],
    flight: Flight,
    tolerance: f64,
    cancel: &AtomicBool,
) -> Option<Vec<Score>> {
    let propagator = propagator(transfer, flight, tolerance, cancel);
    let (shortest, longest) = bounds(transfer)[Unknown::Duration];
    let (far_a, is_rough) = (transfer.far_orbit().semi_major_axis(), flight == Flight::Rough);
    let starts: Vec<_> = genes.iter().map(|genes| start(transfer, genes)).collect();
    let launch = |job: usize| {
        let (start, time) = starts[job]?;
        Some(match flight {
            Flight::Rough => start.launch(Stop::Depth(1.0 / far_a), longest),
            Flight::Exact => start.launch(Stop::Time(time), 1.001 * time),
        })
    };
    let score = |job: usize, ending: &Ending| {
        let (&(start, meant), time) = (starts[job].as_ref()?, ending.point.time);
        // What cannot be a solution is graded by how near it came, so that the search has a slope.
        let graded = |grade: f64| Some(Score { cost: LARGE * grade, time: meant });
        if ending.centre != propagator.far_body {
            return graded(4.0 + ending.nearest / 100.0);
        }
        let is_nearly_down = is_rough
            && matches!(ending.failure, Some(Failure::Impact | Failure::OutOfTime))
            && ending.deepest * far_a > NEARLY_DOWN;
        if ending.failure.is_some() && !is_nearly_down {
            return graded(3.0 - (ending.deepest * far_a).clamp(-1.0, 1.0));
        }
        // Backward, the flight time sets the mass and so the whole path. It stays as it was meant, and
        // is charged what p would have moved by in the difference.
        let kept = if transfer.has_free_mass() { meant } else { time.clamp(shortest, longest) };
        let sinking =
            2.0 * transfer.forces.acceleration * (far_a.powi(3) / transfer.far_orbit().mu).sqrt();
        let residuals = residuals(transfer, &ending.point, if is_rough { ROUGH_TILT } else { 1.0 });
        let norm = Residual::norm(&residuals).hypot(sinking * (time - kept)).min(LARGE);
        // The paper asks for H < 0, with no term of the mass. That changes sign just beside each root
        // of a long spiral, so further off it would only hide half of the ways there.
        let is_barred = !is_rough && norm < NEAR_A_ROOT && {
            let flow = propagator.flow(start.epoch, ending.centre, &ending.point);
            flow.hamiltonian >= ending.point.mass_costate * flow.rates.mass
        };
        Some(Score { cost: if is_barred { LARGE + norm } else { norm }, time: kept })
    };
    let scores = match flight {
        Flight::Rough => fly_roughly(transfer, &propagator, genes.len(), launch, score),
        Flight::Exact => transfer.fly_all(&propagator, genes.len(), launch, score),
    };
    let or_worst =
        |score: Option<Option<_>>| score.flatten().unwrap_or(Score { cost: WORST, time: longest });
    (!cancel.load(Ordering::Relaxed)).then(|| scores.into_iter().map(or_worst).collect())
}

/// As [`Transfer::fly_all`], with the last of each spiral averaged. That is several times faster,
/// and takes out the ripple of λ_L, in whose troughs a population would settle.
fn fly_roughly<T: Send>(
    transfer: &Transfer,
    exact: &Propagator,
    count: usize,
    launch: impl Fn(usize) -> Option<Launch> + Sync,
    land: impl Fn(usize, &Ending) -> T + Sync,
) -> Vec<Option<T>> {
    let depth = (transfer.forces.acceleration / (AVERAGED_THRUST * transfer.far_orbit().mu)).sqrt();
    if depth * transfer.far_orbit().semi_major_axis() > NEARLY_DOWN {
        return transfer.fly_all(exact, count, launch, land);
    }
    let leave = |job| Some(Launch { stop: Stop::Depth(depth), ..launch(job)? });
    let handed_over = transfer.fly_all(exact, count, leave, |_, ending| *ending);
    let Propagator { tolerance, precision, cancel, .. } = *exact;
    let averaged = Propagator {
        tolerance,
        precision,
        max_steps: 300,
        ..transfer.propagator(Regime::Averaged, cancel)
    };
    let spiral = |job, &Ending { centre, point, .. }: &Ending| {
        // The mean costates keep the two integrals: H, and the costate of a turn about the pole.
        let launch = launch(job)?;
        let hamiltonian = exact.flow(launch.epoch, centre, &point).hamiltonian;
        let mut mean = averaged.with_hamiltonian(launch.epoch, centre, point, hamiltonian);
        let Equinoctial { h, k, .. } = point.x;
        let turn = (point.costate.L - mean.costate.L) / (h * h + k * k).max(0.01);
        mean.costate.h -= turn * k;
        mean.costate.k += turn * h;
        Some(Launch { centre, point: mean, ..launch })
    };
    averaged.fly_on(&handed_over, spiral, land)
}

/// A trial as a candidate, with the residuals that the refinement sees if it can be flown.
pub(super) fn candidate(transfer: &Transfer, genes: &[f64]) -> Option<Candidate> {
    let (start, time) = start(transfer, genes)?;
    let (decision, _) = transfer.decision(start.epoch, start.centre, &start.point, time);
    let never = AtomicBool::new(false);
    let launch = |_| Some(start.launch(Stop::Time(time), f64::INFINITY));
    let land = |_, ending: &Ending| {
        ending.failure.is_none().then(|| residuals(transfer, &ending.point, 1.0))
    };
    let residuals = transfer
        .fly_all(&propagator(transfer, Flight::Exact, EXACT.0, &never), 1, launch, land)
        .pop()??;
    Some(Candidate { residuals, ..Candidate::unfinished(decision) })
}
