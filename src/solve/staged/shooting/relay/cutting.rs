//! From one flight to a path of legs, and from one such path to another.

use std::f64::consts::TAU;

use nalgebra::Vector6;

use super::gate::{Cut, Gate, MASS, TIME, TIME_UNIT, cuts, seven};
use super::legs::{Relay, SWEEP};
use super::{BOUT, Stage};
use crate::astro::Epoch;
use crate::astro::units::TIME_S;
use crate::dynamics::{Flow, Phase};
use crate::optimize::{Joint, Path};
use crate::propagate::{Ending, Launch, Stop, Trail, Waypoint};
use crate::solve::guess::Unknown;
use crate::solve::staged::estimate;
use crate::solve::staged::shooting::{Form, Shooting, mean};

/// The angle that an exact last leg starts with.
const LAST_SWEEP: f64 = 4.0 * TAU;

impl<'a> Relay<'a> {
    /// The trail of a guess's exact part, as a path.
    pub fn start(shooting: &'a Shooting<'a>, trail: Trail, stage: &Stage) -> Option<(Self, Path)> {
        let Shooting { course, base, .. } = shooting;
        let start = course.start(&base.guess, base.chart)?;
        let Trail { mut log, ending: handover } =
            Some(trail).filter(|trail| trail.ending.failure.is_none())?;
        if shooting.form == Form::Exact {
            log.extend(shooting.stand_ins(start.epoch, &handover)?);
        }

        let target = &course.target;
        let mut relay = Self {
            shooting,
            epoch: start.epoch,
            gates: Vec::new(),
            bounds: Vec::new(),
            cost_unit: (target.mu / target.semi_major_axis()).sqrt() / course.forces.acceleration,
            steering_unit: 1.0,

            care: stage.care,
            slack: stage.slack,
            prices: Vector6::zeros(),
        };
        let scale = relay.to_slopes(&handover.phase);
        relay.steering_unit = scale;
        let mass_costate = scale * start.phase.mass_costate / relay.cost_unit;
        let first = Joint {
            state: seven(Vector6::zeros(), start.phase.mass),
            control: seven(base.guess.steering(), mass_costate),
        };
        let mut joints = relay.cut(&log, first)?;
        joints[1..].iter_mut().for_each(|joint| joint.control *= scale);
        let path = relay.first_path(joints)?;
        Some((relay, path))
    }

    /// Sets gates along the exact part of a flight, and gives the joints from `first` on.
    fn cut(&mut self, log: &[Waypoint], first: Joint) -> Option<Vec<Joint>> {
        let Shooting { course, base, exact, .. } = self.shooting;
        // The epoch may move through the window, but must leave the first leg some length.
        let (sign, offset_s) = (course.forces.sign, base.guess[Unknown::Epoch]);
        let edges = [0.0, course.problem.window.length_s()];
        let [opens, closes] = edges.map(|edge_s| sign * (edge_s - offset_s) / TIME_S);
        let (began, mut arrival) = (log.first()?.phase.time, *log.last()?);
        let room = TIME_UNIT.min(0.3 * (arrival.phase.time - began));
        let latest = opens.max(closes).min(began + room);
        self.bounds = vec![(0.0, 0.0); MASS];
        self.bounds[TIME] = (opens.min(closes) / TIME_UNIT, latest / TIME_UNIT);
        let free = course.mass_unknown() == Some(Unknown::Mass);
        self.bounds.push(if free { (0.01, 1.0) } else { (1.0, 1.0) });

        let cuts = cuts(log, latest + (0.3 * room).min((closes - opens).abs()), self.epoch, exact)?;
        let x = &mut arrival.phase.x;
        (x.p, x.n, x.s) = (course.target.p, course.target.tilt, 0.0);
        let gate = |(cut, at): &(Cut, _)| Gate::new(*cut, at, self.epoch, exact, self.cost_unit);
        self.gates = cuts.iter().chain([&(Cut::Longitude(0.0), arrival)]).map(gate).collect();
        let joints = self.gates.iter().zip(&cuts).map(|(gate, (_, at))| gate.joint(&at.phase));
        Some([first].into_iter().chain(joints).collect())
    }

    /// All legs but the last, with the longitude counted on through them, and their least altitude.
    pub fn log(&self, path: &Path) -> Option<(Vec<Waypoint>, f64)> {
        let (mut log, mut lowest) = (Vec::<Waypoint>::new(), f64::INFINITY);
        for (leg, joint) in path.joints[..path.joints.len() - 1].iter().enumerate() {
            let Trail { log: mut own, ending } =
                self.propagator(leg).trail(&self.launch(leg, joint)?.0);
            let gap = log.pop().map_or(0.0, |last| last.phase.x.q) - own.first()?.phase.x.q;
            own.iter_mut().for_each(|at| at.phase.x.q += (gap / TAU).round() * TAU);
            log.extend(own);
            lowest = lowest.min(ending.lowest);
        }
        Some((log, lowest))
    }

