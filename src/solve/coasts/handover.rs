//! Where the branches of a far end start, if that is an orbit deep in the Moon's gravity.
//!
//! A flight from the Earth's side seldom falls into such an orbit by chance, but one back from it
//! always climbs out. It starts at the handover, in an orbit of the far one's shape and plane. The
//! spiral between the two is averaged, as any capture's is.

use crate::astro::{Body, Classical, Equinoctial};
use crate::solve::context::Context;
use crate::solve::search::Surrogate;

/// A spiral has come free of its body once it has spent about this share of its circular speed.
const ESCAPING_SHARE: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Handover<'a> {
    context: Context<'a>,
    pub surrogate: Surrogate,
    /// Its semi-major axis.
    a: f64,
}

impl<'a> Handover<'a> {
    /// `None` unless the transfer is a capture at the Moon from a loosely bound orbit of the Earth.
    pub fn of(context: Context<'a>) -> Option<Self> {
        let transfer = context.transfer;
        let surrogate = *Surrogate::all(context, 0).first()?;
        let Surrogate::Capture(capture) = surrogate else { return None };
        let bodies = (transfer.problem.anchor_orbit().body, transfer.far_body());
        (bodies == (Body::Earth, Body::Moon) && !Surrogate::anchor_is_deep(context, 1.0))
            .then_some(Self { context, surrogate, a: capture.depth.recip() })
    }

    /// The elements whose free angles are these shares of a turn.
    pub fn elements(&self, shares: [f64; 3]) -> Equinoctial {
        let (orbit, [node, periapsis, anomaly]) =
            (self.context.transfer.problem.far.orbit(), shares.map(|share| 360.0 * share));
        let classical = Classical {
            p_km: self.a * (1.0 - orbit.e * orbit.e),
            e: orbit.e,
            i_deg: orbit.inclination_deg,
            raan_deg: orbit.raan_deg.unwrap_or(node),
            argp_deg: orbit.argp_deg.unwrap_or(periapsis),
            true_anomaly_deg: anomaly,
        };
        classical.to_equinoctial()
    }

    fn speed(&self) -> f64 {
        (self.context.transfer.far_orbit().mu / self.a).sqrt()
    }

    /// About how long the spiral between it and the far orbit takes.
    pub fn time_below(&self) -> f64 {
        let transfer = self.context.transfer;
        transfer.burn_time(transfer.far_speed() - self.speed())
    }

    /// About how long the flight to it lasts, in a transfer of about this time.
    pub fn time_to(&self, whole_time: f64) -> f64 {
        (whole_time - self.time_below()).max(2.0 * self.time_above())
    }

    /// About how long a spiral out from it lasts.
    pub fn time_above(&self) -> f64 {
        self.context.transfer.burn_time(ESCAPING_SHARE * self.speed())
    }
}
