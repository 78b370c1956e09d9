//! What the two methods ask of a problem.

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use crate::optimize::Bounds;

/// An optimal control problem, cut into segments. Its states and its cost are scaled to change by
/// about one along the whole chain.
///
/// A control is as long as the state at its segment's end. It holds [`Costates`], which can be
/// scaled together without moving the segment. The last segment's control may have one more value,
/// its length. The last value of that segment's end is then the coordinate that the length moves.
pub(crate) trait Chain: Sync {
    /// Why a segment cannot be flown, or why a method cannot go on.
    type Failure: From<Breakdown> + Send;

    fn costates(&self) -> Costates;
    /// Flies one segment.
    fn fly(&self, segment: usize, start: &Start) -> Result<Arc, Self::Failure>;
    /// Flies several segments, or one from several starts, each just as [`Self::fly`] would. A
    /// handful of flights may cost little more than one.
    fn fly_apart(&self, flights: &[(usize, &Start)]) -> Vec<Result<Arc, Self::Failure>> {
        flights.iter().map(|&(segment, start)| self.fly(segment, start)).collect()
    }
    /// Flies one segment from starts that are close together, so that the differences of their
    /// arcs are smooth. The flights may be less exact than [`Self::fly`]'s.
    fn fly_neighbours(&self, segment: usize, starts: &[Start]) -> Result<Vec<Arc>, Self::Failure>;
    /// Segments, each with a start and its arc, that end nearer to the plan than a step has led them
    /// to. Only the chain knows which of its controls is too far from linear for a step, if any is.
    fn aimed(&self, _steps: &[Stepped]) -> Vec<(usize, Start, Arc)> {
        Vec::new()
    }
    /// The bounds of the first state, which holds the parameters that the first end leaves free.
    fn bounds(&self) -> Vec<Bounds>;
    /// The gradients of the cost over the first state and over the last. It is linear in both.
    fn cost_gradients(&self) -> [DVector<f64>; 2];
    /// The values of the conditions on the state at a segment's end.
    fn conditions(&self, segment: usize, state: &DVector<f64>) -> DVector<f64>;
    /// What one of those values must be.
    fn sense(&self, segment: usize, condition: usize) -> Sense;
    /// The step of a forward difference in a scaled state.
    fn difference_step(&self) -> f64;
    /// The angle, in radians and up to one, through which a segment's costates may turn before its
    /// derivatives no longer hold. Under one, the control law has steep switches.
    fn smooth_angle(&self) -> f64 {
        1.0
    }
    /// The change of the last segment's length over which the cost may be far from quadratic.
    /// Where the cost ripples with that length, this is one radian of the ripple.
    fn wavelength(&self) -> f64;
    /// The change of that length over which the last state may turn through a radian.
    fn quickest_radian(&self) -> f64 {
        self.wavelength()
    }
    /// The size of the integrator's errors in the cost.
    fn noise(&self) -> f64;
}

/// What the value c of a condition must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sense {
    /// c = 0
    Zero,
    /// c ≤ 0. The multiplier is never negative, and is zero unless the condition binds.
    AtMostZero,
    /// c + √(u² + v²) ≤ 0, where u and v are the next two values. Written as one inequality, this
    /// second-order cone would have no slope at its tip, which is often where the minimum lies.
    Cone,
    /// The u or the v of a cone.
    InCone,
}

impl Sense {
    /// By how much the first of these values, with any that belong to it, is more than is allowed.
    pub fn excess(self, values: &[f64]) -> f64 {
        match self {
            Self::Zero | Self::AtMostZero => values[0],
            Self::Cone => values[0] + values[1].hypot(values[2]),
            Self::InCone => 0.0,
        }
    }
}

/// Why a method cannot go on, though every segment can be flown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Breakdown {
    /// A segment's finite differences are not finite.
    Derivatives { segment: usize },
    /// A segment ended far from where its derivatives put it.
    Deviation { segment: usize },
    /// The quadratic model has no minimum, however much it is regularised.
    NoMinimum,
}

/// How many costates a control holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Costates {
    /// The number of leading costates, whose ratios steer the segment.
    pub steering: usize,
    /// The number that follow and move it little or not at all, as a mass's does at full thrust.
    pub passive: usize,
}

/// How a segment starts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Start {
    pub state: DVector<f64>,
    pub control: DVector<f64>,
}

/// A segment as flown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Arc {
    /// λ⁻: the gradient of the cost over the start's state for which the steering would be best.
    pub first_costate: DVector<f64>,
    /// λ⁺: that gradient over the state at the end.
    pub last_costate: DVector<f64>,
    pub end: DVector<f64>,
}

/// A segment before a step and after it, and where the derivatives say that it should now end.
pub(crate) struct Stepped<'a> {
    pub before: (&'a Start, &'a Arc),
    pub after: (&'a Start, &'a Arc),
    pub planned: DVector<f64>,
}
