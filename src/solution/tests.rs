use super::*;
use crate::astro::Body;
use crate::testing::EXTREMALS;

#[test]
fn a_guess_that_spirals_on_underground_is_cut_short() {
    let (problem, mut decision) = (EXTREMALS[0].problem(), EXTREMALS[0].decision());
    decision.flight_time_s *= 5.0;
    let guess = Candidate::unfinished(decision);
    let attempt = guess.into_solution(&problem).unwrap();
    let trajectory = Trajectory::fly(&problem, &attempt.decision, &[]).unwrap();
    assert!(attempt.decision.flight_time_s > EXTREMALS[0].decision().flight_time_s);
    assert!(trajectory.waypoints.len() < 50_000, "{} steps", trajectory.waypoints.len());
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

#[test]
fn advice_names_only_what_the_mission_can_change() {
    let advice = |name: &str, change: &str, cause| {
        let mission = crate::Mission::load(name).unwrap().with(&[change.parse().unwrap()]).unwrap();
        match Verdict::failed(cause, "").advised(mission.problem()) {
            Verdict::Unconverged { reason, .. } => reason,
            Verdict::Converged => String::new(),
        }
    };
    assert!(advice("gateway-to-llo", "to.raan_deg=30", Cause::EndConditions).contains("angles"));
    assert!(!advice("gateway-to-llo", "solver.seed=2", Cause::EndConditions).contains("angles"));
    assert!(!advice("gto-to-slot", "solver.seed=2", Cause::EndConditions).contains("angles"));
    assert!(advice("gateway-to-llo", "solver.seed=2", Cause::NoFlight).contains("window"));
    assert!(!advice("gto-to-slot", "solver.seed=2", Cause::NoFlight).contains("window"));
}

#[test]
fn a_verified_flight_is_flyable_only_if_it_takes_a_time_that_is_allowed() {
    use crate::mission::{Allowance, Objective, Problem};
    let (problem, decision) = (EXTREMALS[1].problem(), EXTREMALS[1].decision());
    let is_flyable = |passed, objective| {
        let verification = Some(crate::verify::Verification { passed, ..Default::default() });
        let candidate = Candidate { verification, ..Candidate::unfinished(decision) };
        let solution = candidate.into_solution(&Problem { objective, ..problem.clone() }).unwrap();
        assert!(!solution.converged());
        solution.flyable()
    };
    assert!(is_flyable(true, Objective::Time));
    assert!(!is_flyable(false, Objective::Time));
    assert!(!is_flyable(true, Objective::Propellant(Allowance::WithinDays(1.0))));
}
