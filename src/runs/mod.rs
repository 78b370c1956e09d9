//! The workspace: run folders, progress logs, checkpoints, detached workers and studies.
//!
//! There is no daemon. Processes meet only in the file system: a worker holds a lock for as long
//! as it lives, a stop is asked for with a file, and every file is appended to or replaced whole.
//! What to solve for a study or a replan is decided in `analysis`; this module stores and schedules.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod clock;
mod files;
mod rate_limit;
mod status;

mod error;

// Files, locks and processes.
mod id;
mod side_by_side;
mod store;

mod lease;
mod workspace;

mod detach;
mod queue;
mod ticket;
mod watchdog;

// What is stored.
mod as_solved;
mod checkpoint;
mod label;
mod record;
mod results;
mod state;

mod archive;

pub(crate) mod stored_v1;

mod history;
mod query;

// A run, and what can be done with one.
mod run;

mod listing;
mod missions;
mod summary;
mod worker;

mod batch;
mod control;

mod launch;
mod measured;

mod import;
mod replan;

// Studies, and the workspace as a whole.
mod study;

mod item;

mod lookup;

mod rows;
mod trash;

pub(crate) use archive::Archive;
pub(crate) use as_solved::as_solved;
pub(crate) use batch::Batch;
pub(crate) use control::Resumption;
pub(crate) use detach::leave_terminal;
pub(crate) use error::RunsError;
pub(crate) use files::FORMAT;
pub(crate) use history::History;
pub(crate) use item::Item;
pub(crate) use launch::{Launch, MAX_SEEDS};
pub(crate) use listing::{Listing, Unreadable};
pub(crate) use measured::Measured;
pub(crate) use missions::best_run;
pub(crate) use query::{Field, Filter, Order, Query, QueryError, Searchable, Value};
pub(crate) use queue::MAX_THREADS;
pub(crate) use record::Record;
pub(crate) use results::{Entry, Outcome, Race};
pub(crate) use run::Run;
pub(crate) use state::{Figures, State};
pub(crate) use status::Status;
pub(crate) use store::remove_old_drafts;
pub(crate) use study::{Design, Point, Shard, Slurm, Study, StudyTable, StudyWorker};
pub(crate) use summary::RunSummary;
pub(crate) use trash::Deletion;
pub(crate) use worker::Worker;
pub(crate) use workspace::Workspace;
