//! Says in plain words what was understood of a mission.

use super::node::Number;
use super::schema::{End, Libration, MovingNode, Phase, Reading, Windows};
use super::{
    Allowance, Anchor, Element, Limits, Method, Mission, Objective, Orbit, Problem, Region, Shape,
    SolverSettings, Station, plausibility,
};
use crate::astro::{Body, DAY_S, Epoch, Plane, STANDARD_GRAVITY_KM_S2, State, Window};
use crate::dynamics::{Direction, Model, Operations, Routine, Spacecraft, Steering};
use crate::ephemeris::{Circular, Kernels};
use crate::text::safe;

impl Mission {
    /// Labelled lines of ASCII, but for the user's own names, with every default spelt out.
    pub(crate) fn describe(&self) -> Vec<(&'static str, String)> {
        let Reading { problem, ends, .. } = &*self.reading;
        let anchor = if let Anchor::Orbit(orbit) = problem.anchor { Some(orbit) } else { None };
        let [fixed, far] = [(&ends.fixed, anchor), (&ends.far, Some(problem.far.orbit()))].map(
            |(given, placed)| match (given, placed) {
                (&End::Orbit(_, Some(node)), Some(placed)) => {
                    orbit(&placed) + &drift(&placed, node)
                }
                _ => end(given),
            },
        );
        let (from, to) = match ends.direction {
            Direction::Forward => (fixed, far),
            Direction::Backward => (far, fixed),
        };
        let kernels: Vec<_> = self.checksums().into_iter().map(|file| file.name).collect();
        let system = problem.kernels.circular();
        let rows = [
            ("Mission", self.name()),
            ("From", from),
            ("To", to),
            ("Window", window(&self.reading)),
            ("Spacecraft", spacecraft(&problem.spacecraft, self.reading.duty_cycle)),
            (
                "Model",
                system.map_or_else(|| model(&problem.model), |it| circular(it, &problem.model)),
            ),
            ("Earth plane", plane(problem.model.earth_plane, Body::Earth)),
            ("Lunar plane", plane(problem.model.lunar_plane, Body::Moon)),
            ("Kernels", kernels.join(", ")),
            ("Solver", solver(&problem.solver)),
            ("Estimate", estimate(problem)),
        ];
        let is_lunar = problem.far.body() == Body::Moon
            || !matches!(
                ends.fixed,
                End::State { body: Body::Earth, .. }
                    | End::Elements { body: Body::Earth, .. }
                    | End::Orbit(Orbit { body: Body::Earth, .. }, _)
            );
        let rows = rows.into_iter().filter(|(label, _)| match *label {
            "Lunar plane" => is_lunar && system.is_none(),
            "Earth plane" | "Kernels" => system.is_none(),
            _ => true,
        });
        let rows = rows.chain(objective(problem.objective).map(|text| ("Objective", text)));
        let rows = rows.chain(
            operations(&problem.operations, problem.model.restart_s)
                .map(|text| ("Operations", text)),
        );
        let rows = rows.chain(steering(&problem.model.steering).map(|text| ("Steering", text)));
        let rows = rows.chain(stations(self.stations()).map(|text| ("Stations", text)));
        let rows = rows.chain(self.state_as_read().map(|text| ("Fixed end", text)));
        rows.map(|(label, text)| (label, safe(&text))).collect()
    }

    /// Where the user's files put an end that moves, so that a wrong frame or clock shows at once.
    fn state_as_read(&self) -> Option<String> {
        let problem = self.problem();
        let has_own_files = self.checksums() != Kernels::bundled().ok()?.checksums();
        if !has_own_files || !matches!(self.reading.ends.fixed, End::Moving { .. }) {
            return None;
        }
        let (body, state) = problem.anchor_state(problem.window.start).ok()??;
        Some(format!("{}, at {}", self::state(body, &state), problem.window.start))
    }
}

fn stations(all: &[Station]) -> Option<String> {
    let each = all.iter().map(|Station { name, place, min_elevation_deg }| {
        let [north, east, mask] =
            [place.latitude_deg, place.longitude_deg, *min_elevation_deg].map(figure);
        format!("{name} at {north} deg N, {east} deg E, from {mask} deg of elevation")
    });
    each.reduce(|all, next| format!("{all}; {next}"))
}

fn estimate(problem: &Problem) -> String {
    let fastest = problem.estimate();
    let time = plausibility::duration(fastest.flight_s);
    let [km_s, revolutions] =
        [fastest.delta_v_km_s, fastest.revolutions].map(|it| Number::rounded(it, 2));
    // Ends that coincide differ by their rounding.
    let figures = match fastest.delta_v_km_s < 1e-9 {
        true => "0 hours, 0 km/s and 0 revolutions".to_owned(),
        false => format!("{time}, {km_s} km/s and {revolutions} revolutions"),
    };
    match (problem.given_flight_s(), problem.objective) {
        (Some(given_s), _) => {
            format!(
                "roughly {}, as given; full thrust would take {figures}",
                plausibility::duration(given_s)
            )
        }
        (None, Objective::Propellant(_)) => format!("roughly {figures} at full thrust"),
        (None, Objective::Time) => format!("roughly {figures}"),
    }
}

