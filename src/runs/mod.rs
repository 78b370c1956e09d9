//! The workspace: run folders, progress logs, checkpoints, detached workers and studies.
//!
//! There is no daemon. Processes meet only in the file system: a worker holds a lock for as long
//! as it lives, a stop is asked for with a file, and every file is appended to or replaced whole.

mod archive;
mod as_solved;
mod batch;
mod checkpoint;
mod control;
mod detach;
mod error;
mod history;
mod id;
mod lanes;
mod launch;
mod lease;
mod listing;
mod missions;
mod query;
mod queue;
mod record;
mod replan;
mod run;
mod state;
mod store;
pub(crate) mod stored_v1;
mod study;
mod summary;
mod throttle;
mod trash;
mod watchdog;
mod worker;
mod workspace;

pub(crate) use archive::Archive;
pub(crate) use as_solved::as_solved;
pub(crate) use batch::Batch;
pub(crate) use detach::leave_terminal;
pub(crate) use error::RunsError;
pub(crate) use history::{Entry, History};
pub(crate) use launch::{Launch, MAX_SEEDS, MAX_THREADS};
pub(crate) use listing::{Listing, Unreadable};
pub(crate) use missions::best_run;
pub(crate) use query::{Field, Filter, Order, Query, QueryError, Searchable, Value};
pub(crate) use queue::core_budget;
pub(crate) use record::Record;
pub(crate) use replan::{Hazard, Measured, Penalty, Replan};
pub(crate) use run::{Outcome, Run};
pub(crate) use state::{Figures, Remark, State, Status};
pub(crate) use store::{FORMAT, remove_old_drafts};
pub(crate) use study::{Crew, Design, Kind, MAX_POINTS, Point, Shard, Slurm, Study, StudyTable};
pub(crate) use summary::RunSummary;
pub(crate) use trash::{Deletion, Item};
pub(crate) use worker::Worker;
pub(crate) use workspace::Workspace;
