use super::*;
use crate::astro::{AU_KM, DAY_S, TimeScale};

fn numbers(state: State, per_km: f64, per_km_s: f64) -> [f64; 6] {
    let (r, v) = (state.position_km * per_km, state.velocity_km_s * per_km_s);
    [r.x, r.y, r.z, v.x, v.y, v.z]
}

/// Gateway about the Moon every 20 minutes for 4 hours, each row with its time as this tells it.
fn stk_rows(time: impl Fn(u32) -> String, per_km: f64) -> String {
    let row = |minutes| {
        let numbers = numbers(gateway(Body::Moon, tdb(minutes)), per_km, per_km);
        format!("{} {}\n", time(minutes), numbers.map(|x| format!("{x:e}")).join(" "))
    };
    (0..=240).step_by(20).map(row).collect()
}

fn stk_with(keywords: &str, rows: &str) -> String {
    format!(
        "stk.v.11.0\n# WrittenBy a test\nBEGIN Ephemeris\n  NumberOfEphemerisPoints 13\n  \
         ScenarioEpoch 26 May 2025 23:58:50.814979\n  InterpolationMethod Lagrange\n  \
         CentralBody Moon\n  CoordinateSystem ICRF\n{keywords}BEGIN SegmentBoundaryTimes\n  0.0\n\
         END SegmentBoundaryTimes\n\n  EphemerisTimePosVel\n\n{rows}\nEND Ephemeris\n"
    )
}

pub(super) fn stk() -> String {
    stk_with("", &stk_rows(|minutes| (60 * minutes).to_string(), 1e3))
}

/// In au and days on the ecliptic, as Horizons gives it unasked; or as CSV, in km and the ICRF.
pub(super) fn horizons(csv: bool) -> String {
    let row = |minutes| {
        let (julian, state) =
            (2_460_822.5 + f64::from(minutes) / 1440.0, gateway(Body::Earth, tdb(minutes)));
        let date = format!("A.D. 2025-May-27 {:02}:{:02}:00.0000", minutes / 60, minutes % 60);
        if csv {
            let cells = numbers(state, 1.0, 1.0).map(|x| format!("{x:23.15E},")).concat();
            return format!("{julian:.9}, {date}, {cells}\n");
        }
        let ecliptic =
            nalgebra::Rotation3::from_euler_angles(-23.439_291_111_f64.to_radians(), 0.0, 0.0);
        let [x, y, z, vx, vy, vz] = numbers(state.rotated(&ecliptic), 1.0 / AU_KM, DAY_S / AU_KM);
        format!(
            "{julian:.9} = {date} TDB \n X ={x:22.15E} Y ={y:22.15E} Z ={z:22.15E}\n \
             VX={vx:22.15E} VY={vy:22.15E} VZ={vz:22.15E}\n LT= 1.0E-05 RG= 2.5E-03 RR=-1.0E-05\n"
        )
    };
    let (units, frame, titles) = match csv {
        true => ("KM-S", "ICRF", "   JDTDB,  Calendar Date (TDB),  X,  Y,  Z,  VX,  VY,  VZ,"),
        false => {
            ("AU-D", "Ecliptic of J2000.0", "JDTDB\n   X   Y   Z\n   VX   VY   VZ\n   LT   RG   RR")
        }
    };
    format!(
        "*****\nTarget body name: Gateway (spacecraft) (-60000) {{source: test}}\n\
         Center body name: Earth (399)        {{source: DE441}}\nCenter-site name: BODY CENTER\n\
         Output units    : {units}\nOutput type     : GEOMETRIC cartesian states\n\
         Reference frame : {frame}\n*****\n{titles}\n*****\n$$SOE\n{}$$EOE\n*****\nTIME\n",
        (0..=240).step_by(20).map(row).collect::<String>()
    )
}

fn error_km(text: &str) -> f64 {
    let track = read(text, Kind::Table, None).unwrap_or_else(|error| panic!("{error}"));
    let error = |minutes| {
        track.state(Body::Moon, tdb(minutes)).unwrap() - gateway(Body::Moon, tdb(minutes))
    };
    (1..240).step_by(7).map(|minutes| error(minutes).position_km.norm()).fold(0.0, f64::max)
}

