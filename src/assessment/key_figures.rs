//! The few figures of an assessment that a run keeps, for lists, comparisons and studies.

use serde::{Deserialize, Serialize};

use super::course::Course;
use super::{Assessment, Attitude, Ground, Radiation, ground, traffic};
use crate::analysis::Journey;
use crate::mission::Mission;
use crate::solution::Solution;

/// A faster turn than this gets a remark, unless the mission sets its own limit.
const QUICK_TURN_DEG_MIN: f64 = 30.0;

/// The field names are those of a run's JSON and a study's table. Each is `None` if its part of the
/// [`Assessment`] is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeyFigures {
    pub max_turn_rate_deg_min: Option<f64>,
    pub min_sun_angle_deg: Option<f64>,
    pub fluence_4_mev_per_cm2: Option<f64>,
    pub fluence_10_mev_per_cm2: Option<f64>,
    pub geo_ring_crossings: Option<usize>,
    pub longest_gap_s: Option<f64>,
}

/// One of the [`KeyFigures`], in the unit that people read it in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyFigure {
    TurnRate,
    SunAngle,
    Fluence4,
    Fluence10,
    RingCrossings,
    GapHours,
}

impl KeyFigures {
    /// The figures alone, which cost less than a whole assessment. An attempt that cannot be flown
    /// has none.
    pub fn of_transfer(mission: &Mission, solution: &Solution) -> Option<Self> {
        solution.flyable().then_some(())?;
        let journey = Journey::of_transfer(mission.clone(), solution).ok()?;
        let (course, firings) = (Course::new(&journey), journey.legs[0].trajectory.firings());
        Some(Self::new(
            Attitude::along(&course, &firings).as_ref(),
            Radiation::along(&course).as_ref(),
            traffic::ring_crossings(&course).as_deref(),
            ground::longest_gap_s(&course, mission.stations()),
        ))
    }

    fn new(
        attitude: Option<&Attitude>,
        radiation: Option<&Radiation>,
        crossings: Option<&[traffic::Crossing]>,
        longest_gap_s: Option<f64>,
    ) -> Self {
        // A flight that has broken down may give a NaN, which JSON cannot hold.
        let finite = |figure: Option<f64>| figure.filter(|it| it.is_finite());
        let fluence = |energy: usize| finite(radiation.map(|it| it.fluence_per_cm2()[energy]));
        Self {
            max_turn_rate_deg_min: finite(attitude.map(|it| it.fastest().value)),
            min_sun_angle_deg: finite(attitude.and_then(|it| Some(it.sun_angles?[0].value))),
            fluence_4_mev_per_cm2: fluence(0),
            fluence_10_mev_per_cm2: fluence(1),
            geo_ring_crossings: crossings.map(<[_]>::len),
            longest_gap_s: finite(longest_gap_s),
        }
    }

    pub fn get(&self, figure: KeyFigure) -> Option<f64> {
        match figure {
            KeyFigure::TurnRate => self.max_turn_rate_deg_min,
            KeyFigure::SunAngle => self.min_sun_angle_deg,
            KeyFigure::Fluence4 => self.fluence_4_mev_per_cm2,
            KeyFigure::Fluence10 => self.fluence_10_mev_per_cm2,
            KeyFigure::RingCrossings => self.geo_ring_crossings.map(|count| count as f64),
            KeyFigure::GapHours => self.longest_gap_s.map(|gap_s| gap_s / 3_600.0),
        }
    }

    /// The figures of this transfer and another together.
    pub fn and(self, other: Self) -> Self {
        fn both<T>(a: Option<T>, b: Option<T>, join: fn(T, T) -> T) -> Option<T> {
            a.into_iter().chain(b).reduce(join)
        }
        let ((a, b), sum) = ((self, other), std::ops::Add::add);
        Self {
            max_turn_rate_deg_min: both(a.max_turn_rate_deg_min, b.max_turn_rate_deg_min, f64::max),
            min_sun_angle_deg: both(a.min_sun_angle_deg, b.min_sun_angle_deg, f64::min),
            fluence_4_mev_per_cm2: both(a.fluence_4_mev_per_cm2, b.fluence_4_mev_per_cm2, sum),
            fluence_10_mev_per_cm2: both(a.fluence_10_mev_per_cm2, b.fluence_10_mev_per_cm2, sum),
            geo_ring_crossings: both(a.geo_ring_crossings, b.geo_ring_crossings, |a, b| a + b),
            longest_gap_s: both(a.longest_gap_s, b.longest_gap_s, f64::max),
        }
    }

    /// A remark if the thrust turns faster than most spacecraft can, and the mission, which is asked
    /// only then, does not say how fast its own may.
    pub fn quick_turn(&self, limits_the_rate: impl FnOnce() -> bool) -> Option<String> {
        let rate = self.max_turn_rate_deg_min.filter(|&rate| rate > QUICK_TURN_DEG_MIN)?;
        (!limits_the_rate()).then(|| {
            format!("the thrust turns at up to {rate:.0} degrees a minute: see steering.max_rate_deg_min")
        })
    }
}

impl Assessment {
    pub fn key_figures(&self) -> KeyFigures {
        KeyFigures::new(
            self.attitude.as_ref(),
            self.radiation.as_ref(),
            self.ring_crossings.as_deref(),
            self.ground.as_ref().and_then(Ground::longest_gap_s),
        )
    }
}
