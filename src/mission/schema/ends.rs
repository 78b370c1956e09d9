//! The `from` and `to` of a mission.

use nalgebra::Vector6;

use super::orbit::{self, MAX_RADIUS_KM};
use super::three_body::Libration;
use super::{files, three_body};
use crate::astro::{Body, Classical, Epoch, State};
use crate::dynamics::Direction;
use crate::ephemeris::{GATEWAY_NAIF_ID, Kernels, Track};
use crate::mission::field::Field;
use crate::mission::{MissionError, Orbit};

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
    /// One that is pinned in time, left to move under the mission's forces.
    Coasting(Box<Self>),
    Geostationary {
        longitude_deg: f64,
    },
    Libration(Box<Libration>),
    /// Barycentric, rotating and canonical, and the same at every epoch.
    Rotating {
        state: Vector6<f64>,
        track: Track,
    },
}

type Reader = fn(&Field<'_>, &Kernels) -> Result<End, MissionError>;

/// The ends that only the real Earth and Moon can have.
const REAL: &[(&str, Reader)] = &[
    ("Gateway", gateway),
    ("Spk", files::spk),
    ("Oem", files::table),
    ("Stk", files::table),
    ("Horizons", files::table),
    ("Tle", files::element_sets),
    ("Omm", files::element_sets),
    ("Opm", files::opm),
    ("Geostationary", |field, _| geostationary(field)),
];
const IN_ANY_MODEL: &[(&str, Reader)] = &[
    ("Orbit", |field, _| orbit::orbit(field).map(End::Orbit)),
    ("State", |field, _| state(field)),
    ("Elements", |field, _| elements(field)),
    ("Coasting", coasting),
    ("Halo", three_body::halo),
    ("Lyapunov", three_body::lyapunov),
    ("Dro", three_body::dro),
    ("Rotating", three_body::rotating),
];

impl End {
    fn read(field: &Field<'_>, kernels: &Kernels) -> Result<Self, MissionError> {
        if kernels.circular().is_some() && field.choice(REAL).is_ok() {
            let mend =
                "give an Orbit, Halo, Lyapunov, Dro or Rotating, or take `model.ephemeris` out";
            return Err(field.refuse("which the circular model does not have", mend));
        }
        field.choice(&[REAL, IN_ANY_MODEL].concat())?(field, kernels)
    }

    /// Whether it holds at one epoch alone.
    pub(super) fn is_pinned(&self) -> bool {
        matches!(self, Self::State { .. } | Self::Elements { .. })
    }

    /// Whether it is somewhere at a real date, so that the transfer needs one too.
    pub(super) fn needs_dates(&self) -> bool {
        match self {
            Self::Moving { .. } | Self::Geostationary { .. } => true,
            Self::Coasting(point) => point.needs_dates(),
            _ => self.epoch().is_some(),
        }
    }

    /// The kernels and the file that it comes from.
    pub fn source(&self) -> Option<&Track> {
        match self {
            Self::Moving { track, .. } => Some(track),
            Self::State { source, .. } => source.as_ref(),
            Self::Coasting(point) => point.source(),
            _ => None,
        }
    }

    /// The path within it of an epoch that it leaves to the window.
    pub fn missing_epoch(&self) -> Option<&'static str> {
        match self {
            Self::State { epoch: None, .. } | Self::Elements { epoch: None, .. } => Some("epoch"),
            Self::Libration(end) if end.epoch.is_none() => Some("epoch"),
            Self::Coasting(point) if point.epoch().is_none() => Some("0.epoch"),
            _ => None,
        }
    }

    /// That at which it is pinned.
    pub fn epoch(&self) -> Option<Epoch> {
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

fn geostationary(field: &Field<'_>) -> Result<End, MissionError> {
    field.expect_fields(&["longitude_deg"])?;
    let longitude_deg = field.require("longitude_deg", "19.2")?.number(-360.0..=360.0)?;
    Ok(End::Geostationary { longitude_deg })
}

fn coasting(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    const FORMS: &str = "Coasting(State(...)), Coasting(Elements(...)) or Coasting(Opm(...))";
    let [inner] = field.tuple(FORMS)?;
    if inner.choice(&["State", "Elements", "Opm"].map(|name| (name, ()))).is_err() {
        return Err(field.refuse("which holds no state to coast from", format!("write {FORMS}")));
    }
    Ok(End::Coasting(Box::new(End::read(&inner, kernels)?)))
}

fn state(field: &Field<'_>) -> Result<End, MissionError> {
    field.expect_fields(&["body", "epoch", "position_km", "velocity_km_s"])?;
    let body = orbit::body(field)?;
    let vector = |name, example, max: f64| {
        let field = field.require(name, example)?;
        Ok::<_, MissionError>((field.vector(example, max)?, field))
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
    /// An orbit, unless the transfer is a rendezvous.
    pub far: End,
    pub direction: Direction,
}

impl Ends {
    pub(super) fn read(mission: &Field<'_>, kernels: &Kernels) -> Result<Self, MissionError> {
        let from = End::read(&mission.require("from", "Gateway")?, kernels)?;
        let to = mission.require("to", ORBIT_EXAMPLE)?;
        match (from, End::read(&to, kernels)?) {
            (End::Orbit(near), End::Orbit(far)) if near == far => {
                Err(to.error("`from` and `to` are the same orbit", "change one of them"))
            }
            (far @ End::Orbit(_), fixed) if !matches!(fixed, End::Orbit(_)) => {
                Ok(Self { fixed, far, direction: Direction::Backward })
            }
            (fixed, far) => Ok(Self { fixed, far, direction: Direction::Forward }),
        }
    }

    pub fn arrival(&self) -> &End {
        match self.direction {
            Direction::Forward => &self.far,
            Direction::Backward => &self.fixed,
        }
    }

    /// The names of the fields that hold the fixed end and the far one.
    pub fn field_names(&self) -> [&'static str; 2] {
        match self.direction {
            Direction::Forward => ["from", "to"],
            Direction::Backward => ["to", "from"],
        }
    }
}
