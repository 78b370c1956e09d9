//! The quick part of the suite, through the library. `cargo bench --bench suite` solves all of it.

#[path = "../../benches/common/cases.rs"]
mod cases;

use std::ops::ControlFlow;

use apolune::{Mission, Override};
use cases::{Case, Figures, Judged};

fn mission(case: &Case) -> Mission {
    let changes: Vec<Override> = case.set.iter().map(|change| change.parse().unwrap()).collect();
    let mission = Mission::load(&case.mission).unwrap().with(&changes);
    mission.unwrap_or_else(|error| panic!("{}: {error}", case.name))
}

#[test]
fn every_case_is_a_valid_mission() {
    let cases = cases::all().unwrap();
    assert!(cases.len() >= 60);
    cases.iter().for_each(|case| drop(mission(case)));
}

#[test]
fn the_quick_cases_converge_and_meet_their_costs() {
    for case in cases::all().unwrap().iter().filter(|case| case.quick) {
        let solution = mission(case).solve(|_| ControlFlow::Continue(())).unwrap();
        assert_eq!(solution.failure(), None, "{}", case.name);
        let judged = case.cost.judge(&Figures {
            flight_time_s: solution.flight_time_s(),
            propellant_kg: solution.propellant_kg(),
            delta_v_km_s: solution.delta_v_km_s(),
        });
        let Judged { cost, unit, excess } = judged;
        assert!(judged.passes(), "{} takes {cost} {unit}, an excess of {excess:e}", case.name);
    }
}
