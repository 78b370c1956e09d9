//! A run with all its files read into memory, so that showing it touches no file.

use super::Flight;
use crate::dynamics::Spacecraft;
use crate::mission::{Definition, Mission};
use crate::runs::{History, Outcome, Race, Run, RunsError};
use crate::solve::Trace;

#[derive(Clone, Debug)]
pub(crate) struct LoadedRun {
    pub run: Run,
    pub outcome: Outcome,
    pub history: History,
    pub race: Race,
    /// The solver's trace, if the run has one, or why that cannot be read.
    pub trace: Result<Option<Trace>, String>,
    pub definition: Definition,
    /// What the mission asks for, in the words of `check`, or why it can no longer be loaded.
    pub request: Result<Vec<(&'static str, String)>, String>,
    /// A warning if the mission's files are not those that the run was solved with. The request and
    /// the path are made from the files as they are now.
    pub input_changes: Option<String>,
    /// The solution's path once it has been flown, or why it cannot be.
    pub flight: Option<Result<Flight, String>>,
    mission: Option<Mission>,
}

impl LoadedRun {
    /// Reads a run's files. The path stays unknown until [`Self::fly`].
    pub fn read(run: &Run) -> Result<Self, RunsError> {
        let definition = run.definition()?;
        // A run whose kernel has gone still shows all that it saved.
        let mission = Mission::new(definition.clone());
        let changes = |mission: &Mission| run.record.kernel_changes(&mission.checksums());
        Ok(Self {
            run: run.clone(),
            outcome: run.outcome()?,
            history: run.history(),
            race: run.race(),
            trace: read_trace(run),
            definition,
            request: mission.as_ref().map(Mission::describe).map_err(ToString::to_string),
            input_changes: mission.as_ref().ok().and_then(changes),
            flight: None,
            mission: mission.ok(),
        })
    }

    /// Reads a run's files, and flies its solution for the plots.
    pub fn read_and_fly(run: &Run) -> Result<Self, RunsError> {
        let mut loaded = Self::read(run)?;
        loaded.fly();
        Ok(loaded)
    }

    /// Reads what a worker has written since, and returns whether anything changed.
    pub fn refresh(&mut self) -> Result<bool, RunsError> {
        let asked = |run: &Run| (run.record.effort, run.record.visit);
        let before = asked(&self.run);
        let changed = self.run.refresh()? | self.history.refresh();
        // Extending a run, or a later visit of its study, rewrites its mission.
        if asked(&self.run) != before {
            *self = Self::read(&self.run)?;
            return Ok(true);
        }
        if !changed && !self.run.state.status.is_active() {
            return Ok(false);
        }
        let (outcome, trace, race) = (self.run.outcome()?, read_trace(&self.run), self.run.race());
        let found = outcome != self.outcome || trace != self.trace || race != self.race;
        let decision = |outcome: &Outcome| outcome.solution.as_ref().map(|best| best.decision);
        if decision(&outcome) != decision(&self.outcome) {
            self.flight = None;
        }
        (self.outcome, self.trace, self.race) = (outcome, trace, race);
        Ok(changed || found)
    }

    /// Whether [`Self::fly`] has work to do.
    pub fn is_unflown(&self) -> bool {
        self.flight.is_none() && self.outcome.solution.is_some()
    }

    /// Flies the solution again for its plots and any unsaved key figures, in some tenths of a second.
    pub fn fly(&mut self) {
        let (None, Some(solution)) = (&self.flight, &self.outcome.solution) else { return };
        self.flight = Some(match &self.mission {
            Some(mission) => Flight::fly(mission, solution).map_err(|e| e.to_string()),
            None => Err("its mission can no longer be loaded".to_owned()),
        });
        self.run.key_figures();
    }

    /// The spacecraft at departure, unless the mission can no longer be loaded.
    pub(super) fn spacecraft(&self) -> Option<Spacecraft> {
        Some(self.mission.as_ref()?.problem().spacecraft)
    }

    pub(super) fn flown(&self) -> Option<&Flight> {
        self.flight.as_ref()?.as_ref().ok()
    }
}

/// A damaged trace spoils only its own page.
fn read_trace(run: &Run) -> Result<Option<Trace>, String> {
    run.trace().map_err(|error| error.to_string())
}
