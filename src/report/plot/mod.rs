//! What a plot holds, and how it is drawn in text.
//! Knows nothing of missions or runs.
//!
//! ratatui's own chart is not used: it has no round ticks, log or date axes or true aspect, it
//! strokes across gaps and wraps, and the commands print these same plots with no terminal.

mod canvas;
mod chart;
mod draw;
mod envelope;
mod frame;
mod map;
mod scale;
mod view;

pub(crate) use chart::{Axis, Chart, Ink, Series, Timeline, Values};
pub(crate) use envelope::{Band, Drawing};
pub(crate) use frame::Frame;
pub(crate) use map::{Cell, ShadedMap};
pub(crate) use scale::{Scale, Tick, date};
pub(crate) use view::{End, Shape, View};
