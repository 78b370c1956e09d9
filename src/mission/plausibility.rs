//! Judges a mission as a whole: whether it is likely what was meant, and whether it can be
//! searched.

use std::f64::consts::FRAC_PI_2;

use super::estimate::Stall;
use super::field::Field;
use super::node::Number;
use super::schema::{End, MovingNode, Phase, Reading, dates, of_the_equator};
use super::{Diagnostic, FarEnd, MissionError, Problem, fixed_end};
use crate::astro::{Body, DAY_S};
use crate::cartesian::ForceKind;
use crate::dynamics::Model;
use crate::ephemeris::SUN_NAIF_ID;

/// The longest transfer that is searched. A spiral from low Earth orbit at 1e-4 m/s² takes about
/// 4,000.
const MAX_REVOLUTIONS: f64 = 25_000.0;
const THRUSTS: &[&str] = &["thrust_n", "power_kw", "acceleration_km_s2"];
const USUAL_ACCELERATION_M_S2: (f64, f64) = (1e-5, 0.2);
const USUAL_EXHAUST_VELOCITY_KM_S: (f64, f64) = (0.5, 250.0);

/// Refuses a flight that is too long to search, that drag forbids, or that the kernels do not cover.
pub(super) fn check_flight(mission: &Field<'_>, problem: &Problem) -> Result<(), MissionError> {
    if let Some(Stall { altitude_km, share_of_thrust, advised_km }) = problem.stall() {
        let cause = format!(
            "the spacecraft cannot outclimb its drag, which at {altitude_km:.0} km is {} times the mean thrust",
            Number::rounded(share_of_thrust, 3)
        );
        let help = format!(
            "start at {} km or higher, raise the thrust, or lessen the area",
            advised_km.ceil()
        );
        return Err(first_of(mission, "model", &["drag"]).error(cause, help));
    }
    let revolutions = problem.rough_revolutions();
    if revolutions > MAX_REVOLUTIONS {
        let cause = format!(
            "the transfer would take about {} revolutions in {}, over the limit of {MAX_REVOLUTIONS}",
            Number::rounded(revolutions, 2),
            flight_time(problem)
        );
        return Err(first_of(mission, "spacecraft", THRUSTS)
            .error(cause, "raise the thrust, or lower the mass"));
    }
    if !needs_the_sky(problem) {
        return Ok(());
    }
    let covers = |centre| problem.kernels.coverage(SUN_NAIF_ID, centre, problem.span());
    Body::BOTH.into_iter().try_for_each(covers).map_err(|error| {
        let days = Number::rounded(problem.horizon_s() / DAY_S, 3);
        let help = format!("the span needed is the window and a flight of up to {days} days");
        dates(mission).error(error, help)
    })
}

fn needs_the_sky(problem: &Problem) -> bool {
    problem.model.needs_the_sky()
}

/// Values that are allowed, but more likely to be slips.
pub(super) fn warnings(mission: &Field<'_>, reading: &Reading) -> Vec<Diagnostic> {
    let problem = &reading.problem;
    let [_, far] = reading.ends.field_names();
    let [fixed_doubt, far_doubt] = fixed_end::doubts(mission, reading);
    [
        acceleration(mission, problem),
        exhaust_velocity(mission, problem),
        propellant(mission, problem),
        far_size(mission, far, problem),
        radians(mission, far, problem),
        fixed_doubt,
        far_doubt,
        few_phases(mission, reading),
        fallback(mission, problem),
        still_plane(mission, reading),
        tilted_plane(mission, problem),
        drag_left_out(mission, problem),
    ]
    .into_iter()
    .flatten()
    .chain(caveats(mission, reading))
    .collect()
}

/// The warnings that reading the two ends gave.
fn caveats(mission: &Field<'_>, reading: &Reading) -> Vec<Diagnostic> {
    let (ends, mut warnings) = (&reading.ends, Vec::new());
    for (end, name) in [&ends.fixed, &ends.far].into_iter().zip(ends.field_names()) {
        if let End::Libration(libration) = end {
            warnings.extend(libration.warning.clone());
        }
        if let (Some(track), Some(field)) = (end.source(), mission.get(name)) {
            warnings.extend(track.caveats().iter().map(|it| field.remark(&it.cause, it.help)));
        }
    }
    warnings
}

