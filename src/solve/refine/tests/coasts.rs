//! The way from two coasts to a transfer, for either goal.

use super::*;
use crate::astro::DAY_S;
use crate::dynamics::Throttle;
use crate::solve::coasts::Coasts;

/// Two halos of one family, which are met again about a period later.
fn neighbours(objective: &str) -> Transfer {
    let halo = |end: &str, amplitude_km: u32| {
        format!("{end}=Halo(point: L1, branch: North, amplitude_km: {amplitude_km})")
    };
    transfer("halo-to-halo", &[&halo("from", 27_000), &halo("to", 31_000), objective])
}

/// The first of the guesses from the coasts, before its first step.
fn begun(rig: &Rig, goal: Goal, least_time: f64) -> Course {
    rig.run(|context| {
        let coasts = Coasts::numbered(context, goal, least_time, 0..1)[0];
        let refinement = Refinement::from_coasts(context, &coasts, goal).unwrap();
        Course { refinement, is_finishing: false, is_done: false }
    })
}

#[test]
fn coasts_burn_nothing_until_they_are_joined_and_the_energy_is_a_lower_bound() {
    let transfer = neighbours("objective=Propellant(in_days: 12)");
    let (rig, goal) = (Rig::new(&transfer), Goal::of(&transfer.given, 0.0));
    let apart = begun(&rig, goal, 5.0 * DAY_S / TIME_S);
    let joined = rig.until(apart.clone(), |course| course.phase() != Phase::Join);
    let burnt =
        |it: &Course| rig.run(|context| it.iterate().path.cost(&it.iterate().system(context)));
    assert!(burnt(&apart) < 1e-2 * burnt(&joined), "{} and {}", burnt(&apart), burnt(&joined));
    assert!(rig.miss(joined.iterate()) < 0.2 * rig.miss(apart.iterate()));

    let finished = rig.finished(joined.clone());
    assert_eq!(finished.iterate().mesh.throttle, Throttle::Switched);
    assert!(finished.refinement.is_minimum() && rig.cost(&joined) < rig.cost(&finished));
}

#[test]
fn a_finish_is_given_up_once_its_lower_bound_is_over_a_finished_cost() {
    let transfer = neighbours("objective=Propellant(in_days: 12)");
    let (rig, goal) = (Rig::new(&transfer), Goal::of(&transfer.given, 0.0));
    let continued = rig.continued(begun(&rig, goal, 5.0 * DAY_S / TIME_S));
    let (bound, cost) = (rig.cost(&continued), rig.cost(&rig.finished(continued.clone())));
    let last_step = |finished_cost| {
        let (mut course, pace) = (rig.advanced(continued.clone()), Pace { finished_cost, ..ALONE });
        let mut step = || rig.run(|context| course.refinement.step(context, pace)).unwrap();
        std::iter::repeat_with(&mut step).find(|&step| step != Step::Going)
    };
    assert_eq!([last_step(bound), last_step(cost)], [Some(Step::Outrun), Some(Step::Done)]);
}

#[test]
fn hastening_brings_the_throttle_nearer_to_full_before_it_is_made_so() {
    let transfer = transfer("constellation-plane", &["objective=Time", "model.min_altitude_km=0"]);
    let rig = Rig::new(&transfer);
    let before = rig.before(begun(&rig, Goal::FASTEST, transfer.estimated_time), Repair::Hasten);
    let (hastened, plain) = rig.with_and_without(Repair::Hasten, |rig| {
        let mut course = before.clone();
        loop {
            let next = rig.advanced(course.clone());
            if next.phase() != Phase::Shorten || next.refinement.winding().is_none() {
                assert!(next.phase() == Phase::Shorten || !next.iterate().mesh.is_throttled());
                return rig.run(|context| course.iterate().flight_time(context));
            }
            course = next;
        }
    });
    assert!(hastened < 0.98 * plain, "{hastened} and {plain}");
}

#[test]
fn a_spiral_is_asked_for_its_phase_once_its_throttle_is_sharp() {
    let transfer = transfer("constellation-plane", &[]);
    let (rig, goal) = (Rig::new(&transfer), Goal::of(&transfer.given, 0.0));
    let before = rig.before(begun(&rig, goal, transfer.estimated_time), Repair::Wind);
    assert!(!before.iterate().mesh.is_smoother_than(rig.settings.throttle.averaged_width));
    let (wound, free) = rig.with_and_without(Repair::Wind, |rig| {
        let course = rig.continued(before.clone());
        let end = course.iterate().path.end();
        let mut asked = course.iterate().clone();
        asked.mesh.far.lead = Some(0.0);
        rig.run(|context| asked.system(context).boundary_misses(end)).unwrap()[5].abs()
    });
    assert!(wound < 0.01 && free > 0.1, "{wound} and {free} rad");
}

