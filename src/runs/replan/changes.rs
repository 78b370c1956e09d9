//! Making a plan's mission into that of the rest of its transfer.

use super::{Baseline, Fix};
use crate::astro::{DAY_S, Epoch, Plane, State};
use crate::dynamics::Direction;
use crate::mission::{Allowance, Anchor, Method, Objective, Override};

impl Baseline<'_> {
    /// For a spacecraft that starts its engine again at `epoch`.
    pub(super) fn changes_from(&self, epoch: Epoch, fix: Fix, mass_kg: f64) -> Vec<Override> {
        let objective = vec![self.objective_from(epoch)];
        [self.start(epoch, fix, mass_kg), self.same_model(), self.limits_from(epoch), objective]
            .concat()
    }

    fn start(&self, epoch: Epoch, Fix { centre, state }: Fix, mass_kg: f64) -> Vec<Override> {
        let State { position_km: r, velocity_km_s: v } = state;
        let from = format!(
            "State(body: {centre}, epoch: \"{}\", position_km: {:?}, velocity_km_s: {:?})",
            epoch.iso_utc(),
            (r.x, r.y, r.z),
            (v.x, v.y, v.z)
        );
        let spacecraft = &self.mission.problem().spacecraft;
        let mut changes = vec![
            Override::new("from", from),
            Override::new("window", "None"),
            // The paper's method cannot do without its search.
            Override::new("solver.method", Method::Staged.name()),
            Override::new("spacecraft.mass_kg", mass_kg),
        ];
        if spacecraft.dry_mass_kg > 0.0 {
            changes.push(Override::new("spacecraft.dry_mass_kg", spacecraft.dry_mass_kg));
        }
        changes.push(Override::new("spacecraft.propellant_kg", "None"));
        changes
    }

    /// Poles, planes and a destination that go by the window would otherwise follow the new departure.
    fn same_model(&self) -> Vec<Override> {
        let model = &self.mission.problem().model;
        let date = Override::new("model.pole_epoch", format!("{:?}", model.pole_epoch.iso_utc()));
        let pole = (model.j2 && model.earth_equator == Plane::J2000)
            .then(|| Override::new("model.earth_pole", "J2000"));
        std::iter::once(date).chain(pole).chain(self.mission.arrival_kept()).collect()
    }

    /// The operating limits that count from departure, as they stand at a later epoch.
    fn limits_from(&self, epoch: Epoch) -> Vec<Override> {
        let (limits, departure) = (&self.mission.problem().operations, self.solution.departure());
        let age_s = epoch - departure;
        let first_coast = (limits.first_coast_s > 0.0).then(|| {
            let days_left = (limits.first_coast_s - age_s).max(0.0) / DAY_S;
            Override::new("operations.first_coast_days", days_left)
        });
        let routine = limits
            .every
            .filter(|routine| routine.from.is_none())
            .map(|_| Override::new("operations.every.from", format!("{:?}", departure.iso_utc())));
        let thrust = (limits.degradation_per_year > 0.0).then(|| {
            let thrust_n = self.mission.rated_thrust_n() * limits.thrust_share(age_s);
            Override::new("spacecraft.thrust_n", thrust_n)
        });
        [first_coast, routine, thrust].into_iter().flatten().collect()
    }

    /// Whether the destination holds at one epoch alone.
    pub(super) fn is_pinned(&self) -> bool {
        let problem = self.mission.problem();
        match (&problem.rendezvous, &problem.anchor) {
            (Some(rendezvous), _) => rendezvous.arrival.is_some(),
            (None, Anchor::State { .. }) => problem.direction == Direction::Backward,
            (None, _) => false,
        }
    }

    /// The plan's, with the same last day. Once that has passed, it is the least time.
    fn objective_from(&self, epoch: Epoch) -> Override {
        let fastest_s = self.solution.fastest.map(|fastest| fastest.flight_time_s);
        let flown_days = (epoch - self.solution.departure()) / DAY_S;
        let allowed = match self.mission.problem().objective {
            _ if self.is_pinned() => Some(("in_days", self.solution.flight_time_s() / DAY_S)),
            Objective::Time => None,
            Objective::Propellant(Allowance::WithinDays(days)) => Some(("within_days", days)),
            Objective::Propellant(Allowance::InDays(days)) => Some(("in_days", days)),
            Objective::Propellant(Allowance::WithinFactor(factor)) => {
                fastest_s.map(|fastest_s| ("within_days", factor * fastest_s / DAY_S))
            }
        };
        match allowed.filter(|&(_, days)| days > flown_days) {
            Some((field, days)) => {
                Override::new("objective", format!("Propellant({field}: {})", days - flown_days))
            }
            None => Override::new("objective", "Time"),
        }
    }
}
