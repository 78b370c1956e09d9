//! The ends that the three-body problem defines: periodic orbits, and states in the rotating frame.

use nalgebra::Vector6;

use super::end::{End, Libration, Phase};
use super::{limits, rivals};
use crate::astro::Body;
use crate::ephemeris::{Circular, Kernels, Track};
use crate::libration::{
    Ambiguity, Branch, Family, Measure, Member, NoMember, PeriodicOrbit, Point,
};
use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::{Diagnostic, Limits, MissionError};

const MEASURES: [(&str, Measure); 4] = [
    ("period_days", Measure::PeriodDays),
    ("amplitude_km", Measure::AmplitudeKm),
    ("perilune_radius_km", Measure::PeriluneRadiusKm),
    ("jacobi", Measure::Jacobi),
];

pub(super) fn halo(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    expect_fields(field, &["point", "branch"])?;
    let branches = [("North", Branch::North), ("South", Branch::South)];
    let family = Family::Halo(point(field)?, field.require("branch", "South")?.choice(&branches)?);
    member(field, kernels, family)
}

pub(super) fn lyapunov(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    expect_fields(field, &["point"])?;
    member(field, kernels, Family::Lyapunov(point(field)?))
}

pub(super) fn dro(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    expect_fields(field, &[])?;
    member(field, kernels, Family::DistantRetrograde)
}

fn expect_fields(field: &Field<'_>, own: &[&str]) -> Result<(), MissionError> {
    field
        .expect_fields(&[own, &MEASURES.map(|(name, _)| name), &["phase_deg", "epoch"]].concat())?;
    rivals::exclude(field)
}

fn point(field: &Field<'_>) -> Result<Point, MissionError> {
    field.require("point", "L2")?.choice(&[("L1", Point::L1), ("L2", Point::L2)])
}

fn member(field: &Field<'_>, kernels: &Kernels, family: Family) -> Result<End, MissionError> {
    let given = MEASURES.iter().find_map(|&(name, measure)| Some((field.get(name)?, measure)));
    let (size, measure) = given.ok_or_else(|| {
        let help = "give `period_days`, `amplitude_km`, `perilune_radius_km` or `jacobi`";
        field.error("this orbit has no size", help)
    })?;
    let phase = field.optional("phase_deg", phase)?.unwrap_or(Phase::Unstated);
    let epoch = field.optional("epoch", Field::epoch)?;
    let nominal = Circular::of(Body::mu_km3_s2, Circular::MEAN_DISTANCE_KM);
    let system = kernels.circular().unwrap_or(nominal);
    match family.member(&system, measure, size.number(0.0..=1e9)?) {
        Ok(Member { orbit, ambiguity }) => {
            let warning = ambiguity.map(|ambiguity| warning(&size, family, &orbit, ambiguity));
            Ok(End::Libration(Box::new(Libration { family, orbit, phase, epoch, warning })))
        }
        Err(NoMember::Outside(range)) => {
            // Rounded inwards, so that either end works if it is typed back.
            let per_unit = match measure {
                Measure::Jacobi => 1e5,
                Measure::PeriodDays => 1e3,
                Measure::AmplitudeKm | Measure::PeriluneRadiusKm => 1.0,
            };
            let least = Number((range.start() * per_unit).ceil() / per_unit);
            let most = Number((range.end() * per_unit).floor() / per_unit);
            let help = format!("it must be at least {least} and at most {most}");
            Err(size.refuse(format!("which no {family} has"), help))
        }
        Err(NoMember::Diverged) => {
            Err(size.refuse(format!("where the {family} does not close"), "change it a little"))
        }
    }
}

fn phase(field: &Field<'_>) -> Result<Phase, MissionError> {
    let limits = limits::read(field, -360.0..=360.0)?;
    match limits.value() {
        Some(deg) => Ok(Phase::Degrees(deg)),
        None if limits == Limits::FREE => Ok(Phase::Free),
        None => Err(field.refuse("but a phase has no bounds", "write a number, or Free")),
    }
}

/// Says why the orbit that `size` picks may not be the one meant.
fn warning(
    size: &Field<'_>,
    family: Family,
    orbit: &PeriodicOrbit,
    ambiguity: Ambiguity,
) -> Diagnostic {
    match ambiguity {
        Ambiguity::PastSmallEnd { small_end } => size.warning(
            format!(
                "just past the {} of the smallest {family}, so it gives one far along the family, \
                 with an amplitude of {:.0} km",
                Number::rounded(small_end, 5),
                orbit.amplitude_km()
            ),
            "JPL's catalogue has days 2.1% longer, so for one of its orbits give `jacobi`; if this \
             orbit is the one meant, give its `amplitude_km`",
        ),
        Ambiguity::SharedJacobi { perilune_radius_km } => {
            let [taken, other] =
                [orbit.closest_km(Body::Moon), perilune_radius_km].map(|km| Number::rounded(km, 7));
            size.warning(
                format!("which more than one {family} has; the first along the family is taken"),
                format!("give `perilune_radius_km: {taken}` for that one, or {other} for the next"),
            )
        }
    }
}

pub(super) fn rotating(field: &Field<'_>, kernels: &Kernels) -> Result<End, MissionError> {
    let system = kernels.circular().ok_or_else(|| {
        let help = "add `model: (ephemeris: Circular)`, or give a `State` in J2000 axes";
        field.error("a `Rotating` state has a meaning only in the circular model", help)
    })?;
    field.expect_fields(&["position", "velocity"])?;
    // The limits are those of a `State`, in canonical units.
    let position = field.require("position", "(0.8234, 0, -0.0223)")?;
    let velocity = field.require("velocity", "(0, 0.1342, 0)")?;
    let (r, v) =
        (position.vector("(0.8234, 0, -0.0223)", 4.0)?, velocity.vector("(0, 0.1342, 0)", 22.0)?);
    for body in Body::BOTH {
        let (centre, radius) = (system.position(body), body.radius_km() / system.length_km);
        if (r - centre).norm() <= radius {
            let [x, radius] = [centre.x, radius].map(|length| Number::rounded(length, 6));
            let help = format!("it must be more than {radius} from ({x}, 0, 0)");
            return Err(position.refuse(format!("which is inside the {body}"), help));
        }
    }
    let state = Vector6::new(r.x, r.y, r.z, v.x, v.y, v.z);
    let path = system.about(Body::Earth, &state);
    Ok(End::Rotating { state, track: Track::computed(kernels, "the state", Body::Earth, path) })
}
