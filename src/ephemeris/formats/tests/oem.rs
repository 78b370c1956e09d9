use super::*;

/// Gateway's path, every 20 minutes of these hours on 27 May 2025.
fn block(centre: Body, hours: std::ops::Range<u32>) -> String {
    let mut text = format!(
        "META_START\nOBJECT_NAME = GATEWAY\nCENTER_NAME = {centre}\nREF_FRAME = EME2000\n\
         TIME_SYSTEM = TDB\nSTOP_TIME = 2025-05-27T{:02}:00:00\nMETA_STOP\nCOMMENT café\n\n",
        hours.end
    );
    for minutes in (60 * hours.start..=60 * hours.end).step_by(20) {
        let State { position_km: r, velocity_km_s: v } = gateway(centre, tdb(minutes));
        text += &format!("2025-05-27T{:02}:{:02}:00.000", minutes / 60, minutes % 60);
        text += &format!(" {} {} {} {:e} {:e} {:e}\n", r.x, r.y, r.z, v.x, v.y, v.z);
    }
    text
}

pub(super) fn message() -> String {
    let covariance = "COVARIANCE_START\nEPOCH = 2025-05-27T00:00:00\n1.0\nCOVARIANCE_STOP\n";
    let (first, second) = (block(Body::Moon, 0..4), block(Body::Earth, 4..8));
    format!("CCSDS_OEM_VERS = 2.0\nORIGINATOR = TEST\n{first}{covariance}{second}")
}

fn track(bytes: impl AsRef<[u8]>) -> Result<Track, EphemerisError> {
    read(bytes, Kind::Table, None)
}

/// The largest distance from Gateway, with the file's clock taken to be this far behind TDB.
fn error_km(track: &Track, behind_s: f64) -> f64 {
    let error = |minutes| {
        let read = track.state(Body::Moon, tdb(minutes) + behind_s);
        (read.unwrap() - gateway(Body::Moon, tdb(minutes))).position_km.norm()
    };
    let end = if behind_s == 0.0 { 480 } else { 240 };
    (1..end).step_by(7).map(error).fold(0.0, f64::max)
}

#[test]
fn blocks_about_two_centres_make_one_path() {
    let track = track(message()).unwrap();
    assert!(error_km(&track, 0.0) < 1e-5);
    let span = Window { start: tdb(0), end: tdb(480) };
    assert_eq!(track.coverage(Body::Earth, span), Ok(()));
    assert!(track.coverage(Body::Earth, Window { end: span.end + 0.01, ..span }).is_err());
    assert_eq!(track.checksums().last().unwrap().name, "tug é.oem");
}

#[test]
fn every_way_of_saving_it_reads_the_same() {
    let text = message();
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let lagrange = "INTERPOLATION = Lagrange\nINTERPOLATION_DEGREE = 7\nMETA_STOP";
    let variants: [Vec<u8>; 14] = [
        xml(&text).into(),
        xml(&text).replace("<X>", "<n:X units='km'><![CDATA[").replace("</X>", "]]></n:X>").into(),
        text.replacen("GATEWAY", "Gateway", 1).into(),
        text.replace("Moon", "301").replace("Earth", "399").replace("EME2000", "ICRS").into(),
        utf16,
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', " \r\n").replace(' ', "\t").into(),
        text.trim_end().to_lowercase().into(),
        text.replace("2025-05-27T", "2025-147T").replace(":00.000 ", ":00Z ").into(),
        text.replace("e-", "D-").replace("= 2.0", "=1.0").into(),
        text.replace("= 2.0", "= 3.0").replace("Moon", "Luna").replace("EME2000", "ICRF").into(),
        text.replace("META_STOP", lagrange).into(),
        text.replace("META_STOP", "INTERPOLATION_DEGREE = 999\nMETA_STOP").into(),
        text.replace("e-2\n", "e-2 0 0 0\n").into(),
    ];
    for (k, bytes) in variants.iter().enumerate() {
        assert!(error_km(&track(bytes).unwrap(), 0.0) < 1e-5, "variant {k}");
    }
}

#[test]
fn each_time_system_is_read_on_its_own_clock() {
    // TDB was 1.0 ms ahead of TT that day.
    for (system, behind_s) in [("TT", 0.001), ("TAI", 32.185), ("GPS", 51.185), ("UTC", 69.185)] {
        let track = track(message().replace("TDB", system)).unwrap();
        assert!(error_km(&track, behind_s) < 1e-5, "{system}");
    }
}

