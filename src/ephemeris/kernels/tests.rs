use proptest::prelude::*;

use super::*;
use crate::ephemeris::{GATEWAY_NAIF_ID, SUN_NAIF_ID, Segment, write_spk};
use crate::testing::{EXTREMALS, seeded, state};

#[test]
fn the_excerpt_agrees_with_spice_reading_the_full_de440() {
    // From spiceypy's spkgeo. The Moon moves a millimetre in a microsecond.
    let moon = state(
        [151_180.916_938_829_76, 286_606.559_141_937_35, 156_753.507_485_742_4],
        [-0.983_748_236_644_760_6, 0.425_011_105_519_416_45, 0.220_502_237_367_852_93],
    );
    let sun = state(
        [-100_434_226.446_725_32, -99_457_361.048_965_89, -43_136_119.668_768_734],
        [21.778_510_733_316_253, -17.731_257_097_678_874, -7.754_767_241_276_429],
    );
    let earth = state(
        [-390_185.638_892_563_2, 76_522.596_936_924_76, 70_724.654_719_421_3],
        [-0.248_727_722_117_026_04, -0.872_460_718_160_424_1, -0.340_065_125_676_439_04],
    );
    let kernels = Kernels::bundled().unwrap();
    for (naif_id, centre, et_s, spice) in [
        (301, Body::Earth, 801_583_200.123_456, moon),
        (SUN_NAIF_ID, Body::Moon, 1_100_000_000.5, sun),
        (399, Body::Moon, 631_108_800.0, earth),
    ] {
        let error = kernels.state(naif_id, centre, Epoch::from_et_s(et_s)).unwrap() - spice;
        assert!(error.position_km.norm() < 2e-15 * spice.position_km.norm(), "{error:?}");
        assert!(error.velocity_km_s.norm() < 1e-13, "{error:?}");
    }
}

#[test]
fn gateway_is_where_the_reference_extremals_start() {
    let kernels = Kernels::bundled().unwrap();
    for extremal in &EXTREMALS {
        let decision = extremal.decision();
        let ours = kernels.state(GATEWAY_NAIF_ID, Body::Moon, decision.epoch).unwrap();
        let error = ours - decision.state;
        assert!(error.position_km.norm() < 0.25, "{error:?}");
        assert!(error.velocity_km_s.norm() < 5e-6, "{error:?}");
    }
}

fn load(files: &[&[u8]]) -> Result<Kernels, EphemerisError> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = (0..files.len()).map(|k| folder.path().join(format!("{k}.bsp"))).collect();
    std::iter::zip(&paths, files).for_each(|(path, bytes)| std::fs::write(path, bytes).unwrap());
    Kernels::load(&paths)
}

const START: Epoch = Epoch::from_et_s(801_583_200.0);

/// A body that sits still at this distance from its centre, over these hours after [`START`].
fn parked(naif_id: i32, centre_id: i32, x_km: f64, hours: [f64; 2]) -> Segment {
    let records = hours.map(|hour| (START + 3600.0 * hour, state([x_km, 0.0, 0.0], [0.0; 3])));
    Segment::discrete(13, naif_id, centre_id, &records, 2)
}

#[test]
fn a_kernel_of_nasas_shape_replaces_the_bundled_gateway() {
    const SEGMENTS: u32 = 2500;
    const LENGTH_S: f64 = 1800.0;
    let bundled = Kernels::bundled().unwrap();
    let offset = state([10.0, 0.0, 0.0], [0.0; 3]);
    let truth = |centre, epoch| bundled.state(GATEWAY_NAIF_ID, centre, epoch).unwrap() + offset;
    // Each ends one last bit, 0.12 µs, short of the next.
    let segment = |k: u32| {
        let start = START + f64::from(k) * LENGTH_S;
        let epochs = (0..10).map(|j| start + f64::from(j) / 9.0 * (LENGTH_S - 1.2e-7));
        let records: Vec<_> = epochs.map(|epoch| (epoch, truth(Body::Earth, epoch))).collect();
        Segment::discrete(9, GATEWAY_NAIF_ID, 399, &records, 8)
    };
    let segments: Vec<_> = (0..SEGMENTS).map(segment).collect();
    assert!(segments[0].span().end < segments[1].span().start);
    let kernels = load(&[&write_spk("NASA's shape", &segments)]).unwrap();

    let held = Window { start: START, end: START + f64::from(SEGMENTS) * LENGTH_S };
    kernels.coverage(GATEWAY_NAIF_ID, Body::Moon, held).unwrap();
    for segment in &segments {
        let Window { start, end } = segment.span();
        for epoch in [start, start + 777.0, end, end + 1.2e-7] {
            let read = kernels.state(GATEWAY_NAIF_ID, Body::Moon, epoch).unwrap();
            assert!((read - truth(Body::Moon, epoch)).position_km.norm() < 1e-3, "{epoch}");
        }
    }
    let beyond = kernels.state(GATEWAY_NAIF_ID, Body::Moon, held.end + 60.0);
    assert!(matches!(beyond, Err(EphemerisError::Coverage { .. })));
}

