//! The campaign's ends as programmes give them: bounds, planes that drift, launchers' longitudes,
//! and windows at either end.

use rand::RngExt;

use super::draw::Draw;
use super::patient::{Drawn, Objective};

const MASS_KG: f64 = 1_000.0;

/// The mission with this number. The seven kinds come in turn, and a third of those near the Earth
/// are for the least propellant.
pub fn mission(number: u64) -> Drawn {
    let kinds = [disposal, graveyard, raise, plane, local_time, injection, gateway];
    let (draw, kind) = (&mut Draw::new(number, 20), number as usize % kinds.len());
    let fields = kinds[kind](draw);
    let objective = match kind + 1 < kinds.len() && draw.rng.random_ratio(1, 3) {
        true => Objective::WithinFactor(draw.spread(1.1, 2.0)),
        false => Objective::Time,
    };
    let text = format!("Mission(name: \"Programme {number}\", {fields}, objective: {objective})");
    Drawn { text, objective, shadow: false }
}

/// The spacecraft, with an acceleration between these in m/s².
fn craft(draw: &mut Draw, (least, most): (f64, f64)) -> String {
    let (thrust_n, isp_s) =
        (MASS_KG * draw.spread(least, most), draw.rng.random_range(1200..=3000));
    format!("spacecraft: (mass_kg: {MASS_KG}, thrust_n: {thrust_n:.4}, isp_s: {isp_s})")
}

/// A date, and a model of one body that has J2 for this share of the draws.
fn near_earth(draw: &mut Draw, oblate: f64) -> String {
    let j2 = draw.rng.random_bool(oblate);
    format!("departure: \"MJD {:.3}\", model: (third_bodies: false, j2: {j2})", draw.mjd)
}

/// A perigee that is lowered, with the rest free.
fn disposal(draw: &mut Draw) -> String {
    let (altitude_km, perigee_km) = (draw.spread(500.0, 1_400.0), draw.spread(120.0, 400.0));
    format!(
        "from: Orbit(body: Earth, altitude_km: {altitude_km:.0}, inclination_deg: {:.1}), \
         to: Orbit(body: Earth, periapsis_altitude_km: AtMost({perigee_km:.0}), \
         apoapsis_altitude_km: Free, inclination_deg: Free), {}, {}",
        draw.rng.random_range(0.0..110.0),
        craft(draw, (4e-4, 2e-3)),
        near_earth(draw, 0.5)
    )
}

/// A perigee well above the geostationary ring, under the Sun and the Moon.
fn graveyard(draw: &mut Draw) -> String {
    let rest = if draw.rng.random() { "e: AtMost(0.003)" } else { "apoapsis_altitude_km: Free" };
    format!(
        "from: Orbit(body: Earth, a_km: 42164, inclination_deg: {:.2}), \
         to: Orbit(body: Earth, periapsis_altitude_km: AtLeast({:.0}), {rest}, inclination_deg: Free), \
         {}, departure: \"MJD {:.3}\"",
        draw.spread(0.05, 8.0),
        35_786.0 + draw.spread(235.0, 500.0),
        craft(draw, (2e-5, 2e-4)),
        draw.mjd
    )
}

/// A climb to within some tolerances, which may or may not bind.
fn raise(draw: &mut Draw) -> String {
    let (low_km, inclination_deg) =
        (draw.spread(400.0, 8_000.0), draw.rng.random_range(5.0..120.0));
    let high_km = low_km + draw.spread(80.0, 500.0);
    let least_deg = inclination_deg + draw.rng.random_range(-1.0..0.6);
    format!(
        "from: Orbit(body: Earth, altitude_km: {low_km:.0}, inclination_deg: {inclination_deg:.2}), \
         to: Orbit(body: Earth, altitude_km: Between({high_km:.0}, {:.0}), e: AtMost({:.5}), \
         inclination_deg: Between({least_deg:.2}, {:.2}), mean: {}), {}, {}",
        high_km + 20.0,
        draw.spread(1e-4, 1e-2),
        least_deg + 0.5,
        draw.rng.random_bool(0.5),
        craft(draw, (3e-4, 2e-3)),
        near_earth(draw, 0.5)
    )
}

