//! Paths of bodies, from kernels and the files that users hold, and the smooth tables that the
//! inner loop reads.

mod circular;
mod error;
mod formats;
mod frame;
mod geostationary;
mod interpolation;
mod kernels;
mod mean_elements;
mod names;
mod path;
mod polynomials;
mod segment;
mod spk;
mod stretch;
mod tables;
mod timeline;
mod track;

pub(crate) use circular::Circular;
pub(crate) use error::EphemerisError;
pub(crate) use formats::{Caveat, Choices, File, Kind};
pub(crate) use kernels::{KernelChecksum, Kernels};
pub(crate) use path::{ComputedPath, Corotating, TurningAxes};
pub(crate) use segment::Segment;
pub(crate) use spk::write_spk;
pub(crate) use stretch::Doubt;
pub(crate) use tables::{TERMS, Tables};
pub(crate) use track::Track;

pub(crate) const SUN_NAIF_ID: i32 = 10;
pub(crate) const GATEWAY_NAIF_ID: i32 = -60_000;
const EARTH_NAIF_ID: i32 = crate::astro::Body::Earth.naif_id();
const MOON_NAIF_ID: i32 = crate::astro::Body::Moon.naif_id();
const EARTH_MOON_BARYCENTRE: i32 = 3;
/// The bodies of the bundled DE440.
const NATURAL_BODIES: [i32; 4] = [EARTH_NAIF_ID, MOON_NAIF_ID, EARTH_MOON_BARYCENTRE, SUN_NAIF_ID];
/// The id that the object of a text file, or a computed one, goes by among the kernels' bodies.
const FILE_OBJECT_ID: i32 = i32::MIN;
/// The id that the Earth's Euler angles go by among the kernels' bodies, so that they overlap and
/// end as paths do.
const EARTH_ANGLES_ID: i32 = i32::MIN + 1;
