//! Whole solves, against published figures and against each other.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use anise::constants::frames::{EARTH_ICRS, SUN_ICRS};
use anise::prelude::{Almanac, Orbit};

use super::guess::{Chart, Unknown};
use super::*;
use crate::astro::units::TIME_S;
use crate::astro::{Body, DAY_S, SUN_RADIUS_KM, Window};
use crate::mission::{Mission, Override, Problem};
use crate::propagate::Regime;
use crate::testing::EXTREMALS;

fn mission(name: &str, changes: &[&str]) -> Mission {
    let changes: Vec<Override> = changes.iter().map(|change| change.parse().unwrap()).collect();
    Mission::load(name).unwrap().with(&changes).unwrap()
}

fn solved(name: &str, changes: &[&str]) -> Solution {
    let solution = mission(name, changes).solve(|_| ControlFlow::Continue(())).unwrap();
    assert_eq!(solution.failure(), None, "{name} {changes:?}");
    solution
}

fn finish(mut solver: Solver) -> Solver {
    while let Advance::Progress(_) = solver.advance(&AtomicBool::new(false)) {}
    solver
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
fn published_two_body_benchmarks_are_met() {
    for (name, changes, published_s) in [
        ("gto-to-geo", &[][..], 14.800_364 * 3600.0),
        ("gto-to-geo", &["spacecraft.thrust_n=6"], 141.226_95 * 3600.0),
        ("kechichian", &[], 58_089.9),
    ] {
        let ratio = solved(name, changes).flight_time_s() / published_s;
        assert!((0.999..1.0005).contains(&ratio), "{name} {changes:?}: {ratio}");
    }
    // Edelbaum holds the yaw constant on each half revolution, which is a little wasteful.
    assert!((5.6..5.783_78).contains(&solved("edelbaum", &[]).delta_v_km_s()));
}

#[test]
fn eclipses_lengthen_a_low_spiral_and_stop_its_engine() {
    let low = [
        "to=Orbit(body: Earth, a_km: 8000, inclination_deg: 28)",
        "spacecraft.acceleration_km_s2=2e-6",
        "window=(\"2026-03-20\", \"2026-03-20\")",
    ];
    let ideal = solved("kechichian", &low);
    let real = [&low[..], &["model.j2=true", "model.shadow=true"]].concat();
    let solution = solved("kechichian", &real);
    assert!(solution.flight_time_s() > 1.4 * ideal.flight_time_s());
    assert!(ideal.summary.thrust_in_shadow && !solution.summary.thrust_in_shadow);
    let samples = mission("kechichian", &real).trajectory(&solution).unwrap().samples();
    assert!(samples.iter().any(|sample| sample.thrust_n == 0.0));
}

#[test]
fn a_raise_at_one_inclination_takes_the_difference_of_the_circular_speeds() {
    let orbit = |end: &str, altitude_km: f64, inclination_deg: f64| {
        format!(
            "{end}=Orbit(body: Earth, altitude_km: {altitude_km}, inclination_deg: {inclination_deg}, mean: true)"
        )
    };
    let speed = |altitude_km: f64| {
        (Body::Earth.mu_km3_s2() / (Body::Earth.radius_km() + altitude_km)).sqrt()
    };
    for (inclination_deg, j2) in [(0.02, false), (53.0, true), (97.6, true), (179.99, false)] {
        let ends = [orbit("from", 520.0, inclination_deg), orbit("to", 610.0, inclination_deg)];
        let solution = solved("leo-raise", &[&ends[0], &ends[1], &format!("model=(j2: {j2})")]);
        let ratio = solution.delta_v_km_s() / (speed(520.0) - speed(610.0));
        assert!((0.997..1.01).contains(&ratio), "{ratio} at {inclination_deg} degrees");
    }
}

#[test]
fn everyday_missions_converge_with_no_gain_left() {
    for name in ["geo-disposal", "comsat-to-geo"] {
        let solution = solved(name, &[]);
        assert!(solution.residual_norm < 1e-9 && solution.gain_left.unwrap() < 1e-6, "{name}");
    }
}

#[test]
fn a_path_rides_the_floor_and_takes_longer_for_it() {
    let free = solved("ellipse-plane-change", &["model.min_altitude_km=0"]);
    let floor_km = mission("ellipse-plane-change", &[]).problem().model.min_altitude_km;
    let held = solved("ellipse-plane-change", &[]);
    for (solution, floor_km) in [(&free, 0.0), (&held, floor_km)] {
        let lowest_km = solution.verification.unwrap().min_altitude_km;
        assert!((floor_km..floor_km + 1.0).contains(&lowest_km), "{lowest_km} km");
    }
    assert!((1.0001..1.03).contains(&(held.flight_time_s() / free.flight_time_s())));
}

#[test]
fn a_family_can_be_finished_alone() {
    let problem = mission("gateway-to-llo", &["solver.effort=0.3"]).problem().clone();
    let families = finish(Solver::new(&problem, &[]).unwrap()).families();
    let other = families.iter().find(|family| family.stage == Stage::Continuation).unwrap();
    let alone = Solver::within(&problem, &[other.decision.unwrap()], Scope::WarmStarts).unwrap();
    let solution = finish(alone).best().unwrap();
    assert!(solution.converged() && (solution.departure() - other.epoch).abs() < 0.2 * DAY_S);
    assert!((solution.flight_time_s() / other.flight_time_s - 1.0).abs() < 2e-3);
}

#[test]
fn the_epoch_condition_is_the_slope_of_the_flight_time() {
    for name in ["gateway-to-llo", "llo-to-gateway"] {
        let base = mission(name, &["solver.effort=0.1"]).problem().clone();
        let at = |offset_s: f64, warm: &[Decision]| {
            let window = Window::instant(base.window.start + 2.5 * DAY_S + offset_s);
            let problem = Problem { window, ..base.clone() };
            let solution = finish(Solver::new(&problem, warm).unwrap()).best().unwrap();
            assert!(solution.converged());
            (problem, solution)
        };
        let (problem, middle) = at(0.0, &[]);
        let [before, after] =
            [-60.0, 60.0].map(|offset_s| at(offset_s, &[middle.decision]).1.decision);
        let differenced = (after.flight_time_s - before.flight_time_s) / 120.0;

        // The slope is λ·dx/dt along the anchor plus σ(H_f − H_0), over −H_f.
        let trajectory = Trajectory::fly(&problem, &middle.decision, &middle.nodes).unwrap();
        let (transfer, epoch) = (&trajectory.transfer, middle.decision.epoch);
        let [first, last] = [&trajectory.waypoints[0], trajectory.far_end()];
        let [h_0, h_f] =
            [first, last].map(|at| transfer.exact().flow(epoch, at.centre, &at.phase).hamiltonian);
        let track = transfer::Transfer::new(&base).unwrap();
        let guess = track.guess_of(&middle.decision, Chart::Plain).unwrap();
        let at = anchor::AnchorPoint { epoch, centre: first.centre, phase: first.phase };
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
fn a_guess_that_spirals_on_underground_is_cut_short() {
    let (problem, mut decision) = (EXTREMALS[0].problem(), EXTREMALS[0].decision());
    decision.flight_time_s *= 5.0;
    let guess = super::answer::Candidate::unfinished(decision);
    let attempt = guess.into_solution(&problem).unwrap();
    let trajectory = Trajectory::fly(&problem, &attempt.decision, &[]).unwrap();
    assert!(attempt.decision.flight_time_s > EXTREMALS[0].decision().flight_time_s);
    assert!(trajectory.waypoints.len() < 50_000, "{} steps", trajectory.waypoints.len());
}

#[test]
fn eclipses_begin_and_end_within_a_second_of_anise_s() {
    let extremal = &EXTREMALS[2];
    let trajectory = Trajectory::fly(&extremal.problem(), &extremal.decision(), &[]).unwrap();
    let sphere = |frame: anise::prelude::Frame, radius_km| {
        frame.with_ellipsoid(anise::structure::planetocentric::ellipsoid::Ellipsoid::from_sphere(
            radius_km,
        ))
    };
    let (earth, sun) =
        (sphere(EARTH_ICRS, Body::Earth.radius_km()), sphere(SUN_ICRS, SUN_RADIUS_KM));
    let almanac =
        Almanac::new(concat!(env!("CARGO_MANIFEST_DIR"), "/kernels/de440-2020-2040.bsp")).unwrap();
    let hidden = |epoch: crate::astro::Epoch| {
        let Sample { position_km: [x, y, z], .. } = trajectory.at(epoch)?;
        let observer = Orbit::new(x, y, z, 0.0, 0.0, 0.0, epoch.to_hifitime(), earth);
        Some(almanac.occultation(sun, earth, observer, None).unwrap().percentage > 0.0)
    };
    let eclipses: Vec<_> = trajectory.eclipses().iter().filter(|e| e.body == Body::Earth).collect();
    assert!(eclipses.len() > 300);
    for Eclipse { span, .. } in &eclipses[..eclipses.len() - 1] {
        let around = [span.start + -0.5, span.start + 0.5, span.end + -0.5, span.end + 0.5];
        assert_eq!(around.map(hidden), [false, true, true, false].map(Some), "at {}", span.start);
    }
}

#[test]
fn samples_run_forward_and_the_summary_counts_what_was_flown() {
    let extremal = &EXTREMALS[3];
    let trajectory = Trajectory::fly(&extremal.problem(), &extremal.decision(), &[]).unwrap();
    let (samples, summary) = (trajectory.samples(), trajectory.summary());
    assert!(
        samples.len() as f64 > 24.0 * summary.revolutions
            && (summary.revolutions - 659.0).abs() < 1.0
    );
    for [a, b] in samples.array_windows() {
        assert!(if a.centre == b.centre { a.epoch < b.epoch } else { a.epoch == b.epoch });
    }
    assert!((samples[0].mass_kg - 15_000.0).abs() < 1e-6);
    assert!((summary.delta_v_km_s + 30.0 * summary.final_mass_ratio.ln()).abs() < 1e-9);
    assert!((summary.closest_approaches[0].altitude_km - 463.0).abs() < 1.0);
    let in_belts = |sample: &Sample| {
        let altitude_km =
            nalgebra::Vector3::from(sample.position_km).norm() - Body::Earth.radius_km();
        sample.centre == Body::Earth
            && (BELT_ALTITUDES_KM.0..BELT_ALTITUDES_KM.1).contains(&altitude_km)
    };
    let counted_s: f64 =
        samples.array_windows().filter(|[a, _]| in_belts(a)).map(|[a, b]| b.epoch - a.epoch).sum();
    assert!((summary.radiation_belts_s / counted_s - 1.0).abs() < 0.01);
}
