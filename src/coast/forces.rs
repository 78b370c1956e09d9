//! The equations of a coast, about one centre, in km and TDB seconds past J2000.

use nalgebra::{Matrix3, SVector, Vector3, Vector6};

use super::{CoastError, Equations, Integrator, Piece};
use crate::astro::{Body, Epoch};
use crate::cartesian::collocation::{POINTS, Step, fractions, interpolate};
use crate::cartesian::{Environment, Situation, Sky};
use crate::dynamics::Model;
use crate::ephemeris::Kernels;

/// A step ends within this angle past the edge of a shadow. It is a thousandth of a penumbra.
const PAST_EDGE_RAD: f64 = 1e-5;

#[derive(Clone, Debug)]
pub(crate) struct Forces {
    pub(super) centre: Body,
    environment: Environment,
    /// Present if some force reads the sky.
    kernels: Option<Kernels>,
    has_both_bodies: bool,
    /// The mass over the one that the model's areas refer to.
    mass_ratio: f64,
}

impl Forces {
    pub fn new(kernels: &Kernels, model: &Model, centre: Body) -> Self {
        let environment = Environment::new(model, centre);
        let kernels = environment.needs_the_sky().then(|| kernels.clone());
        Self {
            centre,
            environment,
            kernels,
            has_both_bodies: model.has_both_bodies(),
            mass_ratio: 1.0,
        }
    }

    /// These forces on a spacecraft that has this share of its mass at departure left.
    pub fn at_mass_ratio(self, mass_ratio: f64) -> Self {
        Self { mass_ratio, ..self }
    }

    /// The Sun, the Earth and the Moon, of their nominal masses.
    pub fn point_masses(kernels: &Kernels, centre: Body) -> Self {
        let environment = Environment::point_masses(centre);
        Self {
            centre,
            environment,
            kernels: Some(kernels.clone()),
            has_both_bodies: true,
            mass_ratio: 1.0,
        }
    }

    /// Where the body that is not the centre is, if the model has it.
    pub(super) fn other_body_km(&self, epoch: Epoch) -> Option<Vector3<f64>> {
        let kernels = self.kernels.as_ref().filter(|_| self.has_both_bodies)?;
        Some(kernels.state(self.centre.other().naif_id(), self.centre, epoch).ok()?.position_km)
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

    /// The sky at each point of a step.
    fn skies(&self, et_s: f64, length_s: f64) -> Result<[Sky; POINTS], CoastError> {
        let mut skies = [Sky::default(); POINTS];
        if let Some(kernels) = &self.kernels {
            for (sky, fraction) in skies.iter_mut().zip(fractions()) {
                *sky = Sky::at(kernels, self.centre, Epoch::from_et_s(et_s), length_s * fraction)?;
            }
        }
        Ok(skies)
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
        let skies = self.skies(et_s, length_s)?;
        let rate = |point: usize, y: &SVector<f64, N>| {
            let state = Vector6::from(y.fixed_rows::<6>(0)).into();
            let at = Situation {
                mass_ratio: self.mass_ratio,
                ..Situation::coasting(state, &skies[point])
            };
            let own = self.environment.acceleration(&at);
            let mut rate = *y;
            for (k, six) in rate.as_mut_slice().as_chunks_mut().0.iter_mut().enumerate() {
                let [x, y, z, vx, vy, vz] = *six;
                let (r, v) = (Vector3::new(x, y, z), Vector3::new(vx, vy, vz));
                let a = if k == 0 { own.km_s2 } else { own.by_position * r + own.by_velocity * v };
                *six = [vx, vy, vz, a.x, a.y, a.z];
            }
            rate * length_s
        };
        // Displacements follow the state's steps, and so are as accurate as it is.
        let distance_km = position(y).norm();
        let scale = SVector::from_fn(|k, _| match k {
            0..3 => distance_km,
            3..6 => distance_km * self.environment.mean_motion_rad_s(&position(y)),
            _ => f64::INFINITY,
        });
        Ok(Step::take(y, &scale, rate))
    }

    fn first_step(&self, state: &Vector6<f64>) -> f64 {
        0.3 / self.environment.mean_motion_rad_s(&state.xyz())
    }

    /// The first edge of a shadow. One that is only grazed between two points goes unseen, and
    /// takes next to no light.
    fn kink(&self, piece: &Piece) -> Result<Option<f64>, CoastError> {
        if !self.environment.has_eclipses() {
            return Ok(None);
        }
        let skies = self.skies(piece.start, piece.length)?;
        let places: [_; POINTS] = std::array::from_fn(|k| {
            Matrix3::from_columns(&[piece.states[k].xyz(), skies[k].other_km, skies[k].sun_km])
        });
        let discs = |fraction| {
            let [own_km, other_km, sun_km] =
                interpolate(&places, fraction).data.0.map(Vector3::from);
            Sky { other_km, sun_km, ..skies[0] }.discs(self.centre, &own_km)
        };
        let phases = discs(0.0).map(|discs| discs.phase());
        let past_rad = |fraction| {
            let [near, far] = discs(fraction);
            -near.depth_rad(phases[0]).min(far.depth_rad(phases[1]))
        };
        let outside = fractions().iter().copied().find(|&at| past_rad(at) > PAST_EDGE_RAD);
        let halved = |(inside, outside): (f64, f64), _| match f64::midpoint(inside, outside) {
            middle if past_rad(middle) > 0.5 * PAST_EDGE_RAD => (inside, middle),
            middle => (middle, outside),
        };
        Ok(outside.map(|outside| (0..30).fold((0.0, outside), halved).1))
    }
}
