//! Each kind of event against a plain scan of the same flight, with geometry of the test's own.

use nalgebra::Vector3;

use super::*;
use crate::analysis::Leg;
use crate::astro::{Body, Classical, DAY_S, Epoch, Geodetic};
use crate::dynamics::Direction;
use crate::mission::Problem;
use crate::nodes::Decision;
use crate::solution::{Sample, Trajectory};
use crate::testing::{EXTREMALS, mission, switched_ellipse};

fn journey((problem, decision): (Problem, Decision)) -> Journey {
    let trajectory = Trajectory::fly(&problem, &decision, &[]).unwrap();
    let (mission, span) = (mission("gateway-to-llo", &[]), trajectory.span());
    Journey { legs: vec![Leg { mission, trajectory, stay: None }], span }
}

/// Some days of thrust, from an orbit about either body.
fn from_orbit(centre: Body, p_km: f64, e: f64, true_anomaly_deg: f64, days: f64) -> Journey {
    let (mut problem, decision) = (EXTREMALS[0].problem(), EXTREMALS[0].decision());
    problem.far.orbit_mut().body = centre;
    problem.spacecraft.thrust_n /= 100.0;
    let orbit =
        Classical { p_km, e, i_deg: 25.0, raan_deg: 10.0, argp_deg: 355.0, true_anomaly_deg };
    let state = orbit.to_equinoctial().to_state(centre.mu_km3_s2());
    journey((problem, Decision { centre, state, flight_time_s: days * DAY_S, ..decision }))
}

fn scan(journey: &Journey, step_s: f64) -> impl Iterator<Item = Sample> {
    let steps = (journey.span.length_s() / step_s) as u32;
    journey.span.evenly(steps).map(|epoch| journey.at(epoch).unwrap())
}

/// Checks that `holds` is true just inside each span and false just outside, and at every instant of
/// a scan only within the spans.
#[track_caller]
fn assert_spans(journey: &Journey, spans: &[Window], holds: impl Fn(&Sample) -> bool) {
    for span in spans {
        for (edge, inward_s) in [(span.start, 0.05), (span.end, -0.05)] {
            assert!(holds(&journey.at(edge + inward_s).unwrap()), "{span:?}");
            assert!(
                journey.at(edge + -inward_s).is_none_or(|outside| !holds(&outside)),
                "{span:?}"
            );
        }
    }
    for sample in scan(journey, 30.0) {
        let is_listed = spans.iter().any(|span| (span.start..=span.end).contains(&sample.epoch));
        assert_eq!(holds(&sample), is_listed, "at {}", sample.epoch);
    }
}

#[test]
fn eclipses_begin_where_the_light_falls_and_are_total_where_it_ends() {
    for direction in [Direction::Forward, Direction::Backward] {
        let journey = journey(switched_ellipse(direction, 30.0));
        let Eclipses { passages, seasons } = Assessment::of(&journey, &[]).eclipses.unwrap();
        assert!(passages.len() > 3 && passages.iter().all(|passage| passage.depth == 1.0));
        assert_eq!(Vec::from_iter(seasons.iter().map(|season| season.count)), [passages.len()]);
        let spans = Vec::from_iter(passages.iter().map(|passage| passage.span));
        assert_spans(&journey, &spans, |sample| sample.sunlight < 1.0);
        let umbras = Vec::from_iter(passages.into_iter().flat_map(|passage| passage.umbras));
        assert_spans(&journey, &umbras, |sample| sample.sunlight == 0.0);
    }
}

#[test]
fn a_crossing_of_the_ring_is_found_between_two_samples() {
    let journey = from_orbit(Body::Earth, 20_000.0, 0.6, 0.0, 2.0);
    let crossings = Assessment::of(&journey, &[]).ring_crossings.unwrap();
    let spans = Vec::from_iter(crossings.iter().map(|crossing| crossing.span));
    let is_inside = |sample: &Sample| {
        let fixed_km = Body::Earth.fixed_axes(sample.epoch) * Vector3::from(sample.position_km);
        (fixed_km.norm() - 42_164.0).abs() < 200.0
            && fixed_km.normalize().z.asin().to_degrees().abs() < 15.0
    };
    assert_spans(&journey, &spans, is_inside);
    assert!(journey.samples().into_iter().filter(is_inside).count() < spans.len());
}

#[test]
fn a_station_has_contact_over_its_mask_unless_the_moon_is_in_the_way() {
    let place = Geodetic { latitude_deg: 0.0, longitude_deg: -75.0, altitude_km: 2.0 };
    let station = [Station { name: "Andes".into(), place, min_elevation_deg: 10.0 }];
    for (centre, p_km) in [(Body::Earth, 7_000.0), (Body::Moon, 1_900.0)] {
        let journey = from_orbit(centre, p_km, 0.01, 0.0, 1.0);
        let kernels = &journey.legs[0].mission.problem().kernels;
        let sight = |sample: &Sample| {
            let at = |body: Body| {
                kernels.state(body.naif_id(), centre, sample.epoch).unwrap().position_km
            };
            let (sin, cos) = (-75f64).to_radians().sin_cos();
            let up = Body::Earth.fixed_axes(sample.epoch).inverse() * Vector3::new(cos, sin, 0.0);
            let own_km = Vector3::from(sample.position_km);
            let (sight_km, moon_km) =
                (own_km - at(Body::Earth) - up * 6_380.137, own_km - at(Body::Moon));
            let is_hidden = centre == Body::Moon
                && sight_km.angle(&moon_km) < (1_737.4 / moon_km.norm()).asin();
            (90.0 - sight_km.angle(&up).to_degrees(), is_hidden)
        };
        let ground = Assessment::of(&journey, &station).ground.unwrap();
        let contacts = &ground.coverages[0].contacts;
        let spans = Vec::from_iter(contacts.iter().map(|contact| contact.span));
        assert!(spans.len() > 2, "{centre}: {spans:?}");
        assert_spans(&journey, &spans, |sample| matches!(sight(sample), (10.0.., false)));

        let first = contacts[0].span.evenly(500).map(|epoch| sight(&journey.at(epoch).unwrap()).0);
        assert!((contacts[0].max_elevation_deg - first.fold(0.0, f64::max)).abs() < 0.02);
        let longest_s = ground.longest_gap_s().unwrap();
        assert!(spans.array_windows().all(|[a, b]| b.start - a.end <= longest_s));
        assert!(longest_s > 0.2 * DAY_S && longest_s < DAY_S - ground.contact_s);
    }
}

