//! A study's points as they stand, kept up to date from the shared folder.

use std::time::{Duration, Instant};

use super::{Study, Submission};
use crate::mission::AxisValue;
use crate::runs::run::STOP;
use crate::runs::{Hazard, Penalty, Run, State, Status};

/// Slurm's controller serves a whole cluster, so it is asked seldom.
const SQUEUE_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub index: usize,
    /// One for each axis.
    pub values: Vec<AxisValue>,
    /// `None` until it begins, or if it cannot be read.
    pub run: Option<Run>,
    /// That of its run, or a stand-in: queued or stopped with the study, or failed if unreadable.
    pub state: State,
    /// Why there is nothing to solve. It then counts as unconverged, and never has a run.
    pub hazard: Option<Hazard>,
}

#[derive(Clone, Debug)]
pub(crate) struct StudyTable {
    pub study: Study,
    /// Converged only if every point is; unconverged if they have all ended otherwise.
    pub status: Status,
    /// Why it failed.
    pub reason: Option<String>,
    pub points: Vec<Point>,
    /// Nothing stopped it: its shards so far have ended, and no process has the other points.
    pub is_partial: bool,
    /// When Slurm was last asked, about which job, and whether that was still in its queue.
    last_answer: Option<(Instant, u64, bool)>,
}

impl Study {
    pub fn table(&self) -> StudyTable {
        let grid = &self.plan.grid;
        let point = |index| {
            let places = grid.axes().iter().zip(grid.indices(index));
            let values = places.map(|(axis, place)| axis.values[place].clone()).collect();
            let hazard = self.plan.kind.hazard(index);
            let state = hazard.map_or_else(State::default, |hazard| State {
                status: Status::Unconverged,
                reason: Some(hazard.to_string()),
                ..State::default()
            });
            Point { index, values, run: None, state, hazard }
        };
        let mut table = StudyTable {
            study: self.clone(),
            status: Status::Queued,
            reason: None,
            points: (0..grid.len()).map(point).collect(),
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
        // The crews come first: if they are gone now, the points that are read next are final.
        let crews = self.study.crew_status();
        let running = matches!(crews, Some((Status::Running, _)));
        let stopped = self.study.folder().join(STOP).exists();
        let mut changed = false;
        for point in &mut self.points {
            changed |= point.refresh(&self.study);
        }
        let waiting = !running && !stopped && !self.has_ended() && self.waits_in_slurm();
        let cut_short =
            |point: &Point| point.run.is_some() && point.state.status == Status::Stopped;
        let undisturbed = !stopped && self.done() > 0 && !self.points.iter().any(cut_short);
        let now = match crews {
            _ if running || self.count(Status::Running) > 0 => (Status::Running, None),
            _ if self.count(Status::Converged) == self.points.len() => (Status::Converged, None),
            _ if self.has_ended() => (Status::Unconverged, None),
            _ if waiting => (Status::Queued, None),
            Some(ending) if !stopped => ending,
            _ => (Status::Stopped, None),
        };
        changed |= self.status != now.0;
        (self.status, self.reason) = now;
        self.is_partial = undisturbed && self.status == Status::Stopped;
        let idle = if self.status.is_active() { Status::Queued } else { Status::Stopped };
        for point in self.points.iter_mut().filter(|point| point.has_not_begun()) {
            point.state.status = idle;
        }
        changed
    }

    /// Its status as people read it. Scripts see a partial study as `stopped`.
    pub fn status_name(&self) -> &'static str {
        if self.is_partial { "partial" } else { self.status.name() }
    }

    pub fn point_status_name(&self, point: &Point) -> &'static str {
        if self.is_partial && point.has_not_begun() {
            "not begun"
        } else if point.hazard.is_some() {
            "flagged"
        } else {
            point.state.status.name()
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

    /// The replan for which `figure` is greatest, and that figure.
    pub fn worst(&self, figure: fn(Penalty) -> f64) -> Option<(&Point, f64)> {
        let figures = self.points.iter().filter_map(|it| Some((it, figure(it.penalty()?))));
        figures.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn has_ended(&self) -> bool {
        self.done() == self.points.len()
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
    pub fn has_not_begun(&self) -> bool {
        self.run.is_none() && self.hazard.is_none() && self.state.status != Status::Failed
    }

    pub fn penalty(&self) -> Option<Penalty> {
        self.run.as_ref()?.penalty()
    }

    fn refresh(&mut self, study: &Study) -> bool {
        if self.hazard.is_some() {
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
        std::mem::replace(&mut self.state, state) != self.state || had_not_begun
    }
}
