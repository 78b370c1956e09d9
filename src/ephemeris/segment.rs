//! One SPK segment: a body's path about a centre over one span, evaluated by anise.

use anise::naif::daf::NAIFDataSet;
use anise::naif::daf::datatypes::modified_diff::{ModifiedDiffType1, ModifiedDiffType21};
use anise::naif::daf::datatypes::{
    HermiteSetType12, HermiteSetType13, LagrangeSetType8, LagrangeSetType9, Type2ChebyshevSet,
    Type3ChebyshevSet,
};
use anise::naif::spk::summary::SPKSummaryRecord;
use nalgebra::{Rotation3, Vector3};

use crate::astro::{Body, Epoch, State, Window};

/// SPICE's ids for the two frames that are read.
const J2000: i32 = 1;
const ECLIPJ2000: i32 = 17;
/// The angle between them.
const OBLIQUITY_DEG: f64 = 84_381.448 / 3600.0;

#[derive(Clone, PartialEq)]
pub(crate) struct Segment {
    pub(super) summary: SPKSummaryRecord,
    pub(super) data: Vec<f64>,
}

impl Segment {
    /// A type 13 segment through J2000 states at strictly rising epochs, of which there must be
    /// two or more. Each Hermite polynomial passes through `window` of them, or all if fewer.
    pub fn hermite(naif_id: i32, centre: Body, states: &[(Epoch, State)], window: usize) -> Self {
        Self::discrete(13, naif_id, centre.naif_id(), states, window)
    }

    /// Types 9 and 13 share a layout: states, epochs, every hundredth epoch, and two counts.
    pub(super) fn discrete(
        data_type: i32,
        naif_id: i32,
        centre_id: i32,
        states: &[(Epoch, State)],
        window: usize,
    ) -> Self {
        let epochs: Vec<f64> = states.iter().map(|(epoch, _)| epoch.et_s()).collect();
        let mut data = Vec::with_capacity(8 * states.len());
        for (_, state) in states {
            data.extend(state.position_km.iter().chain(&state.velocity_km_s));
        }
        data.extend(&epochs);
        data.extend(epochs[..epochs.len() - 1].iter().skip(99).step_by(100));
        data.extend([window.min(states.len()) as f64 - 1.0, states.len() as f64]);
        let summary = SPKSummaryRecord {
            start_epoch_et_s: epochs[0],
            end_epoch_et_s: epochs[epochs.len() - 1],
            target_id: naif_id,
            center_id: centre_id,
            frame_id: J2000,
            data_type_i: data_type,
            ..SPKSummaryRecord::default()
        };
        Self { summary, data }
    }

    pub(super) fn span(&self) -> Window {
        Window {
            start: Epoch::from_et_s(self.summary.start_epoch_et_s),
            end: Epoch::from_et_s(self.summary.end_epoch_et_s),
        }
    }

    /// Says what keeps this segment from being read, if anything does.
    pub(super) fn check(&self) -> Result<(), String> {
        let SPKSummaryRecord { target_id, frame_id, data_type_i, .. } = self.summary;
        let Window { start, end } = self.span();
        if ![1, 2, 3, 8, 9, 12, 13, 21].contains(&data_type_i) {
            Err(format!(
                "body {target_id} is stored as SPK type {data_type_i}, which is not supported; \
                 write it again as type 1, 2, 3, 8, 9, 12, 13 or 21"
            ))
        } else if ![J2000, ECLIPJ2000].contains(&frame_id) {
            Err(format!(
                "body {target_id} is stored in frame {frame_id}, which is not supported; \
                 write it again in J2000 or ECLIPJ2000"
            ))
        } else if start > end || self.state(start).and(self.state(end)).is_none() {
            Err(format!("the data for body {target_id} are corrupt; fetch the file again"))
        } else {
            Ok(())
        }
    }

    /// The J2000 state about the segment's centre; `None` if the data are corrupt.
    ///
    /// Just outside the span, in a gap that rounding left between segments, the body coasts.
    pub(super) fn state(&self, epoch: Epoch) -> Option<State> {
        let et_s = epoch.et_s().max(self.summary.start_epoch_et_s).min(self.summary.end_epoch_et_s);
        let (position_km, velocity_km_s) = match self.summary.data_type_i {
            1 => self.evaluate::<ModifiedDiffType1>(et_s),
            2 => self.evaluate::<Type2ChebyshevSet>(et_s),
            3 => self.evaluate::<Type3ChebyshevSet>(et_s),
            8 => self.evaluate::<LagrangeSetType8>(et_s),
            9 => self.evaluate::<LagrangeSetType9>(et_s),
            12 => self.evaluate::<HermiteSetType12>(et_s),
            13 => self.evaluate::<HermiteSetType13>(et_s),
            21 => self.evaluate::<ModifiedDiffType21>(et_s),
            _ => None,
        }?;
        let position_km = position_km + velocity_km_s * (epoch.et_s() - et_s);
        let mut state = State { position_km, velocity_km_s };
        if self.summary.frame_id == ECLIPJ2000 {
            let tilt = Rotation3::from_axis_angle(&Vector3::x_axis(), OBLIQUITY_DEG.to_radians());
            state = state.rotated(&tilt);
        }
        position_km.norm_squared().is_finite().then_some(state)
    }

    fn evaluate<'a, S>(&'a self, et_s: f64) -> Option<S::StateKind>
    where
        S: NAIFDataSet<'a>,
    {
        S::from_f64_slice(&self.data).ok()?.evaluate(et_s, &self.summary).ok()
    }
}

impl std::fmt::Debug for Segment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.summary.fmt(f)
    }
}
