//! What the lines between META_START and META_STOP say about the states after them.

use super::{Fault, Line};
use crate::astro::{Body, Epoch, State};
use crate::ephemeris::{SUN_NAIF_ID, Segment};
use crate::text::excerpt;

const EARTH: i32 = Body::Earth.naif_id();
const MOON: i32 = Body::Moon.naif_id();
const CENTRES: [(&str, i32); 7] = [
    ("EARTH", EARTH),
    ("MOON", MOON),
    ("LUNA", MOON),
    ("EARTH BARYCENTER", 3),
    ("EARTH-MOON BARYCENTER", 3),
    ("SUN", SUN_NAIF_ID),
    ("SOLAR SYSTEM BARYCENTER", 0),
];
/// SPICE takes all of these as one frame. They differ by 0.02″, which is 40 m at the Moon.
const FRAMES: [(&str, ()); 6] =
    [("EME2000", ()), ("ICRF", ()), ("ICRF2", ()), ("ICRF3", ()), ("GCRF", ()), ("J2000", ())];
const CLOCKS: [(&str, Clock); 5] = [
    ("UTC", Clock { scale: "UTC", behind_s: 0.0 }),
    ("TAI", Clock { scale: "TAI", behind_s: 0.0 }),
    ("TT", Clock { scale: "TT", behind_s: 0.0 }),
    ("TDB", Clock { scale: "TDB", behind_s: 0.0 }),
    ("GPS", Clock { scale: "TAI", behind_s: 19.0 }),
];
const INTERPOLATIONS: [(&str, Interpolation); 4] = [
    ("HERMITE", Interpolation::Hermite),
    ("LAGRANGE", Interpolation::Lagrange),
    // Straight lines between records are no orbit, and the velocities allow much better.
    ("LINEAR", Interpolation::Hermite),
    ("PROPAGATE", Interpolation::Hermite),
];
const DEFAULT_DEGREE: usize = 7;
/// Higher degrees add nothing but ringing.
const MAX_DEGREE: usize = 15;

/// A time system, as a scale that [`Epoch`] reads and how far it runs behind that.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    scale: &'static str,
    behind_s: f64,
}

impl Clock {
    pub fn read(self, word: Line) -> Result<Epoch, Fault> {
        // The standard allows a closing Z in any time system.
        let text = format!("{} {}", word.text.trim_end_matches(['Z', 'z']), self.scale);
        let epoch = text.parse::<Epoch>().map_err(|error| word.fault(error.to_string()))?;
        Ok(epoch + self.behind_s)
    }
}

#[derive(Clone, Copy)]
enum Interpolation {
    Hermite,
    Lagrange,
}

pub(super) struct Metadata<'a> {
    pub object: Option<&'a str>,
    pub clock: Clock,
    centre_id: i32,
    stop: Option<Epoch>,
    usable_start: Option<Epoch>,
    usable_stop: Option<Epoch>,
    interpolation: Interpolation,
    degree: usize,
}

impl<'a> Metadata<'a> {
    /// The first of the lines is META_START.
    pub fn parse(lines: &[Line<'a>]) -> Result<Self, Fault> {
        let find = |keyword| lines.iter().find_map(|line| line.value_of(keyword));
        let need = |keyword| {
            find(keyword).ok_or_else(|| lines[0].fault(format!("this block has no {keyword}")))
        };
        choose(need("REF_FRAME")?, "frame", &FRAMES)?;
        let clock = choose(need("TIME_SYSTEM")?, "time system", &CLOCKS)?;
        let epoch = |keyword| find(keyword).map(|value| clock.read(value)).transpose();
        let degree = |value: Line| {
            value.text.parse().map_err(|_| value.fault("the degree must be a whole number"))
        };
        Ok(Self {
            object: find("OBJECT_NAME").map(|value| value.text),
            clock,
            centre_id: choose(need("CENTER_NAME")?, "centre", &CENTRES)?,
            stop: epoch("STOP_TIME")?,
            usable_start: epoch("USEABLE_START_TIME")?,
            usable_stop: epoch("USEABLE_STOP_TIME")?,
            interpolation: find("INTERPOLATION").map_or(Ok(Interpolation::Hermite), |value| {
                choose(value, "interpolation", &INTERPOLATIONS)
            })?,
            degree: find("INTERPOLATION_DEGREE").map_or(Ok(DEFAULT_DEGREE), degree)?,
        })
    }

    pub fn is_near_earth(&self) -> bool {
        [EARTH, MOON].contains(&self.centre_id)
    }

    /// Whether the block promises more than its last record gives.
    pub fn ends_after(&self, last: Option<&(Epoch, State)>) -> bool {
        self.stop.zip(last).is_some_and(|(stop, &(last, _))| stop - last > 1.0)
    }

    /// The usable part of the path through these records, if there is any.
    pub fn segment(&self, naif_id: i32, records: &[(Epoch, State)]) -> Option<Segment> {
        let points = self.degree.min(MAX_DEGREE) + 1;
        let (data_type, window) = match self.interpolation {
            Interpolation::Lagrange if points.min(records.len()) > 3 => (9, points),
            _ => (13, (points / 2).max(2)),
        };
        let mut segment = Segment::discrete(data_type, naif_id, self.centre_id, records, window);
        let (start, end) =
            (&mut segment.summary.start_epoch_et_s, &mut segment.summary.end_epoch_et_s);
        *start = self.usable_start.map_or(*start, |usable| start.max(usable.et_s()));
        *end = self.usable_stop.map_or(*end, |usable| end.min(usable.et_s()));
        (start < end).then_some(segment)
    }
}

fn choose<T: Copy>(value: Line, what: &str, choices: &[(&str, T)]) -> Result<T, Fault> {
    let given = value.text.replace('_', " ");
    let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
    chosen.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
        value.fault(format!(
            "the {what} \"{}\" is not supported; write the file with one of {}",
            excerpt(value.text),
            names.join(", ")
        ))
    })
}
