//! `apolune size`.

use serde_json::json;

use crate::sandbox::{QUICK, Sandbox, column, figure};

#[test]
fn the_least_thrust_for_a_deadline_just_meets_it_even_after_a_gap() {
    let sandbox = Sandbox::new();
    let study =
        sandbox.json(&format!("size {QUICK} --vary spacecraft.thrust_n=20..200 --for days<=0.8"));
    assert_eq!((&study["kind"], &study["conclusion"]), (&json!("size"), &json!("found")));
    let (thrust_n, run) = (figure(&study, "value"), study["run"].as_str().unwrap());
    let days = |thrust_n: f64| {
        figure(
            &sandbox.json(&format!("solve {QUICK} --set spacecraft.thrust_n={thrust_n}")),
            "flight_time_s",
        ) / 86_400.0
    };
    assert!(days(thrust_n) <= 0.8 && days(0.9985 * thrust_n) > 0.8);
    assert!(
        (figure(&sandbox.show(run), "flight_time_s") / 86_400.0 / days(thrust_n) - 1.0).abs()
            < 1e-6
    );
    sandbox.run("show latest-study").exits(0).prints("days<=0.8 just holds at thrust_n=");

    sandbox.run(&format!("delete {run}")).exits(0);
    assert_eq!(sandbox.show("latest-study")["value"], json!(null));
    assert_eq!(sandbox.json("resume latest-study")["value"], study["value"]);
}

#[test]
fn a_range_with_no_such_value_gives_the_results_at_both_ends() {
    let sandbox = Sandbox::new();
    let command = format!("size {QUICK} --vary spacecraft.thrust_n=50..70 --for days<=5 --json");
    let study = sandbox.run(&command).exits(1).json();
    assert_eq!((&study["conclusion"], &study["value"]), (&json!("holds_throughout"), &json!(null)));
    assert_eq!(column(&json!({ "points": study["ends"] }), "spacecraft.thrust_n"), json!([50, 70]));
    sandbox.run("show latest-study").exits(0).prints("At 50: ").prints("At 70: ");
}

#[test]
fn what_cannot_be_sized_is_refused() {
    let sandbox = Sandbox::new();
    for (vary, term, words) in [
        ("spacecraft.thrust_n=5", "days<=1", "LOW..HIGH"),
        ("spacecraft.thrust_n=5..5", "days<=1", "LOW..HIGH"),
        ("spacecraft.thrust_n=0..50", "days<=1", "out of range"),
        ("spacecraft.thrust=5..50", "days<=1", "thrust_n"),
        ("solver.seed=1..10", "days<=1", "whole number"),
        ("spacecraft.thrust_n=5..50", "seed<=1", "final_mass_kg"),
        ("spacecraft.thrust_n=5..50", "days<=soon", "needs a number"),
    ] {
        sandbox.run(&format!("size {QUICK} --vary {vary} --for {term}")).exits(2).complains(words);
    }
    assert_eq!(sandbox.json("studies"), json!([]));
}
