//! Flights against other software's, against the textbook, and against each other.

mod limits;

use std::f64::consts::TAU;

use fearless_simd::Level;

use super::*;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, Classical, DAY_S, Equinoctial, Window};
use crate::dynamics::{Forces, Model, PhasePoint};
use crate::ephemeris::Tables;

use crate::testing::{EXTREMALS, Extremal};

/// An extremal's mission, with tables to fly it by.
struct Range {
    model: Model,
    forces: Forces,
    far_body: Body,
    tables: Tables,
    launch: Launch,
}

impl Range {
    fn new(extremal: &Extremal, change: impl FnOnce(&mut Model)) -> Self {
        let (mut problem, decision) = (extremal.problem(), extremal.decision());
        change(&mut problem.model);
        let (epoch, axes) = (decision.epoch, problem.model.element_axes(Body::Moon));
        let span = Window { start: epoch + -150.0 * DAY_S, end: epoch + 150.0 * DAY_S };
        let own_axes = |body| problem.model.element_axes(body);
        let tables = Tables::new(&problem.kernels, span, Tables::FINE_S, own_axes).unwrap();
        let mut x = Equinoctial::from_state(&decision.state.rotated(&axes), Body::Moon.mu_km3_s2());
        x.p /= LENGTH_KM;
        let costate = decision.costates.into();
        let point =
            PhasePoint { x, costate, mass: decision.mass_ratio, mass_costate: 0.0, time: 0.0 };
        let stop = Stop::Time(decision.flight_time_s / TIME_S);
        let launch = Launch {
            epoch,
            centre: Body::Moon,
            point,
            stop,
            deadline: f64::INFINITY,
            ends: Default::default(),
        };
        let forces = Forces::new(&problem.model, &problem.spacecraft, problem.direction);
        Self { model: problem.model, forces, far_body: problem.far.body(), tables, launch }
    }

    fn propagator(&self) -> Propagator<'_> {
        Propagator::new(
            &self.model,
            Body::BOTH.map(|body| crate::dynamics::Centre::new(&self.model, body)),
            self.forces,
            Some(&self.tables),
            self.far_body,
        )
    }

    /// The case's own launch and others like it, each flown for this many days.
    fn launches(&self, days: f64) -> impl Fn(usize) -> Option<Launch> + Sync + use<> {
        let launch = Launch { stop: Stop::Time(days * DAY_S / TIME_S), ..self.launch };
        move |job| {
            let mut launch = launch;
            launch.point.costate.f += 1e-5 * job as f64;
            Some(launch)
        }
    }
}

fn largest_gap(ours: Equinoctial, theirs: Equinoctial) -> f64 {
    let gaps = [
        ours.p / theirs.p - 1.0,
        ours.f - theirs.f,
        ours.g - theirs.g,
        ours.h - theirs.h,
        ours.k - theirs.k,
    ];
    assert!(gaps.iter().all(|gap| gap.is_finite()));
    gaps.into_iter().map(f64::abs).fold(0.0, f64::max)
}

#[test]
fn the_four_reference_extremals_reach_their_end_states() {
    for extremal in &EXTREMALS {
        let range = Range::new(extremal, |_| {});
        let Trail { log, ending: Ending { failure, point, .. } } =
            range.propagator().trail(&range.launch);
        assert_eq!(failure, None);
        let mut expected = Equinoctial::from(extremal.final_elements);
        expected.p /= LENGTH_KM;
        let gap = largest_gap(point.x, expected);
        assert!(gap < 1e-6, "{} ends {gap} away", extremal.name);
        assert!(((point.x.L - expected.L) / 2.0).sin().abs() < 1e-3);
        for (ours, theirs) in <[f64; 6]>::from(point.costate).iter().zip(extremal.final_costates) {
            assert!((ours - theirs).abs() < 1e-5, "{}: {ours} for {theirs}", extremal.name);
        }
        let change = log.iter().find(|waypoint| waypoint.centre == Body::Earth);
        assert_eq!(change.is_some(), extremal.centre_change_s.is_some());
        if let Some((ours, theirs_s)) = change.zip(extremal.centre_change_s) {
            assert!((ours.point.time * TIME_S - theirs_s).abs() < 1.0);
        }
    }
}

