//! The workbench. It never solves: it starts workers, and follows their files.
//!
//! Every event reaches one channel. `update` applies it to the `model` and may ask for effects,
//! which the `service` threads carry out; `view` draws the model. A timer runs only
//! while a clock or a notice is on the screen.

mod input;
mod job;
mod keys;
mod layout;
mod message;
mod model;
mod service;
mod session;
mod terminal;
mod update;
mod view;

#[cfg(test)]
mod tests;

pub(crate) use session::{Error, Exit, Start, run};
pub(crate) use terminal::announce;
