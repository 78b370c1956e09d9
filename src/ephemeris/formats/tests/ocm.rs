use super::*;
use crate::testing::state;

const HEAD: &str = "CCSDS_OCM_VERS = 3.0\nORIGINATOR = TEST\nMETA_START\nOBJECT_NAME = Tug Co\n\
                    INTERNATIONAL_DESIGNATOR = 2025-900A\nTIME_SYSTEM = TDB\n\
                    EPOCH_TZERO = 2025-05-27T01:00:00\nMETA_STOP\n";

/// Vallado, Fundamentals of Astrodynamics and Applications, example 2-5.
pub(super) const KEPLERIAN: &str = "CCSDS_OCM_VERS = 3.0
META_START
EPOCH_TZERO = 2025-05-27T00:00:00
META_STOP
TRAJ_START
TRAJ_TYPE = KEPLERIAN
ORB_AVERAGING = OSCULATING
TRAJ_UNITS = [km, n/a, deg, deg, deg, deg]
30 36127.343 0.832853 87.869126 227.898260 53.384931 92.335157
TRAJ_STOP
";

/// Gateway for four hours: about the Moon by seconds, and then about the Earth by dates.
pub(super) fn message() -> String {
    let by_seconds = |minutes: u32| {
        let state = row(gateway(Body::Moon, tdb(minutes)));
        format!("{} {state}\n", 60.0 * f64::from(minutes) - 3600.0)
    };
    let by_date = |minutes: u32| {
        let state = row(gateway(Body::Earth, tdb(minutes)));
        format!("2025-05-27T{:02}:{:02}:00 {state} 0 0 0\n", minutes / 60, minutes % 60)
    };
    format!(
        "{HEAD}TRAJ_START\nCENTER_NAME = MOON\nTRAJ_REF_FRAME = EME2000\nUSEABLE_START_TIME = -3540\n\
         TRAJ_UNITS = [km,km,km,km/s,km/s,km/s]\n{}TRAJ_STOP\nTRAJ_START\nTRAJ_TYPE = CARTPVA\n\
         INTERPOLATION = LAGRANGE\n{}TRAJ_STOP\nMAN_START\nMAN_ID = 1\n0 200 1 2 3\nMAN_STOP\n",
        (0..=120).step_by(15).map(by_seconds).collect::<String>(),
        (120..=240).step_by(15).map(by_date).collect::<String>()
    )
}

#[test]
fn the_trajectories_of_an_ocm_make_one_path_in_either_notation() {
    let escaped = xml(&message()).replace("Tug Co", "Tug &amp; C&#111;");
    for text in [message(), message().to_lowercase(), xml(&message()), escaped] {
        for name in ["Tug Co", "2025-900A"] {
            let track = read(&text, Kind::Table, Some(name)).unwrap();
            assert_eq!(warnings(&track), "");
            assert!(track.state(Body::Moon, tdb(0)).is_err());
            for at in (1..=240).step_by(7).map(tdb) {
                let miss = track.state(Body::Moon, at).unwrap() - gateway(Body::Moon, at);
                assert!(miss.position_km.norm() < 1e-5, "{miss:?}");
            }
        }
    }
}

#[test]
fn an_ocm_may_hold_one_set_of_elements_on_the_standards_defaults() {
    let expected = state([6_524.834, 6_862.875, 6_448.296], [4.901_327, 5.533_756, -1.976_341]);
    let epoch = "2025-05-27 00:00:30 UTC".parse().unwrap();
    // The mean anomaly of the same state, by Kepler's equation.
    let by_mean = KEPLERIAN.replace("KEPLERIAN", "KEPLERIANMEAN").replace("92.335157", "7.604768");
    for text in [KEPLERIAN, &by_mean] {
        let track = read(text, Kind::Table, None).unwrap();
        let miss = track.state(Body::Earth, epoch).unwrap() - expected;
        // The eccentricity's six decimals are good to some 30 m.
        assert!(miss.position_km.norm() < 0.05 && miss.velocity_km_s.norm() < 2e-5, "{miss:?}");
        assert!(track.is_one_state());
    }
}

#[test]
fn a_trajectory_with_no_velocities_is_passed_over_with_a_warning() {
    let track = read(message().replace("CARTPVA", "CARTP"), Kind::Table, None).unwrap();
    assert!(warnings(&track).contains("line 25: the trajectory type \"CARTP\""));
    assert!(
        track.state(Body::Moon, tdb(100)).is_ok() && track.state(Body::Moon, tdb(130)).is_err()
    );
}

#[test]
fn a_fault_in_an_ocm_is_named_with_its_line() {
    let swap = |from, to| message().replacen(from, to, 1);
    let elements = |from, to| KEPLERIAN.replacen(from, to, 1);
    refusals(
        Kind::Table,
        [
            (swap("EPOCH_TZERO", "EPOCH"), "line 3: this block has no EPOCH_TZERO"),
            (swap("META_STOP\n", ""), "line 3: META_STOP is missing"),
            (swap("TRAJ_STOP\n", ""), "line 9: TRAJ_STOP is missing"),
            (swap("[km,", "[m,"), "line 13: the unit \"m\""),
            (swap("EME2000", "RSW"), "line 11: the frame \"RSW\""),
            (swap("\n-2700 ", "\n-2700\n"), "line 15: a state is an epoch and 6 numbers"),
            (message()[..message().rfind(" 0 0 0").unwrap() - 6].into(), "breaks off"),
            (HEAD.into(), "no span of time held"),
            (elements("KEPLERIAN", "DELAUNAY"), "line 6: the trajectory type"),
            (elements("OSCULATING", "BROUWER"), "line 7: the averaging"),
            (elements("0.832853", "1.5"), "line 9: these elements give no state"),
            (elements("ORB_AVERAGING = OSCULATING", "TRAJ_REF_FRAME = ITRF"), "do not turn"),
        ],
    );
}
