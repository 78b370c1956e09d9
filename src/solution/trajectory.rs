//! A solution's path, to be sampled at will.

use super::sample::Sample;
use crate::astro::units::TIME_S;
use crate::astro::{Body, Epoch, Window};
use crate::events::{self, Knot};
use crate::mission::Problem;
use crate::nodes::{Decision, Node, SolveError};
use crate::propagate::{Ends, Launch, Propagator, Stop, Waypoint};
use crate::transfer::Transfer;

/// A step this long gives 26 to a revolution.
const SAMPLE_STEP: f64 = 0.24;
/// Samples are added where the thrust turns more than this between two.
const THRUST_TURN_DEG: f64 = 20.0;
/// The samples on the two sides of a switch are this far apart.
const SWITCH_S: f64 = 5e-4;
/// Epochs are kept to a tenth of a microsecond, so a flight's ends are this uncertain.
const EPOCH_SLACK_S: f64 = 1e-6;

/// A passage through shadow, from first to last contact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Eclipse {
    pub body: Body,
    pub span: Window,
}

/// A flown transfer.
#[derive(Debug)]
pub struct Trajectory {
    pub(super) transfer: Transfer,
    pub(super) anchor_epoch: Epoch,
    /// In the order flown from the anchor. There are at least two.
    pub(super) waypoints: Vec<Waypoint>,
    /// Where among them the arc about each centre begins, and where the last one ends.
    arc_bounds: Vec<usize>,
    eclipses: Vec<Eclipse>,
    node_epochs: Vec<Epoch>,
}

impl Trajectory {
    pub(crate) fn fly(
        problem: &Problem,
        decision: &Decision,
        nodes: &[Node],
    ) -> Result<Self, SolveError> {
        Self::fly_within(problem, decision, nodes, u32::MAX)
    }

    /// As [`Self::fly`], but breaks off after this many steps of a segment.
    pub(super) fn fly_within(
        problem: &Problem,
        decision: &Decision,
        nodes: &[Node],
        steps: u32,
    ) -> Result<Self, SolveError> {
        // No tables are made for a span that is not one.
        decision.segment_ends_s(nodes)?;
        let (epoch, far) =
            (decision.epoch, decision.epoch + problem.direction.sign() * decision.flight_time_s);
        let transfer = Transfer::over(&decision.flown_as(problem)?, ordered(epoch, far))?;
        let mut propagator =
            Propagator { max_step: SAMPLE_STEP, mark_eclipses: true, ..unchecked(&transfer) };
        propagator.max_steps = propagator.max_steps.min(steps);
        let waypoints = match decision.flight_time_s == 0.0 {
            true => vec![Waypoint { running: false, ..transfer.first_waypoint(decision) }; 2],
            false => transfer.fly_nodes(&propagator, decision, nodes)?,
        };
        let lengths = waypoints.chunk_by(|a, b| a.centre == b.centre).map(<[_]>::len);
        let arc_starts = lengths.scan(0, |end, length| Some(std::mem::replace(end, *end + length)));
        let arc_bounds = arc_starts.chain([waypoints.len()]).collect();
        let node_epochs =
            in_order(nodes.iter().map(|node| epoch + problem.direction.sign() * node.flown_s));
        let mut trajectory = Self {
            transfer,
            anchor_epoch: epoch,
            waypoints,
            arc_bounds,
            eclipses: Vec::new(),
            node_epochs,
        };
        // The circular model has no Sun.
        if problem.kernels.circular().is_none() {
            trajectory.eclipses = trajectory.find_eclipses();
        }
        Ok(trajectory)
    }

    /// Samples in forward time: at least 24 a revolution, closer where the path or the thrust turns
    /// quickly, at every edge of a shadow, and on each side of a switch of the engine.
    /// A change of centre gives two with one epoch.
    pub fn samples(&self) -> Vec<Sample> {
        let mut samples: Vec<Sample> = Vec::with_capacity(self.waypoints.len());
        for waypoint in self.landmarks() {
            let next = self.sample(&waypoint);
            match samples.last() {
                Some(last) if last.throttle != next.throttle => {}
                Some(last) if last.centre != next.centre => {}
                Some(last) if (next.epoch - last.epoch).abs() < 1e-3 => {
                    // The first sample of a burn or a coast stays, beside the last of the one before.
                    if samples.iter().nth_back(1).is_some_and(|it| it.throttle != next.throttle) {
                        continue;
                    }
                    samples.pop();
                }
                Some(&last) => self.fill(&last, &next, 5, &mut samples),
                None => {}
            }
            samples.push(next);
        }
        if self.transfer.forces.sign < 0.0 {
            samples.reverse();
        }
        samples
    }

