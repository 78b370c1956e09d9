//! The path of the best family, and the fate of every family.

use super::{objective, seconds};
use crate::report::{Block, Column, Line, Panel, Table, Tone, number};
use crate::solve::{FamilyTrace, Fate, Minimised, Span, Tally, Trace};

/// The width at which a phase's list of repairs wraps, so that its table fits 80 columns.
const REPAIRS_WIDTH: usize = 36;

/// The most families that one sentence on a failure names.
const MOST_NAMED: usize = 12;

/// The phases that the best family for each objective went through, in order. The last objective
/// comes first, since it gives the run's answer.
pub(super) fn best(trace: &Trace, is_live: bool) -> Panel {
    let winners = trace.families.iter().rev().filter(|family| family.fate == Fate::Best);
    let sections: Vec<_> = winners.map(path).collect();
    let title =
        if is_live { "The path of the best candidate so far" } else { "The path of the answer" };
    match (sections.is_empty(), is_live) {
        (true, true) => Panel::note(title, "No candidate has been verified yet."),
        (true, false) => Panel::note(title, "No candidate was verified."),
        (false, _) => Panel::text(title, sections.join(&Block::Gap)),
    }
}

fn path(family: &FamilyTrace) -> Vec<Block> {
    let kg = family.propellant_kg.filter(|&kg| kg > 0.0);
    let kg = kg.map(|kg| format!("{} kg in ", number::fixed(kg, 2))).unwrap_or_default();
    let heading = Line::new(format!("Least {}", objective(family.minimised)), Tone::Strong).and(
        format!(
            ": {kg}{} d. Candidate {}, round {}, origin {}",
            number::days(family.flight_time_s),
            family.family,
            family.round,
            family.origin
        ),
        Tone::Plain,
    );
    let mut table = Table::new([
        Column::text("phase"),
        Column::number("iterations").optional(1),
        Column::number("seconds"),
        Column::text("repairs made").cut_to(12),
    ]);
    for span in &family.spans {
        let iterations = Some(span.iterations).filter(|&count| count > 0);
        let iterations = iterations.map(|count| count.to_string()).unwrap_or_default();
        let mut cells = [span.phase.clone(), iterations, seconds(span.total_s())];
        for repairs in repairs_made(span).wrapped(REPAIRS_WIDTH) {
            table.row(std::mem::take(&mut cells).map(Line::from).into_iter().chain([repairs]));
        }
    }
    vec![Block::Prose(heading), Block::Table(table)]
}

/// The repairs that changed the path during a span, as in `recut(3), calibrate`.
fn repairs_made(span: &Span) -> Line {
    let names = span.repairs.iter().filter_map(|Tally { repair, fired, .. }| match fired {
        0 => None,
        1 => Some(repair.clone()),
        times => Some(format!("{repair}({times})")),
    });
    Vec::from_iter(names).join(", ").into()
}

/// A table of the families that minimise one thing, and under it why each that failed did.
pub(super) fn all(trace: &Trace, minimised: Minimised, is_live: bool) -> Panel {
    let families = Vec::from_iter(trace.families.iter().filter(|it| it.minimised == minimised));
    let table = (!families.is_empty()).then(|| Block::Table(table(&families, is_live)));
    let title = format!("What became of each candidate, for least {}", objective(minimised));
    Panel::text(title, table.into_iter().chain(failures(&families)).collect())
}

fn table(families: &[&FamilyTrace], is_live: bool) -> Table {
    let mut table = Table::new([
        Column::number("candidate"),
        Column::number("round").optional(3),
        Column::text("origin").optional(2),
        Column::number("days"),
        Column::number("kg used"),
        Column::number("seconds").optional(1),
        Column::text("last phase"),
        Column::text("fate"),
    ]);
    for family in families {
        let is_estimate = !matches!(family.fate, Fate::Best | Fate::Verified);
        let kg = family.propellant_kg.filter(|&kg| kg > 0.0).map(|kg| number::fixed(kg, 2));
        let cells = [
            family.family.to_string(),
            family.round.to_string(),
            family.origin.clone(),
            number::estimated_days(family.flight_time_s, is_estimate),
            kg.map(|kg| if is_estimate { format!("~{kg}") } else { kg }).unwrap_or_default(),
            seconds(family.spans.iter().map(Span::total_s).sum()),
            family.spans.last().map_or(number::ABSENT, |span| &span.phase).to_owned(),
        ];
        table.row(cells.map(Line::from).into_iter().chain([fate(&family.fate, is_live).0]));
    }
    table
}

/// A fate in a word or two, and what they mean.
pub(super) fn fate(fate: &Fate, is_live: bool) -> (Line, &'static str) {
    let (words, tone, meaning) = match fate {
        Fate::Best => ("best", Tone::Good, "The cheapest candidate that was verified."),
        Fate::Verified => ("costs more", Tone::Plain, "Verified, but dearer than the best."),
        Fate::Duplicate => ("duplicate", Tone::Plain, "Came to the same transfer as another."),
        Fate::Waiting if is_live => ("waiting", Tone::Plain, "May be picked for its next phase."),
        Fate::Waiting => {
            ("set aside", Tone::Plain, "Was behind others, and so was taken no further.")
        }
        Fate::Working if is_live => ("at work", Tone::Strong, "Is being refined now."),
        Fate::Working => ("unfinished", Tone::Warning, "Was being refined when the run ended."),
        Fate::Failed { .. } => ("failed", Tone::Warning, "Was given up, for the cause shown."),
    };
    (Line::new(words, tone), meaning)
}

/// A sentence for each cause of failure, which names the families that it ended and their segments.
fn failures(families: &[&FamilyTrace]) -> Vec<Block> {
    let mut causes = Vec::<(&str, Vec<String>)>::new();
    for family in families {
        let Fate::Failed { cause, segment } = &family.fate else { continue };
        let place = segment.map(|it| format!(" (in segment {it})")).unwrap_or_default();
        let name = format!("{}{place}", family.family);
        match causes.iter_mut().find(|(known, _)| known == cause) {
            Some((_, names)) => names.push(name),
            None => causes.push((cause, vec![name])),
        }
    }
    let sentence = |(cause, names): (&str, Vec<String>)| {
        let noun = if names.len() == 1 { "Candidate" } else { "Each of candidates" };
        let subject = match names.len() {
            count if count > MOST_NAMED => format!("{count} candidates failed"),
            _ => format!("{noun} {} failed", names.join(", ")),
        };
        let subject = Line::new(subject, Tone::Warning);
        Block::Prose(subject.and(format!(": {cause}."), Tone::Plain))
    };
    causes.into_iter().map(sentence).collect()
}
