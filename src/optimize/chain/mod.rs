//! Optimal control over a chain of extremal segments.
//!
//! Each segment is steered by costates of its own, so the costates may jump at a node, and at a
//! minimum they no longer do. One backward [`riccati`] sweep solves the block-bidiagonal linear
//! system in time linear in the nodes, and two methods take its steps:
//!
//! - [`ddp`], the descent, flies the segments in turn with feedback. Every trial can be flown and
//!   has a true cost, so it goes only downhill and passes the folds that stop Newton's method.
//! - [`newton`] moves all the nodes at once and meets the conditions exactly.

mod binding;
mod conditions;
mod ddp;
mod newton;
mod path;
mod problem;
mod riccati;
mod segment;
#[cfg(test)]
mod tests;

pub(crate) use newton::FEASIBLE;
pub(crate) use path::{Path, Status};
pub(crate) use problem::{Arc, Breakdown, Chain, Costates, Sense, Start, Stepped};
