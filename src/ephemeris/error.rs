//! What can go wrong with a kernel or an OEM file, in words that a user can act on.

use std::fmt;

use super::{GATEWAY_NAIF_ID, SUN_NAIF_ID};
use crate::astro::{Epoch, Window};
use crate::text::safe;

/// The id that the object of an OEM file goes by among the kernels' bodies.
pub(super) const OEM_OBJECT_ID: i32 = i32::MIN;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum EphemerisError {
    #[error("{}: {problem}", safe(file))]
    File { file: String, problem: String },
    #[error("{}, line {line}: {problem}", safe(file))]
    Line { file: String, line: usize, problem: String },
    #[error("no kernel holds {}; they hold the bodies {}", Name(*naif_id), Few(held))]
    UnknownBody { naif_id: i32, held: Vec<i32> },
    #[error("no kernel ties {} to the Earth and the Moon; add one that holds its centre", Name(*naif_id))]
    Unconnected { naif_id: i32 },
    #[error(
        "{} is needed {}, but is held only {} ({}); change the dates, or give a file that covers them",
        Name(*naif_id), Span(*needed), Few(&held.iter().map(Span::within).collect::<Vec<_>>()), safe(files)
    )]
    Coverage { naif_id: i32, needed: Window, held: Vec<Window>, files: String },
    #[error("the data for {} at {epoch} are corrupt; fetch the file again", Name(*naif_id))]
    Corrupt { naif_id: i32, epoch: Epoch },
}

struct Name(i32);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            OEM_OBJECT_ID => f.write_str("the object of the OEM file"),
            GATEWAY_NAIF_ID => f.write_str("Gateway"),
            SUN_NAIF_ID => f.write_str("the Sun"),
            301 => f.write_str("the Moon"),
            399 => f.write_str("the Earth"),
            id => write!(f, "body {id}"),
        }
    }
}

struct Span(Window);

impl Span {
    /// Rounded inwards to whole seconds, so that either end works if it is typed back.
    fn within(held: &Window) -> Self {
        const UNDER_HALF_S: f64 = 0.499_99;
        let (start, end) = (held.start + UNDER_HALF_S, held.end + -UNDER_HALF_S);
        Self(if start < end { Window { start, end } } else { *held })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Window { start, end } if start == end => write!(f, "at {start}"),
            Window { start, end } => write!(f, "from {start} to {end}"),
        }
    }
}

/// The start of a list that may be thousands long.
struct Few<'a, T>(&'a [T]);

impl<T: fmt::Display> fmt::Display for Few<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        let shown: Vec<_> = self.0.iter().take(SHOWN).map(T::to_string).collect();
        f.write_str(&shown.join(", "))?;
        match self.0.len() - shown.len() {
            0 => Ok(()),
            more => write!(f, " and {more} more"),
        }
    }
}
