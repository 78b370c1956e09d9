//! The limits on steering, held against a solution's own samples.

use nalgebra::Vector3;

use super::*;
use crate::ephemeris::SUN_NAIF_ID;
use crate::verify::{Fault, verify};

/// Six days and eight revolutions.
const CLIMB: [&str; 3] = ["spacecraft.thrust_n=6", "window=2027-06-01", "solver.effort=0.2"];
/// A change of plane of 13 revolutions, whose thrust turns about twice in each.
const TURN: [&str; 4] = [
    "from=Orbit(body: Earth, altitude_km: 500, inclination_deg: 50)",
    "to=Orbit(body: Earth, altitude_km: 500, inclination_deg: 53)",
    "spacecraft.acceleration_km_s2=8e-6",
    "solver.effort=0.2",
];

fn with<'a>(base: &[&'a str], more: &[&'a str]) -> Vec<&'a str> {
    [base, more].concat()
}

#[test]
fn thrust_keeps_within_both_cones_under_either_objective() {
    let cones = "steering=(max_off_track_deg: 15, sun_keep_out_deg: 30)";
    for objective in ["objective=Time", "objective=Propellant(in_days: 8)"] {
        let changes = with(&CLIMB, &[cones, objective]);
        let (mission, solution) = (mission("gto-to-geo", &changes), solved("gto-to-geo", &changes));
        let free = solved("gto-to-geo", &with(&CLIMB, &[objective]));
        assert!(solution.propellant_kg() > free.propellant_kg());
        let (mut most_off_deg, mut least_sun_deg) = (0.0_f64, 180.0_f64);
        let samples = mission.trajectory(&solution).unwrap().samples();
        for sample in samples.iter().filter(|sample| sample.thrust_n > 0.0) {
            let sun = mission.problem().kernels.state(SUN_NAIF_ID, Body::Earth, sample.epoch);
            let to_sun = sun.unwrap().position_km - Vector3::from(sample.position_km);
            let [off_deg, sun_deg] = [sample.velocity_km_s.into(), to_sun]
                .map(|it| Vector3::from(sample.thrust_direction).angle(&it).to_degrees());
            most_off_deg = most_off_deg.max(off_deg.min(180.0 - off_deg));
            least_sun_deg = least_sun_deg.min(sun_deg);
        }
        assert!((most_off_deg - 15.0).abs() < 1e-3, "{most_off_deg}");
        // With time to spare, it coasts wherever the Sun is near.
        let most_sun_deg = if objective == "objective=Time" { 30.001 } else { 180.0 };
        assert!((29.999..most_sun_deg).contains(&least_sun_deg), "{least_sun_deg}");
        let flown =
            verify(mission.problem(), free.method, &free.decision, &free.nodes, &false.into());
        assert!(!flown.is_ok_and(|flown| flown.passed));
    }
}

#[test]
fn limits_that_do_not_bind_change_nothing() {
    let limits = "steering=(sun_keep_out_deg: 0.01, max_rate_deg_min: 1000)";
    let [free, limited] = [&[][..], &[limits]].map(|it| solved("gto-to-geo", &with(&CLIMB, it)));
    assert_eq!((free.decision, &free.nodes), (limited.decision, &limited.nodes));
}

#[test]
fn a_change_of_plane_coasts_through_its_turns_and_survives_a_stop_at_every_step() {
    let limited = mission("edelbaum", &with(&TURN, &["steering.max_rate_deg_min=20"]));
    let mut solver = Solver::new(limited.problem(), &[]).unwrap();
    while let Advance::Progress(_) = solver.advance(&AtomicBool::new(false)) {
        let saved = serde_json::to_string(solver.checkpoint()).unwrap();
        solver = Solver::resume(limited.problem(), serde_json::from_str(&saved).unwrap()).unwrap();
    }
    let solution = solver.best().unwrap();
    assert_eq!(solution.failure(), None);
    let longer = solution.flight_time_s() / solved("edelbaum", &TURN).flight_time_s();
    assert!(solution.decision.coasts_through_turns && (1.02..1.08).contains(&longer), "{longer}");

    let mut firing = limited.trajectory(&solution).unwrap().samples();
    firing.retain(|sample| sample.thrust_n > 0.0);
    let rates = firing.array_windows().filter(|[a, b]| b.epoch - a.epoch > 1.0).map(|[a, b]| {
        let turn = Vector3::from(a.thrust_direction).angle(&Vector3::from(b.thrust_direction));
        turn.to_degrees() * 60.0 / (b.epoch - a.epoch)
    });
    let told = solution.verification.unwrap().steering.unwrap().max_rate_deg_min;
    let sampled = rates.fold(0.0, f64::max);
    assert!(told <= 20.0 && (sampled / told - 1.0).abs() < 0.01, "{sampled} and {told}");

    let stricter =
        limited.with(&[Override::new("steering.max_rate_deg_min", 0.99 * told)]).unwrap();
    let Solution { method, decision, nodes, .. } = &solution;
    let flown = verify(stricter.problem(), *method, decision, nodes, &false.into()).unwrap();
    assert_eq!(flown.fault, Some(Fault::Steering));
}

#[test]
fn limits_that_leave_no_transfer_are_named() {
    let hurried = ["steering.max_rate_deg_min=10", "objective=Propellant(within_days: 0.95)"];
    for changes in [&hurried[..], &["steering.max_off_track_deg=0"]] {
        let problem = mission("edelbaum", &with(&TURN, changes)).problem().clone();
        let attempt = finish(Solver::new(&problem, &[]).unwrap()).best().unwrap();
        let is_named =
            matches!(attempt.verdict, Verdict::Unconverged { cause: Cause::Steering, .. });
        assert!(is_named && !attempt.flyable(), "{:?}", attempt.verdict);
    }
}
