//! The coast of an outage, and the hazards that it may run into.

use crate::analysis::hazard::Hazard;
use crate::astro::{Body, Epoch, State, Window};
use crate::coast::{CoastError, Forces, Integrator, Piece};
use crate::dynamics::Model;
use crate::ephemeris::EphemerisError;
use crate::mission::Problem;
use crate::solution::Sample;

/// A plan may ride the floor, and a coast from it is not flagged for its rounding.
const FLOOR_SLACK_KM: f64 = 1e-3;

/// A J2000 state, and the body that it is about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fix {
    pub centre: Body,
    pub state: State,
}

impl From<&Sample> for Fix {
    fn from(sample: &Sample) -> Self {
        let (position_km, velocity_km_s) = (sample.position_km.into(), sample.velocity_km_s.into());
        Self { centre: sample.centre, state: State { position_km, velocity_km_s } }
    }
}

/// Flies this mass from `start` with the engine off. The transfer ends about `destination`.
pub(in crate::analysis) fn coast(
    problem: &Problem,
    destination: Body,
    (start, mass_kg): (Fix, f64),
    outage: Window,
) -> Result<Result<Fix, Hazard>, CoastError> {
    let (model, centre) = (&problem.model, start.centre);
    let bodies = Bodies { problem, centre };
    let forces = Forces::new(&problem.kernels, model, centre)
        .at_mass_ratio(mass_kg / problem.spacecraft.mass_kg);
    let mut flight = Integrator::<6>::new(&forces, outage.start.et_s(), start.state.into());
    let (mut floor_km, mut breach) = (model.min_altitude_km - FLOOR_SLACK_KM, None);
    while flight.time < outage.end.et_s() {
        let piece = flight.advance(&forces, outage.end.et_s())?;
        for body in bodies.present() {
            let (epoch, altitude_km) = bodies.lowest_pass(body, &piece)?;
            if altitude_km < -FLOOR_SLACK_KM {
                return Ok(Err(Hazard::Impact { body, epoch }));
            } else if altitude_km < floor_km {
                (floor_km, breach) =
                    (altitude_km, Some(Hazard::Floor { body, epoch, altitude_km }));
            }
        }
    }
    let end = Fix { centre, state: flight.y.into() };
    let escape =
        bodies.escape(destination, (outage.start, start.state), (outage.end, end.state))?;
    Ok(breach.or(escape.filter(|_| outage.length_s() > 0.0)).map_or(Ok(end), Err))
}

/// The bodies of a model, seen from one of them.
struct Bodies<'a> {
    problem: &'a Problem,
    centre: Body,
}

