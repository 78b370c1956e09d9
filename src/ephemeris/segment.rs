//! One SPK segment: a body's path about a centre over one span, evaluated by anise.

use std::sync::OnceLock;

use anise::naif::daf::NAIFDataSet;
use anise::naif::daf::datatypes::modified_diff::{ModifiedDiffType1, ModifiedDiffType21};
use anise::naif::daf::datatypes::{
    HermiteSetType12, HermiteSetType13, LagrangeSetType8, LagrangeSetType9, Type2ChebyshevSet,
    Type3ChebyshevSet,
};
use anise::naif::spk::summary::SPKSummaryRecord;

use super::interpolation::{Miss, Records, Scheme};
use super::polynomials;
use crate::astro::{Body, Epoch, State, Window};

/// SPICE's id for the frame that is written.
const J2000: i32 = 1;
/// The limit on one file's segments. Each takes some 500 bytes of memory, however short it is.
pub(super) const MAX_SEGMENTS: usize = 200_000;
pub(super) const TYPES: [i32; 8] = [1, 2, 3, 8, 9, 12, 13, 21];

#[derive(Clone, PartialEq)]
pub(crate) struct Segment {
    pub(super) summary: SPKSummaryRecord,
    pub(super) data: Vec<f64>,
    /// The scheme of each step between records, chosen when it is first needed. A mission needs
    /// few.
    schemes: OnceLock<Vec<OnceLock<Option<Scheme>>>>,
}

impl Segment {
    pub(super) const fn new(summary: SPKSummaryRecord, data: Vec<f64>) -> Self {
        Self { summary, data, schemes: OnceLock::new() }
    }

    /// A type 13 segment through J2000 states at strictly rising epochs, of which there must be
    /// two or more. Each Hermite polynomial passes through `window` of them, or all if fewer.
    pub fn hermite(naif_id: i32, centre: Body, states: &[(Epoch, State)], window: usize) -> Self {
        Self::discrete(13, naif_id, centre.naif_id(), states, window)
    }

    /// A segment of type 9 or 13 through J2000 states.
    pub(super) fn discrete(
        data_type: i32,
        naif_id: i32,
        centre_id: i32,
        states: &[(Epoch, State)],
        window: usize,
    ) -> Self {
        let epochs: Vec<f64> = states.iter().map(|(epoch, _)| epoch.et_s()).collect();
        let components = states.iter().flat_map(|(_, state)| components(state)).collect();
        Self::of_components(data_type, naif_id, centre_id, components, &epochs, window)
    }

    /// A segment of type 9 or 13 whose `data` start with the six components of each state.
    ///
    /// The two types share a layout: states, epochs, every hundredth epoch, and two counts.
    pub(super) fn of_components(
        data_type: i32,
        naif_id: i32,
        centre_id: i32,
        mut data: Vec<f64>,
        epochs: &[f64],
        window: usize,
    ) -> Self {
        data.reserve_exact(epochs.len() + epochs.len() / 100 + 2);
        data.extend(epochs);
        data.extend(epochs[..epochs.len() - 1].iter().skip(99).step_by(100));
        data.extend([window.min(epochs.len()) as f64 - 1.0, epochs.len() as f64]);
        data.shrink_to_fit();
        let summary = SPKSummaryRecord {
            start_epoch_et_s: epochs[0],
            end_epoch_et_s: epochs[epochs.len() - 1],
            target_id: naif_id,
            center_id: centre_id,
            frame_id: J2000,
            data_type_i: data_type,
            ..SPKSummaryRecord::default()
        };
        Self::new(summary, data)
    }

    pub(super) fn span(&self) -> Window {
        Window {
            start: Epoch::from_et_s(self.summary.start_epoch_et_s),
            end: Epoch::from_et_s(self.summary.end_epoch_et_s),
        }
    }

    /// Whether the segment's epochs rise, and it gives a state at both ends.
    pub(super) fn is_sound(&self) -> bool {
        let rises = |records: Records| records.epochs_s.is_sorted_by(|a, b| a < b);
        let ends = [self.summary.start_epoch_et_s, self.summary.end_epoch_et_s];
        self.records().is_none_or(rises) && ends.into_iter().all(|at| self.stated(at).is_some())
    }

    /// The state within its span, in its own frame; `None` if the data are corrupt.
    pub(super) fn state(&self, epoch: Epoch) -> Option<State> {
        let et_s = epoch.et_s();
        let Some(records) = self.records() else { return self.quickly_stated(et_s) };
        let step = records.step_at(et_s);
        match self.scheme(records, step)?.polynomial {
            Some(polynomial) => records.state(step, polynomial, et_s).filter(is_finite),
            None => self.quickly_stated(et_s),
        }
    }

    /// The step between records that holds an epoch, if the segment has such records.
    pub(super) fn step_at(&self, epoch: Epoch) -> Option<Window> {
        let records = self.records()?;
        let step = records.step_at(epoch.et_s());
        let [start, end] = [step, step + 1].map(|at| Epoch::from_et_s(records.epochs_s[at]));
        Some(Window { start, end })
    }