#[test]
fn a_kernel_may_end_in_an_empty_block_as_spice_leaves_it_after_25_segments() {
    let mut bytes = write_spk("full", &vec![parked(-7, 301, 9e3, [0.0, 1.0]); 25]);
    let block = bytes.len() / 1024 + 1;
    bytes[1024..1032].copy_from_slice(&(block as f64).to_le_bytes());
    let (last_block, free_word) = (block as i32, (block as i32 + 1) * 128 + 1);
    bytes[80..88].copy_from_slice(&[last_block, free_word].map(i32::to_le_bytes).concat());
    bytes.extend([0; 1024].into_iter().chain([b' '; 1000]));
    assert_eq!(load(&[&bytes]).unwrap().state(-7, Body::Moon, START).unwrap().position_km.x, 9e3);
}

#[test]
fn the_last_kernel_wins_even_for_the_planets() {
    let first = write_spk("a", &[parked(301, 399, 4e5, [0.0, 10.0])]);
    let second = write_spk("b", &[parked(301, 399, 3e5, [4.0, 6.0])]);
    let kernels = load(&[&first, &second]).unwrap();
    let moon_km = |hour: f64| kernels.state(301, Body::Earth, START + 3600.0 * hour).unwrap();
    assert_eq!([1.0, 5.0, 9.0].map(|hour| moon_km(hour).position_km.x), [4e5, 3e5, 4e5]);
    let names: Vec<_> = kernels.checksums().into_iter().map(|checksum| checksum.name).collect();
    assert_eq!(names, ["de440-2020-2040.bsp", "gateway.bsp", "0.bsp", "1.bsp"]);
}

#[test]
fn an_overlying_segment_holds_at_both_its_ends_as_in_spice() {
    let layers = [(8e3, [0.0, 3.0]), (9e3, [1.0, 2.0]), (7e3, [0.5, 1.0])];
    let kernels =
        load(&[&write_spk("", &layers.map(|(x_km, hours)| parked(-7, 301, x_km, hours)))]);
    let kernels = kernels.unwrap();
    let x_km =
        |seconds| kernels.state(-7, Body::Moon, START + seconds).unwrap().position_km.x.round();
    assert_eq!([1800.0, 3600.0, 3600.0001, 7200.0, 7200.0001].map(x_km), [7e3, 7e3, 9e3, 9e3, 8e3]);
}

#[test]
fn a_segment_that_cannot_be_read_matters_only_where_it_is_needed() {
    let mut parts = [(-7, [0.0, 3.0]), (-7, [1.0, 2.0]), (-8, [0.0, 3.0])]
        .map(|(id, hours)| parked(id, 301, 9e3, hours));
    (parts[1].summary.data_type_i, parts[2].summary.data_type_i) = (5, 5);
    let kernels = load(&[&write_spk("", &parts[..1]), &write_spk("", &parts[1..])]).unwrap();
    let until =
        |end_s| kernels.coverage(-7, Body::Earth, Window { start: START, end: START + end_s });
    assert_eq!(until(3000.0), Ok(()));
    let error = until(10_000.0).unwrap_err().to_string();
    assert!(
        error.starts_with("1.bsp: body -7 is needed at") && error.contains("type 5"),
        "{error}"
    );
}

#[test]
fn the_bundled_moon_fills_in_beyond_a_short_one() {
    let kernels = load(&[&write_spk("merged", &[parked(301, 3, 4e5, [0.0, 1.0])])]).unwrap();
    let bundled = Kernels::bundled().unwrap();
    let moon =
        |kernels: &Kernels, seconds| kernels.state(301, Body::Earth, START + seconds).unwrap();
    assert_ne!(moon(&kernels, 60.0), moon(&bundled, 60.0));
    assert_eq!(moon(&kernels, 4000.0), moon(&bundled, 4000.0));
    let until = |end_s| Window { start: START + 1.0, end: START + end_s };
    assert_eq!([kernels.fallback(until(3000.0)), bundled.fallback(until(9e3))], [None, None]);
    let said = kernels.fallback(until(4000.0)).unwrap();
    assert!(said.starts_with("the Moon is in 0.bsp only from 2025-05-27 01:58:51 UTC"), "{said}");
}

