//! A table of states in one frame, whichever format it came in.

use std::mem::take;

use super::line::{Fault, Line};
use crate::astro::{Epoch, State};
use crate::ephemeris::frame::Frame;
use crate::ephemeris::segment::{MAX_SEGMENTS, components};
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
    /// Epochs that no polynomial may cross, in rising order.
    pub boundaries: Vec<Epoch>,
    /// The smooth parts of the path that are complete.
    stretches: Vec<Stretch>,
    /// The records of the part that is being read, laid out as its segment will hold them. A table
    /// may be too large to copy.
    components: Vec<f64>,
    epochs_s: Vec<f64>,
    last: Option<(Epoch, State)>,
    /// The line of the first record, as long as every record seems to be in metres.
    in_metres_from: Option<usize>,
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
            boundaries: Vec::new(),
            stretches: Vec::new(),
            components: Vec::new(),
            epochs_s: Vec::new(),
            last: None,
            in_metres_from: None,
        }
    }

    /// Adds a record. The table's public fields must be set before the first.
    pub fn push(&mut self, line: Line, epoch: Epoch, state: State) -> Result<(), Fault> {
        match self.last {
            None => self.in_metres_from = Some(line.number),
            Some((last, _)) if last - epoch > BRIDGED_GAP_S => {
                return Err(
                    line.fault("this epoch is earlier than the one before; times must rise")
                );
            }
            // An epoch given twice marks a manoeuvre.
            Some((last, _)) if epoch - last <= BRIDGED_GAP_S => self.close(),
            Some((last, _)) if self.has_boundary(last + -BRIDGED_GAP_S, epoch + -BRIDGED_GAP_S) => {
                self.restart();
            }
            Some(_) => {}
        }
        self.append(epoch, state);
        // A boundary between two records leaves their step to a polynomial of its own.
        if let Some((last, _)) = self.last.replace((epoch, state))
            && self.has_boundary(last + BRIDGED_GAP_S, epoch + -BRIDGED_GAP_S)
        {
            self.restart();
        }
        self.in_metres_from.take_if(|_| !is_in_metres(self.centre_id, &state));
        check_count(line, self.stretches.len())
    }

    pub fn is_empty(&self) -> bool {
        self.last.is_none()
    }

    /// The table's state, if it has only one.
    pub fn lone_state(&self) -> Option<Stretch> {
        let is_alone = self.epochs_s.len() == 1 && self.stretches.is_empty();
        let (epoch, state) = self.last.filter(|_| is_alone)?;
        Some(Stretch::instant(self.centre_id, self.frame, epoch, state))
    }

    /// Whether the records stop short of the epoch that the file promised, if it gave one. In a file
    /// with no last line ending, that is the only sign of a cut: a number cut short is still one.
    pub fn ends_before(&self, promised: Option<Epoch>) -> bool {
        promised.zip(self.last).is_some_and(|(stop, (last, _))| stop - last > 1.0)
    }

    /// The usable parts of the path through the records.
    pub fn into_stretches(mut self) -> Result<Vec<Stretch>, Fault> {
        if self.in_metres_from.is_some() {
            let problem = "these states seem to be in metres, but the file gives km and km/s";
            return Err(Fault { line: self.in_metres_from, problem: problem.into() });
        }
        self.close();
        Ok(self.stretches)
    }

    /// Whether a boundary lies from `start` up to, but not including, `end`.
    fn has_boundary(&self, start: Epoch, end: Epoch) -> bool {
        let first = self.boundaries.partition_point(|&boundary| boundary < start);
        self.boundaries.get(first).is_some_and(|&boundary| boundary < end)
    }

    fn append(&mut self, epoch: Epoch, state: State) {
        self.components.extend(components(&state));
        self.epochs_s.push(epoch.et_s());
    }

    /// Ends a smooth part at the last record, and starts the next from the same record.
    fn restart(&mut self) {
        self.close();
        if let Some((epoch, state)) = self.last {
            self.append(epoch, state);
        }
    }

    /// Makes a stretch of the part that is being read, if it covers a usable span.
    fn close(&mut self) {
        let (components, epochs_s) = (take(&mut self.components), take(&mut self.epochs_s));
        if epochs_s.len() < 2 {
            return;
        }
        let points = self.degree.unwrap_or(DEFAULT_DEGREE).min(MAX_DEGREE) + 1;
        let by_lagrange = self.lagrange && points.min(epochs_s.len()) > 3;
        let (data_type, window) = if by_lagrange { (9, points) } else { (13, (points / 2).max(2)) };
        let (id, centre_id) = (FILE_OBJECT_ID, self.centre_id);
        let mut segment =
            Segment::of_components(data_type, id, centre_id, components, &epochs_s, window);
        let (start, end) =
            (&mut segment.summary.start_epoch_et_s, &mut segment.summary.end_epoch_et_s);
        *start = self.usable_start.map_or(*start, |usable| start.max(usable.et_s()));
        *end = self.usable_stop.map_or(*end, |usable| end.min(usable.et_s()));
        if start < end {
            self.stretches.push(Stretch { frame: self.frame, ..segment.into() });
        }
    }
}

/// Refuses a file whose segments, as counted up to a line, pass the limit.
pub(super) fn check_count(line: Line, segments: usize) -> Result<(), Fault> {
    if segments > MAX_SEGMENTS {
        return Err(line.fault(format!(
            "the segments pass the limit of {MAX_SEGMENTS} here; cut the file down to the dates needed"
        )));
    }
    Ok(())
}

pub(super) fn is_in_metres(centre_id: i32, state: &State) -> bool {
    [EARTH_NAIF_ID, MOON_NAIF_ID].contains(&centre_id) && state.velocity_km_s.norm() > FAST_KM_S
}

/// The position and velocity that start a row of 6 numbers, or of 9 with the acceleration.
pub(super) fn state<'a>(line: Line, words: impl Iterator<Item = Line<'a>>) -> Result<State, Fault> {
    let [x, y, z, vx, vy, vz] = numbers(line, words)?;
    Ok(State { position_km: [x, y, z].into(), velocity_km_s: [vx, vy, vz].into() })
}

/// The first 6 numbers of a row of 6 or 9.
pub(super) fn numbers<'a>(
    line: Line,
    words: impl Iterator<Item = Line<'a>>,
) -> Result<[f64; 6], Fault> {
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
    Ok(numbers)
}