/// Enough digits to show what was typed, and too few to show rounding.
fn figure(value: f64) -> Number {
    Number::rounded(value, 9)
}

fn end(end: &End) -> String {
    match end {
        End::Moving { name, .. } => name.clone(),
        End::State { body, state, .. } => self::state(*body, state),
        &End::Elements { body, elements, mean, plane: own, .. } => {
            let shape =
                Shape { p_km: elements.p_km, e: elements.e, inclination_deg: elements.i_deg };
            let on = Orbit {
                raan_deg: Some(elements.raan_deg),
                argp_deg: Some(elements.argp_deg),
                mean,
                ..Orbit::new(body, shape)
            };
            let own = own.map(|own| format!(", on {}", plane(own, body))).unwrap_or_default();
            // A circle is told without its periapsis, so the anomaly counts from the node.
            let anomaly_deg = match elements.e == 0.0 && elements.argp_deg != 0.0 {
                true => (elements.argp_deg + elements.true_anomaly_deg).rem_euclid(360.0),
                false => elements.true_anomaly_deg,
            };
            format!("{}, true anomaly {} deg{own}", orbit(&on), figure(anomaly_deg))
        }
        End::Orbit(free, _) => orbit(free),
        End::Coasting(point, areas) => {
            let own = if *areas == Default::default() { "" } else { ", with areas of its own" };
            format!("coasting through {}, at {}{own}", self::end(point), own_epoch(point.epoch()))
        }
        &End::Geostationary { longitude_deg } => {
            format!("the geostationary slot at {} deg east", figure(longitude_deg))
        }
        End::Libration(end) => libration(end),
        End::Rotating { state, .. } => {
            let [r, v] = [0, 3].map(|first| parts(&state.as_slice()[first..first + 3]));
            format!("({r}) and ({v}), barycentric, rotating and canonical")
        }
    }
}

fn libration(Libration { family, orbit, phase, epoch, .. }: &Libration) -> String {
    let at = |deg| format!(", phase {} deg at {}", figure(deg), own_epoch(*epoch));
    let phase = match *phase {
        Phase::Unstated => epoch.map(|_| at(0.0)),
        Phase::Degrees(deg) => Some(at(deg)),
        Phase::Free => Some(", phase free".to_owned()),
    };
    format!(
        "{family}, period {} days, amplitude {:.0} km, closest approach {:.0} km from the Moon's centre, Jacobi constant {}{}",
        Number::rounded(orbit.period_s() / DAY_S, 7),
        orbit.amplitude_km(),
        orbit.closest_km(Body::Moon),
        Number::rounded(orbit.jacobi(), 7),
        phase.unwrap_or_default()
    )
}

fn own_epoch(epoch: Option<Epoch>) -> String {
    epoch.map_or("the window's start".to_owned(), |epoch| epoch.to_string())
}

fn parts(vector: &[f64]) -> String {
    vector.iter().map(|&part| Number::rounded(part, 13).to_string()).collect::<Vec<_>>().join(", ")
}

fn state(body: Body, state: &State) -> String {
    let [r, v] = [state.position_km, state.velocity_km_s].map(|vector| parts(vector.as_slice()));
    format!("({r}) km and ({v}) km/s from the {body}, in J2000 axes")
}

fn orbit(orbit: &Orbit) -> String {
    let altitude_km = |sign: f64| {
        Number::rounded(orbit.p_km / (1.0 + sign * orbit.e) - orbit.body.radius_km(), 8)
    };
    let angle = |name, degrees: Option<f64>| match degrees {
        Some(degrees) => format!(", {name} {} deg", figure(degrees)),
        None => format!(", {name} free"),
    };
    let limits =
        |element, value| orbit.region.map_or(Limits::exactly(value), |it| it.limits(element));
    let mut text = if let Some(region) = &orbit.region {
        format!("{} orbit{}", orbit.body, shapes(region))
    } else if orbit.e == 0.0 {
        format!("{} orbit, circular at {} km altitude", orbit.body, altitude_km(0.0))
    } else {
        format!(
            "{} orbit, {} by {} km altitude (a {} km, e {})",
            orbit.body,
            altitude_km(1.0),
            altitude_km(-1.0),
            Number::rounded(orbit.a_km(), 8),
            Number::rounded(orbit.e, 6)
        )
    };
    if orbit.mean {
        text.insert_str(0, "mean ");
    }
    let inclinations = limits(Element::Inclination, orbit.inclination_deg);
    text += &match inclinations.value() {
        None if inclinations != Limits::FREE => format!(", inclination {inclinations} deg"),
        degrees => angle("inclination", degrees),
    };
    if inclinations.most > 0.0 {
        text += &angle("node", orbit.raan_deg);
    }
    if limits(Element::Eccentricity, orbit.e).most > 0.0 {
        text += &angle("argument of periapsis", orbit.argp_deg);
    }
    text
}

