//! What a filter or an order sees of a run, a study, a point and a folder that cannot be read.

use super::listing::Unreadable;
use super::query::{Field, Searchable, Totals, Value};
use super::record::Record;
use super::run::Run;
use super::state::State;
use super::study::{Point, StudyTable};
use crate::analysis::{Kind, Penalty};
use crate::astro::{DAY_S, Epoch};

impl State {
    fn value(&self, field: &Field) -> Option<Value<'_>> {
        let headline = self.headline();
        Some(match field {
            Field::Status => Value::Text(self.status.name()),
            Field::Flyable => Value::Text(if self.is_flyable() { "true" } else { "false" }),
            Field::FoundBy => Value::Number(headline.figures?.found_by?.into()),
            Field::Seconds => Value::Number(self.wall_time_s),
            Field::Days => Value::Number(headline.flight_time_s? / DAY_S),
            Field::Residual => Value::Number(headline.residual_norm?),
            Field::Kg => Value::Number(headline.propellant_kg?),
            Field::Evaluations => Value::Number(self.evaluations as f64),
            // Only the run can count these again, if an old format had them wrong.
            Field::ThrustHours | Field::Ignitions => return None,
            _ => return Totals::from(headline.figures?).value(field),
        })
    }
}

impl Record {
    fn value(&self, field: &Field) -> Option<Value<'_>> {
        Some(match field {
            Field::Started => Value::Date(self.created()),
            Field::Mission => Value::Text(&self.source),
            Field::Method => Value::Text(self.method.name()),
            Field::Seed => Value::Number(self.seed as f64),
            Field::Effort => Value::Number(self.effort),
            Field::Study => Value::Text(self.study.as_ref()?),
            Field::Outage => Value::Date(self.replan.as_ref()?.outage.start),
            _ => return None,
        })
    }

    fn words(&self) -> String {
        [&self.source, &self.mission, self.method.name(), &self.overrides.join(" ")].join(" ")
    }
}

/// The figure of a replan's penalty that a field names, in the field's unit.
fn penalty_figure(field: &Field) -> Option<fn(Penalty) -> f64> {
    match field {
        Field::Delay => Some(|penalty| penalty.delay_s / DAY_S),
        Field::ExtraKg => Some(|penalty| penalty.extra_propellant_kg),
        Field::ExtraDeltaV => Some(|penalty| penalty.extra_delta_v_km_s),
        _ => None,
    }
}

impl Searchable for Run {
    fn words(&self) -> String {
        let label = self.label.as_deref().unwrap_or_default();
        [&self.id, label, self.state.status.name(), self.state.status_name(), &self.record.words()]
            .join(" ")
    }

    fn value(&self, field: &Field) -> Option<Value<'_>> {
        if let Some(figure) = penalty_figure(field) {
            return self.penalty().map(figure).map(Value::Number);
        }
        let recounted = || Some(self.recounted(self.state.headline().figures?));
        match field {
            Field::ThrustHours => Some(Value::Number(recounted()?.thrust_s? / 3_600.0)),
            Field::Ignitions => Some(Value::Number(recounted()?.ignitions? as f64)),
            Field::Key(figure) => self.known_key_figures()?.get(*figure).map(Value::Number),
            Field::Label => self.label.as_deref().map(Value::Text),
            Field::Setting(_) => {
                let (_, text) = self.settings().find(|(path, _)| field.is_setting(path))?;
                Some(Value::written(text))
            }
            _ => self.record.value(field).or_else(|| self.state.value(field)),
        }
    }

    fn work_out(&self, field: &Field) {
        if let Field::Key(_) = field {
            self.key_figures();
        }
    }

    fn is_solved(&self) -> bool {
        self.state.solved().is_some()
    }
}

impl Searchable for StudyTable {
    fn words(&self) -> String {
        let plan = &self.study.plan;
        let varied: Vec<_> = plan.grid.axes().iter().map(|axis| axis.path.as_str()).collect();
        let label = self.study.label.as_deref().unwrap_or_default();
        let (kind, status) = (plan.kind.name(), self.status_name());
        [&self.study.id, label, kind, status, &plan.record.words(), &varied.join(" ")].join(" ")
    }

    fn value(&self, field: &Field) -> Option<Value<'_>> {
        if let Some(figure) = penalty_figure(field) {
            return self.worst(figure).map(|(_, worst)| Value::Number(worst));
        }
        match field {
            Field::StudyKind => Some(Value::Text(self.study.plan.kind.name())),
            Field::Label => self.study.label.as_deref().map(Value::Text),
            Field::Status => Some(Value::Text(self.status_name())),
            Field::Study => Some(Value::Text(&self.study.id)),
            _ => self.study.plan.record.value(field),
        }
    }
}

impl Searchable for (&StudyTable, &Point) {
    fn words(&self) -> String {
        let (table, point) = *self;
        let values: Vec<_> = point.values.iter().map(|value| value.text.as_str()).collect();
        let label = point.run.as_ref().and_then(|run| run.label.as_deref()).unwrap_or_default();
        let id = table.study.run_id(point.index);
        let hazard = point.hazard.map(|hazard| hazard.name()).unwrap_or_default();
        [&id, label, table.point_status_name(point), hazard, &values.join(" ")].join(" ")
    }

    fn value(&self, field: &Field) -> Option<Value<'_>> {
        let (table, point) = *self;
        let mut varied = table.grid.axes().iter().zip(&point.values);
        // A flagged point may have no run to give the date of its outage.
        let is_outage = *field == Field::Outage && matches!(table.study.plan.kind, Kind::Margin(_));
        match varied.find(|(axis, _)| is_outage || field.is_setting(&axis.path)) {
            Some((axis, value)) if axis.is_dated() => {
                value.number.map(Epoch::from_et_s).map(Value::Date)
            }
            Some((_, value)) => Some(Value::written(&value.text)),
            None => match field {
                Field::Hazard => point.hazard.map(|hazard| Value::Text(hazard.name())),
                Field::Saved => table.saving(point).map(|share| Value::Number(100.0 * share)),
                _ => point.state.value(field).or_else(|| point.run.as_ref()?.value(field)),
            },
        }
    }

    fn work_out(&self, field: &Field) {
        self.1.run.iter().for_each(|run| run.work_out(field));
    }

    fn is_solved(&self) -> bool {
        self.1.state.solved().is_some()
    }
}

impl Searchable for Unreadable {
    fn words(&self) -> String {
        format!("{} unreadable", self.id)
    }

    fn value(&self, _: &Field) -> Option<Value<'_>> {
        None
    }
}
