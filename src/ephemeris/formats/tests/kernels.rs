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

    // The longest symbol that fits is taken, and no slash need follow it.
    let stems = "KPL/MK\n\\begindata\nPATH_SYMBOLS = ('K', 'KN')\nKERNELS_TO_LOAD = '$KNew.bsp'\n\
                 PATH_VALUES = ('nowhere', 'tug''sdata/n')\n";
    assert_eq!(load(stems).unwrap().checksums()[3].name, "new.bsp");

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
        Track::file(&Kernels::load(kernels)?, &oem, Kind::Table, Choices::default())?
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
    let [missing, late] = [at(&[], 10), at(&pck, 90)].map(|state| state.unwrap_err().to_string());
    assert!(missing.contains("Earth's orientation") && missing.contains("high_prec.bpc"));
    assert!(late.contains("Earth's orientation") && late.contains("add NAIF's long-term predict"));

    let predict = [folder.path().join("earth_2025_predict.bpc")];
    fs::rename(&pck[0], &predict[0]).unwrap();
    let later = at(&predict, 90).unwrap_err().to_string();
    assert!(later.ends_with("give a file that covers them"), "{later}");
}

#[test]
fn a_segment_of_difference_lines_is_read_with_any_number_of_records() {
    // Each record of a minute holds a state at its end, and a constant acceleration along z.
    let flight =
        |time_s: f64| state([9e3, time_s, 5e-5 * time_s * time_s], [0.0, 1.0, 1e-4 * time_s]);
    for (data_type, count) in
        [1, 21].into_iter().flat_map(|it| [1, 12, 99, 100, 250].map(|n| (it, n)))
    {
        let ends_s: Vec<_> = (1..=count).map(|minutes| tdb(minutes).et_s()).collect();
        let mut data = Vec::new();
        for &end_s in &ends_s {
            let State { position_km: r, velocity_km_s: v } = flight(end_s - tdb(0).et_s());
            let mut differences = [0.0; 45];
            differences[30] = 1e-4;
            let state = [r.x, v.x, r.y, v.y, r.z, v.z];
            data.extend(
                [&[end_s][..], &[60.0; 15], &state, &differences, &[2.0, 1.0, 1.0, 1.0]].concat(),
            );
        }
        data.extend(ends_s.iter().chain(ends_s.iter().skip(99).step_by(100)));
        data.extend((data_type == 21).then_some(15.0).into_iter().chain([f64::from(count)]));
        let summary = SPKSummaryRecord {
            start_epoch_et_s: tdb(0).et_s(),
            end_epoch_et_s: tdb(count).et_s(),
            target_id: -7,
            center_id: 301,
            frame_id: 1,
            data_type_i: data_type,
            ..SPKSummaryRecord::default()
        };
        let bytes = write_spk("", &[Segment::new(summary, data)]);
        let file = File::of_binary(Path::new("tug.bsp"), &bytes).unwrap();
        let kernels = Kernels::bundled().unwrap().overridden_by(vec![file]);
        for time_s in [0.0, 25.0, 60.0 * f64::from(count) - 7.0] {
            let miss = kernels.state(-7, Body::Moon, tdb(0) + time_s).unwrap() - flight(time_s);
            let size = miss.position_km.norm() + miss.velocity_km_s.norm();
            assert!(size < 1e-9, "type {data_type}, {count} records: {miss:?}");
        }
    }
}
