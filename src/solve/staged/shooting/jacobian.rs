//! The conditions' Jacobian, by finite differences flown side by side.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{Flown, Shooting, Shot};
use crate::optimize::{Bounds, Linear, System};
use crate::propagate::Propagator;
use crate::solve::guess::{Guess, Unknown};

/// A finite difference aims to change the conditions by this much, and moves no further.
const RESPONSE: f64 = 1e-5;
/// Its step when nothing is known of the conditions yet.
const BLIND_STEP: f64 = 1e-8;

impl System for Shooting<'_> {
    type Detail = Flown;

    fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn linearise(&self, x: &DVector<f64>, near: Option<&Linear<Flown>>) -> Option<Linear<Flown>> {
        let found = self.difference(x, near)?;
        let surprised = near.is_none() && found.detail.shot.sensitivity > 300.0;
        if surprised { self.difference(x, Some(&found)) } else { Some(found) }
    }
}

impl Shooting<'_> {
    fn guess(&self, x: &DVector<f64>) -> Guess {
        let mut guess = self.base.guess;
        self.unknowns
            .iter()
            .zip(x)
            .for_each(|(&unknown, value)| guess[unknown] = value * self.unit(unknown));
        // As an epoch will round it, so that a difference knows its true step.
        let opens = self.course.problem.window.start;
        guess[Unknown::Epoch] = (opens + guess[Unknown::Epoch]) - opens;
        guess
    }

    /// One step a column, over the unknowns `moved`.
    ///
    /// A chaotic flight answers so strongly to one mix of the unknowns that steps along their own
    /// axes would see nothing else. These go along the singular vectors of a nearby Jacobian.
    fn steps(&self, moved: &[usize], near: Option<&Linear<Flown>>) -> DMatrix<f64> {
        let along = near.and_then(|near| {
            let svd =
                near.jacobian.select_columns(moved).try_svd(false, true, f64::EPSILON, 200)?;
            Some(
                svd.v_t?.transpose()
                    * DMatrix::from_diagonal(
                        &svd.singular_values.map(|value| RESPONSE / value.max(3.0)),
                    ),
            )
        });
        along.unwrap_or_else(|| DMatrix::identity(moved.len(), moved.len()) * BLIND_STEP)
    }

    fn difference(&self, x: &DVector<f64>, near: Option<&Linear<Flown>>) -> Option<Linear<Flown>> {
        let mut guess = self.guess(x);
        let (n, steering, here) = (x.len(), guess.steering(), self.point(&guess));
        let pivot = steering.iamax();
        let moved: Vec<usize> = (0..n).filter(|&i| i != pivot).collect();
        let mut steps = self.steps(&moved, near).insert_row(pivot, 0.0);
        let mut neighbours = Vec::new();
        for mut step in steps.column_iter_mut() {
            let mut neighbour = self.guess(&(&here + &step));
            // The anchor may be unknown outside the window.
            if !(0.0..=self.course.problem.window.length_s()).contains(&neighbour[Unknown::Epoch]) {
                neighbour = self.guess(&(&here - &step));
            }
            step.copy_from(&(self.point(&neighbour) - &here));
            neighbours.push(neighbour);
        }

        // Each batch has the unmoved flight in its first lane.
        let sensitivity = near.map_or(self.base.sensitivity, |near| near.detail.shot.sensitivity);
        let batch = |others: &[Guess]| self.fly(&[&[guess], others].concat(), sensitivity);
        let batches: Vec<_> =
            neighbours.par_chunks(Propagator::ABREAST - 1).map(batch).collect::<Option<_>>()?;
        let base = &batches[0][0];
        let mut values = self.values(base, base);
        let flights = batches.iter().flat_map(|batch| &batch[1..]);
        let mut changes: Vec<_> =
            flights.map(|flight| self.values(flight, base) - &values).collect();

        // Scaling all the costates changes nothing, which gives the last column without a flight.
        let scaling = |(unknown, value): (&Unknown, &f64)| match unknown {
            Unknown::Steering(_) | Unknown::MassCostate => *value * RESPONSE,
            _ => 0.0,
        };
        let mut steps = steps.insert_column(n - 1, 0.0);
        steps.set_column(
            n - 1,
            &DVector::from_iterator(n, self.unknowns.iter().zip(&here).map(scaling)),
        );
        changes.push(DVector::zeros(n + 1));
        let mut slopes = DMatrix::from_columns(&changes) * steps.try_inverse()?;
        values[0] = 1e-3 * (steering.norm() - 1.0);
        slopes.fixed_view_mut::<1, 6>(0, 0).tr_copy_from(&(steering.normalize() * 1e-3));
        if !slopes.iter().all(|slope| slope.is_finite()) {
            return None;
        }
        let sensitivity = slopes.view((0, 0), (n, 5)).amax();

        let ends = self.ends(base);
        let factor = |&outer: &Unknown| ends.transversality(outer).to_slope * self.unit(outer);
        guess[Unknown::Duration] = base.end.phase.time;
        let detail = Flown {
            shot: Shot { guess, chart: self.base.chart, origin: base.handover.origin, sensitivity },

            end: base.end.phase,
            lowest: base.handover.lowest.min(base.end.lowest),
            multiplier: ends.multiplier(),
        };
        Some(Linear {
            x: x.clone(),
            objective: values[n],
            gradient: slopes.row(n).transpose(),
            conditions: values.rows(0, n).into(),
            jacobian: slopes.rows(0, n).into(),
            slope_factors: self.unknowns[self.inner()..]
                .iter()
                .map(factor)
                .collect::<Vec<_>>()
                .into(),
            detail,
        })
    }
}
