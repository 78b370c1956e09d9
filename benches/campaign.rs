//! Solves seeded random missions with default settings, and counts those that converge.
//!
//! `cargo bench --bench campaign -- --kind patient --count 200 --check seeds,time`. Each `--check`
//! tests a property of the answers with further solves.

mod common;
#[path = "common/draw.rs"]
mod draw;
#[path = "common/ends.rs"]
mod ends;
#[path = "common/everyday.rs"]
mod everyday;
#[path = "common/forces.rs"]
mod forces;
#[path = "common/patient/mod.rs"]
mod patient;
#[path = "common/programme.rs"]
mod programme;
#[path = "common/properties.rs"]
mod properties;
#[path = "common/random.rs"]
mod random;

use apolune::{Mission, MissionError, Override};
use clap::{Parser, ValueEnum};
use common::{Timed, median, peak_memory};
use patient::{Drawn, Objective};
use properties::{Property, Solved};

/// The share by which more effort must lower a cost for that to count.
const WORTHWHILE: f64 = 0.002;
/// The multiples of the least time that the missions are allowed, in turn.
const FACTORS: [f64; 5] = [1.02, 1.1, 1.3, 1.5, 2.0];

#[derive(Parser)]
struct Arguments {
    #[arg(long, value_enum, default_value_t = Kind::Gateway)]
    kind: Kind,
    #[arg(long, default_value_t = 0)]
    first: u64,
    #[arg(long, default_value_t = 200)]
    count: u64,
    #[arg(long)]
    set: Vec<Override>,
    /// In place of the least time, seek the least propellant within 1.02 to 2 times that.
    #[arg(long)]
    propellant: bool,
    /// Count the answers that this effort improves by over 0.2%.
    #[arg(long)]
    against_effort: Option<f64>,
    /// Count the answers that have these properties, to 1%.
    #[arg(long, value_enum, value_delimiter = ',')]
    check: Vec<Property>,
    /// Cut a solve off after this long, and count it as failed. More effort gets as much more time.
    #[arg(long, default_value_t = f64::INFINITY)]
    limit_s: f64,
    /// Print the missions instead of solving them.
    #[arg(long)]
    print: bool,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// Between Gateway and an orbit.
    Gateway,
    /// Between orbits of one body.
    Everyday,
    /// Low orbits in the gravity fields, the air and the sunlight.
    Forces,
    /// Two spirals, rendezvous and periodic orbits.
    Ends,
    /// Bounds, planes that drift, Earth-fixed injection, and windows at the far end.
    Programme,
    /// The five kinds below, in turn.
    Patient,
    /// Two periodic orbits, within 10 to 60 days.
    Pair,
    /// A plane or a slot in low orbit, under J2.
    Plane,
    /// From one geostationary slot to another.
    Relocation,
    /// Two states, each at its epoch.
    Pinned,
    /// From a launcher's injection state to Gateway or the Moon.
    Injection,
}

impl Kind {
    /// The kind of the mission with this number.
    fn of(self, number: u64) -> Self {
        const PATIENT: [Kind; 5] =
            [Kind::Pair, Kind::Plane, Kind::Relocation, Kind::Pinned, Kind::Injection];
        if self == Self::Patient { PATIENT[number as usize % PATIENT.len()] } else { self }
    }

    fn draw(self, number: u64) -> Drawn {
        let fastest = |text, shadow| Drawn { text, objective: Objective::Time, shadow };
        match self {
            Self::Gateway => fastest(random::mission(number), false),
            Self::Ends => fastest(ends::mission(number), false),
            Self::Programme => programme::mission(number),
            Self::Everyday => {
                let drawn = everyday::mission(number);
                fastest(drawn.text, drawn.shadow)
            }
            Self::Forces => {
                let drawn = forces::mission(number);
                fastest(drawn.text, drawn.shadow)
            }
            Self::Patient => self.of(number).draw(number),
            Self::Pair => patient::pair(number),
            Self::Plane => patient::plane(number),
            Self::Relocation => patient::relocation(number),
            Self::Pinned => patient::pinned(number),
            Self::Injection => patient::injection(number),
        }
    }
}

