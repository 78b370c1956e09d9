//! One stretch of a body's path, whichever kind of file or computation it came from.

use super::frame::Frame;
use super::interpolation::Miss;
use super::mean_elements::History;
use super::segment::TYPES;
use super::{ComputedPath, EphemerisError, FILE_OBJECT_ID, Segment};
use crate::astro::{Body, Epoch, State, Window};

/// In low orbit an element set of this age is commonly tens of km off.
const STALE_DAYS: f64 = 14.0;

#[derive(Debug)]
pub(super) struct Stretch {
    pub naif_id: i32,
    pub centre_id: i32,
    pub span: Window,
    pub frame: Frame,
    pub motion: Motion,
}

#[derive(Debug)]
pub(super) enum Motion {
    Segment(Segment),
    Sgp4(History),
    /// A state alone, whose span is its epoch.
    Instant(State),
    Computed(Box<dyn ComputedPath>),
    /// Why the stretch cannot be read, and what to do. Only a mission that needs it is refused.
    Unreadable(String),
}

/// A reason not to trust a state to within 20 m and 0.1 m/s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    /// The estimated error at `epoch`, within the `step` between two records.
    Interpolation {
        epoch: Epoch,
        step: Window,
        miss: Miss,
    },
    StaleElements {
        epoch: Epoch,
        age_days: f64,
    },
}

impl Doubt {
    /// The doubt as a multiple of the threshold above which a user is warned.
    pub(super) fn size(&self) -> f64 {
        match self {
            Self::Interpolation { miss, .. } => miss.size(),
            Self::StaleElements { age_days, .. } => age_days / STALE_DAYS,
        }
    }
}

impl From<Segment> for Stretch {
    fn from(segment: Segment) -> Self {
        let (summary, span) = (segment.summary, segment.span());
        let frame = Frame::of_spice(summary.frame_id);
        let motion = if !TYPES.contains(&summary.data_type_i) {
            Motion::Unreadable(format!(
                "is stored as SPK type {}, which is not supported; \
                 write it again as type 1, 2, 3, 8, 9, 12, 13 or 21",
                summary.data_type_i
            ))
        } else if frame.is_none() {
            Motion::Unreadable(format!(
                "is stored in frame {}, which is not supported; \
                 write it again in J2000 or ECLIPJ2000",
                summary.frame_id
            ))
        } else if segment.is_sound() {
            Motion::Segment(segment)
        } else {
            Motion::Unreadable(CORRUPT.into())
        };
        let frame = frame.unwrap_or(Frame::J2000);
        Self { naif_id: summary.target_id, centre_id: summary.center_id, span, frame, motion }
    }
}

const CORRUPT: &str = "has corrupt data; fetch the file again";
const DECAYED: &str =
    "has decayed by then, according to SGP4; change the dates, or give newer elements";

impl Stretch {
    /// One state of a file's object.
    pub fn instant(centre_id: i32, frame: Frame, epoch: Epoch, state: State) -> Self {
        let (span, motion) = (Window::instant(epoch), Motion::Instant(state));
        Self { naif_id: FILE_OBJECT_ID, centre_id, span, frame, motion }
    }

    pub fn computed(naif_id: i32, centre: Body, path: impl ComputedPath) -> Self {
        let (centre_id, span) = (centre.naif_id(), path.span());
        let motion = Motion::Computed(Box::new(path));
        Self { naif_id, centre_id, span, frame: Frame::J2000, motion }
    }

    /// The state about its centre, in its own frame. `file` is for the error.
    ///
    /// Just outside the span, in a gap that rounding left between segments, the body coasts.
    pub fn state(&self, epoch: Epoch, file: &str) -> Result<State, EphemerisError> {
        let within =
            Epoch::from_et_s(epoch.et_s().clamp(self.span.start.et_s(), self.span.end.et_s()));
        let mut state = match &self.motion {
            Motion::Segment(segment) => segment.state(within).ok_or_else(|| CORRUPT.into()),
            Motion::Sgp4(history) => history.state(within).ok_or_else(|| DECAYED.into()),
            Motion::Instant(state) => Ok(*state),
            Motion::Computed(path) => path.state(within),
            Motion::Unreadable(problem) => Err(problem.clone()),
        }
        .map_err(|problem| EphemerisError::Unreadable {
            file: file.into(),
            naif_id: self.naif_id,
            epoch,
            problem,
        })?;
        state.position_km += state.velocity_km_s * (epoch - within);
        Ok(state)
    }

    /// The gravest doubt within a part of its span, from a look at up to `most_steps` steps.
    pub fn doubt(&self, part: Window, most_steps: usize) -> Option<Doubt> {
        match &self.motion {
            Motion::Segment(segment) => {
                let (epoch, miss) = segment.worst_miss(part, most_steps)?;
                Some(Doubt::Interpolation { epoch, step: segment.step_at(epoch)?, miss })
            }
            Motion::Sgp4(history) => {
                let (epoch, age_days) = history.stalest(part);
                Some(Doubt::StaleElements { epoch, age_days })
            }
            Motion::Instant(_) | Motion::Computed(_) | Motion::Unreadable(_) => None,
        }
    }
}
