//! Low-thrust transfers in Earth-Moon space, for least time or least propellant.
//!
//! Load a [`Mission`], solve it, and sample its [`Trajectory`]:
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use apolune::{Mission, Override};
//!
//! let mission = Mission::load("gto-to-geo")?.with(&[Override::new("spacecraft.thrust_n", 30)])?;
//! let solution = mission.solve(|progress| {
//!     eprintln!("{:?}: {:.0}%", progress.stage, 100.0 * progress.fraction);
//!     ControlFlow::Continue(())
//! })?;
//! assert!(solution.converged());
//!
//! let trajectory = mission.trajectory(&solution)?;
//! let arrival = trajectory.at(solution.arrival()).ok_or("not in flight")?;
//! assert!((arrival.elements.p_km - 42_165.0).abs() < 0.01);
//! for sample in trajectory.samples() {
//!     println!("{} {:?}", sample.epoch, sample.position_km);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those above it. The gaps keep rustfmt from sorting them.
mod text;

mod parallel;
mod pulse;

mod astro;

mod events;

mod ephemeris;
mod geophysics;

mod dynamics;

mod propagate;

mod optimize;

mod cartesian;

mod coast;

mod libration;

mod mission;

mod nodes;

mod verify;

mod transfer;

mod solution;

mod solve;

mod analysis;
mod gateway;

mod assessment;

mod runs;

mod report;

mod export;

mod tui;

mod cli;

pub use astro::{Body, Classical, Epoch, ParseEpochError};
pub use cli::main;
pub use mission::{Diagnostic, Method, Mission, MissionError, Override};
pub use solution::{Sample, Solution, Trajectory};
#[cfg(feature = "bench")]
#[doc(hidden)]
pub use solve::bench;
pub use solve::{Error, Progress, Stage};

#[cfg(test)]
mod testing;
