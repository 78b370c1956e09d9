//! Minimum-time low-thrust transfers in Earth-Moon space.
#![allow(dead_code, unused_imports)] // SCAFFOLD: goes once every module is in place.

mod text;

mod astro;

mod ephemeris;

mod dynamics;

mod cartesian;

mod mission;

mod solve;

mod gateway;

mod runs;

mod export;

mod report;

mod tui;

mod cli;

pub use cli::main;

#[cfg(test)]
mod testing;
