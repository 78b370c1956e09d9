//! From a method's best nodes to a [`Solution`].

use serde::{Deserialize, Serialize};

use super::answer::{Fastest, Solution, Variable};
use super::priced_bound::PricedBound;
use super::trajectory::Trajectory;
use super::verdict::{Cause, Verdict};
use crate::astro::{Classical, DAY_S};
use crate::mission::{Objective, Problem};
use crate::nodes::{Decision, Node, SolveError};
use crate::transfer::{Bound, Residual, Transfer, Unknown};
use crate::verify::{Fault, Verification, takes_its_time};

/// A flight, and what is known of its worth.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub decision: Decision,
    pub nodes: Vec<Node>,
    pub verdict: Verdict,
    pub verification: Option<Verification>,
    /// The misses of the end conditions as the method saw them, if it has.
    pub residuals: Option<Vec<Residual>>,
    /// The far end's bounds, each with its worth as a canonical time at full thrust.
    #[serde(default)]
    pub bounds: Vec<Bound>,
    pub gain_left: Option<f64>,
    pub fastest: Option<Fastest>,
    /// How many separate guesses led to it, if the method counts them.
    pub found_by: Option<u32>,
}

impl Candidate {
    pub fn unfinished(decision: Decision) -> Self {
        let (nodes, verdict) = (Vec::new(), Verdict::failed(Cause::Unfinished, ""));
        Self {
            decision,
            nodes,
            verdict,
            verification: None,
            residuals: None,
            bounds: Vec::new(),
            gain_left: None,
            fastest: None,
            found_by: None,
        }
    }

    /// A flight that meets its method's conditions is converged if independent flights agree.
    pub fn judged(
        problem: &Problem,
        verification: Result<Verification, SolveError>,
    ) -> (Verdict, Option<Verification>) {
        let verdict = match verification.as_ref().map(|verification| verification.fault) {
            Ok(None) => Verdict::Converged,
            Ok(Some(Fault::Propellant)) => {
                let held_kg = problem.spacecraft.mass_kg - problem.spacecraft.dry_mass_kg;
                let detail = format!(
                    ": the best transfer found needs more than the {held_kg:.1} kg on board"
                );
                Verdict::failed(Cause::Propellant, detail)
            }
            Ok(Some(fault)) => Verdict::failed(Cause::Verification, format!(": {fault}")),
            Err(error) => Verdict::failed(Cause::Verification, format!(": {error}")),
        };
        (verdict, verification.ok())
    }

    /// Whether it is a transfer for this mission. The fastest transfer is verified as such, so it
    /// may pass and yet take a time that a least-propellant mission does not allow.
    pub fn is_flyable(&self, problem: &Problem) -> bool {
        let has_passed = self.verification.is_some_and(|verification| verification.passed);
        self.verdict == Verdict::Converged || has_passed && takes_its_time(problem, &self.decision)
    }

    /// Flies the candidate for its figures. An attempt is cut short if it cannot be flown to its end.
    pub fn into_solution(mut self, problem: &Problem) -> Option<Solution> {
        // A poor guess may spiral on underground, ever faster, and its trail would fill the memory.
        let flyable = self.is_flyable(problem);
        let steps = match flyable {
            true => u32::MAX,
            false => (20_000.0 + 200.0 * problem.rough_revolutions()) as u32,
        };
        let mut trajectory = Trajectory::fly_within(problem, &self.decision, &self.nodes, steps);
        for _ in 0..3 {
            let Err(SolveError::Flight { after_days, .. }) = trajectory else { break };
            (self.decision.flight_time_s, self.residuals) = (0.9 * after_days * DAY_S, None);
            self.nodes.retain(|node| node.flown_s < self.decision.flight_time_s);
            trajectory = Trajectory::fly_within(problem, &self.decision, &self.nodes, steps);
        }
        let trajectory = trajectory.ok()?;
        let (transfer, end) = (&trajectory.transfer, trajectory.far_end());
        let mut residuals =
            self.residuals.unwrap_or_else(|| transfer.residuals_at(self.decision.epoch, end));
        residuals.retain(|residual| residual.value.is_finite());
        let summary = trajectory.summary();
        let is_fastest = problem.objective == Objective::Time && self.verdict == Verdict::Converged;
        // The multipliers mean nothing short of a minimum.
        let bounds = self.bounds.iter().filter(|_| self.verdict == Verdict::Converged);
        let bounds = bounds.map(|&bound| PricedBound::new(bound, problem)).collect();
        Some(Solution {
            fastest: self.fastest.or(is_fastest.then(|| Fastest::from(&summary))),
            method: problem.solver.method,
            direction: problem.direction,
            verdict: self.verdict.advised(problem),
            flyable,
            found_by: self.found_by,
            decision: self.decision,
            nodes: self.nodes,
            variables: variables(transfer, &self.decision),
            residual_norm: Residual::norm(&residuals),
            residuals,
            bounds,
            gain_left: self.gain_left,
            summary,
            verification: self.verification,
        })
    }
}

fn variables(transfer: &Transfer, decision: &Decision) -> Vec<Variable> {
    let (problem, mut variables) = (&transfer.given, Vec::new());
    let mut add = |name: &str, unit: &str, value, bounds| {
        variables.push(Variable { name: name.into(), unit: unit.into(), value, bounds });
    };
    let window = (problem.window.start.et_s(), problem.window.end.et_s());
    add("epoch", "ET s", decision.epoch.et_s(), (window.0 < window.1).then_some(window));
    if let Some(phase_deg) = decision.phase_deg {
        add("phase", "deg", phase_deg, None);
    }
    // A transfer of no length has no bounds that hold it, and no steering.
    if decision.flight_time_s == 0.0 {
        add("flight_time", "d", 0.0, None);
        return variables;
    }
    let (shortest_s, longest_s) = problem.flight_time_bounds_s();
    // A refinement may go past what the search considers.
    let longest_s =
        if decision.flight_time_s > longest_s { 2.0 * decision.flight_time_s } else { longest_s };
    add(
        "flight_time",
        "d",
        decision.flight_time_s / DAY_S,
        Some((shortest_s / DAY_S, longest_s / DAY_S)),
    );
    for (element, costate) in ["p", "l", "m", "n", "s", "q"].into_iter().zip(decision.costates) {
        add(&format!("lambda_{element}"), "", costate, Some((-1.0, 1.0)));
    }
    if transfer.has_free_mass() {
        add("mass_ratio", "", decision.mass_ratio, None);
    } else if transfer.has_shadow() && transfer.forces.burn_rate > 0.0 {
        add("lambda_mass", "", decision.mass_costate, None);
    }
    let state = decision.state.rotated(&problem.model.element_axes(decision.centre));
    let angles = Classical::from_state(&state, problem.model.mu_km3_s2(decision.centre));
    for angle in Unknown::anchor_angles(problem) {
        match angle {
            Unknown::Node => add("raan", "deg", angles.raan_deg, None),
            Unknown::Periapsis => add("argp", "deg", angles.argp_deg, None),
            _ => add("true_anomaly", "deg", angles.true_anomaly_deg, None),
        }
    }
    variables
}
