//! The repairs to the mesh, the dates and the final longitude.

use std::f64::consts::{PI, TAU};

use super::super::floor::{self, Clearance};

use super::super::{ending, made_exact, recut};
use super::*;
use crate::propagate::Waypoint;
use crate::solve::coasts::Coasts;
use crate::solve::shooting::{Cut, splitting};
use crate::transfer::lead;

/// Some forty revolutions between two circles.
const RAISE: [&str; 3] = [
    "from=Orbit(body: Earth, a_km: 20000, inclination_deg: 10)",
    "to=Orbit(body: Earth, a_km: 23000, inclination_deg: 12)",
    "spacecraft.acceleration_km_s2=3e-7",
];

/// A raise as it enters its exact descent.
fn exact_raise(rig: &Rig) -> Course {
    rig.until(rig.start(), |course| course.phase() == Phase::ExactDescent)
}

fn segments(iterate: &Iterate) -> usize {
    iterate.mesh.sections.len()
}

#[test]
fn riding_the_floor_lifts_a_path_that_would_be_faster_under_it() {
    let transfer = transfer("ellipse-plane-change", &[]);
    let rig = Rig::new(&transfer);
    let start = rig.start();
    let (lifted, free) =
        rig.with_and_without(Repair::RideFloor, |rig| rig.continued(start.clone()));
    let clearance = rig.run(|context| floor::ride(context, &mut free.iterate().clone()));
    assert!(matches!(clearance, Ok(Clearance::Under { .. })), "{clearance:?}");
    let iterate = lifted.iterate();
    assert!((0..iterate.mesh.last()).any(|node| iterate.floor_multiplier(node) > 0.0));
    assert!(rig.cost(&lifted) > 1.001 * rig.cost(&free));
}

/// From a satellite, within three days, to a place that is pinned on the fourth.
fn pinned_arrival() -> Transfer {
    let elements = |altitude_km: u32, day: u32| {
        format!(
            "Elements(body: Earth, altitude_km: {altitude_km}, inclination_deg: 40, raan_deg: 20, \
             true_anomaly_deg: 0, epoch: \"2028-10-0{day}\")"
        )
    };
    let (from, to) =
        (format!("from=Coasting({})", elements(9000, 1)), format!("to={}", elements(9400, 5)));
    let window = "window=(\"2028-10-01\", \"2028-10-04\")";
    transfer("leo-raise", &[&from, &to, window, "model=(j2: false)", "spacecraft.thrust_n=0.05"])
}

#[test]
fn holding_the_far_epoch_brings_a_flight_to_its_date() {
    let transfer = pinned_arrival();
    let rig = Rig::new(&transfer);
    let (held_s, free_s) = rig.with_and_without(Repair::HoldFarEpoch, |rig| {
        let course = rig.continued(rig.start());
        rig.run(|context| {
            let system = course.iterate().system(context);
            let arrival = system.epoch + system.arrival_time(course.iterate().path.end()) * TIME_S;
            (arrival - transfer.far_window.unwrap().start).abs()
        })
    });
    assert!(held_s < 300.0 && free_s > 3.0 * held_s, "{held_s} and {free_s} s");
}

#[test]
fn matching_the_phase_brings_a_capture_to_its_station_and_not_only_to_that_orbit() {
    let station = "from=Coasting(Elements(body: Moon, altitude_km: 1500, inclination_deg: 85, \
                   raan_deg: 30, true_anomaly_deg: 0, epoch: \"2028-11-20\"))";
    let transfer = transfer("gateway-to-llo-2028", &[station, "to=Gateway"]);
    let rig = Rig::new(&transfer);
    let before = rig.before(rig.start(), Repair::MatchPhase);
    let (matched, free) = rig.with_and_without(Repair::MatchPhase, |rig| {
        let course = rig.finished(before.clone());
        let arrival = rig
            .run(|context| course.iterate().system(context).arrival(course.iterate().path.end()));
        lead(transfer.far.misses(&arrival).unwrap()[5], 0.0).abs()
    });
    assert!(matched < 1e-6 && free > 1e-2, "{matched} and {free} rad");
}