#[test]
fn coasts_that_are_sought_out_to_meet_leave_narrower_gaps_than_the_ends_own() {
    let transfer = transfer("halo-to-halo", &["objective=Propellant(within_days: 30)"]);
    let (rig, goal) = (Rig::new(&transfer), Goal::of(&transfer.given, 0.0));
    let misses = rig.run(|context| {
        let miss = |coasts: &Coasts| {
            let refinement = Refinement::from_coasts(context, coasts, goal);
            refinement.map_or(f64::INFINITY, |it| rig.miss(it.best()))
        };
        let guesses = Coasts::numbered(context, goal, 12.0 * DAY_S / TIME_S, 0..12);
        Vec::from_iter(guesses.iter().map(miss))
    });
    let mean = |misses: &[f64]| misses.iter().sum::<f64>() / misses.len() as f64;
    let (patched, blended) = misses.split_at(9);
    assert!(blended.len() == 3 && mean(patched) < 0.7 * mean(blended), "{misses:?}");
}

#[test]
fn a_node_that_is_cut_in_time_keeps_its_count_of_turns_as_it_moves() {
    let transfer = neighbours("objective=Propellant(in_days: 12)");
    let (rig, goal) = (Rig::new(&transfer), Goal::of(&transfer.given, 0.0));
    let mut iterate = begun(&rig, goal, 5.0 * DAY_S / TIME_S).iterate().clone();
    let counted = iterate.mesh.sections[1].longitude + std::f64::consts::TAU;
    iterate.mesh.sections[1].longitude = counted + 3.0;
    rig.run(|context| crate::solve::refine::phasing::follow_turns(context, &mut iterate));
    assert!((iterate.mesh.sections[1].longitude - counted).abs() < 1e-9);
}

#[test]
fn a_finish_that_ends_far_over_its_lower_bound_is_not_called_a_minimum() {
    let transfer = neighbours("objective=Propellant(in_days: 12)");
    let (rig, goal) =
        (Rig::new(&transfer).without(Repair::ReviveBurns), Goal::of(&transfer.given, 0.0));
    let near = rig.until(begun(&rig, goal, 5.0 * DAY_S / TIME_S), |it| it.phase() == Phase::Newton);
    let mut astray = near.clone();
    astray.refinement.state.lower_bound = Some(0.5 * rig.cost(&near));
    assert_eq!([near, astray].map(|it| rig.finished(it).refinement.is_minimum()), [true, false]);
}

/// A tug that a launcher has sent to swing by the Moon.
fn translunar(to: &str) -> Transfer {
    let from = "from=State(body: Earth, epoch: \"2027-04-10 16:00 UTC\", \
                position_km: (5293, 55799, 29038), velocity_km_s: (-0.8763, 2.8022, 1.3818))";
    let spacecraft = "spacecraft=(mass_kg: 1000, thrust_n: 0.4, isp_s: 2000)";
    transfer("gateway-to-llo-2028", &["window=None", from, to, spacecraft])
}

#[test]
fn a_translunar_state_is_patched_at_full_thrust_to_gateway_or_to_a_lunar_orbit() {
    for to in ["to=Gateway", "to=Orbit(body: Moon, altitude_km: 6000, inclination_deg: 70)"] {
        let transfer = translunar(to);
        let rig = Rig::new(&transfer);
        let guesses = rig
            .run(|context| Coasts::numbered(context, Goal::FASTEST, transfer.estimated_time, 0..6));
        let joined = guesses.iter().find_map(|coasts| {
            let refinement =
                rig.run(|context| Refinement::from_coasts(context, coasts, Goal::FASTEST));
            let mut course =
                Course { refinement: refinement.ok()?, is_finishing: false, is_done: false };
            // Each branch is flown again as it was ranked, with a node at each jump of its costates.
            let gaps = Vec::from_iter(course.iterate().path.gaps().map(|gap| gap.norm()));
            assert_eq!(gaps.iter().filter(|&&gap| gap > 1e-3).count(), 1, "{to}: {gaps:?}");
            while course.phase() != Phase::Continuation {
                rig.run(|context| course.advance(context)).ok()?;
            }
            Some(course).filter(|course| rig.miss(course.iterate()) < 0.2)
        });
        assert_eq!(joined.unwrap().iterate().mesh.throttle, Throttle::Full);
    }
}
