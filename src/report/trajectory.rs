//! Plots of a flight: its elements, its thrust and its path.

use super::flight::{Flight, Leg, Places};
use super::plot::{Axis, Chart, Ink, Scale, Series, Values};
use super::{Panel, Tone};
use crate::astro::Body;

const DAYS: Axis = Axis { label: "day", scale: Scale::Linear };
/// The pairs of axes that a path is seen along.
const PROJECTIONS: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

/// Something plotted for each arc.
pub(super) struct Element {
    title: &'static str,
    scale: Scale,
    values: fn(&Leg) -> &Values,
}

pub(super) const ALTITUDE: Element =
    Element { title: "Altitude (km)", scale: Scale::Log, values: |leg| &leg.altitude_km };

pub(super) const ELEMENTS: [Element; 7] = [
    Element { title: "Semilatus rectum p (km)", scale: Scale::Linear, values: |leg| &leg.p_km },
    Element { title: "Semi-major axis a (km)", scale: Scale::Linear, values: |leg| &leg.a_km },
    Element { title: "Eccentricity e", scale: Scale::Linear, values: |leg| &leg.e },
    Element { title: "Inclination i (deg)", scale: Scale::Linear, values: |leg| &leg.i_deg },
    Element { title: "Node (deg)", scale: Scale::Angle, values: |leg| &leg.raan_deg },
    ALTITUDE,
    Element { title: "Mass (kg)", scale: Scale::Linear, values: |leg| &leg.mass_kg },
];

impl Element {
    pub fn series(&self, leg: &Leg) -> Series {
        Series::line(leg.days.clone(), (self.values)(leg).clone())
    }

    pub fn panel(&self, centre: Body, series: Vec<Series>) -> Panel {
        against_days(format!("{}, {centre}", self.title), self.scale, series)
    }

    pub fn of(&self, leg: &Leg) -> Panel {
        self.panel(leg.centre, vec![self.series(leg)])
    }
}

fn against_days(title: impl Into<String>, scale: Scale, series: Vec<Series>) -> Panel {
    Panel::chart(title, Chart::new(DAYS, scale, series))
}

pub(super) fn thrust(flight: &Flight) -> Vec<Panel> {
    let plot = |title, scale, values: &Values| {
        against_days(title, scale, vec![Series::line(flight.days.clone(), values.clone())])
    };
    vec![
        plot("In-plane angle alpha (deg)", Scale::Angle, &flight.alpha_deg),
        plot("Out-of-plane angle beta (deg)", Scale::Linear, &flight.beta_deg),
        plot("Thrust (N)", Scale::Level, &flight.thrust_n),
        eclipses(flight),
        plot("Sunlight (%)", Scale::Level, &flight.sunlight_percent),
    ]
}

/// The length of each eclipse, over a floor that spans the flight.
fn eclipses(flight: &Flight) -> Panel {
    const TITLE: &str = "Eclipses (minutes)";
    if flight.eclipses.is_empty() {
        return Panel::note(TITLE, "The flight never enters shadow.");
    }
    let ends = flight.days.first().into_iter().chain(flight.days.last());
    let floor = Series::through(ends.map(|&day| (day, 0.0))).styled("", Ink::Line, Tone::Plain);
    let behind = |body: Body| {
        let own = flight.eclipses.iter().filter(|eclipse| eclipse.0 == body);
        let tops = Series::through(own.map(|&(_, day, minutes)| (day, minutes)));
        let (symbol, tone) = mark(body);
        (!tops.x.is_empty()).then(|| tops.styled(body.to_string(), Ink::Points(symbol), tone))
    };
    let series = std::iter::once(floor).chain(Body::BOTH.into_iter().filter_map(behind));
    against_days(TITLE, Scale::Linear, series.collect())
}

fn mark(body: Body) -> (char, Tone) {
    match body {
        Body::Earth => ('E', Tone::Series(3)),
        Body::Moon => ('M', Tone::Series(2)),
    }
}

fn body_at(body: Body, [x, y]: [f64; 2]) -> Series {
    let (symbol, tone) = mark(body);
    Series::through([(x, y)]).styled(body.to_string(), Ink::Points(symbol), tone)
}

fn projected(places: &Places, [across, up]: [usize; 2]) -> Series {
    Series::line(places[across].clone(), places[up].clone())
}

fn path(frame: &str, axes: [usize; 2], days: &Values, series: Vec<Series>) -> Panel {
    let [across, up] = axes.map(|k| ["x", "y", "z"][k]);
    let x = Axis { label: across, scale: Scale::Linear };
    let chart = Chart { x, y: Scale::Linear, series, path_days: Some(days.clone()) };
    Panel::chart(format!("{frame} {across}-{up} (km)"), chart)
}

/// Three projections of the Earth-Moon rotating frame, about the Moon.
pub(super) fn synodic(flight: &Flight) -> Vec<Panel> {
    let Some(synodic) = &flight.synodic else {
        return vec![Panel::note("Synodic", "The kernels do not hold the Moon at these dates.")];
    };
    let near_earth = flight.legs.iter().any(|leg| leg.centre == Body::Earth);
    let panel = |axes: [usize; 2]| {
        let mut series = vec![projected(&synodic.position_km, axes)];
        series.extend(synodic.track.iter().map(|(name, places)| {
            projected(places, axes).styled(*name, Ink::Lettered('g'), Tone::Series(1))
        }));
        let earth = body_at(Body::Earth, axes.map(|k| synodic.earth_km[k]));
        // To scale, the Earth would shrink a lunar transfer to a speck. Along x it is behind the Moon.
        match (near_earth, axes[0]) {
            (true, _) => series.push(earth),
            (false, 0) => {
                series.push(Series::through([]).styled("Earth", Ink::Points('←'), earth.tone))
            }
            (false, _) => {}
        }
        series.push(body_at(Body::Moon, [0.0; 2]));
        path("Synodic", axes, &flight.days, series)
    };
    PROJECTIONS.map(panel).into()
}

/// Three projections of each arc, in J2000 axes about its centre.
pub(super) fn inertial(flight: &Flight) -> Vec<Panel> {
    let panel = |leg: &Leg, axes| {
        let series = vec![projected(&leg.position_km, axes), body_at(leg.centre, [0.0; 2])];
        path(&format!("{} J2000", leg.centre), axes, &leg.days, series)
    };
    flight.legs.iter().flat_map(|leg| PROJECTIONS.map(|axes| panel(leg, axes))).collect()
}

/// The one picture that best shows a flight's shape.
pub(super) fn portrait(flight: &Flight) -> Option<Panel> {
    let (panels, index) = match flight.legs.as_slice() {
        [Leg { centre: Body::Earth, .. }] => (inertial(flight), 0),
        [_] => (synodic(flight), 2),
        _ => (synodic(flight), 0),
    };
    panels.into_iter().nth(index)
}
