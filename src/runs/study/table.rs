//! A study's points as they stand, kept up to date from the shared folder.

use std::time::{Duration, Instant};

use super::folder::Study;
use super::slurm::Submission;
use crate::analysis::{Budget, Conclusion, Hazard, Kind, Penalty, Trial};
use crate::mission::{AxisValue, Grid};
use crate::runs::files::STOP;
use crate::runs::query::Totals;
use crate::runs::run::Run;
use crate::runs::state::State;
use crate::runs::status::Status;

/// Slurm's controller serves a whole cluster, so it is asked seldom.
const SQUEUE_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub index: usize,
    /// The value on each axis.
    pub values: Vec<AxisValue>,
    /// `None` until it begins, or if it cannot be read.
    pub run: Option<Run>,
    /// The state of its run, or a stand-in: queued or stopped with the study, or failed if unreadable.
    pub state: State,
    /// Why there is no transfer. The point then counts as unconverged, and has a run only if it took
    /// a solve to find that out.
    pub hazard: Option<Hazard>,
    /// Whether it is a transfer of an itinerary that has ended before it. It then counts as unconverged.
    pub is_unreached: bool,
    /// For a solved transfer of an itinerary, the figures from the first departure to the end of the
    /// steps that follow it, or to its own end if another transfer does.
    pub(super) totals: Option<Totals>,
}

#[derive(Clone, Debug)]
pub(crate) struct StudyTable {
    pub study: Study,
    /// Converged only if every point is; unconverged if they have all ended otherwise.
    pub status: Status,
    /// Why it failed.
    pub reason: Option<String>,
    /// The plan's grid, but that a sizing's has the values which have been tried so far.
    pub grid: Grid,
    pub points: Vec<Point>,
    /// The budget of each setting of an itinerary; `None` for one that is invalid.
    pub budgets: Vec<Option<Budget>>,
    /// The trials of a sizing that have ended, and what they lead to once they all have.
    pub trials: Vec<Trial>,
    pub conclusion: Option<Conclusion>,
    /// Nothing stopped it: its shards so far have ended, and no process has the other points.
    pub is_partial: bool,
    /// When Slurm was last asked, about which job, and whether that was still in its queue.
    last_answer: Option<(Instant, u64, bool)>,
}

impl Study {
    pub fn table(&self) -> StudyTable {
        let grid = match self.plan.kind {
            Kind::Size(_) => self.plan.grid.with_first_values(Vec::new()),
            _ => self.plan.grid.clone(),
        };
        let mut table = StudyTable {
            study: self.clone(),
            status: Status::Queued,
            reason: None,
            points: (0..grid.len()).map(|index| Point::new(self, &grid, index)).collect(),
            grid,
            budgets: Vec::new(),
            trials: Vec::new(),
            conclusion: None,
            is_partial: false,
            last_answer: None,
        };
        table.refresh();
        table
    }
}

impl StudyTable {
    /// Catches up with the disk, and tells whether anything changed.
    pub fn refresh(&mut self) -> bool {
        // The workers come first: if they are gone now, the points that are read next are final.
        let workers = self.study.worker_status();
        let running = matches!(workers, Some((Status::Running, _)));
        let stopped = self.study.folder().join(STOP).exists();
        let label = self.study.current_label();
        let mut changed = std::mem::replace(&mut self.study.label, label) != self.study.label;
        for point in &mut self.points {
            changed |= point.refresh(&self.study);
        }
        if changed
            || self.points.is_empty()
            || self.budgets.is_empty() && self.grid.transfers().is_some()
        {
            self.follow_itineraries();
            self.follow_trials();
        }
        let has_ended = self.done() == self.points.len() && !self.study.owes_visits();
        let waiting = !running && !stopped && !has_ended && self.waits_in_slurm();
        let cut_short =
            |point: &Point| point.run.is_some() && point.state.status == Status::Stopped;
        let undisturbed = !stopped
            && (1..self.points.len()).contains(&self.done())
            && !self.points.iter().any(cut_short);
        let now = match workers {
            _ if running || self.count(Status::Running) > 0 => (Status::Running, None),
            _ if has_ended && self.has_converged() => (Status::Converged, None),
            _ if has_ended => (Status::Unconverged, self.failed_step()),
            _ if waiting => (Status::Queued, None),
            Some(ending) if !stopped => ending,
            _ => (Status::Stopped, None),
        };
        changed |= self.status != now.0;
        (self.status, self.reason) = now;
        self.is_partial = undisturbed && self.status == Status::Stopped;
        let idle = if self.status.is_active() { Status::Queued } else { Status::Stopped };
        for point in
            self.points.iter_mut().filter(|point| point.has_not_begun() && !point.is_unreached)
        {
            point.state.status = idle;
        }
        changed
    }

