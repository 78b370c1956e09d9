//! The mission file: its RON schema and its validation.
//!
//! Text becomes a `Definition`, overrides change that, and validation makes a [`Mission`] of it.

mod any;
mod bundled;
mod definition;
mod describe;
mod diagnostic;
mod estimate;
mod field;
mod fixed_end;
mod free_phase;
mod grid;
mod itinerary;
mod node;
mod overrides;
mod plausibility;
mod problem;
mod region;
mod scale;
mod schema;
mod syntax;
mod units;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub(crate) use any::AnyMission;
pub(crate) use bundled::{BUNDLED, Bundled, TEMPLATES};
pub(crate) use definition::{Definition, MAX_FILE_BYTES};
pub use diagnostic::{Diagnostic, MissionError};
pub(crate) use grid::{Axis, AxisValue, Grid};
pub(crate) use itinerary::{Itinerary, Outline, Reached, Step};
pub use overrides::Override;
pub(crate) use overrides::short_path;
pub use problem::Method;
pub(crate) use problem::{
    Allowance, Anchor, Drift, FarEnd, Objective, Orbit, Problem, Rendezvous, SolverSettings,
};
pub(crate) use region::{Element, Limits, Region, Shape};
pub(crate) use schema::{FLIGHT_DAYS, Station, field_names};

use self::free_phase::FreePhase;
use crate::ephemeris::KernelChecksum;

/// A valid transfer to solve, with its kernels loaded and known to cover it.
#[derive(Clone)]
pub struct Mission {
    definition: Definition,
    reading: Arc<schema::Reading>,
    warnings: Vec<Diagnostic>,
}

impl Mission {
    /// Loads the file at `source` or, if there is none, the bundled mission of that name.
    pub fn load(source: impl AsRef<Path>) -> Result<Self, MissionError> {
        Self::new(Definition::load(source)?)
    }

    /// Reads the text of a mission file. Relative paths in it start from the current folder.
    pub fn from_ron(text: &str) -> Result<Self, MissionError> {
        Self::new(Definition::parse("mission", text)?)
    }

    /// A copy of this mission with some fields changed.
    pub fn with(&self, overrides: &[Override]) -> Result<Self, MissionError> {
        Self::new(self.definition.with(overrides)?)
    }

    pub(crate) fn new(definition: Definition) -> Result<Self, MissionError> {
        let root = schema::root(&definition.root);
        if definition.is_itinerary() {
            let help =
                "`apolune solve`, `sweep` and `size` take it, and make a run of each transfer";
            return Err(root.error("this is an itinerary, where one transfer is needed", help));
        }
        let mut reading = schema::read(&root)?;
        reading.problem.free_phase = FreePhase::read(&definition, &reading)?.map(Arc::new);
        fixed_end::check(&root, &reading)?;
        let warnings = plausibility::warnings(&root, &reading);
        plausibility::check_flight(&root, &reading.problem)
            .map_err(|error| error.with_warnings(&warnings))?;
        Ok(Self { definition, reading: Arc::new(reading), warnings })
    }

    /// The mission's `name` field, or else the name of its file, with no control characters.
    pub fn name(&self) -> String {
        self.definition.name()
    }

    /// Values that are allowed but look like slips, such as a thrust in the wrong unit.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The flight time that `apolune check` gives: the one that the mission sets, or else an estimate
    /// of the least.
    pub fn estimated_flight_s(&self) -> f64 {
        let problem = self.problem();
        problem.given_flight_s().unwrap_or_else(|| problem.estimated_flight_s())
    }

    /// An estimate of what the fastest transfer burns.
    pub(crate) fn estimated_propellant_kg(&self) -> f64 {
        let craft = &self.problem().spacecraft;
        let burn_s = craft.burn_time_s(self.problem().estimate().delta_v_km_s);
        craft.mass_kg * craft.burn_rate_per_s() * burn_s
    }

    pub(crate) fn definition(&self) -> &Definition {
        &self.definition
    }

    /// The checksum of every file that is read: the kernels, the ends' own, and the gravity fields.
    pub(crate) fn checksums(&self) -> Vec<KernelChecksum> {
        let (kernels, ends) = (self.problem().kernels.checksums(), &self.reading.ends);
        let sources = [&ends.fixed, &ends.far].into_iter().filter_map(schema::End::source);
        let own = sources.flat_map(|track| track.checksums().split_off(kernels.len()));
        let fields = self.problem().model.fields.into_iter().flat_map(|it| it?.checksum.clone());
        kernels.iter().cloned().chain(own).chain(fields).collect()
    }

    /// Gives `to` its own epoch if it takes that from the window, so that the window may change.
    /// The changed mission holds that end in `field`.
    pub(crate) fn arrival_kept(&self, field: &str) -> Option<Override> {
        let path = self.reading.ends.arrival().missing_epoch()?;
        Some(Override::new(format!("{field}.{path}"), self.reading.start.iso_utc()))
    }

    /// What the engine gives while it runs. The problem has the average over its duty cycle.
    pub(crate) fn rated_thrust_n(&self) -> f64 {
        self.problem().spacecraft.thrust_n / self.reading.duty_cycle
    }

    pub(crate) fn stations(&self) -> &[Station] {
        &self.reading.stations
    }

    /// Whether the mission puts its transfer in time. If not, it is flown at an arbitrary date.
    pub(crate) fn is_dated(&self) -> bool {
        self.reading.windows.fixed.or(self.reading.windows.far).is_some()
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.reading.problem
    }
}

impl Definition {
    /// What the mission minimises, found without validating the rest of it.
    pub(crate) fn objective(&self) -> Result<Objective, MissionError> {
        schema::read_objective(&schema::root(&self.root))
    }
}

impl fmt::Debug for Mission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.definition.root.fmt(f)
    }
}

#[cfg(test)]
mod tests;
