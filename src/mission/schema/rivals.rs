//! Fields that say the same thing in different ways, of which a record may give only one.

use crate::mission::MissionError;
use crate::mission::field::Field;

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
    ("jacobi", &["period_days", "amplitude_km", "perilune_radius_km"]),
    ("period_days", &["amplitude_km", "perilune_radius_km"]),
    ("amplitude_km", &["perilune_radius_km"]),
    ("within_days", &["in_days", "within_factor"]),
    ("in_days", &["within_factor"]),
];

/// Refuses a record that gives one thing in two ways.
pub(super) fn exclude(record: &Field<'_>) -> Result<(), MissionError> {
    RIVALS.iter().try_for_each(|(name, rivals)| record.exclude(name, rivals))
}

/// Whether an override of the field `new` takes the field `old` out.
pub(in crate::mission) fn displaces(new: &str, old: &str) -> bool {
    let rivals = |a, b| RIVALS.iter().any(|&(name, rivals)| name == a && rivals.contains(&b));
    match new {
        // None of these says enough to stand in for its rivals.
        "e" | "dry_mass_kg" | "propellant_kg" | "efficiency" | "degradation_per_year" => false,
        "altitude_km" if old == "e" => true,
        _ => rivals(new, old) || rivals(old, new),
    }
}