/// Every one that this processor has.
fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let lesser = [best.as_avx2().map(Level::Avx2), best.as_sse2().map(Level::Sse2)];
    #[cfg(not(target_arch = "x86_64"))]
    let lesser = [Some(Level::baseline())];
    lesser.into_iter().flatten().chain([best]).collect()
}

/// Flies the scalar path in elements once, and gives the largest gap from it of any other way.
fn gap_from_scalar(extremal: &Extremal, days: f64) -> impl Fn(Regime, Precision, f64) -> f64 {
    let range = Range::new(extremal, |model| (model.j2, model.shadow) = (true, true));
    let fly = move |regime, precision, tolerance| {
        let propagator = Propagator { regime, precision, tolerance, ..range.propagator() };
        propagator.fly_all(19, range.launches(days), |_, ending| ending.point.x)
    };
    let scalar = fly(Regime::Exact, Precision::Scalar, 1e-12);
    move |regime, precision, tolerance| {
        let pairs = fly(regime, precision, tolerance).into_iter().zip(&scalar);
        pairs.map(|(ours, theirs)| largest_gap(ours.unwrap(), theirs.unwrap())).fold(0.0, f64::max)
    }
}

#[test]
fn every_simd_level_agrees_with_the_scalar_path() {
    for (extremal, days) in [(&EXTREMALS[1], 20.0), (&EXTREMALS[2], 10.0)] {
        let gap_of = gap_from_scalar(extremal, days);
        for level in levels() {
            for (regime, allowed) in [(Regime::Exact, 1e-9), (Regime::Cartesian, 1e-8)] {
                let gap = gap_of(regime, Precision::Double(level), 1e-12);
                assert!(gap < allowed, "{level:?} is {gap} off on {}", extremal.name);
            }
        }
    }
}

#[test]
fn single_precision_serves_for_the_first_days_that_the_search_flies() {
    // The lunar path magnifies rounding ten thousand times, whatever the tolerance.
    for (extremal, allowed) in [(&EXTREMALS[1], 1e-2), (&EXTREMALS[2], 2e-4)] {
        let gap_of = gap_from_scalar(extremal, 10.0);
        for level in levels() {
            let gap = gap_of(Regime::Cartesian, Precision::Single(level), 1e-6);
            assert!(gap < allowed, "{level:?} is {gap} off on {}", extremal.name);
        }
    }
}

#[test]
fn a_flight_does_not_depend_on_its_lane_or_its_neighbours() {
    let range = Range::new(&EXTREMALS[2], |_| {});
    let propagator = Propagator {
        precision: Precision::Single(Level::new()),
        tolerance: 1e-5,
        ..range.propagator()
    };
    let launch = |job: usize| range.launches(5.0 + job as f64)(1000 * job);
    let together = propagator.fly_all(40, launch, |_, ending| ending.point);
    for job in [0, 7, 23, 39] {
        let alone = propagator.fly_all(1, |_| launch(job), |_, ending| ending.point);
        assert_eq!(alone[0], together[job]);
        let trail = propagator.retrace(&launch(job).unwrap());
        assert!(Some(trail.ending.point) == together[job] && trail.log.len() > 10);
    }
}

#[test]
fn flights_that_share_the_lanes_end_just_as_they_would_alone() {
    let range = Range::new(&EXTREMALS[1], |model| (model.j2, model.shadow) = (true, true));
    // The longer ones go over to elements on the way.
    let launch = |job: usize| range.launches(2.0 + 2.0 * job as f64)(job).unwrap();
    let launches = Vec::from_iter((0..11).map(launch));
    for level in levels() {
        let (regime, precision) = (Regime::Cartesian, Precision::Double(level));
        let with = Propagator { regime, precision, tolerance: 1e-8, ..range.propagator() };
        let endings = with.fly_apart(&launches);
        assert_eq!(endings.len(), launches.len());
        for (shared, alone) in endings.iter().zip(launches.iter().map(|launch| with.fly(launch))) {
            assert_eq!((shared.point, shared.lowest), (alone.point, alone.lowest), "{level:?}");
        }
    }
}

