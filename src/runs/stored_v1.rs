//! The types of format 1, as its files hold them. They are only read, and turned into today's.
//!
//! A type that is taken from elsewhere here must go on reading format 1, or be copied in.

use serde::Deserialize;

use super::files::FIRST_FORMAT;
use super::state::State;
use super::{archive, record, results};
use crate::analysis::Kind;
use crate::astro::{self, Body, Epoch};
use crate::dynamics::Direction;
use crate::ephemeris::KernelChecksum;
use crate::mission::{Definition, Method};
use crate::solution::{Cause, Summary, Variable};
use crate::solve::{Basis, Position, Stage};
use crate::transfer::Residual;
use crate::verify::Fault;
use crate::{nodes, solution, solve, verify};

pub(crate) const FORMAT: u64 = FIRST_FORMAT;

fn all<Old: Into<New>, New>(old: Vec<Old>) -> Vec<New> {
    old.into_iter().map(Into::into).collect()
}

/// The content of a solution file.
#[derive(Deserialize)]
pub(crate) struct Archive {
    run: String,
    label: Option<String>,
    mission: Definition,
    record: Record,
    state: State,
    outcome: Outcome,
    history: Vec<Entry>,
}

impl From<Archive> for archive::Archive {
    fn from(old: Archive) -> Self {
        Self {
            run: old.run,
            label: old.label,
            mission: old.mission,
            record: old.record.into(),
            state: old.state,
            outcome: old.outcome.into(),
            history: all(old.history),
        }
    }
}

/// `study.json`
#[derive(Deserialize)]
pub(super) struct Plan {
    label: Option<String>,
    grid: crate::mission::Grid,
    record: Record,
}

impl From<Plan> for record::Plan {
    fn from(Plan { label, grid, record }: Plan) -> Self {
        Self { first_label: label, grid, kind: Kind::Sweep, remark: None, record: record.into() }
    }
}

/// `run.json`
#[derive(Deserialize)]
pub(super) struct Record {
    mission: String,
    source: String,
    overrides: Vec<String>,
    method: Method,
    seed: u64,
    effort: f64,
    threads: Option<usize>,
    created_unix_s: f64,
    program_version: String,
    kernels: Vec<KernelChecksum>,
    warm_starts: Vec<Decision>,
    study: Option<String>,
}

impl From<Record> for record::Record {
    fn from(old: Record) -> Self {
        Self {
            seeds: None,
            replan: None,
            visit: 0,
            mission: old.mission,
            source: old.source,
            overrides: old.overrides,
            method: old.method,
            seed: old.seed,
            effort: old.effort,
            threads: old.threads,
            created_unix_s: old.created_unix_s,
            program_version: old.program_version,
            kernels: old.kernels,
            warm_starts: all::<nodes::Decision, _>(all(old.warm_starts)),
            scope: solve::Scope::Everywhere,
            study: old.study,
        }
    }
}

/// `solution.json`
#[derive(Deserialize)]
pub(super) struct Outcome {
    solution: Option<Solution>,
    families: Vec<FamilyReport>,
}

impl From<Outcome> for results::Outcome {
    fn from(old: Outcome) -> Self {
        Self { solution: old.solution.map(Into::into), families: all(old.families) }
    }
}

#[derive(Deserialize)]
struct Solution {
    method: Method,
    direction: Direction,
    verdict: Verdict,
    decision: Decision,
    variables: Vec<Variable>,
    residuals: Vec<Residual>,
    residual_norm: f64,
    summary: Summary,
    verification: Option<Verification>,
}