/// A climb to a plane of a constellation, a little to the west.
fn plane(draw: &mut Draw) -> String {
    let (low_km, inclination_deg) = (draw.spread(450.0, 800.0), draw.rng.random_range(30.0..70.0));
    let (node_deg, west_deg) = (f64::from(draw.angle_deg()), draw.spread(0.2, 2.0));
    format!(
        "from: Orbit(body: Earth, altitude_km: {low_km:.0}, inclination_deg: {inclination_deg:.1}, \
         raan_deg: {node_deg}, mean: true), \
         to: Orbit(body: Earth, altitude_km: {:.0}, inclination_deg: {inclination_deg:.1}, \
         raan_deg: {:.2}, raan_epoch: \"MJD {:.3}\", mean: true), {}, {}",
        low_km + draw.spread(100.0, 400.0),
        node_deg - west_deg,
        { draw.mjd },
        craft(draw, (3e-4, 1e-3)),
        near_earth(draw, 1.0)
    )
}

/// From one Sun-synchronous orbit to a higher one, a few minutes of local time away.
fn local_time(draw: &mut Draw) -> String {
    let (low_km, hour) = (draw.spread(480.0, 700.0), draw.rng.random_range(0..24));
    let end = |altitude_km: f64, minutes: u32| {
        format!(
            "Orbit(body: Earth, altitude_km: {altitude_km:.0}, inclination_deg: SunSynchronous, \
             ltan: \"{hour}:{minutes}\", mean: true)"
        )
    };
    let to = end(low_km + draw.spread(30.0, 200.0), draw.rng.random_range(26..=34));
    format!(
        "from: {}, to: {to}, {}, {}",
        end(low_km, 30),
        craft(draw, (3e-4, 1e-3)),
        near_earth(draw, 1.0)
    )
}

/// From a launcher's ellipse, given over the Earth, to a nearly round orbit.
fn injection(draw: &mut Draw) -> String {
    let (perigee_km, inclination_deg) =
        (draw.spread(250.0, 400.0), draw.rng.random_range(28.0..98.0));
    let apogee_km = perigee_km + draw.spread(20.0, 300.0);
    format!(
        "from: Elements(body: Earth, epoch: \"MJD {:.3}\", periapsis_altitude_km: {perigee_km:.0}, \
         apoapsis_altitude_km: {apogee_km:.0}, inclination_deg: {inclination_deg:.1}, \
         node_longitude_deg: {}, argp_deg: {}, true_anomaly_deg: 0), \
         to: Orbit(body: Earth, altitude_km: {:.0}, e: AtMost(0.001), \
         inclination_deg: {inclination_deg:.1}, mean: true), {}, {}",
        { draw.mjd },
        draw.angle_deg(),
        draw.angle_deg(),
        apogee_km + draw.spread(50.0, 300.0),
        craft(draw, (3e-4, 1.5e-3)),
        near_earth(draw, 1.0)
    )
}

/// Between Gateway and a lunar orbit, with a window at the orbit alone.
fn gateway(draw: &mut Draw) -> String {
    let (altitude_km, inclination_deg) =
        (draw.spread(500.0, 5_000.0), draw.rng.random_range(40..140));
    let orbit = format!(
        "Orbit(body: Moon, altitude_km: {altitude_km:.0}, inclination_deg: {inclination_deg})"
    );
    let ends = match draw.rng.random() {
        true => format!("from: Gateway, to: {orbit}, arrival"),
        false => format!("from: {orbit}, to: Gateway, departure"),
    };
    let (opens, closes) = (draw.mjd, draw.mjd + draw.spread(3.0, 10.0));
    format!("{ends}: (\"MJD {opens:.3}\", \"MJD {closes:.3}\"), {}", craft(draw, (4e-4, 1e-3)))
}