#[test]
fn a_switched_flight_that_is_not_a_number_stalls_and_leaves_its_neighbour_be() {
    let range = Range::new(&EXTREMALS[2], |_| {});
    let forces = range.forces.throttled(crate::dynamics::Throttle::Switched);
    let with = Propagator { forces, tolerance: 1e-8, max_steps: u32::MAX, ..range.propagator() };
    let mut sound = range.launches(10.0)(0).unwrap();
    // Propellant is priced at just over what thrust is first worth, so the engine must switch.
    let (value, _) = with.value_and_price(sound.centre, &sound.point);
    sound.point.mass_costate = -1.01 * forces.sign * value / forces.burn_rate;
    let mut broken = sound;
    broken.point.costate.f = f64::NAN;
    let [ours, theirs] = with.fly_apart(&[sound, broken]).try_into().unwrap();
    assert_eq!((ours.failure, theirs.failure), (None, Some(Failure::Stalled)));
    assert_eq!(ours.point, with.fly(&sound).point);
}

#[test]
fn an_averaged_flight_is_the_same_when_the_lanes_share_its_nodes() {
    let range = Range::new(&EXTREMALS[2], |model| model.j2 = true);
    let (regime, far_body) = (Regime::Averaged, Body::Earth);
    let with = Propagator { regime, far_body, tolerance: 1e-9, ..range.propagator() };
    let orbit = Classical {
        p_km: 15e3,
        e: 0.3,
        i_deg: 30.0,
        raan_deg: 0.0,
        argp_deg: 0.0,
        true_anomaly_deg: 0.0,
    };
    let launch = about_the_earth(&range, orbit, 10.0);
    let (shared, whole) = (with.fly(&launch), with.retrace(&launch).ending);
    assert!(shared.failure.is_none() && largest_gap(shared.point.x, launch.point.x) > 1e-3);
    assert!(largest_gap(shared.point.x, whole.point.x) < 1e-12);
}

#[test]
fn neighbours_stay_close_enough_for_differences_through_an_eclipse_season() {
    let range = Range::new(&EXTREMALS[2], |model| model.shadow = true);
    let propagator =
        Propagator { regime: Regime::Cartesian, tolerance: 1e-10, ..range.propagator() };
    let launch = range.launches(120.0)(0).unwrap();
    let mut turned = launch;
    turned.point.costate.g += 1e-10;
    let [ours, theirs] = propagator.fly_together(&[launch, turned]).try_into().unwrap();
    assert!(
        ours.failure.is_none()
            && ours.point.mass > 1.0 - propagator.forces.burn_rate * ours.point.time + 1e-4
    );
    // Turning an extremal's costates moves its end at right angles to them.
    let (from, to) = (ours.point.to_array(), theirs.point.to_array());
    let terms = [0, 1, 2, 3, 4, 5].map(|i| from[i + 6] * (to[i] - from[i]));
    let along = terms.iter().sum::<f64>() + from[13] * (to[12] - from[12]);
    let size = terms.iter().map(|term| term.abs()).sum::<f64>();
    assert!(along.abs() < 1e-3 * size, "{along} of {size}");
}

/// A coast about the Earth alone, on the spacecraft's own elements.
fn about_the_earth(range: &Range, orbit: Classical, days: f64) -> Launch {
    let x = Equinoctial { p: orbit.p_km / LENGTH_KM, ..orbit.to_equinoctial() };
    let point =
        PhasePoint { x, costate: [-1.0, 0.3, 0.1, 0.5, 0.2, 0.0].into(), ..range.launch.point };
    Launch { centre: Body::Earth, point, stop: Stop::Time(days * DAY_S / TIME_S), ..range.launch }
}

