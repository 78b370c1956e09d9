//! The points of a study: every combination of the values that `--vary` gives.

mod dates;
mod inertial;
mod values;

use serde::{Deserialize, Serialize};

use super::node::Number;
use super::{AnyMission, Definition, Diagnostic, MissionError, Override};
use crate::astro::Epoch;
use crate::text::{excerpt, safe};

/// The limit on a study's points. A year of departures for each of twenty engines is about a
/// thousand.
const MAX_POINTS: usize = 10_000;

/// The name of the last axis of an itinerary's study, which counts its transfers.
const TRANSFER: &str = "transfer";

/// One or more fields, each with the values that it takes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Grid {
    axes: Vec<Axis>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub path: String,
    pub values: Vec<AxisValue>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct AxisValue {
    /// The value as an [`Override`] takes it.
    pub text: String,
    /// Where the value lies along a plot's axis: the value itself, or a date's ephemeris time.
    pub number: Option<f64>,
}

impl From<f64> for AxisValue {
    fn from(number: f64) -> Self {
        Self { text: Number(number).to_string(), number: Some(number) }
    }
}

impl Axis {
    /// Whether the axis's numbers are ephemeris times.
    pub fn is_dated(&self) -> bool {
        dates::holds_dates(&self.path)
    }

    /// A value as a table shows it. A window goes by its start.
    pub fn label(&self, value: &AxisValue) -> String {
        match value.number {
            Some(et_s) if self.is_dated() => Epoch::from_et_s(et_s).to_string(),
            _ => safe(&value.text),
        }
    }
}

/// What is wrong with the values of one `--vary`.
struct Complaint {
    cause: String,
    help: &'static str,
}

impl Complaint {
    fn new(cause: impl ToString, help: &'static str) -> Self {
        Self { cause: cause.to_string(), help }
    }

    fn too_many() -> Self {
        let cause = format!("the study would have more points than the limit of {MAX_POINTS}");
        Self::new(cause, "take fewer values or longer steps, or split the study")
    }
}

impl From<Axis> for Grid {
    fn from(axis: Axis) -> Self {
        Self { axes: vec![axis] }
    }
}

impl Grid {
    /// Reads arguments of the form `path.to.field=VALUES`.
    ///
    /// A point may still be an invalid mission, to fail by itself. But if none of a sample is
    /// valid, as when a field is misspelt, the whole grid is refused.
    pub fn new(base: &Definition, arguments: &[String]) -> Result<Self, MissionError> {
        let mut grid = Self { axes: Vec::new() };
        for argument in arguments {
            let given: Override = argument.parse()?;
            let axis = grid.next_axis(base, &given).map_err(|Complaint { cause, help }| {
                Diagnostic::unplaced(&excerpt(argument), cause, help)
            })?;
            grid.axes.push(axis);
        }
        let mission_at = |index| AnyMission::new(base.with(&grid.point(index))?);
        let sample = [4, 2, 1, 3].map(|quarters| (grid.len() - 1) * quarters / 4);
        match mission_at(0) {
            Err(error) if sample.into_iter().all(|index| mission_at(index).is_err()) => Err(error),
            _ => Ok(grid),
        }
    }

    fn next_axis(&self, base: &Definition, given: &Override) -> Result<Axis, Complaint> {
        let path = given.path();
        if self.axes.iter().any(|axis| axis.path == path) {
            return Err(Complaint::new(
                "this field is varied twice",
                "give all its values in one list",
            ));
        }
        let mut values = Vec::new();
        for item in values::split(given.value()) {
            values.extend(match item {
                "" => return Err(Complaint::new("a value is missing", "take out the stray comma")),
                _ if dates::holds_dates(path) => dates::expand(item, path, base)?,
                _ => values::expand(item, path)?,
            });
            if values.len() * self.len() > MAX_POINTS {
                return Err(Complaint::too_many());
            }
        }
        values::check_alike(&values)?;
        Ok(Axis { path: path.to_owned(), values })
    }

    /// The grid with a point for each transfer at each of its settings, if the mission is an itinerary.
    pub fn for_each_transfer(mut self, mission: &AnyMission) -> Self {
        if let AnyMission::Itinerary(_) = mission {
            let values = (1..=mission.transfers().len()).map(|number| (number as f64).into());
            self.axes.push(Axis { path: TRANSFER.to_owned(), values: values.collect() });
        }
        self
    }

    /// The number of transfers of an itinerary's study.
    pub fn transfers(&self) -> Option<usize> {
        self.axes.last().filter(|axis| axis.path == TRANSFER).map(|axis| axis.values.len())
    }

    /// How many points in a row share one setting of the mission's fields.
    pub fn points_a_setting(&self) -> usize {
        self.transfers().unwrap_or(1)
    }

    /// A copy of this grid whose first axis has these values.
    pub fn with_first_values(&self, values: Vec<AxisValue>) -> Self {
        let mut grid = self.clone();
        grid.axes[0].values = values;
        grid
    }

    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The number of points in the grid.
    pub fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// Which value of each axis a point takes. The last axis runs fastest.
    pub fn indices(&self, point: usize) -> Vec<usize> {
        let mut stride = self.len();
        let index = |axis: &Axis| {
            stride /= axis.values.len();
            point / stride % axis.values.len()
        };
        self.axes.iter().map(index).collect()
    }

    /// What makes the base mission into that point's, or into the itinerary that it is a transfer of.
    pub fn point(&self, point: usize) -> Vec<Override> {
        let chosen =
            self.axes.iter().zip(self.indices(point)).filter(|(it, _)| it.path != TRANSFER);
        chosen.map(|(axis, index)| Override::new(&axis.path, &axis.values[index].text)).collect()
    }
}

#[cfg(test)]
mod tests;
