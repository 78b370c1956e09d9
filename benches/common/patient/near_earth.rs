//! Planes and slots in low orbit, geostationary relocations, and pairs of pinned states.

use std::f64::consts::{FRAC_PI_2, TAU};

use rand::RngExt;

use super::super::draw::Draw;
use super::{DAY_S, Drawn, EARTH_MU_KM3_S2, EARTH_RADIUS_KM, Objective, Parts, hundredths};

const J2: f64 = 1.082_63e-3;
const GEOSTATIONARY_KM: f64 = 42_164.0;

/// An orbit's size and tilt, which set its secular rates.
#[derive(Clone, Copy)]
struct Shape {
    a_km: f64,
    e: f64,
    inclination_deg: f64,
}

impl Shape {
    fn speed_km_s(self) -> f64 {
        (EARTH_MU_KM3_S2 / self.a_km).sqrt()
    }

    /// The rates of the node, the periapsis and the mean anomaly in degrees a second, to first order in `j2`.
    fn rates_deg_s(self, j2: f64) -> [f64; 3] {
        let (n, squashed) = (self.speed_km_s() / self.a_km, 1.0 - self.e * self.e);
        let k = 0.75 * j2 * n * (EARTH_RADIUS_KM / (self.a_km * squashed)).powi(2);
        let cos = self.inclination_deg.to_radians().cos();
        [
            -2.0 * k * cos,
            k * (5.0 * cos * cos - 1.0),
            n + k * squashed.sqrt() * (3.0 * cos * cos - 1.0),
        ]
        .map(f64::to_degrees)
    }

    fn fields(self) -> String {
        let Self { a_km, e, inclination_deg } = self;
        format!("body: Earth, a_km: {a_km:.4}, e: {e:.3}, inclination_deg: {inclination_deg:.5}")
    }

    /// `angles_deg` are the node, the periapsis and the mean anomaly.
    fn elements(self, angles_deg: [f64; 3], more: &str) -> String {
        let [raan, argp, anomaly] = angles_deg.map(|angle| angle.rem_euclid(360.0));
        format!(
            "Elements({}, raan_deg: {raan:.5}, argp_deg: {argp:.5}, mean_anomaly_deg: {anomaly:.5}, {more})",
            self.fields()
        )
    }
}

/// A constellation's satellite goes to another height and plane under J2, and in two thirds to a slot in it.
///
/// The plane is where one flight would take it: to a drift orbit, a wait of up to 20 days there, and on.
/// In half of them the drift orbit is the first one.
pub fn plane(number: u64) -> Drawn {
    /// The share of its thrust that raises a low orbit through shadow: it is lit for 60% of the time
    /// at least, and up to three tenths of that go to keep it round.
    const LIT: f64 = 0.42;
    let mut draw = Draw::new(number, 4);
    let inclination_deg = match draw.rng.random_bool(0.2) {
        true => draw.rng.random_range(97.0..99.0),
        false => draw.rng.random_range(30.0..75.0),
    };
    let low_km = draw.rng.random_range(320.0..600.0);
    let mut ends_km = [low_km, low_km + draw.spread(80.0, 400.0)];
    if draw.rng.random_bool(0.25) {
        ends_km.reverse();
    }
    let drift_km =
        if draw.rng.random() { ends_km[0] } else { draw.rng.random_range(320.0..1_000.0) };
    let [from, drift, to] = [ends_km[0], drift_km, ends_km[1]].map(|km| Shape {
        a_km: EARTH_RADIUS_KM + km,
        e: 0.0,
        inclination_deg,
    });
    let (acceleration_km_s2, shadow) = (draw.spread(1.2e-7, 6e-7), draw.rng.random_bool(0.2));
    let mean_km_s2 = acceleration_km_s2 * if shadow { LIT } else { 1.0 };
    let burn_s = |a: Shape, b: Shape| (a.speed_km_s() - b.speed_km_s()).abs() / mean_km_s2;
    let legs = [
        (from, drift, burn_s(from, drift)),
        (drift, drift, draw.spread(1.0, 20.0) * DAY_S),
        (drift, to, burn_s(drift, to)),
    ];
    let node_rate = |shape: Shape| shape.rates_deg_s(J2)[0];
    let turned_deg: f64 =
        legs.iter().map(|&(a, b, time_s)| node_rate(a).midpoint(node_rate(b)) * time_s).sum();
    let mut flight_s: f64 = legs.iter().map(|leg| leg.2).sum();

    let [raan_deg, own_deg, slot_deg] = [(); 3].map(|()| f64::from(draw.angle_deg()));
    let (dated, arrival_deg) = (format!("mean: true, {}", draw.epoch(0.0)), raan_deg + turned_deg);
    let far = if draw.rng.random_bool(2.0 / 3.0) {
        let slot = to.elements([arrival_deg - node_rate(to) * flight_s, 0.0, slot_deg], &dated);
        // Time to gain half a revolution, by thrust one way and then the other.
        flight_s += (2.0 * TAU * to.a_km / (3.0 * mean_km_s2)).sqrt();
        format!("Coasting({slot})")
    } else {
        format!(
            "Orbit({}, raan_deg: {:.3}, mean: true)",
            to.fields(),
            arrival_deg.rem_euclid(360.0)
        )
    };
    let days = draw.spread(1.1, 1.5) * flight_s / DAY_S;
    let parts = Parts {
        name: format!("Plane {number}"),
        ends: [from.elements([raan_deg, 0.0, own_deg], &dated), far],
        window_days: None,
        acceleration_km_s2,
        objective: draw.time_or_within(1.0 / 3.0, days),
        model: format!(
            "j2: true, third_bodies: {}, earth_plane: Equator, min_altitude_km: 280",
            draw.rng.random_bool(0.2)
        ),
        shadow,
    };
    draw.mission(parts)
}

