//! Fields that say the same thing in different ways, of which a record may give only one.

use super::limits;
use crate::mission::MissionError;
use crate::mission::field::Field;
use crate::mission::node::Node;

/// A field, and the fields that state the same quantity in another way.
const RIVALS: &[(&str, &[&str])] = &[
    ("isp_s", &["exhaust_velocity_km_s"]),
    ("thrust_n", &["power_kw", "efficiency"]),
    ("acceleration_km_s2", &["thrust_n", "power_kw", "efficiency"]),
    ("acceleration_km_s2", &["isp_s", "exhaust_velocity_km_s", "dry_mass_kg", "propellant_kg"]),
    ("acceleration_km_s2", &["degradation_per_year"]),
    ("true_anomaly_deg", &["mean_anomaly_deg"]),
    ("altitude_km", &["a_km", "p_km", "periapsis_altitude_km", "apoapsis_altitude_km"]),
    ("periapsis_altitude_km", &["a_km", "p_km", "e"]),
    ("apoapsis_altitude_km", &["a_km", "p_km", "e"]),
    ("a_km", &["p_km"]),
    ("raan_deg", &["ltan", "node_longitude_deg"]),
    ("ltan", &["node_longitude_deg"]),
    ("jacobi", &["period_days", "amplitude_km", "perilune_radius_km"]),
    ("period_days", &["amplitude_km", "perilune_radius_km"]),
    ("amplitude_km", &["perilune_radius_km"]),
    ("within_days", &["in_days", "within_factor"]),
    ("in_days", &["within_factor"]),
];

/// Refuses a record that gives one thing in two ways. A range says too little to be a rival.
pub(super) fn exclude(record: &Field<'_>) -> Result<(), MissionError> {
    let is_exact = |name: &&str| record.get(name).is_none_or(|field| !limits::is_range(&field));
    RIVALS.iter().filter(|(name, _)| is_exact(name)).try_for_each(|(name, rivals)| {
        record.exclude(name, &Vec::from_iter(rivals.iter().copied().filter(is_exact)))
    })
}

/// Whether an override of the field `new` takes the field `old` out, which has this `value`.
pub(in crate::mission) fn displaces(new: &str, old: &str, value: &Node) -> bool {
    let rivals = |a, b| RIVALS.iter().any(|&(name, rivals)| name == a && rivals.contains(&b));
    match new {
        // None of these says enough to stand in for its rivals.
        "e" | "dry_mass_kg" | "propellant_kg" | "efficiency" | "degradation_per_year" => false,
        _ if old == "e" && limits::is_range(&Field::root(value, &[])) => false,
        "altitude_km" if old == "e" => true,
        _ => rivals(new, old) || rivals(old, new),
    }
}
