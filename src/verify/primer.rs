//! The necessary conditions in Lawden's primer-vector form, in km and s.
//!
//! With σ the direction of time, ν the sunlight, δ the throttle, m the mass ratio, and u and b the
//! acceleration and burn rate at departure, H = σ (λ_r·v + λ_v·a) − ν δ (u |λ_v| / m + σ λ_m b).
//! Where [cones](super::cones) limit the thrust, λ_v's length along it takes the place of |λ_v|.

use nalgebra::{Matrix6, SVector, Vector3, Vector6};

use super::cones::{Branch, Choice, Thrust};
use crate::astro::{Body, Equinoctial, State};
use crate::cartesian::{Environment, Situation, Sky, Sunlight, six};
use crate::dynamics::{Model, Spacecraft};
use crate::mission::{Objective, Problem};
use crate::nodes::{Decision, Node};

/// A [`Point`] as the integrator sees it.
pub(super) type Packed = SVector<f64, 14>;

/// The state and its costates in J2000 axes, or the rates of each.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub r: Vector3<f64>,
    pub v: Vector3<f64>,
    pub lambda_r: Vector3<f64>,
    pub lambda_v: Vector3<f64>,
    pub mass_ratio: f64,
    pub lambda_m: f64,
}

/// The engine at full thrust.
struct Engine {
    /// u/m, in km/s².
    thrust: f64,
    /// σ b, per second.
    burn: f64,
    /// m, unless the mass is constant and the point's mass ratio only tallies the Δv.
    mass_ratio: Option<f64>,
}

impl Point {
    /// A decision's point; `None` where the elements are singular, so that their costates mean nothing.
    pub fn at_anchor(decision: &Decision, model: &Model) -> Option<Self> {
        let axes = Decision::axes(model, decision.centre, &decision.state);
        let mut costates = Vector6::from(decision.costates);
        costates[0] /= Body::Moon.radius_km(); // The canonical unit of p.
        let jacobian =
            state_by_elements(&decision.state.rotated(&axes), model.mu_km3_s2(decision.centre));
        let cartesian = jacobian.transpose().lu().solve(&costates)?;
        let point = Self {
            r: decision.state.position_km,
            v: decision.state.velocity_km_s,
            lambda_r: axes.inverse() * cartesian.fixed_rows::<3>(0).into_owned(),
            lambda_v: axes.inverse() * cartesian.fixed_rows::<3>(3).into_owned(),
            mass_ratio: decision.mass_ratio,
            lambda_m: decision.mass_costate,
        };
        point.pack().sum().is_finite().then_some(point)
    }

    pub fn at_node(node: &Node) -> Self {
        Self {
            r: node.state.position_km,
            v: node.state.velocity_km_s,
            lambda_r: node.position_costate_per_km,
            lambda_v: node.velocity_costate_s_per_km,
            mass_ratio: node.mass_ratio,
            lambda_m: node.mass_costate,
        }
    }

    pub fn state(&self) -> State {
        State { position_km: self.r, velocity_km_s: self.v }
    }

    fn engine(&self, Problem { spacecraft, objective, direction, .. }: &Problem) -> Engine {
        let (full, sigma) = (spacecraft.acceleration_km_s2(), direction.sign());
        if spacecraft.exhaust_velocity_km_s.is_none() && *objective != Objective::Time {
            let burn = sigma * full / Spacecraft::TALLY_KM_S;
            return Engine { thrust: full, burn, mass_ratio: None };
        }
        let burn = sigma * spacecraft.burn_rate_per_s();
        Engine { thrust: full / self.mass_ratio, burn, mass_ratio: Some(self.mass_ratio) }
    }

    /// The primer vector −σ λ_v, scaled so that thrust is worth its propellant where it is longer than one.
    pub fn priced_primer(&self, problem: &Problem) -> Vector3<f64> {
        let Engine { thrust, burn, .. } = self.engine(problem);
        let price = if problem.objective == Objective::Time { 0.0 } else { -self.lambda_m * burn };
        self.lambda_v * (-problem.direction.sign() * thrust)
            / price.max(1e-3 * thrust * self.lambda_v.norm())
    }