/// The limits on the size and the shape of a range of orbits.
fn shapes(region: &Region) -> String {
    let is_given = |&(element, limits): &(Element, Limits)| {
        element != Element::Inclination && limits != Limits::FREE
    };
    let given = Vec::from_iter(region.elements().filter(is_given));
    let rest = match given.len() {
        0 => " of any size and shape",
        1 => ", size and shape otherwise free",
        _ => "",
    };
    let given = given.iter().map(|(element, limits)| format!(", {} {limits}", element.field()));
    String::from_iter(given) + rest
}

fn drift(orbit: &Orbit, node: MovingNode) -> String {
    let Some(drift) = orbit.drift else { return String::new() };
    let rate = Number::rounded(drift.rad_s.to_degrees() * DAY_S, 7);
    let local = match node {
        MovingNode::Drifting(_) => String::new(),
        MovingNode::LocalTime { hours, at } => {
            let seconds = (hours * 3_600.0).round() as u32;
            let time =
                format!("{:02}:{:02}:{:02}", seconds / 3_600, seconds / 60 % 60, seconds % 60);
            let at = at.map(|epoch| format!(" at {epoch}")).unwrap_or_default();
            format!(", for a mean local time of {time}{at}")
        }
    };
    format!("; that node is at {} and moves {rate} deg a day{local}", drift.epoch)
}

fn window(reading: &Reading) -> String {
    let (Windows { fixed, far }, nominal) = (reading.windows, reading.problem.window);
    let [event, far_event] = reading.ends.window_names();
    let days = |window: Window| Number::rounded(window.length_s() / DAY_S, 4);
    let given = |event, window @ Window { start, end }| match start == end {
        true => format!("{event} at {start}"),
        false => format!("{event} from {start} to {end} ({} days)", days(window)),
    };
    let own = match (fixed, far) {
        (Some(window), _) => given(event, window),
        (None, Some(_)) => format!("{event} free"),
        _ if nominal.start == nominal.end => {
            format!("none needed; dates are counted from {}", nominal.start)
        }
        _ => format!(
            "none needed; {event} within {} days of {}, for the phase",
            days(nominal),
            nominal.start
        ),
    };
    match (reading.problem.far_dates().map(|it| given(far_event, it)), reading.ends.direction) {
        (Some(far), Direction::Forward) => format!("{own}; {far}"),
        (Some(far), Direction::Backward) => format!("{far}; {own}"),
        (None, _) => own,
    }
}

fn spacecraft(craft: &Spacecraft, duty_cycle: f64) -> String {
    let averaged =
        (duty_cycle < 1.0).then(|| format!(", averaged over a duty cycle of {duty_cycle}"));
    let averaged = averaged.unwrap_or_default();
    let acceleration = Number::rounded(craft.acceleration_km_s2() * 1e3, 6);
    let mass = figure(craft.mass_kg);
    let Some(exhaust_km_s) = craft.exhaust_velocity_km_s else {
        return format!("constant acceleration of {acceleration} m/s^2{averaged}, on {mass} kg");
    };
    let dry = (craft.dry_mass_kg > 0.0).then(|| format!(" ({} kg dry)", figure(craft.dry_mass_kg)));
    format!(
        "{mass} kg{}, {} N ({acceleration} m/s^2){averaged}, exhaust velocity {} km/s (Isp {} s)",
        dry.unwrap_or_default(),
        figure(craft.thrust_n),
        Number::rounded(exhaust_km_s, 8),
        Number::rounded(exhaust_km_s / STANDARD_GRAVITY_KM_S2, 6)
    )
}

