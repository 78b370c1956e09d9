//! Chooses the epochs of a table so that interpolating its rows gives the flight back.
//!
//! The integrator's own steps will not do: they are uneven, and a polynomial of high degree swings
//! wide of uneven points. Rows start at a smooth pace, and a step is then halved wherever a reader's
//! interpolation would miss.

use nalgebra::Vector3;

use crate::astro::{Epoch, Window};

/// The number of records in each Lagrange polynomial.
pub(super) const WINDOW: usize = 8;
/// Two epochs closer than this make some readers refuse a file.
pub(super) const RESOLUTION_S: f64 = 1e-3;
/// How much longer than its neighbour a step may be.
const MAX_STEP_RATIO: f64 = 2.5;
const MAX_HALVINGS: usize = 16;

/// Records of a quantity at strictly rising epochs, and its true values halfway between them.
pub(super) struct Mesh<T> {
    pub records: Vec<(Epoch, T)>,
    pub middles: Vec<(Epoch, T)>,
}

impl<T: Copy> Mesh<T> {
    /// The mesh of these epochs; `None` if `value` fails at one.
    pub fn new(epochs: &[Epoch], value: &impl Fn(Epoch) -> Option<T>) -> Option<Self> {
        let record = |epoch| Some((epoch, value(epoch)?));
        let middles = epochs.array_windows().map(|&[start, end]| record(halfway(start, end)));
        Some(Self {
            records: epochs.iter().copied().map(record).collect::<Option<_>>()?,
            middles: middles.collect::<Option<_>>()?,
        })
    }

    /// Halves steps until `misfit`, a step's miss as a multiple of what is allowed, is under 1.
    pub fn fitted(
        mut self,
        value: &impl Fn(Epoch) -> Option<T>,
        misfit: impl Fn(&Self, usize) -> f64,
    ) -> Option<Self> {
        for _ in 0..MAX_HALVINGS {
            let coarse = self.coarse_steps(&misfit);
            if !coarse.contains(&true) {
                break;
            }
            self = self.halved(&coarse, value)?;
        }
        Some(self)
    }

    pub fn span(&self) -> Window {
        Window { start: self.records[0].0, end: self.records[self.middles.len()].0 }
    }

    pub fn step_s(&self, step: usize) -> f64 {
        self.records[step + 1].0 - self.records[step].0
    }

    /// The degree of the Lagrange polynomials, which is lower where there are too few records.
    pub fn degree(&self) -> usize {
        WINDOW.min(self.records.len()) - 1
    }

    /// The greatest `miss` of any step.
    pub fn worst(&self, miss: impl Fn(&Self, usize) -> f64) -> f64 {
        (0..self.middles.len()).map(|step| miss(self, step)).fold(0.0, f64::max)
    }

    /// The miss of Lagrange interpolation in a `vector` of the records, halfway through a step.
    /// Readers differ in which records they take, so this is the worst of the likely choices.
    pub fn lagrange_miss(&self, step: usize, vector: impl Fn(&T) -> Vector3<f64>) -> f64 {
        let ((epoch, truth), count) = (&self.middles[step], self.degree() + 1);
        let centred = (step + 1).saturating_sub(count / 2);
        let miss_from = |first: usize| {
            let first = first.min(self.records.len() - count);
            (lagrange(&self.records[first..first + count], *epoch, &vector) - vector(truth)).norm()
        };
        (centred.saturating_sub(2)..=centred + 2).map(miss_from).fold(0.0, f64::max)
    }

    /// Which steps to halve: those that miss, and those that would then dwarf a neighbour.
    fn coarse_steps(&self, misfit: impl Fn(&Self, usize) -> f64) -> Vec<bool> {
        let count = self.middles.len();
        // Near an end the records are all to one side, and the worst miss is not halfway.
        let allowed = |step: usize| if step.min(count - 1 - step) < 2 { 0.5 } else { 1.0 };
        let misses =
            |step| self.step_s(step) > 10.0 * RESOLUTION_S && misfit(self, step) > allowed(step);
        let mut coarse: Vec<_> = (0..count).map(misses).collect();
        let onward = (1..count).map(|step| (step - 1, step));
        for (neighbour, step) in onward.clone().chain(onward.rev().map(|(a, b)| (b, a))) {
            let neighbour_s = self.step_s(neighbour) / if coarse[neighbour] { 2.0 } else { 1.0 };
            coarse[step] |= self.step_s(step) > MAX_STEP_RATIO * neighbour_s;
        }
        coarse
    }

