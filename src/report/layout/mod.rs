//! Lines, numbers and tables. Knows nothing of missions or runs.

mod glyphs;
mod line;
pub(crate) mod number;
mod table;

pub(crate) use glyphs::Glyphs;
pub(crate) use line::{Line, Tone};
pub(crate) use table::{Column, Table};
