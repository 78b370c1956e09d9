//! Gravity alone, about one centre, in km and TDB seconds past J2000.

use nalgebra::{SVector, Vector3, Vector6};

use super::{CoastError, Equations, Integrator};
use crate::astro::{Body, Epoch};
use crate::cartesian::collocation::{POINTS, Step, fractions};
use crate::cartesian::{Gravity, Sky};
use crate::dynamics::Model;
use crate::ephemeris::Kernels;

#[derive(Clone, Debug)]
pub(crate) struct Forces {
    pub(super) centre: Body,
    gravity: Gravity,
    /// Where the third bodies are, if they pull.
    pub(super) kernels: Option<Kernels>,
}

impl Forces {
    pub fn new(kernels: &Kernels, model: &Model, centre: Body) -> Self {
        let kernels = model.third_bodies.then(|| kernels.clone());
        Self { centre, gravity: Gravity::new(model, centre), kernels }
    }

    /// The Sun, the Earth and the Moon, of their nominal masses.
    pub fn point_masses(kernels: &Kernels, centre: Body) -> Self {
        Self { centre, gravity: Gravity::point_masses(centre), kernels: Some(kernels.clone()) }
    }

    /// The state at `end` of what has this one at `start`.
    pub fn coast(
        &self,
        start: Epoch,
        state: Vector6<f64>,
        end: Epoch,
    ) -> Result<Vector6<f64>, CoastError> {
        let mut flight = Integrator::new(self, start.et_s(), state);
        flight.fly(self, end.et_s())?;
        Ok(flight.y)
    }
}

impl Equations for Forces {
    fn step<const N: usize>(
        &self,
        et_s: f64,
        y: &SVector<f64, N>,
        length_s: f64,
    ) -> Result<Option<Step<N>>, CoastError> {
        let position = |y: &SVector<f64, N>| Vector3::new(y[0], y[1], y[2]);
        let mut skies = [Sky::default(); POINTS];
        if let Some(kernels) = &self.kernels {
            for (sky, fraction) in skies.iter_mut().zip(fractions()) {
                *sky = Sky::at(kernels, self.centre, Epoch::from_et_s(et_s), length_s * fraction)?;
            }
        }
        let rate = |point: usize, y: &SVector<f64, N>| {
            let pull = self.gravity.pull(&position(y), &skies[point]);
            let mut rate = *y;
            for (k, six) in rate.as_mut_slice().as_chunks_mut().0.iter_mut().enumerate() {
                let [x, y, z, vx, vy, vz] = *six;
                let a = if k == 0 { pull.km_s2 } else { pull.gradient * Vector3::new(x, y, z) };
                *six = [vx, vy, vz, a.x, a.y, a.z];
            }
            rate * length_s
        };
        // Displacements follow the state's steps, and so are as accurate as it is.
        let distance_km = position(y).norm();
        let scale = SVector::from_fn(|k, _| match k {
            0..3 => distance_km,
            3..6 => distance_km * self.gravity.mean_motion_rad_s(&position(y)),
            _ => f64::INFINITY,
        });
        Ok(Step::take(y, &scale, rate))
    }

    fn first_step(&self, state: &Vector6<f64>) -> f64 {
        0.3 / self.gravity.mean_motion_rad_s(&state.xyz())
    }
}
