use super::*;
use crate::astro::{Classical, Plane};
use crate::cartesian::{Environment, Situation, Sky};

fn bundled(epoch: Epoch) -> State {
    Kernels::bundled().unwrap().state(GATEWAY_NAIF_ID, Body::Moon, epoch).unwrap()
}

fn utc(text: &str) -> Epoch {
    text.parse().unwrap()
}

/// How far the bundled orbit ends from a coast that starts on it.
fn departure_from_a_coast(start: Epoch, end: Epoch) -> State {
    let forces = Forces::point_masses(&Kernels::bundled().unwrap(), Body::Moon);
    bundled(end) - forces.coast(start, bundled(start).into(), end).unwrap().into()
}

fn apolunes() -> impl Iterator<Item = Epoch> {
    super::apolunes(SPAN).filter(|&at| at - SPAN.start > 2.0 * DAY_S && SPAN.end - at > 7.0 * DAY_S)
}

#[test]
fn a_short_orbit_is_built_through_a_known_state_and_read_back() {
    let known = KNOWN[0];
    let span = Window { start: known.epoch + -4.0 * DAY_S, end: known.epoch + 5.0 * DAY_S };
    let halo = Halo::over(span, &[known]).unwrap();
    assert!(halo.miss(&known).unwrap().position_km.norm() < 1e-3);
    assert!(halo.burns_km_s().iter().all(|&burn| burn < 5e-5));

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, halo.to_spk().unwrap()).unwrap();
    let kernels = Kernels::load(&[file.path().into()]).unwrap();
    for hour in 0..9 * 24 / 7 {
        let epoch = span.start + f64::from(7 * hour) * 3600.0;
        let read = kernels.state(GATEWAY_NAIF_ID, Body::Moon, epoch).unwrap();
        assert!((read - halo.state(epoch).unwrap().into()).position_km.norm() < 0.01);
    }
}

#[test]
fn the_bundled_orbit_is_unbroken_from_2022_to_2035() {
    let years = Window { start: utc("2022-01-01"), end: utc("2036-01-01") };
    Kernels::bundled().unwrap().coverage(GATEWAY_NAIF_ID, Body::Earth, years).unwrap();
}

#[test]
fn it_passes_through_the_known_states() {
    assert!((KNOWN[0].epoch - utc("2022-11-30")).abs() < 1e-4);
    assert!((KNOWN[2].epoch - utc("2027-01-07 15:30:59.539")).abs() < 1e-4);
    for known in KNOWN {
        let miss = bundled(known.epoch) - known.state.into();
        assert!(miss.position_km.norm() < 1e-3 && miss.velocity_km_s.norm() < 1e-7, "{miss:?}");
    }
}

#[test]
fn every_burn_is_small_and_near_a_southern_apolune() {
    for apolune in apolunes() {
        let position_km = bundled(apolune).position_km;
        assert!((69_000.0..73_000.0).contains(&position_km.norm()), "{apolune}");
        assert!(position_km.dot(&Body::Moon.pole(apolune)) < -65_000.0, "{apolune}");
        let burn = departure_from_a_coast(apolune + -DAY_S, apolune + DAY_S).velocity_km_s;
        assert!(burn.norm() < 2e-5, "{burn} at {apolune}");
    }
}

#[test]
fn it_coasts_from_each_burn_to_the_next() {
    for apolune in apolunes().step_by(25) {
        let drift = departure_from_a_coast(apolune + DAY_S, apolune + 5.5 * DAY_S);
        assert!(drift.position_km.norm() < 0.02, "{drift:?} after {apolune}");
    }
}

#[test]
fn its_velocity_can_be_differentiated_anywhere() {
    let (kernels, gravity) = (Kernels::bundled().unwrap(), Environment::point_masses(Body::Moon));
    for step in 0..3000 {
        let epoch = KNOWN[1].epoch + f64::from(step) * 401.0;
        let slope = (bundled(epoch + 1.0) - bundled(epoch + -1.0)).velocity_km_s / 2.0;
        let sky = Sky::at(&kernels, Body::Moon, epoch, 0.0).unwrap();
        let pull = gravity.acceleration(&Situation::coasting(bundled(epoch), &sky)).km_s2;
        assert!((slope - pull).norm() < 2e-9, "{} at {epoch}", slope - pull);
    }
}

#[test]
fn it_gives_the_elements_that_the_paper_prints() {
    // (a, e, i, Ω, ω, ν), cut off after the last digit, as the paper does.
    const LAST_DIGIT: [f64; 6] = [10.0, 0.001, 0.01, 0.01, 0.01, 0.01];
    for (epoch, printed) in [
        ("2025-05-25 16:51:30", [39_160.0, 0.923, 98.53, -60.75, 84.05, 168.22]),
        ("2025-05-28 12:42:37", [39_310.0, 0.923, 100.99, 11.10, 92.18, -167.67]),
        ("2025-05-29 09:48:53", [44_180.0, 0.927, 97.82, 20.56, 91.34, -155.58]),
        ("2025-05-29 14:33:41", [45_560.0, 0.929, 97.39, 21.40, 91.10, -151.20]),
    ] {
        let state = bundled(utc(epoch)).rotated(&Plane::ObliquityDeg(23.4).rotation(Body::Moon));
        let x = Classical::from_state(&state, Body::Moon.mu_km3_s2());
        let signed = |degrees: f64| (degrees + 180.0) % 360.0 - 180.0;
        let [raan, argp, anomaly] = [x.raan_deg, x.argp_deg, x.true_anomaly_deg].map(signed);
        let ours = [x.a_km(), x.e, x.i_deg, raan, argp, anomaly];
        for k in 0..6 {
            let digits = (ours[k] / LAST_DIGIT[k]).trunc();
            assert_eq!(digits, (printed[k] / LAST_DIGIT[k]).round(), "{ours:?} at {epoch}");
        }
    }
}