    pub fn recut(&self, log: &[Waypoint], path: &Path) -> Option<(Self, Path)> {
        let mut relay = self.clone();
        let mut joints = relay.cut(log, path.joints[0].clone())?;
        let (old, new) = (path.joints.len() - 1, joints.len() - 1);
        let handover = self.gates[old - 1].phase(&path.joints[old]);
        joints[new].control = relay.gates[new - 1].joint(&handover).control;
        let (control, before) = (&mut joints[new].control, &path.joints[old].control);
        match self.shooting.form {
            Form::Hybrid => control[TIME] = before[TIME],
            Form::Exact => *control = control.push(before[SWEEP]),
        }
        let path = Path::mended(&relay, joints)?;
        Some((relay, path))
    }

    fn first_path(&mut self, mut joints: Vec<Joint>) -> Option<Path> {
        let last = joints.len() - 1;
        if self.shooting.form == Form::Exact {
            joints[last].control = joints[last].control.push(LAST_SWEEP);
            let gappy = Path::new(self, joints)?;
            self.price(&gappy)?;
            return Path::mended(self, gappy.joints);
        }
        // The spiral is made good first, or its miss would pull the other legs far astray.
        let mut path = self.with_spiral(joints)?;
        self.price(&path)?;
        path.held = last;
        path.descend(self, 1e-3, BOUT);
        path.held = 0;
        self.price(&path)?;
        Path::mended(self, path.joints)
    }

    /// The spiral starts with the guess's costates or the estimate's, whichever cost less, and
    /// ends where it is as deep as the far orbit.
    fn with_spiral(&self, joints: Vec<Joint>) -> Option<Path> {
        let (leg, Shooting { course, base, .. }) = (joints.len() - 1, self.shooting);
        let gate = self.gates[leg - 1];
        let own = gate.phase(&joints[leg]);
        let estimated = Phase { costate: estimate::slopes(&own.x, &course.target), ..own };
        let left = (base.guess[Unknown::Duration] - own.time).max(0.01 * own.time);
        let path = |phase: Phase| {
            let mut joints = joints.clone();
            let control = &mut joints[leg].control;
            *control = gate.joint(&phase).control * self.to_slopes(&phase);
            (control[TIME], control[MASS]) = (left, own.mass_costate / self.cost_unit);
            let launch = Launch {
                stop: Stop::Depth(1.0 / course.target.semi_major_axis()),
                deadline: own.time + left,
                ..self.launch(leg, &joints[leg])?.0
            };
            let ending = self.propagator(leg).fly(&launch);
            let share = if ending.failure.is_some() { 0.8 } else { 1.0 };
            let duration = (share * (ending.phase.time - own.time)).max(0.01 * left);
            joints[leg].control[TIME] = duration / self.cost_unit;
            Path::new(self, joints)
        };
        let paths = [own, estimated].into_iter().filter_map(path);
        paths.min_by(|a, b| a.cost(self).total_cmp(&b.cost(self)))
    }
}

impl Shooting<'_> {
    /// Points of the averaged spiral, as stand-ins for exact ones, up to where the last leg begins.
    fn stand_ins(&self, epoch: Epoch, handover: &Ending) -> Option<Vec<Waypoint>> {
        let target = &self.course.target;
        let last_leg = LAST_SWEEP * (target.semi_major_axis().powi(3) / target.mu).sqrt();
        let (centre, phase) = (handover.centre, mean(&handover.phase));
        let until = Some(self.base.guess[Unknown::Duration] - last_leg)
            .filter(|&until| until > phase.time)?;
        let launch =
            Launch { epoch, centre, phase, stop: Stop::Time(until), deadline: self.course.longest };
        let Trail { mut log, ending } = self.averaged.trail(&launch);
        for Waypoint { phase, .. } in &mut log {
            // H is the same in both flights, which sets λ_q.
            let mean = self.averaged.flow(epoch, centre, phase).hamiltonian;
            let Flow { rates, hamiltonian } = self.exact.flow(epoch, centre, phase);
            phase.costate.q = (mean - hamiltonian) / rates.x.q;
        }
        ending.failure.is_none().then(|| log.split_off(1))
    }
}
