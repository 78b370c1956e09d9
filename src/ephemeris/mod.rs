//! Kernels read through anise, and the smooth tables that the inner loop reads.

mod error;
mod kernels;
mod oem;
mod segment;
mod spk;
mod tables;
mod timeline;
mod track;

pub(crate) use error::EphemerisError;
pub(crate) use kernels::{KernelChecksum, Kernels};
pub(crate) use segment::Segment;
pub(crate) use spk::write_spk;
pub(crate) use tables::{Patch, TERMS, Tables};
pub(crate) use track::Track;

pub(crate) const SUN_NAIF_ID: i32 = 10;
pub(crate) const GATEWAY_NAIF_ID: i32 = -60_000;