    /// The study's status as people read it. Scripts see a partial study as `stopped`.
    pub fn status_name(&self) -> &'static str {
        if self.is_partial { "partial" } else { self.status.name() }
    }

    pub fn point_status_name(&self, point: &Point) -> &'static str {
        if point.is_unreached {
            "not reached"
        } else if self.is_partial && point.has_not_begun() {
            "not begun"
        } else if point.hazard.is_some() {
            "flagged"
        } else {
            point.state.status_name()
        }
    }

    /// How many points have this status.
    pub fn count(&self, status: Status) -> usize {
        self.points.iter().filter(|point| point.state.status == status).count()
    }

    /// How many points have come to an end, good or bad.
    pub fn done(&self) -> usize {
        [Status::Converged, Status::Unconverged, Status::Failed]
            .map(|it| self.count(it))
            .iter()
            .sum()
    }

    /// How many points have a hazard.
    pub fn flagged(&self) -> usize {
        self.points.iter().filter(|point| point.hazard.is_some()).count()
    }

    /// How many points have ended with no transfer, and with no hazard to explain that.
    pub fn unsolved(&self) -> usize {
        let solved = self.points.iter().filter(|point| point.state.solved().is_some()).count();
        self.done() - solved - self.flagged()
    }

    /// The share of the fastest transfer's propellant, or else Δv, that a point of a front saves.
    pub fn saving(&self, point: &Point) -> Option<f64> {
        let fastest = self.points.first().filter(|_| self.study.plan.kind == Kind::Front)?;
        let (own, fastest) = point.state.solved().zip(fastest.state.solved())?;
        let share = match fastest.is_constant_acceleration() {
            true => 1.0 - own.delta_v_km_s / fastest.delta_v_km_s,
            false => 1.0 - own.propellant_kg / fastest.propellant_kg,
        };
        // A transfer of no length has nothing to save.
        share.is_finite().then_some(share)
    }

    /// The solved replan for which `figure` is greatest, and that figure.
    pub fn worst(&self, figure: fn(Penalty) -> f64) -> Option<(&Point, f64)> {
        let figures = self.points.iter().filter_map(|it| Some((it, figure(it.penalty()?))));
        figures.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Whether every point has converged or, in a sizing, those of the answer.
    pub fn has_converged(&self) -> bool {
        let points = match (&self.study.plan.kind, self.conclusion) {
            (_, Some(Conclusion::Found(trial))) => self.setting(trial),
            (Kind::Size(_), _) => return false,
            _ => &self.points,
        };
        points.iter().all(|point| point.state.status == Status::Converged)
    }

    /// The points that share one setting of the mission's fields: one, or an itinerary's transfers.
    pub fn setting(&self, number: usize) -> &[Point] {
        self.points.chunks(self.grid.points_a_setting()).nth(number).unwrap_or_default()
    }

    fn waits_in_slurm(&mut self) -> bool {
        let Ok(Some(job)) = Submission::of(&self.study) else { return false };
        match self.last_answer {
            // A job that has left the queue does not come back.
            Some((asked, id, listed))
                if id == job.job_id && (!listed || asked.elapsed() < SQUEUE_INTERVAL) =>
            {
                listed
            }
            _ => {
                self.last_answer.insert((Instant::now(), job.job_id, job.is_listed(&self.study))).2
            }
        }
    }
}

impl Point {
    /// A point of a grid, before any run of it has been read.
    pub(super) fn new(study: &Study, grid: &Grid, index: usize) -> Self {
        let places = grid.axes().iter().zip(grid.indices(index));
        let values = places.map(|(axis, place)| axis.values[place].clone()).collect();
        let hazard = study.plan.kind.hazard(index, None);
        let state = hazard.map_or_else(State::default, |hazard| State {
            status: Status::Unconverged,
            reason: Some(hazard.to_string()),
            ..State::default()
        });
        Self { index, values, run: None, state, hazard, is_unreached: false, totals: None }
    }

    /// The figures of its transfer or, in an itinerary, of the flight so far; `None` until it is solved.
    pub fn totals(&self) -> Option<Totals> {
        self.totals.or_else(|| self.state.solved().copied().map(Totals::from))
    }

    pub fn has_not_begun(&self) -> bool {
        self.run.is_none() && self.hazard.is_none() && self.state.status != Status::Failed
    }

    pub fn penalty(&self) -> Option<Penalty> {
        self.run.as_ref()?.penalty()
    }

    pub(super) fn refresh(&mut self, study: &Study) -> bool {
        if study.plan.kind.hazard(self.index, None).is_some() {
            return false;
        }
        let had_not_begun = self.has_not_begun();
        let folder = study.run_folder(self.index);
        let read = match self.run.take() {
            Some(mut run) => Some(run.refresh().map(|_| run)),
            None => folder.exists().then(|| Run::open(&folder)),
        };
        let state = match read {
            Some(Ok(run)) => self.run.insert(run).state.clone(),
            Some(Err(error)) if folder.exists() => State {
                status: Status::Failed,
                reason: Some(error.to_string()),
                ..State::default()
            },
            _ if had_not_begun => return false,
            _ => State::default(),
        };
        let failure =
            state.cause.filter(|_| state.status == Status::Unconverged && !state.is_flyable());
        self.hazard = study.plan.kind.hazard(self.index, failure);
        std::mem::replace(&mut self.state, state) != self.state || had_not_begun
    }
}
