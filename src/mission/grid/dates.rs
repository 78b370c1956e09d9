//! Dates as the values of a study: single ones, steps of days, and a window for each revolution.

use super::values::{by_step, number, split, split_range};
use super::{AxisValue, Complaint, MAX_POINTS};
use crate::astro::{Body, DAY_S, Epoch, State, Window};
use crate::ephemeris::{EphemerisError, Track};
use crate::mission::{Anchor, Definition, Override, schema};

const FORMS: &str = "write window=2026-01-01..2027-01-01 for each revolution of Gateway, \
                     or add a step in days, as in 2026-01-01..2027-01-01:10d";
/// The step of the scan for perilunes: under half of the shortest lunar orbit, so that no perilune
/// is stepped over.
const SCAN_STEP_S: f64 = 3_000.0;
/// How long a revolution that starts within the span may take to end.
const LONGEST_REVOLUTION_S: f64 = 40.0 * DAY_S;

pub(super) fn holds_dates(path: &str) -> bool {
    path.split('.')
        .any(|step| schema::WINDOWS.contains(&step) || ["epoch", "raan_epoch"].contains(&step))
}

/// The values that one item of a list stands for.
pub(super) fn expand(
    item: &str,
    path: &str,
    base: &Definition,
) -> Result<Vec<AxisValue>, Complaint> {
    let Some((start, rest)) = split_range(item) else {
        let first = split(item.trim_matches(['(', ')'])).next().unwrap_or(item);
        return Ok(vec![AxisValue { text: item.to_owned(), number: Some(epoch(first)?.et_s()) }]);
    };
    let (end, step_days) = match rest.rsplit_once(':') {
        Some((end, "rev")) => (end, None),
        Some((end, step)) if step.ends_with('d') => (end, Some(number(&step[..step.len() - 1])?)),
        _ => (rest, None),
    };
    let span = Window { start: epoch(start)?, end: epoch(end)? };
    if span.length_s() <= 0.0 {
        return Err(Complaint::new("the span is empty or reversed", "put the earlier date first"));
    }
    match (step_days, path) {
        (None, "window") => Ok(windows(&perilunes(base, span)?)),
        (None, _) => Err(Complaint::new("a range of epochs needs a step", FORMS)),
        (Some(days), _) if schema::WINDOWS.contains(&path) => {
            let mut edges = steps(span, days)?;
            edges.retain(|&edge| span.end - edge > 1.0);
            edges.push(span.end);
            Ok(windows(&edges))
        }
        (Some(days), _) => {
            let value = |at: Epoch| AxisValue { text: at.to_string(), number: Some(at.et_s()) };
            Ok(steps(span, days)?.into_iter().map(value).collect())
        }
    }
}

fn epoch(text: &str) -> Result<Epoch, Complaint> {
    text.trim().trim_matches('"').parse().map_err(|error| Complaint::new(error, FORMS))
}

fn steps(span: Window, days: f64) -> Result<Vec<Epoch>, Complaint> {
    // A UTC day is not quite 86,400 s of TDB, so the last step is given a second's grace.
    let (step_s, count) = by_step(span.length_s() + 1.0, (days * DAY_S).min(f64::MAX))?;
    if count > MAX_POINTS as f64 {
        return Err(Complaint::too_many());
    }
    Ok((0..count as u32).map(|index| span.start + step_s * f64::from(index)).collect())
}

fn windows(edges: &[Epoch]) -> Vec<AxisValue> {
    let window = |pair: &[Epoch]| AxisValue {
        text: format!("(\"{}\", \"{}\")", pair[0], pair[1]),
        number: Some(pair[0].et_s()),
    };
    edges.windows(2).map(window).collect()
}

/// The perilunes that bound every revolution of the fixed end that starts within the span.
fn perilunes(base: &Definition, span: Window) -> Result<Vec<Epoch>, Complaint> {
    let no_revolutions = |cause| Complaint::new(cause, FORMS);
    let problem = base
        .with(&[Override::new("window", span.start)])
        .and_then(|dated| schema::read(&schema::root(&dated.root)))
        .map_err(|error| Complaint::new(error.diagnostic().cause(), "see `apolune check`"))?
        .problem;
    let Anchor::Track(track) = problem.anchor else {
        return Err(no_revolutions("this mission has no end that revolves about the Moon"));
    };
    match scan(&track, span).map_err(|error| Complaint::new(error, ""))? {
        found if found.len() < 2 => {
            Err(no_revolutions("no revolution about the Moon starts in this span"))
        }
        found => Ok(found),
    }
}

fn scan(track: &Track, span: Window) -> Result<Vec<Epoch>, EphemerisError> {
    track.coverage(Body::Moon, span)?;
    let state_at = |epoch| track.state(Body::Moon, epoch);
    let is_rising = |state: &State| state.position_km.dot(&state.velocity_km_s) >= 0.0;
    let last = span.end + LONGEST_REVOLUTION_S;
    let (mut found, mut now, mut state) = (Vec::new(), span.start, state_at(span.start)?);
    while last - now >= SCAN_STEP_S
        && found.last().is_none_or(|&last| last < span.end)
        && found.len() <= MAX_POINTS + 1
    {
        let steps = (safe_stride_s(&state).min(last - now) / SCAN_STEP_S).floor().max(1.0);
        let (mut before, mut after) = (now, now + steps * SCAN_STEP_S);
        let was_rising = is_rising(&state);
        // The span is covered, but the last revolution may not be.
        let Ok(next) = state_at(after) else { break };
        (now, state) = (after, next);
        if is_rising(&state) && !was_rising {
            while after - before > 0.1 {
                let middle = before + (after - before) / 2.0;
                *(if is_rising(&state_at(middle)?) { &mut after } else { &mut before }) = middle;
            }
            found.push(after);
        }
    }
    Ok(found)
}

/// Less than the time in which a spacecraft could fall to the Moon.
fn safe_stride_s(state: &State) -> f64 {
    let radius_km = state.position_km.norm();
    let circular_km_s = (Body::Moon.mu_km3_s2() / radius_km).sqrt();
    0.5 * radius_km / state.velocity_km_s.norm().max(circular_km_s)
}
