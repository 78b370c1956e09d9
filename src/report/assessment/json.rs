//! A report as scripts read it. These fields are promised for good.

use serde_json::{Value, json};

use super::Report;
use crate::assessment::{Attitude, Eclipses, Event, Ground, Radiation, SubPoint, Usage};
use crate::astro::Window;
use crate::events::Knot;

impl Report {
    pub fn to_json(&self) -> Value {
        let of = &self.assessment;
        let crossings = of.ring_crossings.as_ref();
        json!({
            self.subject.kind(): self.subject.name(),
            "mission": self.mission,
            "label": self.label,
            "flyable": self.is_flyable,
            "warnings": self.warnings,
            "remarks": self.remarks(),
            "departure_utc": of.span.start.iso_utc(),
            "arrival_utc": of.span.end.iso_utc(),
            "elapsed_s": of.span.length_s(),
            "budget": budget(&of.usage),
            "eclipses": of.eclipses.as_ref().map(eclipses),
            "attitude": of.attitude.as_ref().map(attitude),
            "radiation": of.radiation.as_ref().map(radiation),
            "traffic": {
                "geo_ring_crossings": crossings.map(Vec::len),
                "geo_ring_s": crossings.map(|all| Window::total_s(all.iter().map(|it| it.span))),
                "flybys": of.flybys.len(),
            },
            "ground": of.ground.as_ref().map(ground),
            "events": Vec::from_iter(of.events().iter().map(event)),
        })
    }
}

/// An event, without the fields that its kind does not have.
fn event(event: &Event) -> Value {
    let mut fields = json!(event);
    if let Value::Object(fields) = &mut fields {
        fields.retain(|_, value| !value.is_null());
    }
    fields
}

fn length_s(span: Option<Window>) -> Option<f64> {
    span.map(Window::length_s)
}

fn start_utc(span: Option<Window>) -> Option<String> {
    span.map(|span| span.start.iso_utc())
}

fn budget(usage: &Usage) -> Value {
    let phases = usage.phases.iter().map(|phase| {
        json!({
            "activity": phase.activity,
            "centre": phase.centre,
            "start_utc": phase.spent.span.start.iso_utc(),
            "end_utc": phase.spent.span.end.iso_utc(),
            "duration_s": phase.spent.span.length_s(),
            "thrust_s": phase.firing_s,
            "delta_v_km_s": phase.spent.delta_v_km_s,
            "propellant_kg": phase.spent.propellant_kg,
            "final_mass_kg": phase.mass_kg,
        })
    });
    let ([burn, coast], [firing, pause]) =
        (usage.shortest_burn_and_coast(), usage.shortest_firing_and_pause());
    json!({
        "delta_v_km_s": usage.delta_v_km_s(),
        "propellant_kg": usage.propellant_kg(),
        "final_mass_kg": usage.final_mass_kg,
        "propellant_left_kg": usage.left_kg,
        "thrust_s": usage.firing_s(),
        "burns": usage.burns.len(),
        "ignitions": usage.firings.len(),
        "shortest_burn_s": length_s(burn),
        "shortest_coast_s": length_s(coast),
        "shortest_firing_s": length_s(firing),
        "shortest_time_off_s": length_s(pause),
        "phases": Vec::from_iter(phases),
    })
}

fn eclipses(eclipses: &Eclipses) -> Value {
    let seasons = eclipses.seasons.iter().map(|season| {
        json!({
            "body": season.body,
            "start_utc": season.span.start.iso_utc(),
            "end_utc": season.span.end.iso_utc(),
            "count": season.count,
            "longest_s": season.longest_s,
        })
    });
    json!({
        "count": eclipses.passages.len(),
        "shadow_s": eclipses.shadow_s(),
        "longest_s": length_s(eclipses.longest()).unwrap_or(0.0),
        "longest_start_utc": start_utc(eclipses.longest()),
        "seasons": Vec::from_iter(seasons),
    })
}

fn attitude(attitude: &Attitude) -> Value {
    let utc = |knot: Knot| knot.epoch.iso_utc();
    let [least, most] = [0, 1].map(|end| attitude.sun_angles.map(|both| both[end]));
    json!({
        "max_turn_rate_deg_min": attitude.fastest().value,
        "max_turn_rate_utc": utc(attitude.fastest()),
        "max_firing_rate_deg_min": attitude.fastest_turn.value,
        "max_slew_rate_deg_min": attitude.fastest_slew.map(|slew| slew.deg_min()),
        "min_sun_angle_deg": least.map(|it| it.value),
        "min_sun_angle_utc": least.map(utc),
        "max_sun_angle_deg": most.map(|it| it.value),
        "max_sun_angle_utc": most.map(utc),
    })
}

fn radiation(radiation: &Radiation) -> Value {
    let [over_4, over_10] = radiation.fluence_per_cm2();
    json!({ "fluence_4_mev_per_cm2": over_4, "fluence_10_mev_per_cm2": over_10 })
}

fn ground(ground: &Ground) -> Value {
    let place = |SubPoint { body, place, .. }: &SubPoint| json!({ "body": body, "latitude_deg": place.latitude_deg, "longitude_deg": place.longitude_deg });
    let stations = ground.coverages.iter().map(|it| {
        json!({
            "name": it.station.name,
            "contacts": it.contacts.len(),
            "contact_s": it.contact_s(),
            "longest_gap_s": length_s(it.longest_gap).unwrap_or(0.0),
        })
    });
    json!({
        "departure": ground.track.first().map(place),
        "arrival": ground.track.last().map(place),
        "contact_s": ground.contact_s,
        "longest_gap_s": ground.longest_gap_s(),
        "longest_gap_start_utc": start_utc(ground.longest_gap),
        "stations": Vec::from_iter(stations),
    })
}
