//! The campaign's transfers in low orbit, where gravity fields, drag and solar pressure count.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::everyday::{Everyday, MJD, spread};

const MASS_KG: f64 = 300.0;

/// The mission with this number.
///
/// Seven in ten are about the Earth, with drag. Four in five have a field, of degree 4 to 20 or, about
/// the Moon, 30. Half have solar pressure, and three in ten shadow. Each takes some 10 to 100 revolutions.
pub fn mission(number: u64) -> Everyday {
    let mut rng = ChaCha8Rng::seed_from_u64(number);
    // Apart from the other kinds' missions of the same number.
    rng.set_stream(27);
    let rng = &mut rng;
    let [lunar, field, pressure, shadow, mean, is_pinned, descends] =
        [0.3, 0.8, 0.5, 0.3, 0.6, 0.4, 0.35].map(|odds| rng.random_bool(odds));
    let (body, mu_km3_s2, radius_km, lows_km, most_degree): (_, f64, _, _, _) = match lunar {
        true => ("Moon", 4_902.8, 1_737.4, (60.0, 400.0), 30),
        false => ("Earth", 398_600.4, 6_378.1, (280.0, 700.0), 20),
    };
    let low_km = spread(rng, lows_km);
    let high_km = low_km + spread(rng, (60.0, 600.0));
    let apoapsis_km = if rng.random_bool(0.25) { low_km.midpoint(high_km) } else { low_km };
    let inclination_deg: f64 = rng.random_range(1.0..110.0);
    let turn_deg = if rng.random_bool(0.3) { rng.random_range(0.05..0.5) } else { 0.0 };

    let [low_km_s, high_km_s] = [low_km, high_km].map(|km| (mu_km3_s2 / (radius_km + km)).sqrt());
    let delta_v_km_s = (low_km_s - high_km_s).hypot(0.027 * turn_deg * low_km_s);
    let period_s = std::f64::consts::TAU * (radius_km + low_km) / low_km_s;
    // Weaker thrust than this could not hold an orbit against the Moon's field, or climb from 280 km.
    let thrust_n =
        (1e3 * MASS_KG * delta_v_km_s / (spread(rng, (10.0, 100.0)) * period_s)).max(0.045);

    let mut ends = [
        format!(
            "periapsis_altitude_km: {low_km:.1}, apoapsis_altitude_km: {apoapsis_km:.1}, inclination_deg: {inclination_deg:.2}"
        ),
        format!("altitude_km: {high_km:.1}, inclination_deg: {:.2}", inclination_deg + turn_deg),
    ];
    if descends {
        ends.reverse();
    }
    let [from, to] = ends.map(|shape| format!("body: {body}, {shape}, mean: {mean}"));
    let date = format!("\"MJD {:.3}\"", rng.random_range(MJD.0..MJD.1));
    let [node, periapsis, anomaly] = [(); 3].map(|()| rng.random_range(0..360));
    let from = match is_pinned {
        true => format!(
            "Elements({from}, raan_deg: {node}, argp_deg: {periapsis}, true_anomaly_deg: {anomaly}, epoch: {date})"
        ),
        false => format!("Orbit({from}), window: {date}"),
    };

    let mut model = format!("j2: true, solar_pressure: {pressure}, shadow: {shadow}");
    if field {
        model +=
            &format!(", {}_degree: {}", body.to_lowercase(), rng.random_range(4..=most_degree));
    }
    if !lunar {
        let (f107, ap) = (rng.random_range(70..=250), spread(rng, (4.0, 50.0)));
        model += &format!(", drag: (f107: {f107}, ap: {ap:.0})");
    }
    let area_m2 = MASS_KG * spread(rng, (0.003, 0.02));
    let text = format!(
        "Mission(version: 1, name: \"Forces {number}\", from: {from}, to: Orbit({to}), spacecraft: (\
         mass_kg: {MASS_KG}, thrust_n: {thrust_n:.5}, isp_s: {}, drag_area_m2: {area_m2:.2}, \
         sunlit_area_m2: {:.2}), model: ({model}))",
        rng.random_range(1_200..=3_000),
        3.0 * area_m2,
    );
    Everyday { text, shadow }
}
