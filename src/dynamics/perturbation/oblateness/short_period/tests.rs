use std::f64::consts::TAU;

use nalgebra::Vector6;
use proptest::prelude::*;

use super::*;
use crate::astro::{Classical, Plane, State};
use crate::cartesian::collocation::Step;
use crate::cartesian::{Environment, Situation, Sky, six};
use crate::dynamics::Model;
use crate::testing::{EXTREMALS, seeded};

const STEPS: usize = 720;

/// The Moon's pole is 23° from the z axis of its elements, and the Earth's 0.14°.
fn model() -> Model {
    let model = EXTREMALS[0].problem().model;
    Model { third_bodies: false, j2: true, lunar_plane: Plane::J2000, ..model }
}

fn orbit(body: Body, periapsis_altitude_km: f64, e: f64, i_deg: f64) -> Equinoctial {
    let p_km = (body.radius_km() + periapsis_altitude_km) * (1.0 + e);
    Classical { p_km, e, i_deg, raan_deg: 40.0, argp_deg: 55.0, true_anomaly_deg: 100.0 }
        .to_equinoctial()
}

fn a_km(x: Equinoctial) -> f64 {
    x.p / (1.0 - x.eccentricity().powi(2))
}

/// Osculating elements at even times through a revolution, flown in Cartesian coordinates.
fn coast(model: &Model, body: Body, mean: Equinoctial) -> Vec<Equinoctial> {
    let (mu, gravity) = (model.mu_km3_s2(body), Environment::new(model, body));
    let step_s = TAU * (a_km(mean).powi(3) / mu).sqrt() / STEPS as f64;
    let split = |y: &Vector6<f64>| State {
        position_km: y.xyz(),
        velocity_km_s: Vector3::new(y[3], y[4], y[5]),
    };
    let rate = |_, y: &Vector6<f64>| {
        let acceleration = gravity.acceleration(&Situation::coasting(split(y), &Sky::default()));
        six(split(y).velocity_km_s, acceleration.km_s2) * step_s
    };
    let scale = six(Vector3::repeat(mean.p), Vector3::repeat((mu / mean.p).sqrt()));
    let start = model.osculating(body, mean).to_state(mu);
    let next = |y: &Vector6<f64>| Some(*Step::take(y, &scale, rate).unwrap().end());
    let states = std::iter::successors(Some(six(start.position_km, start.velocity_km_s)), next);
    states.take(STEPS + 1).map(|y| Equinoctial::from_state(&split(&y), mu)).collect()
}

/// The semi-major axis as a share of `unit_km`, the eccentricity vector and the orbit's pole.
fn slow(x: Equinoctial, unit_km: f64) -> [f64; 7] {
    let State { position_km: r, velocity_km_s: v } = x.to_state(1.0);
    let (e, pole) = (v.cross(&r.cross(&v)) - r.normalize(), r.cross(&v).normalize());
    [a_km(x) / unit_km, e.x, e.y, e.z, pole.x, pole.y, pole.z]
}

/// The most by which a series leaves the parabola through its ends and its middle.
fn swing(series: &[f64]) -> f64 {
    let (first, middle, last) = (series[0], series[STEPS / 2], series[STEPS]);
    let drift =
        |t: f64| middle + t * (last - first) / 2.0 + t * t * (first.midpoint(last) - middle);
    let off = |(step, value): (usize, &f64)| value - drift(2.0 * step as f64 / STEPS as f64 - 1.0);
    series.iter().enumerate().map(off).fold(0.0, |most, off| off.abs().max(most))
}

fn cases() -> [(Body, Equinoctial); 8] {
    [
        (Body::Earth, 400.0, 0.0, 51.6),
        (Body::Earth, 700.0, 0.001, 98.2),
        (Body::Earth, 300.0, 0.0, 0.0),
        (Body::Earth, 500.0, 0.1, 179.99),
        (Body::Earth, 250.0, 0.73, 28.5),
        (Body::Earth, 600.0, 0.4, 116.0),
        (Body::Moon, 100.0, 0.0, 90.0),
        (Body::Moon, 100.0, 0.3, 179.99),
    ]
    .map(|(body, altitude_km, e, i_deg)| (body, orbit(body, altitude_km, e, i_deg)))
}

