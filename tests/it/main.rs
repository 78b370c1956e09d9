//! The product from outside: the real binary, as users and scripts meet it.
#![allow(clippy::unwrap_used, reason = "a failed unwrap is a failed test")]

mod answers;
mod campaign;
mod commands;
mod faults;
mod itineraries;
mod lifecycle;
mod old_workspaces;
#[cfg(target_os = "linux")]
mod pty;
mod replans;
mod reports;
mod sandbox;
mod sizing;
mod studies;
mod suite;
mod trades;
#[cfg(target_os = "linux")]
mod workbench;