const ORBIT: Classical = Classical {
    p_km: 7500.0,
    e: 0.1,
    i_deg: 40.0,
    raan_deg: 100.0,
    argp_deg: 30.0,
    true_anomaly_deg: 0.0,
};

#[test]
fn a_coast_under_j2_drifts_as_the_textbook_says() {
    let range = Range::new(&EXTREMALS[2], |model| (model.j2, model.third_bodies) = (true, false));
    let mut propagator = range.propagator();
    (propagator.forces.acceleration, propagator.forces.burn_rate) = (0.0, 0.0);
    let days = 15.0;
    let end =
        Classical::from_equinoctial(propagator.fly(&about_the_earth(&range, ORBIT, days)).point.x);

    let mean_motion = (Body::Earth.mu_km3_s2() / ORBIT.a_km().powi(3)).sqrt();
    let turn_deg = (mean_motion
        * Body::Earth.j2()
        * (Body::Earth.radius_km() / ORBIT.p_km).powi(2)
        * days
        * DAY_S)
        .to_degrees();
    let cos = ORBIT.i_deg.to_radians().cos();
    // The textbook's elements are mean ones, which differ from these by about J₂.
    assert!(((end.raan_deg - ORBIT.raan_deg) / (-1.5 * turn_deg * cos) - 1.0).abs() < 0.01);
    assert!(
        ((end.argp_deg - ORBIT.argp_deg) / (0.75 * turn_deg * (5.0 * cos * cos - 1.0)) - 1.0).abs()
            < 0.02
    );
}

#[test]
fn an_averaged_spiral_follows_the_exact_one() {
    let range = Range::new(&EXTREMALS[2], |_| {});
    let launch = about_the_earth(&range, ORBIT, 30.0);
    let exact = range.propagator().fly(&launch).point;
    let mean = Propagator { regime: Regime::Averaged, tolerance: 1e-8, ..range.propagator() }
        .fly(&launch)
        .point;
    assert!(exact.x.p > 1.3 * launch.point.x.p && exact.x.L > 200.0 * TAU);
    assert!(largest_gap(mean.x, exact.x) < 5e-3, "{mean:?} for {exact:?}");
}

#[test]
fn a_flight_into_the_ground_fails_there() {
    let range = Range::new(&EXTREMALS[0], |model| model.min_altitude_km = 500.0);
    let ending = range.propagator().fly(&range.launch);
    assert_eq!(ending.failure, Some(Failure::Impact));
    assert!((450.0..500.0).contains(&(ending.lowest * LENGTH_KM)));
}

/// By symmetry, turning the plane's costates by an angle turns the change of the plane by as much.
#[test]
fn neighbours_feel_the_moves_of_a_reversal_of_thrust_at_a_loose_tolerance() {
    const TURN_RAD: f64 = 1e-7;
    let range = Range::new(&EXTREMALS[0], |model| model.third_bodies = false);
    let loose = Propagator { tolerance: 1e-6, ..range.propagator() };
    for along_track in [3e-4, 3e-3, 3e-2] {
        let launches = [0.0, TURN_RAD].map(|turn| {
            let x = [1.1, 0.0, 0.0, 0.0, 0.0, 0.0].into();
            let costate = [along_track, 0.0, 0.0, 1.0, turn, 0.0].into();
            let stop = Stop::Longitude { origin: 0.0, end: 10.0 * TAU };
            Launch { point: PhasePoint { x, costate, ..range.launch.point }, stop, ..range.launch }
        });
        let ends = loose.fly_together(&launches);
        let (ours, turned) = (ends[0].point.x, ends[1].point.x);
        let ratio = (turned.k - ours.k) / (ours.h * TURN_RAD);
        assert!((ratio - 1.0).abs() < 0.01, "{ratio} at {along_track}");
    }
}
