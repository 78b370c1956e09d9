//! The spacecraft at one instant, in the units and axes that people use.

use nalgebra::Vector3;

use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, Classical, Epoch, Equinoctial, State, local_axes};
use crate::dynamics::{Aim, Place, Throttle};
use crate::ephemeris::{Kernels, SUN_NAIF_ID};
use crate::mission::Problem;
use crate::propagate::Waypoint;
use crate::transfer::Transfer;

/// The spacecraft at one instant. Vectors are in J2000 axes, about `centre`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The instant.
    pub epoch: Epoch,
    /// The body that the state and elements refer to.
    pub centre: Body,
    /// Position.
    pub position_km: [f64; 3],
    /// Velocity.
    pub velocity_km_s: [f64; 3],
    /// Mass.
    pub mass_kg: f64,
    /// The thrust delivered, after any shadow, wait for a restart, ageing and limit on steering.
    pub thrust_n: f64,
    /// One in a burn, eclipsed or not, and zero in a coast.
    pub throttle: f64,
    /// The switching function of a least-propellant transfer, which is negative in a burn.
    pub switching: Option<f64>,
    /// The unit thrust vector. In a coast it is the way that the engine would thrust.
    pub thrust_direction: [f64; 3],
    /// The thrust's angle in the orbit plane, from transverse towards radial, from 0° up to 360°.
    pub alpha_deg: f64,
    /// The thrust's angle out of the orbit plane.
    pub beta_deg: f64,
    /// The visible share of the Sun's disc, whether or not the model heeds it.
    pub sunlight: f64,
    /// Osculating elements, on the mission's `earth_plane` or `lunar_plane`.
    pub elements: Classical,
}

impl Sample {
    /// The spacecraft before a transfer, with its engine off. It has no steering, and its sunlight
    /// is not worked out.
    pub(crate) fn unpowered(problem: &Problem, epoch: Epoch, centre: Body, state: State) -> Self {
        let own = state.rotated(&problem.model.element_axes(centre));
        Self {
            epoch,
            centre,
            position_km: state.position_km.into(),
            velocity_km_s: state.velocity_km_s.into(),
            mass_kg: problem.spacecraft.mass_kg,
            thrust_n: 0.0,
            throttle: 0.0,
            switching: None,
            thrust_direction: [0.0; 3],
            alpha_deg: 0.0,
            beta_deg: 0.0,
            sunlight: f64::NAN,
            elements: Classical::from_state(&own, problem.model.mu_km3_s2(centre)),
        }
    }

    pub(crate) fn state(&self) -> State {
        State { position_km: self.position_km.into(), velocity_km_s: self.velocity_km_s.into() }
    }

    /// This sample, measured from `centre`. `None` if the kernels lack the Earth or the Moon at its epoch.
    pub(crate) fn about(self, centre: Body, problem: &Problem) -> Option<Self> {
        if centre == self.centre {
            return Some(self);
        }
        let state =
            self.state() + problem.kernels.state(self.centre.naif_id(), centre, self.epoch).ok()?;
        let Self { position_km, velocity_km_s, elements, .. } =
            Self::unpowered(problem, self.epoch, centre, state);
        let [alpha_deg, beta_deg] =
            steering_deg(local_axes(&state) * Vector3::from(self.thrust_direction));
        Some(Self { centre, position_km, velocity_km_s, elements, alpha_deg, beta_deg, ..self })
    }

    /// The thrust's radial, transverse and normal components.
    pub(crate) fn thrust_in_orbit_axes_n(&self) -> Vector3<f64> {
        // A flight that only coasts has no costates, and so no direction of thrust.
        if self.thrust_n == 0.0 {
            return Vector3::zeros();
        }
        local_axes(&self.state()) * Vector3::from(self.thrust_direction) * self.thrust_n
    }

