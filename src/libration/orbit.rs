//! An orbit that is its own mirror image in the xz plane, and its differential correction.
//!
//! Such an orbit crosses that plane at right angles twice. The unknowns are x, z and ẏ at the
//! crossing further from the Moon, and the conditions are ẋ = ż = 0 at the next.

use nalgebra::{Matrix3, Matrix6, Vector3, Vector6};

use super::equations::rate;
use crate::astro::Body;
use crate::coast::{Dense, Integrator, with_identity};
use crate::ephemeris::Circular;

/// Longer than half the period of any member, in canonical time.
const LONGEST_HALF: f64 = 6.0;
const MAX_ITERATIONS: usize = 8;
/// The components of a state that are unknown at the first crossing.
const UNKNOWNS: [usize; 3] = [0, 2, 4];

/// A periodic orbit of the circular restricted problem.
#[derive(Clone, Debug)]
pub(crate) struct PeriodicOrbit {
    pub(super) system: Circular,
    /// x, z and ẏ at the first crossing.
    pub(super) crossing: Vector3<f64>,
    half_period: f64,
    first_half: Dense,
    /// The derivative of the state at the second crossing with respect to the state at the first.
    pub(super) derivative: Matrix6<f64>,
    /// ẋ and ż at the second crossing.
    miss: [f64; 2],
}

impl PeriodicOrbit {
    /// Newton's method from a guess at the crossing, which moves only at right angles to `along`.
    /// The iteration stops when a correction would be under `tolerance`.
    pub(super) fn correct(
        system: &Circular,
        mut crossing: Vector3<f64>,
        along: &Vector3<f64>,
        tolerance: f64,
    ) -> Option<Self> {
        let mut last_size = f64::INFINITY;
        for _ in 0..MAX_ITERATIONS {
            let orbit = Self::fly(system, crossing)?;
            let [first, second] = orbit.slopes();
            let matrix = Matrix3::from_columns(&[first, second, *along]).transpose();
            let mut change = matrix.lu().solve(&Vector3::new(orbit.miss[0], orbit.miss[1], 0.0))?;
            if change.norm() < tolerance {
                return Some(orbit);
            } else if change.norm() >= last_size {
                return None;
            } else if orbit.is_planar() {
                change.y = 0.0;
            }
            (crossing, last_size) = (crossing - change, change.norm());
        }
        None
    }

    /// Flies from one crossing to the next, whether or not that closes the orbit.
    fn fly(system: &Circular, crossing: Vector3<f64>) -> Option<Self> {
        let start = Vector6::new(crossing.x, 0.0, crossing.y, 0.0, crossing.z, 0.0);
        let has_crossed = |state: &Vector6<f64>| state.y * crossing.z < 0.0;
        let mut flight = Integrator::new(system, 0.0, with_identity(&start));
        let mut first_half = Dense::default();
        let (mut flight, piece) = loop {
            let before = flight.clone();
            let piece = flight.advance(system, LONGEST_HALF).ok()?;
            if has_crossed(&flight.state()) {
                break (before, piece);
            }
            first_half.push(piece);
        };
        let (mut early, mut late) = (piece.start, piece.start + piece.length);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = early.midpoint(late);
            *(if has_crossed(&piece.at(middle)) { &mut late } else { &mut early }) = middle;
        }
        first_half.push(piece);
        // A step's end is far more accurate than its polynomial.
        flight.fly(system, late).ok()?;
        let (velocity, transition) = (rate(system, &flight.state()), flight.transition());
        let overshoot = flight.state().y / velocity.y;
        let end = flight.state() - velocity * overshoot;
        Some(Self {
            system: *system,
            crossing,
            half_period: late - overshoot,
            first_half,
            derivative: transition - velocity * transition.row(1) / velocity.y,
            miss: [end[3], end[5]],
        })
    }

    fn is_planar(&self) -> bool {
        self.crossing.y == 0.0
    }

    /// The gradients of the two conditions. A planar orbit has z = 0 for its second.
    fn slopes(&self) -> [Vector3<f64>; 2] {
        let slope = |row| Vector3::from(UNKNOWNS.map(|column| self.derivative[(row, column)]));
        [slope(3), if self.is_planar() { Vector3::y() } else { slope(5) }]
    }

    /// The direction, of either sign, in which the crossing moves along the family.
    pub(super) fn tangent(&self) -> Vector3<f64> {
        let [first, second] = self.slopes();
        first.cross(&second).normalize()
    }

    /// The barycentric, rotating, canonical state at a number of revolutions after the first
    /// crossing.
    pub(super) fn state(&self, revolutions: f64) -> Vector6<f64> {
        let time = 2.0 * self.half_period * (revolutions - revolutions.round());
        let pieces = self.first_half.pieces();
        let at_the_end = || pieces[pieces.len() - 1].at(time.abs());
        let state = self.first_half.at(time.abs()).unwrap_or_else(at_the_end);
        let mirror = Vector6::new(1.0, -1.0, 1.0, -1.0, 1.0, -1.0);
        if time < 0.0 { state.component_mul(&mirror) } else { state }
    }

    pub fn period_s(&self) -> f64 {
        2.0 * self.half_period * self.system.time_s
    }

    /// The Jacobi constant C = x² + y² + 2(1 - μ)/r₁ + 2μ/r₂ - v², in canonical units.
    ///
    /// This is the form of JPL's catalogue. Some authors add μ(1 - μ) to it.
    pub fn jacobi(&self) -> f64 {
        let (position, speed) =
            (Vector3::new(self.crossing.x, 0.0, self.crossing.y), self.crossing.z);
        let potential =
            |body| self.system.share(body) / (position - self.system.position(body)).norm();
        position.x.powi(2) + 2.0 * Body::BOTH.map(potential).iter().sum::<f64>() - speed.powi(2)
    }

    /// The least distance from a body's centre.
    pub fn closest_km(&self, body: Body) -> f64 {
        -self.greatest_km(|position| -(position - self.system.position(body)).norm())
    }

    /// The greatest distance from the Moon's orbital plane or, within it, from the Earth-Moon line.
    pub fn amplitude_km(&self) -> f64 {
        self.greatest_km(|position| if self.is_planar() { position.y } else { position.z }.abs())
    }

    fn greatest_km(&self, length: impl Fn(Vector3<f64>) -> f64) -> f64 {
        const SAMPLES: i32 = 16;
        const REFINEMENTS: usize = 9;
        let at = |revolutions: f64| (revolutions, length(self.state(revolutions).xyz()));
        let (mut best, mut spacing) = (at(0.25), 0.5 / f64::from(SAMPLES));
        for _ in 0..REFINEMENTS {
            let middle = best.0;
            let samples = (-SAMPLES / 2..=SAMPLES / 2).map(|k| at(middle + f64::from(k) * spacing));
            best = samples.fold(best, |best, it| if it.1 > best.1 { it } else { best });
            spacing /= f64::from(SAMPLES / 2);
        }
        best.1 * self.system.length_km
    }
}
