//! Passages through the geostationary ring, and past the Moon.

use super::course::{Course, Moment};
use crate::astro::{Body, Epoch, Geodetic, LUNAR_INFLUENCE_KM, Window};

/// The protected region of the IADC's debris guidelines: 200 km on either side of the geostationary
/// radius, within 15° of the equator.
const RING_RADIUS_KM: f64 = 42_164.0;
pub(crate) const RING_HALF_WIDTH_KM: f64 = 200.0;
pub(crate) const RING_LATITUDE_DEG: f64 = 15.0;

/// A stay within the geostationary ring.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub span: Window,
    pub entry: Geodetic,
}

/// A pass of the Moon on an open orbit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flyby {
    /// The time within the Moon's sphere of influence.
    pub span: Window,
    pub closest: Epoch,
    pub altitude_km: f64,
    /// The speed at infinity of the hyperbola that osculates at the closest point.
    pub excess_speed_km_s: f64,
}

/// `None` if the course has no real Earth.
pub(super) fn ring_crossings(course: &Course) -> Option<Vec<Crossing>> {
    course.has_earth().then_some(())?;
    // Each wall is a margin of its own, since one step may pass right through the ring.
    let outside_km = |at: &Moment| at.about_km(Body::Earth).norm() - RING_RADIUS_KM;
    let sin_latitude =
        |at: &Moment| at.about_km(Body::Earth).normalize().dot(&Body::Earth.pole(at.epoch));
    let sin_limit = RING_LATITUDE_DEG.to_radians().sin();
    let spans = course.spans_of_all(&[
        &|at| RING_HALF_WIDTH_KM + outside_km(at),
        &|at| RING_HALF_WIDTH_KM - outside_km(at),
        &|at| sin_limit + sin_latitude(at),
        &|at| sin_limit - sin_latitude(at),
    ]);
    let crossing = |span: Window| {
        let entry_km = course.at(span.start).about_km(Body::Earth);
        Crossing { span, entry: Geodetic::under(Body::Earth, span.start, entry_km) }
    };
    Some(spans.into_iter().map(crossing).collect())
}

pub(super) fn flybys(course: &Course) -> Vec<Flyby> {
    if !course.has_sky() {
        return Vec::new();
    }
    let depth_km = |at: &Moment| LUNAR_INFLUENCE_KM - at.about_km(Body::Moon).norm();
    let flyby = |span: Window| {
        let at = course.at(course.greatest(span, depth_km).epoch);
        let moon = course.kernels().state(Body::Moon.naif_id(), at.centre, at.epoch).ok()?;
        let (speed_km_s, radius_km) =
            ((at.state - moon).velocity_km_s.norm(), at.about_km(Body::Moon).norm());
        let c3_km2_s2 = speed_km_s.powi(2) - 2.0 * Body::Moon.mu_km3_s2() / radius_km;
        let passes = span.start < at.epoch && at.epoch < span.end;
        (passes && c3_km2_s2 > 0.0).then(|| Flyby {
            span,
            closest: at.epoch,
            altitude_km: radius_km - Body::Moon.radius_km(),
            excess_speed_km_s: c3_km2_s2.sqrt(),
        })
    };
    course.spans(course.span(), depth_km).into_iter().filter_map(flyby).collect()
}
