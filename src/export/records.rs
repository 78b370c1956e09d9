//! Chooses the states of an ephemeris so that interpolating them gives the trajectory back.
//!
//! The integrator's own steps will not do: they are uneven, and a polynomial of high degree swings
//! wide of uneven points. Records start at a smooth pace set by the orbit, and are then halved
//! wherever a reader's interpolation would miss, as it does where shadow cuts the thrust.
//! No polynomial follows the jump in acceleration at a switch, so a new segment starts there.

use nalgebra::Vector3;

use super::{ExportError, Options};
use crate::astro::{Body, Epoch, State, Window};
use crate::ephemeris::Kernels;
use crate::solution::Trajectory;

/// The number of records in each Lagrange polynomial.
pub(super) const WINDOW: usize = 8;
/// Two epochs closer than this make some readers refuse a file.
pub(super) const RESOLUTION_S: f64 = 1e-3;
/// Steps are halved until interpolation misses by less than this, halfway between records.
const AIM_KM: f64 = 0.001;
/// The miss that the manual promises to stay under.
const PROMISE_KM: f64 = 0.010;
/// The angle that the spacecraft moves through between the first records.
const PACE_RAD: f64 = 0.2;
/// How much longer than its neighbour a step may be.
const MAX_STEP_RATIO: f64 = 2.5;
const MAX_HALVINGS: usize = 12;
const SHORTEST_SEGMENT_S: f64 = 1.0;

pub(super) type Record = (Epoch, State);

/// Two or more records about one centre and between two switches, at strictly rising epochs.
pub(super) struct Arc {
    pub centre: Body,
    pub mesh: Mesh,
}

pub(super) const fn centre_name(body: Body) -> &'static str {
    match body {
        Body::Earth => "EARTH",
        Body::Moon => "MOON",
    }
}

pub(super) fn of(
    trajectory: &Trajectory,
    kernels: &Kernels,
    options: &Options,
) -> Result<Vec<Arc>, ExportError> {
    let spans = long_arcs(trajectory);
    let departure = spans.first().ok_or(ExportError::TooShort)?.1.start;
    let centres: Vec<_> = spans.iter().map(|&(centre, _)| centre).collect();
    File { kernels, options, centres: &centres, departure }.arcs(trajectory)
}

/// The arcs about each centre that are long enough to hold a polynomial's records.
fn long_arcs(trajectory: &Trajectory) -> Vec<(Body, Window)> {
    let mut spans = trajectory.arcs();
    spans.retain(|(_, span)| span.length_s() > 2.0 * WINDOW as f64 * RESOLUTION_S);
    spans
}

/// What the arcs of one file share.
pub(super) struct File<'a> {
    pub kernels: &'a Kernels,
    pub options: &'a Options,
    /// The centres that the whole flight is flown about.
    pub centres: &'a [Body],
    /// The epoch from which even steps count.
    pub departure: Epoch,
}

impl File<'_> {
    pub fn arcs(&self, trajectory: &Trajectory) -> Result<Vec<Arc>, ExportError> {
        let arc = |(own, span)| {
            self.arc(own, span, |epoch| {
                let sample = trajectory.at_about(own, epoch)?;
                let (position_km, velocity_km_s) =
                    (sample.position_km.into(), sample.velocity_km_s.into());
                Some(State { position_km, velocity_km_s })
            })
        };
        let switches = trajectory.burns().into_iter().flat_map(|it| [it.span.start, it.span.end]);
        let switches = Vec::from_iter(switches);
        let pieces = |(centre, span)| cut(span, &switches).into_iter().map(move |it| (centre, it));
        long_arcs(trajectory).into_iter().flat_map(pieces).map(arc).collect()
    }

    /// The records of a smooth flight over a span, whose `state` is about its `own` centre.
    pub fn arc(
        &self,
        own: Body,
        span: Window,
        state: impl Fn(Epoch) -> Option<State>,
    ) -> Result<Arc, ExportError> {
        let Self { kernels, options, centres, departure } = *self;
        let centre = options.dialect.centre_of(own, centres);
        kernels.coverage(own.naif_id(), centre, span)?;
        let flown = |epoch| Some((epoch, state(epoch)?));
        let record = |epoch| {
            Some((epoch, state(epoch)? + kernels.state(own.naif_id(), centre, epoch).ok()?))
        };
        let mesh = match options.step_s {
            Some(step_s) => Mesh::new(&even_epochs(span, departure, step_s), &record),
            None => paced_epochs(own, span, &flown).and_then(|epochs| fitted(&epochs, &record)),
        };
        Ok(Arc { centre, mesh: mesh.ok_or(ExportError::TooShort)? })
    }
}

