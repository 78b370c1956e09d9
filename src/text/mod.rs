//! Text that users wrote: reading and measuring it, showing it safely, and guessing what a typo
//! meant.

mod extent;
mod read;
mod safe;
mod suggest;

pub(crate) use extent::{Excess, excess};
pub(crate) use read::{Cause as ReadCause, ReadError, decode, read, replace_in_place};
pub(crate) use safe::{excerpt, safe, safe_cell, safe_lines, safe_word};
pub(crate) use suggest::{nearest, suggestion};
