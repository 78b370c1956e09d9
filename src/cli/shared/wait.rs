//! Seeing runs and studies through to their end, and printing what came of them.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::meter::Meter;
use super::{
    Context, Error, Exit, Format, Signals, Waiting, note, print, print_json, run_json, warn,
};
use crate::analysis::Kind;
use crate::report::{self, LoadedRun};
use crate::runs::{Run, Status, Study, StudyTable, StudyWorker, Worker};
use crate::solution::Cause;

const POLL: Duration = Duration::from_millis(50);

/// Solves a run, here or detached. `signals` must be caught before the run is made.
pub(crate) fn solve(
    context: &Context,
    worker: Worker,
    signals: &Signals,
    waiting: Waiting,
    format: Format,
) -> Result<Exit, Error> {
    if let Some(remark) = worker.run().state.remark {
        note(format_args!("run {}: {remark}", worker.run().id));
    }
    if waiting.detach {
        let run = context.workspace.detach([Ok(worker)])?.remove(0);
        return report_detached(&run.id, &run.summary(), format);
    }
    note(format_args!("run {}: {}", worker.run().id, worker.run().record.mission));
    let meter = Meter::new();
    let run = worker.work(signals.flag(), |state| meter.show_run(state))?;
    drop(meter);
    announce(context, &report::ending(&run));
    report_run(context, &run, format).map(|exit| signals.exit_or(exit))
}

/// Solves a study worker's points, here or detached. `signals` must be caught before the worker is made.
pub(crate) fn sweep(
    context: &Context,
    worker: StudyWorker,
    signals: &Signals,
    waiting: Waiting,
    format: Format,
) -> Result<Exit, Error> {
    let (study, indices) = (worker.study().clone(), worker.indices());
    if waiting.detach {
        worker.detach()?;
        return report_detached(&study.id, &study.table().summary(), format);
    }
    note(format_args!("study {}: {}", study.id, study.plan.record.mission));
    let (meter, done) = (Meter::new(), AtomicUsize::new(0));
    // A sizing knows of only one trial ahead.
    let is_sizing = matches!(study.plan.kind, Kind::Size(_));
    let count = || if is_sizing { study.table().points.len() } else { indices.len() };
    meter.show_count(0, count(), "point");
    worker.work(signals.flag(), || {
        meter.show_count(done.fetch_add(1, Ordering::Relaxed) + 1, count(), "point");
    })?;
    drop(meter);
    let table = study.table();
    announce_study(context, &table);
    report_study(context, &table, format)?;
    // A shard answers for its own points alone.
    let converged = match is_sizing {
        true => table.has_converged(),
        false => indices.iter().all(|&it| table.points[it].state.status == Status::Converged),
    };
    Ok(signals.exit_or(Exit::proven_if(converged)))
}

/// Follows a study that Slurm has taken, unless detached.
pub(crate) fn submitted(
    context: &Context,
    study: &Study,
    job: u64,
    waiting: Waiting,
    format: Format,
) -> Result<Exit, Error> {
    note(format_args!("study {}: submitted as Slurm job {job}", study.id));
    if waiting.detach {
        report_detached(&study.id, &study.table().summary(), format)
    } else {
        watch_study(context, study, format)
    }
}

/// Follows runs that other processes solve, until they have all ended or a signal comes.
pub(crate) fn follow_runs(runs: &mut [Run], signals: &Signals) -> Result<(), Error> {
    let meter = Meter::new();
    loop {
        let done = runs.iter().filter(|run| !run.state.status.is_active()).count();
        match &*runs {
            _ if done == runs.len() || signals.raised() => return Ok(()),
            [run] => meter.show_run(&run.state),
            _ => meter.show_count(done, runs.len(), "run"),
        }
        std::thread::sleep(POLL);
        runs.iter_mut().try_for_each(|run| run.refresh().map(drop))?;
    }
}

