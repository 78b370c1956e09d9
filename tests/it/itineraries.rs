//! Itineraries: solved, swept, sized and exported.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, column, figure};

/// Two transfers of a few revolutions each.
const TRIP: &str = r#"Itinerary(
    from: Orbit(body: Earth, a_km: 20000, inclination_deg: 10),
    departure: "2029-03-01",
    spacecraft: (mass_kg: 1000, dry_mass_kg: 600, thrust_n: 8, isp_s: 1500),
    model: (third_bodies: false),
    solver: (effort: 0.2),
    steps: [
        Transfer(to: Orbit(body: Earth, a_km: 26000, inclination_deg: 10)),
        Stay(days: 1),
        Drop(kg: 300),
        Transfer(to: Orbit(body: Earth, a_km: 21000, inclination_deg: 10), spacecraft: (thrust_n: 6)),
    ],
)"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("trip.ron"), TRIP).unwrap();
    sandbox
}

fn steps(study: &Value, field: &str) -> Value {
    column(&json!({ "points": study["steps"] }), field)
}

#[test]
fn the_budget_adds_up_and_each_transfer_is_the_mission_that_it_would_be_alone() {
    let sandbox = sandbox();
    sandbox.run("check trip.ron").exits(0).prints("2: drop 300 kg");
    let study = sandbox.json("solve trip.ron");
    assert_eq!(steps(&study, "kind"), json!(["transfer", "stay", "drop", "transfer"]));
    let [out, home] = [0, 1].map(|it| &study["points"][it]);
    let sum = |field| figure(out, field) + figure(home, field);
    assert!((figure(&study, "elapsed_s") - sum("flight_time_s") - 86_400.0).abs() < 1e-3);
    assert_eq!(figure(&study, "propellant_kg"), sum("propellant_kg"));
    // The rocket equation, across the drop.
    let (exhaust_km_s, left_kg) = (1.5 * 9.806_65, figure(&study, "final_mass_kg"));
    let there_kg = 1000.0 * (-figure(out, "delta_v_km_s") / exhaust_km_s).exp();
    let expected_kg = (there_kg - 300.0) * (-figure(home, "delta_v_km_s") / exhaust_km_s).exp();
    assert!((left_kg - expected_kg).abs() < 1e-6, "{left_kg}");
    sandbox.run("show latest-study").exits(0).prints("Budget").prints("whole");

    let alone = format!("solve workspace/runs/{}/mission.ron", home["run"].as_str().unwrap());
    assert_eq!(sandbox.json(&alone)["flight_time_s"], home["flight_time_s"]);
}

#[test]
fn a_last_stay_is_exported_too() {
    let sandbox = sandbox();
    let trip = TRIP.replace("    ],", "        Stay(days: 0.5),\n    ],");
    std::fs::write(sandbox.path("trip.ron"), trip).unwrap();
    let study = sandbox.json("solve trip.ron");
    let table = sandbox.run("export latest-study --format csv --step 600").exits(0).stdout;
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let numbers = |row: csv::StringRecord| [1, 9, 10].map(|at| row[at].parse::<f64>().unwrap());
    let rows = Vec::from_iter(reader.records().map(|row| numbers(row.unwrap())));
    let [end_s, mass_kg, _] = rows[rows.len() - 1];
    assert!((end_s - rows[0][0] - figure(&study, "elapsed_s")).abs() < 1e-2);
    assert!((mass_kg - figure(&study, "final_mass_kg")).abs() < 1e-3);
    let cutoff_s = rows.iter().rfind(|row| row[2] > 0.0).unwrap()[0];
    assert!((end_s - cutoff_s - 43_200.0).abs() < 1e-2, "{}", end_s - cutoff_s);
    sandbox.run("export latest-study --output trip.bsp").exits(0);
}

#[test]
fn one_file_holds_the_whole_flight_with_no_jump_in_it() {
    let sandbox = sandbox();
    let study = sandbox.json("solve trip.ron --set steps.1.days=Between(1,1.5)");
    let stay_s = figure(&study["steps"][1], "elapsed_s");
    assert!((86_399.0..129_601.0).contains(&stay_s), "{stay_s}");

    let table = sandbox.run("export latest-study --format csv --step 60").exits(0).stdout;
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let numbers =
        |row: csv::StringRecord| [1, 3, 4, 5, 10].map(|at| row[at].parse::<f64>().unwrap());
    let rows = Vec::from_iter(reader.records().map(|row| numbers(row.unwrap())));
    assert!((rows[rows.len() - 1][0] - rows[0][0] - figure(&study, "elapsed_s")).abs() < 1e-3);
    for [a, b] in rows.array_windows() {
        let (step_s, moved_km) =
            (b[0] - a[0], (1..4).map(|k| (b[k] - a[k]).powi(2)).sum::<f64>().sqrt());
        assert!(step_s > 0.0 && step_s < 60.01 && moved_km < 5.0 * step_s + 0.01, "{a:?} to {b:?}");
    }
    let thrusts = Vec::from_iter(rows.chunk_by(|a, b| a[4] == b[4]).map(|rows| rows[0][4]));
    assert_eq!(thrusts, [8.0, 0.0, 6.0]);

    sandbox.run("export latest-study --output trip.bsp").exits(0);
    sandbox.run("export latest-study --format svg").exits(0).prints("kg of propellant");
    sandbox.run("export latest-study --format aem").exits(0).prints("SC_BODY_1");
    let plan = sandbox.run("export latest-study --format ocm").exits(0).stdout;
    let (thrusts, cargo) = plan.split_once("MAN_ID = MASS_1").unwrap();
    assert!(thrusts.contains("THRUST_2") && cargo.contains(" -300.000000\n"), "{cargo}");
    sandbox.run("export latest-study --output trip.oem").exits(0);
    // The stay is in the message: a mission can leave from the middle of it.
    let from = r#"--set from=Oem(path:"trip.oem") --set window=2029-03-02T06:00"#;
    sandbox.run(&format!("check edelbaum {from}")).exits(0).prints("Fixed end");
}

