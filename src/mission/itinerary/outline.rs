//! An itinerary's steps and masses, for which no kernel or other file is loaded.

use std::fmt;
use std::ops::RangeInclusive;

use crate::mission::field::Field;
use crate::mission::node::Number;
use crate::mission::{Definition, Limits, MissionError, schema};

/// The fields of a mission that only a transfer gives. An itinerary has the rest, and its `steps`.
const OWN_FIELDS: [&str; 2] = ["to", "arrival"];
const TRANSFER_FIELDS: &[&str] =
    &["to", "arrival", "objective", "spacecraft", "operations", "steering"];
pub(super) const MASSES: [&str; 3] = ["mass_kg", "dry_mass_kg", "propellant_kg"];
const EXAMPLE: &str = "[Transfer(to: Gateway), Stay(days: 14), Drop(kg: 4000)]";
const MAX_STEPS: usize = 60;
const STAY_DAYS: RangeInclusive<f64> = 0.0..=1_100.0;
const MASS_KG: RangeInclusive<f64> = 0.0..=1e9;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    /// A transfer, and a word or two for where it goes.
    Transfer { to: String },
    /// If the days are a range, the next transfer chooses among them.
    Stay { days: Limits },
    /// Cargo is left behind.
    Drop { kg: f64 },
    /// Cargo is taken on.
    Load { kg: f64 },
    /// Propellant is taken on.
    Refuel { kg: f64 },
}

impl Step {
    pub const fn kind(&self) -> &'static str {
        match self {
            Self::Transfer { .. } => "transfer",
            Self::Stay { .. } => "stay",
            Self::Drop { .. } => "drop",
            Self::Load { .. } => "load",
            Self::Refuel { .. } => "refuel",
        }
    }

    /// The mass that it adds, leaving aside what the engine burns.
    pub const fn added_kg(&self) -> f64 {
        if let Self::Refuel { kg } = *self { kg } else { self.cargo_kg() }
    }

    const fn cargo_kg(&self) -> f64 {
        match *self {
            Self::Drop { kg } => -kg,
            Self::Load { kg } => kg,
            _ => 0.0,
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Transfer { to } => write!(f, "to {to}"),
            Self::Stay { days } if days.value().is_some() => write!(f, "stay {days} d"),
            Self::Stay { days } => {
                write!(f, "stay {}..{} d", Number(days.least), Number(days.most))
            }
            Self::Drop { kg } | Self::Load { kg } | Self::Refuel { kg } => {
                write!(f, "{} {} kg", self.kind(), Number::rounded(*kg, 7))
            }
        }
    }
}

/// The masses as an itinerary begins. The whole is the dry mass, the cargo and the propellant.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Masses {
    whole_kg: f64,
    /// The dry mass and the cargo, which no engine can burn.
    inert_kg: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub(super) definition: Definition,
    /// The first is a transfer.
    pub steps: Vec<Step>,
    /// `None` at constant acceleration.
    masses: Option<Masses>,
}

