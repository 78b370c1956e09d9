//! A flown path, read at any time from the integrator's own polynomials.

use nalgebra::Vector6;

use crate::cartesian::collocation::{POINTS, interpolate};

/// The states over one step, whose length is negative if it was flown backward.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub start: f64,
    pub length: f64,
    pub states: [Vector6<f64>; POINTS],
}

impl Piece {
    pub fn at(&self, time: f64) -> Vector6<f64> {
        interpolate(&self.states, (time - self.start) / self.length)
    }

    fn ends_before(&self, time: f64) -> bool {
        (time - self.start) / self.length > 1.0
    }
}

/// Steps end to end, in the order flown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dense(Vec<Piece>);

impl Dense {
    pub fn push(&mut self, piece: Piece) {
        self.0.push(piece);
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.0
    }

    /// `None` past its end.
    pub fn at(&self, time: f64) -> Option<Vector6<f64>> {
        Some(self.0.get(self.0.partition_point(|piece| piece.ends_before(time)))?.at(time))
    }
}

impl FromIterator<Self> for Dense {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        Self(parts.into_iter().flat_map(|part| part.0).collect())
    }
}
