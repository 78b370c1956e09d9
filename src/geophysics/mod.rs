//! What is known of the bodies themselves: their gravity fields, and the Earth's air and protons.
//!
//! This is data, as the kernels are. The solver and its second opinion each turn it into forces
//! with code of their own.

mod atmosphere;
mod field;
mod gfc;
mod protons;
mod series;

use std::sync::{Mutex, PoisonError};

pub(crate) use atmosphere::{Activity, Atmosphere};
pub(crate) use field::GravityField;
pub(crate) use gfc::GfcError;
pub(crate) use protons::{PROTON_ENERGIES_MEV, proton_flux_per_cm2_s};
pub(crate) use series::{Factors, Order, Part, Series};

/// Values that are made once and kept for the life of the process, so that a model can refer to
/// them and still be copied freely. There is one for each distinct field or level of activity.
struct Kept<T: 'static>(Mutex<Vec<&'static T>>);

impl<T> Kept<T> {
    const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn find(&self, is_wanted: impl Fn(&T) -> bool) -> Option<&'static T> {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.iter().copied().find(|kept| is_wanted(kept))
    }

    /// The kept value that equals this one, which is kept if there is none.
    fn keep(&self, value: T) -> &'static T
    where
        T: PartialEq,
    {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.iter().copied().find(|kept| **kept == value).unwrap_or_else(|| {
            all.push(Box::leak(Box::new(value)));
            all[all.len() - 1]
        })
    }
}
