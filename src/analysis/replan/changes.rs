//! Making a plan's mission into that of the rest of its transfer.

use super::baseline::{Baseline, Interruption};
use super::outage::Fix;
use crate::astro::{DAY_S, Epoch, Plane};
use crate::mission::{Allowance, FLIGHT_DAYS, Method, Objective, Override};

const MASS: &str = "spacecraft.mass_kg";
const DRY_MASS: &str = "spacecraft.dry_mass_kg";
const PROPELLANT: &str = "spacecraft.propellant_kg";
const POWER: &str = "spacecraft.power_kw";

/// Where the rest of a transfer begins.
#[derive(Clone, Copy)]
pub(super) struct Departure {
    pub epoch: Epoch,
    pub fix: Fix,
    pub planned_mass_kg: f64,
    /// How long the engine stays off from then, whatever the plan's limits say.
    pub coast_s: f64,
}

impl Baseline {
    /// All the changes but the user's own, which are made after these.
    pub(super) fn changes_from(
        &self,
        departure: Departure,
        interruption: &Interruption,
    ) -> Vec<Override> {
        [
            start(departure),
            self.masses(departure.planned_mass_kg, interruption),
            self.same_model(),
            self.limits_from(departure),
            vec![self.objective_from(departure.epoch)],
        ]
        .concat()
    }

    /// Any two of the three masses give the third. What the user gives counts first, then the plan's
    /// dry mass, which no flight changes, and last the mass that the plan has at this point.
    fn masses(&self, planned_kg: f64, interruption: &Interruption) -> Vec<Override> {
        let is_given = |path| interruption.changes.iter().any(|change| change.gives(path));
        let dry_kg = Some(self.mission.problem().spacecraft.dry_mass_kg).filter(|&kg| kg > 0.0);
        let has_mass = interruption.mass_kg.is_some() || is_given(MASS);
        let has_dry_mass = dry_kg.is_some() || is_given(DRY_MASS);
        let mass_kg = Some(interruption.mass_kg.unwrap_or(planned_kg));
        let (mass_kg, dry_kg) = match is_given(PROPELLANT) {
            true if has_mass => (mass_kg, None),
            true if has_dry_mass => (None, dry_kg),
            _ => (mass_kg, dry_kg),
        };
        let change = |(path, kg): (&str, Option<f64>)| {
            kg.map_or_else(|| Override::new(path, "None"), |kg| Override::new(path, kg))
        };
        [(MASS, mass_kg), (DRY_MASS, dry_kg), (PROPELLANT, None)].map(change).into()
    }

    /// Poles, planes and a destination that go by the window would otherwise follow the new departure.
    fn same_model(&self) -> Vec<Override> {
        let model = &self.mission.problem().model;
        let date = Override::new("model.pole_epoch", format!("{:?}", model.pole_epoch.iso_utc()));
        let pole = (model.j2 && model.earth_equator == Plane::J2000)
            .then(|| Override::new("model.earth_pole", "J2000"));
        let plane = (model.earth_plane == Plane::EquatorAt(model.pole_epoch))
            .then(|| Override::new("model.earth_plane", "Equator"));
        [Some(date), pole, plane, self.mission.arrival_kept("to")].into_iter().flatten().collect()
    }

    /// The operating limits that count from the plan's departure, as they stand at a later one.
    fn limits_from(&self, later: Departure) -> Vec<Override> {
        let (limits, departure) = (&self.mission.problem().operations, self.solution.departure());
        let age_s = later.epoch - departure;
        let first_coast = (limits.first_coast_s > 0.0 || later.coast_s > 0.0).then(|| {
            let days_left = (limits.first_coast_s - age_s).max(later.coast_s) / DAY_S;
            Override::new("operations.first_coast_days", days_left)
        });
        let routine = limits
            .every
            .filter(|routine| routine.from.is_none())
            .map(|_| Override::new("operations.every.from", format!("{:?}", departure.iso_utc())));
        let engine = (limits.degradation_per_year > 0.0)
            .then(|| self.aged_engine(limits.thrust_share(age_s)));
        [first_coast, routine, engine].into_iter().flatten().collect()
    }

    /// The engine with this `share` of its thrust left, by power if the plan gives it so.
    fn aged_engine(&self, share: f64) -> Override {
        let fields = self.mission.definition().fields();
        let power = fields.iter().find(|(path, _)| path == POWER);
        match power.and_then(|(_, kw)| kw.parse::<f64>().ok()) {
            Some(power_kw) => Override::new(POWER, power_kw * share),
            None => Override::new("spacecraft.thrust_n", self.mission.rated_thrust_n() * share),
        }
    }

    /// The plan's objective, with the same last day. Once that is at hand, it is the least time.
    fn objective_from(&self, epoch: Epoch) -> Override {
        let fastest_s = self.solution.fastest.map(|fastest| fastest.flight_time_s);
        let allowed = match self.mission.problem().objective {
            _ if self.is_pinned() => Some(("in_days", self.solution.flight_time_s() / DAY_S)),
            Objective::Time => None,
            Objective::Propellant(Allowance::WithinDays(days)) => Some(("within_days", days)),
            Objective::Propellant(Allowance::InDays(days)) => Some(("in_days", days)),
            Objective::Propellant(Allowance::WithinFactor(factor)) => {
                fastest_s.map(|fastest_s| ("within_days", factor * fastest_s / DAY_S))
            }
        };
        let flown_days = (epoch - self.solution.departure()) / DAY_S;
        let least_days = *FLIGHT_DAYS.start();
        let objective = match allowed.map(|(field, days)| (field, days - flown_days)) {
            Some((field, days)) if days >= least_days => format!("Propellant({field}: {days})"),
            // Two pinned ends fix the time themselves, and take any allowance that covers it.
            _ if self.is_pinned() => format!("Propellant(within_days: {least_days})"),
            _ => "Time".to_owned(),
        };
        Override::new("objective", objective)
    }
}

fn start(Departure { epoch, fix: Fix { centre, state }, .. }: Departure) -> Vec<Override> {
    vec![
        Override::new("from", Override::state(centre, &state, epoch)),
        Override::new("window", "None"),
        Override::new("departure", "None"),
        // The paper's method cannot do without its search.
        Override::new("solver.method", Method::Staged.name()),
    ]
}
