//! Solving the rest of a transfer again, from part of the way along it.

mod changes;
mod measured;
mod outage;

pub(crate) use measured::Measured;
use outage::Fix;
pub(crate) use outage::Hazard;
use serde::{Deserialize, Serialize};

use super::{Figures, Launch, Run, RunsError, Status};
use crate::astro::{DAY_S, Epoch, Window};
use crate::mission::{Mission, Override};
use crate::solution::{Burn, Sample, Solution, Trajectory};
use crate::solve::Scope;

const MAX_OUTAGE_DAYS: f64 = 365.0;

/// What a run takes the place of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Replan {
    /// The id of the run that was the plan.
    pub of: String,
    /// From where it leaves the plan until the engine can run again. It may be an instant.
    pub outage: Window,
    planned_arrival: Epoch,
    /// What the plan had still to spend.
    planned_propellant_kg: f64,
    planned_delta_v_km_s: f64,
}

/// How a replan differs from the rest of its plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Penalty {
    pub delay_s: f64,
    pub extra_propellant_kg: f64,
    pub extra_delta_v_km_s: f64,
}

/// What makes the plan's mission into that of a replan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Restart {
    replan: Replan,
    /// Each is `path=value`.
    changes: Vec<String>,
}

impl Restart {
    pub fn changes(&self) -> Result<Vec<Override>, RunsError> {
        self.changes.iter().map(|change| Ok(change.parse()?)).collect()
    }

    /// It starts from the rest of the `plan`, both put off by the outage and with that left out.
    pub fn launch(&self, plan: &Trajectory) -> Launch {
        let outage = self.replan.outage;
        let put_off = plan.rest_from(outage.start, outage.length_s());
        let on_time = (outage.length_s() > 0.0).then(|| plan.rest_from(outage.end, 0.0)).flatten();
        Launch {
            warm_starts: put_off.into_iter().chain(on_time).collect(),
            scope: Scope::WarmStartsFirst,
            replan: Some(self.replan.clone()),
            ..Launch::default()
        }
    }
}

/// A converged run, flown so that it can be left at any epoch.
pub(super) struct Baseline<'a> {
    run: &'a Run,
    pub mission: Mission,
    pub solution: Solution,
    trajectory: Trajectory,
}

impl Run {
    /// What a new run needs to finish this one's transfer, after a coast that starts `at` some epoch.
    pub fn replan(
        &self,
        at: Option<Epoch>,
        measured: &Measured,
        outage_days: f64,
        changes: &[Override],
    ) -> Result<(Mission, Launch), RunsError> {
        let baseline = Baseline::of(self)?;
        let problem = baseline.mission.problem();
        let (at, fix) = measured.fix(&problem.kernels, at)?;
        let planned = baseline.at(at)?;
        let mass_kg = measured.mass_kg(&problem.spacecraft)?.unwrap_or(planned.mass_kg);
        let fix = fix.unwrap_or_else(|| Fix::from(&planned));
        let restart = baseline.restart(&planned, fix, mass_kg, outage_days)?;
        let restart = restart.map_err(RunsError::Hazard)?;
        let mission = baseline.mission.with(&[&restart.changes()?, changes].concat())?;
        let launch = restart.launch(&baseline.trajectory);
        Ok((mission, Launch { overrides: self.overrides_and(changes), ..launch }))
    }

    /// What it costs beside its plan, if it is a replan that has converged.
    pub fn penalty(&self) -> Option<Penalty> {
        let Figures { arrival, propellant_kg, delta_v_km_s, .. } = self.state.solved()?;
        let replan = self.record.replan.as_ref()?;
        Some(Penalty {
            delay_s: *arrival - replan.planned_arrival,
            extra_propellant_kg: propellant_kg - replan.planned_propellant_kg,
            extra_delta_v_km_s: delta_v_km_s - replan.planned_delta_v_km_s,
        })
    }
}

impl<'a> Baseline<'a> {
    pub fn of(run: &'a Run) -> Result<Self, RunsError> {
        let (id, status) = (&run.id, run.state.status);
        if status != Status::Converged {
            let cause = format!("run {id} is {status}; only a converged run is a plan to leave");
            return Err(RunsError::Refused(cause));
        }
        let (mission, solution) = (run.mission()?, run.solution()?);
        if let Some(changes) = run.record.kernel_changes(&mission.checksums()) {
            return Err(RunsError::Refused(format!("{changes}; put them back, or solve it again")));
        }
        let trajectory = Trajectory::fly(mission.problem(), &solution.decision, &solution.nodes)?;
        Ok(Self { run, mission, solution, trajectory })
    }

    /// The spacecraft as planned, at an epoch that leaves something to fly.
    pub fn at(&self, epoch: Epoch) -> Result<Sample, RunsError> {
        let (departure, arrival) = (self.solution.departure(), self.solution.arrival());
        // The departure is shown to the second, and may be typed back so.
        let flown = if (0.0..0.5).contains(&(departure - epoch)) { departure } else { epoch };
        self.trajectory.at(flown).filter(|_| arrival - epoch >= 1.0).ok_or_else(|| {
            RunsError::Refused(format!(
                "{epoch} is outside the flight of run {}; choose an epoch from {departure} and \
                 before {arrival}",
                self.run.id
            ))
        })
    }

    /// Coasts from `fix`, which stands in for the `planned` state, and asks for the rest.
    pub fn restart(
        &self,
        planned: &Sample,
        fix: Fix,
        mass_kg: f64,
        outage_days: f64,
    ) -> Result<Result<Restart, Hazard>, RunsError> {
        if !(0.0..=MAX_OUTAGE_DAYS).contains(&outage_days) {
            return Err(RunsError::Refused(format!(
                "the outage is {outage_days} days; give from 0 to {MAX_OUTAGE_DAYS}"
            )));
        }
        let outage = Window { start: planned.epoch, end: planned.epoch + outage_days * DAY_S };
        let destination = self.solution.summary.arrival.centre;
        let fix = match outage::coast(self.mission.problem(), destination, fix, outage)? {
            Ok(fix) => fix,
            Err(hazard) => return Ok(Err(hazard)),
        };
        let arrival = self.solution.arrival();
        if self.is_pinned() && outage.end >= arrival {
            return Ok(Err(Hazard::Overrun { arrival }));
        }
        let (planned_propellant_kg, planned_delta_v_km_s) = self.left_to_spend(planned);
        let replan = Replan {
            of: self.run.id.clone(),
            outage,
            planned_arrival: arrival,
            planned_propellant_kg,
            planned_delta_v_km_s,
        };
        let changes = self.changes_from(outage.end, fix, mass_kg).into_iter();
        Ok(Ok(Restart { replan, changes: changes.map(|it| it.to_string()).collect() }))
    }

    /// The propellant in kg and the Δv in km/s.
    fn left_to_spend(&self, now: &Sample) -> (f64, f64) {
        let spacecraft = &self.mission.problem().spacecraft;
        let final_mass_kg = spacecraft.mass_kg - self.solution.propellant_kg();
        let share_left =
            |burn: &Burn| ((burn.span.end - now.epoch) / burn.span.length_s()).clamp(0.0, 1.0);
        let delta_v_km_s = match spacecraft.exhaust_velocity_km_s {
            Some(exhaust_km_s) => exhaust_km_s * (now.mass_kg / final_mass_kg).ln(),
            None => self.trajectory.burns().iter().map(|it| it.delta_v_km_s * share_left(it)).sum(),
        };
        (now.mass_kg - final_mass_kg, delta_v_km_s)
    }
}
