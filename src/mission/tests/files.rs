use super::*;
use crate::astro::State;
use crate::ephemeris::{GATEWAY_NAIF_ID, Kernels, Segment, write_spk};

/// A kernel in which body -7 flies with Gateway for a day.
fn escort_kernel() -> Vec<u8> {
    let kernels = Kernels::bundled().unwrap();
    let record = |hour| -> (Epoch, State) {
        let at = epoch("2025-05-26") + f64::from(hour) * 3600.0;
        (at, kernels.state(GATEWAY_NAIF_ID, Body::Moon, at).unwrap())
    };
    write_spk(
        "escort",
        &[Segment::hermite(-7, Body::Moon, &(0..=24).map(record).collect::<Vec<_>>(), 4)],
    )
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let folder = tempfile::Builder::new().prefix("mes données ").tempdir().unwrap();
    let path = folder.path().join("départ 1.ron");
    let text = format!("// 90° à l'équateur\n{PLAIN}\n");
    let described = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        Mission::load(&path).unwrap().describe()
    };
    let clean = described(text.as_bytes());
    assert_eq!(clean[0].1, "départ 1");
    let marked = format!("\u{feff}{text}");
    for bytes in [
        marked.clone().into_bytes(),
        marked.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r").replace("    ", "\t").into_bytes(),
        text.replace(": ", ":\u{a0}").into_bytes(),
    ] {
        assert_eq!(described(&bytes), clean);
    }
}

#[test]
fn paths_start_from_the_missions_folder_and_hold_from_any_other() {
    let folder = tempfile::Builder::new().prefix("noyaux à part ").tempdir().unwrap();
    fs::write(folder.path().join("escort.bsp"), escort_kernel()).unwrap();
    let text = PLAIN.replace("Gateway", "Spk(id: -7), kernels: [\"escort.bsp\"]");
    fs::write(folder.path().join("m.ron"), text).unwrap();
    let day = [Override::new("window", "2025-05-26 12:00")];
    let definition = Definition::load(folder.path().join("m.ron")).unwrap().with(&day).unwrap();
    let copy = Mission::from_ron(&definition.to_ron()).unwrap();
    assert_eq!(copy.checksums().last().unwrap().name, "escort.bsp");

    let elsewhere = tempfile::tempdir().unwrap();
    fs::rename(folder.path().join("escort.bsp"), elsewhere.path().join("escort.bsp")).unwrap();
    assert!(Mission::new(definition.clone()).unwrap_err().to_string().contains("escort.bsp"));
    let mut moved = definition;
    moved.find_files_beside(&elsewhere.path().join("solution.json"));
    assert_eq!(Mission::new(moved).unwrap().checksums(), copy.checksums());
}

#[test]
fn kernels_given_beside_a_mission_come_after_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["own.bsp", "[added] (1).bsp"].map(|name| folder.path().join(name));
    paths.iter().for_each(|path| fs::write(path, escort_kernel()).unwrap());
    let changes = [Override::new("kernels", paths[0].display()), Override::kernel(&paths[1])];
    let mission = Mission::load("gateway-to-llo").unwrap().with(&changes).unwrap();
    let names: Vec<_> = mission.checksums().into_iter().map(|file| file.name).collect();
    assert_eq!(names[names.len() - 2..], ["own.bsp", "[added] (1).bsp"]);
}

#[test]
fn a_fault_in_a_kernel_points_at_the_flag_that_gave_it() {
    let folder = tempfile::tempdir().unwrap();
    let [good, bad] = ["good.bsp", "bad.bsp"].map(|name| folder.path().join(name));
    fs::write(&good, escort_kernel()).unwrap();
    fs::write(&bad, "").unwrap();
    let mission = Mission::load("gateway-to-llo").unwrap();
    let error = mission.with(&[Override::kernel(&good), Override::kernel(&bad)]).unwrap_err();
    assert!(error.diagnostic().file().contains("bad.bsp"), "{error}");

    let named =
        ["from=Spk(name: \"ESCORT\")", "window=2025-05-26 12:00"].map(|it| it.parse().unwrap());
    let escorted = mission.with(&[&named[..], &[Override::kernel(&good)]].concat()).unwrap();
    assert_eq!(escorted.describe()[1].1, "SPK body -7");
}

/// A mission that leaves a circle of this radius and period, given at these minutes of a day.
fn from_circle(
    centre: &str,
    radius_km: f64,
    day: &str,
    minutes: &[u32],
    rest: &str,
) -> Result<Mission, MissionError> {
    let (folder, rate) = (tempfile::tempdir().unwrap(), 7.5 / radius_km);
    let record = |minute: &u32| {
        let (sin, cos) = (rate * 60.0 * f64::from(*minute)).sin_cos();
        let [x, y, vx, vy] = [radius_km * cos, radius_km * sin, -7.5 * sin, 7.5 * cos];
        format!("{day}T00:{minute:02}:00 {x} {y} 0 {vx} {vy} 0\n")
    };
    let oem = format!(
        "CCSDS_OEM_VERS = 2.0\nMETA_START\nCENTER_NAME = {centre}\nREF_FRAME = EME2000\n\
         TIME_SYSTEM = UTC\nMETA_STOP\n{}",
        minutes.iter().map(record).collect::<String>()
    );
    let path = folder.path().join("circle.oem");
    fs::write(&path, oem).unwrap();
    Mission::from_ron(&format!(
        "Mission(from: Oem(path: {path:?}), to: Orbit(body: Earth, a_km: 8000, inclination_deg: 1), \
         window: \"{day} 00:10\", spacecraft: (mass_kg: 200, thrust_n: 2, isp_s: 1500), {rest})"
    ))
}

