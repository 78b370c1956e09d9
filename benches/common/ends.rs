//! The campaign's transfers between other ends: two spirals, rendezvous and periodic orbits.

use rand::RngExt;

use super::draw::Draw;

/// The mission with this number, as the text of a file. The ten kinds come in turn.
///
/// The engine gives 2e-4 to 1e-3 m/s², or down to 5e-5 for phasing, at 1500 to 4000 s.
pub fn mission(number: u64) -> String {
    let mut draw = Draw::new(number, 2);
    let mjd = draw.mjd;
    let (j2, mut thrust_n) = (draw.rng.random_bool(0.3), draw.spread(0.2, 1.0));
    let mut model = format!("j2: {j2}");
    let (mut ends, window_days) = match number % 10 {
        0 | 1 => ([draw.orbit("Earth"), draw.orbit("Moon")], Some(draw.spread(1.0, 28.0))),
        2 => ([draw.elements("Earth"), draw.orbit("Moon")], None),
        3 => ([draw.orbit("Earth"), draw.elements("Moon")], None),
        4 => {
            thrust_n = draw.spread(0.05, 1.0);
            (draw.phasing(), Some(0.0))
        }
        5 => (["Gateway".into(), format!("Coasting({})", draw.station())], Some(6.56)),
        6 => {
            model += ", earth_plane: Equator";
            let slot = format!("Geostationary(longitude_deg: {})", draw.angle_deg());
            ([format!("Coasting({})", draw.launch()), slot], Some(0.0))
        }
        7 => ([draw.periodic().end(""), draw.orbit("Moon")], Some(15.0)),
        8 => ([draw.periodic().end(""), draw.orbit("Earth")], Some(15.0)),
        _ => ([draw.periodic().end(""), draw.periodic().end("")], Some(15.0)),
    };
    if number % 10 >= 7 && draw.rng.random_bool(0.5) {
        model = "ephemeris: Circular".into();
    }
    if number % 10 != 6 && draw.rng.random_bool(0.5) {
        ends.reverse();
    }
    let window = window_days
        .map(|days| format!("window: (\"MJD {mjd:.3}\", \"MJD {:.3}\"), ", mjd + days))
        .unwrap_or_default();
    let ([from, to], isp_s) = (ends, draw.rng.random_range(1_500..=4_000));
    format!(
        "Mission(version: 1, name: \"Ends {number}\", from: {from}, to: {to}, {window}\
         spacecraft: (mass_kg: 1000, thrust_n: {thrust_n:.4}, isp_s: {isp_s}), model: ({model}))"
    )
}

impl Draw {
    /// A quarter are ellipses. Inclinations go to 100° about the Earth, and to 150° about the Moon.
    fn shape(&mut self, body: &str) -> String {
        let (lowest_km, highest_km, most_deg) =
            if body == "Moon" { (80.0, 5_000.0, 150.0) } else { (400.0, 35_786.0, 100.0) };
        let [a, b] = [1.0, 10.0].map(|factor| self.spread(factor * lowest_km, highest_km));
        let (low, high) = if self.rng.random_bool(0.25) { (a.min(b), a.max(b)) } else { (a, a) };
        let inclination_deg = self.rng.random_range(0.0..most_deg);
        apsides(body, low, high, inclination_deg)
    }

    fn orbit(&mut self, body: &str) -> String {
        format!("Orbit({})", self.shape(body))
    }

    fn elements(&mut self, body: &str) -> String {
        let (shape, raan_deg) = (self.shape(body), self.angle_deg());
        self.placed(&shape, raan_deg)
    }

    fn placed(&mut self, shape: &str, raan_deg: u32) -> String {
        let [argp_deg, anomaly_deg] = [(); 2].map(|()| self.angle_deg());
        format!(
            "Elements({shape}, raan_deg: {raan_deg}, argp_deg: {argp_deg}, \
             true_anomaly_deg: {anomaly_deg}, epoch: \"MJD {:.3}\")",
            self.mjd
        )
    }

    /// Two circles in one plane, up to 3% apart, each at any phase.
    fn phasing(&mut self) -> [String; 2] {
        let (body, radius_km, altitude_km) = match self.rng.random_bool(0.3) {
            true => ("Moon", 1_737.4, self.spread(200.0, 3_000.0)),
            false => ("Earth", 6_378.1, self.spread(500.0, 35_786.0)),
        };
        let step_km = (radius_km + altitude_km) * self.spread(0.001, 0.03);
        let (inclination_deg, raan_deg) = (self.rng.random_range(0.0..100.0), self.angle_deg());
        [altitude_km, altitude_km + step_km].map(|km| {
            format!("Coasting({})", self.placed(&apsides(body, km, km, inclination_deg), raan_deg))
        })
    }

    /// A lunar circle that lasts for months.
    fn station(&mut self) -> String {
        let (km, raan_deg) = (self.spread(200.0, 2_000.0), self.angle_deg());
        let inclination_deg = self.rng.random_range(0.0..150.0);
        self.placed(&apsides("Moon", km, km, inclination_deg), raan_deg)
    }

    /// A transfer orbit.
    fn launch(&mut self) -> String {
        let (low, high) = (self.spread(300.0, 1_000.0), self.spread(25_000.0, 60_000.0));
        let (inclination_deg, raan_deg) = (self.rng.random_range(0.0..28.5), self.angle_deg());
        self.placed(&apsides("Earth", low, high, inclination_deg), raan_deg)
    }
}

fn apsides(body: &str, low_km: f64, high_km: f64, inclination_deg: f64) -> String {
    format!(
        "body: {body}, periapsis_altitude_km: {low_km:.1}, apoapsis_altitude_km: {high_km:.1}, \
         inclination_deg: {inclination_deg:.2}"
    )
}
