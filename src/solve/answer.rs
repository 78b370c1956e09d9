//! From a method's best decision to a [`Solution`].

use std::sync::atomic::AtomicBool;

use super::conditions::Ends;
use super::guess::Unknown;
use super::verify::Fault;
use super::{
    Decision, Residual, Solution, SolveError, Trajectory, Variable, Verdict, Verification, verify,
};
use crate::astro::{Classical, DAY_S};
use crate::mission::{Anchor, Method, Problem};

pub(super) const NO_FLIGHT: &str = "no flight of the search reached the far orbit";
pub(super) const UNFINISHED: &str = "the search has not finished";

/// A decision, and what is known of its worth.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Candidate {
    pub decision: Decision,
    pub verdict: Verdict,
    pub verification: Option<Verification>,
}

impl Candidate {
    pub fn unfinished(decision: Decision) -> Self {
        Self { decision, verdict: Verdict::Unconverged(UNFINISHED.into()), verification: None }
    }

    /// A decision that meets its method's conditions is converged if an independent flight agrees.
    pub fn proven(
        problem: &Problem,
        method: Method,
        decision: Decision,
        cancel: &AtomicBool,
    ) -> Self {
        let verification = verify(problem, method, &decision, cancel);
        let verdict = match verification.as_ref().map(|verification| verification.fault) {
            Ok(None) => Verdict::Converged,
            Ok(Some(Fault::Propellant)) => {
                let spacecraft = &problem.spacecraft;
                Verdict::Unconverged(format!(
                    "the propellant runs out: the shortest transfer found needs more than the {:.1} kg on board",
                    spacecraft.mass_kg - spacecraft.dry_mass_kg
                ))
            }
            Ok(Some(fault)) => Verdict::Unconverged(format!("in an independent flight, {fault}")),
            Err(error) => Verdict::Unconverged(format!("in an independent flight, {error}")),
        };
        Self { decision, verdict, verification: verification.ok() }
    }

    /// Flies it for its figures. An attempt is cut short if it cannot be flown to its end.
    pub fn into_solution(mut self, problem: &Problem, method: Method) -> Option<Solution> {
        // A poor guess may spiral on underground, ever faster, and its trail would fill the memory.
        let steps = match self.verdict {
            Verdict::Converged => u32::MAX,
            Verdict::Unconverged(_) => (20_000.0 + 200.0 * problem.rough_revolutions()) as u32,
        };
        let mut trajectory = Trajectory::fly_within(problem, &self.decision, steps);
        for _ in 0..3 {
            let Err(SolveError::Flight { after_days, .. }) = trajectory else { break };
            self.decision.flight_time_s = 0.9 * after_days * DAY_S;
            trajectory = Trajectory::fly_within(problem, &self.decision, steps);
        }
        let trajectory = trajectory.ok()?;
        let (course, far) = (&trajectory.course, trajectory.far_end());
        let propagator = crate::propagate::Propagator { far_body: far.centre, ..course.exact() };
        let ends = Ends::new(course, &trajectory.start, far.phase, [&propagator; 2]);
        let mut residuals = match method {
            Method::Staged => ends.residuals(),
            Method::Published => super::published::residuals(course, &far.phase),
        };
        residuals.retain(|residual| residual.value.is_finite());
        Some(Solution {
            method,
            direction: problem.direction,
            verdict: self.verdict,
            decision: self.decision,
            variables: variables(&trajectory, method, &self.decision),
            residual_norm: Residual::norm(&residuals),
            residuals,
            summary: trajectory.summary(),
            verification: self.verification,
        })
    }
}

fn variables(trajectory: &Trajectory, method: Method, decision: &Decision) -> Vec<Variable> {
    let (course, problem) = (&trajectory.course, &trajectory.course.problem);
    let mut variables = Vec::new();
    let mut add = |name: &str, unit: &str, value, bounds| {
        variables.push(Variable { name: name.into(), unit: unit.into(), value, bounds });
    };
    let window = (problem.window.start.et_s(), problem.window.end.et_s());
    add("epoch", "ET s", decision.epoch.et_s(), (window.0 < window.1).then_some(window));
    let (shortest_s, longest_s) = match method {
        Method::Staged => (0.0, problem.longest_flight_s()),
        Method::Published => super::published::flight_time_bounds_s(problem),
    };
    add(
        "flight_time",
        "d",
        decision.flight_time_s / DAY_S,
        Some((shortest_s / DAY_S, longest_s / DAY_S)),
    );
    for (element, costate) in ["p", "l", "m", "n", "s", "q"].into_iter().zip(decision.costates) {
        add(&format!("lambda_{element}"), "", costate, Some((-1.0, 1.0)));
    }
    match course.mass_unknown() {
        Some(Unknown::Mass) => add("mass_ratio", "", decision.mass_ratio, None),
        Some(_) => add("lambda_mass", "", decision.mass_costate, None),
        None => {}
    }
    if matches!(problem.anchor, Anchor::Orbit(_)) {
        let angles = Classical::from_equinoctial(trajectory.start.phase.x);
        for angle in Unknown::anchor_angles(problem) {
            match angle {
                Unknown::Node => add("raan", "deg", angles.raan_deg, None),
                Unknown::Periapsis => add("argp", "deg", angles.argp_deg, None),
                _ => add("true_anomaly", "deg", angles.true_anomaly_deg, None),
            }
        }
    }
    variables
}