impl Bodies<'_> {
    /// The Moon comes first, since what escapes from it may escape from the Earth too.
    fn present(&self) -> impl Iterator<Item = Body> {
        let is_there = |&body: &Body| body == self.centre || self.problem.model.third_bodies;
        [Body::Moon, Body::Earth].into_iter().filter(is_there)
    }

    fn about(&self, body: Body, (epoch, state): (Epoch, State)) -> Result<State, EphemerisError> {
        if body == self.centre {
            return Ok(state);
        }
        Ok(state + self.problem.kernels.state(self.centre.naif_id(), body, epoch)?)
    }

    /// When a step is lowest over a body or, if it goes under the surface, first there; and how high.
    fn lowest_pass(&self, body: Body, piece: &Piece) -> Result<(Epoch, f64), EphemerisError> {
        const LOOKS: u32 = 12;
        /// Each round narrows the search to the looks on either side of the best.
        const ROUNDS: usize = 5;
        let look = |epoch: Epoch| {
            let state = self.about(body, (epoch, piece.at(epoch.et_s()).into()))?;
            Ok((epoch, state.position_km.norm() - body.radius_km()))
        };
        let [start, end] = [piece.start, piece.start + piece.length].map(Epoch::from_et_s);
        let (mut span, mut lowest) = (Window { start, end }, look(start)?);
        // Each look at the other body reads the kernels, and it is nearly always out of reach.
        let reach_km = 2.0 * piece.length * piece.states[0].fixed_rows::<3>(3).norm().max(1.0);
        if body != self.centre && lowest.1 > self.problem.model.min_altitude_km + reach_km {
            return Ok(lowest);
        }
        for _ in 0..ROUNDS {
            let looks: Vec<_> = span.evenly(LOOKS).map(look).collect::<Result<_, _>>()?;
            let depth = |at: &usize| looks[*at].1.max(-2.0 * FLOOR_SLACK_KM);
            let at = (0..looks.len()).min_by(|a, b| depth(a).total_cmp(&depth(b))).unwrap_or(0);
            let [start, end] =
                [at.saturating_sub(1), (at + 1).min(looks.len() - 1)].map(|k| looks[k].0);
            (span, lowest) = (Window { start, end }, looks[at]);
        }
        Ok(lowest)
    }

    /// A coast escapes if it ends unbound, outbound and beyond the sphere of a body that the
    /// transfer needs: the Earth, or the Moon if it was there already and is to stay.
    fn escape(
        &self,
        destination: Body,
        start: (Epoch, State),
        end: (Epoch, State),
    ) -> Result<Option<Hazard>, EphemerisError> {
        let is_within =
            |body, state: State| state.position_km.norm() < Model::centre_change_km(body);
        for body in self.present().filter(|&body| body == Body::Earth || body == destination) {
            let last @ State { position_km: r, velocity_km_s: v } = self.about(body, end)?;
            let is_unbound = v.norm_squared() * r.norm() > 2.0 * self.problem.model.mu_km3_s2(body);
            let is_held = match body {
                // Near the Moon, the speed about the Earth says nothing.
                Body::Earth if self.problem.model.third_bodies => {
                    is_within(Body::Moon, self.about(Body::Moon, end)?)
                }
                Body::Earth => false,
                Body::Moon => !is_within(body, self.about(body, start)?),
            };
            if is_unbound && r.dot(&v) > 0.0 && !is_within(body, last) && !is_held {
                return Ok(Some(Hazard::Escape { body }));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use nalgebra::Vector3;

    use super::*;
    use crate::astro::DAY_S;
    use crate::mission::{Mission, Override};

    /// From a point on the x axis, across the radius.
    fn outcome(
        mission: &Mission,
        centre: Body,
        km: f64,
        km_s: f64,
        days: f64,
    ) -> Result<Fix, Hazard> {
        let state = State { position_km: Vector3::x() * km, velocity_km_s: Vector3::z() * km_s };
        let (problem, start) = (mission.problem(), mission.problem().window.start);
        let outage = Window { start, end: start + days * DAY_S };
        coast(problem, centre, (Fix { centre, state }, problem.spacecraft.mass_kg), outage).unwrap()
    }

    #[test]
    fn an_ellipse_is_flagged_by_its_perigee() {
        let floor = Override::new("model.min_altitude_km", 200);
        let mission = Mission::load("gto-to-geo").unwrap().with(&[floor]).unwrap();
        let (mu, apogee_km) = (mission.problem().model.earth_mu_km3_s2, 40_000.0_f64);
        let fall = |altitude_km: f64| {
            let a_km = apogee_km.midpoint(Body::Earth.radius_km() + altitude_km);
            let (km_s, half_s) =
                ((mu * (2.0 / apogee_km - 1.0 / a_km)).sqrt(), PI * (a_km.powi(3) / mu).sqrt());
            let perigee = mission.problem().window.start + half_s;
            (outcome(&mission, Body::Earth, apogee_km, km_s, 2.0 * half_s / DAY_S), perigee)
        };
        let back = fall(200.1).0.unwrap().state.position_km;
        assert!((back - Vector3::x() * apogee_km).norm() < 1e-3, "{back}");

        let (Err(Hazard::Floor { epoch, altitude_km, .. }), perigee) = fall(199.9) else {
            panic!()
        };
        assert!((altitude_km - 199.9).abs() < 1e-3 && (epoch - perigee).abs() < 1.0);

        let (Err(Hazard::Impact { epoch, .. }), perigee) = fall(-500.0) else { panic!() };
        assert!((200.0..500.0).contains(&(perigee - epoch)), "{} s", perigee - epoch);
    }

    #[test]
    fn a_missed_capture_escapes_and_a_lunar_orbit_does_not() {
        let mission = Mission::load("gateway-to-llo").unwrap();
        let after = |km_s| outcome(&mission, Body::Moon, 10_000.0, km_s, 2.0).err();
        assert_eq!([0.7, 1.2].map(after), [None, Some(Hazard::Escape { body: Body::Moon })]);
        let about_earth = outcome(&mission, Body::Earth, 10_000.0, 10.0, 2.0).err();
        assert_eq!(about_earth, Some(Hazard::Escape { body: Body::Earth }));
    }
}
