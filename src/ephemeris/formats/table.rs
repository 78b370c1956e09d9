//! A table of states in one frame, as an OEM, STK or Horizons gives it.

use super::line::{Fault, Line};
use crate::astro::{Epoch, State};
use crate::ephemeris::frame::Frame;
use crate::ephemeris::stretch::Stretch;
use crate::ephemeris::timeline::BRIDGED_GAP_S;
use crate::ephemeris::{EARTH_NAIF_ID, FILE_OBJECT_ID, MOON_NAIF_ID, Segment};

const DEFAULT_DEGREE: usize = 7;
/// The highest degree that is used. Higher ones add nothing but ringing.
const MAX_DEGREE: usize = 15;
/// A speed over this must be in m/s: no spacecraft moves so fast past the Earth, and Gateway at
/// its slowest makes 70 m/s.
const FAST_KM_S: f64 = 60.0;

pub(super) struct Table {
    pub centre_id: i32,
    pub frame: Frame,
    /// Whether the file asks for Lagrange polynomials. Any other method gets Hermite's: straight
    /// lines between records are no orbit, and the velocities allow much better.
    pub lagrange: bool,
    pub degree: Option<usize>,
    pub usable_start: Option<Epoch>,
    pub usable_stop: Option<Epoch>,
    records: Vec<(Epoch, State)>,
    first_line: usize,
}

impl Table {
    pub const fn new(centre_id: i32, frame: Frame) -> Self {
        Self {
            centre_id,
            frame,
            lagrange: false,
            degree: None,
            usable_start: None,
            usable_stop: None,
            records: Vec::new(),
            first_line: 0,
        }
    }

    pub fn push(&mut self, line: Line, epoch: Epoch, state: State) -> Result<(), Fault> {
        match self.last_epoch() {
            Some(last) if last - epoch > BRIDGED_GAP_S => {
                return Err(
                    line.fault("this epoch is earlier than the one before; times must rise")
                );
            }
            Some(_) => {}
            None => self.first_line = line.number,
        }
        self.records.push((epoch, state));
        Ok(())
    }

    pub fn last_epoch(&self) -> Option<Epoch> {
        self.records.last().map(|record| record.0)
    }

    /// The usable parts of the path through its records.
    pub fn into_stretches(self) -> Result<Vec<Stretch>, Fault> {
        let is_huge = |(_, state): &(Epoch, State)| is_in_metres(self.centre_id, state);
        if !self.records.is_empty() && self.records.iter().all(is_huge) {
            let problem = "these states seem to be in metres, but the file gives km and km/s";
            return Err(Fault { line: Some(self.first_line), problem: problem.into() });
        }
        // An epoch given twice marks a manoeuvre, which no polynomial may cross.
        let smooth = self.records.chunk_by(|(early, _), (late, _)| *late - *early > BRIDGED_GAP_S);
        Ok(smooth.filter_map(|records| self.stretch(records)).collect())
    }

    fn stretch(&self, records: &[(Epoch, State)]) -> Option<Stretch> {
        let points = self.degree.unwrap_or(DEFAULT_DEGREE).min(MAX_DEGREE) + 1;
        let by_lagrange = self.lagrange && points.min(records.len()) > 3;
        let (data_type, window) = if by_lagrange { (9, points) } else { (13, (points / 2).max(2)) };
        let mut segment =
            Segment::discrete(data_type, FILE_OBJECT_ID, self.centre_id, records, window);
        let (start, end) =
            (&mut segment.summary.start_epoch_et_s, &mut segment.summary.end_epoch_et_s);
        *start = self.usable_start.map_or(*start, |usable| start.max(usable.et_s()));
        *end = self.usable_stop.map_or(*end, |usable| end.min(usable.et_s()));
        (start < end).then(|| Stretch { frame: self.frame, ..segment.into() })
    }
}

pub(super) fn is_in_metres(centre_id: i32, state: &State) -> bool {
    [EARTH_NAIF_ID, MOON_NAIF_ID].contains(&centre_id) && state.velocity_km_s.norm() > FAST_KM_S
}

/// The position and velocity that start a row of 6 numbers, or of 9 with the acceleration.
pub(super) fn state<'a>(line: Line, words: impl Iterator<Item = Line<'a>>) -> Result<State, Fault> {
    let (mut numbers, mut count) = ([0.0; 6], 0);
    for word in words {
        let number = word.number()?;
        if let Some(place) = numbers.get_mut(count) {
            *place = number;
        }
        count += 1;
    }
    if count != 6 && count != 9 {
        return Err(line.fault(format!(
            "a state is an epoch and 6 numbers, or 9 with the acceleration, but this has {count}"
        )));
    }
    let [x, y, z, vx, vy, vz] = numbers;
    Ok(State { position_km: [x, y, z].into(), velocity_km_s: [vx, vy, vz].into() })
}
