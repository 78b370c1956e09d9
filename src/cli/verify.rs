//! `apolune verify`

use clap::Args;
use serde_json::json;

use super::shared::{Context, Error, Exit, Format, Signals, print_json, warn};
use crate::report::{Block, Panel, number};
use crate::solve::{SolveError, Verification, verify};

const EXAMPLES: &str = "\
The flight starts from the decision vector alone, in Cartesian coordinates, with direct kernel look-ups.
The exit code is 1 if it misses the far orbit.

Examples:
  apolune verify latest
  apolune verify solution.json --json";

/// Fly a solution again by independent means, and report the miss
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Verify {
    /// An id or the start of one, `latest`, or a solution file
    run: String,
    #[command(flatten)]
    format: Format,
}

impl Verify {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let run = context.run(&self.run)?;
        let (solution, mission) = (run.solution()?, run.mission()?);
        let problem = mission.problem();
        if let Some(changes) = run.record.kernel_changes(&mission.checksums()) {
            warn(changes);
        }
        let signals = Signals::for_viewer()?;
        let flight = match verify(problem, solution.method, &solution.decision, signals.flag()) {
            Err(SolveError::Cancelled) => return Ok(signals.exit_or(Exit::Unproven)),
            flight => flight?,
        };
        if self.format.json {
            let mut object = json!(flight);
            object["run"] = json!(run.id);
            print_json(&object)?;
        } else {
            context.print(&[panel(&run.id, &flight)])?;
        }
        Ok(Exit::proven_if(flight.passed))
    }
}

fn panel(run: &str, flight: &Verification) -> Panel {
    let angle = |miss_deg| format!("{} deg", number::scientific(miss_deg));
    let verdict = flight.fault.map_or("verified".into(), |fault| format!("not verified: {fault}"));
    let rows = [
        ("Result", Some(verdict)),
        ("Miss in p", Some(format!("{} m", number::significant(1e3 * flight.p_miss_km, 3)))),
        ("Miss in e", Some(number::scientific(flight.e_miss))),
        ("Miss in i", Some(angle(flight.i_miss_deg))),
        ("Miss in node", flight.raan_miss_deg.map(angle)),
        ("Miss in periapsis", flight.argp_miss_deg.map(angle)),
        ("Lowest altitude", Some(format!("{} km", number::fixed(flight.min_altitude_km, 3)))),
    ];
    let rows = rows.into_iter().filter_map(|(name, value)| Some((name, value?)));
    Panel::text(format!("Independent flight of run {run}"), vec![Block::fields(rows)])
}
