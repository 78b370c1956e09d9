//! The scales that tell a spiral from a loosely bound flight.

/// The hard choices are made before thrust falls to this share of gravity.
pub(super) const HANDOVER_THRUST: f64 = 0.007;
/// A climb towards the other body is averaged if it sweeps this angle before the handover.
pub(super) const CLIMB_RAD: f64 = 40.0;
/// Over so many revolutions averaging is of use.
pub(crate) const AVERAGED_REVOLUTIONS: f64 = 3.0;
/// Under so many a flight can be searched whole.
pub(crate) const DIRECT_REVOLUTIONS: f64 = 12.0;
/// A flight may take the time for this share of the orbit's speed, beyond the rough estimate's limit.
pub(super) const PERTURBED_SPEED: f64 = 0.03;
