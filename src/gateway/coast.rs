//! Unpowered flight about the Moon, with or without its state transition matrix.

use nalgebra::{Matrix6, SVector, Vector3, Vector6};

use super::GatewayError;
use crate::astro::{Body, Epoch, State};
use crate::cartesian::collocation::{POINTS, Step, fractions};
use crate::cartesian::{Gravity, Sky};
use crate::ephemeris::Kernels;

/// A revolution takes about 20.
const MAX_STEPS: u32 = 1000;

pub(super) fn to_state(y: &Vector6<f64>) -> State {
    State { position_km: y.fixed_rows::<3>(0).into(), velocity_km_s: y.fixed_rows::<3>(3).into() }
}

/// The state at `end`, and its derivative with respect to that at `start`.
pub(super) fn transition(
    kernels: &Kernels,
    start: Epoch,
    state: Vector6<f64>,
    end: Epoch,
) -> Result<(Vector6<f64>, Matrix6<f64>), GatewayError> {
    let y = SVector::<f64, 42>::from_iterator(state.iter().chain(&Matrix6::identity()).copied());
    let y = coast(kernels, start, y, end)?;
    Ok((y.fixed_rows::<6>(0).into(), Matrix6::from_column_slice(&y.as_slice()[6..])))
}

/// Flies forward a state, followed in `y` by any number of small displacements from it.
pub(super) fn coast<const N: usize>(
    kernels: &Kernels,
    mut now: Epoch,
    mut y: SVector<f64, N>,
    end: Epoch,
) -> Result<SVector<f64, N>, GatewayError> {
    let gravity = Gravity::point_masses(Body::Moon);
    let position = |y: &SVector<f64, N>| Vector3::new(y[0], y[1], y[2]);
    let mut length_s = 0.3 / gravity.mean_motion_rad_s(&position(&y));
    for _ in 0..MAX_STEPS {
        if now >= end {
            return Ok(y);
        }
        let until = if now + length_s < end { now + length_s } else { end };
        length_s = until - now;
        let mut skies = [Sky::default(); POINTS];
        for (sky, fraction) in skies.iter_mut().zip(fractions()) {
            *sky = Sky::at(kernels, Body::Moon, now, length_s * fraction)?;
        }
        let rate = |point: usize, y: &SVector<f64, N>| {
            let pull = gravity.pull(&position(y), &skies[point]);
            let mut rate = *y;
            for (k, six) in rate.as_mut_slice().as_chunks_mut().0.iter_mut().enumerate() {
                let [x, y, z, vx, vy, vz] = *six;
                let a = if k == 0 { pull.km_s2 } else { pull.gradient * Vector3::new(x, y, z) };
                *six = [vx, vy, vz, a.x, a.y, a.z];
            }
            rate * length_s
        };
        // Displacements follow the state's steps, and so are as accurate as it is.
        let distance_km = position(&y).norm();
        let scale = SVector::from_fn(|k, _| match k {
            0..3 => distance_km,
            3..6 => distance_km * gravity.mean_motion_rad_s(&position(&y)),
            _ => f64::INFINITY,
        });
        let step = Step::take(&y, &scale, rate);
        length_s *= step.as_ref().map_or(0.5, Step::growth);
        if let Some(step) = step.filter(Step::is_accurate) {
            (now, y) = (until, *step.end());
        }
    }
    Err(GatewayError::Diverged)
}
