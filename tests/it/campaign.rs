//! A few of the random campaign's missions, through the library.

#[path = "../../benches/common/draw.rs"]
mod draw;
#[path = "../../benches/common/everyday.rs"]
mod everyday;
#[path = "../../benches/common/forces.rs"]
mod forces;
#[path = "../../benches/common/patient/mod.rs"]
#[expect(dead_code, reason = "the benchmark alone asks what a draw minimises")]
mod patient;
#[path = "../../benches/common/programme.rs"]
mod programme;
#[path = "../../benches/common/random.rs"]
mod random;

use std::ops::ControlFlow;

use apolune::{Mission, Override};

fn converges(number: u64, changes: &[Override]) {
    let text = random::mission(number);
    let mission = Mission::from_ron(&text).unwrap().with(changes).unwrap();
    let solution = mission.solve(|_| ControlFlow::Continue(())).unwrap();
    assert_eq!(solution.failure(), None, "{text}");
}

/// Only the draws of the forces have drag.
fn warns_only_of_drag(mission: &Mission) -> bool {
    mission.warnings().iter().all(|warning| warning.to_string().contains("drag is left out"))
}

#[test]
fn the_first_random_missions_converge_and_verify() {
    (0..5).for_each(|number| converges(number, &[]));
}

#[test]
fn one_does_with_oblateness_and_shadow() {
    converges(1, &[Override::new("model.j2", true), Override::new("model.shadow", true)]);
}

#[test]
fn everyday_missions_are_valid_and_draw_no_warning() {
    let mut shadowed = 0;
    for drawn in (0..500).map(everyday::mission) {
        let mission = Mission::from_ron(&drawn.text).unwrap_or_else(|error| panic!("{error}"));
        assert!(warns_only_of_drag(&mission), "{}", drawn.text);
        shadowed += u32::from(drawn.shadow);
    }
    assert!((200..300).contains(&shadowed), "{shadowed} of 500 have shadow");
}

#[test]
fn programmes_missions_are_valid_and_draw_no_warning() {
    for drawn in (0..140).map(programme::mission) {
        let mission = Mission::from_ron(&drawn.text).unwrap_or_else(|error| panic!("{error}"));
        assert!(warns_only_of_drag(&mission), "{}", drawn.text);
    }
}

#[test]
fn missions_in_the_full_forces_are_valid_and_draw_no_warning() {
    for drawn in (0..200).map(forces::mission) {
        let mission = Mission::from_ron(&drawn.text).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(mission.warnings(), [], "{}", drawn.text);
    }
}

#[test]
fn patient_missions_are_valid_and_are_estimated_to_fit_their_time() {
    let kinds = [patient::plane, patient::relocation, patient::pinned, patient::injection];
    let others = (0..20).flat_map(|number| kinds.map(|kind| kind(number)));
    for drawn in (0..4).map(patient::pair).chain(others) {
        let mission = Mission::from_ron(&drawn.text).unwrap_or_else(|error| panic!("{error}"));
        assert!(warns_only_of_drag(&mission), "{}", drawn.text);
        if let patient::Objective::WithinDays(days) = drawn.objective {
            assert!(mission.estimated_flight_s() < days * 86_400.0, "{}", drawn.text);
        }
    }
    for text in patient::mirror_images(0) {
        assert_eq!(Mission::from_ron(&text).unwrap().warnings(), [], "{text}");
    }
}
