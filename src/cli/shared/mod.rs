//! What the commands have in common.

mod arguments;
mod context;
mod error;
mod json;
mod meter;
mod output;
mod signals;
mod wait;

pub(super) use arguments::{Format, LaunchArgs, MissionArgs, Waiting};
pub(super) use context::{Context, Target};
pub(super) use error::{Error, Exit};
pub(super) use json::{run_json, unreadable_json};
pub(super) use output::{note, print, print_json, print_unreadable, print_with, warn};
pub(super) use signals::Signals;
pub(super) use wait::{
    follow_runs, leave, report_run, report_runs, solve, submit, sweep, watch_study,
};
