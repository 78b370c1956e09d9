//! The rough size of a transfer, known before any of it is flown.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::{Rotation3, Vector3};

use super::{Anchor, Objective, Orbit, Problem, Rendezvous, Shape};
use crate::astro::{Body, Classical, DAY_S, Epoch, State, Window, edelbaum};
use crate::dynamics::{Direction, Model};
use crate::ephemeris::{Circular, EphemerisError};

/// An anchor this close to the Moon is taken to orbit it. Gateway goes out to 71,000 km.
pub(super) const LUNAR_REALM_KM: f64 = 100_000.0;
/// The longest period that the wait for a good place to thrust is reckoned by.
const SLOWEST_S: f64 = 15.0 * DAY_S;
/// The Moon's orbit's inclination to the Earth's equator, on average.
const MOON_INCLINATION_DEG: f64 = 23.4;
/// The multiple of an estimate that the search leaves room for.
const ROOM: f64 = 1.6;

impl Orbit {
    /// The orbit that a J2000 state is on, made bound if it is not, and regular in the elements.
    pub(super) fn osculating(body: Body, state: State, model: &Model) -> Self {
        let mut state = state.rotated(&model.element_axes(body));
        if state.is_retrograde_equatorial() {
            state = state.rotated(&Rotation3::new(Vector3::x() * 1_f64.to_radians()));
        }
        let now = Classical::from_state(&state, model.mu_km3_s2(body));
        let loosest_km = 4.0 * state.position_km.norm().max(LUNAR_REALM_KM);
        let a_km = if now.e < 1.0 { now.a_km().min(loosest_km) } else { loosest_km };
        let e = now.e.min(0.95);
        Self {
            raan_deg: (now.i_deg > 0.0).then_some(now.raan_deg),
            argp_deg: (e > 0.0).then_some(now.argp_deg),
            ..Self::new(body, Shape { p_km: a_km * (1.0 - e * e), e, inclination_deg: now.i_deg })
        }
    }
}

impl Problem {
    /// The centre of the first arc and the anchor's J2000 state about it; `None` for an orbit.
    pub fn anchor_state(&self, epoch: Epoch) -> Result<Option<(Body, State)>, EphemerisError> {
        let about = |centre: Body| match &self.anchor {
            Anchor::Track(track) => track.state(centre, epoch).map(Some),
            Anchor::State { body, state } if *body == centre => Ok(Some(*state)),
            Anchor::State { body, state } => {
                Ok(Some(*state + self.kernels.state(body.naif_id(), centre, epoch)?))
            }
            Anchor::Orbit(_) => Ok(None),
        };
        let paired = |centre| Ok(about(centre)?.map(|state| (centre, state)));
        if !self.model.has_both_bodies() {
            return paired(self.far.body());
        }
        let Some(lunar) = about(Body::Moon)? else { return Ok(None) };
        let from_moon_km = lunar.position_km.norm();
        if from_moon_km > LUNAR_REALM_KM {
            return paired(Body::Earth);
        }
        // The Moon never comes within 356,000 km of the Earth.
        if self.far.body() == Body::Earth && from_moon_km > 36_000.0 {
            let near =
                |state: &State| state.position_km.norm() <= Model::centre_change_km(Body::Earth);
            if let Some(state) = about(Body::Earth)?.filter(near) {
                return Ok(Some((Body::Earth, state)));
            }
        }
        Ok(Some((Body::Moon, lunar)))
    }

    /// The orbit that the anchor is on as the window opens, made bound if it is not. Its angles
    /// are left out unless the far end is fixed too.
    pub fn anchor_orbit(&self) -> Orbit {
        let orbit = self.anchor_orbit_with_angles();
        match (&self.anchor, self.far.rendezvous()) {
            (Anchor::Orbit(_), _) | (_, Some(_)) => orbit,
            _ => Orbit { raan_deg: None, argp_deg: None, ..orbit },
        }
    }

    pub fn anchor_orbit_with_angles(&self) -> Orbit {
        if let Anchor::Orbit(orbit) = self.anchor {
            return orbit;
        }
        let Ok(Some((body, state))) = self.anchor_state(self.window.start) else {
            // An anchor that cannot be read is reported elsewhere. Until then it is like Gateway.
            return Orbit::new(Body::Moon, Shape { p_km: 7_600.0, e: 0.9, inclination_deg: 90.0 });
        };
        Orbit::osculating(body, state, &self.model)
    }

