//! The `from` and `to` of a mission.

use nalgebra::Vector3;

use super::files;
use super::orbit::{self, MAX_RADIUS_KM, RETROGRADE_EQUATORIAL};
use crate::astro::{Body, Classical, Epoch, State};
use crate::dynamics::{Direction, Model};
use crate::ephemeris::{GATEWAY_NAIF_ID, Kernels, Track};
use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::{Anchor, MissionError, Orbit};

pub(super) const ORBIT_EXAMPLE: &str = "Orbit(body: Moon, altitude_km: 100, inclination_deg: 90)";
/// Twice the speed of escape from the Earth's surface.
const MAX_SPEED_KM_S: f64 = 22.0;

/// One end of a transfer, as the mission gives it.
#[derive(Clone, Debug)]
pub(in crate::mission) enum End {
    /// Something that moves along a known path, so that the window says where it is.
    Moving {
        name: String,
        track: Track,
    },
    /// `source` is the file that it was read from, if any.
    State {
        body: Body,
        epoch: Option<Epoch>,
        state: State,
        source: Option<Track>,
    },
    Elements {
        body: Body,
        epoch: Option<Epoch>,
        elements: Classical,
        mean: bool,
    },
    Orbit(Orbit),
}

impl End {
    fn read(field: &Field<'_>, kernels: &Kernels) -> Result<Self, MissionError> {
        type Reader = fn(&Field<'_>, &Kernels) -> Result<End, MissionError>;
        let readers: &[(_, Reader)] = &[
            ("Gateway", gateway),
            ("Orbit", |field, _| orbit::orbit(field).map(Self::Orbit)),
            ("Spk", files::spk),
            ("Oem", files::table),
            ("Stk", files::table),
            ("Horizons", files::table),
            ("Tle", files::element_sets),
            ("Omm", files::element_sets),
            ("Opm", files::opm),
            ("State", |field, _| state(field)),
            ("Elements", |field, _| elements(field)),
        ];
        field.choice(readers)?(field, kernels)
    }

    pub(super) fn is_track(&self) -> bool {
        matches!(self, Self::Moving { .. })
    }

    /// The kernels and the file that it comes from.
    pub fn source(&self) -> Option<&Track> {
        match self {
            Self::Moving { track, .. } => Some(track),
            Self::State { source, .. } => source.as_ref(),
            _ => None,
        }
    }

    pub(super) fn epoch(&self) -> Option<Epoch> {
        match self {
            Self::State { epoch, .. } | Self::Elements { epoch, .. } => *epoch,
            _ => None,
        }
    }
}

fn gateway(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    if field.is_bare() {
        Ok(End::Moving { name: "Gateway".into(), track: Track::spk(kernels, GATEWAY_NAIF_ID) })
    } else {
        Err(field.refuse("but Gateway has no fields", "write `Gateway` alone"))
    }
}

fn state(field: &Field<'_>) -> Result<End, MissionError> {
    field.expect_fields(&["body", "epoch", "position_km", "velocity_km_s"])?;
    let body = orbit::body(field)?;
    let vector = |name, example, max: f64| {
        let field = field.require(name, example)?;
        let [x, y, z] = field.tuple(example)?.map(|part| part.number(-max..=max));
        Ok::<_, MissionError>((Vector3::new(x?, y?, z?), field))
    };
    let (position_km, position) = vector("position_km", "(7000, 0, 0)", MAX_RADIUS_KM)?;
    let (velocity_km_s, velocity) = vector("velocity_km_s", "(0, 7.5, 0)", MAX_SPEED_KM_S)?;
    if position_km.norm() <= body.radius_km() {
        let mend = format!("it must be more than {} km from the {body}'s centre", body.radius_km());
        return Err(position.refuse("which is underground", mend));
    }
    if position_km.normalize().cross(&velocity_km_s).norm() < 1e-6 {
        let mend = "it must have a part across the position";
        return Err(velocity.refuse("which gives the orbit no plane", mend));
    }
    let epoch = field.optional("epoch", Field::epoch)?;
    Ok(End::State { body, epoch, state: State { position_km, velocity_km_s }, source: None })
}

fn elements(field: &Field<'_>) -> Result<End, MissionError> {
    let (body, elements, mean) = orbit::elements(field)?;
    Ok(End::Elements { body, epoch: field.optional("epoch", Field::epoch)?, elements, mean })
}

/// Both ends, by the part that they play in the search.
#[derive(Clone, Debug)]
pub(in crate::mission) struct Ends {
    /// Where propagation starts.
    pub fixed: End,
    pub far: Orbit,
    pub direction: Direction,
}

impl Ends {
    pub(super) fn read(mission: &Field<'_>, kernels: &Kernels) -> Result<Self, MissionError> {
        let from = End::read(&mission.require("from", "Gateway")?, kernels)?;
        let to = mission.require("to", ORBIT_EXAMPLE)?;
        match (from, End::read(&to, kernels)?) {
            (End::Orbit(near), End::Orbit(far)) if near.body != far.body => Err(to.error(
                format!("`from` is an orbit of the {}, and `to` one of the {}", near.body, far.body),
                "fix one end with Elements(...) at an epoch, or go by way of Gateway in two missions",
            )),
            (End::Orbit(near), End::Orbit(far)) if near == far => {
                Err(to.error("`from` and `to` are the same orbit", "change one of them"))
            }
            (fixed, End::Orbit(far)) => Ok(Self { fixed, far, direction: Direction::Forward }),
            (End::Orbit(far), fixed) => Ok(Self { fixed, far, direction: Direction::Backward }),
            _ => Err(to.error(
                "neither `from` nor `to` is an orbit, and a rendezvous at both ends is not supported",
                format!("make one of them an orbit, such as {ORBIT_EXAMPLE}"),
            )),
        }
    }

