//! The attitude of a spacecraft whose engine is fixed to it, and whose arrays turn about one axis.
//!
//! With û along the thrust and ŝ towards the Sun, the body's axes are
//!
//! ```text
//! Z = û        Y = (û × ŝ)/|û × ŝ|        X = Y × Z
//! ```
//!
//! Arrays that turn about Y can then face the Sun squarely, and the Sun is never on the side of −X.
//! In a coast, û turns steadily along a great circle from one burn's end to the next burn's start.

use nalgebra::{Rotation3, Unit, UnitQuaternion, Vector3};

use super::mesh::Mesh;
use super::piece::{Cut, Piece};
use super::{ExportError, Options};
use crate::analysis::Journey;
use crate::astro::{Epoch, Window};
use crate::ephemeris::SUN_NAIF_ID;

/// Steps are halved until a steady turn between two records misses by less than this, halfway.
const AIM_DEG: f64 = 0.04;
/// The miss that the manual promises to stay under.
const PROMISE_DEG: f64 = 0.1;
/// The most that a step may turn through. Readers differ in what LINEAR means for a turn θ, and
/// Orekit's strays from a steady turn by up to θ²/4, which is then 0.04°.
const LONGEST_TURN_DEG: f64 = 3.0;

/// Turns the J2000 axes into the body's.
pub(super) type Attitude = UnitQuaternion<f64>;

/// A stretch of thrust, with its direction at the start and at the end.
struct Burn {
    span: Window,
    directions: [Vector3<f64>; 2],
}

/// The attitude over each smooth piece of a flight.
pub(super) fn history(
    journey: &Journey,
    options: &Options,
) -> Result<Vec<Mesh<Attitude>>, ExportError> {
    let pieces = Piece::dated(journey, &[Cut::Switches, Cut::Nodes], options)?;
    let burns = Vec::from_iter(pieces.iter().filter_map(Burn::of));
    let mesh = |piece: &Piece| {
        let kernels = &piece.problem().kernels;
        kernels.coverage(SUN_NAIF_ID, piece.centre, piece.span).map_err(ExportError::NoSun)?;
        let is_burn = Burn::of(piece).is_some();
        let attitude = |epoch| {
            let sample = piece.sample_within(epoch)?;
            let thrust =
                if is_burn { sample.thrust_direction.into() } else { slewing(&burns, epoch)? };
            Some(pointing(thrust, sample.sun_direction(kernels)?))
        };
        piece.mesh(attitude, |mesh, step| {
            let turn_deg = apart_deg(mesh.records[step].1, mesh.records[step + 1].1);
            (miss_deg(mesh, step) / AIM_DEG).max(turn_deg / LONGEST_TURN_DEG)
        })
    };
    if burns.is_empty() { Err(ExportError::Unpowered) } else { pieces.iter().map(mesh).collect() }
}

/// A warning, if the records are too far apart to be interpolated as the manual promises.
pub(super) fn coarseness(history: &[Mesh<Attitude>]) -> Option<String> {
    let miss_deg = history.iter().map(|mesh| mesh.worst(miss_deg)).fold(0.0, f64::max);
    (miss_deg > PROMISE_DEG).then(|| {
        format!("interpolating this attitude misses by up to {miss_deg:.2} deg; use a shorter step, or none")
    })
}

impl Burn {
    fn of(piece: &Piece) -> Option<Self> {
        let Window { start, end } = piece.span;
        piece.sample(start + (end - start) / 2.0).filter(|middle| middle.throttle > 0.0)?;
        let direction = |epoch| Some(piece.sample_within(epoch)?.thrust_direction.into());
        Some(Self { span: piece.span, directions: [direction(start)?, direction(end)?] })
    }
}

/// The engine's axis in a coast. It is held still before the first burn and after the last.
fn slewing(burns: &[Burn], epoch: Epoch) -> Option<Vector3<f64>> {
    let (earlier, later) = burns.split_at(burns.partition_point(|burn| burn.span.start < epoch));
    let (Some(last), Some(next)) = (earlier.last(), later.first()) else {
        return earlier
            .last()
            .map(|it| it.directions[1])
            .or(later.first().map(|it| it.directions[0]));
    };
    let (from, to) = (last.directions[1], next.directions[0]);
    let share = (epoch - last.span.end) / (next.span.start - last.span.end);
    Some(Rotation3::from_axis_angle(&across(from, to), share * from.angle(&to)) * from)
}

fn pointing(thrust: Vector3<f64>, sun: Vector3<f64>) -> Attitude {
    let (y, z) = (across(thrust, sun).into_inner(), thrust.normalize());
    UnitQuaternion::from_basis_unchecked(&[y.cross(&z), y, z])
}

/// The direction of a × b or, where the two unit vectors are in line, any across them.
fn across(a: Vector3<f64>, b: Vector3<f64>) -> Unit<Vector3<f64>> {
    let any = || Unit::new_normalize(a.cross(&Vector3::ith(a.iamin(), 1.0)));
    Unit::try_new(a.cross(&b), 1e-9).unwrap_or_else(any)
}

/// The miss of a steady turn between two records, halfway through their step.
fn miss_deg(mesh: &Mesh<Attitude>, step: usize) -> f64 {
    let (from, to) = (mesh.records[step].1, mesh.records[step + 1].1);
    apart_deg(from.nlerp(&nearer(to, from), 0.5), mesh.middles[step].1)
}

fn apart_deg(a: Attitude, b: Attitude) -> f64 {
    a.angle_to(&b).to_degrees()
}

/// Whichever of q and −q, which are one attitude, is nearer to `other`.
pub(super) fn nearer(q: Attitude, other: Attitude) -> Attitude {
    if q.dot(&other) < 0.0 { Unit::new_unchecked(-q.into_inner()) } else { q }
}
