//! What can go wrong with a kernel or another file of states, in words that a user can act on.

use std::fmt;

use super::{
    EARTH_ANGLES_ID, EARTH_MOON_BARYCENTRE, EARTH_NAIF_ID, FILE_OBJECT_ID, GATEWAY_NAIF_ID,
    MOON_NAIF_ID, NATURAL_BODIES, SUN_NAIF_ID,
};
use crate::astro::{Epoch, Window};
use crate::text::{excerpt, safe};

const EARTH_ANGLES_FILE: &str = "NAIF's earth_latest_high_prec.bpc";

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
        "no kernel names a body \"{}\"; give its id, or one of the names {}",
        excerpt(name),
        Few(known)
    )]
    UnknownName { name: String, known: Vec<String> },
    #[error(
        "{} is needed {}, but is held only {} ({}); change the dates, or {}",
        Name(*naif_id), Span(*needed), Spans(held), safe(files), wider_file(*naif_id, *needed, held, files)
    )]
    Coverage { naif_id: i32, needed: Window, held: Vec<Window>, files: String },
    #[error("{}: {} is needed at {epoch}, but {problem}", safe(file), Name(*naif_id))]
    Unreadable { file: String, naif_id: i32, epoch: Epoch, problem: String },
    #[error(
        "{}: states in the ITRF need the Earth's orientation, which no kernel holds; \
         add {EARTH_ANGLES_FILE} to `kernels` or with --kernel, or write the file in EME2000",
        safe(file)
    )]
    NoOrientation { file: String },
}

/// Advice on a file that would cover what the `loaded` files do not. It never names one of those.
fn wider_file(naif_id: i32, needed: Window, held: &[Window], loaded: &str) -> String {
    let is_late = held.last().is_some_and(|last| needed.end > last.end);
    let is_early = held.first().is_some_and(|first| needed.start < first.start);
    // A mark by which a file's name is known, and the file. A later kernel takes precedence, so a
    // long and coarse one belongs before a short and exact one.
    let wider = match naif_id {
        EARTH_ANGLES_ID if is_late => Some((
            "predict",
            "NAIF's long-term predict kernel (earth_*_predict.bpc), before the others,",
        )),
        EARTH_ANGLES_ID if is_early => Some((
            "combined",
            "NAIF's kernel from 1962 on (earth_*_combined.bpc), before the others,",
        )),
        EARTH_ANGLES_ID => Some(("high_prec", EARTH_ANGLES_FILE)),
        _ if NATURAL_BODIES.contains(&naif_id) => {
            Some(("de440.bsp", "JPL's de440.bsp (1550 to 2650)"))
        }
        _ => None,
    };
    match wider.filter(|(mark, _)| !loaded.contains(mark)) {
        Some((_, file)) => format!("add {file} to `kernels` or with --kernel"),
        None => "give a file that covers them".into(),
    }
}

pub(super) struct Name(pub i32);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            FILE_OBJECT_ID => f.write_str("the object"),
            EARTH_ANGLES_ID => f.write_str("the Earth's orientation"),
            GATEWAY_NAIF_ID => f.write_str("Gateway"),
            SUN_NAIF_ID => f.write_str("the Sun"),
            MOON_NAIF_ID => f.write_str("the Moon"),
            EARTH_NAIF_ID => f.write_str("the Earth"),
            EARTH_MOON_BARYCENTRE => f.write_str("the Earth-Moon barycentre"),
            id => write!(f, "body {id}"),
        }
    }
}

/// Displays the spans that a file holds.
pub(super) struct Spans<'a>(pub &'a [Window]);

impl fmt::Display for Spans<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Few(&self.0.iter().map(Span::within).collect::<Vec<_>>()).fmt(f)
    }
}

struct Span(Window);

impl Span {
    /// A span rounded inwards to whole seconds, so that either end works if it is typed back.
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

/// Displays the start of a list that may be thousands long.
pub(super) struct Few<'a, T>(pub &'a [T]);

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
