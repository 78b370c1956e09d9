//! What each phase does for one capture.

use std::sync::LazyLock;

use super::*;

static TRANSFER: LazyLock<Transfer> = LazyLock::new(|| transfer("gateway-to-llo", &[]));

/// The capture before its first step, and after each.
static STEPS: LazyLock<Vec<Course>> = LazyLock::new(|| {
    let rig = Rig::new(&TRANSFER);
    let next = |course: &Course| (!course.is_over()).then(|| rig.advanced(course.clone()));
    std::iter::successors(Some(rig.start()), next).collect()
});

/// The capture as it enters a phase, and at its last step there.
fn during(phase: Phase) -> (Rig<'static>, &'static Course, &'static Course) {
    let mut steps =
        STEPS.iter().skip_while(|it| it.phase() != phase).take_while(|it| it.phase() == phase);
    let first = steps.next().unwrap_or_else(|| panic!("{phase:?} is never entered"));
    (Rig::new(&TRANSFER), first, steps.last().unwrap_or(first))
}

fn final_cost() -> f64 {
    Rig::new(&TRANSFER).cost(STEPS.last().unwrap())
}

#[test]
fn a_capture_goes_through_its_phases_in_order() {
    let mut phases = Vec::from_iter(STEPS.iter().map(Course::phase));
    phases.dedup();
    use Phase::*;
    assert_eq!(phases[..5], [AimSpiral, Continuation, Approach, ExactDescent, Newton]);
}

#[test]
fn aiming_the_spiral_shrinks_its_miss_and_leaves_the_capture_as_it_is() {
    let (rig, first, last) = during(Phase::AimSpiral);
    let (before, after) = (rig.miss(first.iterate()), rig.miss(last.iterate()));
    assert!(after < 0.5 * before, "from {before} to {after}");
    assert_eq!(first.iterate().path.starts[0].control, last.iterate().path.starts[0].control);
}

#[test]
fn the_continuation_ranks_a_family_closely_without_flying_its_spiral() {
    let (rig, first, last) = during(Phase::Continuation);
    let (before, after) = (rig.miss(first.iterate()), rig.miss(last.iterate()));
    assert!(after < 3e-3 && after < 0.5 * before, "from {before} to {after}");
    assert!((rig.cost(last) / final_cost() - 1.0).abs() < 3e-4);
    assert!(
        last.iterate().mesh.revolutions()
            < 0.3 * STEPS.last().unwrap().iterate().mesh.revolutions()
    );
}

#[test]
fn the_approach_comes_nearer_while_the_spiral_is_still_averaged() {
    let (rig, first, last) = during(Phase::Approach);
    let next = rig.run(|context| {
        let mut refinement = last.refinement.clone();
        refinement.step(context, ALONE).map(|_| refinement.state.phase)
    });
    assert!(
        !last.iterate().mesh.is_exact() && rig.miss(last.iterate()) <= rig.miss(first.iterate())
    );
    assert_eq!(next, Ok(Phase::ExactDescent));
}

#[test]
fn the_exact_descent_closes_the_miss_that_averaging_left() {
    let ((rig, first, _), (_, next, _)) = (during(Phase::ExactDescent), during(Phase::Newton));
    let (before, after) = (rig.miss(first.iterate()), rig.miss(next.iterate()));
    assert!(
        first.iterate().mesh.is_exact() && before > 2e-3 && after < 2e-4,
        "from {before} to {after}"
    );
}

#[test]
fn newton_s_method_meets_the_conditions_to_rounding() {
    let (rig, first, _) = during(Phase::Newton);
    let (before, after) = (rig.miss(first.iterate()), rig.miss(STEPS.last().unwrap().iterate()));
    assert!(before > 1e-7 && after < 1e-10, "from {before} to {after}");
}

#[test]
fn a_segment_that_cannot_be_flown_is_named_with_its_cause() {
    let (rig, _, last) = during(Phase::Newton);
    let mut iterate = last.iterate().clone();
    let broken = iterate.mesh.last() - 1;
    iterate.mesh.sections[broken].longitude -= 1e3;
    let failure = rig.run(|context| iterate.flown(context)).unwrap_err();
    assert_eq!(failure, crate::solve::failure::Fault::NoLength.at(broken));
    let verdict = format!("{:?}", failure.verdict());
    assert!(
        verdict.contains(&format!("in segment {}: the segment would end", broken + 1)),
        "{verdict}"
    );
}
