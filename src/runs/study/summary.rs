//! A study as scripts and spreadsheets read it. These fields are promised for good.

use std::io::{self, Write};

use serde_json::{Map, Number, Value, json};

use super::table::{Point, StudyTable};
use crate::analysis::{Budget, Conclusion, Hazard, Kind, Sizing};
use crate::mission::AxisValue;
use crate::runs::run::Run;
use crate::runs::status::Status;
use crate::runs::summary::FigureSummary;
use crate::text::safe_cell;

impl StudyTable {
    /// The JSON object for the study, without its points.
    pub fn summary(&self) -> Value {
        let plan = &self.study.plan;
        let varied: Vec<&str> = plan.grid.axes().iter().map(|axis| axis.path.as_str()).collect();
        let mut summary = json!({
            "study": self.study.id,
            "mission": plan.record.mission,
            "status": self.status,
            "reason": self.reason,
            "label": self.study.label,
            "created_utc": plan.record.created().iso_utc(),
            "varied": varied,
            "total": self.points.len(),
            "done": self.done(),
            "converged": self.count(Status::Converged),
            "kind": plan.kind.name(),
        });
        if let Kind::Margin(margin) = &plan.kind {
            let worst = |figure| json!(self.worst(figure).map(|(_, worst)| worst));
            summary["margin_of"] = json!(margin.of);
            summary["outage_days"] = json!(margin.outage_days);
            summary["flagged"] = json!(self.flagged());
            summary["unsolved"] = json!(self.unsolved());
            summary["worst_delay_s"] = worst(|it| it.delay_s);
            summary["worst_extra_propellant_kg"] = worst(|it| it.extra_propellant_kg);
        }
        if let Some(remark) = &plan.remark {
            summary["remark"] = json!(remark);
        }
        let more = match &plan.kind {
            Kind::Size(sizing) => self.sizing(sizing),
            Kind::Itinerary => self.itinerary(0),
            _ => Value::Null,
        };
        more.as_object().into_iter().flatten().for_each(|(name, it)| summary[name] = it.clone());
        summary
    }

    /// The answer of a sizing or, if there is none, the results at the ends of its range.
    fn sizing(&self, sizing: &Sizing) -> Value {
        let (conclusion, found, ends) = match self.conclusion {
            None => (None, None, None),
            Some(Conclusion::Found(trial)) => (Some("found"), Some(trial), None),
            Some(Conclusion::Throughout { holds: true, ends }) => {
                (Some("holds_throughout"), None, Some(ends))
            }
            Some(Conclusion::Throughout { ends, .. }) => (Some("holds_nowhere"), None, Some(ends)),
            Some(Conclusion::Unsettled) => (Some("unsettled"), None, None),
        };
        let last = |trial| self.setting(trial).iter().rfind(|point| point.run.is_some());
        let result = |trial: usize| match self.grid.transfers() {
            Some(_) => self.itinerary(trial),
            None => json!(last(trial).map(|point| self.row(point))),
        };
        json!({
            "term": sizing.term,
            "range": [sizing.low, sizing.high],
            "conclusion": conclusion,
            "value": found.map(|trial| self.trials[trial].value),
            "run": found.and_then(last).map(|point| self.study.run_id(point.index)),
            "result": found.map(result),
            "ends": ends.map(|ends| ends.map(result)),
        })
    }

    /// The budget of one setting's itinerary. Its totals are null until every transfer is solved.
    fn itinerary(&self, setting: usize) -> Value {
        let points = self.setting(setting);
        let budget = self.budgets.get(setting).and_then(Option::as_ref);
        let (lines, whole) =
            (budget.map_or(&[][..], |it| &it.lines), budget.and_then(Budget::whole));
        let steps = lines.iter().enumerate().map(|(place, line)| {
            let point = line.transfer.and_then(|number| points.get(number));
            json!({
                "step": place,
                "kind": line.step.kind(),
                "run": point.and_then(|point| Some(&point.run.as_ref()?.id)),
                "start_utc": line.spent.map(|it| it.span.start.iso_utc()),
                "end_utc": line.spent.map(|it| it.span.end.iso_utc()),
                "elapsed_s": line.spent.map(|it| it.span.length_s()),
                "propellant_kg": line.spent.map(|it| it.propellant_kg),
                "delta_v_km_s": line.spent.map(|it| it.delta_v_km_s),
                "final_mass_kg": line.mass_kg,
            })
        });
        let mut itinerary = json!({
            "propellant_kg": whole.map(|it| it.propellant_kg),
            "delta_v_km_s": whole.map(|it| it.delta_v_km_s),
            "elapsed_s": whole.map(|it| it.span.length_s()),
            "final_mass_kg": lines.last().and_then(|line| line.mass_kg),
            "failure": self.failure_of(setting),
            "steps": Vec::from_iter(steps),
        });
        let varied = self.grid.axes().iter().zip(points.first().map_or(&[][..], |it| &it.values));
        varied.rev().skip(1).for_each(|(axis, value)| itinerary[&axis.path] = as_json(value));
        itinerary
    }

