//! Trade studies: one mission solved at every point of a grid, each point an ordinary run.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod shard;

mod folder;

mod design;
mod presence;
mod slurm;

mod table;

mod itineraries;
mod trials;

mod visit;

mod worker;

mod control;
mod summary;

pub(crate) use design::Design;
pub(crate) use folder::Study;
pub(crate) use shard::Shard;
pub(crate) use slurm::Slurm;
pub(crate) use table::{Point, StudyTable};
pub(crate) use worker::StudyWorker;
