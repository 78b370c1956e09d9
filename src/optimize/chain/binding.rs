//! Which conditions bind, as the projection of some multipliers onto those that are allowed.
//!
//! An equality's multiplier may be anything, and an inequality's anything from zero up. The three
//! of a [cone](Sense::Cone), z = (s, y), must have |y| ≤ s. Where |y| > |s|, the nearest that do are
//!
//! ```text
//! Π(z) = (s + |y|)/2 (1, ŷ)        Π′(z) = n nᵀ + θ τ τᵀ
//! n = (1, ŷ)/√2        τ = (0, ŷ⊥)        θ = (1 + s/|y|)/2
//! ```
//!
//! So the cone binds along its normal n, and its curvature resists a move along τ.

use nalgebra::{DVector, DVectorViewMut, Vector2, Vector3};

use super::problem::{Chain, Sense};

/// How one condition, or the three of a cone, binds.
#[derive(Clone, Copy, PartialEq)]
enum Face {
    /// It has room to spare.
    Slack { rows: usize },
    /// All its rows bind. For a cone, that is at its tip.
    Held,
    /// A cone binds on its side, with this n, τ and θ.
    Side { normal: Vector3<f64>, tangent: Vector3<f64>, theta: f64 },
}

/// The face of each condition at a node, after the number of its first row.
pub(super) struct Binding(Vec<(usize, Face)>);

impl Binding {
    /// For these multipliers of the conditions at a segment's end, which need not be allowed.
    pub fn new(chain: &impl Chain, segment: usize, multipliers: &DVector<f64>) -> Self {
        let face = |row: usize| match chain.sense(segment, row) {
            Sense::Zero => Some((row, Face::Held)),
            Sense::AtMostZero if multipliers[row] > 0.0 => Some((row, Face::Held)),
            Sense::AtMostZero => Some((row, Face::Slack { rows: 1 })),
            Sense::Cone => Some((row, cone(multipliers.fixed_rows::<3>(row).into()))),
            Sense::InCone => None,
        };
        Self((0..multipliers.len()).filter_map(face).collect())
    }

    pub fn is_slack(&self) -> bool {
        self.0.iter().all(|(_, face)| matches!(face, Face::Slack { .. }))
    }

    /// The part of some values that binds. Of the multipliers that made this, that is Π(z).
    pub fn part_of(&self, mut values: DVector<f64>) -> DVector<f64> {
        self.weigh(values.column_mut(0), |_| 0.0);
        values
    }

    /// Keeps the part of some values that binds, and `weight(θ)` of their part along each τ.
    pub fn weigh(&self, mut values: DVectorViewMut<f64>, weight: impl Fn(f64) -> f64) {
        for &(row, face) in &self.0 {
            match face {
                Face::Held => {}
                Face::Slack { rows } => values.rows_mut(row, rows).fill(0.0),
                Face::Side { normal, tangent, theta } => {
                    let mut own = values.fixed_rows_mut::<3>(row);
                    let along = weight(theta) * tangent.dot(&own);
                    own.copy_from(&(normal * normal.dot(&own) + tangent * along));
                }
            }
        }
    }
}

fn cone(z: Vector3<f64>) -> Face {
    let (s, y) = (z.x, Vector2::new(z.y, z.z));
    match y.norm() {
        length if length <= -s => Face::Slack { rows: 3 },
        length if length <= s => Face::Held,
        length => Face::Side {
            normal: Vector3::new(1.0, y.x / length, y.y / length) / 2_f64.sqrt(),
            tangent: Vector3::new(0.0, -y.y, y.x) / length,
            theta: 0.5 * (1.0 + s / length),
        },
    }
}