    /// The unit vector from the spacecraft to the Sun; `None` if the kernels do not hold the Sun.
    pub(crate) fn sun_direction(&self, kernels: &Kernels) -> Option<Vector3<f64>> {
        kernels.circular().is_none().then_some(())?;
        let sun = kernels.state(SUN_NAIF_ID, self.centre, self.epoch).ok()?;
        Some((sun.position_km - self.state().position_km).normalize())
    }

    /// The angle between the thrust's direction and the Sun's, if there are both.
    pub(crate) fn sun_angle_deg(&self, kernels: &Kernels) -> Option<f64> {
        let thrust = Some(Vector3::from(self.thrust_direction)).filter(|it| it.norm() > 0.5)?;
        Some(thrust.angle(&self.sun_direction(kernels)?).to_degrees())
    }

    /// About how long the path takes to bend or to sweep through an angle. Near the top of a narrow
    /// ellipse gravity sets that time, and not the speed.
    pub(crate) fn time_to_sweep_s(&self, angle_rad: f64) -> f64 {
        let (radius_km, speed_km_s) =
            (self.state().position_km.norm(), self.state().velocity_km_s.norm());
        angle_rad * radius_km / speed_km_s.max((self.centre.mu_km3_s2() / radius_km).sqrt())
    }

    /// `anchor` is the epoch at which the waypoint's time is zero.
    pub(super) fn new(transfer: &Transfer, anchor: Epoch, departure: Epoch, at: &Waypoint) -> Self {
        let (centre, point, throttle) = (at.centre, &at.point, f64::from(u8::from(at.running)));
        let (model, spacecraft) = (&transfer.problem.model, &transfer.problem.spacecraft);
        let (propagator, sign) = (transfer.exact(), transfer.forces.sign);
        let constants = propagator.centre(centre);
        let x = Equinoctial { p: point.x.p * LENGTH_KM, ..point.x };
        let to_j2000 = model.element_axes(centre).inverse();
        let state = x.to_state(model.mu_km3_s2(centre)).rotated(&to_j2000);

        let place = Place::at_longitude(&point.x, constants.mu, x.L.sin(), x.L.cos());
        let Aim { direction: thrust, share } = propagator.aim(anchor, centre, point);
        let [alpha_deg, beta_deg] = steering_deg(Vector3::new(thrust.x, thrust.y, thrust.z));
        // The circular model has no Sun.
        let has_sun = propagator.tables.is_some() && transfer.problem.kernels.circular().is_none();
        let sunlight = if has_sun { propagator.sunlight(anchor, centre, point) } else { 1.0 };
        let light = propagator.engines_light(anchor, centre, point);
        let epoch = anchor + sign * point.time * TIME_S;
        let power = throttle * transfer.problem.operations.thrust_share(epoch - departure);
        Self {
            epoch,
            centre,
            position_km: state.position_km.into(),
            velocity_km_s: state.velocity_km_s.into(),
            mass_kg: spacecraft.mass_kg * if transfer.forces.lightens { point.mass } else { 1.0 },
            thrust_n: spacecraft.thrust_n * power * light * share,
            throttle,
            switching: (transfer.forces.throttle == Throttle::Switched)
                .then(|| propagator.switching(anchor, centre, point)),
            thrust_direction: (to_j2000 * place.inertial(thrust).get(0)).into(),
            alpha_deg,
            beta_deg,
            sunlight,
            elements: match *model == transfer.given.model {
                true => Classical::from_equinoctial(x),
                false => Classical::from_state(
                    &state.rotated(&transfer.given.model.element_axes(centre)),
                    model.mu_km3_s2(centre),
                ),
            },
        }
    }
}

/// α and β of a unit vector with these radial, transverse and normal components.
fn steering_deg(thrust: Vector3<f64>) -> [f64; 2] {
    let alpha_deg = thrust.x.atan2(thrust.y).to_degrees().rem_euclid(360.0) % 360.0;
    [alpha_deg, thrust.z.clamp(-1.0, 1.0).asin().to_degrees()]
}