/// Follows a study that other processes solve, and prints it. A signal ends only the following.
pub(crate) fn watch_study(context: &Context, study: &Study, format: Format) -> Result<Exit, Error> {
    let (signals, meter) = (Signals::for_viewer()?, Meter::new());
    let mut table = study.table();
    let (mut due, was_active) = (Instant::now(), table.status.is_active());
    while table.status.is_active() && !signals.raised() {
        std::thread::sleep(POLL);
        let start = Instant::now();
        if start >= due {
            table.refresh();
            meter.show_count(table.done(), table.points.len(), "point");
            // A large study on a shared file system is read less often.
            due = start + 20 * start.elapsed();
        }
    }
    drop(meter);
    if table.status.is_active() {
        return Ok(signals.exit_or(leave(&study.id)));
    } else if was_active {
        announce_study(context, &table);
    }
    report_study(context, &table, format)
}

/// Rings the terminal's bell and sets its title, if there is a terminal.
pub(crate) fn announce(context: &Context, words: &str) {
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if io::stderr().is_terminal() && !is_dumb {
        let _ = crate::tui::announce(&mut io::stderr(), words, context.glyphs);
    }
}

fn announce_study(context: &Context, table: &StudyTable) {
    announce(context, &format!("{}: {}", table.status_name(), report::study_name(table)));
}

/// Tells a user who looks away that the work goes on.
pub(crate) fn leave(id: &str) -> Exit {
    note(format_args!(
        "{id} goes on; `apolune watch {id}` follows it, `apolune stop {id}` stops it"
    ));
    Exit::Done
}

fn report_detached(id: &str, summary: &impl Serialize, format: Format) -> Result<Exit, Error> {
    if format.json { print_json(summary) } else { print(format!("{id}\n")) }?;
    Ok(leave(id))
}

/// Prints a run that has ended, and what the user can do next if it has ended early.
pub(crate) fn report_run(context: &Context, run: &Run, format: Format) -> Result<Exit, Error> {
    if run.state.status.is_resumable() {
        advise(&run.id, run.state.status, run.state.reason.as_deref());
    } else if run.state.status == Status::Unconverged && run.state.cause == Some(Cause::TooSoon) {
        // There is no attempt worth showing: the mission asks for what cannot be done.
        note(format_args!("error: {}", run.state.reason.as_deref().unwrap_or_default()));
        if !format.json {
            return Ok(run.state.status.into());
        }
    } else if run.state.status == Status::Unconverged {
        let (id, effort) = (&run.id, 2.0 * run.record.effort);
        let step = match report::needs_effort(run) {
            true => format!("`apolune resume {id} --effort {effort}` searches further"),
            false => format!("`apolune solve` with --warm-start {id} and --seed or --set retries"),
        };
        note(format_args!("{id}: {}; {step}", run.state.status_name()));
    }
    if format.json {
        print_json(&run_json(run)?)?;
    } else {
        context.print(&report::answer(&LoadedRun::read(run)?))?;
    }
    Ok(run.state.status.into())
}

pub(crate) fn report_runs(context: &Context, runs: &[&Run], format: Format) -> Result<(), Error> {
    if format.json {
        print_json(&runs.iter().map(|run| run.summary()).collect::<Vec<_>>())
    } else {
        context.print_list(report::run_table(runs, context.width))
    }
}

fn report_study(context: &Context, table: &StudyTable, format: Format) -> Result<Exit, Error> {
    if table.is_partial {
        let (id, done, all) = (&table.study.id, table.done(), table.points.len());
        note(format_args!(
            "{id}: {done} of {all} points done; other shards, or `apolune resume {id}`, solve the rest"
        ));
    } else if table.status.is_resumable() {
        advise(&table.study.id, table.status, table.reason.as_deref());
    }
    for point in table.points.iter().filter(|it| it.state.status == Status::Failed).take(3) {
        let (run, reason) = (table.study.run_id(point.index), point.state.reason.as_deref());
        warn(format_args!("{run} failed: {}", reason.unwrap_or_default()));
    }
    if format.json {
        print_json(&table.to_json(&table.points))?;
    } else {
        context.print(&report::study(table, &table.points, None))?;
    }
    Ok(table.status.into())
}

fn advise(id: &str, status: Status, reason: Option<&str>) {
    if let (Status::Failed, Some(reason)) = (status, reason) {
        note(format_args!("error: {reason}"));
    }
    note(format_args!("{id}: {status}; `apolune resume {id}` carries on"));
}