/// What came of one mission.
struct Trial {
    number: u64,
    shadow: bool,
    /// `None` if it gave no solution at all.
    run: Option<Timed>,
    /// Whether more effort gave a cheaper transfer, if both converged.
    improved: Option<bool>,
    /// Whether each of the properties that were checked, and that apply to it, holds.
    properties: Vec<(Property, bool)>,
}

impl Trial {
    fn run(arguments: &Arguments, number: u64) -> Result<Self, MissionError> {
        let Drawn { text, mut objective, shadow } = arguments.kind.draw(number);
        let mut changes = arguments.set.clone();
        if arguments.propellant && objective == Objective::Time {
            objective = Objective::WithinFactor(FACTORS[number as usize % FACTORS.len()]);
            changes.insert(0, Override::new("objective", objective));
        }
        let shadow = shadow != changes.contains(&Override::new("model.shadow", !shadow));
        let mission = Mission::from_ron(&text)?.with(&changes)?;
        let solve = |label: &str, mission: &Mission, effort: f64| {
            let run = Timed::solve(mission, arguments.limit_s * effort.max(1.0));
            match &run {
                Ok(run) => println!("{label:>3} {run}"),
                Err(error) => println!("{label:>3} {error}"),
            }
            run.ok()
        };
        let again = |label: &str, mission: &Mission, effort: f64| {
            Some(solve(&format!("    {label}"), mission, effort).filter(Timed::converged)?.solution)
        };
        let run = solve(&number.to_string(), &mission, 1.0);
        let (mut improved, mut properties) = (None, Vec::new());
        if let Some(Timed { solution: answer, .. }) = run.as_ref().filter(|run| run.converged()) {
            if let Some(effort) = arguments.against_effort {
                let mission = mission.with(&[Override::new("solver.effort", effort)])?;
                let longer = again("more effort", &mission, effort);
                improved = longer
                    .map(|it| objective.cost(&it) < (1.0 - WORTHWHILE) * objective.cost(answer));
            }
            let images =
                (arguments.kind.of(number) == Kind::Pair).then(|| patient::mirror_images(number));
            let solved =
                Solved { mission: &mission, objective, answer, mirror_images: images.as_ref() };
            for &property in &arguments.check {
                properties.extend(property.holds(&solved, again)?.map(|holds| (property, holds)));
            }
        }
        Ok(Self { number, shadow, run, improved, properties })
    }

    fn has(&self, property: Property) -> Option<bool> {
        self.properties.iter().find(|checked| checked.0 == property).map(|checked| checked.1)
    }
}

/// Prints how many of the trials pass a test, which gives `None` for those that it does not apply to.
fn count(label: &str, trials: &[Trial], test: impl Fn(&Trial) -> Option<bool>) {
    let judged =
        Vec::from_iter(trials.iter().filter_map(|trial| Some((trial.number, test(trial)?))));
    let failed =
        Vec::from_iter(judged.iter().filter(|(_, passes)| !passes).map(|(number, _)| number));
    if !judged.is_empty() {
        println!("{label}: {} of {}; not {failed:?}", judged.len() - failed.len(), judged.len());
    }
}

fn main() -> Result<(), MissionError> {
    let arguments = Arguments::parse();
    let numbers = arguments.first..arguments.first + arguments.count;
    if arguments.print {
        numbers.for_each(|number| println!("{}", arguments.kind.draw(number).text));
        return Ok(());
    }
    let trials: Vec<_> =
        numbers.map(|number| Trial::run(&arguments, number)).collect::<Result<_, _>>()?;

    let converged = |trial: &Trial| trial.run.as_ref().is_some_and(Timed::converged);
    count("converged", &trials, |trial| Some(converged(trial)));
    count("converged with shadow", &trials, |trial| trial.shadow.then(|| converged(trial)));
    count("not improved by more effort", &trials, |trial| trial.improved.map(|improved| !improved));
    for &property in &arguments.check {
        count(&format!("{property:?} holds"), &trials, |trial| trial.has(property));
    }
    let times_s: Vec<_> =
        trials.iter().filter_map(|trial| Some(trial.run.as_ref()?.wall_s)).collect();
    let slowest_s = times_s.iter().copied().fold(0.0, f64::max);
    println!(
        "median {:.2} s, slowest {slowest_s:.1} s, peak memory {}",
        median(times_s),
        peak_memory()
    );
    Ok(())
}