#[test]
fn a_calibrated_spiral_foretells_the_phase_of_its_exact_flight() {
    let satellite = |altitude_km: u32, anomaly_deg: u32| {
        format!(
            "Coasting(Elements(body: Earth, altitude_km: {altitude_km}, inclination_deg: 40, \
             raan_deg: 20, true_anomaly_deg: {anomaly_deg}, epoch: \"2028-10-05\"))"
        )
    };
    let (from, to) =
        (format!("from={}", satellite(1200, 0)), format!("to={}", satellite(1300, 25)));
    let transfer = transfer("leo-raise", &[&from, &to, "spacecraft.thrust_n=0.08"]);
    let rig = Rig::new(&transfer);
    // This guess rounds its phase the slow way, which the engine can make up.
    let slow = rig.run(|context| {
        let coasts = Coasts::numbered(context, Goal::FASTEST, transfer.estimated_time, 1..2)[0];
        let refinement = Refinement::from_coasts(context, &coasts, Goal::FASTEST).unwrap();
        Course { refinement, is_finishing: false, is_done: false }
    });
    let before = rig.before(slow, Repair::Calibrate);
    let (calibrated, plain) = rig.with_and_without(Repair::Calibrate, |rig| {
        let averaged = rig.continued(before.clone()).iterate().clone();
        let exact = rig.run(|context| made_exact(context, averaged)).unwrap();
        rig.run(|context| exact.system(context).boundary_misses(exact.path.end())).unwrap()[5].abs()
    });
    // Without J₂'s pull along the radius, the plain one would be off by a third of a radian.
    assert!(calibrated < 0.5 * plain && plain < 0.05, "{calibrated} and {plain} rad");
}

#[test]
fn a_recut_takes_a_node_out_of_a_close_pass() {
    let transfer = transfer("gateway-to-llo", &[]);
    let rig = Rig::new(&transfer);
    let mut misplaced = rig.continued(rig.start()).iterate().clone();
    let (cut, misplaced) = rig.run(|context| {
        let log = misplaced.log(context, 0..1).unwrap();
        let radius = |at: &&Waypoint| at.point.x.to_state(1.0).position_km.norm();
        let pass =
            log[1..log.len() - 1].iter().min_by(|a, b| radius(a).total_cmp(&radius(b))).unwrap();
        let cut = Cut::Time(pass.point.time);
        splitting::split(context, &mut misplaced, 0, cut, pass);
        (cut, misplaced.joined(context).unwrap())
    });
    let has_that_node = rig.with_and_without(Repair::Recut, |rig| {
        let mut iterate = misplaced.clone();
        rig.run(|context| recut::recut(context, &mut iterate, 2e-4));
        iterate.mesh.sections.iter().any(|section| section.cut == cut)
    });
    assert_eq!(has_that_node, (false, true));
}

#[test]
fn ending_at_the_best_longitude_lowers_the_augmented_lagrangian() {
    let transfer = transfer("edelbaum", &RAISE);
    let rig = Rig::new(&transfer);
    let before = rig.before(rig.start(), Repair::EndBest);
    let (best, usual) = rig.with_and_without(Repair::EndBest, |rig| {
        rig.run(|context| rig.advanced(before.clone()).iterate().merit(context))
    });
    assert!(best < usual, "{best} and {usual}");
}

#[test]
fn growing_multipliers_add_to_a_spiral_s_revolutions() {
    let transfer = transfer("edelbaum", &RAISE);
    let rig = Rig::new(&transfer);
    let mut course = exact_raise(&rig);
    course.refinement.state.first_multipliers = Some(course.iterate().far_multipliers() / 2.0);
    let (longer, usual) = rig.with_and_without(Repair::AddRevolution, |rig| {
        rig.run(|context| rig.advanced(course.clone()).iterate().final_longitude(context))
    });
    assert!(longer > usual + 0.5 * PI, "{longer} and {usual}");
}

#[test]
fn a_last_segment_that_has_grown_long_is_split() {
    let transfer = transfer("edelbaum", &RAISE);
    let rig = Rig::new(&transfer);
    let course = exact_raise(&rig);
    let (fitted, long) = rig.with_and_without(Repair::FitLastSegment, |rig| {
        segments(
            &rig.run(|context| ending::lengthened(context, course.iterate(), 15.0 * TAU)).unwrap(),
        )
    });
    assert_eq!((fitted, long), (segments(course.iterate()) + 1, segments(course.iterate())));
}

#[test]
fn trying_other_final_longitudes_finds_a_faster_transfer() {
    let transfer = transfer("gto-to-geo", &["spacecraft.thrust_n=2"]);
    let rig = Rig::new(&transfer);
    let before = rig.before(rig.start(), Repair::TryLongitude);
    let (scanned, first) =
        rig.with_and_without(Repair::TryLongitude, |rig| rig.cost(&rig.finished(before.clone())));
    assert!(scanned < 0.999 * first, "{scanned} and {first}");
}

#[test]
fn only_the_segment_that_misses_its_node_is_halved_and_the_cost_is_kept() {
    let transfer = transfer("edelbaum", &RAISE);
    let rig = Rig::new(&transfer);
    let finished = rig.finished(rig.start());
    let (halved, kept) = rig.with_and_without(Repair::HalveSegments, |rig| {
        let mut course = finished.clone();
        course.is_done =
            !rig.run(|context| course.refinement.halve_segments(context, vec![1e-5, 0.1]));
        rig.finished(course)
    });
    assert_eq!(segments(halved.iterate()), segments(kept.iterate()) + 1);
    assert!((rig.cost(&halved) / rig.cost(&kept) - 1.0).abs() < 2e-6);
}
