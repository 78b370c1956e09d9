//! Plots in text. Knows nothing of missions or runs.
//!
//! ratatui's own chart is not used: it has no round ticks, log or date axes or true aspect, it
//! strokes across gaps and wraps, and the commands print these same plots with no terminal.

mod canvas;
mod chart;
mod draw;
mod map;
mod scale;
mod view;

pub(crate) use chart::{Axis, Chart, Ink, Series, Values};
pub(crate) use map::ShadedMap;
pub(crate) use scale::{Scale, date};
pub(crate) use view::{Shape, View};
