//! Arguments that several commands take.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum, ValueHint};

use super::{Context, Error, warn};
use crate::export;
use crate::mission::{AnyMission, MissionError, Override};
use crate::runs::{Filter, Launch, MAX_THREADS, Order, Query, Searchable};

#[derive(Args, Clone, Copy)]
pub(crate) struct Format {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args, Clone, Copy)]
pub(crate) struct Waiting {
    /// Leave it to a worker in the background, and print its id
    #[arg(long, short)]
    pub detach: bool,
}

/// Which rows of a list to print.
#[derive(Args)]
pub(crate) struct Selection {
    /// Terms that must all hold, such as 'converged !llo days<40 thrust_n=6 started>2026-01'
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true)]
    filter: Option<Filter>,
    /// The field to sort by, such as days or thrust_n; -days reverses
    #[arg(long, value_name = "FIELD", allow_hyphen_values = true)]
    sort: Option<Order>,
    /// Print no more than this many
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

impl Selection {
    pub fn is_all(&self) -> bool {
        self.filter.is_none() && self.sort.is_none() && self.limit.is_none()
    }

    /// The selected `rows`, and the selected `others`, which are listed after them.
    pub fn among<'a, T: Searchable, U: Searchable>(
        &self,
        rows: &'a [T],
        others: &'a [U],
    ) -> Result<(Vec<&'a T>, Vec<&'a U>), Error> {
        let query =
            Query { filter: self.filter.clone().unwrap_or_default(), order: self.sort.clone() };
        query.check(rows).map_err(|error| Error::Usage(error.to_string()))?;
        query.work_out(rows);
        let limit = self.limit.unwrap_or(usize::MAX);
        let rows: Vec<_> = query.select(rows).into_iter().take(limit).map(|at| &rows[at]).collect();
        let passing = query.select(others).into_iter().take(limit - rows.len());
        Ok((rows, passing.map(|at| &others[at]).collect()))
    }

    pub fn of<'a, T: Searchable>(&self, rows: &'a [T]) -> Result<Vec<&'a T>, Error> {
        Ok(self.among::<T, T>(rows, &[])?.0)
    }
}

/// A mission, and changes to it.
#[derive(Args)]
pub(crate) struct MissionArgs {
    /// A mission file, or a name that `apolune missions` lists
    #[arg(value_hint = ValueHint::FilePath)]
    mission: PathBuf,
    /// Change a field, such as spacecraft.thrust_n=5; may be repeated
    #[arg(long, value_name = "FIELD=VALUE")]
    set: Vec<Override>,
    /// An SPK or a meta-kernel that takes precedence over the bundled ones; may be repeated
    #[arg(long, value_name = "FILE")]
    kernel: Vec<PathBuf>,
    /// The method [default: the mission's, or staged]
    #[arg(long, value_enum, ignore_case = true)]
    method: Option<MethodName>,
    /// The seed of the search [default: the mission's, or 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How much to search, as a multiple of the usual [default: the mission's, or 1]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    effort: Option<f64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Ranks many first guesses, then solves the best exactly
    Staged,
    /// The paper's: differential evolution on a weighted residual, then Nelder-Mead
    Published,
}

impl MissionArgs {
    /// The validated mission. Its warnings are printed.
    pub fn load(&self, context: &Context) -> Result<AnyMission, Error> {
        let load =
            || AnyMission::new(context.workspace.mission(&self.mission)?.with(&self.overrides())?);
        let mission = load().map_err(|error| self.explain(error))?;
        mission.warnings().iter().for_each(warn);
        Ok(mission)
    }

    /// Both kinds of file may end in `.ron`, and so are easily mixed up.
    fn explain(&self, error: MissionError) -> Error {
        // A pipe cannot be read twice.
        if !self.mission.is_file() || export::read(&self.mission).is_err() {
            return error.into();
        }
        Error::Usage(format!(
            "{} is a solution, not a mission; give it to `apolune show`, `apolune import` or --warm-start",
            self.mission.display()
        ))
    }

    fn overrides(&self) -> Vec<Override> {
        let method = self.method.and_then(|method| method.to_possible_value());
        let solver = [
            method.map(|method| Override::new("solver.method", method.get_name())),
            self.seed.map(|seed| Override::new("solver.seed", seed)),
            self.effort.map(|effort| Override::new("solver.effort", effort)),
        ];
        let kernels = self.kernel.iter().map(|kernel| Override::kernel(kernel));
        self.set.iter().cloned().chain(kernels).chain(solver.into_iter().flatten()).collect()
    }
}

#[derive(Args, Clone, Copy)]
pub(crate) struct Cores {
    /// Threads to use; the answer does not depend on it [default: the cores that are free]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_THREADS as u64))]
    pub threads: Option<usize>,
}

/// What any new run or study may be given.
#[derive(Args)]
pub(crate) struct RunArgs {
    #[command(flatten)]
    cores: Cores,
    /// A note to tell it from the others by
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    label: Option<String>,
}

impl RunArgs {
    pub fn applied_to(&self, launch: Launch) -> Launch {
        Launch { threads: self.cores.threads, label: self.label.clone(), ..launch }
    }
}

/// A mission, and how to run it.
#[derive(Args)]
pub(crate) struct LaunchArgs {
    #[command(flatten)]
    mission: MissionArgs,
    /// Also refine the solution of this run or solution file; may be repeated
    #[arg(long, value_name = "RUN")]
    warm_start: Vec<String>,
    #[command(flatten)]
    running: RunArgs,
}

impl LaunchArgs {
    pub fn load(&self, context: &Context) -> Result<(AnyMission, Launch), Error> {
        let warm_start = |name: &String| {
            let run = context.run(name)?;
            run.caveat().into_iter().for_each(super::warn);
            Ok::<_, Error>(run.warm_start()?)
        };
        let launch = Launch {
            warm_starts: self.warm_start.iter().map(warm_start).collect::<Result<_, _>>()?,
            overrides: self.mission.overrides(),
            ..Launch::default()
        };
        Ok((self.mission.load(context)?, self.running.applied_to(launch)))
    }
}