#[test]
fn a_coverage_error_gives_the_span_needed_and_those_held() {
    let parts = [parked(-7, 301, 9e3, [0.0, 1.0]), parked(-7, 301, 9e3, [2.0, 3.0])];
    let kernels = load(&[&write_spk("gap", &parts)]).unwrap();
    let error =
        kernels.coverage(-7, Body::Moon, Window { start: START + 60.0, end: START + 7260.0 });
    assert_eq!(
        error.unwrap_err().to_string(),
        "body -7 is needed from 2025-05-27 01:59:51 UTC to 2025-05-27 03:59:51 UTC, but is held \
         only from 2025-05-27 01:58:51 UTC to 2025-05-27 02:58:50 UTC, from 2025-05-27 03:58:51 \
         UTC to 2025-05-27 04:58:50 UTC (0.bsp); change the dates, or give a file that covers them"
    );
    let [start, end] = ["2025-05-27 01:58:51", "2025-05-27 02:58:50"].map(|it| it.parse().unwrap());
    assert!(kernels.coverage(-7, Body::Moon, Window { start, end }).is_ok());
}

#[test]
fn a_body_that_is_missing_or_leads_nowhere_is_named() {
    let circle = [parked(-7, -8, 1.0, [0.0, 1.0]), parked(-8, -7, 1.0, [0.0, 1.0])];
    let kernels = load(&[&write_spk("circle", &circle)]).unwrap();
    let error = |naif_id| kernels.state(naif_id, Body::Moon, START).unwrap_err();
    assert_eq!(error(-7), EphemerisError::Unconnected { naif_id: -7 });
    assert!(error(-9).to_string().starts_with("no kernel holds body -9; they hold the bodies"));
}

#[test]
fn what_is_not_a_usable_kernel_is_named() {
    let segment = parked(-7, 301, 9e3, [0.0, 1.0]);
    let good = write_spk("good", std::slice::from_ref(&segment));
    let patched =
        |at: usize, bytes: &[u8]| [&good[..at], bytes, &good[at + bytes.len()..]].concat();
    let relabelled = |data_type_i, frame_id| {
        let mut segment = segment.clone();
        (segment.summary.data_type_i, segment.summary.frame_id) = (data_type_i, frame_id);
        write_spk("other", &[segment])
    };
    for (bytes, expected) in [
        (vec![], "empty"),
        (good[..100].into(), "truncated"),
        (good[..3100].into(), "truncated"),
        (patched(88, b"BIG-IEEE"), "big-endian"),
        (b"version https://git-lfs.github.com/spec/v1\n".into(), "Git LFS pointer"),
        (b"KPL/LSK\n".into(), "text kernel"),
        (b"CCSDS_OEM_VERS = 2.0\n".into(), "Oem(path"),
        (b"<!DOCTYPE html>".into(), "not an SPK"),
        (patched(706, b"\n"), "text mode"),
        (patched(1024, &[2f64, 0.0, 0.0].map(f64::to_le_bytes).concat()), "kernel"),
        (relabelled(10, 1), "SPK type 10, which is not supported"),
        (relabelled(13, 31_000), "frame 31000"),
        (patched(3072, &f64::NAN.to_le_bytes()), "corrupt"),
    ] {
        let error =
            load(&[&bytes]).and_then(|it| it.state(-7, Body::Moon, START)).unwrap_err().to_string();
        assert!(error.contains("0.bsp: ") && error.contains(expected), "{expected}: {error}");
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_mangled_kernel_gives_finite_states_or_an_error(
        data_type in prop::sample::select(vec![1, 2, 3, 8, 9, 12, 13, 21]),
        edits in prop::collection::vec((
            prop_oneof![0..12usize, 128..136usize, 384..456usize],
            prop_oneof![any::<u64>().prop_map(f64::from_bits), (-2..70).prop_map(f64::from),
                        prop::sample::select(vec![f64::NAN, f64::INFINITY, 1e300, 8e8])],
        ), 0..5),
    ) {
        let record = |k| (START + 600.0 * f64::from(k), state([9e3, 1.0, 2.0], [0.1; 3]));
        let records: Vec<_> = (0..10).map(record).collect();
        let mut bytes = write_spk("fuzz", &[Segment::discrete(data_type, -7, 301, &records, 4)]);
        for (word, value) in edits {
            bytes[8 * word..][..8].copy_from_slice(&value.to_le_bytes());
        }
        let outcome = File::of_binary(Path::new("fuzz.bsp"), &bytes).and_then(|file| {
            let kernels = Kernels::bundled()?.overridden_by(vec![file]);
            kernels.coverage(-7, Body::Earth, Window::instant(START + 2500.0))?;
            kernels.state(-7, Body::Earth, START + 2500.0)
        });
        match outcome {
            Ok(state) => prop_assert!((state.position_km + state.velocity_km_s).sum().is_finite()),
            Err(error) => prop_assert!(!error.to_string().contains("NaN"), "{error}"),
        }
    }
}
