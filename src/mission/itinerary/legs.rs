//! Writing each transfer of an itinerary as a mission.

use super::outline::{MASSES, Outline};
use crate::astro::{Body, DAY_S, Epoch, Plane, State};
use crate::mission::node::{Entry, Node, Quoted, Value};
use crate::mission::schema::{End, displaces};
use crate::mission::{Definition, Mission, MissionError, Override};

/// Where an itinerary stands after one of its transfers.
#[derive(Clone, Copy)]
pub(crate) struct Reached<'a> {
    /// The transfer that has ended.
    pub by: &'a Mission,
    pub epoch: Epoch,
    pub centre: Body,
    /// The state about the centre, in J2000 axes.
    pub state: State,
    /// The departure of the first transfer, from which the engine ages.
    pub began: Epoch,
    /// What all the transfers so far have burnt.
    pub burnt_kg: f64,
}

impl Reached<'_> {
    /// Whether the spacecraft has met something that moves, and is carried by it.
    pub fn is_carried(&self) -> bool {
        match self.by.reading.ends.arrival() {
            End::Moving { .. }
            | End::Coasting(..)
            | End::Geostationary { .. }
            | End::Libration(_) => true,
            End::State { .. } | End::Elements { .. } | End::Orbit(..) | End::Rotating { .. } => {
                false
            }
        }
    }
}

impl Outline {
    /// The mission of the transfer at a `place` among the steps. Each but the first leaves from
    /// where the one before has `reached`. The place after the last step has a transfer to any orbit,
    /// which serves to end a last stay.
    pub fn leg(&self, place: usize, reached: Option<Reached>) -> Result<Definition, MissionError> {
        let mut leg = self.definition.clone();
        let own = leg.root.take("steps").and_then(|steps| steps.items().get(place).cloned());
        if let Value::Record { tag, .. } = &mut leg.root.value {
            "Mission".clone_into(tag);
        }
        for entry in own.iter().flat_map(Node::entries).filter(|entry| !entry.node.is_none()) {
            match (entry.name.as_str(), leg.root.get_mut("spacecraft")) {
                ("spacecraft", Some(craft)) => change(craft, entry.node.entries()),
                _ => leg.root.set(entry.clone()),
            }
        }
        let number = self.transfers().partition_point(|&own| own <= place);
        let title = format!(
            "{}, transfer {number}",
            String::from_iter(self.definition.name().chars().take(180))
        );
        let mut changes = vec![Override::new("name", Quoted(&title))];
        let mass_kg = self.mass_kg(place, reached.map_or(0.0, |it| it.burnt_kg));
        if let Some((mass_kg, inert_kg)) = mass_kg.zip(self.inert_kg(place)) {
            leg.root.get_mut("spacecraft").and_then(|craft| craft.take(MASSES[2]));
            changes.push(Override::new("spacecraft.mass_kg", mass_kg));
            changes.extend(
                (inert_kg > 0.0).then(|| Override::new("spacecraft.dry_mass_kg", inert_kg)),
            );
        }
        if let Some(reached) = reached {
            changes.extend(self.start(&mut leg, place, reached));
            changes.extend(same_axes(reached.by));
            if own.is_none() {
                for name in ["objective", "operations", "steering"] {
                    leg.root.take(name);
                }
                let body = reached.centre;
                let anywhere =
                    format!("Orbit(body: {body}, a_km: Free, e: Free, inclination_deg: Free)");
                changes.push(Override::new("to", anywhere));
            }
        }
        leg.with(&changes)
    }

    /// The changes that make a transfer leave, after any stays, from where the last one ended.
    fn start(&self, leg: &mut Definition, place: usize, reached: Reached) -> Vec<Override> {
        let days = self.stay_days(place);
        let [first, last] = [days.least, days.most].map(|days| reached.epoch + days * DAY_S);
        let departure = format!("({:?}, {:?})", first.iso_utc(), last.iso_utc());
        let mut changes = vec![Override::new("departure", departure)];
        leg.root.take("window");

        let state = Override::state(reached.centre, &reached.state, reached.epoch);
        match reached.by.definition.root.entries().iter().find(|entry| entry.name == "to") {
            Some(carrier) if reached.is_carried() => {
                leg.root.set(Entry { name: "from".into(), ..carrier.clone() });
                changes.extend(reached.by.arrival_kept("from"));
            }
            _ if days.most == 0.0 => changes.push(Override::new("from", state)),
            _ => changes.push(Override::new("from", format!("Coasting({state})"))),
        }
        let share = reached.by.problem().operations.thrust_share(first - reached.began);
        let aged = ["thrust_n", "power_kw", "acceleration_km_s2"]
            .into_iter()
            .filter(|_| share < 1.0)
            .find_map(|name| {
                let new: f64 = leg.root.get("spacecraft")?.get(name)?.to_string().parse().ok()?;
                Some(Override::new(format!("spacecraft.{name}"), new * share))
            });
        changes.into_iter().chain(aged).collect()
    }
}

/// Sets some fields of a record, and takes out the old ones that say the same in another way.
fn change(record: &mut Node, changes: &[Entry]) {
    if let Value::Record { entries, .. } = &mut record.value {
        entries.retain(|old| !changes.iter().any(|new| displaces(&new.name, &old.name, &old.node)));
    }
    changes.iter().for_each(|new| record.set(new.clone()));
}

/// The changes that keep the pole and the plane which an earlier transfer took by default. A later
/// one has a date, and other ends, and might take others.
fn same_axes(earlier: &Mission) -> impl Iterator<Item = Override> {
    let (model, is_real) =
        (&earlier.problem().model, earlier.problem().kernels.circular().is_none());
    let pole = (is_real && model.earth_equator == Plane::J2000)
        .then(|| Override::new("model.earth_pole", "J2000"));
    let plane = (model.earth_plane == Plane::EquatorAt(model.pole_epoch))
        .then(|| Override::new("model.earth_plane", "Equator"));
    pole.into_iter().chain(plane)
}
