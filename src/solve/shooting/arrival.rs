//! The conditions at the far end.

use nalgebra::{DVector, Vector5, Vector6};

use super::mesh::Date;
use super::section::{Cut, MASS, Motion};
use super::system::System;
use crate::astro::Equinoctial;
use crate::astro::units::TIME_S;
use crate::transfer::{Residual, Target, lead, mean_elements};

/// A miss of the flight time by a third counts as much as a miss of the whole transfer.
pub(super) const LATENESS_WEIGHT: f64 = 3.0;

impl System<'_> {
    /// The τ of a last state.
    pub(super) fn arrival_time(&self, state: &DVector<f64>) -> f64 {
        let section = self.mesh.arrival();
        match section.cut {
            Cut::Time(time) => time + state[self.mesh.length()] * self.mesh.duration,
            Cut::Longitude => section.time(state),
        }
    }

    /// The elements of a last state on a spiral, with its longitude.
    pub(super) fn elements(&self, state: &DVector<f64>) -> Equinoctial {
        let section = self.mesh.arrival();
        let q = section.longitude + self.sign() * state[self.mesh.length()] * self.longitude_unit();
        Equinoctial { L: q, ..section.elements(state) }
    }

    /// Each is scaled to be about one if the transfer had not begun. The mass comes first, and the
    /// far end's date last.
    pub(super) fn misses(&self, state: &DVector<f64>) -> DVector<f64> {
        let transfer = self.context.transfer;
        let mass = if transfer.has_free_mass() { state[MASS] } else { 0.0 };
        let place: Vec<f64> = match transfer.rendezvous {
            None => (self.orbit_miss(state) / self.mesh.extent).iter().copied().collect(),
            Some(_) => {
                // A far end that cannot be read is missed by more than any step could bear.
                let mut miss = self.rendezvous_miss(state).unwrap_or(Vector6::repeat(1e3));
                if self.mesh.arrival().cut == Cut::Longitude {
                    miss[5] /= (0.3 * self.longitude_unit()).clamp(1.0, 10.0 / self.mesh.extent);
                    miss /= self.mesh.extent;
                } else {
                    let delta_v = transfer.forces.acceleration * self.mesh.duration;
                    miss /= (0.3 * delta_v / self.mesh.arrival().units[3]).min(1.0);
                }
                miss.iter().copied().collect()
            }
        };
        let dates = [transfer.far_window.map(|_| self.epoch_miss(state)), self.lateness(state)];
        let late = dates.into_iter().flatten().map(|late| LATENESS_WEIGHT * late);
        Vec::from_iter([mass].into_iter().chain(place).chain(late)).into()
    }

    /// That of the far epoch among them, if the far end has a window.
    pub(super) fn place_of_epoch(&self) -> usize {
        if self.context.transfer.rendezvous.is_some() { 7 } else { 6 }
    }

    /// The same by name, each a share of the far orbit's size or of the flight time.
    pub(super) fn residuals(&self, state: &DVector<f64>) -> Vec<Residual> {
        let (transfer, section) = (self.context.transfer, self.mesh.arrival());
        let mut residuals = if transfer.rendezvous.is_some() {
            let names = match section.cut {
                Cut::Time(_) => ["x", "y", "z", "vx", "vy", "vz"],
                Cut::Longitude => ["p", "l", "m", "n", "s", "longitude"],
            };
            let miss = self.rendezvous_miss(state).unwrap_or(Vector6::repeat(1.0));
            names.into_iter().zip(miss.iter().copied()).map(Residual::from).collect()
        } else {
            transfer.target.residuals(&self.as_given(state))
        };
        residuals.extend(transfer.mass_residual(section.mass(state)));
        residuals.extend(self.mesh.far_epoch.map(|_| ("epoch", self.epoch_miss(state)).into()));
        residuals.extend(self.lateness(state).map(|late| ("flight_time", late).into()));
        residuals
    }

    /// Its elements as the far orbit gives them.
    fn as_given(&self, state: &DVector<f64>) -> Equinoctial {
        let (transfer, x) = (self.context.transfer, self.elements(state));
        match self.mesh.arrival().motion {
            Motion::Exact => transfer.as_given(x),
            Motion::Averaged => transfer.mean_as_given(x, self.mesh.final_angle),
        }
    }

    pub(super) fn orbit_miss(&self, state: &DVector<f64>) -> Vector5<f64> {
        self.context.transfer.target.misses(&self.as_given(state)) + self.drift(state).remove_row(5)
    }

    /// What an exact flight would add to a last state's miss.
    fn drift(&self, state: &DVector<f64>) -> Vector6<f64> {
        match self.mesh.arrival().motion {
            Motion::Averaged => self.mesh.drift * self.arrival_time(state),
            Motion::Exact => Vector6::zeros(),
        }
    }

    pub(super) fn rendezvous_miss(&self, state: &DVector<f64>) -> Option<Vector6<f64>> {
        let (transfer, section, time) =
            (self.context.transfer, self.mesh.arrival(), self.arrival_time(state));
        let model = &transfer.problem.model;
        if section.cut != Cut::Longitude {
            let met = transfer.rendezvous.as_ref()?.state(
                model,
                section.centre,
                self.epoch,
                self.sign() * time,
            )?;
            return Some(
                state.fixed_rows::<6>(0) - Vector6::from(met).component_div(&section.units),
            );
        }
        let (met, mut ours) = (transfer.met(self.epoch, time)?, self.elements(state));
        if section.motion == Motion::Exact {
            ours = mean_elements(model, section.centre, ours);
        }
        let mut miss = Target::through(&met, section.mu).misses(&ours).push(ours.L - met.L);
        miss += self.drift(state);
        miss[5] = self.mesh.lead.map_or(0.0, |about| about + lead(miss[5], about));
        miss.sum().is_finite().then_some(miss)
    }

    /// By how much a last state is after the mesh's far epoch, as a share of its duration.
    fn epoch_miss(&self, state: &DVector<f64>) -> f64 {
        let due = |epoch| self.sign() * (epoch - self.epoch) / TIME_S;
        self.mesh
            .far_epoch
            .map_or(0.0, |epoch| (self.arrival_time(state) - due(epoch)) / self.mesh.duration)
    }

    /// The same after its own date, if it carries one.
    fn lateness(&self, state: &DVector<f64>) -> Option<f64> {
        let date = state[self.mesh.place(Date::Far)?];
        Some(if self.mesh.is_dated {
            self.arrival_time(state) / self.mesh.duration - date
        } else {
            0.0
        })
    }
}
