//! A trajectory's samples and firings beside every kind of event, against the independent flight.

use nalgebra::Vector3;
use proptest::prelude::*;

use super::{CARRY_ON, Flight};
use crate::astro::{Body, DAY_S, Epoch, Window};
use crate::dynamics::{Direction, Steering};
use crate::mission::{Objective, Problem};
use crate::nodes::Decision;
use crate::solution::Trajectory;
use crate::testing::{EXTREMALS, seeded, switched_ellipse};

/// The time flown from the anchor to an epoch.
fn flown_s(decision: &Decision, epoch: Epoch) -> f64 {
    (epoch - decision.epoch).abs()
}

/// The largest miss of the samples at these distances in time before and after each event.
fn largest_miss_km(
    problem: &Problem,
    decision: &Decision,
    trajectory: &Trajectory,
    events: &[Epoch],
    offsets_s: &[f64],
) -> f64 {
    let beside = |&event: &Epoch| offsets_s.iter().flat_map(move |&s| [event + -s, event + s]);
    let mut samples: Vec<_> =
        events.iter().flat_map(beside).filter_map(|epoch| trajectory.at(epoch)).collect();
    samples.sort_by(|a, b| flown_s(decision, a.epoch).total_cmp(&flown_s(decision, b.epoch)));
    assert!(samples.len() >= events.len() * offsets_s.len());
    let mut flight = Flight::new(problem, decision).unwrap();
    let misses = samples.iter().map(|sample| {
        flight.fly_until(flown_s(decision, sample.epoch), &CARRY_ON).unwrap();
        assert_eq!(flight.centre, sample.centre);
        (flight.point.r - Vector3::from(sample.position_km)).norm()
    });
    misses.fold(0.0, f64::max)
}

fn edges(spans: impl IntoIterator<Item = Window>) -> impl Iterator<Item = Epoch> {
    spans.into_iter().flat_map(|span| [span.start, span.end])
}

/// Offsets from 10 ms to five minutes, which are even in the logarithm.
fn offsets_s() -> impl Strategy<Value = Vec<f64>> {
    (0.0..1.0).prop_map(|shift: f64| {
        (0..9).map(|rung| 10_f64.powf(0.5 * (f64::from(rung) + shift) - 2.0)).collect()
    })
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_flight_within_cones_ends_where_the_independent_one_does(
        direction in prop::sample::select(&[Direction::Forward, Direction::Backward]),
        third_bodies: bool, is_switched: bool, anomaly_deg in 0.0..360.0,
        track_deg in 5.0..60.0, sun_deg in 10.0..80.0,
    ) {
        let (mut problem, mut decision) = switched_ellipse(direction, anomaly_deg);
        let (max_off_track_deg, sun_keep_out_deg) = (Some(track_deg), Some(sun_deg));
        problem.model.steering = Steering { max_off_track_deg, sun_keep_out_deg, max_rate_deg_min: None };
        problem.model.third_bodies = third_bodies;
        if !is_switched {
            (problem.objective, decision.mass_costate) = (Objective::Time, 0.0);
        }
        let trajectory = Trajectory::fly(&problem, &decision, &[]).unwrap();
        let ends = Vec::from_iter(edges([trajectory.span()]));
        let miss_km = largest_miss_km(&problem, &decision, &trajectory, &ends, &[1.0]);
        prop_assert!(miss_km < 1e-4, "{miss_km}");
    }

    /// One forced coast ends just before a switch, so that a single step passes both.
    #[test]
    fn samples_beside_switches_coasts_and_shadows_are_on_the_path(
        direction in prop::sample::select(&[Direction::Forward, Direction::Backward]),
        third_bodies: bool, waits: bool, anomaly_deg in 0.0..360.0, lead_s in 0.1..5.0,
        offsets_s in offsets_s(),
    ) {
        let (mut problem, decision) = switched_ellipse(direction, anomaly_deg);
        (problem.model.third_bodies, problem.model.restart_s) =
            (third_bodies, if waits { 300.0 } else { 0.0 });
        let (sign, burns) = (direction.sign(), Trajectory::fly(&problem, &decision, &[]).unwrap().burns());
        prop_assert!(burns.len() > 2);
        let switch = if sign > 0.0 { burns[1].span.start } else { burns[burns.len() - 2].span.end };
        let near = switch + -sign * lead_s;
        let (start, end) = if sign > 0.0 { (near + -100.0, near) } else { (near, near + 100.0) };
        problem.operations.coasts = vec![Window { start, end }];
        problem.operations.last_coast_s = 5_000.0;

        let trajectory = Trajectory::fly(&problem, &decision, &[]).unwrap();
        prop_assert!(trajectory.eclipses().len() > 1);
        let burns = trajectory.burns().into_iter().map(|burn| burn.span);
        let eclipses = trajectory.eclipses().iter().map(|eclipse| eclipse.span);
        let spans = burns.chain(eclipses).chain(trajectory.firings()).chain(trajectory.forced_coasts());
        let events: Vec<_> = edges(spans).collect();
        let miss_km = largest_miss_km(&problem, &decision, &trajectory, &events, &offsets_s);
        prop_assert!(miss_km < 1e-4, "{miss_km} km");
    }
}

