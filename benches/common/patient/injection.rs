//! From the state in which a launcher leaves a spacecraft, to Gateway or a lunar orbit.

use std::f64::consts::PI;

use rand::RngExt;

use super::super::draw::Draw;
use super::{DAY_S, Drawn, EARTH_MU_KM3_S2, EARTH_RADIUS_KM, Objective, Parts};

const OBLIQUITY_DEG: f64 = 23.439;
const J2000_MJD: f64 = 51_544.5;

/// The least time from an injection state. Half are on a transfer orbit that reaches 36,000 to
/// 150,000 km. The others are translunar: their apogee lies 4 to 15 degrees from the Moon.
pub fn injection(number: u64) -> Drawn {
    let mut draw = Draw::new(number, 7);
    let (perigee_km, inclination_deg) =
        (draw.spread(300.0, 1_000.0), draw.rng.random_range(29.5..35.0));
    let (apogee_km, [raan_deg, argp_deg], anomaly_deg, acceleration_km_s2) = if draw.rng.random() {
        let angles_deg = [(); 2].map(|()| f64::from(draw.angle_deg()));
        (draw.spread(36_000.0, 150_000.0), angles_deg, 30, draw.spread(2e-7, 1e-6))
    } else {
        let half_period_days = PI * (195_000_f64.powi(3) / EARTH_MU_KM3_S2).sqrt() / DAY_S;
        let ahead_deg = draw.sign() * draw.spread(4.0, 15.0);
        let (distance_km, aim) = near_the_moon(draw.mjd + half_period_days, ahead_deg);
        (
            distance_km - EARTH_RADIUS_KM,
            apogee_towards(aim, inclination_deg),
            140,
            draw.spread(8e-8, 5e-7),
        )
    };
    let from = format!(
        "Elements(body: Earth, periapsis_altitude_km: {perigee_km:.0}, apoapsis_altitude_km: {apogee_km:.0}, \
         inclination_deg: {inclination_deg:.2}, raan_deg: {raan_deg:.2}, argp_deg: {argp_deg:.2}, \
         true_anomaly_deg: {anomaly_deg}, {})",
        draw.epoch(0.0)
    );
    let to = if draw.rng.random() {
        "Gateway".into()
    } else {
        let (altitude_km, inclination_deg) =
            (draw.spread(500.0, 6_000.0), draw.rng.random_range(20..110));
        format!(
            "Orbit(body: Moon, altitude_km: {altitude_km:.0}, inclination_deg: {inclination_deg})"
        )
    };
    draw.mission(Parts {
        name: format!("Injection {number}"),
        ends: [from, to],
        window_days: None,
        acceleration_km_s2,
        objective: Objective::Time,
        model: "min_altitude_km: 150".into(),
        shadow: false,
    })
}

/// The Moon's distance, and the J2000 direction of a point that is `ahead_deg` of it along the ecliptic.
/// The leading terms of the lunar theory give it to two degrees.
fn near_the_moon(mjd: f64, ahead_deg: f64) -> (f64, [f64; 3]) {
    let angle = |at_j2000_deg: f64, deg_a_day: f64| {
        (at_j2000_deg + deg_a_day * (mjd - J2000_MJD)).to_radians()
    };
    let (anomaly, from_node) = (angle(134.963, 13.064_993), angle(93.272, 13.229_350));
    let longitude = angle(218.316 + ahead_deg + 6.289 * anomaly.sin(), 13.176_358);
    let (z, across) = (5.128 * from_node.sin()).to_radians().sin_cos();
    let (x, y) = (across * longitude.cos(), across * longitude.sin());
    let (sin, cos) = OBLIQUITY_DEG.to_radians().sin_cos();
    (385_001.0 - 20_905.0 * anomaly.cos(), [x, cos * y - sin * z, sin * y + cos * z])
}

/// The node and the argument of perigee, in degrees, that put the apogee in this direction.
fn apogee_towards([x, y, z]: [f64; 3], inclination_deg: f64) -> [f64; 2] {
    let (sin_i, cos_i) = inclination_deg.to_radians().sin_cos();
    let from_node = (z / sin_i).asin();
    let node = y.atan2(x) - (cos_i * from_node.sin()).atan2(from_node.cos());
    [node, from_node + PI].map(|angle| angle.to_degrees().rem_euclid(360.0))
}
