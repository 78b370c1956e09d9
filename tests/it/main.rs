//! The product from outside: the real binary, as users and scripts meet it.
#![allow(clippy::unwrap_used, reason = "a failed unwrap is a failed test")]

mod commands;
mod faults;
mod lifecycle;
mod sandbox;
mod studies;
