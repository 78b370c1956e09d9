use super::*;
use crate::ephemeris::{GATEWAY_NAIF_ID, SUN_NAIF_ID};
use crate::testing::{EXTREMALS, state};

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
