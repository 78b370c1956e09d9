//! Computed ends, the circular model, and rendezvous.

use nalgebra::{Rotation3, Vector3};

use super::*;
use crate::astro::{DAY_S, State};
use crate::coast::Forces;
use crate::ephemeris::Track;

const LLO: &str = "Orbit(body: Moon, altitude_km: 100, inclination_deg: 90)";
const HALO: &str = "Halo(point: L2, branch: South, period_days: 14)";
const POINT: &str = "Rotating(position: (0.85, 0, 0.17), velocity: (0, 0.26, 0))";
const CIRCULAR: &str = "model: (ephemeris: Circular)";
const MARCH: &str = r#"window: ("2027-03-01", "2027-03-15")"#;

fn between(from: &str, to: &str, rest: &str) -> Result<Mission, MissionError> {
    let spacecraft = "(mass_kg: 1000, thrust_n: 0.5, isp_s: 2000)";
    Mission::from_ron(&format!("Mission(from: {from}, to: {to}, spacecraft: {spacecraft}, {rest})"))
}

fn elements(day: u8, anomaly_deg: f64) -> String {
    format!(
        "Elements(body: Earth, epoch: \"2027-03-{day:02}\", a_km: 9000, e: 0.2, inclination_deg: 50, \
         raan_deg: 10, argp_deg: 20, mean_anomaly_deg: {anomaly_deg})"
    )
}

fn anchor(mission: &Mission) -> &Track {
    let Anchor::Track(track) = &mission.problem().anchor else { panic!("not a track") };
    track
}

/// The worst that a track strays in two days from a coast that starts on it.
fn drift_km(problem: &Problem, track: &Track, centre: Body, span: Window) -> f64 {
    let forces = Forces::new(&problem.kernels, &problem.model, centre);
    let drifts = Window { end: span.end + -2.0 * DAY_S, ..span }.evenly(16).map(|start| {
        let [first, last] = [start, start + 2.0 * DAY_S].map(|at| track.state(centre, at).unwrap());
        let flown = State::from(forces.coast(start, first.into(), start + 2.0 * DAY_S).unwrap());
        (flown - last).position_km.norm()
    });
    drifts.fold(0.0, f64::max)
}

#[test]
fn in_the_circular_model_an_orbit_is_a_coast_that_repeats_and_the_window_holds_each_phase() {
    let mission = between(HALO, LLO, CIRCULAR).unwrap();
    let (problem, track) = (mission.problem(), anchor(&mission));
    assert!((problem.window.length_s() / DAY_S - 14.0).abs() < 1e-8);
    assert_eq!(mission.checksums(), []);
    let later = Window { start: epoch("2150-01-01"), end: epoch("2150-02-01") };
    let drift_km = drift_km(problem, track, Body::Earth, later);
    assert!(drift_km < 1e-3, "{drift_km} km");
    let [first, last] =
        [problem.window.start, problem.window.end].map(|at| track.state(Body::Moon, at).unwrap());
    let turn =
        Rotation3::new(Vector3::z() * 14.0 * DAY_S / problem.kernels.circular().unwrap().time_s);
    assert!((first.rotated(&turn) - last).position_km.norm() < 1e-3);
}

#[test]
fn in_the_ephemeris_an_orbit_is_one_coast_over_the_whole_span() {
    let mission = between("Gateway", HALO, MARCH).unwrap();
    let problem = mission.problem();
    let track = &problem.far.rendezvous().unwrap().track;
    assert_eq!(track.covered(Body::Moon, problem.span()), Some(problem.span()));
    let drift_km = drift_km(problem, track, Body::Moon, problem.span());
    assert!(drift_km < 1e-3, "{drift_km} km");
    for epoch in problem.span().evenly(100) {
        let distance_km = track.state(Body::Moon, epoch).unwrap().position_km.norm();
        assert!((30_000.0..90_000.0).contains(&distance_km), "{distance_km} km");
    }
}

