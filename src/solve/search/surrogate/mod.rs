//! Surrogates: short or averaged flights that stand for a whole transfer in the search.
//!
//! Each is a file that implements [`Initialiser`]. [`Surrogate::all`] picks those that suit a transfer.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod estimate;
mod initialiser;

mod capture;
mod whole;

mod climb;
mod direct;
mod spiral;

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use self::capture::Capture;
use self::climb::Climb;
use self::direct::Direct;
pub(in crate::solve) use self::initialiser::Standing;
pub(super) use self::initialiser::{Flights, Initialiser, Plan, Score, Subdomain};
use self::spiral::Spiral;
use crate::astro::units::LENGTH_KM;
use crate::solve::context::Context;
use crate::transfer::{AVERAGED_REVOLUTIONS, Chart, DIRECT_REVOLUTIONS, Meeting};

/// An [`Initialiser`] that a checkpoint can hold.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::solve) enum Surrogate {
    Capture(Capture),
    Climb(Climb),
    Spiral(Spiral),
    Direct(Direct),
}

impl Deref for Surrogate {
    type Target = dyn Initialiser;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Capture(it) => it,
            Self::Climb(it) => it,
            Self::Spiral(it) => it,
            Self::Direct(it) => it,
        }
    }
}

impl Surrogate {
    /// The surrogate that is the transfer itself.
    pub const DIRECT: Self = Self::Direct(Direct);
    /// The surrogate that is averaged all the way.
    pub const SPIRAL: Self = Self::Spiral(Spiral);

    /// Whether the whole transfer is tightly bound to one body, if the engine runs for this share of it.
    pub fn is_one_spiral(context: Context, duty_cycle: f64) -> bool {
        let transfer = context.transfer;
        transfer.problem.anchor_orbit().body == transfer.far_body()
            && Self::anchor_is_deep(context, duty_cycle)
    }

    /// Whether the anchor's orbit changes little in one revolution, at this duty cycle.
    pub fn anchor_is_deep(Context { transfer, settings, .. }: Context, duty_cycle: f64) -> bool {
        let anchor = transfer.problem.anchor_orbit();
        let (a, mu) = (anchor.a_km() / LENGTH_KM, transfer.centres[anchor.body as usize].mu);
        a < transfer.safely_bound(anchor.body)
            && duty_cycle * transfer.forces.acceleration * a * a
                < settings.search.spiral_thrust * mu
    }

    /// The surrogates that suit a transfer, the likeliest first, after this many rounds have failed.
    pub fn all(context: Context, failures: u32) -> Vec<Self> {
        let Context { transfer, settings, .. } = context;
        if transfer.far.meeting() == Meeting::Cartesian {
            return vec![Self::DIRECT];
        }
        let (anchor, far_body) = (transfer.problem.anchor_orbit(), transfer.far_body());
        let (anchor_a, far_a) = (anchor.a_km() / LENGTH_KM, transfer.far_orbit().semi_major_axis());

        let mut surrogates = Vec::new();
        if Self::is_one_spiral(context, 1.0) {
            let is_long = transfer.revolutions > AVERAGED_REVOLUTIONS;
            surrogates.extend(is_long.then_some(Self::SPIRAL));
        } else {
            let lowering = settings.capture.lowering_factor.powi(failures as i32 / 2);
            let handover = (transfer.handover(far_body) * lowering).max(1.15 * far_a);
            if anchor.body != far_body || handover < 0.8 * anchor_a {
                let chart = if Self::anchor_is_deep(context, 1.0) {
                    Chart::Spiral
                } else {
                    Chart::Apoapsis
                };
                let capture = Capture { depth: 1.0 / handover, chart };
                surrogates.push(match transfer.climb {
                    Some(top) => Self::Climb(Climb { top, capture }),
                    None => Self::Capture(capture),
                });
            }
        }
        if surrogates.is_empty() || transfer.revolutions < DIRECT_REVOLUTIONS {
            surrogates.push(Self::DIRECT);
        }
        surrogates
    }
}
