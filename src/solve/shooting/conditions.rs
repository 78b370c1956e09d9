//! The conditions at the nodes: the far end's at the last one, and the floor at the others.

use nalgebra::{DVector, Vector3, Vector6};

use super::layout::{COORDINATES, Date, MASS, Slot, VELOCITY};
use super::section::{Cut, Motion, Scaled, Section};
use super::system::System;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Body, Equinoctial};
use crate::optimize::Sense;
use crate::transfer::{Arrival, Coordinates, Meeting, Residual, lead, mean_elements};

/// A miss of a date by a third of the flight time counts as much as a miss of the whole transfer.
const DATE_WEIGHT: f64 = 3.0;
/// The miss of a far end that cannot be read, which is more than any step could bear.
const UNREADABLE_MISS: f64 = 1e3;

/// The senses of the [floor's condition](System::floor_condition) at an inner node.
pub(super) const FLOOR_SENSES: [Sense; 3] = [Sense::Cone, Sense::InCone, Sense::InCone];

/// One condition at the last node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::solve) enum Row {
    /// A backward flight ends with the departure mass.
    Mass,
    /// One of the [boundary](crate::transfer::Boundary)'s conditions.
    Boundary(usize),
    /// The flight ends at the epoch that it is held to, if it is held.
    Epoch,
    /// The flight ends at the far date that its states carry.
    FlightTime,
}