impl Outline {
    pub fn read(definition: Definition) -> Result<Self, MissionError> {
        let root = schema::root(&definition.root);
        schema::expect_version(&root)?;
        let shared = schema::FIELDS.iter().copied().filter(|name| !OWN_FIELDS.contains(name));
        root.expect_fields(&Vec::from_iter(shared.chain(["steps"])))?;
        root.require("from", "Gateway")?;
        let list = root.require("steps", EXAMPLE)?;
        let fields = list.items();
        if let Some(excess) = fields.get(MAX_STEPS) {
            let cause = format!("there are {} steps, over the limit of {MAX_STEPS}", fields.len());
            return Err(excess.error(cause, "split the itinerary"));
        }
        let steps = fields.iter().map(step).collect::<Result<Vec<_>, _>>()?;
        if !matches!(steps.first(), Some(Step::Transfer { .. })) {
            let help =
                "begin with a Transfer; `departure` says when, and `spacecraft` with what mass";
            return Err(fields
                .first()
                .unwrap_or(&list)
                .error("the first step is no transfer", help));
        }
        let craft = root.require("spacecraft", "(mass_kg: 9000, thrust_n: 1.9, isp_s: 2600)")?;
        let masses = craft.get("acceleration_km_s2").is_none().then(|| masses(&craft, &steps));
        let moves_mass = |(_, step): &(&Field<'_>, &Step)| step.added_kg() != 0.0;
        if let (None, Some((field, _))) = (&masses, fields.iter().zip(&steps).find(moves_mass)) {
            let help = "give the spacecraft a mass, a thrust and a specific impulse";
            return Err(field.refuse("but mass plays no part at constant acceleration", help));
        }
        Ok(Self { steps, masses: masses.transpose()?, definition })
    }

    /// The place among the steps of each transfer.
    pub fn transfers(&self) -> Vec<usize> {
        let is_transfer = |&place: &usize| matches!(self.steps[place], Step::Transfer { .. });
        (0..self.steps.len()).filter(is_transfer).collect()
    }

    /// The mass as a step begins, if the transfers before it have burnt this much in all.
    pub fn mass_kg(&self, place: usize, burnt_kg: f64) -> Option<f64> {
        let added_kg: f64 = self.steps[..place].iter().map(Step::added_kg).sum();
        Some(self.masses?.whole_kg + added_kg - burnt_kg)
    }

    /// The mass that would be left at a step with the tanks empty.
    pub fn inert_kg(&self, place: usize) -> Option<f64> {
        let cargo_kg: f64 = self.steps[..place].iter().map(Step::cargo_kg).sum();
        Some((self.masses?.inert_kg + cargo_kg).max(0.0))
    }

    /// The days of all the stays since the transfer before a step.
    pub fn stay_days(&self, place: usize) -> Limits {
        let since = self.steps[..place].iter().rev();
        let since = since.take_while(|step| !matches!(step, Step::Transfer { .. }));
        since.fold(Limits::exactly(0.0), |sum, step| match step {
            Step::Stay { days } => {
                Limits { least: sum.least + days.least, most: sum.most + days.most }
            }
            _ => sum,
        })
    }
}

fn step(field: &Field<'_>) -> Result<Step, MissionError> {
    type Reader = fn(&Field<'_>) -> Result<Step, MissionError>;
    fn kg(field: &Field<'_>) -> Result<f64, MissionError> {
        field.expect_fields(&["kg"])?;
        field.require("kg", "4000")?.number(MASS_KG)
    }
    let readers: [(&str, Reader); 5] = [
        ("Transfer", transfer),
        ("Stay", stay),
        ("Drop", |field| Ok(Step::Drop { kg: kg(field)? })),
        ("Load", |field| Ok(Step::Load { kg: kg(field)? })),
        ("Refuel", |field| Ok(Step::Refuel { kg: kg(field)? })),
    ];
    field.choice(&readers)?(field)
}

fn transfer(field: &Field<'_>) -> Result<Step, MissionError> {
    field.expect_fields(TRANSFER_FIELDS)?;
    field.optional("arrival", |arrival| schema::window(arrival, "arrival"))?;
    if let Some(craft) = field.get("spacecraft") {
        craft.expect_fields(schema::SPACECRAFT_FIELDS)?;
        if let Some(mass) = MASSES.iter().find_map(|name| craft.get(name)) {
            let help = "change the mass with a step: Drop, Load or Refuel";
            return Err(mass.refuse("but a transfer begins with the mass that is left", help));
        }
    }
    let to = field.require("to", "Gateway")?;
    let body = to.get("body").filter(|_| to.name() == "Orbit");
    Ok(Step::Transfer {
        to: body.map_or_else(|| to.name(), |body| format!("{} orbit", body.name())),
    })
}

fn stay(field: &Field<'_>) -> Result<Step, MissionError> {
    field.expect_fields(&["days"])?;
    let given = field.require("days", "14")?;
    let days = match &given.items()[..] {
        [least, most] => Limits { least: least.number(STAY_DAYS)?, most: most.number(STAY_DAYS)? },
        _ => schema::limits(&given, STAY_DAYS)?,
    };
    if days.least > days.most || days.most.is_infinite() {
        let help = "write a number, or Between(X, Y) with the lesser first";
        return Err(given.refuse("which is no range of days with an end", help));
    }
    Ok(Step::Stay { days: Limits { least: days.least.max(0.0), ..days } })
}

/// Any two of the three masses give the third. The cargo is what the steps drop without having
/// loaded it, so it is on board from the start.
fn masses(craft: &Field<'_>, steps: &[Step]) -> Result<Masses, MissionError> {
    craft.expect_fields(schema::SPACECRAFT_FIELDS)?;
    let owed = steps.iter().scan(0.0, |owed_kg, step| {
        *owed_kg -= step.cargo_kg();
        Some(*owed_kg)
    });
    let cargo_kg = owed.fold(0.0, f64::max);
    let [whole, dry, propellant] = MASSES.map(|name| craft.optional(name, |it| it.number(MASS_KG)));
    let (dry_kg, propellant_kg) = (dry?, propellant?);
    if let (None, Some(dry_kg), Some(propellant_kg)) = (whole?, dry_kg, propellant_kg) {
        let inert_kg = dry_kg + cargo_kg;
        return Ok(Masses { whole_kg: inert_kg + propellant_kg, inert_kg });
    }
    let field = craft.require("mass_kg", "9000")?;
    let whole_kg = field.number(MASS_KG)?;
    let least_kg = cargo_kg + dry_kg.unwrap_or(0.0) + propellant_kg.unwrap_or(0.0);
    let fits = match (dry_kg, propellant_kg) {
        (Some(_), Some(_)) => (whole_kg - least_kg).abs() <= 1e-9 * whole_kg,
        (None, Some(_)) => whole_kg >= least_kg,
        (_, None) => whole_kg > least_kg,
    };
    if !fits {
        let [cargo, least] = [cargo_kg, least_kg].map(|kg| Number::rounded(kg, 9));
        let complaint =
            format!("but the other masses and {cargo} kg of cargo to drop make {least}");
        let help = "the whole is the dry mass, the cargo and the propellant; give any two of \
                    `mass_kg`, `dry_mass_kg` and `propellant_kg`, with the dry mass free of cargo";
        return Err(field.refuse(complaint, help));
    }
    Ok(Masses { whole_kg, inert_kg: propellant_kg.map_or(least_kg, |kg| whole_kg - kg) })
}
