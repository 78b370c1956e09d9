//! A condition's miss, as a solution stores and shows it.

use serde::{Deserialize, Serialize};

/// The value is zero when the condition holds, and is scaled to have no unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Residual {
    pub name: String,
    pub value: f64,
}

impl Residual {
    pub fn norm(residuals: &[Self]) -> f64 {
        residuals.iter().fold(0.0, |norm, residual| norm.hypot(residual.value))
    }
}

impl From<(&str, f64)> for Residual {
    fn from((name, value): (&str, f64)) -> Self {
        Self { name: name.into(), value }
    }
}