fn model(model: &Model) -> String {
    let switches =
        [("third bodies", model.third_bodies), ("J2", model.j2), ("shadow", model.shadow)];
    let mut parts =
        switches.map(|(name, on)| format!("{name} {}", if on { "on" } else { "off" })).to_vec();
    if model.j2 {
        let date = match model.earth_equator {
            Plane::EquatorAt(epoch) => epoch.to_string(),
            _ => "J2000".to_owned(),
        };
        parts[1] += &format!(" (about the Earth's pole of {date})");
    }
    let fields = model.fields.iter().flatten();
    if !model.j2 && fields.clone().next().is_some() {
        parts.remove(1);
    }
    parts.extend(fields.map(|field| format!("{} to degree {}", field.name(), field.degree())));
    let usual_mu =
        |body: Body| model.fields[body as usize].map_or(body.mu_km3_s2(), |it| it.mu_km3_s2());
    let per_kg = |area_m2_kg: f64| format!("{} m^2/kg", Number::rounded(area_m2_kg, 3));
    if let Some((air, area)) = model.air.zip(model.areas.drag_m2_kg) {
        let (f107, ap) = (figure(air.activity.f107), figure(air.activity.ap));
        parts.push(format!("drag (F10.7 {f107}, Ap {ap}, Cd A/m {})", per_kg(area)));
    }
    if let Some(area) = model.areas.sunlit_m2_kg.filter(|_| model.solar_pressure) {
        parts.push(format!("solar pressure (Cr A/m {})", per_kg(area)));
    }
    parts.push(format!("minimum altitude {} km", figure(model.min_altitude_km)));
    for body in Body::BOTH.into_iter().filter(|&body| model.mu_km3_s2(body) != usual_mu(body)) {
        parts.push(format!("{body}'s mu {} km^3/s^2", model.mu_km3_s2(body)));
    }
    parts.join(", ")
}

fn circular(Circular { mu, length_km, time_s }: Circular, model: &Model) -> String {
    format!(
        "circular restricted, mu {}, length {} km, time {} s, minimum altitude {} km",
        figure(mu),
        figure(length_km),
        figure(time_s),
        figure(model.min_altitude_km)
    )
}

fn plane(plane: Plane, body: Body) -> String {
    match plane {
        Plane::J2000 => "the J2000 equator".to_owned(),
        Plane::EquatorAt(epoch) => format!("the {body}'s equator at {epoch}"),
        Plane::ObliquityDeg(angle) => format!("J2000 turned {angle} deg about x"),
    }
}

fn objective(objective: Objective) -> Option<String> {
    let Objective::Propellant(allowance) = objective else { return None };
    Some(match allowance {
        Allowance::WithinDays(days) => format!("least propellant within {} days", Number(days)),
        Allowance::InDays(days) => format!("least propellant in exactly {} days", Number(days)),
        Allowance::WithinFactor(factor) => {
            format!("least propellant within {} times the least time", Number(factor))
        }
    })
}

fn operations(limits: &Operations, restart_s: f64) -> Option<String> {
    let days = |time_s: f64| figure(time_s / DAY_S);
    let at_end = |time_s: f64, end| (time_s > 0.0).then(|| format!("for {} d {end}", days(time_s)));
    let routine = limits.every.map(|Routine { period_s, coast_s, from }| {
        let from = from.map_or("departure".to_owned(), |epoch| epoch.to_string());
        format!("for the last {} h of every {} d from {from}", days(24.0 * coast_s), days(period_s))
    });
    let coasts: Vec<_> = (at_end(limits.first_coast_s, "after departure").into_iter())
        .chain(at_end(limits.last_coast_s, "before arrival"))
        .chain(
            (restart_s > 0.0)
                .then(|| format!("for {} min after an eclipse", figure(restart_s / 60.0))),
        )
        .chain(routine)
        .chain(limits.coasts.iter().map(|coast| format!("from {} to {}", coast.start, coast.end)))
        .collect();
    let lost = limits.degradation_per_year;
    let parts = [
        (!coasts.is_empty()).then(|| format!("engine off {}", coasts.join(", "))),
        (lost > 0.0).then(|| format!("thrust falls {}% a year", figure(100.0 * lost))),
    ];
    parts.into_iter().flatten().reduce(|text, part| format!("{text}; {part}"))
}

fn steering(limits: &Steering) -> Option<String> {
    let parts = [
        (limits.max_off_track_deg)
            .map(|deg| format!("within {} deg of the velocity or its opposite", figure(deg))),
        limits.sun_keep_out_deg.map(|deg| format!("at least {} deg from the Sun", figure(deg))),
        limits.max_rate_deg_min.map(|rate| format!("turning at most {} deg/min", figure(rate))),
    ];
    let parts = Vec::from_iter(parts.into_iter().flatten());
    (!parts.is_empty()).then(|| format!("thrust {}", parts.join(", ")))
}

fn solver(settings: &SolverSettings) -> String {
    let method = settings.method.name();
    let mut text = format!("{method}, seed {}, effort {}", settings.seed, settings.effort);
    if let Some(population) = settings.population {
        text += &format!(", population {population}");
    }
    if let (Method::Published, Some((low, high))) = (settings.method, settings.flight_time_days) {
        text += &format!(", flight time from {low} to {high} days");
    }
    text
}
