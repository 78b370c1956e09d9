//! Plots of flights: their elements, their thrust and their paths. Each takes one flight, or
//! several to lay over one another.

use super::flight::{Flight, Leg, Places};
use super::plot::{Axis, Chart, Ink, Scale, Series, Shape, Timeline, Values};
use super::{Panel, Regime, Tone};
use crate::astro::Body;

pub(super) const DAYS: Axis = Axis::new("day", "Days from departure", Scale::Linear);
const AXES: [Axis; 3] = [
    Axis::new("x", "x (km)", Scale::Linear),
    Axis::new("y", "y (km)", Scale::Linear),
    Axis::new("z", "z (km)", Scale::Linear),
];
const FORCED_TONE: Tone = Tone::Series(4);
/// The pairs of axes that a path is seen along.
const PROJECTIONS: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];
/// A sheet has room for this many plots beside its paths.
const SHEET_PLOTS: usize = 8;
/// Over this many revolutions, a sheet's plots against time no longer show the steering of one.
const CROWDED_REVOLUTIONS: f64 = 30.0;
/// An orbit whose steering swings by less than this is not worth a place on a sheet.
const VISIBLE_SWING_DEG: f64 = 5.0;

/// How one run's curves are told from the others'.
#[derive(Clone, Debug)]
pub(super) struct Pen {
    pub name: String,
    pub ink: Ink,
    pub tone: Tone,
}

impl Pen {
    /// The pen of a run that is plotted by itself.
    pub const SOLE: Self = Self { name: String::new(), ink: Ink::Line, tone: Tone::Series(0) };

    pub fn draw(&self, series: Series) -> Series {
        series.styled(&self.name, self.ink, self.tone)
    }
}

/// Something plotted against time, of an arc or of a whole flight.
pub(super) struct Curve<T> {
    name: &'static str,
    title: &'static str,
    scale: Scale,
    values: fn(&T) -> &Values,
}

const fn curve<T>(
    name: &'static str,
    title: &'static str,
    scale: Scale,
    values: fn(&T) -> &Values,
) -> Curve<T> {
    Curve { name, title, scale, values }
}

const ALTITUDE: Curve<Leg> = curve("altitude", "Altitude (km)", Scale::Log, |leg| &leg.altitude_km);
const P: Curve<Leg> = curve("p", "Semilatus rectum p (km)", Scale::Linear, |leg| &leg.p_km);
const E: Curve<Leg> = curve("e", "Eccentricity e", Scale::Linear, |leg| &leg.e);
const I: Curve<Leg> = curve("i", "Inclination i (deg)", Scale::Linear, |leg| &leg.i_deg);
const NODE: Curve<Leg> = curve("node", "Node (deg)", Scale::Angle, |leg| &leg.raan_deg);
const PERIAPSIS: Curve<Leg> =
    curve("periapsis", "Periapsis altitude (km)", Scale::Linear, |leg| &leg.periapsis_altitude_km);
const APOAPSIS: Curve<Leg> =
    curve("apoapsis", "Apoapsis altitude (km)", Scale::Log, |leg| &leg.apoapsis_altitude_km);

const ELEMENTS: [Curve<Leg>; 10] = [
    E,
    I,
    NODE,
    curve("argp", "Arg. of periapsis (deg)", Scale::Angle, |leg| &leg.argp_deg),
    curve("a", "Semi-major axis a (km)", Scale::Linear, |leg| &leg.a_km),
    P,
    ALTITUDE,
    PERIAPSIS,
    APOAPSIS,
    curve("mass", "Mass (kg)", Scale::Linear, |leg| &leg.mass_kg),
];

impl Curve<Leg> {
    fn line(&self, leg: &Leg) -> Series {
        Series::line(leg.days.clone(), (self.values)(leg).clone())
            .over_revolutions(leg.revolutions.clone())
    }
}

