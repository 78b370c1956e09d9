//! `apolune verify`

use clap::Args;
use serde_json::json;

use super::shared::{Context, Error, Exit, Format, Signals, print_json, warn};
use crate::nodes::SolveError;
use crate::report::{Block, Panel, number, worst_steering};
use crate::verify::{Miss, Verification, unbroken_miss, verify};

const EXAMPLES: &str = "\
The flight starts from the decision vector alone, in Cartesian coordinates, with direct kernel look-ups.
The exit code is 1 if it misses the far end.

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
        run.caveat()
            .into_iter()
            .chain(run.record.kernel_changes(&mission.checksums()))
            .for_each(warn);
        let signals = Signals::for_viewer()?;
        let (decision, nodes, cancel) = (&solution.decision, &solution.nodes, signals.flag());
        let flights = rayon::join(
            || verify(problem, solution.method, decision, nodes, cancel),
            || unbroken_miss(problem, decision, nodes, cancel),
        );
        let (flight, unbroken) = match flights {
            (Err(SolveError::Cancelled), _) | (_, Err(SolveError::Cancelled)) => {
                return Ok(signals.exit_or(Exit::Unproven));
            }
            (flight, unbroken) => (flight?, unbroken),
        };
        if self.format.json {
            let mut object = json!(flight);
            object["unbroken_miss"] = json!(unbroken.ok());
            object["run"] = json!(run.id);
            print_json(&object)?;
        } else {
            context.print(&[panel(&run.id, &flight, unbroken)])?;
        }
        Ok(Exit::proven_if(flight.passed))
    }
}

fn panel(run: &str, flight: &Verification, unbroken: Result<Miss, SolveError>) -> Panel {
    let metres = |km: f64| number::significant(1e3 * km, 3);
    let jump = |km, km_s: f64| format!("{} m and {} mm/s", metres(km), metres(1e3 * km_s));
    let angle = |miss_deg| format!("{} deg", number::scientific(miss_deg));
    let verdict = flight.fault.map_or("verified".into(), |fault| format!("not verified: {fault}"));
    let unbroken = match unbroken {
        Err(error) => error.to_string(),
        Ok(Miss { position_km: Some(km), velocity_km_s: Some(km_s), .. }) => {
            format!("misses by {}", jump(km, km_s))
        }
        Ok(Miss { p_km, e, i_deg, .. }) => {
            format!(
                "misses by p {} m, e {}, i {}",
                metres(p_km),
                number::scientific(e),
                angle(i_deg)
            )
        }
    };
    let meeting = flight.position_miss_km.zip(flight.velocity_miss_km_s);
    let of_orbit = |miss: String| meeting.is_none().then_some(miss);
    let rows = [
        ("Result", Some(verdict)),
        ("Miss", meeting.map(|(km, km_s)| jump(km, km_s))),
        ("Miss in p", of_orbit(format!("{} m", metres(flight.p_miss_km)))),
        ("Miss in e", of_orbit(number::scientific(flight.e_miss))),
        ("Miss in i", of_orbit(angle(flight.i_miss_deg))),
        ("Miss in node", flight.raan_miss_deg.map(angle).and_then(of_orbit)),
        ("Miss in periapsis", flight.argp_miss_deg.map(angle).and_then(of_orbit)),
        ("Lowest altitude", Some(format!("{} km", number::fixed(flight.min_altitude_km, 3)))),
        ("Steering", flight.steering.as_ref().map(worst_steering)),
        ("Segments", Some(flight.segments.to_string())),
        ("Largest jump", Some(jump(flight.largest_jump_km, flight.largest_jump_km_s))),
        ("Sum of jumps", Some(jump(flight.jump_sum_km, flight.jump_sum_km_s))),
        ("Unbroken flight", Some(unbroken)),
    ];
    let rows = rows.into_iter().filter_map(|(name, value)| Some((name, value?)));
    Panel::text(format!("Independent flight of run {run}"), vec![Block::fields(rows)])
}
