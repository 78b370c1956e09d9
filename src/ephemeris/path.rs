//! Paths that are computed rather than read from a file.

use std::fmt::Debug;

use nalgebra::{Rotation3, Vector3};

use crate::astro::{Epoch, State, Window};

/// A span that reaches centuries past any epoch that a mission can name.
const ALL_DATES: Window = Window { start: Epoch::from_et_s(-2e10), end: Epoch::from_et_s(2e10) };

/// A motion about some centre, in J2000 axes.
pub(crate) trait ComputedPath: Debug + Send + Sync + 'static {
    /// The state at an epoch. The error ends the sentence "The object is needed then, but ...", and
    /// says what to do.
    fn state(&self, epoch: Epoch) -> Result<State, String>;

    fn span(&self) -> Window {
        ALL_DATES
    }
}

/// Axes that turn steadily about their z axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TurningAxes {
    pub epoch: Epoch,
    /// Takes components in these axes, as they stand at `epoch`, to J2000.
    pub to_j2000: Rotation3<f64>,
    pub rate_rad_s: f64,
}

impl TurningAxes {
    /// The J2000 state of something that has this state as seen from the axes.
    pub fn inertial(&self, mut state: State, epoch: Epoch) -> State {
        state.velocity_km_s += Vector3::z().cross(&state.position_km) * self.rate_rad_s;
        let (sin, cos) = (self.rate_rad_s * (epoch - self.epoch)).sin_cos();
        let turned = |v: Vector3<f64>| {
            self.to_j2000 * Vector3::new(cos * v.x - sin * v.y, sin * v.x + cos * v.y, v.z)
        };
        State { position_km: turned(state.position_km), velocity_km_s: turned(state.velocity_km_s) }
    }
}

/// A motion whose state never changes, as seen from turning axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corotating {
    pub axes: TurningAxes,
    pub state: State,
}

impl Corotating {
    pub fn at_rest(axes: TurningAxes, position_km: Vector3<f64>) -> Self {
        Self { axes, state: State { position_km, velocity_km_s: Vector3::zeros() } }
    }
}

impl ComputedPath for Corotating {
    fn state(&self, epoch: Epoch) -> Result<State, String> {
        Ok(self.axes.inertial(self.state, epoch))
    }
}
