//! Step-size control for a state, with or without its state transition matrix.

use nalgebra::{Matrix6, SVector, Vector6};

use super::CoastError;
use super::dense::{Dense, Piece};
use crate::cartesian::collocation::Step;

/// The most steps of one flight to a given time. A revolution takes about 20.
const MAX_STEPS: usize = 1000;
/// The most tries at one step, each about half as long as the last.
const MAX_TRIES: usize = 40;

/// Equations of motion for a state, followed by any number of small displacements from it.
pub(crate) trait Equations {
    /// `None` if the step is far too long.
    fn step<const N: usize>(
        &self,
        time: f64,
        y: &SVector<f64, N>,
        length: f64,
    ) -> Result<Option<Step<N>>, CoastError>;

    fn first_step(&self, state: &Vector6<f64>) -> f64;

    /// The fraction of a step at which it should have ended, if it runs past a kink in the equations.
    fn kink(&self, _piece: &Piece) -> Result<Option<f64>, CoastError> {
        Ok(None)
    }
}

/// A state, followed by a unit displacement of each of its components.
pub(crate) fn with_identity(state: &Vector6<f64>) -> SVector<f64, 42> {
    SVector::from_iterator(state.iter().chain(&Matrix6::identity()).copied())
}

/// A flight under way.
#[derive(Clone, Debug)]
pub(crate) struct Integrator<const N: usize> {
    pub time: f64,
    pub y: SVector<f64, N>,
    next_step: f64,
}

impl<const N: usize> Integrator<N> {
    pub fn new(equations: &impl Equations, time: f64, y: SVector<f64, N>) -> Self {
        Self { time, y, next_step: equations.first_step(&y.fixed_rows::<6>(0).into()) }
    }

    pub fn state(&self) -> Vector6<f64> {
        self.y.fixed_rows::<6>(0).into()
    }

    /// Takes one step towards `end`, which may be earlier, and not past it.
    pub fn advance(&mut self, equations: &impl Equations, end: f64) -> Result<Piece, CoastError> {
        let mut to_kink = f64::INFINITY;
        for _ in 0..MAX_TRIES {
            let reach = self.next_step.min(to_kink);
            let until = end.clamp(self.time - reach, self.time + reach);
            let (start, length) = (self.time, until - self.time);
            if length == 0.0 {
                break;
            }
            let Some(step) = equations.step(start, &self.y, length)? else {
                self.next_step = 0.5 * length.abs();
                continue;
            };
            let piece =
                Piece { start, length, states: step.points.map(|y| y.fixed_rows::<6>(0).into()) };
            if let Some(fraction) = equations.kink(&piece)? {
                to_kink = fraction * length.abs();
                continue;
            }
            // A step that a kink cut short says little about the next.
            if reach == self.next_step || !step.is_accurate() {
                self.next_step = length.abs() * step.growth();
            }
            if step.is_accurate() {
                (self.time, self.y) = (until, *step.end());
                return Ok(piece);
            }
        }
        Err(CoastError::Singular)
    }

    /// Flies to `end`, and gives the path there.
    pub fn fly(&mut self, equations: &impl Equations, end: f64) -> Result<Dense, CoastError> {
        let mut path = Dense::default();
        for _ in 0..MAX_STEPS {
            if self.time == end {
                return Ok(path);
            }
            path.push(self.advance(equations, end)?);
        }
        Err(CoastError::Singular)
    }
}

impl Integrator<42> {
    /// The derivative of the state with respect to the first, after a start [`with_identity`].
    pub fn transition(&self) -> Matrix6<f64> {
        Matrix6::from_column_slice(&self.y.as_slice()[6..])
    }
}
