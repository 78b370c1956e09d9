//! A run in full, as `--json` prints it. These fields are promised for good.

use serde_json::{Value, json};

use super::Error;
use crate::report::families;
use crate::report::trace::Totals;
use crate::runs::{Run, Status, Unreadable};
use crate::solution::{Solution, Terminal};
use crate::solve::{FamilyTrace, Fate};

/// The summary that `apolune runs` prints, then the run's provenance and its solution.
pub(crate) fn run_json(run: &Run) -> Result<Value, Error> {
    let outcome = run.outcome()?;
    // Once they have been asked for, the summary has the key figures of an old run too.
    run.key_figures();
    let mut object = json!(run.summary());
    object["program_version"] = json!(run.record.program_version);
    object["kernels"] = json!(run.record.kernels);
    if let Some(solution) = &outcome.solution {
        add_solution(&mut object, solution);
    }
    let ranked = families::ranked(&outcome.families).into_iter();
    let families = ranked.filter(|family| families::has_figures(family)).map(|family| {
        json!({
            "family": family.family,
            "epoch_utc": family.epoch.iso_utc(),
            "flight_time_s": family.flight_time_s,
            "propellant_kg": family.propellant_kg,
            "stage": family.stage,
            "converged": family.is_solved(),
            "basis": family.basis(),
        })
    });
    object["families"] = families.collect();
    Ok(object)
}

fn add_solution(object: &mut Value, solution: &Solution) {
    let summary = &solution.summary;
    let end = |end: &Terminal| json!({ "centre": end.centre, "elements": end.elements });
    let approaches = summary.closest_approaches.iter().map(|pass| {
        json!({ "body": pass.body, "utc": pass.epoch.iso_utc(), "altitude_km": pass.altitude_km })
    });
    object["thrust_in_shadow"] = json!(summary.thrust_in_shadow);
    let left_out = summary.left_out.iter().map(|it| {
        let mut entry = json!(it);
        entry["field"] = json!(it.force.field());
        entry
    });
    object["left_out"] = left_out.collect();
    object["departure"] = end(&summary.departure);
    object["arrival"] = end(&summary.arrival);
    object["closest_approaches"] = approaches.collect();
    object["decision"] = json!(solution.variables);
    object["residuals"] = json!(solution.residuals);
    object["bounds"] = json!(solution.bounds);
    object["gain_left"] = json!(solution.gain_left);
    object["verification"] = json!(solution.verification);
}

/// A run's trace, as `show --trace --json` prints it.
pub(crate) fn trace_json(run: &Run) -> Result<Value, Error> {
    let trace = run.trace()?.map(|trace| {
        let totals = Totals::of(&trace);
        json!({
            "time_s": totals.time_s(),
            "totals": totals,
            "searches": trace.searches,
            "families": Vec::from_iter(trace.families.iter().map(family_trace_json)),
            "glossary": trace.glossary,
        })
    });
    Ok(json!({ "run": run.id, "status": run.state.status, "trace": trace }))
}

/// Every family has the same fields, whatever its fate, so that a script can make a table of them.
fn family_trace_json(family: &FamilyTrace) -> Value {
    let (fate, cause, segment) = match &family.fate {
        Fate::Failed { cause, segment } => (json!("failed"), Some(cause), *segment),
        fate => (json!(fate), None, None),
    };
    let mut object = json!(family);
    object["fate"] = fate;
    object["cause"] = json!(cause);
    object["segment"] = json!(segment);
    object
}

/// A folder that cannot be read, with the fields that a script counts on. `key` names its id.
pub(crate) fn unreadable_json(key: &str, folder: &Unreadable) -> Value {
    json!({
        key: folder.id,
        "mission": null,
        "status": Status::Failed,
        "reason": folder.cause,
        "seed": null,
        "evaluations": null,
    })
}