#[test]
fn a_repeated_epoch_is_a_manoeuvre() {
    let head = "CCSDS_OEM_VERS = 2.0\nMETA_START\nCENTER_NAME = MOON\nREF_FRAME = ICRF\n\
                TIME_SYSTEM = TDB\nUSEABLE_STOP_TIME = 2025-05-27T00:01:50\nMETA_STOP\n";
    let states = "2025-05-27T00:00:00 0 0 9000 1 0 0\n2025-05-27T00:01:00 60 0 9000 1 0 0\n\
                  2025-05-27T00:01:00 60 0 9000 0 1 0\n2025-05-27T00:02:00 60 60 9000 0 1 0\n";
    let track = track(format!("{head}{states}")).unwrap();
    let at = |seconds| track.state(Body::Moon, tdb(0) + seconds).map(|state| state.position_km);
    assert!((at(45.0).unwrap() - nalgebra::Vector3::new(45.0, 0.0, 9e3)).norm() < 1e-9);
    assert!((at(75.0).unwrap() - nalgebra::Vector3::new(60.0, 15.0, 9e3)).norm() < 1e-9);
    let late = at(115.0).unwrap_err().to_string();
    assert!(late.contains("is held only from") && late.contains("tug é.oem"), "{late}");
}

#[test]
fn a_fault_is_named_with_its_line() {
    let text = message();
    let swap = |from, to| text.replacen(from, to, 1);
    let metres =
        "2025-05-27T00:00:00 1837400 0 0 0 1633 0\n2025-05-27T00:01:00 1.8e6 9e4 0 0 1633 0";
    let entity = "<!DOCTYPE oem [<!ENTITY e SYSTEM \"centre.txt\">]><oem";
    refusals(
        Kind::Table,
        [
            (String::new(), "line 1: the file is empty"),
            ("<?xml version=\"1.0\"?>".into(), "line 1: this is not an OEM"),
            (xml(&text).replacen("<oem", entity, 1), "line 1: this DOCTYPE declares entities"),
            (xml(&swap("Moon", "&e;")), "line 5: the centre \"&e;\""),
            (xml(&text).replacen("</Y>", "</X>", 1), "line 12: this is not valid XML"),
            (xml(&text).replace("</oem>", ""), "breaks off in an element"),
            (format!("<oem>{}", "<a>".repeat(99)), "line 1: elements nest deeper"),
            ("CCSDS_OEM_VERS = 2.0".into(), "line 1: the file ends with no span"),
            (swap("2.0", "4.0"), "line 1: the version \"4.0\""),
            (swap("META_STOP", ""), "line 3: META_STOP is missing"),
            (swap("CENTER_NAME", "CENTRE_NAME"), "line 3: this block has no CENTER_NAME"),
            (swap("Moon", "MARS"), "line 5: the centre \"MARS\""),
            (swap("EME2000", "B1950\x1b[2J"), "line 6: the frame \"B1950?[2J\""),
            (swap("TDB", "MET"), "line 7: the time system \"MET\""),
            (swap("T00:20", "T25:20"), "line 13: cannot read"),
            (swap("T00:20", "T01:20"), "line 14: this epoch is earlier"),
            (swap("T00:20:00.000", "T00:20:00 NaN"), "line 13: \"NaN\" is not a number"),
            (swap("T00:20:00.000", "T00:20:00 1,5"), "line 13: \"1,5\" is not a number"),
            (swap("T00:20:00.000", "T00:20:00 1"), "line 13: a state is an epoch and 6 numbers"),
            (swap("GATEWAY", "ORION"), "line 29: a second object"),
            (text[..text.rfind("\n2025").unwrap() - 5].into(), "breaks off before its STOP_TIME"),
            (
                format!("{}{metres}\n", &text[..text.find("COMMENT").unwrap()]),
                "line 10: these states",
            ),
        ],
    );
}

#[test]
fn a_centre_is_read_by_any_of_its_names() {
    let about = |name| {
        let text = message().replacen("Moon", name, 1);
        track(text).unwrap().state(Body::Moon, tdb(20)).unwrap() - gateway(Body::Moon, tdb(20))
    };
    let kernels = Kernels::bundled().unwrap();
    for (naif_id, names) in [
        (3, ["EMB", "3", "Earth Moon Barycenter", "EARTH-MOON BARYCENTRE"]),
        (0, ["ssb", "0", "SOLAR_SYSTEM_BARYCENTER", "Solar  System Barycenter"]),
    ] {
        let centre = kernels.state(naif_id, Body::Moon, tdb(20)).unwrap();
        assert!(names.into_iter().all(|name| (about(name) - centre).position_km.norm() < 1e-6));
    }
}

#[test]
fn one_of_several_objects_is_chosen_by_name() {
    let text = message().replacen("GATEWAY", "Orion", 1);
    let orion = read(&text, Kind::Table, Some("ORION")).unwrap();
    assert!(
        orion.state(Body::Moon, tdb(100)).is_ok() && orion.state(Body::Moon, tdb(300)).is_err()
    );
}
