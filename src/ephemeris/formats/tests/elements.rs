use super::*;
use crate::testing::state;

/// Made-up satellites: one like the ISS, and one on a Molniya orbit, where SGP4 meets a resonance.
pub(super) const TLE: &str = "STATION [A]
1 90001U 25001A   25069.50000000  .00012000  00000-0  21000-3 0  9994
2 90001  51.6400 100.2500 0006500  20.5000 339.6000 15.50000000 12346
";
const MOLNIYA: &str = "0 Relay 1
1 90002U 25002A   25069.25000000  .00000000  00000-0  00000-0 0  9999
2 90002  63.4000 210.0000 7200000 270.0000  10.0000  2.00600000  1007
";

pub(super) const OPM: &str = "CCSDS_OPM_VERS = 2.0
OBJECT_NAME = TUG
CENTER_NAME = EMB
REF_FRAME = EME2000
TIME_SYSTEM = TDB
COMMENT The state
EPOCH = 2025-05-27T00:00:00
X = 17000 [km]
Y = -2000000 [m]
Z = 300
X_DOT = 0.5 [km/s]
Y_DOT = 4
Z_DOT = -1
MASS = 900 [kg]
";

/// The first TLE in key-value notation, JSON and CSV.
pub(super) fn omms() -> [String; 3] {
    let pairs = [
        ("OBJECT_NAME", "STATION, A"),
        ("EPOCH", "2025-03-10T12:00:00.000000"),
        ("MEAN_MOTION", "15.5"),
        ("ECCENTRICITY", "0.00065"),
        ("INCLINATION", "51.64"),
        ("RA_OF_ASC_NODE", "100.25"),
        ("ARG_OF_PERICENTER", "20.5"),
        ("MEAN_ANOMALY", "339.6"),
        ("NORAD_CAT_ID", "90001"),
        ("BSTAR", "0.21E-3"),
    ];
    let kvn = pairs.map(|(key, value)| format!("{key} = {value}\n")).concat();
    let json = pairs.map(|(key, value)| format!("\"{key}\":\"{value}\"")).join(",");
    let (keys, values) = (pairs.map(|it| it.0), pairs.map(|it| format!("\"{}\"", it.1)));
    [
        format!("CCSDS_OMM_VERS = 2.0\nREF_FRAME = TEME\nMEAN_ELEMENT_THEORY = SGP/SGP4\n{kvn}"),
        format!("[{{{},\"DECAY_DATE\":null}}]", json.replace("\"15.5\"", "15.5")),
        format!("{}\n{}\n", keys.join(","), values.join(",")),
    ]
}

fn later(text: &str, object: Option<&str>) -> Result<State, EphemerisError> {
    read(text, Kind::Elements, object)?.state(Body::Earth, "2025-03-12 06:00".parse().unwrap())
}

#[test]
fn a_tle_is_where_pythons_sgp4_and_astropy_put_it() {
    // astropy goes by the IAU 2006 precession, and applies the frame bias: 0.05″ in all.
    let station = state(
        [-3_385.560_19, 4_136.103_08, 4_180.400_84],
        [-2.807_452_2, -6.080_695_1, 3.735_780_3],
    );
    let relay = state(
        [-10_879.239_89, -5_798.260_83, -546.752_49],
        [-2.514_820_8, -4.286_725_2, 4.990_082_2],
    );
    for (text, theirs) in [(TLE, station), (MOLNIYA, relay)] {
        let miss = later(text, None).unwrap() - theirs;
        assert!(miss.position_km.norm() < 0.003 && miss.velocity_km_s.norm() < 3e-6, "{miss:?}");
    }
}

#[test]
fn an_omm_in_any_notation_gives_what_its_tle_does() {
    let [kvn, json, csv] = omms();
    let resaved = format!("Stations\n{};;;\n", csv.replace(',', ";"));
    for text in [&xml(&kvn), &kvn, &json, &json[1..json.len() - 1], &csv, &resaved] {
        let miss = later(text, Some("station a")).unwrap() - later(TLE, None).unwrap();
        assert!(miss.position_km.norm() < 1e-6, "{text}");
    }
}

