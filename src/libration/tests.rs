use nalgebra::Vector6;

use super::*;
use crate::astro::{Body, DAY_S};
use crate::ephemeris::Circular;

/// The system of DADDy's test cases (arXiv 2502.00398), which give the states below.
const SYSTEM: Circular = Circular {
    mu: 0.012_150_584_269_940_354,
    length_km: 384_399.0,
    time_s: 1.0 / 2.665_324_779_475_719_4e-6,
};
const SOUTHERN_L2: Family = Family::Halo(Point::L2, Branch::South);

fn of_period(family: Family, period: f64) -> PeriodicOrbit {
    family.member(&SYSTEM, Measure::PeriodDays, period * SYSTEM.time_s / DAY_S).unwrap().orbit
}

#[test]
fn halo_orbits_cross_where_published_ones_do() {
    let northern_l1 = Family::Halo(Point::L1, Branch::North);
    for (family, period, [x, z, vy]) in [
        (SOUTHERN_L2, 3.274_664_433_764, [1.160_797_311, -0.122_696_968_203, -0.207_683_265_137]),
        (northern_l1, 2.574_820_074_817, [0.848_710_153, 0.173_889_985_383, 0.263_500_938_962]),
    ] {
        let miss = of_period(family, period).state(0.0) - Vector6::new(x, 0.0, z, 0.0, vy, 0.0);
        assert!(miss.norm() < 1e-7, "{family}: {}", miss.norm());
    }
}

#[test]
fn a_near_rectilinear_halo_is_found_by_its_perilune_and_then_by_its_amplitude() {
    let near = SOUTHERN_L2.member(&SYSTEM, Measure::PeriluneRadiusKm, 3_250.0).unwrap().orbit;
    assert!((near.period_s() / DAY_S - 2.0 / 9.0 * 29.530_589).abs() < 0.01);
    // A wider halo has the same amplitude, and comes first.
    let wide =
        SOUTHERN_L2.member(&SYSTEM, Measure::AmplitudeKm, near.amplitude_km()).unwrap().orbit;
    assert!((wide.state(0.0).z - near.state(0.0).z).abs() < 1e-9);
    assert!(wide.period_s() > 12.0 * DAY_S);
}

#[test]
fn a_lyapunov_orbit_passes_through_a_published_state() {
    let published = Vector6::new(
        0.855_990_123_647,
        0.124_364_6,
        0.0,
        0.094_844_873_498,
        0.044_107_030_349,
        0.0,
    );
    let orbit = of_period(Family::Lyapunov(Point::L1), 2.975_096_492_201);
    let miss = |revolutions: f64| (orbit.state(revolutions) - published).norm();
    let nearest = (1..=5).fold(0.0, |middle, round| {
        let around = (-50..=50).map(|k| middle + f64::from(k) * 0.01_f64.powi(round));
        around.min_by(|&a, &b| miss(a).total_cmp(&miss(b))).unwrap()
    });
    assert!(miss(nearest) < 1e-6, "{}", miss(nearest));
}

#[test]
fn retrograde_orbits_cross_where_another_integrator_closes_them() {
    // DADDy's two states miss closing by 7 and 4 m/s. These have its x, with the speed corrected
    // and the period found by fourth-order Runge-Kutta.
    for (x, vy, days) in
        [(1.171_359, -0.490_884_751, 13.320_653_132), (1.301_844, -0.643_016_868, 21.514_829_928)]
    {
        let orbit =
            Family::DistantRetrograde.member(&SYSTEM, Measure::PeriodDays, days).unwrap().orbit;
        let miss = orbit.state(0.5) - Vector6::new(x, 0.0, 0.0, 0.0, vy, 0.0);
        assert!(miss.norm() < 1e-8, "{}", miss.norm());
    }
}

#[test]
fn a_family_ends_on_the_moons_surface_and_has_all_that_it_claims() {
    let Err(NoMember::Outside(days)) = SOUTHERN_L2.member(&SYSTEM, Measure::PeriodDays, 20.0)
    else {
        panic!("no L2 halo orbit takes 20 days");
    };
    let [last, first] = [days.start() + 1e-4, days.end() - 1e-4]
        .map(|days| SOUTHERN_L2.member(&SYSTEM, Measure::PeriodDays, days).unwrap().orbit);
    assert!((last.closest_km(Body::Moon) - Body::Moon.radius_km()).abs() < 1.0);
    assert!(first.amplitude_km() < 2_000.0);
}

#[test]
fn a_jacobi_constant_picks_the_orbit_of_a_published_state() {
    let [x, z, vy]: [f64; 3] = [1.160_797_311, -0.122_696_968_203, -0.207_683_265_137];
    let (mu, distance) = (SYSTEM.mu, |from: f64| (x - from).hypot(z));
    let jacobi = x * x + 2.0 * (1.0 - mu) / distance(-mu) + 2.0 * mu / distance(1.0 - mu) - vy * vy;
    let Member { orbit, ambiguity } = SOUTHERN_L2.member(&SYSTEM, Measure::Jacobi, jacobi).unwrap();
    assert!((orbit.state(0.0) - Vector6::new(x, 0.0, z, 0.0, vy, 0.0)).norm() < 1e-7);
    assert_eq!(ambiguity, None);
}

#[test]
fn a_near_rectilinear_halo_shares_its_jacobi_constant_with_a_wider_one() {
    let near = SOUTHERN_L2.member(&SYSTEM, Measure::PeriluneRadiusKm, 3_250.0).unwrap().orbit;
    let wide = SOUTHERN_L2.member(&SYSTEM, Measure::Jacobi, near.jacobi()).unwrap();
    let Some(Ambiguity::SharedJacobi { perilune_radius_km }) = wide.ambiguity else {
        panic!("the constant falls along the family, and then rises");
    };
    assert!((perilune_radius_km - 3_250.0).abs() < 0.01 && wide.orbit.period_s() > 12.0 * DAY_S);
}
