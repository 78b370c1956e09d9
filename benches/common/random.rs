//! The campaign's transfers between Gateway and an orbit.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The mission with this number, as the text of a file.
///
/// Either direction and either body; 1e-4 to 1e-3 m/s² and 1500 to 4000 s; lunar orbits from 50 to
/// 5000 km up and Earth orbits from 300 km to GEO; inclinations to 150°; a quarter elliptical; a
/// window of one Gateway revolution between 2024 and 2034.
pub fn mission(number: u64) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(number);
    let (outbound, lunar, elliptical) =
        (rng.random_bool(0.5), rng.random_bool(0.5), rng.random_bool(0.25));
    let mut spread = |low: f64, high: f64| low * (high / low).powf(rng.random());
    let (body, lowest_km, highest_km) =
        if lunar { ("Moon", 50.0, 5_000.0) } else { ("Earth", 300.0, 35_786.0) };
    let heights_km = [spread(lowest_km, highest_km), spread(10.0 * lowest_km, highest_km)];
    let shape = if elliptical {
        let (low, high) = (heights_km[0].min(heights_km[1]), heights_km[0].max(heights_km[1]));
        format!("periapsis_altitude_km: {low:.1}, apoapsis_altitude_km: {high:.1}")
    } else {
        format!("altitude_km: {:.1}", heights_km[0])
    };
    let thrust_n = spread(0.1, 1.0);
    let (isp_s, inclination_deg) = (rng.random_range(1500..=4000), rng.random_range(0.0..150.0));
    let opens_mjd = rng.random_range(60_310.0..64_320.0);

    let orbit = format!("Orbit(body: {body}, {shape}, inclination_deg: {inclination_deg:.2})");
    let (from, to) =
        if outbound { ("Gateway", orbit.as_str()) } else { (orbit.as_str(), "Gateway") };
    format!(
        "Mission(version: 1, name: \"Random {number}\", from: {from}, to: {to}, \
         window: (\"MJD {opens_mjd:.3}\", \"MJD {:.3}\"), \
         spacecraft: (mass_kg: 1000, thrust_n: {thrust_n:.4}, isp_s: {isp_s}))",
        opens_mjd + 6.56,
    )
}