#[test]
fn orbits_about_two_bodies_need_both_of_them_and_the_staged_method() {
    let leo = "Orbit(body: Earth, altitude_km: 500, inclination_deg: 28)";
    assert!(between(leo, LLO, MARCH).is_ok());
    for (rest, help) in [
        ("model: (third_bodies: false)", "turn it on"),
        ("solver: (method: published)", "`staged`"),
    ] {
        let error = between(leo, LLO, &format!("{MARCH}, {rest}")).unwrap_err().to_string();
        assert!(error.contains(help), "{error}");
    }
}

#[test]
fn a_rotating_state_gives_the_transfer_orbit_of_its_paper() {
    // Zhang, Topputo, Bernelli-Zazzera and Zhao start at the perigee of 400 by 35,864 km.
    let from = "Rotating(position: (-0.019488511458668, -0.016033479812051, 0), \
                velocity: (8.918881923678198, -4.081793688818725, 0))";
    let model =
        "model: (ephemeris: Circular(mu: 0.0121506683, length_km: 384405, time_s: 375676.967))";
    let orbit = between(from, POINT, model).unwrap().problem().anchor_orbit();
    let [low, high] = [1.0, -1.0].map(|sign| orbit.p_km / (1.0 + sign * orbit.e) - 6378.0);
    assert!((low - 400.0).abs() < 1.0 && (high - 35_864.0).abs() < 20.0, "{low} by {high} km");
}

#[test]
fn a_coast_about_a_point_mass_keeps_to_keplers_equation_both_ways() {
    let rest = format!("{MARCH}, model: (third_bodies: false)");
    let to = "Orbit(body: Earth, altitude_km: 9000, inclination_deg: 50)";
    let mission = between(&format!("Coasting({})", elements(8, 0.0)), to, &rest).unwrap();
    for day in [1, 8, 14] {
        let epoch = epoch(&format!("2027-03-{day:02}"));
        let rate_rad_s = (Body::Earth.mu_km3_s2() / 9000_f64.powi(3)).sqrt();
        let anomaly_deg = (rate_rad_s * (epoch - super::epoch("2027-03-08"))).to_degrees() % 360.0;
        let kepler = between(&elements(day, anomaly_deg), to, "model: (third_bodies: false)");
        let (_, kepler) = kepler.unwrap().problem().anchor_state(epoch).unwrap().unwrap();
        let miss = anchor(&mission).state(Body::Earth, epoch).unwrap() - kepler;
        assert!(miss.position_km.norm() < 1e-4, "{miss:?} on day {day}");
    }
}

#[test]
fn a_coast_is_known_until_it_falls() {
    let falling =
        "Coasting(State(body: Earth, position_km: (40000, 0, 0), velocity_km_s: (0, 0.5, 0)))";
    let mission = between("Gateway", falling, MARCH).unwrap();
    let problem = mission.problem();
    let known = problem.far.rendezvous().unwrap().track.covered(Body::Earth, problem.span());
    assert!((3.5..4.0).contains(&(known.unwrap().length_s() / 3600.0)), "{known:?}");
    let error = between(falling, LLO, MARCH).unwrap_err().to_string();
    assert!(error.contains("meets the Earth's surface at about 2027-03-01 03:"), "{error}");
}

#[test]
fn a_slot_stays_over_its_longitude_and_is_a_coast_under_j2() {
    let rest = format!("{MARCH}, model: (third_bodies: false, j2: true)");
    let to = "Orbit(body: Earth, a_km: 42500, inclination_deg: 0)";
    let mission = between("Geostationary(longitude_deg: -75)", to, &rest).unwrap();
    let (problem, track) = (mission.problem(), anchor(&mission));
    assert!(drift_km(problem, track, Body::Earth, problem.window) < 1e-3);
    for (epoch, day) in problem.window.evenly(8).zip(0..) {
        let mjd = 61_465.0 + 1.75 * f64::from(day);
        let to_itrf =
            sofars::pnp::c2t06a(2_400_000.5, mjd + 69.184 / DAY_S, 2_400_000.5, mjd, 0.0, 0.0);
        let position_km = track.state(Body::Earth, epoch).unwrap().position_km;
        let fixed = nalgebra::Matrix3::from(to_itrf).transpose() * position_km;
        assert!((fixed.y.atan2(fixed.x).to_degrees() + 75.0).abs() < 1e-3, "{fixed}");
        assert!(fixed.z.abs() < 1.0, "{fixed}");
    }
}