const ANGLES: [Curve<Flight>; 2] = [
    curve("alpha", "In-plane angle alpha (deg)", Scale::Angle, |flight| &flight.alpha_deg),
    curve("beta", "Out-of-plane angle beta (deg)", Scale::Linear, |flight| &flight.beta_deg),
];

const THROTTLE: Curve<Flight> = curve("throttle", "Throttle", Scale::Level, |it| &it.throttle);
const SWITCHING: Curve<Flight> =
    curve("switching", "Switching function", Scale::Linear, |it| &it.switching);

const LEVELS: [Curve<Flight>; 2] = [
    curve("thrust", "Thrust (N)", Scale::Level, |flight| &flight.thrust_n),
    curve("sunlight", "Sunlight (%)", Scale::Level, |flight| &flight.sunlight_percent),
];

/// The flights that a plot shows.
pub(super) struct Flights<'a>(pub Vec<(Pen, &'a Flight)>);

impl<'a> Flights<'a> {
    pub fn sole(flight: &'a Flight) -> Self {
        Self(vec![(Pen::SOLE, flight)])
    }

    /// The central bodies of these flights, in the order that they are met.
    pub fn centres(&self) -> Vec<Body> {
        let mut centres = Vec::new();
        for leg in self.0.iter().flat_map(|(_, flight)| &flight.legs) {
            centres.extend((!centres.contains(&leg.centre)).then_some(leg.centre));
        }
        centres
    }

    fn legs(&self, centre: Body) -> impl Iterator<Item = (&Pen, &Leg)> {
        let legs = self.0.iter().flat_map(|(pen, it)| it.legs.iter().map(move |leg| (pen, leg)));
        legs.filter(move |(_, leg)| leg.centre == centre)
    }

    /// A chart as a panel. Its cursor reads dates and revolutions only for a sole flight, since
    /// several need not leave together.
    fn panel(&self, name: &'static str, title: impl Into<String>, chart: Chart) -> Panel {
        let timeline =
            if let [(_, sole)] = &self.0[..] { Some(sole.timeline.clone()) } else { None };
        Panel::chart(name, title, Chart { timeline, ..chart })
    }

    fn element(&self, element: &Curve<Leg>, centre: Body) -> Panel {
        let series = self.legs(centre).map(|(pen, leg)| pen.draw(element.line(leg))).collect();
        let title = format!("{}, {centre}", element.title);
        self.panel(element.name, title, Chart::new(DAYS, element.scale, series))
    }

    /// The altitudes of both apsides, which say most about an orbit at a glance.
    fn apsides(&self, centre: Body) -> Panel {
        /// Altitudes that differ by more than this factor need a log scale.
        const WIDEST_LINEAR: f64 = 150.0;
        let lines = |(pen, leg): (&Pen, &Leg)| {
            let [high, low] = [APOAPSIS, PERIAPSIS].map(|apsis| apsis.line(leg));
            match self.0.len() {
                1 => [
                    high.styled(APOAPSIS.name, Ink::Lettered('a'), Tone::Series(1)),
                    low.styled(PERIAPSIS.name, Ink::Lettered('p'), Tone::Series(0)),
                ],
                _ => [pen.draw(high), pen.draw(low)],
            }
        };
        let series = Vec::from_iter(self.legs(centre).flat_map(lines));
        let altitudes_km = || series.iter().flat_map(|it| it.y.iter().copied());
        let (least_km, most_km) =
            (altitudes_km().fold(f64::MAX, f64::min), altitudes_km().fold(0.0, f64::max));
        let is_wide = least_km > 0.0 && most_km > WIDEST_LINEAR * least_km;
        let chart = Chart::new(DAYS, if is_wide { Scale::Log } else { Scale::Linear }, series);
        self.panel("apsides", format!("Apsis altitudes (km), {centre}"), chart)
    }

    /// The one plot that best tells how high the flights are over `centre`.
    pub fn heights(&self, centre: Body) -> Panel {
        match self.legs(centre).any(|(_, leg)| leg.is_bound()) {
            true => self.apsides(centre),
            false => self.element(&ALTITUDE, centre),
        }
    }