#[test]
fn the_report_has_the_stay_with_its_eclipses_and_the_mass_after_the_last_step() {
    let sandbox = sandbox();
    let station = r#"--set stations=[(name:"A",latitude_deg:10,longitude_deg:0)]"#;
    let study = sandbox
        .json(&format!("solve trip.ron --set steps.+=Drop(kg:10) --set steps.2.kg=250 {station}"));
    let report = sandbox.json("report latest-study");
    let phases = json!({ "points": report["budget"]["phases"] });
    assert_eq!(column(&phases, "activity"), json!(["thrust", "stay", "thrust"]));
    for name in ["propellant_kg", "delta_v_km_s", "final_mass_kg"] {
        assert!((figure(&report["budget"], name) - figure(&study, name)).abs() < 1e-6, "{name}");
    }
    let [start, end] = ["start_utc", "end_utc"].map(|it| study["steps"][1][it].as_str());
    for kind in ["eclipse", "contact"] {
        let is_in_the_stay =
            |it: &Value| it["kind"] == kind && (start..end).contains(&it["start_utc"].as_str());
        assert!(report["events"].as_array().unwrap().iter().any(is_in_the_stay), "{kind}");
    }
    sandbox.run("export latest-study --format events").exits(0).prints("\nfiring,2,");
    sandbox.run("export latest-study --format html").exits(0).prints("drop 250 kg");

    let study = sandbox.json("solve trip.ron --set steps.+=Stay(days:1) --set steps.+=Load(kg:20)");
    let report = sandbox.json("report latest-study");
    assert!((figure(&report, "elapsed_s") - figure(&study, "elapsed_s")).abs() < 1e-3);
    assert!(
        (figure(&report["budget"], "final_mass_kg") - figure(&study, "final_mass_kg")).abs() < 1e-6
    );
}

#[test]
fn running_out_names_the_step_and_keeps_those_before_it() {
    let sandbox = sandbox();
    let home = r#"steps.+=Transfer(to:Orbit(body:Earth,a_km:23000,inclination_deg:10))"#;
    let command = format!("solve trip.ron --set steps.2.kg=350 --set {home} --json");
    let study = sandbox.run(&command).exits(1).json();
    assert_eq!(column(&study, "status"), json!(["converged", "unconverged", "unconverged"]));
    let reason = study["reason"].as_str().unwrap();
    assert!(reason.starts_with("step 3, ") && reason.contains("propellant"), "{reason}");
    assert_eq!((&study["propellant_kg"], &study["points"][2]["run"]), (&json!(null), &json!(null)));
    sandbox.run("show latest-study").exits(0).prints("not reached");
    sandbox.run("export latest-study --format oem").exits(0).complains("only 1 of the 3");
    sandbox.run("resume latest-study").exits(1).complains("has ended");
}

#[test]
fn an_itinerary_is_swept_in_shards_and_sized_as_a_whole() {
    let sandbox = sandbox();
    let sweep = "sweep trip.ron --vary steps.2.kg=100,300 --json --shard";
    let half = sandbox.run(&format!("{sweep} 2/2")).exits(0).json();
    assert_eq!(column(&half, "status"), json!(["stopped", "stopped", "converged", "converged"]));
    let whole = sandbox.run(&format!("{sweep} 1/2")).exits(0).json();
    let [light, heavy] = [0, 1].map(|it| figure(&whole["itineraries"][it], "final_mass_kg"));
    assert!(light > 700.0 && heavy < 700.0);

    let most = sandbox.json("size trip.ron --vary steps.2.kg=100..300 --for final_mass_kg>=700");
    let left_kg = figure(&most["result"], "final_mass_kg");
    assert!((700.0..700.3).contains(&left_kg), "{left_kg}");
    assert_eq!(most["result"]["steps.2.kg"], most["value"]);
}