#[test]
fn mean_elements_of_a_coast_only_drift() {
    let model = model();
    for (body, start) in cases() {
        let osculating = coast(&model, body, start);
        let mean: Vec<_> = osculating.iter().map(|&x| model.mean(body, x)).collect();
        let worst = |elements: &[Equinoctial]| {
            let series = |at: usize| elements.iter().map(move |&x| slow(x, a_km(start))[at]);
            (0..7).map(|at| swing(&series(at).collect::<Vec<_>>())).fold(0.0, f64::max)
        };
        // What is left is of second order: J2 times the swing itself.
        let share = worst(&mean) / worst(&osculating);
        assert!(share < 10.0 * body.j2(), "{share} of the swing is left on {start:?}");
    }
}

#[test]
fn mean_elements_are_the_averages_over_a_revolution() {
    let model = model();
    for (body, start) in cases() {
        let mut average = [0.0; 7];
        for &x in &coast(&model, body, start)[..STEPS] {
            let (ours, mean) = (slow(x, a_km(start)), slow(model.mean(body, x), a_km(start)));
            (0..7).for_each(|at| average[at] += (ours[at] - mean[at]) / STEPS as f64);
        }
        let second_order = 10.0 * body.j2().powi(2);
        assert!(average.iter().all(|off| off.abs() < second_order), "{average:?} on {start:?}");
    }
}

#[test]
fn the_mean_longitude_of_a_coast_rises_evenly() {
    let model = model();
    let mean_longitude = |x: Equinoctial| {
        let (e, anomaly) = (x.eccentricity(), x.L - x.g.atan2(x.f));
        let eccentric = ((1.0 - e * e).sqrt() * anomaly.sin()).atan2(e + anomaly.cos());
        x.L - anomaly + eccentric - e * eccentric.sin()
    };
    for (body, start) in cases().into_iter().filter(|(_, x)| x.inclination_rad() < 3.0) {
        let ahead = |(step, x): (usize, Equinoctial)| {
            let even = mean_longitude(start) + TAU * step as f64 / STEPS as f64;
            (mean_longitude(model.mean(body, x)) - even).sin()
        };
        let series: Vec<_> =
            coast(&model, body, start).into_iter().enumerate().map(ahead).collect();
        assert!(swing(&series) < 10.0 * body.j2().powi(2), "{} on {start:?}", swing(&series));
    }
}

#[test]
fn a_circular_orbit_swings_as_kozai_gives() {
    // δa = (3/2) J2 (R²/a) sin²i cos 2u and δi = (3/8) J2 (R/a)² sin 2i cos 2u, here at the node.
    let model = Model { earth_equator: Plane::J2000, ..model() };
    let (earth, i_rad) = (Body::Earth, 0.9_f64);
    let mean = Equinoctial { p: 7000.0, f: 0.0, g: 0.0, h: (i_rad / 2.0).tan(), k: 0.0, L: 0.0 };
    let x = model.osculating(earth, mean);
    let strength = earth.j2() * (earth.radius_km() / mean.p).powi(2);
    assert!((a_km(x) - mean.p * (1.0 + 1.5 * strength * i_rad.sin().powi(2))).abs() < 0.01);
    let swing_rad = 0.375 * strength * (2.0 * i_rad).sin();
    assert!((x.inclination_rad() - i_rad - swing_rad).abs() < 1e-9);
}

#[test]
fn without_j2_mean_elements_are_osculating() {
    let (model, x) = (Model { j2: false, ..model() }, orbit(Body::Earth, 400.0, 0.1, 50.0));
    assert_eq!([model.mean(Body::Earth, x), model.osculating(Body::Earth, x)], [x, x]);
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn each_conversion_undoes_the_other_and_keeps_whole_turns(
        body in prop::sample::select(&Body::BOTH),
        altitude_km in 0.0..2000.0,
        e in prop_oneof![Just(0.0), 0.0..0.95],
        i_deg in prop_oneof![Just(0.0), Just(179.99), 0.0..179.99],
        longitude in -40.0..40.0,
    ) {
        let (model, x) = (model(), Equinoctial { L: longitude, ..orbit(body, altitude_km, e, i_deg) });
        let (mean, osculating) = (model.mean(body, x), model.osculating(body, x));
        prop_assert!((mean.L - longitude).abs() < TAU / 2.0 && (osculating.L - longitude).abs() < TAU / 2.0);
        // Near 180° a tilt moves the elements by tan(i/2) times as much.
        let rounding = 1e-13 * (1.0 + x.h.hypot(x.k));
        for back in [model.osculating(body, mean), model.mean(body, osculating)] {
            let off = [back.p / x.p - 1.0, back.f - x.f, back.g - x.g, back.L - longitude];
            prop_assert!(off.iter().all(|off| off.abs() < rounding), "{off:?}");
            prop_assert!((back.h - x.h).hypot(back.k - x.k) < rounding * (1.0 + x.h.hypot(x.k)));
        }
    }
}