    /// The apsides and each element about `centre`, and the mass unless the acceleration is constant.
    pub fn elements(&self, centre: Body) -> Vec<Panel> {
        let burns = self.legs(centre).any(|(_, leg)| leg.mass_kg.first() != leg.mass_kg.last());
        let elements = ELEMENTS.iter().filter(|element| burns || element.name != "mass");
        let elements = elements.map(|element| self.element(element, centre));
        std::iter::once(self.apsides(centre)).chain(elements).collect()
    }

    /// The size, the shape and the plane of the orbit. With two centres, each plot holds every arc.
    fn main_elements(&self) -> Vec<Panel> {
        let centres = self.centres();
        let over_all_arcs = |element: &Curve<Leg>| {
            let mut series = Vec::new();
            for (index, &centre) in centres.iter().enumerate() {
                let (name, tone) = (format!("about the {centre}"), Tone::Series(2 * index));
                series.extend(self.legs(centre).map(|(pen, leg)| match self.0.len() {
                    1 => element.line(leg).styled(&name, Ink::Line, tone),
                    _ => pen.draw(element.line(leg)),
                }));
            }
            self.panel(element.name, element.title, Chart::new(DAYS, element.scale, series))
        };
        match centres[..] {
            [centre] => {
                let others = [E, I, NODE].map(|element| self.element(&element, centre));
                std::iter::once(self.heights(centre)).chain(others).collect()
            }
            _ => [ALTITUDE, E, I, NODE].iter().map(over_all_arcs).collect(),
        }
    }

    /// The plots of a figure's sheet, beside its paths.
    pub fn sheet(&self) -> Vec<Panel> {
        let mut panels = [self.main_elements(), self.controls()].concat();
        if let [(_, sole)] = self.0[..]
            && sole.timeline.revolutions.last().is_some_and(|&turns| turns > CROWDED_REVOLUTIONS)
        {
            let varied = sole.orbits.iter().skip(1).filter(|it| it.swing_deg > VISIBLE_SWING_DEG);
            if varied.clone().next().is_some() {
                panels.retain(|panel| panel.name != SWITCHING.name);
            }
            panels.extend(varied.map(|orbit| orbit.panel.clone()));
            panels.truncate(SHEET_PLOTS);
        }
        panels
    }

    fn lines(&self, curve: &Curve<Flight>) -> Vec<Series> {
        let line = |it: &Flight| over_time(it, (curve.values)(it).clone());
        self.0.iter().map(|(pen, flight)| pen.draw(line(flight))).collect()
    }

    fn against_time(&self, curve: &Curve<Flight>) -> Panel {
        self.panel(curve.name, curve.title, Chart::new(DAYS, curve.scale, self.lines(curve)))
    }

    fn throttle(&self) -> Panel {
        let mut series = self.lines(&THROTTLE);
        if let [(_, sole)] = self.0[..] {
            series.extend(forced_marks(&series[0], &sole.regimes()));
        }
        self.panel(THROTTLE.name, THROTTLE.title, Chart::new(DAYS, THROTTLE.scale, series))
    }

    /// The two angles, then the throttle if it may be shut, and the function that chooses when.
    fn controls(&self) -> Vec<Panel> {
        let any = |curve: &Curve<Flight>, holds: fn(&f64) -> bool| {
            self.0.iter().any(|(_, flight)| (curve.values)(flight).iter().any(holds))
        };
        let is_chosen = any(&SWITCHING, |it| it.is_finite());
        let throttle = (is_chosen || any(&THROTTLE, |&it| it == 0.0)).then(|| self.throttle());
        let angles = ANGLES.iter().map(|curve| self.against_time(curve));
        angles.chain(throttle).chain(is_chosen.then(|| self.against_time(&SWITCHING))).collect()
    }