#[test]
fn a_rendezvous_has_sensible_scales() {
    // Published transfers between such orbits take 0.37 and 0.45 km/s in about 20 days.
    for to in
        [POINT, "Dro(period_days: 21)", "Rotating(position: (0.8369, 0, 0), velocity: (0, 0, 0))"]
    {
        let mission = between(HALO, to, CIRCULAR).unwrap();
        let problem = mission.problem();
        let (km_s, days) = (problem.rough_delta_v_km_s(), problem.longest_flight_s() / DAY_S);
        assert!(
            (0.1..1.3).contains(&km_s) && (25.0..120.0).contains(&days),
            "{km_s}, {days}: {to}"
        );
        assert!(
            problem.far.orbit().a_km().is_finite() && problem.far.orbit().inclination_deg < 179.5,
            "{to}"
        );
        assert_eq!(mission.warnings(), [], "{to}");
    }
    // Half a revolution of phase, by thrust one way and then the other, takes 3.2 days.
    let phasing = between(&elements(1, 0.0), &format!("Coasting({})", elements(1, 180.0)), "");
    assert!((3.0..3.5).contains(&(phasing.unwrap().problem().rough_burn_time_s() / DAY_S)));
}

#[test]
fn two_pinned_epochs_fix_the_flight_time() {
    let mission =
        between(&elements(1, 0.0), &elements(11, 90.0), "objective: Propellant(in_days: 10)");
    let mission = mission.unwrap();
    let Problem { far, objective, window, .. } = mission.problem();
    let arrival = far.rendezvous().unwrap().arrival.unwrap();
    assert_eq!(arrival, epoch("2027-03-11"));
    let days = (arrival - window.start) / DAY_S;
    assert_eq!(*objective, Objective::Propellant(Allowance::InDays(days)));
}

#[test]
fn what_cannot_be_meant_is_refused_with_what_would_do() {
    let (first, last) = (elements(1, 0.0), elements(11, 90.0));
    let circular = |field: &str| format!("model: (ephemeris: Circular, {field})");
    let cases: &[(&str, &str, &str, &str)] = &[
        (
            "Halo(point: L2, branch: South, period_days: 16)",
            LLO,
            MARCH,
            "at least 5.92 and at most 14.831",
        ),
        ("Halo(point: L3, branch: South, period_days: 9)", LLO, MARCH, "`from.point` is L3"),
        ("Dro(period_days: 9, amplitude_km: 5e4)", LLO, MARCH, "keep only one"),
        ("Lyapunov(point: L1)", LLO, MARCH, "has no size"),
        (HALO, LLO, "", "`window` is missing"),
        (HALO, LLO, "window: \"2045-01-01\"", "is held only"),
        (HALO, LLO, "model: (third_bodies: false)", "exists with `model.third_bodies` off"),
        (HALO, HALO, CIRCULAR, "are the same"),
        (POINT, LLO, MARCH, "only in the circular model"),
        ("Rotating(position: (0, 0, 0), velocity: (0, 1, 0))", LLO, CIRCULAR, "inside the Earth"),
        ("Gateway", LLO, CIRCULAR, "`from` is Gateway, which the circular model does not have"),
        (
            POINT,
            LLO,
            &circular("shadow: true"),
            "`model.shadow` is true, but the circular model has no Sun",
        ),
        (POINT, LLO, &circular("lunar_plane: Equator"), "no equators"),
        (POINT, LLO, "model: (ephemeris: Circular(time_s: 4.34))", "at least 260000"),
        ("Coasting(Gateway)", LLO, MARCH, "no state to coast from"),
        (&first, &last, "", "Propellant(in_days: 10"),
        (&first, &last, "objective: Propellant(in_days: 12)", "`in_days` must be 10"),
        (&first, &last, "objective: Propellant(within_days: 9)", "at least 10"),
        (&last, &first, "", "leave before 2027-03-01"),
        ("Gateway", &last, &format!("{MARCH}, objective: Propellant(in_days: 12)"), "from 0 to 10"),
        (HALO, "Gateway", "window: \"2021-01-01\"", "held only from 2021-12-30"),
        (&first, "Gateway", "solver: (method: published)", "does not solve a rendezvous"),
    ];
    for (from, to, rest, words) in cases {
        let error = between(from, to, rest).map(drop).unwrap_err().to_string();
        assert!(error.contains(words), "{words}: {error}");
    }
}

