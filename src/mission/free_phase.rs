//! A periodic orbit whose phase the solver chooses.

use super::schema::{self, End, Phase, Reading};
use super::{Allowance, Definition, Method, Mission, MissionError, Objective, Override, Problem};

/// What it takes to put the orbit at any phase. In the ephemeris its path must then be shot anew.
#[derive(Debug)]
pub(crate) struct FreePhase {
    mission: Definition,
    /// `from` or `to`
    end: &'static str,
}

impl FreePhase {
    /// `None` if neither end has a free phase.
    pub(super) fn read(
        mission: &Definition,
        Reading { problem, ends, .. }: &Reading,
    ) -> Result<Option<Self>, MissionError> {
        let is_free = |end: &End| matches!(end, End::Libration(it) if it.phase == Phase::Free);
        let both = [&ends.fixed, &ends.far].into_iter().zip(ends.field_names());
        let free = Vec::from_iter(both.filter_map(|(end, name)| is_free(end).then_some(name)));
        let Some(&end) = free.first() else { return Ok(None) };
        let (complaint, help) = match problem.objective {
            _ if free.len() > 1 => (
                "but so is the other end's",
                "give this one a number: a window of one period offers its every phase",
            ),
            _ if problem.solver.method == Method::Published => {
                ("but the `published` method does not solve for it", "use the `staged` method")
            }
            Objective::Propellant(Allowance::WithinFactor(_)) => (
                "but then `within_factor` would favour a phase that is slow to reach",
                "solve for the least time, and give `within_days`",
            ),
            _ => return Ok(Some(Self { mission: mission.clone(), end })),
        };
        let field = schema::root(&mission.root).require(end, "")?.require("phase_deg", "")?;
        Err(field.refuse(complaint, help))
    }

    fn mission_at(&self, phase_deg: f64) -> Result<Mission, MissionError> {
        Mission::new(
            self.mission.with(&[Override::new(format!("{}.phase_deg", self.end), phase_deg)])?,
        )
    }
}

impl Mission {
    /// This mission, with its phase at this value if that is free.
    pub(crate) fn at_phase(&self, phase_deg: f64) -> Result<Self, MissionError> {
        let free = self.problem().free_phase.as_ref();
        free.map_or_else(|| Ok(self.clone()), |free| free.mission_at(phase_deg))
    }
}

impl Problem {
    /// This problem, with its phase at this value if that is free.
    pub fn at_phase(&self, phase_deg: f64) -> Result<Self, MissionError> {
        let Some(free) = &self.free_phase else { return Ok(self.clone()) };
        let Self { anchor, far, window, .. } = free.mission_at(phase_deg)?.problem().clone();
        Ok(Self { anchor, far, window, free_phase: None, ..self.clone() })
    }
}
