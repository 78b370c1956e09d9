//! Sharpening the corner between the cone about the velocity and the cone about its opposite.
//!
//! In a change of plane the primer stays almost across the track, and passes that corner over whole
//! revolutions. A rounding that lets the descent converge then moves the path by kilometres. So once
//! the independent flights have shown that, it is narrowed in steps, and the conditions met after each.

use crate::solve::context::Context;
use crate::solve::shooting::Iterate;

/// The iterate with the next narrower rounding, if there is one and it can be flown.
pub(super) fn sharpened(context: Context, iterate: &Iterate) -> Option<Iterate> {
    let step = iterate.mesh.tie_step + 1;
    (context.transfer.has_ties() && step < context.settings.mesh.ties.len()).then_some(())?;
    let mut sharper = iterate.clone();
    sharper.mesh.tie_step = step;
    sharper.path.drop_derivatives();
    sharper.flown(context).ok()
}
