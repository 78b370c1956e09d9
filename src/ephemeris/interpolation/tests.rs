use proptest::prelude::*;

use crate::astro::{Body, Classical, Epoch, State, Window, true_anomaly_rad};
use crate::ephemeris::stretch::Motion;
use crate::ephemeris::{GATEWAY_NAIF_ID, Kernels, Segment};
use crate::testing::seeded;

const START: Epoch = Epoch::from_et_s(794_836_869.185_5);
const MU: f64 = Body::Earth.mu_km3_s2();

/// A Kepler orbit with its perigee 400 km up.
fn kepler(e: f64, phase_rad: f64) -> impl Fn(f64) -> State + Copy {
    move |elapsed_s| {
        let a_km = 6_778.0 / (1.0 - e);
        let anomaly = true_anomaly_rad(phase_rad + (MU / a_km.powi(3)).sqrt() * elapsed_s, e);
        let (p_km, true_anomaly_deg) = (a_km * (1.0 - e * e), anomaly.to_degrees());
        let (i_deg, raan_deg, argp_deg) = (51.6, 40.0, 70.0);
        Classical { p_km, e, i_deg, raan_deg, argp_deg, true_anomaly_deg }
            .to_equinoctial()
            .to_state(MU)
    }
}

/// Records at the ends of these steps, with so many decimals of a km and three more of a km/s.
fn records(steps_s: &[f64], decimals: i32, path: impl Fn(f64) -> State) -> Vec<(Epoch, State)> {
    let round =
        |decimals| move |x: f64| (x * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals);
    let times = steps_s.iter().scan(0.0, |sum, step_s| {
        *sum += step_s;
        Some(*sum)
    });
    let record = |elapsed_s| {
        let State { position_km: r, velocity_km_s: v } = path(elapsed_s);
        let (position_km, velocity_km_s) = (r.map(round(decimals)), v.map(round(decimals + 3)));
        (START + elapsed_s, State { position_km, velocity_km_s })
    };
    std::iter::once(0.0).chain(times).map(record).collect()
}

/// The worst misses within each step, in m and m/s.
fn misses(
    segment: &Segment,
    records: &[(Epoch, State)],
    path: impl Fn(f64) -> State,
) -> Vec<[f64; 2]> {
    let in_step = |pair: &[(Epoch, State)]| {
        Window { start: pair[0].0, end: pair[1].0 }.evenly(7).fold([0.0_f64; 2], |worst, epoch| {
            let miss = segment.state(epoch).unwrap() - path(epoch - START);
            [
                worst[0].max(1e3 * miss.position_km.norm()),
                worst[1].max(1e3 * miss.velocity_km_s.norm()),
            ]
        })
    };
    records.windows(2).map(in_step).collect()
}

#[test]
fn close_records_beside_a_long_step_cost_nothing() {
    let (steps_s, path) =
        ([240.0, 240.0, 2.0, 2.0, 2.0, 0.2, 240.0, 240.0, 240.0], kepler(0.0, 0.3));
    let records = records(&steps_s, 12, path);
    for (data_type, window) in [(13, 4), (9, 8)] {
        let segment = Segment::discrete(data_type, -7, 399, &records, window);
        for [m, m_s] in misses(&segment, &records, path) {
            assert!(m <= 2.0 && m_s <= 0.01, "type {data_type}: {m} m, {m_s} m/s");
        }
    }
    let stated = Segment::discrete(13, -7, 399, &records, 4).stated(START.et_s() + 606.2);
    assert!((stated.unwrap() - path(606.2)).position_km.norm() > 1.0, "the case is a hard one");
}