#[test]
fn one_object_is_chosen_from_a_catalogue_by_name_or_number() {
    let catalogue = format!("{TLE}{MOLNIYA}");
    assert_eq!(later(&catalogue, Some("RELAY-1")), later(MOLNIYA, None));
    assert_eq!(later(&TLE.replace(' ', "\u{a0}"), None), later(TLE, None));
    assert_eq!(later(&catalogue, Some("090001")), later(TLE, None));
    let error = |object| later(&catalogue, object).unwrap_err().to_string();
    assert!(error(None).contains("line 5: a second object starts here, 90002 = Relay 1 after"));
    assert!(error(Some("Hubble")).ends_with("holds 90001 = STATION [A], 90002 = Relay 1"));
}

#[test]
fn of_one_objects_element_sets_the_nearest_is_flown() {
    let [first, ..] = omms();
    let second = first.replace("03-10T12", "03-12T12").replace("339.6", "100");
    let third = first.replace("03-10T12", "04-12T12");
    let history = [&*third, &first, &second].concat();
    assert_eq!(later(&history, None), later(&second, None));
    let doubt = |date: &str| {
        read(&history, Kind::Elements, None).unwrap().doubt(Window::instant(date.parse().unwrap()))
    };
    assert!(doubt("2025-04-20").is_none() && doubt("2025-05-01").is_some());
}

#[test]
fn elements_that_cannot_be_flown_are_named() {
    let [kvn, json, _] = omms();
    refusals(
        Kind::Elements,
        [
            (TLE.replace("51.64", "51.65"), "line 3: the checksum in column 69 should be 7"),
            (TLE.replace("  ", " "), "line 2: a line of a TLE has 69"),
            (TLE.replace("\n2 ", "\n"), "line 2: a TLE is a line that starts with 1"),
            (
                TLE.replace("15.50000000 12346", "51.50000000 12346"),
                "line 3: the mean motion is not from",
            ),
            (kvn.replace("SGP/SGP4", "DSST"), "line 3: the theory \"DSST\""),
            (kvn.replace("BSTAR", "BTERM"), "line 1: this block has no BSTAR"),
            (json.replace("}]", ""), "line 1: this is not an OMM in JSON"),
            ("PK\x03\x04".into(), "compressed"),
            ("nothing".into(), "neither a TLE"),
        ],
    );
    let decayed = later(&kvn.replace("0.21E-3", "0.9"), None).unwrap_err().to_string();
    assert!(decayed.contains("has decayed by then"), "{decayed}");
}

#[test]
fn an_opm_is_one_state_about_its_centre() {
    let barycentre = Kernels::bundled().unwrap().state(3, Body::Earth, tdb(0)).unwrap();
    for text in [OPM, &xml(OPM)] {
        let track = read(text, Kind::State, Some("tug")).unwrap();
        assert_eq!(track.beginning(), Some((tdb(0), Body::Earth)));
        let expected = state([17e3, -2e3, 300.0], [0.5, 4.0, -1.0]) + barycentre;
        let miss = track.state(Body::Earth, tdb(0)).unwrap() - expected;
        assert!(miss.position_km.norm() + miss.velocity_km_s.norm() < 1e-9);
    }
    refusals(
        Kind::State,
        [
            (OPM.replace("[m]", "[ft]"), "line 9: the unit \"ft\""),
            (OPM.replace("Z =", "X ="), "line 10: X is given twice"),
            (OPM.repeat(2), "line 15: a second state"),
            (
                OPM.replace("EMB", "EARTH").replace("= 4", "= 4000"),
                "line 8: this state seems to be in metres",
            ),
        ],
    );
}