#[test]
fn stk_is_read_in_each_unit_and_time_format() {
    let dated = |format: &str, scale: TimeScale| {
        let date = |minutes| scale.reading(tdb(minutes), 6).to_string().replace('T', " ");
        stk_with(&format!("TimeFormat {format}\n"), &stk_rows(date, 1e3))
    };
    for text in [
        stk(),
        stk().to_uppercase().replace("LAGRANGE", "Hermite").replace('\n', "\r\n"),
        stk().replace("END Ephemeris", "CovarianceTimePos\n0 1 0 1 0 0 1\nEND Ephemeris"),
        stk_with("DistanceUnit Kilometers\n", &stk_rows(|it| format!("{:e}", 60 * it), 1.0)),
        stk().replace("26 May 2025 23:58:50.814979", "\" 26  May 2025  23:58:50.814979 \""),
        stk().replace('\n', " # a comment\n"),
        stk().replace("CoordinateSystem ICRF", "").replace("EphemerisTime", "EphemerisEciTime"),
        stk().replace("26 May 2025 23:58:50.814979", "27 May 2025  0: 0: 0.0 TDB"),
        dated("UTCG", TimeScale::Utc),
        dated("TAIG", TimeScale::Tai),
    ] {
        assert!(error_km(&text) < 1e-5, "{} km: {text}", error_km(&text));
    }
}

#[test]
fn stks_lunar_inertial_frame_lies_in_the_moons_equator() {
    let rows = "0 0 0 2e6 0 0 0\n60 0 0 2e6 0 0 0\n";
    let track = read(stk_with("", rows).replace("ICRF", "Inertial"), Kind::Table, None).unwrap();
    let pole = track.state(Body::Moon, tdb(0) + 30.0).unwrap().position_km.normalize();
    // The IAU's lunar pole of J2000.
    assert!((pole.y.atan2(pole.x).to_degrees() + 360.0 - 266.858).abs() < 1e-3);
    assert!((pole.z.asin().to_degrees() - 65.641).abs() < 1e-3);
}

#[test]
fn stks_lunar_axes_of_date_are_the_moons_with_no_warning() {
    let rows = "0 0 0 2e6 0 0 0\n60 0 0 2e6 0 0 0\n";
    let track = read(stk_with("", rows).replace("ICRF", "TrueOfDate"), Kind::Table, None).unwrap();
    let pole = track.state(Body::Moon, tdb(0) + 30.0).unwrap().position_km.normalize();
    assert!((pole - Body::Moon.pole(tdb(0) + 30.0)).norm() < 1e-12);
    assert_eq!(warnings(&track), "");
}

#[test]
fn no_polynomial_crosses_a_boundary_of_an_stk_file() {
    // A straight line, and from `ignition_s` a burn of 1 m/s² across it.
    let flight = |ignition_s: f64, time_s: f64| {
        let burn_s = (time_s - ignition_s).max(0.0);
        let position_m = [9e6, 700.0 * time_s, burn_s * burn_s / 2.0];
        crate::testing::state(position_m, [0.0, 700.0, burn_s])
    };
    for (ignition_s, boundaries) in [(360.0, "720\n0\n360"), (360.0, "0 360.0004"), (380.0, "380")]
    {
        let record =
            |step| format!("{} {}\n", 60 * step, row(flight(ignition_s, 60.0 * f64::from(step))));
        let rows: String = (0..13).map(record).collect();
        let text = stk_with("", &rows).replace("  0.0\n", &format!("{boundaries}\n"));
        let track = read(text, Kind::Table, None).unwrap();
        let start = track.beginning().unwrap().0;
        for time_s in (10..720).step_by(20).map(f64::from) {
            let at = Epoch::from_atomic_s(start.atomic_s() + time_s);
            let read_m = track.state(Body::Moon, at).unwrap().position_km * 1e3;
            let is_exact = (read_m - flight(ignition_s, time_s).position_km).norm() < 1e-2;
            // A boundary between two records spoils their step alone.
            let is_spoilt = ignition_s == 380.0 && (360.0..420.0).contains(&time_s);
            assert_eq!(is_exact, !is_spoilt, "{boundaries} at {time_s} s");
        }
    }
}

