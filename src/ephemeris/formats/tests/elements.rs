use super::*;
use crate::ephemeris::Doubt;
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

/// A named TLE with some columns of a line written over, and its checksum made right again.
fn retyped(text: &str, line: usize, column: usize, new: &str) -> String {
    let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
    lines[line].replace_range(column - 1..column - 1 + new.len(), new);
    let value = |c: char| c.to_digit(10).unwrap_or(u32::from(c == '-'));
    let sum: u32 = lines[line][..68].chars().map(value).sum();
    lines[line].replace_range(68.., &(sum % 10).to_string());
    lines.join("\n") + "\n"
}

#[test]
fn a_field_that_sgp4_does_not_use_may_hold_anything() {
    // The classification, the designator, the mean motion's rates, the type and the counts.
    let unused =
        [(1, 8, 1), (1, 10, 8), (1, 34, 10), (1, 45, 8), (1, 63, 1), (1, 65, 4), (2, 64, 5)];
    for (line, column, width) in unused {
        for filler in [" ", "X"] {
            let text = retyped(TLE, line, column, &filler.repeat(width));
            assert_eq!(later(&text, None), later(TLE, None), "{text}");
        }
    }
}

#[test]
fn the_drag_term_is_read_in_each_spelling() {
    let [kvn, ..] = omms();
    for (written, value) in [
        ("+21000-3", "2.1e-4"),
        ("-11606-4", "-1.1606e-5"),
        ("87000-10", "8.7e-11"),
        (" 00000 0", "0"),
    ] {
        let tle = later(&retyped(TLE, 1, 54, written), None).unwrap();
        let miss = tle - later(&kvn.replace("0.21E-3", value), None).unwrap();
        assert!(miss.position_km.norm() < 1e-6, "{written}");
    }
}

#[test]
fn a_missing_checksum_is_one_warning() {
    let bare = TLE.replace("9994\n", "999\n").replace("12346\n", "1234\n");
    assert_eq!(later(&bare, None), later(TLE, None));
    let warned = |text: &str| warnings(&read(text, Kind::Elements, None).unwrap());
    assert!(warned(&bare).ends_with("line 2: there is no checksum in column 69\n"));
    assert_eq!((warned(&bare).lines().count(), warned(TLE).len()), (1, 0));
}

#[test]
fn a_catalogue_number_from_100000_up_finds_its_alpha_5_set() {
    // Space-Track's own examples.
    for (alpha_5, number) in [
        ("A0000", "100000"),
        ("E8493", "148493"),
        ("J2931", "182931"),
        ("P4018", "234018"),
        ("Z9999", "339999"),
    ] {
        let set = retyped(&retyped(TLE, 1, 3, alpha_5), 2, 3, alpha_5);
        for name in [number, alpha_5] {
            assert_eq!(later(&format!("{MOLNIYA}{set}"), Some(name)), later(TLE, None), "{name}");
        }
    }
}

#[test]
fn an_omm_is_read_as_programs_and_spreadsheets_save_it() {
    let [kvn, json, csv] = omms();
    let (titles, cells) = csv.split_once('\n').unwrap();
    let with_commas = cells.replace('.', ",");
    let unquoted = with_commas.replace("\",\"", ";").replace('"', "");
    for (text, name) in [
        (
            json.replace("STATION, A", r#"T\u00dcRK \"5\/A\""#).replace("BSTAR", r"BST\u0041R"),
            "Türk 5A",
        ),
        (xml(&kvn).replace("STATION, A", "R&amp;D &#220;&#x31;"), "R&D Ü1"),
        (xml(&kvn).replace("STATION, A", "<![CDATA[R&amp;D]]>"), "R&amp;D"),
        (csv.replace("90001", "90001.0"), "90001"),
        (json.replace("\"90001\"", "90001.0"), "90001"),
        (format!("{titles}\n{with_commas}"), "90001"),
        (
            format!("{}\n{}", titles.replace(',', ";"), unquoted.replace("90001", "90001,0")),
            "90001",
        ),
    ] {
        assert_eq!(later(&text, Some(name)), later(&kvn, None), "{text}");
    }
    refusals(
        Kind::Elements,
        [
            (
                format!("{titles}\n{}", with_commas.replace('"', "")),
                "line 2: this row has more cells",
            ),
            (format!("{kvn}EPHEMERIS_TYPE = 4.0\n"), "SGP4-XP"),
        ],
    );
}

#[test]
fn a_history_is_stalest_between_its_sets_and_breaks_where_none_reaches() {
    let [first, ..] = omms();
    let first = first.replace("0.21E-3", "0");
    let history =
        ["2025-03-10", "2025-04-19", "2039-01-01"].map(|it| first.replace("2025-03-10", it));
    let track = read(history.concat(), Kind::Elements, None).unwrap();
    let [start, end, gap, last] =
        ["2025-03-10", "2025-04-19", "2032-01-01", "2039-01-02"].map(|it| it.parse().unwrap());
    let Some(Doubt::StaleElements { age_days, .. }) = track.doubt(Window { start, end }) else {
        panic!("the middle is 20 days from either set");
    };
    assert!((age_days - 20.0).abs() < 1e-6);
    assert!(track.state(Body::Earth, gap).is_err() && track.state(Body::Earth, last).is_ok());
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
            (
                retyped(TLE, 2, 9, " 5I.6400"),
                "line 3: \"5I.6400\" in columns 9 to 16 is not a valid incl",
            ),
            (retyped(TLE, 1, 19, "25367"), "line 2: \"25367.50000000\" in columns 19 to 32"),
            (retyped(TLE, 2, 3, "90002"), "line 3: the two lines have different catalogue numbers"),
            (retyped(TLE, 1, 63, "4"), "line 2: these elements are for SGP4-XP"),
            (TLE.replace("  51.6400", " 51.6400"), "line 3: a line of a TLE has 69"),
            (json.replace("[{", "[7,{"), "line 1: this is not an OMM in JSON, which is an object"),
            (
                json.replace("null", "None"),
                "line 1: this is not an OMM in JSON, as its syntax fails",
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
