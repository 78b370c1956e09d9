//! Whole solves, against published figures and against each other.

mod coasts;
mod everyday;
mod forces;
mod known_answers;
mod limits;
mod programmes;
mod propellant;
mod rendezvous;
mod spirals;
mod steering;

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use super::*;
use crate::astro::units::TIME_S;
use crate::astro::{Body, DAY_S, Window};
use crate::mission::{Mission, Override, Problem};
use crate::propagate::Regime;
use crate::solution::{Cause, Solution, Trajectory, Verdict, WarmStart};
use crate::testing::{EXTREMALS, mission, solved};
use crate::transfer::{AnchorPoint, Chart, Transfer, Unknown};

fn finish(mut solver: Solver) -> Solver {
    while let Advance::Progress(_) = solver.advance(&AtomicBool::new(false)) {}
    solver
}

#[test]
fn the_paper_s_method_goes_from_averaged_flights_to_a_verified_root() {
    let root = solved("llo-to-gateway", &["solver.method=Published"]);
    assert!(root.residual_norm() < 1e-6, "{}", root.residual_norm());
}

#[test]
fn the_paper_s_four_transfers_are_as_short_as_the_best_known() {
    for extremal in &EXTREMALS {
        let solution = solved(extremal.name, &[]);
        let ratio = solution.flight_time_s() / extremal.flight_time_s;
        assert!(ratio < 1.000_001, "{} takes {ratio} times as long", extremal.name);
        let miss = solution.verification.unwrap();
        assert!(miss.p_miss_km.abs() < 0.01 && miss.e_miss < 1e-6 && miss.i_miss_deg.abs() < 1e-4);
    }
}

#[test]
fn a_family_can_be_finished_alone() {
    let problem = mission("gateway-to-llo", &["solver.effort=0.3"]).problem().clone();
    let families = finish(Solver::new(&problem, &[]).unwrap()).families();
    let other = families.iter().find(|family| family.stage == Stage::Continuation).unwrap();
    let alone =
        Solver::within(&problem, &[other.decision.unwrap().into()], Scope::WarmStarts).unwrap();
    let solution = finish(alone).best().unwrap();
    assert!(solution.converged() && (solution.departure() - other.epoch).abs() < 0.2 * DAY_S);
    assert!((solution.flight_time_s() / other.flight_time_s - 1.0).abs() < 2e-3);
}

#[test]
fn the_epoch_condition_is_the_slope_of_the_flight_time() {
    for name in ["gateway-to-llo", "llo-to-gateway"] {
        let base = mission(name, &["solver.effort=0.1"]).problem().clone();
        let at = |offset_s: f64, warm: &[WarmStart]| {
            let window = Window::instant(base.window.start + 2.5 * DAY_S + offset_s);
            let problem = Problem { window, ..base.clone() };
            let solution = finish(Solver::new(&problem, warm).unwrap()).best().unwrap();
            assert!(solution.converged());
            (problem, solution)
        };
        let (problem, middle) = at(0.0, &[]);
        let [before, after] =
            [-60.0, 60.0].map(|offset_s| at(offset_s, &[middle.decision.into()]).1.decision);
        let differenced = (after.flight_time_s - before.flight_time_s) / 120.0;

        // The slope is λ·dx/dt along the anchor plus σ(H_f − H_0), over −H_f.
        let (transfer, epoch) = (Transfer::new(&problem).unwrap(), middle.decision.epoch);
        let log = transfer.fly_nodes(&transfer.exact(), &middle.decision, &middle.nodes).unwrap();
        let [first, last] = [log[0], log[log.len() - 1]];
        let [h_0, h_f] =
            [first, last].map(|at| transfer.exact().flow(epoch, at.centre, &at.point).hamiltonian);
        let track = Transfer::new(&base).unwrap();
        let guess = track.guess_of(&middle.decision, Chart::Plain).unwrap();
        let at = AnchorPoint { epoch, centre: first.centre, point: first.point };
        let along = track.transversality(&guess, Unknown::Epoch, &at, Regime::Exact).unwrap();
        let slope = (along * TIME_S + transfer.forces.sign * (h_f - h_0)) / -h_f;
        assert!(
            differenced.abs() > 0.01 && (slope - differenced).abs() < 1e-4,
            "{slope} for {differenced}"
        );
    }
}

#[test]
fn neither_threads_nor_stops_change_the_answer() {
    let problem = mission("gto-to-geo", &[]).problem().clone();
    let unbroken = finish(Solver::new(&problem, &[]).unwrap());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let mut solver = Solver::new(&problem, &[]).unwrap();
    while !matches!(solver.advance(&AtomicBool::new(true)), Advance::Finished) {
        pool.install(|| solver.advance(&AtomicBool::new(false)));
        let saved = serde_json::to_string(solver.checkpoint()).unwrap();
        solver = Solver::resume(&problem, serde_json::from_str(&saved).unwrap()).unwrap();
    }
    assert_eq!((solver.best(), solver.evaluations()), (unbroken.best(), unbroken.evaluations()));
}

#[test]
fn an_extended_search_is_the_same_as_a_longer_one() {
    let longer = mission("gto-to-geo", &["solver.effort=2"]).problem().clone();
    let first = finish(Solver::new(mission("gto-to-geo", &[]).problem(), &[]).unwrap());
    let extended = finish(Solver::resume(&longer, first.checkpoint().clone()).unwrap());
    let direct = finish(Solver::new(&longer, &[]).unwrap());
    assert!(extended.evaluations() > first.evaluations());
    assert_eq!((extended.best(), extended.evaluations()), (direct.best(), direct.evaluations()));
}

#[test]
fn too_little_propellant_leaves_an_attempt_and_the_reason() {
    let mission = mission("gto-to-geo", &["spacecraft.dry_mass_kg=1450"]);
    let attempt = mission.solve(|_| ControlFlow::Continue(())).unwrap();
    assert!(attempt.failure().unwrap().contains("propellant runs out"));
    assert!(matches!(attempt.verdict, Verdict::Unconverged { cause: Cause::Propellant, .. }));
    assert!(attempt.propellant_kg() > 50.0);
}

#[test]
fn a_trace_names_the_answer_s_phases_and_explains_every_name() {
    let problem = mission("gto-to-geo", &["solver.effort=0.2"]).problem().clone();
    let solver = finish(Solver::new(&problem, &[]).unwrap());
    let trace = solver.trace();
    let best = Vec::from_iter(trace.families.iter().filter(|family| family.fate == Fate::Best));
    let phases = Vec::from_iter(best[0].spans.iter().map(|span| span.phase.as_str()));
    assert_eq!(
        (best.len(), &phases[..4]),
        (1, &["first_iterate", "continuation", "exact_descent", "newton"][..])
    );
    assert_eq!(phases.last(), Some(&"verify"));
    assert!((best[0].flight_time_s - solver.best().unwrap().flight_time_s()).abs() < 0.01);

    let spans = || trace.families.iter().flat_map(|family| &family.spans);
    let names = (trace.searches.iter().map(|search| &search.reason))
        .chain(trace.families.iter().map(|family| &family.origin))
        .chain(spans().map(|span| &span.phase))
        .chain(spans().flat_map(|span| &span.repairs).map(|tally| &tally.repair));
    for name in names {
        assert!(trace.glossary.iter().any(|term| term.name == *name), "{name}");
    }
}
