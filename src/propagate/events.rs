//! What the step controls read before each step, worked out for every lane at once.

use super::Regime;
use super::batch::Batch;
use super::eclipse::Edge;
use super::extremes::Extremes;
use super::monitor::{Monitor, Quantity, Threshold};
use super::rules::Rules;
use crate::dynamics::{Cartesian, Discs, Lanes, Place, Sight, Site, Sky, Throttle, Vec3, primer};

pub(super) struct Monitors<L> {
    pub time: Monitor<L>,
    /// L, within half a turn of zero, or a step more. In Cartesian flight, the angle swept.
    pub longitude: Monitor<L>,
    /// 1/a
    pub depth: Monitor<L>,
    pub radius: Monitor<L>,
    /// The distance to the other body.
    pub range: Monitor<L>,
    /// How unevenly the shadows go by: as a rule, the eccentricity.
    pub unevenness: L,
    /// (V − ρ)/(|V| + |ρ|), which is positive where thrust pays for its propellant. Present if the
    /// engine is switched by that.
    pub margin: Option<Monitor<L>>,
    /// The edges of the centre's penumbra and umbra, and then of the other body's.
    pub edges: Option<[Edge<L>; 4]>,
    /// The present edges, if `edges` are as the engine follows them after its wait.
    pub true_edges: Option<[Edge<L>; 4]>,
    pub mass: L,
    pub extremes: Extremes<L>,
}

/// The spacecraft and the sky in one set of axes, and what the regime itself knows best.
struct View<L> {
    position: Vec3<L>,
    velocity: Vec3<L>,
    sky: Sky<L>,
    sky_velocity: Sky<L>,
    p: L,
    longitude: Monitor<L>,
    depth: Monitor<L>,
}

impl<L: Lanes> View<L> {
    #[inline(always)]
    fn new(batch: &Batch<L>) -> Self {
        let (point, rates, field) = (&batch.point, batch.rates(), &batch.field);
        let (sky, sky_velocity) =
            (field.ephemeris.positions(point.time), field.ephemeris.velocities(point.time));
        if field.regime == Regime::Cartesian {
            let (Cartesian { position, velocity }, change) =
                (point.as_cartesian().x, rates.as_cartesian().x);
            let (over_r, over_mu) = (position.norm().recip(), field.centre.mu.recip());
            let momentum = position.cross(velocity).norm();
            let fall = position.dot(change.position) * over_r * over_r * over_r;
            let depth = Monitor {
                value: over_r * 2.0 - velocity.dot(velocity) * over_mu,
                rate: (fall + velocity.dot(change.velocity) * over_mu) * -2.0,
            };
            let rate = momentum * over_r * over_r * rates.time * field.forces.sign;
            let (p, longitude) =
                (momentum * momentum * over_mu, Monitor { value: rate.splat(0.0), rate });
            return Self { position, velocity, sky, sky_velocity, p, longitude, depth };
        }
        let (x, rates) = (point.as_elements().x, rates.as_elements());
        let place = Place::new(&x, field.centre.mu);
        let depth = (-(x.f * x.f + x.g * x.g) + 1.0) / x.p;
        let depth_rate = -((x.f * rates.x.f + x.g * rates.x.g) * 2.0 + depth * rates.x.p) / x.p;
        Self {
            position: place.position(),
            velocity: place.velocity(),
            sky: place.local_sky(&sky),
            sky_velocity: place.local_sky(&sky_velocity),
            p: x.p,
            longitude: Monitor { value: x.L, rate: rates.x.L },
            depth: Monitor { value: depth, rate: depth_rate },
        }
    }
}

impl<L: Lanes> Monitors<L> {
    pub fn new(zero: L) -> Self {
        let monitor = Monitor { value: zero, rate: zero };
        Self {
            time: monitor,
            longitude: monitor,
            depth: monitor,
            radius: monitor,
            range: monitor,
            unevenness: zero,
            margin: None,
            edges: None,
            true_edges: None,
            mass: zero,
            extremes: Extremes::zero(zero),
        }
    }

    #[inline(always)]
    pub fn of(&self, quantity: Quantity) -> &Monitor<L> {
        match quantity {
            Quantity::Time => &self.time,
            Quantity::Longitude => &self.longitude,
            Quantity::Depth => &self.depth,
            Quantity::Radius => &self.radius,
            Quantity::Range => &self.range,
        }
    }

    /// One lane's monitor that rises through zero at a threshold.
    #[inline(always)]
    pub fn towards(
        &self,
        Threshold { quantity, target, scale }: Threshold,
        lane: usize,
    ) -> Monitor {
        let Monitor { value, rate } = self.of(quantity).get(lane);
        Monitor { value: scale * (value - target), rate: scale * rate }
    }

    /// Reads the batch's present point, to which each lane has come by `step`.
    #[inline(never)]
    pub fn read(&mut self, batch: &Batch<L>, step: L, rules: &Rules) {
        step.vectorize(
            #[inline(always)]
            || self.look(batch, step, rules),
        );
        if let Some(wait) = batch.field.availability.recall() {
            step.vectorize(
                #[inline(always)]
                || self.look_back(batch, wait),
            );
        }
    }

