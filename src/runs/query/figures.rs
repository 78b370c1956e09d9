//! The figures of a transfer or of a whole itinerary, by the names that a filter gives them.

use super::field::{Field, Value};
use crate::analysis::Spending;
use crate::astro::DAY_S;
use crate::runs::state::Figures;

/// The figures of one transfer, or of all an itinerary's steps up to one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Totals {
    pub figures: Figures,
    /// `None` if no mass is burnt, which would tell it.
    pub final_mass_kg: Option<f64>,
}

impl From<Figures> for Totals {
    fn from(figures: Figures) -> Self {
        let Figures { propellant_kg, final_mass_ratio: ratio, .. } = figures;
        let final_mass_kg = (propellant_kg > 0.0).then(|| propellant_kg * ratio / (1.0 - ratio));
        Self { figures, final_mass_kg }
    }
}

impl Totals {
    /// For steps that together spend this much, and whose transfers have these figures. The flight
    /// time includes the stays, and the mass ratio counts only what is burnt.
    pub fn of_steps(
        spent: Spending,
        transfers: &[Figures],
        final_mass_kg: Option<f64>,
    ) -> Option<Self> {
        let sum = transfers.iter().copied().reduce(|a, b| Figures {
            final_mass_ratio: a.final_mass_ratio * b.final_mass_ratio,
            revolutions: a.revolutions + b.revolutions,
            shadow_s: a.shadow_s + b.shadow_s,
            longest_eclipse_s: a.longest_eclipse_s.max(b.longest_eclipse_s),
            radiation_belts_s: a.radiation_belts_s + b.radiation_belts_s,
            residual_norm: a.residual_norm.hypot(b.residual_norm),
            burns: a.burns.zip(b.burns).map(|(a, b)| a + b),
            thrust_s: a.thrust_s.zip(b.thrust_s).map(|(a, b)| a + b),
            ignitions: a.ignitions.zip(b.ignitions).map(|(a, b)| a + b),
            found_by: a.found_by.min(b.found_by),
            key: a.key.zip(b.key).map(|(a, b)| a.and(b)),
            ..a
        })?;
        let Spending { span, propellant_kg, delta_v_km_s } = spent;
        let (arrival, flight_time_s) = (span.end, span.length_s());
        let figures = Figures { arrival, flight_time_s, propellant_kg, delta_v_km_s, ..sum };
        Some(Self { figures, final_mass_kg })
    }

    /// The value of a field that is one of these figures.
    pub fn value(&self, field: &Field) -> Option<Value<'static>> {
        let figures = &self.figures;
        Some(Value::Number(match field {
            Field::Departure => return Some(Value::Date(figures.departure)),
            Field::Arrival => return Some(Value::Date(figures.arrival)),
            Field::Days => figures.flight_time_s / DAY_S,
            Field::Kg => figures.propellant_kg,
            Field::FinalKg => self.final_mass_kg?,
            Field::DeltaV => figures.delta_v_km_s,
            Field::Revs => figures.revolutions,
            Field::MassRatio => figures.final_mass_ratio,
            Field::Burns => figures.burns? as f64,
            Field::Ignitions => figures.ignitions? as f64,
            Field::ThrustHours => figures.thrust_s? / 3_600.0,
            Field::ShadowHours => figures.shadow_s / 3_600.0,
            Field::EclipseMinutes => figures.longest_eclipse_s / 60.0,
            Field::BeltDays => figures.radiation_belts_s / DAY_S,
            Field::Key(figure) => figures.key?.get(*figure)?,
            _ => return None,
        }))
    }
}
