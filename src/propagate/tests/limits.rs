//! Costates under the operating limits, against finite differences.

use super::*;
use crate::dynamics::{Direction, Operations, Routine, Shadow, Throttle};
use crate::testing::eclipsed_ellipse;

const DAY: f64 = DAY_S / TIME_S;

/// Three days on an ellipse about the Earth that passes through its shadow, in each regime.
/// Sunlight presses on it with a tenth of the thrust, so not only the engine depends on the mass.
fn each_flight(restart_s: f64, check: impl Fn(&Propagator, Launch)) {
    let mut range = Range::new(&EXTREMALS[0], |model| {
        (model.shadow, model.restart_s) = (true, restart_s);
        (model.solar_pressure, model.areas.sunlit_m2_kg) = (true, Some(10.0));
    });
    let orbit = eclipsed_ellipse(30.0);
    let x = Equinoctial { p: orbit.p_km / LENGTH_KM, ..orbit.to_equinoctial() };
    let costate = [-0.2, 0.3, 0.1, 0.2, -0.3, 0.0].into();
    let point = PhasePoint { x, costate, mass: 0.9, mass_costate: 0.0, time: 0.0 };
    let (stop, ends) = (Stop::Time(3.0 * DAY), Ends { anchor: 0.0, far: 3.0 * DAY });
    let launch = Launch { centre: Body::Earth, point, stop, ends, ..range.launch };
    range.far_body = Body::Earth;
    for (direction, regime, throttle) in [
        (Direction::Forward, Regime::Exact, Throttle::Switched),
        (Direction::Backward, Regime::Exact, Throttle::Smoothed(0.2)),
        (Direction::Forward, Regime::Cartesian, Throttle::Full),
        (Direction::Backward, Regime::Averaged, Throttle::Full),
    ] {
        let (mut with, mut launch) = (range.propagator(), launch);
        (with.forces.sign, with.forces.throttle) = (direction.sign(), throttle);
        (with.regime, with.precision, with.tolerance) = (regime, Precision::Scalar, 1e-12);
        if regime == Regime::Averaged {
            with.forces.shadow = Shadow::Blurred;
        }
        launch.point.mass_costate = -10.0 * direction.sign();
        check(&with, launch);
    }
}

/// λ · δx at the end of a flight, for a change to its launch.
fn response(
    with: &Propagator,
    launch: Launch,
    step: f64,
    change: impl Fn(&mut Launch, f64),
) -> f64 {
    let [behind, middle, ahead] = [-step, 0.0, step].map(|step| {
        let mut launch = launch;
        change(&mut launch, step);
        let Ending { failure, point, .. } = with.retrace(&launch).ending;
        assert_eq!(failure, None);
        point
    });
    let mut moved = ahead.moved(&behind, -1.0);
    moved.x.L = (moved.x.L / 2.0).tan().atan() * 2.0;
    middle.hamiltonian(&PhasePoint { time: 2.0 * step, ..moved })
}

#[test]
fn a_date_s_costate_is_what_moving_it_costs() {
    let operations = Operations {
        degradation_per_year: 0.5,
        first_coast_s: 0.3 * DAY_S,
        last_coast_s: 0.47 * DAY_S,
        coasts: Vec::new(),
        every: Some(Routine { period_s: 0.9 * DAY_S, coast_s: 0.11 * DAY_S, from: None }),
    };
    each_flight(0.0, |with, launch| {
        let with = Propagator { operations: Some(&operations), ..*with };
        let Ends { anchor, far } = with.retrace(&launch).ending.end_costates;
        let by_anchor = response(&with, launch, 1e-3, |launch, by| launch.ends.anchor += by);
        let by_far = response(&with, launch, 1e-3, |launch, by| launch.ends.far += by);
        let error = (anchor + by_anchor).hypot(far + by_far) / anchor.hypot(far);
        assert!(error < 1e-5, "{:?}: {anchor}, {far} for {by_anchor}, {by_far}", with.regime);
    });
}

#[test]
fn costates_stay_true_through_the_wait_for_a_restart() {
    each_flight(1500.0, |with, launch| {
        // The average's nodes move with the state, so its blurred shadow is flown exactly instead.
        let regime = if with.regime == Regime::Averaged { Regime::Exact } else { with.regime };
        let with = &Propagator { regime, ..*with };
        let way = PhasePoint {
            x: [1.0, 0.2, -0.3, 0.4, 0.1, 0.5].into(),
            mass: 0.1,
            ..PhasePoint::zero(0.0)
        };
        let after =
            response(with, launch, 1e-6, |launch, by| launch.point = launch.point.moved(&way, by));
        let before = launch.point.hamiltonian(&PhasePoint { time: 1.0, ..way });
        assert!((after / before - 1.0).abs() < 1e-6, "{:?}: {before} became {after}", with.regime);
    });
}