    fn halved(self, coarse: &[bool], value: &impl Fn(Epoch) -> Option<T>) -> Option<Self> {
        let record = |epoch| Some((epoch, value(epoch)?));
        let (mut records, mut middles) = (vec![self.records[0]], Vec::new());
        for (([start, end], middle), &halve) in
            self.records.array_windows().zip(self.middles).zip(coarse)
        {
            if halve {
                records.push(middle);
                middles.push(record(halfway(start.0, middle.0))?);
                middles.push(record(halfway(middle.0, end.0))?);
            } else {
                middles.push(middle);
            }
            records.push(*end);
        }
        Some(Self { records, middles })
    }
}

/// Both ends of a span, and the whole steps from `origin` that fall between them.
pub(super) fn even_epochs(span: Window, origin: Epoch, step_s: f64) -> Vec<Epoch> {
    let steps_to = |epoch: Epoch| ((epoch - origin) / step_s) as u32;
    let steps =
        (steps_to(span.start)..=steps_to(span.end)).map(|step| origin + step_s * f64::from(step));
    let inside = steps.filter(|&epoch| (epoch - span.start).min(span.end - epoch) > RESOLUTION_S);
    std::iter::once(span.start).chain(inside).chain([span.end]).collect()
}

/// Epochs from one end of a span to the other, about `pace_s` apart and enough for a polynomial.
pub(super) fn paced_epochs(
    span: Window,
    pace_s: impl Fn(Epoch) -> Option<f64>,
) -> Option<Vec<Epoch>> {
    let longest_s = span.length_s() / WINDOW as f64;
    let (mut elapsed_s, mut total_s) = (Vec::new(), 0.0);
    while total_s < span.length_s() {
        elapsed_s.push(total_s);
        total_s += pace_s(span.start + total_s)?.max(1.0).min(longest_s);
    }
    // All steps shrink by one factor, so that the last is as long as its neighbours.
    let shrink = span.length_s() / total_s;
    let epochs = elapsed_s.iter().map(|elapsed_s| span.start + shrink * elapsed_s);
    Some(epochs.chain([span.end]).collect())
}

fn halfway(start: Epoch, end: Epoch) -> Epoch {
    start + (end - start) / 2.0
}

fn lagrange<T>(
    records: &[(Epoch, T)],
    epoch: Epoch,
    vector: impl Fn(&T) -> Vector3<f64>,
) -> Vector3<f64> {
    let term = |(own, value): &(Epoch, T)| {
        let others = records.iter().map(|record| record.0).filter(|other| other != own);
        vector(value) * others.map(|other| (epoch - other) / (*own - other)).product::<f64>()
    };
    records.iter().map(term).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A circle at the height of GEO, pushed along z at 1 mm/s² from a moment on.
    fn kicked_km(epoch: Epoch) -> Option<Vector3<f64>> {
        let (sin, cos) = (7.292e-5 * epoch.et_s()).sin_cos();
        let pushed_s = (epoch.et_s() - 100_000.0).max(0.0);
        Some(Vector3::new(42_164.0 * cos, 42_164.0 * sin, 0.5e-6 * pushed_s.powi(2)))
    }

    #[test]
    fn records_crowd_where_the_thrust_jumps() {
        let span = Window { start: Epoch::from_et_s(0.0), end: Epoch::from_et_s(200_000.0) };
        let miss_m = |mesh: &Mesh<Vector3<f64>>, step| 1e3 * mesh.lagrange_miss(step, |it| *it);
        let paced = Mesh::new(&paced_epochs(span, |_| Some(2_700.0)).unwrap(), &kicked_km).unwrap();
        assert!(paced.worst(miss_m) > 10.0);

        let (count, fitted) = (paced.records.len(), paced.fitted(&kicked_km, miss_m).unwrap());
        assert!(fitted.records.len() < 2 * count, "{} records", fitted.records.len());
        assert_eq!(fitted.span(), span);
        for window in fitted.records.windows(WINDOW) {
            for share in [0.2, 0.8] {
                let epoch = window[3].0 + share * (window[4].0 - window[3].0);
                let miss = lagrange(window, epoch, |it| *it) - kicked_km(epoch).unwrap();
                assert!(miss.norm() < 0.002, "{} km at {epoch}", miss.norm());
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