impl System<'_> {
    /// The conditions at the last node, in the order of their values and multipliers.
    pub fn rows(&self) -> impl Iterator<Item = Row> + use<> {
        let transfer = self.context.transfer;
        let boundary = (0..transfer.far.conditions().len()).map(Row::Boundary);
        let epoch = transfer.far_window.map(|_| Row::Epoch);
        let flight_time = self.mesh.layout.place(Slot::Date(Date::Far)).map(|_| Row::FlightTime);
        [Row::Mass].into_iter().chain(boundary).chain(epoch).chain(flight_time)
    }

    pub fn row(&self, row: Row) -> Option<usize> {
        self.rows().position(|own| own == row)
    }

    pub(super) fn sense_of(&self, row: Row) -> Sense {
        match row {
            Row::Boundary(i) => self.context.transfer.far.conditions()[i].sense,
            Row::Mass | Row::Epoch | Row::FlightTime => Sense::Zero,
        }
    }

    /// The τ of a last state.
    pub fn arrival_time(&self, state: &DVector<f64>) -> f64 {
        let section = self.mesh.arrival();
        match section.cut {
            Cut::Time(time) => time + state[self.mesh.layout.length()] * self.mesh.duration,
            Cut::Longitude => section.time(state),
        }
    }

    /// The far end's position and velocity at a τ, in the last section's units.
    fn far_state(&self, time: f64) -> Option<Vector6<f64>> {
        let Section { centre, units, .. } = self.mesh.arrival();
        let state = self.context.transfer.far.state(*centre, self.epoch, self.sign() * time)?;
        Some(Vector6::from(state).component_div(units))
    }

    /// Takes the far end's state y(τ) off a flight's that ends at a time, and gives what that adds
    /// to the costate of the flight's length:
    ///
    /// ```text
    /// λ·dx − H dτ = λ·d(x − y) + (λ·y′ − H) dτ
    /// ```
    ///
    /// A flight that has all but met the far end can then follow it through a periapsis in a straight line.
    pub(super) fn relate_to_far_end(&self, end: &mut Scaled, time: f64) -> Option<f64> {
        const STEP: f64 = 0.5 / TIME_S;
        let now = self.far_state(time)?;
        // The far end may be unknown beyond its window.
        let at = |step: f64| self.far_state(time + step).map_or((0.0, now), |state| (step, state));
        let ((before, from), (after, to)) = (at(-STEP), at(STEP));
        let mut coordinates = end.state.fixed_rows_mut::<COORDINATES>(0);
        coordinates -= now;
        let along = end.costate.fixed_rows::<COORDINATES>(0).dot(&(to - from));
        Some(along / (after - before) * self.mesh.duration)
    }

    /// The elements of a last state. On a spiral they have its longitude.
    pub fn arrival_elements(&self, state: &DVector<f64>) -> Equinoctial {
        let section = self.mesh.arrival();
        if let Cut::Time(_) = section.cut {
            let theirs = self.far_state(self.arrival_time(state)).unwrap_or_default();
            let own = (state.fixed_rows::<COORDINATES>(0) + theirs).component_mul(&section.units);
            return Equinoctial::from_state(&own.into(), section.mu);
        }
        let further = self.sign() * state[self.mesh.layout.length()] * self.longitude_unit();
        Equinoctial { L: section.longitude + further, ..section.elements(state) }
    }

    /// A last state, as the boundary is asked about it.
    pub fn arrival(&self, state: &DVector<f64>) -> Arrival {
        let section = self.mesh.arrival();
        let coordinates = match (section.cut, section.motion) {
            (Cut::Time(_), _) => Coordinates::Apart(state.fixed_rows::<COORDINATES>(0).into()),
            (Cut::Longitude, Motion::Exact) => {
                Coordinates::Osculating(self.arrival_elements(state))
            }
            (Cut::Longitude, Motion::Averaged) => {
                Coordinates::Mean(self.arrival_elements(state), self.mesh.far.final_angle)
            }
        };
        let later = self.sign() * self.arrival_time(state);
        Arrival { epoch: self.epoch, later, centre: section.centre, coordinates }
    }

    /// The values of the boundary's conditions, allowing for what averaging leaves out. A lead in
    /// longitude is counted through whole turns. `None` where the far end cannot be read.
    pub fn boundary_misses(&self, state: &DVector<f64>) -> Option<DVector<f64>> {
        let (boundary, far) = (&self.context.transfer.far, &self.mesh.far);
        let mut misses = boundary.misses(&self.arrival(state))?;
        if self.mesh.arrival().motion == Motion::Averaged {
            misses += &far.drift * self.arrival_time(state);
        }
        if let Meeting::MeanLongitude { condition } = boundary.meeting() {
            misses[condition] =
                far.lead.map_or(0.0, |about| about + lead(misses[condition], about));
            return misses.sum().is_finite().then_some(misses);
        }
        Some(misses)
    }

    /// The conditions at the last node, each scaled to be about one if the transfer had not begun.
    pub(super) fn far_conditions(&self, state: &DVector<f64>) -> DVector<f64> {
        let (transfer, mesh) = (self.context.transfer, self.mesh);
        let mut misses = self
            .boundary_misses(state)
            .unwrap_or_else(|| DVector::repeat(transfer.far.conditions().len(), UNREADABLE_MISS));
        match transfer.far.meeting() {
            Meeting::AnyPhase => misses /= mesh.extent,
            Meeting::MeanLongitude { condition } => {
                misses[condition] /= (0.3 * self.longitude_unit()).clamp(1.0, 10.0 / mesh.extent);
                misses /= mesh.extent;
            }
            Meeting::Cartesian => {
                let delta_v = transfer.forces.acceleration * mesh.duration;
                misses /= (0.3 * delta_v / mesh.arrival().units[VELOCITY]).min(1.0);
            }
        }
        let value = |row| match row {
            Row::Mass if transfer.has_free_mass() => state[MASS],
            Row::Mass => 0.0,
            Row::Boundary(i) => misses[i],
            Row::Epoch => DATE_WEIGHT * self.epoch_miss(state).unwrap_or(0.0),
            Row::FlightTime => DATE_WEIGHT * self.flight_time_miss(state).unwrap_or(0.0),
        };
        Vec::from_iter(self.rows().map(value)).into()
    }

    /// The conditions at the last node by name, each a share of the far orbit's size or of the
    /// flight time.
    pub(super) fn residuals(&self, state: &DVector<f64>) -> Vec<Residual> {
        let transfer = self.context.transfer;
        let unit = match self.mesh.arrival().cut {
            Cut::Time(_) => self.mesh.cartesian_share(self.context.settings),
            Cut::Longitude => 1.0,
        };
        let misses = self.boundary_misses(state).map(|misses| misses * unit);
        let mut residuals = transfer.residuals(misses, self.mesh.arrival().mass(state));
        residuals.extend(self.epoch_miss(state).map(|late| ("epoch", late).into()));
        residuals.extend(self.flight_time_miss(state).map(|late| ("flight_time", late).into()));
        residuals
    }

    /// How long after its held epoch a flight ends, as a share of the mesh's duration.
    fn epoch_miss(&self, state: &DVector<f64>) -> Option<f64> {
        let due = self.sign() * (self.mesh.far.epoch? - self.epoch) / TIME_S;
        Some((self.arrival_time(state) - due) / self.mesh.duration)
    }

    /// How long after the far date that it carries a flight ends, as a share of the mesh's duration.
    fn flight_time_miss(&self, state: &DVector<f64>) -> Option<f64> {
        let due = self.mesh.layout.read(state, Slot::Date(Date::Far))?;
        let late = self.arrival_time(state) / self.mesh.duration - due;
        Some(if self.mesh.far.is_dated { late } else { 0.0 })
    }

    /// The condition at an inner node: that its periapsis is no lower than the radius A that clears
    /// the floor. A round orbit on the floor has no slope in e, so this is the cone
    ///
    /// ```text
    /// p / (1 + e) ≥ A   ⇔   (A − p) + |(A f, A g)| ≤ 0
    /// ```
    ///
    /// It is divided by √(1 + 3e²), which is smooth and about 1 + e.
    pub(super) fn floor_condition(&self, section: &Section, state: &DVector<f64>) -> Vector3<f64> {
        let (Some(bound), Some(x)) = (section.bound, self.bounded_orbit(section, state)) else {
            return -Vector3::x();
        };
        let floor_km = bound.body.radius_km() + self.context.transfer.problem.model.min_altitude_km;
        let aim = (floor_km + self.context.settings.floor.margin_km) / LENGTH_KM + bound.sag;
        let unit = self.floor_unit(bound.body) * (1.0 + 3.0 * (x.f * x.f + x.g * x.g)).sqrt();
        Vector3::new(aim - x.p, aim * x.f, aim * x.g) / unit
    }

    /// The orbit of a node, about the body that its bound watches.
    pub fn bounded_orbit(&self, section: &Section, state: &DVector<f64>) -> Option<Equinoctial> {
        let (bound, x) = (section.bound?, section.elements(state));
        let Some(origin) = bound.origin else { return Some(self.lasting_orbit(section, x)) };
        let mu = self.exact.centre(bound.body).mu;
        Some(Equinoctial::from_state(&(x.to_state(section.mu) - origin), mu))
    }

    /// Elements of a section's segment, made mean if that is an exact part of a spiral. A bound on
    /// osculating ones would be met by an orbit whose periapsis is high only at the node.
    pub fn lasting_orbit(&self, section: &Section, x: Equinoctial) -> Equinoctial {
        let model = &self.context.transfer.problem.model;
        let osculates = (section.cut, section.motion) == (Cut::Longitude, Motion::Exact);
        match osculates && model.has_short_period_terms() && x.eccentricity() < 1.0 {
            true => Equinoctial { L: x.L, ..mean_elements(model, section.centre, x) },
            false => x,
        }
    }

    /// The length in which the floor's condition is measured.
    pub fn floor_unit(&self, body: Body) -> f64 {
        3.0 * self.exact.centre(body).radius * self.mesh.extent
    }
}
