//! How a flight begins and ends. All numbers are in canonical units.

use crate::astro::{Body, Epoch};
use crate::dynamics::PhasePoint;

/// The start of one flight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Launch {
    /// The epoch at which τ is zero.
    pub epoch: Epoch,
    pub centre: Body,
    pub point: PhasePoint,
    pub stop: Stop,
    /// The τ past which the flight is of no more interest.
    pub deadline: f64,
    pub ends: Ends,
}

/// A figure for each end of the whole transfer: as a rule its τ, from which operating limits count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ends {
    pub anchor: f64,
    pub far: f64,
}

/// Where a flight is meant to end. A longitude and a depth count only on the arc about the far body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    /// At this τ.
    Time(f64),
    /// At the true longitude `end`, counted through whole turns from the arc's first one, which is
    /// taken within half a turn of `origin`.
    Longitude { origin: f64, end: f64 },
    /// Roughly where 1/a first rises to this.
    Depth(f64),
    /// Where 1/a falls to this, about the first centre.
    Climb(f64),
}

/// Why a flight ended short of its stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Failure {
    Impact,
    Escape,
    OutOfTime,
    OutOfMass,
    /// Too many steps or too small a one, as where the elements are singular.
    Stalled,
    Cancelled,
}

impl Failure {
    pub const fn reason(self) -> &'static str {
        match self {
            Self::Impact => "the path goes below the minimum altitude",
            Self::Escape => "the path leaves Earth-Moon space",
            Self::OutOfTime => "the flight is longer than any that the search considers",
            Self::OutOfMass => "the propellant runs out",
            Self::Stalled => "the integrator cannot follow the path",
            Self::Cancelled => "the flight was cancelled",
        }
    }
}

/// The end of one flight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ending {
    pub failure: Option<Failure>,
    pub centre: Body,
    /// With its longitude counted through whole turns.
    pub point: PhasePoint,
    /// The lowest altitude over either body.
    pub lowest: f64,
    /// The least distance from the far body before it became the centre.
    pub nearest: f64,
    /// The greatest 1/a about the far body.
    pub deepest: f64,
    /// How much the costates of the launch's [`Ends`] have changed on the way. A flight in single
    /// precision leaves out their jumps.
    pub end_costates: Ends,
}

/// A flight, with the points that it passed through.
pub(crate) struct Trail {
    pub log: Vec<Waypoint>,
    pub ending: Ending,
}

/// A point that a flight passed through.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Waypoint {
    pub centre: Body,
    /// With its longitude counted through whole turns.
    pub point: PhasePoint,
    /// The angle by which it is clear of the centre's penumbra and umbra, then the other body's.
    pub clearances: [f64; 4],
    /// The four clearances as the engine follows them, after its wait to restart.
    pub engines_clearances: [f64; 4],
    /// Whether the switch and the limits have the engine on from here, as far as the sunlight lets it.
    pub running: bool,
}

impl Waypoint {
    /// A waypoint that is clear of every shadow, or whose shadows are of no interest.
    pub fn new(centre: Body, point: PhasePoint) -> Self {
        let clearances = [std::f64::consts::PI; 4];
        Self { centre, point, clearances, engines_clearances: clearances, running: true }
    }

    /// The angle by which the spacecraft is outside a body's penumbra.
    pub fn penumbra_clearance(&self, body: Body) -> f64 {
        self.clearances[if body == self.centre { 0 } else { 2 }]
    }

    /// The angle by which the engine, after its wait, is outside a body's umbra or antumbra.
    pub fn engines_umbra_clearance(&self, body: Body) -> f64 {
        self.engines_clearances[if body == self.centre { 1 } else { 3 }]
    }
}

/// Where launches come from and endings go.
pub(crate) trait Queue {
    /// The next launch, and the number that its ending is to carry. There may be more later.
    fn next(&mut self) -> Option<(usize, Launch)>;
    fn finish(&mut self, job: usize, ending: Ending);
    /// Where the first lane's waypoints are to go, if they are wanted.
    fn log(&mut self) -> Option<&mut Vec<Waypoint>> {
        None
    }
}