    /// The orbit on which a flight is likely to end, if the far end is a range of them. A flight
    /// from afar need only become safely bound.
    pub(super) fn likely_far_orbit(&self) -> Orbit {
        let (anchor, far) = (self.anchor_orbit(), self.far.orbit());
        let bound_km = Model::safely_bound_km(far.body);
        let is_near =
            anchor.body == far.body && (anchor.a_km() < bound_km || !self.model.has_both_bodies());
        let from_afar = match (anchor.body == far.body, far.body) {
            (true, _) => anchor.inclination_deg,
            (false, Body::Earth) => MOON_INCLINATION_DEG,
            (false, Body::Moon) => 90.0,
        };
        let arriving = Shape { p_km: 0.5 * bound_km, e: 0.0, inclination_deg: from_afar };
        far.nearest(if is_near { anchor.shape() } else { arriving })
    }

    fn circular_speed_km_s(&self, orbit: &Orbit) -> f64 {
        (self.model.mu_km3_s2(orbit.body) / orbit.a_km()).sqrt()
    }

    fn period_s(&self, orbit: Orbit) -> f64 {
        TAU * orbit.a_km() / self.circular_speed_km_s(&orbit)
    }

    /// The legs of the transfer, each about one body: the Moon's own orbit joins two.
    fn legs(&self) -> Vec<(Orbit, Orbit)> {
        let (anchor, far) = (self.anchor_orbit(), self.far.orbit());
        if anchor.body == far.body {
            return vec![(anchor, far)];
        }
        let rim = |orbit: Orbit| match orbit.body {
            Body::Earth => {
                let inclination_deg =
                    if self.kernels.circular().is_some() { 0.0 } else { MOON_INCLINATION_DEG };
                Orbit { p_km: Circular::MEAN_DISTANCE_KM, e: 0.0, inclination_deg, ..orbit }
            }
            Body::Moon => Orbit { p_km: LUNAR_REALM_KM, e: 0.0, ..orbit },
        };
        vec![(anchor, rim(anchor)), (rim(far), far)]
    }

    /// Edelbaum's Δv, with a change of eccentricity counted as a further turn.
    fn leg_delta_v_km_s(&self, (from, to): &(Orbit, Orbit)) -> f64 {
        let (v0, v1) = (self.circular_speed_km_s(from), self.circular_speed_km_s(to));
        let (i0, i1) = (from.inclination_deg.to_radians(), to.inclination_deg.to_radians());
        let nodes = from.raan_deg.zip(to.raan_deg).map_or(0.0, |(a, b)| (a - b).to_radians());
        let apsides = from.argp_deg.zip(to.argp_deg).map_or(0.0, |(a, b)| (a - b).to_radians());
        let tilt = edelbaum::angle_between_planes(i0, i1, nodes);
        let stretch = edelbaum::stretch_squared(from.e.asin(), to.e.asin(), apsides).sqrt();
        edelbaum::delta_v(v0, v1, (FRAC_PI_2 * tilt).hypot(0.65 * stretch), PI)
    }

    /// A rough Δv from circular speeds alone, good to some tens of percent.
    pub fn rough_delta_v_km_s(&self) -> f64 {
        let between_orbits: f64 = self.legs().iter().map(|leg| self.leg_delta_v_km_s(leg)).sum();
        // A long transfer makes up its phase almost for nothing.
        between_orbits
            .hypot(self.phasing_time_s(self.phase_rad()) * self.spacecraft.acceleration_km_s2())
    }

    /// The angle that a rendezvous has to make up: that between its ends as the window opens, or at
    /// an arrival that is pinned in time. It is zero if there is no rendezvous.
    fn phase_rad(&self) -> f64 {
        let angle = |rendezvous: &Rendezvous| {
            if let Some(arrival) = rendezvous.arrival {
                return self.pinned_phase_rad(arrival);
            }
            let (body, from) = self.anchor_state(self.window.start).ok()??;
            let to = rendezvous.track.state(body, self.window.start).ok()?;
            Some(from.position_km.angle(&to.position_km))
        };
        self.far.rendezvous().and_then(angle).unwrap_or(0.0)
    }

    /// The time to gain this angle along the far orbit, by thrust along the path one way and then the other.
    fn phasing_time_s(&self, angle_rad: f64) -> f64 {
        let radius_km = self.far.orbit().a_km().min(LUNAR_REALM_KM);
        (4.0 * angle_rad * radius_km / (3.0 * self.spacecraft.acceleration_km_s2())).sqrt()
    }

    /// How long the engine runs for the rough Δv.
    pub fn rough_burn_time_s(&self) -> f64 {
        self.spacecraft.burn_time_s(self.rough_delta_v_km_s())
    }

    /// A rough flight time: the rough burn, and the time that the operating limits add.
    pub fn rough_flight_s(&self) -> f64 {
        self.limited_s(self.rough_burn_time_s())
    }