    /// The spacecraft at `epoch`, to the integrator's accuracy; `None` outside the flight.
    pub fn at(&self, epoch: Epoch) -> Option<Sample> {
        Body::BOTH.into_iter().find_map(|centre| self.at_about(centre, epoch))
    }

    /// As [`Self::at`], on the arc about `centre`, which settles the side of a change of centre.
    pub(crate) fn at_about(&self, centre: Body, epoch: Epoch) -> Option<Sample> {
        Some(Sample { epoch, ..self.sample(&self.waypoint_about(centre, epoch)?) })
    }

    pub(super) fn waypoint_at(&self, epoch: Epoch) -> Option<Waypoint> {
        Body::BOTH.into_iter().find_map(|centre| self.waypoint_about(centre, epoch))
    }

    fn waypoint_about(&self, centre: Body, epoch: Epoch) -> Option<Waypoint> {
        let time = self.transfer.forces.sign * (epoch - self.anchor_epoch) / TIME_S;
        let (arc, inside) = self.arc_waypoints().find_map(|arc| {
            let inside = time.max(arc[0].point.time).min(arc[arc.len() - 1].point.time);
            (arc[0].centre == centre && (time - inside).abs() * TIME_S <= EPOCH_SLACK_S)
                .then_some((arc, inside))
        })?;
        let from = arc[arc.partition_point(|at| at.point.time <= inside).saturating_sub(1)];
        let (stop, deadline) = (Stop::Time(time), f64::INFINITY);
        let ends = Ends { anchor: 0.0, far: self.far_end().point.time };
        let launch =
            Launch { epoch: self.anchor_epoch, centre, point: from.point, stop, deadline, ends };
        let ending = Propagator { far_body: centre, ..unchecked(&self.transfer) }.fly(&launch);
        Some(Waypoint { point: ending.point, ..from })
    }

    /// The problem as it is flown, with any free phase at the solution's value.
    pub(crate) fn flown_problem(&self) -> &Problem {
        &self.transfer.given
    }

    /// The arcs about each centre, in forward time.
    pub(crate) fn arcs(&self) -> Vec<(Body, Window)> {
        let span = |arc: &[Waypoint]| {
            ordered(self.epoch(arc[0].point.time), self.epoch(arc[arc.len() - 1].point.time))
        };
        let mut arcs: Vec<_> = self.arc_waypoints().map(|arc| (arc[0].centre, span(arc))).collect();
        if self.transfer.forces.sign < 0.0 {
            arcs.reverse();
        }
        arcs
    }

    /// The eclipses by both bodies, in forward time.
    pub(crate) fn eclipses(&self) -> &[Eclipse] {
        &self.eclipses
    }

    /// Where one segment of the solution ends and the next begins, in forward time.
    pub(crate) fn node_epochs(&self) -> &[Epoch] {
        &self.node_epochs
    }

    /// Where shadow begins or ends to lower the thrust, or to stop it, in forward time.
    pub(crate) fn engines_shadow_edges(&self) -> Vec<Epoch> {
        let edges = 0..if self.transfer.problem.model.shadow { 4 } else { 0 };
        let spans = edges.flat_map(|edge| self.spans_inside(|at| at.engines_clearances[edge]));
        in_order(spans.flat_map(|span| [span.start, span.end]))
    }

    pub(super) fn arc_waypoints(&self) -> impl Iterator<Item = &[Waypoint]> {
        self.arc_bounds.array_windows().map(|&[first, end]| &self.waypoints[first..end])
    }

    pub(super) fn far_end(&self) -> &Waypoint {
        &self.waypoints[self.waypoints.len() - 1]
    }

    /// The span from departure to arrival.
    pub(crate) fn span(&self) -> Window {
        ordered(self.anchor_epoch, self.epoch(self.far_end().point.time))
    }

    pub(super) fn epoch(&self, time: f64) -> Epoch {
        self.anchor_epoch + self.transfer.forces.sign * time * TIME_S
    }

    pub(super) fn sample(&self, at: &Waypoint) -> Sample {
        Sample::new(&self.transfer, self.anchor_epoch, self.span().start, at)
    }

