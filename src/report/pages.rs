//! Which panels tell of one run, and in what order.

use super::trajectory::{Flights, Pen};
use super::{Block, Line, LoadedRun, Page, Panel, Tone, families, number, race, search, solution};
use crate::analysis::Replan;

/// Rows of a log that are printed, and that can be scrolled through.
const PRINTED_ROWS: usize = 12;
const SCROLLED_ROWS: usize = 500;

/// The summary, the decision vector and the residuals.
pub(crate) fn answer(loaded: &LoadedRun) -> Vec<Panel> {
    let evidence = loaded.outcome.solution.iter();
    let evidence = evidence.flat_map(|best| [solution::decision(best), solution::residuals(best)]);
    std::iter::once(summary(loaded)).chain(evidence).collect()
}

/// Every table and plot, once each, but for the trace.
pub(crate) fn everything(loaded: &LoadedRun) -> Vec<Panel> {
    let history = &loaded.history;
    let mut panels = answer(loaded);
    panels.extend([
        request(loaded),
        provenance(loaded),
        race::panel(&loaded.race, PRINTED_ROWS),
        search::generations(history, PRINTED_ROWS),
        search::islands(history),
        search::refinements(history, PRINTED_ROWS),
    ]);
    panels.extend(families::panels(&loaded.outcome.families));
    panels.extend(search::convergence(&[(Pen::SOLE, history)]));
    panels.extend(flight_pages(loaded).into_iter().flat_map(|page| page.panels));
    panels
}

pub(crate) fn run_pages(loaded: &LoadedRun) -> Vec<Page> {
    let (history, flight) = (&loaded.history, loaded.flown());
    let mut first = vec![summary(loaded)];
    if let Some(flight) = flight {
        let sole = Flights::sole(flight);
        first.extend(sole.main_projections().into_iter().take(1));
        let longest = flight.legs.iter().max_by_key(|leg| leg.days.len());
        first.extend(longest.map(|leg| sole.heights(leg.centre)));
    }
    let [objective, residual] = search::convergence(&[(Pen::SOLE, history)]);
    first.extend([objective.clone(), request(loaded), provenance(loaded)]);
    let decision = match &loaded.outcome.solution {
        Some(best) => vec![solution::decision(best), solution::residuals(best)],
        None => vec![Panel::note("Decision vector", "There is no trajectory yet.")],
    };
    let race = Some(race::panel(&loaded.race, SCROLLED_ROWS)).filter(|race| !race.is_empty());
    let search = [
        objective,
        residual,
        search::islands(history),
        search::refinements(history, SCROLLED_ROWS),
        search::generations(history, SCROLLED_ROWS),
    ];
    let trace = match &loaded.trace {
        Ok(trace) => super::trace::panels(&loaded.run, trace.as_ref()),
        Err(error) => {
            vec![Panel::text("The trace cannot be read", Block::quotation(error, Tone::Bad))]
        }
    };
    let mut pages = vec![
        Page::new("Summary", first),
        Page::new("Decision", decision),
        Page::new(Page::SEARCH, race.into_iter().chain(search)),
        Page {
            families: loaded.outcome.families.clone(),
            ..Page::new("Candidates", families::panels(&loaded.outcome.families))
        },
        Page::new(Page::TRACE, trace),
    ];
    pages.extend(flight_pages(loaded));
    pages
}

fn flight_pages(loaded: &LoadedRun) -> Vec<Page> {
    let flight = match &loaded.flight {
        None => return Vec::new(),
        Some(Ok(flight)) => flight,
        Some(Err(cause)) => {
            let note = Line::new(format!("The path cannot be plotted: {cause}."), Tone::Warning);
            return vec![Page::new("Path", [Panel::note("Path", note)])];
        }
    };
    pages_of(&Flights::sole(flight))
}

pub(super) fn pages_of(flights: &Flights) -> Vec<Page> {
    let centres = flights.centres();
    let elements = centres.iter().map(|&centre| {
        let name = if centres.len() == 1 { "Elements" } else { centre.name() };
        Page::new(name, flights.elements(centre))
    });
    let others = [
        Page::new("Thrust", flights.thrust()),
        Page::new("Synodic", [flights.sun_earth(), flights.synodic()].concat()),
        Page::new("Inertial", flights.inertial()),
    ];
    elements.chain(others).collect()
}

fn summary(loaded: &LoadedRun) -> Panel {
    let run = &loaded.run;
    let mut blocks: Vec<_> = super::standing(&run.state).into_iter().map(Block::Prose).collect();
    blocks.extend(loaded.input_changes.iter().map(|it| Block::Prose(Line::new(it, Tone::Warning))));
    if let Some(best) = &loaded.outcome.solution {
        let warning = match best.flyable() {
            false => Some("These figures are of the best attempt saved, not of a solved transfer."),
            // A finished run's reason says as much.
            true if run.state.status.is_finished() => None,
            true => Some("These figures are of the best transfer so far, which can be flown."),
        };
        blocks.extend(warning.map(|text| Block::Prose(Line::new(text, Tone::Warning))));
        blocks.extend(run.quick_turn().map(|it| Block::Prose(Line::new(it, Tone::Warning))));
        blocks.extend(solution::summary(run, best, loaded.spacecraft()));
    }
    Panel::text(super::naming::title(run), blocks)
}

fn request(loaded: &LoadedRun) -> Panel {
    let blocks = match &loaded.request {
        Ok(rows) => vec![Block::fields(rows.iter().cloned())],
        Err(error) => Block::quotation(error, Tone::Warning),
    };
    Panel::text("Mission", blocks)
}

fn provenance(loaded: &LoadedRun) -> Panel {
    let record = &loaded.run.record;
    let started = format!("{} by apolune {}", record.created(), record.program_version);
    let mut rows = vec![("Method", super::settings(record)), ("Started", started)];
    rows.extend(record.overrides.iter().map(|change| ("Set", change.clone())));
    if !record.warm_starts.is_empty() {
        rows.push(("Warm from", number::count(record.warm_starts.len(), "solution")));
    }
    rows.extend(record.replan.iter().map(|Replan { of, outage, .. }| {
        let off = Some(outage.length_s()).filter(|&off_s| off_s > 0.0);
        let off = off.map(|off_s| format!(", after an outage of {}", number::duration(off_s)));
        ("Replan", format!("of run {of} at {}{}", outage.start, off.unwrap_or_default()))
    }));
    rows.extend(record.study.iter().map(|study| ("Study", study.clone())));
    rows.extend(
        record
            .kernels
            .iter()
            .map(|kernel| ("Kernel", format!("{}, SHA-256 {:.12}", kernel.name, kernel.sha256))),
    );
    Panel::text("Run", vec![Block::fields(rows)])
}
