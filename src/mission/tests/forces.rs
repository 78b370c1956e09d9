//! Gravity fields, drag and solar pressure in a mission: its coasts, its errors and its warnings.

use nalgebra::Vector3;

use super::*;
use crate::astro::DAY_S;

const LOW: &str = "body: Earth, position_km: (6778, 0, 0), velocity_km_s: (0, 4.615, 6.124)";
const AREA: &str = "spacecraft.drag_area_m2=4";

/// Where a target is so long after it has this state. `own` follows the state in its `Coasting`.
fn coasted_km(state: &str, own: &str, model: &str, later_s: f64) -> Vector3<f64> {
    let body = if state.contains("Moon") { Body::Moon } else { Body::Earth };
    let text = format!(
        "Mission(from: Coasting(State({state}, epoch: \"2025-06-01 00:00 UTC\"){own}), \
         to: Orbit(body: {body}, a_km: 9000, inclination_deg: 60), window: \"2025-06-01 00:00 UTC\", \
         spacecraft: (mass_kg: 150, thrust_n: 1, isp_s: 1500, drag_area_m2: 9, sunlit_area_m2: 9), \
         model: ({model}))"
    );
    let mission = Mission::from_ron(&text).unwrap();
    let Anchor::Track(track) = &mission.problem().anchor else { panic!("not a track") };
    track.state(body, mission.problem().window.start + later_s).unwrap().position_km
}

/// Each end was computed with Orekit.
#[test]
fn three_coasts_end_where_another_program_has_them() {
    let six_hours = |state, own, model| coasted_km(state, own, model, DAY_S / 4.0);
    let in_vacuum = Vector3::new(5382.6118, -2551.9336, -3228.8417);
    let miss = six_hours(LOW, "", "earth_degree: 20") - in_vacuum;
    assert!(miss.norm() < 0.002, "{miss}");

    let in_air = Vector3::new(5383.8955, -2550.7991, -3227.2961);
    let miss = six_hours(LOW, ", (mass_kg: 150, drag_area_m2: 2)", "earth_degree: 20, drag: true")
        - in_air;
    assert!(miss.norm() < 0.1 * (in_air - in_vacuum).norm(), "{miss}");

    let lunar = "body: Moon, position_km: (1838, 0, 0), velocity_km_s: (0, -0.62, 1.511)";
    let miss =
        six_hours(lunar, "", "moon_degree: 50") - Vector3::new(1732.8156, -234.6890, 566.2147);
    assert!(miss.norm() < 0.002, "{miss}");
}

#[test]
fn a_target_keeps_its_station_unless_it_has_areas_of_its_own() {
    let (end, all) =
        (|own, model| coasted_km(LOW, own, model, DAY_S / 4.0), "drag: true, solar_pressure: true");
    assert_eq!(end("", all), end("", "j2: false"));
    let pushed_km = (end(", (mass_kg: 10, sunlit_area_m2: 20)", all) - end("", all)).norm();
    assert!((0.02..2.0).contains(&pushed_km), "{pushed_km}");
}

#[test]
fn a_file_of_one_s_own_takes_the_place_of_the_bundled_field() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.gfc");
    let with = |text: &str| {
        fs::write(&path, text).unwrap();
        set(
            "leo-raise",
            &["model.earth_degree=4", &format!("model.earth_field={}", path.display())],
        )
    };
    let bundled = fs::read_to_string("kernels/egm2008.gfc").unwrap();
    let [same, other] =
        [bundled.clone(), bundled.replace("-4.84165", "-4.94165")].map(|it| with(&it).unwrap());
    let j2 = |mission: &Mission| mission.problem().model.j2_of(Body::Earth) / Body::Earth.j2();
    assert!((j2(&same) - 1.0).abs() < 1e-6 && (j2(&other) - 1.0207).abs() < 1e-4);
    assert_ne!(same.checksums(), other.checksums());
    let error = with(&bundled.replace("gfc 3 1 ", "gfc 3 1 x")).unwrap_err().to_string();
    assert!(error.contains("own.gfc: line 13: `gfc 3 1 x2.03"), "{error}");
}

#[test]
fn a_force_without_what_it_needs_is_refused_with_the_mend() {
    for (base, changes, said) in [
        ("leo-raise", &["model.drag=true"][..], "`spacecraft.drag_area_m2` is missing"),
        ("leo-raise", &["model.solar_pressure=true", AREA], "as in `sunlit_area_m2: 4`"),
        ("leo-raise", &["model.earth_degree=71"], "a whole number from 2 to 70"),
        ("leo-raise", &["model.moon_degree=101"], "a whole number from 2 to 100"),
        ("leo-raise", &["model.moon_field=own.gfc"], "`model.moon_degree` is missing"),
        ("leo-raise", &["model.moon_field=none.gfc", "model.moon_degree=4"], "no such file"),
        ("leo-raise", &["model.earth_degree=4", "model.earth_pole=J2000"], "the pole of date"),
        ("leo-raise", &["model.drag.f107=20", AREA], "at least 60 and at most 300"),
        ("leo-raise", &["model.drag=150", AREA], "`(f107: 150, ap: 15)`"),
        ("leo-raise", &["model.drag=true", AREA, "to.altitude_km=90"], "from 100 km up"),
        ("edelbaum", &["model.drag=true", AREA], "`spacecraft.mass_kg` is missing"),
        ("edelbaum", &["model.earth_degree=4"], "`window` is missing"),
        ("halo-to-halo", &["model.moon_degree=4"], "has only point masses"),
    ] {
        let error = set(base, changes).unwrap_err().to_string();
        assert!(error.contains(said), "{changes:?}: {error}");
    }
}

#[test]
fn the_flux_can_be_set_on_a_plain_switch() {
    let mission = set("leo-raise", &["model.drag=true", AREA, "model.drag.f107=220"]).unwrap();
    let model = mission.problem().model;
    assert_eq!(model.air.map(|air| (air.activity.f107, air.activity.ap)), Some((220.0, 15.0)));
    assert_eq!(model.min_altitude_km, 100.0);
}

#[test]
fn a_climb_that_drag_forbids_is_refused_with_a_start_that_would_do() {
    let from = |km: &str, to_km: u32| {
        let ends = [format!("from.altitude_km={km}"), format!("to.altitude_km={to_km}")];
        set("leo-raise", &["model.drag=true", AREA, &ends[0], &ends[1]])
    };
    let error = from("220", 640).unwrap_err().to_string();
    assert!(error.contains("cannot outclimb its drag, which at 220 km is"), "{error}");
    let advised_km = error.split("start at ").nth(1).unwrap().split(' ').next().unwrap();
    // The thrust is 1.87e-4 m/s², which drag on 0.059 m²/kg equals at 1.1e-10 kg/m³.
    assert!((235..265).contains(&advised_km.parse().unwrap()), "{error}");
    assert!(from(advised_km, 640).is_ok() && from("220", 150).is_ok());
}

#[test]
fn drag_that_is_left_out_is_warned_of_where_it_passes_a_hundredth_of_the_thrust() {
    let warnings = |changes: &[&str]| {
        Vec::from_iter(
            set("leo-raise", changes).unwrap().warnings().iter().map(ToString::to_string),
        )
    };
    assert!(
        warnings(&["from.altitude_km=320"])[0].contains("drag is left out, but on 0.01 m^2/kg")
    );
    assert!(warnings(&[AREA])[0].contains("set `model.drag: true`"));
    assert!(warnings(&["from.altitude_km=560"]).is_empty());
    assert!(warnings(&[AREA, "model.drag=true"]).is_empty());
}
