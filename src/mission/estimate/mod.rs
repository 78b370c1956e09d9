//! An estimate of the fastest transfer, with no search: what `check` prints.
//!
//! It allows for shadow, for drag, for J₂'s drift of the planes and for the phase of a rendezvous. The solver's
//! units come from the cruder figures of `scale`, so that a better estimate moves no answer.

mod drag;
mod drift;
mod ellipse;
mod libration;
mod sunlight;

use std::f64::consts::{PI, TAU};

pub(super) use self::drag::Stall;
use self::drift::{Gap, Planes};
use self::ellipse::Ellipse;
use super::{Allowance, Objective, Orbit, Problem};
use crate::astro::{Body, DAY_S, Epoch, Equinoctial, State};

/// How many departures are tried over a window.
const DEPARTURES: u32 = 48;

/// The figures of a transfer at full thrust.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Estimate {
    pub flight_s: f64,
    pub delta_v_km_s: f64,
    pub revolutions: f64,
}

/// Where one end of a transfer is.
#[derive(Clone, Copy)]
enum Place {
    Orbit(Ellipse),
    /// Loosely bound near the Moon, where elements say little.
    Libration,
}

impl Problem {
    /// The least flight time, as a rule within a fifth.
    pub fn estimated_flight_s(&self) -> f64 {
        self.estimate().flight_s
    }

    /// The flight time, if the mission sets it by `in_days` or by two pinned epochs.
    pub(super) fn given_flight_s(&self) -> Option<f64> {
        let far = self.far_dates().filter(|dates| dates.length_s() == 0.0);
        match self.objective {
            Objective::Propellant(Allowance::InDays(days)) => Some(days * DAY_S),
            _ if self.window.length_s() > 0.0 => None,
            _ => Some((far?.start - self.window.start).abs()),
        }
    }

    /// The angle by which a steady spiral would miss an arrival that is pinned in time, from 0 to π.
    pub(super) fn pinned_phase_rad(&self, arrival: Epoch) -> Option<f64> {
        let [Place::Orbit(from), Place::Orbit(to)] = self.places() else { return None };
        let gap = self.phase_gap(&from, &to, self.window.start).filter(|_| from.body == to.body)?;
        Some(((gap.after(arrival - self.window.start) + PI).rem_euclid(TAU) - PI).abs())
    }

    pub(super) fn estimate(&self) -> Estimate {
        let unlimited = match self.places() {
            [Place::Orbit(from), Place::Orbit(to)] if from.body == to.body => {
                self.about_one_body(from, to)
            }
            [Place::Libration, Place::Libration] if let Some(hop) = self.hop() => hop,
            places => self.between_bodies(places),
        };
        // Drag takes the same share of the flight, its Δv and its revolutions.
        let burn_s = self.spacecraft.burn_time_s(unlimited.delta_v_km_s).max(f64::MIN_POSITIVE);
        let dragged = 1.0 + self.burn_against_drag_s() / burn_s;
        Estimate {
            flight_s: self.limited_s(unlimited.flight_s * dragged),
            delta_v_km_s: unlimited.delta_v_km_s * dragged,
            revolutions: unlimited.revolutions * dragged,
        }
    }

    fn j2(&self, body: Body) -> f64 {
        self.model.j2_of(body)
    }

    /// The anchor and the far end. An end that moves is taken as it is when the window opens.
    fn places(&self) -> [Place; 2] {
        let start = self.window.start;
        let anchor = self.anchor_state(start).ok().flatten();
        let far = self
            .far_state(self.far.body(), self.far_epoch(start))
            .map(|state| (self.far.body(), state));
        [(anchor, self.anchor_orbit_with_angles().at(start)), (far, self.far.orbit().at(start))]
            .map(|(state, orbit)| {
                let Some((body, state)) = state else {
                    return Place::Orbit(Ellipse::new(orbit, &self.model));
                };
                if self.is_in_libration_region(&orbit, &state) {
                    return Place::Libration;
                }
                Place::Orbit(Ellipse::new(
                    self.mean_orbit(body, state).map_or(orbit, |(mean, _)| mean),
                    &self.model,
                ))
            })
    }

    /// The epoch at which the far end is read for a departure. A pinned arrival is read at its own,
    /// as it would otherwise have to be flown all the way back.
    fn far_epoch(&self, departure: Epoch) -> Epoch {
        self.far.rendezvous().and_then(|far| far.arrival).unwrap_or(departure)
    }

    fn far_state(&self, body: Body, epoch: Epoch) -> Option<State> {
        self.far.rendezvous()?.track.state(body, epoch).ok()
    }

    /// The mean orbit of a J2000 state, and its mean longitude Ω + ω + M; `None` if it is not bound.
    fn mean_orbit(&self, body: Body, state: State) -> Option<(Orbit, f64)> {
        let (mu, axes) = (self.model.mu_km3_s2(body), self.model.element_axes(body));
        let osculating = Some(Equinoctial::from_state(&state.rotated(&axes), mu))
            .filter(|x| x.eccentricity() < 0.999)?;
        let mean = self.model.mean(body, osculating);
        let orbit =
            Orbit::osculating(body, mean.to_state(mu).rotated(&axes.inverse()), &self.model);
        Some((orbit, mean.g.atan2(mean.f) + mean.mean_anomaly()))
            .filter(|(_, longitude)| longitude.is_finite())
    }

