//! Halo, Lyapunov and distant retrograde orbits: their families in the circular restricted
//! problem, and their paths in either model.

mod equations;
mod family;
mod orbit;
mod path;

pub(crate) use family::{Ambiguity, Branch, Family, Measure, Member, NoMember, Point};
pub(crate) use orbit::PeriodicOrbit;
pub(crate) use path::{Periodic, QuasiPeriodic};

#[cfg(test)]
mod tests;