    /// About how long a flight takes under the operating limits, if it takes this long without.
    pub fn limited_s(&self, unlimited_s: f64) -> f64 {
        let (limits, Window { start, end }) = (&self.operations, self.window);
        let mut time_s = unlimited_s / limits.every.map_or(1.0, |routine| routine.duty_cycle());
        let decay_per_s = limits.decay_per_s();
        if decay_per_s > 0.0 {
            // An engine that fades too fast would never get there.
            time_s = time_s.max(-(-(decay_per_s * time_s).min(0.9)).ln_1p() / decay_per_s);
        }
        time_s += limits.first_coast_s + limits.last_coast_s;
        // The nearest first, since each coast that a flight meets may bring another within its reach.
        let mut coasts = Vec::from_iter(limits.coasts.iter().map(|coast| match self.direction {
            Direction::Forward => (coast.start - end, coast.end - start, coast.length_s()),
            Direction::Backward => (start - coast.end, end - coast.start, coast.length_s()),
        }));
        coasts.sort_by(|a, b| a.0.total_cmp(&b.0));
        coasts.into_iter().fold(time_s, |time_s, (nearest_s, furthest_s, length_s)| {
            time_s + if nearest_s < time_s { furthest_s.clamp(0.0, length_s) } else { 0.0 }
        })
    }

    /// The longest flight that the search for the least time considers.
    pub fn longest_flight_s(&self) -> f64 {
        if let (super::Method::Published, Some((_, days))) =
            (self.solver.method, self.solver.flight_time_days)
        {
            return days * DAY_S;
        }
        let waiting_s = match self.far.rendezvous() {
            Some(&Rendezvous { arrival: Some(arrival), .. }) => return arrival - self.window.start,
            Some(_) => self.phasing_time_s(PI),
            None => 0.0,
        };
        let slowest_s =
            self.period_s(self.anchor_orbit()).max(self.period_s(self.far.orbit())).min(SLOWEST_S);
        let in_the_dark = if self.model.shadow { 1.6 } else { 1.0 };
        let quickest_s = self.period_s(self.anchor_orbit()).min(self.period_s(self.far.orbit()));
        let in_the_dark = in_the_dark / (1.0 - self.model.restart_s / quickest_s);
        let burn_s = self.spacecraft.burn_time_s(ROOM * self.rough_delta_v_km_s());
        let rough_s = self.limited_s((burn_s + waiting_s) * in_the_dark + 3.0 * slowest_s);
        rough_s.max(ROOM * self.estimated_flight_s())
    }

    /// The longest flight of any interest. Kernels must cover it.
    pub fn horizon_s(&self) -> f64 {
        let searched_s = self.longest_flight_s();
        match self.objective {
            Objective::Time => searched_s,
            Objective::Propellant(allowance) => {
                searched_s.max(1.1 * allowance.longest_s(searched_s))
            }
        }
    }

    /// The flight times that the method searches. The paper's method takes the mission's own bounds,
    /// or else starts from half the rough estimate.
    pub fn flight_time_bounds_s(&self) -> (f64, f64) {
        let shortest_s = match (self.solver.method, self.solver.flight_time_days) {
            (super::Method::Staged, _) => 0.0,
            (_, Some((days, _))) => days * DAY_S,
            (_, None) => 0.5 * self.rough_burn_time_s(),
        };
        (shortest_s, self.horizon_s())
    }

    /// A rough count of the revolutions flown.
    pub fn rough_revolutions(&self) -> f64 {
        let between_orbits: f64 = self.legs().iter().map(|leg| self.leg_revolutions(leg)).sum();
        between_orbits
            .hypot(self.phasing_time_s(self.phase_rad()) / self.period_s(self.far.orbit()))
    }

    /// A rough count of the revolutions about one body.
    pub fn rough_revolutions_about(&self, body: Body) -> f64 {
        let legs = self.legs();
        let others = legs.iter().filter(|leg| leg.0.body != body);
        self.rough_revolutions() - others.map(|leg| self.leg_revolutions(leg)).sum::<f64>()
    }

    fn leg_revolutions(&self, leg: &(Orbit, Orbit)) -> f64 {
        let (v0, v1) = (self.circular_speed_km_s(&leg.0), self.circular_speed_km_s(&leg.1));
        // The mean of v³/μ as v goes evenly from one speed to the other.
        let mean_motion = (v0 + v1) * (v0 * v0 + v1 * v1) / 4.0 / self.model.mu_km3_s2(leg.0.body);
        self.spacecraft.burn_time_s(self.leg_delta_v_km_s(leg)) * mean_motion / TAU
    }

    /// The window, stretched by the longest flight in the direction of propagation.
    pub fn span(&self) -> Window {
        let Window { start, end } = self.window;
        match self.direction {
            Direction::Forward => Window { start, end: end + self.horizon_s() },
            Direction::Backward => Window { start: start + -self.horizon_s(), end },
        }
    }
}