    /// The study's JSON object with `points`, which holds the rows of the CSV.
    pub fn to_json<'a>(&self, points: impl IntoIterator<Item = &'a Point>) -> Value {
        let mut study = self.summary();
        study["points"] = points.into_iter().map(|point| self.row(point)).collect();
        if self.grid.transfers().is_some() && self.study.plan.kind != Kind::Itinerary {
            study["itineraries"] = (0..self.budgets.len()).map(|it| self.itinerary(it)).collect();
        }
        study
    }

    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(format!("{:#}\n", self.to_json(&self.points)).as_bytes())
    }

    /// A header, then a row for each point.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => safe_cell(text),
            number => number.to_string(),
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        for point in &self.points {
            let row = self.row(point);
            if point.index == 0 {
                writer.write_record(row.keys().map(|name| safe_cell(name)))?;
            }
            writer.write_record(row.values().map(cell))?;
        }
        // In one piece, because csv would hide the kind of an error in writing.
        out.write_all(&writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }

    /// Every row has every field, with nulls where a point has no solution.
    fn row(&self, point: &Point) -> Map<String, Value> {
        let (plan, state) = (&self.study.plan, &point.state);
        // While a point is solved, its saved flight may be a step on the way, such as the fastest.
        let (run, saved) = (point.run.as_ref(), state.headline().figures);
        let saved = saved.map(|saved| run.map_or(saved, |run| run.recounted(saved)));
        let mut row = Map::new();
        let mut add = |name: &str, value: Value| row.insert(name.to_owned(), value);
        add("point", json!(point.index + 1));
        add("run", json!(run.map(|run| &run.id)));
        for (axis, value) in plan.grid.axes().iter().zip(&point.values) {
            add(&axis.path, as_json(value));
        }
        add("status", json!(state.status));
        if let Value::Object(figures) = json!(saved.map(FigureSummary::from).unwrap_or_default()) {
            for (name, value) in figures {
                add(&name, saved.map_or(Value::Null, |_| value));
            }
        }
        add("seed", json!(run.map(|run| run.record.seed)));
        add("evaluations", json!(state.evaluations));
        add("wall_time_s", json!(state.wall_time_s));
        add("reason", json!(state.reason));
        add("burns", json!(saved.and_then(|figures| figures.burns)));
        add("thrust_s", json!(saved.and_then(|figures| figures.thrust_s)));
        if let Kind::Margin(_) = plan.kind {
            let penalty = point.penalty();
            add("delay_s", json!(penalty.map(|it| it.delay_s)));
            add("extra_propellant_kg", json!(penalty.map(|it| it.extra_propellant_kg)));
            add("extra_delta_v_km_s", json!(penalty.map(|it| it.extra_delta_v_km_s)));
            add("hazard", json!(point.hazard.map(Hazard::name)));
        }
        add("ignitions", json!(saved.and_then(|figures| figures.ignitions)));
        add("flyable", json!(state.solved().is_some()));
        add("found_by", json!(saved.and_then(|figures| figures.found_by)));
        if self.grid.transfers().is_some() {
            let so_far = point.totals.map(|totals| totals.figures);
            add("total_elapsed_s", json!(so_far.map(|it| it.flight_time_s)));
            add("total_propellant_kg", json!(so_far.map(|it| it.propellant_kg)));
            add("total_delta_v_km_s", json!(so_far.map(|it| it.delta_v_km_s)));
        }
        if let Kind::Size(_) = plan.kind {
            let trial = self.trials.get(point.index / self.grid.points_a_setting());
            add("holds", json!(trial.map(|trial| trial.finding.holds())));
        }
        add("final_mass_kg", json!(saved.and(run).and_then(Run::final_mass_kg)));
        if let Value::Object(key) =
            json!(saved.and(run).and_then(Run::known_key_figures).unwrap_or_default())
        {
            row.extend(key);
        }
        row
    }
}

/// A number as a number, and anything else as the user would write it.
fn as_json(value: &AxisValue) -> Value {
    let text = &value.text;
    let number = text.parse().ok().or_else(|| Number::from_f64(text.parse().ok()?));
    number.map_or_else(|| json!(text), Value::Number)
}
