use proptest::prelude::*;

use super::*;
use crate::astro::{Body, DAY_S};
use crate::ephemeris::GATEWAY_NAIF_ID;
use crate::mission::Mission;

fn base() -> Definition {
    Definition::load("gateway-to-llo").unwrap()
}

fn grid(arguments: &[&str]) -> Result<Grid, MissionError> {
    Grid::new(&base(), &arguments.iter().map(|&argument| argument.to_owned()).collect::<Vec<_>>())
}

fn texts(argument: &str) -> Vec<String> {
    let grid = grid(&[argument]).unwrap_or_else(|error| panic!("{error}"));
    grid.axes()[0].values.iter().map(|value| value.text.clone()).collect()
}

#[test]
fn lists_and_ranges_expand() {
    assert_eq!(texts("spacecraft.thrust_n=6, 8,10"), ["6", "8", "10"]);
    assert_eq!(texts("spacecraft.thrust_n=6..10:1.5"), ["6", "7.5", "9"]);
    assert_eq!(texts("spacecraft.thrust_n=10..6/3,20"), ["10", "8", "6", "20"]);
    assert_eq!(
        texts("to.raan_deg=-0.3..0.3:0.1"),
        ["-0.3", "-0.2", "-0.1", "0", "0.1", "0.2", "0.3"]
    );
    assert_eq!(texts("solver.seed=1..=3"), ["1", "2", "3"]);
    assert_eq!(texts("model.j2=false,true"), ["false", "true"]);
    assert_eq!(texts("solver.flight_time_days=(25, 45),(30, 40)"), ["(25, 45)", "(30, 40)"]);
}

#[test]
fn the_last_field_runs_fastest() {
    let grid = grid(&["spacecraft.thrust_n=6,8", "spacecraft.isp_s=2000..3000:500"]).unwrap();
    assert_eq!((grid.len(), grid.indices(4)), (6, vec![1, 1]));
    let point: Vec<_> = grid.point(2).iter().map(Override::to_string).collect();
    assert_eq!(point, ["spacecraft.thrust_n=6", "spacecraft.isp_s=3000"]);
}

#[test]
fn a_span_gives_a_window_from_each_perilune_to_the_next() {
    let grid = grid(&["window=2025-05-12..2025-06-01"]).unwrap();
    let missions =
        (0..grid.len()).map(|at| Mission::new(base().with(&grid.point(at)).unwrap()).unwrap());
    let problems: Vec<_> = missions.map(|mission| mission.problem().clone()).collect();
    assert_eq!(problems.len(), 3);
    assert!(problems.windows(2).all(|pair| pair[0].window.end == pair[1].window.start));
    for problem in problems {
        // Nine revolutions take two synodic months, and perilune is some 3,400 km from the centre.
        assert!((problem.window.length_s() / DAY_S - 2.0 * 29.53 / 9.0).abs() < 0.4);
        let state =
            problem.kernels.state(GATEWAY_NAIF_ID, Body::Moon, problem.window.start).unwrap();
        assert!(state.position_km.norm() < 3_700.0);
    }
}

#[test]
fn dates_go_by_list_or_by_days() {
    assert_eq!(
        texts("window=2025-05-20..2025-05-25T12:00:3d"),
        [
            r#"("2025-05-20 00:00:00 UTC", "2025-05-23 00:00:00 UTC")"#,
            r#"("2025-05-23 00:00:00 UTC", "2025-05-25 12:00:00 UTC")"#,
        ]
    );
    let grid = grid(&[r#"window=2025-143,("24 May 2025", "2025-05-26")"#]).unwrap();
    let axis = &grid.axes()[0];
    let labels: Vec<_> = axis.values.iter().map(|value| axis.label(value)).collect();
    assert_eq!(labels, ["2025-05-23 00:00:00 UTC", "2025-05-24 00:00:00 UTC"]);
}

#[test]
fn one_bad_point_is_left_to_fail_by_itself() {
    assert_eq!(texts("to.altitude_km=-100,100"), ["-100", "100"]);
}

#[test]
fn slips_and_oversized_studies_are_refused() {
    for (arguments, words) in [
        (&["spacecraft.thrust=6,8"][..], "did you mean `thrust_n`?"),
        (&["spacecraft.thrust_n=6,,8"], "stray comma"),
        (&["spacecraft.thrust_n=6,eight"], "`eight` is not a finite number"),
        (&["spacecraft.thrust_n=6,NaN"], "`NaN` is not a finite number"),
        (&["spacecraft.thrust_n=6:10:2"], "6..10:0.5"),
        (&["spacecraft.thrust_n=6...10"], "6..10:0.5"),
        (&["spacecraft.thrust_n=6..10:0"], "above 0"),
        (&["spacecraft.thrust_n=0.5..2"], "needs a step"),
        (&["spacecraft.thrust_n=1..2:1e-300"], "limit of 10000"),
        (&["solver.seed=1..200", "to.altitude_km=1..200"], "limit of 10000"),
        (&["window=2023-01-01..2034-01-01", "solver.seed=1..20"], "limit of 10000"),
        (&["solver.seed=1,2", "solver.seed=3"], "twice"),
        (&["window=2025-05-20..2025-05-30:1e-9d"], "limit of 10000"),
        (&["window=2025-05-30..2025-05-20"], "earlier date first"),
        (&["window=2025-05-26..2025-05-27"], "no revolution"),
        (&["window=2025-05-20..2050-01-01"], "is held only"),
        (&["window=01/02/2026..2027-01-01"], "ambiguous"),
    ] {
        let message = grid(arguments).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(500))]

    #[test]
    fn any_values_give_a_bounded_grid_or_an_error(
        path in "window|spacecraft\\.thrust_n|solver\\.seed|to",
        values in "(-?[0-9]{1,2}(e-?[0-9]{1,3})?|\\.\\.|[,:/()\"d.]|2025-05-2[0-9]|\\PC){1,6}",
    ) {
        if let Ok(grid) = grid(&[&format!("{path}={values}")]) {
            prop_assert!((1..=MAX_POINTS).contains(&grid.len()));
            let mut numbers = grid.axes()[0].values.iter().filter_map(|value| value.number);
            prop_assert!(numbers.all(f64::is_finite));
        }
    }
}
