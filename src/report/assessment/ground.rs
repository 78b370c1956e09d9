//! The track over the ground, and contacts with stations.

use std::ops::RangeInclusive;

use super::{Sheet, facts, lasting, lasting_from, minutes};
use crate::assessment::{Coverage, Ground, SubPoint};
use crate::astro::{Body, Geodetic, Window};
use crate::mission::Station;
use crate::report::plot::{Axis, Chart, Ink, Scale, Series};
use crate::report::{Block, Column, Panel, Table, Tone, number};

const NO_STATIONS: &str = "none; give `stations` in the mission, or --stations, for their contacts";

pub(super) fn panels(ground: &Ground, sheet: Sheet) -> Vec<Panel> {
    let has_stations = !ground.coverages.is_empty();
    let place = |SubPoint { body, place, .. }: &SubPoint| {
        let [north, east] =
            [place.latitude_deg, place.longitude_deg].map(|it| number::fixed(it, 3));
        format!("{north} deg N, {east} deg E on the {body}")
    };
    let rows = [
        ("Leaves over", ground.track.first().map(place)),
        ("Arrives over", ground.track.last().map(place)),
        ("Stations", (!has_stations).then(|| NO_STATIONS.to_owned())),
        ("In contact", has_stations.then(|| sheet.with_share(ground.contact_s))),
        (
            "Longest gap",
            has_stations.then(|| ground.longest_gap.map_or("none".into(), lasting_from)),
        ),
    ];
    let plot = |name, title, scale, angle_deg: fn(&SubPoint) -> f64| {
        let arcs = ground.track.chunk_by(|a, b| a.body == b.body).map(|arc| {
            let (body, points) =
                (arc[0].body, arc.iter().map(|it| (it.epoch, it.revolutions, angle_deg(it))));
            let name = if arc.len() < ground.track.len() {
                format!("on the {body}")
            } else {
                String::new()
            };
            sheet.curve(points).styled(name, Ink::Line, Tone::Series(2 * body as usize))
        });
        Some(sheet.chart(name, title, scale, arcs.collect()))
    };
    let heads = [Some(facts("Ground", rows)), stations(&ground.coverages)];
    let maps = Body::BOTH.map(|body| map(ground, body));
    let rest = [
        plot("longitude", "Longitude (deg E)", Scale::Angle, |it| it.place.longitude_deg),
        plot("latitude", "Latitude (deg N)", Scale::Linear, |it| it.place.latitude_deg),
        contacts(&ground.coverages, sheet),
    ];
    heads.into_iter().chain(maps).chain(rest).flatten().collect()
}

/// The track of the first and the last revolution about a body, if any is flown about it.
fn map(ground: &Ground, body: Body) -> Option<Panel> {
    const LONGITUDE: Axis = Axis::new("deg E", "Longitude (deg E)", Scale::Angle);
    let own = || ground.track.iter().filter(|point| point.body == body);
    let (first, last) = (own().next()?.revolutions, own().next_back()?.revolutions);
    let east_and_north = |place: Geodetic| (place.longitude_deg, place.latitude_deg);
    let track = |turns: RangeInclusive<f64>| {
        let points = own().filter(|it| turns.contains(&it.revolutions));
        let points = Vec::from_iter(points.map(|it| east_and_north(it.place)));
        // The line breaks where it passes the edge of the map.
        let pieces = points.chunk_by(|a, b| (a.0 - b.0).abs() < 180.0);
        Series::through(
            pieces.flat_map(|piece| piece.iter().copied().chain([(piece[0].0, f64::NAN)])),
        )
    };
    let mut series = vec![
        track(first..=first + 1.0).styled("first revolution", Ink::Faint, Tone::Series(1)),
        track(last - 1.0..=last).styled("last", Ink::Line, Tone::Series(0)),
    ];
    if body == Body::Earth && !ground.coverages.is_empty() {
        let places = ground.coverages.iter().map(|it| east_and_north(it.station.place));
        series.push(Series::through(places).styled("station", Ink::Points('S'), Tone::Strong));
    }
    let title = format!("Track over the {body} (deg N)");
    Some(Panel::chart("track", title, Chart::new(LONGITUDE, Scale::Linear, series)))
}

fn stations(coverages: &[Coverage]) -> Option<Panel> {
    let mut table = Table::new([
        Column::text("station").cut_to(10),
        Column::number("deg N").optional(2),
        Column::number("deg E").optional(2),
        Column::number("mask deg").optional(1),
        Column::number("contacts"),
        Column::number("in all"),
        Column::number("longest gap"),
    ]);
    for coverage in coverages {
        let Station { name, place, min_elevation_deg } = &coverage.station;
        let angles = [place.latitude_deg, place.longitude_deg, *min_elevation_deg];
        let [north, east, mask] = angles.map(|deg| number::significant(deg, 6));
        let gap = lasting(coverage.longest_gap.map_or(0.0, Window::length_s));
        let (count, time) = (coverage.contacts.len().to_string(), lasting(coverage.contact_s()));
        table.row([name.clone(), north, east, mask, count, time, gap]);
    }
    (!table.is_empty()).then(|| Panel::text("Stations", vec![Block::Table(table)]))
}

fn contacts(coverages: &[Coverage], sheet: Sheet) -> Option<Panel> {
    let each = coverages.iter().flat_map(|of| of.contacts.iter().map(|it| (&of.station.name, it)));
    let mut all = Vec::from_iter(each);
    all.sort_by(|a, b| a.1.span.start.et_s().total_cmp(&b.1.span.start.et_s()));
    let columns = [
        Column::text("station").cut_to(10),
        Column::text("start UTC"),
        Column::number("length min"),
        Column::number("max elevation deg"),
    ];
    sheet.list("Each contact", columns, &all, |&(name, it)| {
        let (start, highest) =
            (number::second(it.span.start), number::fixed(it.max_elevation_deg, 1));
        [name.clone(), start, minutes(it.span.length_s()), highest]
    })
}
