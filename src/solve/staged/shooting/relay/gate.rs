//! Where a flight is cut into legs, and the coordinates in which it crosses each cut.

use nalgebra::{DVector, Vector6};

use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, DAY_S, Epoch, Equinoctial};
use crate::dynamics::{Phase, Place, PrimerForm};
use crate::optimize::{Dual, Joint};
use crate::propagate::{Propagator, Waypoint};

/// In which the Moon moves by a radian.
pub(super) const TIME_UNIT: f64 = 4.35 * DAY_S / TIME_S;
/// The places of the time, where that is a coordinate, and of the mass.
pub(super) const TIME: usize = 5;
pub(super) const MASS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cut {
    /// Crossed in Cartesian coordinates, for a loosely bound flight.
    Time(f64),
    /// Crossed in elements, with the time in place of the longitude. The orbit's phase then
    /// changes little, however much its period does.
    Longitude(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub cut: Cut,
    pub centre: Body,
    /// About that at which it is crossed.
    pub longitude: f64,
    mu: f64,
    /// Those of the coordinates.
    units: Vector6<f64>,
    /// Those of the costates as controls.
    control_units: Vector6<f64>,
    cost_unit: f64,
}

impl Gate {
    pub fn new(
        cut: Cut,
        at: &Waypoint,
        epoch: Epoch,
        propagator: &Propagator,
        cost_unit: f64,
    ) -> Self {
        let (mu, x) = (propagator.centre(at.centre).mu, at.phase.x);
        let place = Place::new(&x, mu);
        let units = match cut {
            Cut::Time(_) => {
                let (length, rate) = scales(at, epoch, propagator);
                let speed = length * rate;
                Vector6::new(length, length, length, speed, speed, speed)
            }
            Cut::Longitude(_) => {
                Vector6::new(2.0 * x.p, 1.0, 1.0, place.d / 2.0, place.d / 2.0, TIME_UNIT)
            }
        };
        let mut control_units = units.map(|unit| cost_unit / unit);
        if matches!(cut, Cut::Longitude(_)) {
            control_units[TIME] = cost_unit * propagator.forces.acceleration * x.p * x.p / mu;
        }
        Self { cut, centre: at.centre, longitude: x.q, mu, units, control_units, cost_unit }
    }

    fn own(&self, phase: &Phase) -> Phase {
        match self.cut {
            Cut::Time(_) => PrimerForm::from_elements(phase, self.mu),
            Cut::Longitude(_) => *phase,
        }
    }

    /// `hamiltonian` is needed where the time is a coordinate: its costate is −H.
    pub fn dual(&self, phase: &Phase, hamiltonian: impl FnOnce() -> f64) -> Dual {
        let own = self.own(phase);
        let (mut state, mut costate) = (vector(own.x), vector(own.costate));
        if matches!(self.cut, Cut::Longitude(_)) {
            (state[TIME], costate[TIME]) = (phase.time, -hamiltonian());
        }
        Dual {
            state: seven(state.component_div(&self.units), phase.mass),
            costate: seven(costate.component_mul(&self.units), phase.mass_costate) / self.cost_unit,
        }
    }

    pub fn joint(&self, phase: &Phase) -> Joint {
        let control = vector(self.own(phase).costate).component_div(&self.control_units);
        Joint {
            state: self.dual(phase, || 0.0).state,
            control: seven(control, phase.mass_costate / self.cost_unit),
        }
    }

    /// A state's six coordinates in canonical units.
    pub fn scaled(&self, state: &DVector<f64>) -> Equinoctial {
        std::array::from_fn(|i| state[i] * self.units[i]).into()
    }

    pub fn phase(&self, Joint { state, control }: &Joint) -> Phase {
        let mut phase = Phase {
            x: self.scaled(state),
            costate: std::array::from_fn(|i| control[i] * self.control_units[i]).into(),
            mass: state[MASS],
            mass_costate: control[MASS] * self.cost_unit,
            time: 0.0,
        };
        match self.cut {
            Cut::Time(time) => PrimerForm::to_elements(&Phase { time, ..phase }, self.mu),
            Cut::Longitude(q) => {
                (phase.time, phase.x.q) = (phase.x.q, q);
                phase
            }
        }
    }
}

fn vector(values: Equinoctial) -> Vector6<f64> {
    <[f64; 6]>::from(values).into()
}

pub(super) fn seven(six: Vector6<f64>, last: f64) -> DVector<f64> {
    DVector::from_iterator(7, six.iter().copied().chain([last]))
}

/// The distance from the centre and the angular rate that its gravity gives; then the other body's.
fn pulls(at: &Waypoint, epoch: Epoch, propagator: &Propagator) -> [(f64, f64); 2] {
    let centre = propagator.centre(at.centre);
    let position = at.phase.x.to_state(centre.mu).position_km;
    let other = propagator.sky(epoch, at.centre, at.phase.time).0.other.get(0);
    let other_mu = if propagator.forces.third_bodies { centre.other_mu } else { 0.0 };
    [(position.norm(), centre.mu), ((other - position).norm(), other_mu)]
        .map(|(distance, mu)| (distance, (mu / distance.powi(3)).sqrt()))
}

/// The distance and the rate of the body that bends the path most. Beyond the Moon's orbit the Sun
/// and the engine bend it about as much as the Earth does there.
fn scales(at: &Waypoint, epoch: Epoch, propagator: &Propagator) -> (f64, f64) {
    let [own, other] = pulls(at, epoch, propagator);
    let (distance, rate) = if other.1 > own.1 { other } else { own };
    (distance.min(384_400.0 / LENGTH_KM), rate.max(1.0 / TIME_UNIT))
}

/// The cuts of a flight that began at `epoch`, and its waypoints there. None is before the time
/// `first`, and the last is its end. `None` if it has no room for both kinds.
pub(super) fn cuts(
    log: &[Waypoint],
    first: f64,
    epoch: Epoch,
    propagator: &Propagator,
) -> Option<Vec<(Cut, Waypoint)>> {
    /// An angular rate under this, in rad/s, is that of open space.
    const SLOW: f64 = 6e-6 * TIME_S;

    let rates: Vec<f64> = log.iter().map(|at| scales(at, epoch, propagator).1).collect();
    let wild = |at: &Waypoint| {
        let [own, other] = pulls(at, epoch, propagator);
        at.centre != propagator.far_body || other.1 > 0.4 * own.1 || own.1 < 1.0 / TIME_UNIT
    };
    let first_tame = log.iter().rposition(wild).map_or(0, |i| i + 1);

    let (mut cuts, mut angle, mut wound) = (Vec::new(), 0.0, None);
    let end = log.last()?;
    for (i, at) in log.iter().enumerate().take(log.len() - 1).skip(1) {
        angle += (at.phase.time - log[i - 1].phase.time) * rates[i].min(rates[i - 1]);
        let slowest = rates[i] <= rates[i - 1].min(rates[i + 1]);
        let left = (end.phase.x.q - at.phase.x.q).abs();
        match wound {
            // Legs lengthen down a spiral, where little happens in one turn.
            Some(wound) if angle > f64::clamp(0.2 * wound, 5.0, 300.0) && left > 3.0 => {
                cuts.push((Cut::Longitude(at.phase.x.q), *at));
            }
            None if angle > 2.0
                && at.phase.time > first
                && (slowest || rates[i] < SLOW || angle > 10.0) =>
            {
                cuts.push((Cut::Time(at.phase.time), *at));
            }
            _ => continue,
        }
        wound = wound.map(|wound| wound + angle).or((i >= first_tame).then_some(0.0));
        angle = 0.0;
    }
    cuts.push((Cut::Longitude(end.phase.x.q), *end));
    let last_timed = cuts.iter().rfind(|(cut, _)| matches!(cut, Cut::Time(_)))?;
    (last_timed.1.centre == propagator.far_body).then_some(cuts)
}
