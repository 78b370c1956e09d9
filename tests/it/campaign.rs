//! A few of the random campaign's missions, through the library.

#[path = "../../benches/common/everyday.rs"]
mod everyday;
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
        assert_eq!(mission.warnings(), [], "{}", drawn.text);
        shadowed += u32::from(drawn.shadow);
    }
    assert!((200..300).contains(&shadowed), "{shadowed} of 500 have shadow");
}
