use std::fs;

use anise::naif::spk::summary::SPKSummaryRecord;

use super::*;
use crate::ephemeris::{Segment, write_spk};
use crate::testing::state;

pub(super) const META: &str = r"KPL/MK
The first \begindata in a sentence is a comment.
\begindata
   PATH_VALUES = ( 'tug''s+', ' data' )
   PATH_SYMBOLS = 'K'
   KERNELS_TO_LOAD = ( '$K/naif0012.tls', '$K/absent.tf'
                       '$K/old.bsp' )
\begintext
   KERNELS_TO_LOAD = 'not data.bsp'
\begindata
   KERNELS_TO_LOAD += '$K\new.bsp'
   NAIF_BODY_NAME += ( 'Space Tug' )
   NAIF_BODY_CODE += ( -7 )
";

#[test]
fn a_meta_kernel_loads_the_spks_that_it_lists_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let (data, meta) = (folder.path().join("tug'sdata"), folder.path().join("all.tm"));
    fs::create_dir(&data).unwrap();
    for (name, x_km) in [("old.bsp", 8e3), ("new.bsp", 9e3)] {
        let records = [0, 60].map(|minutes| (tdb(minutes), state([x_km, 0.0, 0.0], [0.0; 3])));
        let segment = Segment::hermite(-7, Body::Moon, &records, 2);
        fs::write(data.join(name), write_spk("Plan B", &[segment])).unwrap();
    }
    let load = |text: &str| {
        fs::write(&meta, text).unwrap();
        Kernels::load(std::slice::from_ref(&meta))
    };
    let kernels = load(META).unwrap();
    assert_eq!(kernels.state(-7, Body::Moon, tdb(5)).unwrap().position_km.x, 9e3);
    let names: Vec<_> = kernels.checksums().into_iter().map(|file| file.name).collect();
    assert_eq!(names[2..], ["all.tm", "old.bsp", "new.bsp"]);

    let ids = ["SPACE_TUG", "plan b", "gateway", "LRO"].map(|name| kernels.id_of(name).unwrap());
    assert_eq!(ids, [-7, -7, GATEWAY_NAIF_ID, -85]);
    let unknown = kernels.id_of("Orion").unwrap_err().to_string();
    assert!(unknown.ends_with("one of the names Gateway, Plan B, Space Tug"), "{unknown}");

    for (text, expected) in [
        (META.replace("old", "lost"), "lost.bsp: there is no such file"),
        (META.replace("= 'K'", "= 'J'"), "line 6: $K is not in PATH_SYMBOLS"),
        (META.replace("'K'", "'K"), "line 5: a quote is not closed"),
        (META.replace("$K/old.bsp", "all.tm"), "may not list another"),
    ] {
        let error = load(&text).unwrap_err().to_string();
        assert!(error.contains("all.tm, line ") && error.contains(expected), "{error}");
    }
}

/// A binary PCK in which the Earth turns evenly about z, from a quarter turn at [`tdb`] 0.
fn spinning_earth(rate_rad_s: f64) -> Vec<u8> {
    let (start_s, half_s) = (tdb(0).et_s(), 1_800.0);
    let twist = [std::f64::consts::FRAC_PI_2 + rate_rad_s * half_s, rate_rad_s * half_s];
    let data =
        [&[start_s + half_s, half_s][..], &[0.0; 4], &twist, &[start_s, 2.0 * half_s, 8.0, 1.0]];
    // A PCK's summary has no centre, so its frame, type and addresses each come a place earlier.
    let summary = SPKSummaryRecord {
        start_epoch_et_s: start_s,
        end_epoch_et_s: start_s + 2.0 * half_s,
        target_id: 3000,
        center_id: 1,
        frame_id: 2,
        ..SPKSummaryRecord::default()
    };
    let mut bytes = write_spk("", &[Segment::new(summary, data.concat())]);
    bytes.copy_within(1080..1088, 1076);
    bytes[4..7].copy_from_slice(b"PCK");
    bytes[12] = 5;
    bytes
}

#[test]
fn the_itrf_is_read_with_the_earths_orientation_or_names_that_file() {
    const RATE: f64 = 7.292e-5;
    let folder = tempfile::tempdir().unwrap();
    let [oem, pck] = ["geo.oem", "earth.bpc"].map(|name| folder.path().join(name));
    let text = "CCSDS_OEM_VERS = 2.0\nMETA_START\nCENTER_NAME = EARTH\nREF_FRAME = ITRF2014\n\
                TIME_SYSTEM = TDB\nMETA_STOP\n2025-05-27T00:00:00 42164 0 0 0 0 0\n\
                2025-05-27T02:00:00 42164 0 0 0 0 0\n";
    fs::write(&oem, text).unwrap();
    fs::write(&pck, spinning_earth(RATE)).unwrap();
    let at = |kernels: &[_], minutes| {
        Track::file(&Kernels::load(kernels)?, &oem, Kind::Table, None)?
            .state(Body::Earth, tdb(minutes))
    };
    let (sin, cos) = (RATE * 600.0).sin_cos();
    let expected = state(
        [-42_164.0 * sin, 42_164.0 * cos, 0.0],
        [-cos, -sin, 0.0].map(|it| it * 42_164.0 * RATE),
    );
    let pck = [pck];
    let miss = at(&pck, 10).unwrap() - expected;
    assert!(miss.position_km.norm() < 1e-9 && miss.velocity_km_s.norm() < 1e-12, "{miss:?}");
    for error in [at(&[], 10), at(&pck, 90)].map(|state| state.unwrap_err().to_string()) {
        assert!(
            error.contains("Earth's orientation") && error.contains("earth_latest_high_prec.bpc")
        );
    }
}
