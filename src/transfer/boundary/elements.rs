//! Canonical elements made mean, and the lead of one longitude over another.

use std::f64::consts::{PI, TAU};

use crate::astro::units::LENGTH_KM;
use crate::astro::{Body, Equinoctial};
use crate::dynamics::Model;

/// Canonical elements after a conversion that takes and gives p in km.
pub(super) fn in_km(
    x: Equinoctial,
    convert: impl FnOnce(Equinoctial) -> Equinoctial,
) -> Equinoctial {
    let x = convert(Equinoctial { p: x.p * LENGTH_KM, ..x });
    Equinoctial { p: x.p / LENGTH_KM, ..x }
}

/// Canonical osculating elements made mean, with the mean longitude in place of the true one.
pub(crate) fn mean_elements(model: &Model, body: Body, x: Equinoctial) -> Equinoctial {
    let mean = in_km(x, |x| model.mean(body, x));
    Equinoctial { L: mean.g.atan2(mean.f) + mean.mean_anomaly(), ..mean }
}

/// Canonical mean elements, with a true longitude, made osculating at that longitude.
pub(crate) fn osculating_elements(model: &Model, body: Body, mean: Equinoctial) -> Equinoctial {
    Equinoctial { L: mean.L, ..in_km(mean, |x| model.osculating(body, x)) }
}

/// How far one longitude is ahead of another, within half a turn.
pub(crate) fn lead(ours: f64, theirs: f64) -> f64 {
    (ours - theirs + PI).rem_euclid(TAU) - PI
}
