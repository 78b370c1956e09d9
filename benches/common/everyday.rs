//! The campaign's transfers between orbits of one body: the jobs that satellites do.

use std::f64::consts::{FRAC_PI_2, TAU};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ACCELERATION_KM_S2: (f64, f64) = (1e-8, 1e-6);
const MAX_REVOLUTIONS: f64 = 3_000.0;
const MAX_FLIGHT_S: f64 = 730.0 * 86_400.0;
const MAX_INCLINATION_DEG: f64 = 179.99;
const MASS_KG: f64 = 1_000.0;
/// 2026 to 2034, so that the bundled kernel covers the longest search in either direction.
pub const MJD: (f64, f64) = (61_041.0, 63_960.0);

struct Body {
    name: &'static str,
    mu_km3_s2: f64,
    radius_km: f64,
    /// The least and the greatest that an apsis may have.
    altitudes_km: (f64, f64),
    /// μ/d³, summed over the third bodies.
    tide_per_s2: f64,
}

const EARTH: Body = Body {
    name: "Earth",
    mu_km3_s2: 398_600.4,
    radius_km: 6_378.1,
    altitudes_km: (300.0, 45_000.0),
    tide_per_s2: 1.3e-13,
};
const MOON: Body = Body {
    name: "Moon",
    mu_km3_s2: 4_902.8,
    radius_km: 1_737.4,
    altitudes_km: (80.0, 9_000.0),
    tide_per_s2: 7.1e-12,
};

/// A drawn mission.
pub struct Everyday {
    /// The text of the mission's file.
    pub text: String,
    pub shadow: bool,
}

/// The mission with this number.
///
/// Third bodies, J2 and shadow are each on in half of them. The engine gives 1e-5 to 1e-3 m/s², and
/// is strong enough to end within about 3,000 revolutions and two years.
pub fn mission(number: u64) -> Everyday {
    let mut rng = ChaCha8Rng::seed_from_u64(number);
    // Apart from the Gateway mission of the same number.
    rng.set_stream(1);
    let rng = &mut rng;
    let lunar = rng.random_bool(0.3);
    let body = if lunar { &MOON } else { &EARTH };
    let [third_bodies, j2, shadow] = [(); 3].map(|()| rng.random_bool(0.5));
    let (job, acceleration_km_s2) = loop {
        let job = Job::draw(rng, body);
        let (least, most) = job.accelerations_km_s2(body, third_bodies, shadow);
        if least < most {
            break (job, spread(rng, (least, most)));
        }
    };

    let mjd = rng.random_range(MJD.0..MJD.1);
    // The end that is `Elements`, if either is.
    let point = [Some(0), Some(1), None, None, None][rng.random_range(0..5)];
    // Where nodes and apsides drift, fixing them at both ends would ask for a wait of any length.
    let drifts = j2 || (lunar && third_bodies);
    let given = point.unwrap_or(rng.random_range(0..2));
    // Small enough to add little to the job's Δv.
    let apart_deg = (0.2 * job.delta_v_km_s(body) / job.ends[0].speed_km_s(body)).to_degrees();
    let fixes_both = !drifts && rng.random_bool(0.4);
    let [node, periapsis] = [(); 2].map(|()| {
        let given_deg: f64 = rng.random_range(0.0..360.0);
        let other_deg = (given_deg + apart_deg * rng.random_range(-1.0..1.0)).rem_euclid(360.0);
        let mut ends = [fixes_both.then_some(other_deg); 2];
        ends[given] = Some(given_deg);
        if point.is_some() || rng.random_bool(0.25) { ends } else { [None; 2] }
    });
    let mean = j2 && rng.random_bool(0.5);
    let [from, to] = [0, 1].map(|end| {
        let mut fields = format!("body: {}, {}", body.name, job.ends[end].fields());
        for (name, angle_deg) in [("raan_deg", node[end]), ("argp_deg", periapsis[end])] {
            fields.extend(angle_deg.map(|angle_deg| format!(", {name}: {angle_deg:.2}")));
        }
        fields.extend(mean.then_some(", mean: true"));
        if point != Some(end) {
            return format!("Orbit({fields})");
        }
        let anomaly_deg = rng.random_range(0..360);
        format!("Elements({fields}, true_anomaly_deg: {anomaly_deg}, epoch: \"MJD {mjd:.3}\")")
    });
    let window = match point {
        Some(_) => String::new(),
        None if rng.random_bool(0.75) => format!("window: \"MJD {mjd:.3}\", "),
        None => format!("window: (\"MJD {mjd:.3}\", \"MJD {:.3}\"), ", mjd + 7.0),
    };

    let mut model = format!("third_bodies: {third_bodies}, j2: {j2}, shadow: {shadow}");
    model.extend((!lunar && rng.random_bool(0.5)).then_some(", earth_plane: Equator"));
    if rng.random_bool(0.2) {
        let lowest_km = job.ends[0].periapsis_km.min(job.ends[1].periapsis_km);
        model += &format!(", min_altitude_km: {:.0}", lowest_km * rng.random_range(0.6..0.9));
    }
    let text = format!(
        "Mission(version: 1, name: \"Everyday {number}\", from: {from}, to: {to}, {window}\
         spacecraft: (mass_kg: {MASS_KG}, thrust_n: {:.5}, isp_s: {}), model: ({model}))",
        acceleration_km_s2 * 1e3 * MASS_KG,
        rng.random_range(1_200..=4_000),
    );
    Everyday { text, shadow }
}

/// Even in the logarithm.
pub fn spread(rng: &mut ChaCha8Rng, (low, high): (f64, f64)) -> f64 {
    low * (high / low).powf(rng.random())
}