#[test]
fn samples_beside_a_change_of_centre_are_on_the_path() {
    let mut directions = Vec::new();
    for extremal in &EXTREMALS {
        let Some(change_s) = extremal.centre_change_s else { continue };
        let problem = extremal.problem();
        let decision = Decision { flight_time_s: change_s + DAY_S, ..extremal.decision() };
        let trajectory = Trajectory::fly(&problem, &decision, &[]).unwrap();
        let (change, offsets_s) = (trajectory.arcs()[1].1.start, [0.1, 1.0, 10.0, 1e2, 1e3, 1e4]);
        let miss_km = largest_miss_km(&problem, &decision, &trajectory, &[change], &offsets_s);
        assert!(miss_km < 1e-3, "{miss_km} km on {}", extremal.name);
        directions.push(extremal.direction);
    }
    assert!(directions.contains(&Direction::Forward) && directions.contains(&Direction::Backward));
}

#[test]
fn the_engine_burns_propellant_in_its_firings_and_nowhere_else() {
    for (direction, restart_s) in [(Direction::Forward, 0.0), (Direction::Backward, 300.0)] {
        let (mut problem, mut decision) = switched_ellipse(direction, 30.0);
        // Free propellant leaves one burn, which only the eclipses and a forced coast cut.
        (problem.model.restart_s, decision.mass_costate) = (restart_s, 0.0);
        problem.operations.first_coast_s = 600.0;
        let trajectory = Trajectory::fly(&problem, &decision, &[]).unwrap();
        let firings = trajectory.firings();
        let eclipses = trajectory.eclipses().iter().filter(|it| it.body == Body::Earth).count();
        assert!(trajectory.burns().len() == 1 && eclipses > 1 && firings.len() >= eclipses);

        let mut times_s: Vec<_> = edges(firings.clone()).map(|it| flown_s(&decision, it)).collect();
        times_s.sort_by(f64::total_cmp);
        let mut flight = Flight::new(&problem, &decision).unwrap();
        let mut burnt_s = |until_s: f64| {
            let before = flight.point.mass_ratio;
            flight.fly_until(until_s, &CARRY_ON).unwrap();
            (flight.point.mass_ratio - before).abs() / problem.spacecraft.burn_rate_per_s()
        };
        for &[from_s, to_s] in times_s.as_chunks().0 {
            assert_eq!(burnt_s(from_s - 0.1), 0.0);
            assert!(burnt_s(from_s + 0.1) > 0.0);
            // The rest is at full thrust, but for a penumbra at each end.
            assert!((to_s - from_s - burnt_s(to_s - 0.1)).abs() < 60.0);
            assert!(burnt_s(to_s) > 0.0);
            burnt_s((to_s + 0.1).min(decision.flight_time_s));
        }

        let is_between =
            |epoch: Epoch| firings.iter().all(|it| (it.start - epoch).max(epoch - it.end) > 1e-3);
        let off: Vec<_> =
            trajectory.samples().into_iter().filter(|it| is_between(it.epoch)).collect();
        assert!(off.len() > 2 * eclipses && off.iter().all(|sample| sample.thrust_n == 0.0));
    }
}
