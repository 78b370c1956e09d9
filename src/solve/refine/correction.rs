//! The corrector of a homotopy: Newton's method, after a change to the problem has opened gaps.
//!
//! Feedback alone would pass each segment's error on to the next, which near a libration point or
//! beside a short burn leaves the basin. Newton's method moves all the nodes at once. Misses are
//! measured against the [size](Iterate::size) of the transfer.

use super::phasing;
use crate::dynamics::Throttle;
use crate::optimize::Status;
use crate::solve::context::Context;
use crate::solve::failure::{Failure, Fault};
use crate::solve::shooting::{Iterate, System};

/// An iterate after a change, and what it still needs.
pub(super) enum Changed {
    /// It is at a minimum but for tiny gaps, so a descent could only lead it astray.
    AtMinimum(Iterate),
    /// It is joined, and needs a descent.
    Joined(Iterate),
}

impl Changed {
    pub fn into_joined(self, context: Context) -> Result<Iterate, Failure> {
        match self {
            Self::AtMinimum(iterate) => iterate.joined(context),
            Self::Joined(iterate) => Ok(iterate),
        }
    }
}

/// The iterate at or near a minimum again.
pub(super) fn corrected(context: Context, iterate: Iterate, size: f64) -> Result<Changed, Failure> {
    let (settings, mut iterate) = (&context.settings.throttle, iterate.flown(context)?);
    let (multipliers, mut stalls) = (iterate.path.multipliers.clone(), 0);
    let is_switched = iterate.mesh.throttle == Throttle::Switched;
    iterate.path.undamp();
    for _ in 0..settings.correcting_steps {
        let system = System::new(context, &iterate.mesh);
        let status = iterate.path.damped_newton(&system, settings.corrected_miss * size)?;
        phasing::follow_turns(context, &mut iterate);
        stalls += u32::from(status == Status::Stuck);
        if is_switched {
            // A step's multipliers are noise wherever the burns have little hold on a condition.
            iterate.path.multipliers.clone_from(&multipliers);
        }
        if status == Status::Converged {
            iterate.path.reset_damping();
            return Ok(Changed::AtMinimum(iterate));
        } else if stalls == settings.correcting_stalls {
            break;
        }
    }
    iterate.path.multipliers = multipliers;
    iterate.path.reset_damping();
    let is_near = |it: &Iterate| !is_switched && it.is_within(context, settings.near_miss * size);
    let near = Some(iterate).filter(is_near).ok_or(Fault::Uncorrected)?;
    let most = (1.0 + settings.astray_loss) * near.cost(context);
    let joined =
        |it: Iterate| Some(it.joined(context)?).filter(is_near).ok_or(Fault::Deviation.into());
    match joined(near.clone()) {
        Ok(it) if it.cost(context) < most => Ok(it),
        _ if near.mesh.is_throttled() => joined(narrowed(context, near)),
        result => result,
    }
    .map(Changed::Joined)
}

/// An iterate whose gaps are as narrow as steps that only meet the conditions can make them. Feedback
/// may answer even a small gap beside a sharp throttle by lighting a whole coast.
fn narrowed(context: Context, mut iterate: Iterate) -> Iterate {
    for _ in 0..context.settings.throttle.narrowing_steps {
        let status = iterate.path.restore(&System::new(context, &iterate.mesh));
        if status != Status::Going {
            break;
        }
    }
    iterate
}

/// An iterate that a change has left with wide gaps, joined again. The corrector first narrows them,
/// where it can follow.
pub(super) fn rejoined(context: Context, iterate: Iterate) -> Result<Iterate, Failure> {
    let iterate = iterate.flown(context)?;
    let corrected = corrected(context, iterate.clone(), iterate.size(context));
    corrected.and_then(|it| it.into_joined(context)).or_else(|_| iterate.joined(context))
}

/// An iterate whose gaps are as a rule narrow, joined again. If feedback cannot close them, as where
/// a close pass magnifies one, the corrector narrows them first.
pub(super) fn closed(context: Context, iterate: Iterate) -> Result<Iterate, Failure> {
    iterate.clone().joined(context).or_else(|failure| {
        let size = iterate.size(context);
        corrected(context, iterate, size).and_then(|it| it.into_joined(context)).or(Err(failure))
    })
}

/// A `switched` iterate with its conditions met, if that costs next to nothing over the `smooth`
/// minimum, which is a lower bound. So a burn too short for Newton's method can be done without.
pub(super) fn restored(
    context: Context,
    switched: Iterate,
    smooth: &Iterate,
) -> Result<Changed, Failure> {
    let (settings, size) = (&context.settings.throttle, smooth.size(context));
    let mut iterate = switched.flown(context)?;
    iterate.path.drop_derivatives();
    for _ in 0..settings.correcting_steps {
        let status = iterate.path.restore(&System::new(context, &iterate.mesh));
        let loss = iterate.cost(context) / smooth.cost(context) - 1.0;
        let is_met = iterate.is_within(context, settings.corrected_miss * size);
        if is_met && loss < settings.switching_loss {
            return Ok(Changed::AtMinimum(iterate));
        } else if is_met || status != Status::Going {
            break;
        }
    }
    Err(Fault::Uncorrected.into())
}
