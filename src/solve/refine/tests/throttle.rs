//! The repairs that take a throttle from smooth to on or off, and back.

use super::super::throttle::keep_work;
use super::*;
use crate::dynamics::Throttle;
use crate::solve::shooting::layout::{F, MASS, P};

/// An ellipse to a circle, whose burns gather about the apoapsis.
fn elliptical() -> Transfer {
    transfer("haberkorn", &[])
}

/// Between two circles, where the switching function is level.
fn round() -> Transfer {
    let changes = [
        "from=Orbit(body: Earth, a_km: 20000, inclination_deg: 10)",
        "to=Orbit(body: Earth, a_km: 22000, inclination_deg: 10)",
        "objective.within_factor=1.3",
    ];
    transfer("edelbaum", &changes)
}

fn switched(rig: &Rig) -> Course {
    rig.until(rig.start(), |course| course.iterate().mesh.throttle == Throttle::Switched)
}

#[test]
fn sharpening_ends_with_an_engine_that_is_on_or_off() {
    let transfer = elliptical();
    let rig = Rig::new(&transfer);
    let before = rig.before(rig.start(), Repair::SharpenThrottle);
    let (sharp, smooth) = rig.with_and_without(Repair::SharpenThrottle, |rig| {
        rig.until(before.clone(), |course| course.phase() == Phase::Newton).iterate().mesh.throttle
    });
    assert!(sharp == Throttle::Switched && matches!(smooth, Throttle::Smoothed(_)), "{smooth:?}");
}

#[test]
fn keeping_each_segment_s_work_keeps_the_path_on_its_way() {
    let transfer = round();
    let rig = Rig::new(&transfer);
    // A level switching function puts the engine all on or all off, unless its price is moved.
    let before = rig.before(rig.start(), Repair::PulseBurns);
    let (kept, shifted) = rig.with_and_without(Repair::KeepWork, |rig| {
        let (smooth, mut switched) = (before.iterate(), before.iterate().clone());
        switched.mesh.throttle = Throttle::Switched;
        let switched = rig.run(|context| {
            keep_work(context, &mut switched, smooth);
            switched.flown(context).unwrap()
        });
        let burnt = |iterate: &Iterate, i: usize| iterate.path.arcs[i].end[MASS];
        let changes = (0..=smooth.mesh.last()).map(|i| burnt(&switched, i) - burnt(smooth, i));
        changes.fold(0.0, |most: f64, change| most.max(change.abs()))
    });
    assert!(kept < 0.5 * shifted, "{kept} and {shifted}");
}

#[test]
fn a_level_switching_function_is_pulsed_to_each_side_of_the_orbit_in_turn() {
    let transfer = round();
    let rig = Rig::new(&transfer);
    let before = rig.before(rig.start(), Repair::PulseBurns);
    let (pulsed, level) =
        rig.with_and_without(Repair::PulseBurns, |rig| rig.advanced(before.clone()));
    let sides =
        pulsed.iterate().path.starts.iter().map(|it| (it.control[F] / it.control[P]).signum());
    let reversals = Vec::from_iter(sides).array_windows().filter(|[a, b]| a != b).count();
    assert!(2 * reversals >= pulsed.iterate().mesh.last(), "{reversals}");
    assert_eq!(pulsed.iterate().mesh.throttle, Throttle::Switched);
    assert!(level.iterate().mesh.is_smoother_than(0.0));
}

#[test]
fn a_switched_descent_that_keeps_stalling_is_smoothed_again() {
    let transfer = elliptical();
    let rig = Rig::new(&transfer);
    let mut course = switched(&rig);
    course.refinement.state.stalls = rig.settings.refinement.most_stalls / 2;
    let (revived, stuck) =
        rig.with_and_without(Repair::ReviveBurns, |rig| rig.advanced(course.clone()));
    assert!(revived.iterate().mesh.is_smoother_than(0.0) && revived.refinement.state.stalls == 0);
    assert_eq!(stuck.iterate().mesh.throttle, Throttle::Switched);
}
