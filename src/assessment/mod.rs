//! What a flight means for those who must fly it: its budget, eclipses, attitude, radiation, traffic
//! and contacts. It touches no file.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod course;

mod attitude;
mod budget;
mod eclipses;
mod ground;
mod radiation;
mod traffic;

mod key_figures;
mod timeline;

pub(crate) use attitude::{Attitude, Pointing};
pub(crate) use budget::{Activity, Usage};
use course::Course;
pub(crate) use course::Dating;
pub(crate) use eclipses::{Eclipses, Passage};
pub(crate) use ground::{Coverage, Ground, SubPoint};
pub(crate) use key_figures::{KeyFigure, KeyFigures};
pub(crate) use radiation::Radiation;
pub(crate) use timeline::Event;
pub(crate) use traffic::{Crossing, Flyby, RING_HALF_WIDTH_KM, RING_LATITUDE_DEG};

use crate::analysis::Journey;
use crate::astro::Window;
use crate::mission::Station;

/// Every part of a flight's report. A part is `None` if the model or the kernels lack what it needs.
#[derive(Clone, Debug)]
pub(crate) struct Assessment {
    pub span: Window,
    pub dating: Dating,
    pub usage: Usage,
    pub eclipses: Option<Eclipses>,
    /// `None` if the engine never fires.
    pub attitude: Option<Attitude>,
    pub radiation: Option<Radiation>,
    pub ring_crossings: Option<Vec<Crossing>>,
    pub flybys: Vec<Flyby>,
    pub ground: Option<Ground>,
}

impl Assessment {
    pub fn of(journey: &Journey, stations: &[Station]) -> Self {
        let (course, usage) = (Course::new(journey), Usage::of(journey));
        Self {
            span: journey.span,
            dating: course.dating(),
            eclipses: Eclipses::along(&course),
            attitude: Attitude::along(&course, &usage.firings),
            radiation: Radiation::along(&course),
            ring_crossings: traffic::ring_crossings(&course),
            flybys: traffic::flybys(&course),
            ground: Ground::along(&course, stations),
            usage,
        }
    }
}

#[cfg(test)]
mod tests;
