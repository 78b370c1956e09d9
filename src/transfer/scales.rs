//! The scales that tell a spiral from a loosely bound flight.

use crate::astro::DAY_S;
use crate::astro::units::TIME_S;

/// The canonical time in which the Moon moves by a radian.
pub(crate) const LUNAR_RADIAN: f64 = 4.35 * DAY_S / TIME_S;
/// The hard choices of a capture are made before thrust falls to this share of gravity.
pub(super) const HANDOVER_THRUST: f64 = 0.007;
/// A climb towards the other body is averaged if it sweeps this angle before the handover.
pub(super) const CLIMB_RAD: f64 = 40.0;
/// Averaging is of use for a transfer of more than this many revolutions.
pub(crate) const AVERAGED_REVOLUTIONS: f64 = 3.0;
/// A transfer of fewer than this many revolutions can be searched whole.
pub(crate) const DIRECT_REVOLUTIONS: f64 = 12.0;
/// A flight may take the time for this share of the orbit's speed, beyond the rough estimate's limit.
pub(super) const PERTURBED_SPEED: f64 = 0.03;
/// The fastest flight takes at least this share of its estimate.
pub(super) const SURELY_TAKEN: f64 = 0.7;
