//! Sets an end in a model and in time, as a state or a track.

use super::end::{End, Libration, Phase};
use super::limits;
use super::orbit::RETROGRADE_EQUATORIAL;
use super::plane::MovingNode;
use crate::astro::{Body, DAY_S, Epoch, State, Window};
use crate::coast::{CoastError, Coasting, Forces};
use crate::dynamics::{Areas, Model};
use crate::ephemeris::{Corotating, Kernels, Track};
use crate::geophysics::Atmosphere;
use crate::libration::{Periodic, QuasiPeriodic};
use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::{Anchor, Element, MissionError, Orbit};

/// The limit on a periodic orbit's revolutions in the ephemeris. Each takes some tens of
/// milliseconds to shoot.
const MAX_REVOLUTIONS: f64 = 400.0;

/// An end, with what gives it a place.
#[derive(Clone, Copy)]
pub(super) struct Placement<'a> {
    pub end: &'a End,
    pub field: &'a Field<'a>,
    pub kernels: &'a Kernels,
    pub model: &'a Model,
    /// When the window opens.
    pub start: Epoch,
}

impl Placement<'_> {
    /// The end as the solver holds it. A track is known at least over `span`, if its source is.
    pub fn anchor(self, span: Window) -> Result<Anchor, MissionError> {
        let Self { kernels, model, .. } = self;
        let track = match *self.end {
            End::Orbit(orbit, node) => return self.orbit(orbit, node).map(Anchor::Orbit),
            End::State { body, state, .. } => return self.point(body, state),
            End::Elements { body, elements, mean, plane, .. } => {
                let model = Model { earth_plane: plane.unwrap_or(model.earth_plane), ..*model };
                let x = elements.to_equinoctial();
                let x = if mean { model.osculating(body, x) } else { x };
                let state = x.to_state(model.mu_km3_s2(body));
                return self.point(body, state.rotated(&model.element_axes(body).inverse()));
            }
            End::Moving { ref track, .. } | End::Rotating { ref track, .. } => track.clone(),
            End::Coasting(ref point, areas) => {
                Placement { end: point, ..self }.track_with(span, areas)?
            }
            End::Geostationary { longitude_deg } => {
                let (mu_km3_s2, j2) = (model.earth_mu_km3_s2, model.j2_of(Body::Earth));
                let slot = Corotating::geostationary(
                    longitude_deg,
                    model.earth_equator,
                    model.pole_epoch,
                    mu_km3_s2,
                    j2,
                );
                Track::computed(kernels, "the slot", Body::Earth, slot)
            }
            End::Libration(ref libration) => self.libration(libration, span)?,
        };
        Ok(Anchor::Track(track))
    }

    /// The end as a track. A pinned state is left to coast both ways from its epoch.
    pub fn track(self, span: Window) -> Result<Track, MissionError> {
        self.track_with(span, Areas::default())
    }

    /// As [`Self::track`], for an object on whose areas drag and sunlight act.
    fn track_with(self, span: Window, areas: Areas) -> Result<Track, MissionError> {
        match self.anchor(span)? {
            Anchor::Track(track) => Ok(track),
            Anchor::State { body, state } => {
                let forces = Forces::new(self.kernels, &Model { areas, ..*self.model }, body);
                let path = Coasting::new(forces, self.end.epoch().unwrap_or(self.start), state);
                Ok(Track::computed(self.kernels, "the coast", body, path))
            }
            Anchor::Orbit(_) => {
                Err(self.field.error("an `Orbit` is at no one place", "give its `Elements`"))
            }
        }
    }

    pub fn orbit(self, orbit: Orbit, node: Option<MovingNode>) -> Result<Orbit, MissionError> {
        let periapsis_km = match orbit.region {
            Some(region) if limits::above(region, self.model.min_altitude_km).is_some() => f64::MAX,
            Some(region) => region.extent(Element::Periapsis).most + orbit.body.radius_km(),
            None => orbit.p_km / (1.0 + orbit.e),
        };
        self.above_floor(orbit.body, periapsis_km)?;
        Ok(node.map_or(orbit, |node| node.placed(orbit, self.model, self.start)))
    }

    fn point(self, body: Body, state: State) -> Result<Anchor, MissionError> {
        self.above_floor(body, state.position_km.norm())?;
        if state.rotated(&self.model.element_axes(body)).is_retrograde_equatorial() {
            let cause = format!("this state is on {RETROGRADE_EQUATORIAL}");
            return Err(self.field.error(cause, "tilt it a little, to 179.9 degrees"));
        }
        Ok(Anchor::State { body, state })
    }

    fn libration(self, end: &Libration, span: Window) -> Result<Track, MissionError> {
        let Self { field, kernels, model, .. } = self;
        let (family, period_s) = (end.family, end.orbit.period_s());
        self.above_floor(Body::Moon, end.orbit.closest_km(Body::Moon))?;
        let epoch = end.epoch.unwrap_or(self.start);
        let phase_deg = if let Phase::Degrees(deg) = end.phase { deg } else { 0.0 };
        let crossing = epoch + -phase_deg / 360.0 * period_s;
        let periodic = Periodic { orbit: end.orbit.clone(), crossing };
        let source = format!("the {family}");
        if kernels.circular().is_some() {
            return Ok(Track::computed(kernels, &source, Body::Moon, periodic));
        } else if !model.third_bodies {
            let cause = format!("no {family} exists with `model.third_bodies` off");
            return Err(field.error(cause, "turn it on"));
        }
        // Shot from its own epoch, the orbit is nearly the same coast whichever window follows.
        let span = if epoch < span.start { Window { start: epoch, ..span } } else { span };
        let days = Number::rounded(span.length_s() / DAY_S, 3);
        let help = "choose another size, shorten the window or the flight, or use `model: (ephemeris: Circular)`";
        if span.length_s() > MAX_REVOLUTIONS * period_s {
            let cause = format!(
                "this orbit is needed for {days} days, over the limit of {MAX_REVOLUTIONS} revolutions"
            );
            return Err(field.error(cause, help));
        }
        let path = QuasiPeriodic::near(&periodic, kernels, model, span).map_err(|error| match error {
            CoastError::Ephemeris(error) => field.error(error, ""),
            CoastError::Singular | CoastError::Diverged => field.error(
                format!("in the ephemeris, no coast was found that keeps to this {family} for {days} days"),
                help,
            ),
        })?;
        self.above_floor(Body::Moon, path.closest_km())?;
        Ok(Track::computed(kernels, &source, Body::Moon, path))
    }

    fn above_floor(self, body: Body, radius_km: f64) -> Result<(), MissionError> {
        let altitude_km = radius_km - body.radius_km();
        if body == Body::Earth
            && self.model.air.is_some()
            && altitude_km < Atmosphere::LOWEST_KM - 1e-9
        {
            let cause = format!(
                "this end is {} km over the Earth, and drag is modelled from {} km up",
                Number::rounded(altitude_km, 6),
                Atmosphere::LOWEST_KM
            );
            return Err(self.field.error(cause, "raise the end"));
        }
        if altitude_km >= self.model.min_altitude_km - 1e-9 {
            return Ok(());
        }
        let cause = format!(
            "this end is {} km over the {body}, below `model.min_altitude_km`, which is {}",
            Number::rounded(altitude_km, 6),
            self.model.min_altitude_km
        );
        Err(self.field.error(cause, "raise the end, or lower the minimum"))
    }
}