#[test]
fn a_flyby_is_an_open_orbit_that_passes_its_lowest_point() {
    let flybys = |e, anomaly_deg| {
        Assessment::of(&from_orbit(Body::Moon, 7_500.0, e, anomaly_deg, 0.5), &[]).flybys
    };
    let [flyby] = flybys(2.0, -90.0)[..] else { panic!("no one flyby") };
    // Two bodies alone give r = p/(1 + e) and v² = μ(e² − 1)/p.
    assert!((flyby.altitude_km - (2_500.0 - 1_737.4)).abs() < 1.0, "{flyby:?}");
    assert!((flyby.excess_speed_km_s - (4_902.8 * 3.0 / 7_500.0_f64).sqrt()).abs() < 1e-3);
    assert!(flybys(2.0, 30.0).is_empty() && flybys(0.7, -90.0).is_empty());
}

#[test]
fn the_extremes_of_attitude_are_those_of_a_close_scan() {
    let journey = from_orbit(Body::Earth, 7_000.0, 0.01, 0.0, 0.15);
    let attitude = Assessment::of(&journey, &[]).attitude.unwrap();
    let samples = Vec::from_iter(scan(&journey, 1.0));
    let thrust = |sample: &Sample| Vector3::from(sample.thrust_direction);
    let rates = samples
        .array_windows()
        .map(|[a, b]| 60.0 * thrust(a).angle(&thrust(b)).to_degrees() / (b.epoch - a.epoch));
    let scanned = rates.fold(0.0, f64::max);
    assert!((attitude.fastest().value / scanned - 1.0).abs() < 2e-3, "{scanned}");

    let kernels = &journey.legs[0].mission.problem().kernels;
    let sun = |epoch: Epoch| kernels.state(10, Body::Earth, epoch).unwrap().position_km;
    let angles = samples
        .iter()
        .map(|it| thrust(it).angle(&(sun(it.epoch) - Vector3::from(it.position_km))).to_degrees());
    let [least, most] = attitude.sun_angles.unwrap().map(|knot| knot.value);
    assert!((least - angles.clone().fold(180.0, f64::min)).abs() < 0.01, "{least}");
    assert!((most - angles.fold(0.0, f64::max)).abs() < 0.01, "{most}");
}

#[test]
fn the_fluence_is_the_sum_of_the_flux() {
    let journey = from_orbit(Body::Earth, 11_600.0, 0.72, 0.0, 1.0);
    let samples = Vec::from_iter(scan(&journey, 20.0));
    let fluence = Assessment::of(&journey, &[]).radiation.unwrap().fluence_per_cm2();
    for energy in [0, 1] {
        let flux = samples.iter().map(|sample| {
            let fixed_km = Body::Earth.fixed_axes(sample.epoch) * Vector3::from(sample.position_km);
            crate::geophysics::proton_flux_per_cm2_s(fixed_km)[energy]
        });
        assert!((fluence[energy] / (20.0 * flux.sum::<f64>()) - 1.0).abs() < 0.01);
    }
}

#[test]
fn the_phases_tile_the_flight_and_obey_the_rocket_equation() {
    let spiral = (EXTREMALS[1].problem(), EXTREMALS[1].decision());
    for flown in [
        switched_ellipse(Direction::Forward, 30.0),
        switched_ellipse(Direction::Backward, 30.0),
        spiral,
    ] {
        let (exhaust_km_s, journey) =
            (flown.0.spacecraft.exhaust_velocity_km_s.unwrap(), journey(flown));
        let usage = Usage::of(&journey);
        let (mut reached, mut mass_kg) = (journey.span.start, journey.samples()[0].mass_kg);
        for phase in &usage.phases {
            let after_kg = phase.mass_kg.unwrap();
            assert!((phase.spent.span.start - reached).abs() < 1e-3);
            assert!((phase.spent.propellant_kg - (mass_kg - after_kg)).abs() < 1e-5);
            assert!(
                (phase.spent.delta_v_km_s - exhaust_km_s * (mass_kg / after_kg).ln()).abs() < 1e-7
            );
            (reached, mass_kg) = (phase.spent.span.end, after_kg);
        }
        assert!((reached - journey.span.end).abs() < 1e-3);
        assert_eq!(
            usage.phases.chunk_by(|a, b| a.centre == b.centre).count(),
            journey.legs[0].trajectory.arcs().len()
        );
    }
}