const FINE: &[u32] = &[0, 4, 8, 12, 16, 20];

#[test]
fn a_file_from_before_the_bundled_ephemeris_needs_it_only_for_the_sun_and_the_moon() {
    let old = |rest| from_circle("EARTH", 7100.0, "2016-05-04", FINE, rest);
    let mission = old("model: (third_bodies: false)").unwrap();
    assert_eq!(mission.warnings(), []);
    let (_, state) = mission.describe().pop().unwrap();
    // 7100 km times the cosine and the sine of 4500/7100.
    assert!(state.starts_with("(5721.04") && state.contains(", 4204.71"), "{state}");
    for rest in ["", "model: (third_bodies: false, shadow: true)"] {
        let error = old(rest).unwrap_err().to_string();
        let words = ["is needed", "2016-05-04 00:10:00", "held only from 2019-12-3", "de440.bsp"];
        assert!(words.iter().all(|word| error.contains(word)), "{error}");
    }
}

#[test]
fn an_end_outside_earth_moon_space_is_refused_with_its_distance() {
    let far = from_circle("SUN", 4e8, "2026-03-03", FINE, "").unwrap_err().to_string();
    assert!(far.contains("km (3.6 au) from the Earth at 2026-03-03 00:10:00 UTC"), "{far}");
    let low = from_circle("EARTH", 1838.0, "2026-03-03", FINE, "").unwrap_err().to_string();
    assert!(low.contains("underground, 1838 km from the Earth's centre"), "{low}");
}

#[test]
fn steps_too_long_to_interpolate_get_a_warning_at_the_epoch_used() {
    let warnings = |minutes| {
        from_circle("EARTH", 7100.0, "2026-03-03", minutes, "").unwrap().warnings().to_vec()
    };
    let [warning] = &warnings(&[0, 25, 50])[..] else { panic!() };
    assert!(warning.cause().contains("m/s at 2026-03-03 00:10:00 UTC"), "{warning}");
    assert_eq!(warnings(&[10, 50]), []);
}

#[test]
fn an_opm_sets_the_epoch_and_counts_among_the_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tug.opm");
    let opm = "CCSDS_OPM_VERS = 3.0\nCENTER_NAME = MOON\nREF_FRAME = ICRF\nTIME_SYSTEM = UTC\n\
               EPOCH = 2026-001T06:00:00\nX = 0\nY = 0\nZ = 9000\nX_DOT = 0.7\nY_DOT = 0\nZ_DOT = 0\n";
    fs::write(&path, opm).unwrap();
    let mission =
        set("gateway-to-llo", &[&format!("from=Opm(path: {path:?})"), "window=None"]).unwrap();
    let Anchor::State { body: Body::Moon, state } = mission.problem().anchor else { panic!() };
    assert_eq!(state, crate::testing::state([0.0, 0.0, 9e3], [0.7, 0.0, 0.0]));
    assert_eq!(mission.problem().window, Window::instant(epoch("2026-01-01 06:00")));
    assert_eq!(mission.checksums().last().unwrap().name, "tug.opm");
}

#[test]
fn a_step_that_interpolates_to_underground_is_blamed_and_a_wrong_centre_is_not() {
    let coarse = from_circle("EARTH", 6700.0, "2026-03-03", &[0, 59], "").unwrap_err().to_string();
    assert!(coarse.contains("step of 3540 s is too long to interpolate"), "{coarse}");
    let wrong = from_circle("EARTH", 5000.0, "2026-03-03", &[0, 59], "").unwrap_err().to_string();
    assert!(wrong.contains("underground") && wrong.contains("centre and units"), "{wrong}");
}

#[test]
fn an_ocm_of_one_state_is_pinned_and_its_axes_may_be_stated() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tug.ocm");
    let ocm = "CCSDS_OCM_VERS = 3.0\nMETA_START\nEPOCH_TZERO = 2026-01-01T06:00:00\nMETA_STOP\n\
               TRAJ_START\nCENTER_NAME = MOON\nTRAJ_REF_FRAME = MCI\n0 0 0 9000 0.7 0 0\nTRAJ_STOP\n";
    fs::write(&path, ocm).unwrap();
    let from = format!("from=Ocm(path: {path:?})");
    let mission = set("gateway-to-llo", &[&from, "window=None"]).unwrap();
    assert_eq!(mission.problem().window.start.to_string(), "2026-01-01 06:00:00 UTC");
    let [warning] = mission.warnings() else { panic!("one warning is due") };
    assert!(warning.cause().contains("tug.ocm, line 7: tools disagree"), "{warning}");

    let stated = mission.with(&[Override::new("from.axes", "MoonEquator")]).unwrap();
    let Anchor::State { state, .. } = stated.problem().anchor else { panic!("it is pinned") };
    assert_eq!((state.position_km.z.round(), stated.warnings()), (8199.0, &[][..]));
    assert!(set("gateway-to-llo", &[&format!("from=Coasting(Ocm(path: {path:?}))")]).is_ok());
}