#[test]
fn a_name_that_a_file_of_one_object_lacks_gets_a_warning() {
    let warned = |text: &str, name| warnings(&read(text, Kind::Table, Some(name)).unwrap());
    for name in ["gateway", "-60000", "Gateway (spacecraft)"] {
        assert_eq!(warned(&horizons(true), name), "");
    }
    let other = warned(&horizons(true), "Orion");
    assert!(other.contains("holds Gateway (spacecraft) (-60000), and no object called \"Orion\""));
    for text in [stk(), starlink::ephemeris()] {
        assert!(warned(&text, "Orion").contains("names no object, so \"Orion\" is not checked"));
    }
}

#[test]
fn a_fault_in_an_stk_file_is_named_with_its_line() {
    let swap = |from, to| stk().replacen(from, to, 1);
    refusals(
        Kind::Table,
        [
            (swap("Moon", "Mars"), "line 7: the centre \"Mars\""),
            (swap("ICRF", "TEMEOfDate"), "line 8: the coordinate system \"TEMEOfDate\""),
            (swap("CoordinateSystem ICRF", ""), "line 13: the coordinate system \"Fixed\""),
            (swap("ScenarioEpoch", "#"), "line 13: the times count from a ScenarioEpoch"),
            (swap("PosVel", "Pos"), "line 13: the table \"EphemerisTimePos\""),
            (swap("ICRF", "ICRF\nDistanceUnit Kilometers"), "seem to be in metres"),
            (swap("\n1200 ", "\n1200\n"), "line 16: a state is an epoch and 6 numbers"),
            (stk()[..stk().find("\n2400 ").unwrap() - 3].into(), "line 16: the file breaks off"),
        ],
    );
}

#[test]
fn horizons_is_read_in_each_layout() {
    let (plain, csv) = (horizons(false), horizons(true));
    let unlabelled = ["VX=", "VY=", "VZ=", "X =", "Y =", "Z ="]
        .iter()
        .fold(plain.clone(), |text, it| text.replace(it, " "));
    let older = "ICRF/J2000.0\nCoordinate systm: Ecliptic and Mean Equinox of Reference Epoch";
    let json = serde_json::json!({ "signature": { "version": "1.2" }, "result": csv }).to_string();
    for text in [&plain, &csv, &unlabelled, &plain.replace("Ecliptic of J2000.0", older), &json] {
        assert!(error_km(text) < 1e-5, "{} km: {text}", error_km(text));
    }
    let in_ut = read(csv.replace("TDB", "UT"), Kind::Table, None).unwrap();
    let miss = in_ut.state(Body::Earth, tdb(30) + 69.185).unwrap() - gateway(Body::Earth, tdb(30));
    assert!(miss.position_km.norm() < 1e-4);
}

#[test]
fn a_table_from_horizons_that_is_not_geometric_states_is_refused() {
    let swap = |from, to| horizons(false).replacen(from, to, 1);
    refusals(
        Kind::Table,
        [
            (swap("Earth (399)", "Mars (499)"), "line 3: the centre \"Mars (499)\""),
            (swap("BODY CENTER", "Goldstone"), "line 4: the site \"Goldstone\""),
            (swap("GEOMETRIC", "LT CORRECTED"), "line 6: the output type"),
            (swap("Ecliptic of J2000.0", "FK4/B1950.0"), "line 7: the frame"),
            (swap("   VX   VY   VZ\n", ""), "line 13: this table has no positions and velocities"),
            (swap("Output units", "Units"), "line 14: the table has no \"Output units\""),
            (horizons(true).split("$$EOE").next().unwrap().into(), "breaks off before $$EOE"),
        ],
    );
}
