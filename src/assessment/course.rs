//! A flight as the search for events sees it: known at knots, and exact at any instant between.

use std::f64::consts::TAU;

use nalgebra::{Rotation3, Vector3};

use crate::analysis::Journey;
use crate::astro::{Body, Epoch, State, Window};
use crate::cartesian::Sky;
use crate::ephemeris::{Kernels, Tables};
use crate::events::{self, Knot};
use crate::solution::Sample;

/// Far from the Earth a flight's own samples may be a day apart, while the ground turns under it.
const LONGEST_STEP_S: f64 = 7_200.0;
/// Knots that are closer than this say nothing of a slope.
const SHORTEST_STEP_S: f64 = 1.0;

/// What a flight's dates stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dating {
    Real,
    /// The mission gives no date, so the Sun and the ground are those of an arbitrary one.
    Nominal,
    /// The circular model has no Sun, and no ground that turns.
    Circular,
}

/// The spacecraft and its sky at one instant, about its centre in J2000 axes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Moment {
    pub epoch: Epoch,
    pub centre: Body,
    pub state: State,
    pub thrust_direction: Vector3<f64>,
    /// The turns that have been swept since departure, as of the nearest knot that is no earlier.
    pub revolutions: f64,
    /// Meaningless unless the course [has the sky](Course::has_sky).
    pub sky: Sky,
}

impl Moment {
    /// The position about either body.
    pub fn about_km(&self, body: Body) -> Vector3<f64> {
        let own_km = self.state.position_km;
        if body == self.centre { own_km } else { own_km - self.sky.other_km }
    }

    pub fn towards_sun_km(&self) -> Vector3<f64> {
        self.sky.sun_km - self.state.position_km
    }
}

pub(super) struct Course<'a> {
    journey: &'a Journey,
    /// `None` if the kernels do not reach the flight's dates, which a model of one body allows.
    sky: Option<Tables>,
    /// In order of time, from departure to arrival.
    pub knots: Vec<Moment>,
}

impl<'a> Course<'a> {
    pub fn new(journey: &'a Journey) -> Self {
        let mut course = Self { journey, sky: None, knots: Vec::new() };
        let j2000 = |_| Rotation3::identity();
        course.sky = Tables::new(course.kernels(), journey.span, Tables::FINE_S, j2000).ok();
        let samples = journey.samples();
        let mut knots = Vec::<Moment>::with_capacity(samples.len());
        for (index, sample) in samples.iter().enumerate() {
            let start = knots.last().map_or(sample.epoch, |last| last.epoch);
            let step = Window { start, end: sample.epoch };
            if step.length_s() > SHORTEST_STEP_S || index == 0 || index + 1 == samples.len() {
                let parts = (step.length_s() / LONGEST_STEP_S).ceil() as u32;
                let between = step.evenly(parts).take(parts as usize).skip(1);
                let between = between.filter_map(|epoch| journey.at(epoch));
                knots.extend(between.chain([*sample]).map(|sample| course.moment(&sample, 0.0)));
            }
        }
        for next in 1..knots.len() {
            let [from, to] = [next - 1, next].map(|index| knots[index]);
            let swept = from.about_km(to.centre).angle(&to.state.position_km);
            knots[next].revolutions = from.revolutions + swept / TAU;
        }
        Self { knots, ..course }
    }

    pub fn kernels(&self) -> &Kernels {
        &self.journey.legs[0].mission.problem().kernels
    }

    pub fn span(&self) -> Window {
        self.journey.span
    }

    pub fn dating(&self) -> Dating {
        match self.kernels().circular() {
            Some(_) => Dating::Circular,
            None if self.journey.legs[0].mission.is_dated() => Dating::Real,
            None => Dating::Nominal,
        }
    }

    /// Whether the other body's place is known.
    pub fn has_sky(&self) -> bool {
        self.sky.is_some()
    }

    pub fn has_sun(&self) -> bool {
        self.has_sky() && self.dating() != Dating::Circular
    }

    /// Whether the spacecraft's place over the turning Earth is known throughout.
    pub fn has_earth(&self) -> bool {
        let stays_by_it = || self.knots.iter().all(|knot| knot.centre == Body::Earth);
        self.dating() != Dating::Circular && (self.has_sky() || stays_by_it())
    }

    fn moment(&self, sample: &Sample, revolutions: f64) -> Moment {
        let &Sample { epoch, centre, thrust_direction, .. } = sample;
        let [other_km, sun_km] =
            self.sky.as_ref().map(|tables| tables.places_km(centre, epoch)).unwrap_or_default();
        Moment {
            epoch,
            centre,
            state: sample.state(),
            thrust_direction: thrust_direction.into(),
            revolutions,
            sky: Sky { other_km, sun_km, et_s: epoch.et_s() },
        }
    }

    /// The spacecraft at any instant, to the integrator's accuracy.
    pub fn at(&self, epoch: Epoch) -> Moment {
        let next = self.knots[self.knots_before(epoch).min(self.knots.len() - 1)];
        // Rounding may leave an instant between two transfers.
        let flown = self.journey.at(epoch);
        flown.map_or(Moment { epoch, ..next }, |sample| self.moment(&sample, next.revolutions))
    }

    fn knots_before(&self, epoch: Epoch) -> usize {
        self.knots.partition_point(|knot| knot.epoch < epoch)
    }

    /// The knots from a span's start up to its end.
    pub fn knots_within(&self, span: Window) -> &[Moment] {
        let first = self.knots_before(span.start);
        &self.knots[first..self.knots_before(span.end).max(first)]
    }

    /// The parts of a span in which a margin is positive.
    pub fn spans(&self, within: Window, margin: impl Fn(&Moment) -> f64 + Sync) -> Vec<Window> {
        // Two knots on each side bracket the span, and give the slopes into it.
        let first = self.knots_before(within.start).saturating_sub(2);
        let end = (self.knots_before(within.end) + 2).min(self.knots.len());
        let knots = valued(&self.knots[first..end], &margin);
        let spans = events::spans(&knots, |epoch| margin(&self.at(epoch))).into_iter();
        spans.filter_map(|span| span.overlap(within)).filter(|it| it.length_s() > 0.0).collect()
    }

    /// The parts of the flight in which all these margins are positive. Each is sought only where
    /// those before it are, so the rarest should come first.
    pub fn spans_of_all(&self, margins: &[&(dyn Fn(&Moment) -> f64 + Sync)]) -> Vec<Window> {
        margins.iter().fold(vec![self.span()], |spans, margin| {
            crate::parallel::map(spans, |span| self.spans(span, margin)).concat()
        })
    }

    /// The greatest value of a quantity within a span.
    pub fn greatest(&self, within: Window, value: impl Fn(&Moment) -> f64) -> Knot {
        let exact = |epoch| value(&self.at(epoch));
        let [first, last] =
            [within.start, within.end].map(|epoch| Knot { epoch, value: exact(epoch) });
        let knots = [&[first], &valued(self.knots_within(within), &value)[..], &[last]].concat();
        events::greatest([&knots[..]], exact).unwrap_or(first)
    }
}

pub(super) fn valued(moments: &[Moment], value: impl Fn(&Moment) -> f64) -> Vec<Knot> {
    moments.iter().map(|moment| Knot { epoch: moment.epoch, value: value(moment) }).collect()
}