    /// Replaces the edges by those that the engine follows after its wait.
    #[inline(always)]
    fn look_back(&mut self, Batch { field, point, .. }: &Batch<L>, wait: f64) {
        let lookback = field.lookback(point, field.place(point, field.regime).as_ref(), wait);
        let (sign, pace) = (field.forces.sign, self.time.rate);
        self.true_edges = self.edges;
        let Some(all) = &mut self.edges else { return };
        for caster in 0..2 {
            let vantage = lookback.vantage(caster);
            let (of_body, of_sun) =
                (vantage.of_body * (pace * sign), vantage.of_sun * (pace * sign));
            let [outer, inner] = edges(&vantage.sight, of_body, of_sun);
            // The pace changes meanwhile.
            let hold = lookback.hold(&vantage, sign) / pace * 0.5;
            (all[2 * caster], all[2 * caster + 1]) =
                (Edge { hold, ..outer }, Edge { hold, ..inner });
            if caster == 0 {
                self.unevenness = self.unevenness * (lookback.angular_rate_ratio(&vantage) + 1.0);
            }
        }
    }

    #[inline(always)]
    fn look(&mut self, batch: &Batch<L>, step: L, rules: &Rules) {
        let View { position, velocity, sky, sky_velocity, p, longitude, depth } = View::new(batch);
        let (field, time) =
            (&batch.field, Monitor { value: batch.point.time, rate: batch.rates().time });
        // The rates of the vectors from the spacecraft to each body.
        let clock = time.rate * field.forces.sign;
        let of_centre = -velocity * clock;
        let of_other = sky_velocity.other.mul_add(clock, of_centre);
        let of_sun = sky_velocity.sun.mul_add(clock, of_centre);

        let eccentricity = (-(p * depth.value) + 1.0).abs().sqrt();
        let periapsis = p / (eccentricity + 1.0);
        let to_other = sky.other - position;
        let (radius, range) = (position.norm(), to_other.norm());
        (self.time, self.longitude, self.depth) = (time, longitude, depth);
        (self.mass, self.unevenness) = (batch.point.mass, eccentricity);
        self.radius = Monitor {
            value: if field.regime == Regime::Averaged { periapsis } else { radius },
            rate: -of_centre.dot(position) / radius,
        };
        self.range = Monitor { value: range, rate: to_other.dot(of_other) / range };
        self.extremes.observe([self.radius, self.range], depth.value, step, &field.centre, rules);
        if field.regime == Regime::Cartesian {
            self.extremes.sweep_on(step, longitude.rate);
            self.longitude = self.extremes.sweep;
        }
        if rules.finds_edges {
            let [centre, other] = Sight::of_both(position, &field.centre, &sky);
            let [a, b] = edges(&centre, of_centre, of_sun);
            let [c, d] = edges(&other, of_other, of_sun);
            self.edges = Some([a, b, c, d]);
        }
        if field.forces.throttle == Throttle::Switched {
            self.margin = Some(margin(batch));
        }
    }
}

/// [`Monitors::margin`], with its rate by a central difference along the flow.
#[inline(always)]
fn margin<L: Lanes>(batch: &Batch<L>) -> Monitor<L> {
    const NUDGE: f64 = 1e-5;
    let (field, zero) = (&batch.field, batch.point.time.splat(0.0));
    let (mut values, nudges) = ([zero; 2], [-NUDGE, NUDGE]);
    for i in 0..2 {
        let point = batch.point.moved(batch.rates(), zero + nudges[i]);
        let place = field.place(&point, field.regime);
        let length = match (&field.forces.pointing, &place) {
            (Some(cones), _) => cones.useful_length(&field.bearings(&point, place.as_ref())),
            (None, Some(place)) => primer(&point.as_elements(), place).norm(),
            (None, None) => point.as_cartesian().costate.velocity.norm(),
        };
        let (value, price) = field.forces.value_and_price(&point, length);
        values[i] = (value - price) / (value.abs() + price.abs());
    }
    Monitor { value: (values[0] + values[1]) * 0.5, rate: (values[1] - values[0]) * (0.5 / NUDGE) }
}

/// The edges of a body's penumbra and umbra, given the rates of the vectors to it and to the Sun.
#[inline(always)]
fn edges<L: Lanes>(sight: &Sight<L>, of_body: Vec3<L>, of_sun: Vec3<L>) -> [Edge<L>; 2] {
    let Discs { sun, body, apart, cot_apart } = Discs::new(sight);
    let (a, b, c) =
        (sun.rate(of_body, of_sun), body.rate(of_body, of_sun), apart.rate(of_body, of_sun));
    let swing = sight.to_body.cross(of_body) * sight.over_body_distance;
    let drift_squared = (swing.dot(swing) - c * c).max(c.splat(0.0));
    let bend_radius = cot_apart.max(c.splat(0.05)).recip();
    let outer = Monitor { value: apart.value - body.value - sun.value, rate: c - b - a };
    let inner = Monitor {
        value: apart.value - (body.value - sun.value).abs(),
        rate: c - sun.value.if_below(body.value, b - a, a - b),
    };
    let outer = Edge { clearance: outer, drift_squared, bend_radius, hold: c.splat(0.0) };
    [outer, Edge { clearance: inner, ..outer }]
}