    pub fn thrust(&self) -> Vec<Panel> {
        let [thrust, sunlight] = LEVELS.each_ref().map(|curve| self.against_time(curve));
        let sole = if let [(_, sole)] = self.0[..] { Some(sole) } else { None };
        let (eclipses, forces) =
            (sole.map(|it| self.eclipses(it)), sole.and_then(|it| self.forces(it)));
        let own = [Some(thrust), eclipses, Some(sunlight), forces];
        let orbits = sole.into_iter().flat_map(|it| it.orbits.iter().map(|it| it.panel.clone()));
        self.controls().into_iter().chain(orbits).chain(own.into_iter().flatten()).collect()
    }

    /// The size of each force beside the thrust's, if the model has any but the centre's point mass.
    fn forces(&self, flight: &Flight) -> Option<Panel> {
        let line = |values| over_time(flight, values);
        let masses_kg = flight.legs.iter().flat_map(|leg| leg.mass_kg.iter());
        let thrust = (flight.thrust_n.iter().zip(masses_kg))
            .map(|(&newtons, kg)| if newtons > 0.0 { newtons / kg } else { f64::NAN });
        let natural = flight.forces_m_s2.iter().map(|&(kind, ref sizes)| {
            let letter = kind.name().chars().next().unwrap_or_default();
            line(sizes.clone()).styled(
                kind.name(),
                Ink::Lettered(letter),
                Tone::Series(kind as usize),
            )
        });
        let series =
            natural.chain([line(thrust.collect()).styled("thrust", Ink::Line, Tone::Plain)]);
        let chart = Chart::new(DAYS, Scale::Log, series.collect());
        (!flight.forces_m_s2.is_empty()).then(|| self.panel("forces", "Forces (m/s^2)", chart))
    }

    /// The length of each eclipse, over a floor that spans the flight.
    fn eclipses(&self, flight: &Flight) -> Panel {
        const TITLE: &str = "Eclipses (minutes)";
        if flight.eclipses.is_empty() {
            return Panel::note(TITLE, "The flight never enters shadow.");
        }
        let days = &flight.timeline.days;
        let ends = days.first().into_iter().chain(days.last());
        let floor = Series::through(ends.map(|&day| (day, 0.0))).styled("", Ink::Line, Tone::Plain);
        let series = std::iter::once(floor).chain(eclipse_marks(&flight.eclipses));
        self.panel("eclipses", TITLE, Chart::new(DAYS, Scale::Linear, series.collect()))
    }