    /// The largest estimated error of interpolating within a part of its span, and where that is.
    /// If the part has more than `most_steps` steps, only those that bend most are judged.
    pub(super) fn worst_miss(&self, part: Window, most_steps: usize) -> Option<(Epoch, Miss)> {
        let records = self.records()?;
        let (start_s, end_s) = (part.start.et_s(), part.end.et_s());
        let mut steps: Vec<_> = (records.step_at(start_s)..=records.step_at(end_s)).collect();
        if steps.len() > most_steps {
            let by_bend =
                |&a: &usize, &b: &usize| records.bend_km(b).total_cmp(&records.bend_km(a));
            steps.select_nth_unstable_by(most_steps, by_bend);
            steps.truncate(most_steps);
        }
        let miss_in = |step: usize| {
            let (from_s, to_s) = (records.epochs_s[step], records.epochs_s[step + 1]);
            let at_s = from_s.midpoint(to_s).clamp(start_s, end_s);
            // There is no error at a record.
            let share = (at_s - from_s) / (to_s - from_s);
            let miss = self.scheme(records, step)?.miss;
            Some((Epoch::from_et_s(at_s), miss.scaled((8.0 * share * (1.0 - share)).min(1.0))))
        };
        steps.into_iter().filter_map(miss_in).max_by(|a, b| a.1.size().total_cmp(&b.1.size()))
    }

    /// The records, if the segment is of type 9 or 13.
    fn records(&self) -> Option<Records<'_>> {
        let count = *self.data.last().filter(|_| matches!(self.summary.data_type_i, 9 | 13))?;
        let (states, rest) = self.data.split_at_checked((count as usize).checked_mul(6)?)?;
        let epochs_s = rest.get(..count as usize).filter(|epochs| epochs.len() >= 2)?;
        Some(Records { states: states.as_chunks().0, epochs_s })
    }

    fn scheme(&self, records: Records, step: usize) -> Option<Scheme> {
        let schemes = self.schemes.get_or_init(|| vec![OnceLock::new(); records.states.len()]);
        *schemes[step].get_or_init(|| records.scheme(step, |et_s| self.stated(et_s)))
    }

    /// [`Self::stated`] to rounding, within the span of a segment that [is sound](Self::is_sound).
    pub(super) fn quickly_stated(&self, et_s: f64) -> Option<State> {
        let state = match (self.summary.data_type_i, self.records()) {
            (2, _) => polynomials::chebyshev(&self.data, et_s),
            (13, Some(records)) => {
                let window = (self.data[self.data.len() - 2] as usize).saturating_add(1);
                polynomials::hermite(records, window, et_s)
            }
            _ => return self.stated(et_s),
        };
        state.filter(is_finite)
    }

    /// The state as SPICE gives it.
    pub fn stated(&self, et_s: f64) -> Option<State> {
        let (position_km, velocity_km_s) = match self.summary.data_type_i {
            1 => self.difference_lines()?.evaluate(et_s, &self.summary).ok(),
            2 => self.evaluate::<Type2ChebyshevSet>(et_s),
            3 => self.evaluate::<Type3ChebyshevSet>(et_s),
            8 => self.evaluate::<LagrangeSetType8>(et_s),
            9 => self.evaluate::<LagrangeSetType9>(et_s),
            12 => self.evaluate::<HermiteSetType12>(et_s),
            13 => self.evaluate::<HermiteSetType13>(et_s),
            21 => self.evaluate::<ModifiedDiffType21>(et_s),
            _ => None,
        }?;
        Some(State { position_km, velocity_km_s }).filter(is_finite)
    }

    /// The data of a type 1 segment: its records, their final epochs, every hundredth epoch, and
    /// the count. anise's own decoder wants two words after the epochs, and with under 100 records
    /// there is only the count.
    fn difference_lines(&self) -> Option<ModifiedDiffType1<'_>> {
        const RECORD_WORDS: usize = 71;
        let (&count, data) = self.data.split_last()?;
        let num_records = count as usize;
        let (record_data, rest) = data.split_at_checked(num_records.checked_mul(RECORD_WORDS)?)?;
        let (epoch_data, epoch_registry) = rest.split_at_checked(num_records)?;
        Some(ModifiedDiffType1 { num_records, epoch_data, epoch_registry, record_data })
    }

    fn evaluate<'a, S>(&'a self, et_s: f64) -> Option<S::StateKind>
    where
        S: NAIFDataSet<'a>,
    {
        S::from_f64_slice(&self.data).ok()?.evaluate(et_s, &self.summary).ok()
    }
}

/// A state's position and then its velocity, as a record of type 9 or 13 holds them.
pub(super) fn components(State { position_km: r, velocity_km_s: v }: &State) -> [f64; 6] {
    [r.x, r.y, r.z, v.x, v.y, v.z]
}

fn is_finite(state: &State) -> bool {
    (state.position_km.norm_squared() + state.velocity_km_s.norm_squared()).is_finite()
}

impl std::fmt::Debug for Segment {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.summary.fmt(f)
    }
}
