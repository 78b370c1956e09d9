//! The point under the spacecraft, and its contacts with stations.

use nalgebra::Vector3;

use super::course::{Course, Moment};
use crate::astro::{Body, Epoch, Geodetic, Window};
use crate::mission::Station;
use crate::parallel;

/// The place under the spacecraft, on the body that it is flown about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SubPoint {
    pub epoch: Epoch,
    /// The turns that have been flown since departure.
    pub revolutions: f64,
    pub body: Body,
    pub place: Geodetic,
}

/// A span for which a station has the spacecraft over its mask, and clear of the Moon.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contact {
    pub span: Window,
    pub max_elevation_deg: f64,
}

/// The contacts of one station, in order.
#[derive(Clone, Debug)]
pub(crate) struct Coverage {
    pub station: Station,
    pub contacts: Vec<Contact>,
    /// The longest time that this station alone would leave with no contact.
    pub longest_gap: Option<Window>,
}

impl Coverage {
    pub fn contact_s(&self) -> f64 {
        Window::total_s(self.contacts.iter().map(|contact| contact.span))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Ground {
    pub track: Vec<SubPoint>,
    pub coverages: Vec<Coverage>,
    /// The time in contact with any station.
    pub contact_s: f64,
    /// The longest time with none. It is `None` if there are no stations, or if there is no gap.
    pub longest_gap: Option<Window>,
}

impl Ground {
    /// `None` if the course has no real Earth.
    pub(super) fn along(course: &Course, stations: &[Station]) -> Option<Self> {
        course.has_earth().then_some(())?;
        let sub_point =
            |&Moment { epoch, centre: body, state, revolutions, .. }: &Moment| SubPoint {
                epoch,
                revolutions,
                body,
                place: Geodetic::under(body, epoch, state.position_km),
            };
        let coverages = parallel::map(stations, |station| coverage(course, station));
        let contacts = coverages.iter().flat_map(|it| &it.contacts);
        let covered = Window::merged(contacts.map(|contact| contact.span).collect());
        Some(Self {
            track: course.knots.iter().map(sub_point).collect(),
            longest_gap: longest_gap(course, &covered).filter(|_| !stations.is_empty()),
            contact_s: Window::total_s(covered),
            coverages,
        })
    }

    /// The length of the longest gap, which is zero if there is none; `None` with no stations.
    pub fn longest_gap_s(&self) -> Option<f64> {
        (!self.coverages.is_empty()).then(|| self.longest_gap.map_or(0.0, Window::length_s))
    }
}

/// A station in the Earth's fixed axes.
struct Antenna {
    position_km: Vector3<f64>,
    zenith: Vector3<f64>,
    sin_mask: f64,
}

impl Antenna {
    fn new(&Station { place, min_elevation_deg, .. }: &Station) -> Self {
        let sin_mask = min_elevation_deg.to_radians().sin();
        Self { position_km: place.fixed_km(Body::Earth), zenith: place.zenith(), sin_mask }
    }

    /// The line from the station to the spacecraft. It is geometric, with no refraction.
    fn sight_km(&self, at: &Moment) -> Vector3<f64> {
        Body::Earth.fixed_axes(at.epoch) * at.about_km(Body::Earth) - self.position_km
    }

    /// The height of the spacecraft over the cone of the mask. It is close to a sine along a low
    /// orbit, where the elevation has a narrow peak that knots would miss.
    fn over_mask_km(&self, at: &Moment) -> f64 {
        let sight_km = self.sight_km(at);
        sight_km.dot(&self.zenith) - self.sin_mask * sight_km.norm()
    }

    /// The height over the Moon at which the line of sight passes it.
    fn over_moon_km(&self, at: &Moment) -> f64 {
        let from_moon_km = Body::Earth.fixed_axes(at.epoch) * at.about_km(Body::Moon);
        let sight_km = self.sight_km(at);
        let back = (from_moon_km.dot(&sight_km) / sight_km.norm_squared()).clamp(0.0, 1.0);
        (from_moon_km - back * sight_km).norm() - Body::Moon.radius_km()
    }

    /// The spans in contact, in order.
    fn in_view(&self, course: &Course) -> Vec<Window> {
        let over_mask = |at: &Moment| self.over_mask_km(at);
        match course.has_sky() {
            true => course.spans_of_all(&[&over_mask, &|at| self.over_moon_km(at)]),
            false => course.spans(course.span(), over_mask),
        }
    }
}

fn coverage(course: &Course, station: &Station) -> Coverage {
    let antenna = Antenna::new(station);
    let spans = antenna.in_view(course);
    let contact = |&span: &Window| {
        let sine =
            course.greatest(span, |at| antenna.sight_km(at).normalize().dot(&antenna.zenith));
        Contact { span, max_elevation_deg: sine.value.min(1.0).asin().to_degrees() }
    };
    Coverage {
        station: station.clone(),
        contacts: parallel::map(&spans, contact),
        longest_gap: longest_gap(course, &spans),
    }
}

/// The longest time with no station in contact, which is zero if there is none. It is `None` with
/// no stations, or no real Earth.
pub(super) fn longest_gap_s(course: &Course, stations: &[Station]) -> Option<f64> {
    (course.has_earth() && !stations.is_empty()).then_some(())?;
    let each = parallel::map(stations, |station| Antenna::new(station).in_view(course));
    Some(longest_gap(course, &Window::merged(each.concat())).map_or(0.0, Window::length_s))
}

/// The longest part of the flight outside some spans, which are in order and apart.
fn longest_gap(course: &Course, covered: &[Window]) -> Option<Window> {
    /// The first and the last knot may differ from the flight's ends by the rounding of an epoch.
    const SHORTEST_S: f64 = 1e-3;
    let Window { start, end } = course.span();
    let starts = std::iter::once(start).chain(covered.iter().map(|span| span.end));
    let ends = covered.iter().map(|span| span.start).chain([end]);
    let gaps = starts.zip(ends).map(|(start, end)| Window { start, end });
    gaps.filter(|gap| gap.length_s() > SHORTEST_S)
        .max_by(|a, b| a.length_s().total_cmp(&b.length_s()))
}
