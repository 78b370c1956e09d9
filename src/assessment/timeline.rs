//! Every event of an assessment in one list, as `--format events` and the report's JSON give it.

use serde::Serialize;

use super::Assessment;
use crate::astro::{Body, Window};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    #[default]
    Firing,
    EclipseSeason,
    Eclipse,
    Umbra,
    Contact,
    GeoRing,
    Flyby,
}

/// One event. The fields are the CSV's columns, in order, and are promised for good.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Event {
    pub kind: Kind,
    /// The body or the station, or a firing's number.
    pub name: String,
    start_utc: String,
    end_utc: String,
    duration_s: f64,
    start_et_s: f64,
    end_et_s: f64,
    /// For an eclipse, the greatest share of the Sun that is hidden.
    depth: Option<f64>,
    /// For a contact.
    max_elevation_deg: Option<f64>,
    /// For a crossing of the ring, the place of entry.
    longitude_deg: Option<f64>,
    latitude_deg: Option<f64>,
    /// For a flyby, its closest point.
    closest_utc: Option<String>,
    altitude_km: Option<f64>,
    excess_speed_km_s: Option<f64>,
}

impl Event {
    fn new(kind: Kind, name: impl ToString, span: Window) -> Self {
        Self {
            kind,
            name: name.to_string(),
            start_utc: span.start.iso_utc(),
            end_utc: span.end.iso_utc(),
            duration_s: span.length_s(),
            start_et_s: span.start.et_s(),
            end_et_s: span.end.et_s(),
            ..Self::default()
        }
    }
}

impl Assessment {
    /// The events in order of their starts.
    pub fn events(&self) -> Vec<Event> {
        let firings = (1..).zip(&self.usage.firings);
        let mut all =
            Vec::from_iter(firings.map(|(nth, &span)| Event::new(Kind::Firing, nth, span)));
        if let Some(eclipses) = &self.eclipses {
            let seasons = eclipses.seasons.iter();
            all.extend(seasons.map(|it| Event::new(Kind::EclipseSeason, it.body, it.span)));
            for it in &eclipses.passages {
                all.push(Event {
                    depth: Some(it.depth),
                    ..Event::new(Kind::Eclipse, it.body, it.span)
                });
                all.extend(it.umbras.iter().map(|&span| Event::new(Kind::Umbra, it.body, span)));
            }
        }
        for coverage in self.ground.iter().flat_map(|ground| &ground.coverages) {
            all.extend(coverage.contacts.iter().map(|it| Event {
                max_elevation_deg: Some(it.max_elevation_deg),
                ..Event::new(Kind::Contact, &coverage.station.name, it.span)
            }));
        }
        all.extend(self.ring_crossings.iter().flatten().map(|it| Event {
            longitude_deg: Some(it.entry.longitude_deg),
            latitude_deg: Some(it.entry.latitude_deg),
            ..Event::new(Kind::GeoRing, Body::Earth, it.span)
        }));
        all.extend(self.flybys.iter().map(|it| Event {
            closest_utc: Some(it.closest.iso_utc()),
            altitude_km: Some(it.altitude_km),
            excess_speed_km_s: Some(it.excess_speed_km_s),
            ..Event::new(Kind::Flyby, Body::Moon, it.span)
        }));
        all.sort_by(|a, b| a.start_et_s.total_cmp(&b.start_et_s));
        all
    }
}
