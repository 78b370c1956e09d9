//! Pairs of periodic orbits.

use rand::RngExt;

use super::super::draw::{Draw, Periodic};
use super::{DAY_S, Drawn, Objective, Parts, hundredths};

const CIRCULAR: &str = "ephemeris: Circular";

/// Two periodic orbits, and what a spacecraft has to go from one to the other.
struct Pair {
    draw: Draw,
    orbits: [Periodic; 2],
    days: f64,
    acceleration_km_s2: f64,
}

impl Pair {
    /// A third are neighbours in one family. In the days allowed, the engine could give about twice
    /// to five times the Δv of the fastest transfer.
    fn new(number: u64) -> Self {
        let mut draw = Draw::new(number, 3);
        let (from, days) = (draw.periodic(), hundredths(draw.spread(10.0, 60.0)));
        let (to, capacity_km_s) = match draw.rng.random_bool(1.0 / 3.0) {
            true => (from.resized(draw.spread(1.05, 1.3).powf(draw.sign())), draw.spread(0.6, 1.5)),
            false => (draw.periodic(), draw.spread(1.3, 3.0)),
        };
        Self { draw, orbits: [from, to], days, acceleration_km_s2: capacity_km_s / (days * DAY_S) }
    }

    fn parts(&self, name: String, ends: [String; 2], objective: Objective) -> Parts {
        let (acceleration_km_s2, model) = (self.acceleration_km_s2, CIRCULAR.into());
        Parts { name, ends, window_days: None, acceleration_km_s2, objective, model, shadow: false }
    }
}

impl Periodic {
    fn resized(mut self, factor: f64) -> Self {
        let (Self::Dro { period_days: size }
        | Self::Lyapunov { amplitude_km: size, .. }
        | Self::Halo { amplitude_km: size, .. }) = &mut self;
        *size *= factor;
        self
    }
}

/// The least propellant between two periodic orbits within 10 to 60 days. Half are in the circular
/// model, and half in the ephemeris with a window that offers every phase of the first.
pub fn pair(number: u64) -> Drawn {
    let mut pair = Pair::new(number);
    let ends = pair.orbits.map(|orbit| orbit.end(""));
    let mut parts = pair.parts(format!("Pair {number}"), ends, Objective::WithinDays(pair.days));
    if pair.draw.rng.random() {
        (parts.window_days, parts.model) = (Some(21.0), "ephemeris: Kernels".into());
    }
    pair.draw.mission(parts)
}

/// The orbits of [`pair`] in the circular model, at constant acceleration and with both phases pinned;
/// and then the same with time running backward. The model has the symmetry (y, t) → (−y, −t), which
/// maps each of these orbits onto itself and negates its phase. So the two must cost the same.
pub fn mirror_images(number: u64) -> [String; 2] {
    let mut pair = Pair::new(number);
    let [from, to] = pair.orbits.map(|orbit| (orbit, pair.draw.angle_deg()));
    let mirrored = |(orbit, phase_deg): (Periodic, u32)| (orbit, (360 - phase_deg) % 360);
    let spacecraft = format!("acceleration_km_s2: {:.4e}", pair.acceleration_km_s2);
    [[from, to], [to, from].map(mirrored)].map(|[from, to]| {
        let ends = [(from, 0.0), (to, pair.days)].map(|((orbit, phase_deg), days)| {
            orbit.end(&format!(", phase_deg: {phase_deg}, {}", pair.draw.epoch(days)))
        });
        let parts = pair.parts(format!("Mirror {number}"), ends, Objective::InDays(pair.days));
        pair.draw.text(&Parts { window_days: Some(0.0), ..parts }, &spacecraft)
    })
}
