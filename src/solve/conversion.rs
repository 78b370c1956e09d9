//! Between the phases that the solver flies and the nodes that a solution stores.

use nalgebra::{Vector3, Vector6};

use super::transfer::Transfer;
use crate::astro::units::{LENGTH_KM, SPEED_KM_S, TIME_S};
use crate::astro::{Body, Epoch, Equinoctial, State};
use crate::dynamics::{Phase, PrimerForm};
use crate::nodes::{Decision, Node};
use crate::propagate::Waypoint;

impl Transfer {
    /// A phase as it is stored, with its costates divided by `scale`.
    pub fn node(&self, centre: Body, phase: &Phase, scale: f64) -> Node {
        let form =
            PrimerForm::unpack(&PrimerForm::from_elements(phase, self.centres[centre as usize].mu));
        let to_j2000 = self.problem.model.element_axes(centre).inverse();
        let [r, v, by_r, by_v] = [form.position, form.velocity, form.by_position, form.primer]
            .map(|own| to_j2000 * own.get(0));
        Node {
            flown_s: phase.time * TIME_S,
            centre,
            state: State { position_km: r * LENGTH_KM, velocity_km_s: v * SPEED_KM_S },
            mass_ratio: phase.mass,
            position_costate_per_km: by_r / (scale * LENGTH_KM),
            velocity_costate_s_per_km: by_v / (scale * SPEED_KM_S),
            mass_costate: phase.mass_costate / scale,
        }
    }

    /// The inverse.
    pub fn waypoint(&self, node: &Node) -> Waypoint {
        let Node { centre, state, mass_ratio: mass, mass_costate, .. } = *node;
        let own = |j2000: Vector3<f64>| (self.problem.model.element_axes(centre) * j2000).into();
        let form = PrimerForm {
            position: own(state.position_km / LENGTH_KM),
            velocity: own(state.velocity_km_s / SPEED_KM_S),
            by_position: own(node.position_costate_per_km * LENGTH_KM),
            primer: own(node.velocity_costate_s_per_km * SPEED_KM_S),
        };
        let packed = form.pack(&Phase {
            mass,
            mass_costate,
            time: node.flown_s / TIME_S,
            ..Phase::zero(0.0)
        });
        Waypoint::new(centre, PrimerForm::to_elements(&packed, self.centres[centre as usize].mu))
    }

    /// A first node, and the length that its costates had before they were made a unit vector.
    pub fn decision(
        &self,
        epoch: Epoch,
        centre: Body,
        phase: &Phase,
        flight_time: f64,
    ) -> (Decision, f64) {
        let costates = Vector6::from(<[f64; 6]>::from(self.reoriented(centre, phase).costate));
        let scale = costates.norm();
        let Node { state, mass_ratio, mass_costate, .. } = self.node(centre, phase, scale);
        let (flight_time_s, costates) = (flight_time * TIME_S, (costates / scale).into());
        (
            Decision { epoch, flight_time_s, costates, mass_ratio, mass_costate, centre, state },
            scale,
        )
    }

    /// The inverse.
    pub fn first_waypoint(&self, decision: &Decision) -> Waypoint {
        let Decision { centre, state, mass_ratio: mass, mass_costate, .. } = *decision;
        let model = &self.given.model;
        let mut x = Equinoctial::from_state(
            &state.rotated(&model.element_axes(centre)),
            model.mu_km3_s2(centre),
        );
        x.p /= LENGTH_KM;
        let phase = Phase { x, costate: decision.costates.into(), mass, mass_costate, time: 0.0 };
        Waypoint::new(centre, self.reoriented(centre, &phase))
    }

    /// From the mission's axes to those that it is solved in, or back.
    fn reoriented(&self, centre: Body, phase: &Phase) -> Phase {
        if self.problem.model.inverted != Some(centre) {
            return *phase;
        }
        let mu = self.centres[centre as usize].mu;
        let mut packed = PrimerForm::from_elements(phase, mu).to_array();
        (0..12).filter(|i| i % 3 != 0).for_each(|i| packed[i] = -packed[i]);
        PrimerForm::to_elements(&Phase::from_array(&packed), mu)
    }

    /// The same point of the same flight, flown the other way from where τ is `end`.
    pub fn reversed(at: &Waypoint, end: f64) -> Waypoint {
        Waypoint {
            phase: Phase { time: end - at.phase.time, ..at.phase.with_costates_scaled(-1.0) },
            ..*at
        }
    }
}