/// An orbit, by the altitudes of its apsides.
#[derive(Clone, Copy)]
struct Orbit {
    periapsis_km: f64,
    apoapsis_km: f64,
    inclination_deg: f64,
}

impl Orbit {
    fn fields(&self) -> String {
        let Self { periapsis_km: low, apoapsis_km: high, inclination_deg } = self;
        let shape = if low == high {
            format!("altitude_km: {low:.1}")
        } else {
            format!("periapsis_altitude_km: {low:.1}, apoapsis_altitude_km: {high:.1}")
        };
        format!("{shape}, inclination_deg: {inclination_deg:.2}")
    }

    fn a_km(&self, body: &Body) -> f64 {
        body.radius_km + self.periapsis_km.midpoint(self.apoapsis_km)
    }

    fn speed_km_s(&self, body: &Body) -> f64 {
        (body.mu_km3_s2 / self.a_km(body)).sqrt()
    }

    fn e(&self, body: &Body) -> f64 {
        (self.apoapsis_km - self.periapsis_km) / (2.0 * self.a_km(body))
    }
}

/// What is to change.
struct Job {
    ends: [Orbit; 2],
}

impl Job {
    fn draw(rng: &mut ChaCha8Rng, body: &Body) -> Self {
        let mut apsides = || {
            let [a, b] = [(); 2].map(|()| spread(rng, body.altitudes_km));
            (a.min(b), a.max(b))
        };
        let ((low, high), ellipse) = (apsides(), apsides());
        let step_km = (body.radius_km + low) * spread(rng, (0.002, 0.05));
        // Each with the odds that it turns the plane, and the most that it turns it by.
        let (from, to, turning, most_deg) = match rng.random_range(0..10) {
            // A tiny raise, from a circle and from a launcher's near-circle.
            0 | 1 => ((low, low), (low + step_km, low + step_km), 0.25, 0.5),
            2 => ((low, low + step_km * 0.2), (low + step_km, low + step_km), 0.25, 0.5),
            // A climb.
            3 | 4 => ((low, low), (high, high), 0.5, 30.0),
            // From an ellipse to the circle at its apoapsis, and to any circle.
            5 => ((low, high), (high, high), 0.6, 30.0),
            6 => (ellipse, (high, high), 0.5, 30.0),
            // A move of one apsis, of both, and of the plane alone.
            7 => ((low, high + step_km), (low + step_km, high + step_km), 0.0, 30.0),
            8 => ((low, high), ellipse, 0.5, 30.0),
            _ => ((low, high), (low, high), 1.0, 40.0),
        };
        let inclination_deg = match rng.random_range(0..20) {
            0 => 0.0,
            1..=3 => spread(rng, (0.01, 1.0)),
            4..=6 => rng.random_range(85.0..100.0),
            7 | 8 => rng.random_range(100.0..179.0),
            9 => 180.0 - spread(rng, (0.01, 1.0)),
            10 => MAX_INCLINATION_DEG,
            _ => rng.random_range(1.0..85.0),
        };
        let mut turn_deg = spread(rng, (most_deg / 30.0, most_deg));
        if rng.random() {
            turn_deg = -turn_deg;
        }
        if !(0.0..=MAX_INCLINATION_DEG).contains(&(inclination_deg + turn_deg)) {
            turn_deg = -turn_deg;
        }
        let other_deg = inclination_deg + if rng.random_bool(turning) { turn_deg } else { 0.0 };
        let mut ends = [(from, other_deg), (to, inclination_deg)].map(
            |((periapsis_km, apoapsis_km), inclination_deg)| Orbit {
                periapsis_km,
                apoapsis_km,
                inclination_deg,
            },
        );
        if rng.random_bool(0.35) {
            ends.reverse();
        }
        Self { ends }
    }

    /// Edelbaum's, with a change of eccentricity counted as a further turn.
    fn delta_v_km_s(&self, body: &Body) -> f64 {
        let [from, to] = self.ends;
        let [v0, v1] = self.ends.map(|end| end.speed_km_s(body));
        let tilt = (to.inclination_deg - from.inclination_deg).to_radians();
        let turn = (FRAC_PI_2 * tilt).hypot(0.65 * (to.e(body).asin() - from.e(body).asin()));
        (v0 - v1 * turn.cos()).hypot(v1 * turn.sin())
    }

    /// The least and the most with which this is a sensible job of low thrust.
    fn accelerations_km_s2(&self, body: &Body, third_bodies: bool, shadow: bool) -> (f64, f64) {
        let delta_v_km_s = self.delta_v_km_s(body);
        let [fast, slow] = {
            let [a, b] = self.ends.map(|end| end.speed_km_s(body) / end.a_km(body));
            [a.max(b), a.min(b)]
        };
        let longest_s = MAX_FLIGHT_S.min(MAX_REVOLUTIONS * TAU / fast.midpoint(slow));
        let lit_share = if shadow { 0.65 } else { 1.0 };
        // An engine weaker than the tide cannot hold an orbit's shape against it.
        let highest_km = body.radius_km + self.ends[0].apoapsis_km.max(self.ends[1].apoapsis_km);
        let tide_km_s2 = if third_bodies { body.tide_per_s2 * highest_km } else { 0.0 };
        let least = (delta_v_km_s / (lit_share * longest_s)).max(tide_km_s2);
        let in_one_revolution = delta_v_km_s * slow / TAU;
        (least.max(ACCELERATION_KM_S2.0), in_one_revolution.min(ACCELERATION_KM_S2.1))
    }
}