    /// The names of the fields that hold the fixed end and the far one.
    pub fn field_names(&self) -> [&'static str; 2] {
        match self.direction {
            Direction::Forward => ["from", "to"],
            Direction::Backward => ["to", "from"],
        }
    }

    /// Checks both ends against the model, and gives the fixed one.
    pub(super) fn anchor(
        &self,
        mission: &Field<'_>,
        model: &Model,
    ) -> Result<Anchor, MissionError> {
        let [fixed, far] = self.field_names().map(|name| mission.require(name, ""));
        let (fixed, far) = (fixed?, far?);
        let above_floor = |field: &Field<'_>, body: Body, radius_km: f64| {
            let altitude_km = radius_km - body.radius_km();
            if altitude_km >= model.min_altitude_km - 1e-9 {
                return Ok(());
            }
            let cause = format!(
                "this end is {} km over the {body}, below `model.min_altitude_km`, which is {}",
                Number::rounded(altitude_km, 6),
                model.min_altitude_km
            );
            Err(field.error(cause, "raise the end, or lower the minimum"))
        };
        let periapsis_km = |orbit: &Orbit| orbit.p_km / (1.0 + orbit.e);
        above_floor(&far, self.far.body, periapsis_km(&self.far))?;
        let point = |body, state: State| {
            above_floor(&fixed, body, state.position_km.norm())?;
            let pole = model.element_axes(body) * state.position_km.cross(&state.velocity_km_s);
            if pole.z < 0.0 && pole.xy().norm() < 1e-9 * -pole.z {
                let cause = format!("this state is on {RETROGRADE_EQUATORIAL}");
                return Err(fixed.error(cause, "tilt it a little, to 179.9 degrees"));
            }
            Ok(Anchor::State { body, state })
        };
        match self.fixed {
            End::Moving { ref track, .. } => Ok(Anchor::Track(track.clone())),
            End::State { body, state, .. } => point(body, state),
            End::Elements { body, elements, mean, .. } => {
                let x = elements.to_equinoctial();
                let x = if mean { model.osculating(body, x) } else { x };
                let state = x.to_state(model.mu_km3_s2(body));
                point(body, state.rotated(&model.element_axes(body).inverse()))
            }
            End::Orbit(orbit)
                if !model.j2 && Orbit { mean: self.far.mean, ..orbit } == self.far =>
            {
                Err(far.error(
                    "without `j2`, `from` and `to` are the same orbit",
                    "change one of them",
                ))
            }
            End::Orbit(orbit) => {
                above_floor(&fixed, orbit.body, periapsis_km(&orbit))?;
                Ok(Anchor::Orbit(orbit))
            }
        }
    }
}