    /// The waypoints, without the short steps by which the integrator closed in on an event,
    /// and with one more just before each switch.
    fn landmarks(&self) -> impl Iterator<Item = Waypoint> {
        self.arc_waypoints().flat_map(|arc| {
            let nearer_an_edge = |here: &Waypoint, other: &Waypoint| {
                let all = |at: &Waypoint| at.clearances.into_iter().chain(at.engines_clearances);
                let mut pairs = all(here).zip(all(other));
                pairs
                    .any(|(here, other)| (here < 0.0) != (other < 0.0) && here.abs() <= other.abs())
            };
            let kept = move |&(i, here): &(usize, &Waypoint)| {
                let (Some(before), Some(after)) = (arc.get(i.wrapping_sub(1)), arc.get(i + 1))
                else {
                    return true;
                };
                let crowded = after.point.time - here.point.time
                    < 0.05 * (here.point.time - before.point.time);
                !crowded
                    || here.running != before.running
                    || nearer_an_edge(here, before)
                    || nearer_an_edge(here, after)
            };
            arc.iter().enumerate().filter(kept).flat_map(|(i, here)| {
                let before = arc.get(i.wrapping_sub(1)).filter(|it| it.running != here.running);
                before.map(|before| self.just_before(before, here)).into_iter().chain([*here])
            })
        })
    }

    /// The end of the burn or the coast that `before` is in.
    fn just_before(&self, before: &Waypoint, switch: &Waypoint) -> Waypoint {
        let rates =
            self.transfer.exact().flow(self.anchor_epoch, switch.centre, &switch.point).rates;
        let mut point = switch.point.moved(&rates, -SWITCH_S / TIME_S);
        if !before.running {
            point.mass = before.point.mass;
        }
        Waypoint { point, running: before.running, ..*switch }
    }

    /// Adds samples between two while the thrust turns quickly there.
    fn fill(&self, from: &Sample, to: &Sample, depth: u32, samples: &mut Vec<Sample>) {
        let cosine: f64 =
            from.thrust_direction.iter().zip(to.thrust_direction).map(|(a, b)| a * b).sum();
        let gap_s = to.epoch - from.epoch;
        if depth > 0
            && cosine < THRUST_TURN_DEG.to_radians().cos()
            && gap_s.abs() > 1.0
            && let Some(middle) = self.at_about(from.centre, from.epoch + gap_s / 2.0)
        {
            self.fill(from, &middle, depth - 1, samples);
            samples.push(middle);
            self.fill(&middle, to, depth - 1, samples);
        }
    }

    fn find_eclipses(&self) -> Vec<Eclipse> {
        let by = |body| {
            let spans = self.spans_inside(|at| at.penumbra_clearance(body));
            spans.into_iter().map(move |span| Eclipse { body, span })
        };
        let mut eclipses: Vec<_> = Body::BOTH.into_iter().flat_map(by).collect();
        eclipses.sort_by(|a, b| a.span.start.et_s().total_cmp(&b.span.start.et_s()));
        eclipses
    }

    /// A quantity at each waypoint, in forward time.
    pub(super) fn knots(&self, value: impl Fn(&Waypoint) -> f64) -> Vec<Knot> {
        let knot = |at: &Waypoint| Knot { epoch: self.epoch(at.point.time), value: value(at) };
        let mut knots = Vec::from_iter(self.waypoints.iter().map(knot));
        if self.transfer.forces.sign < 0.0 {
            knots.reverse();
        }
        knots
    }

    /// The spans, in forward time, in which a clearance from a shadow's edge is negative. The
    /// integrator puts a waypoint all but on each edge, so a straight line stands for it between two.
    pub(super) fn spans_inside(&self, clearance: impl Fn(&Waypoint) -> f64) -> Vec<Window> {
        let knots = self.knots(|at| -clearance(at));
        events::spans(&knots, |epoch| {
            let next = knots.partition_point(|knot| knot.epoch < epoch).clamp(1, knots.len() - 1);
            knots[next - 1].towards(knots[next], epoch)
        })
    }
}

/// An attempt is shown as it is, even if it goes too low.
fn unchecked(transfer: &Transfer) -> Propagator<'_> {
    let forces = transfer.forces.with_widest_tie(0.0);
    Propagator { forces, floor: f64::NEG_INFINITY, tolerance: 1e-12, ..transfer.exact() }
}

fn in_order(epochs: impl Iterator<Item = Epoch>) -> Vec<Epoch> {
    let mut epochs = Vec::from_iter(epochs);
    epochs.sort_by(|a, b| a.et_s().total_cmp(&b.et_s()));
    epochs
}

pub(super) fn ordered(a: Epoch, b: Epoch) -> Window {
    if a <= b { Window { start: a, end: b } } else { Window { start: b, end: a } }
}