fn acceleration(mission: &Field<'_>, problem: &Problem) -> Option<Diagnostic> {
    let acceleration_m_s2 = problem.spacecraft.acceleration_km_s2() * 1e3;
    let (low, high) = USUAL_ACCELERATION_M_S2;
    let help = match problem.spacecraft.exhaust_velocity_km_s {
        _ if (low..=high).contains(&acceleration_m_s2) => return None,
        None => "check the unit: it is km/s^2, so 3.5e-4 m/s^2 is 3.5e-7",
        Some(_) if mission.get("spacecraft")?.get("power_kw").is_some() => {
            "check the units: power is in kW, not W or MW, and mass in kg"
        }
        Some(_) if acceleration_m_s2 < low => {
            "check the units: thrust is in N, not kN, and mass in kg"
        }
        Some(_) => "check the units: thrust is in N, not mN, and mass in kg, not tonnes",
    };
    let complaint = format!(
        "an acceleration of {} m/s^2, which implies a flight time of about {}",
        Number::rounded(acceleration_m_s2, 3),
        flight_time(problem)
    );
    let field = first_of(mission, "spacecraft", THRUSTS);
    Some(field.warning(complaint, help))
}

fn exhaust_velocity(mission: &Field<'_>, problem: &Problem) -> Option<Diagnostic> {
    let (low, high) = USUAL_EXHAUST_VELOCITY_KM_S;
    problem.spacecraft.exhaust_velocity_km_s.filter(|speed| !(low..=high).contains(speed))?;
    let complaint = format!(
        "unlike any real engine's; it implies a flight time of about {} on {} kg of propellant",
        flight_time(problem),
        Number::rounded(propellant_kg(problem), 3)
    );
    let help = "check the unit: a typical engine has `exhaust_velocity_km_s: 30` (not m/s), \
                which is `isp_s: 3059`";
    let field = first_of(mission, "spacecraft", &["isp_s", "exhaust_velocity_km_s"]);
    Some(field.warning(complaint, help))
}

fn propellant(mission: &Field<'_>, problem: &Problem) -> Option<Diagnostic> {
    let spacecraft = mission.get("spacecraft")?;
    let field = spacecraft.get("propellant_kg").or(spacecraft.get("dry_mass_kg"))?;
    let held_kg = problem.spacecraft.mass_kg - problem.spacecraft.dry_mass_kg;
    let needed_kg = Some(propellant_kg(problem)).filter(|&needed_kg| needed_kg > held_kg)?;
    let complaint = format!(
        "which leaves {} kg of propellant where about {} kg may be needed",
        Number::rounded(held_kg, 6),
        Number::rounded(needed_kg, 2)
    );
    Some(field.warning(complaint, "if it runs out, the run ends as unconverged"))
}

fn far_size(mission: &Field<'_>, far: &str, problem: &Problem) -> Option<Diagnostic> {
    let FarEnd::Orbit(orbit) = &problem.far else { return None };
    let apoapsis_km = orbit.p_km / (1.0 - orbit.e);
    (problem.model.third_bodies && apoapsis_km > Model::centre_change_km(orbit.body)).then(|| {
        let complaint = format!(
            "which reaches {} km from the {}, where the {} pulls an orbit apart; \
             it implies a flight time of about {}",
            Number::rounded(apoapsis_km, 4),
            orbit.body,
            orbit.body.other(),
            flight_time(problem)
        );
        first_of(mission, far, &["altitude_km", "apoapsis_altitude_km", "a_km", "p_km"])
            .warning(complaint, "check the unit: lengths are in km, not m")
    })
}

fn radians(mission: &Field<'_>, far: &str, problem: &Problem) -> Option<Diagnostic> {
    let FarEnd::Orbit(orbit) = &problem.far else { return None };
    ((orbit.inclination_deg - FRAC_PI_2).abs() < 1e-3).then(|| {
        first_of(mission, far, &["inclination_deg"])
            .warning("which looks like radians", "a polar orbit has 90")
    })
}

