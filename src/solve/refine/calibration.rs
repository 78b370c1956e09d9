//! Measuring against an exact flight what averaging leaves out of a spiral.
//!
//! The error is kept as a steady drift of the far end's conditions, which the averaged spiral allows
//! for from then on. An exact descent could shed or add the revolutions only one at a time.

use nalgebra::DVector;

use super::{exact, spiral};
use crate::solve::context::Context;
use crate::solve::repair::Repair;

use crate::solve::shooting::{Iterate, Row, System};
use crate::transfer::{Arrival, Coordinates, Meeting, lead, mean_elements};

/// Corrects a spiral that is averaged all the way. Tells whether the correction was large enough to
/// need another descent.
pub(super) fn calibrate(context: Context, iterate: &mut Iterate) -> bool {
    let (transfer, mesh) = (context.transfer, &iterate.mesh);
    let may_err = transfer.far_end_moves() || transfer.has_shadow();
    if !may_err || mesh.first_averaged() != Some(0) || mesh.may_coast() {
        return false;
    }
    let repair = || {
        let exact = exact::made_exact(context, iterate.clone()).ok()?;
        let (error, matters) = match transfer.far.meeting() {
            Meeting::MeanLongitude { condition } => {
                phased_error(context, iterate, &exact, condition)?
            }
            Meeting::AnyPhase | Meeting::Cartesian => {
                (costly_error(context, iterate, &exact)?, true)
            }
        };
        let flight_time = iterate.flight_time(context);
        iterate.mesh.far.drift += error / flight_time;
        Some(matters)
    };
    context.repair(Repair::Calibrate, repair).unwrap_or(false)
}

/// The error in the plane and the longitude, and whether it matters. The second order of the
/// perturbations moves a rendezvous' node and phase by as much as days of thrust do.
fn phased_error(
    context: Context,
    averaged: &Iterate,
    exact: &Iterate,
    longitude: usize,
) -> Option<(DVector<f64>, bool)> {
    let misses = |it: &Iterate| {
        // The lead is read whether or not it is asked for yet.
        let mut mesh = it.mesh.clone();
        mesh.far.lead.get_or_insert(0.0);
        System::new(context, &mesh).boundary_misses(it.path.end())
    };
    let (mut error, extent) = (misses(exact)? - misses(averaged)?, averaged.mesh.extent);
    error[longitude] = lead(error[longitude], 0.0);
    // The size and the shape swing with each revolution, and do not drift.
    let plane = longitude - 2;
    error.rows_mut(0, plane).fill(0.0);
    let matters = error.fixed_rows::<2>(plane).norm() > 3e-3 * extent
        || error[longitude].abs() > 0.01 * spiral::last_sweep(context, averaged) * extent;
    Some((error, matters))
}

/// The part of the error that lies along the multipliers, which is all that costs time. Sharp shadows
/// can make that a tenth of the revolutions. `None` if it is only a few.
fn costly_error(context: Context, averaged: &Iterate, exact: &Iterate) -> Option<DVector<f64>> {
    let (transfer, settings) = (context.transfer, &context.settings.refinement);
    let (system, exact_system) = (averaged.system(context), exact.system(context));
    let (first, count) = (system.row(Row::Boundary(0))?, transfer.far.conditions().len());
    let multipliers = averaged.far_multipliers().rows(first, count) / averaged.mesh.extent;

    let end = exact_system.arrival_elements(exact.path.end());
    let end = mean_elements(&transfer.problem.model, transfer.far_body(), end);
    let coordinates = Coordinates::Mean(end, averaged.mesh.far.final_angle);
    let error =
        transfer.far.misses(&Arrival { coordinates, ..exact_system.arrival(exact.path.end()) })?
            - system.boundary_misses(averaged.path.end())?;
    let cost = multipliers.dot(&error).clamp(-settings.most_calibration, settings.most_calibration);
    let matters = cost.abs() * exact.mesh.revolutions() > settings.uncalibrated_revolutions;
    matters.then(|| multipliers.normalize() * cost / multipliers.norm())
}
