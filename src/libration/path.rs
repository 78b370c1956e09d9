//! A periodic orbit as a path about the Moon: exactly in the circular model, and in the ephemeris
//! as the coast that stays nearest to it.

use nalgebra::{Vector3, Vector6};

use super::PeriodicOrbit;
use crate::astro::{Body, DAY_S, Epoch, State, Window, local_axes};
use crate::coast::{CoastError, Dense, Forces, Joints, Nodes};
use crate::dynamics::Model;
use crate::ephemeris::{ComputedPath, EphemerisError, Kernels};

/// The longest arc of multiple shooting. Over it, the least stable orbits magnify an error some
/// tenfold.
const LONGEST_ARC_S: f64 = 3.0 * DAY_S;
/// An orbit this slow swells and shrinks with the distance between the Earth and the Moon.
const PULSATING_S: f64 = 12.0 * DAY_S;
/// A coast that is further from the orbit than this, and a third of its amplitude, has left it.
const ASTRAY_KM: f64 = 15_000.0;

/// An orbit of the circular model, set in time.
#[derive(Clone, Debug)]
pub(crate) struct Periodic {
    pub orbit: PeriodicOrbit,
    /// An instant at which the orbit crosses the xz plane on the side further from the Moon.
    pub crossing: Epoch,
}

impl Periodic {
    fn canonical(&self, epoch: Epoch) -> Vector6<f64> {
        self.orbit.state((epoch - self.crossing) / self.orbit.period_s())
    }

    /// The orbit's state in a frame that turns and pulsates with the kernels' Moon. These states
    /// obey no dynamics, and are only the first guess for shooting.
    fn sketch(&self, kernels: &Kernels, epoch: Epoch) -> Result<State, EphemerisError> {
        let moon = kernels.state(Body::Moon.naif_id(), Body::Earth, epoch)?;
        let (system, axes) = (&self.orbit.system, local_axes(&moon));
        let (distance_km, moon_km_s) = (moon.position_km.norm(), axes * moon.velocity_km_s);
        // An orbit much quicker than the month is the Moon's own, and keeps its size.
        let pulsation = (self.orbit.period_s() / PULSATING_S).powi(2).min(1.0);
        let length_km = system.length_km + pulsation * (distance_km - system.length_km);
        let canonical = self.canonical(epoch);
        let offset = canonical.xyz() - system.position(Body::Moon);
        let turn_rad_s = pulsation * moon_km_s.y / distance_km + (1.0 - pulsation) / system.time_s;
        let velocity_km_s = canonical.fixed_rows::<3>(3) * (length_km / system.time_s)
            + offset * (pulsation * moon_km_s.x)
            + Vector3::z().cross(&offset) * (length_km * turn_rad_s);
        Ok(State { position_km: offset * length_km, velocity_km_s }.rotated(&axes.inverse()))
    }

    /// Evenly spaced epochs that enclose a span. An odd number to the revolution keeps them off
    /// perilune, where the state is too sensitive to shoot from.
    fn nodes(&self, span: Window) -> Vec<Epoch> {
        let period_s = self.orbit.period_s();
        let spacing_s = period_s / f64::from((period_s / LONGEST_ARC_S).ceil().max(3.0) as u32 | 1);
        let count = |epoch: Epoch| ((epoch - self.crossing) / spacing_s).floor() as i32;
        let counts = count(span.start) - 1..=count(span.end) + 2;
        counts.map(|k| self.crossing + f64::from(k) * spacing_s).collect()
    }
}

impl ComputedPath for Periodic {
    fn state(&self, epoch: Epoch) -> Result<State, String> {
        self.orbit.system.about(Body::Moon, &self.canonical(epoch)).state(epoch)
    }
}

/// An unbroken coast under a model's forces that follows a periodic orbit over a span.
#[derive(Debug)]
pub(crate) struct QuasiPeriodic {
    span: Window,
    path: Dense,
}

impl QuasiPeriodic {
    pub fn near(
        periodic: &Periodic,
        kernels: &Kernels,
        model: &Model,
        span: Window,
    ) -> Result<Self, CoastError> {
        let epochs = periodic.nodes(span);
        let span = Window { start: epochs[0], end: epochs[epochs.len() - 1] };
        let sketch = epochs.iter().map(|&epoch| periodic.sketch(kernels, epoch).map(Into::into));
        let sketch = sketch.collect::<Result<Vec<_>, _>>()?;
        let forces = Forces::new(kernels, model, Body::Moon);
        let nodes = Nodes::shoot(&forces, epochs, &sketch, &[], Joints::Smooth)?;
        let astray_km = ASTRAY_KM + periodic.orbit.amplitude_km() / 3.0;
        if nodes.states.iter().zip(&sketch).any(|(a, b)| (a - b).xyz().norm() > astray_km) {
            return Err(CoastError::Diverged);
        }
        Ok(Self { span, path: nodes.path(&forces)? })
    }

    /// The least distance from the Moon's centre, to within a few km.
    pub fn closest_km(&self) -> f64 {
        let states = self.path.pieces().iter().flat_map(|piece| &piece.states);
        states.map(|state| state.xyz().norm()).fold(f64::INFINITY, f64::min)
    }
}

impl ComputedPath for QuasiPeriodic {
    fn state(&self, epoch: Epoch) -> Result<State, String> {
        let state = self.path.at(epoch.et_s()).map(State::from);
        state.ok_or_else(|| format!("is computed only up to {}", self.span.end))
    }

    fn span(&self) -> Window {
        self.span
    }
}