    pub fn choice<'a>(&self, problem: &'a Problem, sky: &Sky) -> Choice<'a> {
        let Engine { thrust, burn, .. } = self.engine(problem);
        Choice {
            steering: &problem.model.steering,
            wanted: self.lambda_v * (-problem.direction.sign() * thrust),
            price: -self.lambda_m * burn,
            velocity_km_s: self.v,
            to_sun_km: sky.sun_km - self.r,
        }
    }

    /// The derivative with respect to time flown from the anchor. The engine has this share of its
    /// power, and points as on this branch.
    pub fn rates(
        &self,
        problem: &Problem,
        environment: &Environment,
        sky: &Sky,
        light: Sunlight,
        power: f64,
        branch: Branch,
    ) -> Self {
        let (sigma, Engine { thrust, burn, mass_ratio }) =
            (problem.direction.sign(), self.engine(problem));
        let natural = environment.acceleration(&Situation {
            position_km: self.r,
            velocity_km_s: self.v,
            mass_ratio: mass_ratio.unwrap_or(1.0),
            sky,
        });
        let Thrust { direction, share: left, by_position, by_velocity } =
            self.choice(problem, sky).thrust(branch);
        // λ_v's length along the thrust.
        let (primer, lit) = (-sigma * self.lambda_v.dot(&direction), light.share * power);
        let share = lit * left;
        // −∂H/∂(the sunlight)
        let net_value = power * left * (thrust * primer + self.lambda_m * burn);
        let by_mass = |mass_ratio: f64| {
            share * (-thrust / mass_ratio) * primer - natural.by_mass.dot(&self.lambda_v) * sigma
        };
        Self {
            r: self.v * sigma,
            v: (natural.km_s2 + direction * (share * thrust)) * sigma,
            lambda_r: light.gradient_per_km * net_value + by_position * lit
                - natural.by_position.tr_mul(&self.lambda_v) * sigma,
            lambda_v: light.gradient_s_per_km * net_value + by_velocity * lit
                - (self.lambda_r + natural.by_velocity.tr_mul(&self.lambda_v)) * sigma,
            mass_ratio: -share * burn,
            lambda_m: mass_ratio.map_or(0.0, by_mass),
        }
    }

    /// The sizes to measure errors against. None vanishes when one vector passes through zero.
    pub fn scale(&self, environment: &Environment) -> Packed {
        let pace = environment.mean_motion_rad_s(&self.r);
        let speed = self.v.norm() + self.r.norm() * pace;
        let primer = self.lambda_v.norm() + self.lambda_r.norm() / pace;
        let sizes = Self {
            r: Vector3::repeat(self.r.norm()),
            v: Vector3::repeat(speed),
            lambda_r: Vector3::repeat(primer * pace),
            lambda_v: Vector3::repeat(primer),
            mass_ratio: self.mass_ratio,
            lambda_m: self.lambda_m.abs() + primer * speed,
        };
        sizes.pack()
    }

    pub fn pack(&self) -> Packed {
        let Self { r, v, lambda_r: a, lambda_v: b, mass_ratio, lambda_m } = *self;
        [r.x, r.y, r.z, v.x, v.y, v.z, a.x, a.y, a.z, b.x, b.y, b.z, mass_ratio, lambda_m].into()
    }

    pub fn unpack(y: &Packed) -> Self {
        let vector = |at: usize| Vector3::new(y[at], y[at + 1], y[at + 2]);
        let (r, v, lambda_r, lambda_v) = (vector(0), vector(3), vector(6), vector(9));
        Self { r, v, lambda_r, lambda_v, mass_ratio: y[12], lambda_m: y[13] }
    }
}

/// ∂(r, v) / ∂(p, f, g, h, k, L)
fn state_by_elements(state: &State, mu: f64) -> Matrix6<f64> {
    let (r, v) = (state.position_km, state.velocity_km_s);
    let Equinoctial { p, h, k, L: longitude, .. } = Equinoctial::from_state(state, mu);
    let (sin, cos) = longitude.sin_cos();
    let (radial, pole) = (r.normalize(), r.cross(&v).normalize());
    let transverse = pole.cross(&radial);
    let (speed, shrink) = ((mu / p).sqrt(), -r * (r.norm() / p));
    // h and k are the Gibbs vector of the orbit's plane: changing either turns the state rigidly.
    let turn = |axis: Vector3<f64>| {
        let axis = axis * (2.0 / (1.0 + h * h + k * k));
        six(axis.cross(&r), axis.cross(&v))
    };
    Matrix6::from_columns(&[
        six(r / p, v / (-2.0 * p)),
        six(shrink * cos, (radial * sin + transverse * cos) * speed),
        six(shrink * sin, (transverse * sin - radial * cos) * speed),
        turn(Vector3::new(1.0, 0.0, -k)),
        turn(Vector3::new(0.0, 1.0, h)),
        six(v * (r.norm_squared() / (speed * p)), radial * -speed),
    ])
}