fn few_phases(mission: &Field<'_>, reading: &Reading) -> Option<Diagnostic> {
    let End::Libration(end) = &reading.ends.fixed else { return None };
    let share = reading.problem.window.length_s() / end.orbit.period_s();
    let window = Some(dates(mission)).filter(|_| reading.windows.fixed.is_some());
    let window = window.filter(|_| share < 0.99 && end.phase == Phase::Unstated)?;
    let cause = format!(
        "the window holds only {:.0}% of a revolution of the {}",
        100.0 * share,
        end.family
    );
    let days = Number::rounded(end.orbit.period_s() / DAY_S, 3);
    let help =
        format!("make it {days} days long for every phase, or give `phase_deg`: a number, or Free");
    Some(window.remark(cause, help))
}

/// A node that is meant to drift, in a model that turns none.
fn still_plane(mission: &Field<'_>, reading: &Reading) -> Option<Diagnostic> {
    let ends = [&reading.ends.fixed, &reading.ends.far].into_iter().zip(reading.ends.field_names());
    let mut drifting = ends.filter(|(end, _)| {
        matches!(end, End::Orbit(_, Some(MovingNode::Drifting(_) | MovingNode::LocalTime { .. })))
    });
    let (_, name) = drifting.next().filter(|_| !reading.problem.model.has_short_period_terms())?;
    let field = first_of(mission, name, &["raan_epoch", "ltan"]);
    Some(field.warning("but no plane drifts in this model", "add `model: (j2: true)`"))
}

fn tilted_plane(mission: &Field<'_>, problem: &Problem) -> Option<Diagnostic> {
    let Model { earth_plane, earth_equator, .. } = problem.model;
    let drifts = problem.anchor_orbit().drift.or(problem.far.orbit().drift).is_some();
    let field = of_the_equator(mission).filter(|_| drifts && earth_plane != earth_equator)?;
    let complaint = "but `model.earth_plane` is not the equator about whose pole a plane drifts";
    Some(field.warning(complaint, "take `earth_plane` out"))
}

fn fallback(mission: &Field<'_>, problem: &Problem) -> Option<Diagnostic> {
    let field = mission.get("kernels").filter(|_| needs_the_sky(problem))?;
    let cause = problem.kernels.fallback(problem.span())?;
    let help =
        "outside that span the bundled DE440 is used; to avoid the join, give a longer kernel";
    Some(field.remark(cause, help))
}

fn drag_left_out(mission: &Field<'_>, problem: &Problem) -> Option<Diagnostic> {
    problem.model.air.is_none().then_some(())?;
    let share = problem.drag_at_the_ends().filter(|&share| share > ForceKind::NOTABLE)?;
    let (area, help) = match ForceKind::Drag.assumed_area_m2_kg(&problem.model) {
        Some(area) => (
            format!(" on {area} m^2/kg"),
            "give `spacecraft.drag_area_m2`, and set `model.drag: true`",
        ),
        None => (String::new(), "set `model.drag: true`"),
    };
    let cause = format!(
        "drag is left out, but{area} it would be about {}% of the thrust on the lower orbit",
        Number::rounded(100.0 * share, 2)
    );
    Some(mission.get("model").or(mission.get("spacecraft"))?.remark(cause, help))
}

fn propellant_kg(problem: &Problem) -> f64 {
    problem.spacecraft.mass_kg * problem.spacecraft.burn_rate_per_s() * problem.rough_burn_time_s()
}

/// The estimate of the least flight time, in words.
fn flight_time(problem: &Problem) -> String {
    duration(problem.estimated_flight_s())
}

/// A rough length of time, in words.
pub(super) fn duration(time_s: f64) -> String {
    let days = time_s / DAY_S;
    let rough = |value| Number::rounded(value, 2);
    match days {
        ..2.0 => format!("{} hours", rough(days * 24.0)),
        ..730.0 => format!("{} days", rough(days)),
        _ => format!("{} days ({} years)", rough(days), rough(days / 365.25)),
    }
}

/// The first of these fields that a section gives, or else the whole mission.
fn first_of<'a>(mission: &Field<'a>, section: &str, names: &[&str]) -> Field<'a> {
    let field = names.iter().find_map(|name| mission.get(section)?.get(name));
    field.unwrap_or_else(|| mission.clone())
}
