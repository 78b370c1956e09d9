//! The random numbers of one mission, and the ends that several kinds of mission draw.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// 2026 to 2033, so that the bundled kernel covers the longest search in either direction.
const MJD: (f64, f64) = (61_041.0, 63_600.0);

pub struct Draw {
    pub rng: ChaCha8Rng,
    /// The mission's date.
    pub mjd: f64,
}

impl Draw {
    /// Each kind of mission has its own `stream`, which keeps it apart from others of the same number.
    pub fn new(number: u64, stream: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(number);
        rng.set_stream(stream);
        let mjd = rng.random_range(MJD.0..MJD.1);
        Self { rng, mjd }
    }

    /// Even in the logarithm.
    pub fn spread(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.rng.random())
    }

    pub fn angle_deg(&mut self) -> u32 {
        self.rng.random_range(0..360)
    }

    pub fn periodic(&mut self) -> Periodic {
        let point = if self.rng.random() { "L1" } else { "L2" };
        let branch = if self.rng.random() { "North" } else { "South" };
        let amplitude_km = self.spread(8_000.0, 50_000.0);
        match self.rng.random_range(0..4) {
            0 => Periodic::Dro { period_days: self.spread(6.0, 16.0) },
            1 => Periodic::Lyapunov { point, amplitude_km },
            _ => Periodic::Halo { point, branch, amplitude_km },
        }
    }
}

/// A periodic orbit of the Earth and the Moon.
#[derive(Clone, Copy)]
pub enum Periodic {
    Dro { period_days: f64 },
    Lyapunov { point: &'static str, amplitude_km: f64 },
    Halo { point: &'static str, branch: &'static str, amplitude_km: f64 },
}

impl Periodic {
    /// The orbit as an end of a mission, with `more` after its own fields.
    pub fn end(self, more: &str) -> String {
        match self {
            Self::Dro { period_days } => format!("Dro(period_days: {period_days:.2}{more})"),
            Self::Lyapunov { point, amplitude_km } => {
                format!("Lyapunov(point: {point}, amplitude_km: {amplitude_km:.0}{more})")
            }
            Self::Halo { point, branch, amplitude_km } => {
                format!(
                    "Halo(point: {point}, branch: {branch}, amplitude_km: {amplitude_km:.0}{more})"
                )
            }
        }
    }
}
