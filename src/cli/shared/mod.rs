//! What the commands have in common.

mod arguments;
mod context;
mod error;
mod json;
mod meter;
mod output;
mod signals;
mod study;
mod wait;

pub(super) use arguments::{Cores, Format, LaunchArgs, MissionArgs, RunArgs, Selection, Waiting};
pub(super) use context::{Context, Target};
pub(super) use error::{Error, Exit};
pub(super) use json::{run_json, trace_json, unreadable_json};
pub(super) use output::{Output, note, print, print_json, print_unreadable, warn};
pub(super) use signals::Signals;
pub(super) use study::StudyArgs;
pub(super) use wait::{
    announce, follow_runs, leave, report_run, report_runs, solve, submitted, sweep, watch_study,
};