/// Cuts a span at the `switches`, except where a piece would be under [`SHORTEST_SEGMENT_S`].
fn cut(span: Window, switches: &[Epoch]) -> Vec<Window> {
    let (mut pieces, mut start) = (Vec::new(), span.start);
    for &end in switches {
        if (end - start).min(span.end - end) >= SHORTEST_SEGMENT_S {
            pieces.push(Window { start, end });
            start = end;
        }
    }
    pieces.push(Window { start, end: span.end });
    pieces
}

/// A warning, if a format's interpolation, whose miss over an arc is `miss_km`, is worse than the
/// manual promises.
pub(super) fn coarseness(arcs: &[Arc], miss_km: fn(&Arc) -> f64) -> Option<String> {
    let miss_km = arcs.iter().map(miss_km).fold(0.0, f64::max);
    (miss_km > PROMISE_KM).then(|| {
        format!("interpolating these records misses by up to {miss_km:.3} km; use a shorter step, or none")
    })
}

/// Both ends of a span, and the whole steps from `origin` that fall between them.
pub(super) fn even_epochs(span: Window, origin: Epoch, step_s: f64) -> Vec<Epoch> {
    let steps_to = |epoch: Epoch| ((epoch - origin) / step_s) as u32;
    let steps =
        (steps_to(span.start)..=steps_to(span.end)).map(|step| origin + step_s * f64::from(step));
    let inside = steps.filter(|&epoch| (epoch - span.start).min(span.end - epoch) > RESOLUTION_S);
    std::iter::once(span.start).chain(inside).chain([span.end]).collect()
}

fn fitted(epochs: &[Epoch], record: &impl Fn(Epoch) -> Option<Record>) -> Option<Mesh> {
    let mut mesh = Mesh::new(epochs, record)?;
    for _ in 0..MAX_HALVINGS {
        let coarse = mesh.coarse_steps();
        if !coarse.contains(&true) {
            break;
        }
        mesh = mesh.halved(&coarse, record)?;
    }
    Some(mesh)
}

fn paced_epochs(
    centre: Body,
    span: Window,
    record: &impl Fn(Epoch) -> Option<Record>,
) -> Option<Vec<Epoch>> {
    let longest_s = span.length_s() / WINDOW as f64;
    let (mut elapsed_s, mut total_s) = (vec![0.0], 0.0);
    while total_s < span.length_s() {
        let state = record(span.start + total_s)?.1;
        let radius_km = state.position_km.norm();
        let speed_km_s = state.velocity_km_s.norm().max((centre.mu_km3_s2() / radius_km).sqrt());
        total_s += (PACE_RAD * radius_km / speed_km_s).max(1.0).min(longest_s);
        elapsed_s.push(total_s);
    }
    // All steps shrink by one factor, so that the last is as long as its neighbours.
    let shrink = span.length_s() / total_s;
    elapsed_s.pop();
    Some(
        elapsed_s
            .iter()
            .map(|elapsed_s| span.start + shrink * elapsed_s)
            .chain([span.end])
            .collect(),
    )
}

/// Records, and the true states halfway between them.
pub(super) struct Mesh {
    pub records: Vec<Record>,
    pub middles: Vec<Record>,
}

impl Mesh {
    fn new(epochs: &[Epoch], record: &impl Fn(Epoch) -> Option<Record>) -> Option<Self> {
        let middles = epochs.windows(2).map(|pair| record(halfway(pair[0], pair[1])));
        Some(Self {
            records: epochs.iter().copied().map(record).collect::<Option<_>>()?,
            middles: middles.collect::<Option<_>>()?,
        })
    }

    /// The miss of Lagrange interpolation halfway through a step. Readers differ in which records
    /// they take, so this is the worst of the likely choices.
    fn miss_km(&self, step: usize) -> f64 {
        let (epoch, truth) = self.middles[step];
        let count = WINDOW.min(self.records.len());
        let centred = (step + 1).saturating_sub(count / 2);
        let miss_from = |first: usize| {
            let first = first.min(self.records.len() - count);
            (lagrange(&self.records[first..first + count], epoch) - truth.position_km).norm()
        };
        (centred.saturating_sub(2)..=centred + 2).map(miss_from).fold(0.0, f64::max)
    }

