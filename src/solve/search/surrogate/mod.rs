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

    /// The surrogates that suit a transfer, the likeliest first, after this many rounds have failed.
    pub fn all(Context { transfer, settings, .. }: Context, failures: u32) -> Vec<Self> {
        if transfer.far.meeting() == Meeting::Cartesian {
            return vec![Self::DIRECT];
        }
        let (anchor, far_body) = (transfer.problem.anchor_orbit(), transfer.far_body());
        let (anchor_a, far_a) = (anchor.a_km() / LENGTH_KM, transfer.far_orbit().semi_major_axis());
        let anchor_is_deep = anchor_a < transfer.safely_bound(anchor.body)
            && transfer.forces.acceleration * anchor_a * anchor_a
                < settings.search.spiral_thrust * transfer.centres[anchor.body as usize].mu;

        let mut surrogates = Vec::new();
        if anchor.body == far_body && anchor_is_deep {
            let is_long = transfer.revolutions > AVERAGED_REVOLUTIONS;
            surrogates.extend(is_long.then_some(Self::Spiral(Spiral)));
        } else {
            let lowering = settings.capture.lowering_factor.powi(failures as i32 / 2);
            let handover = (transfer.handover(far_body) * lowering).max(1.15 * far_a);
            if anchor.body != far_body || handover < 0.8 * anchor_a {
                let chart = if anchor_is_deep { Chart::Spiral } else { Chart::Apoapsis };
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
