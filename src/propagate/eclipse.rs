//! Foreseeing the edges of shadows, so that steps end on them.

use super::monitor::Monitor;
use crate::dynamics::Lanes;

/// The rim of a penumbra or an umbra, as a circle about the Sun that a body's middle crosses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge<L = f64> {
    /// The angle by which the body lies outside the circle.
    pub clearance: Monitor<L>,
    /// The square of the body's angular rate round the Sun's middle.
    pub drift_squared: L,
    /// The tangent of the angle from the Sun to the body.
    pub bend_radius: L,
    /// A step for which the wait after an eclipse surely keeps the body where it is.
    pub hold: L,
}

impl<L: Lanes> Edge<L> {
    pub fn get(&self, lane: usize) -> Edge {
        Edge {
            clearance: self.clearance.get(lane),
            drift_squared: self.drift_squared.get(lane),
            bend_radius: self.bend_radius.get(lane),
            hold: self.hold.get(lane),
        }
    }
}

impl Edge {
    /// The step to the same crossing as a neighbour's that is `theirs` away. This lane may be
    /// just past it, or may miss it altogether.
    pub fn distance_like(&self, theirs: f64) -> f64 {
        let own = [self.distance(), -self.clearance.value / self.clearance.rate];
        own.into_iter().find(|own| (own - theirs).abs() < 0.3 * theirs + 0.003).unwrap_or(theirs)
    }

    /// (ρ + rate s)² + drift² s² = (ρ − value)², as a s² + 2b s + c = 0.
    fn crossing(&self) -> [f64; 3] {
        let (Monitor { value, rate }, rho) = (self.clearance, self.bend_radius);
        [rate * rate + self.drift_squared, rho * rate, value * (2.0 * rho - value)]
    }

    fn should_miss(&self) -> bool {
        let [a, b, c] = self.crossing();
        b * b < a * c
    }

    /// The step to the next crossing, were the body to move straight across the sky.
    pub fn distance(&self) -> f64 {
        let (Monitor { value, rate }, [a, b, c]) = (self.clearance, self.crossing());
        let discriminant = b * b - a * c;
        match (value > 0.0, rate < 0.0) {
            (true, false) => f64::INFINITY,
            // The body should miss the circle, but the tangent's reach is safe if it does not.
            (true, true) if discriminant < 0.0 => -value / rate,
            (true, true) => c / (discriminant.sqrt() - b),
            (false, true) => (discriminant.sqrt() - b) / a + self.hold,
            (false, false) => -c / (discriminant.sqrt() + b) + self.hold,
        }
    }
}

/// Where a lane stands among the four edges.
pub(super) struct Outlook {
    /// Within `margin` of an edge.
    pub on_edge: bool,
    /// In a penumbra, or about to be.
    pub in_penumbra: bool,
    /// The edge that comes next, and the step to it.
    pub next: (usize, f64),
    /// Whether that is only the reach of a near miss. It swings wildly from one neighbour to the
    /// next, so they should not each measure their own.
    pub grazing: bool,
}

impl Outlook {
    pub fn new(edges: [Edge; 4], margin: f64) -> Self {
        let on = |edge: &Edge| edge.clearance.value.abs() < margin;
        let inside =
            |edge: &Edge| if on(edge) { edge.clearance.rate } else { edge.clearance.value } < 0.0;
        let ahead = edges.iter().enumerate().filter(|(_, edge)| !on(edge));
        let next = ahead
            .map(|(i, edge)| (i, edge.distance()))
            .fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best });
        Self {
            on_edge: edges.iter().any(on),
            in_penumbra: edges.chunks(2).any(|pair| inside(&pair[0]) && !inside(&pair[1])),
            next,
            grazing: edges[next.0].should_miss(),
        }
    }

    /// This outlook joined to that among further edges, which only a flight without neighbours heeds.
    pub fn beside(self, other: Self) -> Self {
        let (on_edge, in_penumbra) =
            (self.on_edge || other.on_edge, self.in_penumbra || other.in_penumbra);
        let nearer =
            if other.next.1 < self.next.1 { Self { grazing: true, ..other } } else { self };
        Self { on_edge, in_penumbra, ..nearer }
    }
}