    /// Which steps to halve: those that miss, and those that would then dwarf a neighbour.
    fn coarse_steps(&self) -> Vec<bool> {
        let count = self.middles.len();
        let length_s = |step: usize| self.records[step + 1].0 - self.records[step].0;
        // Near an end the records are all to one side, and the worst miss is not halfway.
        let aim_km = |step: usize| AIM_KM / if step.min(count - 1 - step) < 2 { 2.0 } else { 1.0 };
        let misses =
            |step| length_s(step) > 10.0 * RESOLUTION_S && self.miss_km(step) > aim_km(step);
        let mut coarse: Vec<_> = (0..count).map(misses).collect();
        let onward = (1..count).map(|step| (step - 1, step));
        for (neighbour, step) in onward.clone().chain(onward.rev().map(|(a, b)| (b, a))) {
            let neighbour_s = length_s(neighbour) / if coarse[neighbour] { 2.0 } else { 1.0 };
            coarse[step] |= length_s(step) > MAX_STEP_RATIO * neighbour_s;
        }
        coarse
    }

    fn halved(self, coarse: &[bool], record: &impl Fn(Epoch) -> Option<Record>) -> Option<Self> {
        let (mut records, mut middles) = (vec![self.records[0]], Vec::new());
        for ((ends, middle), &halve) in self.records.windows(2).zip(self.middles).zip(coarse) {
            if halve {
                records.push(middle);
                middles.push(record(halfway(ends[0].0, middle.0))?);
                middles.push(record(halfway(middle.0, ends[1].0))?);
            } else {
                middles.push(middle);
            }
            records.push(ends[1]);
        }
        Some(Self { records, middles })
    }

    /// The worst miss of Lagrange interpolation over all the steps.
    pub fn lagrange_miss_km(&self) -> f64 {
        (0..self.middles.len()).map(|step| self.miss_km(step)).fold(0.0, f64::max)
    }
}

fn halfway(start: Epoch, end: Epoch) -> Epoch {
    start + (end - start) / 2.0
}

fn lagrange(records: &[Record], epoch: Epoch) -> Vector3<f64> {
    let term = |&(own, state): &Record| {
        let others = records.iter().map(|record| record.0).filter(|&other| other != own);
        state.position_km * others.map(|other| (epoch - other) / (own - other)).product::<f64>()
    };
    records.iter().map(term).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A circle at the height of GEO, pushed along z at 1 mm/s² from a moment on.
    fn kicked(epoch: Epoch) -> Option<Record> {
        let (radius_km, rate) = (42_164.0, 7.292e-5);
        let (sin, cos) = (rate * epoch.et_s()).sin_cos();
        let pushed_s = (epoch.et_s() - 100_000.0).max(0.0);
        let position_km = Vector3::new(radius_km * cos, radius_km * sin, 0.5e-6 * pushed_s.powi(2));
        let velocity_km_s =
            Vector3::new(-radius_km * rate * sin, radius_km * rate * cos, 1e-6 * pushed_s);
        Some((epoch, State { position_km, velocity_km_s }))
    }

    #[test]
    fn records_crowd_where_the_thrust_jumps() {
        let span = Window { start: Epoch::from_et_s(0.0), end: Epoch::from_et_s(200_000.0) };
        let epochs = paced_epochs(Body::Earth, span, &kicked).unwrap();
        let paced = Mesh::new(&epochs, &kicked).unwrap();
        assert!(paced.lagrange_miss_km() > PROMISE_KM);

        let Mesh { records, .. } = fitted(&epochs, &kicked).unwrap();
        assert!(records.len() < 2 * paced.records.len(), "{} records", records.len());
        assert_eq!((records[0].0, records[records.len() - 1].0), (span.start, span.end));
        for window in records.windows(WINDOW) {
            for share in [0.2, 0.8] {
                let epoch = window[3].0 + share * (window[4].0 - window[3].0);
                let miss = lagrange(window, epoch) - kicked(epoch).unwrap().1.position_km;
                assert!(miss.norm() < 2.0 * AIM_KM, "{} km at {epoch}", miss.norm());
            }
        }
    }

    #[test]
    fn even_steps_count_from_departure_and_never_crowd_an_end() {
        let at = Epoch::from_et_s;
        let epochs = even_epochs(Window { start: at(25.0), end: at(50.000_001) }, at(0.0), 10.0);
        assert_eq!(epochs, [25.0, 30.0, 40.0, 50.000_001].map(at));
    }
}
