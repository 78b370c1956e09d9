//! Reports, their events, and the figures that other commands take from them.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, column, figure};

/// A few revolutions through the belts and the Earth's shadow, with text that must stay text.
const RAISE: &str = r#"Mission(
    name: "<script>alert(\"&\")</script>",
    from: Elements(body: Earth, epoch: "2029-03-15", a_km: 12000, inclination_deg: 10, raan_deg: 0, true_anomaly_deg: 0),
    to: Orbit(body: Earth, a_km: 15000, inclination_deg: 10),
    spacecraft: (mass_kg: 1000, dry_mass_kg: 900, thrust_n: 12, isp_s: 1500),
    model: (shadow: true),
    solver: (effort: 0.2),
    stations: [
        (name: "=cmd|<b>\u{1b}[2J", latitude_deg: 5.25, longitude_deg: -52.8),
        (name: "South", latitude_deg: -25.9, longitude_deg: 27.7, altitude_km: 1.4, min_elevation_deg: 10),
    ],
)"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("raise.ron"), RAISE).unwrap();
    sandbox
}

fn of_kind<'a>(report: &'a Value, kind: &str) -> Vec<&'a Value> {
    report["events"].as_array().unwrap().iter().filter(|event| event["kind"] == kind).collect()
}

#[test]
fn a_report_agrees_with_its_run_and_its_events_and_keeps_text_as_text() {
    let sandbox = sandbox();
    let (run, report) = (sandbox.json("solve raise.ron"), sandbox.json("report latest"));
    let parts = [
        (
            "budget",
            &["delta_v_km_s", "propellant_kg", "final_mass_kg", "thrust_s", "ignitions"][..],
        ),
        ("eclipses", &["shadow_s"]),
        ("attitude", &["max_turn_rate_deg_min", "min_sun_angle_deg"]),
        ("radiation", &["fluence_4_mev_per_cm2", "fluence_10_mev_per_cm2"]),
        ("ground", &["longest_gap_s"]),
    ];
    for (part, names) in parts {
        for name in names {
            let (own, runs) = (figure(&report[part], name), figure(&run, name));
            assert!(own > 0.0 && (own / runs - 1.0).abs() < 1e-6, "{name}: {own} and {runs}");
        }
    }
    let left_kg = figure(&report["budget"], "propellant_left_kg");
    assert!((left_kg + figure(&run, "propellant_kg") - 100.0).abs() < 1e-9);
    assert_eq!(json!(of_kind(&report, "firing").len()), run["ignitions"]);

    let table = sandbox.run("export latest --format events").exits(0).stdout;
    assert!(table.starts_with("kind,name,start_utc,end_utc,duration_s,"));
    assert_eq!(table.lines().count(), 1 + report["events"].as_array().unwrap().len());
    assert!(table.contains("\ncontact,'=cmd|<b>?[2J,") && table.contains("\neclipse,Earth,"));

    let text =
        sandbox.run("report latest").exits(0).prints("Each contact").prints("Seasons").stdout;
    assert!(!text.contains(['\u{1b}']) && !text.contains("NaN"));
    sandbox.run("report latest --output page.html").exits(0);
    let page = fs::read_to_string(sandbox.path("page.html")).unwrap();
    assert!(
        page.contains("&lt;script&gt;alert(&quot;&amp;&quot;)") && page.contains("=cmd|&lt;b&gt;")
    );
    assert!(!page.contains("<script") && !page.contains("src=") && page.contains("<svg"));
    sandbox.run("report latest --output page.html").exits(2).complains("already exists");
    sandbox.run("report latest --output page.pdf").exits(2).complains(".html");

    let pole = r#"--stations [(name:"Pole",latitude_deg:90,longitude_deg:0,min_elevation_deg:45)]"#;
    let unseen = sandbox.json(&format!("report latest {pole}"));
    assert!(of_kind(&unseen, "contact").is_empty());
    assert_eq!(unseen["ground"]["longest_gap_s"], unseen["elapsed_s"]);
    sandbox.run(&format!("export latest --format csv {pole}")).exits(2).complains("events or html");
}

#[test]
fn filters_comparisons_and_studies_take_the_key_figures() {
    let sandbox = sandbox();
    let study = sandbox.json("sweep raise.ron --vary spacecraft.thrust_n=12,24");
    let [slow, quick] = [0, 1].map(|point| &study["points"][point]);
    let [more, less] = [slow, quick].map(|point| figure(point, "fluence_4_mev_per_cm2"));
    assert!((1.5..2.5).contains(&(more / less)), "{more} and {less}");

    let under = sandbox.json(&format!("show latest-study --filter fluence_4_mev<{}", 1.1 * less));
    assert_eq!(column(&under, "run"), json!([quick["run"]]));
    sandbox.run("show latest-study --plot longest-gap").exits(0).prints("Longest gap in contact");
    let [slow, quick] = [slow, quick].map(|point| point["run"].as_str().unwrap());
    sandbox
        .run(&format!("compare {slow} {quick}"))
        .exits(0)
        .prints("Turn deg/min")
        .prints("Max gap h");
    sandbox.run("report latest-study").exits(2).complains("name a point");
}

#[test]
fn a_quick_turn_gets_a_remark_unless_the_mission_limits_the_rate() {
    let sandbox = sandbox();
    let turn = "--set to.a_km=12000 --set to.inclination_deg=14 --set model.shadow=false";
    let run = sandbox.json(&format!("solve raise.ron {turn}"));
    assert!(figure(&run, "max_turn_rate_deg_min") > 30.0, "{run}");
    assert!(run["remark"].as_str().unwrap().contains("degrees a minute"));
    sandbox.run("show latest").exits(0).prints("degrees a minute");
    sandbox.run("report latest").exits(0).prints("see steering.max_rate_deg_min");

    let loose = 1.1 * figure(&run, "max_turn_rate_deg_min");
    let limited =
        sandbox.json(&format!("solve raise.ron {turn} --set steering.max_rate_deg_min={loose}"));
    assert!(
        figure(&limited, "max_turn_rate_deg_min") > 30.0 && limited["remark"].is_null(),
        "{limited}"
    );
    assert!(!sandbox.run("report latest").exits(0).stdout.contains("degrees a minute"));
}

#[test]
fn a_station_that_cannot_be_is_refused_where_it_stands() {
    let sandbox = sandbox();
    let slips = [
        ("stations.1.latitude_deg=91", "`stations.1.latitude_deg` is 91"),
        ("stations.1.altitude_km=1400", "at most 9"),
        ("stations.0.name=South", "another station has that name"),
        ("stations.0.lat_deg=3", "latitude_deg"),
    ];
    for (change, complaint) in slips {
        sandbox.run(&format!("check raise.ron --set {change}")).exits(2).complains(complaint);
    }
    sandbox.run("check raise.ron").exits(0).prints("South at -25.9 deg N");
}