    fn departures(&self) -> impl Iterator<Item = Epoch> {
        let count = if self.window.length_s() > 0.0 { DEPARTURES as usize + 1 } else { 1 };
        self.window.evenly(DEPARTURES).take(count)
    }

    /// A spiral that would take `delta_v_km_s` in full sunlight, after `spent_km_s` have lightened the spacecraft.
    fn spiral(&self, from: &Ellipse, to: &Ellipse, spent_km_s: f64, delta_v_km_s: f64) -> Estimate {
        let burn_s = |delta_v_km_s| {
            self.spacecraft.burn_time_s(spent_km_s + delta_v_km_s)
                - self.spacecraft.burn_time_s(spent_km_s)
        };
        let eclipses = self.eclipses(from, to, burn_s(delta_v_km_s));
        let delta_v_km_s = eclipses.delta_v_km_s(delta_v_km_s, from, to);
        let flight_s = burn_s(delta_v_km_s) / eclipses.powered_share;
        let revolutions = flight_s * from.mean_towards(to, Ellipse::mean_motion_per_s) / TAU;
        Estimate { flight_s, delta_v_km_s, revolutions }
    }

    /// A spiral about one body, and the time that it then takes to match the node and the phase.
    fn about_one_body(&self, from: Ellipse, mut to: Ellipse) -> Estimate {
        let j2 = self.j2(from.body);
        let (ahead_s, target) =
            (self.far_epoch(self.window.start) - self.window.start, to.rates_per_s(j2));
        to.node = to.node.map(|node| node - target.node * ahead_s);
        // Under J₂ the gap between the nodes depends on the flight, so it is closed afterwards.
        let unturned =
            |orbit: Ellipse| if j2 > 0.0 { Ellipse { node: None, ..orbit } } else { orbit };
        let direct = self.spiral(&from, &to, 0.0, unturned(from).delta_v_km_s(&unturned(to)));
        let acceleration_km_s2 = match direct.flight_s > 0.0 {
            true => direct.delta_v_km_s / direct.flight_s,
            false => {
                self.spacecraft.acceleration_km_s2() * self.eclipses(&from, &to, 0.0).powered_share
            }
        };
        let planes = (j2 > 0.0).then(|| Planes {
            from,
            to,
            target_rad_s: match self.far.orbit().drift {
                Some(drift) => drift.rad_s * self.direction.sign(),
                None => self.far.rendezvous().map_or(0.0, |_| target.node),
            },
            j2: j2 * self.direction.sign(),
            acceleration_km_s2,
            lowest_km: from.body.radius_km() + self.model.min_altitude_km,
        });
        let least_s = planes.and_then(|planes| planes.least_s()).unwrap_or(direct.flight_s);
        let flight_s = self.phased_s(&from, &to, least_s, acceleration_km_s2).unwrap_or(least_s);
        let revolutions = flight_s * from.mean_towards(&to, Ellipse::mean_motion_per_s) / TAU;
        Estimate { flight_s, delta_v_km_s: acceleration_km_s2 * flight_s, revolutions }
    }

    /// The time of a rendezvous whose spiral takes τ = `spiral_s`, from the best departure.
    ///
    /// Thrust along the path one way and then the other gains an angle of 3 a (T² − τ²)/(4 r) in a
    /// time T, against a steady spiral of the same length.
    fn phased_s(
        &self,
        from: &Ellipse,
        to: &Ellipse,
        spiral_s: f64,
        acceleration_km_s2: f64,
    ) -> Option<f64> {
        self.far.rendezvous()?;
        let per_s2 = 0.75 * acceleration_km_s2 * from.mean_towards(to, |orbit| 1.0 / orbit.a_km());
        let reach_rad = |time_s: f64| per_s2 * (time_s * time_s - spiral_s * spiral_s);
        let gaps = self.departures().filter_map(|departure| self.phase_gap(from, to, departure));
        gaps.map(|gap| gap.closed_s(spiral_s, reach_rad))
            .reduce(f64::min)
            .filter(|it| it.is_finite())
    }

    /// How far in mean longitude the far end of a rendezvous leads a steady spiral to its orbit.
    fn phase_gap(&self, from: &Ellipse, to: &Ellipse, departure: Epoch) -> Option<Gap> {
        let rate = |orbit: &Ellipse| orbit.rates_per_s(self.j2(from.body)).longitude;
        let ((body, own), epoch) = (self.anchor_state(departure).ok()??, self.far_epoch(departure));
        let (_, own) = self.mean_orbit(body, own)?;
        let (_, far) = self.mean_orbit(body, self.far_state(body, epoch)?)?;
        Some(Gap {
            rad: far - rate(to) * (epoch - departure) - own,
            rad_s: rate(to) - from.mean_towards(to, rate),
        })
    }
}

#[cfg(test)]
mod tests;
