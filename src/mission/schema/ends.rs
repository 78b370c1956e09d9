//! The `from` and `to` of a mission.

use super::end::End;
use super::orbit::{self, MAX_RADIUS_KM};
use super::{files, plane, three_body};
use crate::astro::State;
use crate::dynamics::Direction;
use crate::ephemeris::{GATEWAY_NAIF_ID, Kernels, Track};
use crate::mission::field::Field;
use crate::mission::{MissionError, Orbit};

/// The limit on each part of a velocity: twice the speed of escape from the Earth's surface.
const MAX_SPEED_KM_S: f64 = 22.0;

type Reader = fn(&Field<'_>, &Kernels) -> Result<End, MissionError>;

/// The ends that only the real Earth and Moon can have.
const REAL: &[(&str, Reader)] = &[
    ("Gateway", gateway),
    ("Spk", files::spk),
    ("Oem", files::table),
    ("Ocm", files::table),
    ("Starlink", files::table),
    ("Stk", files::table),
    ("Horizons", files::table),
    ("Tle", files::element_sets),
    ("Omm", files::element_sets),
    ("Opm", files::opm),
    ("Geostationary", |field, _| geostationary(field)),
];
const IN_ANY_MODEL: &[(&str, Reader)] = &[
    ("Orbit", |field, _| orbit::orbit(field)),
    ("State", |field, _| state(field)),
    ("Elements", |field, _| orbit::elements(field)),
    ("Coasting", coasting),
    ("Halo", three_body::halo),
    ("Lyapunov", three_body::lyapunov),
    ("Dro", three_body::dro),
    ("Rotating", three_body::rotating),
];

fn end(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    if kernels.circular().is_some() && field.choice(REAL).is_ok() {
        let help = "give an Orbit, Halo, Lyapunov, Dro or Rotating, or take `model.ephemeris` out";
        return Err(field.refuse("which the circular model does not have", help));
    }
    field.choice(&[REAL, IN_ANY_MODEL].concat())?(field, kernels)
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
    let (inner, areas) = match field.tuple(FORMS) {
        Ok([inner, object]) => (inner, super::forces::object(&object)?),
        Err(_) => field.tuple(FORMS).map(|[inner]| (inner, Default::default()))?,
    };
    let is_like_one = inner.choice(&["State", "Elements", "Opm", "Ocm"].map(|name| (name, ())));
    match is_like_one.is_ok().then(|| end(&inner, kernels)).transpose()? {
        Some(point) if point.is_pinned() => Ok(End::Coasting(Box::new(point), areas)),
        _ => Err(field.refuse("which holds no state to coast from", format!("write {FORMS}"))),
    }
}

fn state(field: &Field<'_>) -> Result<End, MissionError> {
    field.expect_fields(&["body", "epoch", "frame", "position_km", "velocity_km_s"])?;
    let body = orbit::body(field)?;
    let vector = |name, example, max: f64| {
        let field = field.require(name, example)?;
        Ok::<_, MissionError>((field.vector(example, max)?, field))
    };
    let (position_km, position) = vector("position_km", "(7000, 0, 0)", MAX_RADIUS_KM)?;
    let (velocity_km_s, velocity) = vector("velocity_km_s", "(0, 7.5, 0)", MAX_SPEED_KM_S)?;
    if position_km.norm() <= body.radius_km() {
        let help = format!("it must be more than {} km from the {body}'s centre", body.radius_km());
        return Err(position.refuse("which is underground", help));
    }
    let mut state = State { position_km, velocity_km_s };
    if let Some(frame) = field.get("frame")
        && frame.choice(&[("J2000", false), ("EarthFixed", true)])?
    {
        plane::expect_the_earth(&frame, body)?;
        state = state.off_the_earth(field.require("epoch", "\"2028-05-09 06:00\"")?.epoch()?);
    }
    if state.position_km.normalize().cross(&state.velocity_km_s).norm() < 1e-6 {
        let help = "it must have a part across the position";
        return Err(velocity.refuse("which gives the orbit no plane", help));
    }
    let epoch = field.optional("epoch", Field::epoch)?;
    Ok(End::State { body, epoch, state, source: None })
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
        let from = end(&mission.require("from", "Gateway")?, kernels)?;
        let to = mission.require("to", orbit::EXAMPLE)?;
        match (from, end(&to, kernels)?) {
            (End::Orbit(Orbit { region: Some(_), .. }, _), End::Orbit(..)) => {
                let help = "give the size, the shape and the inclination of `from` as numbers";
                let cause = "between two orbits, only `to` may be free or bounded";
                Err(mission.require("from", "")?.error(cause, help))
            }
            (End::Orbit(near, own), End::Orbit(far, theirs)) if (near, own) == (far, theirs) => {
                Err(to.error("`from` and `to` are the same orbit", "change one of them"))
            }
            (far @ End::Orbit(..), fixed) if !matches!(fixed, End::Orbit(..)) => {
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

    /// The names of the fields that hold the fixed end's window and the far one's.
    pub fn window_names(&self) -> [&'static str; 2] {
        match self.direction {
            Direction::Forward => ["departure", "arrival"],
            Direction::Backward => ["arrival", "departure"],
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
