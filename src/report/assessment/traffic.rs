//! Crossings of the geostationary ring, and flybys.

use super::{Sheet, facts, lasting, minutes};
use crate::assessment::{Assessment, Crossing, Flyby, RING_HALF_WIDTH_KM, RING_LATITUDE_DEG};
use crate::astro::Window;
use crate::report::plot::{Ink, Scale, Series};
use crate::report::{Column, Panel, Tone, number};

pub(super) fn panels(of: &Assessment, sheet: Sheet) -> Vec<Panel> {
    let crossings = of.ring_crossings.as_deref().unwrap_or_default();
    let ring = of.ring_crossings.as_ref().map(|all| {
        let count = number::count(all.len(), "crossing");
        format!("{count} within {RING_HALF_WIDTH_KM} km and {RING_LATITUDE_DEG} deg")
    });
    let within_s = Window::total_s(crossings.iter().map(|it| it.span));
    let rows = [
        ("GEO ring", ring),
        ("In the ring", (within_s > 0.0).then(|| sheet.with_share(within_s))),
        (
            "Flybys",
            Some(if of.flybys.is_empty() {
                "none".into()
            } else {
                format!("{} of the Moon", of.flybys.len())
            }),
        ),
    ];
    let plot = (crossings.len() > 1).then(|| {
        let entries = crossings.iter().map(|it| (sheet.day(it.span.start), it.entry.longitude_deg));
        let marks = Series::through(entries).styled("", Ink::Points('+'), Tone::Series(0));
        sheet.chart("ring", "Longitude of each crossing (deg E)", Scale::Angle, vec![marks])
    });
    let all =
        [Some(facts("Traffic", rows)), flybys(&of.flybys, sheet), plot, each(crossings, sheet)];
    all.into_iter().flatten().collect()
}

fn each(crossings: &[Crossing], sheet: Sheet) -> Option<Panel> {
    let columns = [
        Column::text("entry UTC"),
        Column::number("length min"),
        Column::number("lon deg E"),
        Column::number("lat deg N"),
    ];
    sheet.list("Each crossing of the ring", columns, crossings, |Crossing { span, entry }| {
        let [east, north] =
            [entry.longitude_deg, entry.latitude_deg].map(|it| number::fixed(it, 2));
        [number::second(span.start), minutes(span.length_s()), east, north]
    })
}

fn flybys(all: &[Flyby], sheet: Sheet) -> Option<Panel> {
    let columns = [
        Column::text("closest UTC"),
        Column::number("altitude km"),
        Column::number("v-infinity km/s"),
        Column::number("in its sphere"),
    ];
    sheet.list("Flybys of the Moon", columns, all, |it| {
        let (altitude, speed) =
            (number::fixed(it.altitude_km, 1), number::fixed(it.excess_speed_km_s, 3));
        [number::second(it.closest), altitude, speed, lasting(it.span.length_s())]
    })
}