impl From<Solution> for solution::Solution {
    fn from(old: Solution) -> Self {
        Self {
            bounds: Vec::new(),
            method: old.method,
            direction: old.direction,
            verdict: old.verdict.into(),
            flyable: false,
            found_by: None,
            decision: old.decision.into(),
            nodes: Vec::new(),
            gain_left: None,
            fastest: None,
            variables: old.variables,
            residuals: old.residuals,
            residual_norm: old.residual_norm,
            summary: old.summary,
            verification: old.verification.map(Into::into),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Converged,
    Unconverged(String),
}

impl From<Verdict> for solution::Verdict {
    fn from(old: Verdict) -> Self {
        match old {
            Verdict::Converged => Self::Converged,
            Verdict::Unconverged(reason) => Self::Unconverged { cause: Cause::Unrecorded, reason },
        }
    }
}

/// The first point of one unbroken extremal.
#[derive(Deserialize)]
struct Decision {
    epoch: Epoch,
    flight_time_s: f64,
    costates: [f64; 6],
    mass_ratio: f64,
    mass_costate: f64,
    centre: Body,
    state: astro::State,
}

impl From<Decision> for nodes::Decision {
    fn from(old: Decision) -> Self {
        let Decision { epoch, flight_time_s, costates, mass_ratio, mass_costate, centre, state } =
            old;
        Self {
            epoch,
            flight_time_s,
            costates,
            mass_ratio,
            mass_costate,
            centre,
            state,
            coasts_through_turns: false,
            phase_deg: None,
        }
    }
}

#[derive(Deserialize)]
struct Verification {
    p_miss_km: f64,
    e_miss: f64,
    i_miss_deg: f64,
    raan_miss_deg: Option<f64>,
    argp_miss_deg: Option<f64>,
    min_altitude_km: f64,
    passed: bool,
    fault: Option<Fault>,
}

impl From<Verification> for verify::Verification {
    fn from(old: Verification) -> Self {
        Self {
            p_miss_km: old.p_miss_km,
            e_miss: old.e_miss,
            i_miss_deg: old.i_miss_deg,
            raan_miss_deg: old.raan_miss_deg,
            argp_miss_deg: old.argp_miss_deg,
            min_altitude_km: old.min_altitude_km,
            passed: old.passed,
            fault: old.fault,
            segments: 1,
            ..Self::default()
        }
    }
}

#[derive(Deserialize)]
struct FamilyReport {
    family: u32,
    epoch: Epoch,
    flight_time_s: f64,
    stage: Stage,
    residual_norm: Option<f64>,
    converged: bool,
}

impl From<FamilyReport> for solve::FamilyReport {
    fn from(old: FamilyReport) -> Self {
        let FamilyReport { family, epoch, flight_time_s, stage, residual_norm, converged } = old;
        Self {
            family,
            epoch,
            flight_time_s,
            propellant_kg: None,
            stage,
            residual_norm,
            converged,
            basis: Basis::Estimate,
            decision: None,
        }
    }
}

/// A line of `progress.jsonl`.
#[derive(Deserialize)]
pub(super) struct Entry {
    step: u64,
    wall_time_s: f64,
    progress: Progress,
}

impl From<Entry> for results::Entry {
    fn from(Entry { step, wall_time_s, progress }: Entry) -> Self {
        Self { step, wall_time_s, progress: progress.into() }
    }
}

#[derive(Deserialize)]
struct Progress {
    stage: Stage,
    fraction: f64,
    evaluations: u64,
    generation: u32,
    flight_time_s: Option<f64>,
    residual_norm: Option<f64>,
    islands: Vec<IslandReport>,
    refinements: Vec<RefinementReport>,
}

impl From<Progress> for solve::Progress {
    fn from(old: Progress) -> Self {
        Self {
            stage: old.stage,
            fraction: old.fraction,
            evaluations: old.evaluations,
            generation: old.generation,
            flight_time_s: old.flight_time_s,
            residual_norm: old.residual_norm,
            propellant_kg: None,
            position: Position::default(),
            basis: if old.stage == Stage::Verify { Basis::Transfer } else { Basis::Estimate },
            islands: all(old.islands),
            refinements: all(old.refinements),
            entrants: Vec::new(),
        }
    }
}

#[derive(Deserialize)]
struct IslandReport {
    island: u32,
    generation: u32,
    active: bool,
    epoch: Epoch,
    flight_time_s: Option<f64>,
    spread: f64,
}

impl From<IslandReport> for solve::IslandReport {
    fn from(old: IslandReport) -> Self {
        let IslandReport { island, generation, active, epoch, flight_time_s, spread } = old;
        Self { island, generation, active, epoch, flight_time_s, spread }
    }
}

#[derive(Deserialize)]
struct RefinementReport {
    family: u32,
    stage: Stage,
    revolutions: f64,
    iterations: u32,
    flight_time_s: f64,
    residual_norm: f64,
    converged: bool,
}

impl From<RefinementReport> for solve::RefinementReport {
    fn from(old: RefinementReport) -> Self {
        Self {
            family: old.family,
            stage: old.stage,
            revolutions: old.revolutions,
            iterations: old.iterations,
            flight_time_s: old.flight_time_s,
            residual_norm: old.residual_norm,
            converged: old.converged,
        }
    }
}
