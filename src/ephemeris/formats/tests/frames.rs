use nalgebra::Vector3;

use super::*;

/// Reads a state 2000 km along the z axis of a frame, moving along its x axis.
fn axes(centre: &str, frame: &str, equator: Option<Body>) -> Result<Track, EphemerisError> {
    let opm = format!(
        "CCSDS_OPM_VERS = 3.0\nCENTER_NAME = {centre}\nREF_FRAME = {frame}\nTIME_SYSTEM = TDB\n\
         EPOCH = 2025-05-27T00:00:00\nX = 0\nY = 0\nZ = 2000\nX_DOT = 1\nY_DOT = 0\nZ_DOT = 0\n"
    );
    read_with(opm, Kind::State, Choices { object: None, equator })
}

/// The z axis of a lunar frame, and its warnings.
fn lunar_pole(frame: &str, equator: Option<Body>) -> (Vector3<f64>, String) {
    let track = axes("MOON", frame, equator).unwrap();
    (track.state(Body::Moon, tdb(0)).unwrap().position_km.normalize(), warnings(&track))
}

fn direction(ascension_deg: f64, declination_deg: f64) -> Vector3<f64> {
    let [(sin_ra, cos_ra), (sin, cos)] =
        [ascension_deg, declination_deg].map(|angle| angle.to_radians().sin_cos());
    Vector3::new(cos * cos_ra, cos * sin_ra, sin)
}

#[test]
fn a_lunar_frame_has_the_pole_that_its_name_or_the_mission_gives() {
    // From SPICE: the IAU's lunar poles of J2000 and of the date, and the Earth's of the date.
    let (of_j2000, of_date) =
        (direction(266.857_733, 65.641_103), direction(270.482_369, 68.071_976));
    let (mean, earths) = (direction(269.995_687, 66.542_502), direction(0.804_767, 89.858_480));
    for (frame, equator, pole, is_doubted) in [
        ("ICRS", None, Vector3::z(), false),
        ("LunaMJ2000Eq", None, Vector3::z(), false),
        ("LCRF", None, Vector3::z(), false),
        ("MoonInertial", None, of_j2000, false),
        ("INERTIAL_CB", None, of_j2000, false),
        ("MOON_INERTIAL", Some(Body::Earth), Vector3::z(), false),
        ("MCI", None, Vector3::z(), true),
        ("Moon-centred inertial", None, Vector3::z(), true),
        ("MCI", Some(Body::Moon), of_j2000, false),
        ("TOD", None, earths, true),
        ("TOD", Some(Body::Earth), earths, false),
        ("TOD", Some(Body::Moon), of_date, false),
        ("MOD", Some(Body::Moon), mean, false),
        ("TOD_EARTH", None, earths, false),
        ("TOD_MOON", Some(Body::Earth), of_date, false),
        ("MOD_CB", None, mean, false),
    ] {
        let (read, warnings) = lunar_pole(frame, equator);
        assert!((read - pole).norm() < 1e-7, "{frame}, {equator:?}: {read}");
        assert_eq!(warnings.contains("line 3: tools disagree"), is_doubted, "{frame}: {warnings}");
    }
    assert!(lunar_pole("ICRF", Some(Body::Moon)).1.contains("changes nothing"));
}

#[test]
fn the_x_axis_of_a_lunar_equator_is_its_ascending_node() {
    for frame in ["MoonInertial", "TOD_MOON", "MOD_MOON"] {
        let state = axes("MOON", frame, None).unwrap().state(Body::Moon, tdb(0)).unwrap();
        let node = Vector3::z().cross(&state.position_km).normalize();
        assert!((state.velocity_km_s - node).norm() < 1e-12, "{frame}");
    }
}

#[test]
fn a_frame_of_the_earth_is_read_by_any_of_its_names() {
    let state = |frame| axes("EARTH", frame, None).unwrap().state(Body::Earth, tdb(0));
    for (name, usual) in [
        ("TOD_EARTH", "TOD"),
        ("MOD_EARTH", "MOD"),
        ("TOD_CB", "EarthTOD"),
        ("J2000_Ecliptic", "ECLIPJ2000"),
        ("GRC", "ITRF-97"),
        ("TDR", "ITRF"),
    ] {
        assert_eq!(state(name), state(usual), "{name}");
        let is_doubted = warnings(&axes("EARTH", name, None).unwrap()).contains("polar motion");
        assert_eq!(is_doubted, name == "TDR");
    }
    assert!(matches!(state("GRC"), Err(EphemerisError::NoOrientation { .. })));
}

#[test]
fn a_frame_that_its_centre_does_not_have_is_refused() {
    let lunar = ["MOON_ME", "Fixed", "TDR", "TrueOfEpoch", "EarthMJ2000Eq", "MoonTEME"];
    let others = [("EARTH", "MCI"), ("SUN", "TOD_CB")];
    for (centre, frame) in lunar.map(|frame| ("MOON", frame)).into_iter().chain(others) {
        let error = axes(centre, frame, None).unwrap_err().to_string();
        assert!(error.contains("is not supported"), "{frame}: {error}");
    }
}