#[test]
fn a_window_that_misses_most_phases_is_warned_of() {
    let mission = between(HALO, LLO, r#"window: ("2027-03-01", "2027-03-08")"#).unwrap();
    assert!(mission.warnings()[0].cause().contains("only 50% of a revolution"));
}

#[test]
fn an_arrival_with_its_own_epoch_stays_put_when_the_window_moves() {
    let coasting =
        "Coasting(Elements(body: Moon, a_km: 9000, inclination_deg: 0, true_anomaly_deg: 0))";
    // A periodic orbit is shot again, over another span, so it keeps its phase to an hour or so.
    for (to, allowed_km) in [(coasting, 1e-3), (HALO, 1_000.0)] {
        let rest = format!("{MARCH}, model: (pole_epoch: \"2027-03-01\")");
        let first = between("Gateway", to, &rest).unwrap();
        let later = [first.arrival_kept("to").unwrap(), Override::new("window", "2027-03-20")];
        let [a, b] = [first.with(&later).unwrap(), first].map(|mission| {
            let track = &mission.problem().far.rendezvous().unwrap().track;
            track.state(Body::Moon, epoch("2027-04-01")).unwrap().position_km
        });
        assert!((a - b).norm() < allowed_km, "{} km: {to}", (a - b).norm());
    }
}

#[test]
fn a_duty_cycle_scales_the_thrust() {
    let with = |share| set("gto-to-geo", &["spacecraft.thrust_n=10", share]);
    assert_eq!(with("spacecraft.duty_cycle=0.9").unwrap().problem().spacecraft.thrust_n, 9.0);
    assert!(with("spacecraft.duty_cycle=90").unwrap_err().to_string().contains("write 0.9"));
    assert!(with("spacecraft.duty_cycle=0").unwrap_err().to_string().contains("above 0"));
}

#[test]
fn a_size_just_past_a_familys_small_end_gets_a_warning() {
    let warnings = |size: &str| {
        let halo = format!("to=Halo(point: L1, branch: South, {size})");
        set("gto-to-halo", &[&halo]).unwrap().warnings().to_vec()
    };
    // The period rises from 11.9 days to 12.1, and only then falls.
    let [warning] = &warnings("period_days: 11.88")[..] else { panic!("one warning is due") };
    assert!(warning.cause().contains("just past the 11.9"), "{warning}");
    for size in ["period_days: 11.95", "period_days: 11", "jacobi: 3.17"] {
        assert_eq!(warnings(size), [], "{size}");
    }
}

#[test]
fn a_free_phase_can_be_set_to_any_value_and_is_refused_where_it_cannot_be_solved() {
    let [free, quarter] =
        ["Free", "90"].map(|it| set("gto-to-halo", &[&format!("to.phase_deg={it}")]).unwrap());
    let state = |problem: &Problem| problem.anchor_state(problem.window.start).unwrap();
    let placed = free.problem().at_phase(90.0).unwrap();
    assert!(placed.free_phase.is_none() && state(&placed) != state(free.problem()));
    assert_eq!(state(&placed), state(quarter.problem()));
    for (change, words) in [
        ("to.phase_deg=AtMost(90)", "a number, or Free"),
        ("objective.within_factor=1.2", "`within_days`"),
        ("from=Dro(period_days: 14, phase_deg: Free)", "so is the other end's"),
    ] {
        let error = free.with(&[change.parse().unwrap()]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
