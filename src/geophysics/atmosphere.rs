//! The coefficients of a smooth fit to the density of NRLMSISE-00 (Picone et al., 2002).
//!
//! With r̂ towards the spacecraft, ŝ the Sun, ẑ the pole and ê the equinox, the place and the season are
//!
//! ```text
//! c = r̂ · ŝ      b = r̂ · (ẑ × ŝ)      u = r̂ · ẑ      s = ẑ · ŝ      q = ê · ŝ
//! ```
//!
//! The height h is over the ellipsoid. A variable x takes it to between −1 and 1, and levels off
//! under the base h₀, through which a trial path may pass:
//!
//! ```text
//! h = r − R (1 − f u²)      y = [h − h₀ + √((h − h₀)² + w²)]/2      x = (y − y₀)/(y + y₀)
//!
//! ρ = (1 − h/H)³ exp[M(x) + Σ V_j(x) S_j(c, b, u, s, q)]
//! ```
//!
//! M and each V_j are polynomials, and each S_j is a product of powers. The fit leaves out what
//! goes with longitude and universal time. `kernels/forces.py` makes it.

use std::array::from_fn;
use std::ops::RangeInclusive;

use super::Kept;

/// A row for each coefficient of M and then of each V_j. A row is a polynomial in the activity.
const FIT: &str = include_str!("../../kernels/atmosphere.txt");

/// The solar and geomagnetic activity, which is taken to be steady.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Activity {
    /// The 10.7 cm flux in solar flux units, both of the day and as an 81-day mean.
    pub f107: f64,
    pub ap: f64,
}

impl Activity {
    pub const MODERATE: Self = Self { f107: 150.0, ap: 15.0 };
    /// The ranges of the fit.
    pub const F107: RangeInclusive<f64> = 60.0..=300.0;
    pub const AP: RangeInclusive<f64> = 0.0..=200.0;
}

/// The fit at one level of activity, for a density in kg/m³. Polynomials go by rising powers.
#[derive(Debug, PartialEq)]
pub(crate) struct Atmosphere {
    pub activity: Activity,
    /// M
    pub mean: [f64; 13],
    /// V_j, in the order of [`Self::SHAPES`].
    pub variations: [[f64; 7]; 16],
}

impl Atmosphere {
    /// The fit holds from this altitude up.
    pub const LOWEST_KM: f64 = 100.0;
    /// H, over which there is no air.
    pub const CEILING_KM: f64 = 4_000.0;
    /// h₀
    pub const BASE_KM: f64 = 90.0;
    /// w
    pub const ROUNDING_KM: f64 = 10.0;
    /// y₀
    pub const MIDDLE_KM: f64 = 500.0;
    /// f, of WGS 84.
    pub const FLATTENING: f64 = 1.0 / 298.257_223_563;
    /// The powers of c, b, u, s and q in each S_j.
    #[rustfmt::skip]
    pub const SHAPES: [[usize; 5]; 16] = [
        // Day and night.
        [1, 0, 0, 0, 0], [0, 1, 0, 0, 0], [1, 1, 0, 0, 0], [2, 0, 0, 0, 0], [3, 0, 0, 0, 0], [2, 1, 0, 0, 0],
        // Latitude, summer and winter.
        [0, 0, 2, 0, 0], [0, 0, 1, 1, 0], [1, 0, 1, 1, 0], [0, 1, 1, 1, 0], [0, 0, 1, 2, 0], [0, 0, 2, 2, 0],
        // The annual and semiannual swings of the whole.
        [0, 0, 0, 1, 0], [0, 0, 0, 0, 1], [0, 0, 0, 1, 1], [0, 0, 0, 2, 0],
    ];

    pub fn at(activity: Activity) -> &'static Self {
        static KEPT: Kept<Atmosphere> = Kept::new();
        KEPT.find(|kept| kept.activity == activity)
            .unwrap_or_else(|| KEPT.keep(Self::new(activity)))
    }

    /// A row holds the terms in ln(F/150)^i ln((Ap + 10)/25)^j, with j running from 0 to 3 within i.
    fn new(activity: Activity) -> Self {
        let (flux, storm) = ((activity.f107 / 150.0).ln(), ((activity.ap + 10.0) / 25.0).ln());
        let mut rows = FIT.lines().map(|row| {
            let terms = (0..).zip(row.split(' ').flat_map(str::parse::<f64>));
            terms.map(|(k, term)| term * flux.powi(k / 4) * storm.powi(k % 4)).sum()
        });
        let mut next = |_| rows.next().unwrap_or_default();
        Self { activity, mean: from_fn(&mut next), variations: from_fn(|_| from_fn(&mut next)) }
    }
}