#[test]
fn no_polynomial_crosses_a_burn_between_close_records() {
    let (before, burn_s) = (kepler(0.0, 0.3), 1_200.1);
    // Only the kink matters here, so the path after it need not be an orbit.
    let path = |elapsed_s: f64| {
        let (mut state, since_s) = (before(elapsed_s), (elapsed_s - burn_s).max(0.0));
        state.position_km.z += 0.05 * since_s;
        state.velocity_km_s.z += if since_s > 0.0 { 0.05 } else { 0.0 };
        state
    };
    let records = records(&[&[240.0; 5][..], &[0.2], &[240.0; 5]].concat(), 6, path);
    let mut misses = misses(&Segment::discrete(13, -7, 399, &records, 4), &records, path);
    misses.remove(5);
    assert!(misses.iter().all(|&[m, m_s]| m < 1.0 && m_s < 0.01), "{misses:?}");
}

#[test]
fn smooth_records_give_exactly_what_spice_does() {
    let records = records(&[60.0; 40], 9, kepler(0.1, 0.0));
    let even = [(13, 4), (9, 8)].map(|(kind, n)| Segment::discrete(kind, -7, 399, &records, n));
    let kernels = Kernels::bundled().unwrap();
    let stretch = &kernels.timeline(GATEWAY_NAIF_ID).unwrap().layers[0].stretch;
    let Motion::Segment(gateway) = &stretch.motion else { panic!("{stretch:?}") };
    for (segment, samples) in [(&even[0], 97), (&even[1], 97), (gateway, 20_011)] {
        for epoch in segment.span().evenly(samples) {
            assert_eq!(segment.state(epoch), segment.stated(epoch.et_s()), "{epoch}");
        }
    }
}

#[test]
fn a_step_too_long_is_known_for_one_except_at_its_ends() {
    let path = kepler(0.0, 0.0);
    for steps_s in [&[600.0][..], &[1_500.0; 12], &[60.0, 60.0, 60.0, 9_000.0, 60.0, 60.0]] {
        let records = records(steps_s, 9, path);
        let segment = Segment::discrete(13, -7, 399, &records, 2);
        let (epoch, miss) = segment.worst_miss(segment.span(), 3).unwrap();
        let true_km = (segment.state(epoch).unwrap() - path(epoch - START)).position_km.norm();
        let ratio = miss.position_km / true_km;
        assert!(miss.size() > 1.0 && (0.3..30.0).contains(&ratio), "{miss:?} for {true_km} km");
        assert_eq!(segment.worst_miss(Window::instant(records[1].0), 1).unwrap().1.size(), 0.0);
    }
}

/// Long steps, with clusters of close records first, last or anywhere among them.
fn uneven_steps_s() -> impl Strategy<Value = Vec<f64>> {
    let close_s = (-2.0..1.5).prop_map(|power: f64| 10_f64.powf(power));
    let cluster = prop_oneof![Just(Vec::new()), prop::collection::vec(close_s, 1..12)];
    let long = prop::collection::vec((120.0..240.0, cluster.clone()), 5..9);
    (cluster, long).prop_map(|(mut steps_s, long)| {
        steps_s.extend(long.into_iter().flat_map(|(step_s, close)| [vec![step_s], close].concat()));
        steps_s
    })
}

proptest! {
    #![proptest_config(seeded(1_000))]

    #[test]
    fn uneven_steps_on_a_known_orbit_are_within_20_m_and_10_cm_a_second(
        steps_s in uneven_steps_s(),
        e in prop_oneof![0.0..0.02, 0.0..0.73],
        phase_rad in -1.0..3.0,
        decimals in prop::sample::select(vec![3, 4, 6, 12]),
        (data_type, window) in prop::sample::select(vec![(13, 2), (13, 4), (13, 8), (9, 6), (9, 8), (9, 16)]),
    ) {
        let path = kepler(e, phase_rad);
        let records = records(&steps_s, decimals, path);
        let segment = Segment::discrete(data_type, -7, 399, &records, window);
        for (step, [m, m_s]) in misses(&segment, &records, path).into_iter().enumerate() {
            prop_assert!(m < 20.0 && m_s < 0.1, "step {step}: {m} m, {m_s} m/s");
        }
    }
}