    /// A plot of paths. They are its first series, so that the cursor follows the first of them.
    /// Each has the regime of every point, which is drawn if the path is the only one.
    fn path(
        &self,
        (name, frame): (&'static str, &str),
        axes: [usize; 2],
        paths: Vec<(Series, Vec<Regime>)>,
        scenery: Vec<Series>,
    ) -> Panel {
        let [x, y] = axes.map(|k| AXES[k].clone());
        let title = format!("{frame} {}-{} (km)", x.label, y.label);
        let (mut paths, regimes): (Vec<_>, Vec<_>) = paths.into_iter().unzip();
        let marks = ends(&paths);
        if let ([path], [regimes]) = (&paths[..], &regimes[..])
            && self.0.len() == 1
            && regimes.iter().any(|&regime| regime != Regime::Burn)
        {
            paths = by_regime(path, regimes);
        }
        let series = paths.into_iter().chain(scenery).chain(marks).collect();
        self.panel(name, title, Chart { x, y, shape: Shape::Path, series, timeline: None })
    }

    /// Three projections of the Earth-Moon rotating frame, about the Moon.
    pub fn synodic(&self) -> Vec<Panel> {
        let held = || self.0.iter().filter_map(|(pen, it)| Some((pen, it, it.synodic.as_ref()?)));
        let Some((.., first)) = held().next() else {
            return vec![Panel::note(
                "Synodic",
                "The kernels do not hold the Moon at these dates.",
            )];
        };
        let near_earth = self.centres().contains(&Body::Earth);
        let panel = |(axes, name): ([usize; 2], _)| {
            let paths = held().map(|(pen, flight, synodic)| {
                let path = pen.draw(projected(&synodic.position_km, axes));
                (path.on_days(flight.timeline.days.clone()), flight.regimes())
            });
            let tone = if self.0.len() == 1 { Tone::Series(1) } else { Tone::Plain };
            let mut scenery = Vec::from_iter(first.track.iter().map(|(name, places)| {
                projected(places, axes).styled(*name, Ink::Lettered('g'), tone)
            }));
            let earth = body_at(Body::Earth, axes.map(|k| first.earth_km[k]));
            // To scale, the Earth would shrink a lunar transfer to a speck. Along x it is behind the Moon.
            match (near_earth, axes[0]) {
                (true, _) => scenery.push(earth),
                (false, 0) => {
                    scenery.push(Series::through([]).styled("Earth", Ink::Points('←'), earth.tone))
                }
                (false, _) => {}
            }
            scenery.push(body_at(Body::Moon, [0.0; 2]));
            self.path((name, "Synodic"), axes, paths.collect(), scenery)
        };
        projections(["synodic-xy", "synodic-xz", "synodic-yz"]).map(panel).collect()
    }

    /// Three projections of the Sun-Earth rotating frame, if any flight goes far enough to need it.
    pub fn sun_earth(&self) -> Vec<Panel> {
        let far = || self.0.iter().filter_map(|(pen, it)| Some((pen, it, it.sun_earth.as_ref()?)));
        let Some((.., first)) = far().next() else { return Vec::new() };
        let panel = |(axes, name): ([usize; 2], _)| {
            let paths = far().map(|(pen, flight, own)| {
                let path = pen.draw(projected(&own.position_km, axes));
                (path.on_days(flight.timeline.days.clone()), flight.regimes())
            });
            let moon = projected(&first.moon_km, axes).styled("Moon", Ink::Faint, Tone::Series(1));
            let sun = Series::through([]).styled("Sun", Ink::Points('←'), Tone::Plain);
            let mut scenery = vec![moon, body_at(Body::Earth, [0.0; 2])];
            scenery.extend((axes[0] == 0).then_some(sun));
            self.path((name, "Sun-Earth"), axes, paths.collect(), scenery)
        };
        projections(["sun-earth-xy", "sun-earth-xz", "sun-earth-yz"]).map(panel).collect()
    }

    /// Three projections of the arcs about each centre, in J2000 axes.
    pub fn inertial(&self) -> Vec<Panel> {
        let panel = |centre: Body, (axes, name)| {
            let paths = self.legs(centre).map(|(pen, leg)| {
                let path = pen.draw(projected(&leg.position_km, axes));
                (path.on_days(leg.days.clone()), leg.regimes.clone())
            });
            let (frame, body) = (format!("{centre} J2000"), body_at(centre, [0.0; 2]));
            self.path((name, &frame), axes, paths.collect(), vec![body])
        };
        let views = || projections(["inertial-xy", "inertial-xz", "inertial-yz"]);
        let each = |centre| views().map(move |view| panel(centre, view));
        self.centres().into_iter().flat_map(each).collect()
    }

    /// The one or two projections that best show the paths' shape, the better first.
    pub fn main_projections(&self) -> Vec<Panel> {
        if let Some(far) = self.sun_earth().into_iter().next() {
            return std::iter::once(far).chain(self.synodic().into_iter().take(1)).collect();
        }
        let (panels, chosen) = match self.centres()[..] {
            [Body::Earth] => (self.inertial(), 0..2),
            [_] => (self.synodic(), 2..3),
            _ => (self.synodic(), 0..2),
        };
        panels.get(chosen).unwrap_or_default().to_vec()
    }
}

fn over_time(flight: &Flight, values: Values) -> Series {
    let Timeline { days, revolutions, .. } = &flight.timeline;
    Series::line(days.clone(), values).over_revolutions(revolutions.clone())
}

/// The three projections of a frame, each with its name.
fn projections(names: [&'static str; 3]) -> impl Iterator<Item = ([usize; 2], &'static str)> {
    PROJECTIONS.into_iter().zip(names)
}

/// A series for each body that has eclipses, from the body, the day and the minutes of each.
pub(super) fn eclipse_marks(eclipses: &[(Body, f64, f64)]) -> Vec<Series> {
    let behind = |body: Body| {
        let own = eclipses.iter().filter(|eclipse| eclipse.0 == body);
        let tops = Series::through(own.map(|&(_, day, minutes)| (day, minutes)));
        let (symbol, tone) = mark(body);
        (!tops.x.is_empty()).then(|| tops.styled(body.to_string(), Ink::Points(symbol), tone))
    };
    Body::BOTH.into_iter().filter_map(behind).collect()
}

fn mark(body: Body) -> (char, Tone) {
    match body {
        Body::Earth => ('E', Tone::Label),
        Body::Moon => ('M', Tone::Plain),
    }
}

fn body_at(body: Body, [x, y]: [f64; 2]) -> Series {
    let (symbol, tone) = mark(body);
    Series::through([(x, y)]).styled(body.to_string(), Ink::Disc(symbol, body.radius_km()), tone)
}

fn projected(places: &Places, [across, up]: [usize; 2]) -> Series {
    Series::line(places[across].clone(), places[up].clone())
}

/// The whole of a path, faintly, and over that its stretches of each regime.
fn by_regime(path: &Series, regimes: &[Regime]) -> Vec<Series> {
    let stretches = |regime: Regime| {
        let kept =
            path.y.iter().zip(regimes).map(|(&y, &own)| if own == regime { y } else { f64::NAN });
        let (ink, tone) = match regime {
            Regime::Burn => (Ink::Line, path.tone),
            Regime::Coast => (Ink::Faint, Tone::Plain),
            Regime::Forced => (Ink::Faint, FORCED_TONE),
            Regime::Eclipse => (Ink::Faint, Tone::Series(3)),
        };
        // A forced coast is named by its mark.
        let name = if regime == Regime::Forced { "" } else { regime.name() };
        Series { y: kept.collect(), ..path.clone() }.styled(name, ink, tone)
    };
    let present = Regime::ALL.into_iter().filter(|regime| regimes.contains(regime));
    let whole = path.clone().styled("", Ink::Faint, Tone::Plain);
    std::iter::once(whole)
        .chain(present.map(stretches))
        .chain(forced_marks(path, regimes))
        .collect()
}

/// A mark in each forced coast of a curve or a path, if it has any.
fn forced_marks(line: &Series, regimes: &[Regime]) -> Option<Series> {
    let (mut y, mut first) = (vec![f64::NAN; regimes.len()], 0);
    for stretch in regimes.chunk_by(PartialEq::eq) {
        let middle = first + stretch.len() / 2;
        if stretch[0] == Regime::Forced {
            y[middle] = line.y[middle];
        }
        first += stretch.len();
    }
    let marks = Series { y: y.into(), ..line.clone() };
    regimes
        .contains(&Regime::Forced)
        .then(|| marks.styled(Regime::Forced.name(), Ink::Points('f'), FORCED_TONE))
}

/// Where the paths start, and where they end.
fn ends(paths: &[Series]) -> [Series; 2] {
    let marks = |name, symbol, end: fn(&[f64]) -> Option<&f64>| {
        let column = |values: fn(&Series) -> Option<&Values>| -> Values {
            paths.iter().filter_map(|path| end(values(path)?).copied()).collect()
        };
        Series::line(column(|path| Some(&path.x)), column(|path| Some(&path.y)))
            .styled(name, Ink::Points(symbol), Tone::Strong)
            .on_days(column(|path| path.days.as_ref()))
    };
    [marks("start", 'o', <[f64]>::first), marks("end", 'x', <[f64]>::last)]
}
