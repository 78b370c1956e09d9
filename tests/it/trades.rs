//! Least propellant as a user meets it: one run and its exports, and a front.

use serde_json::{Value, json};

use crate::sandbox::{QUICK, Sandbox, column, finish, numbers};

/// The rows of a CSV export, each as its number in the columns named.
fn cells<const N: usize>(table: &str, names: [&str; N]) -> Vec<[f64; N]> {
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let headers = reader.headers().unwrap().clone();
    let places = names.map(|name| headers.iter().position(|it| it == name).unwrap());
    let row = |row: csv::StringRecord| places.map(|place| row[place].parse().unwrap());
    reader.records().map(|it| row(it.unwrap())).collect()
}

#[test]
fn a_front_starts_from_the_fastest_and_its_propellant_never_rises() {
    let sandbox = Sandbox::new();
    let command = format!("front {QUICK} --up-to 1.6 --points 4 --json");
    // Whichever shard comes to a point first solves it.
    let shards = [1, 2].map(|number| sandbox.spawn(&format!("{command} --shard {number}/2")));
    let [front, _] = shards.map(|shard| finish(shard).exits(0).json());
    assert_eq!(front["kind"], "front");
    assert_eq!(column(&front, "objective.within_factor"), json!([1, 1.2, 1.4, 1.6]));
    let [seconds, kg] = ["flight_time_s", "propellant_kg"].map(|field| numbers(&front, field));
    assert_eq!(json!(seconds[0]), sandbox.json(&format!("solve {QUICK}"))["flight_time_s"]);
    assert!(kg.is_sorted_by(|a, b| a >= b) && kg[3] < 0.8 * kg[0], "{kg:?}");
    for (factor, taken_s) in [1.0, 1.2, 1.4, 1.6].into_iter().zip(&seconds) {
        assert!(*taken_s <= factor * seconds[0] * (1.0 + 1e-9), "{seconds:?}");
    }
    sandbox.run("show latest-study").exits(0).prints("Propellant (kg) by flight time");
    sandbox.run("show latest-study --plot delay").exits(2).complains("no plot `delay`");

    let thrifty = sandbox.json("show latest-study --filter saved>0 --sort -saved");
    assert_eq!(column(&thrifty, "point"), json!([4, 3, 2]));

    let gap = front["points"][2]["run"].as_str().unwrap();
    sandbox.run(&format!("delete {gap}")).exits(0);
    let kg = numbers(&sandbox.json("resume latest-study"), "propellant_kg");
    assert!(kg.is_sorted_by(|a, b| a >= b), "{kg:?}");
}

#[test]
fn a_front_that_was_stopped_between_its_visits_is_resumed() {
    let sandbox = Sandbox::new();
    let front = sandbox.json(&format!("front {QUICK} --up-to 1.2 --points 2"));
    let visits =
        sandbox.path(&format!("workspace/studies/{}/visits", front["study"].as_str().unwrap()));
    // A worker leaves this flag if it is stopped before its last visit has ended.
    std::fs::write(visits.join("1-of-1"), "").unwrap();
    assert_eq!(sandbox.show("latest-study")["status"], "stopped");
    assert_eq!(sandbox.json("resume latest-study")["status"], "converged");
    assert_eq!(std::fs::read_dir(visits).unwrap().count(), 0);
}

#[test]
fn the_burns_add_up_and_the_table_has_a_row_on_each_side_of_every_switch() {
    let sandbox = Sandbox::new();
    let run = sandbox.json(&format!("solve {QUICK} --set objective.within_factor=1.4"));
    let export = |options: &str| sandbox.run(&format!("export latest {options}")).exits(0).stdout;
    let names = ["start_et_s", "end_et_s", "duration_s", "delta_v_km_s", "propellant_kg"];
    let burns = cells(&export("--format burns"), names);
    assert!(burns.len() > 1 && run["burns"] == burns.len());
    for (place, total) in [(2, "thrust_s"), (3, "delta_v_km_s"), (4, "propellant_kg")] {
        let sum: f64 = burns.iter().map(|burn| burn[place]).sum();
        assert!((sum / run[total].as_f64().unwrap() - 1.0).abs() < 1e-8, "{total}: {sum}");
    }
    for options in ["--format csv", "--format csv --step 3600"] {
        let rows = cells(&export(options), ["et_s", "throttle", "thrust_n"]);
        assert!(rows.is_sorted_by(|a, b| a[0] < b[0]));
        assert!(rows.iter().all(|[_, throttle, thrust_n]| *thrust_n == 60.0 * throttle));
        let inside = rows[0][0] + 0.01..rows[rows.len() - 1][0] - 0.01;
        let switches = burns.iter().flat_map(|it| [it[0], it[1]]).filter(|it| inside.contains(it));
        let pairs = Vec::from_iter(rows.array_windows().filter(|[a, b]| a[1] != b[1]));
        assert_eq!(pairs.len(), switches.clone().count());
        for ([before, after], et_s) in pairs.into_iter().zip(switches) {
            assert!(after[0] - before[0] <= 1e-3 && (after[0] - et_s).abs() <= 1e-3);
        }
    }
    let shown = sandbox.run("show latest").exits(0).prints("h of thrust");
    shown.prints("against the fastest").prints("Switching function").prints("coast");
    let figure = export("--format svg");
    assert!(["Throttle", "burn", "coast"].iter().all(|word| figure.contains(word)));
}

#[test]
fn a_time_below_the_least_is_refused_with_the_least() {
    let sandbox = Sandbox::new();
    let sweep = format!("sweep {QUICK} --vary objective.within_days=0.5,0.8 --json");
    let study: Value = sandbox.run(&sweep).exits(1).json();
    assert_eq!(column(&study, "status"), json!(["unconverged", "converged"]));
    let too_soon = study["points"][0]["run"].as_str().unwrap();
    let refusal = sandbox.run(&format!("watch {too_soon}")).exits(1).complains("error: ");
    assert_eq!(refusal.complains("0.61").stdout, "");

    sandbox.run(&format!("front {QUICK} --up-to 1")).exits(2).complains("more than 1");
    sandbox.run(&format!("front {QUICK} --points 1")).exits(2).complains("give 2 to");
}

#[test]
fn forced_coasts_are_told_from_chosen_ones() {
    let sandbox = Sandbox::new();
    let forced = r#"--set operations.coasts=[("2025-01-01T01:00","2025-01-01T01:30")]"#;
    sandbox.solved(&format!("{QUICK} --set objective.within_factor=1.4 {forced}"));
    let table = sandbox.run("export latest --format burns").exits(0).stdout;
    let waits = cells(&table, ["then_forced_coast_s", "then_chosen_coast_s"]);
    assert!((waits[0][0] - 1_800.0).abs() < 0.01 && waits[0][1] == 0.0, "{table}");
    assert!(waits[1][0] == 0.0 && waits[1][1] > 0.0, "{table}");
    sandbox.run("show latest").exits(0).prints(". coast").prints("f forced coast");
}