/// A geostationary satellite moves 0.3 to 60 degrees east or west, in 1.3 to 8 times the least time.
pub fn relocation(number: u64) -> Drawn {
    let mut draw = Draw::new(number, 5);
    let (from_deg, shift_deg) = (f64::from(draw.angle_deg()), draw.spread(0.3, 60.0));
    let to_deg = (from_deg + draw.sign() * shift_deg).rem_euclid(360.0);
    let acceleration_km_s2 = draw.spread(4e-8, 5e-7);
    // Thrust one way and then the other. It takes about a revolution to leave the orbit round.
    let least_s = (4.0 * shift_deg.to_radians() * GEOSTATIONARY_KM / (3.0 * acceleration_km_s2))
        .sqrt()
        .max(DAY_S);
    let days = draw.spread(1.3, 8.0) * least_s / DAY_S;
    let [third_bodies, j2] = [0.5, 0.3].map(|odds| draw.rng.random_bool(odds));
    let parts = Parts {
        name: format!("Relocation {number}"),
        ends: [from_deg, to_deg].map(|deg| format!("Geostationary(longitude_deg: {deg:.2})")),
        window_days: Some(0.0),
        acceleration_km_s2,
        objective: draw.time_or_within(0.25, days),
        model: format!("third_bodies: {third_bodies}, j2: {j2}"),
        shadow: false,
    };
    draw.mission(parts)
}

/// Two states 2 to 40 revolutions apart, each at its epoch. The second is where a coast would be, but
/// for changes of phase, size and tilt that each take at most a fifth of what the engine could give.
pub fn pinned(number: u64) -> Drawn {
    let mut draw = Draw::new(number, 6);
    let periapsis_km = EARTH_RADIUS_KM + draw.spread(600.0, 35_786.0);
    let e =
        if draw.rng.random_bool(0.3) { hundredths(draw.rng.random_range(0.02..0.4)) } else { 0.0 };
    let from = Shape {
        a_km: periapsis_km / (1.0 - e),
        e,
        inclination_deg: draw.rng.random_range(5.0..100.0),
    };
    let (speed_km_s, j2) = (from.speed_km_s(), draw.rng.random_bool(0.3));
    let days = hundredths(draw.spread(2.0, 40.0) * TAU * from.a_km / speed_km_s / DAY_S);
    let flight_s = days * DAY_S;
    // The engine could change the speed by at most a tenth, so that the changes add up.
    let acceleration_km_s2 = draw.spread(1e-7, 1e-6).min(0.1 * speed_km_s / flight_s);
    let capacity = acceleration_km_s2 * flight_s / speed_km_s;
    let [phase, size, tilt] = [1.0, 0.5, 0.4].map(|odds| {
        let share = draw.sign() * draw.spread(0.01, 0.2);
        if draw.rng.random_bool(odds) { share * capacity } else { 0.0 }
    });
    let to = Shape {
        a_km: from.a_km * (1.0 + 2.0 * size),
        e,
        inclination_deg: from.inclination_deg + (tilt / FRAC_PI_2).to_degrees(),
    };
    let first_deg = [(); 3].map(|()| f64::from(draw.angle_deg()));
    let [before, after] = [from, to].map(|shape| shape.rates_deg_s(if j2 { J2 } else { 0.0 }));
    let mut last_deg =
        [0, 1, 2].map(|angle| first_deg[angle] + before[angle].midpoint(after[angle]) * flight_s);
    // Thrust one way and then the other gains 3 Δv t/(4 a), and J2 turns the node and the periapsis with it.
    let gained_deg = 0.75 * phase * before[2] * flight_s;
    for angle in 0..3 {
        let steepness = if angle == 2 { 1.0 } else { 7.0 / 3.0 };
        last_deg[angle] += gained_deg * steepness * before[angle] / before[2];
    }
    let end = |shape: Shape, angles_deg, days| {
        shape.elements(angles_deg, &format!("mean: {j2}, {}", draw.epoch(days)))
    };
    let parts = Parts {
        name: format!("Pinned {number}"),
        ends: [end(from, first_deg, 0.0), end(to, last_deg, days)],
        window_days: None,
        acceleration_km_s2,
        objective: Objective::InDays(days),
        model: format!("third_bodies: false, j2: {j2}, earth_plane: Equator"),
        shadow: false,
    };
    draw.mission(parts)
}
