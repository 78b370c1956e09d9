//! The transfer of no length, for a spacecraft that starts on its target.

use std::sync::atomic::AtomicBool;

use crate::astro::{Body, Classical, State};
use crate::mission::{Anchor, Method, Orbit, Problem};
use crate::nodes::Decision;
use crate::solution::{Candidate, Verdict};
use crate::verify::verify;

/// The answer, if the anchor meets the far end as the window opens and no flight time is set.
/// Nothing is faster or cheaper, so it needs no search. It is verified as any other answer is.
pub(super) fn answer(problem: &Problem) -> Option<Candidate> {
    let epoch = problem.window.start;
    let (centre, state) = match &problem.anchor {
        Anchor::Orbit(orbit) => nearest_state(problem, orbit),
        _ => problem.anchor_state(epoch).ok()??,
    };
    let decision = Decision::at_rest(epoch, centre, state);
    // The paper's method has wider marks, within which there would still be a transfer to find.
    let flown = verify(problem, Method::Staged, &decision, &[], &AtomicBool::new(false));
    let (verdict, verification) = Candidate::judged(problem, flown);
    (verdict == Verdict::Converged).then(|| Candidate {
        verdict,
        verification,
        ..Candidate::unfinished(decision)
    })
}

/// A J2000 state on the anchor's orbit, whose free angles are those of the far one.
fn nearest_state(problem: &Problem, orbit: &Orbit) -> (Body, State) {
    let [orbit, far] = [*orbit, problem.far.orbit()].map(|it| it.at(problem.window.start));
    let (model, body) = (&problem.model, orbit.body);
    let elements = Classical {
        p_km: orbit.p_km,
        e: orbit.e,
        i_deg: orbit.inclination_deg,
        raan_deg: orbit.raan_deg.or(far.raan_deg).unwrap_or(0.0),
        argp_deg: orbit.argp_deg.or(far.argp_deg).unwrap_or(0.0),
        true_anomaly_deg: 0.0,
    };
    let x = elements.to_equinoctial();
    let x = if orbit.mean { model.osculating(body, x) } else { x };
    (body, x.to_state(model.mu_km3_s2(body)).rotated(&model.element_axes(body).inverse()))
}
