//! The conditions' Jacobian, by finite differences flown side by side.

use nalgebra::{DMatrix, DVector};

use super::{Flight, Flown, Shooting, Shot};
use crate::optimize::{Bounds, Linear, System};

use crate::solve::guess::{Guess, Unknown};

/// The step of a finite difference when nothing is known of the conditions yet.
const BLIND_STEP: f64 = 1e-8;
/// That of an unknown which nothing magnifies.
const END_STEP: f64 = 1e-6;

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

    fn revalue(&self, x: &DVector<f64>, near: &Linear<Flown>) -> Option<Linear<Flown>> {
        let (guess, sensitivity) = (self.guess(x), near.detail.shot.sensitivity);
        let flight = self.fly(&[guess], sensitivity)?.pop()?;
        let slopes = near.jacobian.clone().insert_row(x.len(), 0.0);
        let linear = self.linear(x, &flight, slopes, sensitivity);
        Some(Linear { gradient: near.gradient.clone(), ..linear })
    }
}

impl Shooting<'_> {
    /// A finite difference aims to change the conditions by this much, and moves no further. Grazing
    /// eclipses bend them on a finer scale, which only a fine flight can resolve. Rounding blurs
    /// them, the more so as the flight is sensitive.
    fn response(&self, sensitivity: f64) -> f64 {
        let grazing = self.course.has_shadow() && self.exact.tolerance < 1e-10;
        f64::max(if grazing { 1e-7 } else { 1e-5 }, (1e-10 * sensitivity).min(1e-3))
    }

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
    /// Moving only the end leaves the way there, and its rounding, as it is: those stay apart.
    fn steps(&self, moved: &[usize], near: Option<&Linear<Flown>>) -> DMatrix<f64> {
        let identity = DMatrix::identity(moved.len(), moved.len());
        let along = near.and_then(|near| {
            let response = self.response(near.detail.shot.sensitivity);
            let is_end =
                |i: usize| matches!(self.unknowns[i], Unknown::Duration | Unknown::FinalLongitude);
            let places: Vec<_> = (0..moved.len()).filter(|&place| !is_end(moved[place])).collect();
            let mixed = identity.select_columns(&places);
            let svd = (near.jacobian.select_columns(moved) * &mixed).try_svd(
                false,
                true,
                f64::EPSILON,
                200,
            )?;
            let lengths =
                DMatrix::from_diagonal(&svd.singular_values.map(|value| response / value.max(3.0)));
            let apart = &identity - &mixed * mixed.transpose();
            Some(&mixed * svd.v_t?.transpose() * lengths * mixed.transpose() + apart * END_STEP)
        });
        let sensitivity = self.base.sensitivity;
        along.unwrap_or_else(|| identity * BLIND_STEP.min(100.0 * self.response(1.0) / sensitivity))
    }

    fn difference(&self, x: &DVector<f64>, near: Option<&Linear<Flown>>) -> Option<Linear<Flown>> {
        let guess = self.guess(x);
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

        let sensitivity = near.map_or(self.base.sensitivity, |near| near.detail.shot.sensitivity);
        neighbours.insert(0, guess);
        let flights = self.fly(&neighbours, sensitivity)?;
        let (base, values) = (&flights[0], self.values(&flights[0], &flights[0]));
        let mut changes: Vec<_> =
            flights[1..].iter().map(|flight| self.values(flight, base) - &values).collect();

        // Scaling all the costates changes nothing, which gives the last column without a flight.
        let scaling = |(unknown, value): (&Unknown, &f64)| match unknown {
            Unknown::Steering(_) | Unknown::MassCostate => *value * END_STEP,
            _ => 0.0,
        };
        let mut steps = steps.insert_column(n - 1, 0.0);
        steps.set_column(
            n - 1,
            &DVector::from_iterator(n, self.unknowns.iter().zip(&here).map(scaling)),
        );
        changes.push(DVector::zeros(n + 1));
        let mut slopes = DMatrix::from_columns(&changes) * steps.try_inverse()?;

        slopes.fixed_view_mut::<1, 6>(0, 0).tr_copy_from(&(steering.normalize() * 1e-3));
        if !slopes.iter().all(|slope| slope.is_finite()) {
            return None;
        }
        let sensitivity = slopes.view((0, 0), (n, 5)).amax();
        Some(self.linear(x, base, slopes, sensitivity))
    }

    /// `slopes` has a row for each condition, and then one for the flight time.
    fn linear(
        &self,
        x: &DVector<f64>,
        base: &Flight,
        slopes: DMatrix<f64>,
        sensitivity: f64,
    ) -> Linear<Flown> {
        let (n, mut guess, mut values) = (x.len(), self.guess(x), self.values(base, base));
        values[0] = 1e-3 * (guess.steering().norm() - 1.0);

        let ends = self.ends(base);
        let factor = |&outer: &Unknown| ends.transversality(outer).to_slope * self.unit(outer);
        guess[Unknown::Duration] = base.end.phase.time;
        let detail = Flown {
            shot: Shot { guess, chart: self.base.chart, origin: base.handover.origin, sensitivity },

            end: base.end.phase,
            lowest: base.handover.lowest.min(base.end.lowest),
            multiplier: ends.multiplier(),
        };
        Linear {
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
        }
    }
}
